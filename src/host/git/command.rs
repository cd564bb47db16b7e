//! Running git on the right repository.

use std::ffi::{OsStr, OsString};
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::{env, fs};

use crate::host::absolute;

/// The variables by which git tells a hook its repository, its working tree and the index that is being committed.
const VARIABLES: [&str; 3] = ["GIT_DIR", "GIT_WORK_TREE", "GIT_INDEX_FILE"];

/// git, as it is run in one folder.
#[derive(Clone)]
pub(super) struct Git {
    pub folder: PathBuf,
    /// The values of [`VARIABLES`].
    variables: [Option<OsString>; 3],
}

#[cfg(unix)]
pub(super) fn path_from(bytes: &[u8]) -> PathBuf {
    <OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(bytes).into()
}

#[cfg(not(unix))]
pub(super) fn path_from(bytes: &[u8]) -> PathBuf {
    String::from_utf8_lossy(bytes).into_owned().into()
}

/// The parts of an output that was asked for with `-z`.
pub(super) fn fields(output: &[u8]) -> impl Iterator<Item = &[u8]> {
    output.split(|&byte| byte == 0).filter(|field| !field.is_empty())
}

fn not_started(error: io::Error) -> io::Error {
    io::Error::other(format!("git cannot be started: {error}"))
}

impl Git {
    /// git at the top of the working tree that `folder` lies in.
    ///
    /// A hook in a linked worktree gets `GIT_DIR`, under which git takes any folder that it runs in for the top. So the
    /// top is sought without the variables, and they count only where they describe what was found.
    pub fn at_top(folder: &Path) -> io::Result<Self> {
        let inherited = Self { folder: absolute(Path::new("")), variables: VARIABLES.map(env::var_os) };
        let plain = Self { folder: folder.to_owned(), variables: Default::default() };
        let found = plain.path("--show-toplevel").map(|folder| Self { folder, ..plain });
        if inherited.variables.iter().all(Option::is_none) {
            return found;
        }
        let store = |git: &Self| git.path("--absolute-git-dir").and_then(fs::canonicalize).ok();
        let [_, work_tree, index] = inherited.variables.clone();
        match found {
            Ok(git) if work_tree.is_none() => {
                let index = index.filter(|_| store(&git) == store(&inherited));
                Ok(Self { variables: [None, None, index], ..git })
            }
            _ => {
                let (store, top) = (inherited.path("--absolute-git-dir")?, inherited.path("--show-toplevel")?);
                Ok(Self { variables: [Some(store.into()), Some(top.clone().into()), index], folder: top })
            }
        }
    }

    fn path(&self, question: &str) -> io::Result<PathBuf> {
        self.run(&["rev-parse", question]).map(|line| path_from(line.strip_suffix(b"\n").unwrap_or(&line)))
    }

    fn command(&self) -> Command {
        let mut command = Command::new("git");
        command.current_dir(&self.folder).env_remove("GIT_LITERAL_PATHSPECS");
        for (name, value) in VARIABLES.iter().zip(&self.variables) {
            match value {
                Some(value) => command.env(name, value),
                None => command.env_remove(name),
            };
        }
        command
    }

    pub fn run(&self, arguments: &[impl AsRef<OsStr>]) -> io::Result<Vec<u8>> {
        let output = self.command().args(arguments).stdin(Stdio::null()).output().map_err(not_started)?;
        if !output.status.success() {
            let complaint = String::from_utf8_lossy(&output.stderr);
            return Err(io::Error::other(format!("git says: {}", complaint.lines().next().unwrap_or("nothing"))));
        }
        Ok(output.stdout)
    }

    pub fn line(&self, arguments: &[&str]) -> io::Result<String> {
        Ok(String::from_utf8_lossy(&self.run(arguments)?).trim().to_owned())
    }

    pub fn paths(&self, arguments: &[&str]) -> io::Result<Vec<PathBuf>> {
        Ok(fields(&self.run(arguments)?).map(path_from).collect())
    }
}

/// One process that hands out stored files. A sparse checkout may need thousands.
pub(super) struct Blobs(Child);

impl Blobs {
    pub fn start(git: &Git) -> io::Result<Self> {
        let mut command = git.command();
        command.args(["cat-file", "--batch"]).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null());
        command.spawn().map(Self).map_err(not_started)
    }

    pub fn read(&mut self, id: &str) -> io::Result<Vec<u8>> {
        let (Some(requests), Some(answers)) = (&mut self.0.stdin, &mut self.0.stdout) else {
            return Err(io::ErrorKind::BrokenPipe.into());
        };
        requests.write_all(format!("{id}\n").as_bytes())?;
        let (mut answer, mut header) = (BufReader::new(answers), String::new());
        answer.read_line(&mut header)?;
        let size = header.trim_end().rsplit(' ').next().and_then(|size| size.parse().ok());
        let mut content = vec![0; size.ok_or_else(|| io::Error::other("git does not have its content"))?];
        answer.read_exact(&mut content)?;
        answer.read_exact(&mut [0])?;
        Ok(content)
    }
}

impl Drop for Blobs {
    fn drop(&mut self) {
        // Waiting closes its input, and so ends it.
        drop(self.0.stdout.take());
        _ = self.0.wait();
    }
}
