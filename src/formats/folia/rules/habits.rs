//! The causes of faults that come back so often that a tool must have written them, and not a slip of the hand.

use std::sync::Arc;

use hashbrown::HashMap;

use super::text::{consistency, content, offsets, strings};
use super::{copies, corrections, external, history, metadata, occurrences, provenance, references, structure};
use super::{usage, values, versions};
use crate::diagnostic::{Cause, Finding, Rule};
use crate::formats::Job;

/// From this many like faults in one document, they are a habit.
const OFTEN: usize = 5;

/// When the findings of a rule are alike.
#[derive(Clone, Copy)]
enum Likeness {
    /// They have the same message. The rule reports only the first in each document, so one is enough.
    OncePerDocument,
    /// They have the same message.
    Message,
    /// They have the same help, and this is what they have in common.
    Help(&'static str),
}

use Likeness::{Help, Message, OncePerDocument};

static HABITS: &[(&Rule, Likeness)] = &[
    (&consistency::INVISIBLE_CHARACTER, Message),
    // Only the help for a wrong `space` is free of the text itself.
    (&consistency::TEXT_MISMATCH, Help("in {count} places, `space` does not agree with the text of the level above")),
    (&content::EMPTY_TEXT, Message),
    (&content::TEXT_UNCHECKED, Message),
    (&copies::WREF_TEXT, Help("{count} `wref` elements do not repeat the text of their word")),
    (&corrections::CORRECTION_BRANCHES, Message),
    (&corrections::CORRECTION_CONTENT, Message),
    (&external::INVALID_STAND_OFF, Help("{count} elements of a stand-off document are not in its main document")),
    (&history::ABANDONED, OncePerDocument),
    (&history::FOREIGN_XML, OncePerDocument),
    (&history::INVALID_SPACE, Message),
    (&history::OLD_NAME, OncePerDocument),
    (&history::OLD_NAMESPACE, OncePerDocument),
    (&metadata::REPEATED_META, Help("{count} metadata fields are given more than once")),
    (&metadata::UNKNOWN_SUBMETADATA, Help("{count} `submetadata` blocks are named that do not exist")),
    (&occurrences::REPEATED_ANNOTATION, Message),
    (&occurrences::REPEATED_TEXT, Message),
    (&offsets::OFFSET_WITHOUT_TEXT, Help("in {count} places, offsets point into an element that has no text")),
    (&provenance::ANNOTATOR_MISMATCH, Message),
    (&provenance::UNKNOWN_PROCESSOR, Help("{count} processors are named that `provenance` lacks")),
    (&provenance::UNLISTED_PROCESSOR, Message),
    (&references::DANGLING_REFERENCE, Help("references name {count} ids that the document does not have")),
    (&references::INVALID_WREF, Help("spans name {count} ids that are not those of earlier words")),
    (&references::REFERENCE_TYPE, Help("{count} references have the wrong `type`")),
    (&strings::STRING_NOT_IN_TEXT, Help("{count} strings are not in the text that they are a part of")),
    (&structure::CORRECTION_WITHOUT_ID, OncePerDocument),
    (&structure::EMPTY_SPAN, Message),
    (&structure::MIXED_LAYER, Message),
    (&structure::PARAGRAPH_IN_SENTENCE, Message),
    (&structure::WORD_OUTSIDE_SENTENCE, OncePerDocument),
    (&usage::GROUP_ANNOTATIONS, OncePerDocument),
    (&usage::MISSING_SET, OncePerDocument),
    (&usage::SEVERAL_TEXT_SETS, OncePerDocument),
    (&usage::UNDECLARED_ANNOTATION, OncePerDocument),
    (&usage::UNDECLARED_SET, OncePerDocument),
    (&values::INVALID_LINK, Message),
    (&values::INVALID_TIME, Help("{count} times are not of the form `HH:MM:SS.mmm`")),
    (&values::MARKUP_ID, Message),
    (&values::TIME_ORDER, Message),
    (&versions::UNKNOWN_VERSION, OncePerDocument),
];

/// Gives a cause to the findings of a whole document that have none yet and are a habit. A tool has the same habit in
/// all that it writes, so the cause reaches over the corpus.
pub(crate) fn name(job: &mut Job<'_>) {
    let findings = job.findings_mut();
    let mut alike: HashMap<_, Vec<usize>> = HashMap::new();
    for (index, finding) in findings.iter().enumerate().filter(|(_, finding)| finding.cause.is_none()) {
        if let Some(habit) = HABITS.iter().position(|(rule, _)| std::ptr::eq(*rule, finding.rule)) {
            alike.entry((habit, finding.severity, shared_words(finding, HABITS[habit].1))).or_default().push(index);
        }
    }
    let mut causes = Vec::new();
    for ((habit, severity, words), members) in alike {
        let (rule, likeness) = HABITS[habit];
        let cause = Cause::in_corpus(format!("{} {} {words}", rule.code(), severity.as_str()));
        match likeness {
            OncePerDocument => causes.push((Arc::new(cause), members)),
            _ if members.len() < OFTEN => {}
            Message => causes.push((Arc::new(cause.named(format!("in {{count}} places, {words}"))), members)),
            Help(name) => causes.push((Arc::new(cause.named(name)), members)),
        }
    }
    for (cause, members) in causes {
        members.into_iter().for_each(|index| findings[index].cause = Some(cause.clone()));
    }
}

fn shared_words(finding: &Finding, likeness: Likeness) -> String {
    match (likeness, &finding.help) {
        // A suggestion, which comes first, differs from fault to fault.
        (Help(_), Some(help)) if help.starts_with("did you mean") => {
            help.rsplit("? ").next().unwrap_or(help).to_lowercase()
        }
        (Help(_), Some(help)) => help.to_lowercase(),
        _ => finding.message.clone(),
    }
}
