//! Function values: the captures, and a closure that passes them on to the function.

use porkchop_ir::{Callee, Expr, Signature, Type};
use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::calls::Passing;
use super::code::Code;
use super::positions::Blame;
use super::{Emitter, Typing};
use crate::purity::{binding, known_callee};

impl Emitter<'_> {
    /// A function's name, a lambda or a binding, as a shared object.
    pub(super) fn function_value(&mut self, expr: &Expr, typing: Typing) -> Code {
        let (func, (callee, bound)) = (self.item_name("Func"), binding(expr));
        let parts = self.closure_parts(callee, bound, &expr.ty, typing);
        Code::tight(match known_callee(callee) {
            Some(known) => {
                let id = self.function_id(known);
                quote!(#func::new(#id, #parts))
            }
            None => quote!(#func::rebound(#parts)),
        })
    }

    fn function_id(&self, callee: Callee) -> TokenStream {
        let number = self.context.helpers.number(callee);
        let may_meet_others = self.context.analysis.facts.foreign_code && self.context.setting.is_embedded();
        match callee {
            Callee::Defined(_) if may_meet_others => quote!(Host::function_id(#number)),
            _ => number,
        }
    }

    /// As [`Self::function_value`], but as a value of a type of its own, so that calls to it are direct.
    pub(super) fn known_function(&mut self, expr: &Expr) -> Option<Code> {
        let is_known = self.plan.may_specialise(self.function) && self.context.analysis.calls.is_plainly_known(expr);
        let (callee, bound) = is_known.then(|| binding(expr))?;
        let (known, parts) = (self.runtime("known"), self.closure_parts(callee, bound, &expr.ty, Typing::Known));
        Some(Code::tight(quote!(#known(#parts))))
    }

    /// The captures, and a closure that takes them, the remaining arguments and the caller's position.
    fn closure_parts(&mut self, callee: &Expr, bound: &[Expr], ty: &Type, typing: Typing) -> TokenStream {
        let Type::Function(signature) = ty else { return TokenStream::new() };
        let Signature { parameters: open, result } = &**signature;
        let known = known_callee(callee);
        let captured: Vec<&Expr> = known.is_none().then_some(callee).into_iter().chain(bound).collect();
        let captures: Vec<Code> = captured.iter().map(|capture| self.value(capture, Typing::Spelled)).collect();

        let defined = known.and_then(|known| if let Callee::Defined(id) = known { Some(id) } else { None });
        let hint = |index: usize| match defined {
            Some(id) => self.context.program.function(id).locals[index].name.as_deref().unwrap_or("argument"),
            None if index == 0 && known.is_none() => "function",
            None => "argument",
        };
        let hints = (0..captured.len() + open.len()).map(hint).chain(["caller"]);
        let mut names = self.names.for_closure(hints, defined);
        let Some(caller) = names.pop() else { return TokenStream::new() };
        let first_argument = usize::from(known.is_none());
        let argument = |(index, name): (usize, &Ident)| {
            let passing = known.map_or(Passing::Value, |known| self.passing(known, index));
            self.forwarded(name, captured.get(index).map(|capture| &capture.ty), passing)
        };
        let arguments: Vec<Code> = names.iter().enumerate().skip(first_argument).map(argument).collect();
        let mut body = match known {
            Some(known) => self.direct_call(known, arguments, Blame::Variable(&caller)),
            None => {
                let arguments = vec![Code::tight(self.types.tuple(&arguments))];
                self.failing_method(Code::tight(&names[0]), "call", arguments, Blame::Variable(&caller))
            }
        };
        if *result == Type::Never {
            let never = self.item_name("Never");
            body = Code::tight(quote!(-> #never { #body }));
        } else if matches!(&callee.ty, Type::Function(own) if own.result != *result) {
            body = Code::tight(quote!({ #body; }));
        }
        let caller = if known.is_none_or(|known| self.takes_position(known)) { quote!(#caller) } else { quote!(_) };
        let (captures, (inner, outer)) = (self.types.tuple(&captures), names.split_at(captured.len()));
        let types = (typing == Typing::Spelled && !open.is_empty()).then(|| self.types.sequence(open)).into_iter();
        let (inner, outer) = (self.types.tuple(inner), self.types.tuple(outer));
        quote!(#captures, |#inner, #outer #(: #types)*, #caller| #body)
    }

    /// Passes on an owned argument, or a reference to a capture of the given type.
    pub(super) fn forwarded(&self, name: &Ident, capture: Option<&Type>, passing: Passing) -> Code {
        let wants_reference = !matches!(passing, Passing::Value | Passing::Stream | Passing::Callable);
        Code::tight(match capture {
            Some(_) if wants_reference => quote!(#name),
            Some(ty) if self.is_copy(ty) => quote!(*#name),
            Some(_) => quote!(#name.clone()),
            None if wants_reference => quote!(&#name),
            None => quote!(#name),
        })
    }
}
