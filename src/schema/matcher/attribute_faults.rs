//! Attributes that are unknown, missing or at odds with each other.

use std::sync::Arc;

use super::Matcher;
use super::attributes::Fault;
use super::causes::shared;
use super::values::{INVALID_VALUE, Subject};
use crate::diagnostic::wording::{nearest, quoted};
use crate::diagnostic::{Cause, Finding, Findings, rules};
use crate::schema::grammar::{Language, Pattern, Symbol};
use crate::xml::{Attribute, StartTag, undeclared_prefix_cause};

rules! {
    /// An element has an attribute that the schema does not allow on it.
    ///
    /// Other programs will ignore the attribute or refuse the file. Most often the name is misspelt, as in
    /// `<lemma klass="go"/>`, or it lacks its prefix, as in `id` for `xml:id`.
    ///
    /// Correct the name, or remove the attribute.
    UNKNOWN_ATTRIBUTE = "schema::unknown-attribute", Error;

    /// An element lacks an attribute that the schema requires.
    ///
    /// For example, a FoLiA `<wref/>` without `id` refers to nothing.
    ///
    /// Add the attribute. If the message names several, one of them is enough.
    MISSING_ATTRIBUTE = "schema::missing-attribute", Error;

    /// An element has attributes that the schema allows only one without the other.
    ///
    /// A schema can offer a choice, such as either `start` and `end`, or `ref`. It can also tie an attribute to a
    /// value of another.
    ///
    /// Remove one of the two, or change its value.
    CONFLICTING_ATTRIBUTE = "schema::conflicting-attribute", Error;
}

/// A longer list of the allowed attributes would bury the fault.
const LISTED_LIMIT: usize = 6;

/// What to say of an unknown attribute.
#[derive(Clone)]
pub(super) struct Hint {
    /// The attribute that it is taken for.
    pub meant: Option<Symbol>,
    /// The element's attributes, if they are few.
    allowed: Option<Vec<Symbol>>,
    /// Whether it takes others by a wildcard.
    is_open: bool,
}

impl Matcher<'_> {
    /// What an attribute that is unknown in `content` may have been meant as.
    pub(super) fn hint(&mut self, tag: StartTag<'_>, attribute: Attribute<'_>, content: Pattern) -> Arc<Hint> {
        let key = (content, attribute.name());
        let hint = self.memos.hints.get(&key).cloned().unwrap_or_else(|| {
            let leaves = self.automaton.derivatives.patterns.leaves(content);
            let names = self.listed_names(&leaves, false);
            let mut definitions = leaves.iter().filter_map(|&leaf| self.grammar.patterns[leaf].attribute());
            let is_open = definitions.any(|id| self.grammar.attribute(id).name.is_wildcard());
            // Of two equal local names, the one in the namespace that was written wins.
            let mut ranked = names.clone();
            ranked.sort_by_key(|&name| self.grammar.symbols.namespace(name) != attribute.qname().namespace());
            let meant = self.nearest_attribute(self.names.local(attribute.qname()), &ranked);
            let hint =
                Arc::new(Hint { meant, is_open, allowed: Some(names).filter(|names| names.len() <= LISTED_LIMIT) });
            self.memos.hints.insert(key, hint.clone());
            hint
        });
        let mut given = self.attributes_of(tag).map(|other| self.names.attribute(other));
        if hint.meant.is_some_and(|meant| given.any(|name| name == meant)) {
            return Arc::new(Hint { meant: None, ..Hint::clone(&hint) });
        }
        hint
    }

    fn nearest_attribute(&self, written: &str, names: &[Symbol]) -> Option<Symbol> {
        let local = |name: &Symbol| self.grammar.symbols.local(*name);
        // A DTD's names keep their prefixes, and a lost prefix is the likeliest slip.
        let bare = |name: &'_ str| name.rsplit(':').next().unwrap_or(name).to_owned();
        let same = names.iter().find(|name| bare(local(name)) == bare(written));
        same.or_else(|| {
            nearest(written, names.iter().map(local)).and_then(|near| names.iter().find(|name| local(name) == near))
        })
        .copied()
    }

    /// Reports the faults of the current element's start tag.
    pub(super) fn report_attributes(&mut self, tag: StartTag<'_>, faults: &[Fault<'_>], findings: &mut Findings) {
        let is_guessed = self.is_guessed();
        // An unknown attribute beside a missing one is taken to stand for it.
        let mut doubts = faults.iter().filter(|fault| fault.doubts_the_element());
        let stand_in = match (doubts.next(), doubts.next(), doubts.next()) {
            (Some(Fault::Unknown(attribute, _)), Some(Fault::Missing(_)), None) => Some(*attribute),
            _ => None,
        };
        for fault in faults.iter().filter(|fault| !(is_guessed && fault.doubts_the_element())) {
            let finding = match fault {
                Fault::Value(..) if !findings.wants(&INVALID_VALUE) => None,
                Fault::Missing(_) if !findings.wants(&MISSING_ATTRIBUTE) => None,
                Fault::Unknown(_, hint) if hint.meant.is_none() && !findings.wants(&UNKNOWN_ATTRIBUTE) => None,
                // The element has been reported for the namespace that this was to declare.
                Fault::Unknown(attribute, _)
                    if !self.top.fits && nearest(attribute.qname().written(), ["xmlns"]).is_some() =>
                {
                    None
                }
                Fault::Missing(names) if let Some(unknown) = stand_in => {
                    Some(self.missing_attribute(names).cause(self.unknown_attribute_cause(unknown, None)))
                }
                Fault::Unknown(attribute, hint) => self.unknown_attribute(tag, *attribute, hint),
                Fault::Value(attribute, values) => {
                    let subject = Subject::Attribute(attribute.qname().written());
                    Some(self.bad_value(subject, *values, attribute.as_str(), &attribute.value().map()))
                }
                Fault::Conflict(attribute, whole) => Some(shared(self.conflict(tag, *attribute, *whole))),
                Fault::Missing(names) => Some(shared(self.missing_attribute(names))),
            };
            let Some(mut finding) = finding else { continue };
            if fault.attribute().is_some_and(Attribute::is_implied) {
                finding.fix = None;
            }
            findings.add(if fault.doubts_the_element() { self.blaming_the_name(finding) } else { finding });
        }
    }

    fn unknown_attribute(&mut self, tag: StartTag<'_>, attribute: Attribute<'_>, hint: &Hint) -> Option<Finding> {
        let (qname, symbols) = (attribute.qname(), &self.grammar.symbols);
        if let Some(meant) = hint.meant
            && self.grammar.language != Language::Dtd
            && symbols.local(meant) == qname.local()
            && !(qname.namespace().is_empty() || symbols.namespace(meant).is_empty())
            && self.prefix_for(meant, false).is_none()
        {
            let is_known = self.names.mistaken.get(qname.namespace()) == Some(&meant.namespace());
            return (!is_known).then(|| shared(self.wrong_namespace(tag, qname, attribute.name_span(), meant, false)));
        }
        let message = format!("{} cannot have the attribute {}", self.current(), quoted(qname.written()));
        let finding = Finding::new(&UNKNOWN_ATTRIBUTE, attribute.name_span(), message)
            .label("unknown attribute")
            .cause(self.unknown_attribute_cause(attribute, hint.meant));
        Some(match (hint.meant, hint.allowed.as_deref()) {
            (Some(meant), _) if self.prefix_for(meant, false).is_some() => {
                finding.did_you_mean(Some(&self.written(meant, false)))
            }
            (Some(meant), _) => {
                finding.help(format!("did you mean {}? {}", quoted(symbols.local(meant)), self.needs_prefix(meant)))
            }
            (None, Some([])) if hint.is_open => {
                finding.help(format!("remove it: {} takes only attributes of other namespaces", self.current()))
            }
            (None, Some([])) => finding.help(format!("remove it: {} takes no attributes", self.current())),
            (None, Some(names)) => finding.help(format!("remove it, or use {}", self.one_of(names, false))),
            (None, None) => finding.help("remove it"),
        })
    }

    fn unknown_attribute_cause(&self, attribute: Attribute<'_>, meant: Option<Symbol>) -> Cause {
        if let Some(prefix) = meant.and_then(|meant| self.grammar.symbols.local(meant).strip_prefix("xmlns:")) {
            return undeclared_prefix_cause(prefix);
        }
        let written = quoted(attribute.qname().written());
        let name = match meant.map(|meant| quoted(&self.written(meant, false))).filter(|meant| *meant != written) {
            Some(meant) => format!("{{count}} elements have {written} in place of {meant}"),
            None => format!("{{count}} elements have the attribute {written}, which they cannot have"),
        };
        Cause::in_corpus(format!("{} {name}", UNKNOWN_ATTRIBUTE.code())).named(name)
    }

    fn needs_prefix(&self, name: Symbol) -> String {
        format!("It needs a prefix that is declared for `{}`", self.grammar.symbols.namespace(name))
    }

    fn missing_attribute(&self, names: &[Symbol]) -> Finding {
        let (what, help) = match *names {
            [] => ("an attribute".to_owned(), "add one from a namespace that the schema allows here".to_owned()),
            [name] => {
                let written = self.written(name, false);
                let help = match self.prefix_for(name, false) {
                    Some(_) => format!("add `{written}=\"…\"`"),
                    None => format!("add {}. {}", quoted(&written), self.needs_prefix(name)),
                };
                (format!("the attribute {}", quoted(&written)), help)
            }
            _ => (format!("the attribute {}", self.one_of(names, false)), "add one of them".to_owned()),
        };
        Finding::new(&MISSING_ATTRIBUTE, self.top.span, format!("{} lacks {what}", self.current())).help(help)
    }

    fn conflict(&mut self, tag: StartTag<'_>, attribute: Attribute<'_>, whole: Pattern) -> Finding {
        let mut after = |pattern, attribute: Attribute<'_>| {
            let name = self.names.find_attribute(attribute.qname());
            self.automaton.after_attribute(pattern, name, attribute.as_str(), &self.scope).ok().flatten()
        };
        let mut earlier = tag.attributes().take_while(|other| other.name() != attribute.name());
        let rival = earlier.find(|&other| after(whole, other).is_some_and(|rest| after(rest, attribute).is_none()));
        let shown =
            |attribute: Attribute<'_>| quoted(&format!("{}=\"{}\"", attribute.qname().written(), attribute.as_str()));
        let others = rival.map_or_else(|| "the attributes before it".to_owned(), shown);
        let message = format!("{} cannot have {} together with {others}", self.current(), shown(attribute));
        let finding =
            Finding::new(&CONFLICTING_ATTRIBUTE, attribute.name_span(), message).help("remove or change one of them");
        rival.into_iter().fold(finding, |finding, rival| finding.related(rival.name_span(), "this rules it out"))
    }
}
