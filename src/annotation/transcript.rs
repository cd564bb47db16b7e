//! A sink that writes down what it hears, for tests.

use std::fmt::Write;
use std::path::Path;
use std::sync::Arc;

use super::{Fact, Node, Placed, Sink};
use crate::formats::{Format, Job};
use crate::source::Overlay;
use crate::{Checker, Options, SettingsChoice};

/// One line for each fact. A node is called by its id, or else by its number.
#[derive(Default)]
pub(crate) struct Transcript {
    pub text: String,
    names: Vec<String>,
}

impl Transcript {
    fn name(&self, node: Node) -> &str {
        &self.names[node.index()]
    }

    fn add(&mut self, node: Node, id: Option<Placed<'_>>) {
        assert_eq!(node.index(), self.names.len());
        self.names.push(id.map_or_else(|| format!("#{}", node.index()), |id| id.text.to_owned()));
    }

    fn within(&self, node: Option<Node>) -> String {
        node.map(|node| format!(" in {}", self.name(node))).unwrap_or_default()
    }

    fn line(&mut self, fact: &Fact<'_>) -> String {
        match *fact {
            Fact::Start(document) => {
                self.names.clear();
                let id = document.id.map_or("-", |id| id.text);
                format!("start {} {} {id}", document.dialect, document.version.unwrap_or("-"))
            }
            Fact::Meta { name, value } => format!("meta {name}={}", value.text),
            Fact::Unit(node, unit) => {
                self.add(node, unit.id);
                let layer = if unit.layer.is_empty() { String::new() } else { format!(" {}", unit.layer) };
                format!("{:?}{layer} {}{}", unit.kind, self.name(node), self.within(unit.within))
            }
            Fact::Link(node, link) => {
                self.add(node, link.id);
                let names = |nodes: &[Node]| nodes.iter().map(|&node| self.name(node)).collect::<Vec<_>>().join("+");
                let (sources, targets) = (names(link.sources), names(link.targets));
                format!("Link {} {} {sources}>{targets}{}", link.layer, self.name(node), self.within(link.within))
            }
            Fact::Text { word, text } => format!("{} reads {}", self.name(word), text.text),
            Fact::Time { unit, start, end, is_in_seconds, .. } => {
                format!("{} from {start} to {end}{}", self.name(unit), if is_in_seconds { " s" } else { "" })
            }
            Fact::Speech { start, end } => format!("speech from {start} to {end} s"),
            Fact::Label { node, layer, value } => format!("{} {layer}={}", self.name(node), value.text),
            Fact::Part { span, part } => format!("{} covers {}", self.name(span), self.name(part)),
            Fact::End { is_whole } => if is_whole { "end" } else { "end, with a loss" }.to_owned(),
        }
    }
}

impl Sink for Transcript {
    fn take(&mut self, fact: &Fact<'_>) {
        let line = self.line(fact);
        _ = writeln!(self.text, "{line}");
    }
}

/// The facts of the first of `files`, which may name the others.
pub(crate) fn of(format: Format, files: &[(&str, &str)]) -> String {
    let mut transcript = Transcript::default();
    with_job(format, files, |job| {
        let mut job: Job<'_> = job;
        job.listen(&mut transcript);
        (format.definition().check)(&mut job);
    });
    transcript.text
}

/// Hands `work` the job for the first of `files`.
pub(crate) fn with_job(format: Format, files: &[(&str, &str)], work: impl FnOnce(Job<'_>)) {
    let mut storage = Overlay::default();
    files.iter().for_each(|(name, text)| storage.insert_text(Path::new(name), text));
    let options = Options { format: Some(format), settings: SettingsChoice::None, ..Options::default() };
    let storage = Arc::new(storage);
    let checker = Checker::over(storage.clone(), Default::default(), options).unwrap();
    let mut plan = checker.plan(storage, &[files[0].0]).unwrap();
    let unit = plan.units.remove(0);
    let mut run = plan.run_for(&unit).into_owned();
    run.sources.roots = None;
    work(Job::new(&run, &unit.path, &unit.members));
}
