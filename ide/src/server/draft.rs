//! A text that is being changed.
//!
//! Invariant: a change copies only the lines that it touches, since a rename can come back as thousands of them.

use lsp_types::{Position, TextDocumentContentChangeEvent, Uri};
use porkchop_ir::Source;

use super::document::Document;
use super::lines::Lines;

pub(super) struct Draft {
    pub(super) uri: Uri,
    pub(super) version: i32,
    /// At least one, without line ends.
    lines: Vec<String>,
}

impl Draft {
    pub(super) fn of(document: Document) -> Self {
        Self { lines: split(document.source.text()), uri: document.uri, version: document.version }
    }

    pub(super) fn apply(&mut self, change: TextDocumentContentChangeEvent) {
        let inserted = Source::new("", change.text);
        let Some(range) = change.range else { return self.lines = split(inserted.text()) };
        let (first, start) = self.locate(range.start);
        let (last, end) = self.locate(range.end).max((first, start));
        let changed = [&self.lines[first][..start], inserted.text(), &self.lines[last][end..]].concat();
        self.lines.splice(first..=last, split(&changed));
    }

    pub(super) fn finish(self) -> Document {
        let text = self.lines.join("\n");
        drop(self.lines);
        Document::new(self.uri, self.version, text)
    }

    /// A line, and a byte in it. A position past the end of its line, or of the text, means that end.
    fn locate(&self, position: Position) -> (usize, usize) {
        let last = self.lines.len() - 1;
        match self.lines.get(position.line as usize) {
            Some(line) => (position.line as usize, Lines::new(line).offset(Position { line: 0, ..position }) as usize),
            None => (last, self.lines[last].len()),
        }
    }
}

fn split(text: &str) -> Vec<String> {
    text.split('\n').map(String::from).collect()
}
