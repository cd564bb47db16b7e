//! The parts of the protocol that no single request owns: framing, addresses, capabilities and cancellation.

mod client;
pub(super) mod uri;
pub(super) mod wire;

use std::collections::HashSet;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

pub(super) use client::Client;
use gen_lsp_types::{CancelNotification, CancelParams, Id, Notification};
use lsp_server::{ErrorCode, Message, RequestId};
use serde::Deserialize;

/// Why a request gets no result.
pub(super) type Refusal = (ErrorCode, String);

/// The requests that the client no longer wants. The reading thread notes them, so that a cancellation overtakes the
/// requests that wait.
#[derive(Clone, Default)]
pub(super) struct Cancellations(Arc<Mutex<HashSet<RequestId>>>);

impl Cancellations {
    fn ids(&self) -> MutexGuard<'_, HashSet<RequestId>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// For each message as it is read.
    pub fn notice(&self, message: &Message) {
        self.ids().extend(cancelled_by(message));
    }

    /// For each message when its turn comes. By then, the request that it cancels has been answered.
    pub fn forget(&self, message: &Message) {
        if let Some(id) = cancelled_by(message) {
            self.ids().remove(&id);
        }
    }

    pub fn has(&self, id: &RequestId) -> bool {
        self.ids().contains(id)
    }
}

fn cancelled_by(message: &Message) -> Option<RequestId> {
    match message {
        Message::Notification(note) if note.method == CancelNotification::METHOD.as_str() => {
            Some(match CancelParams::deserialize(&note.params).ok()?.id {
                Id::Int(number) => number.into(),
                Id::String(name) => name.into(),
            })
        }
        _ => None,
    }
}
