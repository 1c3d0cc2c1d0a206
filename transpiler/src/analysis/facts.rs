//! What the whole program can observe, which decides how freely values may be represented.

use std::collections::HashSet;

use porkchop_ir::{Body, Builtin, Callee, CompareOp, Expr, ExprKind, FunctionId, Program, Type};

use crate::purity::is_cyclic;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Facts {
    /// Tuples are objects: their identity can be seen, or code that knows types only at run time makes them.
    pub(crate) boxed_tuples: bool,
    /// A scalar in an `any` is an object, since its identity can be seen.
    pub(crate) boxed_scalars: bool,
    /// Two equal strings may be told apart.
    pub(crate) string_identity: bool,
    /// A suspended generator may be part of a cycle.
    pub(crate) generator_cycles: bool,
    /// Function values and iterators may run code that is not in the program.
    pub(crate) foreign_code: bool,
}

impl Facts {
    /// `exposed` are the functions that a host calls.
    pub(crate) fn of(program: &Program, exposed: &[FunctionId]) -> Self {
        let mut survey = Survey::default();
        for (id, function) in program.function_ids().zip(&program.functions) {
            if matches!(function.body, Body::External) || exposed.contains(&id) {
                let signature = function.signature();
                survey.facts.foreign_code |= signature.parameters.iter().chain([&signature.result]).any(is_cyclic);
            }
            function.code().into_iter().for_each(|code| code.walk(&mut |expr| survey.note(expr)));
        }
        // Nothing can be passed into a running generator, so a cycle through one needs a container to close it.
        let holds = |test: fn(&Type) -> bool| survey.containers.iter().any(|container| test(container));
        let generator_cycles =
            survey.facts.foreign_code || holds(has_iterator) || (survey.hides_iterators && holds(is_cyclic));
        let string_identity = survey.facts.string_identity || survey.facts.boxed_scalars || survey.facts.foreign_code;
        Self { generator_cycles, string_identity, ..survey.facts }
    }

    /// Whether the Rust type is `Copy`.
    pub(crate) fn is_copy(self, ty: &Type) -> bool {
        match ty {
            Type::Tuple(parts) => !self.boxed_tuples && parts.iter().all(|part| self.is_copy(part)),
            _ => ty.is_scalar(),
        }
    }
}

#[derive(Default)]
struct Survey<'a> {
    facts: Facts,
    containers: HashSet<&'a Type>,
    /// Some iterator goes into an `any` or a function value.
    hides_iterators: bool,
}

impl<'a> Survey<'a> {
    fn note(&mut self, expr: &'a Expr) {
        match &expr.kind {
            ExprKind::Function(Callee::Builtin(Builtin::Eval)) => {
                self.facts = Facts { boxed_tuples: true, boxed_scalars: true, foreign_code: true, ..self.facts };
            }
            ExprKind::Compare(CompareOp::Identical | CompareOp::NotIdentical, operand, _) => {
                self.facts.boxed_tuples |= matches!(operand.ty, Type::Tuple(_) | Type::Any);
                self.facts.string_identity |= operand.ty == Type::String;
                self.facts.boxed_scalars |= operand.ty == Type::Any;
            }
            ExprKind::FromAny(_) => self.facts.boxed_tuples |= is_lossy(&expr.ty) && builds_tuples(&expr.ty),
            ExprKind::Convert(_) | ExprKind::Let { .. } | ExprKind::Assign { .. } if converts(expr) => {
                let of_tuples = |part: &Type| matches!(part, Type::Iterator(item) if builds_tuples(item));
                self.facts.boxed_tuples |= expr.ty.contains(&of_tuples);
            }
            ExprKind::List(_) | ExprKind::Set(_) | ExprKind::Dict(_) => _ = self.containers.insert(&expr.ty),
            ExprKind::ToAny(operand) => self.hides_iterators |= has_iterator(&operand.ty),
            ExprKind::Bind { arguments, .. } => self.hides_iterators |= arguments.iter().any(|it| has_iterator(&it.ty)),
            _ => {}
        }
    }
}

fn converts(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Let { value, .. } | ExprKind::Assign { value, .. } => value.ty != expr.ty,
        _ => true,
    }
}

fn has_iterator(ty: &Type) -> bool {
    ty.contains(&|part| matches!(part, Type::Iterator(_)))
}

/// Whether values of other types are assignable to this one.
pub(crate) fn is_lossy(ty: &Type) -> bool {
    match ty {
        Type::None => true,
        Type::Tuple(parts) => parts.iter().any(is_lossy),
        Type::Iterator(item) => is_lossy(item),
        Type::Function(signature) => signature.result == Type::None,
        _ => false,
    }
}

/// Whether a conversion to this type may have to make tuples.
fn builds_tuples(ty: &Type) -> bool {
    match ty {
        Type::Iterator(item) => builds_tuples(item),
        _ => matches!(ty, Type::Tuple(_)),
    }
}
