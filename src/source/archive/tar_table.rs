//! The members of a tar archive.

use std::io::{self, BufReader, Read, Seek};

use tar::EntryType;

use super::frames::skip_zeros;
use super::member::{Content, Listed, Member};
use super::section::Place;

const BLOCK: u64 = 512;

pub(super) fn read(place: &Place) -> io::Result<Vec<Listed>> {
    let (mut members, mut next) = (Vec::new(), Some(place.clone()));
    while let Some(archive) = next {
        let end = read_one(&archive, &mut members)?;
        next = appended(&archive.part(end, archive.len() - end)?)?;
    }
    Ok(members)
}

/// Returns where the archive ends.
fn read_one(place: &Place, members: &mut Vec<Listed>) -> io::Result<u64> {
    let mut archive = tar::Archive::new(place.open()?);
    let mut end = 0;
    for entry in archive.entries_with_seek()? {
        let entry = entry?;
        let is_sparse = entry.header().entry_type().is_gnu_sparse();
        let stored = if is_sparse { entry.header().entry_size()? } else { entry.size() };
        end = entry.raw_file_position().saturating_add(stored);
        let target = || entry.link_name_bytes().unwrap_or_default().into_owned();
        let member = match entry.header().entry_type() {
            EntryType::Directory => Member::Folder,
            EntryType::Symlink => Member::Link(target()),
            EntryType::Link => Member::HardLink(target()),
            EntryType::Char | EntryType::Block | EntryType::Fifo => Member::Other,
            EntryType::GNUSparse => {
                Member::File(Content::Refused("it is stored as a sparse file; unpack the archive first".to_owned()))
            }
            // A remark on the whole archive, such as `git archive` writes, and the label of a volume.
            kind if kind.is_pax_global_extensions() || kind.as_byte() == b'V' => continue,
            // A folder in an incremental archive.
            kind if kind.as_byte() == b'D' => Member::Folder,
            // POSIX has every other type read as a file.
            _ => Member::File(Content::Plain(place.part(entry.raw_file_position(), entry.size())?)),
        };
        members.push(Listed { name: entry.path_bytes().into_owned(), member });
    }
    // A whole archive closes with a block of zeros; one that is cut between two entries does not.
    let end = end.min(place.len()).next_multiple_of(BLOCK);
    place.part(end, BLOCK).map(|_| end + BLOCK)
}

/// The next archive in `rest`, where several were joined into one file.
fn appended(rest: &Place) -> io::Result<Option<Place>> {
    let mut reader = BufReader::new(rest.open()?);
    skip_zeros(&mut reader)?;
    let start = reader.stream_position()?;
    let mut header = [0; BLOCK as usize];
    let is_archive = reader.read_exact(&mut header).is_ok() && header[257..].starts_with(b"ustar");
    is_archive.then(|| rest.part(start, rest.len() - start)).transpose()
}
