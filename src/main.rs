//! The `absound` command.

fn main() -> std::process::ExitCode {
    absound::cli::main()
}
