//! Items of our own: small functions that make calls cheaper, and the numbers of function values.
//!
//! Invariant: only those that something has asked for are written.

use std::cell::RefCell;
use std::collections::{BTreeMap, HashMap, HashSet};

use porkchop_ir::{Builtin, Callee, Expr, ExprKind, FunctionId, Program, Type};
use proc_macro2::{Ident, Literal, TokenStream};
use quote::quote;

use super::code::Code;
use super::positions::Blame;
use super::{Emitter, Typing};
use crate::Pass;
use crate::analysis::{Analysis, Dispatch, Setting, Target, base_case, is_tiny};
use crate::names::{Names, joined, type_words};
use crate::purity::{Impact, impact};

pub(crate) struct Helpers {
    base_cases: HashMap<FunctionId, Helper>,
    /// Copies of tiny recursive functions, for the originals to inline.
    copies: HashMap<FunctionId, Ident>,
    dispatchers: HashMap<Type, Helper>,
    /// By the number that each stands for.
    numbers: BTreeMap<u32, Ident>,
    used: RefCell<HashSet<Ident>>,
}

pub(super) struct Helper {
    pub(super) name: Ident,
    /// If not, it takes its caller's position last.
    pub(super) tracks_caller: bool,
}

impl Helpers {
    pub(crate) fn new(program: &Program, analysis: &Analysis, setting: &Setting, names: &mut Names) -> Self {
        let (mut base_cases, mut copies, mut numbers) = (HashMap::new(), HashMap::new(), BTreeMap::new());
        let is_for_people = !setting.is_embedded();
        for (id, function) in program.function_ids().zip(&program.functions) {
            let own = names.function_text(id).to_owned();
            if let Some((condition, result)) = base_case(id, function, &analysis.plans[id.index()], &analysis.calls)
                && setting.passes.has(Pass::Peel)
            {
                // Whatever fails inside a `#[track_caller]` function would blame the caller.
                let can_fail = result.into_iter().chain([condition]).any(|part| impact(part) >= Impact::Fails);
                let name = names.add(&joined("call", &own));
                base_cases.insert(id, Helper { name, tracks_caller: is_for_people && !can_fail });
                copies.extend(is_tiny(function).then(|| (id, names.add(&joined(&own, "inlined")))));
            }
            if is_for_people && analysis.calls.is_used_as_value(id) {
                numbers.insert(id.number(), names.add_constant(&format!("{own}_id")));
            }
        }
        for &builtin in Builtin::ALL.iter().filter(|_| is_for_people) {
            numbers.insert(builtin as u32, names.add_constant(&format!("{}_id", builtin.name())));
        }
        let dispatcher = |Dispatch { ty, .. }: &Dispatch| {
            let name = names.add(&format!("call_{}", type_words(ty)));
            (ty.clone(), Helper { name, tracks_caller: is_for_people })
        };
        let dispatchers = analysis.dispatches.iter().map(dispatcher).collect();
        Self { base_cases, copies, dispatchers, numbers, used: RefCell::default() }
    }

    pub(super) fn base_case(&self, function: FunctionId) -> Option<&Helper> {
        self.base_cases.get(&function).inspect(|helper| self.note(&helper.name))
    }

    pub(super) fn copy(&self, function: FunctionId) -> Option<&Ident> {
        self.copies.get(&function).inspect(|name| self.note(name))
    }

    pub(super) fn dispatcher(&self, function: &Type) -> Option<&Helper> {
        self.dispatchers.get(function).inspect(|helper| self.note(&helper.name))
    }

    /// The number that a value of this function has.
    pub(super) fn number(&self, callee: Callee) -> TokenStream {
        let number = match callee {
            Callee::Builtin(builtin) => builtin as u32,
            Callee::Defined(id) => id.number(),
        };
        let (constant, literal) =
            (self.numbers.get(&number).inspect(|it| self.note(it)), Literal::u32_unsuffixed(number));
        constant.map_or_else(|| quote!(#literal), |constant| quote!(#constant))
    }

    pub(super) fn constants(&self) -> Option<TokenStream> {
        let used = self.numbers.iter().filter(|(_, name)| self.is_used(name));
        let (numbers, names): (Vec<_>, Vec<_>) = used.map(|(&it, name)| (Literal::u32_unsuffixed(it), name)).unzip();
        (!names.is_empty()).then(|| {
            quote! {
                /// A function value prints and compares by its number.
                #(const #names: u64 = #numbers;)*
            }
        })
    }

    fn note(&self, name: &Ident) {
        self.used.borrow_mut().insert(name.clone());
    }

    fn is_used(&self, name: &Ident) -> bool {
        self.used.borrow().contains(name)
    }

    pub(super) fn wants_copy(&self, function: FunctionId) -> bool {
        self.copies.get(&function).is_some_and(|name| self.is_used(name))
    }

    pub(super) fn wants_base_case(&self, function: FunctionId) -> bool {
        self.base_cases.get(&function).is_some_and(|helper| self.is_used(&helper.name))
    }
}

impl Emitter<'_> {
    pub(super) fn copy_helper(mut self) -> Option<TokenStream> {
        let (name, code) = (self.context.helpers.copy(self.id)?, self.function.code()?);
        self.is_copy_of_function = true;
        let (parameters, returns, body) = (self.parameter_list(None), self.result(), self.plain_body(code));
        let allowances = self.allowances();
        Some(quote! {
            /// Does a second level of the recursion in the same frame.
            #[inline(always)]
            #allowances
            fn #name(#parameters) #returns { #body }
        })
    }

    /// Takes this function's arguments, and then the caller's position.
    pub(super) fn base_case_helper(mut self) -> Option<TokenStream> {
        let Helper { name, tracks_caller } = self.context.helpers.base_case(self.id)?;
        let (condition, result) = base_case(self.id, self.function, self.plan, &self.context.analysis.calls)?;
        // What the function's own test may move is still needed here.
        self.slots.iter_mut().for_each(|slot| (slot.pinned, slot.mutable) = (true, false));
        let (condition, result) =
            (self.value(condition, Typing::Known), result.map(|it| self.value(it, Typing::Known)));
        let caller = (!tracks_caller).then(|| self.names.fresh("caller"));
        let blame = caller.as_ref().map_or(Blame::Caller, Blame::Variable);
        let arguments = self.parameters().map(|local| Code::tight(self.names.of(local))).collect();
        let call = self.guarded(self.id, arguments, blame);
        let parameters = self.parameter_list(caller.as_ref().map(|caller| (quote!(#caller), self.item_name("At"))));
        let (returns, allowances, tracking) = (self.result(), self.allowances(), tracking(*tracks_caller));
        let otherwise = match result {
            Some(result) => quote!(if #condition { #result } else { #call }),
            None => quote!(if #condition { return; } #call),
        };
        Some(quote! {
            /// Saves the call in the base case.
            #[inline(always)]
            #tracking
            #allowances
            fn #name(#parameters) #returns { #otherwise }
        })
    }

    pub(super) fn dispatcher(&self, dispatch: &Dispatch) -> Option<TokenStream> {
        let (helpers, program) = (self.context.helpers, self.context.program);
        let helper = helpers.dispatchers.get(&dispatch.ty).filter(|helper| helpers.is_used(&helper.name));
        let (Helper { name, tracks_caller }, Type::Function(signature)) = (helper?, &dispatch.ty) else { return None };
        let most_bound = dispatch.targets.iter().map(|target| target.bound).max().unwrap_or(0);
        let hints = [("function", 1), ("caller", 1), ("argument", signature.parameters.len()), ("bound", most_bound)];
        let names =
            self.names.apart_from_functions(hints.into_iter().flat_map(|(hint, n)| std::iter::repeat_n(hint, n)));
        let ([function, caller], rest) = names.split_first_chunk()?;
        let (open, bound) = rest.split_at(signature.parameters.len());
        let blame = if *tracks_caller { Blame::Caller } else { Blame::Variable(caller) };
        let test = |target: &Target| {
            let (callee, called) = (Callee::Defined(target.function), program.function(target.function));
            let types: Vec<Type> = called.parameters()[..target.bound].iter().map(|it| it.ty.clone()).collect();
            let forward = |(index, name)| self.forwarded(name, types.get(index), self.passing(callee, index));
            let arguments = bound[..target.bound].iter().chain(open).enumerate().map(forward).collect();
            let call = match called.code().is_some_and(|code| code.contains(&runs_other_code)) {
                true => self.guarded(target.function, arguments, blame),
                false => self.direct_call(callee, arguments, blame),
            };
            let (pattern, types) = (self.types.tuple(&bound[..target.bound]), self.types.sequence(&types));
            let (number, dropped) = (helpers.number(callee), (called.result != signature.result).then(|| quote!(;)));
            quote!(if let Some(#pattern) = #function.captures::<#types>(#number) { #call #dropped } else)
        };
        let tests = dispatch.targets.iter().map(test);
        let (arguments, types) = (self.types.tuple(open), self.types.sequence(&signature.parameters));
        let (result, tracking) = (self.types.of(&signature.result), tracking(*tracks_caller));
        let callable = self.types.generic("Callable", [types.clone(), result.clone()]);
        let returns = (signature.result != Type::None).then(|| quote!(-> #result));
        let position = (!tracks_caller).then(|| self.item_name("At")).map(|at| quote!(#caller: #at));
        let fallback = self.failing_method(Code::tight(function), "call", vec![Code::tight(&arguments)], blame);
        Some(quote! {
            /// Calls a function value, directly if it is one that this program makes.
            #[inline(always)]
            #tracking
            fn #name(#function: &impl #callable, #arguments: #types, #position) #returns {
                #(#tests)* { #fallback }
            }
        })
    }
}

fn tracking(tracks_caller: bool) -> Option<TokenStream> {
    tracks_caller.then(|| quote!(#[track_caller]))
}

fn runs_other_code(expr: &Expr) -> bool {
    matches!(&expr.kind, ExprKind::Call { callee, .. } if !matches!(callee.kind, ExprKind::Function(Callee::Builtin(_))))
}
