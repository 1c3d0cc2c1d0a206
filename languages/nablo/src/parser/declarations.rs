//! Declarations and types.

use std::collections::HashSet;
use std::mem;
use std::rc::Rc;

use porkchop_ir::Span;

use super::{Parse, Parser};
use crate::ast::{Context, Declaration, DeclarationKind, Function, Object, Type, Word};
use crate::lexer::TokenKind;

/// These have a meaning where a type is written.
const NOT_FOR_OBJECTS: [&str; 8] = ["macro", "for", "num", "bool", "str", "Array", "Result", "dyn"];

impl Parser<'_> {
    pub(super) fn starts_declaration(&self) -> bool {
        match self.peek() {
            TokenKind::Symbol("object" | "struct" | "trait" | "interface" | "impl") => true,
            TokenKind::Name if self.text() == "macro" => {
                (self.peek_at(1), self.peek_at(2)) == (TokenKind::Symbol("!"), TokenKind::Name)
            }
            _ => self.starts_function(),
        }
    }

    fn starts_function(&self) -> bool {
        matches!(self.peek(), TokenKind::Symbol("fn" | "func" | "function"))
    }

    pub(super) fn declaration(&mut self) -> Parse<()> {
        let outer = self.mentions.len();
        let kind = match self.peek() {
            TokenKind::Symbol("object" | "struct") => DeclarationKind::Object(self.object_declaration()?),
            TokenKind::Symbol("trait" | "interface") => {
                self.take();
                DeclarationKind::Trait(self.word("a trait's name")?, self.members(Type::any())?)
            }
            TokenKind::Symbol("impl") => self.implementation()?,
            TokenKind::Name => DeclarationKind::Macro(self.macro_declaration()?),
            _ => DeclarationKind::Function(self.function(None)?),
        };
        let mentions = self.mentions.split_off(outer);
        self.parsed.declarations.extend(self.quoted.is_none().then_some(Declaration { kind, mentions }));
        Ok(())
    }

    fn doc(&self) -> Option<String> {
        self.trimmed.doc_above(self.tokens[self.next].start)
    }

    fn object_declaration(&mut self) -> Parse<Rc<Object>> {
        let doc = self.doc();
        self.take();
        let name = self.word("an object's name")?;
        let message = format!("`{}` cannot name an object", name.name);
        self.require(!NOT_FOR_OBJECTS.contains(&&*name.name), &message, name.span)?;
        self.expect("{")?;
        let fields = self.typed_names("}", "field")?;
        for (field, ty) in &fields {
            self.require(*ty != Type::None, "a field cannot have the type `none`", field.span)?;
        }
        Ok(Rc::new(Object { name, doc, fields }))
    }

    fn typed_names(&mut self, close: &str, what: &str) -> Parse<Vec<(Word, Type)>> {
        let mut seen = HashSet::new();
        self.list(close, |this| {
            let name = this.word(&format!("a {what}'s name"))?;
            this.require(
                seen.insert(name.name.clone()),
                &format!("there is a {what} `{}` already", name.name),
                name.span,
            )?;
            this.expect(":")?;
            Ok((name, this.ty()?))
        })
    }

    fn implementation(&mut self) -> Parse<DeclarationKind> {
        let first = self.next;
        self.take();
        let has_trait = self.peek() == TokenKind::Name && self.peek_at(1) == TokenKind::Name;
        let of_trait = has_trait.then(|| self.any_word());
        if has_trait && self.text() != "for" {
            return Err(self.unexpected("`for` or `{`"));
        }
        self.next += usize::from(has_trait);
        let (ty, head) = (self.ty()?, self.span_from(first));
        let message = "only objects, `num`, `bool`, `str`, `none` and arrays can have an `impl`";
        self.require(!matches!(ty, Type::Dyn(_) | Type::Result(_)), message, head)?;
        Ok(DeclarationKind::Impl { of_trait, functions: self.members(ty.clone())?, ty, head })
    }

    fn members(&mut self, owner: Type) -> Parse<Vec<Rc<Function>>> {
        self.expect("{")?;
        let mut functions = Vec::new();
        while !self.accept("}") {
            if !self.starts_function() {
                return Err(self.unexpected("a function or `}`"));
            }
            functions.push(self.function(Some(&owner))?);
            self.accept(";");
        }
        Ok(functions)
    }

    fn function(&mut self, owner: Option<&Type>) -> Parse<Rc<Function>> {
        let doc = self.doc();
        self.take();
        let name = self.word("a function's name")?;
        self.expect("(")?;
        self.inside_function(owner, |this| {
            let has_self = this.is("self");
            if has_self {
                let span = this.take();
                this.require(owner.is_some(), "only a function of a trait or an `impl` can take `self`", span)?;
                if !this.is(")") {
                    this.expect(",")?;
                }
            }
            this.context.has_self = has_self;
            let parameters = this.typed_names(")", "parameter")?;
            let result = if this.accept("->") { Some(this.ty()?) } else { None };
            let (body, end) = (this.block()?, this.span_from(this.next - 1));
            Ok(Function { name, doc, owner: owner.cloned(), has_self, parameters, result, body, end })
        })
    }

    fn macro_declaration(&mut self) -> Parse<Rc<Function>> {
        self.next += 2;
        let name = self.any_word();
        self.expect("!")?;
        self.expect("(")?;
        let parameters = vec![(self.word("a parameter's name")?, Type::Array(Rc::new(Type::Str)))];
        self.accept(",");
        self.expect(")")?;
        self.inside_function(None, |this| {
            let (body, end) = (this.block()?, this.span_from(this.next - 1));
            Ok(Function {
                name,
                doc: None,
                owner: None,
                has_self: false,
                parameters,
                result: Some(Type::Str),
                body,
                end,
            })
        })
    }

    fn inside_function(
        &mut self,
        owner: Option<&Type>,
        read: impl FnOnce(&mut Self) -> Parse<Function>,
    ) -> Parse<Rc<Function>> {
        let self_type = owner.or(self.context.self_type.as_ref()).cloned();
        let inner = Context { in_loop: false, in_function: true, has_self: false, self_type, ..self.context };
        let outer = mem::replace(&mut self.context, inner);
        let function = read(self);
        self.context = outer;
        function.map(Rc::new)
    }

    fn ty(&mut self) -> Parse<Type> {
        if !matches!(self.peek(), TokenKind::Name | TokenKind::Symbol("Self" | "none")) {
            return Err(self.unexpected("a type"));
        }
        if !matches!(self.text(), "Array" | "Result" | "dyn") {
            let (span, ty) = (self.span(), self.one_word_type()?);
            return Ok(self.mention(ty, span));
        }
        let outer = self.any_word();
        self.expect("<")?;
        let ty = self.nested(|this| {
            Ok(match &*outer.name {
                "Array" => Type::Array(Rc::new(this.ty()?)),
                "Result" => {
                    let pass = this.ty()?;
                    this.expect(",")?;
                    Type::Result(Rc::new((pass, this.ty()?)))
                }
                _ => this.word("a trait's name").map(|Word { name, span }| this.mention(Type::Dyn(name), span))?,
            })
        })?;
        self.accept(",");
        self.expect(">").map(|_| ty)
    }

    fn mention(&mut self, ty: Type, span: Span) -> Type {
        self.mentions.extend(matches!(ty, Type::Object(_) | Type::Dyn(_)).then(|| (ty.clone(), span)));
        ty
    }
}
