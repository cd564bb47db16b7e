//! XInclude. The parts are put together into one text, which is checked in place of the document. Each finding is then
//! led back to the file that its characters came from.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use hashbrown::{HashMap, HashSet};

use super::outline::{Include, Outline, Pointer, Segment, escape_text};
use crate::diagnostic::wording::{grouped, quoted};
use crate::diagnostic::{Change, Finding, Span, rules};
use crate::formats::Work;
use crate::source::{Overlay, Sources, Storage, Unresolved};
use crate::xml::{Directive, DtdUse, ReadOptions, UNREAD_INCLUDE};

rules! {
    /// An `xi:include` cannot be carried out.
    ///
    /// `<xi:include href="chapter1.xml"/>` must name a file within the checked folder or its project, unless it has an
    /// `xi:fallback`. A file cannot include itself. An `xpointer` is an id, or has the form `element(/1/2)`.
    BROKEN_INCLUDE = "xml::broken-include", Error;
}

/// How deeply files may include each other.
const DEPTH_LIMIT: usize = 32;
/// How many bytes of files that have been read before may be read again, each time counting as at least
/// [`LEAST_REPEAT`].
const REPEAT_LIMIT: usize = 256_000_000;
const LEAST_REPEAT: usize = 20_000;
/// What a part that could not be included may explain.
const CONSEQUENCES: [&str; 3] = ["schema::missing-element", "schema::unknown-id", "schema::unknown-key"];

/// A stretch of the merged text, and where it came from.
struct Piece {
    start: u64,
    file: Arc<Path>,
    source: Span,
    is_copy: bool,
}

pub(super) struct Merged {
    path: Arc<Path>,
    text: String,
    pieces: Vec<Piece>,
    findings: Vec<Finding>,
    directives: Vec<(Arc<Path>, Directive)>,
    uses: Vec<PathBuf>,
    /// The real paths of the files that have been read.
    seen: HashSet<PathBuf>,
    /// The real path and the pointer of each part that is being included.
    open: Vec<(PathBuf, Option<String>)>,
    repeated: usize,
    has_gap: bool,
}

impl Merged {
    /// `None` if the document includes nothing, or cannot be read to its end.
    pub fn of(sources: &Sources, path: &Arc<Path>, options: ReadOptions) -> Option<Self> {
        let outline = Outline::read(sources, path, options, &Pointer::File);
        if includes(&outline).next().is_none() || outline.faults.iter().any(|fault| fault.fatal) {
            return None;
        }
        let (text, pieces, findings, directives, uses, seen, repeated, has_gap) = Default::default();
        let open = vec![(real(sources, path), None)];
        let mut merged =
            Self { path: path.clone(), text, pieces, findings, directives, uses, seen, open, repeated, has_gap };
        merged.add(sources, path, outline, &sources.read_text(path).ok()?);
        Some(merged)
    }

    /// The files of `sources`, with the merged text in place of the document.
    pub fn storage(&mut self, sources: &Sources) -> Arc<dyn Storage> {
        let mut files = Overlay::over(sources.storage.clone());
        files.insert_text(&self.path, &std::mem::take(&mut self.text));
        Arc::new(files)
    }

    fn push(&mut self, text: &str, file: &Arc<Path>, source: Span, is_copy: bool) {
        if !text.is_empty() {
            self.pieces.push(Piece { start: self.text.len() as u64, file: file.clone(), source, is_copy });
            self.text.push_str(text);
        }
    }

    fn add(&mut self, sources: &Sources, file: &Arc<Path>, outline: Outline, text: &str) {
        self.findings.extend(outline.faults);
        self.directives.extend(outline.directives.into_iter().map(|directive| (file.clone(), directive)));
        let mut segments = outline.segments.into_iter();
        while let Some(segment) = segments.next() {
            match segment {
                Segment::Copy(span) => {
                    let span = Span::new(span.start, span.end.min(text.len() as u64));
                    self.push(text.get(span.start as usize..span.end as usize).unwrap_or_default(), file, span, true);
                }
                Segment::Text(text, span) => self.push(&text, file, span, false),
                Segment::Include(include) => {
                    let needs_fallback = self.include(sources, file, &include).unwrap_or_else(|fault| {
                        self.findings.push(fault.in_file(file));
                        self.has_gap = true;
                        false
                    });
                    segments.by_ref().take(include.fallback.filter(|_| !needs_fallback).unwrap_or(0)).for_each(drop);
                }
            }
        }
    }

    /// Returns whether its fallback is to be used.
    fn include(&mut self, sources: &Sources, from: &Arc<Path>, include: &Include) -> Result<bool, Box<Finding>> {
        let broken = |message: String| Box::new(Finding::new(&BROKEN_INCLUDE, include.span, message));
        let (address, has_fallback) = (quoted(&include.address), include.fallback.is_some());
        let found =
            if include.address.is_empty() { Ok(from.to_path_buf()) } else { sources.resolve(from, &include.address) };
        if let Ok(path) | Err(Unresolved::Missing(path)) = &found {
            self.uses.push(path.clone());
        }
        let path: Arc<Path> = match found {
            Ok(path) => path.into(),
            Err(Unresolved::Missing(_)) if has_fallback => return Ok(true),
            Err(why @ Unresolved::Remote) => {
                let finding = Finding::new(&UNREAD_INCLUDE, include.span, format!("{address} was not included: {why}"));
                self.findings
                    .push(finding.help("save a copy, and map its address to the copy with `--catalog`").in_file(from));
                self.has_gap |= !has_fallback;
                return Ok(true);
            }
            Err(why) => return Err(broken(format!("{address} cannot be included: {why}"))),
        };
        let part = (real(sources, &path), include.pointer.clone());
        if self.repeated > REPEAT_LIMIT {
            return Ok(false);
        }
        let text =
            read(sources, &path, include.encoding.as_deref().filter(|_| include.parse.as_deref() == Some("text")))
                .map_err(|why| broken(format!("{address} cannot be included: {why}")))?;
        if !self.seen.insert(part.0.clone()) {
            self.repeated += text.len().max(LEAST_REPEAT);
        }
        match include.parse.as_deref() {
            _ if self.repeated > REPEAT_LIMIT => {
                return Err(broken(format!(
                    "the same files are included again for more than {} bytes",
                    grouped(REPEAT_LIMIT)
                )));
            }
            Some("text") => self.push(&escape_text(&text), &path, Span::at(0, text.len()), false),
            None | Some("xml") if self.open.contains(&part) => {
                return Err(broken("this part would include itself".to_owned()));
            }
            None | Some("xml") if self.open.len() > DEPTH_LIMIT => {
                return Err(broken(format!("files include each other more than {DEPTH_LIMIT} levels deep")));
            }
            None | Some("xml") => {
                let written = || quoted(include.pointer.as_deref().unwrap_or_default());
                let pointer = Pointer::parse(include.pointer.as_deref());
                let pointer = pointer.ok_or_else(|| {
                    broken(format!("the pointer {} is not supported; give an id, or `element(…)`", written()))
                })?;
                let outline = Outline::read(sources, &path, part_options(), &pointer);
                if outline.faults.iter().any(|fault| fault.fatal) {
                    self.findings.extend(outline.faults);
                    self.has_gap = true;
                } else if outline.segments.is_empty() {
                    return if has_fallback {
                        Ok(true)
                    } else {
                        Err(broken(format!("the pointer {} leads to no element", written())))
                    };
                } else {
                    self.open.push(part);
                    self.add(sources, &path, outline, &text);
                    self.open.pop();
                }
            }
            Some(other) => return Err(broken(format!("`parse` must be `xml` or `text`, and not {}", quoted(other)))),
        }
        Ok(false)
    }

    /// Where a span of the merged text is written, and whether it is written just so.
    fn origin(&self, span: Span) -> (Arc<Path>, Span, bool) {
        let piece_at = |at: u64| &self.pieces[self.pieces.partition_point(|piece| piece.start <= at).saturating_sub(1)];
        let (first, last) = (piece_at(span.start), piece_at(span.end.saturating_sub(1).max(span.start)));
        let within = |piece: &Piece, at: u64| (piece.source.start + (at - piece.start)).min(piece.source.end);
        let start = within(first, span.start);
        let end = if first.file == last.file { within(last, span.end) } else { first.source.end };
        (first.file.clone(), Span::new(start, end.max(start)), first.is_copy && std::ptr::eq(first, last))
    }

    /// Leads the findings of a job on the merged text back to their files.
    pub fn take_apart(self, work: &mut Work) {
        work.findings.retain(|finding| !self.has_gap || !CONSEQUENCES.contains(&finding.rule.code()));
        work.findings.iter_mut().for_each(|finding| self.lead_back(finding));
        // A part may be included twice, and a fault of XML is met both in its file and in the merged text.
        let mut known = HashSet::new();
        work.findings.splice(..0, self.findings);
        work.findings.retain(|finding| {
            let wording = (finding.rule.area() != "xml").then(|| finding.message.clone());
            known.insert((finding.rule.code(), finding.file.clone(), finding.span, wording))
        });
        work.directives.retain(|(file, _)| *file != self.path);
        work.directives.extend(self.directives);
        work.uses.extend(self.uses);
    }

    fn lead_back(&self, finding: &mut Finding) {
        let own = finding.file.clone().unwrap_or_else(|| self.path.clone());
        for mention in finding.related.iter_mut().filter(|mention| *mention.file.as_ref().unwrap_or(&own) == self.path)
        {
            let (file, span, _) = self.origin(mention.span);
            (mention.file, mention.span) = (Some(file), span);
        }
        let mut is_exact = true;
        for change in finding.fix.iter_mut().flat_map(|fix| &mut fix.changes) {
            if let Change::Replace { file, span, .. } = change
                && *file.as_ref().unwrap_or(&own) == self.path
            {
                let origin = self.origin(*span);
                (*file, *span, is_exact) = (Some(origin.0), origin.1, is_exact && origin.2);
            }
        }
        finding.fix = finding.fix.take().filter(|_| is_exact);
        if let Some(span) = finding.span.filter(|_| own == self.path) {
            let (file, span, _) = self.origin(span);
            (finding.file, finding.span) = (Some(file), Some(span));
        }
    }
}

/// The files of a run that others of the run include as a whole, by their real paths.
pub(super) struct Parts(HashSet<PathBuf>);

impl Parts {
    pub fn of<'a>(documents: impl Iterator<Item = (Sources, &'a Arc<Path>)>) -> Self {
        let mut children: HashMap<PathBuf, Vec<PathBuf>> = HashMap::new();
        for (sources, path) in documents {
            let outline = Outline::read(&sources, path, part_options(), &Pointer::File);
            let is_read = outline.faults.iter().all(|fault| !fault.fatal);
            let whole = includes(&outline).filter(|include| {
                is_read && include.pointer.is_none() && include.parse.as_deref().is_none_or(|parse| parse == "xml")
            });
            let found = whole.filter_map(|include| sources.resolve(path, &include.address).ok());
            children.insert(real(&sources, path), found.map(|part| real(&sources, &part)).collect());
        }
        // Files that only include each other are no parts of anything, and are each checked.
        let included: HashSet<_> = children.values().flatten().collect();
        let roots = children.iter().filter(|(path, _)| !included.contains(path));
        let (mut pending, mut parts): (Vec<_>, _) = (roots.flat_map(|(_, parts)| parts).collect(), HashSet::new());
        while let Some(part) = pending.pop() {
            if parts.insert(part.clone()) {
                pending.extend(children.get(part).into_iter().flatten());
            }
        }
        Self(parts)
    }

    pub fn contains(&self, sources: &Sources, path: &Path) -> bool {
        self.0.contains(&real(sources, path))
    }
}

/// The includes that stand in no fallback.
fn includes(outline: &Outline) -> impl Iterator<Item = &Include> {
    let mut segments = outline.segments.iter();
    std::iter::from_fn(move || {
        let include = segments
            .find_map(|segment| if let Segment::Include(include) = segment { Some(&**include) } else { None })?;
        segments.by_ref().take(include.fallback.unwrap_or(0)).for_each(drop);
        Some(include)
    })
}

fn part_options() -> ReadOptions {
    ReadOptions { dtd: DtdUse::Internal, ..ReadOptions::default() }
}

fn real(sources: &Sources, path: &Path) -> PathBuf {
    sources.storage.planned_path(path)
}

fn read(sources: &Sources, path: &Path, encoding: Option<&str>) -> Result<String, String> {
    let Some(label) = encoding else { return sources.read_text(path).map_err(|error| error.to_string()) };
    let encoding = encoding_rs::Encoding::for_label(label.as_bytes())
        .ok_or_else(|| format!("{} is no known encoding", quoted(label)))?;
    let mut bytes = Vec::new();
    sources.storage.open(path).and_then(|mut file| file.read_to_end(&mut bytes)).map_err(|error| error.to_string())?;
    Ok(encoding.decode(&bytes).0.into_owned())
}
