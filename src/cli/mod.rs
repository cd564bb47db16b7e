//! The command line. It is no part of the library's API.

use std::process::ExitCode;

use crate::{Checker, Options};

/// Checks the paths among the arguments.
pub fn main() -> ExitCode {
    let paths: Vec<_> = std::env::args_os().skip(2).collect();
    match Checker::new(Options::default()).and_then(|checker| checker.check_paths(&paths)) {
        Ok(report) => {
            for fault in &report.diagnostics {
                let place = &fault.location;
                println!(
                    "{}:{}:{}: {} {}",
                    place.path.display(),
                    place.line,
                    place.column,
                    fault.code(),
                    fault.message
                );
            }
            ExitCode::from(u8::from(report.has_errors()))
        }
        Err(error) => {
            eprintln!("{error}");
            ExitCode::from(2)
        }
    }
}
