//! The causes of a run's diagnostics, each with its count and its first places, in bounded memory.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::hash::BuildHasher;
use std::path::Path;
use std::sync::Arc;

use hashbrown::{DefaultHashBuilder, HashMap};

use crate::diagnostic::wording::grouped;
use crate::diagnostic::{Age, Diagnostic, Location, Reach, Severity};

/// The most causes of one rule and severity that are kept. Further ones are only counted.
const KEPT_FOR_A_RULE: usize = 100;
/// The most of them that may read the same, so that those cannot take all the room.
const KEPT_ALIKE: usize = 25;
/// The most places of one cause that are kept beside the first.
const FURTHER_PLACES: usize = 4;

/// The diagnostics of one severity that share a cause.
#[derive(Debug)]
pub(crate) struct Group {
    /// Under `--against`, the first that is new, if any is.
    pub first: Diagnostic,
    /// The next few places.
    pub further: Vec<Location>,
    pub count: usize,
    pub files: usize,
    /// How many of them an earlier delivery had too.
    pub remaining: usize,
    /// Whether `--fix` mends them all.
    pub is_mendable: bool,
    name: Option<String>,
    last_file: Arc<Path>,
}

impl Group {
    /// The cause in its own words, if it has any and more than one diagnostic.
    pub fn name(&self) -> Option<String> {
        self.name.as_ref().filter(|_| self.count > 1).map(|name| name.replace("{count}", &grouped(self.count)))
    }

    /// The cause in one line.
    pub fn title(&self) -> String {
        self.name().unwrap_or_else(|| self.first.message.clone())
    }

    fn add(&mut self, diagnostic: &Diagnostic) {
        let place = &diagnostic.location;
        self.count += 1;
        self.remaining += usize::from(diagnostic.is_remaining());
        let takes_lead = self.first.is_remaining() && !diagnostic.is_remaining();
        let former = takes_lead.then(|| std::mem::replace(&mut self.first, diagnostic.clone()).location);
        self.is_mendable &= diagnostic.is_mendable();
        if self.name.is_none() {
            self.name = diagnostic.shared_cause.as_ref().and_then(|cause| cause.name.clone());
        }
        if !Arc::ptr_eq(&self.last_file, &place.path) {
            self.files += usize::from(self.last_file != place.path);
            self.last_file = place.path.clone();
        }
        if self.count > 1 && self.further.len() < FURTHER_PLACES {
            self.further.push(former.unwrap_or_else(|| place.clone()));
        }
    }
}

/// What one rule has caused with one severity.
#[derive(Debug, Default)]
pub(crate) struct OfRule {
    /// How many are kept that are new, and that remain from an earlier delivery.
    kept: [usize; 2],
    /// How many of each have each message.
    messages: [HashMap<String, usize>; 2],
    /// The diagnostics of the causes that are not kept, but for those that remain from an earlier delivery.
    pub further_diagnostics: usize,
}

impl OfRule {
    fn make_room(&mut self, first: &Diagnostic) -> bool {
        let side = usize::from(first.is_remaining());
        let (kept, messages) = (&mut self.kept[side], &mut self.messages[side]);
        let has_room = *kept < KEPT_FOR_A_RULE && messages.get(&first.message).is_none_or(|alike| *alike < KEPT_ALIKE);
        if has_room {
            *kept += 1;
            *messages.entry_ref(&first.message).or_default() += 1;
        }
        has_room
    }
}

/// Where the diagnostics of one cause go: the warnings, and the errors.
type Slots = [Slot; 2];

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Slot {
    #[default]
    Unused,
    Kept(u16),
    Counted,
}

#[derive(Debug, Default)]
pub(crate) struct Causes {
    pub count: usize,
    /// In the order of their first diagnostics.
    pub groups: Vec<Group>,
    pub by_rule: BTreeMap<(&'static str, Severity), OfRule>,
    /// By a hash of the cause. Only those that reach over the corpus outlast their unit.
    of_corpus: HashMap<u64, Slots>,
    of_unit: HashMap<u64, Slots>,
    hasher: DefaultHashBuilder,
}

impl Causes {
    /// Takes the diagnostics of one unit, and marks those whose cause has come before.
    pub fn add(&mut self, diagnostics: &mut [Diagnostic]) {
        for diagnostic in diagnostics {
            let (known, key) = match diagnostic.shared_cause.as_deref() {
                Some(cause) if cause.reach == Reach::Corpus => (&mut self.of_corpus, self.hasher.hash_one(&cause.key)),
                _ => (&mut self.of_unit, self.hasher.hash_one(diagnostic.cause())),
            };
            let slots = known.entry(key).or_default();
            self.count += usize::from(*slots == Slots::default());
            let slot = &mut slots[usize::from(diagnostic.severity == Severity::Error)];
            diagnostic.repeats_cause = *slot != Slot::Unused;
            if !matches!(slot, Slot::Kept(_)) {
                let of_rule = self.by_rule.entry((diagnostic.code(), diagnostic.severity)).or_default();
                match u16::try_from(self.groups.len()) {
                    Ok(index)
                        if (*slot == Slot::Unused || diagnostic.age == Some(Age::New))
                            && of_rule.make_room(diagnostic) =>
                    {
                        *slot = Slot::Kept(index);
                        self.groups.push(empty_group(diagnostic));
                    }
                    _ => {
                        of_rule.further_diagnostics += usize::from(!diagnostic.is_remaining());
                        *slot = Slot::Counted;
                    }
                }
            }
            if let Slot::Kept(index) = *slot {
                self.groups[usize::from(index)].add(diagnostic);
            }
        }
        self.of_unit = HashMap::new();
    }

    /// What is new before what remains; errors before warnings; then what ended the reading of a file; then what needs a person; then by extent.
    pub fn gravest_first(&self) -> Vec<&Group> {
        let mut groups: Vec<_> = self.groups.iter().collect();
        groups.sort_by_key(|group| {
            Reverse((
                !group.first.is_remaining(),
                group.first.severity,
                group.first.fatal,
                !group.is_mendable,
                group.files,
                group.count,
            ))
        });
        groups
    }
}

fn empty_group(first: &Diagnostic) -> Group {
    let last_file = first.location.path.clone();
    Group {
        first: first.clone(),
        further: Vec::new(),
        count: 0,
        files: 1,
        remaining: 0,
        is_mendable: true,
        name: None,
        last_file,
    }
}
