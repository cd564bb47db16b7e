//! What FoLiA's elements mean, and what is kept of a document while it is read. Nothing here reports a fault.

pub(crate) mod declarations;
pub(crate) mod frame;
pub(crate) mod header;
pub(crate) mod inventory;
pub(crate) mod nesting;
pub(crate) mod tag;
pub(crate) mod target;
pub(crate) mod text;
pub(crate) mod time;
pub(crate) mod version;

use crate::schema::Embedded;

pub(crate) static SCHEMA: Embedded =
    Embedded::new(&[("folia.rng", include_str!("../../../../schemas/folia/folia.rng"))]);
