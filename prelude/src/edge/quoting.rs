//! Errors that show their line of the source, and a hint.

use std::cell::RefCell;

use crate::edge::error::{At, Error, ErrorKind, raise, visible};
use crate::edge::program;
use crate::text::string::Str;

/// How many characters of a long line are shown on either side of the mark.
const MARGIN: usize = 100;
/// Starts the note that is a hint, which comes first.
pub const HELP: &str = "  = help: ";

thread_local! {
    /// The name and the text of each file. The first is that of an error which names no other.
    static FILES: RefCell<Vec<(String, String)>> = const { RefCell::new(Vec::new()) };
}

/// Does nothing in a host's process, which shows errors in its own way.
#[inline(never)]
pub fn quote_in_errors(name: &Str, text: &Str, _: At) {
    if program::is_running() {
        FILES.with_borrow_mut(|files| files.push((lossy(name), lossy(text))));
        program::annotate_errors(annotate);
    }
}

#[cold]
#[inline(never)]
pub fn fail_with_help(message: &Str, help: &Str, at: At) -> ! {
    let mut error = Error::new(ErrorKind::Runtime, lossy(message), at);
    error.notes.push(format!("{}{}", HELP, lossy(help)));
    raise(error)
}

fn lossy(text: &Str) -> String {
    String::from_utf8_lossy(text.as_bytes()).into_owned()
}

fn annotate(error: &mut Error) {
    let mut help = match error.kind {
        ErrorKind::StackOverflow => "check that the recursion ends, or write it as a loop",
        _ if error.message.starts_with("index") => "an index must be below the length",
        _ if error.message.contains("by zero") => "test the divisor first",
        _ => "",
    };
    if error.notes.first().is_some_and(|note| note.starts_with(HELP)) {
        help = "";
    }
    if !help.is_empty() {
        error.notes.insert(0, format!("{}{}", HELP, help));
    }
    let excerpt = FILES.with_borrow(|files| {
        let file = files.iter().find(|file| Some(&file.0) == error.file.as_ref()).or(files.first())?;
        let line = file.1.split('\n').nth((error.at.line() as usize).checked_sub(1)?)?;
        Some(excerpt(line, error.at))
    });
    if let Some(excerpt) = excerpt {
        error.notes.insert(0, excerpt);
    }
}

fn excerpt(line: &str, at: At) -> String {
    let column = (at.column() as usize).saturating_sub(1);
    let (start, mut shown, mut indent) = (column.saturating_sub(MARGIN), String::new(), 0);
    for (index, letter) in line.chars().enumerate().take(column + MARGIN).skip(start) {
        if index == column {
            indent = shown.chars().count();
        }
        shown += &if letter == '\t' { "    ".to_owned() } else { visible(letter.encode_utf8(&mut [0; 4])) };
    }
    let number = at.line().to_string();
    let gutter = " ".repeat(number.len());
    format!("{} |\n{} | {}\n{} | {}^", gutter, number, shown.trim_end(), gutter, " ".repeat(indent))
}
