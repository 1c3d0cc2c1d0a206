//! What the whole program can observe, which decides how freely values may be represented.

use std::collections::HashSet;
use std::rc::Rc;

use porkchop_ir::{Body, Builtin, Callee, CompareOp, Expr, ExprKind, FunctionId, Place, Primitive, Program, Type};

use super::layouts::{Layout, Layouts, each_tested_type};
use crate::purity::is_cyclic;

#[derive(Clone, Debug, Default)]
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
    /// Some function has a `try`.
    pub(crate) catches: bool,
    /// It asks whether an object has several owners.
    pub(crate) asks_sharing: bool,
    pub(crate) layouts: Rc<Layouts>,
}

impl Facts {
    /// `exposed` are the functions that a host calls, and `shares_tuples` is its `Embedding`'s.
    pub(crate) fn of(program: &Program, exposed: &[FunctionId], shares_tuples: bool) -> Self {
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
        let boxed_tuples = survey.facts.boxed_tuples || shares_tuples;
        let facts = Self { generator_cycles, string_identity, boxed_tuples, ..survey.facts };
        Self { layouts: Rc::new(Layouts::of(program, &facts, survey.evaluates || shares_tuples)), ..facts }
    }

    /// A type without a name counts as plain.
    pub(crate) fn layout(&self, ty: &Type) -> Layout {
        if let Type::Named(named) = ty { self.layouts.layout(named) } else { Layout::Plain }
    }

    /// Roughly what a value takes up where it stands.
    pub(super) fn words(&self, ty: &Type) -> usize {
        match ty {
            Type::Tuple(parts) if !self.boxed_tuples => parts.iter().map(|part| self.words(part)).sum(),
            Type::Named(named) => self.layouts.words(named),
            _ => 1,
        }
    }

    /// Whether the Rust type is `Copy`.
    pub(crate) fn is_copy(&self, ty: &Type) -> bool {
        match ty {
            Type::Tuple(parts) => !self.boxed_tuples && parts.iter().all(|part| self.is_copy(part)),
            Type::Named(named) => self.layouts.is_copy(named),
            _ => ty.is_scalar(),
        }
    }
}

#[derive(Default)]
struct Survey<'a> {
    facts: Facts,
    evaluates: bool,
    /// With the records that are stored to.
    containers: HashSet<&'a Type>,
    /// Some iterator goes into an `any` or a function value.
    hides_iterators: bool,
}

impl<'a> Survey<'a> {
    fn note(&mut self, expr: &'a Expr) {
        self.facts.asks_sharing |= matches!(expr.kind, ExprKind::Primitive(Primitive::IsShared, _));
        expr.target().into_iter().for_each(|place| self.store(place));
        match &expr.kind {
            ExprKind::Function(Callee::Builtin(Builtin::Eval)) => {
                (self.facts.boxed_tuples, self.facts.boxed_scalars) = (true, true);
                (self.facts.foreign_code, self.evaluates) = (true, true);
            }
            ExprKind::Compare(CompareOp::Identical | CompareOp::NotIdentical, operand, _) => {
                self.facts.boxed_tuples |= matches!(operand.ty, Type::Tuple(_) | Type::Any);
                self.facts.string_identity |= operand.ty == Type::String;
                self.facts.boxed_scalars |= operand.ty == Type::Any;
            }
            ExprKind::FromAny(_) => self.take_from_any(&expr.ty),
            ExprKind::Match { arms, .. } => {
                arms.iter().for_each(|arm| each_tested_type(&arm.pattern, &mut |ty| self.take_from_any(ty)));
            }
            ExprKind::Try { .. } => self.facts.catches = true,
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

    fn take_from_any(&mut self, ty: &Type) {
        self.facts.boxed_tuples |= is_lossy(ty) && builds_tuples(ty);
    }

    fn store(&mut self, place: &'a Place) {
        match place {
            Place::Tuple(parts) => parts.iter().for_each(|part| self.store(part)),
            Place::Field { record, .. } => _ = self.containers.insert(&record.ty),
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
    ty.reach().iterator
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
