//! Lengths of time (XSD part 2, section 3.2.6).

use std::cmp::Ordering;

use super::moment::{DAY, SECOND, days_before, picoseconds};

/// Each number of a duration stops growing here, which keeps all sums within an `i128`.
const NUMBER_LIMIT: u64 = 10u64.pow(17);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Duration {
    months: i128,
    picoseconds: i128,
}

impl Duration {
    pub fn parse(text: &str) -> Option<Self> {
        let (sign, text) = text.strip_prefix('-').map_or((1, text), |rest| (-1, rest));
        let text = text.strip_prefix('P').filter(|rest| !rest.is_empty() && !rest.ends_with('T'))?;
        let (mut date, mut time) = text.split_once('T').unwrap_or((text, ""));
        let months = take(&mut date, 'Y') * 12 + take(&mut date, 'M');
        let mut length = take(&mut date, 'D') * DAY + (take(&mut time, 'H') * 60 + take(&mut time, 'M')) * 60 * SECOND;
        if !time.is_empty() {
            let seconds = time.strip_suffix('S')?;
            let (whole, fraction) = seconds.split_once('.').unwrap_or((seconds, "0"));
            number(fraction)?;
            length += if whole.is_empty() && seconds.contains('.') { 0 } else { number(whole)? * SECOND };
            length += picoseconds(fraction.as_bytes());
        }
        date.is_empty().then_some(Self { months: sign * months, picoseconds: sign * length })
    }

    /// One duration is longer than another if it is so from each of four starting dates (section 3.2.6.2).
    pub fn compare(&self, other: &Self) -> Option<Ordering> {
        let orders = [(1696, 9), (1697, 2), (1903, 3), (1903, 7)].map(|start| self.end(start).cmp(&other.end(start)));
        orders.iter().all(|order| *order == orders[0]).then_some(orders[0])
    }

    fn end(&self, (year, month): (i128, i128)) -> i128 {
        let months = year * 12 + month - 1 + self.months;
        days_before(months.div_euclid(12), months.rem_euclid(12) as u8 + 1) * DAY + self.picoseconds
    }
}

/// Takes a number and its `unit` off the front of `text`. A part that is not there is zero.
fn take(text: &mut &str, unit: char) -> i128 {
    let part = text.split_once(unit).and_then(|(digits, rest)| Some((number(digits)?, rest)));
    let (number, rest) = part.unwrap_or((0, text));
    *text = rest;
    number
}

fn number(digits: &str) -> Option<i128> {
    let valid = !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit());
    valid.then(|| digits.parse().unwrap_or(NUMBER_LIMIT).min(NUMBER_LIMIT).into())
}
