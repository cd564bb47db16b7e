//! One member of an archive, and its content.

use std::io::{self, BufRead, BufReader, Read};

use super::compression::{Compression, damaged};
use super::section::Place;

/// A member as the archive's table has it.
pub(super) struct Listed {
    /// In an encoding that the archive need not name.
    pub name: Vec<u8>,
    pub member: Member,
}

#[derive(Clone)]
pub(super) enum Member {
    Folder,
    File(Content),
    /// A symbolic link to this path.
    Link(Vec<u8>),
    /// A further name for the earlier member with this name.
    HardLink(Vec<u8>),
    /// A device or a pipe.
    Other,
}

#[derive(Clone, Copy)]
pub(super) enum Method {
    Store,
    Deflate,
    Deflate64,
    Framed(Compression),
}

#[derive(Clone)]
pub(super) enum Content {
    Plain(Place),
    Zipped {
        place: Place,
        method: Method,
        size: u64,
        checksum: u32,
    },
    /// It cannot be read, for this reason.
    Refused(String),
}

impl Content {
    pub fn size(&self) -> u64 {
        match self {
            Self::Plain(place) => place.len(),
            Self::Zipped { size, .. } => *size,
            Self::Refused(_) => 0,
        }
    }

    pub fn open(&self) -> io::Result<Box<dyn Read + Send>> {
        match self {
            Self::Refused(reason) => Err(io::Error::other(reason.clone())),
            Self::Plain(place) => Ok(Box::new(place.open()?)),
            &Self::Zipped { ref place, method, size, checksum } => {
                let stored = place.open()?;
                let content: Box<dyn Read + Send> = match method {
                    Method::Store => Box::new(stored),
                    Method::Deflate => Box::new(flate2::read::DeflateDecoder::new(stored)),
                    Method::Deflate64 => Box::new(deflate64::Deflate64Decoder::new(stored)),
                    Method::Framed(compression) => compression.decoder(stored),
                };
                Ok(Box::new(Verified { content: flate2::CrcReader::new(content), left: size, checksum }))
            }
        }
    }

    /// Whether both can be read, and have the same bytes.
    pub fn equals(&self, other: &Self) -> bool {
        let compare = || -> io::Result<bool> {
            let (mut own, mut other) = (BufReader::new(self.open()?), BufReader::new(other.open()?));
            loop {
                let (left, right) = (own.fill_buf()?, other.fill_buf()?);
                let count = left.len().min(right.len());
                if count == 0 || left[..count] != right[..count] {
                    return Ok(left.is_empty() && right.is_empty());
                }
                own.consume(count);
                other.consume(count);
            }
        };
        self.size() == other.size() && compare().unwrap_or(false)
    }
}

/// A zip entry that is held to the size and checksum in the archive's table. The zip crate's own reader borrows the
/// archive, so only one thread could read at a time.
struct Verified {
    content: flate2::CrcReader<Box<dyn Read + Send>>,
    left: u64,
    checksum: u32,
}

impl Read for Verified {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.content.read(buffer).map_err(damaged)?;
        let wrong = |what| damaged(io::Error::other(format!("its {what} is not the one in the archive's table")));
        self.left = self.left.checked_sub(count as u64).ok_or_else(|| wrong("size"))?;
        if count == 0 && !buffer.is_empty() && self.content.crc().sum() != self.checksum {
            return Err(wrong("checksum"));
        }
        Ok(count)
    }
}
