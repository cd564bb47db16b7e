//! The facts of subdocuments and stand-off documents (FoLiA 0.10.1, section 2.12).
//!
//! Words are told in the order of the text, so a subdocument is read where it is included. The rules read it again
//! later, and report its faults.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use hashbrown::HashSet;

use super::{OUTSIDE, Open, Role, Teller};
use crate::formats::Job;
use crate::formats::folia::model::inventory::Element;
use crate::formats::folia::model::tag::{Key, Names, Tag};
use crate::formats::folia::model::version::Version;
use crate::schema::Fit;
use crate::xml::{Document, Event, ReadOptions};

/// The attributes that name a further file.
pub(super) const KEYS: u32 = Key::mask(&[Key::Include, Key::External]);

/// How deep subdocuments may include each other. Each level takes room on the stack.
const DEPTH_LIMIT: usize = 32;

#[derive(Default)]
pub(super) struct Parts {
    /// From 1.0 these attributes are errors, and lead nowhere.
    is_enabled: bool,
    /// Whether some file of the document has not been read to its end.
    pub has_gaps: bool,
    /// Whether words and sentences only repeat those of the main document.
    pub is_in_stand_off: bool,
    depth: usize,
    /// The real paths of the files that have been read.
    seen: HashSet<PathBuf>,
    stand_off: Vec<Box<str>>,
}

impl Parts {
    /// A file with `external="yes"` is only a part, so the rest of its document is a gap.
    pub fn of(root: &Tag<'_>, version: Version) -> Self {
        let has_gaps = root.get(Key::External).is_some_and(|value| value.as_str() == "yes");
        Self { is_enabled: !version.is_at_least([1, 0, 0]) && !has_gaps, has_gaps, ..Self::default() }
    }
}

impl Teller {
    /// Reads the subdocument that `tag` includes, or notes the stand-off document that it names.
    pub(super) fn follow(&mut self, tag: &Tag<'_>, job: &mut Job<'_>) {
        match tag.element {
            _ if !self.parts.is_enabled => {}
            Element::Declaration => self.parts.stand_off.extend(tag.get(Key::External).map(|it| it.as_str().into())),
            Element::External if tag.get(Key::Include).is_some_and(|value| value.as_str() == "yes") => {
                tag.named("src").inspect(|address| self.read_part(address.as_str(), job));
            }
            _ => {}
        }
    }

    pub(super) fn read_stand_off(&mut self, job: &mut Job<'_>) {
        self.parts.is_in_stand_off = true;
        self.open.push(Open { role: Role::Container, ..OUTSIDE });
        for address in std::mem::take(&mut self.parts.stand_off) {
            self.read_part(&address, job);
        }
    }

    fn read_part(&mut self, address: &str, job: &mut Job<'_>) {
        let sources = job.sources();
        let identity = |path: &Path| sources.storage.real_path(path).unwrap_or_else(|_| path.to_owned());
        let path = job.resolve(&self.file, address).ok().filter(|_| self.parts.depth < DEPTH_LIMIT);
        self.parts.seen.insert(identity(&self.file));
        if path.as_ref().is_some_and(|path| !self.parts.seen.insert(identity(path))) {
            return;
        }
        // That a file has no root is for the rules to report.
        let has_root = |path: &Arc<Path>| Document::open(sources, path.clone(), ReadOptions::default()).is_ok();
        let opened = path.map(Arc::from).filter(has_root).and_then(|path| job.open(&path));
        let Some(document) = opened else {
            self.parts.has_gaps = true;
            return;
        };
        let outer = std::mem::replace(&mut self.file, document.path().clone());
        let (open, mut names) = (self.open.len(), Names::default());
        self.parts.depth += 1;
        document.for_each_batch(|batch| {
            for event in batch.events() {
                match event {
                    Event::Start(tag) => self.start(&names.read(tag, Fit::GOOD, &mut None), job),
                    Event::Text(text) => self.text(text),
                    Event::End(_) => self.end(job),
                }
            }
            self.parts.has_gaps |= batch.faults.drain(..).any(|fault| fault.fatal);
        });
        self.close_down_to(open, job);
        self.parts.depth -= 1;
        self.file = outer;
    }
}
