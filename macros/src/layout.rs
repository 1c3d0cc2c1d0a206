//! Turns Rust's tokens back into the text that they were lexed from.
//!
//! Invariant: nothing is guessed. Where the space between two tokens is unknown, because another macro or an editor
//! supplied them, the text is accepted only if a line break there could not give it another meaning.

use std::ops::Range;

use porkchop_ir::Source;
use porkchop_syntax::{Token, TokenKind, parse_with_tokens, tokenize};
use proc_macro2::{Delimiter, Spacing, Span, TokenStream, TokenTree};

use crate::failure::{Failure, Result};

/// The shortest space that could hide a Rust comment.
const EMPTY_COMMENT: &str = "/**/";

/// Text in which each token stands at its line and column in the Rust file.
#[derive(Default)]
pub(crate) struct Layout {
    pub(crate) text: String,
    tokens: Vec<(Range<usize>, Span)>,
    /// What lies before each token.
    seams: Vec<Seam>,
    previous: Option<Place>,
    is_joint: bool,
    /// Line feeds written.
    lines: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Seam {
    Exact,
    /// Its lines and width are known, but it may have held a comment.
    Wide,
    Unknown,
}

/// Where a token was written. Lines and columns count from 1.
#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Place {
    file: String,
    /// Tells the tokens of a `macro_rules!` template from those of its arguments.
    expansion: Option<String>,
    pub(crate) start: (usize, usize),
    end: (usize, usize),
}

impl Place {
    pub(crate) fn of(span: Span) -> Self {
        let span = span.unwrap();
        // No stable call tells, but rustc prints `#N bytes(…)`. If that changes, only this one check is lost.
        let expansion = format!("{span:?}").split_once(" bytes(").map(|(number, _)| number.to_owned());
        let (start, end) = ((span.line(), span.column()), (span.end().line(), span.end().column()));
        Self { file: span.file(), expansion, start, end }
    }

    /// Whether this can be where `text` was written. A token that a macro made has some other token's span.
    fn fits(&self, text: &str) -> bool {
        let (line, column) = self.start;
        let width = |text: &str| text.chars().count();
        match text.rsplit_once('\n') {
            Some((_, last)) => self.end == (line + text.matches('\n').count(), width(last) + 1),
            None => self.end == (line, column + width(text)),
        }
    }

    fn precedes(&self, next: &Self) -> bool {
        self.file == next.file && self.expansion == next.expansion && self.end <= next.start
    }
}

impl Layout {
    pub(crate) fn of(tokens: &[TokenTree]) -> Result<Self> {
        let mut layout = Self::default();
        layout.write_all(tokens);
        layout.check()?;
        Ok(layout)
    }

    /// For a type, in which line breaks mean nothing.
    pub(crate) fn text_of(tokens: &[TokenTree]) -> String {
        let mut layout = Self::default();
        layout.write_all(tokens);
        layout.text
    }

    /// The first and the last token that a range of the text touches, or else the token before it.
    pub(crate) fn spans(&self, range: Range<usize>) -> (Span, Span) {
        let last = self.tokens.partition_point(|(token, _)| token.start < range.end).saturating_sub(1);
        let first = self.tokens.partition_point(|(token, _)| token.end <= range.start).min(last);
        let span = |index: usize| self.tokens.get(index).map_or_else(Span::call_site, |(_, span)| *span);
        (span(first), span(last))
    }

    /// Whether some line breaks may have been lost.
    pub(crate) fn is_partial(&self) -> bool {
        self.seams.contains(&Seam::Unknown)
    }

    fn write_all(&mut self, mut tokens: &[TokenTree]) {
        while let [token, rest @ ..] = tokens {
            tokens = after_doc_comment(tokens).unwrap_or_else(|| {
                self.write_tree(token);
                rest
            });
        }
    }

    fn write_tree(&mut self, token: &TokenTree) {
        let TokenTree::Group(group) = token else {
            let text = token.to_string().replace("\r\n", "\n");
            let place = Place::of(token.span());
            // The two halves of what Rust takes for a lifetime share one span.
            let is_quoted = self.is_joint && self.text.ends_with('\'');
            let is_quote = text == "'" && place.start < place.end;
            self.write(&text, token.span(), (place.fits(&text) || is_quote || is_quoted).then_some(place));
            self.is_joint = matches!(token, TokenTree::Punct(mark) if mark.spacing() == Spacing::Joint);
            return;
        };
        let inside = trees(group.stream());
        let (open, close) = match group.delimiter() {
            Delimiter::Parenthesis => ("(", ")"),
            Delimiter::Bracket => ("[", "]"),
            Delimiter::Brace => ("{", "}"),
            // A `macro_rules!` fragment is one operand, and stands where its name does.
            Delimiter::None => {
                let place = Some(Place::of(group.span())).filter(|place| place.start < place.end);
                let is_bare = inside.len() < 2;
                self.write(if is_bare { "" } else { "(" }, group.span(), place.clone());
                (self.previous, self.is_joint) = (None, true);
                self.write_all(&inside);
                self.text += if is_bare { "" } else { ")" };
                (self.previous, self.is_joint) = (place, false);
                return;
            }
        };
        let fitting = |span, text| Some(Place::of(span)).filter(|place| place.fits(text));
        self.write(open, group.span_open(), fitting(group.span_open(), open));
        self.write_all(&inside);
        self.write(close, group.span_close(), fitting(group.span_close(), close));
    }

    fn write(&mut self, text: &str, span: Span, place: Option<Place>) {
        let (line_feeds, spaces, seam) = match (&self.previous, &place) {
            (_, Some(Place { start: (line, column), .. })) if self.tokens.is_empty() => {
                (line.saturating_sub(1), column.saturating_sub(1), Seam::Exact)
            }
            (Some(previous), Some(place)) if previous.precedes(place) && previous.end.0 < place.start.0 => {
                (place.start.0.saturating_sub(self.lines + 1).max(1), place.start.1.saturating_sub(1), Seam::Wide)
            }
            (Some(previous), Some(place)) if previous.precedes(place) => {
                let spaces = place.start.1 - previous.end.1;
                (0, spaces, if spaces < EMPTY_COMMENT.len() { Seam::Exact } else { Seam::Wide })
            }
            _ if self.is_joint || self.tokens.is_empty() || self.text.ends_with('@') && text == "[" => {
                (0, 0, Seam::Exact)
            }
            _ => (0, 1, Seam::Unknown),
        };
        self.text.extend(std::iter::repeat_n('\n', line_feeds).chain(std::iter::repeat_n(' ', spaces)));
        self.tokens.push((self.text.len()..self.text.len() + text.len(), span));
        self.text += text;
        self.lines += line_feeds + text.matches('\n').count();
        self.seams.push(seam);
        (self.previous, self.is_joint) = (place, false);
    }

    /// Reads the text as Porkchop does, and refuses it if what is unknown about a seam matters.
    fn check(&self) -> Result<()> {
        let tokens = tokenize(&self.text);
        // Only the parser can tell a soft keyword from a name.
        let parsed = self.is_partial().then(|| parse_with_tokens(&Source::new("", self.text.as_str())).1);
        let breaks = uncertain_breaks(&parsed.unwrap_or_default());
        for (index, &seam) in self.seams.iter().enumerate().filter(|(_, seam)| **seam != Seam::Exact) {
            let (range, span) = &self.tokens[index];
            let around = tokens.partition_point(|token| token.span.range().end < range.start);
            let message = match tokens[around].kind {
                TokenKind::String(_) => {
                    "Rust reads the text before this as lying between two strings, and has not kept it\n\
                     help: put the code in a raw string: `porkchop!(r#\"…\"#)`"
                }
                TokenKind::Comment | TokenKind::Char if seam == Seam::Unknown => {
                    "this token has lost its position, so the text before it cannot be read\n\
                     help: write comments with `//`, or put the code in a raw string: `porkchop!(r#\"…\"#)`"
                }
                _ if seam == Seam::Unknown && breaks.binary_search(&range.start).is_ok() => {
                    "this token has lost its position, so it may start a new line or continue the one before\n\
                     help: end the line before it with `;`, or put the whole expression in parentheses"
                }
                _ => continue,
            };
            return Err(Failure::new(*span, message).lacking_layout(self.is_partial()));
        }
        Ok(())
    }
}

/// The offsets of the tokens that could as well start a line as continue an expression.
fn uncertain_breaks(tokens: &[Token]) -> Vec<usize> {
    use TokenKind::*;
    let (mut offsets, mut brackets) = (Vec::new(), Vec::new());
    let (mut before, mut previous) = (LineEnd, LineEnd);
    for token in tokens.iter().filter(|token| !matches!(token.kind, Space | Comment)) {
        let lines_matter = brackets.last().is_none_or(|&bracket| bracket == OpenBrace);
        let may_end = previous.is_closer()
            || matches!(previous, Name | Int | Float | Char | String(_) | PlusPlus | MinusMinus)
            || matches!(previous, True | False | Nan | Inf | Line | Break | Continue);
        let may_start_or_continue = matches!(
            token.kind,
            Name | OpenParen | OpenBracket | Dollar | Plus | Minus | Star | And | Shr | PlusPlus | MinusMinus
        );
        // Neither `fn f`, `struct S` nor a name that does nothing is a line, and a pattern is none either.
        let is_call = (previous, token.kind) == (Name, OpenParen)
            && matches!(before, Fn | Struct | LineEnd | Semicolon | OpenBrace | Comma);
        if lines_matter && may_end && may_start_or_continue && !is_call {
            offsets.push(token.span.range().start);
        }
        if token.kind.closer().is_some() {
            brackets.push(token.kind);
        } else if token.kind.is_closer() {
            brackets.pop();
        }
        (before, previous) = (previous, token.kind);
    }
    offsets
}

pub(crate) fn trees(stream: TokenStream) -> Vec<TokenTree> {
    stream.into_iter().collect()
}

pub(crate) fn is_mark(token: &TokenTree, mark: char) -> bool {
    matches!(token, TokenTree::Punct(punct) if punct.as_char() == mark)
}

pub(crate) fn is_word(token: &TokenTree, word: &str) -> bool {
    matches!(token, TokenTree::Ident(ident) if ident == word)
}

/// The tokens inside a group with this delimiter.
pub(crate) fn inside(token: &TokenTree, delimiter: Delimiter) -> Option<Vec<TokenTree>> {
    match token {
        TokenTree::Group(group) if group.delimiter() == delimiter => Some(trees(group.stream())),
        _ => None,
    }
}

/// Rust hands a `///` or `//!` comment over as an attribute.
fn after_doc_comment(tokens: &[TokenTree]) -> Option<&[TokenTree]> {
    let tokens = tokens.split_first().filter(|(hash, _)| is_mark(hash, '#'))?.1;
    let (attribute, rest) = tokens[usize::from(is_mark(tokens.first()?, '!'))..].split_first()?;
    is_word(inside(attribute, Delimiter::Bracket)?.first()?, "doc").then_some(rest)
}

/// Skips the comments that come first: Porkchop's, which reach to the end of their line, and Rust's doc comments.
pub(crate) fn after_comments(mut tokens: &[TokenTree]) -> &[TokenTree] {
    loop {
        tokens = match after_doc_comment(tokens).or_else(|| after_hash_comment(tokens)) {
            Some(rest) => rest,
            None => return tokens,
        };
    }
}

pub(crate) fn after_hash_comment(tokens: &[TokenTree]) -> Option<&[TokenTree]> {
    let hash = Place::of(tokens.first().filter(|hash| is_mark(hash, '#'))?.span());
    let is_attribute = |at: usize| tokens.get(at).is_some_and(|next| inside(next, Delimiter::Bracket).is_some());
    if !hash.fits("#") || is_attribute(1) || is_attribute(2) && is_mark(&tokens[1], '!') {
        return None;
    }
    let length = tokens.iter().take_while(|token| Place::of(token.span()).end.0 == hash.start.0).count();
    Some(&tokens[length..])
}
