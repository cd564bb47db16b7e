//! The language server: `annolint server`.
//!
//! One thread reads messages, one checks the open documents, and one the rest of the workspace. The main loop owns all
//! state and answers requests. What it knows of a format it learns from that format's guide.

mod buffer;
mod diagnostics;
mod edits;
mod protocol;
mod requests;
mod server;
mod workspace;

use std::io;
use std::sync::mpsc::{self, RecvTimeoutError};

use lsp_server::Message;
use protocol::Cancellations;
use protocol::wire::{Garbage, Reader};
use server::Server;

use crate::check::Options;

/// What the main loop waits for.
enum Input {
    Message(Message),
    Garbage(Garbage),
    Progress(diagnostics::Progress),
    Closed,
}

/// Serves standard input and output until the client leaves. Returns whether it asked to shut down first.
pub(crate) fn serve(options: Options) -> bool {
    let (send, inputs) = mpsc::channel();
    let cancellations = Cancellations::default();
    let mut server = Server::new(options, &send, cancellations.clone());
    std::thread::spawn(move || {
        let mut reader = Reader::new(io::stdin().lock());
        while let Ok(message) = reader.read() {
            message.iter().for_each(|message| cancellations.notice(message));
            _ = send.send(message.map_or_else(Input::Garbage, Input::Message));
        }
        _ = send.send(Input::Closed);
    });
    while server.is_running() {
        match inputs.recv_timeout(server.patience()) {
            Ok(input) => server.take(input),
            Err(RecvTimeoutError::Timeout) => server.rest(),
            Err(RecvTimeoutError::Disconnected) => break,
        }
        server.tick();
    }
    server.was_shut_down()
}
