//! The `annolint` command.

fn main() -> std::process::ExitCode {
    // glibc gives the buffers of each small file back to the kernel, only to ask for them again for the next, unless it
    // has once seen a block this large freed.
    drop(std::hint::black_box(Vec::<u8>::with_capacity(2 << 20)));
    annolint::cli::main()
}
