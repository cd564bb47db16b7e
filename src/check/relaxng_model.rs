//! Checking against a schema that a program has built with the `relaxng-model` crate.

use std::sync::Arc;

use super::{Checker, Error, Options, SchemaChoice, outcome};
use crate::formats::Shallow;
use crate::schema::Schema;
use crate::source::{Overlay, Sources};

impl Checker {
    /// A checker that holds documents to `model`, as `--schema` does to a file. It takes the place of
    /// [`Options::schema`]. Needs the feature `relaxng-model`.
    ///
    /// The model's datatypes are those of XSD, and its values are compared exactly.
    ///
    /// # Errors
    ///
    /// As [`Checker::new`], and if the model breaks a rule of RELAX NG. The path of such a fault is the name of its
    /// definition in angle brackets, or `<root>`.
    pub fn with_relaxng_model(mut options: Options, model: &relaxng_model::Schema) -> Result<Self, Error> {
        let broken = |faults| Error::Broken(outcome::to_diagnostics(&Sources::new(Overlay::default()), faults));
        let schema = Schema::from_model(model).map_err(broken)?;
        options.schema = SchemaChoice::Embedded;
        Ok(Self { shallow: Shallow::Schema(Arc::new(schema)), ..Self::new(options)? })
    }
}
