//! What must hold for any input. The targets in `fuzz/` and the property tests both call these functions, which panic
//! if it does not. They see only files in memory.

mod files;
#[cfg(test)]
mod tests;
mod transcript;

use std::path::Path;
use std::sync::Arc;

use files::Files;
use transcript::Transcript;

use crate::diagnostic::Findings;
use crate::formats::FORMATS;
use crate::formats::paula::pointer::{self, Selector};
use crate::schema::{MatchOptions, Schema};
use crate::xml::{Document, DtdUse, Event, ReadOptions};
use crate::{Checker, Diagnostic, Options, SchemaChoice};

/// A small buffer size that varies with the input.
fn small_buffer(input: &[u8]) -> usize {
    1 + input.len() % 61
}

/// The reader gives the same events and findings on either path and with any buffer, all with sound spans.
pub fn reader(input: &[u8]) {
    let files = Files::unpack(input);
    let dtd = [DtdUse::Validate, DtdUse::Read, DtdUse::Internal, DtdUse::Replaced][input.len() % 4];
    let read = |chunk, fast_path| {
        Transcript::of(&files, ReadOptions { chunk, fast_path, dtd, pauses_at_root: chunk % 2 == 1 })
    };
    let whole = read(1 << 16, false);
    assert_eq!(whole, read(1 << 16, true), "the fast path differs from the general path");
    assert_eq!(whole, read(small_buffer(input), true), "the size of the buffer matters");
}

/// The first file whose name ends in `extension` is a schema, and the `.xml` files are matched against it.
pub fn schema(input: &[u8], extension: &str) {
    let files = Files::unpack(input);
    let Some(path) = files.ending_in(extension).next() else { return };
    let schema = match Schema::load(&files.sources, path) {
        Ok(schema) => schema,
        Err(faults) => {
            assert!(!faults.is_empty(), "a schema is refused without a reason");
            return faults.iter().for_each(|fault| files.check_finding(fault, None));
        }
    };
    for path in files.ending_in("xml") {
        let Ok(document) = Document::open(&files.sources, path.clone(), ReadOptions::default()) else { continue };
        let mut matcher = schema.matcher(MatchOptions { ids: true, ..MatchOptions::default() });
        let (mut findings, mut is_whole) = (Findings::new(path.clone()), true);
        document.for_each_batch(|batch| {
            is_whole &= batch.faults.iter().all(|fault| !fault.fatal);
            batch.events().for_each(|event| match event {
                Event::Start(tag) => _ = matcher.start(tag, &mut findings),
                Event::Text(text) => matcher.text(text, &mut findings),
                Event::End(tag) => _ = matcher.end(tag, &mut findings),
            });
        });
        if is_whole {
            matcher.finish(&mut findings);
        }
        findings.into_vec().iter().for_each(|finding| files.check_finding(finding, None));
    }
}

/// Every piece of a PAULA pointer lies in it, and the shortcuts agree with the parser.
pub fn pointer(value: &str) {
    let members: Vec<_> = pointer::members(value).take(value.len() + 2).collect();
    assert!((1..value.len() + 2).contains(&members.len()), "the parser gives nothing, or does not get ahead");
    for member in &members {
        let member = match member {
            Ok(member) => member,
            Err(malformed) => {
                assert!(value.get(malformed.range.clone()).is_some(), "{malformed:?} is not in the value");
                continue;
            }
        };
        assert!(value.get(member.file.at..member.end).is_some(), "{member:?} is not in the value");
        let pieces = match &member.selector {
            Selector::Id(id) => vec![member.file, *id],
            Selector::Range(first, last) => vec![member.file, *first, *last],
            Selector::Characters { numbers, .. } => {
                assert!(value.get(numbers.clone()).is_some(), "{member:?} is not in the value");
                vec![member.file]
            }
        };
        pieces.iter().for_each(|piece| assert_eq!(value.get(piece.range()), Some(piece.text)));
    }
    let only = if let [Ok(member)] = &members[..] { Some(&member.selector) } else { None };
    if let Some((first, count)) = pointer::plain_characters(value) {
        let expected = (u64::from(first), u64::from(count));
        assert!(matches!(only, Some(&Selector::Characters { start, length, .. }) if (start, length) == expected));
    }
    if let Some(ends) = pointer::plain_range(value).filter(|(a, b)| pointer::is_plain_id(a) && pointer::is_plain_id(b))
    {
        assert!(matches!(only, Some(Selector::Range(first, last)) if (first.text, last.text) == ends));
    }
}

/// A FoLiA set definition in any syntax can be loaded or refused, and checked by itself.
pub fn set(input: &[u8]) {
    let files = Files::single("pos.foliaset.xml", input);
    for sets in FORMATS.iter().filter_map(|format| format.sets) {
        _ = (sets.try_reading)(&files.sources, &files.paths[0]);
    }
    diagnostics(&files, SchemaChoice::Embedded, ReadOptions::default());
}

/// A whole check has the same result on either path and with any buffer.
pub fn check(input: &[u8]) {
    let files = Files::unpack(input);
    let has_dtd = files.ending_in("dtd").next().is_some();
    let schema = if has_dtd { SchemaChoice::Doctype } else { SchemaChoice::Embedded };
    let odd = ReadOptions { chunk: small_buffer(input), fast_path: false, ..ReadOptions::default() };
    assert_eq!(diagnostics(&files, schema.clone(), ReadOptions::default()), diagnostics(&files, schema, odd));
}

/// The diagnostics for the folder, or `None` if it cannot be checked.
fn diagnostics(files: &Files, schema: SchemaChoice, reading: ReadOptions) -> Option<Vec<Diagnostic>> {
    let options = Options { schema, jobs: 1.try_into().ok(), ..Options::default() };
    let mut checker =
        Checker::over(files.sources.storage.clone(), Default::default(), options).expect("the options name no file");
    checker.read_options = ReadOptions { dtd: checker.read_options.dtd, ..reading };
    let plan = checker.plan(Arc::clone(&files.sources.storage), &[Path::new(files::FOLDER)]).ok()?;
    let diagnostics = plan.report().ok()?.diagnostics;
    for diagnostic in &diagnostics {
        let related = diagnostic.related.iter().map(|related| &related.location);
        for location in related.chain([&diagnostic.location]) {
            location.span.into_iter().for_each(|span| files.check_span(&location.path, span));
        }
    }
    Some(diagnostics)
}
