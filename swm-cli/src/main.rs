//! The `swm` command.

fn main() -> std::process::ExitCode {
    swm_cli::run(std::env::args_os()).into()
}
