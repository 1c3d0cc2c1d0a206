//! A function's signature, and the frame around its body.

use porkchop_ir::{Const, Expr, LocalId, Type};
use proc_macro2::TokenStream;
use quote::{ToTokens, format_ident, quote};

use super::comments::documentation;
use super::{Emitter, Typing};
use crate::analysis::{Form, Holding, lints};
use crate::purity::yields;

impl Emitter<'_> {
    pub(super) fn item(mut self, code: &Expr) -> TokenStream {
        let name = self.context.shared.names.function(self.id);
        let visibility = self.context.setting.exposed.contains(&self.id).then(|| quote!(pub));
        let own_parameters: Vec<_> = self.parameters().map(|local| self.parameter(local)).collect();
        let result = self.result();
        if self.plan.takes_position {
            self.blame_caller();
        }
        let ends_chain = self.context.analysis.calls.ends_chain(self.id);
        let body = match self.plan.form {
            Form::Plain if ends_chain => {
                let (unseen, body) = (self.runtime("unseen"), self.plain_body(code));
                quote!(#unseen(move || #result { #body }))
            }
            Form::Plain => self.plain_body(code),
            Form::Async => {
                let (generator, handle) =
                    (self.runtime("generator"), self.names.fresh(if yields(code) { "co" } else { "_co" }));
                self.generator = Some(handle.clone());
                let (item, body) = (self.item_type(&self.function.result), self.plain_body(code));
                let handle_type = self.types.generic("Co", [item]);
                quote!(#generator(|#handle: #handle_type| async move { #body }))
            }
            Form::Machine | Form::TracedMachine | Form::Fused => self.machine_body(code),
        };
        let parameters = self.listed(own_parameters.into_iter().chain(self.caller_parameter()));
        let attribute = ends_chain.then(|| quote!(#[inline(never)]));
        let comment = self.function.doc.as_deref().filter(|_| self.is_for_people()).map(documentation);
        let allowances = self.allowances();
        quote!(#comment #attribute #allowances #visibility fn #name(#parameters) #result { #body })
    }

    /// Silences the warnings that the function's author has earned, in a language that gives none.
    pub(super) fn allowances(&self) -> Option<TokenStream> {
        let found =
            self.is_for_people().then(|| lints(self.id, self.function, self.plan, &self.context.analysis.calls))?;
        let names = found.iter().map(|lint| format_ident!("{}", lint.name()));
        (!found.is_empty()).then(|| quote!(#[allow(#(#names),*)]))
    }

    /// `last` is the name and the type of one more parameter.
    pub(super) fn parameter_list(&self, last: Option<(TokenStream, TokenStream)>) -> TokenStream {
        self.listed(self.parameters().map(|local| self.parameter(local)).chain(last))
    }

    fn listed(&self, parameters: impl Iterator<Item = (TokenStream, TokenStream)>) -> TokenStream {
        let (names, types) = parameters.unzip();
        let (names, types) = (self.packed(names), self.packed(types));
        quote!(#(#names: #types),*)
    }

    /// The arguments of one of the program's functions, or its parameters' names or types.
    pub(super) fn packed<T: ToTokens>(&self, parts: Vec<T>) -> Vec<TokenStream> {
        let parts = parts.into_iter().map(T::into_token_stream).collect();
        if self.context.setting.is_embedded() { packed(parts) } else { parts }
    }

    /// The arrow with the result.
    pub(super) fn result(&self) -> Option<TokenStream> {
        let result = match &self.function.result {
            Type::None => None,
            Type::Never => Some(quote!(!)),
            iterator if self.plan.form == Form::Fused => Some(self.stream_type(iterator)),
            result => Some(self.types.of(result)),
        };
        result.map(|result| quote!(-> #result))
    }

    pub(super) fn parameters(&self) -> impl Iterator<Item = LocalId> + use<> {
        (0..self.function.parameter_count as u32).map(LocalId)
    }

    fn hoisted(&self) -> Vec<LocalId> {
        let all = (0..self.function.locals.len() as u32).map(LocalId);
        all.filter(|local| self.plan.variables[local.index()].hoisted).collect()
    }

    fn parameter(&self, local: LocalId) -> (TokenStream, TokenStream) {
        let (name, ty) = (self.declaration(local), &self.function.local(local).ty);
        let ty = match (self.slots[local.index()].holding, ty) {
            (Holding::Stream, _) => self.stream_type(ty),
            (Holding::Callable, Type::Function(signature)) => {
                let parts = [self.types.sequence(&signature.parameters), self.types.of(&signature.result)];
                let callable = self.types.generic("Callable", parts);
                if self.plan.form == Form::Plain { quote!(&impl #callable) } else { quote!(impl #callable) }
            }
            (Holding::Text, _) => {
                let text = self.item_name("AsText");
                quote!(impl #text)
            }
            (Holding::Borrowed, _) => {
                let ty = self.variable_type(local);
                quote!(&#ty)
            }
            _ => self.types.of(ty),
        };
        (name, ty)
    }

    fn item_type(&self, iterator: &Type) -> TokenStream {
        self.types.of(&iterator.element().unwrap_or(Type::None))
    }

    fn stream_type(&self, iterator: &Type) -> TokenStream {
        let stream = self.types.generic("Stream", [self.item_type(iterator)]);
        quote!(impl #stream)
    }

    pub(super) fn plain_body(&mut self, code: &Expr) -> TokenStream {
        let declarations: TokenStream = self.hoisted().into_iter().map(|local| self.early_declaration(local)).collect();
        let contents = self.block_contents(code, Typing::Known);
        quote!(#declarations #contents)
    }

    fn early_declaration(&self, local: LocalId) -> TokenStream {
        let (name, ty) = (self.declaration(local), &self.function.local(local).ty);
        let (ty, value) = match zero(ty) {
            Some(zero) => (self.types.of(ty), self.constant(zero, Typing::Known).into_token_stream()),
            None if self.slots[local.index()].holding == Holding::Stream => self.unset(quote!(_)),
            None => self.unset(self.types.of(ty)),
        };
        quote!(let #name: #ty = #value;)
    }

    /// The type and the value of a variable that is not set yet.
    fn unset(&self, ty: TokenStream) -> (TokenStream, TokenStream) {
        let late = self.item_name("Late");
        (quote!(#late<#ty>), quote!(#late::unset()))
    }

    fn machine_body(&mut self, code: &Expr) -> TokenStream {
        let state = self.names.fresh("state");
        self.generator = Some(state.clone());
        let (resume, cursors) = self.machine(code);
        let hoisted = self.hoisted();
        let mut declarations: TokenStream = hoisted.iter().map(|&local| self.early_declaration(local)).collect();
        for cursor in &cursors {
            let (name, (ty, value)) = (&cursor.name, self.unset(cursor.ty.clone()));
            let mutability = (!cursor.traced).then(|| quote!(mut));
            declarations.extend(quote!(let #mutability #name: #ty = #value;));
        }
        let item = self.types.option(self.item_type(&self.function.result));
        let start = if self.plan.form == Form::Fused {
            let stream = self.runtime("stream");
            quote!(#stream(#[inline(always)] move || -> #item { #resume }))
        } else {
            let variables = self.parameters().chain(hoisted).filter(|local| self.slots[local.index()].traced);
            let cursors = cursors.into_iter().filter(|cursor| cursor.traced).map(|cursor| cursor.name);
            let traced: Vec<_> = variables.map(|local| self.names.of(local)).chain(cursors).collect();
            let (iter, traced) = (self.item_name("Iter"), self.types.tuple(&traced));
            quote!(#iter::machine(#traced, move |#traced| -> #item { #resume }))
        };
        let state = self.machine_needs.get().state.then(|| quote!(let mut #state: u32 = 0;));
        quote!(#state #declarations #start)
    }
}

/// Puts the last of many parameters in a tuple, since a host may forbid `clippy::too_many_arguments`.
pub(crate) fn packed(mut parts: Vec<TokenStream>) -> Vec<TokenStream> {
    const MOST: usize = 7;
    if parts.len() > MOST {
        let rest = parts.split_off(MOST - 1);
        parts.push(quote!((#(#rest),*)));
    }
    parts
}

fn zero(ty: &Type) -> Option<Const> {
    Some(match ty {
        Type::None => Const::None,
        Type::Bool => Const::Bool(false),
        Type::Byte => Const::Byte(0),
        Type::Int => Const::Int(0),
        Type::Float => Const::Float(0.0),
        Type::Int32 => Const::Int32(0),
        Type::Float32 => Const::Float32(0.0),
        Type::Char => Const::Char('\0'),
        _ => return None,
    })
}
