//! `PorkchopHighlight FILE [OPTIONS]`, the original's highlighter.

mod launcher;

fn main() -> std::process::ExitCode {
    launcher::pork(env!("CARGO_BIN_NAME"))
}
