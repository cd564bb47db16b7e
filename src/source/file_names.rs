//! What the name of a file says about it.

use std::path::Path;

use super::uncompressed_name;

/// Whether a file's name promises XML, so that it is a fault if it is none.
pub(crate) fn promises_xml(path: &Path) -> bool {
    uncompressed_name(path)
        .extension()
        .is_some_and(|extension| ["xml", "xra"].iter().any(|known| extension.eq_ignore_ascii_case(known)))
}

/// Hidden files and folders, such as `.git` and the `._*` of macOS, and its `__MACOSX`.
pub(crate) fn is_hidden(path: &Path) -> bool {
    path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b".") || name == "__MACOSX")
}

/// The copies that editors, `patch` and git leave beside a file: `a.xml~`, `a.xml.bak`, `a.xml.orig` and `#a.xml#`.
pub(crate) fn is_backup(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().as_encoded_bytes();
    matches!(name, [.., b'~'] | [b'#', .., b'#'])
        || path.extension().is_some_and(|extension| ["bak", "orig"].iter().any(|it| extension.eq_ignore_ascii_case(it)))
}
