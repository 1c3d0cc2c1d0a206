//! Calls, and how each argument is passed.

use porkchop_ir::{Body, Builtin, Callee, Expr, ExprKind, FunctionId, Primitive, Span, Type};
use quote::quote;

use super::code::{Binding, Code};
use super::positions::Blame;
use super::{Emitter, Typing};
use crate::analysis::{Form, Holding, MOST_MACHINES, called_function};
use crate::normalise::prints;
use crate::purity::{known_callee, literal_chars};

/// How a known function takes one argument.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Passing {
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
        let Some(known) = known_callee(callee) else {
            let call = self.indirect_call(callee, arguments, whole.span);
            return if whole.ty == Type::Never { call.then(quote!(.diverge())) } else { call };
        };
        if let Some(text) = literal_chars(whole) {
            let list = self.types.of(&whole.ty);
            return Code::tight(quote!(#text.chars().collect::<#list>()));
        }
        if let Some((stream, _)) = self.stream(whole) {
            let iter = self.item_name("Iter");
            return Code::tight(quote!(#iter::from_stream(#stream)));
        }
        if let (Callee::Builtin(builtin @ (Builtin::FromBytes | Builtin::FromChars)), [list]) = (known, arguments)
            && self.holds(list, Holding::Buffer)
        {
            let function =
                self.runtime(if builtin == Builtin::FromBytes { "from_byte_buffer" } else { "from_char_buffer" });
            let buffer = self.container(list);
            return Code::tight(quote!(#function(&#buffer)));
        }
        let pass = |(index, argument)| self.argument(argument, self.passing(known, index));
        let arguments: Vec<Code> = arguments.iter().enumerate().map(pass).collect();
        match known {
            Callee::Defined(id) if self.may_recurse_into(id) => {
                if id == self.id
                    && !self.is_copy_of_function
                    && let Some(copy) = self.context.helpers.copy(id)
                {
                    let arguments = self.packed(arguments);
                    return Code::tight(quote!(#copy(#(#arguments),*)));
                }
                match self.may_call_helpers().then(|| self.context.helpers.base_case(id)).flatten() {
                    Some(helper) => self.helper_call(&helper.name, helper.tracks_caller, arguments, whole.span),
                    None => self.guarded(id, arguments, whole.span.into()),
                }
            }
            _ => self.direct_call(known, arguments, whole.span.into()),
        }
    }

    pub(super) fn primitive(&mut self, primitive: Primitive, arguments: &[Expr], span: Span) -> Code {
        let is_cloned =
            |it: &Expr| matches!(it.kind, ExprKind::Dereference(_) | ExprKind::Index { .. }) && !self.is_in_place(it);
        let function = self.runtime(match primitive {
            Primitive::IsShared if is_cloned(&arguments[0]) => "is_shared_besides_clone",
            _ => primitive.function(),
        });
        let at = primitive.effect().takes_position().then(|| Code::tight(self.at(span)));
        let passing = |argument: &Expr| if argument.ty.is_scalar() { Passing::Value } else { Passing::Reference };
        let is_generic = primitive.signature() != primitive.signature_given(Some(&Type::list(Type::Char)));
        let argument = |(index, argument): (usize, &Expr)| match index {
            // rustc takes the type from this one, so it would neither infer nor coerce it.
            0 if is_generic => self.reference(argument, Typing::Spelled),
            _ => self.argument(argument, passing(argument)),
        };
        let arguments = arguments.iter().enumerate().map(argument).chain(at);
        Code::tight(quote!(#function(#(#arguments),*)))
    }

    /// A helper that finds its caller's position by itself cannot be given another.
    fn may_call_helpers(&self) -> bool {
        self.caller.is_none() || !self.is_for_people()
    }

    fn indirect_call(&mut self, callee: &Expr, arguments: &[Expr], span: Span) -> Code {
        let function = self.access(callee, Typing::Spelled);
        let arguments: Vec<Code> = arguments.iter().map(|it| self.value(it, Typing::Known)).collect();
        let arguments = Code::tight(self.types.tuple(&arguments));
        match self.may_call_helpers().then(|| self.context.helpers.dispatcher(&callee.ty)).flatten() {
            Some(it) => self.helper_call(&it.name, it.tracks_caller, vec![function.reference(), arguments], span),
            None => self.failing_method(function.receiver, "call", vec![arguments], span),
        }
    }

    /// A direct call that checks the stack first.
    pub(super) fn guarded(&self, callee: FunctionId, arguments: Vec<Code>, blame: Blame) -> Code {
        let guard = self.failing_function("stack_guard", Vec::new(), blame);
        let call = self.direct_call(Callee::Defined(callee), arguments, blame);
        match self.context.program.function(callee).result {
            // Nothing can come after it, and rustc would say so.
            Type::Never => Code::new(Binding::Loose, quote!({ #guard; #call })),
            _ => guard.then(quote!(.call(#call))),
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
                Some((stream, inner)) if machines + inner > MOST_MACHINES => stream.then(quote!(.boxed())),
                Some((stream, inner)) => {
                    machines += inner;
                    stream
                }
                None => self.argument(argument, passing),
            });
        }
        Some((self.direct_call(callee, codes, expr.span.into()), machines))
    }

    pub(super) fn passing(&self, callee: Callee, index: usize) -> Passing {
        match callee {
            Callee::Builtin(builtin) if prints(builtin) => Passing::Text,
            Callee::Builtin(Builtin::Exit) => Passing::Value,
            Callee::Builtin(_) => Passing::Reference,
            Callee::Defined(id) => {
                let plan = &self.context.analysis.plans[id.index()];
                match plan.variables[index].holding {
                    Holding::Borrowed => Passing::Reference,
                    Holding::Text => Passing::Text,
                    Holding::Stream => Passing::Stream,
                    Holding::Callable if plan.form == Form::Plain => Passing::CallableReference,
                    Holding::Callable => Passing::Callable,
                    Holding::Owned | Holding::Buffer => Passing::Value,
                }
            }
        }
    }

    fn argument(&mut self, argument: &Expr, passing: Passing) -> Code {
        match passing {
            Passing::Value => self.value(argument, Typing::Known),
            Passing::Text => self.text(argument),
            Passing::Reference => self.access(argument, Typing::Known).coercing_reference(),
            Passing::Stream => self.value(argument, Typing::Spelled),
            Passing::Callable => self.known_function(argument).unwrap_or_else(|| self.value(argument, Typing::Spelled)),
            Passing::CallableReference => match self.known_function(argument) {
                Some(known) => known.prefixed(quote!(&)),
                None => self.reference(argument, Typing::Spelled),
            },
        }
    }

    pub(super) fn direct_call(&self, callee: Callee, mut arguments: Vec<Code>, blame: Blame) -> Code {
        let takes_position = self.takes_position(callee);
        let function = match callee {
            Callee::Builtin(Builtin::Eval) => self.types.prelude.eval(),
            Callee::Builtin(it) if takes_position => return self.failing_function(prelude_name(it), arguments, blame),
            Callee::Builtin(builtin) => self.runtime(prelude_name(builtin)),
            Callee::Defined(id) => {
                let name = self.context.shared.names.function(id);
                if self.is_external(id) { quote!(Host::#name) } else { quote!(#name) }
            }
        };
        arguments.extend(takes_position.then(|| Code::tight(self.at(blame))));
        let arguments = self.packed(arguments);
        Code::tight(quote!(#function(#(#arguments),*)))
    }

    /// Whether the function reports its failures at the place that calls it.
    pub(super) fn takes_position(&self, callee: Callee) -> bool {
        use Builtin::*;
        match callee {
            Callee::Builtin(builtin) => {
                matches!(
                    builtin,
                    Print | Println | ReadLine | ParseInt | ParseFloat | Output | Input | Flush | ToChars | Eval
                )
            }
            Callee::Defined(id) => self.is_external(id) || self.context.analysis.plans[id.index()].takes_position,
        }
    }

    fn is_external(&self, function: FunctionId) -> bool {
        matches!(self.context.program.function(function).body, Body::External)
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
