//! Converts between byte offsets and the protocol's positions, whose columns count the units of an encoding.
//!
//! Invariant: each conversion is a binary search, however long the line, and gives a character boundary.

use porkchop_ir::Span;

use super::protocol::{Position, Range};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Encoding {
    Utf8,
    Utf16,
    Utf32,
}

impl Encoding {
    pub(super) fn named(name: &str) -> Option<Self> {
        [Self::Utf8, Self::Utf16, Self::Utf32].into_iter().find(|encoding| encoding.name() == name)
    }

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Utf8 => "utf-8",
            Self::Utf16 => "utf-16",
            Self::Utf32 => "utf-32",
        }
    }

    pub(super) fn units(self, character: char) -> u32 {
        match self {
            Self::Utf8 => character.len_utf8() as u32,
            Self::Utf16 => character.len_utf16() as u32,
            Self::Utf32 => 1,
        }
    }
}

pub(super) struct Lines {
    /// The offset of each line, and then one past the end of the text.
    starts: Vec<u32>,
    /// The characters that are not ASCII.
    wide: Vec<Wide>,
}

struct Wide {
    bytes: Span,
    /// From the start of the text.
    units_to_end: u32,
    units: u32,
}

impl Lines {
    /// Lines end in LF.
    pub(super) fn new(text: &str, encoding: Encoding) -> Self {
        let ends = text.match_indices('\n').map(|(at, _)| at).chain([text.len()]);
        let starts = [0].into_iter().chain(ends.map(|end| end as u32 + 1)).collect();
        let mut saved = 0;
        let wide = text.char_indices().filter(|(_, character)| !character.is_ascii()).map(|(at, character)| {
            let (bytes, units) = (Span::new(at as u32, (at + character.len_utf8()) as u32), encoding.units(character));
            saved += character.len_utf8() as u32 - units;
            Wide { bytes, units_to_end: bytes.end - saved, units }
        });
        Self { starts, wide: wide.collect() }
    }

    pub(super) fn position(&self, offset: u32) -> Position {
        let offset = offset.min(self.length());
        let line = self.starts.partition_point(|&start| start <= offset) - 1;
        Position { line: line as u32, character: self.units_before(offset) - self.units_before(self.starts[line]) }
    }

    pub(super) fn range(&self, span: Span) -> Range {
        Range { start: self.position(span.start), end: self.position(span.end) }
    }

    /// A position past the end of its line, or of the text, means that end.
    pub(super) fn offset(&self, position: Position) -> u32 {
        let Some(&[start, next, ..]) = self.starts.get(position.line as usize..) else { return self.length() };
        let units = self.units_before(start).saturating_add(position.character).min(self.units_before(next - 1));
        let passed = self.wide.partition_point(|wide| wide.units_to_end <= units);
        match (self.wide[..passed].last(), self.wide.get(passed)) {
            (_, Some(next)) if next.units_to_end - next.units <= units => next.bytes.start,
            (Some(last), _) => last.bytes.end + (units - last.units_to_end),
            (None, _) => units,
        }
    }

    fn length(&self) -> u32 {
        self.starts[self.starts.len() - 1] - 1
    }

    fn units_before(&self, offset: u32) -> u32 {
        let passed = &self.wide[..self.wide.partition_point(|wide| wide.bytes.end <= offset)];
        passed.last().map_or(offset, |last| last.units_to_end + (offset - last.bytes.end))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_count_utf16_units() {
        let text = "a你🐷b\n\né🐷";
        let lines = Lines::new(text, Encoding::Utf16);
        for offset in (0..=text.len()).filter(|&offset| text.is_char_boundary(offset)) {
            let line = text[..offset].rsplit('\n').next().unwrap();
            let expected = Position {
                line: text[..offset].matches('\n').count() as u32,
                character: line.encode_utf16().count() as u32,
            };
            assert_eq!((lines.position(offset as u32), lines.offset(expected)), (expected, offset as u32));
        }
        for (line, column, offset) in
            [(0, 3, 4), (0, u32::MAX, 9), (1, 1, 10), (2, 9, 17), (3, 0, 17), (u32::MAX, 0, 17)]
        {
            assert_eq!(lines.offset(Position { line, character: column }), offset);
        }
    }
}
