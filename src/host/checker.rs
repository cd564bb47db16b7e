//! A checker for the files on the disk.

use std::env;
use std::sync::Arc;

use crate::check::{Checker, Error, Options};
use crate::host::Disk;
use crate::source::Sources;
use crate::xml;

impl Checker {
    /// A checker for the files on the disk. It loads the catalogs, the schema and the baseline that `options` name, and
    /// the catalogs in the variable `XML_CATALOG_FILES`.
    ///
    /// # Errors
    ///
    /// If a file that `options` name is missing or broken, or a rule prefix matches no rule.
    pub fn new(options: Options) -> Result<Self, Error> {
        let list = env::var("XML_CATALOG_FILES").unwrap_or_default();
        let mut checker =
            Self::over(Arc::new(Disk), xml::catalog::read_fallbacks(&Sources::new(Disk), &list), options)?;
        // Lets the conformance suite of XML run on the reader's general path alone.
        checker.read_options.fast_path = env::var_os("ANNOLINT_GENERAL_PATH").is_none();
        Ok(checker)
    }

    pub(crate) fn for_reading(options: Options) -> Result<Self, Error> {
        Self::new(options.for_reading())
    }
}
