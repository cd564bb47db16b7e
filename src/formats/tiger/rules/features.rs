//! Holds the attributes of nodes and edges to the declarations in force (6.4, 7.1, 7.2, 7.4, 7.6).

use std::sync::Arc;

use hashbrown::{HashMap, HashSet};

use super::ids::plain_id;
use crate::diagnostic::wording::{Suggestions, grouped, listed, nearest, quoted};
use crate::diagnostic::{Cause, Finding, Rule, rules};
use crate::formats::tiger::model::declarations::{Declaration, Domain, EDGE_LABEL, SECONDARY_EDGE_LABEL, Scope, Slot};
use crate::formats::tiger::model::dialect::Dialect;
use crate::formats::{Job, suggestions};
use crate::xml::{Attribute, Id, StartTag};

rules! {
    /// A feature is used on a kind of element that it is not declared for.
    ///
    /// `domain` limits a feature to terminals, nonterminals or edges (clause 7.2), and `type` to those of one type
    /// (clause 7.6). An element without `type` has the type `t`, `nt` or `edge`. With only
    /// `<feature name="cat" domain="nt"/>`, `<t cat="NP"/>` is wrong. Remove the attribute, or correct or add a
    /// declaration.
    OUTSIDE_DOMAIN = "tiger::feature-outside-domain", Error;

    /// A feature, a label or a type has a value that its declaration does not list.
    ///
    /// A `feature` with `value` children allows only those (clause 7.4); so do `edgelabel` and `secedgelabel` in
    /// TIGER-XML, and `<feature name="type">` for the types that are written out (clause 7.6). Correct the value, or
    /// add a `<value name="…"/>` for it.
    VALUE_NOT_DECLARED = "tiger::value-not-declared", Error;

    /// A feature is used but not declared.
    ///
    /// The standard only recommends declaring features (clause 7.2), but the values of an undeclared one cannot be
    /// checked, a misspelt name goes unnoticed, and the tiger2 library refuses the file. Each name is reported once a
    /// file. Add `<feature name="…" domain="…"/>` to the `annotation` in the head, or correct the name.
    UNDECLARED_FEATURE = "tiger::undeclared-feature", Warning;

    /// A type has features declared for it, but is not in the list of types.
    ///
    /// `<feature name="type" domain="edge">` lists the types of edges (clause 7.6). The authors of tiger2 use `prim`
    /// without listing it, having declared `<feature name="label" type="prim">`, so this is no error. Each type is
    /// reported once a file. Add it to the list.
    UNLISTED_TYPE = "tiger::unlisted-type", Warning;

    /// A node of a TIGER-XML corpus lacks a declared feature.
    ///
    /// TIGERSearch expects every node to have each feature of its domain; `--` is the usual value where none applies.
    /// ISOTiger and tiger2 have no such rule. Add the attribute, or remove the declaration.
    MISSING_FEATURE = "tiger::missing-feature", Warning;

    /// A reserved name is used or declared as an annotation.
    ///
    /// `word` and `corresp` on terminals, `target` on edges, `domain` on features and `type` have fixed meanings,
    /// and cannot be overridden (clause 7.1). So `<nt word="NP">` and `<t domain="law">` are wrong. In tiger2 every
    /// name in the tiger2 namespace is reserved. Give the annotation another name.
    RESERVED_NAME = "tiger::reserved-name", Error;
}

/// How many different wrong values get a suggestion. More than that are no slips of the pen.
const SUGGESTIONS: usize = 500;
/// The most features that one node is said to lack, so that many nodes under a long head stay linear.
const MISSING: usize = 20;

/// An attribute, with the number of the name that it is declared under.
type Used<'a> = (Id, Attribute<'a>);

/// A node or an edge.
#[derive(Clone, Copy)]
pub(crate) struct Carrier<'a> {
    pub tag: StartTag<'a>,
    pub domain: Domain,
    /// Its `type`, if that is written. It is looked up only if some declaration names a type.
    pub written_type: Option<Attribute<'a>>,
    /// The number of its type, if some declaration names that.
    pub type_name: Option<Id>,
    /// Whether its name, type or text is in doubt, so that a feature may be wrong for that reason alone.
    pub is_doubtful: bool,
}

/// The values that one list lacks. They tend to recur, and each is worded once.
struct Strangers {
    suggestions: Arc<Suggestions>,
    /// As yet without their places.
    findings: HashMap<String, Finding>,
}

/// What one file's check of features remembers.
pub(crate) struct Features {
    dialect: Dialect,
    /// By the number of a name: whether it has been reported as undeclared.
    is_reported: Vec<bool>,
    /// How many are.
    undeclared: usize,
    unlisted_types: HashSet<(Domain, Box<str>)>,
    /// For terminals and nonterminals of TIGER-XML, the features that each must have.
    expected: [Vec<Id>; 2],
    /// By name, domain and type.
    faults: HashMap<(Id, Domain, Option<Id>), Strangers>,
    /// The latest declaration in force when `faults` were found.
    faults_scope: Option<Arc<Declaration>>,
}

impl Features {
    pub fn new(dialect: Dialect) -> Self {
        let (is_reported, unlisted_types, expected, faults, faults_scope) = Default::default();
        Self { dialect, is_reported, undeclared: 0, unlisted_types, expected, faults, faults_scope }
    }

    #[inline(always)]
    pub fn check(&mut self, used: Used<'_>, on: &Carrier<'_>, scope: &Scope, job: &mut Job<'_>) {
        let (name, attribute) = used;
        if !scope.untyped(name, on.domain).allows(attribute.as_str()) {
            self.check_closely(used, on, scope, job);
        }
    }

    #[inline(never)]
    fn check_closely(&mut self, used: Used<'_>, on: &Carrier<'_>, scope: &Scope, job: &mut Job<'_>) {
        let (name, attribute) = used;
        if scope.declarations_of(name).is_empty() {
            if self.is_reported.len() <= name.index() {
                self.is_reported.resize(name.index() + 1, false);
            }
            if !scope.is_partial && !std::mem::replace(&mut self.is_reported[name.index()], true) {
                self.undeclared += 1;
                job.report(undeclared(used, on, scope, self.dialect, self.undeclared <= SUGGESTIONS));
            }
        } else if scope.fitting(name, on.domain, on.type_name).next().is_some() {
            self.check_value(used, on, scope, job);
        } else if !scope.is_partial && !on.is_doubtful && job.wants(&OUTSIDE_DOMAIN) {
            job.report(outside_domain(attribute, on, scope.declarations_of(name)));
        }
    }

    /// Holds an attribute that needs no declaration to its list of values, if it has one. Says whether it passes.
    #[inline]
    pub fn check_value(&mut self, used: Used<'_>, on: &Carrier<'_>, scope: &Scope, job: &mut Job<'_>) -> bool {
        let (name, attribute) = used;
        let passes = scope.declarations_of(name).is_empty() || is_allowed(name, attribute.as_str(), on, scope);
        if !passes && !on.is_doubtful {
            self.report_value(used, on, scope, job);
        }
        passes
    }

    /// Says whether a written type is one that the corpus knows.
    pub fn check_type(&mut self, used: Used<'_>, on: &Carrier<'_>, scope: &Scope, job: &mut Job<'_>) -> bool {
        let (name, written) = used;
        let text = written.as_str();
        if text == on.domain.element() || is_allowed(name, text, on, scope) {
            return true;
        }
        if !scope.has_features_for(on.domain, text) {
            return self.check_value(used, on, scope, job);
        }
        if self.unlisted_types.insert((on.domain, text.into())) {
            let message =
                format!("the type {} is not among the declared types of {}", quoted(text), on.domain.plural());
            let finding = Finding::new(&UNLISTED_TYPE, written.value().span(), message)
                .label("features are declared for it, but it is not listed")
                .help("add a `value` for it to the feature `type`");
            let finding = finding.cause(shared(&UNLISTED_TYPE, &[on.domain.element(), text]));
            job.report(with_lists(finding, scope.fitting(name, on.domain, on.type_name), "the types are listed here"));
        }
        true
    }

    #[cold]
    fn report_value(&mut self, used: Used<'_>, on: &Carrier<'_>, scope: &Scope, job: &mut Job<'_>) {
        if !job.wants(&VALUE_NOT_DECLARED) {
            return;
        }
        let (name, attribute) = used;
        let latest = scope.in_force().last();
        if latest.map(Arc::as_ptr) != self.faults_scope.as_ref().map(Arc::as_ptr) {
            (self.faults, self.faults_scope) = (HashMap::new(), latest.cloned());
        }
        let (value, slots) = (attribute.as_str(), scope.fitting(name, on.domain, on.type_name));
        let values = || slots.clone().flat_map(Slot::values);
        let Strangers { suggestions, findings } = (self.faults.entry((name, on.domain, on.type_name)))
            .or_insert_with(|| Strangers { suggestions: suggestions::shared(values(), job), findings: HashMap::new() });
        let suggests = findings.len() < SUGGESTIONS;
        let finding = findings.entry_ref(value).or_insert_with(|| {
            let meant = suggests.then(|| suggestions.nearest(value, values())).flatten();
            value_not_declared(scope.text_of(name), value, slots.clone(), meant)
        });
        job.report(finding.again_at(attribute.value().span()));
    }

    /// Notes the features that every node of a TIGER-XML corpus must have.
    pub fn expect_declared(&mut self, scope: &mut Scope) {
        self.expected = Default::default();
        for declaration in scope.in_force().to_vec().iter().filter(|declaration| declaration.domains != Domain::ALL) {
            let name = scope.name(&declaration.name);
            for &domain in declaration.domains {
                self.expected.get_mut(domain as usize).into_iter().for_each(|names| names.push(name));
            }
        }
        for names in &mut self.expected {
            names.sort_unstable();
            names.dedup();
        }
    }

    /// `present` holds the names of a node's features.
    #[inline]
    pub fn check_complete(&mut self, present: &mut [Id], on: &Carrier<'_>, scope: &Scope, job: &mut Job<'_>) {
        let Some(expected) = self.expected.get(on.domain as usize) else { return };
        present.sort_unstable();
        let is_missing = |name: &Id| present.binary_search(name).is_err();
        if *present != **expected && expected.iter().any(is_missing) && job.wants(&MISSING_FEATURE) {
            report_missing(expected.iter().copied().filter(is_missing), on, scope, job);
        }
    }
}

#[cold]
fn report_missing(missing: impl Iterator<Item = Id>, on: &Carrier<'_>, scope: &Scope, job: &mut Job<'_>) {
    // An attribute that is not declared may be the misspelling of a missing one, and is reported as that.
    let undeclared = |attribute: &Attribute<'_>| !scope.is_declared(attribute.qname().written());
    let strangers: Vec<&str> = on.tag.attributes().filter(undeclared).map(|it| it.qname().written()).collect();
    let is_misspelt =
        |name| strangers.iter().take(MISSING).any(|&written| written != "id" && nearest(written, [name]).is_some());
    for name in missing.take(MISSING).filter(|&name| !is_misspelt(scope.text_of(name))) {
        let cause = shared(&MISSING_FEATURE, &[on.domain.element(), scope.text_of(name)]).named(format!(
            "{{count}} {} lack the declared feature {}",
            on.domain.plural(),
            quoted(scope.text_of(name))
        ));
        let message = format!("this node lacks the declared feature {}", quoted(scope.text_of(name)));
        let finding = Finding::new(&MISSING_FEATURE, on.tag.name_span(), message)
            .cause(cause)
            .formerly(&MISSING_FEATURE)
            .help("TIGERSearch expects it on every such node; write `--` where no value applies");
        job.report(with_lists(finding, [scope.untyped(name, on.domain)].into_iter(), "declared here"));
    }
}

/// The cause of all findings of `rule` about the same thing, in any file: one change to a head or to a converter.
fn shared(rule: &Rule, about: &[&str]) -> Cause {
    Cause::in_corpus(format!("{} {}", rule.code(), about.join(" ")))
}

/// Whether no list of values fits, or one that fits has the value.
#[inline]
fn is_allowed(name: Id, value: &str, on: &Carrier<'_>, scope: &Scope) -> bool {
    let mut slots = scope.fitting(name, on.domain, on.type_name).peekable();
    slots.peek().is_none() || slots.any(|slot| slot.allows(value))
}

fn with_lists<'a>(finding: Finding, slots: impl Iterator<Item = &'a Slot>, message: &str) -> Finding {
    let declarations = slots.flat_map(|slot| slot.declarations.iter().rev().take(2));
    declarations
        .fold(finding, |finding, declaration| finding.related_in(&declaration.file, declaration.name_span, message))
}

fn value_not_declared<'a>(
    name: &str,
    value: &str,
    slots: impl Iterator<Item = &'a Slot> + Clone,
    meant: Option<&str>,
) -> Finding {
    let what = match name {
        EDGE_LABEL => "a declared edge label".to_owned(),
        SECONDARY_EDGE_LABEL => "a declared label of secondary edges".to_owned(),
        _ => format!("a declared value of {}", quoted(name)),
    };
    let values = || slots.clone().flat_map(Slot::values);
    let help = match (meant, values().nth(8)) {
        (None, None) => format!("write {}, or add a `value` to the declaration", listed(values(), "or")),
        _ => "correct the value, or add a `value` for it to the declaration".to_owned(),
    };
    let mut lists = slots.clone().flat_map(|slot| &slot.declarations).map(|declaration| declaration.values.len());
    let label = match (lists.next(), lists.next()) {
        (Some(1), None) => "differs from the only value".to_owned(),
        (Some(count), None) => format!("not among the {} values", grouped(count)),
        _ => "in none of the lists".to_owned(),
    };
    let finding = Finding::new(&VALUE_NOT_DECLARED, Default::default(), format!("{} is not {what}", quoted(value)));
    let mut finding = with_lists(finding.label(label).help(help), slots.clone(), "the values are declared here");
    // The slip may as well be in the declaration.
    let mut declarations = slots.clone().flat_map(|slot| slot.declarations.iter().rev());
    if let Some((file, &span)) =
        meant.and_then(|meant| declarations.find_map(|it| Some((&it.file, it.values.get(meant)?))))
    {
        finding = finding.related_in(file, span, "the nearest value");
    }
    finding.did_you_mean(meant).cause(shared(&VALUE_NOT_DECLARED, &[name, value]))
}

#[cold]
fn undeclared(
    (name, attribute): Used<'_>,
    on: &Carrier<'_>,
    scope: &Scope,
    dialect: Dialect,
    may_search: bool,
) -> Finding {
    let (text, domain) = (scope.text_of(name), on.domain.element());
    let cause = if text == "id" { plain_id() } else { shared(&UNDECLARED_FEATURE, &[text]) };
    let finding = |message: String| {
        Finding::new(&UNDECLARED_FEATURE, attribute.name_span(), message).label("first used here").cause(cause)
    };
    let help = match (text, dialect) {
        (EDGE_LABEL | SECONDARY_EDGE_LABEL, _) => {
            let edges = if text == EDGE_LABEL { "edges" } else { "secondary edges" };
            return finding(format!("the labels of {edges} are not declared"))
                .help(format!("list them in `{text}` in the head's `annotation`"));
        }
        (_, Dialect::TigerXml) if on.domain == Domain::Edge => {
            "an edge of TIGER-XML has only `idref` and `label`".to_owned()
        }
        ("id", _) => format!("an id is written `xml:id` in {}", dialect.title()),
        ("type" | "corresp" | "target", Dialect::Tiger2) => {
            format!("the reserved attribute is written `tiger2:{text}`")
        }
        _ => {
            let domain = if dialect == Dialect::TigerXml { domain.to_uppercase() } else { domain.to_owned() };
            format!(
                "add {} to the head's `annotation`",
                quoted(&format!("<feature name=\"{text}\" domain=\"{domain}\"/>"))
            )
        }
    };
    let searched = scope.in_force().iter().take(if may_search { 1_000 } else { 0 });
    let fitting = searched.filter(|declaration| declaration.domains.contains(&on.domain));
    let built_in = ["word", "label"].into_iter().filter(|&name| match name {
        "word" => on.domain == Domain::Terminal,
        _ => on.domain == Domain::Edge && dialect == Dialect::TigerXml,
    });
    let meant = nearest(text, fitting.map(|declaration| &*declaration.name).chain(built_in));
    let help = if meant.is_some() { format!("if not, {help}") } else { help };
    finding(format!("the feature {} is not declared", quoted(text))).help(help).did_you_mean(meant)
}

#[cold]
fn outside_domain(attribute: Attribute<'_>, on: &Carrier<'_>, declarations: &[Arc<Declaration>]) -> Finding {
    let name = quoted(attribute.qname().written());
    let shown = || declarations.iter().take(4);
    let is_by_type = shown().any(|declaration| declaration.domains.contains(&on.domain));
    let own_type = quoted(on.written_type.map_or(on.domain.element(), Attribute::as_str));
    let of_type = if is_by_type { format!(" of type {own_type}") } else { String::new() };
    let message = format!("the feature {name} is not declared for {}{of_type}", on.domain.plural());
    let mut finding = Finding::new(&OUTSIDE_DOMAIN, attribute.name_span(), message)
        .label(format!("on {}{of_type}", on.domain.singular()))
        .cause(shared(&OUTSIDE_DOMAIN, &[attribute.qname().written(), &format!("{}{of_type}", on.domain.element())]));
    for declaration in shown() {
        let domains: Vec<_> = declaration.domains.iter().map(|domain| domain.plural()).collect();
        let (span, only) = match &declaration.only_type {
            Some(only_type) if declaration.domains.contains(&on.domain) => {
                (declaration.type_span, format!("the type {}", quoted(only_type)))
            }
            _ => (declaration.domain_span, domains.join(" and ")),
        };
        finding = finding.related_in(
            &declaration.file,
            span.unwrap_or(declaration.name_span),
            format!("declared for {only}"),
        );
    }
    finding.help(match (is_by_type, on.written_type) {
        (true, None) => {
            format!("an element without `type` has the type {own_type}; give it a type, or declare {name} for that one")
        }
        (true, Some(_)) => format!("correct the element's type, or declare {name} for this type too"),
        (false, _) => format!("declare {name} for {} too, or remove the attribute", on.domain.plural()),
    })
}

#[cold]
pub(crate) fn reserved(attribute: Attribute<'_>, on: &Carrier<'_>) -> Finding {
    let message = format!(
        "{} is a reserved name, and means nothing on {}",
        quoted(attribute.qname().written()),
        on.domain.singular()
    );
    Finding::new(&RESERVED_NAME, attribute.name_span(), message)
        .label("cannot be used as an annotation")
        .help("give the annotation another name, or remove the attribute")
        .cause(reserved_cause(attribute.qname().written()))
}

/// That of the declaration of a reserved name, and of its uses.
pub(super) fn reserved_cause(name: &str) -> Cause {
    shared(&RESERVED_NAME, &[name])
}
