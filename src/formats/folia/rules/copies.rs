//! The copy of a word's text that a `wref` may carry.

use crate::annotation::Spanned;
use crate::diagnostic::wording::{escape_markup, quoted};
use crate::diagnostic::{Finding, Fix, Span, rules};
use crate::formats::Job;
use crate::formats::folia::model::tag::{Key, Tag};
use crate::formats::folia::model::target::Target;
use crate::formats::folia::model::text::{Class, NodeId, Texts, plain};
use crate::xml::IdTable;

rules! {
    /// The `t` of a `wref` is not the text of its word.
    ///
    /// `<wref id="s1.w2" t="cat"/>` repeats the word for human readers, in the span's `textclass`. If the word reads
    /// "sat", either the copy is out of date or the id is wrong. folialint refuses this. `--fix` corrects the copy,
    /// unless another word nearby reads "cat": then the id is more likely wrong, and a person must decide.
    WREF_TEXT = "folia::wref-text", Warning;
}

/// How many words on each side of the named one count as nearby.
const NEARBY: usize = 100;

/// A `wref` whose `t` differs from its word, unless that word turns out to be at fault.
struct Copied {
    word: NodeId,
    class: Class,
    text: Spanned,
    id: Span,
    /// False if an attribute comes from a default, where a fix cannot reach.
    is_written: bool,
}

/// A word that a `wref` could name.
struct Token<'a> {
    node: NodeId,
    id: &'a str,
    start: u64,
}

#[derive(Default)]
pub(crate) struct Copies(Vec<Copied>);

impl Copies {
    /// `class` is the span's text class, if any text has it.
    #[inline(always)]
    pub fn compare(&mut self, wref: &Tag<'_>, word: NodeId, class: Option<Class>, texts: &Texts) {
        if let (Some(copy), Some(class)) = (wref.attribute(Key::T), class)
            && texts.word(word, class).is_some_and(|text| text != copy.as_str())
            && let Some(id) = wref.attribute(Key::Id)
        {
            let is_written = !copy.is_implied() && !id.is_implied();
            self.0.push(Copied { word, class, text: copy.into(), id: id.value().span(), is_written });
        }
    }

    pub fn finish(&self, ids: &IdTable<Target>, texts: &Texts, job: &mut Job<'_>) {
        if self.0.is_empty() || !job.wants(&WREF_TEXT) {
            return;
        }
        let tokens: Vec<_> = (ids.iter().filter(|(_, _, target)| target.element.is_token()))
            .filter_map(|(_, id, target)| Some(Token { node: target.node()?, id, start: target.start }))
            .collect();
        self.0.iter().filter_map(|copy| copy.fault(&tokens, texts)).for_each(|finding| job.report(finding));
    }
}

impl Copied {
    fn fault(&self, tokens: &[Token<'_>], texts: &Texts) -> Option<Finding> {
        let (text, copy) = (plain(texts.word(self.word, self.class)?), plain(&self.text.text));
        if text.is_empty() || text == copy {
            return None;
        }
        let message = format!("the `wref` says {}, but its word is {}", quoted(&self.text.text), quoted(&text));
        let finding = Finding::new(&WREF_TEXT, self.text.span, message)
            .related(texts.span_of_word(self.word, self.class), "the word");
        let rewrite = Fix::guess(format!("Change to {}", quoted(&text)), self.text.span, escape_markup(&text));
        let Some(other) = self.nearest_fit(&copy, tokens, texts) else {
            let fix = Fix { certain: self.is_written, ..rewrite };
            return Some(finding.help("correct `t`, or the id if another word is meant").fix(fix));
        };
        let id = quoted(other.id);
        let finding = finding
            .related(texts.span_of_word(other.node, self.class), "this word fits")
            .help(format!("did you mean the id {id}? If the id is right, correct `t`"));
        // A `wref` may name only a word that stands before it.
        Some(finding.fix(if other.start < self.id.start {
            Fix::guess(format!("Change the id to {id}"), self.id, escape_markup(other.id))
        } else {
            rewrite
        }))
    }

    /// The word nearest to the named one that reads `copy`. Those before the `wref` come first.
    fn nearest_fit<'t>(&self, copy: &str, tokens: &'t [Token<'t>], texts: &Texts) -> Option<&'t Token<'t>> {
        let own = tokens.partition_point(|token| token.node < self.word);
        let nearby = own.saturating_sub(NEARBY)..tokens.len().min(own + NEARBY + 1);
        let fitting = nearby.filter(|&at| texts.word(tokens[at].node, self.class) == Some(copy));
        fitting.min_by_key(|&at| (tokens[at].start > self.id.start, at.abs_diff(own))).map(|at| &tokens[at])
    }
}
