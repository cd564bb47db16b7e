//! Standard output and standard error: colour, width, and a reader that goes away.

use std::fs::File;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::Path;

use anstream::AutoStream;
use anstream::stream::{AsLockedWrite, RawStream};
use clap::ColorChoice;
use terminal_size::{Height, Width, terminal_size_of};

use super::Failure;
use super::interrupt::clean_up_on_interrupt;
use crate::host::Replacement;
use crate::report::Look;

pub(super) type Out = BufWriter<Box<dyn Write>>;

#[derive(Clone, Copy)]
pub(super) struct Terminal {
    color: ColorChoice,
}

impl Terminal {
    pub fn new(color: ColorChoice) -> Self {
        Self { color }
    }

    /// Writes to standard output.
    pub fn print(self, write: impl FnOnce(Look, &mut Out) -> io::Result<()>) -> Result<(), Failure> {
        self.save(None, write)
    }

    /// Writes to standard error. If that fails there is nowhere left to say so.
    pub fn remark(self, write: impl FnOnce(Look, &mut Out) -> io::Result<()>) {
        let size = io::stderr().is_terminal().then(|| terminal_size_of(io::stderr())).flatten();
        let (look, mut out) = self.stream(io::stderr(), size);
        _ = write(look, &mut out).and_then(|()| out.flush());
    }

    /// Writes to `file`, or else to standard output.
    pub fn save(
        self,
        file: Option<&Path>,
        write: impl FnOnce(Look, &mut Out) -> io::Result<()>,
    ) -> Result<(), Failure> {
        let mut destination = self.open(file)?;
        let written = write(destination.look, &mut destination.out);
        destination.close(written)
    }

    /// Opens `file`, or else standard output.
    pub fn open(self, file: Option<&Path>) -> Result<Destination<'_>, Failure> {
        let Some(path) = file else {
            let size = io::stdout().is_terminal().then(|| terminal_size_of(io::stdout())).flatten();
            let (look, out) = self.stream(io::stdout().lock(), size);
            return Ok(Destination { look, out, path: None, replacement: None });
        };
        let open = || -> io::Result<_> {
            // A device or a pipe cannot be replaced, and `/dev/stdout` must not be, whatever it leads to.
            if path.starts_with("/dev/fd")
                || path.parent() == Some(Path::new("/dev"))
                || path.exists() && !path.is_file()
            {
                return Ok((File::create(path)?, None));
            }
            clean_up_on_interrupt();
            let (file, replacement) = Replacement::start(path)?;
            Ok((file.try_clone()?, Some((file, replacement))))
        };
        let (stream, replacement) = open().map_err(|error| Failure::file(path, "written", &error))?;
        let look = Look { color: self.color == ColorChoice::Always, ..Look::default() };
        Ok(Destination { look, out: buffered(stream), path: file, replacement })
    }

    fn stream(self, stream: impl RawStream + AsLockedWrite + 'static, size: Option<(Width, Height)>) -> (Look, Out) {
        let color = match self.color {
            ColorChoice::Auto => AutoStream::choice(&stream) != anstream::ColorChoice::Never,
            choice => choice == ColorChoice::Always,
        };
        let look = Look { color, width: size.map(|(Width(columns), _)| columns.into()), ..Look::default() };
        // A Windows console shows colours only after `AutoStream` has asked it to.
        (look, if color { buffered(AutoStream::always(stream)) } else { buffered(stream) })
    }
}

fn buffered(stream: impl Write + 'static) -> Out {
    BufWriter::with_capacity(1 << 16, Box::new(stream))
}

/// Standard output, or a file that stays as it was unless this is closed without a failure.
pub(super) struct Destination<'p> {
    pub look: Look,
    pub out: Out,
    path: Option<&'p Path>,
    replacement: Option<(File, Replacement)>,
}

impl Destination<'_> {
    /// `written` says how the writing went. A closed pipe only means that the reader has seen enough.
    pub fn close(mut self, written: io::Result<()>) -> Result<(), Failure> {
        let flushed = written.and_then(|()| self.out.flush());
        drop(self.out);
        let closed = flushed.and_then(|()| self.replacement.map_or(Ok(()), |(file, new)| new.finish(file)));
        match (closed, self.path) {
            (Err(error), Some(path)) => Err(Failure::file(path, "written", &error)),
            (Err(error), None) if error.kind() != io::ErrorKind::BrokenPipe => {
                Err(Failure::new(format!("the output cannot be written: {error}")))
            }
            _ => Ok(()),
        }
    }
}
