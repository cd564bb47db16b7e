//! The server's state, and what each message does to it.

use std::collections::BTreeSet;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::Sender;
use std::time::{Duration, Instant};

use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use super::buffer::{Buffer, Columns, Extent};
use super::checks::Checks;
use super::context::Context;
use super::findings::{Item, RulePages};
use super::results::Results;
use super::workspace::{OpenDocument, Workspace, path_of};
use super::{Input, actions, completion, navigation, outline};
use crate::check::Options;

/// How long typing must pause before a check starts.
const DEBOUNCE: Duration = Duration::from_millis(120);
/// How often an idle server looks whether its client still runs.
const HEARTBEAT: Duration = Duration::from_secs(2);

type Refusal = (ErrorCode, String);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    New,
    Serving,
    ShutDown,
}

pub(super) struct Server {
    options: Options,
    checks: Checks,
    phase: Phase,
    has_exited: bool,
    /// What the client has said of itself.
    client: Value,
    /// The client's folder under `/proc`, on systems that have one.
    client_process: Option<PathBuf>,
    workspace: Workspace,
    results: Results,
    last_edit: Instant,
    /// The flag that ends the check under way.
    running: Option<Arc<AtomicBool>>,
    pages: RulePages,
}

fn field<T: DeserializeOwned>(params: &Value, pointer: &str) -> Result<T, Refusal> {
    let value = params.pointer(pointer).unwrap_or(&Value::Null);
    T::deserialize(value).map_err(|error| (ErrorCode::InvalidParams, format!("{pointer}: {error}")))
}

fn document_of(params: &Value) -> Result<PathBuf, Refusal> {
    field::<String>(params, "/textDocument/uri").map(|uri| path_of(&uri))
}

impl Server {
    pub fn new(options: Options, inputs: Sender<Input>) -> Self {
        let (client, client_process, workspace, results, running, pages) = Default::default();
        let (phase, has_exited, last_edit) = (Phase::New, false, Instant::now());
        Self {
            checks: Checks::new(options.clone(), inputs),
            options,
            phase,
            has_exited,
            client,
            client_process,
            workspace,
            results,
            last_edit,
            running,
            pages,
        }
    }

    pub fn is_running(&self) -> bool {
        !self.has_exited
    }

    pub fn was_shut_down(&self) -> bool {
        self.phase == Phase::ShutDown
    }

    /// How long to wait for input before the next [`tick`](Self::tick).
    pub fn patience(&self) -> Duration {
        if !self.results.has_work() || self.running.is_some() {
            HEARTBEAT
        } else {
            DEBOUNCE.saturating_sub(self.last_edit.elapsed())
        }
    }

    pub fn tick(&mut self) {
        self.has_exited |= self.client_process.as_ref().is_some_and(|process| !process.exists());
        if self.patience().is_zero() {
            let due = self.results.start_round();
            self.running = Some(self.checks.start(self.workspace.snapshot(), due));
        }
    }

    pub fn take(&mut self, input: Input) {
        match input {
            Input::Message(Message::Request(Request { id, method, params })) => {
                let answer = catch_unwind(AssertUnwindSafe(|| self.answer(&method, params)));
                self.send(
                    match answer
                        .unwrap_or_else(|_| Err((ErrorCode::InternalError, "this is a bug in annolint".to_owned())))
                    {
                        Ok(result) => Response::new_ok(id, result),
                        Err((code, message)) => Response::new_err(id, code as i32, message),
                    },
                );
            }
            Input::Message(Message::Notification(Notification { method, params })) => {
                if let Err((_, message)) = self.note(&method, params) {
                    self.log(&format!("{method} was passed over: {message}"));
                }
            }
            Input::Message(Message::Response(_)) => {}
            Input::Garbage(garbage) => self.has_exited |= garbage.answer(&mut std::io::stdout().lock()).is_err(),
            Input::Checked(checked) if checked.is_stale.load(Ordering::Relaxed) => {}
            Input::Checked(checked) => {
                let files = self.results.accept(checked);
                self.publish(files);
            }
            Input::Idle => {
                self.running = None;
                self.results.end_round();
            }
            Input::Closed => self.has_exited = true,
        }
    }

    fn send(&mut self, message: impl Into<Message>) {
        self.has_exited |= message.into().write(&mut std::io::stdout().lock()).is_err();
    }

    fn log(&mut self, message: &str) {
        self.send(Notification::new("window/logMessage".to_owned(), json!({"type": 2, "message": message})));
    }

    fn client_can(&self, pointer: &str) -> bool {
        self.client.pointer(pointer).is_some_and(|value| value == true)
    }

    fn client_lists(&self, pointer: &str, wanted: &str) -> bool {
        self.client
            .pointer(pointer)
            .and_then(Value::as_array)
            .is_some_and(|list| list.iter().any(|item| item == wanted))
    }

    fn answer(&mut self, method: &str, params: Value) -> Result<Value, Refusal> {
        let ask = match (self.phase, method) {
            (Phase::New, "initialize") => return Ok(self.initialize(params)),
            (Phase::New, _) => {
                return Err((ErrorCode::ServerNotInitialized, "`initialize` must come first".to_owned()));
            }
            (Phase::ShutDown, _) | (_, "initialize") => {
                return Err((ErrorCode::InvalidRequest, "this is not the time for it".to_owned()));
            }
            (_, "shutdown") => {
                // Some clients kill the server at once, which would leave the pages behind.
                (self.phase, self.results, self.pages) = (Phase::ShutDown, Results::default(), RulePages::default());
                return Ok(Value::Null);
            }
            (_, "textDocument/codeAction") => return self.code_actions(&params),
            (_, "textDocument/completion") => completion::complete,
            (_, "textDocument/hover") => navigation::hover,
            (_, "textDocument/definition") => navigation::definition,
            (_, "textDocument/references") if params.pointer("/context/includeDeclaration") == Some(&json!(true)) => {
                navigation::id_and_references
            }
            (_, "textDocument/references") => navigation::references,
            (_, "textDocument/documentSymbol") => outline::symbols,
            _ => return Err((ErrorCode::MethodNotFound, format!("annolint does not answer {method}"))),
        };
        let position = if method.ends_with("Symbol") { Default::default() } else { field(&params, "/position")? };
        let context = Context::new(&self.options, self.workspace.snapshot(), &document_of(&params)?, position);
        let Some(mut context) = context else { return Ok(Value::Null) };
        context.takes_snippets = self.client_can("/textDocument/completion/completionItem/snippetSupport");
        Ok(ask(&context).unwrap_or(Value::Null))
    }

    fn initialize(&mut self, params: Value) -> Value {
        // References may lead anywhere within the current folder, which an editor may have left at `/`.
        if let Ok(root) = field::<String>(&params, "/workspaceFolders/0/uri").or_else(|_| field(&params, "/rootUri")) {
            _ = std::env::set_current_dir(path_of(&root));
        }
        self.client_process = params["processId"]
            .as_u64()
            .map(|id| PathBuf::from(format!("/proc/{id}")))
            .filter(|process| process.exists());
        (self.phase, self.client) = (Phase::Serving, params["capabilities"].clone());
        let is_utf8 = self.client_lists("/general/positionEncodings", "utf-8");
        self.workspace.columns = if is_utf8 { Columns::Utf8 } else { Columns::Utf16 };
        json!({
            "serverInfo": {"name": "annolint", "version": env!("CARGO_PKG_VERSION")},
            "capabilities": {
                "positionEncoding": if is_utf8 { "utf-8" } else { "utf-16" },
                "textDocumentSync": {"openClose": true, "change": 2, "save": true},
                "codeActionProvider": {"codeActionKinds": ["quickfix"]},
                "completionProvider": {"triggerCharacters": ["<", "/", "\"", "'", "#"]},
                "hoverProvider": true,
                "definitionProvider": true,
                "referencesProvider": true,
                "documentSymbolProvider": true,
            },
        })
    }

    fn code_actions(&mut self, params: &Value) -> Result<Value, Refusal> {
        let (path, wanted) = (document_of(params)?, field(params, "/range")?);
        let can_create = self.client_lists("/workspace/workspaceEdit/resourceOperations", "create");
        // The edits of an old result would land in the wrong place.
        let document = self.workspace.open.get_mut(&path).filter(|_| self.results.is_settled(&path));
        let items = self.results.items_for(&path).into_iter();
        Ok(document.map(|document| actions::at(document, items, wanted, can_create)).unwrap_or_default().into())
    }

    fn note(&mut self, method: &str, mut params: Value) -> Result<(), Refusal> {
        match method {
            "exit" => self.has_exited = true,
            _ if self.phase != Phase::Serving => {}
            "initialized" if self.client_can("/workspace/didChangeWatchedFiles/dynamicRegistration") => {
                let watchers = json!({"watchers": [{"globPattern": "**/*"}]});
                let registration =
                    json!({"id": "files", "method": "workspace/didChangeWatchedFiles", "registerOptions": watchers});
                self.send(Request::new(
                    0.into(),
                    "client/registerCapability".to_owned(),
                    json!({"registrations": [registration]}),
                ));
            }
            "textDocument/didOpen" => {
                let (uri, version): (String, _) =
                    (field(&params, "/textDocument/uri")?, field(&params, "/textDocument/version")?);
                let (path, buffer) =
                    (path_of(&uri), Buffer::new(field(&params, "/textDocument/text")?, self.workspace.columns));
                self.workspace.open.insert(path.clone(), OpenDocument { uri, version, buffer });
                self.results.open(&path);
                self.touch(&path);
            }
            "textDocument/didChange" => {
                let (path, version) = (document_of(&params)?, field(&params, "/textDocument/version")?);
                let changes = params["contentChanges"].as_array_mut().map(std::mem::take).unwrap_or_default();
                let changes = changes.iter().map(|change| Ok((field(change, "/range")?, field(change, "/text")?)));
                let changes: Vec<(Option<Extent>, String)> = changes.collect::<Result<_, Refusal>>()?;
                let document = self
                    .workspace
                    .open
                    .get_mut(&path)
                    .ok_or((ErrorCode::InvalidParams, "it is not open".to_owned()))?;
                document.version = version;
                for (extent, text) in changes {
                    match extent {
                        Some(extent) => document.buffer.replace(extent, &text),
                        None => document.buffer = Buffer::new(text, self.workspace.columns),
                    }
                }
                self.results.note_edit(&path);
                self.touch(&path);
            }
            "textDocument/didSave" => self.touch(&document_of(&params)?),
            "textDocument/didClose" => {
                let path = document_of(&params)?;
                let files = self.results.close(&path);
                self.publish(files);
                self.workspace.open.remove(&path);
                self.interrupt();
                self.touch(&path);
            }
            "workspace/didChangeWatchedFiles" => {
                for change in field::<Vec<Value>>(&params, "/changes")? {
                    self.touch(&path_of(&field::<String>(&change, "/uri")?));
                }
            }
            _ => {}
        }
        Ok(())
    }

    /// Notes that `file` has changed.
    fn touch(&mut self, file: &Path) {
        if self.results.touch(file) {
            self.last_edit = Instant::now();
            self.interrupt();
        }
    }

    /// Drops the checks under way. What they were for stays due.
    fn interrupt(&self) {
        self.running.iter().for_each(|is_stale| is_stale.store(true, Ordering::Relaxed));
    }

    /// Sends the diagnostics of `files`. One that waits for its own check gets them with that.
    fn publish(&mut self, files: BTreeSet<PathBuf>) {
        for file in files {
            if file.is_dir() || self.results.is_due(&file) {
                continue;
            }
            let linked = |item: &Item| {
                let mut diagnostic = item.diagnostic.clone();
                if let Some(href) = item.rule.and_then(|rule| self.pages.link(rule)) {
                    diagnostic["codeDescription"] = json!({"href": href});
                }
                diagnostic
            };
            let diagnostics: Vec<Value> = self.results.items_for(&file).into_iter().map(linked).collect();
            let mut params = json!({"uri": self.workspace.uri(&file), "diagnostics": diagnostics});
            if let Some(document) = self.workspace.open.get(&file) {
                params["version"] = document.version.into();
            }
            self.send(Notification::new("textDocument/publishDiagnostics".to_owned(), params));
        }
    }
}
