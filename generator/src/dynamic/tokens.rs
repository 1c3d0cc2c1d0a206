//! Tokens for the models, which read only what the writers write: no comments and no escapes.

use std::ops::Range;

const PAIRS: [&str; 14] = ["::", "->", "=>", "==", "!=", "<=", ">=", "&&", "||", "++", "--", "@@", "**", "<<"];

pub(super) struct Tokens<'a> {
    text: &'a str,
    /// Each with its line.
    all: Vec<(Range<usize>, usize)>,
    pub(super) next: usize,
}

impl<'a> Tokens<'a> {
    /// With `only_line`, all of the text counts as that line.
    pub(super) fn new(text: &'a str, only_line: Option<usize>) -> Self {
        let (mut all, mut start, mut line) = (Vec::new(), 0, 1);
        while let Some(first) = text[start..].chars().next() {
            let rest = &text[start..];
            let run = |test: fn(char) -> bool| rest.find(|letter| !test(letter)).unwrap_or(rest.len());
            let length = match first {
                '"' => rest[1..].find('"').expect("the string is closed") + 2,
                '0'..='9' => {
                    let length = run(|letter| letter.is_ascii_digit() || letter == '.');
                    rest[..length].trim_end_matches('.').len()
                }
                'a'..='z' | 'A'..='Z' | '_' => run(|letter| letter.is_ascii_alphanumeric() || letter == '_'),
                _ => 1 + usize::from(PAIRS.iter().any(|pair| rest.starts_with(pair))),
            };
            all.extend((!first.is_whitespace()).then_some((start..start + length, only_line.unwrap_or(line))));
            (start, line) = (start + length, line + usize::from(first == '\n'));
        }
        Self { text, all, next: 0 }
    }

    /// Empty at the end.
    pub(super) fn peek(&self, ahead: usize) -> &'a str {
        self.all.get(self.next + ahead).map_or("", |(range, _)| &self.text[range.clone()])
    }

    /// Of the last token that was taken.
    pub(super) fn line(&self) -> usize {
        self.all[self.next - 1].1
    }

    pub(super) fn text_since(&self, first: usize) -> &'a str {
        &self.text[self.all[first].0.start..self.all[self.next - 1].0.end]
    }

    pub(super) fn take(&mut self) -> String {
        self.next += 1;
        self.text_since(self.next - 1).to_owned()
    }

    pub(super) fn accept(&mut self, token: &str) -> bool {
        let is_there = self.peek(0) == token;
        self.next += usize::from(is_there);
        is_there
    }

    #[track_caller]
    pub(super) fn expect(&mut self, token: &str) {
        assert!(self.accept(token), "`{token}` should follow:\n{}", self.text_since(0));
    }

    /// Reads up to and with `close`. A separator may follow each item.
    pub(super) fn list<T>(&mut self, separator: &str, close: &str, mut item: impl FnMut(&mut Self) -> T) -> Vec<T> {
        let mut items = Vec::new();
        while !self.accept(close) {
            items.push(item(self));
            self.accept(separator);
        }
        items
    }
}
