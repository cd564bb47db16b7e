//! Names and values from another time than the document's version, and XML from outside FoLiA.

use hashbrown::HashSet;

use crate::diagnostic::wording::{nearest, quoted};
use crate::diagnostic::{Finding, Fix, Span, rules};
use crate::formats::Job;
use crate::formats::folia::model::inventory::{AnnotationType, Currency, Element, NAMESPACE, NAMESPACE_2014};
use crate::formats::folia::model::tag::{Key, Tag};
use crate::formats::folia::model::version::{Release, Version, shown};
use crate::xml::Value;

rules! {
    /// The namespace is spelt as in the specification of 2014.
    ///
    /// That text prints `http://ilk.uvt.nl/FoLiA`, but the schema and all libraries know only
    /// `http://ilk.uvt.nl/folia`. annolint checks the document all the same, and `--fix` corrects the spelling. It is
    /// a warning in a 0.x document, which may follow that text, and an error from 1.0.
    OLD_NAMESPACE = "folia::old-namespace", Error;

    /// The document uses something from the specification of 2014 that today's libraries cannot read.
    ///
    /// FoLiA 0.10.1 describes elements and attributes that were later renamed or dropped: `timedevent`, `distortion`,
    /// `alignedcorrections`, `phonetics`, `morphemes`, `srcoffset`, `include`, `external="yes"`, an id or annotator on a
    /// `suggestion`, and a `datetime` without seconds. They are checked, with a warning, in a 0.x document, and are
    /// errors from 1.0. Use today's name where there is one. The first use of each is reported.
    ABANDONED = "folia::abandoned", Error;

    /// An element has a name that was replaced in FoLiA 2.0.
    ///
    /// The libraries still read `alignment`, `aref`, `complexalignment` and `listitem`, but a 2.x document should
    /// write `relation`, `xref`, `spanrelation` and `item`. The first use of each is reported.
    OLD_NAME = "folia::old-name", Warning;

    /// An element is newer than the version that the document declares.
    ///
    /// Software written for `version="1.5"` does not know `hiddenw`, which came with 2.0. Raise the version, and add
    /// the declarations that the message names. This is a warning, but a `relation` before 2.0 is an error, because
    /// foliapy then takes it for a part of a `statement`. The first use of each element is reported.
    NEWER_THAN_VERSION = "folia::newer-than-version", Error;

    /// `space` is neither `yes` nor `no`.
    ///
    /// `<w space="no">` says that no space follows the word. In a 0.x document any other value is a separator of its
    /// own (FoLiA 0.10.1, section 2.10.10), and gets a warning because today's libraries refuse it.
    INVALID_SPACE = "folia::invalid-space", Error;

    /// The document has XML that FoLiA's libraries ignore and its official schema refuses.
    ///
    /// This covers elements of another namespace outside `foreign-data`, `xml:lang`, and an id on `foreign-data`.
    /// Wrap such elements in `foreign-data`, and give a language with `<lang class="eng"/>`. The first use of each name
    /// is reported.
    FOREIGN_XML = "folia::foreign-xml", Warning;
}

const IMDI_NAMESPACE: &str = "http://www.mpi.nl/IMDI/Schema/IMDI";

/// The attributes that give [`History::check_attributes`] something to do.
pub(crate) const KEYS: u32 = Key::mask(&[Key::SourceOffset, Key::Include, Key::External, Key::XmlLang]);

/// The length of `2014-01-31T12:00`.
const DATETIME_WITHOUT_SECONDS: usize = 16;

#[derive(Default)]
pub(crate) struct History {
    version: Version,
    /// Whether the root has the namespace of 2014.
    is_of_2014: bool,
    reported: HashSet<&'static str>,
    /// The elements that have occurred, each with the release that brought its name.
    pub used: Vec<(Element, Release)>,
}

#[cold]
fn check_namespace(tag: &Tag<'_>, is_allowed: bool, job: &mut Job<'_>) {
    for declaration in tag.source.declarations().filter(|declaration| declaration.as_str() == NAMESPACE_2014) {
        let span = declaration.value().span();
        let mut finding =
            Finding::new(&OLD_NAMESPACE, span, "the namespace is spelt as in 2014, which no library reads")
                .help(format!("write `{NAMESPACE}`, in lower case"));
        if !declaration.is_implied() {
            finding = finding.fix(Fix::certain("Write the namespace in lower case", span, NAMESPACE));
        }
        job.report(if is_allowed { finding.warning() } else { finding });
    }
}

impl History {
    pub fn new(root: &Tag<'_>, version: Version) -> Self {
        Self { version, is_of_2014: root.source.qname().namespace() == NAMESPACE_2014, ..Self::default() }
    }

    /// Checks any start tag. `first_use` is given for the first element of each name.
    #[inline(always)]
    pub fn check(&mut self, tag: &Tag<'_>, first_use: Option<Currency>, parent: Element, job: &mut Job<'_>) {
        if let Some(currency) = first_use.filter(|_| tag.fit.element) {
            self.check_name(tag, currency, parent, job);
        }
        if self.is_of_2014 {
            check_namespace(tag, self.allows_2014(), job);
        }
        if let Some(datetime) = tag.get(Key::Datetime)
            && datetime.as_bytes().len() == DATETIME_WITHOUT_SECONDS
            && tag.fit.content
        {
            self.datetime_without_seconds(datetime, job);
        }
    }

    /// Checks `space` on a structure element. Returns it if it is a separator of its own.
    #[inline(always)]
    pub fn check_space<'a>(&mut self, tag: &Tag<'a>, job: &mut Job<'_>) -> Option<Value<'a>> {
        let space = tag.get(Key::Space).filter(|space| !matches!(space.as_str(), "yes" | "no" | ""))?;
        self.unusual_space(space, job);
        (self.allows_2014() && space.as_str() != " ").then_some(space)
    }

    /// Whether the document may follow the specification of 2014.
    pub fn allows_2014(&self) -> bool {
        !self.version.is_at_least([1, 0, 0])
    }

    /// The first element with this name.
    #[cold]
    fn check_name(&mut self, tag: &Tag<'_>, currency: Currency, parent: Element, job: &mut Job<'_>) {
        let (name, span, version) = (tag.source.qname(), tag.name_span(), self.version);
        let declared = AnnotationType::declared_by(name.local());
        let today = declared.map_or(tag.element.tag(), |(kind, _)| kind.declaration());
        let rename = format!("write `{today}`");
        let since = tag.element.named_since(currency);
        self.used.push((tag.element, since));
        match currency {
            _ if name.is(IMDI_NAMESPACE, "METATRANSCRIPT") => {}
            _ if tag.element == Element::Foreign => {
                let message = format!("{} is not FoLiA, and stands outside `foreign-data`", quoted(name.written()));
                let help = "FoLiA's libraries drop it, and foliavalidator refuses it; wrap it in `foreign-data`";
                job.report(Finding::new(&FOREIGN_XML, span, message).help(help));
            }
            _ if version.takes_name(tag.element, currency) => {}
            Currency::Abandoned => {
                let help = if today == name.local() { "remove it; nothing has taken its place" } else { &rename };
                job.report(self.abandoned(span, &tag.quoted(), help));
            }
            Currency::Renamed => {
                let message = format!("{} is called `{today}` since FoLiA 2.0", tag.quoted());
                job.report(Finding::new(&OLD_NAME, span, message).help(rename));
            }
            Currency::Current => {
                let since = shown(since);
                let message = format!("{} came with FoLiA {since}, but the document is of {version}", tag.quoted());
                let finding = Finding::new(&NEWER_THAN_VERSION, span, message);
                let help = format!("raise the root's `version` to {since} or later");
                match (tag.element, parent) {
                    // This is the old name of `rel`, whose words the schema refuses.
                    (Element::Relation, Element::Statement) => {}
                    (Element::Relation, _) => job.report(finding.help(format!("write `alignment`, or {help}"))),
                    _ => job.report(finding.help(help).warning()),
                }
            }
        }
    }

    fn abandoned(&self, span: Span, what: &str, help: &str) -> Finding {
        if self.allows_2014() {
            let message = format!("{what} is in the specification of 2014, but today's libraries cannot read it");
            return Finding::new(&ABANDONED, span, message).help(help).warning();
        }
        let message = format!("{what} belongs to FoLiA 0.x, but the document is of {}", self.version);
        Finding::new(&ABANDONED, span, message).help(help)
    }

    #[cold]
    pub fn check_attributes(&mut self, tag: &Tag<'_>, job: &mut Job<'_>) {
        let in_one_file = "put all content in one file";
        for attribute in tag.source.attributes().filter(|it| tag.element.has_disused_attribute(it.qname().written())) {
            let (is_abandoned, what, help) = match attribute.qname().written() {
                "srcoffset" => (true, "`srcoffset`", "subtract it from the times that it applies to"),
                "include" => (true, "`include`", in_one_file),
                "external" => (true, "the attribute `external`", in_one_file),
                "xml:lang" => (false, "`xml:lang`", "give the language with a `lang` element"),
                "xml:id" if tag.element == Element::ForeignData => (false, "an id on `foreign-data`", "remove it"),
                "xml:id" => (true, "an id on `suggestion`", "remove it"),
                "annotatortype" if tag.has(Key::Annotator) => continue,
                _ => (true, "an annotator on `suggestion`", "give it on the `correction`"),
            };
            if !self.reported.insert(what) {
                continue;
            }
            job.report(if is_abandoned {
                self.abandoned(attribute.name_span(), what, help)
            } else {
                let message = format!("{what} is ignored by FoLiA's libraries, and foliavalidator refuses it");
                Finding::new(&FOREIGN_XML, attribute.name_span(), message).help(help)
            });
        }
    }

    #[cold]
    fn datetime_without_seconds(&mut self, value: Value<'_>, job: &mut Job<'_>) {
        let what = "a `datetime` without seconds";
        if self.reported.insert(what) {
            job.report(self.abandoned(value.span(), what, "add `:00`"));
        }
    }

    #[cold]
    fn unusual_space(&mut self, value: Value<'_>, job: &mut Job<'_>) {
        let text = value.as_str();
        let finding =
            Finding::new(&INVALID_SPACE, value.span(), format!("`space` is {}, not `yes` or `no`", quoted(text)));
        if !self.allows_2014() {
            let help = "write `no` if no space follows the element, and otherwise leave the attribute out";
            job.report(finding.help(help).did_you_mean(nearest(text, ["yes", "no"])));
        } else if self.reported.insert("space") {
            let help =
                "FoLiA 0.10.1 takes this as a separator, but today's libraries refuse it; make it a word of its own";
            job.report(finding.help(help).warning());
        }
    }
}
