//! `PorkchopShell [ARGS…]`, the original's shell.

mod launcher;

fn main() -> std::process::ExitCode {
    launcher::pork(env!("CARGO_BIN_NAME"))
}
