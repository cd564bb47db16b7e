//! What the name of a file promises about its format.

use std::path::Path;

use super::{FORMATS, Format};
use crate::source::uncompressed_name;

/// The format that a file's extension stands for, and that extension.
pub(crate) fn promised_format(path: &Path) -> Option<(Format, &'static str)> {
    let name = uncompressed_name(path).as_os_str().as_encoded_bytes();
    let ends_in = |extension: &str| {
        let ending = name.len().checked_sub(extension.len() + 1).map(|at| &name[at..]);
        ending.is_some_and(|ending| ending[0] == b'.' && ending[1..].eq_ignore_ascii_case(extension.as_bytes()))
    };
    FORMATS.iter().find_map(|format| Some((format.format, format.extensions.iter().copied().find(|it| ends_in(it))?)))
}

/// Whether a file's name promises XML, so that it is a fault if it is none.
pub(crate) fn promises_xml(path: &Path) -> bool {
    crate::source::promises_xml(path) || promised_format(path).is_some()
}
