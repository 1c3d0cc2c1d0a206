//! Runs, builds and checks programs.

fn main() -> std::process::ExitCode {
    pork2rs::pork()
}
