//! What the rules compare: how often each value, lemma and context occurs, and where first.

use std::path::Path;
use std::sync::Arc;

use hashbrown::HashMap;

use crate::diagnostic::PackedSpan;
use crate::xml::{Id, IdTable};

/// The most different values that are kept of a layer other than tags and lemmas.
pub(super) const MOST_VALUES: usize = 20_000;
/// A longer value of such a layer is running text, and is not compared.
const LONGEST_VALUE: usize = 100;
/// How many contexts are kept for each different word, and how many in any case.
const CONTEXTS_A_WORD: usize = 16;
const FEWEST_CONTEXTS: usize = 200_000;

/// A place, with its file as a number in [`Counts::files`].
#[derive(Clone, Copy)]
pub(super) struct Site {
    pub file: u32,
    pub span: PackedSpan,
}

/// How often something occurs, and its first places.
#[derive(Clone)]
pub(super) struct Occurrences {
    count: u32,
    first: Site,
    /// Boxed, since most things occur once, and then it takes a third of the room of an empty list.
    later: Option<Box<[Site; Self::MOST_PLACES - 1]>>,
}

impl Occurrences {
    pub const MOST_PLACES: usize = 8;

    fn at(first: Site) -> Self {
        Self { count: 1, first, later: None }
    }

    pub fn count(&self) -> usize {
        self.count as usize
    }

    pub fn first(&self) -> Site {
        self.first
    }

    pub fn places(&self) -> impl Iterator<Item = Site> {
        std::iter::once(self.first).chain(self.later.iter().flat_map(|later| **later)).take(self.count())
    }

    #[inline]
    fn add(&mut self, other: &Self) {
        let known = self.count();
        if known < Self::MOST_PLACES {
            let later = self.later.get_or_insert_with(|| Box::new([other.first; Self::MOST_PLACES - 1]));
            later[known - 1..].iter_mut().zip(other.places()).for_each(|(slot, site)| *slot = site);
        }
        self.count = self.count.saturating_add(other.count);
    }

    /// The same, for a list of files that has `before` others in front.
    fn shifted(mut self, before: u32) -> Self {
        self.first.file += before;
        self.later.iter_mut().flat_map(|later| later.iter_mut()).for_each(|site| site.file += before);
        self
    }
}

/// What a layer is taken for, by its name.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    /// `pos`, `xpos`, `penn_pos`, `postag`, `tag`.
    Tag,
    /// `lemma`, `tt_lemma`.
    Lemma,
    Other,
}

impl Role {
    pub fn of(layer: &str) -> Self {
        let name = layer.to_ascii_lowercase();
        let last = name.rsplit(|c: char| !c.is_ascii_alphanumeric()).next().unwrap_or_default();
        match last.trim_end_matches(|c: char| c.is_ascii_digit()) {
            "pos" | "upos" | "xpos" | "cpos" | "postag" | "upostag" | "xpostag" | "cpostag" | "tag" => Self::Tag,
            "lemma" => Self::Lemma,
            _ => Self::Other,
        }
    }
}

pub(super) struct Layer {
    pub role: Role,
    pub values: IdTable<Occurrences>,
    /// Whether it has more values than are kept.
    pub is_cut: bool,
}

impl Layer {
    /// The number of `value`, unless it is not kept.
    #[inline]
    fn count(&mut self, value: &str, occurrences: Occurrences) -> Option<Id> {
        if let Some(known) = self.values.find(value) {
            self.values.value_mut(known).add(&occurrences);
            return Some(known);
        }
        if self.role == Role::Other && (value.len() > LONGEST_VALUE || self.values.len() == MOST_VALUES) {
            self.is_cut |= value.len() <= LONGEST_VALUE;
            return None;
        }
        self.values.insert(value, occurrences).ok()
    }
}

/// A value of a layer, by their numbers.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Value {
    pub layer: Id,
    pub number: Id,
}

#[derive(Clone, Copy)]
pub(super) struct Form {
    /// The same word in lower case.
    pub lower: Id,
    /// Of its text, so that the sample of contexts is the same in every document and on every run.
    hash: u32,
}

/// Stands for the neighbour of a word at the edge of its sentence. It is the empty form.
pub(super) const EDGE: Id = Id(0);

/// A word in lower case, with a tag and a lemma.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Lemmatised {
    pub word: Id,
    pub tag: Value,
    pub lemma: Value,
}

/// A tagged word between its neighbours, which are in lower case.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Context {
    pub words: [Id; 3],
    pub tag: Value,
}

/// The counts of one unit, or of several that have been [added](Self::add) up.
pub(crate) struct Counts {
    /// Each with the number of its unit.
    pub(super) files: Vec<(Arc<Path>, usize)>,
    pub(super) forms: IdTable<Form>,
    pub(super) layers: IdTable<Layer>,
    pub(super) lemmas: HashMap<Lemmatised, Occurrences>,
    /// These would grow with the corpus. When there are too many, half are dropped, chosen by a hash of their words, and
    /// are not counted again. So the counts of those that stay are exact.
    pub(super) contexts: HashMap<Context, Occurrences>,
    pub(super) halvings: u32,
}

impl Default for Counts {
    fn default() -> Self {
        let (files, forms, layers, lemmas, contexts) = Default::default();
        let mut counts = Self { files, forms, layers, lemmas, contexts, halvings: 0 };
        counts.form("");
        counts
    }
}

impl Counts {
    pub(super) fn text(&self, value: Value) -> &str {
        self.layers.value(value.layer).values.key(value.number)
    }

    #[inline]
    pub(super) fn form(&mut self, text: &str) -> Id {
        self.forms.find(text).unwrap_or_else(|| {
            let is_plain = text.bytes().all(|byte| byte.is_ascii() && !byte.is_ascii_uppercase());
            let lower = (!is_plain).then(|| text.to_lowercase()).filter(|lower| lower != text);
            let lower = lower.map(|lower| self.forms.find(&lower).unwrap_or_else(|| self.new_form(&lower, None)));
            self.new_form(text, lower)
        })
    }

    fn new_form(&mut self, text: &str, lower: Option<Id>) -> Id {
        // FNV-1a.
        let hash = text.bytes().fold(0x811C_9DC5_u32, |hash, byte| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193));
        let form = Form { lower: lower.unwrap_or(Id(self.forms.len() as u32)), hash };
        self.forms.insert(text, form).unwrap_or_else(|known| known)
    }

    #[inline]
    pub(super) fn layer(&mut self, name: &str) -> Id {
        self.layers.find(name).unwrap_or_else(|| {
            let layer = Layer { role: Role::of(name), values: IdTable::default(), is_cut: false };
            self.layers.insert(name, layer).unwrap_or_else(|known| known)
        })
    }

    #[inline]
    pub(super) fn count_value(&mut self, layer: Id, text: &str, site: Site) -> Option<Value> {
        Some(Value { layer, number: self.layers.value_mut(layer).count(text, Occurrences::at(site))? })
    }

    pub(super) fn count_lemma(&mut self, lemma: Lemmatised, site: Site) {
        count(&mut self.lemmas, lemma, Occurrences::at(site));
    }

    pub(super) fn count_context(&mut self, context: Context, site: Site) {
        self.add_context(context, Occurrences::at(site));
    }

    fn add_context(&mut self, context: Context, occurrences: Occurrences) {
        if is_sampled(&self.forms, &context, self.halvings) {
            count(&mut self.contexts, context, occurrences);
            if self.contexts.len() > FEWEST_CONTEXTS.max(CONTEXTS_A_WORD * self.forms.len()) {
                self.resample(self.halvings + 1);
            }
        }
    }

    fn resample(&mut self, halvings: u32) {
        self.halvings = halvings.min(u32::BITS - 1);
        self.contexts.retain(|context, _| is_sampled(&self.forms, context, self.halvings));
    }

    /// Adds the counts of the unit with this number.
    pub fn add(&mut self, other: Self, unit: usize) {
        let before = self.files.len() as u32;
        if before == 0 {
            *self = other;
            self.files.iter_mut().for_each(|(_, own)| *own = unit);
            return;
        }
        self.files.extend(other.files.into_iter().map(|(file, _)| (file, unit)));
        let forms: Vec<Id> = other.forms.iter().map(|(_, text, _)| self.form(text)).collect();
        let mut values = Vec::new();
        for (_, name, own) in other.layers.iter() {
            let number = self.layer(name);
            let layer = self.layers.value_mut(number);
            layer.is_cut |= own.is_cut;
            let numbers = own.values.iter().map(|(_, text, found)| layer.count(text, found.clone().shifted(before)));
            values.push((number, numbers.collect::<Vec<_>>()));
        }
        let renumbered = |value: Value| {
            let (layer, numbers) = &values[value.layer.index()];
            Value { layer: *layer, number: numbers[value.number.index()].expect("all tags and lemmas are kept") }
        };
        for (Lemmatised { word, tag, lemma }, occurrences) in other.lemmas {
            let key = Lemmatised { word: forms[word.index()], tag: renumbered(tag), lemma: renumbered(lemma) };
            count(&mut self.lemmas, key, occurrences.shifted(before));
        }
        if other.halvings > self.halvings {
            self.resample(other.halvings);
        }
        for (Context { words, tag }, occurrences) in other.contexts {
            let context = Context { words: words.map(|word| forms[word.index()]), tag: renumbered(tag) };
            self.add_context(context, occurrences.shifted(before));
        }
    }
}

#[inline]
fn count<K: std::hash::Hash + Eq>(table: &mut HashMap<K, Occurrences>, key: K, occurrences: Occurrences) {
    table.entry(key).and_modify(|known| known.add(&occurrences)).or_insert(occurrences);
}

#[inline]
fn is_sampled(forms: &IdTable<Form>, context: &Context, halvings: u32) -> bool {
    let mix = |hash: u32, word: &Id| (hash.rotate_left(13) ^ forms.value(*word).hash).wrapping_mul(0x9E37_79B1);
    halvings == 0 || context.words.iter().fold(0, mix).leading_zeros() >= halvings
}

impl std::fmt::Debug for Counts {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_struct("Counts").field("files", &self.files).finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Every three of 64 words, each three once.
    fn all_contexts() -> Counts {
        let (mut counts, site) = (Counts::default(), Site { file: 0, span: PackedSpan::default() });
        counts.files.push((Path::new("a.xml").into(), 0));
        let words: Vec<Id> = (0..64).map(|number| counts.form(&format!("w{number}"))).collect();
        let layer = counts.layer("pos");
        let tag = counts.count_value(layer, "X", site).unwrap();
        for number in 0..1 << 18 {
            counts.count_context(Context { words: [0, 6, 12].map(|shift| words[number >> shift & 63]), tag }, site);
        }
        counts
    }

    #[test]
    fn contexts_beyond_the_vocabulary_are_sampled_and_stay_exact() {
        let mut counts = all_contexts();
        counts.add(all_contexts(), 1);
        assert!((120_000..140_000).contains(&counts.contexts.len()));
        assert!(counts.contexts.values().all(|found| found.places().map(|site| site.file).eq([0, 1])));
        assert!(counts.suspects()[0].1.message.ends_with("only one in 2 of the contexts of words"));
    }
}
