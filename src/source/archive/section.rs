//! Stretches of files that many threads read at once.

use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::source::{Scratch, Seekable, Storage};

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
    File(Arc<dyn Storage>, Arc<Path>),
    Spool(Shared),
}

type Shared = Arc<Mutex<Box<dyn Scratch>>>;

impl Place {
    /// A whole file, if `storage` can read it out of order.
    pub fn of_file(storage: &Arc<dyn Storage>, path: &Path) -> Option<io::Result<Self>> {
        let length = storage.open_seekable(path)?.and_then(|mut file| file.seek(SeekFrom::End(0)));
        Some(length.map(|length| Self { holder: Holder::File(storage.clone(), path.into()), start: 0, length }))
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
            Holder::File(storage, path) => Opened::Own(storage.open_seekable(path).ok_or(io::ErrorKind::NotSeekable)??),
            Holder::Spool(file) => Opened::Shared(file.clone()),
        };
        Ok(Section { file, start: self.start, length: self.length, position: 0 })
    }
}

/// A [`Place`] being read.
pub(super) struct Section {
    file: Opened,
    start: u64,
    length: u64,
    position: u64,
}

enum Opened {
    Own(Box<dyn Seekable>),
    Shared(Shared),
}

impl Read for Section {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let left = self.length.saturating_sub(self.position);
        if left == 0 {
            return Ok(0);
        }
        let mut read_from = |file: &mut dyn Seekable| {
            file.seek(SeekFrom::Start(self.start + self.position))?;
            file.take(left).read(buffer)
        };
        let count = match &mut self.file {
            Opened::Own(file) => read_from(file)?,
            Opened::Shared(file) => read_from(&mut *lock(file))?,
        };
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

/// One scratch file for all that can be read only from start to end, such as a `.tar.gz`.
pub(super) struct Spool {
    storage: Arc<dyn Storage>,
    file: Mutex<Option<Shared>>,
}

impl Spool {
    pub fn new(storage: Arc<dyn Storage>) -> Self {
        Self { storage, file: Mutex::default() }
    }

    pub fn keep(&self, content: &mut dyn Read) -> io::Result<Place> {
        // Held to the end, so that two contents do not mingle. `content` may itself come from the spool.
        let mut writer = lock(&self.file);
        let file = match &*writer {
            Some(file) => file.clone(),
            None => writer.insert(Arc::new(Mutex::new(self.storage.scratch()?))).clone(),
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
