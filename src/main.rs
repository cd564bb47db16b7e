//! The `annolint` command.

/// The system's allocator gives a file's buffers back to the kernel and asks for them again for the next, which takes
/// a quarter of the time on a folder of small files.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    annolint::cli::main()
}
