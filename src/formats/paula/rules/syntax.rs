//! What to say of a pointer that cannot be read.

use crate::diagnostic::wording::{escape_markup, quoted};
use crate::diagnostic::{Finding, Fix, rules};
use crate::formats::paula::model::{Folder, Role};
use crate::formats::paula::pointer::{Malformed, Problem};
use crate::xml::SourceMap;

rules! {
    /// A pointer has none of the forms that PAULA knows.
    ///
    /// The forms are `#tok_1`, `file.xml#tok_1`, the range `#xpointer(id('tok_1')/range-to(id('tok_3')))`, the token
    /// `#xpointer(string-range(//body,'',1,4))`, and lists of these: `(#tok_1,#tok_4)` or `#tok_1 #tok_4`.
    MALFORMED_POINTER = "paula::malformed-pointer", Error;

    /// A pointer has no `#`.
    ///
    /// `xlink:href="tok_1"` names a file called `tok_1`, not a node. Write `#tok_1`, or `file.xml#tok_1` for a node
    /// outside the file that `xml:base` names.
    POINTER_WITHOUT_HASH = "paula::pointer-without-hash", Error;
}

pub(super) fn fault(folder: &Folder<'_>, role: Role, value: &str, map: &SourceMap, malformed: Malformed) -> Finding {
    let (span, found) = (map.span_of(malformed.range.clone()), &value[malformed.range]);
    let form = match role {
        Role::Token => "a token is written `#xpointer(string-range(//body,'',START,LENGTH))`",
        Role::Span | Role::VirtualSpan => {
            "a span is written `#tok_1`, `#xpointer(id('tok_1')/range-to(id('tok_3')))` or `(#tok_1,#tok_4)`"
        }
        _ => "a pointer is written `#id`, or `file.xml#id`",
    };
    let fault = |message: &str| Finding::new(&MALFORMED_POINTER, span, message).help(form);
    match malformed.problem {
        Problem::Empty => fault("the pointer is empty"),
        Problem::NoId => fault("the pointer has no id after `#`"),
        Problem::Missing(part) => {
            fault(&format!("the pointer is malformed: `{part}` is missing")).label(format!("expected `{part}`"))
        }
        Problem::Expected(what) => {
            fault(&format!("the pointer is malformed at {}", quoted(found))).label(format!("expected {what}"))
        }
        Problem::NoHash if folder.named(found).is_some() => {
            let message = format!("the pointer names the file {}, but nothing in it", quoted(found));
            Finding::new(&POINTER_WITHOUT_HASH, span, message).help(form)
        }
        Problem::NoHash => {
            let meant = format!("#{found}");
            Finding::new(&POINTER_WITHOUT_HASH, span, format!("the pointer {} has no `#`", quoted(found)))
                .help(format!("without it this is the name of a file; write {}", quoted(&meant)))
                .fix(Fix::guess("Add `#`", span, escape_markup(&meant)))
        }
    }
}
