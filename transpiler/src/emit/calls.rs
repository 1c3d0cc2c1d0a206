//! Calls, and the function values that wrap them.

use porkchop_ir::{Body, Builtin, Callee, Expr, ExprKind, FunctionId, Signature, Type};
use proc_macro2::{Literal, TokenStream};
use quote::quote;

use super::code::Code;
use super::literals::string_literal;
use super::{Emitter, Typing};
use crate::analysis::{Form, Holding, MOST_MACHINES, called_function};
use crate::purity::known_callee;

/// How a known function takes one argument.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Passing {
    Value,
    Reference,
    /// A string, or a literal as it stands.
    Text,
    Stream,
    Callable,
    CallableReference,
}

impl Emitter<'_> {
    pub(super) fn call(&mut self, callee: &Expr, arguments: &[Expr], whole: &Expr) -> Code {
        let at = |this: &Self| this.at(whole.span);
        let Some(known) = known_callee(callee) else {
            if self.holds(callee, Holding::Callable) {
                self.item_name("Callable");
            }
            let receiver = self.receiver(callee);
            let arguments: Vec<Code> = arguments.iter().map(|it| self.value(it, Typing::Known)).collect();
            let (arguments, at) = (self.types.tuple(&arguments), at(self));
            let call = receiver.then(quote!(.call(#arguments, #at)));
            return if whole.ty == Type::Never { call.then(quote!(.diverge())) } else { call };
        };
        if let Some((stream, _)) = self.stream(whole) {
            let iter = self.item_name("Iter");
            return Code::tight(quote!(#iter::from_stream(#stream)));
        }
        let arguments =
            arguments.iter().enumerate().map(|(index, it)| self.argument(it, self.passing(known, index))).collect();
        let call = self.direct_call(known, arguments, &|| at(self));
        match known {
            Callee::Defined(id) if self.may_recurse_into(id) => {
                let (guard, at) = (self.runtime("guard"), at(self));
                Code::tight(quote!(#guard(#at).call(#call)))
            }
            _ => call,
        }
    }

    /// Calling a generator runs none of its code.
    fn may_recurse_into(&self, callee: FunctionId) -> bool {
        let analysis = self.context.analysis;
        analysis.plans[callee.index()].form == Form::Plain && analysis.calls.can_reach_each_other(self.id, callee)
    }

    /// An iterator that is a plain Rust value, and how many state machines it holds.
    pub(super) fn stream(&mut self, expr: &Expr) -> Option<(Code, usize)> {
        if let Some(slot) = self.slot_of(expr).filter(|slot| slot.holding == Holding::Stream) {
            return Some((self.value(expr, Typing::Spelled), slot.machines));
        }
        let (id, ExprKind::Call { arguments, .. }) = (called_function(expr)?, &expr.kind) else { return None };
        let plan = Some(&self.context.analysis.plans[id.index()]).filter(|plan| plan.form == Form::Fused)?;
        let (callee, mut machines, mut codes) = (Callee::Defined(id), plan.machines, Vec::new());
        for (index, argument) in arguments.iter().enumerate() {
            let passing = self.passing(callee, index);
            codes.push(match (passing == Passing::Stream).then(|| self.stream(argument)).flatten() {
                Some((stream, inner)) if machines + inner > MOST_MACHINES => {
                    self.item_name("Stream");
                    stream.then(quote!(.boxed()))
                }
                Some((stream, inner)) => {
                    machines += inner;
                    stream
                }
                None => self.argument(argument, passing),
            });
        }
        Some((self.direct_call(callee, codes, &TokenStream::new), machines))
    }

    fn passing(&self, callee: Callee, index: usize) -> Passing {
        match callee {
            Callee::Builtin(Builtin::Print | Builtin::Println) => Passing::Text,
            Callee::Builtin(Builtin::Exit) => Passing::Value,
            Callee::Builtin(_) => Passing::Reference,
            Callee::Defined(id) => {
                let plan = &self.context.analysis.plans[id.index()];
                match plan.variables[index].holding {
                    Holding::Borrowed => Passing::Reference,
                    Holding::Stream => Passing::Stream,
                    Holding::Callable if plan.form == Form::Plain => Passing::CallableReference,
                    Holding::Callable => Passing::Callable,
                    Holding::Owned | Holding::Buffer => Passing::Value,
                }
            }
        }
    }

    fn argument(&mut self, argument: &Expr, passing: Passing) -> Code {
        match (passing, &argument.kind) {
            (Passing::Value, _) => self.value(argument, Typing::Known),
            (Passing::Text, ExprKind::String(bytes)) => string_literal(bytes),
            (Passing::Text, _) if !self.is_in_place(argument) => self.value(argument, Typing::Known),
            (Passing::Text | Passing::Reference, _) => self.reference(argument, Typing::Known),
            (Passing::Stream, _) => self.value(argument, Typing::Spelled),
            (Passing::Callable, _) => {
                self.known_function(argument).unwrap_or_else(|| self.value(argument, Typing::Spelled))
            }
            (Passing::CallableReference, _) => match self.known_function(argument) {
                Some(known) => known.prefixed(quote!(&)),
                None => self.reference(argument, Typing::Spelled),
            },
        }
    }

    fn direct_call(&self, callee: Callee, arguments: Vec<Code>, at: &dyn Fn() -> TokenStream) -> Code {
        let function = match callee {
            Callee::Builtin(Builtin::Eval) => self.types.prelude.eval(),
            Callee::Builtin(builtin) => self.runtime(prelude_name(builtin)),
            Callee::Defined(id) => {
                let name = self.context.shared.names.function(id);
                if self.takes_position(callee) { quote!(Host::#name) } else { quote!(#name) }
            }
        };
        let arguments = arguments.into_iter().chain(self.takes_position(callee).then(|| Code::tight(at())));
        Code::tight(quote!(#function(#(#arguments),*)))
    }

    /// Whether the function reports its failures at the place that calls it.
    fn takes_position(&self, callee: Callee) -> bool {
        use Builtin::*;
        match callee {
            Callee::Builtin(builtin) => {
                matches!(
                    builtin,
                    Print | Println | ReadLine | ParseInt | ParseFloat | Output | Input | Flush | ToChars | Eval
                )
            }
            Callee::Defined(id) => matches!(self.context.program.function(id).body, Body::External),
        }
    }

    /// A function's name, a lambda or a binding, as a shared object.
    pub(super) fn function_value(&mut self, expr: &Expr) -> Code {
        let (func, (callee, bound)) = (self.item_name("Func"), binding(expr));
        let parts = self.closure_parts(callee, bound, &expr.ty);
        Code::tight(match known_callee(callee) {
            Some(known) => {
                let number = Literal::u32_unsuffixed(match known {
                    Callee::Builtin(builtin) => builtin as u32,
                    Callee::Defined(id) => id.number(),
                });
                quote!(#func::new(#number, #parts))
            }
            None => quote!(#func::rebound(#parts)),
        })
    }

    /// As [`Self::function_value`], but as a value of a type of its own, so that calls to it are direct.
    fn known_function(&mut self, expr: &Expr) -> Option<Code> {
        let (callee, bound) = binding(expr);
        // Calling one does not check the stack.
        if matches!(known_callee(callee)?, Callee::Defined(id) if self.context.analysis.calls.is_recursive(id)) {
            return None;
        }
        let (known, parts) = (self.runtime("known"), self.closure_parts(callee, bound, &expr.ty));
        Some(Code::tight(quote!(#known(#parts))))
    }

    /// The captures, and a closure that takes them, the remaining arguments and the caller's position.
    fn closure_parts(&mut self, callee: &Expr, bound: &[Expr], ty: &Type) -> TokenStream {
        let Type::Function(signature) = ty else { return TokenStream::new() };
        let Signature { parameters: open, result } = &**signature;
        let known = known_callee(callee);
        let captured: Vec<&Expr> = known.is_none().then_some(callee).into_iter().chain(bound).collect();
        let captures: Vec<Code> = captured.iter().map(|capture| self.value(capture, Typing::Spelled)).collect();

        let defined = known.and_then(|known| if let Callee::Defined(id) = known { Some(id) } else { None });
        let hint = |index: usize| match defined {
            Some(id) => self.context.program.function(id).locals[index].name.as_deref().unwrap_or("unnamed"),
            None if index == 0 && known.is_none() => "function",
            None => "argument",
        };
        let hints = (0..captured.len() + open.len()).map(hint).chain(["caller"]);
        let mut names = self.names.for_closure(hints, defined);
        let caller = names.pop();
        let first_argument = usize::from(known.is_none());
        let argument = |(index, name): (usize, &proc_macro2::Ident)| {
            let passing = known.map_or(Passing::Value, |known| self.passing(known, index));
            let wants_reference = matches!(passing, Passing::Reference | Passing::Text | Passing::CallableReference);
            Code::tight(match captured.get(index) {
                Some(_) if wants_reference => quote!(#name),
                Some(capture) if self.is_copy(&capture.ty) => quote!(*#name),
                Some(_) => quote!(#name.clone()),
                None if wants_reference => quote!(&#name),
                None => quote!(#name),
            })
        };
        let arguments: Vec<Code> = names.iter().enumerate().skip(first_argument).map(argument).collect();
        let mut body = match known {
            Some(known) => self.direct_call(known, arguments, &|| quote!(#caller)),
            None => {
                let (function, arguments) = (&names[0], self.types.tuple(&arguments));
                Code::tight(quote!(#function.call(#arguments, #caller)))
            }
        };
        if *result == Type::Never {
            let never = self.item_name("Never");
            body = Code::tight(quote!(-> #never { #body }));
        }
        let caller = if known.is_none_or(|known| self.takes_position(known)) { quote!(#caller) } else { quote!(_) };
        let (captures, (inner, outer)) = (self.types.tuple(&captures), names.split_at(captured.len()));
        let (inner, outer, types) = (self.types.tuple(inner), self.types.tuple(outer), self.types.sequence(open));
        quote!(#captures, |#inner, #outer: #types, #caller| #body)
    }
}

/// A function value's callee, and the arguments that are bound to it.
fn binding(expr: &Expr) -> (&Expr, &[Expr]) {
    match &expr.kind {
        ExprKind::Bind { arguments, callee } => (callee, arguments),
        _ => (expr, &[]),
    }
}

fn prelude_name(builtin: Builtin) -> &'static str {
    match builtin {
        Builtin::ReadLine => "read_line",
        Builtin::ParseInt => "parse_int",
        Builtin::ParseFloat => "parse_float",
        Builtin::ToBytes => "to_bytes",
        Builtin::ToChars => "to_chars",
        Builtin::FromBytes => "from_bytes",
        Builtin::FromChars => "from_chars",
        _ => builtin.name(),
    }
}
