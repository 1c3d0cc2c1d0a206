//! Parses types, patterns and the names that they declare.

use porkchop_ir::Span;

use super::Parser;
use crate::ast::{Binding, Pattern, PatternKind, TypeExpr, TypeKind};
use crate::syntax_error::{SyntaxError, Wanted};
use crate::token::TokenKind;

impl Parser<'_> {
    /// Gives an empty span if there is no name.
    pub(super) fn name(&mut self) -> Span {
        match self.peek() {
            TokenKind::Name => return self.bump(),
            keyword if keyword.is_keyword() => {
                let span = self.bump();
                self.error(span, SyntaxError::KeywordAsName(keyword));
            }
            _ => self.expected(Wanted::Name),
        }
        self.gap()
    }

    fn binding(&mut self) -> Binding {
        Binding { name: self.name(), ty: self.eat(TokenKind::Colon).then(|| self.type_expr()) }
    }

    pub(super) fn parameter(&mut self) -> Binding {
        let mut binding = self.binding();
        if binding.ty.is_none() && self.text(binding.name) != "_" {
            self.error(binding.name, SyntaxError::UntypedParameter);
            binding.ty = Some(TypeExpr { kind: TypeKind::Error, span: self.gap() });
        }
        binding
    }

    pub(super) fn pattern(&mut self) -> Pattern {
        let start = self.span();
        let kind = if self.at(TokenKind::OpenParen) {
            let mut list = self.list(Self::pattern);
            if list.items.is_empty() {
                self.error(list.span, SyntaxError::EmptyPattern);
            }
            match list.items.len() {
                1 if list.complete => PatternKind::Group(Box::new(list.items.remove(0))),
                2.. if list.complete => PatternKind::Tuple(list.items),
                _ => PatternKind::Error(list.items),
            }
        } else if self.at(TokenKind::Name) || self.peek().is_keyword() {
            PatternKind::Binding(self.binding())
        } else {
            self.expected(Wanted::Pattern);
            return Pattern { kind: PatternKind::Error(Vec::new()), span: self.gap() };
        };
        Pattern { kind, span: self.since(start) }
    }

    pub(super) fn type_expr(&mut self) -> TypeExpr {
        let start = self.span();
        let kind = match self.peek() {
            TokenKind::Name => self.named_type(),
            TokenKind::Star => {
                self.bump();
                TypeKind::Iterator(Box::new(self.nested(Self::type_expr)))
            }
            TokenKind::OpenParen => self.parenthesised_type(),
            TokenKind::OpenBracket => self.enclosed_type(|parser| TypeKind::List(Box::new(parser.type_expr()))),
            TokenKind::OpenTable => self.enclosed_type(Self::table_type),
            _ => {
                self.expected(Wanted::Type);
                return TypeExpr { kind: TypeKind::Error, span: self.gap() };
            }
        };
        TypeExpr { kind, span: self.since(start) }
    }

    fn named_type(&mut self) -> TypeKind {
        let name = self.bump();
        let operator: fn(&mut Self) -> TypeKind = match self.text(name) {
            "typeof" => |parser| TypeKind::TypeOf(Box::new(parser.expression())),
            "returnof" => |parser| TypeKind::ReturnOf(Box::new(parser.type_expr())),
            "parametersof" => |parser| TypeKind::ParametersOf(Box::new(parser.type_expr())),
            "elementof" => |parser| {
                let container = Box::new(parser.type_expr());
                TypeKind::ElementOf(container, parser.eat(TokenKind::Comma).then(|| Box::new(parser.expression())))
            },
            _ => return TypeKind::Name,
        };
        if self.at(TokenKind::OpenParen) {
            return self.enclosed_type(operator);
        }
        self.expected(Wanted::Token(TokenKind::OpenParen));
        TypeKind::Error
    }

    fn parenthesised_type(&mut self) -> TypeKind {
        let list = self.list(Self::type_expr);
        let kind = if self.eat(TokenKind::Colon) {
            TypeKind::Function(list.items, Box::new(self.nested(Self::type_expr)))
        } else {
            TypeKind::Parenthesised(list.items)
        };
        if list.complete { kind } else { TypeKind::Error }
    }

    fn table_type(&mut self) -> TypeKind {
        let first = self.type_expr();
        if self.eat(TokenKind::Colon) {
            return TypeKind::Dict(Box::new(first), Box::new(self.type_expr()));
        }
        match first.kind {
            // `(A, B): V` was read as a function, but here it is a tuple key and a value.
            TypeKind::Function(parts, value) if parts.len() > 1 => {
                let opener = self.lexemes.partition_point(|lexeme| lexeme.span.start < first.span.start);
                let closer = self.lexemes[opener].partner().map_or(first.span, |at| self.lexemes[at].span);
                let span = Span::new(first.span.start, closer.end);
                TypeKind::Dict(Box::new(TypeExpr { kind: TypeKind::Parenthesised(parts), span }), value)
            }
            kind => TypeKind::Set(Box::new(TypeExpr { kind, span: first.span })),
        }
    }

    fn enclosed_type(&mut self, inside: impl FnOnce(&mut Self) -> TypeKind) -> TypeKind {
        let closer = self.peek().closer().unwrap_or(TokenKind::End);
        let (kind, _, complete) = self.enclosed(Wanted::Token(closer), inside);
        if complete { kind } else { TypeKind::Error }
    }
}
