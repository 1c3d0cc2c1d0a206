//! `try`: its body is a closure, which reports the jumps that leave it.

use porkchop_ir::{Expr, ExprKind, LocalId, Type};
use proc_macro2::TokenStream;
use quote::quote;

use super::code::Code;
use super::named::named;
use super::outline::Exits;
use super::{Emitter, Typing};

impl Emitter<'_> {
    pub(super) fn attempt(&mut self, whole: &Expr, typing: Typing) -> TokenStream {
        let ExprKind::Try { body, error, handler } = &whole.kind else { return TokenStream::new() };
        let outer = self.part_exits.replace(Exits::of([&**body]));
        let (lines, value) = self.block_parts(body, Typing::Known);
        let exits = std::mem::replace(&mut self.part_exits, outer).unwrap_or_default();
        let (attempt, ty) = (self.runtime("attempt"), self.types.of(&body.ty));
        let ended = match &body.ty {
            Type::Never => None,
            Type::None => Some((quote!(()), quote!({}))),
            _ => self.names.apart_from_functions(["value"].into_iter()).pop().map(|it| (quote!(#it), quote!(#it))),
        };
        let (closure, mut arms) = match self.exit_arms(&exits) {
            None if body.ty == Type::None => (quote!(|| { #lines }), Vec::from_iter(ended)),
            None => (quote!(|| -> #ty { #lines #value }), Vec::from_iter(ended)),
            Some((exit, left)) => {
                let value = value.unwrap_or_else(|| Code::tight(quote!(())));
                let (result, end) = (self.types.std_item("Result"), ended.is_some().then(|| quote!(Ok(#value))));
                let ended = ended.map(|(pattern, value)| (quote!(Ok(#pattern)), value));
                (quote!(|| -> #result<#ty, #exit> { #lines #end }), ended.into_iter().chain(left).collect())
            }
        };
        let (caught, start) = self.caught(*error);
        let handler = self.block_contents(handler, typing);
        if body.ty == Type::None && arms.len() == 1 && self.is_for_people() {
            return quote!(if let Err(#caught) = #attempt(#closure) { #start #handler });
        }
        let (patterns, values): (Vec<_>, Vec<_>) = arms.drain(..).unzip();
        quote!(match #attempt(#closure) { #(Ok(#patterns) => #values,)* Err(#caught) => { #start #handler } })
    }

    /// The pattern for the message and the line, and the line that makes a record of them.
    fn caught(&mut self, error: Option<LocalId>) -> (TokenStream, Option<TokenStream>) {
        let Some(error) = error else { return (quote!(_), None) };
        let hints = [("message", "error_message"), ("line", "error_line")];
        let names = self.names.apart_from_all(hints.map(|(it, other)| if self.names.is_used(it) { other } else { it }));
        let record = self.built(named(&self.function.local(error).ty), 0, names.iter().map(Code::tight).collect());
        let line = if self.plan.variables[error.index()].hoisted {
            self.store(error, record)
        } else {
            let declaration = self.declaration(error);
            quote!(let #declaration = #record;)
        };
        (quote!((#(#names),*)), Some(line))
    }
}
