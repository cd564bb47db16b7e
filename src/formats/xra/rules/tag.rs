//! The text of a tag or of a vocabulary entry must be of its type (3.3).

use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Cause, Finding, Span, rules};
use crate::formats::xra::model::tag::TagType;

rules! {
    /// The text of a tag or of a vocabulary entry is not of its type.
    ///
    /// SPPAS refuses `<Tag type="int">3.0</Tag>`, and misreads other texts: `<Tag type="bool">false</Tag>` is true
    /// to it, and the point `12,34` is (2,3). The forms are `-2` for `int`, `0.5` for `float`, `True` or `False` for
    /// `bool`, `(x,y)` or `(x,y,radius)` for `point`, and `(x,y,width,height)` or `(x,y,width,height,radius)` for
    /// `rect`. Points and rectangles take integers and no space outside the brackets, and a rectangle's first four
    /// numbers are not negative. Correct the text or the type.
    INVALID_TAG = "xra::invalid-tag", Error;

    /// A typed tag is written in a form that SPPAS understands but never writes.
    ///
    /// SPPAS reads `1_000` as an `int`, `true` as a `bool` and `[3,4]` as a `point`; other tools may not. Write
    /// `1000`, `True` and `(3,4)`.
    UNUSUAL_TAG = "xra::unusual-tag", Warning;
}

/// What is wrong with `text` as a value of this type.
#[inline]
pub(crate) fn fault(kind: TagType, text: &str, span: Span) -> Option<Finding> {
    if kind == TagType::Str {
        return None;
    }
    match kind.read(text) {
        Some((_, true)) => None,
        reading => Some(describe_fault(kind, text, span, reading.is_some())),
    }
}

#[cold]
fn describe_fault(kind: TagType, text: &str, span: Span, is_readable: bool) -> Finding {
    let (noun, form) = match kind {
        TagType::Str => ("a text", "any text"),
        TagType::Int => ("an integer", "a whole number such as `12` or `-2`"),
        TagType::Float => ("a number", "a number with a full stop, such as `0.5`"),
        TagType::Bool => ("a truth value", "exactly `True` or `False`"),
        TagType::Point => ("a point", "`(x,y)` or `(x,y,radius)` in integers, with no space outside the brackets"),
        TagType::Rect => (
            "a rectangle",
            "`(x,y,width,height)` or `(x,y,width,height,radius)` in integers from 0, with no space outside the brackets",
        ),
    };
    let shown = if text.is_empty() { "an empty text".to_owned() } else { quoted(text) };
    let finding = if is_readable {
        Finding::new(&UNUSUAL_TAG, span, format!("{shown} is an unusual way to write {noun}"))
            .label("other tools may not read this")
            .cause(
                Cause::in_corpus(format!("{} {}", UNUSUAL_TAG.code(), kind.name()))
                    .named(format!("{{count}} tags have an unusual way to write {noun}")),
            )
    } else {
        let label = if kind == TagType::Bool { "SPPAS reads this as true" } else { "SPPAS cannot read this rightly" };
        Finding::new(&INVALID_TAG, span, format!("{shown} is not {noun}, as the type `{}` demands", kind.name()))
            .label(label)
    };
    let has_comma = kind == TagType::Float && text.trim().replace(',', ".").parse::<f64>().is_ok();
    let habit = |key: &str| Cause::in_corpus(format!("{} {key}", INVALID_TAG.code()));
    let finding = finding.help(format!("write {form}"));
    match kind {
        _ if is_readable => finding,
        TagType::Bool => finding.cause(habit(&format!("bool {text}"))),
        _ if has_comma => finding.cause(habit("comma").named("{count} numbers have a decimal comma")),
        _ => finding,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formats::xra::model::tag::TagValue;

    #[test]
    fn each_type_has_its_forms() {
        let table: [(TagType, [&[&str]; 3]); 5] = [
            (
                TagType::Int,
                [&["-2", "+3", " 07 ", "123456789012345678901"], &["1_000", "١٢"], &["3.0", "", "1__0", "_1", "-"]],
            ),
            (TagType::Float, [&["0.5", "3", ".5", "1e-07", "nan", "INF"], &["1_0.5"], &["1,5", "", "0x1"]]),
            (TagType::Bool, [&["True", "False", " True "], &["true", "1", ""], &["false", "0", " False ", "no"]]),
            (
                TagType::Point,
                [&["(1,2)", "( -1, 2, 3)"], &["[1,2]"], &["12,34", "(1.5,2)", " (1,2)", "(1)", "(1,2,3,4)", ""]],
            ),
            (TagType::Rect, [&["(0,0,0,0)", "(1,2,3,4,-5)"], &[], &["(-1,2,3,4)", "(1,2,3)", "(1,2,3,4,5,6)"]]),
        ];
        for (kind, groups) in table {
            for (texts, rule) in groups.into_iter().zip([None, Some(&UNUSUAL_TAG), Some(&INVALID_TAG)]) {
                for text in texts {
                    assert_eq!(fault(kind, text, Span::default()).map(|fault| fault.rule), rule, "{kind:?} {text:?}");
                }
            }
        }
        assert_eq!(TagType::Int.value("١٢"), Some(TagValue::Number(12.0)));
    }
}
