//! The `absound` command.

/// Checks allocate a great deal, and spend much less time on it this way.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    absound::cli::main()
}
