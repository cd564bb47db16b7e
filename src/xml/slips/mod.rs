//! Reading on after a slip in the markup: a lost quote, `>`, `/` or tag, a misspelt name, a merge conflict.
//!
//! A lost end tag shows only when an element around it ends, which is too late to take back what the checks have seen.
//! So a first reading just stops at a slip. [`Repairs::find`] then looks at the whole file, and a second reading follows
//! the repairs. A sound file never comes here.
//!
//! `outline` lists the tags, with `tag` for those that are damaged; `search` finds the cheapest `reading` in which they
//! nest; `explain` turns that into repairs and findings; and `apply` is the scanner's part.

mod apply;
mod chain;
mod explain;
mod outline;
mod reading;
mod search;
mod tag;
#[cfg(test)]
mod tests;

use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use hashbrown::{HashMap, HashSet};

use super::limits;
use crate::diagnostic::Finding;
use crate::source::Sources;
pub(super) use apply::Pending;
use outline::Outline;

/// What a schema lets each element hold, by local names and in any order. The default knows no element.
#[derive(Default)]
pub(crate) struct Nesting(pub HashMap<Box<str>, Holds>);

#[derive(Default)]
pub(crate) struct Holds {
    pub text: bool,
    pub children: HashSet<Box<str>>,
}

/// How to read one file so that it is well-formed, as far as that is clear. They are in order, and do not overlap.
#[derive(Default)]
pub(crate) struct Repairs(Vec<Repair>);

struct Repair {
    /// The bytes of the document that it stands for. A tag that is missing has none.
    range: Range<usize>,
    action: Action,
    faults: Vec<Finding>,
}

enum Action {
    /// The bytes are left out.
    Skip,
    /// They are text.
    Literal,
    Start(Box<Start>),
    /// They end the innermost element.
    End,
}

/// A start tag as it was meant.
struct Start {
    name: Box<str>,
    /// Whether the name stands right after the `<`.
    is_written: bool,
    /// Where each name and value is.
    attributes: Vec<(Range<usize>, Range<usize>)>,
    is_empty: bool,
    /// Whether attributes may be missing or wrong because of the slip.
    is_guess: bool,
}

impl Repairs {
    /// Works out the repairs for a file, from the offset that [`Batch::slip`](super::batch::Batch::slip) has given.
    #[cold]
    pub fn find(sources: &Sources, path: &Path, from: u64, nesting: &Nesting) -> Self {
        let (Ok(mut decoder), mut text) = (sources.decoder(path), String::new()) else { return Self::default() };
        while text.len() < limits::REPAIRED_LENGTH && decoder.read(&mut text, 1 << 16).unwrap_or(false) {
            decoder.bad_bytes.clear();
        }
        let Some(from) = usize::try_from(from).ok().filter(|&from| text.is_char_boundary(from)) else {
            return Self::default();
        };
        let outline = Outline::of(&text, from, nesting);
        Self(explain::repairs(&outline, &search::cheapest_reading(&outline)))
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

/// The repairs for the files of one unit of work, which it is run again with.
#[derive(Default)]
pub(crate) struct KnownRepairs {
    by_file: HashMap<Arc<Path>, Arc<Repairs>>,
    has_grown: bool,
}

impl KnownRepairs {
    pub fn of(&self, path: &Path) -> Option<Arc<Repairs>> {
        self.by_file.get(path).filter(|repairs| !repairs.is_empty()).cloned()
    }

    /// Works out the repairs for a file, unless that has been done.
    pub fn learn(&mut self, sources: &Sources, path: &Arc<Path>, from: u64, nesting: Option<&Nesting>) {
        if !self.by_file.contains_key(path) {
            let repairs = Repairs::find(sources, path, from, nesting.unwrap_or(&Nesting::default()));
            self.has_grown |= !repairs.is_empty();
            self.by_file.insert(path.clone(), repairs.into());
        }
    }

    /// These repairs, if some are new since this was last asked. The work is then to be done again with them.
    pub fn if_grown(self) -> Option<Self> {
        self.has_grown.then_some(Self { has_grown: false, ..self })
    }
}
