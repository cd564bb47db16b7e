//! Stretches of files that many threads read at once.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Where some bytes lie. It holds no file open but the spool, so a folder may have any number of archives.
#[derive(Clone)]
pub(super) struct Place {
    holder: Holder,
    start: u64,
    length: u64,
}

#[derive(Clone)]
enum Holder {
    Disk(Arc<Path>),
    Spool(Arc<Mutex<File>>),
}

impl Place {
    pub fn of_file(path: &Path) -> io::Result<Self> {
        Ok(Self { holder: Holder::Disk(path.into()), start: 0, length: path.metadata()?.len() })
    }

    pub fn len(&self) -> u64 {
        self.length
    }

    /// A part of this place, if it lies within it.
    pub fn part(&self, start: u64, length: u64) -> io::Result<Self> {
        match start.checked_add(length) {
            Some(end) if end <= self.length => {
                Ok(Self { holder: self.holder.clone(), start: self.start + start, length })
            }
            _ => Err(io::Error::other("it is cut off")),
        }
    }

    pub fn open(&self) -> io::Result<Section> {
        let file = match &self.holder {
            Holder::Disk(path) => Arc::new(Mutex::new(File::open(path)?)),
            Holder::Spool(file) => file.clone(),
        };
        Ok(Section { file, start: self.start, length: self.length, position: 0 })
    }
}

/// A [`Place`] being read.
pub(super) struct Section {
    file: Arc<Mutex<File>>,
    start: u64,
    length: u64,
    position: u64,
}

impl Read for Section {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let left = self.length.saturating_sub(self.position);
        if left == 0 {
            return Ok(0);
        }
        let mut file = lock(&self.file);
        file.seek(SeekFrom::Start(self.start + self.position))?;
        let count = (&mut *file).take(left).read(buffer)?;
        self.position += count as u64;
        Ok(count)
    }
}

impl Seek for Section {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        let position = match target {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::End(offset) => self.length.checked_add_signed(offset),
            SeekFrom::Current(offset) => self.position.checked_add_signed(offset),
        };
        self.position = position.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}

/// One nameless temporary file for what can be read only from start to end, such as a `.tar.gz`. The system removes
/// it however the program ends.
#[derive(Default)]
pub(super) struct Spool(Mutex<Option<Arc<Mutex<File>>>>);

impl Spool {
    pub fn keep(&self, content: &mut dyn Read) -> io::Result<Place> {
        // Held to the end, so that two contents do not mingle. `content` may itself come from the spool.
        let mut writer = lock(&self.0);
        let file = match &*writer {
            Some(file) => file.clone(),
            None => writer.insert(Arc::new(Mutex::new(tempfile::tempfile()?))).clone(),
        };
        let start = lock(&file).seek(SeekFrom::End(0))?;
        let (mut length, mut buffer) = (0, vec![0; 1 << 16]);
        loop {
            let count = content.read(&mut buffer)?;
            if count == 0 {
                return Ok(Place { holder: Holder::Spool(file), start, length });
            }
            let mut file = lock(&file);
            file.seek(SeekFrom::Start(start + length))?;
            io::Write::write_all(&mut *file, &buffer[..count])?;
            length += count as u64;
        }
    }
}
