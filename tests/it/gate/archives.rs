mod members;

use std::io::{Cursor, Write};

use super::*;

type Files = Vec<(&'static str, String)>;

fn delivery() -> Files {
    let junk = "\0\u{5}\u{16}\u{7}".to_owned();
    let mut files = document();
    files.extend([("stories/pos.xml", SET.to_owned()), ("stories/één.xml", bad())]);
    files.extend([("__MACOSX/stories/a.xml", junk.clone()), ("stories/._a.xml", junk)]);
    files
}

fn zip_of<T: AsRef<[u8]>>(files: &[(&str, T)]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in files {
        archive.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(content.as_ref()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

fn tar_of(files: &Files) -> Vec<u8> {
    let mut archive = tar::Builder::new(Vec::new());
    for (name, content) in files {
        let mut header = tar::Header::new_gnu();
        header.set_size(content.len() as u64);
        archive.append_data(&mut header, name, content.as_bytes()).unwrap();
    }
    archive.into_inner().unwrap()
}

fn gzip(content: &[u8]) -> Vec<u8> {
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::best());
    packer.write_all(content).unwrap();
    packer.finish().unwrap()
}

fn bzip2(content: &[u8]) -> Vec<u8> {
    let mut packer = bzip2::write::BzEncoder::new(Vec::new(), bzip2::Compression::fast());
    packer.write_all(content).unwrap();
    packer.finish().unwrap()
}

fn xz(content: &[u8]) -> Vec<u8> {
    let mut packer = lzma_rust2::XzWriter::new(Vec::new(), lzma_rust2::XzOptions::with_preset(0)).unwrap();
    packer.write_all(content).unwrap();
    packer.finish().unwrap()
}

fn zstd(content: &[u8]) -> Vec<u8> {
    ruzstd::encoding::compress_to_vec(content, ruzstd::encoding::CompressionLevel::Fastest)
}

/// As the tar of macOS leaves it when it writes to a pipe.
fn padded(mut content: Vec<u8>) -> Vec<u8> {
    content.resize(content.len().next_multiple_of(10_240), 0);
    content
}

#[test]
fn every_kind_of_archive_is_checked_like_a_folder() {
    let (zip, tar) = (zip_of(&delivery()), tar_of(&delivery()));
    let in_frames = |pack: fn(&[u8]) -> Vec<u8>| tar.chunks(3000).flat_map(pack).collect::<Vec<_>>();
    let zstd_remark = b"\x50\x2a\x4d\x18\x02\0\0\0hi".to_vec();
    let joined = [tar_of(&delivery()[..2].to_vec()), tar_of(&delivery()[2..].to_vec())].concat();
    for (name, content) in [
        ("d.zip.gz", gzip(&zip)),
        ("d.ZIP", zip),
        ("d.tar.gz", gzip(&tar)),
        ("d.tgz", padded(in_frames(gzip))),
        ("d.tar.bz2", bzip2(&tar)),
        ("d.tbz2", padded(in_frames(bzip2))),
        ("d.tar.xz", xz(&tar)),
        ("d.txz", padded(xz(&tar))),
        ("d.tar.zst", zstd(&tar)),
        ("d.tzst", [zstd_remark, in_frames(zstd)].concat()),
        ("joined.tar", joined),
        ("d.tar", tar),
    ] {
        let project = Project::new(&[]);
        project.write(name, content);
        let expected = format!("{name}/stories/één.xml:6 error folia::unknown-class");
        for path in [name, ".", &format!("{name}/stories/één.xml")] {
            assert_finds(&project, &[path], 1, &[&expected]);
        }
        let run = project.run(&["check", name]);
        assert!(run.stdout.contains("<pos class=\"NUON\"/>") && run.stdout.contains("6 files"), "{run:?}");
    }
}

#[test]
fn an_archive_may_lie_in_another_but_not_without_end() {
    let project = Project::new(&[]);
    let twice = zip_of(&[("inner.tar.gz", gzip(&tar_of(&delivery())))]);
    project.write("d.zip", &twice);
    assert_finds(&project, &[], 1, &["d.zip/inner.tar.gz/stories/één.xml:6 error folia::unknown-class"]);
    project.write("d.zip", zip_of(&[("a.zip", zip_of(&[("b.zip", twice)]))]));
    assert_finds(&project, &[], 1, &["d.zip/a.zip/b.zip/inner.tar.gz:1 error io::unreadable"]);
}

#[test]
fn single_compressed_files_are_read() {
    let project = Project::new(&[("pos.xml", SET)]);
    for (name, pack) in
        [("a.xml.gz", gzip as fn(&[u8]) -> Vec<u8>), ("b.xml.bz2", bzip2), ("c.xz", xz), ("d.zst", zstd)]
    {
        project.write(name, pack(bad().as_bytes()));
    }
    let expected =
        ["a.xml.gz", "b.xml.bz2", "c.xz", "d.zst"].map(|name| format!("{name}:6 error folia::unknown-class"));
    assert_eq!(check(&project, &[]), (1, expected.to_vec()));
}

#[test]
fn a_damaged_archive_is_one_error_and_the_rest_is_checked() {
    let (zip, tar) = (zip_of(&delivery()), tar_of(&delivery()));
    let half = |content: &[u8]| content[..content.len() / 2].to_vec();
    let between_entries = tar[..tar.len() - 1024].to_vec();
    let single = half(&gzip(good().as_bytes()));
    for (name, content) in [
        ("a.zip", half(&zip)),
        ("a.tar.gz", half(&gzip(&tar))),
        ("a.tar", between_entries),
        ("a.gz", single),
        ("a.tzst", half(&zstd(&tar))),
        ("a.tgz", [padded(gzip(&tar)), b"more".to_vec()].concat()),
        ("a.zip", vec![]),
    ] {
        let project = Project::new(&[("pos.xml", SET), ("z.xml", &bad())]);
        project.write(name, content);
        assert_finds(
            &project,
            &[],
            1,
            &[&format!("{name}:1 error io::unreadable"), "z.xml:6 error folia::unknown-class"],
        );
        assert!(project.run(&["check", name]).stdout.contains("damaged or cut off"));
    }
}

#[test]
fn an_entry_with_a_wrong_checksum_is_refused() {
    let mut zip = zip_of(&[("pos.xml", SET)]);
    let table = zip.windows(4).position(|mark| mark == b"PK\x01\x02").unwrap();
    zip[14] ^= 1;
    zip[table + 16] ^= 1;
    let project = Project::new(&[]);
    project.write("d.zip", zip);
    assert_finds(&project, &[], 1, &["d.zip/pos.xml:1 error io::unreadable"]);
}

#[cfg(unix)]
#[test]
fn a_missing_folder_for_temporary_files_is_blamed_on_its_variable() {
    let project = Project::new(&[]);
    project.write("d.tgz", gzip(&tar_of(&delivery())));
    let mut command = project.command(&["check", "--output-format", "short"]);
    command.env("TMPDIR", project.path("gone"));
    let run = crate::project::Run::of(command, "");
    assert!(run.status != 0 && run.stdout.contains("/gone` (") && run.stdout.contains("set TMPDIR"), "{run:?}");
}

#[test]
fn nothing_expands_past_the_limit() {
    let mut zip = zip_of(&[("a.xml", good()), ("pos.xml", SET.to_owned())]);
    let table = zip.windows(4).position(|mark| mark == b"PK\x01\x02").unwrap();
    for size_field in [22, table + 24] {
        zip[size_field..size_field + 4].copy_from_slice(&2_000_000_000u32.to_le_bytes());
    }
    let project = Project::new(&[]);
    project.write("d.zip", zip);
    project.write("e.tar.gz", gzip(&vec![0; 1 << 20]).repeat(1000));
    assert_finds(&project, &[], 1, &["d.zip/a.xml:1 error io::unreadable", "e.tar.gz:1 error io::unreadable"]);
    assert_eq!(project.run(&["check", "--output-format", "short"]).stdout.matches("expands past the limit").count(), 2);
}

#[test]
fn names_and_settings_in_an_archive_have_no_power_outside_it() {
    let project = Project::new(&[]);
    let files =
        [("../../a.xml", bad()), ("/pos.xml", SET.to_owned()), ("annolint.toml", "[rules]\nfolia = 'off'".to_owned())];
    project.write("d.zip", zip_of(&files));
    assert_finds(&project, &["d.zip"], 1, &["d.zip/a.xml:6 error folia::unknown-class"]);
}

#[test]
fn fix_leaves_an_archive_alone_and_says_so() {
    let (project, zip) = (Project::new(&[]), zip_of(&[("a.xml", format!("\n<?xml version=\"1.0\"?>{SET}"))]));
    project.write("d.zip", zip.clone());
    let run = project.run(&["check", "--fix", "d.zip"]);
    assert!(run.status == 1 && run.stderr.contains("unpack them first"), "{run:?}");
    assert_eq!(std::fs::read(project.path("d.zip")).unwrap(), zip);
}
