//! Parses primary expressions: literals, blocks, control flow and functions.

use std::sync::Arc;

use porkchop_ir::{Const, Span};

use super::{Parser, broken, push_tightly};
use crate::ast::{Arm, Body, Expr, ExprKind, Function, Head, MatchArm, TemplatePart};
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
            TokenKind::Match => self.nested(Self::match_form),
            TokenKind::Try => self.nested(Self::try_form),
            TokenKind::While => self.nested(Self::while_form),
            TokenKind::For => self.nested(Self::for_form),
            TokenKind::Fn | TokenKind::Dollar => self.nested(Self::function),
            TokenKind::Break | TokenKind::Continue | TokenKind::Return | TokenKind::Yield => self.jump(),
            _ => return self.missing_operand(),
        };
        Expr { kind, span: self.since(start) }
    }

    /// Parses an expression of one token, if one is at hand.
    pub(super) fn atom(&mut self) -> Option<Expr> {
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
    pub(super) fn body(&mut self) -> Expr {
        if self.at_body() { self.block() } else { broken(Vec::new(), self.gap()) }
    }

    /// Reports it unless a `{` is next on this line.
    fn at_body(&mut self) -> bool {
        if self.at(TokenKind::LineEnd) && self.peek_past_line_end() == TokenKind::OpenBrace {
            self.error(self.span(), SyntaxError::BraceOnItsOwnLine);
            self.pass_line_end();
        }
        let found = self.at(TokenKind::OpenBrace);
        if !found {
            self.expected(Wanted::Token(TokenKind::OpenBrace));
        }
        found
    }

    fn parenthesised(&mut self) -> ExprKind {
        let mut list = self.list(Self::expression);
        self.forbid_tuple_of_one(&list);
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
        ExprKind::Let { pattern, value: Box::new(self.initialiser(Wanted::Initialiser)) }
    }

    /// Parses `=` and a value.
    pub(super) fn initialiser(&mut self, wanted: Wanted) -> Expr {
        if !self.eat(TokenKind::Equal) {
            self.expected(wanted);
            return broken(Vec::new(), self.gap());
        }
        self.go_on();
        self.expression()
    }

    fn if_form(&mut self) -> ExprKind {
        let mut arms = Vec::new();
        while self.eat(TokenKind::If) {
            push_tightly(&mut arms, Arm { condition: self.expression(), body: self.body() });
            if !self.eat_on_any_line(TokenKind::Else) {
                return ExprKind::If { arms, otherwise: None };
            }
        }
        ExprKind::If { arms, otherwise: Some(Box::new(self.body())) }
    }

    fn eat_on_any_line(&mut self, kind: TokenKind) -> bool {
        if self.peek_past_line_end() == kind {
            self.pass_line_end();
        }
        self.eat(kind)
    }

    fn match_form(&mut self) -> ExprKind {
        self.bump();
        let subject = Box::new(self.expression());
        let (arms, complete) = self.braced(Self::match_arm);
        ExprKind::Match { subject, arms, broken: !complete }
    }

    fn match_arm(&mut self) -> MatchArm {
        let pattern = self.alternatives();
        let guard = self.eat(TokenKind::If).then(|| self.expression());
        let has_body = self.eat(TokenKind::Arrow);
        if has_body {
            self.go_on();
        } else {
            self.expected(Wanted::Token(TokenKind::Arrow));
        }
        MatchArm { pattern, guard, body: if has_body { self.expression() } else { broken(Vec::new(), self.gap()) } }
    }

    /// Parses items in braces, with commas, `;` or line ends between them. Tells whether it met no syntax error.
    pub(super) fn braced<T>(&mut self, mut item: impl FnMut(&mut Self) -> T) -> (Vec<T>, bool) {
        if !self.at_body() {
            return (Vec::new(), false);
        }
        let (recovering, mut items, mut is_sound) = (self.recovering, Vec::new(), true);
        let (_, _, complete) = self.enclosed(Wanted::LineEnd, |parser| {
            loop {
                parser.pass_line_end();
                if parser.eat(TokenKind::Semicolon) {
                    continue;
                }
                if parser.at_block_end() {
                    return;
                }
                parser.recovering = false;
                let first = parser.next;
                items.push(item(parser));
                if parser.next == first || !(parser.eat(TokenKind::Comma) || parser.at_line_end()) {
                    parser.expected(Wanted::CommaOrLineEnd);
                    parser.skip_line();
                }
                is_sound &= !parser.recovering;
            }
        });
        self.recovering |= recovering;
        (items, complete && is_sound)
    }

    fn try_form(&mut self) -> ExprKind {
        self.bump();
        let body = self.body();
        if !self.eat_on_any_line(TokenKind::Catch) {
            self.wants_more |= self.at(TokenKind::End) && !self.recovering;
            self.expected(Wanted::Catch);
            return ExprKind::Error(vec![body]);
        }
        let error = (self.at(TokenKind::Name) || self.peek().is_keyword()).then(|| self.declared_name());
        ExprKind::Try { body: Box::new(body), error, handler: Box::new(self.body()) }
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
            TokenKind::Continue => ExprKind::Continue,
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
        let preamble = self.preamble();
        let start = self.bump();
        let owner =
            (named && self.reads_host && self.peek_ahead(1) == TokenKind::Dot).then(|| (self.name(), self.bump()).0);
        let head = if named && self.reads_host {
            Head::Named(self.member_name())
        } else if named {
            Head::Named(self.declared_name())
        } else {
            Head::Lambda { captures: self.separated(|kind| kind == TokenKind::OpenParen, &mut Self::name) }
        };
        let type_parameters = if named { self.type_parameters() } else { Vec::new() };
        let (parameters, parameter_span) = if self.at(TokenKind::OpenParen) {
            let list = self.list(if named { Self::parameter } else { Self::pattern });
            (list.items, list.span)
        } else {
            self.expected(Wanted::Token(TokenKind::OpenParen));
            (Vec::new(), self.gap())
        };
        let result = self.eat(TokenKind::Colon).then(|| self.type_expr());
        let mut is_broken = self.recovering;
        let ends = self.at_line_end() || self.peek().is_closer() || self.at(TokenKind::Comma);
        let body = if self.eat(TokenKind::Equal) {
            self.go_on();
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
        self.forget_type_parameters(&type_parameters);
        ExprKind::Function(Box::new(Function {
            preamble,
            head,
            owner,
            type_parameters,
            parameters,
            parameter_span,
            result,
            body,
            broken: is_broken,
        }))
    }
}
