//! Dates, times and their parts (XSD part 2, sections 3.2.7 to 3.2.14).

use std::cmp::Ordering;

/// Instants and durations count picoseconds. XSD asks for milliseconds at least.
pub(super) const SECOND: i128 = 1_000_000_000_000;
pub(super) const DAY: i128 = 86_400 * SECOND;
/// A leap year, for the shapes that have no year of their own.
const REFERENCE_YEAR: i64 = 1972;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Shape {
    DateTime,
    Date,
    Time,
    YearMonth,
    Year,
    MonthDay,
    Month,
    Day,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum MomentFault {
    Form,
    YearZero,
    Month(u8),
    Day { day: u8, month: u8, last: u8 },
    NoTime,
    NoSeconds,
    Hour(u8),
    Minute(u8),
    Second(u8),
    Zone,
}

/// The start of a date or time on the time line.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Moment {
    shape: Shape,
    /// In UTC if `zoned`, otherwise in the unknown local time.
    instant: i128,
    zoned: bool,
}

impl Moment {
    /// The order is partial: a local time may lie anywhere within 14 hours of UTC (section 3.2.7.4).
    pub fn compare(&self, other: &Self) -> Option<Ordering> {
        let apart = self.zoned == other.zoned || (self.instant - other.instant).abs() > 14 * 3600 * SECOND;
        (self.shape == other.shape && apart).then(|| self.instant.cmp(&other.instant))
    }
}

/// A date or time as it is written, checked.
pub(super) struct Fields<'a> {
    shape: Shape,
    rest: &'a [u8],
    /// Counted as astronomers do: 0 is the year that XSD writes `-0001`.
    year: i64,
    month: u8,
    day: u8,
    second_of_day: u32,
    fraction: &'a [u8],
    /// Minutes east of UTC.
    zone: Option<i32>,
}

impl<'a> Fields<'a> {
    #[inline]
    pub fn parse(text: &'a str, shape: Shape) -> Result<Self, MomentFault> {
        let rest = text.as_bytes();
        let mut fields =
            Self { shape, rest, year: REFERENCE_YEAR, month: 1, day: 1, second_of_day: 0, fraction: &[], zone: None };
        match shape {
            Shape::DateTime | Shape::Date | Shape::YearMonth | Shape::Year => fields.year()?,
            Shape::MonthDay | Shape::Month => fields.rest = rest.strip_prefix(b"-").ok_or(MomentFault::Form)?,
            Shape::Day => fields.rest = rest.strip_prefix(b"--").ok_or(MomentFault::Form)?,
            Shape::Time => {}
        }
        if !matches!(shape, Shape::Time | Shape::Year | Shape::Day) {
            fields.month = fields.two_digits_after(b'-')?;
            if !(1..=12).contains(&fields.month) {
                return Err(MomentFault::Month(fields.month));
            }
        }
        if matches!(shape, Shape::DateTime | Shape::Date | Shape::MonthDay | Shape::Day) {
            fields.day()?;
        }
        match (shape, fields.rest) {
            (Shape::DateTime, []) => return Err(MomentFault::NoTime),
            (Shape::DateTime, [b'T', rest @ ..]) | (Shape::Time, rest) => {
                fields.rest = rest;
                fields.time()?;
            }
            (Shape::DateTime, _) => return Err(MomentFault::Form),
            _ => {}
        }
        if !fields.rest.is_empty() {
            fields.zone()?;
        }
        Ok(fields)
    }

    pub fn moment(&self) -> Moment {
        // 24:00:00 is the start of the next day, which for a bare time is the same as 00:00:00.
        let second = if self.shape == Shape::Time { self.second_of_day % 86_400 } else { self.second_of_day };
        let second = i128::from(second) - i128::from(self.zone.unwrap_or(0) * 60);
        let days = days_before(self.year.into(), self.month) + i128::from(self.day);
        let instant = days * DAY + second * SECOND + picoseconds(self.fraction);
        Moment { shape: self.shape, instant, zoned: self.zone.is_some() }
    }

    #[inline]
    fn two_digits(&mut self) -> Result<u8, MomentFault> {
        let [tens @ b'0'..=b'9', ones @ b'0'..=b'9', rest @ ..] = self.rest else { return Err(MomentFault::Form) };
        self.rest = rest;
        Ok((tens - b'0') * 10 + (ones - b'0'))
    }

    #[inline]
    fn two_digits_after(&mut self, separator: u8) -> Result<u8, MomentFault> {
        self.rest = self.rest.strip_prefix(&[separator]).ok_or(MomentFault::Form)?;
        self.two_digits()
    }

    #[inline]
    fn digits(&mut self) -> &'a [u8] {
        let digits;
        (digits, self.rest) = self.rest.split_at(self.rest.iter().take_while(|byte| byte.is_ascii_digit()).count());
        digits
    }

    #[inline]
    fn year(&mut self) -> Result<(), MomentFault> {
        let before_common_era = self.rest.first() == Some(&b'-');
        self.rest = &self.rest[usize::from(before_common_era)..];
        let digits = self.digits();
        // 17 digits keep every instant within an i128.
        if !(4..=17).contains(&digits.len()) || (digits.len() > 4 && digits[0] == b'0') {
            return Err(MomentFault::Form);
        }
        let year = digits.iter().fold(0, |year, digit| year * 10 + i64::from(digit - b'0'));
        self.year = if before_common_era { 1 - year } else { year };
        if year == 0 { Err(MomentFault::YearZero) } else { Ok(()) }
    }

    #[inline]
    fn day(&mut self) -> Result<(), MomentFault> {
        self.day = self.two_digits_after(b'-')?;
        if (1..=28).contains(&self.day) {
            return Ok(());
        }
        let last = match self.month {
            2 => 28 + u8::from(self.year % 4 == 0 && (self.year % 100 != 0 || self.year % 400 == 0)),
            4 | 6 | 9 | 11 => 30,
            _ => 31,
        };
        let fault = MomentFault::Day { day: self.day, month: self.month, last };
        if (1..=last).contains(&self.day) { Ok(()) } else { Err(fault) }
    }

    #[inline]
    fn time(&mut self) -> Result<(), MomentFault> {
        let (hour, minute) = (self.two_digits()?, self.two_digits_after(b':')?);
        if matches!(self.rest, [] | [b'Z' | b'+' | b'-', ..]) {
            return Err(MomentFault::NoSeconds);
        }
        let second = self.two_digits_after(b':')?;
        if let [b'.', rest @ ..] = self.rest {
            self.rest = rest;
            self.fraction = self.digits();
            if self.fraction.is_empty() {
                return Err(MomentFault::Form);
            }
        }
        self.second_of_day = (u32::from(hour) * 60 + u32::from(minute)) * 60 + u32::from(second);
        match (hour, minute, second) {
            (0..24, 0..60, 0..60) => Ok(()),
            (24, 0, 0) if self.fraction.iter().all(|&digit| digit == b'0') => Ok(()),
            (24.., ..) => Err(MomentFault::Hour(hour)),
            (_, 60.., _) => Err(MomentFault::Minute(minute)),
            _ => Err(MomentFault::Second(second)),
        }
    }

    fn zone(&mut self) -> Result<(), MomentFault> {
        self.zone = Some(match *self.rest {
            [b'Z'] => 0,
            [sign @ (b'+' | b'-'), _, _, b':', _, _] => {
                let (hours, minutes) = (self.two_digits_after(sign)?, self.two_digits_after(b':')?);
                let offset = i32::from(hours) * 60 + i32::from(minutes);
                if minutes > 59 || offset > 14 * 60 {
                    return Err(MomentFault::Zone);
                }
                if sign == b'-' { -offset } else { offset }
            }
            [b'+' | b'-', ..] if matches!(self.shape, Shape::DateTime | Shape::Time) => return Err(MomentFault::Zone),
            _ => return Err(MomentFault::Form),
        });
        Ok(())
    }
}

/// The days from a fixed origin to the start of a month of the Gregorian calendar.
pub(super) fn days_before(year: i128, month: u8) -> i128 {
    // A year that starts in March has its leap day last.
    let (year, month) = if month > 2 { (year, month - 3) } else { (year - 1, month + 9) };
    year * 365 + year.div_euclid(4) - year.div_euclid(100) + year.div_euclid(400) + (153 * i128::from(month) + 2) / 5
}

/// The digits after the point of a number of seconds.
pub(super) fn picoseconds(fraction: &[u8]) -> i128 {
    let digits = fraction.iter().map(|digit| i64::from(digit - b'0')).chain(std::iter::repeat(0));
    digits.take(12).fold(0, |sum, digit| sum * 10 + digit).into()
}
