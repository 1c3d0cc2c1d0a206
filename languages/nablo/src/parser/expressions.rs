//! Expressions, from the loosest operators to the tightest.

use std::rc::Rc;

use porkchop_ir::Diagnostic;

use super::{Parse, Parser};
use crate::ast::{Expr, ExprKind, Link, Operator, Type};
use crate::builtins::{COMPARISONS, LOGIC, NEGATE, NOT, POWER, PRODUCTS, SUMS};
use crate::lexer::{TokenKind, unescape};

/// Whether `Name {}` is an object.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    Anywhere,
    /// Directly in the head of an `if` or an `ask`, where the braces are the body.
    Head,
}

impl Parser<'_> {
    pub(super) fn expression(&mut self) -> Parse<Expr> {
        self.nested(|this| this.comparison(Place::Anywhere))
    }

    pub(super) fn head(&mut self) -> Parse<Expr> {
        self.comparison(Place::Head)
    }

    fn comparison(&mut self, place: Place) -> Parse<Expr> {
        self.run(COMPARISONS, place, |this, place| this.run(LOGIC, place, Self::negation))
    }

    fn negation(&mut self, place: Place) -> Parse<Expr> {
        match self.is(NOT.symbol) {
            true => self.prefix(NOT, place, Self::negation),
            false => self.run(SUMS, place, |this, place| this.run(PRODUCTS, place, Self::power)),
        }
    }

    fn power(&mut self, place: Place) -> Parse<Expr> {
        let (first, base) = (self.next, self.signed(place)?);
        if !self.is(POWER.symbol) {
            return Ok(base);
        }
        let exponent = (POWER, self.take(), self.nested(|this| this.power(place))?);
        Ok(self.finish(first, ExprKind::Binary(Box::new(base), vec![exponent])))
    }

    fn signed(&mut self, place: Place) -> Parse<Expr> {
        if self.is(NEGATE.symbol) { self.prefix(NEGATE, place, Self::signed) } else { self.chain(place) }
    }

    fn finish(&self, first: usize, kind: ExprKind) -> Expr {
        Expr { kind, span: self.span_from(first) }
    }

    fn prefix(
        &mut self,
        operator: Operator,
        place: Place,
        operand: fn(&mut Self, Place) -> Parse<Expr>,
    ) -> Parse<Expr> {
        let first = self.next;
        self.take();
        let operand = self.nested(|this| operand(this, place))?;
        Ok(self.finish(first, ExprKind::Prefix(operator, Box::new(operand))))
    }

    fn run(&mut self, level: &[Operator], place: Place, operand: fn(&mut Self, Place) -> Parse<Expr>) -> Parse<Expr> {
        let (first, left, mut rest) = (self.next, operand(self, place)?, Vec::new());
        while let Some(&operator) = level.iter().find(|operator| self.is(operator.symbol)) {
            rest.push((operator, self.take(), operand(self, place)?));
        }
        Ok(if rest.is_empty() { left } else { self.finish(first, ExprKind::Binary(Box::new(left), rest)) })
    }

    fn chain(&mut self, place: Place) -> Parse<Expr> {
        let (first, base, mut links) = (self.next, self.primary(place)?, Vec::new());
        loop {
            let start = self.next;
            if self.accept(".") {
                let name = self.word("a field or a method")?;
                links.push(if self.is("(") { Link::Method(name, self.arguments()?) } else { Link::Field(name) });
            } else if self.accept("[") {
                let index = self.expression()?;
                self.expect("]")?;
                links.push(Link::Index(index, self.span_from(start)));
            } else {
                return Ok(if links.is_empty() {
                    base
                } else {
                    self.finish(first, ExprKind::Chain(Box::new(base), links))
                });
            }
        }
    }

    fn arguments(&mut self) -> Parse<Vec<Expr>> {
        self.expect("(")?;
        self.list(")", Self::expression)
    }

    fn primary(&mut self, place: Place) -> Parse<Expr> {
        let (first, span) = (self.next, self.span());
        let starts_object = self.peek_at(1) == TokenKind::Symbol("{")
            && match self.peek_at(2) {
                TokenKind::Name => self.peek_at(3) == TokenKind::Symbol(":"),
                next => next == TokenKind::Symbol("}") && place == Place::Anywhere,
            };
        let kind = match (self.peek(), self.peek_at(1)) {
            (TokenKind::Name | TokenKind::Symbol("Self" | "none"), TokenKind::Symbol("::")) => {
                let ty = self.one_word_type()?;
                self.take();
                ExprKind::Associated(ty, self.word("a function's name")?, self.arguments()?)
            }
            (TokenKind::Name | TokenKind::Symbol("Self"), _) if starts_object => self.object()?,
            (TokenKind::Name, TokenKind::Symbol("(")) => ExprKind::Call(self.any_word(), self.arguments()?),
            (TokenKind::Name, TokenKind::Symbol("!")) => {
                let error = Diagnostic::new("a macro call is not an expression", span);
                return Err(error.help("it can only stand alone, as `name!(…);`").into());
            }
            (TokenKind::Symbol("Pass"), _) => ExprKind::Pass(self.content()?),
            (TokenKind::Symbol("Block"), _) => ExprKind::Block(self.content()?),
            (TokenKind::Symbol("["), _) => {
                self.take();
                ExprKind::Array(self.list("]", Self::expression)?)
            }
            (TokenKind::Symbol("("), _) => ExprKind::Group(self.parenthesised()?),
            _ => self.single_token()?,
        };
        Ok(self.finish(first, kind))
    }

    fn single_token(&mut self) -> Parse<ExprKind> {
        let span = self.span();
        let kind = match self.peek() {
            TokenKind::Number => ExprKind::Number(self.text().parse().unwrap_or(f64::NAN)),
            TokenKind::String => ExprKind::String(unescape(self.text()).into()),
            TokenKind::Symbol("true" | "false") => ExprKind::Bool(self.is("true")),
            TokenKind::Symbol("none") => ExprKind::None,
            TokenKind::Name | TokenKind::Symbol("self" | "return") => ExprKind::Variable(self.text().into()),
            _ => return Err(self.unexpected("a value")),
        };
        self.require(self.context.has_self || !self.is("self"), "`self` is not a parameter here", span)?;
        self.require(self.context.in_function || !self.is("return"), "`return` is outside any function", span)?;
        self.take();
        Ok(kind)
    }

    /// Of a `Pass` or a `Block`.
    fn content(&mut self) -> Parse<Box<Expr>> {
        self.take();
        self.parenthesised()
    }

    fn parenthesised(&mut self) -> Parse<Box<Expr>> {
        let span = self.expect("(")?;
        let inner = if self.is(")") { Expr { kind: ExprKind::None, span } } else { self.expression()? };
        if self.is(",") {
            return Err(self.unexpected("`)`").help("there are no tuples: declare an object").into());
        }
        self.expect(")").map(|_| Box::new(inner))
    }

    fn object(&mut self) -> Parse<ExprKind> {
        let ty = self.one_word_type()?;
        self.take();
        let field = |this: &mut Self| {
            let name = this.word("a field's name")?;
            this.expect(":")?;
            Ok((name, this.expression()?))
        };
        Ok(ExprKind::Object(ty, self.list("}", field)?))
    }

    pub(super) fn one_word_type(&mut self) -> Parse<Type> {
        let word = self.any_word();
        Ok(match &*word.name {
            "num" => Type::Num,
            "bool" => Type::Bool,
            "str" => Type::Str,
            "none" => Type::None,
            "Array" => Type::Array(Rc::new(Type::any())),
            "Result" => Type::Result(Rc::new((Type::any(), Type::any()))),
            "Self" => {
                self.require(self.context.self_type.is_some(), "`Self` is outside any trait or `impl`", word.span)?;
                self.context.self_type.clone().unwrap_or_else(Type::any)
            }
            _ => Type::Object(word.name),
        })
    }
}
