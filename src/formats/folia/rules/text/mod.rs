//! The rules on text: comparing its levels, and checking offsets.

pub(crate) mod consistency;
pub(crate) mod content;
mod describe;
pub(crate) mod offsets;
pub(crate) mod outline;
pub(crate) mod strings;
