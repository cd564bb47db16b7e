//! `annolint view`.

use std::io::{self, Write};
use std::ops::ControlFlow;

use super::corpus::{Corpus, conclude};
use super::{Failure, Status, Terminal};
use crate::annotation::Graph;
use crate::project::Gathering;
use crate::query::view::{Printer, walk};

#[derive(clap::Args)]
pub(super) struct Arguments {
    #[command(flatten)]
    corpus: Corpus,
}

pub(super) fn run(arguments: &Arguments, terminal: Terminal) -> Result<Status, Failure> {
    let mut reading = None;
    terminal.print(|_, out| {
        let (mut views, mut written) = (Views::None, Ok(()));
        let gathering = Gathering { graphs: true, ..Gathering::default() };
        reading = Some(arguments.corpus.read(gathering, false, |gathered| {
            written = gathered.graphs.into_iter().try_for_each(|graph| views.add(graph, out));
            if written.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        }));
        written.and_then(|()| views.finish(out))
    })?;
    reading.into_iter().try_for_each(|reading| conclude(&reading?, terminal))?;
    Ok(Status::Passed)
}

/// Several documents stand in a `corpus`, so that the output is always one piece of XML. The first waits until that is
/// known.
enum Views {
    None,
    One(Box<Graph>),
    Several,
}

impl Views {
    fn add(&mut self, graph: Graph, out: &mut impl Write) -> io::Result<()> {
        match std::mem::replace(self, Self::Several) {
            Self::None => *self = Self::One(Box::new(graph)),
            Self::One(first) => {
                writeln!(out, "<corpus>")?;
                print(&first, 1, out)?;
                print(&graph, 1, out)?;
            }
            Self::Several => print(&graph, 1, out)?,
        }
        Ok(())
    }

    fn finish(self, out: &mut impl Write) -> io::Result<()> {
        match self {
            Self::None => Ok(()),
            Self::One(graph) => print(&graph, 0, out),
            Self::Several => writeln!(out, "</corpus>"),
        }
    }
}

fn print(graph: &Graph, margin: usize, out: &mut impl Write) -> io::Result<()> {
    let mut printer = Printer::new(out, margin);
    walk(graph, &mut printer);
    printer.finish()
}
