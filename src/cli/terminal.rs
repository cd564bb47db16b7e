//! Standard output and standard error: colour, width, and a reader that goes away.

use std::fs::File;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::Path;

use anstream::AutoStream;
use anstream::stream::{AsLockedWrite, RawStream};
use clap::ColorChoice;
use terminal_size::{Height, Width, terminal_size_of};

use super::Failure;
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

    /// Writes to standard output. A closed pipe only means that the reader has seen enough.
    pub fn print(self, write: impl FnOnce(Look, &mut Out) -> io::Result<()>) -> Result<(), Failure> {
        let size = io::stdout().is_terminal().then(|| terminal_size_of(io::stdout())).flatten();
        match self.write_to(io::stdout().lock(), size, write) {
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
                Err(Failure::new(format!("the output cannot be written: {error}")))
            }
            _ => Ok(()),
        }
    }

    /// Writes to standard error. If that fails there is nowhere left to say so.
    pub fn remark(self, write: impl FnOnce(Look, &mut Out) -> io::Result<()>) {
        let size = io::stderr().is_terminal().then(|| terminal_size_of(io::stderr())).flatten();
        _ = self.write_to(io::stderr(), size, write);
    }

    /// Writes to `file`, or else to standard output.
    pub fn save(
        self,
        file: Option<&Path>,
        write: impl FnOnce(Look, &mut Out) -> io::Result<()>,
    ) -> Result<(), Failure> {
        let Some(path) = file else { return self.print(write) };
        let look = Look { color: self.color == ColorChoice::Always, ..Look::default() };
        let written = File::create(path).and_then(|file| buffered(Box::new(file), look, write));
        written.map_err(|error| Failure::file(path, "written", &error))
    }

    fn write_to(
        self,
        stream: impl RawStream + AsLockedWrite + 'static,
        size: Option<(Width, Height)>,
        write: impl FnOnce(Look, &mut Out) -> io::Result<()>,
    ) -> io::Result<()> {
        let color = match self.color {
            ColorChoice::Auto => AutoStream::choice(&stream) != anstream::ColorChoice::Never,
            choice => choice == ColorChoice::Always,
        };
        let look = Look { color, width: size.map(|(Width(columns), _)| columns.into()), ..Look::default() };
        // A Windows console shows colours only after `AutoStream` has asked it to.
        buffered(if color { Box::new(AutoStream::always(stream)) } else { Box::new(stream) }, look, write)
    }
}

fn buffered(
    stream: Box<dyn Write>,
    look: Look,
    write: impl FnOnce(Look, &mut Out) -> io::Result<()>,
) -> io::Result<()> {
    let mut out = BufWriter::with_capacity(1 << 16, stream);
    write(look, &mut out)?;
    out.flush()
}
