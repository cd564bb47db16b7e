//! Terminals that point at their words in another file, such as one in MAF or TEI (6.3).

use std::path::Path;
use std::sync::Arc;

use hashbrown::HashMap;

use crate::diagnostic::wording::{counted, grouped, quoted};
use crate::diagnostic::{Cause, Finding, Severity, Span, rules};
use crate::formats::Job;
use crate::formats::tiger::model::words::string_range;
use crate::source::{Sources, Unresolved, unescape};
use crate::xml::{Document, Event, IdTable, ReadOptions, Value};

rules! {
    /// The `corresp` of a terminal leads nowhere.
    ///
    /// `corresp="words.maf#wf1"` takes the place of `word` (clause 6.3). The file, relative to the corpus, must be
    /// well-formed XML and have an element with that id; a `#string-range(s1,0,2)` must lie within the text of `s1`.
    /// A file that is missing or broken is reported once. On a terminal that also has `word` this is only a warning,
    /// since `word` takes precedence. Correct the pointer, or deliver the file with the corpus.
    DEAD_CORRESP = "tiger::dead-corresp", Error;

    /// The `corresp` of a terminal could not be followed.
    ///
    /// annolint reads nothing from the network or from outside the project, and does not evaluate `xpointer(…)`. This
    /// is reported once for each file pointed at, and not for terminals that have `word`. Map the address to a local
    /// file with `--catalog`, or point at ids.
    UNCHECKED_CORRESP = "tiger::unchecked-corresp", Unchecked;
}

/// So many dead pointers into one file are no single slips.
const MANY: usize = 4;

/// The ids of a file that terminals point into, each with the length of its element's text in characters.
struct Anchors(Result<IdTable<u64>, Finding>);

impl Anchors {
    fn read(sources: &Sources, path: &Arc<Path>) -> Self {
        let mut ids = IdTable::default();
        let mut faults = Vec::new();
        match Document::open(sources, path.clone(), ReadOptions::default()) {
            Err(found) => faults = found,
            Ok(document) => {
                let (mut open, mut characters) = (Vec::new(), 0);
                document.for_each_batch(|batch| {
                    faults.extend(batch.faults.drain(..).filter(|fault| fault.fatal));
                    for event in batch.events() {
                        match event {
                            Event::Start(tag) => {
                                let id = tag.attributes().find(|it| matches!(it.qname().written(), "xml:id" | "id"));
                                open.push((id.and_then(|id| ids.insert(id.as_str().trim_ascii(), 0).ok()), characters));
                            }
                            Event::Text(text) => characters += text.as_str().chars().count() as u64,
                            Event::End(_) => {
                                if let Some((Some(id), start)) = open.pop() {
                                    *ids.value_mut(id) = characters - start;
                                }
                            }
                        }
                    }
                });
            }
        }
        Self(faults.into_iter().rfind(|fault| fault.severity == Severity::Error).map_or(Ok(ids), Err))
    }
}

/// A file that terminals point into.
struct Target {
    path: Result<Arc<Path>, Unresolved>,
    anchors: Option<Arc<Anchors>>,
    /// Whether the file as a whole has been reported, for a terminal without `word` and for one with it.
    is_reported: [bool; 2],
    /// How many pointers into it have been followed, and the findings of those that lead nowhere.
    followed: usize,
    dead: Vec<Finding>,
}

#[derive(Default)]
pub(crate) struct Standoff {
    targets: HashMap<String, Target>,
}

impl Standoff {
    pub fn check(&mut self, corresp: Value<'_>, has_word: bool, job: &mut Job<'_>) {
        let whole = corresp.as_str();
        // TEI allows a list of pointers; but a file's name, or a pointer's arguments, may hold spaces too.
        let is_list = whole.contains(' ') && whole.split_ascii_whitespace().all(|part| part.contains('#'));
        let mut start = 0;
        for part in whole.split(|c| is_list && c == ' ') {
            let range = start..start + part.len();
            start = range.end + 1;
            if is_list && part.is_empty() {
                continue;
            }
            if let Some(finding) = self.check_one(part.trim_ascii(), has_word, job) {
                let finding = Finding { span: Some(corresp.span_of(range)), ..finding };
                let finding = if has_word { finding.warning() } else { finding };
                match self.targets.get_mut(file_and_fragment(part.trim_ascii()).0).filter(|target| target.followed > 0)
                {
                    Some(target) if *finding.rule == DEAD_CORRESP => target.dead.push(finding),
                    _ => job.report(finding),
                }
            }
        }
    }

    /// Reports the pointers that lead nowhere. If many of those into one file do, that file has changed.
    pub fn finish(&mut self, job: &mut Job<'_>) {
        for (file, Target { followed, dead, .. }) in self.targets.drain() {
            let name = format!("{{count}} of the {} pointers into {} lead nowhere", grouped(followed), place(&file));
            let cause = Arc::new(Cause::in_document(format!("{} {file}", DEAD_CORRESP.code())).named(name));
            let cause = (dead.len() >= MANY).then_some(cause);
            dead.into_iter().for_each(|finding| job.report(Finding { cause: cause.clone(), ..finding }));
        }
    }

    /// The fault of one pointer, as yet without its place.
    fn check_one(&mut self, pointer: &str, has_word: bool, job: &mut Job<'_>) -> Option<Finding> {
        let dead = |message: String| Finding::new(&DEAD_CORRESP, Span::default(), message);
        if pointer.is_empty() {
            return Some(dead("this `corresp` is empty".to_owned()).help("point at a word, as in `words.maf#wf1`"));
        }
        let (file, fragment) = file_and_fragment(pointer);
        let target = self.targets.entry_ref(file).or_insert_with(|| {
            let own = job.file().clone();
            let path = if file.is_empty() { Ok(own) } else { job.resolve(&own, file).map(Arc::from) };
            Target { path, anchors: None, is_reported: [false; 2], followed: 0, dead: Vec::new() }
        });
        let mut once = |finding: &dyn Fn() -> Finding| {
            (!std::mem::replace(&mut target.is_reported[usize::from(has_word)], true)).then(finding)
        };
        let unchecked = |why: String, help: &str| {
            Finding::new(
                &UNCHECKED_CORRESP,
                Span::default(),
                format!("the pointers into {} were not checked: {why}", quoted(file)),
            )
            .label("the first of them")
            .help(help)
        };
        let range = string_range(fragment);
        let path = match &target.path {
            Err(why @ (Unresolved::Missing(_) | Unresolved::NotAFile(_))) => {
                return once(&|| {
                    dead(format!("the file {} that terminals point into cannot be found", quoted(file)))
                        .label(why.to_string())
                        .help("correct the path, which is relative to this file, or deliver the file with the corpus")
                });
            }
            Err(_) if has_word => return None,
            Err(why) => {
                let help =
                    "map the address to a local file with `--catalog`, or check from a folder that holds both files";
                return once(&|| unchecked(why.to_string(), help));
            }
            Ok(_) if fragment.is_empty() => return None,
            Ok(_) if range.is_none() && fragment.contains('(') => {
                let why = || "only ids and `string-range(ID,FROM,TO)` are understood".to_owned();
                return if has_word { None } else { once(&|| unchecked(why(), "point at ids to have them checked")) };
            }
            Ok(path) => path,
        };
        let anchors = target.anchors.get_or_insert_with(|| job.cached(path, || Anchors::read(job.sources(), path)));
        let ids = match &anchors.0 {
            Ok(ids) => ids,
            Err(fault) => {
                return once(&|| {
                    dead(format!("the file {} that terminals point into is not well-formed XML", quoted(file)))
                        .label("the first pointer into it")
                        .related_in(path, fault.span.unwrap_or_default(), fault.message.clone())
                        .help("mend that file, or point at another")
                });
            }
        };
        // Example 7 takes the last number for an end and TEI for a length; both must be within the text either way.
        let (id, reach) = range.map_or((fragment, 0), |(id, from, to)| (id, from.max(to)));
        target.followed += 1;
        match ids.get(id).or_else(|| ids.get(&unescape(id))) {
            None => Some(
                dead(format!("no element of {} has the id {}", place(file), quoted(id)))
                    .label("leads nowhere")
                    .help("write the `xml:id` of a word form, a token or a span after the `#`"),
            ),
            Some(&length) if reach > length => Some(
                dead(format!("this range runs past the text of {} in {}", quoted(id), place(file)))
                    .label(format!("that text has {}", counted(length as usize, "character", "characters")))
                    .help("correct the numbers; they count characters from 0"),
            ),
            Some(_) => None,
        }
    }
}

fn file_and_fragment(pointer: &str) -> (&str, &str) {
    pointer.split_once('#').unwrap_or((pointer, ""))
}

fn place(file: &str) -> String {
    if file.is_empty() { "this file".to_owned() } else { quoted(file) }
}
