//! What each element of an XSD file may hold (XSD part 1, appendix A).

use crate::schema::datatype::{Datatype, Facet};

/// One use of an element of XSD.
pub(super) struct Form {
    /// The element's name, after a word and a slash if it has several uses.
    pub key: &'static str,
    /// Besides `id`. One that ends in `!` is required.
    pub attributes: &'static [&'static str],
    /// After an optional `annotation`.
    pub content: &'static [Slot],
}

/// A place for children, with the keys of the forms that fit it.
#[derive(Clone, Copy)]
pub(super) struct Slot {
    pub keys: &'static [&'static str],
    pub required: bool,
    pub repeats: bool,
}

const fn optional(keys: &'static [&'static str]) -> Slot {
    Slot { keys, required: false, repeats: false }
}

const fn one(keys: &'static [&'static str]) -> Slot {
    Slot { keys, required: true, repeats: false }
}

const fn many(keys: &'static [&'static str]) -> Slot {
    Slot { keys, required: false, repeats: true }
}

const fn form(key: &'static str, attributes: &'static [&'static str], content: &'static [Slot]) -> Form {
    Form { key, attributes, content }
}

pub(super) const ANNOTATION: Slot = optional(&["annotation"]);
const SIMPLE_TYPE: Slot = optional(&["simpleType"]);
const PARTICLE: Slot = optional(&["sequence", "choice", "all", "group"]);
const PARTICLES: Slot = many(&["element", "sequence", "choice", "group", "any"]);
const ATTRIBUTES: Slot = many(&["attribute", "attributeGroup"]);
const WILDCARD: Slot = optional(&["anyAttribute"]);
const DERIVATION: &[Slot] = &[one(&["restriction", "list", "union"])];
const IN_ELEMENT: &[Slot] = &[optional(&["simpleType", "complexType"]), many(&["unique", "key", "keyref"])];
const IN_COMPLEX_TYPE: &[Slot] =
    &[optional(&["sequence", "choice", "all", "group", "simpleContent", "complexContent"]), ATTRIBUTES, WILDCARD];
const IN_CONSTRAINT: &[Slot] = &[one(&["selector"]), Slot { keys: &["field"], required: true, repeats: true }];
const FACETS: Slot = many(&[
    "enumeration",
    "pattern",
    "minInclusive",
    "maxInclusive",
    "minExclusive",
    "maxExclusive",
    "length",
    "minLength",
    "maxLength",
    "totalDigits",
    "fractionDigits",
    "whiteSpace",
]);
const OCCURS: &[&str] = &["minOccurs", "maxOccurs"];

pub(super) static SCHEMA: Form = form(
    "schema",
    &["targetNamespace", "version", "elementFormDefault", "attributeFormDefault", "blockDefault", "finalDefault"],
    &[
        many(&["include", "import", "redefine", "annotation"]),
        many(&[
            "top/element",
            "top/complexType",
            "top/simpleType",
            "top/attribute",
            "top/group",
            "top/attributeGroup",
            "notation",
            "annotation",
        ]),
    ],
);

/// All facets but `enumeration` and `pattern`.
static FACET: Form = form("facet", &["value!", "fixed"], &[]);

static FORMS: &[Form] = &[
    form(
        "element",
        &["name!", "type", "minOccurs", "maxOccurs", "default", "fixed", "nillable", "block", "form"],
        IN_ELEMENT,
    ),
    form("ref/element", &["ref!", "minOccurs", "maxOccurs"], &[]),
    form(
        "top/element",
        &["name!", "type", "substitutionGroup", "default", "fixed", "nillable", "abstract", "block", "final"],
        IN_ELEMENT,
    ),
    form("attribute", &["name!", "type", "use", "default", "fixed", "form"], &[SIMPLE_TYPE]),
    form("ref/attribute", &["ref!", "use", "default", "fixed"], &[]),
    form("top/attribute", &["name!", "type", "default", "fixed"], &[SIMPLE_TYPE]),
    form("enumeration", &["value!"], &[]),
    form("pattern", &["value!"], &[]),
    form("sequence", OCCURS, &[PARTICLES]),
    form("choice", OCCURS, &[PARTICLES]),
    form("all", OCCURS, &[many(&["element"])]),
    form("group", &["ref!", "minOccurs", "maxOccurs"], &[]),
    form("top/group", &["name!"], &[one(&["named/sequence", "named/choice", "named/all"])]),
    form("named/sequence", &[], &[PARTICLES]),
    form("named/choice", &[], &[PARTICLES]),
    form("named/all", &[], &[many(&["element"])]),
    form("attributeGroup", &["ref!"], &[]),
    form("top/attributeGroup", &["name!"], &[ATTRIBUTES, WILDCARD]),
    form("any", &["namespace", "processContents", "minOccurs", "maxOccurs"], &[]),
    form("anyAttribute", &["namespace", "processContents"], &[]),
    form("complexType", &["mixed"], IN_COMPLEX_TYPE),
    form("top/complexType", &["name!", "mixed", "abstract", "block", "final"], IN_COMPLEX_TYPE),
    form("simpleContent", &[], &[one(&["simple/extension", "simple/restriction"])]),
    form("simple/extension", &["base!"], &[ATTRIBUTES, WILDCARD]),
    form("simple/restriction", &["base!"], &[SIMPLE_TYPE, FACETS, ATTRIBUTES, WILDCARD]),
    form("complexContent", &["mixed"], &[one(&["complex/extension", "complex/restriction"])]),
    form("complex/extension", &["base!"], &[PARTICLE, ATTRIBUTES, WILDCARD]),
    form("complex/restriction", &["base!"], &[PARTICLE, ATTRIBUTES, WILDCARD]),
    form("simpleType", &[], DERIVATION),
    form("top/simpleType", &["name!", "final"], DERIVATION),
    form("restriction", &["base"], &[SIMPLE_TYPE, FACETS]),
    form("list", &["itemType"], &[SIMPLE_TYPE]),
    form("union", &["memberTypes"], &[many(&["simpleType"])]),
    form("unique", &["name!"], IN_CONSTRAINT),
    form("key", &["name!"], IN_CONSTRAINT),
    form("keyref", &["name!", "refer!"], IN_CONSTRAINT),
    form("selector", &["xpath!"], &[]),
    form("field", &["xpath!"], &[]),
    form("include", &["schemaLocation!"], &[]),
    form("import", &["namespace", "schemaLocation"], &[]),
    form(
        "redefine",
        &["schemaLocation!"],
        &[many(&["top/complexType", "top/simpleType", "top/group", "top/attributeGroup", "annotation"])],
    ),
    form("notation", &["name!", "public", "system"], &[]),
    form("annotation", &[], &[many(&["documentation", "appinfo"])]),
    form("documentation", &["source"], &[]),
    form("appinfo", &["source"], &[]),
];

pub(super) const ELEMENTS_OF_1_1: [&str; 7] =
    ["assert", "assertion", "alternative", "openContent", "defaultOpenContent", "override", "explicitTimezone"];
pub(super) const ATTRIBUTES_OF_1_1: [&str; 6] =
    ["notNamespace", "notQName", "defaultAttributes", "defaultAttributesApply", "xpathDefaultNamespace", "inheritable"];

impl Form {
    /// The form of an element that fits a slot by `key`.
    pub fn find(key: &str, has_ref: bool) -> &'static Self {
        let key = match key {
            "element" if has_ref => "ref/element",
            "attribute" if has_ref => "ref/attribute",
            _ => key,
        };
        FORMS.iter().find(|form| form.key == key).unwrap_or(&FACET)
    }
}

/// The name of the element in the key of a form.
pub(super) fn element_name(key: &str) -> &str {
    key.bytes().position(|byte| byte == b'/').map_or(key, |slash| &key[slash + 1..])
}

/// What an attribute may hold, unless it is any text.
pub(super) fn datatype(form: &Form, attribute: &str) -> Option<Datatype> {
    let all_or = |words: &[&str]| {
        let list = Datatype::list(Datatype::one_of(words.iter().copied())).ok()?;
        Datatype::union(vec![Datatype::one_of(["#all"]), list]).ok()
    };
    match (attribute, element_name(form.key)) {
        ("id" | "name", _) => Datatype::builtin("NCName"),
        ("type" | "ref" | "base" | "itemType" | "substitutionGroup" | "refer", _) => Datatype::builtin("QName"),
        ("memberTypes", _) => Datatype::list(Datatype::builtin("QName")?).ok(),
        ("mixed" | "abstract" | "nillable", _) | ("fixed", "facet") => Datatype::builtin("boolean"),
        ("minOccurs", _) => Datatype::builtin("nonNegativeInteger"),
        ("maxOccurs", _) => {
            Datatype::union(vec![Datatype::builtin("nonNegativeInteger")?, Datatype::one_of(["unbounded"])]).ok()
        }
        ("use", _) => Some(Datatype::one_of(["optional", "required", "prohibited"])),
        ("form" | "elementFormDefault" | "attributeFormDefault", _) => {
            Some(Datatype::one_of(["qualified", "unqualified"]))
        }
        ("processContents", _) => Some(Datatype::one_of(["strict", "lax", "skip"])),
        ("blockDefault", _) | ("block", "element") => all_or(&["extension", "restriction", "substitution"]),
        ("finalDefault", _) => all_or(&["extension", "restriction", "list", "union"]),
        ("final", "simpleType") => all_or(&["restriction", "list", "union"]),
        ("block" | "final", _) => all_or(&["extension", "restriction"]),
        ("targetNamespace", _) | ("namespace", "import") => {
            Datatype::token().restrict(&[Facet::new("minLength", "1", &())]).ok()
        }
        ("namespace", _) => {
            let item = vec![Datatype::one_of(["##targetNamespace", "##local"]), Datatype::builtin("anyURI")?];
            let list = Datatype::list(Datatype::union(item).ok()?).ok()?;
            Datatype::union(vec![Datatype::one_of(["##any", "##other"]), list]).ok()
        }
        _ => None,
    }
}
