//! SARIF 2.1.0, the OASIS format for the results of static analysis. Clause numbers are those of that standard.

use std::cmp::Reverse;
use std::io::{self, Write};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_encode};
use serde_json::{Value, json};

use super::annotation::{Checkout, Fingerprints, advice};
use super::shortlist::{Shortlist, cut_notice};
use super::{Results, inert, json, summary};
use crate::diagnostic::wording::grouped;
use crate::diagnostic::{Diagnostic, Level, Location, Rule};

const SCHEMA: &str = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";
/// All but the unreserved characters of RFC 3986.
const RESERVED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~');

/// GitHub refuses a file with more results than this.
pub(super) const LIMIT: usize = 25_000;

pub(super) fn write(
    results: &Results<'_>,
    shortlist: Shortlist,
    checkout: &Checkout,
    out: &mut impl Write,
) -> io::Result<()> {
    let (mut diagnostics, left_out) = shortlist.into_sorted(&results.ledger.summary);
    if left_out.is_some() {
        diagnostics.sort_by_key(|diagnostic| Reverse(diagnostic.severity));
    }
    let rules = results.ledger.fired();
    let mut fingerprints = Fingerprints::default();
    let result = |diagnostic: &Diagnostic| {
        // The ids keep equal places apart, as 3.27.22 demands.
        let related = diagnostic.related.iter().enumerate().map(|(id, other)| {
            let message = message(&inert(&other.message));
            json!({ "id": id, "message": message, "physicalLocation": physical_location(&other.location, checkout) })
        });
        let fingerprint = fingerprints.next(&checkout.name(&diagnostic.location.path), diagnostic);
        let mut result = json!({
            "ruleId": diagnostic.code(),
            "ruleIndex": rules.partition_point(|rule| rule.code() < diagnostic.code()),
            "level": diagnostic.severity.as_str(),
            "message": message(&advice(diagnostic)),
            "locations": [{ "physicalLocation": physical_location(&diagnostic.location, checkout) }],
            "relatedLocations": related.collect::<Value>(),
            "partialFingerprints": { "annolint/v1": fingerprint },
        });
        if diagnostic.age.is_some() {
            result["baselineState"] = json!(if diagnostic.is_remaining() { "unchanged" } else { "new" });
        }
        result
    };
    let version = env!("CARGO_PKG_VERSION");
    let descriptors: Value = rules.iter().copied().map(descriptor).collect();
    let driver = json!({ "name": "annolint", "version": version, "semanticVersion": version, "rules": descriptors });
    let notification = |gap| json!({ "level": "note", "message": message(&format!("Not checked: {gap}")) });
    let why = format!("GitHub takes no more than {} results", grouped(LIMIT));
    let cut = left_out.map(|left_out| json!({ "level": "warning", "message": message(&cut_notice(&left_out, &why)) }));
    let invocation = json!({
        "executionSuccessful": results.is_done,
        "toolExecutionNotifications": summary::not_checked(results).into_iter().map(notification).chain(cut).collect::<Value>(),
    });
    write!(out, r#"{{"$schema":"{SCHEMA}","version":"2.1.0","runs":[{{"tool":"#)?;
    json::write_value(&json!({ "driver": driver }), out)?;
    write!(out, r#","columnKind":"unicodeCodePoints","newlineSequences":["\r\n","\n","\r"],"invocations":"#)?;
    json::write_value(&[invocation], out)?;
    write!(out, r#","results":"#)?;
    json::write_array(diagnostics.iter().map(result), out)?;
    writeln!(out, "}}]}}")
}

fn descriptor(rule: &Rule) -> Value {
    let (summary, explanation) = (rule.summary(), rule.explanation());
    let why = explanation.split("\n\n").next().unwrap_or_default().replace('\n', " ");
    let help = format!("{summary}\n\n{explanation}");
    json!({
        "id": rule.code(),
        "shortDescription": { "text": summary },
        "fullDescription": { "text": format!("{summary} {why}") },
        "help": { "text": help, "markdown": help },
        "defaultConfiguration": { "level": rule.severity().as_str(), "enabled": rule.level != Level::Off },
    })
}

/// Braces would be placeholders (3.11.5), and `[text](address)` a link (3.11.6).
fn message(text: &str) -> Value {
    let text = text.replace('{', "{{").replace('}', "}}");
    let may_link = text.contains("](");
    json!({ "text": if may_link { text.replace('\\', "\\\\").replace('[', "\\[").replace(']', "\\]") } else { text } })
}

fn physical_location(place: &Location, checkout: &Checkout) -> Value {
    let path = checkout.locate(&place.path);
    let uri = url::Url::from_file_path(&path).map(String::from).unwrap_or_else(|()| {
        let names = path.iter().map(|name| percent_encode(name.as_encoded_bytes(), RESERVED).to_string());
        names.collect::<Vec<_>>().join("/")
    });
    // GitHub shows no result without a region, so a whole file has one too.
    let region = json!({
        "startLine": place.line, "startColumn": place.column, "endLine": place.end_line, "endColumn": place.end_column
    });
    json!({ "artifactLocation": { "uri": uri }, "region": region })
}
