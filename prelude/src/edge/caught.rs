//! The error that was caught last, for a language that may raise it again in its old place.

use std::cell::RefCell;

use crate::edge::error::{At, Error, ErrorKind, at, raise};
use crate::text::string::Str;

thread_local! {
    /// Its message and its file, which keep their room from one error to the next, and its position.
    static LAST: RefCell<(String, String, At)> = const { RefCell::new((String::new(), String::new(), At::UNKNOWN)) };
}

pub fn note_caught(error: &Error) {
    LAST.with_borrow_mut(|(message, file, position)| {
        message.clone_from(&error.message);
        file.clear();
        file.push_str(error.file.as_deref().unwrap_or(""));
        *position = error.at;
    });
}

#[inline(never)]
pub fn caught_message(_: At) -> Str {
    LAST.with_borrow(|last| Str::from(last.0.as_str()))
}

#[inline(never)]
pub fn caught_place(_: At) -> Str {
    LAST.with_borrow(|(_, file, at)| Str::from(format!("{}:{}:{}", at.line(), at.column(), file).as_str()))
}

#[cold]
#[inline(never)]
pub fn fail_in_place(message: &Str, place: &Str, _: At) -> ! {
    let place = String::from_utf8_lossy(place.as_bytes());
    let mut parts = place.splitn(3, ':');
    let mut number = || parts.next().and_then(|part| part.parse().ok()).unwrap_or(0);
    let position = at(number(), number());
    let mut error = Error::new(ErrorKind::Runtime, String::from_utf8_lossy(message.as_bytes()), position);
    error.file = parts.next().filter(|file| !file.is_empty()).map(String::from);
    raise(error)
}
