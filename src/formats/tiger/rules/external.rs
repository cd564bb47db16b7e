//! The files that stand for a part of a corpus: declarations, metadata, a head or a subcorpus (7.3, 8).

use std::path::{Path, PathBuf};
use std::sync::Arc;

use hashbrown::HashMap;

use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Cause, Finding, Rule, Span, rules};
use crate::formats::Job;
use crate::formats::tiger::model::dialect::{Dialect, Variant};
use crate::source::Unresolved;
use crate::xml::{Document, Value};

rules! {
    /// The file that `external` names does not exist.
    ///
    /// `<external corresp="tags.xml"/>`, and `external="file:tags.xml"` in TIGER-XML, are relative to the file that
    /// holds them (clause 7.3). Without its declarations, undeclared features are not reported. Correct the path, or
    /// deliver the file with the corpus.
    MISSING_EXTERNAL = "tiger::missing-external", Error;

    /// The file that `external` names was not read, so its content went unchecked.
    ///
    /// annolint reads nothing from the network, or from outside the current folder, the checked folder and its
    /// project. Map the address to a local file with `--catalog`, or check from a folder that holds both files.
    UNAVAILABLE_EXTERNAL = "tiger::unavailable-external", Unchecked;

    /// The file that `external` names has the wrong root.
    ///
    /// An external file looks exactly like the element that it stands for (clause 7.3): its root is `annotation`, in
    /// the namespace of the corpus; or in TIGER-XML, `head` or `subcorpus`. Only metadata may be in any XML format.
    /// Name the right file, or correct its root.
    WRONG_EXTERNAL = "tiger::wrong-external", Error;

    /// External files name each other in a loop.
    ///
    /// A file that includes itself, directly or through others, would be read for ever. Remove the reference that
    /// leads back.
    EXTERNAL_LOOP = "tiger::external-loop", Error;
}

/// A reference to a file.
pub(crate) struct External {
    /// The element that the file stands for.
    pub root: &'static str,
    reference: Box<str>,
    file: Arc<Path>,
    span: Span,
}

impl External {
    pub fn new(root: &'static str, reference: Value<'_>, job: &Job<'_>) -> Self {
        Self { root, reference: reference.as_str().trim().into(), file: job.file().clone(), span: reference.span() }
    }

    fn finding(&self, rule: &'static Rule, problem: &str) -> Finding {
        let message = format!("the external file {} {problem}", quoted(&self.reference));
        // Many files of a corpus may name the same head.
        let folder = self.file.parent().unwrap_or(Path::new("")).to_string_lossy().replace('\\', "/");
        let cause = Cause::in_corpus(format!("{} {} from {folder}", rule.code(), self.reference));
        Finding::new(rule, self.span, message).in_file(&self.file).cause(cause)
    }

    fn resolve(&self, job: &mut Job<'_>) -> Option<Arc<Path>> {
        let path = self.reference.split_once('#').map_or(&*self.reference, |(path, _)| path);
        let finding = match job.resolve(&self.file, path) {
            Ok(path) => return Some(path.into()),
            Err(why @ (Unresolved::Missing(_) | Unresolved::NotAFile(_))) => self
                .finding(&MISSING_EXTERNAL, "cannot be found")
                .label(why.to_string())
                .help("correct the path, which is relative to this file, or deliver the file with the corpus"),
            Err(why) => self
                .finding(&UNAVAILABLE_EXTERNAL, &format!("was not read: {why}"))
                .label(self.unchecked())
                .help("map the address to a local file with `--catalog`, or check from a folder that holds both files"),
        };
        job.report(finding);
        None
    }

    fn unchecked(&self) -> &'static str {
        match self.root {
            "meta" => "its metadata went unchecked",
            "subcorpus" => "its sentences went unchecked",
            _ => "the features that it declares went unchecked",
        }
    }

    fn wrong_root(&self, document: &Document, dialect: Dialect) -> Finding {
        let root = document.root();
        let found = match root.qname() {
            name if name.local() != self.root => format!("its root is {}", quoted(name.written())),
            name if name.namespace().is_empty() => "its root has no namespace".to_owned(),
            name => format!("its root is in the namespace {}", quoted(name.namespace())),
        };
        self.finding(&WRONG_EXTERNAL, &format!("does not hold the `{}` of a corpus in {}", self.root, dialect.title()))
            .label("named here")
            .related_in(document.path(), root.name_span(), found)
            .help(format!("name a file whose root is `{}`, in the namespace of the corpus", self.root))
    }
}

enum Step {
    Enter(External),
    Leave(PathBuf),
}

/// Hands each file that `externals` name to `read`, once, and goes on to those that it returns. Says whether all
/// declarations among them could be read.
pub(crate) fn follow(
    externals: Vec<External>,
    dialect: Dialect,
    job: &mut Job<'_>,
    mut read: impl FnMut(Document, Variant, &mut Job<'_>) -> Vec<External>,
) -> bool {
    let Some(first) = externals.first() else { return true };
    let storage = &job.sources().storage;
    let identity = |path: &Path| storage.real_path(path).unwrap_or_else(|_| path.to_owned());
    // For each file met, whether it is on the way to the current one.
    let mut is_open = HashMap::<PathBuf, bool>::from_iter([(identity(&first.file), true)]);
    let mut steps: Vec<Step> = externals.into_iter().rev().map(Step::Enter).collect();
    let mut is_whole = true;
    while let Some(step) = steps.pop() {
        let external = match step {
            Step::Enter(external) => external,
            Step::Leave(file) => {
                is_open.insert(file, false);
                continue;
            }
        };
        let is_meta = external.root == "meta";
        let Some(path) = external.resolve(job) else {
            is_whole &= is_meta;
            continue;
        };
        let file = identity(&path);
        if is_open.get(&file) == Some(&true) {
            let finding = external.finding(&EXTERNAL_LOOP, "leads back to a file that includes it");
            job.report(finding.label("this closes the loop").help("remove this reference, or name another file"));
            continue;
        }
        let Some(mut document) = job.open(&path) else {
            is_whole &= is_meta;
            continue;
        };
        let name = document.root().qname();
        let own = Dialect::of_namespace(name.namespace()).or(name.namespace().is_empty().then_some(Dialect::TigerXml));
        let fits = name.local() == external.root && own == Some(dialect);
        if !fits && !is_meta {
            job.report(external.wrong_root(&document, dialect));
            is_whole = false;
        } else if is_open.try_insert(file.clone(), fits).is_err() {
            continue;
        } else if fits {
            let variant = Variant::of(&mut document);
            steps.push(Step::Leave(file));
            steps.extend(read(document, variant, job).into_iter().rev().map(Step::Enter));
        } else {
            job.read(document, &mut ());
        }
    }
    is_whole
}
