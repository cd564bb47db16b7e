//! The language server: `annolint server`.
//!
//! One thread reads messages, one at a time checks documents, and the main loop owns all state and answers requests.

mod actions;
mod buffer;
mod checks;
mod completion;
mod context;
mod findings;
mod knowledge;
mod navigation;
mod outline;
mod server;
mod sketch;
mod workspace;

use std::io;
use std::sync::mpsc::{self, RecvTimeoutError};

use lsp_server::Message;
use server::Server;

use crate::check::Options;

/// What the main loop waits for.
enum Input {
    Message(Message),
    /// Something that is no JSON-RPC message.
    Garbage(String),
    Checked(Box<checks::Checked>),
    /// The checking thread has ended.
    Idle,
    Closed,
}

/// Serves standard input and output until the client leaves. Returns whether it asked to shut down first.
pub(crate) fn serve(options: Options) -> bool {
    let (send, inputs) = mpsc::channel();
    let mut server = Server::new(options, send.clone());
    std::thread::spawn(move || {
        let mut stdin = io::stdin().lock();
        loop {
            let input = match Message::read(&mut stdin) {
                Ok(Some(message)) => Input::Message(message),
                Err(error) if error.kind() == io::ErrorKind::InvalidData => Input::Garbage(error.to_string()),
                Ok(None) | Err(_) => break,
            };
            _ = send.send(input);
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
