//! Decimal numbers of any size, kept as their digits.

use std::borrow::Cow;
use std::cmp::Ordering;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Decimal<'a> {
    /// Never set for zero.
    negative: bool,
    /// Without leading zeros.
    whole: Cow<'a, str>,
    /// Without trailing zeros.
    fraction: Cow<'a, str>,
}

impl<'a> Decimal<'a> {
    pub fn parse(text: &'a str) -> Option<Self> {
        let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
        let (whole, rest) = unsigned.split_at(unsigned.bytes().take_while(u8::is_ascii_digit).count());
        let fraction = if rest.is_empty() { rest } else { rest.strip_prefix('.')? };
        if whole.len() + fraction.len() == 0 || !fraction.bytes().all(|byte| byte.is_ascii_digit()) {
            return None;
        }
        let (whole, fraction) = (whole.trim_start_matches('0'), fraction.trim_end_matches('0'));
        let negative = text.starts_with('-') && whole.len() + fraction.len() > 0;
        Some(Self { negative, whole: whole.into(), fraction: fraction.into() })
    }

    pub fn into_owned(self) -> Decimal<'static> {
        let (whole, fraction) = (self.whole.into_owned().into(), self.fraction.into_owned().into());
        Decimal { negative: self.negative, whole, fraction }
    }

    pub fn total_digits(&self) -> usize {
        self.whole.len() + self.fraction.len()
    }

    pub fn fraction_digits(&self) -> usize {
        self.fraction.len()
    }

    /// The nearest integers below and above, which stop at the ends of `i64`.
    pub fn floor_and_ceiling(&self) -> (i64, i64) {
        let near = if self.whole.is_empty() { 0 } else { self.whole.parse().unwrap_or(i64::MAX) };
        let far = near.saturating_add(i64::from(!self.fraction.is_empty()));
        if self.negative { (-far, -near) } else { (near, far) }
    }

    pub fn compare(&self, other: &Decimal<'_>) -> Ordering {
        let size = (self.whole.len(), &*self.whole, &*self.fraction);
        let by_size = size.cmp(&(other.whole.len(), &*other.whole, &*other.fraction));
        other.negative.cmp(&self.negative).then(if self.negative { by_size.reverse() } else { by_size })
    }
}

/// Whether `text` is a decimal with an optional exponent. Rust's own parser takes more, such as `infinity`.
pub(super) fn is_scientific(text: &str) -> bool {
    match text.split_once(['e', 'E']) {
        Some((mantissa, exponent)) => Decimal::parse(mantissa).is_some() && is_integer(exponent),
        None => Decimal::parse(text).is_some(),
    }
}

pub(super) fn is_integer(text: &str) -> bool {
    let digits = text.strip_prefix(['+', '-']).unwrap_or(text);
    !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit())
}
