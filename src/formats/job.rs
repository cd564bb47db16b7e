//! One unit of work, and the single pass that feeds a document to the matcher and the deep rules.

use std::any::Any;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::notes::{Gap, Notes};
use super::{FormatSettings, Run, Shallow, Tagset};
use crate::annotation::{Facts, Sink};
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Finding, Findings, Gate, Rule};
use crate::schema::{Embedded, Fit, MatchOptions, Schema};
use crate::source::{Sources, Unresolved};
use crate::xml::faults::{NOT_UTF8, OUTSIDE_ROOT};
use crate::xml::{Directive, Document, DtdUse, EndTag, Event, KnownRepairs, ReadOptions, StartTag, Text};

/// The deep rules for one document. They see every event, also within elements that the schema refuses, each just
/// after the matcher. They may read other files through the job at any point.
pub(crate) trait Rules {
    fn start(&mut self, _tag: StartTag<'_>, _fit: Fit, _job: &mut Job<'_>) {}
    fn text(&mut self, _text: Text<'_>, _job: &mut Job<'_>) {}
    fn end(&mut self, _tag: EndTag<'_>, _fit: Fit, _job: &mut Job<'_>) {}
}

/// No rules.
impl Rules for () {}

/// What a job leaves behind.
pub(crate) struct Work {
    /// If there are any, a slip has ended the reading of a file, and the job is to be done again with them.
    pub repairs: Option<KnownRepairs>,
    pub findings: Vec<Finding>,
    /// See [`Findings::take_unlisted`].
    pub unlisted: Vec<(Finding, usize)>,
    pub directives: Vec<(Arc<Path>, Directive)>,
    /// The files, present or not, that the documents refer to. A change to one calls for the job again.
    pub uses: Vec<PathBuf>,
    /// Whether the format has disowned the file after all.
    pub is_foreign: bool,
    /// A rule whose findings are void if another unit of the run uses this file.
    pub unless_used: Option<&'static Rule>,
    pub notes: Notes,
}

pub(crate) struct Job<'r> {
    run: &'r Run,
    path: &'r Arc<Path>,
    members: &'r [Arc<Path>],
    findings: Findings,
    repairs: KnownRepairs,
    facts: Option<Facts<'r>>,
    directives: Vec<(Arc<Path>, Directive)>,
    uses: Vec<PathBuf>,
    is_foreign: bool,
    unless_used: Option<&'static Rule>,
    notes: Notes,
}

impl<'r> Job<'r> {
    pub fn new(run: &'r Run, path: &'r Arc<Path>, members: &'r [Arc<Path>]) -> Self {
        let findings = Findings::new(path.clone());
        Self {
            run,
            path,
            members,
            findings,
            repairs: KnownRepairs::default(),
            facts: None,
            directives: Vec::new(),
            uses: Vec::new(),
            is_foreign: false,
            unless_used: None,
            notes: Notes::default(),
        }
    }

    /// Reads files with the [`Work::repairs`] of an earlier try.
    pub fn follow(&mut self, repairs: KnownRepairs) {
        self.repairs = repairs;
    }

    pub fn finish(mut self) -> Work {
        Work {
            repairs: self.repairs.if_grown(),
            unlisted: self.findings.take_unlisted(),
            findings: self.findings.into_vec(),
            directives: self.directives,
            uses: self.uses,
            is_foreign: self.is_foreign,
            unless_used: self.unless_used,
            notes: self.notes,
        }
    }

    /// The file or folder to check. The current folder is the empty path.
    pub fn path(&self) -> &'r Arc<Path> {
        self.path
    }

    /// The file to check; or in a folder, sorted by name, the format's files and the `.xml` files that are too broken
    /// to tell. There may be none, in a folder above others of the format.
    pub fn members(&self) -> &'r [Arc<Path>] {
        self.members
    }

    /// The file being read, or else [`path`](Self::path). A finding that names no file belongs to it.
    pub fn file(&self) -> &Arc<Path> {
        self.findings.file()
    }

    /// Runs `work` as if `file` were being read.
    pub fn in_file(&mut self, file: &Arc<Path>, work: impl FnOnce(&mut Self)) {
        let outer = self.findings.enter(file.clone());
        work(self);
        self.findings.enter(outer);
    }

    /// False under `--shallow`.
    pub fn is_deep(&self) -> bool {
        self.run.is_deep
    }

    pub fn sources(&self) -> &'r Sources {
        &self.run.sources
    }

    pub fn settings(&self) -> &'r FormatSettings {
        &self.run.settings
    }

    /// Lets `sink` hear the facts of the documents.
    pub fn listen(&mut self, sink: &'r mut (dyn Sink + 'static)) {
        self.facts = Some(Facts::new(sink));
    }

    /// Where to tell what the document says, if anything listens.
    #[inline]
    pub fn facts(&mut self) -> Option<&mut Facts<'r>> {
        self.facts.as_mut()
    }

    /// The findings so far, for what only a later part of the document tells about them, such as their cause.
    pub fn findings_mut(&mut self) -> &mut [Finding] {
        self.findings.as_mut_slice()
    }

    /// Some of the checked files that are called `name` and may be sets, the nearest to `from` first.
    pub fn files_named(&self, name: &str, from: &Path) -> Vec<&'r Arc<Path>> {
        self.run.neighbours.named(name, from)
    }

    /// The copy of `address` that `--fetch` has made.
    pub fn download_of(&self, address: &str) -> Option<&'r PathBuf> {
        self.run.downloads.get(address)
    }

    pub fn report(&mut self, finding: Finding) {
        self.findings.add(finding);
    }

    /// Drops the findings of the rules that `gate` refuses as they come.
    pub fn set_gate(&mut self, gate: Gate) {
        self.findings.set_gate(gate);
    }

    /// Whether `rule` is reported in the file being read. A rule that can flood asks before it words a finding.
    pub fn wants(&mut self, rule: &'static Rule) -> bool {
        self.findings.wants(rule)
    }

    /// Counts things under "Not checked" in the summary, without a finding. `one` and `many` are noun phrases.
    pub fn note_unchecked(&mut self, one: &'static str, many: &'static str, count: usize) {
        self.notes.gaps.extend((count > 0).then_some((Gap { one, many }, count)));
    }

    /// Notes that a layer has answered to this tagset of the settings. One that none answers to is warned of.
    pub fn note_used(&mut self, tagset: &Tagset) {
        if !self.notes.used_tagsets.iter().any(|(_, span)| *span == tagset.span) {
            self.notes.used_tagsets.push((tagset.file.clone(), tagset.span));
        }
    }

    /// Notes that the unit is no document, but serves some, as a set definition or the folder of a corpus does.
    pub fn note_auxiliary(&mut self) {
        self.notes.is_auxiliary = true;
    }

    /// Reports that a part of a document could not be checked alone. That holds only if the run meets no whole
    /// document that includes it.
    pub fn report_unless_used(&mut self, finding: Finding) {
        self.unless_used = Some(finding.rule);
        self.report(finding);
    }

    /// Says that the file, on a closer look, is of no known format.
    pub fn disown(&mut self) {
        self.is_foreign = true;
    }

    /// The file that a reference in `from` leads to; see [`Sources::resolve`]. This asks the file system each time.
    pub fn resolve(&mut self, from: &Path, reference: &str) -> Result<PathBuf, Unresolved> {
        let found = self.run.sources.resolve(from, reference);
        if let Ok(path) | Err(Unresolved::Missing(path)) = &found {
            self.uses.push(path.clone());
        }
        found
    }

    /// Notes that the result depends on a file, present or not, that [`resolve`](Self::resolve) did not lead to.
    pub fn depend_on(&mut self, path: PathBuf) {
        self.uses.push(path);
    }

    /// What `make` makes of the file at `path`, once a run.
    pub fn cached<T: Any + Send + Sync>(&self, path: &Path, make: impl FnOnce() -> T) -> Arc<T> {
        self.run.cache.get(path, make)
    }

    /// Reads a file up to its root, or reports why it has none.
    pub fn open(&mut self, path: &Arc<Path>) -> Option<Document> {
        self.open_with(path, self.run.read_options)
    }

    /// [`open`](Self::open) for XML of no known format, whose DTD may declare anything.
    pub fn open_foreign(&mut self, path: &Arc<Path>) -> Option<Document> {
        let options = self.run.read_options;
        let dtd = if options.dtd == DtdUse::Replaced { DtdUse::Internal } else { options.dtd };
        self.open_with(path, ReadOptions { dtd, ..options })
    }

    fn open_with(&mut self, path: &Arc<Path>, options: ReadOptions) -> Option<Document> {
        match Document::open_repaired(&self.run.sources, path.clone(), options, self.repairs.of(path)) {
            Ok(document) => Some(document.with_spare_threads(self.run.spare_threads.clone())),
            Err(faults) => {
                faults.into_iter().for_each(|fault| self.report(fault));
                None
            }
        }
    }

    /// Runs both levels over a document of a known format. Returns whether `rules` saw all of it, which they do not
    /// under `--shallow` or after a fatal fault; only then may they complain of what they did not find.
    pub fn validate(&mut self, document: Document, schema: &Embedded, rules: &mut impl Rules) -> bool {
        self.validate_with(document, schema, MatchOptions::default(), rules)
    }

    /// [`validate`](Self::validate), with a say in the matching.
    pub fn validate_with(
        &mut self,
        document: Document,
        embedded: &Embedded,
        mut options: MatchOptions,
        rules: &mut impl Rules,
    ) -> bool {
        self.check_encoding(&document);
        let run = self.run;
        let is_replaced = !matches!(run.shallow, Shallow::Embedded)
            && !embedded.is_auxiliary
            && self.members.iter().any(|member| member.as_os_str() == document.path().as_os_str());
        let own = if is_replaced { self.users_schema(&document) } else { None };
        options.ids |= !run.is_deep || own.is_some();
        let schema = Some((own.as_deref().unwrap_or_else(|| embedded.schema()), options));
        if run.is_deep {
            return self.pass(document, schema, rules);
        }
        self.pass(document, schema, &mut ());
        false
    }

    /// Holds a document of no known format to the user's schema, if there is one, and to the rules of XML.
    pub fn validate_foreign(&mut self, document: Document) {
        let schema = self.users_schema(&document);
        self.pass(
            document,
            schema.as_deref().map(|schema| (schema, MatchOptions { ids: true, ..Default::default() })),
            &mut (),
        );
    }

    /// Feeds a document to `rules` without a schema. Returns whether it was read to its end.
    pub fn read(&mut self, document: Document, rules: &mut impl Rules) -> bool {
        self.pass(document, None, rules)
    }

    fn users_schema(&mut self, document: &Document) -> Option<Arc<Schema>> {
        match &self.run.shallow {
            Shallow::Schema(schema) => {
                schema.unrun_rules(document).into_iter().for_each(|finding| self.report(finding));
                Some(schema.clone())
            }
            Shallow::Doctype => {
                let schema = Schema::of_doctype(document).map_err(|fault| self.report(fault.in_file(document.path())));
                schema.ok().flatten().map(Arc::new)
            }
            Shallow::Embedded | Shallow::WellFormed => None,
        }
    }

    fn check_encoding(&mut self, document: &Document) {
        let encoding = &document.prolog().encoding;
        let is_utf8 = |name: &str| name.replace(['-', '_'], "").eq_ignore_ascii_case("utf8");
        if let (Some((name, span)), None) = (&encoding.declared, encoding.problem)
            && !is_utf8(name)
        {
            let finding = Finding::new(&NOT_UTF8, *span, format!("the file is in {}, not UTF-8", quoted(name)));
            self.report(
                finding
                    .help("many corpus tools read only UTF-8; save the file as UTF-8 and declare that")
                    .in_file(document.path()),
            );
        }
    }

    fn pass(&mut self, document: Document, schema: Option<(&Schema, MatchOptions)>, rules: &mut impl Rules) -> bool {
        let outer = self.findings.enter(document.path().clone());
        let mut matcher = schema.map(|(schema, options)| schema.matcher(options));
        if let (Some(matcher), Some(doctype)) = (&mut matcher, &document.prolog().doctype) {
            matcher.set_unparsed_entities(doctype.dtd.unparsed_entities());
        }
        let mut is_whole = true;
        document.for_each_batch(|batch| {
            for event in batch.events() {
                match event {
                    Event::Start(tag) => {
                        let fit = matcher.as_mut().map_or(Fit::GOOD, |matcher| matcher.start(tag, &mut self.findings));
                        rules.start(tag, fit, self);
                    }
                    Event::Text(text) => {
                        if let Some(matcher) = &mut matcher {
                            matcher.text(text, &mut self.findings);
                        }
                        rules.text(text, self);
                    }
                    Event::End(tag) => {
                        let fit = matcher.as_mut().map_or(Fit::GOOD, |matcher| matcher.end(tag, &mut self.findings));
                        rules.end(tag, fit, self);
                    }
                }
            }
            for fault in batch.faults.drain(..) {
                is_whole &= !fault.fatal || *fault.rule == OUTSIDE_ROOT;
                self.report(fault);
            }
            if let Some(from) = batch.slip {
                let nesting = schema.map(|(schema, _)| schema.nesting());
                self.repairs.learn(&self.run.sources, self.findings.file(), from, nesting);
            }
            let file = self.findings.file();
            self.directives.extend(batch.directives.drain(..).map(|directive| (file.clone(), directive)));
        });
        if let (Some(probe), Some(matcher)) = (&self.run.probe, &mut matcher) {
            probe(matcher);
        }
        if let Some(matcher) = matcher.filter(|_| is_whole) {
            matcher.finish(&mut self.findings);
        }
        #[cfg(feature = "libxml")]
        if let Some((schema, options)) = schema.filter(|_| is_whole && self.run.asks_libxml2) {
            let (sources, path) = (self.run.sources.clone(), self.findings.file().clone());
            let document = crate::schema::Origin { sources, path, options: self.run.read_options };
            schema.ask_libxml2(&document, options.alias, &mut self.findings);
        }
        self.findings.enter(outer);
        is_whole
    }
}
