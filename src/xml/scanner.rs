//! The state of reading one document, and the loop that turns text into tokens.

use std::path::Path;
use std::sync::Arc;

use hashbrown::HashSet;

use super::attributes::Amendment;
use super::chunk::{Chunk, Opening, Stop};
use super::dtd::Dtd;
use super::entities::Expander;
use super::fast::{NameCache, ShortName};
use super::faults::{CUT_OFF, MERGE_CONFLICT, MISMATCHED_TAG, OUTSIDE_ROOT, SYNTAX};
use super::limits;
use super::names::{Name, NameMap};
use super::namespaces::Namespaces;
use super::prolog::Prolog;
use super::reader::ReadOptions;
use super::slips::Pending;
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Finding, Fix, Span};

/// An element whose end tag is still to come.
#[derive(Clone, Copy)]
pub(super) struct Open {
    /// What the fast path expects of the end tag. [`ShortName::NONE`] leaves it to the general path.
    pub short: ShortName,
    /// Where its `<` is in the document.
    pub start: u64,
    pub name: Name,
    /// How many namespaces it declares.
    pub declarations: u16,
    /// Whether its name follows that `<`.
    pub is_written: bool,
}

pub(super) struct Scanner {
    pub path: Arc<Path>,
    pub open: Vec<Open>,
    pub namespaces: Namespaces,
    pub cache: NameCache,
    pub prolog: Prolog,
    /// Empty until a DOCTYPE has been read.
    pub dtd: Arc<Dtd>,
    pub expander: Expander,
    /// The elements in which white space would make the document depend on external declarations, if that matters.
    pub spaceless: HashSet<Arc<str>>,
    /// What the DTD does to the attributes of each element, if it declares any.
    pub amendments: Option<NameMap<Amendment>>,
    /// For each name, the number of the last tag that had it as an attribute, and where.
    pub attribute_uses: Vec<(u64, Span)>,
    pub tag_number: u64,
    pub seen_root: bool,
    pub root_start: u64,
    pub pending: Pending,
    /// Whether the document has ended, well or badly.
    pub is_done: bool,
    pub use_fast_path: bool,
    pauses_at_root: bool,
    /// The number of faults in earlier batches.
    earlier_faults: usize,
}

impl Scanner {
    pub fn new(path: Arc<Path>, prolog: Prolog, expander: Expander, options: ReadOptions) -> Self {
        Self {
            path,
            open: Vec::with_capacity(16),
            namespaces: Namespaces::new(),
            cache: NameCache::new(),
            prolog,
            dtd: Arc::default(),
            expander,
            spaceless: HashSet::new(),
            amendments: None,
            attribute_uses: Vec::new(),
            tag_number: 0,
            seen_root: false,
            root_start: 0,
            pending: Pending::default(),
            is_done: false,
            use_fast_path: options.fast_path,
            pauses_at_root: options.pauses_at_root,
            earlier_faults: 0,
        }
    }

    /// Turns as much of the chunk into tokens as is complete, and returns how much that is.
    pub fn scan(&mut self, chunk: &mut Chunk<'_>) -> usize {
        let mut at = 0;
        let fault = loop {
            if self.use_fast_path && !self.open.is_empty() {
                let plain = self.pending.start(chunk, at).map_or(chunk.text, |repair| &chunk.text[..repair]);
                at = self.scan_plain(plain, at, chunk.batch);
            }
            let faults_before = chunk.batch.faults.len();
            self.expander.advance_to(chunk.batch.origin + at as u64);
            let stepped = self.step(chunk, at);
            if let Err(Stop::Incomplete) = stepped {
                chunk.batch.faults.truncate(faults_before);
            }
            match (self.excess(chunk, at), stepped) {
                (Some(excess), _) => break Some(excess),
                (None, Ok(next)) if self.seen_root && std::mem::take(&mut self.pauses_at_root) => {
                    self.earlier_faults += chunk.batch.faults.len();
                    return next;
                }
                (None, Ok(next)) => at = next,
                (None, Err(Stop::Fatal(fault))) => break Some(*fault),
                (None, Err(Stop::Incomplete)) if chunk.is_last => break self.fault_at_end(chunk, at),
                (None, Err(Stop::Incomplete)) => {
                    // It will be scanned again, with more text behind it.
                    self.earlier_faults += chunk.batch.faults.len();
                    return at;
                }
            }
        };
        if fault.as_ref().is_some_and(|fault| self.may_be_slip(fault)) {
            chunk.batch.slip = Some(if self.seen_root { self.root_start } else { chunk.span(at, at).start });
        }
        chunk.batch.faults.extend(fault.map(|fault| self.with_cause(fault).fatal()));
        self.is_done = true;
        at
    }

    /// Scans one tag, one run of text, or one item outside the root. If that is incomplete, it has changed nothing
    /// but the list of faults.
    fn step(&mut self, chunk: &mut Chunk<'_>, at: usize) -> Result<usize, Stop> {
        match chunk.text.as_bytes().get(at) {
            _ if self.pending.start(chunk, at) == Some(at) => self.repair(chunk, at),
            None => Err(Stop::Incomplete),
            Some(_) if self.open.is_empty() => self.outside_root(chunk, at),
            Some(b'<') => match chunk.opening(at)? {
                Opening::StartTag => self.start_tag(chunk, at),
                Opening::EndTag => self.end_tag(chunk, at),
                _ => self.text(chunk, at),
            },
            Some(_) => self.text(chunk, at),
        }
    }

    /// The limit, if any, that the step from `at` has passed for the document as a whole.
    fn excess(&self, chunk: &mut Chunk<'_>, at: usize) -> Option<Finding> {
        let room = limits::FAULTS - self.earlier_faults;
        if chunk.batch.faults.len() > room {
            chunk.batch.faults.truncate(room);
            return Some(limits::many_faults(chunk.span(at, at)));
        }
        // No step adds a gigabyte, so this keeps the offsets in a batch within 32 bits.
        (chunk.value_end() > 1 << 31).then(|| limits::large_expansion(chunk.span(at, at)))
    }

    /// What is wrong with the document ending when `at` has been reached.
    fn fault_at_end(&self, chunk: &Chunk<'_>, at: usize) -> Option<Finding> {
        if self.open.is_empty() && at == chunk.text.len() {
            return (!self.seen_root).then(|| self.no_root(chunk));
        }
        let end = chunk.span(chunk.text.len(), chunk.text.len());
        let finding = Finding::new(&CUT_OFF, end, "the file is cut off").label("it ends here");
        let help = "the download, copy or export probably broke off; get the file again";
        let Some(open) = self.open.last() else { return Some(finding.help(help)) };
        let name = self.written(open.name);
        let finding = finding.related(self.name_span(open), format!("{} is still open", quoted(name)));
        if self.open.len() > 1 || !chunk.text[at..].trim_ascii().is_empty() {
            return Some(finding.help(help));
        }
        let end_tag = format!("</{name}>");
        let fix = Fix::guess(format!("Add {}", quoted(&end_tag)), end, format!("{end_tag}\n"));
        let help =
            format!("add {}. If more than that is missing, the download, copy or export broke off", quoted(&end_tag));
        Some(Finding { message: format!("the file ends without {}", quoted(&end_tag)), ..finding }.help(help).fix(fix))
    }

    /// Whether there may be a way to read on after a fault that has ended the reading.
    fn may_be_slip(&self, fault: &Finding) -> bool {
        // The root's end tag may have lost its `>`, or its `/`, which opens a second element.
        let is_nearly_whole = *fault.rule == CUT_OFF && (1..=2).contains(&self.open.len());
        (is_nearly_whole || [&SYNTAX, &MISMATCHED_TAG, &MERGE_CONFLICT, &OUTSIDE_ROOT].contains(&fault.rule))
            && !self.is_web_page()
    }

    /// A failed download often leaves a web page under the name of the file.
    fn is_web_page(&self) -> bool {
        self.open.first().is_some_and(|root| self.namespaces.names.list[root.name.index()].is("", "html"))
    }

    fn with_cause(&self, fault: Finding) -> Finding {
        match self.is_web_page() {
            true => fault.help("this is a web page; if it was meant to be a download, get the raw file instead"),
            // The root is complete, so its checks run to their end.
            false => Finding { is_slip: *fault.rule == OUTSIDE_ROOT, ..fault },
        }
    }

    /// Grows whenever a name or value is only the reader's best guess.
    pub fn trouble(&self, chunk: &Chunk<'_>) -> usize {
        chunk.batch.faults.len() + self.expander.guesses
    }

    pub fn written(&self, name: Name) -> &str {
        self.namespaces.names.list[name.index()].written()
    }

    pub fn name_span(&self, open: &Open) -> Span {
        if open.is_written { Span::at(open.start + 1, self.written(open.name).len()) } else { Span::at(open.start, 0) }
    }
}
