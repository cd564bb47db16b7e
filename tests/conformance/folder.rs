//! The files of one form of a case.

use std::collections::BTreeMap;
use std::fs;
#[cfg(unix)]
use std::os::unix::fs::symlink;
#[cfg(windows)]
use std::os::windows::fs::symlink_dir as symlink;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use super::case::{Case, Content, Edit, Form};

/// The private-use character that stands for the raw byte 00; the next 255 stand for the other bytes.
const RAW: u32 = 0xF700;

/// Files by path. A path that ends in `/` is a folder.
pub struct Folder(BTreeMap<String, File>);

pub struct File {
    text: String,
    encoding: &'static Encoding,
    marked: bool,
    /// Whether `text` is the target of a symbolic link.
    is_link: bool,
}

impl File {
    fn new(text: String) -> Self {
        Self { text, encoding: UTF_8, marked: false, is_link: false }
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn is_link(&self) -> bool {
        self.is_link
    }

    /// How the file is saved, in words.
    pub fn encoding(&self) -> String {
        let lacks_mark = !self.marked && [UTF_16LE, UTF_16BE].contains(&self.encoding);
        format!("{}{}", self.encoding.name(), if lacks_mark { " without a byte-order mark" } else { "" })
    }

    pub fn bytes(&self) -> Vec<u8> {
        let mark = if self.marked && !self.text.starts_with('\u{FEFF}') { "\u{FEFF}" } else { "" };
        self.encode(&format!("{mark}{}", self.text))
    }

    /// `text` as this file would store it.
    pub fn encode(&self, text: &str) -> Vec<u8> {
        let mut bytes = Vec::new();
        for c in text.chars() {
            let mut units = [0; 2];
            let units = c.encode_utf16(&mut units).iter();
            match u8::try_from(u32::from(c).wrapping_sub(RAW)) {
                Ok(byte) => bytes.push(byte),
                _ if self.encoding == UTF_16LE => bytes.extend(units.flat_map(|unit| unit.to_le_bytes())),
                _ if self.encoding == UTF_16BE => bytes.extend(units.flat_map(|unit| unit.to_be_bytes())),
                _ => bytes.extend(&*self.encoding.encode(c.encode_utf8(&mut [0; 4])).0),
            }
        }
        bytes
    }

    pub fn decode(&self, bytes: &[u8]) -> String {
        if self.encoding == UTF_8 {
            with_raw_bytes(bytes)
        } else {
            self.encoding.decode_without_bom_handling(bytes).0.into()
        }
    }

    fn set_encoding(&mut self, name: &str) -> Result<(), String> {
        let label = name.trim_end_matches("-no-bom");
        self.encoding = Encoding::for_label(label.as_bytes()).ok_or(format!("unknown encoding `{name}`"))?;
        self.marked = label == name && [UTF_16LE, UTF_16BE].contains(&self.encoding);
        Ok(())
    }
}

fn with_raw_bytes(bytes: &[u8]) -> String {
    let raw = |&byte: &u8| char::from_u32(RAW + u32::from(byte)).unwrap();
    bytes.utf8_chunks().flat_map(|chunk| chunk.valid().chars().chain(chunk.invalid().iter().map(raw))).collect()
}

/// `text` with each `⟪3×ab⟫` written out as `ababab`. A `№` in it counts the rounds from 1.
pub fn expand(text: &str) -> String {
    let repetition = text.split_once('⟪').and_then(|(before, rest)| {
        let (inside, after) = rest.split_once('⟫')?;
        let (times, piece) = inside.split_once('×')?;
        let rounds = (1..=times.parse::<usize>().ok()?).map(|round| piece.replace('№', &round.to_string()));
        Some(format!("{before}{}{}", rounds.collect::<String>(), expand(after)))
    });
    repetition.unwrap_or_else(|| text.to_owned())
}

impl Folder {
    pub fn of(case: &Case, area: &Path, form: Form) -> Result<Self, String> {
        let mut folder = Self(BTreeMap::new());
        if let Some(base) = &case.base {
            folder.read(&area.join("base").join(base), "").map_err(|error| format!("base `{base}`: {error}"))?;
        }
        for (number, edit) in (1..).zip(&case.edits) {
            folder.apply(edit, form).map_err(|why| format!("edit {number}, {} form: {why}", form.name()))?;
        }
        Ok(folder)
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.0.keys().map(String::as_str)
    }

    pub fn file(&self, path: &str) -> Option<&File> {
        self.0.get(path.trim_start_matches("./"))
    }

    pub fn write(&self, root: &Path) {
        fs::create_dir_all(root).unwrap();
        for (name, file) in &self.0 {
            fs::create_dir_all(root.join(name.rsplit_once('/').map_or("", |(folder, _)| folder))).unwrap();
            if file.is_link {
                symlink(&file.text, root.join(name)).unwrap();
            } else if !name.ends_with('/') {
                fs::write(root.join(name), file.bytes()).unwrap();
            }
        }
    }

    fn read(&mut self, folder: &Path, prefix: &str) -> std::io::Result<()> {
        for entry in fs::read_dir(folder)? {
            let path = entry?.path();
            let name = format!("{prefix}{}", path.file_name().unwrap().display());
            if path.is_dir() {
                self.read(&path, &format!("{name}/"))?;
            } else {
                self.0.insert(name, File::new(with_raw_bytes(&fs::read(&path)?)));
            }
        }
        Ok(())
    }

    fn apply(&mut self, edit: &Edit, form: Form) -> Result<(), String> {
        if let (Some(name), Some(target), Form::Invalid) = (&edit.file, &edit.link, form) {
            self.0.insert(name.clone(), File { is_link: true, ..File::new(target.clone()) });
        }
        let (content, encoding) = edit.in_form(form);
        if content.is_none() && encoding.is_none() {
            return Ok(());
        }
        let name = match (&edit.find, &edit.file) {
            (Some(find), file) => self.only_file_with(find, file.as_deref())?,
            (None, Some(file)) => file.clone(),
            (None, None) => return Err("it needs `find` or `file`".to_owned()),
        };
        match (content, &edit.find) {
            (None, _) => {}
            (Some(Content::Text(text)), Some(find)) => {
                let file = self.0.get_mut(&name).unwrap();
                file.text = file.text.replacen(find, &expand(text), 1);
            }
            (Some(Content::Text(text)), None) => _ = self.0.insert(name.clone(), File::new(expand(text))),
            (Some(Content::Present(true)), _) => _ = self.0.entry(name.clone()).or_insert(File::new(String::new())),
            (Some(Content::Present(false)), _) => {
                self.0.retain(|other, _| *other != name && !(name.ends_with('/') && other.starts_with(&name)));
            }
        }
        match encoding {
            Some(encoding) => self.0.get_mut(&name).ok_or(format!("there is no `{name}`"))?.set_encoding(encoding),
            None => Ok(()),
        }
    }

    fn only_file_with(&self, find: &str, file: Option<&str>) -> Result<String, String> {
        let searched = self.0.iter().filter(|(name, _)| file.is_none_or(|file| file == *name));
        let hits: Vec<_> = searched.flat_map(|(name, file)| file.text.matches(find).map(move |_| name)).collect();
        match hits[..] {
            [name] => Ok(name.clone()),
            _ => Err(format!("`{find}` must occur once, but occurs {} times {hits:?}", hits.len())),
        }
    }
}
