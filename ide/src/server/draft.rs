//! A text that is being changed.
//!
//! Invariant: a change copies only the lines that it touches, since a rename can come back as thousands of them.

use porkchop_ir::Source;

use super::file::File;
use super::lines::{Encoding, Lines};
use super::protocol::{Change, Position, TextDocument};

pub(super) struct Draft {
    pub(super) identity: TextDocument,
    /// At least one, without line ends.
    lines: Vec<String>,
}

impl Draft {
    pub(super) fn of(file: File) -> Self {
        Self { lines: split(file.source.text()), identity: file.identity }
    }

    pub(super) fn apply(&mut self, change: Change, encoding: Encoding) {
        let inserted = Source::new("", change.text);
        let Some(range) = change.range else { return self.lines = split(inserted.text()) };
        let (first, start) = self.locate(range.start, encoding);
        let (last, end) = self.locate(range.end, encoding).max((first, start));
        let changed = [&self.lines[first][..start], inserted.text(), &self.lines[last][end..]].concat();
        self.lines.splice(first..=last, split(&changed));
    }

    pub(super) fn finish(self) -> (TextDocument, String) {
        (self.identity, self.lines.join("\n"))
    }

    /// A line, and a byte in it. A position past the end of its line, or of the text, means that end.
    fn locate(&self, position: Position, encoding: Encoding) -> (usize, usize) {
        let last = self.lines.len() - 1;
        match self.lines.get(position.line as usize) {
            Some(line) => {
                (position.line as usize, Lines::new(line, encoding).offset(Position { line: 0, ..position }) as usize)
            }
            None => (last, self.lines[last].len()),
        }
    }
}

fn split(text: &str) -> Vec<String> {
    text.split('\n').map(String::from).collect()
}
