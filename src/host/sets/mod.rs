//! Getting the definitions of sets. This is the only part of annolint that uses the network, and it does so before a
//! check, never during one.

mod addresses;
mod cache;
mod download;
mod project;
mod proxy;
mod transfer;

pub(crate) use cache::cache_folder;
pub(crate) use download::Downloader;
pub(crate) use project::{Fetched, Project};
