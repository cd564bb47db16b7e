//! Reads the table `[schemas]`.

use super::read::Reader;
use super::values::{Value, boolean, fault, span_of, string};
use crate::check::schemas::{Schemas, Switches};
use crate::check::written::check_phase;
use crate::formats::{FORMATS, Format};

impl Reader {
    /// The schemas by format. `None` is other XML.
    pub(super) fn schemas(&mut self, table: Option<&Value<'_>>) -> Vec<(Option<Format>, Schemas)> {
        let Some(keys) = self.table_at(&["schemas"], table) else { return Vec::new() };
        let [embedded_rules, xinclude] = ["embedded-rules", "xinclude"]
            .map(|key| keys.get(key).and_then(|value| boolean(value, &mut self.out)) == Some(true));
        let phase = keys.get("phase").and_then(|value| string(value, &mut self.out));
        let switches = self.switches.or(&Switches { phase: phase.map(str::to_owned), embedded_rules, xinclude });
        let (mut found, faults) = (Vec::new(), self.out.as_slice().len());
        let kinds = FORMATS.iter().map(|format| (format.name, Some(format.format))).chain([("other", None)]);
        for (format, value) in kinds.filter_map(|(name, format)| Some((format, keys.get(name)?))) {
            let (auto, names): (Vec<_>, Vec<_>) =
                self.file_names(value).into_iter().partition(|(name, _)| *name == "auto");
            let paths: Vec<_> = names.into_iter().filter_map(|(name, span)| self.file(name, span)).collect();
            if let Some(mut schemas) = self.take_faults(Schemas::load(&self.sources, &paths, switches.clone())) {
                schemas.is_auto = !auto.is_empty();
                self.uses.extend(schemas.schematrons().flat_map(|rules| rules.uses.iter().cloned()));
                found.push((format, schemas));
            }
        }
        if self.out.as_slice().len() == faults {
            let idle = keys.iter().next().filter(|_| found.is_empty());
            let idle =
                idle.map(|(key, _)| fault(span_of(key), "this table names no schema, so this key would do nothing"));
            let unknown = phase.zip(keys.get("phase")).and_then(|(phase, value)| {
                let error = check_phase(phase, found.iter().map(|(_, schemas)| schemas)).err()?;
                Some(fault(span_of(value), error.to_string()))
            });
            idle.or(unknown).into_iter().for_each(|finding| self.out.add(finding));
        }
        found
    }
}
