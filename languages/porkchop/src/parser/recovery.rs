//! Reports syntax errors, and finds where to go on after one.

use porkchop_ir::{Span, meter};

use super::brackets::Lexeme;
use super::{Parser, broken};
use crate::ast::{Body, Expr, ExprKind};
use crate::syntax_error::{SyntaxError, Wanted};
use crate::token::{Piece, PieceEnd, TokenKind};

impl Parser<'_> {
    /// Skips to the end of the line or of the enclosing brackets. Brackets on the way are skipped whole.
    pub(super) fn skip_line(&mut self) {
        while !self.at_line_end() {
            match self.lexemes[self.next].partner() {
                Some(partner) if partner < self.next => return,
                Some(partner) => self.skip_to(partner + 1),
                None => self.skip_to(self.next + 1),
            }
        }
    }

    /// Skips to the `*/` that ends what was meant as a comment, if one comes before the enclosing brackets end.
    pub(super) fn skip_block_comment(&mut self) {
        let mut at = self.next + 2;
        while let Some(lexeme) = self.lexemes.get(at) {
            meter::charge(1);
            match lexeme.partner() {
                Some(partner) if partner < at => return,
                Some(partner) => at = partner + 1,
                None if self.text_from(lexeme.span).starts_with("/*") => return,
                None if self.text_from(lexeme.span).starts_with("*/") => {
                    return self.skip_to((at + 2).min(self.lexemes.len() - 1));
                }
                None => at += 1,
            }
        }
    }

    pub(super) fn skip_to(&mut self, end: usize) {
        for index in self.next..end {
            meter::charge(1);
            let Lexeme { kind, span, .. } = self.lexemes[index];
            if kind == TokenKind::Name && !self.skipped_names.contains(self.text(span)) {
                self.skipped_names.insert(self.text(span).to_owned());
            }
        }
        self.next = self.next.max(end);
    }

    pub(super) fn unclosed_brace(&mut self, opener: Span) {
        self.recovering = true;
        // One report is enough, and a literal that swallowed the `}` has been reported itself.
        if std::mem::replace(&mut self.lost_brackets, true) {
            return;
        }
        let closers = self.lexemes.iter().filter(|lexeme| lexeme.kind == TokenKind::CloseBrace && lexeme.starts_line);
        let mut pairs = closers.filter_map(|closer| Some((self.lexemes[closer.partner()?].span, closer.span)));
        let suspect = pairs.find(|&(open, close)| self.indent(close) < self.indent(open));
        self.errors.push(opener, SyntaxError::Unclosed { opener: TokenKind::OpenBrace, suspect });
    }

    pub(super) fn indent(&self, on_line: Span) -> usize {
        let line = &self.source.text()[self.source.line_around(on_line.start)];
        let width = line.bytes().take_while(|byte| matches!(byte, b' ' | b'\t')).count();
        meter::charge(width);
        width
    }

    pub(super) fn expected(&mut self, wanted: Wanted) {
        match self.peek() {
            // The lexer has reported these.
            TokenKind::Invalid | TokenKind::String(Piece { end: PieceEnd::Unclosed, .. }) => self.recovering = true,
            found @ TokenKind::LineEnd => self.error(self.gap(), SyntaxError::Expected { wanted, found }),
            found if found.is_closer() && self.lexemes[self.next].partner().is_none() => {
                self.error(self.span(), SyntaxError::StrayCloser(found));
            }
            found => self.error(self.span(), SyntaxError::Expected { wanted, found }),
        }
    }

    pub(super) fn error(&mut self, span: Span, error: SyntaxError) {
        if !std::mem::replace(&mut self.recovering, true) && !self.abandoned {
            self.errors.push(span, error);
        }
    }
}

/// Marks the value of a line as unknown, and keeps the names that it declares.
pub(super) fn spoil(line: Expr) -> Expr {
    let hide = |value: Expr| {
        let span = value.span;
        broken(vec![value], span)
    };
    let kind = match line.kind {
        ExprKind::Let { pattern, value } => ExprKind::Let { pattern, value: Box::new(hide(*value)) },
        ExprKind::Const { preamble, name, value } => ExprKind::Const { preamble, name, value: Box::new(hide(*value)) },
        // It has to stay a line to be found.
        kind @ ExprKind::Type(_) => return Expr { kind, span: line.span },
        ExprKind::Function(mut function) => {
            function.body = match function.body {
                Body::Plain(body) => Body::Plain(hide(body)),
                Body::Absent => Body::Plain(broken(Vec::new(), line.span)),
                generator => generator,
            };
            ExprKind::Function(function)
        }
        kind => kind,
    };
    hide(Expr { kind, span: line.span })
}
