//! The `sitemill` command.

fn main() -> std::process::ExitCode {
    sitemill::cli::main()
}
