//! The `annolint` command.

fn main() -> std::process::ExitCode {
    annolint::cli::main()
}
