//! The rules on classes and subsets that a set does not have.

use hashbrown::HashMap;

use super::definition::{ClassId, MAIN, SetDefinition, SetType, VocabularyId};
use super::spelling::Speller;
use crate::annotation::Spanned;
use crate::diagnostic::wording::{counted, listed, quoted};
use crate::diagnostic::{Finding, rules};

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

/// Words the faults of one document against one set.
#[derive(Default)]
pub(super) struct Unknown {
    speller: Speller,
    /// A wrong class tends to come back many times.
    guesses: HashMap<(usize, Box<str>), Option<ClassId>>,
}

impl Unknown {
    #[cold]
    pub fn class(&mut self, set: &SetDefinition, within: VocabularyId, class: Spanned<&str>) -> Finding {
        let (vocabulary, title, name) = (&set[within], set.title(within), quoted(class.text));
        let noun = if within == MAIN { "set" } else { "subset" };
        let finding = |message: String| Finding::new(&UNKNOWN_CLASS, class.span, message);
        let defined =
            |finding: Finding| finding.related_in(&set.path, vocabulary.span, format!("the {noun} is defined here"));
        if vocabulary.set_type == SetType::Empty {
            let finding = finding(format!("class {name} is not allowed, because the {title} is of the type `empty`"));
            return defined(finding.label(format!("the {noun} has no classes")).help("remove the class"));
        }
        let finding =
            finding(format!("class {name} is not in the closed {title}")).label(match vocabulary.listed.len() {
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
        let meant = self.guess(set, within, class.text);
        let help = match (meant, vocabulary.listed.len()) {
            (Some(_), _) => format!("the {noun} is defined in {}", set.place(within)),
            (None, 0) => format!("add the class to {}, or make the {noun} open", set.path.display()),
            (None, 1..=FEW) => {
                format!("use {}, or add the class to {}", listed(set.class_names(within), "or"), set.path.display())
            }
            (None, _) => format!("use one of the classes in {}, or add this one there", set.path.display()),
        };
        defined(finding.help(help).did_you_mean(meant.map(|meant| &*set[meant].name)))
    }

    /// The class whose label was written in place of its name, or else the one with the nearest name.
    fn guess(&mut self, set: &SetDefinition, within: VocabularyId, written: &str) -> Option<ClassId> {
        let speller = &mut self.speller;
        *self.guesses.entry((within.0, written.into())).or_insert_with(|| {
            let has_label =
                |class: &ClassId| set[*class].label.as_ref().is_some_and(|it| it.eq_ignore_ascii_case(written));
            let labelled = speller.rationed(set[within].listed.iter().copied()).find(has_label);
            labelled.or_else(|| set[within].by_name.get(speller.nearest(written, set.class_names(within))?).copied())
        })
    }

    #[cold]
    pub fn subset(&mut self, set: &SetDefinition, subset: Spanned<&str>) -> Finding {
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
            .did_you_mean(self.speller.nearest(subset.text, set.subset_names()))
            .related_in(&set.path, set[MAIN].span, "the set is defined here")
    }
}
