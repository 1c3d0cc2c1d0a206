//! Parses primary expressions: literals, blocks, control flow and functions.

use std::sync::Arc;

use porkchop_ir::{Const, Span};

use super::{Parser, broken, push_tightly};
use crate::ast::{Arm, Body, Expr, ExprKind, Function, Head, TemplatePart};
use crate::literal;
use crate::syntax_error::{SyntaxError, Wanted};
use crate::token::{Piece, PieceEnd, TokenKind};

impl Parser<'_> {
    pub(super) fn primary(&mut self) -> Expr {
        if let Some(atom) = self.atom() {
            return atom;
        }
        let start = self.span();
        let kind = match self.peek() {
            TokenKind::String(Piece { first: true, raw, .. }) => self.string(raw),
            TokenKind::OpenBrace => return self.block(),
            TokenKind::OpenParen => self.parenthesised(),
            TokenKind::OpenBracket => {
                let list = self.list(Self::expression);
                if list.complete { ExprKind::List(list.items) } else { ExprKind::Error(list.items) }
            }
            TokenKind::OpenTable => self.table(),
            TokenKind::Let => self.nested(Self::let_form),
            TokenKind::If => self.nested(Self::if_form),
            TokenKind::While => self.nested(Self::while_form),
            TokenKind::For => self.nested(Self::for_form),
            TokenKind::Fn | TokenKind::Dollar => self.nested(Self::function),
            TokenKind::Break | TokenKind::Return | TokenKind::Yield => self.jump(),
            _ => return self.missing_operand(),
        };
        Expr { kind, span: self.since(start) }
    }

    /// Parses an expression of one token, if one is at hand.
    fn atom(&mut self) -> Option<Expr> {
        let span = self.span();
        let value = match self.peek() {
            TokenKind::Name => return Some(Expr { kind: ExprKind::Name, span: self.bump() }),
            TokenKind::True => Ok(Const::Bool(true)),
            TokenKind::False => Ok(Const::Bool(false)),
            TokenKind::Nan => Ok(Const::Float(f64::NAN)),
            TokenKind::Inf => Ok(Const::Float(f64::INFINITY)),
            TokenKind::Line => Ok(Const::Int(i64::from(self.source.position(span.start).line) - 1)),
            TokenKind::Int => literal::int(self.text(span), false).map(Const::Int),
            TokenKind::Float => literal::float(self.text(span)).map(Const::Float),
            TokenKind::Char => {
                let Some(text) = self.unescape(Span::new(span.start + 1, span.end - 1)) else {
                    return Some(broken(Vec::new(), self.bump()));
                };
                let missing = if text.is_empty() { SyntaxError::EmptyChar } else { SyntaxError::LongChar };
                text.parse().map(Const::Char).map_err(|_| missing)
            }
            _ => return None,
        };
        self.bump();
        Some(self.scalar(value, span))
    }

    pub(super) fn scalar(&mut self, value: Result<Const, SyntaxError>, span: Span) -> Expr {
        match value {
            Ok(value) => Expr { kind: ExprKind::Scalar(value), span },
            Err(error) => {
                self.error(span, error);
                broken(Vec::new(), span)
            }
        }
    }

    fn unescape(&mut self, span: Span) -> Option<String> {
        let value = literal::unescape(self.text(span)).map_err(|(place, error)| {
            self.errors.push(Span::new(span.start + place.start as u32, span.start + place.end as u32), error);
        });
        value.ok()
    }

    fn string(&mut self, raw: bool) -> ExprKind {
        let quotes = if raw { 3 } else { 1 };
        let mut parts = Vec::new();
        while let TokenKind::String(piece) = self.peek() {
            let span = self.bump();
            let closing = match piece.end {
                PieceEnd::Quotes => quotes,
                PieceEnd::Dollar => 1,
                PieceEnd::Line => 0,
                PieceEnd::Unclosed => break,
            };
            let inside = Span::new(span.start + if piece.first { quotes } else { 0 }, span.end - closing);
            let text: Arc<[u8]> = match self.text(inside) {
                text if raw || !text.contains('\\') => text.as_bytes().into(),
                _ => self.unescape(inside).unwrap_or_default().as_bytes().into(),
            };
            if piece.end == PieceEnd::Quotes && piece.first && !raw {
                return ExprKind::String(text);
            }
            parts.push(TemplatePart::Text(text, span));
            match piece.end {
                PieceEnd::Quotes => return ExprKind::Template { raw, parts },
                PieceEnd::Dollar => parts.push(TemplatePart::Value(self.interpolated())),
                _ => {}
            }
        }
        // The lexer has reported the string, or the parser its block.
        self.recovering = true;
        ExprKind::Error(Vec::new())
    }

    fn interpolated(&mut self) -> Expr {
        if self.at(TokenKind::OpenBrace) {
            return self.block();
        }
        self.atom().unwrap_or_else(|| {
            let keyword = self.peek();
            let span = self.bump();
            self.error(span, SyntaxError::KeywordAsName(keyword));
            broken(Vec::new(), span)
        })
    }

    fn block(&mut self) -> Expr {
        let recovering = self.recovering;
        let (lines, span, _) = self.enclosed(Wanted::LineEnd, Self::lines);
        self.recovering |= recovering;
        Expr { kind: ExprKind::Block(lines), span }
    }

    /// Parses the block that a construct needs.
    fn body(&mut self) -> Expr {
        if self.at(TokenKind::LineEnd) && self.peek_past_line_end() == TokenKind::OpenBrace {
            self.error(self.span(), SyntaxError::BraceOnItsOwnLine);
            self.pass_line_end();
        }
        if self.at(TokenKind::OpenBrace) {
            return self.block();
        }
        self.expected(Wanted::Token(TokenKind::OpenBrace));
        broken(Vec::new(), self.gap())
    }

    fn parenthesised(&mut self) -> ExprKind {
        let mut list = self.list(Self::expression);
        match list.items.len() {
            _ if !list.complete => ExprKind::Error(list.items),
            0 => ExprKind::Unit,
            1 => ExprKind::Group(Box::new(list.items.remove(0))),
            _ => ExprKind::Tuple(list.items),
        }
    }

    /// Parses a set or a dict. The first item decides which.
    fn table(&mut self) -> ExprKind {
        let mut is_dict = None;
        let mut values = Vec::new();
        let keys = self.list(|parser| {
            let key = parser.expression();
            if *is_dict.get_or_insert(parser.at(TokenKind::Colon)) {
                let has_value = parser.expect(TokenKind::Colon);
                values.push(if has_value { parser.expression() } else { broken(Vec::new(), parser.gap()) });
            }
            key
        });
        match is_dict {
            _ if !keys.complete => ExprKind::Error(Vec::new()),
            Some(true) => ExprKind::Dict(keys.items.into_iter().zip(values).collect()),
            _ => ExprKind::Set(keys.items),
        }
    }

    fn let_form(&mut self) -> ExprKind {
        self.bump();
        let pattern = Box::new(self.pattern());
        let value = if self.eat(TokenKind::Equal) {
            self.expression()
        } else {
            self.expected(Wanted::Initialiser);
            broken(Vec::new(), self.gap())
        };
        ExprKind::Let { pattern, value: Box::new(value) }
    }

    fn if_form(&mut self) -> ExprKind {
        let mut arms = Vec::new();
        while self.eat(TokenKind::If) {
            push_tightly(&mut arms, Arm { condition: self.expression(), body: self.body() });
            if self.at(TokenKind::LineEnd) && self.peek_past_line_end() == TokenKind::Else {
                self.errors.push(self.span(), SyntaxError::ElseOnItsOwnLine);
                self.pass_line_end();
            }
            if !self.eat(TokenKind::Else) {
                return ExprKind::If { arms, otherwise: None };
            }
        }
        ExprKind::If { arms, otherwise: Some(Box::new(self.body())) }
    }

    fn while_form(&mut self) -> ExprKind {
        self.bump();
        ExprKind::While { condition: Box::new(self.expression()), body: Box::new(self.body()) }
    }

    fn for_form(&mut self) -> ExprKind {
        self.bump();
        let pattern = Box::new(self.pattern());
        let iterable = if self.expect(TokenKind::In) { self.expression() } else { broken(Vec::new(), self.gap()) };
        ExprKind::For { pattern, iterable: Box::new(iterable), body: Box::new(self.body()) }
    }

    fn jump(&mut self) -> ExprKind {
        let keyword = self.peek();
        self.bump();
        match keyword {
            TokenKind::Break => ExprKind::Break,
            TokenKind::Return => ExprKind::Return(Box::new(self.nested(Self::expression))),
            _ if self.eat(TokenKind::Break) => ExprKind::YieldBreak,
            _ => {
                if !self.eat(TokenKind::Return) {
                    self.expected(Wanted::YieldKind);
                }
                ExprKind::YieldReturn(Box::new(self.nested(Self::expression)))
            }
        }
    }

    fn function(&mut self) -> ExprKind {
        let named = self.at(TokenKind::Fn);
        let preamble = Span::new(self.previous().end, self.span().start);
        let start = self.bump();
        let head = if named {
            Head::Named(self.name())
        } else {
            Head::Lambda { captures: self.separated(|kind| kind == TokenKind::OpenParen, &mut Self::name) }
        };
        let (parameters, parameter_span) = if self.at(TokenKind::OpenParen) {
            let list = self.list(Self::parameter);
            (list.items, list.span)
        } else {
            self.expected(Wanted::Token(TokenKind::OpenParen));
            (Vec::new(), self.gap())
        };
        let result = self.eat(TokenKind::Colon).then(|| self.type_expr());
        let mut is_broken = self.recovering;
        let ends = self.at_line_end() || self.peek().is_closer() || self.at(TokenKind::Comma);
        let body = if self.eat(TokenKind::Equal) {
            Body::Plain(self.expression())
        } else if self.eat(TokenKind::Yield) {
            Body::Generator(self.body())
        } else if named && result.is_some() && !self.at(TokenKind::OpenBrace) {
            Body::Absent
        } else {
            if named && ends && self.peek_past_line_end() != TokenKind::OpenBrace {
                self.error(self.since(start), SyntaxError::UntypedDeclaration);
            } else {
                self.expected(Wanted::Body);
            }
            is_broken = true;
            let has_block = self.peek_past_line_end() == TokenKind::OpenBrace;
            Body::Plain(if has_block { self.body() } else { broken(Vec::new(), self.gap()) })
        };
        ExprKind::Function(Box::new(Function {
            preamble,
            head,
            parameters,
            parameter_span,
            result,
            body,
            broken: is_broken,
        }))
    }
}
