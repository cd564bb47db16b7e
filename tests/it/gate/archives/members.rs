//! Members with awkward names, methods and kinds.

use tar::EntryType;

use super::*;

const STORE: u16 = 0;
const LINK: u32 = 0o120_777;

/// A member of a zip archive, as no careful packer would let a test write it.
struct Raw {
    name: Vec<u8>,
    method: u16,
    mode: u32,
    content: Vec<u8>,
    stored: Vec<u8>,
}

fn stored(name: impl AsRef<[u8]>, content: impl AsRef<[u8]>) -> Raw {
    let content = content.as_ref().to_owned();
    Raw { name: name.as_ref().to_owned(), method: STORE, mode: 0o100_644, stored: content.clone(), content }
}

fn raw_zip(members: &[Raw]) -> Vec<u8> {
    let (short, long) = (|n: usize| (n as u16).to_le_bytes().to_vec(), |n: usize| (n as u32).to_le_bytes().to_vec());
    let (mut data, mut table) = (Vec::new(), Vec::new());
    for Raw { name, method, mode, content, stored } in members {
        let mut checksum = flate2::Crc::new();
        checksum.update(content);
        let sizes = [checksum.sum() as usize, stored.len(), content.len()].map(long).concat();
        let fields =
            [[20, 0, *method as usize, 0, 33].map(short).concat(), sizes, short(name.len()), short(0)].concat();
        let place = [(*mode as usize) << 16, data.len()].map(long).concat();
        table.extend([&b"PK\x01\x02\x14\x03"[..], &fields, &[0; 6], &place, name].concat());
        data.extend([&b"PK\x03\x04"[..], &fields, name, stored].concat());
    }
    let counts = [0, 0, members.len(), members.len()].map(short).concat();
    let place = [table.len(), data.len()].map(long).concat();
    [data, table, b"PK\x05\x06".to_vec(), counts, place, short(0)].concat()
}

/// Each member has a name, a type, and its content or the target of its link.
fn raw_tar(members: &[(&[u8], EntryType, &str)]) -> Vec<u8> {
    let mut archive = tar::Builder::new(Vec::new());
    for &(name, kind, text) in members {
        let mut header = tar::Header::new_gnu();
        header.as_old_mut().name[..name.len()].copy_from_slice(name);
        header.set_entry_type(kind);
        let (target, content) = if kind.is_symlink() || kind.is_hard_link() { (text, "") } else { ("", text) };
        header.set_link_name_literal(target).unwrap();
        header.set_size(content.len() as u64);
        header.set_cksum();
        archive.append(&header, content.as_bytes()).unwrap();
    }
    archive.into_inner().unwrap()
}

fn holding(name: &str, archive: Vec<u8>) -> Project {
    let project = Project::new(&[]);
    project.write(name, archive);
    project
}

#[test]
fn members_with_one_name_are_each_checked_unless_they_are_the_same() {
    let members = [("a.xml", bad()), ("./a.xml", good()), ("a.xml", bad()), ("a.xml", bad()), ("a.xml", good())];
    let members: Vec<_> = members.into_iter().chain([("pos.xml", SET.to_owned())]).collect();
    let zip = raw_zip(&members.iter().map(|(name, text)| stored(name, text)).collect::<Vec<_>>());
    let tar: Vec<_> = members.iter().map(|(name, text)| (name.as_bytes(), EntryType::Regular, &**text)).collect();
    for (name, archive) in [("d.zip", zip), ("d.tar", raw_tar(&tar))] {
        let expected = [1, 3].map(|n| format!("{name}/a (same name {n}).xml:6 error folia::unknown-class"));
        assert_eq!(check(&holding(name, archive), &[]), (1, expected.to_vec()));
    }
}

#[test]
fn a_file_and_a_folder_may_have_one_name() {
    let (file, inner) = (|| stored("a.xml", bad()), || stored("a.xml/b.xml", "<FoLiA"));
    for members in [[file(), inner(), stored("pos.xml", SET)], [inner(), file(), stored("pos.xml", SET)]] {
        let (_, found) = check(&holding("d.zip", raw_zip(&members)), &[]);
        let has = |start| found.iter().any(|line| line.starts_with(start));
        assert!(has("d.zip/a (same name 1).xml:6 error") && has("d.zip/a.xml/b.xml:1 error"), "{found:?}");
    }
}

#[test]
fn names_that_are_not_utf8_stay_apart() {
    let (bad, good, file) = (bad(), good(), EntryType::Regular);
    let tar = raw_tar(&[(b"caf\xe9.xml", file, &bad), (b"caf\xe8.xml", file, &good), (b"pos.xml", file, SET)]);
    assert_finds(&holding("d.tar", tar), &[], 1, &["d.tar/café.xml:6 error folia::unknown-class"]);
    let zip = raw_zip(&[stored(b"\x95\x5c.xml", bad), stored("pos.xml", SET)]);
    assert_finds(&holding("d.zip", zip), &[], 1, &["d.zip/表.xml:6 error folia::unknown-class"]);
}

#[test]
fn paula_files_find_each_other_in_any_code_page() {
    for (word, bytes) in [
        ("anotações", &b"anota\x87\xe4es"[..]),
        ("řeč", b"\xfde\x9f"),
        ("část", b"\x9f\xa0st"),
        ("часть", b"\xe7\xa0\xe1\xe2\xec"),
        ("λέξη", b"\xa2\xe2\xa5\x9e"),
        ("bağ", b"ba\xa7"),
        ("品詞表", b"\x95\x69\x8e\x8c\x95\x5c"),
        ("词性", b"\xb4\xca\xd0\xd4"),
        ("품사", b"\xc7\xb0\xbb\xe7"),
        ("c\u{30c}a\u{301}st", "c\u{30c}a\u{301}st".as_bytes()),
    ] {
        let composed: String = unicode_normalization::UnicodeNormalization::nfc(word).collect();
        let rename = |(name, text): (&str, String)| {
            let name = if name == "doc/pos.xml" { [b"doc/", bytes, b".xml"].concat() } else { name.into() };
            stored(name, text.replace("pos.xml", &format!("{composed}.xml")))
        };
        let zip = raw_zip(&document().into_iter().map(rename).collect::<Vec<_>>());
        assert_eq!(check(&holding("d.zip", zip), &[]), (0, vec![]), "{word}");
    }
}

#[test]
fn zip_members_may_be_packed_by_other_methods() {
    let packed = |name, method, pack: fn(&[u8]) -> Vec<u8>| Raw {
        method,
        stored: pack(bad().as_bytes()),
        ..stored(name, bad())
    };
    let members =
        [packed("a.xml", 12, bzip2), packed("b.xml", 93, zstd), packed("c.xml", 95, xz), stored("pos.xml", SET)];
    let expected = ["a", "b", "c"].map(|name| format!("d.zip/{name}.xml:6 error folia::unknown-class"));
    assert_eq!(check(&holding("d.zip", raw_zip(&members)), &[]), (1, expected.to_vec()));
    assert_finds(
        &holding("d.zip", raw_zip(&[packed("a.xml", 98, gzip)])),
        &[],
        1,
        &["d.zip/a.xml:1 error io::unreadable"],
    );
}

/// 7-Zip packed this one. Its file repeats a comment at a distance that plain deflate cannot express.
#[test]
fn deflate64_is_read() {
    let project = holding("d.zip", include_bytes!("../../../fixtures/deflate64.zip").to_vec());
    assert_finds(&project, &["--well-formed"], 1, &["d.zip/a.xml:3 error xml::mismatched-tag"]);
}

#[test]
fn a_table_that_counts_too_few_members_is_damage() {
    let mut zip = raw_zip(&[stored("pos.xml", SET), stored("a.xml", bad())]);
    let end = zip.len();
    zip[end - 14..end - 10].copy_from_slice(&[1, 0, 1, 0]);
    assert_finds(&holding("d.zip", zip), &[], 1, &["d.zip:1 error io::unreadable"]);
}

#[test]
fn the_last_part_of_a_split_zip_is_not_called_damaged() {
    let mut zip = raw_zip(&[stored("a.xml", bad())]);
    let end = zip.len();
    zip[end - 18..end - 14].copy_from_slice(&[2, 0, 2, 0]);
    let run = holding("d.zip", zip).run(&["check"]);
    assert!(run.status == 2 && run.stderr.contains("cannot open `d.zip`"), "{run:?}");
}

#[test]
fn a_reference_finds_a_name_that_macos_has_decomposed() {
    let zip = raw_zip(&[stored("a.xml", bad().replace("pos.xml", "\u{10d}.xml")), stored("c\u{30c}.xml", SET)]);
    assert_finds(&holding("d.zip", zip), &[], 1, &["d.zip/a.xml:6 error folia::unknown-class"]);
}

#[test]
fn links_are_followed_within_the_archive_and_reported_otherwise() {
    let (bad, links) = (bad(), [("pos.xml", "sets/real"), ("sets", ".kept/"), ("b.xml", "sets/../.kept/story")]);
    let links = [&links[..], &[("c.xml", "c.xml"), ("d.xml", "../a.xml"), ("e.xml", "/a.xml")]].concat();
    let files = [(".kept/real", SET), (".kept/story", &bad), (".kept/pos.xml", SET), ("a.xml", &bad)];
    let zip = files.iter().map(|(name, text)| stored(name, text));
    let zip: Vec<_> = zip.chain(links.iter().map(|(name, to)| Raw { mode: LINK, ..stored(name, to) })).collect();
    let of_kind = |kind| move |&(name, text): &(&'static str, _)| (name.as_bytes(), kind, text);
    let tar = files.iter().map(of_kind(EntryType::Regular)).chain(links.iter().map(of_kind(EntryType::Symlink)));
    for (name, archive) in [("d.zip", raw_zip(&zip)), ("d.tar", raw_tar(&tar.collect::<Vec<_>>()))] {
        let (_, mut found) = check(&holding(name, archive), &[]);
        found.retain(|line| !line.contains("/sets/"));
        let followed = ["a", "b"].map(|file| format!("{name}/{file}.xml:6 error folia::unknown-class"));
        let dangling = ["c", "d", "e"].map(|file| format!("{name}/{file}.xml:1 error io::unreadable"));
        assert_eq!(found, [&followed[..], &dangling].concat());
    }
}

#[test]
fn each_kind_of_tar_member_is_checked_or_reported() {
    let bad = bad();
    let tar = raw_tar(&[
        (b"pax_global_header", EntryType::XGlobalHeader, "14 comment=hi\n"),
        (b"pos.xml", EntryType::Regular, SET),
        (b"a.xml", EntryType::new(b'Z'), &bad),
        (b"a.xml", EntryType::Link, "a.xml"),
        (b"b.xml", EntryType::Link, "./a.xml"),
        (b"c.xml", EntryType::Link, "gone.xml"),
        (b"d.xml", EntryType::Fifo, ""),
    ]);
    let expected = ["a.xml:6 error folia::unknown-class", "b.xml:6 error folia::unknown-class"];
    let expected = expected.into_iter().chain(["c.xml:1 error io::unreadable", "d.xml:1 error io::unreadable"]);
    assert_eq!(check(&holding("d.tar", tar), &[]), (1, expected.map(|line| format!("d.tar/{line}")).collect()));
}
