//! Drops the findings that only follow from a missing tag.

use hashbrown::{HashMap, HashSet};

use crate::diagnostic::{Finding, Span};
use crate::schema::is_about_structure;
use crate::xml::faults::MISMATCHED_TAG;

pub(super) fn drop_cascades(findings: &mut Vec<Finding>) {
    if findings.iter().any(|finding| *finding.rule == MISMATCHED_TAG) {
        drop_at_supplied_tags(findings);
        drop_in_unclosed_elements(findings);
    }
}

fn is_of_the_reader(finding: &Finding) -> bool {
    crate::xml::RULES.iter().any(|rules| rules.contains(&finding.rule))
}

/// A start tag that the reader has supplied has no attributes, which is no further fault.
fn drop_at_supplied_tags(findings: &mut Vec<Finding>) {
    let is_supplied = |finding: &&Finding| finding.is_slip && finding.span.is_some_and(Span::is_empty);
    let supplied: HashSet<_> = findings.iter().filter(is_supplied).map(|it| (it.file.clone(), it.span)).collect();
    findings.retain(|finding| !supplied.contains(&(finding.file.clone(), finding.span)) || is_of_the_reader(finding));
}

/// Where the reader cannot tell where an element should have been closed, it swallows what follows it, and the schema
/// refuses that long before the reading ends. From the first such refusal in the element on, only faults of XML are kept.
fn drop_in_unclosed_elements(findings: &mut Vec<Finding>) {
    let mut cuts: HashMap<_, (Span, u64)> = findings
        .iter()
        .filter(|finding| finding.fatal && *finding.rule == MISMATCHED_TAG)
        .filter_map(|finding| Some((finding.file.clone(), (finding.related.first()?.span, u64::MAX))))
        .collect();
    for finding in findings.iter().filter(|finding| is_about_structure(finding.rule)) {
        if let (Some((open, cut)), Some(span)) = (cuts.get_mut(&finding.file), finding.span)
            && span.start >= open.end
        {
            *cut = span.start.min(*cut);
        }
    }
    findings.retain(|finding| {
        let cut = cuts.get(&finding.file).zip(finding.span);
        cut.is_none_or(|(&(_, cut), span)| span.start < cut || is_of_the_reader(finding))
    });
}
