//! What a treebank holds, as plain data that both the rules and an editor ask.

pub(super) mod declarations;
pub(super) mod dialect;
pub(super) mod ids;
pub(super) mod names;
pub(super) mod pointer;
pub(super) mod words;
