//! Between paths and the URIs of the protocol. Editors on Windows spell one file in many ways: `file:///c%3A/a`,
//! `file:///C:/a`, `file://C:\a`.

use std::path::{Path, PathBuf};

use gen_lsp_types::Uri;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use url::Url;

use crate::host::absolute;

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~').remove(b'/');

/// How a client writes a drive. Some compare URIs as strings, so the files that it has not opened are written its way.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(in crate::lsp) struct Spelling {
    is_lower_case: bool,
    escapes_colon: bool,
}

impl Spelling {
    /// The spelling of `uri`, if it has a drive.
    pub fn of(uri: &Uri) -> Option<Self> {
        let (drive, rest) = uri.as_ref().strip_prefix("file:")?.trim_start_matches('/').split_at_checked(1)?;
        let escapes_colon = rest.get(..3).is_some_and(|colon| colon.eq_ignore_ascii_case("%3A"));
        (escapes_colon || rest.starts_with(':'))
            .then(|| Self { is_lower_case: drive != drive.to_ascii_uppercase(), escapes_colon })
    }

    pub fn uri(self, path: &Path) -> Uri {
        let path = absolute(path);
        if cfg!(windows) {
            self.windows_uri(&path.to_string_lossy()).into()
        } else {
            Url::from_file_path(path).map(String::from).unwrap_or_default().into()
        }
    }

    fn windows_uri(self, path: &str) -> String {
        let path = path.replacen(r"\\?\UNC\", r"\\", 1).replacen(r"\\?\", "", 1).replace('\\', "/");
        let Some((drive, rest)) = split_drive(&path) else {
            return format!("file:{}", utf8_percent_encode(&path, ESCAPED));
        };
        let drive = if self.is_lower_case { drive.to_ascii_lowercase() } else { drive };
        let colon = if self.escapes_colon { "%3A" } else { ":" };
        format!("file:///{drive}{colon}{}", utf8_percent_encode(rest, ESCAPED))
    }
}

/// The drive's letter in upper case, and what follows its colon.
fn split_drive(path: &str) -> Option<(char, &str)> {
    let mut chars = path.chars();
    let drive = chars.next().filter(char::is_ascii_alphabetic)?;
    matches!(chars.next()?, ':' | '|').then(|| (drive.to_ascii_uppercase(), chars.as_str()))
}

fn windows_path(uri: &str) -> Option<String> {
    let rest = uri.get(5..).filter(|_| uri[..5].eq_ignore_ascii_case("file:"))?;
    let rest = percent_decode_str(rest).decode_utf8().ok()?.replace('/', "\\");
    let rest = rest.trim_start_matches('\\');
    let local = rest.strip_prefix(r"localhost\").unwrap_or(rest);
    Some(match split_drive(local) {
        Some((drive, rest)) => format!(r"{drive}:\{}", rest.trim_start_matches('\\')),
        None => format!(r"\\{rest}"),
    })
}

/// The path of a file on the disk.
pub(in crate::lsp) fn saved_path(uri: &Uri) -> Option<PathBuf> {
    let path = if cfg!(windows) {
        windows_path(uri.as_ref())?.into()
    } else {
        Url::parse(uri.as_ref()).ok().filter(|url| url.scheme() == "file")?.to_file_path().ok()?
    };
    Some(absolute(&path))
}

/// The path for a URI. A text that has never been saved gets a name in the current folder.
pub(in crate::lsp) fn path_of(uri: &Uri) -> PathBuf {
    saved_path(uri).unwrap_or_else(|| absolute(Path::new(&uri.as_ref().replace(['/', '\\', ':'], "-"))))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn all_spellings_of_a_windows_file_give_one_path() {
        for uri in [
            "file:///c%3A/my%20c%C3%B3rpus/a.xml",
            "file:///c%3a/my%20c%c3%b3rpus/a.xml",
            "file:///C:/my córpus/a.xml",
            "file:///C|/my córpus/a.xml",
            "FILE:/c:/my córpus/a.xml",
            r"file://C:\my córpus\a.xml",
            "file://localhost/C:/my córpus/a.xml",
        ] {
            assert_eq!(windows_path(uri).as_deref(), Some(r"C:\my córpus\a.xml"), "{uri}");
        }
        for uri in ["file://server/share/a.xml", "file:////server/share/a.xml"] {
            assert_eq!(windows_path(uri).as_deref(), Some(r"\\server\share\a.xml"));
        }
        assert_eq!(windows_path("untitled:Untitled-1"), None);
    }

    #[test]
    fn a_windows_path_is_written_as_the_client_writes_its_own() {
        for (own, path, uri) in [
            ("file:///d%3A/x", r"C:\my córpus\a#1.xml", "file:///c%3A/my%20c%C3%B3rpus/a%231.xml"),
            ("file:///D:/x", r"\\?\c:\a.xml", "file:///C:/a.xml"),
            ("file:///d:/x", r"\\server\share\a.xml", "file://server/share/a.xml"),
            ("file:///d:/x", r"\\?\UNC\server\share\a.xml", "file://server/share/a.xml"),
        ] {
            assert_eq!(Spelling::of(&own.into()).unwrap().windows_uri(path), uri);
        }
        assert_eq!(Spelling::of(&"file:///home/a.xml".into()), None);
    }
}
