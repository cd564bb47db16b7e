//! Reads the declarations of a head, and checks them against each other (7.1 to 7.4).

use std::sync::Arc;

use super::external::External;
use super::features::{RESERVED_NAME, reserved_cause};
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Cause, Finding, rules};
use crate::formats::Job;
use crate::formats::tiger::model::declarations::{Declaration, Domain, Reach, Scope};
use crate::formats::tiger::model::dialect::Dialect;
use crate::formats::tiger::model::names::Element;
use crate::xml::chars::is_ncname;
use crate::xml::{IdTable, StartTag};

rules! {
    /// A feature is declared twice for the same domain and type.
    ///
    /// One name may be declared for several domains or types. But two `<feature name="pos" domain="t">` in one head,
    /// or one in a subcorpus that differs from the one it inherits, leave open which list holds. annolint accepts the
    /// values of both; other tools may use only one. Merge them, or tell them apart by `domain` or `type`.
    CLASHING_DECLARATIONS = "tiger::clashing-declarations", Warning;

    /// A feature lists the same value twice.
    ///
    /// It does no harm, but the second was often meant to be another value. Remove or correct it.
    REPEATED_VALUE = "tiger::repeated-value", Warning;

    /// A feature has a name that no attribute can have.
    ///
    /// A feature is written as an attribute, so its name starts with a letter or `_`, and goes on with letters, digits,
    /// `_`, `-` and `.`. No node can have `<feature name="part of speech">`, and its values check nothing. Give it the
    /// name that the nodes use.
    UNUSABLE_NAME = "tiger::unusable-feature-name", Warning;
}

/// What a head, or a file that stands for part of one, holds.
#[derive(Default)]
pub(crate) struct Header {
    pub declarations: Vec<Declaration>,
    pub externals: Vec<External>,
    /// Whether some declarations could not be read.
    pub is_partial: bool,
}

impl Header {
    pub fn is_empty(&self) -> bool {
        self.declarations.is_empty() && self.externals.is_empty() && !self.is_partial
    }

    /// Starts a declaration, and says whether there is one. An unknown element is taken for a misspelt `feature`.
    pub fn start_feature(&mut self, element: Element, tag: StartTag<'_>, dialect: Dialect, job: &mut Job<'_>) -> bool {
        let value = |name| tag.attribute("", name).map(|attribute| attribute.value());
        let (domain, only_type) = (value("domain"), value("type").filter(|_| dialect != Dialect::TigerXml));
        let Some(reach) = Reach::of(element, |name| Some(tag.attribute("", name)?.as_str()), dialect) else {
            self.is_partial = true;
            return false;
        };
        let name = value("name").filter(|_| !matches!(element, Element::Labels { .. }));
        let declaration = Declaration {
            name: reach.name.into(),
            domains: reach.domains,
            only_type: reach.only_type.map(Box::from),
            values: IdTable::default(),
            has_lost_value: false,
            file: job.file().clone(),
            name_span: name.map_or(tag.name_span(), |name| name.span()),
            domain_span: domain.map(|domain| domain.span()),
            type_span: only_type.map(|only_type| only_type.span()),
        };
        if let Some(finding) =
            reserved(&declaration, dialect).or_else(|| unusable(&declaration).filter(|_| name.is_some()))
        {
            job.report(finding);
        }
        self.declarations.push(declaration);
        true
    }

    /// Adds a value to the latest declaration.
    pub fn add_value(&mut self, tag: StartTag<'_>, job: &mut Job<'_>) {
        let Some(declaration) = self.declarations.last_mut() else { return };
        let Some(name) = tag.attribute("", "name").map(|name| name.value()) else {
            declaration.has_lost_value = true;
            return;
        };
        if let Err(earlier) = declaration.values.insert(name.as_str(), name.span()) {
            job.report(
                Finding::new(
                    &REPEATED_VALUE,
                    name.span(),
                    format!("the value {} is listed twice", quoted(name.as_str())),
                )
                .label("listed again")
                .related(*declaration.values.value(earlier), "first listed here")
                .help("remove or correct one of the two")
                .cause(Cause::in_corpus(format!(
                    "{} {} {}",
                    REPEATED_VALUE.code(),
                    declaration.name,
                    name.as_str()
                ))),
            );
        }
    }

    /// Puts the declarations in force.
    pub fn commit(self, scope: &mut Scope, job: &mut Job<'_>) {
        scope.is_partial |= self.is_partial;
        let mut own = hashbrown::HashSet::new();
        for declaration in self.declarations.into_iter().map(Arc::new) {
            own.insert(Arc::as_ptr(&declaration));
            let Some(rival) = scope.declare(declaration.clone()) else { continue };
            let lists_the_same = rival.values.len() == declaration.values.len()
                && declaration.values.iter().all(|(_, value, _)| rival.values.find(value).is_some());
            // A domain that the schema refuses covers everything, but is not meant to.
            let is_vague = |it: &Declaration| it.domain_span.is_some() && it.domains == Domain::ALL;
            if (own.contains(&Arc::as_ptr(&rival)) || !lists_the_same) && !is_vague(&rival) && !is_vague(&declaration) {
                job.report(clash(&declaration, &rival, lists_the_same));
            }
        }
    }
}

/// 7.1: the reserved attributes cannot be overridden. A header may still list them where they have their meaning.
fn reserved(declaration: &Declaration, dialect: Dialect) -> Option<Finding> {
    let home = match (&*declaration.name, dialect) {
        ("word", Dialect::Iso | Dialect::Tiger2) | ("corresp", Dialect::Iso) => Some(Domain::Terminal),
        ("target", Dialect::Iso) => Some(Domain::Edge),
        ("domain", Dialect::Iso) => None,
        _ => return None,
    };
    let name = quoted(&declaration.name);
    let label = match home {
        Some(home) if declaration.domains.contains(&home) => return None,
        Some(home) => format!("it has a fixed meaning, on {}", home.plural()),
        None => "it has a fixed meaning".to_owned(),
    };
    let message = format!("{name} is a reserved name, and cannot be declared as a feature");
    Some(
        Finding::new(&RESERVED_NAME, declaration.name_span, message)
            .label(label)
            .help("give the feature another name")
            .cause(reserved_cause(&declaration.name)),
    )
}

fn unusable(declaration: &Declaration) -> Option<Finding> {
    let name = &*declaration.name;
    if name.splitn(2, ':').all(is_ncname) {
        return None;
    }
    let label = match name.chars().find(|c| !is_ncname(&format!("a{c}"))) {
        Some(' ') => "the name of an attribute cannot have a space".to_owned(),
        Some(stray) => format!("the name of an attribute cannot have {}", quoted(stray.encode_utf8(&mut [0; 4]))),
        None => "the name of an attribute starts with a letter or `_`".to_owned(),
    };
    Some(
        Finding::new(
            &UNUSABLE_NAME,
            declaration.name_span,
            format!("no node or edge can have the feature {}", quoted(name)),
        )
        .label(label)
        .help("give the feature the name that the nodes use")
        .cause(Cause::in_corpus(format!("{} {name}", UNUSABLE_NAME.code()))),
    )
}

fn clash(declaration: &Declaration, rival: &Declaration, lists_the_same: bool) -> Finding {
    let shared = declaration.domains.iter().find(|domain| rival.domains.contains(domain));
    let of_type = declaration.only_type.as_ref().map(|only_type| format!(" of type {}", quoted(only_type)));
    let message = format!(
        "{} is declared twice for {}{}",
        quoted(&declaration.name),
        shared.map_or("", |domain| domain.plural()),
        of_type.unwrap_or_default()
    );
    Finding::new(&CLASHING_DECLARATIONS, declaration.name_span, message)
        .in_file(&declaration.file)
        .label(if lists_the_same { "declared again" } else { "declared again, with other values" })
        .related_in(&rival.file, rival.name_span, "declared here before")
        .help("merge the two, or tell them apart by `domain` or `type`; the values of both are accepted")
        .cause(match lists_the_same {
            true => Cause::in_document(CLASHING_DECLARATIONS.code()).named("{count} features are declared twice"),
            false => Cause::in_corpus(format!("{} {}", CLASHING_DECLARATIONS.code(), declaration.name)),
        })
}
