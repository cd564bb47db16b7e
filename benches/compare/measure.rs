//! The time and memory of whole processes.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

pub struct Run {
    program: OsString,
    arguments: Vec<OsString>,
    may_find_faults: bool,
}

impl Run {
    pub fn new(program: impl AsRef<OsStr>, arguments: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Self {
        Self { program: program.as_ref().to_owned(), arguments: Vec::new(), may_find_faults: false }.and(arguments)
    }

    pub fn and(mut self, arguments: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Self {
        self.arguments.extend(arguments.into_iter().map(|argument| argument.as_ref().to_owned()));
        self
    }

    /// Lets it exit with 1. Otherwise a run that fails stops the benchmark, since its time would mean nothing.
    pub fn may_find_faults(self) -> Self {
        Self { may_find_faults: true, ..self }
    }

    pub fn is_installed(&self) -> bool {
        Command::new(&self.program).arg("--version").output().is_ok()
    }

    pub fn output(&self) -> Vec<u8> {
        Command::new(&self.program).args(&self.arguments).output().expect("the program starts").stdout
    }

    fn seconds(&self) -> f64 {
        let start = Instant::now();
        let status =
            Command::new(&self.program).args(&self.arguments).stdout(Stdio::null()).stderr(Stdio::null()).status();
        let seconds = start.elapsed().as_secs_f64();
        let code = status.expect("the program starts").code();
        let shown = &self.arguments[..self.arguments.len().min(8)];
        assert!(
            code == Some(0) || self.may_find_faults && code == Some(1),
            "{:?} {shown:?} exited with {code:?}",
            self.program
        );
        seconds
    }
}

/// The median time of each, in seconds. They take turns, so that a busy spell of the machine hits them alike. The
/// fastest run would favour whatever needs only a short quiet spell, or only one core.
pub fn times<const N: usize>(runs: [Run; N], repeats: usize) -> [f64; N] {
    let mut samples = [const { Vec::new() }; N];
    for _ in 0..repeats.max(1) {
        samples.iter_mut().zip(&runs).for_each(|(samples, run)| samples.push(run.seconds()));
    }
    samples.map(|mut samples| {
        samples.sort_by(f64::total_cmp);
        samples[samples.len() / 2]
    })
}

/// The most resident memory, by GNU time.
pub fn peak_megabytes(run: &Run) -> Option<f64> {
    let output = Command::new("time").args(["-f", "%M"]).arg(&run.program).args(&run.arguments).output().ok()?;
    let kilobytes: f64 = String::from_utf8_lossy(&output.stderr).lines().last()?.parse().ok()?;
    Some(kilobytes * 1024.0 / 1e6)
}

/// The file, or the files in and below the folder.
pub fn files_in(path: &Path) -> Vec<PathBuf> {
    match std::fs::read_dir(path) {
        Ok(members) => members.flatten().flat_map(|member| files_in(&member.path())).collect(),
        Err(_) => vec![path.to_owned()],
    }
}
