//! `annolint init`.

use std::io::{self, Write};
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::corpus::{conclude, read};
use super::{Failure, Status, Terminal};
use crate::check::settings::{FILE_NAME, TEMPLATE};
use crate::check::{Options, SettingsChoice};
use crate::diagnostic::wording::counted;
use crate::host::Disk;
use crate::project::{Gathering, Inference, Inferred};
use crate::report::inert_path;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The project's folder [default: the current one]
    folder: Option<PathBuf>,
    /// Add rules for each layer that the documents in the folder pass as they are
    #[arg(long)]
    infer: bool,
    /// Only print the inferred rules, to add them to settings that exist; the folder may then be an archive
    #[arg(long, requires = "infer")]
    print: bool,
}

pub(super) fn run(arguments: &Arguments, terminal: Terminal) -> Result<Status, Failure> {
    let folder = arguments.folder.as_deref().unwrap_or(Path::new("."));
    if arguments.print {
        let inferred = infer(folder, SettingsChoice::Nearest, terminal)?;
        return terminal.print(|_, out| out.write_all(inferred.text.as_bytes())).map(|()| Status::Passed);
    }
    let path = arguments.folder.clone().unwrap_or_default().join(FILE_NAME);
    let refusal = || {
        let failure = Failure::new(format!("`{}` exists already, and was left as it is", path.display()));
        if arguments.infer {
            failure.help("with `--print`, the inferred rules are shown for you to add")
        } else {
            failure
        }
    };
    if path.symlink_metadata().is_ok() {
        return Err(refusal());
    }
    if arguments.infer && folder.is_file() {
        return Err(Failure::new(format!("`{}` is not a folder", folder.display()))
            .help("with `--print`, the rules for a file or an archive are shown and not written"));
    }
    // The new settings will hide any above them.
    let inferred = arguments.infer.then(|| infer(folder, SettingsChoice::None, terminal)).transpose()?;
    let text =
        inferred.as_ref().map_or_else(|| TEMPLATE.to_owned(), |inferred| format!("{TEMPLATE}\n{}", inferred.text));
    std::fs::File::create_new(&path).and_then(|mut file| file.write_all(text.as_bytes())).map_err(|error| {
        if error.kind() == io::ErrorKind::AlreadyExists { refusal() } else { Failure::file(&path, "written", &error) }
    })?;
    terminal.print(|_, out| match inferred {
        None => writeln!(out, "Wrote {}, which explains each setting.", inert_path(&path)),
        Some(Inferred { layers, doubtful, .. }) => {
            writeln!(
                out,
                "Wrote {}, with rules for {} at its end.",
                inert_path(&path),
                counted(layers, "layer", "layers")
            )?;
            let marked = counted(doubtful, "value is", "values are");
            if doubtful > 0 {
                writeln!(out, "{marked} marked as doubtful there: delete any that is wrong.")
            } else {
                Ok(())
            }
        }
    })?;
    Ok(Status::Passed)
}

fn infer(folder: &Path, settings: SettingsChoice, terminal: Terminal) -> Result<Inferred, Failure> {
    let (options, gathering) = (Options { settings, ..Options::default() }, Gathering { graphs: true, profile: true });
    let mut inference = Inference::default();
    let reading = read(options, (Arc::new(Disk), vec![folder.to_owned()]), gathering, true, |gathered, _| {
        gathered.graphs.iter().for_each(|graph| inference.add_graph(graph));
        gathered.profiles.into_iter().for_each(|profile| inference.add_profile(profile));
        ControlFlow::Continue(())
    })?;
    conclude(&reading, terminal)?;
    Ok(inference.finish())
}
