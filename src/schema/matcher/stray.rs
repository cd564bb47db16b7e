//! Text where the schema allows none.

use std::sync::Arc;

use super::Matcher;
use crate::diagnostic::wording::{character_name, is_invisible, quoted};
use crate::diagnostic::{Cause, Finding, Findings, Fix, rules};
use crate::schema::grammar::Space;
use crate::xml::Text;
use crate::xml::chars::SPACE;

rules! {
    /// Text stands in an element that can hold only other elements, or nothing.
    ///
    /// Other programs will drop the text or refuse the file. It may be a word that lacks its element, as in
    /// `<w>house</w>` for `<w><t>house</t></w>`, or something left over from editing. It may also be invisible: a
    /// no-break space looks like indentation, but to XML it is text.
    ///
    /// Remove the text, or put it in the element where it belongs.
    STRAY_TEXT = "schema::stray-text", Error;
}

impl Matcher<'_> {
    #[cold]
    pub(super) fn stray_text(&mut self, text: Text<'_>, findings: &mut Findings) {
        let (all, parent) = (text.as_str(), self.current());
        let (start, ink) = (all.len() - all.trim_start_matches(SPACE).len(), all.trim_matches(SPACE));
        let is_nil = self.top.has_care && self.care().is_nil;
        let span = if ink.is_empty() { text.value().span() } else { text.value().span_of(start..start + ink.len()) };
        let fault = |message: String| Finding::new(&STRAY_TEXT, span, message);
        let finding = match ink.chars().next() {
            Some(_) if is_nil => fault(format!("{parent} has `xsi:nil=\"true\"`, but is not empty"))
                .help("remove the content, or `xsi:nil`"),
            None if self.top.space == Space::Literal => {
                fault(format!("{parent} cannot hold a CDATA section or a character reference, even a blank one"))
                    .help("write plain white space between the elements")
            }
            // The child that follows is the fault, and this is only its indentation.
            None if !self.is_childless => return,
            None => {
                let what = if all.is_empty() { "a comment" } else { "white space" };
                let finding = fault(format!("{parent} must be empty, without even {what}"));
                let care = self.care();
                (care.has_value, care.bad_value) =
                    (true, Some(finding.help("write it as one tag that ends in `/>`").into()));
                return;
            }
            Some(first) if ink.chars().all(|c| is_invisible(c) || SPACE.contains(&c)) => {
                let finding = fault(format!("an invisible character stands in {parent}, which cannot hold text"))
                    .label(character_name(first))
                    .cause(Cause::in_corpus(format!("{} {first}", STRAY_TEXT.code())))
                    .help("remove it: only plain spaces, tabs and line ends may stand between elements");
                if text.has_markup() || text.is_escaped() {
                    finding
                } else {
                    finding.fix(Fix::certain(
                        "Remove the invisible characters",
                        span,
                        ink.replace(|c| !SPACE.contains(&c), ""),
                    ))
                }
            }
            Some(_) => {
                let state = self.top.state;
                self.care().missing.add_stand_in(state);
                let finding = fault(format!("the text {} cannot stand directly in {parent}", quoted(ink)));
                let cause = Cause::in_document(format!("{} {parent}", STRAY_TEXT.code()))
                    .named(format!("text stands directly in {parent} in {{count}} places"));
                let finding = finding.label("stray text").help(&*self.text_advice()).cause(cause);
                self.blaming_the_name(finding)
            }
        };
        if !text.is_faulty() {
            findings.add(finding);
        }
    }

    fn text_advice(&mut self) -> Arc<str> {
        if let Some(known) = self.memos.text_advice.get(&self.top.state) {
            return known.clone();
        }
        let (grammar, rest) = (self.grammar, self.automaton.whole(self.top.state));
        let mut next = self.automaton.derivatives.patterns.first_leaves(rest);
        next.retain(|&leaf| {
            let facts =
                grammar.patterns[leaf].element().map(|id| grammar.patterns.facts(grammar.element(id).content.pattern));
            facts.is_some_and(|facts| facts.has_text || facts.has_data)
        });
        let advice: Arc<str> = match &self.used_first(self.listed_names(&next, true))[..] {
            [] => "remove it".into(),
            holders => {
                format!("remove it, or put it in an element that holds text: {}", self.one_of(holders, true)).into()
            }
        };
        self.memos.text_advice.insert(self.top.state, advice.clone());
        advice
    }
}
