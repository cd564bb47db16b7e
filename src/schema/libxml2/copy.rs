//! Plain copies of XML files: UTF-8, without a DOCTYPE, and with one tag ending on each line.
//!
//! libxml2 gives only a line for an error. In a copy, the line tells the tag, and so the span in the original.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use crate::diagnostic::wording::escape_markup;
use crate::xml::{Attribute, Document, Event, StartTag};

/// The line of a copy on which the start tag of the root ends. Each later start or end tag has the next.
pub(super) const FIRST_LINE: i64 = 2;

/// Copies `document` to `path`, with the value that `rewrite` gives each attribute and namespace declaration, if any.
pub(super) fn write(
    document: Document,
    path: &Path,
    mut rewrite: impl FnMut(StartTag<'_>, Attribute<'_>) -> Option<String>,
) -> io::Result<()> {
    let mut out = BufWriter::new(File::create(path)?);
    let mut copy = |event: Event<'_>| match event {
        Event::Start(tag) => {
            write!(out, "<{}", tag.qname().written())?;
            for attribute in tag.declarations().chain(tag.attributes()) {
                if let Some(value) = rewrite(tag, attribute) {
                    write!(out, " {}=\"{}\"", attribute.qname().written(), escape_markup(&value))?;
                }
            }
            out.write_all(b"\n>")
        }
        Event::Text(text) => out.write_all(escape_markup(text.as_str()).as_bytes()),
        Event::End(tag) => write!(out, "</{}\n>", tag.qname().written()),
    };
    let mut result = Ok(());
    document.for_each_batch(|batch| {
        if result.is_ok() {
            result = batch.events().try_for_each(&mut copy);
        }
    });
    result.and_then(|()| out.flush())
}
