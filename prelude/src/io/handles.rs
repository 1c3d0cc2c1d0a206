//! Open files by number, as C's streams behave. 0, 1 and 2 are the program's own streams.
//!
//! Invariant: a write reaches its file at once, so nothing is lost if the file is never closed.

use std::cell::RefCell;
use std::fs::{File, OpenOptions};
use std::io::{self, BufRead, BufReader, Seek, SeekFrom, Write};
use std::path::Path;

use crate::edge::error::{At, raise};
use crate::edge::meter;
use crate::edge::platform::{Standard, path_from_bytes};
use crate::edge::program;
use crate::io::files::refusal;
use crate::io::input::{Input, eof};
use crate::io::output::{flush_at, print_at, write_error, write_standard};
use crate::text::string::Str;

const FIRST_FILE: i64 = 3;

struct Opened {
    reader: BufReader<File>,
    has_ended: bool,
}

thread_local! {
    static OPENED: RefCell<Vec<Option<Opened>>> = const { RefCell::new(Vec::new()) };
}

#[inline(never)]
pub fn open_stream(path: &Str, mode: &Str, _: At) -> i64 {
    let (mut options, mode) = (OpenOptions::new(), mode.as_bytes());
    let is_both = mode.contains(&b'+');
    match mode.first() {
        _ if refusal(path).is_some() => return -1,
        Some(b'r') => options.read(true).write(is_both),
        Some(b'w') => options.write(true).create(true).truncate(true).create_new(mode.contains(&b'x')).read(is_both),
        Some(b'a') => options.append(true).create(true).read(is_both),
        _ => return -1,
    };
    let folder = Path::new(program::name().unwrap_or("")).parent().unwrap_or(Path::new(""));
    let Ok(mut file) = options.open(folder.join(path_from_bytes(path.as_bytes()))) else { return -1 };
    if file.metadata().is_ok_and(|it| it.is_dir()) {
        return -1;
    }
    if mode[0] == b'a' && !is_both {
        _ = file.seek(SeekFrom::End(0));
    }
    OPENED.with_borrow_mut(|all| {
        let free = all.iter().position(Option::is_none).unwrap_or(all.len());
        all.resize_with(all.len().max(free + 1), || None);
        all[free] = Some(Opened { reader: BufReader::new(file), has_ended: false });
        free as i64 + FIRST_FILE
    })
}

#[inline(never)]
pub fn read_stream(handle: i64, count: i64, at: At) -> Str {
    let mut reading = Reading { text: Str::new(), left: count, owed: 0, is_done: count == 0 };
    if handle == 0 {
        flush_at(at);
        let mut input = Input::lend(at);
        while !reading.is_done && input.read(at, &mut |available| reading.take(available)) {}
        return reading.text;
    }
    let step = |file: &mut Opened, reading: &mut Reading| {
        let used = match file.reader.fill_buf() {
            Ok([]) => None,
            Ok(available) => Some(reading.take(available)),
            Err(cause) if cause.kind() == io::ErrorKind::Interrupted => Some(0),
            Err(_) => None,
        };
        file.has_ended |= used.is_none();
        used.map(|used| file.reader.consume(used))
    };
    while !reading.is_done && with_file(handle, |file| step(file, &mut reading)).is_some() {
        meter::visit(1);
    }
    reading.text
}

struct Reading {
    text: Str,
    /// How many more characters may start. It is negative for all that there are.
    left: i64,
    /// How many bytes the last character still lacks.
    owed: u32,
    is_done: bool,
}

impl Reading {
    fn take(&mut self, available: &[u8]) -> usize {
        let mut used = if self.left < 0 { available.len() } else { 0 };
        while used < available.len() && !self.is_done {
            let byte = available[used];
            if self.owed > 0 && byte & 0xC0 == 0x80 {
                self.owed -= 1;
            } else if self.left == 0 {
                self.is_done = true;
                break;
            } else {
                (self.left, self.owed) = (self.left - 1, byte.leading_ones().saturating_sub(1));
            }
            used += 1;
            self.is_done = byte == b'\n' || self.left == 0 && self.owed == 0;
        }
        self.text.push_bytes(&available[..used]);
        used
    }
}

#[inline(never)]
pub fn has_stream_ended(handle: i64, _: At) -> bool {
    if handle == 0 { eof() } else { with_file(handle, |file| Some(file.has_ended)).unwrap_or(false) }
}

#[inline(never)]
pub fn write_stream(handle: i64, text: &Str, at: At) -> bool {
    meter::visit_text(text.as_bytes());
    let write = |file: &mut Opened| {
        if !file.reader.buffer().is_empty() {
            // What was read ahead has moved the file's own position.
            let position = file.reader.stream_position().ok()?;
            file.reader.seek(SeekFrom::Start(position)).ok()?;
        }
        file.reader.get_mut().write_all(text.as_bytes()).ok()
    };
    match handle {
        1 => print_at(text.as_bytes(), at),
        2 => {
            flush_at(at);
            write_standard(Standard::Error, &[text.as_bytes()]).unwrap_or_else(|cause| raise(write_error(&cause, at)));
        }
        _ => return with_file(handle, write).is_some(),
    }
    true
}

#[inline(never)]
pub fn seek_stream(handle: i64, offset: i64, whence: i64, _: At) -> i64 {
    let seek = |file: &mut Opened| {
        let target = match whence {
            1 if offset == 0 => return file.reader.stream_position().ok(),
            0 if offset >= 0 => SeekFrom::Start(offset as u64),
            1 => SeekFrom::Current(offset),
            2 => SeekFrom::End(offset),
            _ => return None,
        };
        file.has_ended = false;
        file.reader.seek(target).ok()
    };
    with_file(handle, seek).map_or(-1, |position| position as i64)
}

#[inline(never)]
pub fn close_stream(handle: i64, _: At) {
    OPENED.with_borrow_mut(|all| drop(all.get_mut(handle.wrapping_sub(FIRST_FILE) as usize).map(Option::take)));
}

fn with_file<R>(handle: i64, action: impl FnOnce(&mut Opened) -> Option<R>) -> Option<R> {
    OPENED.with_borrow_mut(|all| action(all.get_mut(handle.wrapping_sub(FIRST_FILE) as usize)?.as_mut()?))
}
