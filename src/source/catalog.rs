//! What OASIS XML catalogs say: which local file stands for an address. `xml::catalog` reads them.

use std::collections::HashMap;
use std::path::PathBuf;

/// How a catalog entry is compared with an address.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Match {
    /// `uri`, `system` and `public`.
    Whole,
    /// `rewriteURI` and `rewriteSystem`: the rest of the address is added to the target.
    Prefix,
    /// `uriSuffix` and `systemSuffix`.
    Suffix,
}

/// The entries of all catalogs of a run. Of two equal entries the earlier one wins.
#[derive(Clone, Debug, Default)]
pub(crate) struct Catalog {
    whole: HashMap<String, PathBuf>,
    prefixes: Vec<(String, PathBuf)>,
    suffixes: Vec<(String, PathBuf)>,
}

impl Catalog {
    pub fn add(&mut self, how: Match, address: &str, target: PathBuf) {
        match how {
            Match::Whole => _ = self.whole.entry(address.to_owned()).or_insert(target),
            Match::Prefix => self.prefixes.push((address.to_owned(), target)),
            Match::Suffix => self.suffixes.push((address.to_owned(), target)),
        }
    }

    /// The file that stands for `address`: by a whole match, else the longest prefix, else the longest suffix.
    pub fn lookup(&self, address: &str) -> Option<PathBuf> {
        if let Some(target) = self.whole.get(address) {
            return Some(target.clone());
        }
        let prefixes = self.prefixes.iter().rev().filter(|(prefix, _)| address.starts_with(prefix));
        if let Some((prefix, target)) = prefixes.max_by_key(|(prefix, _)| prefix.len()) {
            // The rest comes from a document, which must not be able to climb out of the target.
            let rest = super::references::unescape(&address[prefix.len()..]);
            let mut path = target.clone().into_os_string();
            path.push(&*rest);
            let path = PathBuf::from(path);
            let climbs = rest.split(['/', '\\']).any(|step| step == "..");
            return (!climbs).then_some(path);
        }
        let suffixes = self.suffixes.iter().rev().filter(|(suffix, _)| address.ends_with(suffix));
        suffixes.max_by_key(|(suffix, _)| suffix.len()).map(|(_, target)| target.clone())
    }
}
