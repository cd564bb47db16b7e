//! Spans for places that are kept by the million.

use super::Span;

/// A [`Span`] in seven unaligned bytes, so that it fits in eight with a tag. A span of 64 KB or more keeps only its
/// start.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct PackedSpan([u8; 7]);

impl From<Span> for PackedSpan {
    #[inline(always)]
    fn from(span: Span) -> Self {
        let length = u16::try_from(span.len()).unwrap_or(0);
        let [bytes @ .., _] = (span.start << 16 | u64::from(length)).to_le_bytes();
        Self(bytes)
    }
}

impl PackedSpan {
    #[inline]
    pub fn get(self) -> Span {
        let mut bytes = [0; 8];
        bytes[..7].copy_from_slice(&self.0);
        let packed = u64::from_le_bytes(bytes);
        Span::at(packed >> 16, usize::from(packed as u16))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keeps_far_and_long_spans() {
        let far = Span::at(500_000_000_000, 65_535);
        assert_eq!(PackedSpan::from(far).get(), far);
        assert_eq!(PackedSpan::from(Span::at(7, 70_000)).get(), Span::at(7, 0));
    }
}
