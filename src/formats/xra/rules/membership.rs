//! Holds the tags of a tier to its vocabulary (4.6) and to the project's tagset.

use std::cell::OnceCell;
use std::sync::Arc;

use hashbrown::HashMap;
use unicode_normalization::UnicodeNormalization;

use super::ids::Ids;
use super::mixture::Census;
use crate::annotation::Spanned;
use crate::diagnostic::wording::{Suggestions, grouped, listed, quoted};
use crate::diagnostic::{Cause, Finding, Rule, Span, rules};
use crate::formats::xra::model::tag::{TagType, normalise};
use crate::formats::xra::model::tagset::{TAGSETS, shared_vocabulary, tagset_of};
use crate::formats::xra::model::tier::Tier;
use crate::formats::xra::model::vocabulary::Vocabulary;
use crate::formats::{Job, suggestions};

rules! {
    /// A tag is not in the vocabulary of its tier.
    ///
    /// A `Vocabulary` lists the only tags that its tiers may have (clause 4.6), alternatives with a low score
    /// included. An empty tag always passes. Tags are compared by value: case and accents matter and white space at
    /// the ends does not; the `int` `01` is the `int` `1`, but not the `str` `1`. SPPAS does not check this when it
    /// opens a file. Correct the tag, or add an `Entry` for it.
    NOT_IN_VOCABULARY = "xra::tag-not-in-vocabulary", Error;

    /// A tag is not in the tagset that the project's settings give for its tier.
    ///
    /// `annolint.toml` can list the tags of a tier by its `tiername`, for files that carry no vocabulary. They are
    /// read as the tier's type, and compared as the entries of a vocabulary are. Correct the tag, or add it to the
    /// tagset.
    NOT_IN_TAGSET = "xra::tag-not-in-tagset", Error;

    /// One vocabulary has entries of more than one type.
    ///
    /// The tags of a tier are all of one type, and SPPAS refuses a vocabulary whose entries are not. An entry without
    /// `type` is a `str`. The rarer type is reported. Give all entries the same `type`.
    MIXED_ENTRY_TYPES = "xra::mixed-entry-types", Error;

    /// A vocabulary has the same entry twice.
    ///
    /// SPPAS merges the two, so one description is lost; or the second was meant to be another tag. Remove or correct
    /// it.
    REPEATED_ENTRY = "xra::repeated-entry", Warning;

    /// Two vocabularies name the same tier.
    ///
    /// The specification does not forbid it, but SPPAS holds the tags to the first vocabulary and then keeps only the
    /// last. annolint holds them to both. Name the tier in one vocabulary only.
    SECOND_VOCABULARY = "xra::second-vocabulary", Warning;
}

/// How many different wrong tags of one tier get a suggestion. More than that are no slips of the pen.
const SUGGESTIONS: usize = 500;
/// The most bytes of ill-formed entries that each wrong tag is looked for in.
const GUESSES: usize = 1_000;

/// A `Vocabulary` element.
#[derive(Default)]
pub(crate) struct Declared {
    pub id: Option<Spanned>,
    pub tiers: Vec<Spanned>,
    vocabulary: Vocabulary,
    types: Census<TagType>,
    /// Whether an entry's type is in doubt. A tag then passes if it is spelt like an entry.
    is_doubtful: bool,
    /// The texts of the entries that are not well-formed. A tag passes if it is a part of one.
    guesses: String,
    suggestions: OnceCell<Arc<Suggestions>>,
}

impl Declared {
    /// `kind` is `None` for a type that the schema has refused.
    pub fn add_entry(&mut self, kind: Option<TagType>, type_span: Span, text: &str, span: Span, job: &mut Job<'_>) {
        if let Some(kind) = kind {
            self.types.add(kind, || type_span);
        }
        self.is_doubtful |= kind.is_none();
        if let Some(earlier) = self.vocabulary.add(kind.unwrap_or_default(), text, span) {
            job.report(
                Finding::new(&REPEATED_ENTRY, span, format!("the entry {} is listed twice", quoted(&normalise(text))))
                    .label("listed again")
                    .related(earlier, "first listed here")
                    .help("remove or correct one of the two")
                    .cause(Cause::in_corpus(format!("{} {}", REPEATED_ENTRY.code(), normalise(text)))),
            );
        }
    }

    pub fn add_guess(&mut self, text: &str) {
        if self.guesses.len() + text.len() < GUESSES {
            self.guesses.extend([&*normalise(text), "\n"]);
        }
    }

    pub fn close(&mut self, job: &mut Job<'_>) {
        let message = |odd: TagType, usual: TagType| {
            format!("this entry is of type `{}`, but its vocabulary has `{}` entries", odd.name(), usual.name())
        };
        for finding in self.types.strays(&MIXED_ENTRY_TYPES, |kind| format!("of type `{}`", kind.name()), message) {
            self.is_doubtful = true;
            job.report(finding.help("give all entries the same `type`; an entry without one is a `str`"));
        }
    }

    fn title(&self) -> String {
        self.id
            .as_ref()
            .map_or_else(|| "its vocabulary".to_owned(), |id| format!("the vocabulary {}", quoted(&id.text)))
    }

    fn nearest(&self, text: &str, job: &Job<'_>) -> Option<&str> {
        let shared = self.suggestions.get_or_init(|| suggestions::shared(self.vocabulary.entries(), job));
        shared.nearest(&normalise(text), self.vocabulary.entries())
    }

    fn allows(&self, kind: TagType, text: &str) -> bool {
        self.vocabulary.allows(kind, text)
            || self.is_doubtful && self.vocabulary.spelt_like(text).is_some()
            || self.guesses.contains(&*normalise(text))
    }
}

/// A vocabulary, and where it names a tier.
type Claim<'a> = (&'a Declared, Span);

pub(crate) fn check(vocabularies: &[Declared], tiers: &[Tier], ids: &Ids, job: &mut Job<'_>) {
    if vocabularies.is_empty() && job.settings().lists(&TAGSETS).is_none() {
        return;
    }
    let mut claims: Vec<[Option<Claim<'_>>; 2]> = vec![[None; 2]; tiers.len()];
    for (declared, reference) in vocabularies.iter().flat_map(|own| own.tiers.iter().map(move |tier| (own, tier))) {
        let Some(tier) = ids.tier(reference, job) else { continue };
        match &mut claims[tier] {
            [first @ None, _] => *first = Some((declared, reference.span)),
            [Some((first, _)), _] if std::ptr::eq(*first, declared) => {}
            [Some((first, span)), last] => {
                let message = format!("the tier {} already has a vocabulary", tiers[tier].title());
                job.report(
                    Finding::new(&SECOND_VOCABULARY, reference.span, message)
                        .label("SPPAS keeps only the last")
                        .related(*span, format!("{} names it here", first.title()))
                        .help("name the tier in one vocabulary only"),
                );
                *last = Some((declared, reference.span));
            }
        }
    }
    for (tier, claims) in tiers.iter().zip(claims) {
        check_tier(tier, claims, job);
    }
}

fn check_tier(tier: &Tier, claims: [Option<Claim<'_>>; 2], job: &mut Job<'_>) {
    let tagset = tier.name.as_ref().and_then(|name| tagset_of(job.settings(), &name.text));
    tagset.inspect(|tagset| job.note_used(tagset));
    let tagset = tagset.filter(|_| job.wants(&NOT_IN_TAGSET));
    let tagset = tagset.map(|tagset| (tagset, shared_vocabulary(tagset, tier.tag_type, job)));
    let claims = if job.wants(&NOT_IN_VOCABULARY) { claims } else { [None; 2] };
    if claims[0].is_none() && tagset.is_none() {
        return;
    }
    // A wrong tag tends to recur, and is worded once.
    let mut known: HashMap<&str, Finding> = HashMap::new();
    // A tag of another type than its tier has been reported as that.
    for (kind, text, span) in tier.tags.iter().filter(|&(kind, ..)| kind == tier.tag_type) {
        let refusing = claims.iter().flatten().find(|(declared, _)| !declared.allows(kind, text));
        let suggests = known.len() < SUGGESTIONS && kind == TagType::Str;
        let finding = match (refusing, &tagset) {
            (Some(&claim), _) => {
                known.entry(text).or_insert_with(|| not_in_vocabulary(tier, text, claim, suggests, job))
            }
            (None, Some((tagset, vocabulary))) if !vocabulary.allows(kind, text) => {
                known.entry(text).or_insert_with(|| {
                    let meant = suggests.then(|| tagset.nearest(&normalise(text))).flatten();
                    outsider(&NOT_IN_TAGSET, tier, text, vocabulary, "the project's tagset", meant).related_in(
                        &tagset.file,
                        tagset.span,
                        "the tagset is given here",
                    )
                })
            }
            (None, _) => continue,
        };
        job.report(finding.again_at(span.get()));
    }
}

fn not_in_vocabulary(
    tier: &Tier,
    text: &str,
    (declared, reference): Claim<'_>,
    suggests: bool,
    job: &Job<'_>,
) -> Finding {
    let (vocabulary, title) = (&declared.vocabulary, declared.title());
    let other_type = declared.types.usual().filter(|&kind| kind != tier.tag_type);
    let meant = (suggests && other_type.is_none()).then(|| declared.nearest(text, job)).flatten();
    let mut finding = outsider(&NOT_IN_VOCABULARY, tier, text, vocabulary, &title, meant);
    if let Some(entry) = meant.and_then(|meant| vocabulary.spelt_like(meant)) {
        // The slip may as well be in the entry.
        finding = finding.related(entry, "the nearest entry");
    }
    let own_type = tier.tag_type.name();
    match (other_type.map(TagType::name), vocabulary.spelt_like(text)) {
        (Some(entry_type), Some(entry)) => {
            let cause = Cause::in_document(format!("{} type at byte {}", NOT_IN_VOCABULARY.code(), reference.start));
            let name = format!(
                "the tags of the tier {} are of type `{own_type}`, but the entries of {title} are `{entry_type}`",
                tier.title()
            );
            finding = finding
                .related(entry, format!("this entry is of type `{entry_type}`"))
                .help(format!("the tag is of type `{own_type}`; give the tags and the entries the same `type`"))
                .cause(cause.named(name));
        }
        (Some(entry_type), None) => {
            finding = finding.help(format!("the tag is of type `{own_type}`, and the entries are `{entry_type}`; correct the tag, or add it to {title}"));
        }
        (None, _) => {}
    }
    finding.related(reference, "the vocabulary governs the tier")
}

/// The finding for a tag that is not allowed, as yet without its place.
fn outsider(
    rule: &'static Rule,
    tier: &Tier,
    text: &str,
    vocabulary: &Vocabulary,
    title: &str,
    meant: Option<&str>,
) -> Finding {
    let tag = normalise(text);
    let message = format!("the tag {} in the tier {} is not in {title}", quoted(&tag), tier.title());
    let help = match (meant, vocabulary.len()) {
        (Some(meant), _) if meant.nfc().eq(tag.nfc()) => {
            "the two look alike, but store their accents in different ways (composed and decomposed)".to_owned()
        }
        (None, 1..=8) if vocabulary.entries().next().is_some() => {
            format!("write {}, or add the tag to {title}", listed(vocabulary.entries(), "or"))
        }
        _ => format!("correct the tag, or add it to {title}"),
    };
    let label = match vocabulary.len() {
        0 => "there are no entries".to_owned(),
        1 => "differs from the only entry".to_owned(),
        count => format!("not among the {} entries", grouped(count)),
    };
    Finding::new(rule, Span::default(), message)
        .label(label)
        .help(help)
        .did_you_mean(meant)
        .cause(Cause::in_corpus(format!("{} {} {tag}", rule.code(), tier.name.as_ref().map_or("", |name| &name.text))))
}
