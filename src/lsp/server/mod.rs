//! The server's state, and when it does what.

mod answers;
mod notifications;
mod publishing;
mod watching;

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::mpsc::Sender;
use std::time::{Duration, Instant};

use gen_lsp_types::{self as lsp, LogMessageNotification, LogMessageParams, MessageType};
use lsp_server::{ErrorCode, Message, Notification, Request};
use serde::de::DeserializeOwned;
use serde_json::Value;

use super::Input;
use super::diagnostics::findings::RulePages;
use super::diagnostics::{Progress, Results, Workers};
use super::protocol::{Cancellations, Client, Refusal};
use super::requests::Index;
use super::workspace::Workspace;
use crate::check::Options;

/// How long typing must pause before a check starts.
const DEBOUNCE: Duration = Duration::from_millis(120);
/// How long the results of a sweep gather before they are sent.
const GATHERING: Duration = Duration::from_millis(100);
/// How long typing must pause before the edited document is indexed unasked.
const LULL: Duration = Duration::from_millis(700);
/// How often an idle server looks whether its client still runs.
const HEARTBEAT: Duration = Duration::from_secs(2);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    New,
    Serving,
    ShutDown,
}

pub(super) struct Server {
    phase: Phase,
    has_exited: bool,
    client: Client,
    /// The client's folder under `/proc`, on systems that have one.
    client_process: Option<PathBuf>,
    cancellations: Cancellations,
    /// The id of our last request to the client.
    last_request: i32,
    workspace: Workspace,
    index: Index,
    /// The document that was last opened or edited, until it has been indexed.
    unindexed: Option<PathBuf>,
    /// The open documents that the client shows inlay hints for, and whether an edit elsewhere may have changed those.
    hinted: BTreeSet<PathBuf>,
    are_hints_stale: bool,
    workers: Workers,
    results: Results,
    last_change: Instant,
    last_publishing: Instant,
    /// The files for which the client has diagnostics.
    published: BTreeSet<PathBuf>,
    has_told_of_limits: bool,
    /// The patterns that the client watches for us.
    watched: BTreeSet<String>,
    pages: RulePages,
}

fn parse<T: DeserializeOwned>(params: Value) -> Result<T, Refusal> {
    serde_json::from_value(params).map_err(|error| (ErrorCode::InvalidParams, error.to_string()))
}

impl Server {
    pub fn new(options: Options, inputs: &Sender<Input>, cancellations: Cancellations) -> Self {
        Self {
            phase: Phase::New,
            has_exited: false,
            client: Client::default(),
            client_process: None,
            cancellations,
            last_request: 0,
            workspace: Workspace::default(),
            workers: Workers::new(&options, inputs),
            index: Index::new(options),
            unindexed: None,
            hinted: BTreeSet::new(),
            are_hints_stale: false,
            results: Results::default(),
            last_change: Instant::now(),
            last_publishing: Instant::now(),
            published: BTreeSet::new(),
            has_told_of_limits: false,
            watched: BTreeSet::new(),
            pages: RulePages::default(),
        }
    }

    pub fn is_running(&self) -> bool {
        !self.has_exited
    }

    pub fn was_shut_down(&self) -> bool {
        self.phase == Phase::ShutDown
    }

    /// How long to wait for input before the next [`rest`](Self::rest).
    pub fn patience(&self) -> Duration {
        let waits = [
            (self.results.has_work(), DEBOUNCE, self.last_change),
            (self.results.has_unpublished(), GATHERING, self.last_publishing),
            (self.unindexed.is_some() && !self.results.is_checking(), LULL, self.last_change),
        ];
        let waits = waits.into_iter().filter(|(applies, ..)| *applies && self.phase == Phase::Serving);
        waits.map(|(_, wait, since)| wait.saturating_sub(since.elapsed())).min().unwrap_or(HEARTBEAT)
    }

    /// Does what is due.
    pub fn tick(&mut self) {
        if self.phase != Phase::Serving {
            return;
        }
        if self.results.has_work() && self.last_change.elapsed() >= DEBOUNCE {
            self.workers.start(&mut self.results, &mut self.workspace);
            if std::mem::take(&mut self.are_hints_stale) && self.client.refreshes_hints {
                self.request::<lsp::InlayHintRefreshRequest>(());
            }
        }
        if self.results.has_unpublished() && self.last_publishing.elapsed() >= GATHERING {
            self.publish();
        }
        self.watch_used_files();
    }

    /// Does what can wait until no message does.
    pub fn rest(&mut self) {
        self.has_exited |= self.client_process.as_ref().is_some_and(|process| !process.exists());
        if self.phase != Phase::Serving || self.last_change.elapsed() < LULL || self.results.is_checking() {
            return;
        }
        match self.unindexed.take() {
            Some(path) => self.index.prepare(&path, &mut self.workspace),
            None if !self.results.has_unpublished() => self.notice_removals(),
            None => {}
        }
    }

    pub fn take(&mut self, input: Input) {
        match input {
            Input::Message(message) => {
                self.cancellations.forget(&message);
                match message {
                    Message::Request(request) => self.respond(request),
                    Message::Notification(Notification { method, params }) => {
                        if let Err((_, reason)) = self.note(&method, params) {
                            let message = format!("{method} was passed over: {reason}");
                            self.notify::<LogMessageNotification>(LogMessageParams::new(MessageType::Warning, message));
                        }
                    }
                    Message::Response(_) => {}
                }
            }
            Input::Garbage(garbage) => self.has_exited |= garbage.answer(&mut std::io::stdout().lock()).is_err(),
            Input::Progress(progress) if self.phase == Phase::Serving => {
                if matches!(&progress, Progress::SweepEnded(Some(inventory)) if inventory.is_partial) {
                    self.tell_of_limits();
                }
                let is_urgent = matches!(progress, Progress::Checked(_));
                self.results.take(progress, &self.workspace);
                if is_urgent {
                    self.publish();
                }
            }
            Input::Progress(_) => {}
            Input::Closed => self.has_exited = true,
        }
    }

    fn send(&mut self, message: impl Into<Message>) {
        self.has_exited |= message.into().write(&mut std::io::stdout().lock()).is_err();
    }

    fn notify<N: lsp::Notification>(&mut self, params: N::Params) {
        self.send(Notification::new(N::METHOD.into(), params));
    }

    fn request<R: lsp::Request>(&mut self, params: R::Params) {
        self.last_request += 1;
        self.send(Request::new(format!("annolint-{}", self.last_request).into(), R::METHOD.into(), params));
    }
}
