//! The `sitemill` command.

fn main() -> std::process::ExitCode {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    map_large_blocks();
    sitemill::cli::main()
}

/// Has every large block mapped by itself, so that freeing it gives it back. Left alone, glibc stops doing so once it
/// has freed such a block, and a few large pages then raise a long crawl's peak by a third.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[expect(unsafe_code, reason = "the setting has no safe interface")]
fn map_large_blocks() {
    // SAFETY: it takes two integers, and no other thread has been started.
    unsafe { libc::mallopt(libc::M_MMAP_THRESHOLD, 128 * 1024) };
}
