//! Faults in how a file is stored: its encoding, and files that only stand in for XML.

use std::path::Path;

use super::faults::NOT_XML;
use super::markup::is_encoding_name;
use crate::diagnostic::wording::{counted, quoted};
use crate::diagnostic::{Finding, Span, rules};
use crate::source::{BadBytes, Decoder, Detected, Problem};

rules! {
    /// The bytes of a file do not fit its encoding.
    ///
    /// Most often the file was saved in a Windows code page, or as UTF-16 ("Unicode" in Notepad), while it says that it
    /// is UTF-8. Save it as UTF-8. The checks go on with the characters that were probably meant.
    ENCODING = "xml::encoding", Error;

    /// A file is only a pointer to content that Git LFS or git-annex keeps elsewhere.
    ///
    /// A clone made without Git LFS holds three lines, from `version https://git-lfs.github.com/spec/v1` on, in place of
    /// each large file. Run `git lfs pull`, or `git annex get`, in the repository.
    LFS_POINTER = "io::lfs-pointer", Error;
}

const SAVE_AS_UTF8: &str = "save the file as UTF-8, and declare `encoding=\"UTF-8\"`";

/// How files start that get an XML name by mistake.
const SIGNATURES: [(&[u8], &str); 8] = [
    (b"\x1F\x8B", "compressed with gzip"),
    (b"BZh", "compressed with bzip2"),
    (b"\xFD7zXZ", "compressed with xz"),
    (b"\x28\xB5\x2F\xFD", "compressed with zstd"),
    (b"PK\x03\x04", "a zip archive or an office document"),
    (b"%PDF-", "a PDF document"),
    (b"{\\rtf", "an RTF document"),
    (b"\0\x05\x16\x07", "a macOS resource file"),
];

/// Why a file is not worth reading, by its first bytes.
pub(super) fn refusal(decoder: &Decoder, path: &Path) -> Option<Finding> {
    let (head, detected) = (decoder.head(), decoder.detected());
    let pointer = |system: &str, command: &str| {
        Finding::about(&LFS_POINTER, path, format!("the file is a {system} pointer, not the document itself"))
            .help(format!("run `{command}` in the repository to get the content"))
    };
    let foreign = |kind: &str| {
        Finding::about(&NOT_XML, path, format!("the file is {kind}, not XML"))
            .help("check that it is the file that was meant, and that its name ends as it should")
    };
    let finding = if detected.problem == Some(Problem::Utf32) {
        Finding::about(&ENCODING, path, "the file is in UTF-32, which annolint does not read").help(SAVE_AS_UTF8)
    } else if head.starts_with(b"<") || detected.is_wide() {
        return None;
    } else if head.starts_with(b"version https://git-lfs.") {
        pointer("Git LFS", "git lfs pull")
    } else if head.starts_with(b"/annex/objects/") {
        pointer("git-annex", "git annex get")
    } else if let Some((_, kind)) = SIGNATURES.iter().find(|(start, _)| head.starts_with(start)) {
        foreign(kind)
    } else if head.iter().take_while(|&&byte| byte != b'<').any(|&byte| byte < b'\t') {
        foreign("binary")
    } else {
        return None;
    };
    Some(finding.fatal())
}

/// What is wrong with the encoding that a file declares.
pub(super) fn declared_encoding_fault(detected: &Detected) -> Option<Finding> {
    // A name that is not even well-formed is a fault of the declaration.
    let (name, span) = detected.declared.as_ref().filter(|(name, _)| is_encoding_name(name))?;
    let message = match detected.problem? {
        Problem::Mismatch if detected.is_wide() => {
            format!("the file declares {}, but is saved as UTF-16", quoted(name))
        }
        Problem::Mismatch => format!("the file declares {}, but is saved as UTF-8", quoted(name)),
        Problem::Unknown | Problem::Utf32 => format!("{} is not an encoding that annolint reads", quoted(name)),
    };
    Some(Finding::new(&ENCODING, *span, message).help(SAVE_AS_UTF8))
}

/// The bytes of a file that do not fit its encoding. They have one cause, so they make one finding.
#[derive(Default)]
pub(super) struct Misfits {
    first: Vec<BadBytes>,
    count: usize,
}

impl Misfits {
    const SHOWN: usize = 4;

    pub fn take_from(&mut self, decoder: &mut Decoder) {
        self.count += decoder.bad_bytes.len();
        self.first.extend(decoder.bad_bytes.drain(..).take(Self::SHOWN - self.first.len()));
    }

    /// Forgets those after `end`, and the count: how far decoding ran ahead is a matter of buffer size.
    pub fn stop_at(&mut self, end: u64) {
        self.first.retain(|bad| bad.span.end <= end);
        self.count = 0;
    }

    pub fn finding(&self, detected: &Detected) -> Option<Finding> {
        // Under an unknown name, nothing is known about the bytes.
        let (first, others) = self.first.split_first().filter(|_| detected.problem != Some(Problem::Unknown))?;
        let encoding = if detected.is_ascii { "ASCII" } else { detected.encoding.name() };
        let mut message = format!("the byte 0x{:02X} is not valid {encoding}", first.byte);
        if self.count > 1 {
            message += &format!("; the file has {}", counted(self.count, "such byte", "such bytes"));
        }
        let finding = Finding::new(&ENCODING, first.span, message);
        let finding = if detected.encoding != encoding_rs::UTF_8 || first.stored > 1 {
            finding.help(SAVE_AS_UTF8)
        } else {
            finding
                .label(format!("{} in Windows-1252", quoted(&first.stand_in.to_string())))
                .help("the text was probably saved in a Windows code page (cp1252) or Latin-1; convert it to UTF-8")
        };
        let spans = others.iter().map(|bad| bad.span);
        Some(spans.fold(finding, |finding, span: Span| finding.related(span, "another")))
    }
}
