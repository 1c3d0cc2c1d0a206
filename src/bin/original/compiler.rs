//! `Porkchop FILE [OPTIONS]`, the original's compiler.

mod launcher;

fn main() -> std::process::ExitCode {
    launcher::pork(env!("CARGO_BIN_NAME"))
}
