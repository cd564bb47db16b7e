//! Checking files that are held in memory.

use std::path::Path;
use std::sync::Arc;

use super::{Checker, Error, Options};
use crate::source::{Catalog, Overlay};

impl Checker {
    /// A checker that sees only `files`, each a path and its bytes, and never the disk.
    ///
    /// The files may be documents, archives, sets and settings, and whatever `options` name. They lie in a tree whose
    /// top is the current folder, so `"."` checks them all.
    ///
    /// ```
    /// use annolint::{Checker, Options};
    ///
    /// let story = r#"<FoLiA xmlns="http://ilk.uvt.nl/folia" xml:id="story" version="2.5">
    ///   <metadata><annotations><paragraph-annotation set="../kinds.xml"/></annotations></metadata>
    ///   <text xml:id="text"><p xml:id="p1" class="prose"/></text>
    /// </FoLiA>"#;
    /// let kinds = r#"<set xmlns="http://ilk.uvt.nl/folia" xml:id="kinds"><class xml:id="verse"/></set>"#;
    ///
    /// let checker = Checker::in_memory(Options::default(), [("corpus/story.xml", story), ("kinds.xml", kinds)])?;
    /// let report = checker.check_path(".")?;
    ///
    /// assert_eq!(report.diagnostics[0].code(), "folia::unknown-class");
    /// # Ok::<(), annolint::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If a file that `options` name is missing or broken, or a rule prefix matches no rule.
    pub fn in_memory(
        options: Options,
        files: impl IntoIterator<Item = (impl AsRef<Path>, impl Into<Vec<u8>>)>,
    ) -> Result<Self, Error> {
        let mut storage = Overlay::default();
        for (path, content) in files {
            storage.insert(path.as_ref(), content.into());
        }
        Self::over(Arc::new(storage), Catalog::default(), options)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The files of `examples/faulty`, below `folder`.
    fn examples(folder: &str) -> Vec<(String, Vec<u8>)> {
        let top = Path::new(env!("CARGO_MANIFEST_DIR")).join("examples/faulty");
        let files = [top.clone(), top.join("paula")].into_iter().flat_map(|folder| folder.read_dir().unwrap());
        let name = |path: &Path| format!("{folder}{}", path.strip_prefix(&top).unwrap().display());
        files
            .filter_map(|file| file.map(|file| file.path()).ok())
            .filter_map(|path| Some((name(&path), std::fs::read(path).ok()?)))
            .collect()
    }

    fn findings(checker: &Checker, path: impl AsRef<Path>) -> Vec<(String, &'static str, u64)> {
        let report = checker.check_path(path).unwrap();
        let name = |path: &Path| path.file_name().unwrap().to_string_lossy().into_owned();
        report.diagnostics.iter().map(|it| (name(&it.location.path), it.code(), it.location.offset)).collect()
    }

    #[test]
    fn folders_and_archives_in_memory_give_the_findings_of_the_disk() {
        let loose = findings(&Checker::in_memory(Options::default(), examples("a/b/")).unwrap(), ".");
        for area in ["folia::", "paula::", "xra::", "tiger::"] {
            assert!(loose.iter().any(|(_, code, _)| code.starts_with(area)), "{area}: {loose:?}");
        }
        let mut archive = tar::Builder::new(flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast()));
        for (name, content) in examples("") {
            let mut header = tar::Header::new_gnu();
            header.set_size(content.len() as u64);
            archive.append_data(&mut header, name, &content[..]).unwrap();
        }
        let packer = archive.into_inner().unwrap();
        let packed = Checker::in_memory(Options::default(), [("d.tgz", packer.finish().unwrap())]).unwrap();
        assert_eq!(findings(&packed, "d.tgz"), loose);
        #[cfg(feature = "host")]
        assert_eq!(findings(&Checker::new(Options::default()).unwrap(), "examples/faulty"), loose);
    }

    #[test]
    fn settings_and_the_files_of_the_options_come_from_memory_too() {
        let settings = ("a/annolint.toml".to_owned(), b"include = ['b/*.xra']".to_vec());
        let checker = Checker::in_memory(Options::default(), examples("a/b/").into_iter().chain([settings])).unwrap();
        assert_eq!(checker.check_path("a/b").unwrap().summary.files, 1);

        let options = Options { schema: crate::SchemaChoice::File("a.dtd".into()), ..Options::default() };
        let checker = Checker::in_memory(options, [("a.dtd", "<!ELEMENT a EMPTY>")]).unwrap();
        let has_errors = |text| checker.check_text("new/a.xml", text).unwrap().has_errors();
        assert!(!has_errors("<a/>") && has_errors("<b/>"));
    }

    #[test]
    fn the_disk_is_not_seen() {
        let checker = Checker::in_memory(Options::default(), [("a.txt", "")]).unwrap();
        for path in ["examples", concat!(env!("CARGO_MANIFEST_DIR"), "/examples")] {
            assert!(matches!(checker.check_path(path), Err(Error::Path { .. })));
        }
    }
}
