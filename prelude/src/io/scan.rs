//! Reads input an item at a time, as C++'s `>>` does. A failure is silent, and every later scan gives back `old`.

use std::mem;

use crate::edge::error::At;
use crate::io::input::Input;
use crate::io::output::flush_at;
use crate::text::string::Str;

/// The most that is read ahead, so a program either scans or reads lines.
const BUFFER_BYTES: usize = 64 << 10;

/// Holds the input's buffer while it reads one item.
struct Scanner {
    input: Input,
    buffer: Vec<u8>,
    next: usize,
}

impl Drop for Scanner {
    #[inline(always)]
    fn drop(&mut self) {
        let progress = self.input.progress();
        mem::swap(&mut progress.ahead, &mut self.buffer);
        progress.next = self.next;
    }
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
        flush_at(at);
        let Scanner { input, buffer, next } = self;
        buffer.clear();
        *next = 0;
        if !input.progress().has_ended {
            input.read(at, &mut |available| {
                buffer.extend_from_slice(&available[..available.len().min(BUFFER_BYTES)]);
                buffer.len()
            });
        }
        buffer.first().copied()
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
    fn digits(&mut self, at: At, text: &mut Str) -> bool {
        let before = text.size();
        while self.copy_if(at, text, is_digit) {}
        text.size() > before
    }

    #[inline(always)]
    fn copy_if(&mut self, at: At, text: &mut Str, test: impl Fn(u8) -> bool) -> bool {
        self.take_if(at, test).inspect(|&byte| text.push_bytes(&[byte])).is_some()
    }

    fn float(&mut self, at: At) -> Option<f32> {
        let mut text = Str::new();
        self.copy_if(at, &mut text, is_sign);
        let mut has_digits = self.digits(at, &mut text);
        if self.copy_if(at, &mut text, |byte| byte == b'.') {
            has_digits |= self.digits(at, &mut text);
        }
        if has_digits && self.copy_if(at, &mut text, |byte| byte.eq_ignore_ascii_case(&b'e')) {
            self.copy_if(at, &mut text, is_sign);
            self.digits(at, &mut text);
        }
        std::str::from_utf8(text.as_bytes()).ok()?.parse().ok()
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
    let mut input = Input::lend(at);
    let progress = input.progress();
    if progress.has_scan_failed {
        return old;
    }
    let mut scanner = Scanner { buffer: mem::take(&mut progress.ahead), next: progress.next, input };
    while scanner.take_if(at, is_space).is_some() {}
    let result = if scanner.peek(at).is_none() { Err(old) } else { item(&mut scanner) };
    scanner.input.progress().has_scan_failed = result.is_err();
    result.unwrap_or_else(|value| value)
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
pub fn scan_word(old: &Str, at: At) -> Str {
    scan(old.clone(), at, |scanner| {
        let mut word = Str::new();
        while scanner.copy_if(at, &mut word, |byte| !is_space(byte)) {}
        Ok(word)
    })
}
