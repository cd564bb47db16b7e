//! Expanding compressed streams, within a limit.

use std::io::{self, BufReader, Read};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use bzip2::bufread::BzDecoder;
use flate2::bufread::GzDecoder;

use super::frames::{Frames, ZstdFrame};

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

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Compression {
    Gzip,
    Bzip2,
    Xz,
    Zstd,
}

/// Each compression, its extension, and the extensions that stand for `.tar` followed by that.
const EXTENSIONS: [(Compression, &str, &[&str]); 4] = [
    (Compression::Gzip, "gz", &["tgz"]),
    (Compression::Bzip2, "bz2", &["tbz", "tbz2"]),
    (Compression::Xz, "xz", &["txz"]),
    (Compression::Zstd, "zst", &["tzst"]),
];

pub(super) fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|own| extensions.iter().any(|extension| own.eq_ignore_ascii_case(extension)))
}

/// Whether one extension, such as `.tgz`, says that a file is a compressed tar archive.
pub(super) fn is_compressed_tar(path: &Path) -> bool {
    EXTENSIONS.iter().any(|(_, _, of_tar)| has_extension(path, of_tar))
}

impl Compression {
    pub fn of(path: &Path) -> Option<Self> {
        let own = path.extension()?;
        let is_own = |extension: &&str| own.eq_ignore_ascii_case(extension);
        EXTENSIONS.iter().find(|(_, plain, of_tar)| is_own(plain) || of_tar.iter().any(is_own)).map(|known| known.0)
    }

    pub fn expand(self, stored: impl Read + Send + 'static) -> Box<dyn Read + Send> {
        let consumed = Arc::new(AtomicU64::new(0));
        let inner = self.decoder(Counted { inner: stored, count: consumed.clone() });
        Box::new(Limited { inner, consumed, produced: 0 })
    }

    /// Expands without a limit.
    pub fn decoder(self, stored: impl Read + Send + 'static) -> Box<dyn Read + Send> {
        let stored = BufReader::new(stored);
        match self {
            Self::Gzip => Box::new(Frames::<GzDecoder<_>>::new(stored)),
            Self::Bzip2 => Box::new(Frames::<BzDecoder<_>>::new(stored)),
            Self::Xz => Box::new(lzma_rust2::XzReader::new_mem_limit(stored, true, XZ_MEMORY_KILOBYTES)),
            Self::Zstd => Box::new(Frames::<ZstdFrame<_>>::new(stored)),
        }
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
    if matches!(error.kind(), io::ErrorKind::FileTooLarge | io::ErrorKind::Unsupported)
        || error.raw_os_error().is_some()
    {
        return error;
    }
    io::Error::other(format!("the packed data is damaged or cut off ({error})"))
}
