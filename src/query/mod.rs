//! Documents as trees that can be asked questions.

pub(crate) mod view;
