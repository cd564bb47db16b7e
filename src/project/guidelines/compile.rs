//! Compiles the expressions and messages of guidelines.

use std::path::Path;
use std::sync::Arc;

use crate::diagnostic::wording::{listed, nearest, quoted};
use crate::project::written::{Part, Template};
use crate::query::{Compiled, Dialect, Expression, Mentioned, Mistake, Scope, VIEW_ELEMENTS};

/// The names that the formats have for what the view shows.
const OTHER_NAMES: [(&str, &str); 4] = [
    ("w t tok token", "word"),
    ("s", "sentence"),
    ("nt mark struct entity chunk su", "span"),
    ("dependency edge rel", "link"),
];

/// What says which nodes a guideline is about. `file` holds it.
pub(crate) fn pattern(file: &Arc<Path>, text: &str) -> Compiled<Expression> {
    Scope::new(Dialect::View, file.clone()).pattern(text).and_then(refuse_other_elements)
}

/// An expression that is evaluated at each of those nodes.
pub(crate) fn condition(file: &Arc<Path>, text: &str) -> Compiled<Expression> {
    Scope::new(Dialect::View, file.clone()).expression(text).and_then(refuse_other_elements)
}

fn refuse_other_elements(expression: Expression) -> Compiled<Expression> {
    let mut elements = expression.mentions.iter().filter(|mention| mention.kind == Mentioned::Element);
    // Another file may have any elements.
    let Some(unknown) = elements.find(|mention| !expression.reads_files && !VIEW_ELEMENTS.contains(&&*mention.name))
    else {
        return Ok(expression);
    };
    let name = unknown.name.as_str();
    let other = OTHER_NAMES.iter().find(|(names, _)| names.split(' ').any(|known| known == name));
    let meant = other.map(|(_, meant)| *meant).or_else(|| nearest(name, VIEW_ELEMENTS));
    let help = match meant {
        Some(_) => "`annolint view FILE` shows what a guideline sees".to_owned(),
        None => format!(
            "write `@{name}` for a layer, or `'{name}'` for a text; the elements are {}",
            listed(VIEW_ELEMENTS, "and")
        ),
    };
    Err(Mistake::new(unknown.range.clone(), format!("the view has no element {}", quoted(name)))
        .help(help)
        .meant(meant))
}

/// A message, with expressions in braces. `{{` and `}}` stand for the braces themselves.
pub(crate) fn template(file: &Arc<Path>, text: &str) -> Compiled<Template> {
    let (mut parts, mut at) = (Vec::new(), 0);
    while let Some(brace) = text[at..].find(['{', '}']).map(|length| at + length) {
        let (sign, start) = (&text[brace..=brace], brace + 1);
        if text[start..].starts_with(sign) {
            parts.push(Part::Text(text[at..start].to_owned()));
            at = start + 1;
            continue;
        }
        let Some(end) = closing_brace(&text[start..]).filter(|_| sign == "{").map(|length| start + length) else {
            let mistake = Mistake::new(brace..start, format!("this `{sign}` has no partner"));
            return Err(mistake.help(format!("write `{sign}{sign}` for the brace itself")));
        };
        let mut value = condition(file, &text[start..end]).map_err(|mut mistake| {
            mistake.range = start + mistake.range.start..start + mistake.range.end;
            mistake
        })?;
        for mention in &mut value.mentions {
            mention.range = start + mention.range.start..start + mention.range.end;
        }
        parts.extend([Part::Text(text[at..brace].to_owned()), Part::Value(value)]);
        at = end + 1;
    }
    parts.push(Part::Text(text[at..].to_owned()));
    Ok(Template(parts))
}

/// Where the first `}` outside quotes stands.
fn closing_brace(text: &str) -> Option<usize> {
    let mut quote = None;
    text.find(|c| {
        if matches!(c, '\'' | '"') && quote.is_none_or(|open| open == c) {
            quote = quote.xor(Some(c));
        }
        c == '}' && quote.is_none()
    })
}
