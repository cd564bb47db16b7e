//! Asks the client to tell us when the files that matter change on the disk.

use std::collections::BTreeSet;

use gen_lsp_types::{self as lsp, FileSystemWatcher, GlobPattern, Notification, Registration};
use serde_json::json;

use super::Server;
use crate::check::settings;
use crate::formats::FORMATS;

fn with_extension(extension: &str) -> String {
    format!("**/*.{}", extension.rsplit('.').next().unwrap_or(extension))
}

impl Server {
    pub(super) fn watch_documents(&mut self) {
        let own = FORMATS.iter().flat_map(|format| format.extensions.iter().chain(format.guide.other_extensions()));
        let patterns = own.chain(&["xml"]).map(|extension| with_extension(extension));
        self.watch(patterns.chain([format!("**/{}", settings::FILE_NAME)]).collect());
    }

    /// Documents and settings may name files of any type, such as a tagset or a schema.
    pub(super) fn watch_used_files(&mut self) {
        let used = std::mem::take(&mut self.results.newly_used);
        let patterns = used.iter().filter(|file| !file.ends_with(settings::FILE_NAME)).filter_map(|file| {
            let name = file.extension().or(file.file_name())?.to_str()?;
            // Anything else could be read as a pattern.
            let is_plain = name.chars().all(|c| c.is_alphanumeric() || matches!(c, '-' | '_'));
            is_plain.then(|| if file.extension().is_some() { with_extension(name) } else { format!("**/{name}") })
        });
        self.watch(patterns.collect());
    }

    fn watch(&mut self, mut patterns: BTreeSet<String>) {
        patterns.retain(|pattern| self.client.watches_files && self.watched.insert(pattern.clone()));
        if patterns.is_empty() {
            return;
        }
        let watchers = patterns.into_iter().map(|it| FileSystemWatcher::new(GlobPattern::Pattern(it), None)).collect();
        let registration = Registration {
            id: format!("files-{}", self.watched.len()),
            method: lsp::DidChangeWatchedFilesNotification::METHOD.into(),
            register_options: Some(json!(lsp::DidChangeWatchedFilesRegistrationOptions { watchers })),
        };
        self.request::<lsp::RegistrationRequest>(lsp::RegistrationParams::new(vec![registration]));
    }
}
