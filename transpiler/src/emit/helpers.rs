//! Small functions that make calls cheaper: they unroll a recursion, take its base case, or dispatch a function value.

use std::collections::HashMap;

use porkchop_ir::{Callee, Expr, ExprKind, FunctionId, Program, Type};
use proc_macro2::{Ident, Literal, TokenStream};
use quote::quote;

use super::code::Code;
use super::{Emitter, Typing};
use crate::analysis::{Analysis, Dispatch, Target, base_case, is_tiny};
use crate::names::Names;
use crate::{Pass, Passes};

pub(crate) struct Helpers {
    base_cases: HashMap<FunctionId, Ident>,
    /// Copies of tiny recursive functions, for the originals to inline.
    copies: HashMap<FunctionId, Ident>,
    dispatchers: HashMap<Type, Ident>,
}

impl Helpers {
    pub(crate) fn new(program: &Program, analysis: &Analysis, passes: Passes, names: &mut Names) -> Self {
        let has_base_case = |&id: &FunctionId| {
            passes.has(Pass::Peel)
                && base_case(id, program.function(id), &analysis.plans[id.index()], &analysis.calls).is_some()
        };
        let name = |id| (id, names.add(&format!("call_{}", program.function(id).name.as_deref().unwrap_or("lambda"))));
        let base_cases: HashMap<FunctionId, Ident> = program.function_ids().filter(has_base_case).map(name).collect();
        let dispatchers = analysis.dispatches.iter().map(|it| (it.ty.clone(), names.add("dispatch"))).collect();
        let is_copied = |id: &FunctionId| base_cases.contains_key(id) && is_tiny(program.function(*id));
        let name =
            |id| (id, names.add(&format!("{}_inlined", program.function(id).name.as_deref().unwrap_or("lambda"))));
        let copies = program.function_ids().filter(is_copied).map(name).collect();
        Self { base_cases, copies, dispatchers }
    }

    pub(super) fn base_case(&self, function: FunctionId) -> Option<&Ident> {
        self.base_cases.get(&function)
    }

    pub(super) fn copy(&self, function: FunctionId) -> Option<&Ident> {
        self.copies.get(&function)
    }

    pub(super) fn dispatcher(&self, function: &Type) -> Option<&Ident> {
        self.dispatchers.get(function)
    }
}

impl Emitter<'_> {
    pub(super) fn copy_helper(mut self) -> Option<TokenStream> {
        let (name, code) = (self.context.helpers.copy(self.id)?, self.function.code()?);
        self.is_copy_of_function = true;
        let (parameters, returns, body) = (self.parameter_list(None), self.result(), self.plain_body(code));
        Some(quote! {
            /// Does a second level of the recursion in the same frame.
            #[inline(always)]
            fn #name(#parameters) #returns { #body }
        })
    }

    /// Takes this function's arguments, and then the caller's position.
    pub(super) fn base_case_helper(&mut self) -> Option<TokenStream> {
        let name = self.context.helpers.base_case(self.id)?;
        let (condition, result) = base_case(self.id, self.function, self.plan, &self.context.analysis.calls)?;
        // What the function's own test may move is still needed here.
        self.slots.iter_mut().for_each(|slot| slot.pinned = true);
        let (condition, result) =
            (self.value(condition, Typing::Known), result.map(|it| self.value(it, Typing::Known)));
        let (caller, position) = (self.names.fresh("caller"), self.item_name("At"));
        let arguments = self.parameters().map(|local| Code::tight(self.names.of(local))).collect();
        let call =
            self.guarded(self.direct_call(Callee::Defined(self.id), arguments, &TokenStream::new), &quote!(#caller));
        let (parameters, returns) = (self.parameter_list(Some((quote!(#caller), position))), self.result());
        Some(quote! {
            /// Saves the call in the base case.
            #[inline(always)]
            fn #name(#parameters) #returns {
                if #condition { #result } else { #call }
            }
        })
    }

    pub(super) fn dispatcher(&self, dispatch: &Dispatch) -> Option<TokenStream> {
        let (name, Type::Function(signature)) = (self.context.helpers.dispatcher(&dispatch.ty)?, &dispatch.ty) else {
            return None;
        };
        let most_bound = dispatch.targets.iter().map(|target| target.bound).max().unwrap_or(0);
        let hints = [("function", 1), ("caller", 1), ("argument", signature.parameters.len()), ("bound", most_bound)];
        let names =
            self.names.apart_from_functions(hints.into_iter().flat_map(|(hint, n)| std::iter::repeat_n(hint, n)));
        let ([function, caller], rest) = names.split_first_chunk()?;
        let (open, bound) = rest.split_at(signature.parameters.len());
        let test = |target: &Target| {
            let (callee, called) = (Callee::Defined(target.function), self.context.program.function(target.function));
            let types: Vec<Type> = called.parameters()[..target.bound].iter().map(|it| it.ty.clone()).collect();
            let forward = |(index, name)| self.forwarded(name, types.get(index), self.passing(callee, index));
            let arguments = bound[..target.bound].iter().chain(open).enumerate().map(forward).collect();
            let mut call = self.direct_call(callee, arguments, &|| quote!(#caller));
            if called.code().is_some_and(|code| code.contains(&runs_other_code)) {
                call = self.guarded(call, &quote!(#caller));
            }
            let (pattern, types) = (self.types.tuple(&bound[..target.bound]), self.types.sequence(&types));
            let number = Literal::u32_unsuffixed(target.function.number());
            quote!(if let Some(#pattern) = #function.captures::<#types>(#number) { #call } else)
        };
        let tests = dispatch.targets.iter().map(test);
        let (arguments, types) = (self.types.tuple(open), self.types.sequence(&signature.parameters));
        let (result, position) = (self.types.of(&signature.result), self.item_name("At"));
        let callable = self.types.generic("Callable", [types.clone(), result.clone()]);
        Some(quote! {
            /// Calls a function value, directly if it is one that this program makes.
            #[inline(always)]
            fn #name(#function: &impl #callable, #arguments: #types, #caller: #position) -> #result {
                #(#tests)* { #function.call(#arguments, #caller) }
            }
        })
    }
}

fn runs_other_code(expr: &Expr) -> bool {
    matches!(&expr.kind, ExprKind::Call { callee, .. } if !matches!(callee.kind, ExprKind::Function(Callee::Builtin(_))))
}
