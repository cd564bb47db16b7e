//! Drops the findings that only follow from a missing tag.

use crate::diagnostic::{Finding, Span};
use crate::xml::faults::MISMATCHED_TAG;

/// An element that is never closed swallows what follows it, and the schema refuses that long before the reader meets
/// the end tag that shows the cause. From the first such refusal in the element on, only faults of XML are kept.
pub(super) fn drop_cascades(findings: &mut Vec<Finding>) {
    let unclosed: Vec<_> = findings
        .iter()
        .filter(|finding| finding.fatal && *finding.rule == MISMATCHED_TAG)
        .filter_map(|finding| Some((finding.file.clone(), finding.related.first()?.span)))
        .collect();
    if unclosed.is_empty() {
        return;
    }
    let mut cuts: hashbrown::HashMap<_, (Span, u64)> =
        unclosed.into_iter().map(|(file, open)| (file, (open, u64::MAX))).collect();
    for finding in findings.iter().filter(|finding| is_about_structure(finding)) {
        if let (Some((open, cut)), Some(span)) = (cuts.get_mut(&finding.file), finding.span)
            && span.start >= open.end
        {
            *cut = span.start.min(*cut);
        }
    }
    findings.retain(|finding| {
        let cut = cuts.get(&finding.file).filter(|_| finding.rule.area() != "xml");
        cut.zip(finding.span).is_none_or(|(&(_, cut), span)| span.start < cut)
    });
}

fn is_about_structure(finding: &Finding) -> bool {
    let name = finding.rule.code().strip_prefix("schema::");
    matches!(name, Some("misplaced-element" | "element-order" | "repeated-element" | "missing-element" | "stray-text"))
}
