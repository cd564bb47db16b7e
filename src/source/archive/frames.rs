//! A compressed file is one or more frames in a row. The tar of macOS fills its last block with zeros after them, which
//! the libraries' own readers of several frames take for damage.

use std::io::{self, BufRead, Read};

use bzip2::bufread::BzDecoder;
use flate2::bufread::GzDecoder;
use ruzstd::decoding::errors::{FrameDecoderError, ReadFrameHeaderError};
use ruzstd::decoding::{BlockDecodingStrategy, FrameDecoder};

/// A reader of one frame.
pub(super) trait Frame: Read + Sized {
    type Stored: BufRead;

    fn start(stored: Self::Stored) -> io::Result<Self>;

    /// What follows the frame, once it has been read to its end.
    fn finish(self) -> io::Result<Self::Stored>;
}

enum State<F: Frame> {
    Unread(F::Stored),
    Within(F),
    Ended,
    Failed,
}

pub(super) struct Frames<F: Frame>(State<F>);

impl<F: Frame> Frames<F> {
    pub fn new(stored: F::Stored) -> Self {
        Self(State::Unread(stored))
    }
}

impl<F: Frame> Read for Frames<F> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            if let State::Within(frame) = &mut self.0 {
                let count = frame.read(buffer)?;
                if count > 0 || buffer.is_empty() {
                    return Ok(count);
                }
            }
            self.0 = match std::mem::replace(&mut self.0, State::Failed) {
                State::Unread(stored) => State::Within(F::start(stored)?),
                State::Within(frame) => {
                    let mut stored = frame.finish()?;
                    if skip_zeros(&mut stored)? { State::Unread(stored) } else { State::Ended }
                }
                State::Ended => {
                    self.0 = State::Ended;
                    return Ok(0);
                }
                State::Failed => return Err(io::ErrorKind::InvalidData.into()),
            };
        }
    }
}

/// Returns whether anything follows them.
pub(super) fn skip_zeros(stored: &mut impl BufRead) -> io::Result<bool> {
    loop {
        let bytes = stored.fill_buf()?;
        let (length, zeros) = (bytes.len(), bytes.iter().take_while(|&&byte| byte == 0).count());
        stored.consume(zeros);
        if zeros < length || length == 0 {
            return Ok(length > 0);
        }
    }
}

impl<R: BufRead> Frame for GzDecoder<R> {
    type Stored = R;

    fn start(stored: R) -> io::Result<Self> {
        Ok(Self::new(stored))
    }

    fn finish(self) -> io::Result<R> {
        Ok(self.into_inner())
    }
}

impl<R: BufRead> Frame for BzDecoder<R> {
    type Stored = R;

    fn start(stored: R) -> io::Result<Self> {
        Ok(Self::new(stored))
    }

    fn finish(self) -> io::Result<R> {
        Ok(self.into_inner())
    }
}

pub(super) struct ZstdFrame<R> {
    stored: R,
    /// `None` for a frame of remarks, such as `pzstd` writes.
    decoder: Option<FrameDecoder>,
}

impl<R: BufRead> Read for ZstdFrame<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let Some(decoder) = &mut self.decoder else { return Ok(0) };
        while decoder.can_collect() == 0 && !decoder.is_finished() {
            decoder.decode_blocks(&mut self.stored, BlockDecodingStrategy::UptoBlocks(1)).map_err(io::Error::other)?;
        }
        decoder.read(buffer)
    }
}

impl<R: BufRead> Frame for ZstdFrame<R> {
    type Stored = R;

    fn start(mut stored: R) -> io::Result<Self> {
        let mut decoder = FrameDecoder::new();
        match decoder.init(&mut stored) {
            Ok(()) => Ok(Self { stored, decoder: Some(decoder) }),
            Err(FrameDecoderError::ReadFrameHeaderError(ReadFrameHeaderError::SkipFrame { length, .. })) => {
                if io::copy(&mut stored.by_ref().take(length.into()), &mut io::sink())? < length.into() {
                    return Err(io::ErrorKind::UnexpectedEof.into());
                }
                Ok(Self { stored, decoder: None })
            }
            Err(error) => Err(io::Error::other(error)),
        }
    }

    fn finish(self) -> io::Result<R> {
        let checksums = self.decoder.and_then(|it| it.get_checksum_from_data().zip(it.get_calculated_checksum()));
        match checksums {
            Some((stated, found)) if stated != found => Err(io::Error::other("its checksum is wrong")),
            _ => Ok(self.stored),
        }
    }
}
