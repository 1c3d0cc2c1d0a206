//! Where the program's input comes from and its output goes. Each thread has its own [`Streams`].
//!
//! Invariant: a reader or a writer may be the host's, and come back to these streams. So it is lent out while it runs,
//! and is neither called nor dropped inside [`with_streams`].

use std::any::Any;
use std::cell::{Cell, RefCell};
use std::io::{BufRead, Write};
use std::ptr;

#[derive(Default)]
pub struct Streams {
    /// Without one, the process's standard output.
    pub output: Option<Box<dyn Write>>,
    /// Without one, the process's standard input, whose buffer is shared with the rest of the process.
    pub input: Option<Box<dyn BufRead>>,
    /// Makes whatever uses a file or the environment fail.
    pub files_denied: bool,
    pub arguments: Vec<Vec<u8>>,
    /// What `getargs` gives, once it has been called.
    pub(crate) argument_list: Option<Box<dyn Any>>,
    /// Output that has not been written yet.
    pub(crate) waiting: Vec<u8>,
    pub(crate) is_output_lent: bool,
    pub(crate) is_input_lent: bool,
    /// Absent until the input is first read.
    pub(crate) progress: Option<Box<Progress>>,
}

/// How far an input has been read.
#[derive(Default)]
pub(crate) struct Progress {
    /// Not for standard input, which has one for the whole process.
    pub(crate) decoder: Decoder,
    pub(crate) has_ended: bool,
    /// What scanning has read ahead, and how much of it has been used.
    pub(crate) ahead: Vec<u8>,
    pub(crate) next: usize,
    pub(crate) has_scan_failed: bool,
}

/// What it takes to drop a byte-order mark, and to read UTF-16 as UTF-8.
#[derive(Default)]
pub(crate) struct Decoder {
    /// Absent until the first bytes have shown it.
    pub(crate) encoding: Option<Encoding>,
    /// The start of a mark or of a character.
    pub(crate) undecoded: Vec<u8>,
    /// Text to give before the source is read again, and how much of it has been given.
    pub(crate) decoded: Vec<u8>,
    pub(crate) given: usize,
}

#[derive(Clone, Copy)]
pub(crate) enum Encoding {
    Bytes,
    Utf16(fn([u8; 2]) -> u16),
}

thread_local! {
    static STREAMS: RefCell<Streams> = RefCell::default();
    /// A host's, which stand in for the thread's unless this is null.
    static DIVERTED: Cell<*const RefCell<Streams>> = const { Cell::new(ptr::null()) };
}

/// Gives this thread other streams, and returns those that it had. Nothing is flushed.
pub fn replace_streams(streams: Streams) -> Streams {
    with_streams(|own| std::mem::replace(own, streams))
}

/// Makes these the thread's streams, or with null its own, and gives what was there before. Nothing is flushed.
///
/// # Safety
/// They stay where they are until the caller has put the result back, which it does before its own caller goes on.
#[inline]
pub unsafe fn divert_streams(streams: *const RefCell<Streams>) -> *const RefCell<Streams> {
    DIVERTED.replace(streams)
}

#[inline]
pub fn is_output_waiting() -> bool {
    with_streams(|streams| streams.is_output_waiting())
}

#[inline]
pub fn with_streams<R>(action: impl FnOnce(&mut Streams) -> R) -> R {
    // SAFETY: they last as long as their thread, or as a call further up that has diverted them.
    action(&mut unsafe { &*own_streams() }.borrow_mut())
}

/// The one place that reaches the thread-local, which is much code for each closure that does so.
#[inline]
fn own_streams() -> *const RefCell<Streams> {
    let diverted = DIVERTED.get();
    if diverted.is_null() { STREAMS.with(|streams| streams as *const RefCell<Streams>) } else { diverted }
}

/// For the program's end, which may come in the middle of anything.
pub(crate) fn are_streams_busy() -> bool {
    // SAFETY: as in `with_streams`.
    unsafe { &*own_streams() }.try_borrow_mut().is_err()
}

impl Streams {
    /// Starts on another input, and gives the old one for the caller to drop.
    #[must_use]
    pub fn replace_input(&mut self, input: Box<dyn BufRead>) -> Option<Box<dyn BufRead>> {
        (self.is_input_lent, self.progress) = (false, None);
        self.input.replace(input)
    }

    /// Gives the old output for the caller to drop. Nothing is flushed.
    #[must_use]
    pub fn replace_output(&mut self, output: Box<dyn Write>) -> Option<Box<dyn Write>> {
        self.is_output_lent = false;
        self.output.replace(output)
    }

    #[inline]
    pub fn is_output_waiting(&self) -> bool {
        !self.waiting.is_empty()
    }

    #[inline]
    pub fn has_argument_list(&self) -> bool {
        self.argument_list.is_some()
    }

    /// Makes the next `getargs` give a new list.
    pub fn forget_argument_list(&mut self) {
        self.argument_list = None;
    }

    /// Makes `eof` false until a read finds the end again.
    pub fn forget_end(&mut self) {
        self.progress.iter_mut().for_each(|progress| progress.has_ended = false);
    }
}
