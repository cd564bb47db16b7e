//! The language server: `annolint server`.
//!
//! One thread reads messages, one at a time checks documents, and the main loop owns all state and answers requests.

mod actions;
mod buffer;
mod checks;
mod completion;
mod context;
mod findings;
mod interruptible;
mod navigation;
mod outline;
mod results;
mod server;
mod users;
mod wire;
mod workspace;

use std::io;
use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError};

use lsp_server::Message;
use server::Server;

use crate::check::Options;

/// What the main loop waits for.
enum Input {
    Message(Message),
    Garbage(wire::Garbage),
    Checked(Arc<checks::Checked>),
    /// The round of checks has ended.
    Idle,
    Closed,
}

/// Serves standard input and output until the client leaves. Returns whether it asked to shut down first.
pub(crate) fn serve(options: Options) -> bool {
    let (send, inputs) = mpsc::channel();
    let mut server = Server::new(options, send.clone());
    std::thread::spawn(move || {
        let mut reader = wire::Reader::new(io::stdin().lock());
        while let Ok(message) = reader.read() {
            _ = send.send(message.map_or_else(Input::Garbage, Input::Message));
        }
        _ = send.send(Input::Closed);
    });
    while server.is_running() {
        match inputs.recv_timeout(server.patience()) {
            Ok(input) => server.take(input),
            Err(RecvTimeoutError::Timeout) => server.tick(),
            Err(RecvTimeoutError::Disconnected) => break,
        }
    }
    server.was_shut_down()
}
