//! The table of contents of a zip archive.

use std::io::{self, BufReader, Read, Seek, SeekFrom};

use zip::CompressionMethod;
use zip::read::{Config, ZipFileEntry};
use zip::unstable::read::ZipIterable;

use super::compression::{self, Compression};
use super::member::{Content, Listed, Member, Method};
use super::section::{Place, Section};

const METHODS: [(CompressionMethod, Method); 6] = [
    (CompressionMethod::STORE, Method::Store),
    (CompressionMethod::DEFLATE, Method::Deflate),
    (CompressionMethod::DEFLATE64, Method::Deflate64),
    (CompressionMethod::BZIP2, Method::Framed(Compression::Bzip2)),
    (CompressionMethod::XZ, Method::Framed(Compression::Xz)),
    (CompressionMethod::ZSTD, Method::Framed(Compression::Zstd)),
];

/// The most bytes in the target of a link.
const LINK_LENGTH: u64 = 4096;

/// `ZipArchive` is not used, since it keeps only one of the members that have the same name.
pub(super) fn read(place: &Place) -> io::Result<Vec<Listed>> {
    let mut archive = ZipIterable::try_new(BufReader::new(place.open()?), Config::default()).map_err(|error| {
        let split = "it is the last part of a split archive; join the parts, or unpack them";
        if error.to_string().contains("Multi-disk") {
            io::Error::new(io::ErrorKind::Unsupported, split)
        } else {
            error.into()
        }
    })?;
    let (table, mut headers) = (archive.files()?, place.open()?);
    let mut members = Vec::new();
    for entry in table.by_ref() {
        let entry = entry?;
        let content = content(&entry, place, &mut headers)?;
        let target = entry.is_symlink().then(|| link_target(&content).ok()).flatten();
        let member = target.map_or(Member::File(content), Member::Link);
        members.push(Listed { name: entry.name_raw().to_owned(), member });
    }
    // Some packers count the members in 16 bits, however many there are.
    let mut next = [0; 4];
    if table.reader_mut().read_exact(&mut next).is_ok() && next == *b"PK\x01\x02" {
        return Err(io::Error::other("it has more members than its table counts"));
    }
    Ok(members)
}

fn content(entry: &ZipFileEntry<'_>, archive: &Place, headers: &mut Section) -> io::Result<Content> {
    let refused = |reason| Ok(Content::Refused(format!("{reason}; unpack the archive first")));
    if entry.encrypted() {
        return refused("it is protected by a password");
    }
    let Some(&(_, method)) = METHODS.iter().find(|(known, _)| *known == entry.compression()) else {
        return refused("it is packed by a method that annolint does not read");
    };
    if entry.size() > compression::limit(entry.compressed_size()) {
        return Ok(Content::Refused(compression::past_limit().to_string()));
    }
    let place = archive.part(data_start(headers, entry.header_start())?, entry.compressed_size())?;
    Ok(Content::Zipped { place, method, size: entry.size(), checksum: entry.crc32() })
}

/// A member's own header ends with the lengths of its name and of its extra fields, which stand before the data.
fn data_start(archive: &mut Section, header_start: u64) -> io::Result<u64> {
    let mut header = [0; 30];
    archive.seek(SeekFrom::Start(header_start))?;
    archive.read_exact(&mut header)?;
    if !header.starts_with(b"PK\x03\x04") {
        return Err(io::Error::other("a member is not where the table says"));
    }
    let length_at = |at: usize| u64::from(u16::from_le_bytes([header[at], header[at + 1]]));
    Ok(header_start + header.len() as u64 + length_at(26) + length_at(28))
}

fn link_target(content: &Content) -> io::Result<Vec<u8>> {
    let mut target = Vec::new();
    content.open()?.take(LINK_LENGTH).read_to_end(&mut target)?;
    Ok(target)
}
