//! Turns the bytes of a file into a [`Source`].
//!
//! Invariant: bytes are never guessed at. What is not UTF-8, or UTF-16 with a byte-order mark, is an error.

use crate::limits::MAX_SOURCE_BYTES;
use crate::{Diagnostic, Source, Span};

const SAVE_AS_UTF8: &str = "save the file as UTF-8";

impl Source {
    /// Accepts UTF-8, with or without a byte-order mark, and UTF-16 that has one.
    ///
    /// An error comes with as much of the text as is needed to show it.
    pub fn decode(name: impl Into<String>, bytes: impl Into<Vec<u8>>) -> Result<Self, Box<(Self, Diagnostic)>> {
        let name = name.into();
        let mut bytes = bytes.into();
        if bytes.len() > MAX_SOURCE_BYTES {
            return Err(Box::new((Self::new(name, ""), Diagnostic::source_too_large())));
        }
        match bytes.as_slice() {
            [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => return Err(wrong_encoding(name, "UTF-32")),
            [0xFF, 0xFE, rest @ ..] => return decode_utf16(name, rest, u16::from_le_bytes),
            [0xFE, 0xFF, rest @ ..] => return decode_utf16(name, rest, u16::from_be_bytes),
            [0xEF, 0xBB, 0xBF, ..] => drop(bytes.drain(..3)),
            [0, 0, 0, _, ..] | [_, 0, 0, 0, _, 0, 0, 0, ..] => return Err(wrong_encoding(name, "UTF-32")),
            [0, 1..=0x7F, 0, ..] | [1..=0x7F, 0, _, 0, ..] => {
                return Err(wrong_encoding(name, "UTF-16 without a byte-order mark"));
            }
            _ => {}
        }
        match String::from_utf8(bytes) {
            Ok(text) => Ok(Self::new(name, text)),
            Err(error) => {
                let (good, bad) = error.as_bytes().split_at(error.utf8_error().valid_up_to());
                let rest_of_line = bad.iter().take(200).take_while(|byte| !matches!(byte, b'\n' | b'\r')).count();
                let rest = String::from_utf8_lossy(&bad[..rest_of_line]);
                let (source, span) = mark_join(name, &String::from_utf8_lossy(good), &rest);
                let diagnostic = Diagnostic::new("this file is not UTF-8", span)
                    .label(format!("the byte 0x{:02X} does not start a UTF-8 character", bad[0]))
                    .note("it may be in a legacy encoding, such as Windows-1252, GBK or Shift JIS")
                    .help(SAVE_AS_UTF8);
                Err(Box::new((source, diagnostic)))
            }
        }
    }
}

fn decode_utf16(name: String, bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<Source, Box<(Source, Diagnostic)>> {
    let mut text = String::with_capacity(bytes.len() / 2);
    let mut fault = (bytes.len() % 2 == 1).then_some("the file ends in the middle of a character");
    for decoded in char::decode_utf16(bytes.chunks_exact(2).map(|pair| unit([pair[0], pair[1]]))) {
        let Ok(character) = decoded else {
            fault = Some("half of a surrogate pair");
            break;
        };
        text.push(character);
    }
    let Some(fault) = fault else { return Ok(Source::new(name, text)) };
    let (source, span) = mark_join(name, &text, "\u{FFFD}");
    Err(Box::new((source, Diagnostic::new("this file is not valid UTF-16", span).label(fault).help(SAVE_AS_UTF8))))
}

fn wrong_encoding(name: String, encoding: &str) -> Box<(Source, Diagnostic)> {
    let diagnostic = Diagnostic::new(format!("this file seems to be {encoding}"), Span::default()).help(SAVE_AS_UTF8);
    Box::new((Source::new(name, ""), diagnostic))
}

/// Joins two texts, and marks the first character of the second.
fn mark_join(name: String, good: &str, bad: &str) -> (Source, Span) {
    let source = Source::new(name, format!("{good}{bad}"));
    let start = source.text().len() - bad.len();
    let width = bad.chars().next().map_or(0, char::len_utf8);
    (source, Span::new(start as u32, (start + width) as u32))
}
