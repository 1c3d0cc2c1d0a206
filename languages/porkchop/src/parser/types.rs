//! Parses types.

use porkchop_ir::Span;

use super::Parser;
use crate::ast::{Applied, TypeExpr, TypeKind};
use crate::syntax_error::Wanted;
use crate::token::TokenKind;

impl Parser<'_> {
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
            _ => return self.applied(name),
        };
        if self.at(TokenKind::OpenParen) {
            return self.enclosed_type(operator);
        }
        self.expected(Wanted::Token(TokenKind::OpenParen));
        TypeKind::Error
    }

    /// Parses what may follow a type's name.
    fn applied(&mut self, mut name: Span) -> TypeKind {
        let mut module = None;
        if self.at(TokenKind::Dot) && self.type_word(name).is_some_and(|word| word.is_module) {
            self.bump();
            module = Some(std::mem::replace(&mut name, self.name()));
        }
        let mut arguments = Vec::new();
        if self.at(TokenKind::Less) && self.opens_arguments(name) {
            let (items, complete) = self.nested(|parser| parser.angled(Self::type_expr));
            if !complete {
                return TypeKind::Error;
            }
            arguments = items;
        } else if module.is_none() {
            return TypeKind::Name;
        }
        TypeKind::Applied(Box::new(Applied { module, name, arguments }))
    }

    /// Parses one or more items between `<` and `>`, and tells whether the `>` was found.
    pub(super) fn angled<T>(&mut self, mut item: impl FnMut(&mut Self) -> T) -> (Vec<T>, bool) {
        self.bump();
        let mut items = Vec::new();
        loop {
            items.push(item(self));
            let has_comma = self.eat(TokenKind::Comma);
            if self.eat_closing_angle() {
                return (items, true);
            }
            if !has_comma || self.recovering {
                self.expected(Wanted::CommaOr(TokenKind::Greater));
                return (items, false);
            }
        }
    }

    /// Takes a `>`, if need be off the front of a longer mark.
    fn eat_closing_angle(&mut self) -> bool {
        let rest = match self.peek() {
            TokenKind::Greater => return self.eat(TokenKind::Greater),
            TokenKind::Shr => TokenKind::Greater,
            TokenKind::Ushr => TokenKind::Shr,
            TokenKind::GreaterEqual => TokenKind::Equal,
            TokenKind::ShrEqual => TokenKind::GreaterEqual,
            TokenKind::UshrEqual => TokenKind::ShrEqual,
            _ => return false,
        };
        self.pass_line_end();
        let start = self.span().start;
        self.splits.push(start);
        self.lexemes[self.next].kind = rest;
        self.lexemes[self.next].span.start += 1;
        // What is being parsed ends with the token before, so that has to cover the `>`.
        self.lexemes[self.next - 1].span.end = start + 1;
        // In `_: A<B>=> …` and `x as A<B>== y`, what is left belongs with the next mark.
        let after = self.lexemes[self.next + 1];
        if rest == TokenKind::Equal && after.span.start == start + 2 {
            let joined = match after.kind {
                TokenKind::Greater => TokenKind::Arrow,
                TokenKind::Equal => TokenKind::EqualEqual,
                TokenKind::EqualEqual => TokenKind::Identical,
                _ => return true,
            };
            self.lexemes[self.next].span = Span::new(start, start + 1);
            self.next += 1;
            self.lexemes[self.next].kind = joined;
            self.lexemes[self.next].span.start -= 1;
        }
        true
    }

    fn parenthesised_type(&mut self) -> TypeKind {
        let list = self.list(Self::type_expr);
        if !self.at(TokenKind::Colon) {
            self.forbid_tuple_of_one(&list);
        }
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
