//! The audio and video files that feats name (chapter 10).

use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Finding, rules};
use crate::formats::Job;
use crate::formats::paula::model::media::is_address;
use crate::source::{Unresolved, local_part};
use crate::xml::{IdTable, Value};

rules! {
    /// A feat names an audio or video file that is not there.
    ///
    /// A value names such a file if it starts with `file:./`; or if it ends like a media file and either starts with
    /// `file:` or belongs to an annotation called `audio`, `audioFile`, `video` or `videoFile`. Put the file into the
    /// document's folder, or correct the name.
    MISSING_MEDIA = "paula::missing-media", Error;

    /// A media file lies on the network or outside the project, and was not looked for.
    ///
    /// Media files belong into the folder of their document. Move the file there and write `file:./name.wav`.
    MEDIA_UNCHECKED = "paula::media-unchecked", Unchecked;
}

const EXTENSIONS: [&str; 22] = [
    "aac", "aif", "aiff", "au", "avi", "flac", "flv", "m4a", "m4v", "mkv", "mov", "mp3", "mp4", "mpeg", "mpg", "ogg",
    "ogv", "opus", "wav", "webm", "wma", "wmv",
];

/// The media files that one list has named so far.
#[derive(Default)]
pub(crate) struct Media(Option<IdTable<()>>);

impl Media {
    /// Checks the value of an annotation called `name`, if it names a media file.
    #[inline(never)]
    pub fn check(&mut self, name: &str, value: Value<'_>, job: &mut Job<'_>) {
        let text = value.as_str();
        let is_one_of = |word: &str, known: &[&str]| known.iter().any(|known| word.eq_ignore_ascii_case(known));
        if !is_address(name, text) {
            return;
        }
        // A fragment may select a stretch of time.
        let address = text.split('#').next().unwrap_or(text);
        let beside = address.strip_prefix("file:./").or_else(|| address.strip_prefix("file:/./"));
        let is_media = address.rsplit_once('.').is_some_and(|(_, extension)| is_one_of(extension, &EXTENSIONS));
        if beside.is_none() && !is_media || self.0.get_or_insert_default().insert(address, ()).is_err() {
            return;
        }
        let reference = beside.map_or_else(|| address.to_owned(), |name| format!("./{name}"));
        let shown = quoted(beside.or(local_part(address)).unwrap_or(address));
        let file = job.file().clone();
        let finding = match job.resolve(&file, &reference) {
            Ok(_) => return,
            Err(Unresolved::Missing(_) | Unresolved::NotAFile(_)) => {
                Finding::new(&MISSING_MEDIA, value.span(), format!("there is no media file {shown}"))
            }
            Err(Unresolved::Remote | Unresolved::Outside) => {
                let message = format!("the media file {shown} lies outside the project, and was not looked for");
                Finding::new(&MEDIA_UNCHECKED, value.span(), message)
            }
        };
        job.report(finding.help("put the file into the folder of this document, and name it as `file:./NAME`"));
    }
}
