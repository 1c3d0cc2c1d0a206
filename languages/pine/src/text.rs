//! Pine Script's source is bytes, while messages show text. This keeps both, and maps offsets from one to the other.

use std::borrow::Cow;

use porkchop_ir::limits::MAX_SOURCE_BYTES;
use porkchop_ir::{Diagnostic, Source, Span};

pub(crate) struct Text<'a> {
    pub(crate) bytes: Cow<'a, [u8]>,
    pub(crate) source: Source,
    /// The offsets in `bytes` of each CR that the source drops.
    dropped: Vec<usize>,
}

impl<'a> Text<'a> {
    pub(crate) fn new(name: &str, bytes: &'a [u8]) -> Result<Self, Box<(Source, Diagnostic)>> {
        let is_wide = matches!(bytes, [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..] | [0, ..] | [_, 0, _, 0, ..]);
        if is_wide || bytes.len() > MAX_SOURCE_BYTES {
            return Source::decode(name, bytes).map(Self::of);
        }
        let bytes = bytes.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(bytes);
        // A byte that is not UTF-8 is shown as one `?`, which keeps the offsets.
        let mut shown = String::with_capacity(bytes.len());
        for chunk in bytes.utf8_chunks() {
            shown.push_str(chunk.valid());
            shown.extend(chunk.invalid().iter().map(|_| '?'));
        }
        let dropped = shown.match_indices("\r\n").map(|(offset, _)| offset).collect();
        Ok(Self { bytes: bytes.into(), source: Source::new(name, shown), dropped })
    }

    pub(crate) fn of(source: Source) -> Self {
        Self { bytes: source.text().as_bytes().to_vec().into(), source, dropped: Vec::new() }
    }

    /// The span in the source of a range of the bytes, widened to whole characters.
    pub(crate) fn span(&self, start: usize, end: usize) -> Span {
        let [mut start, mut end] = [start, end].map(|at| at - self.dropped.partition_point(|&dropped| dropped < at));
        while !self.source.text().is_char_boundary(start) {
            start -= 1;
        }
        while !self.source.text().is_char_boundary(end) {
            end += 1;
        }
        Span::new(start as u32, end as u32)
    }
}
