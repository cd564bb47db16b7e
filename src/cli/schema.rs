//! `annolint schema`.

mod single_dtd;

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use super::{Failure, Status, Terminal};
use crate::diagnostic::wording::{counted, quoted};
use crate::formats::{Definition, FORMATS, Format};
use crate::schema::Embedded;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The format
    #[arg(value_parser = super::check::format_parser(), required_unless_present = "output_dir")]
    format: Option<Format>,
    /// One of its schemas by file name, such as `xra-1.4.xsd` or `paula_mark.dtd` [default: the newest]
    #[arg(conflicts_with = "output_dir")]
    name: Option<String>,
    /// Write every schema of the format, or of all formats, to DIR/FORMAT/
    #[arg(short, long, value_name = "DIR")]
    output_dir: Option<PathBuf>,
}

pub(super) fn run(arguments: &Arguments, terminal: Terminal) -> Result<Status, Failure> {
    let formats = FORMATS.into_iter().filter(|format| arguments.format.is_none_or(|wanted| wanted == format.format));
    for format in formats {
        if let Some(folder) = &arguments.output_dir {
            let folder = folder.join(format.name);
            let files = counted(write_all(format, &folder)?, "file", "files");
            terminal.remark(|_, out| writeln!(out, "Wrote {files} to {}", crate::report::inert_path(&folder)));
        } else {
            let text = standalone(format, arguments.name.as_deref())?;
            terminal.print(|_, out| out.write_all(text.as_bytes()))?;
        }
    }
    Ok(Status::Passed)
}

/// Returns how many files there are.
fn write_all(format: &Definition, folder: &Path) -> Result<usize, Failure> {
    let mut files: Vec<_> = format.schemas.iter().flat_map(|schema| schema.files).collect();
    files.sort();
    files.dedup();
    fs::create_dir_all(folder).map_err(|error| Failure::file(folder, "made", &error))?;
    for (name, text) in &files {
        let path = folder.join(name);
        fs::write(&path, text).map_err(|error| Failure::file(&path, "written", &error))?;
    }
    Ok(files.len())
}

/// A schema as one text that needs no other file.
fn standalone(format: &Definition, wanted: Option<&str>) -> Result<String, Failure> {
    let name = |schema: &Embedded| schema.files[0].0;
    let is_wanted = |schema: &&Embedded| {
        wanted
            .is_none_or(|wanted| name(schema) == wanted || Path::new(name(schema)).file_stem() == Some(wanted.as_ref()))
    };
    let schemas: Vec<_> = format.schemas.iter().copied().filter(is_wanted).collect();
    match schemas.first().map(|schema| schema.files) {
        // DTDs are not versions of each other: each is for one kind of file.
        Some([(name, _), ..]) if name.ends_with(".dtd") => Ok(single_dtd::join(&schemas)),
        Some([(_, text)]) => Ok((*text).to_owned()),
        Some(_) => Err(Failure::new(format!("`{}` includes other files, so it cannot be printed", name(schemas[0])))
            .help(format!("`annolint schema {} --output-dir DIR` writes them all", format.name))),
        None => {
            let names: Vec<_> = format.schemas.iter().map(|schema| name(schema)).collect();
            let failure =
                Failure::new(format!("{} has no schema {}", format.title, quoted(wanted.unwrap_or_default())));
            Err(failure.help(format!("its schemas are {}", names.join(", "))))
        }
    }
}
