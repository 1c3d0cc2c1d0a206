//! Reads input an item at a time, as C++'s `>>` does. A failure is silent, and every later scan gives back `old`.

use std::cell::RefCell;
use std::io;

use crate::edge::error::{At, fail};
use crate::io::streams::{flush, with_streams};
use crate::text::string::Str;

const BUFFER_BYTES: usize = 64 << 10;

/// Reads ahead of the streams, so a program either scans or reads lines.
struct Scanner {
    buffer: Vec<u8>,
    next: usize,
    has_ended: bool,
    has_failed: bool,
}

thread_local! {
    static SCANNER: RefCell<Scanner> =
        const { RefCell::new(Scanner { buffer: Vec::new(), next: 0, has_ended: false, has_failed: false }) };
}

impl Scanner {
    #[inline(always)]
    fn peek(&mut self, at: At) -> Option<u8> {
        match self.buffer.get(self.next) {
            Some(&byte) => Some(byte),
            None => self.refill(at),
        }
    }

    /// Output is flushed here, where the program may have to wait.
    #[cold]
    #[inline(never)]
    fn refill(&mut self, at: At) -> Option<u8> {
        flush(at);
        while !self.has_ended {
            self.buffer.resize(BUFFER_BYTES, 0);
            let count = with_streams(|streams| streams.read(|source| source.read(&mut self.buffer)));
            self.buffer.truncate(*count.as_ref().unwrap_or(&0));
            self.next = 0;
            match count {
                Ok(0) => self.has_ended = true,
                Ok(_) => break,
                Err(cause) if cause.kind() == io::ErrorKind::Interrupted => {}
                Err(cause) => fail(format!("cannot read the input: {}", cause), at),
            }
        }
        self.buffer.get(self.next).copied()
    }

    #[inline(always)]
    fn take_if(&mut self, at: At, test: impl Fn(u8) -> bool) -> Option<u8> {
        let byte = self.peek(at).filter(|&byte| test(byte))?;
        self.next += 1;
        Some(byte)
    }

    /// Nothing if there are no digits. A number too large for 32 bits stays too large, without overflowing.
    #[inline(always)]
    fn integer(&mut self, at: At) -> Option<i64> {
        let sign = self.take_if(at, is_sign);
        let mut value = i64::from(self.take_if(at, is_digit)? - b'0');
        while let Some(digit) = self.take_if(at, is_digit) {
            value = (value * 10 + i64::from(digit - b'0')).min(1 << 40);
        }
        Some(if sign == Some(b'-') { -value } else { value })
    }

    /// Takes the digits that follow, and tells whether there were any.
    fn digits(&mut self, at: At, text: &mut String) -> bool {
        let before = text.len();
        text.extend(std::iter::from_fn(|| self.take_if(at, is_digit)).map(char::from));
        text.len() > before
    }

    fn float(&mut self, at: At) -> Option<f32> {
        let mut text = String::new();
        text.extend(self.take_if(at, is_sign).map(char::from));
        let mut has_digits = self.digits(at, &mut text);
        if self.take_if(at, |byte| byte == b'.').is_some() {
            text.push('.');
            has_digits |= self.digits(at, &mut text);
        }
        if has_digits && self.take_if(at, |byte| byte.eq_ignore_ascii_case(&b'e')).is_some() {
            text.push('e');
            text.extend(self.take_if(at, is_sign).map(char::from));
            self.digits(at, &mut text);
        }
        text.parse().ok()
    }
}

fn is_sign(byte: u8) -> bool {
    byte == b'-' || byte == b'+'
}

fn is_digit(byte: u8) -> bool {
    byte.is_ascii_digit()
}

fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t'..=b'\r')
}

/// `item` starts at a byte that is not white space. It gives the value to store, as `Err` if that is a failure.
#[inline(always)]
fn scan<T>(old: T, at: At, item: impl FnOnce(&mut Scanner) -> Result<T, T>) -> T {
    SCANNER.with_borrow_mut(|scanner| {
        while !scanner.has_failed && scanner.take_if(at, is_space).is_some() {}
        let result = if scanner.has_failed || scanner.peek(at).is_none() { Err(old) } else { item(scanner) };
        scanner.has_failed = result.is_err();
        result.unwrap_or_else(|value| value)
    })
}

#[inline(never)]
pub fn scan_int32(old: i64, at: At) -> i64 {
    scan(old, at, |scanner| {
        let value = scanner.integer(at).ok_or(0)?;
        let clamped = value.clamp(i32::MIN.into(), i32::MAX.into());
        if clamped == value { Ok(value) } else { Err(clamped) }
    })
}

#[inline(never)]
pub fn scan_float32(old: f64, at: At) -> f64 {
    scan(old, at, |scanner| {
        let value = scanner.float(at).ok_or(0.0)?;
        if value.is_finite() { Ok(value.into()) } else { Err(f32::MAX.copysign(value).into()) }
    })
}

#[inline(never)]
pub fn scan_bool(old: bool, at: At) -> bool {
    scan(old, at, |scanner| match scanner.integer(at).ok_or(false)? {
        value @ (0 | 1) => Ok(value == 1),
        _ => Err(true),
    })
}

#[inline(never)]
pub fn scan_byte(old: u8, at: At) -> u8 {
    scan(old, at, |scanner| scanner.take_if(at, |_| true).ok_or(old))
}

#[inline(never)]
pub fn scan_word(old: Str, at: At) -> Str {
    scan(old, at, |scanner| {
        let mut word = Str::new();
        while let Some(byte) = scanner.take_if(at, |byte| !is_space(byte)) {
            word.push_bytes(&[byte]);
        }
        Ok(word)
    })
}
