//! Comments and processing instructions. They are no events, so the few who need them read the file once more.

use std::path::Path;

use quick_xml::events::Event;

use super::chars::SPACE;
use crate::diagnostic::Span;
use crate::source::{Decoder, Sources};

/// A comment or a processing instruction.
pub(crate) struct Aside {
    /// The name of an instruction.
    pub target: Option<String>,
    pub text: String,
    pub span: Span,
}

/// Reads through a file from front to back.
pub(crate) struct Asides {
    /// `None` at the end of the file.
    decoder: Option<Decoder>,
    text: String,
    /// Where `text` starts in the file.
    origin: u64,
}

impl Asides {
    pub fn new(sources: &Sources, path: &Path) -> Self {
        Self { decoder: sources.decoder(path).ok(), text: String::new(), origin: 0 }
    }

    /// Those in a stretch that holds no tag, and does not start before the last one asked for.
    pub fn within(&mut self, span: Span) -> Vec<Aside> {
        let text = self.text_at(span).unwrap_or_default();
        let (mut reader, mut asides) = (quick_xml::Reader::from_str(text), Vec::new());
        reader.config_mut().allow_dangling_amp = true;
        loop {
            let start = reader.buffer_position() as usize;
            let event = reader.read_event();
            let Some(written) = text.get(start..reader.buffer_position() as usize) else { return asides };
            let (target, content) = match event {
                Ok(Event::Comment(_)) => (None, written.trim_start_matches("<!--").trim_end_matches("-->")),
                Ok(Event::PI(_)) => {
                    let inner = written.trim_start_matches("<?").trim_end_matches("?>");
                    let (target, content) = inner.split_once(SPACE).unwrap_or((inner, ""));
                    (Some(target.to_owned()), content.trim_start_matches(SPACE))
                }
                Ok(Event::Eof) | Err(_) => return asides,
                Ok(_) => continue,
            };
            let text = content.replace("\r\n", "\n").replace('\r', "\n");
            asides.push(Aside { target, text, span: Span::at(span.start + start as u64, written.len()) });
        }
    }

    fn text_at(&mut self, span: Span) -> Option<&str> {
        while let Some(decoder) = self.decoder.as_mut().filter(|_| self.origin + (self.text.len() as u64) < span.end) {
            if self.origin + (self.text.len() as u64) <= span.start {
                self.origin += self.text.len() as u64;
                self.text.clear();
            }
            if !decoder.read(&mut self.text, 16 << 10).unwrap_or(false) {
                self.decoder = None;
            }
        }
        let end = (span.end.checked_sub(self.origin)?).min(self.text.len() as u64);
        self.text.get(span.start.checked_sub(self.origin)? as usize..end as usize)
    }
}
