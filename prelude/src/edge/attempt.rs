//! `try`. Entering one does nothing: an error finds its handler by unwinding.

use std::any::Any;
use std::panic::{self, AssertUnwindSafe};

use crate::edge::caught::note_caught;
use crate::edge::error::{Error, raise, set_has_handlers};
use crate::text::string::Str;

/// Gives the message and the line of an error that a `try` catches. Other errors, and Rust's panics, pass through.
#[inline(always)]
pub fn attempt<T>(body: impl FnOnce() -> T) -> Result<T, (Str, i64)> {
    panic::catch_unwind(AssertUnwindSafe(body)).map_err(caught)
}

#[cold]
#[inline(never)]
fn caught(payload: Box<dyn Any + Send>) -> (Str, i64) {
    match payload.downcast_ref::<Error>() {
        Some(error) if error.kind.can_be_caught() => {
            note_caught(error);
            (Str::from(error.message.as_str()), error.at.line().into())
        }
        _ => panic::resume_unwind(payload),
    }
}

/// Runs a whole program that has a `try`. An error that none catches goes on to the process's edge.
pub fn catching<T>(program: fn() -> T) -> T {
    set_has_handlers(true);
    let result = panic::catch_unwind(program);
    set_has_handlers(false);
    result.unwrap_or_else(|payload| match payload.downcast::<Error>() {
        Ok(error) => raise(*error),
        Err(other) => panic::resume_unwind(other),
    })
}
