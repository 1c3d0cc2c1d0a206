//! Shows help, the version or a wrong command line.

use std::io::{self, IsTerminal};
use std::process;

use clap::error::ContextValue;
use porkchop_ir::{visible, visible_lines};

use crate::{files, terminal};

/// As [`clap::Error::exit`], but the user's words are made visible and a stream that is not ready is waited for.
pub(crate) fn exit(mut error: clap::Error) -> ! {
    let escaped = error.context().filter_map(|(kind, value)| match value {
        ContextValue::String(word) => Some((kind, ContextValue::String(visible(word).into()))),
        ContextValue::StyledStrs(tips) => {
            let escape = |tip: &clap::builder::StyledStr| visible_lines(&tip.to_string()).into();
            Some((kind, ContextValue::StyledStrs(tips.iter().map(escape).collect())))
        }
        _ => None,
    });
    for (kind, value) in escaped.collect::<Vec<_>>() {
        error.insert(kind, value);
    }
    if if error.use_stderr() { io::stderr().is_terminal() } else { io::stdout().is_terminal() } {
        error.exit()
    }
    let text = error.render().to_string();
    if error.use_stderr() {
        terminal::show(&text);
    } else if let Err(failure) = files::print(text.as_bytes()) {
        process::exit(failure.report().into())
    }
    process::exit(error.exit_code())
}
