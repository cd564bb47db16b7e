//! The numbers that times are written in (3.1.1).

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum NumberType {
    Integer,
    Float,
}

/// Digits with at most one full stop. Up to 15 digits and their power of ten are exact doubles, so one division gives
/// the correctly rounded value.
#[inline(always)]
pub(crate) fn plain_number(text: &[u8]) -> Option<(f64, NumberType)> {
    const POWERS: [f64; 16] = [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];
    if text.is_empty() || text.len() > 15 {
        return None;
    }
    let (mut digits, mut stop) = (0i64, None);
    for (index, &byte) in text.iter().enumerate() {
        match byte {
            b'0'..=b'9' => digits = digits * 10 + i64::from(byte - b'0'),
            b'.' if stop.is_none() && text.len() > 1 => stop = Some(index),
            _ => return None,
        }
    }
    Some(match stop {
        None => (digits as f64, NumberType::Integer),
        Some(stop) => (digits as f64 / POWERS[text.len() - 1 - stop], NumberType::Float),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_quick_parser_agrees_with_the_standard_one() {
        let mut digits = 1u64;
        for round in 0..20_000 {
            digits = digits.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
            let mut text = format!("{:014}", digits % 100_000_000_000_000)[round % 13..].to_owned();
            text.insert(round / 13 % (text.len() + 1), '.');
            assert_eq!(plain_number(text.as_bytes()), Some((text.parse().unwrap(), NumberType::Float)), "{text}");
        }
        assert_eq!(plain_number(b"007"), Some((7.0, NumberType::Integer)));
        for refused in ["", ".", "1.2.3", "1e3", "-1", "0.30000000000000004"] {
            assert_eq!(plain_number(refused.as_bytes()), None, "{refused}");
        }
    }
}
