//! `readLine` and `eof`, and the reading that scans share with them.

use std::io::{self, BufRead};
use std::mem;
use std::sync::{Mutex, PoisonError};

use crate::edge::error::{At, fail};
use crate::edge::meter;
use crate::edge::platform::{Standard, wait_for};
use crate::io::decode::Decoded;
use crate::io::output::flush_at;
use crate::io::streams::{Decoder, Progress, with_streams};
use crate::text::string::Str;

#[inline(never)]
pub fn read_line_at(at: At) -> Str {
    flush_at(at);
    let (mut input, mut line, mut has_newline) = (Input::lend(at), Str::new(), false);
    // The line counts towards the memory limit as it grows.
    while !has_newline && input.read(at, &mut |available| take_line(available, &mut line, &mut has_newline)) {}
    match line.as_bytes() {
        [text @ .., b'\r'] if has_newline => Str::from(text),
        _ => line,
    }
}

twin!(read_line_at: pub fn read_line() -> Str);

fn take_line(available: &[u8], line: &mut Str, has_newline: &mut bool) -> usize {
    let length = available.iter().position(|&byte| byte == b'\n').unwrap_or(available.len());
    line.push_bytes(&available[..length]);
    *has_newline = length < available.len();
    length + usize::from(*has_newline)
}

pub fn eof() -> bool {
    with_streams(|streams| streams.progress.as_ref().is_some_and(|progress| progress.has_ended))
}

/// The streams' input. It goes back to them however the read ends, unless it has been replaced meanwhile.
pub(crate) struct Input {
    source: Option<Box<dyn BufRead>>,
    progress: Option<Box<Progress>>,
}

impl Input {
    #[inline]
    pub(crate) fn lend(at: At) -> Input {
        let lent = with_streams(|streams| {
            let is_free = !mem::replace(&mut streams.is_input_lent, true);
            is_free.then(|| Input { source: streams.input.take(), progress: streams.progress.take() })
        });
        lent.unwrap_or_else(|| fail("cannot read the input: its reader is already running".to_owned(), at))
    }

    #[inline(always)]
    pub(crate) fn progress(&mut self) -> &mut Progress {
        self.progress.get_or_insert_with(Box::default)
    }

    /// Shows `take` some text, of which it says how much it has used. Gives false at the end instead.
    pub(crate) fn read(&mut self, at: At, take: &mut dyn FnMut(&[u8]) -> usize) -> bool {
        static STANDARD: Mutex<Option<Decoder>> = Mutex::new(None);
        let progress = self.progress.get_or_insert_with(Box::default);
        loop {
            let outcome = match &mut self.source {
                Some(source) => Decoded { source, decoder: &mut progress.decoder }.read(take),
                None => {
                    let source = &mut io::stdin().lock();
                    let mut decoder = STANDARD.lock().unwrap_or_else(PoisonError::into_inner);
                    Decoded { source, decoder: decoder.get_or_insert_with(Decoder::default) }.read(take)
                }
            };
            match outcome {
                Ok(used) => {
                    meter::visit(1 + used.unwrap_or(0) / 8);
                    progress.has_ended |= used.is_none();
                    return used.is_some();
                }
                Err(cause) if cause.kind() == io::ErrorKind::Interrupted => meter::visit(1),
                Err(cause) if cause.kind() == io::ErrorKind::WouldBlock && self.source.is_none() => {
                    wait_for(Standard::Input)
                }
                Err(cause) => fail(format!("cannot read the input: {}", cause), at),
            }
        }
    }
}

impl Drop for Input {
    #[inline]
    fn drop(&mut self) {
        with_streams(|streams| {
            if mem::replace(&mut streams.is_input_lent, false) {
                mem::swap(&mut streams.input, &mut self.source);
                mem::swap(&mut streams.progress, &mut self.progress);
            }
        });
    }
}
