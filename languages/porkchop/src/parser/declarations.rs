//! Parses the lines that declare something and are no operand: `struct`, `enum`, `const`, `import` and `test`.

use super::Parser;
use crate::ast::{Binding, Expr, ExprKind, Members, Object, TypeDeclaration, TypeExpr, TypeKind, Variant};
use crate::syntax_error::{SyntaxError, Wanted};
use crate::token::TokenKind;

impl Parser<'_> {
    /// Parses one line of a block.
    pub(super) fn line(&mut self) -> Expr {
        let start = self.span();
        let kind = match self.peek() {
            TokenKind::Struct | TokenKind::Enum => self.nested(Self::type_declaration),
            TokenKind::Name if self.reads_host && self.text(start) == "extern" => self.nested(Self::type_declaration),
            TokenKind::Const => self.nested(Self::const_form),
            TokenKind::Import => self.import(),
            TokenKind::Test => self.nested(Self::test),
            _ => return self.expression(),
        };
        Expr { kind, span: self.since(start) }
    }

    fn type_declaration(&mut self) -> ExprKind {
        let (preamble, is_enum) = (self.preamble(), self.at(TokenKind::Enum));
        let mut object = self.eat_host_word("extern").then(Object::default);
        if let Some(object) = &mut object {
            object.is_ordered = self.eat_host_word("ordered");
            if !self.at(TokenKind::Struct) {
                self.expected(Wanted::Token(TokenKind::Struct));
            }
        }
        self.bump();
        let name = self.name();
        let type_parameters = self.type_parameters();
        let (members, complete) = if is_enum {
            let (variants, complete) = self.braced(Self::variant);
            if variants.is_empty() {
                self.error(name, SyntaxError::NoVariants);
            }
            (Members::Variants(variants), complete)
        } else if self.at(TokenKind::OpenParen) {
            let list = self.list(|parser| {
                let marked = object.as_mut().filter(|_| parser.eat_host_word("mut"));
                let field = parser.field();
                marked.into_iter().for_each(|object| object.settable.push(field.name));
                field
            });
            (Members::Fields(list.items), list.complete)
        } else {
            self.expected(Wanted::Fields);
            (Members::Fields(Vec::new()), false)
        };
        self.forget_type_parameters(&type_parameters);
        let broken = !complete || self.recovering;
        ExprKind::Type(Box::new(TypeDeclaration { preamble, name, type_parameters, members, object, broken }))
    }

    /// Takes a word that only a host's declarations have, unless it is the name of a field.
    fn eat_host_word(&mut self, word: &str) -> bool {
        let is_there = self.at(TokenKind::Name) && self.text(self.span()) == word;
        is_there && self.peek_ahead(1) != TokenKind::Colon && self.eat(TokenKind::Name)
    }

    fn field(&mut self) -> Binding {
        let name = self.member_name();
        if self.eat(TokenKind::Colon) {
            return Binding { name, ty: Some(self.type_expr()) };
        }
        self.error(name, SyntaxError::UntypedField);
        Binding { name, ty: Some(TypeExpr { kind: TypeKind::Error, span: self.gap() }) }
    }

    fn variant(&mut self) -> Variant {
        let name = self.name();
        let mut parts = Vec::new();
        if self.at(TokenKind::OpenParen) {
            let list = self.list(Self::type_expr);
            if list.items.is_empty() {
                self.error(list.span, SyntaxError::EmptyVariant);
            }
            parts = list.items;
        }
        Variant { name, parts, span: self.since(name) }
    }

    fn const_form(&mut self) -> ExprKind {
        let preamble = self.preamble();
        self.bump();
        ExprKind::Const { preamble, name: self.name(), value: Box::new(self.initialiser(Wanted::ConstValue)) }
    }

    fn import(&mut self) -> ExprKind {
        self.bump();
        ExprKind::Import { path: Box::new(self.plain_string()), alias: self.eat(TokenKind::As).then(|| self.name()) }
    }

    fn test(&mut self) -> ExprKind {
        self.bump();
        ExprKind::Test { name: Box::new(self.plain_string()), body: Box::new(self.body()) }
    }
}
