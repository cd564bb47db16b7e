//! Stretches of a source text.

/// A range of bytes in a file's text *after* decoding to UTF-8 and dropping the byte-order mark.
///
/// Only [`Location`](super::Location) speaks of the bytes as they are stored.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Span {
    pub start: u64,
    pub end: u64,
}

impl Span {
    #[inline]
    pub const fn new(start: u64, end: u64) -> Self {
        Self { start, end }
    }

    /// The `length` bytes from `start`.
    #[inline]
    pub const fn at(start: u64, length: usize) -> Self {
        Self { start, end: start + length as u64 }
    }

    #[inline]
    pub const fn len(self) -> usize {
        (self.end - self.start) as usize
    }

    pub const fn is_empty(self) -> bool {
        self.start == self.end
    }

    pub const fn contains(self, other: Self) -> bool {
        self.start <= other.start && other.end <= self.end
    }
}
