//! A temporary folder to run annolint in.

use std::path::{Path, PathBuf};
use std::process::Command;

/// Documents for `tests/fixtures/words.rng`.
pub const CLEAN: &str = "<words>\n  <w id=\"a\" pos=\"noun\">tea</w>\n</words>\n";
pub const FAULTY: &str = "<words>\n  <w id=\"a\" pos=\"nuon\">thé</w>\n\n  <w id=\"a\">is</w>\n</words>\n";

pub struct Project(tempfile::TempDir);

#[derive(Debug)]
pub struct Run {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Project {
    pub fn new(files: &[(&str, &str)]) -> Self {
        let project = Self(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, text)| project.write(name, text));
        project
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// `annolint` with `args`, free of the variables that change its output.
    pub fn command(&self, args: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_annolint"));
        for variable in ["NO_COLOR", "CLICOLOR", "CLICOLOR_FORCE", "GITHUB_WORKSPACE", "CI_PROJECT_DIR"] {
            command.env_remove(variable);
        }
        command.current_dir(self.0.path()).args(args);
        command
    }

    pub fn run(&self, args: &[&str]) -> Run {
        Run::of(self.command(args), "")
    }

    /// `annolint check` against `tests/fixtures/words.rng`.
    pub fn words_command(&self, args: &[&str]) -> Command {
        let mut command = self.command(&["check", "--schema"]);
        command.arg(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/words.rng")).args(args);
        command
    }

    pub fn check_words(&self, args: &[&str]) -> Run {
        Run::of(self.words_command(args), "")
    }
}

impl Run {
    pub fn of(command: Command, stdin: impl Into<Vec<u8>>) -> Self {
        let output = assert_cmd::Command::from_std(command).write_stdin(stdin).output().unwrap();
        let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Self { status: output.status.code().unwrap(), stdout, stderr }
    }

    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error}: {self:#?}"))
    }
}

/// A document with `count` wrong values, one on each line.
pub fn with_faults(count: usize) -> String {
    format!("<words>\n{}</words>\n", "<w pos=\"nuon\"/>\n".repeat(count))
}
