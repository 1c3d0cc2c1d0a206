//! Translates a program to Rust.

fn main() -> std::process::ExitCode {
    pork2rs::pork2rs()
}
