//! The client's requests.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;

use gen_lsp_types::{self as lsp, LspRequestMethod as Method, Position, TextDocumentPositionParams, Uri};
use lsp_server::{ErrorCode, Request, RequestId, Response};
use serde_json::{Value, json};

use super::{Phase, Server, parse};
use crate::check::settings;
use crate::lsp::buffer::Columns;
use crate::lsp::protocol::uri::{Spelling, path_of, saved_path};
use crate::lsp::protocol::{Client, Refusal};
use crate::lsp::requests::{Question, actions, completion, hints, navigation, outline, rename};

fn cancelled() -> Refusal {
    (ErrorCode::RequestCanceled, "the request was cancelled".to_owned())
}

impl Server {
    pub(super) fn respond(&mut self, Request { id, method, params }: Request) {
        let may_cancel = self.phase == Phase::Serving && Method::from(&*method) != Method::Shutdown;
        let mut answer = Err(cancelled());
        if !(may_cancel && self.cancellations.has(&id)) {
            let bug = |_| Err((ErrorCode::InternalError, "this is a bug in annolint".to_owned()));
            answer = catch_unwind(AssertUnwindSafe(|| self.answer(&id, &method, params))).unwrap_or_else(bug);
        }
        // Long work stops when it is cancelled, and so may be incomplete.
        if may_cancel && self.cancellations.has(&id) {
            answer = Err(cancelled());
        }
        self.send(match answer {
            Ok(result) => Response::new_ok(id, result),
            Err((code, message)) => Response::new_err(id, code as i32, message),
        });
    }

    fn answer(&mut self, id: &RequestId, method: &str, params: Value) -> Result<Value, Refusal> {
        match (self.phase, Method::from(method)) {
            (Phase::New, Method::Initialize) => Ok(json!(self.initialize(&params))),
            (Phase::New, _) => Err((ErrorCode::ServerNotInitialized, "`initialize` must come first".to_owned())),
            (Phase::ShutDown, _) | (_, Method::Initialize) => {
                Err((ErrorCode::InvalidRequest, "this is not the time for it".to_owned()))
            }
            (_, Method::Shutdown) => {
                // Some clients kill the server at once, which would leave the pages behind.
                (self.phase, self.pages) = (Phase::ShutDown, Default::default());
                Ok(Value::Null)
            }
            (_, Method::TextDocumentCodeAction) => {
                typed::<lsp::CodeActionRequest>(params, |params| Ok(Some(self.code_actions(id, &params))))
            }
            (_, Method::TextDocumentCompletion) => typed::<lsp::CompletionRequest>(params, |params| {
                let TextDocumentPositionParams { text_document, position } = &params.text_document_position_params;
                let path = path_of(&text_document.uri);
                let trigger = params.context.and_then(|context| context.trigger_character);
                let list = match self.workspace.open.get_mut(&path) {
                    Some(document) if path.ends_with(settings::FILE_NAME) => {
                        completion::in_settings(&mut document.buffer, *position, trigger.as_deref(), &self.client)
                    }
                    _ => self.ask(id, &params.text_document_position_params, |question| {
                        completion::complete(question, trigger.as_deref())
                    }),
                };
                Ok(list.map(Into::into))
            }),
            (_, Method::TextDocumentHover) => typed::<lsp::HoverRequest>(params, |params| {
                Ok(self.ask(id, &params.text_document_position_params, navigation::hover))
            }),
            (_, Method::TextDocumentDefinition) => typed::<lsp::DefinitionRequest>(params, |params| {
                let location = self.ask(id, &params.text_document_position_params, navigation::definition);
                Ok(location.map(|location| lsp::Definition::Location(location).into()))
            }),
            (_, Method::TextDocumentReferences) => typed::<lsp::ReferencesRequest>(params, |params| {
                let find =
                    |question: &Question<'_>| navigation::references(question, params.context.include_declaration);
                Ok(self.ask(id, &params.text_document_position_params, find))
            }),
            (_, Method::TextDocumentLinkedEditingRange) => typed::<lsp::LinkedEditingRangeRequest>(params, |params| {
                Ok(self.ask(id, &params.text_document_position_params, navigation::linked_tags))
            }),
            (_, Method::TextDocumentPrepareRename) => typed::<lsp::PrepareRenameRequest>(params, |params| {
                Ok(self.ask(id, &params.text_document_position_params, rename::prepare))
            }),
            (_, Method::TextDocumentRename) => typed::<lsp::RenameRequest>(params, |params| {
                let rename = |question: &Question<'_>| rename::rename(question, &params.new_name);
                self.ask(id, &params.text_document_position_params, rename).transpose()
            }),
            (_, Method::TextDocumentInlayHint) => typed::<lsp::InlayHintRequest>(params, |params| {
                let (uri, range) = (&params.text_document.uri, params.range);
                let hints = self.ask_at(id, uri, range.start, |question| Some(hints::up_to(question, range.end)));
                self.hinted.extend(hints.is_some().then(|| path_of(uri)));
                Ok(hints)
            }),
            (_, Method::TextDocumentDocumentSymbol) => typed::<lsp::DocumentSymbolRequest>(params, |params| {
                Ok(self.ask_at(id, &params.text_document.uri, Position::default(), outline::symbols))
            }),
            _ => Err((ErrorCode::MethodNotFound, format!("annolint does not answer {method}"))),
        }
    }

    fn ask<T>(
        &mut self,
        id: &RequestId,
        place: &TextDocumentPositionParams,
        answer: impl FnOnce(&Question<'_>) -> Option<T>,
    ) -> Option<T> {
        self.ask_at(id, &place.text_document.uri, place.position, answer)
    }

    /// There is no answer for a document of no known format.
    fn ask_at<T>(
        &mut self,
        id: &RequestId,
        uri: &Uri,
        position: Position,
        answer: impl FnOnce(&Question<'_>) -> Option<T>,
    ) -> Option<T> {
        let path = path_of(uri);
        let context = self.index.context(&path, position, &mut self.workspace)?;
        let (index, workspace, client, results) = (&self.index, &self.workspace, &self.client, &self.results);
        answer(&Question { context, index, workspace, client, results, is_cancelled: &|| self.cancellations.has(id) })
    }

    fn code_actions(&mut self, id: &RequestId, params: &lsp::CodeActionParams) -> Vec<lsp::CodeActionResponse> {
        let (uri, wanted) = (&params.text_document.uri, params.range);
        let (path, kinds) = (path_of(uri), params.context.only.as_ref());
        let wants_fixes = kinds.is_none_or(|kinds| kinds.contains(&lsp::CodeActionKind::QuickFix));
        if !self.client.takes_actions || !wants_fixes || !self.workspace.open.contains_key(&path) {
            return Vec::new();
        }
        // The edits of an old result would land in the wrong place.
        let mut items = if self.results.is_settled(&path) {
            self.results.items_for(&path, &mut self.workspace)
        } else {
            Vec::new()
        };
        items.retain(|item| item.diagnostic.range.start <= wanted.end && wanted.start <= item.diagnostic.range.end);
        let found = self.ask_at(id, uri, wanted.start, |question| Some(actions::in_document(question, &items)));
        let found = found.unwrap_or_else(|| actions::fixes(&items));
        found
            .into_iter()
            .filter_map(|(action, item)| actions::offer(action, item, &self.workspace, &self.client))
            .collect()
    }

    fn initialize(&mut self, params: &Value) -> lsp::InitializeResult {
        (self.phase, self.client) = (Phase::Serving, Client::new(params));
        let client = &self.client;
        let folders: Vec<PathBuf> = client.folders.iter().filter_map(saved_path).collect();
        // References may lead anywhere within the current folder, which an editor may have left at `/`.
        if let Some(first) = folders.first() {
            _ = std::env::set_current_dir(first);
        }
        if client.wants_workspace {
            self.results.set_folders(folders);
        }
        self.client_process = client.process.map(|id| PathBuf::from(format!("/proc/{id}"))).filter(|it| it.exists());
        self.workspace.columns = client.columns;
        self.workspace.spelling = client.folders.iter().find_map(Spelling::of).unwrap_or_default();
        let info = lsp::ServerInfo::new("annolint".to_owned(), Some(env!("CARGO_PKG_VERSION").to_owned()));
        lsp::InitializeResult { capabilities: capabilities(client), server_info: Some(info) }
    }
}

fn typed<R: lsp::Request>(
    params: Value,
    answer: impl FnOnce(R::Params) -> Result<R::Result, Refusal>,
) -> Result<Value, Refusal> {
    Ok(json!(answer(parse(params)?)?))
}

fn capabilities(client: &Client) -> lsp::ServerCapabilities {
    let sync = lsp::TextDocumentSyncOptions {
        open_close: Some(true),
        change: Some(lsp::TextDocumentSyncKind::Incremental),
        save: Some(true.into()),
        ..Default::default()
    };
    let actions =
        lsp::CodeActionOptions { code_action_kinds: Some(vec![lsp::CodeActionKind::QuickFix]), ..Default::default() };
    let triggers = completion::TRIGGERS.chars().map(String::from).collect();
    let rename = lsp::RenameOptions { prepare_provider: Some(true), ..Default::default() };
    let folders =
        lsp::WorkspaceFoldersServerCapabilities { supported: Some(true), change_notifications: Some(true.into()) };
    lsp::ServerCapabilities {
        position_encoding: Some(match client.columns {
            Columns::Utf8 => lsp::PositionEncodingKind::UTF8,
            Columns::Utf16 => lsp::PositionEncodingKind::UTF16,
        }),
        text_document_sync: Some(sync.into()),
        code_action_provider: client.takes_actions.then(|| actions.into()),
        completion_provider: Some(lsp::CompletionOptions { trigger_characters: Some(triggers), ..Default::default() }),
        hover_provider: Some(true.into()),
        definition_provider: Some(true.into()),
        references_provider: Some(true.into()),
        document_symbol_provider: Some(true.into()),
        rename_provider: Some(if client.prepares_rename { rename.into() } else { true.into() }),
        linked_editing_range_provider: Some(true.into()),
        inlay_hint_provider: Some(true.into()),
        workspace: Some(lsp::WorkspaceOptions { workspace_folders: Some(folders), ..Default::default() }),
        ..Default::default()
    }
}
