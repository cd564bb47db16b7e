//! The rules on classes and subsets that a set does not have.

use std::sync::Arc;

use hashbrown::HashMap;

use super::definition::{MAIN, SetDefinition, SetType, VocabularyId};
use super::named::NamedSet;
use super::spelling::Speller;
use crate::annotation::Spanned;
use crate::diagnostic::wording::{counted, listed, quoted};
use crate::diagnostic::{Cause, Change, Finding, Rule, Span, rules};
use crate::formats::Job;

rules! {
    /// The class of an annotation or feature is not in its closed set or subset.
    ///
    /// A closed set lists every class that may be used, so `<pos class="NUON"/>` is wrong if the set has only `NOUN`
    /// and `VERB`. Names are compared exactly, capitals included. Correct the class, or add it to the set definition.
    /// Open and mixed sets allow any class, and an annotation without a class is fine under every set.
    UNKNOWN_CLASS = "folia::unknown-class", Error;

    /// A feature names a subset that the set of its annotation does not define.
    ///
    /// `<feat subset="gender" class="f"/>` needs a subset `gender` in the set definition, even if the set is open. So
    /// does an attribute that abbreviates a feature, such as `head` on `pos`. Correct the name, or add the subset.
    UNKNOWN_SUBSET = "folia::unknown-subset", Error;
}

/// The most classes that a help text lists in full.
const FEW: usize = 8;

/// From this many different unknown classes, a document that has few known ones follows another set.
const FOREIGN_TAGSET: usize = 20;
/// The most findings that are kept to be repeated.
const WORDED_LIMIT: usize = 2_000;

/// Reports the faults of one document against one set.
#[derive(Default)]
pub(super) struct Unknown {
    speller: Speller,
    /// A wrong name tends to come back many times, and is put into words once. By vocabulary; subsets are under `None`.
    worded: HashMap<(Option<usize>, Box<str>), Finding>,
    refused_classes: usize,
}

impl Unknown {
    #[cold]
    pub fn class(&mut self, set: &NamedSet, within: VocabularyId, class: Spanned<&str>, job: &mut Job<'_>) {
        self.refused_classes += 1;
        self.report(&UNKNOWN_CLASS, Some(within), class, job, |speller| {
            let (title, name) = (set.title(within), quoted(class.text));
            let owner = if within == MAIN { title } else { format!("{title} of the {}", set.title(MAIN)) };
            let cause = set.cause(&UNKNOWN_CLASS, &format!("{} {}", set[within].name, class.text));
            set.graded(unknown_class(set, within, class, speller))
                .cause(cause.named(format!("the {owner} has no class {name}, which is used {{count}} times")))
        });
    }

    #[cold]
    pub fn subset(&mut self, set: &NamedSet, subset: Spanned<&str>, job: &mut Job<'_>) {
        self.report(&UNKNOWN_SUBSET, None, subset, job, |speller| {
            let name =
                format!("the {} has no subset {}, which is used {{count}} times", set.title(MAIN), quoted(subset.text));
            set.graded(unknown_subset(set, subset, speller)).cause(set.cause(&UNKNOWN_SUBSET, subset.text).named(name))
        });
    }

    fn report(
        &mut self,
        rule: &'static Rule,
        within: Option<VocabularyId>,
        name: Spanned<&str>,
        job: &mut Job<'_>,
        word: impl FnOnce(&mut Speller) -> Finding,
    ) {
        if !job.wants(rule) {
            return;
        }
        let key = (within.map(|within| within.0), name.text.into());
        if let Some(earlier) = self.worded.get(&key) {
            return job.report(moved(earlier.clone(), name.span));
        }
        let finding = word(&mut self.speller);
        if self.worded.len() < WORDED_LIMIT {
            self.worded.insert(key, finding.clone());
        }
        job.report(finding);
    }

    /// Gives all unknown classes one cause if the document follows another set. `known` classes were found in this one.
    pub fn finish(&self, set: &NamedSet, known: usize, job: &mut Job<'_>) {
        let different = self.worded.keys().filter(|(within, _)| within.is_some()).count();
        if different < FOREIGN_TAGSET || self.refused_classes < 4 * known {
            return;
        }
        let name = format!(
            "the annotations follow another tagset than the {}: {{count}} classes are not in it",
            set.title(MAIN)
        );
        let whole: Arc<Cause> = set.cause(&UNKNOWN_CLASS, "").named(name).into();
        for cause in job.findings_mut().iter_mut().filter_map(|finding| finding.cause.as_mut()) {
            if cause.key.starts_with(&whole.key) {
                *cause = whole.clone();
            }
        }
    }
}

/// The same finding, and the same suggestion, at another place.
fn moved(mut finding: Finding, to: Span) -> Finding {
    finding.span = Some(to);
    if let Some(Change::Replace { span, .. }) = finding.fix.as_mut().and_then(|fix| fix.changes.first_mut()) {
        *span = to;
    }
    finding
}

fn unknown_class(set: &NamedSet, within: VocabularyId, class: Spanned<&str>, speller: &mut Speller) -> Finding {
    let (vocabulary, title, name) = (&set[within], set.title(within), quoted(class.text));
    let noun = if within == MAIN { "set" } else { "subset" };
    let finding = |message: String| Finding::new(&UNKNOWN_CLASS, class.span, message);
    let defined =
        |finding: Finding| finding.related_in(&set.path, vocabulary.span, format!("the {noun} is defined here"));
    if vocabulary.set_type == SetType::Empty {
        let finding = finding(format!("class {name} is not allowed, because the {title} is of the type `empty`"));
        return defined(finding.label(format!("the {noun} has no classes")).help("remove the class"));
    }
    let finding = finding(format!("class {name} is not in the closed {title}")).label(match vocabulary.listed.len() {
        0 => format!("the {noun} has no classes"),
        1 => format!("not the {noun}'s only class"),
        count => format!("not one of the {noun}'s {}", counted(count, "class", "classes")),
    });
    if let Some(&span) = vocabulary.strays.get(class.text).or_else(|| set[MAIN].strays.get(class.text)) {
        let help = format!("in the set definition, make it a `skos:Concept` and a `skos:member` of the {noun}");
        return finding
            .related_in(&set.path, span, format!("described here, but not as a class of the {noun}"))
            .help(help);
    }
    let meant = guess(set, within, class.text, speller);
    let help = match (meant, vocabulary.listed.len()) {
        (Some(_), _) => format!("the {noun} is defined in {}", set.place(within)),
        (None, 0) => format!("add the class to {}, or make the {noun} open", set.path.display()),
        (None, 1..=FEW) => {
            format!("use {}, or add the class to {}", listed(set.class_names(within), "or"), set.path.display())
        }
        (None, _) => format!("use one of the classes in {}, or add this one there", set.path.display()),
    };
    defined(finding.help(help).did_you_mean(meant))
}

/// The class whose label was written in place of its name, or else the one with the nearest name.
fn guess<'s>(set: &'s SetDefinition, within: VocabularyId, written: &str, speller: &mut Speller) -> Option<&'s str> {
    let vocabulary = &set[within];
    let labels = vocabulary.spelling.labels.get_or_init(|| {
        let classes = vocabulary.listed.iter().rev().map(|&class| &set[class]);
        classes.filter_map(|class| Some((class.label.as_ref()?.to_lowercase(), class.name.clone()))).collect()
    });
    labels.get(&written.to_lowercase()).map(|name| &**name).or_else(|| {
        speller
            .affords(vocabulary.listed.len())
            .then(|| vocabulary.spelling.classes.nearest(written, set.class_names(within)))?
    })
}

fn unknown_subset(set: &NamedSet, subset: Spanned<&str>, speller: &mut Speller) -> Finding {
    let meant =
        speller.affords(set.subsets.len()).then(|| set[MAIN].spelling.subsets.nearest(subset.text, set.subset_names()));
    let message = format!("subset {} is not defined in the {}", quoted(subset.text), set.title(MAIN));
    let (label, help) = match set.subsets.len() {
        0 => ("the set has no subsets".to_owned(), "remove the feature".to_owned()),
        count => (
            format!("the set has {}, but not this one", counted(count, "subset", "subsets")),
            if count > FEW {
                "use one of them".to_owned()
            } else {
                format!("use {}", listed(set.subset_names(), "or"))
            },
        ),
    };
    Finding::new(&UNKNOWN_SUBSET, subset.span, message)
        .label(label)
        .help(format!("{help}, or add the subset to {}", set.path.display()))
        .did_you_mean(meant.flatten())
        .related_in(&set.path, set[MAIN].span, "the set is defined here")
}
