//! The `sitemill` command.

/// Parsing makes and drops many small values, on several threads, which the system's allocator is slow at.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    sitemill::cli::main()
}
