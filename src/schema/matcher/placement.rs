//! Recovery from a child that its parent's state refuses: what is the cause, and how does checking go on?

use std::sync::Arc;

use super::Matcher;
use super::attributes::Fault;
use super::causes::shared;
use super::missing::Need;
use crate::diagnostic::wording::{escape_markup, listed, nearest, quoted};
use crate::diagnostic::{Cause, Change, Finding, Findings, Fix, Span, rules};
use crate::schema::automaton::{OpeningId, StateId, Stepped, Transition};
use crate::schema::grammar::{Language, Node, Pattern, Symbol};
use crate::xml::{EndTag, INCLUDE_ADVICE, QName, StartTag};

rules! {
    /// The schema has no element of this name.
    ///
    /// Most often the name is misspelt, as in `<lemmma>`. If a likely name is found, the element is checked as that
    /// one. Otherwise only those elements in it that the schema knows are checked.
    ///
    /// Correct the name, or remove the element.
    UNKNOWN_ELEMENT = "schema::unknown-element", Error;

    /// A known element stands where the schema does not allow it.
    ///
    /// For example, a FoLiA `<pos>` stands directly in `<metadata>`; or the schema offers a choice of two children,
    /// and both are there. The inside of the element is still checked.
    ///
    /// Move the element to one of the parents that the message names. An end tag that stands too early or too late
    /// has the same effect.
    MISPLACED_ELEMENT = "schema::misplaced-element", Error;

    /// A name is right, but its namespace is not the one that the schema expects.
    ///
    /// To a program, `<w xmlns="http://example.org/a">` and `<w xmlns="http://example.org/b">` are unrelated
    /// elements. A namespace must match letter for letter, with its capitals and any final slash. The fault is
    /// reported once, and the names in that namespace are checked as if it were right.
    ///
    /// Correct or add the `xmlns` declaration, or give the name its prefix.
    WRONG_NAMESPACE = "schema::wrong-namespace", Error;
}

/// So many near names are tried for a misspelt element.
const GUESSES: usize = 3;

/// Why a state refuses a child.
pub(super) enum Diagnosis {
    /// It could stand here after these.
    Early(Transition, Arc<[Need]>),
    /// Its parent can hold it so many times, but not from here on.
    Late(OpeningId, u32),
    Namespace(Symbol),
    /// The names that may be meant, nearest first. There is at least one.
    Misspelt(Vec<Symbol>),
    /// With the help to give, and whether a name that differs by one letter may stand here.
    Misplaced(OpeningId, String, bool),
    Unknown(String),
}

/// The name of one letter that `written` has with one more, as `tt` has `t`.
fn letter_in<'a>(written: &str, mut names: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    names.find(|name| name.len() == 1 && written.len() == 2 && written.contains(name))
}

impl Matcher<'_> {
    /// Reports a refused child. Returns the symbol that it is taken for, the way on, and whether it is
    /// itself without fault.
    #[cold]
    pub(super) fn recover(
        &mut self,
        tag: StartTag<'_>,
        symbol: Symbol,
        findings: &mut Findings,
    ) -> Stepped<(Symbol, Transition, bool)> {
        if self.top.has_care && !self.automaton.has_children(self.top.state) {
            self.care().bad_value = None;
        }
        let (mut symbol, mut fits) = (symbol, true);
        // The reader has reported a prefix that is not declared.
        let mut is_reported = tag.is_faulty() && !tag.qname().prefix().is_empty();
        if let Some(meant) = self.in_reported_namespace(tag, symbol) {
            (symbol, fits) = (meant, false);
        }
        // Each turn but the last finds a symbol that the parent knows, or gives the parent up: there are at most three.
        loop {
            if let Some(transition) = self.automaton.transition(self.top.state, symbol)? {
                return Ok((symbol, transition, fits));
            }
            let (mut finding, mut way_on) = (None, None);
            let diagnosis = self.diagnose(tag, symbol)?;
            fits &= matches!(*diagnosis, Diagnosis::Early(..));
            match &*diagnosis {
                // The guess at the parent's name was wrong, and is given up.
                Diagnosis::Late(..) | Diagnosis::Misplaced(..) if self.is_guessed() => self.give_up_guess(findings),
                Diagnosis::Early(transition, needs) => {
                    self.note_gap(needs.clone(), tag);
                    way_on = Some(*transition);
                }
                &Diagnosis::Late(opening, most) => {
                    let after;
                    (finding, after) = self.too_late(tag, symbol, most)?;
                    way_on = Some(Transition { after, opening });
                }
                &Diagnosis::Namespace(meant) => {
                    finding =
                        (!is_reported).then(|| self.wrong_namespace(tag, tag.qname(), tag.name_span(), meant, true));
                    if self.top.parents().is_empty() {
                        self.names.correct_root(tag.qname(), meant);
                    }
                    symbol = meant;
                }
                Diagnosis::Misspelt(_) | Diagnosis::Unknown(_) | Diagnosis::Misplaced(..)
                    if tag.qname().is_include() =>
                {
                    let message =
                        format!("the schema allows no include in {}, and it was not carried out", self.current());
                    finding = Some(Finding { message, ..self.unknown_element(tag) }.help(INCLUDE_ADVICE));
                    way_on = Some(self.stand_in(OpeningId::LAX));
                }
                Diagnosis::Misspelt(guesses) => {
                    let meant = self.best_guess(tag, guesses)?;
                    finding = Some(self.unknown_element(tag).did_you_mean(Some(&self.respelt(tag.qname(), meant))));
                    symbol = meant;
                }
                Diagnosis::Misplaced(opening, help, has_lookalike) => {
                    let misplaced = shared(self.misplaced_element(tag).help(help));
                    if let Some(cause) = misplaced.cause.clone().filter(|_| *has_lookalike) {
                        self.memos.lookalike = Some((tag.name_span(), cause));
                    }
                    finding = Some(misplaced);
                    way_on = Some(self.stand_in(*opening));
                }
                Diagnosis::Unknown(help) => {
                    finding = Some(self.unknown_element(tag).help(help));
                    way_on = Some(self.stand_in(OpeningId::LAX));
                }
            }
            if let Some(mut finding) = finding.filter(|_| !is_reported) {
                // A tag from an entity does not stand where it is reported.
                if tag.name_span() == tag.span() {
                    finding.fix = None;
                }
                findings.add(if finding.cause.is_some() { finding } else { shared(finding) });
                is_reported = true;
            }
            if let Some(transition) = way_on {
                return Ok((symbol, transition, fits));
            }
        }
    }

    /// The symbol for a tag whose wrong namespace has the same cause as one that was reported.
    fn in_reported_namespace(&self, tag: StartTag<'_>, symbol: Symbol) -> Option<Symbol> {
        let (qname, symbols) = (tag.qname(), &self.grammar.symbols);
        let meant = *self.names.mistaken.get(qname.namespace())?;
        let declares_it = tag.declarations().any(|declaration| declaration.as_str() == qname.namespace());
        let follows_parent =
            self.names.qname(self.top.name).is_some_and(|parent| parent.namespace() == qname.namespace());
        let is_own_slip = !follows_parent && self.prefix_for(meant, true).is_some();
        (!declares_it && !is_own_slip && !self.grammar.is_element_name(symbol))
            .then(|| symbols.find(symbols.namespace(meant), qname.local()))
    }

    /// All that the current element may hold.
    pub(super) fn whole_content(&mut self) -> Pattern {
        if self.top.parents().is_empty() {
            return self.grammar.start;
        }
        if self.top.has_care && self.care().is_nil {
            return Pattern::EMPTY;
        }
        let candidates = self.automaton.opening(self.top.opening).candidates.clone();
        self.automaton.derivatives.patterns.choice(candidates.iter().map(|candidate| candidate.content.pattern))
    }

    fn diagnose(&mut self, tag: StartTag<'_>, symbol: Symbol) -> Stepped<Arc<Diagnosis>> {
        if self.top.has_care && self.care().is_nil {
            let help = "an element with `xsi:nil=\"true\"` must be empty".to_owned();
            return Ok(Arc::new(Diagnosis::Misplaced(self.automaton.opening_by_name(symbol), help, false)));
        }
        let key = (self.top.state, self.top.opening, self.top.name, tag.name(), symbol);
        if let Some(known) = self.memos.diagnoses.get(&key) {
            return Ok(known.clone());
        }
        let diagnosis = Arc::new(self.examine(tag.qname(), symbol)?);
        self.memos.diagnoses.insert(key, diagnosis.clone());
        Ok(diagnosis)
    }

    fn examine(&mut self, qname: &QName, symbol: Symbol) -> Stepped<Diagnosis> {
        let (content, rest) = (self.whole_content(), self.automaton.whole(self.top.state));
        let patterns = &self.automaton.derivatives.patterns;
        let (leaves, next) = (patterns.leaves(content), self.listed_names(&patterns.first_leaves(rest), true));
        let next = self.used_first(next);
        let (known, own) = (self.listed_names(&leaves, true), self.grammar.admitting(leaves, Node::element, symbol));
        if !own.is_empty() {
            let (needs, most) = (patterns.needs_before(rest, &own).unwrap_or_default(), patterns.most(content, &own));
            return Ok(match self.skip_to(self.top.state, symbol)? {
                Some(transition) => Diagnosis::Early(transition, self.named_needs(&needs)),
                None => Diagnosis::Late(self.automaton.opening_of(&own), most),
            });
        }
        let (symbols, local) = (&self.grammar.symbols, self.names.local(qname));
        if let Some(&meant) = next.iter().chain(&known).find(|&&name| symbols.local(name) == local) {
            return Ok(Diagnosis::Namespace(meant));
        }
        let opening = self.automaton.opening_by_name(symbol);
        if opening != OpeningId::LAX {
            let mut others = next.iter().map(|&name| symbols.local(name));
            let has_lookalike =
                nearest(local, others.clone()).is_some() || local.len() == 1 && others.any(|other| other.len() == 1);
            return Ok(Diagnosis::Misplaced(opening, self.where_it_may_stand(symbol, content, &next), has_lookalike));
        }
        let near = |names: &[Symbol]| {
            let mut names = names.to_vec();
            names.retain(|name| name.namespace() == symbol.namespace() || qname.prefix().is_empty());
            let take_nearest = || {
                let locals = names.iter().map(|&name| symbols.local(name));
                let near = nearest(local, locals.clone()).or_else(|| letter_in(local, locals))?;
                Some(names.remove(names.iter().position(|&name| symbols.local(name) == near)?))
            };
            let mut near = self.used_first(std::iter::from_fn(take_nearest).take(GUESSES).collect());
            near.sort_by_key(|&name| !symbols.local(name).eq_ignore_ascii_case(local));
            Some(near).filter(|near| !near.is_empty())
        };
        Ok(match near(&next).or_else(|| near(&known)) {
            Some(guesses) => Diagnosis::Misspelt(guesses),
            None => Diagnosis::Unknown(self.what_may_stand(content, &next)),
        })
    }

    /// The first of the `guesses` at a misspelt name that has all of the tag's attributes.
    fn best_guess(&mut self, tag: StartTag<'_>, guesses: &[Symbol]) -> Stepped<Symbol> {
        for &guess in guesses.iter().filter(|_| guesses.len() > 1) {
            if let Some(transition) = self.skip_to(self.top.state, guess)?
                && !self.read_attributes(tag, transition.opening)?.1.iter().any(Fault::doubts_the_element)
            {
                return Ok(guess);
            }
        }
        Ok(guesses[0])
    }

    /// Whether the current element's name is misspelt, so that its definition is only a guess.
    pub(super) fn is_guessed(&self) -> bool {
        self.top.has_care && self.cares.last().is_some_and(|care| care.guess.is_some())
    }

    fn give_up_guess(&mut self, findings: &mut Findings) {
        self.top.state = StateId::LAX;
        let finding = self.care().guess.and_then(|index| findings.as_mut_slice().get_mut(index));
        if let Some(finding) = finding.filter(|finding| finding.span == Some(self.top.span)) {
            finding.fix = None;
        }
    }

    /// `meant`, written as the misspelt name is if that is right but for its spelling.
    fn respelt(&self, qname: &QName, meant: Symbol) -> String {
        match qname.prefix() {
            prefix if prefix.is_empty() || self.grammar.language == Language::Dtd => self.written(meant, true),
            prefix => format!("{prefix}:{}", self.grammar.symbols.local(meant)),
        }
    }

    /// Makes the fix of a misspelt start tag, in the finding at `index`, change the end tag as well.
    pub(super) fn respell_end_tag(&self, index: usize, tag: EndTag<'_>, findings: &mut Findings) {
        if let Some(fix) = findings.fix_mut(index, &UNKNOWN_ELEMENT)
            && let Some(Change::Replace { text, .. }) = fix.changes.first()
            && !tag.is_self_closing()
            && !tag.span().is_empty()
        {
            fix.changes.push(Change::Replace { file: None, span: tag.span(), text: format!("</{text}>") });
        }
    }

    fn what_may_stand(&self, content: Pattern, next: &[Symbol]) -> String {
        let facts = self.automaton.derivatives.patterns.facts(content);
        match next {
            [] if self.top.parents().is_empty() => "check that this is the right schema for the file".to_owned(),
            _ if self.top.parents().is_empty() => format!("the root element must be {}", self.one_of(next, true)),
            [] if facts.has_elements => "remove it".to_owned(),
            [] if facts.has_text || facts.has_data => format!("remove it: {} can hold only text", self.current()),
            [] => format!("remove it: {} must be empty", self.current()),
            _ => format!("remove it, or use an element that may stand here: {}", self.one_of(next, true)),
        }
    }

    fn where_it_may_stand(&mut self, symbol: Symbol, content: Pattern, next: &[Symbol]) -> String {
        let grammar = self.grammar;
        let holds_it = |pattern| {
            let mut children =
                grammar.patterns.leaves(pattern).into_iter().filter_map(|leaf| grammar.patterns[leaf].element());
            children.any(|id| grammar.element(id).is_declared_as(symbol))
        };
        let reachable = self.automaton.reachable();
        let parents = reachable.iter().map(|&id| grammar.element(id)).filter(|parent| holds_it(parent.content.pattern));
        let mut seen = hashbrown::HashSet::new();
        let mut parents = self
            .used_first(parents.flat_map(|parent| parent.name.listed()).filter(|&name| seen.insert(name)).collect());
        // A parent that could stand here is the likeliest to have been left out.
        parents.sort_by_key(|parent| (!self.names.used.contains(parent), !next.contains(parent)));
        let name = quoted(&self.written(symbol, true));
        match &parents[..] {
            _ if self.top.parents().is_empty() => self.what_may_stand(content, next),
            [] if holds_it(grammar.start) => format!("{name} can only be the root element"),
            [] => self.what_may_stand(content, next),
            _ => format!(
                "{name} may stand in {}",
                listed(parents.iter().map(|&parent| self.written(parent, true)), "or")
            ),
        }
    }

    /// Leaves the parent as it is, but lets the child excuse one that is missing here.
    fn stand_in(&mut self, opening: OpeningId) -> Transition {
        let after = self.top.state;
        self.care().missing.add_stand_in(after);
        Transition { after, opening }
    }

    fn unknown_element(&mut self, tag: StartTag<'_>) -> Finding {
        let name = quoted(tag.qname().written());
        let message = match self.top.parents()[..] {
            [] => format!("unknown root element {name}"),
            _ => format!("unknown element {name} in {}", self.current()),
        };
        let namespace = tag.qname().namespace();
        let label = match self.names.element(tag) {
            Symbol::FOREIGN if !namespace.is_empty() => format!("in the namespace {}", quoted(namespace)),
            _ => "not in the schema".to_owned(),
        };
        let cause = Cause::in_corpus(format!("{} {namespace} {}", UNKNOWN_ELEMENT.code(), tag.qname().local()))
            .named(format!("the unknown element {name} occurs {{count}} times"));
        Finding::new(&UNKNOWN_ELEMENT, tag.name_span(), message).label(label).cause(cause)
    }

    fn misplaced_element(&self, tag: StartTag<'_>) -> Finding {
        let name = quoted(tag.qname().written());
        if self.top.parents().is_empty() {
            return Finding::new(&MISPLACED_ELEMENT, tag.name_span(), format!("{name} cannot be the root element"));
        }
        let message = format!("{name} cannot stand in {}", self.current());
        Finding::new(&MISPLACED_ELEMENT, tag.name_span(), message)
            .label("not allowed here")
            .related(self.top.span, "its parent")
    }

    /// The fault of a name in `tag` that would be `meant` in another namespace.
    pub(super) fn wrong_namespace(
        &mut self,
        tag: StartTag<'_>,
        qname: &QName,
        span: Span,
        meant: Symbol,
        is_element: bool,
    ) -> Finding {
        self.names.mistaken.insert(qname.namespace().into(), meant.namespace());
        let (name, right) = (quoted(qname.written()), self.grammar.symbols.namespace(meant));
        // Long addresses differ at their ends, so they are not cut short.
        let shown = |namespace: &str| match namespace.len() {
            0 => "no namespace".to_owned(),
            1..=200 if namespace.bytes().all(|byte| byte.is_ascii_graphic()) => format!("the namespace `{namespace}`"),
            _ => format!("the namespace {}", quoted(namespace)),
        };
        let message = format!("{name} is in {}, but must be in {}", shown(qname.namespace()), shown(right));
        let declares = match qname.prefix() {
            "" => "xmlns".to_owned(),
            prefix => format!("xmlns:{prefix}"),
        };
        let declaration = tag.declarations().find(|declaration| declaration.qname().written() == declares);
        if let Some(declaration) = declaration.filter(|declaration| !declaration.is_implied()) {
            let span = if declaration.as_str().is_empty() { declaration.span() } else { declaration.value().span() };
            let fix = Fix::guess("Correct the namespace", declaration.value().span(), escape_markup(right));
            let finding = Finding::new(&WRONG_NAMESPACE, span, message).label("wrong namespace");
            return match right {
                "" => finding.help("remove this declaration"),
                _ => finding.help(format!("write `{declares}=\"{right}\"`")).fix(fix),
            };
        }
        let help = match self.prefix_for(meant, is_element) {
            Some(_) => format!("write {}", quoted(&self.written(meant, is_element))),
            None if qname.namespace().is_empty() => format!("add `xmlns=\"{right}\"` to this element"),
            None if right.is_empty() => "write it without a prefix, and with `xmlns=\"\"`".to_owned(),
            None => format!("declare `{declares}=\"{right}\"`"),
        };
        Finding::new(&WRONG_NAMESPACE, span, message).help(help)
    }
}
