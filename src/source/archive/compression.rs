//! Expanding compressed streams, within a limit.

use std::io::{self, BufReader, Read};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

/// Anything may expand to this many megabytes, and to [`RATIO`] times its size on top. Annotated corpora expand 10 to
/// 50 times; a file made to exhaust a machine, 1,000 times or more.
const FREE_MEGABYTES: u64 = 64;
const RATIO: u64 = 200;
/// `xz -9` needs 65 MB to unpack.
const XZ_MEMORY_KILOBYTES: u32 = 300 << 10;

pub(super) fn limit(compressed: u64) -> u64 {
    compressed.saturating_mul(RATIO).saturating_add(FREE_MEGABYTES << 20)
}

pub(super) fn past_limit() -> io::Error {
    let message = format!("it expands past the limit of {FREE_MEGABYTES} MB plus {RATIO} times its packed size");
    io::Error::new(io::ErrorKind::FileTooLarge, message)
}

/// How much more the entries of one archive may expand to, all together.
#[derive(Clone)]
pub(super) struct Allowance(Arc<AtomicU64>);

impl Allowance {
    pub fn new(compressed: u64) -> Self {
        Self(Arc::new(AtomicU64::new(limit(compressed))))
    }

    pub fn spend(&self, bytes: u64) -> io::Result<()> {
        let spent = self.0.fetch_update(Ordering::Relaxed, Ordering::Relaxed, |left| left.checked_sub(bytes));
        spent.map(drop).map_err(|_| past_limit())
    }
}

#[derive(Clone, Copy)]
pub(super) enum Compression {
    Gzip,
    Bzip2,
    Xz,
}

impl Compression {
    pub fn of(path: &Path) -> Option<Self> {
        let extension = path.extension()?;
        let known = [("gz", Self::Gzip), ("tgz", Self::Gzip), ("bz2", Self::Bzip2), ("xz", Self::Xz)];
        known.into_iter().find(|(name, _)| extension.eq_ignore_ascii_case(name)).map(|(_, compression)| compression)
    }

    pub fn expand(self, stored: impl Read + Send + 'static) -> Box<dyn Read + Send> {
        let consumed = Arc::new(AtomicU64::new(0));
        let stored = BufReader::new(Counted { inner: stored, count: consumed.clone() });
        let inner: Box<dyn Read + Send> = match self {
            Self::Gzip => Box::new(flate2::bufread::MultiGzDecoder::new(stored)),
            Self::Bzip2 => Box::new(bzip2::bufread::MultiBzDecoder::new(stored)),
            Self::Xz => Box::new(lzma_rust2::XzReader::new_mem_limit(stored, true, XZ_MEMORY_KILOBYTES)),
        };
        Box::new(Limited { inner, consumed, produced: 0 })
    }
}

struct Counted<R> {
    inner: R,
    count: Arc<AtomicU64>,
}

impl<R: Read> Read for Counted<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.inner.read(buffer)?;
        self.count.fetch_add(count as u64, Ordering::Relaxed);
        Ok(count)
    }
}

struct Limited {
    inner: Box<dyn Read + Send>,
    consumed: Arc<AtomicU64>,
    produced: u64,
}

impl Read for Limited {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.inner.read(buffer).map_err(damaged)?;
        self.produced += count as u64;
        if self.produced > limit(self.consumed.load(Ordering::Relaxed)) { Err(past_limit()) } else { Ok(count) }
    }
}

/// Says in plain words that unpacking failed.
pub(super) fn damaged(error: impl Into<io::Error>) -> io::Error {
    let error = error.into();
    if error.kind() == io::ErrorKind::FileTooLarge || error.raw_os_error().is_some() {
        return error;
    }
    io::Error::other(format!("the packed data is damaged or cut off ({error})"))
}
