//! What an XRA document holds, as plain data that both the rules and an editor ask.

pub(super) mod names;
pub(super) mod number;
pub(super) mod tag;
pub(super) mod tagset;
pub(super) mod tier;
pub(super) mod version;
pub(super) mod vocabulary;
