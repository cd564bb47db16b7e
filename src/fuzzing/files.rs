//! A folder in memory, unpacked from one string of bytes.

use std::path::Path;
use std::sync::Arc;

use hashbrown::HashMap;
use memchr::memmem;

use crate::diagnostic::{Finding, Span};
use crate::source::{Overlay, Sources};

pub(super) const FOLDER: &str = "/corpus";
/// Starts a line that names the next file. What stands before the first such line is `input.xml`.
const SEPARATOR: &[u8] = b"\n=== ";

pub(super) struct Files {
    pub sources: Sources,
    /// In the order of the input.
    pub paths: Vec<Arc<Path>>,
    texts: HashMap<Arc<Path>, String>,
}

impl Files {
    pub fn single(name: &str, content: &[u8]) -> Self {
        Self::of(vec![(name, content)])
    }

    pub fn unpack(input: &[u8]) -> Self {
        let is_name = |name: &&str| {
            name.starts_with(|c: char| c.is_ascii_alphanumeric())
                && name.chars().all(|c| c.is_ascii_alphanumeric() || "._-".contains(c))
        };
        let (mut files, mut name, mut start) = (Vec::new(), "input.xml", 0);
        for at in memmem::find_iter(input, SEPARATOR) {
            let line = &input[at + SEPARATOR.len()..];
            let next = memchr::memchr(b'\n', line).and_then(|end| str::from_utf8(&line[..end]).ok());
            let Some(next) = next.filter(|next| is_name(next) && at >= start) else { continue };
            files.extend((at > 0).then(|| (name, &input[start..at])));
            (name, start) = (next, at + SEPARATOR.len() + next.len() + 1);
        }
        files.push((name, &input[start..]));
        Self::of(files)
    }

    fn of(files: Vec<(&str, &[u8])>) -> Self {
        let paths: Vec<Arc<Path>> = files.iter().map(|(name, _)| Path::new(FOLDER).join(name).into()).collect();
        let mut overlay = Overlay::default();
        paths.iter().zip(files).for_each(|(path, (_, content))| overlay.insert(path, content));
        let sources = Sources::new(overlay);
        let texts = paths.iter().map(|path| (path.clone(), sources.read_text(path).unwrap())).collect();
        Self { sources, paths, texts }
    }

    pub fn ending_in(&self, extension: &str) -> impl Iterator<Item = &Arc<Path>> {
        self.paths.iter().filter(move |path| path.extension().is_some_and(|own| own == extension))
    }

    /// Panics unless `span` lies in the file's text, on character boundaries.
    pub fn check_span(&self, path: &Path, span: Span) {
        // A member of an archive has no text here.
        if let Some(text) = self.texts.get(path) {
            let written = text.get(span.start as usize..span.end as usize);
            assert!(written.is_some(), "{span:?} is no stretch of {}", path.display());
        }
    }

    /// Checks all spans of a finding. It must name its file, unless it is one of the `present` file.
    pub fn check_finding(&self, finding: &Finding, present: Option<&Arc<Path>>) {
        let file = finding.file.as_ref().or(present).expect("a finding names no file");
        finding.span.into_iter().for_each(|span| self.check_span(file, span));
        for mention in &finding.related {
            self.check_span(mention.file.as_ref().unwrap_or(file), mention.span);
        }
    }
}
