//! The ways in which a file can fail to be XML.

use std::io;
use std::path::Path;

use crate::diagnostic::{Finding, rules};

rules! {
    /// A file or folder cannot be read.
    ///
    /// The system refused to open it, or reading broke off. Check its permissions and the disk or share that it is on.
    UNREADABLE = "io::unreadable", Error;

    /// A file has no content.
    ///
    /// Empty files are left behind by an export or a copy that broke off. Get the file again, or delete it.
    EMPTY_FILE = "xml::empty-file", Error;

    /// A file holds something other than XML.
    ///
    /// It is binary, or plain text without a root element. Check that it is the file that was meant.
    NOT_XML = "xml::not-xml", Error;

    /// A file ends before its root element does.
    ///
    /// This is the mark of a download, copy or export that broke off: get the file again. If only the last end tag or
    /// its `>` is missing, add that.
    CUT_OFF = "xml::cut-off", Error;

    /// An end tag does not match the element that is open.
    ///
    /// In `<s><w>cat</s>` the `w` is never closed. A tag may also be there twice, have lost its `/`, be misspelt, or
    /// be meant as text, like `<unk>`. annolint works out from the schema and the indentation what was probably meant,
    /// and checks the rest of the file on that assumption.
    ///
    /// Add the missing tag, remove the one too many, or correct the name.
    MISMATCHED_TAG = "xml::mismatched-tag", Error;

    /// Markup is not written as XML demands.
    ///
    /// Examples are a lost quote or `>`, `--` inside a comment, and a `<` in text that should be `&lt;`.
    SYNTAX = "xml::syntax", Error;

    /// Something stands before or after the root element.
    ///
    /// A file has one root element, and only comments and processing instructions around it. Two documents that were
    /// joined must be split again.
    OUTSIDE_ROOT = "xml::outside-root", Error;

    /// The XML declaration is misplaced or malformed.
    ///
    /// `<?xml version="1.0" encoding="UTF-8"?>` must be the very first thing in the file, without even a blank line
    /// before it.
    DECLARATION = "xml::declaration", Error;

    /// An element has the same attribute twice.
    ///
    /// Keep one of the two. The checks go on with the first.
    DUPLICATE_ATTRIBUTE = "xml::duplicate-attribute", Error;

    /// A character occurs that XML does not allow.
    ///
    /// Control characters other than tab and line ends may not stand in XML, not even as `&#12;`. They often come from
    /// text that was copied out of a PDF. Remove them.
    ILLEGAL_CHARACTER = "xml::illegal-character", Error;

    /// A prefix is not declared, or a namespace declaration is not allowed.
    ///
    /// `xlink:href` needs `xmlns:xlink="http://www.w3.org/1999/xlink"` on its element or on one around it.
    NAMESPACE = "xml::namespace", Error;

    /// A file declares another encoding than UTF-8.
    ///
    /// annolint reads it correctly, but many corpus tools read only UTF-8. Save the file as UTF-8 and change its XML
    /// declaration to match.
    NOT_UTF8 = "xml::not-utf8", Warning;

    /// A file holds the markers of a merge conflict.
    ///
    /// Git and other version control systems write both versions into the file, between the lines `<<<<<<<`, `=======`
    /// and `>>>>>>>`. Keep one version and remove those lines. Only the first version is checked.
    MERGE_CONFLICT = "xml::merge-conflict", Error;
}

pub(crate) fn unreadable(path: &Path, error: &io::Error) -> Finding {
    Finding::about(&UNREADABLE, path, format!("cannot be read: {error}")).help("nothing in it was checked").fatal()
}
