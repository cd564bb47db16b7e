//! The client's notifications.

use std::path::Path;
use std::time::Instant;

use gen_lsp_types::{self as lsp, LspNotificationMethod as Method};
use lsp_server::ErrorCode;
use serde_json::Value;

use super::{Phase, Server, parse};
use crate::lsp::protocol::Refusal;
use crate::lsp::protocol::uri::{path_of, saved_path};

impl Server {
    pub(super) fn note(&mut self, method: &str, mut params: Value) -> Result<(), Refusal> {
        match Method::from(method) {
            Method::Exit => self.has_exited = true,
            _ if self.phase != Phase::Serving => {}
            Method::Initialized => self.watch_documents(),
            Method::TextDocumentDidOpen => {
                // The text tells the language, so a client may leave it out.
                if let Some(Value::Object(document)) = params.get_mut("textDocument") {
                    document.entry("languageId").or_insert("xml".into());
                }
                let lsp::TextDocumentItem { uri, version, text, .. } =
                    parse::<lsp::DidOpenTextDocumentParams>(params)?.text_document;
                let path = path_of(&uri);
                self.workspace.open(path.clone(), uri, version, text);
                self.results.open(&path, self.is_as_saved(&path));
                self.note_change(&path);
                self.unindexed = Some(path);
            }
            Method::TextDocumentDidChange => {
                let lsp::DidChangeTextDocumentParams { text_document, content_changes } = parse(params)?;
                let path = path_of(&text_document.text_document_identifier.uri);
                if !self.workspace.change(&path, text_document.version, &content_changes) {
                    return Err((ErrorCode::InvalidParams, "it is not open".to_owned()));
                }
                self.touch(&path, false);
                self.unindexed = Some(path);
            }
            Method::TextDocumentDidSave => {
                self.touch(&path_of(&parse::<lsp::DidSaveTextDocumentParams>(params)?.text_document.uri), true);
            }
            Method::TextDocumentDidClose => {
                let path = path_of(&parse::<lsp::DidCloseTextDocumentParams>(params)?.text_document.uri);
                let is_as_saved = self.is_as_saved(&path);
                if !is_as_saved {
                    self.workspace.note_change(&path);
                }
                self.results.close(&path, is_as_saved);
                // While the client's spelling of the URI is still known.
                self.publish();
                self.workspace.close(&path);
                self.hinted.remove(&path);
                self.index.forget_closed();
                self.note_change(&path);
            }
            Method::WorkspaceDidChangeWatchedFiles => {
                for change in parse::<lsp::DidChangeWatchedFilesParams>(params)?.changes {
                    self.touch(&path_of(&change.uri), true);
                }
            }
            Method::WorkspaceDidChangeWorkspaceFolders if self.client.wants_workspace => {
                let event = parse::<lsp::DidChangeWorkspaceFoldersParams>(params)?.event;
                let mut folders = self.results.folders().to_vec();
                folders.retain(|folder| event.removed.iter().all(|removed| path_of(&removed.uri) != *folder));
                folders.extend(event.added.iter().filter_map(|added| saved_path(&added.uri)));
                self.results.set_folders(folders);
            }
            _ => {}
        }
        Ok(())
    }

    /// Whether an open document has the text that is on the disk.
    fn is_as_saved(&self, path: &Path) -> bool {
        self.workspace.open.get(path).map(|document| document.buffer.text()).is_some_and(|text| {
            path.metadata().is_ok_and(|file| file.is_file() && file.len() == text.len() as u64)
                && std::fs::read(path).is_ok_and(|saved| saved == text.as_bytes())
        })
    }

    pub(super) fn touch(&mut self, file: &Path, is_on_disk: bool) {
        self.results.touch(file, is_on_disk);
        if !self.workspace.open.contains_key(file) {
            self.workspace.note_change(file);
        }
        self.are_hints_stale |= self.hinted.iter().any(|hinted| hinted != file);
        self.note_change(file);
    }

    fn note_change(&mut self, file: &Path) {
        self.index.forget(file);
        self.last_change = Instant::now();
    }
}
