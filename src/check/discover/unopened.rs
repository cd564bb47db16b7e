//! Archives of the kinds that annolint cannot look into.

use std::io;
use std::path::Path;

use crate::diagnostic::{Finding, Severity, rules};
use crate::source::{is_archive, uncompressed_name};

rules! {
    /// An archive is of a kind that annolint cannot open, so nothing in it was checked.
    ///
    /// annolint reads zip and tar archives, and knows them by their extensions. It does not read 7z or RAR archives, or
    /// one that is split into several parts. Unpack the archive, and check the folder.
    UNOPENED_ARCHIVE = "io::unopened-archive", Unchecked;
}

const SPLIT: &str = "a part of a split archive";

/// What the name of a file says that it is, if that is such an archive.
pub(super) fn by_name(path: &Path) -> Option<&'static str> {
    let name = uncompressed_name(path);
    let extension = name.extension()?.to_str()?.to_ascii_lowercase();
    let is_number = |digits: &str| digits.len() >= 2 && digits.bytes().all(|byte| byte.is_ascii_digit());
    let follows_archive = || {
        let inner = Path::new(name.file_stem()?).extension()?.to_str()?.to_ascii_lowercase();
        Some(matches!(&*inner, "zip" | "7z" | "rar" | "tar" | "tgz" | "gz" | "bz2" | "xz" | "zst"))
    };
    match &*extension {
        "7z" => Some("a 7z archive"),
        "rar" => Some("a RAR archive"),
        "zipx" | "cab" | "arj" | "lzh" | "sit" | "sitx" | "cpio" | "dmg" | "iso" | "tlz" => {
            Some("an archive of an unusual kind")
        }
        "lz" | "lzma" | "lz4" | "lzo" | "br" | "z" => Some("compressed in an unusual way"),
        part if part.strip_prefix(['z', 'r']).is_some_and(is_number) => Some(SPLIT),
        part if (is_number(part) || part.starts_with("part")) && follows_archive() == Some(true) => Some(SPLIT),
        _ => None,
    }
}

/// The same by the first bytes of a file. Office documents are zip archives too, so a zip counts only if its name has
/// no extension that could explain it.
pub(super) fn by_content(path: &Path, head: &[u8]) -> Option<&'static str> {
    const UNNAMED: [&[u8]; 5] = [b"PK\x03\x04", b"\x1F\x8B", b"BZh", b"\xFD7zXZ", b"\x28\xB5\x2F\xFD"];
    let is_packed = UNNAMED.iter().any(|start| head.starts_with(start)) || head.get(257..262) == Some(b"ustar");
    let is_word =
        |extension: &std::ffi::OsStr| extension.as_encoded_bytes().first().is_some_and(u8::is_ascii_alphabetic);
    match head {
        [b'7', b'z', 0xBC, 0xAF, ..] => Some("a 7z archive"),
        [b'R', b'a', b'r', b'!', 0x1A, ..] => Some("a RAR archive"),
        [b'P', b'K', 7, 8, ..] => Some(SPLIT),
        _ if is_packed && !uncompressed_name(path).extension().is_some_and(is_word) => {
            Some("an archive whose name lacks its extension")
        }
        _ => None,
    }
}

/// The last part of a split zip is called as a whole one is, and shows what it is only when it is to be listed.
pub(super) fn by_error(path: &Path, error: &io::Error) -> Option<&'static str> {
    (error.kind() == io::ErrorKind::Unsupported && is_archive(path)).then_some(SPLIT)
}

/// An archive that the user has named is an error, since the check was asked for and did not take place.
pub(super) fn finding(path: &Path, kind: &str, is_named: bool) -> Finding {
    let finding = Finding::about(&UNOPENED_ARCHIVE, path, format!("this is {kind}, so nothing in it was checked"))
        .help("unpack it and check the folder, or pack it again as one `.zip` or `.tar.gz`");
    Finding { severity: if is_named { Severity::Error } else { Severity::Warning }, ..finding }
}
