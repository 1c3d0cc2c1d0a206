//! Parses patterns: those of `let`, `for` and parameters, which always fit, and those of `match` and `is`.

use porkchop_ir::Const;

use super::{Parser, broken};
use crate::ast::{Binding, Expr, ExprKind, Pattern, PatternKind, TemplatePart, TypeExpr, TypeKind};
use crate::syntax_error::{SyntaxError, Wanted};
use crate::token::TokenKind;

impl Parser<'_> {
    fn binding(&mut self) -> Binding {
        Binding { name: self.declared_name(), ty: self.eat(TokenKind::Colon).then(|| self.type_expr()) }
    }

    /// Of a named function.
    pub(super) fn parameter(&mut self) -> Pattern {
        let mut binding = self.binding();
        let span = self.since(binding.name);
        if binding.ty.is_none() && self.text(binding.name) != "_" {
            self.error(binding.name, SyntaxError::UntypedParameter);
            binding.ty = Some(TypeExpr { kind: TypeKind::Error, span: self.gap() });
        }
        Pattern { kind: PatternKind::Binding(binding), span }
    }

    /// Parses a pattern that always fits.
    pub(super) fn pattern(&mut self) -> Pattern {
        self.shared_pattern(Self::pattern, Wanted::Pattern)
    }

    /// Parses the forms that every pattern may have.
    fn shared_pattern(&mut self, inner: fn(&mut Self) -> Pattern, wanted: Wanted) -> Pattern {
        let start = self.span();
        let kind = match self.peek() {
            TokenKind::OpenParen => {
                let mut list = self.list(inner);
                self.forbid_tuple_of_one(&list);
                if list.items.is_empty() {
                    self.error(list.span, SyntaxError::EmptyPattern);
                }
                match list.items.len() {
                    1 if list.complete => PatternKind::Group(Box::new(list.items.remove(0))),
                    2.. if list.complete => PatternKind::Tuple(list.items),
                    _ => PatternKind::Error(list.items),
                }
            }
            TokenKind::Name if matches!(self.peek_ahead(1), TokenKind::OpenParen | TokenKind::Dot) => {
                return self.constructor(inner);
            }
            TokenKind::Name => PatternKind::Binding(self.binding()),
            // Before anything else it is a line that has strayed among the arms, and declares nothing.
            kind if kind.is_soft_keyword() && follows_pattern(self.peek_ahead(1)) => {
                PatternKind::Binding(self.binding())
            }
            kind if kind.is_keyword() && wanted == Wanted::Pattern => PatternKind::Binding(self.binding()),
            _ => {
                self.expected(wanted);
                return Pattern { kind: PatternKind::Error(Vec::new()), span: self.gap() };
            }
        };
        Pattern { kind, span: self.since(start) }
    }

    pub(super) fn constructor(&mut self, inner: fn(&mut Self) -> Pattern) -> Pattern {
        let mut path = vec![self.name()];
        // Only an import's name has two more after it, so in `e is Shape.Dot.f()` the last is a function's.
        let longest = 2 + usize::from(self.type_word(path[0]).is_some_and(|word| word.is_module));
        while path.len() < longest && self.eat(TokenKind::Dot) {
            path.push(self.name());
        }
        let start = path[0];
        let kind = match self.at(TokenKind::OpenParen).then(|| self.list(inner)) {
            Some(list) if !list.complete => PatternKind::Error(list.items),
            list => PatternKind::Constructor { path, parts: list.map(|list| list.items) },
        };
        Pattern { kind, span: self.since(start) }
    }

    /// Parses a pattern that may not fit.
    pub(super) fn alternatives(&mut self) -> Pattern {
        let first = self.alternative();
        if !self.at(TokenKind::Or) {
            return first;
        }
        let (start, mut all) = (first.span, vec![first]);
        while self.eat(TokenKind::Or) {
            self.go_on();
            all.push(self.alternative());
        }
        Pattern { kind: PatternKind::Or(all), span: self.since(start) }
    }

    fn alternative(&mut self) -> Pattern {
        use TokenKind::*;
        let is_range = |kind| matches!(kind, DotDot | DotDotEqual);
        let low = match self.peek() {
            String(_) => self.plain_string(),
            Plus | Minus | Int | Float | Char | True | False | Nan | Inf | Line => self.bound(),
            Name if is_range(self.peek_ahead(1)) => self.bound(),
            _ => return self.shared_pattern(Self::alternatives, Wanted::ArmPattern),
        };
        let start = low.span;
        if !is_range(self.peek()) {
            return Pattern { kind: PatternKind::Literal(Box::new(low)), span: start };
        }
        if self.at(DotDot) {
            self.error(self.span(), SyntaxError::HalfOpenPattern);
        }
        self.bump();
        self.go_on();
        Pattern { kind: PatternKind::Range(Box::new(low), Box::new(self.bound())), span: self.since(start) }
    }

    /// Parses a scalar with its sign, or a name.
    fn bound(&mut self) -> Expr {
        let (start, negative) = (self.span(), self.at(TokenKind::Minus));
        let is_signed = self.eat(TokenKind::Minus) || self.eat(TokenKind::Plus);
        let atom = match self.peek() {
            TokenKind::Int => {
                let digits = self.bump();
                let value = crate::literal::int(self.text(digits), negative);
                return self.scalar(value.map(Const::Int), start.to(digits));
            }
            TokenKind::Float | TokenKind::Inf | TokenKind::Nan => self.atom(),
            _ if is_signed => None,
            _ => self.atom(),
        };
        match atom {
            Some(Expr { kind: ExprKind::Scalar(Const::Float(value)), .. }) => {
                self.scalar(Ok(Const::Float(if negative { -value } else { value })), self.since(start))
            }
            Some(atom) => atom,
            None => {
                self.expected(Wanted::Literal);
                broken(Vec::new(), self.gap())
            }
        }
    }

    /// Parses a string with no value in it. It gives [`ExprKind::String`], even for a raw one.
    pub(super) fn plain_string(&mut self) -> Expr {
        if !matches!(self.peek(), TokenKind::String(_)) {
            self.expected(Wanted::Text);
            return broken(Vec::new(), self.gap());
        }
        let literal = self.primary();
        let ExprKind::Template { parts, .. } = &literal.kind else { return literal };
        let mut whole = Vec::new();
        for part in parts {
            let TemplatePart::Text(text, _) = part else {
                self.error(literal.span, SyntaxError::InterpolatedLiteral);
                return broken(Vec::new(), literal.span);
            };
            whole.extend_from_slice(text);
        }
        Expr { kind: ExprKind::String(whole.into()), span: literal.span }
    }
}

fn follows_pattern(kind: TokenKind) -> bool {
    use TokenKind::*;
    matches!(kind, Arrow | If | Or | Colon | Comma | CloseParen)
}
