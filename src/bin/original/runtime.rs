//! `PorkchopRuntime (-t | -b) FILE [ARGS…]`, the original's runtime.

mod launcher;

fn main() -> std::process::ExitCode {
    launcher::pork(env!("CARGO_BIN_NAME"))
}
