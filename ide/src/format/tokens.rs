//! Hands out the tokens in order, and writes what lies between them.
//!
//! Invariant: a token's gap is written exactly once, before the token or one place to its left, so no comment is lost.

use porkchop_ir::Span;
use porkchop_syntax::{Token, TokenKind};

use super::Printer;
use super::layout::Layout;

pub(super) struct Lexeme {
    kind: TokenKind,
    span: Span,
    /// Most tokens have none, and room for it would double their size.
    gap: Option<Box<Gap>>,
}

/// What is kept of the text before a token.
#[derive(Default)]
pub(super) struct Gap {
    comments: Vec<Comment>,
    /// Whether a blank line comes after the comments.
    ends_blank: bool,
}

struct Comment {
    span: Span,
    starts_line: bool,
    follows_blank: bool,
}

/// Where a gap lies among the lines of a block or the items of a list. Blank lines next to a bracket are dropped.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Slot {
    StartOfFile,
    AfterOpener,
    Between,
}

/// The lexemes end in [`TokenKind::End`].
pub(super) fn read(text: &str, tokens: &[Token]) -> Vec<Lexeme> {
    let (mut lexemes, mut gap) = (Vec::with_capacity(tokens.len() + 1), Gap::default());
    let (mut starts_line, mut line_is_empty) = (true, true);
    for token in tokens {
        match token.kind {
            TokenKind::Space => continue,
            TokenKind::LineEnd => (starts_line, gap.ends_blank) = (true, gap.ends_blank || line_is_empty),
            TokenKind::Semicolon | TokenKind::LineJoin => {}
            TokenKind::Comment => {
                let length = text[token.span.range()].trim_end_matches([' ', '\t']).len();
                let span = Span::new(token.span.start, token.span.start + length as u32);
                gap.comments.push(Comment { span, starts_line, follows_blank: std::mem::take(&mut gap.ends_blank) });
            }
            kind => {
                let gap = gap.needs_lines().then(|| Box::new(std::mem::take(&mut gap)));
                lexemes.push(Lexeme { kind, span: token.span, gap });
                starts_line = false;
            }
        }
        line_is_empty = token.kind == TokenKind::LineEnd;
    }
    lexemes.push(Lexeme {
        kind: TokenKind::End,
        span: Span::new(text.len() as u32, text.len() as u32),
        gap: Some(Box::new(gap)),
    });
    lexemes
}

impl Gap {
    pub(super) fn has_comments(&self) -> bool {
        !self.comments.is_empty()
    }

    pub(super) fn needs_lines(&self) -> bool {
        self.has_comments() || self.ends_blank
    }

    /// Makes one gap of the two around a comma or an operator.
    pub(super) fn join(mut self, mut later: Self) -> Self {
        if let Some(first) = later.comments.first_mut() {
            first.starts_line |= self.has_comments();
            first.follows_blank |= std::mem::take(&mut self.ends_blank) && first.starts_line;
        }
        self.comments.append(&mut later.comments);
        Self { comments: self.comments, ends_blank: self.ends_blank || later.ends_blank }
    }
}

impl<'a> Printer<'a> {
    pub(super) fn at(&self, kind: TokenKind) -> bool {
        self.lexemes[self.next].kind == kind
    }

    pub(super) fn text(&self, span: Span) -> &'a str {
        &self.pen.source[span.range()]
    }

    /// The text of a token that is still to come.
    pub(super) fn peek(&self, ahead: usize) -> &'a str {
        self.lexemes.get(self.next + ahead).map_or("", |lexeme| self.text(lexeme.span))
    }

    /// The text of the last token that was taken.
    pub(super) fn previous(&self) -> &'a str {
        self.next.checked_sub(1).map_or("", |index| self.text(self.lexemes[index].span))
    }

    pub(super) fn take_gap(&mut self) -> Gap {
        self.lexemes[self.next].gap.take().map(|gap| *gap).unwrap_or_default()
    }

    pub(super) fn token(&mut self) -> Layout<'a> {
        self.verbatim(self.lexemes[self.next].span)
    }

    /// The next token after a space.
    pub(super) fn spaced_token(&mut self) -> Layout<'a> {
        self.space() + self.token()
    }

    /// The source of a literal, which may be many tokens.
    pub(super) fn verbatim(&mut self, span: Span) -> Layout<'a> {
        let text = self.pen.excerpt(span);
        let gap = self.take_gap();
        while self.lexemes[self.next].span.start < span.end {
            self.next += 1;
        }
        if gap.has_comments() { self.interruption(&gap).indent() + text } else { text }
    }

    /// The tokens of a path or a signed number, with nothing between them.
    pub(super) fn tokens_until(&mut self, end: u32) -> Layout<'a> {
        let mut layout = self.token();
        while self.lexemes[self.next].span.start < end {
            layout += self.token();
        }
        layout
    }

    /// A space, unless comments stand here.
    pub(super) fn space(&mut self) -> Layout<'a> {
        let gap = self.take_gap();
        if gap.has_comments() { self.interruption(&gap).indent() } else { self.pen.text(" ") }
    }

    /// A line end in the middle of an expression.
    pub(super) fn continuation(&self) -> Layout<'a> {
        self.pen.text(if self.lines_matter { " \\" } else { "" }) + self.pen.line_end()
    }

    /// Comments in the middle of an expression, and the line end after them.
    pub(super) fn interruption(&self, gap: &Gap) -> Layout<'a> {
        let mut layout = self.pen.nothing();
        for (index, comment) in gap.comments.iter().enumerate() {
            layout += match index {
                0 if comment.starts_line => self.continuation(),
                0 => self.pen.weightless(" "),
                _ => self.pen.line_end(),
            };
            layout += self.pen.text(if self.lines_matter { "\\ " } else { "" })
                + self.pen.weightless(self.text(comment.span));
        }
        layout + self.pen.line_end()
    }

    /// All of a gap before a line or an item, with its last line end.
    pub(super) fn lines_before_item(&self, gap: &Gap, slot: Slot) -> Layout<'a> {
        if slot == Slot::StartOfFile && !gap.has_comments() {
            return self.pen.nothing();
        }
        let is_first = slot != Slot::Between && gap.comments.iter().all(|comment| !comment.starts_line);
        self.comments(gap, slot) + self.new_line(gap.ends_blank && !is_first)
    }

    /// The comments of a gap among lines or items, without the line end after the last.
    pub(super) fn comments(&self, gap: &Gap, mut slot: Slot) -> Layout<'a> {
        let mut layout = self.pen.nothing();
        for comment in &gap.comments {
            layout += match slot {
                _ if !comment.starts_line => self.pen.weightless(" "),
                Slot::StartOfFile => self.pen.nothing(),
                _ => self.new_line(comment.follows_blank && slot == Slot::Between),
            };
            layout += self.pen.weightless(self.text(comment.span));
            if comment.starts_line {
                slot = Slot::Between;
            }
        }
        layout
    }

    fn new_line(&self, after_blank: bool) -> Layout<'a> {
        // The blank line is plain text, so that it gets no indentation.
        if after_blank { self.pen.weightless("\n") + self.pen.line_end() } else { self.pen.line_end() }
    }

    /// Writes a break after `=` or `=>`, or before `.`, `else` or `catch`, where a line goes on by itself.
    pub(super) fn going_on(&mut self, write: impl FnOnce(&mut Self) -> Layout<'a>) -> Layout<'a> {
        self.inside(self.lines_matter && !self.is_script, write)
    }

    /// Writes what is inside a pair of brackets.
    pub(super) fn inside<T>(&mut self, lines_matter: bool, write: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.lines_matter, lines_matter);
        let written = write(self);
        self.lines_matter = outer;
        written
    }
}
