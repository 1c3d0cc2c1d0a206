//! `VirtualMath [OPTIONS] [FILE]…`, the command of VirtualMath's original.

mod launcher;

fn main() -> std::process::ExitCode {
    launcher::pork(env!("CARGO_BIN_NAME"))
}
