//! Input as people save it, however it is cut into reads.

use std::io::{BufReader, Cursor};

use porkchop_prelude::io::{Streams, replace_streams};
use porkchop_prelude::unwind::catch;
use porkchop_prelude::{At, Str, eof, parse_int_at, read_line_at, scan_int32, scan_word};

const AT: At = At::UNKNOWN;

/// Calls `check` once for each size of read.
fn reading(bytes: &[u8], check: impl Fn()) {
    for size in [1, 2, 3, 5, 8192] {
        let mut streams = Streams::default();
        streams.input = Some(Box::new(BufReader::with_capacity(size, Cursor::new(bytes.to_vec()))));
        replace_streams(streams);
        check();
    }
}

fn marked(text: &str) -> [Vec<u8>; 3] {
    let text = format!("\u{FEFF}{text}");
    let utf16 = |bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    [utf16(u16::to_le_bytes), utf16(u16::to_be_bytes), text.into_bytes()]
}

#[test]
fn a_mark_is_dropped_at_the_start_only() {
    for bytes in marked("41 \u{10A}😀\r\n\u{FEFF}x\n") {
        reading(&bytes, || {
            assert!(read_line_at(AT) == "41 \u{10A}😀" && read_line_at(AT) == "\u{FEFF}x" && !eof());
            assert!(read_line_at(AT) == "" && eof());
        });
        reading(&bytes, || assert!(scan_int32(0, AT) == 41 && scan_word(&Str::new(), AT) == "\u{10A}😀"));
    }
    marked("").iter().for_each(|bytes| reading(bytes, || assert!(read_line_at(AT) == "" && eof())));
}

#[test]
fn what_only_starts_like_a_mark_is_kept() {
    for bytes in [&b"\xEF"[..], b"\xEF\xBB", b"\xEF\xBBx", b"\xEF\xEF\xBB\xBF", b"\xFF", b"\xFF\xFF\xFE", b"\xFEa"] {
        reading(bytes, || assert_eq!(read_line_at(AT).as_bytes(), bytes));
    }
}

#[test]
fn broken_utf16_gives_replacement_characters() {
    reading(b"\xFF\xFE\x3D\xD8a\0\x3D\xD8", || assert!(read_line_at(AT) == "\u{FFFD}a\u{FFFD}"));
    reading(b"\xFF\xFEa\0b", || assert!(read_line_at(AT) == "a\u{FFFD}"));
}

#[test]
fn a_message_shows_invisible_characters_as_escapes() {
    let error = catch(|| parse_int_at(&Str::from("\u{FEFF}\u{A0}\u{200B}\t\u{202E}e\u{301}肉'\\"), AT)).unwrap_err();
    assert!(error.message.contains("`\\u{FEFF}\\u{A0}\\u{200B}\\t\\u{202E}e\u{301}肉'\\`"), "{error}");
}
