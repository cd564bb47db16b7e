//! Sends diagnostics, in the form that the client can show.

use std::path::Path;
use std::time::Instant;

use gen_lsp_types::{self as lsp, CodeDescription, Diagnostic, MessageType, PublishDiagnosticsParams};

use super::Server;
use crate::lsp::diagnostics::findings::Item;
use crate::lsp::protocol::uri::path_of;

impl Server {
    pub(super) fn publish(&mut self) {
        self.last_publishing = Instant::now();
        for file in self.results.take_unpublished() {
            let items = self.results.items_for(&file, &mut self.workspace);
            let version = self.workspace.open.get(&file).map(|document| document.version);
            let had_some =
                if items.is_empty() { self.published.remove(&file) } else { !self.published.insert(file.clone()) };
            if had_some || version.is_some() || !items.is_empty() {
                let diagnostics = items.into_iter().map(|item| self.diagnostic(&file, item)).collect();
                let params = PublishDiagnosticsParams { uri: self.workspace.uri(&file), version, diagnostics };
                self.notify::<lsp::PublishDiagnosticsNotification>(params);
            }
        }
    }

    fn diagnostic(&mut self, file: &Path, Item { mut diagnostic, rule, .. }: Item) -> Diagnostic {
        let page = rule.filter(|_| self.client.links_codes).and_then(|rule| self.pages.page(rule));
        diagnostic.code_description = page.map(|page| CodeDescription::new(self.workspace.uri(&page)));
        if !self.client.shows_related
            && let lsp::Message::String(message) = &mut diagnostic.message
        {
            for related in diagnostic.related_information.take().into_iter().flatten().take(3) {
                let (other, line) = (path_of(&related.location.uri), related.location.range.start.line + 1);
                let name = other.file_name().filter(|_| other != file).map(|name| format!("{}, ", name.display()));
                *message += &format!("\n{}line {line}: {}", name.unwrap_or_default(), related.message);
            }
        }
        diagnostic
    }

    pub(super) fn tell_of_limits(&mut self) {
        if !std::mem::replace(&mut self.has_told_of_limits, true) {
            let message = "annolint shows the problems of only a part of this workspace, because it has too many \
                           files or faults. Open files are always checked; run `annolint check` for the rest.";
            let params = lsp::ShowMessageParams::new(MessageType::Warning, message.to_owned());
            self.notify::<lsp::ShowMessageNotification>(params);
        }
    }

    /// Watchers say nothing of the files in a folder that is moved or deleted as a whole.
    pub(super) fn notice_removals(&mut self) {
        let closed = self.published.iter().filter(|file| !self.workspace.open.contains_key(*file));
        let mut folders: Vec<_> = closed.filter_map(|file| file.parent()).map(Path::to_owned).collect();
        folders.dedup();
        for folder in folders.iter().filter(|folder| !folder.exists()) {
            self.touch(folder, true);
        }
    }
}
