//! The root's `version`, and which version a document could have without further errors.

use super::history::{ABANDONED, INVALID_SPACE, NEWER_THAN_VERSION, OLD_NAMESPACE};
use super::text::consistency::TEXT_MISMATCH;
use super::text::offsets::{OFFSET_WITHOUT_TEXT, WRONG_OFFSET};
use crate::diagnostic::wording::{listed, quoted};
use crate::diagnostic::{Cause, Finding, Fix, Rule, Severity, Span, rules};
use crate::formats::Job;
use crate::formats::folia::model::declarations::Declarations;
use crate::formats::folia::model::inventory::{Element, Family};
use crate::formats::folia::model::tag::Tag;
use crate::formats::folia::model::version::{LATEST, Release, Version, shown};
use crate::schema::MISSING_ATTRIBUTE;

rules! {
    /// The root's `version` is not a version number.
    ///
    /// The version decides which rules apply, so it must be whole numbers joined by dots: `version="2.5.3"`. Until it
    /// is mended, the document is held only to the rules that all versions share.
    INVALID_VERSION = "folia::invalid-version", Error;

    /// The document is of a newer FoLiA than annolint knows.
    ///
    /// annolint knows FoLiA up to 2.5, and holds a document with `version="2.7"` to the rules of 2.5. What is new in
    /// that version is then reported as unknown, and its new rules are not checked. Correct the number if it is
    /// mistyped, or get a newer annolint.
    UNKNOWN_VERSION = "folia::unknown-version", Warning;
}

/// How a document lacks a usable version.
#[derive(Clone, Copy)]
enum Lack {
    /// The root, whose name this is, has no such attribute.
    Attribute(Span),
    /// What is written between the quotes is no number.
    Number(Span),
}

#[derive(Default)]
pub(crate) struct Versions {
    pub version: Version,
    lack: Option<Lack>,
}

/// What keeps a document from having a later version.
struct Obstacles {
    /// Before 1.0.
    follows_2014: bool,
    /// Before 1.5.
    has_text_faults: bool,
    /// Before 2.0: the declarations that it lacks, or that lack a set.
    undeclared: Vec<&'static str>,
}

impl Versions {
    pub fn read(root: &Tag<'_>, job: &mut Job<'_>) -> Self {
        let Some(attribute) = root.source.attribute("", "version") else {
            return Self {
                lack: (!root.misspells("version")).then(|| Lack::Attribute(root.name_span())),
                ..Self::default()
            };
        };
        let value = attribute.value();
        let Some(version) = Version::parse(value.as_str()) else {
            let (span, message) = match value.as_str() {
                "" => (attribute.span(), "the `version` is empty".into()),
                text => (value.span(), format!("the `version` {} is not a version number", quoted(text))),
            };
            job.report(
                Finding::new(&INVALID_VERSION, span, message).help("give the version that the document follows"),
            );
            return Self { lack: Some(Lack::Number(value.span())), ..Self::default() };
        };
        if version.is_from_the_future() {
            let message =
                format!("the document is of FoLiA {version}, but annolint knows only up to {}", shown(LATEST));
            let help =
                "it was checked by the older rules; correct the number if it is mistyped, or get a newer annolint";
            job.report(Finding::new(&UNKNOWN_VERSION, value.span(), message).help(help));
        }
        Self { version, lack: None }
    }

    /// Says which version to write, or what a later one would ask for. `used` are the elements that the document has,
    /// each with the release that brought its name.
    pub fn advise(&self, used: &[(Element, Release)], declarations: &Declarations, job: &mut Job<'_>) {
        let newest = used.iter().map(|&(_, since)| since).max().unwrap_or_default();
        if self.lack.is_none() && !self.version.is_before(newest) {
            return;
        }
        let obstacles = Obstacles::find(used, declarations, job);
        let is_enough = newest < [2, 0, 0] || obstacles.between(Version::default(), LATEST).is_empty();
        let file = job.file().clone();
        for finding in job.findings_mut().iter_mut().filter(|finding| finding.file.as_ref() == Some(&file)) {
            match self.lack {
                Some(Lack::Attribute(root))
                    if *finding.rule == MISSING_ATTRIBUTE
                        && finding.span == Some(root)
                        && finding.message.ends_with("attribute `version`") =>
                {
                    let (version, rest) = obstacles.best_version(newest);
                    let attribute = format!("version=\"{version}\"");
                    finding.help = Some(format!("add `{attribute}`{rest}"));
                    finding.fix = is_enough.then(|| {
                        Fix::guess(format!("Add `{attribute}`"), Span::at(root.end, 0), format!(" {attribute}"))
                    });
                }
                Some(Lack::Number(span)) if *finding.rule == INVALID_VERSION => {
                    let (version, rest) = obstacles.best_version(newest);
                    finding.help = Some(format!("write `version=\"{version}\"`{rest}"));
                    finding.fix = is_enough.then(|| Fix::guess(format!("Change to `{version}`"), span, version));
                }
                None if *finding.rule == NEWER_THAN_VERSION => {
                    if let Some(help) = &mut finding.help {
                        help.push_str(&obstacles.between(self.version, newest));
                    }
                    let (newest, version) = (shown(newest), self.version);
                    let cause = Cause::in_corpus(format!("{} {newest} {version}", NEWER_THAN_VERSION.code()));
                    finding.cause = Some(
                        cause.named(format!("this is FoLiA {newest} content under `version=\"{version}\"`")).into(),
                    );
                }
                _ => {}
            }
        }
    }
}

impl Obstacles {
    fn find(used: &[(Element, Release)], declarations: &Declarations, job: &mut Job<'_>) -> Self {
        let mut undeclared = Vec::new();
        for &(element, _) in used.iter().filter(|(element, _)| element.family() != Family::Layer) {
            let Some(kind) = element.annotation_type() else { continue };
            let is_declared = declarations.of_type(kind).any(|it| !(element.needs_class() && it.set.is_empty()));
            if !is_declared && !undeclared.contains(&kind.declaration()) {
                undeclared.push(kind.declaration());
            }
        }
        let findings = job.findings_mut();
        let warns_of =
            |rules: &[&Rule]| findings.iter().any(|it| it.severity == Severity::Warning && rules.contains(&it.rule));
        Self {
            follows_2014: warns_of(&[&ABANDONED, &INVALID_SPACE, &OLD_NAMESPACE]),
            has_text_faults: warns_of(&[&TEXT_MISMATCH, &WRONG_OFFSET, &OFFSET_WITHOUT_TEXT]),
            undeclared,
        }
    }

    /// The latest version that adds no errors, unless the `newest` name in use calls for a later one; and the rest
    /// of the sentence that recommends it.
    fn best_version(&self, newest: Release) -> (String, String) {
        let (release, why) = match self {
            _ if newest >= [2, 0, 0] => (LATEST, self.between(Version::default(), LATEST)),
            Self { follows_2014: true, .. } => {
                ([0, 10, 1], ", since the document has what only that version allows".into())
            }
            Self { has_text_faults: true, .. } => ([1, 4, 0], "; from 1.5 its text faults would be errors".into()),
            Self { undeclared, .. } if undeclared.is_empty() => (LATEST, String::new()),
            Self { undeclared, .. } => {
                ([1, 5, 0], format!("; from 2.0 it would have to declare {}", listed(undeclared, "and")))
            }
        };
        (shown(release), why)
    }

    /// Sentences on what else must change if the version is raised from `old` to `new`.
    fn between(&self, old: Version, new: Release) -> String {
        let passes = |release: Release| !old.is_at_least(release) && new >= release;
        let mut text = String::new();
        if passes([2, 0, 0]) && !self.undeclared.is_empty() {
            text += &format!(". From 2.0 the document must also declare {}", listed(&self.undeclared, "and"));
        }
        if passes([1, 5, 0]) && self.has_text_faults {
            text += ". From 1.5 its text faults are errors, so mend those first";
        }
        if passes([1, 0, 0]) && self.follows_2014 {
            text += ". From 1.0 what it has of the specification of 2014 is an error, so mend that first";
        }
        text
    }
}
