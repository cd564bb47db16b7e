//! The encoding of the names in an archive.
//!
//! Windows Explorer writes names in the old code page of the user's language, and does not say which. PAULA files name
//! each other, so a wrong guess breaks a valid corpus. The same fact settles the guess: the right code page is the one
//! under which the names occur in the files. Where none does, the one that gives the most word-like names is taken.

use std::borrow::Cow;
use std::cmp::Reverse;
use std::collections::{BTreeSet, HashSet};
use std::io::Read;

use encoding_rs::Encoding;
use oem_cp::code_table::DECODING_TABLE_CP_MAP;
use unicode_normalization::UnicodeNormalization;

use super::member::{Content, Listed, Member};
use crate::source::{Decoder, unescape};

/// How many names a code page is judged by.
const SAMPLE: usize = 64;
/// How many files are searched for those names, and how many bytes of each.
const WITNESSES: usize = 256;
const WITNESS_LENGTH: u64 = 64 << 10;

#[derive(Clone, Copy)]
pub(super) enum CodePage {
    Dos(u16),
    Web(&'static Encoding),
}

/// Of two that do equally well, the earlier is taken.
fn candidates() -> impl Iterator<Item = CodePage> {
    use encoding_rs::{BIG5, EUC_JP, EUC_KR, GBK, ISO_8859_2, KOI8_R, SHIFT_JIS, WINDOWS_1250, WINDOWS_1251};
    use encoding_rs::{WINDOWS_874, WINDOWS_1252, WINDOWS_1258};
    let first = [437, 850, 852, 866].map(CodePage::Dos);
    let common = [WINDOWS_1252, SHIFT_JIS, GBK, EUC_KR, BIG5, WINDOWS_1251, WINDOWS_1250].map(CodePage::Web);
    let rarer = [857, 737, 775, 862, 720, 860, 855, 861, 863, 865].map(CodePage::Dos);
    let last = [ISO_8859_2, KOI8_R, EUC_JP, WINDOWS_874, WINDOWS_1258].map(CodePage::Web);
    first.into_iter().chain(common).chain(rarer).chain(last)
}

impl CodePage {
    pub fn of(members: &[Listed]) -> Self {
        let legacy: Vec<&[u8]> =
            members.iter().map(|listed| &*listed.name).filter(|name| str::from_utf8(name).is_err()).collect();
        if legacy.is_empty() {
            return Self::Dos(437);
        }
        // No encoding here has `/` or `.` within a character, as some have `\`.
        let steps = legacy.iter().flat_map(|name| name.split(|&byte| byte == b'/')).filter(|step| !step.is_ascii());
        let sample: Vec<&[u8]> = steps.collect::<BTreeSet<_>>().into_iter().take(SAMPLE).collect();
        let mentions = mentions(members, &legacy);
        let merit = |page: &Self| {
            let names: Vec<String> = sample.iter().map(|step| page.decode(step).nfc().collect()).collect();
            let steps = names.iter().flat_map(|name| name.split('\\')).filter(|step| !step.is_ascii());
            let mentioned = steps.filter(|step| mentions.contains(*step)).count();
            (Reverse(mentioned), names.iter().map(|name| oddity(name)).sum::<usize>())
        };
        candidates().min_by_key(merit).unwrap_or(Self::Dos(437))
    }

    /// macOS and Linux write UTF-8 without always saying so.
    pub fn name(self, name: &[u8]) -> Cow<'_, str> {
        str::from_utf8(name).map_or_else(|_| self.decode(name), Cow::Borrowed)
    }

    fn decode(self, name: &[u8]) -> Cow<'_, str> {
        match self {
            Self::Dos(number) => match DECODING_TABLE_CP_MAP.get(&number) {
                Some(table) => table.decode_string_lossy(name).into(),
                None => String::from_utf8_lossy(name),
            },
            Self::Web(encoding) => encoding.decode_without_bom_handling(name).0,
        }
    }
}

/// What may be a file or folder name, and is not ASCII, in the XML files that lie beside one of the `legacy` names.
fn mentions(members: &[Listed], legacy: &[&[u8]]) -> HashSet<String> {
    fn folders(name: &[u8]) -> impl Iterator<Item = &[u8]> {
        memchr::memrchr_iter(b'/', name).map(|slash| &name[..slash]).chain([&name[..0]])
    }
    let around: HashSet<&[u8]> = legacy.iter().flat_map(|name| folders(name)).collect();
    let mut witnesses: Vec<(bool, &Content)> = Vec::new();
    for Listed { name, member } in members {
        let is_near = folders(name).next().is_some_and(|folder| around.contains(folder));
        if let (Member::File(content), true) = (member, is_near && name.to_ascii_lowercase().ends_with(b".xml")) {
            witnesses.push((name.is_ascii(), content));
        }
    }
    // A file often names itself, and the lists of files are short. So half are taken of each kind, the short ones first.
    witnesses.sort_by_key(|(_, content)| content.size());
    let of_kind = |is_ascii| witnesses.iter().filter(move |witness| witness.0 == is_ascii).take(WITNESSES / 2);
    let mut mentions = HashSet::new();
    for text in of_kind(true).chain(of_kind(false)).filter_map(|(_, content)| beginning(content)) {
        for value in text.split(['"', '<', '>']).flat_map(|part| part.split('\'').chain([part])) {
            let value = quick_xml::escape::unescape(value).unwrap_or(value.into());
            for step in unescape(&value).split(['/', '\\', '#']).filter(|step| !step.is_ascii() && step.len() < 256) {
                let step: String = step.nfc().collect();
                mentions.extend([format!("{step}.xml"), step]);
            }
        }
    }
    mentions
}

fn beginning(content: &Content) -> Option<String> {
    Decoder::new(Box::new(content.open().ok()?.take(WITNESS_LENGTH)), false).ok()?.read_to_end().ok()
}

/// How little `name` looks like words of one language.
fn oddity(name: &str) -> usize {
    let is_latin = |c: char| c < '\u{250}';
    let befores = std::iter::once(' ').chain(name.chars());
    let cost = |(before, c): (char, char)| match c {
        char::REPLACEMENT_CHARACTER => 20,
        '\\' if !before.is_ascii() => 3,
        _ if c.is_ascii() && before.is_ascii() => 0,
        _ if !c.is_ascii() && !c.is_alphabetic() => 4,
        // Half-width katakana are what most other code pages look like as Shift-JIS.
        '\u{ff61}'..='\u{ff9f}' | 'ª' | 'º' | 'µ' | 'ƒ' => 2,
        _ if !before.is_alphabetic() || !c.is_alphabetic() => 0,
        _ if is_latin(before) != is_latin(c) => 2,
        _ if before.is_lowercase() && c.is_uppercase() => 2,
        _ if before.is_ascii() && c.is_uppercase() => 1,
        _ => usize::from(is_latin(c) && !c.is_ascii() && !before.is_ascii()),
    };
    befores.zip(name.chars()).map(cost).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_that_no_file_mentions_is_read_as_the_likeliest_words() {
        for (name, meant) in [
            (&b"M\x81ller/caf\x82.xra"[..], "Müller/café.xra"),
            (b"M\xfcller.xra", "Müller.xra"),
            (b"anota\x87\xc6o.xra", "anotação.xra"),
            (b"\xe2\xa5\xaa\xe1\xe2.xra", "текст.xra"),
            (b"\x95\x5c.xra", "表.xra"),
            (b"\x83\x5c\x81\x5b\x83\x58/a.xra", "ソース/a.xra"),
            (b"caf\x82\\a.xra", "café\\a.xra"),
        ] {
            let members = [Listed { name: name.to_owned(), member: Member::Other }];
            assert_eq!(CodePage::of(&members).name(name), meant);
        }
    }
}
