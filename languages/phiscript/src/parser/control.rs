//! Statements, bodies, branches, loops and jumps.

use porkchop_ir::Diagnostic;

use super::{Parse, Parser};
use crate::lexer::TokenKind;
use crate::tree::{Expr, ExprKind, Loop};

impl Parser<'_> {
    /// Reads statements up to a token, and leaves that.
    pub(super) fn lines(&mut self, mut lines: Vec<Expr>, end: TokenKind) -> Parse<Vec<Expr>> {
        while self.peek() != end {
            if !self.accept(";") && !self.accept("pass") {
                lines.push(self.statement()?);
            }
        }
        Ok(lines)
    }

    pub(super) fn statement(&mut self) -> Parse<Expr> {
        if self.is("{") {
            let (braces, is_dict) = self.nested(|this| this.braces(true))?;
            if !is_dict {
                return Ok(braces);
            }
            self.tokens.first_operand = Some(braces);
        }
        let (unset, mut statement) = (self.unset_count(), self.expression()?);
        self.note_statement(&mut statement, unset);
        Ok(statement)
    }

    pub(super) fn body(&mut self) -> Parse<Expr> {
        let (span, scope) = (self.span(), self.open_block());
        let value = if self.accept("pass") { self.null(span) } else { self.statement()? };
        Ok(self.close(scope, Vec::new(), value, span))
    }

    fn accept_else(&mut self) -> bool {
        self.tokens.next += usize::from(self.is(";") && self.peek_at(1) == TokenKind::Symbol("else"));
        self.accept("else")
    }

    fn parenthesised(&mut self) -> Parse<Expr> {
        self.expect("(")?;
        let inner = self.expression()?;
        self.expect(")").map(|_| inner)
    }

    fn arm(&mut self) -> Parse<(Expr, Expr)> {
        self.take();
        _ = self.accept("likely") || self.accept("unlikely");
        Ok((self.parenthesised()?, self.body()?))
    }

    pub(super) fn choice(&mut self) -> Parse<Expr> {
        let (span, first) = (self.span(), self.arm()?);
        let otherwise = match self.accept_else() {
            true if self.is("if") => self.later_arms()?,
            true => self.body()?,
            false => self.null(span),
        };
        Ok(self.expr(ExprKind::If(vec![first], Box::new(otherwise)), span))
    }

    /// A body that is a chain of `else if`, which is kept flat.
    fn later_arms(&mut self) -> Parse<Expr> {
        let (span, scope, mut arms) = (self.span(), self.open_block(), Vec::new());
        let otherwise = loop {
            arms.push(self.arm()?);
            match self.accept_else() {
                true if self.is("if") => {}
                true => break self.body()?,
                false => break self.null(span),
            }
        };
        self.tokens.first_operand = Some(self.expr(ExprKind::If(arms, Box::new(otherwise)), span));
        let whole = self.expression()?;
        Ok(self.close(scope, Vec::new(), whole, span))
    }

    pub(super) fn repetition(&mut self) -> Parse<Expr> {
        let (is_for, span) = (self.is("for"), self.take());
        let tag = if self.accept(":") { Some(self.name_or_string()?.0) } else { None };
        let (scope, exit) = (is_for.then(|| self.open_scope()), self.new_exit());
        let (mut first, mut update) = (None, None);
        let test = if is_for {
            self.expect("(")?;
            first = self.part_of_head(";", Self::statement)?;
            let test = self.part_of_head(";", Self::expression)?;
            update = self.part_of_head(")", Self::expression)?;
            test
        } else {
            Some(self.parenthesised()?)
        };
        self.names.loops.push((exit, tag));
        let body = self.body()?;
        self.names.loops.pop();
        let otherwise = if self.accept_else() { Some(self.body()?) } else { None };
        let whole = self.expr(ExprKind::Loop(Box::new(Loop { exit, test, update, body, otherwise })), span);
        Ok(match scope {
            Some(scope) => self.close(scope, Vec::from_iter(first), whole, span),
            None => whole,
        })
    }

    fn part_of_head(&mut self, end: &str, read: fn(&mut Self) -> Parse<Expr>) -> Parse<Option<Expr>> {
        let part = if self.is(end) { None } else { Some(read(self)?) };
        self.expect(end).map(|_| part)
    }

    pub(super) fn jump(&mut self) -> Parse<Expr> {
        let (word, span) = (self.peek(), self.take());
        let is_bare = matches!(self.peek(), TokenKind::Symbol(";" | "}" | ")" | "else") | TokenKind::End);
        let kind = match word {
            TokenKind::Symbol("eval") => ExprKind::Eval(self.leave_block(), Box::new(self.expression()?)),
            TokenKind::Symbol("return") if is_bare => ExprKind::Return(Box::new(self.null(span))),
            TokenKind::Symbol("return") => ExprKind::Return(Box::new(self.expression()?)),
            _ => {
                let between = &self.source.text()[span.end as usize..self.span().start as usize];
                let has_tag = matches!(self.peek(), TokenKind::Name | TokenKind::String) && !between.contains('\n');
                let tag = if has_tag { Some(self.name_or_string()?.0) } else { None };
                let Some(&(exit, _)) = self.names.loops.iter().rfind(|(_, its)| tag.is_none() || *its == tag) else {
                    let wanted =
                        tag.map_or(String::new(), |tag| format!(" with the tag `{}`", String::from_utf8_lossy(&tag)));
                    return Err(
                        Diagnostic::new(format!("no loop{wanted} lies around this in its function"), span).into()
                    );
                };
                if word == TokenKind::Symbol("break") { ExprKind::Break(exit) } else { ExprKind::Continue(exit) }
            }
        };
        Ok(self.expr(kind, span))
    }
}
