//! What the commands themselves show on stderr.
//!
//! Invariant: colour and progress appear only on a terminal, and a closed stderr is never an error.

use std::env;
use std::io::{self, IsTerminal, Write};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use porkchop_ir::visible_lines;

use crate::streams;

pub(crate) fn wants_colour() -> bool {
    is_capable(&io::stderr()) && !is_colour_refused()
}

/// Whether a stream is a terminal that understands escape codes.
pub(crate) fn is_capable(stream: &impl IsTerminal) -> bool {
    stream.is_terminal() && env::var_os("TERM").is_none_or(|name| name != "dumb")
}

pub(crate) fn is_colour_refused() -> bool {
    env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty())
}

pub(crate) fn show(text: &str) {
    _ = streams::stderr().write_all(text.as_bytes());
}

pub(crate) fn show_error(message: &str) {
    let word = if wants_colour() { "\x1b[1m\x1b[91merror\x1b[0m" } else { "error" };
    show(&format!("{word}: {}\n", visible_lines(message)));
}

/// Shows a spinner until the result is dropped.
pub(crate) fn progress(task: &'static str) -> ProgressBar {
    let style = ProgressStyle::with_template("{spinner} {msg} {elapsed}").expect("the template is well formed");
    let spinner = ProgressBar::new_spinner().with_style(style).with_message(task).with_finish(ProgressFinish::AndClear);
    if !spinner.is_hidden() {
        spinner.enable_steady_tick(Duration::from_millis(100));
    }
    spinner
}
