//! `xsi:type` and `xsi:nil`, and elements that a pattern admits but their declaration refuses.

use super::Matcher;
use super::placement::UNKNOWN_ELEMENT;
use crate::diagnostic::wording::{nearest, quoted};
use crate::diagnostic::{Finding, Findings, rules};
use crate::schema::automaton::{Candidate, OpeningId};
use crate::schema::datatype::Context;
use crate::schema::grammar::{Content, Element, InstanceAttribute, Language, Refusal};
use crate::xml::chars::SPACE;
use crate::xml::{Attribute, StartTag};

rules! {
    /// An element is used whose declaration or type is abstract.
    ///
    /// In XSD, an abstract element only holds a place for the members of its substitution group, and an abstract
    /// type only for the types derived from it.
    ///
    /// Use one of those elements, or choose one of those types with `xsi:type`.
    ABSTRACT_ELEMENT = "schema::abstract-element", Error;

    /// `xsi:type` names a type that the element cannot have.
    ///
    /// The type must be defined in the XSD schema, not be abstract, and be derived from the element's own type in
    /// a way that the schema does not block. What the element holds goes unchecked, but for children that the schema
    /// knows.
    ///
    /// Correct the name and its prefix, or remove the attribute.
    XSI_TYPE = "schema::xsi-type", Error;

    /// `xsi:nil` stands on an element that cannot be nil, or is not `true` or `false`.
    ///
    /// Only an element that the XSD schema declares as `nillable`, and gives no fixed value, can be nil.
    ///
    /// Remove the attribute, and give the element its content.
    XSI_NIL = "schema::xsi-nil", Error;
}

impl Matcher<'_> {
    /// Lets a root element that names its type do without a declaration.
    pub(super) fn admit_typed_root(&mut self, tag: StartTag<'_>) {
        let mut names = tag.attributes().map(|attribute| self.names.attribute(attribute));
        if names.any(|name| self.grammar.instance_attribute(name) == Some(InstanceAttribute::Type)) {
            self.top.state = self.automaton.intern(&[self.grammar.typed_start.or(self.grammar.start)]);
        }
    }

    /// Changes `opening` to the type that the tag selects, and says whether the element is nil.
    pub(super) fn apply_instance_attributes(
        &mut self,
        tag: StartTag<'_>,
        opening: &mut OpeningId,
        findings: &mut Findings,
    ) -> bool {
        let candidates = &self.automaton.opening(*opening).candidates;
        let (Some(first), false) = (candidates.first(), self.grammar.language == Language::RelaxNg) else {
            return false;
        };
        let element = self.grammar.element(first.element);
        let (mut selected, mut nil) = (None, None);
        for attribute in tag.attributes() {
            match self.grammar.instance_attribute(self.names.attribute(attribute)) {
                Some(InstanceAttribute::Type) => selected = Some(attribute),
                Some(InstanceAttribute::Nil) => nil = Some(attribute),
                _ => {}
            }
        }
        // What a wildcard with `processContents="skip"` admits is not looked at.
        if element.name.is_wildcard() && element.types.is_empty() && element.refusal.is_none() {
            return false;
        }
        if let Some(refusal) = element.refusal.filter(|&refusal| selected.is_none() || refusal == Refusal::Abstract) {
            findings.add(refused(tag, refusal));
            if refusal != Refusal::Abstract {
                *opening = OpeningId::LAX;
                return false;
            }
        }
        if let Some(attribute) = selected {
            *opening = match self.selected_content(tag, element, attribute) {
                Ok(content) => {
                    let candidates: Vec<_> =
                        candidates.iter().map(|&candidate| Candidate { content, ..candidate }).collect();
                    self.automaton.intern_opening(&candidates)
                }
                Err(finding) => {
                    findings.add(*finding);
                    OpeningId::LAX
                }
            };
        }
        // A wildcard's stand-in is no declaration, so nothing says whether it may be nil.
        nil.filter(|_| !element.name.is_wildcard()).is_some_and(|attribute| is_nil(tag, element, attribute, findings))
    }

    fn selected_content(
        &self,
        tag: StartTag<'_>,
        element: &Element,
        attribute: Attribute<'_>,
    ) -> Result<Content, Box<Finding>> {
        let (written, symbols) = (attribute.as_str().trim_matches(SPACE), &self.grammar.symbols);
        let fault = |message: String| Finding::new(&XSI_TYPE, attribute.value().span(), message);
        let (prefix, local) = written.split_once(':').unwrap_or(("", written));
        let Some(namespace) = self.scope.namespace(prefix).or(prefix.is_empty().then_some("")) else {
            let finding = fault(format!("the prefix of the type {} is not declared", quoted(written)));
            return Err(finding.help(format!("declare `xmlns:{prefix}` for the namespace of the type")).into());
        };
        let allowed = |id| element.types.binary_search(&id).is_ok();
        let Some(id) = self.grammar.type_named(symbols.find(namespace, local)) else {
            let names = self.grammar.type_names().filter(|&(_, id)| allowed(id));
            let names: Vec<_> = names.map(|(name, _)| self.written(name, true)).collect();
            let finding =
                fault(format!("the schema has no type {}", quoted(written))).help("check the name and its prefix");
            return Err(finding
                .did_you_mean(nearest(written, names.iter().map(String::as_str)).filter(|&near| near != written))
                .into());
        };
        let message = match self.grammar.type_content(id) {
            Some(content) if allowed(id) => return Ok(content),
            Some(_) => format!("{} cannot have the type {}", quoted(tag.qname().written()), quoted(written)),
            None => format!("the type {} is abstract", quoted(written)),
        };
        Err(fault(message).help("choose a concrete type that may stand in for the element's own").into())
    }
}

fn is_nil(tag: StartTag<'_>, element: &Element, attribute: Attribute<'_>, findings: &mut Findings) -> bool {
    let value = attribute.as_str().trim_matches(SPACE);
    let is_nil = matches!(value, "true" | "1");
    if !element.nillable || (is_nil && element.fixed.is_some()) {
        let message = format!("{} cannot be nil", quoted(tag.qname().written()));
        findings.add(
            Finding::new(&XSI_NIL, attribute.name_span(), message)
                .help("remove the attribute, and give the element its content"),
        );
    } else if !is_nil && !matches!(value, "false" | "0") {
        let message =
            format!("{} must be `true` or `false`, not {}", quoted(attribute.qname().written()), quoted(value));
        findings.add(
            Finding::new(&XSI_NIL, attribute.value().span(), message).did_you_mean(nearest(value, ["true", "false"])),
        );
    }
    is_nil
}

#[cold]
fn refused(tag: StartTag<'_>, refusal: Refusal) -> Finding {
    let name = quoted(tag.qname().written());
    let (rule, message, help) = match refusal {
        Refusal::Undeclared => (
            &UNKNOWN_ELEMENT,
            format!("the schema does not declare the element {name}"),
            "correct the name, or declare the element",
        ),
        Refusal::Abstract => {
            (&ABSTRACT_ELEMENT, format!("the element {name} is abstract"), "use a member of its substitution group")
        }
        Refusal::AbstractType => (
            &ABSTRACT_ELEMENT,
            format!("the type of {name} is abstract"),
            "choose a type derived from it with `xsi:type`",
        ),
    };
    Finding::new(rule, tag.name_span(), message).help(help)
}
