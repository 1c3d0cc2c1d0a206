//! Values of structs and enums: making them, and reading and storing their fields.

use porkchop_ir::{Expr, ExprKind, Named, NamedKind, Span, Type};
use proc_macro2::{Delimiter, Group, TokenStream};
use quote::{ToTokens, quote};

use super::code::{Binding, Code};
use super::variables::Access;
use super::{Emitter, Typing};
use crate::analysis::{Layout, is_option};
use crate::purity::is_literal_text;

impl Emitter<'_> {
    pub(super) fn construct(&mut self, ty: &Type, variant: usize, fields: &[Expr], typing: Typing) -> Code {
        let named = named(ty);
        if is_option(named) && fields.is_empty() && typing == Typing::Spelled {
            let item = self.types.of(&named.arguments()[0]);
            return self.held(named, Code::tight(quote!(None::<#item>)));
        }
        let typing = if is_option(named) { typing } else { Typing::Known };
        let fields = fields.iter().map(|field| self.value(field, typing)).collect();
        self.built(named, variant, fields)
    }

    pub(super) fn built(&self, named: &Named, variant: usize, fields: Vec<Code>) -> Code {
        if !self.matched.iter().any(|(ty, matched)| (ty, *matched) == (named, variant)) {
            self.types.note_constructed(named, variant);
        }
        let path = self.types.variant(named, variant);
        if named.kind() == NamedKind::Variants {
            return self.held(named, Code::tight(if fields.is_empty() { path } else { quote!(#path(#(#fields),*)) }));
        }
        let field = |(index, (name, value)): (usize, (&proc_macro2::Ident, Code))| {
            if self.types.is_var(named, index) {
                let var = self.item_name("Var");
                quote!(#name: #var::new(#value))
            } else if *name == value.to_token_stream().to_string() {
                quote!(#name)
            } else {
                quote!(#name: #value)
            }
        };
        let fields = self.types.names.of(named).fields.iter().zip(fields).enumerate().map(field);
        let literal = quote!(#path { #(#fields),* });
        // It needs parentheses in a condition. The printer sees where; rustc takes no hint from a macro.
        let delimiter = if self.is_for_people() { Delimiter::None } else { Delimiter::Parenthesis };
        self.held(named, Code::tight(Group::new(delimiter, literal)))
    }

    fn held(&self, named: &Named, value: Code) -> Code {
        self.types.handle(named).map_or_else(|| value.clone(), |handle| Code::tight(quote!(#handle::new(#value))))
    }

    /// A field that never changes, where it lies.
    pub(super) fn field(&mut self, record: &Expr, index: usize) -> Access {
        let name = self.field_name(record, index);
        let is_inline = record.ty.field(index).is_some_and(|ty| self.types.inline.has_type(&ty));
        let receiver = if is_inline { self.receiver(record) } else { self.looked_at(record) };
        Access::direct(receiver.then(quote!(.#name)))
    }

    /// A record that is only read, so that a copy of an inline one will do where it cannot be borrowed.
    fn looked_at(&mut self, record: &Expr) -> Code {
        match record.kind {
            ExprKind::Index { .. } if !self.is_in_place(record) => self.query(record),
            _ => self.receiver(record),
        }
    }

    pub(super) fn field_value(&mut self, record: &Expr, index: usize, ty: &Type) -> Code {
        let is_spare = self.moves(record) || !self.is_in_place(record) && !matches!(record.kind, ExprKind::Field(..));
        if is_spare && self.layout(&record.ty) == Layout::Plain {
            let name = self.field_name(record, index);
            return self.value(record, Typing::Spelled).then(quote!(.#name));
        }
        let field = self.field(record, index);
        self.copy_of(field, ty)
    }

    /// Reads a field that may change.
    pub(super) fn variable_field(&mut self, field: &Expr) -> Code {
        let ExprKind::Field(record, index) = &field.kind else { unreachable!("references have been reduced") };
        let (receiver, name) = (self.looked_at(record), self.field_name(record, *index));
        receiver.then(if self.layout(&record.ty) == Layout::Shared {
            quote!(.#name.get())
        } else {
            quote!(.read().#name)
        })
    }

    pub(super) fn store_field(&mut self, record: &Expr, index: usize, value: &Expr) -> TokenStream {
        let (receiver, name) = (self.receiver(record), self.field_name(record, index));
        let value = self.value(value, Typing::Known);
        let call = receiver.then(match self.layout(&record.ty) {
            Layout::Exchanged => {
                let whole = self.names.apart_from_functions(["whole"].into_iter());
                quote!(.write(#value, #(|#whole| &mut #whole.#name)*))
            }
            _ => quote!(.#name.set(#value)),
        });
        quote!(#call;)
    }

    pub(super) fn append_to_field(&mut self, record: &Expr, index: usize, suffix: &Expr) -> TokenStream {
        let (receiver, name) = (self.receiver(record), self.field_name(record, index));
        let suffix = self.value(suffix, if is_literal_text(suffix) { Typing::Literal } else { Typing::Spelled });
        let call = receiver.then(quote!(.#name.append(#suffix)));
        quote!(#call;)
    }

    /// A variant's field, as a reference or else as a copy.
    pub(super) fn payload(&mut self, value: &Expr, (variant, index): (usize, usize), copies: bool, span: Span) -> Code {
        let (named, subject) = (named(&value.ty), self.opened(value).place());
        let (path, part) =
            (self.types.variant(named, variant), &self.names.apart_from_functions(["part"].into_iter())[0]);
        let fields = &named.definition().variants[variant].fields;
        let (before, after) = (vec![quote!(_); index], (index + 1 < fields.len()).then(|| quote!(, ..)));
        let (binding, result) = match copies {
            true if self.is_copy(&fields[index].ty) => (quote!(#part), quote!(#part)),
            true => (quote!(ref #part), quote!(#part.clone())),
            false => (quote!(ref #part), quote!(#part)),
        };
        let others = (named.definition().variants.len() > 1).then(|| {
            let (wrong_variant, at) = (self.runtime("wrong_variant"), self.at(span));
            quote!(_ => #wrong_variant(#at),)
        });
        Code::new(Binding::Loose, quote!(match #subject { #path(#(#before,)* #binding #after) => #result, #others }))
    }

    /// What Rust's patterns can look into.
    pub(super) fn opened(&mut self, subject: &Expr) -> Access {
        let access = self.access(subject, Typing::Spelled);
        self.open(access, &subject.ty)
    }

    pub(super) fn open(&self, access: Access, ty: &Type) -> Access {
        match self.layout(ty) {
            _ if *ty == Type::String => Access::direct(access.receiver.then(quote!(.as_bytes()))),
            Layout::Plain | Layout::Opaque => access,
            Layout::Shared if self.types.inline.has_type(ty) => access,
            Layout::Shared => Access::direct(access.place().prefixed(quote!(*))),
            Layout::Exchanged => Access::direct(access.receiver.then(quote!(.read()))),
        }
    }

    pub(super) fn layout(&self, ty: &Type) -> Layout {
        self.context.analysis.facts.layout(ty)
    }

    fn field_name(&self, record: &Expr, index: usize) -> TokenStream {
        self.types.names.of(named(&record.ty)).fields[index].to_token_stream()
    }
}

pub(super) fn named(ty: &Type) -> &Named {
    if let Type::Named(named) = ty { named } else { unreachable!("only a named type has variants and named fields") }
}
