//! `PorkchopInterpreter FILE [ARGS…]`, the original's interpreter.

mod launcher;

fn main() -> std::process::ExitCode {
    launcher::pork(env!("CARGO_BIN_NAME"))
}
