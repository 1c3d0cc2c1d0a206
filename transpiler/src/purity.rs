//! What running an expression can do, which decides where it may be moved.

use std::collections::HashSet;

use porkchop_ir::{
    ArithOp, Builtin, Callee, CompareOp, Const, Effect, Expr, ExprKind, LocalId, Operation, Place, Type,
};

use crate::normalise::{LONG_LITERAL, binds};

/// Each level includes those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Impact {
    /// Depends on variables alone. It may allocate.
    Inert,
    /// Looks inside containers or iterators.
    Reads,
    /// May end in a run-time error.
    Fails,
    /// May change a container, a stream or a variable, or jump.
    Acts,
}

impl Impact {
    /// Whether two expressions give the same results in either order.
    pub(crate) fn commutes_with(self, other: Self) -> bool {
        self.min(other) == Self::Inert || (self.min(other) == Self::Reads && self.max(other) < Self::Acts)
    }
}

pub(crate) fn impact(expr: &Expr) -> Impact {
    let mut level = own_impact(expr);
    expr.each_operand(&mut |operand| {
        if level != Impact::Acts {
            level = level.max(impact(operand));
        }
    });
    level
}

pub(crate) fn own_impact(expr: &Expr) -> Impact {
    use ExprKind::*;
    match &expr.kind {
        Const(_)
        | String(_)
        | Local(_)
        | Function(_)
        | Tuple(_)
        | List(_)
        | Bind { .. }
        | Unary(..)
        | Logic(..)
        | Discard(_)
        | ToAny(_)
        | Is(..)
        | Field(..)
        | Construct(..)
        | IsVariant(..)
        | Range { .. }
        | Block(_)
        | If { .. } => Impact::Inert,
        // The values of an enum in an `any` are identical if they are equal.
        Compare(CompareOp::Identical | CompareOp::NotIdentical, operand, _) if operand.ty != Type::Any => Impact::Inert,
        Match { arms, .. } if !arms.iter().any(|arm| binds(&arm.pattern)) => Impact::Inert,
        Arith { first, rest } if !first.ty.is_float() && rest.iter().any(may_divide_by_zero) => Impact::Fails,
        Arith { .. } => Impact::Inert,
        Cast(_) if expr.ty == Type::Char => Impact::Fails,
        Cast(_) => Impact::Inert,
        Set(keys) => keys.first().map_or(Impact::Inert, |key| inspecting(&key.ty)),
        Dict(entries) => entries.first().map_or(Impact::Inert, |(key, _)| inspecting(&key.ty)),
        Join(_, parts) => parts.iter().map(|part| inspecting(&part.ty)).max().unwrap_or(Impact::Inert),
        Compare(_, operand, _) | Hash(operand) => inspecting(&operand.ty),
        Contains { item, .. } => inspecting(&item.ty).max(Impact::Reads),
        Size(operand) if operand.ty == Type::String => Impact::Inert,
        Size(_) | Iterate(_) | Convert(_) | Dereference(_) => Impact::Reads,
        Primitive(primitive, _) => match primitive.effect() {
            Effect::Pure => Impact::Inert,
            Effect::Reads => Impact::Reads,
            Effect::Fails => Impact::Fails,
            Effect::Acts | Effect::Changes | Effect::Io => Impact::Acts,
        },
        FromAny(_) | Index { .. } | Current(_) | Payload { .. } => Impact::Fails,
        Call { .. } if literal_chars(expr).is_some() => Impact::Inert,
        Call { callee, .. } => match callee.kind {
            Function(Callee::Builtin(Builtin::TypeName | Builtin::ToBytes)) => Impact::Inert,
            Function(Callee::Builtin(Builtin::FromBytes | Builtin::FromChars)) => Impact::Reads,
            Function(Callee::Builtin(Builtin::ParseInt | Builtin::ParseFloat | Builtin::ToChars)) => Impact::Fails,
            _ => Impact::Acts,
        },
        _ => Impact::Acts,
    }
}

/// Whether an error may come out of it.
pub(crate) fn may_fail(expr: &Expr) -> bool {
    use ExprKind::*;
    let mut may = match &expr.kind {
        Try { handler, .. } => return may_fail(handler),
        Assign { place, .. } => matches!(place, Place::Element { .. }),
        For { iterable, .. } => matches!(iterable.ty, Type::Iterator(_)),
        Let { .. } | Match { .. } | While { .. } | Break(_) | Continue(_) | Return(_) | Yield(_) | Finish => false,
        _ => own_impact(expr) >= Impact::Fails,
    };
    expr.each_operand(&mut |operand| may = may || may_fail(operand));
    may
}

/// What printing, comparing or hashing a value of this type can do.
fn inspecting(ty: &Type) -> Impact {
    let reach = ty.reach();
    if reach.is_cyclic() {
        Impact::Fails
    } else if reach.container || reach.record {
        Impact::Reads
    } else {
        Impact::Inert
    }
}

fn may_divide_by_zero(operation: &Operation) -> bool {
    matches!(operation.op, ArithOp::Divide | ArithOp::Remainder)
        && known_integer(&operation.operand).is_none_or(|divisor| divisor == 0)
}

pub(crate) fn known_integer(expr: &Expr) -> Option<i64> {
    match expr.kind {
        ExprKind::Const(Const::Int(value)) => Some(value),
        ExprKind::Const(Const::Int32(value)) => Some(value.into()),
        _ => None,
    }
}

/// Whether a value of this type can contain itself.
pub(crate) fn is_cyclic(ty: &Type) -> bool {
    ty.reach().is_cyclic()
}

pub(crate) fn mentions(expr: &Expr, local: LocalId) -> bool {
    expr.contains(&|inner| as_local(inner) == Some(local))
}

pub(crate) fn stores_to(expr: &Expr, local: LocalId) -> bool {
    expr.contains(&|inner| {
        let mut found = false;
        each_stored(inner, &mut |stored| found |= stored == local);
        found
    })
}

/// The variables that this expression itself gives their first values.
pub(crate) fn each_declared(expr: &Expr, visit: &mut dyn FnMut(LocalId)) {
    match &expr.kind {
        ExprKind::Let { pattern, .. } | ExprKind::For { pattern, .. } => pattern.each_local(visit),
        ExprKind::Match { arms, .. } => arms.iter().for_each(|arm| arm.pattern.each_local(visit)),
        ExprKind::Try { error, .. } => error.iter().copied().for_each(visit),
        _ => {}
    }
}

/// The variables that this expression itself declares or stores to.
pub(crate) fn each_stored(expr: &Expr, visit: &mut dyn FnMut(LocalId)) {
    match expr.target() {
        Some(place) => place.each_local(visit),
        None => each_declared(expr, visit),
    }
}

/// The variables that some code reads or stores to, and does not declare.
pub(crate) fn outer_variables(code: &Expr) -> HashSet<LocalId> {
    let (mut mentioned, mut declared) = (HashSet::new(), HashSet::new());
    code.walk(&mut |expr| {
        mentioned.extend(as_local(expr));
        each_stored(expr, &mut |local| _ = mentioned.insert(local));
        each_declared(expr, &mut |local| _ = declared.insert(local));
    });
    &mentioned - &declared
}

pub(crate) fn as_local(expr: &Expr) -> Option<LocalId> {
    match expr.kind {
        ExprKind::Local(local) => Some(local),
        _ => None,
    }
}

pub(crate) fn yields(expr: &Expr) -> bool {
    expr.contains(&|inner| matches!(inner.kind, ExprKind::Yield(_)))
}

/// A block's lines; any other expression is its own only line.
pub(crate) fn lines(expr: &Expr) -> &[Expr] {
    match &expr.kind {
        ExprKind::Block(lines) => lines,
        _ => std::slice::from_ref(expr),
    }
}

/// The number of nodes.
pub(crate) fn weight(expr: &Expr) -> usize {
    let mut count = 0;
    expr.walk(&mut |_| count += 1);
    count
}

/// Whether a literal's element is data that Rust can keep in a constant table.
pub(crate) fn is_data(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Const(_) => true,
        ExprKind::String(_) => literal_text(expr).is_some(),
        ExprKind::Tuple(parts) => parts.iter().all(is_data),
        _ => false,
    }
}

/// The function that a call or a binding names directly.
pub(crate) fn known_callee(callee: &Expr) -> Option<Callee> {
    match callee.kind {
        ExprKind::Function(known) => Some(known),
        _ => None,
    }
}

pub(crate) fn is_true(condition: &Expr) -> bool {
    matches!(condition.kind, ExprKind::Const(Const::Bool(true)))
}

/// A string literal that Rust can write as a `&str`.
pub(crate) fn literal_text(expr: &Expr) -> Option<&str> {
    if let ExprKind::String(bytes) = &expr.kind { std::str::from_utf8(bytes).ok() } else { None }
}

/// The text in `toChars("text")`.
pub(crate) fn literal_chars(expr: &Expr) -> Option<&str> {
    let ExprKind::Call { arguments, callee } = &expr.kind else { return None };
    arguments.first().filter(|_| known_callee(callee) == Some(Callee::Builtin(Builtin::ToChars))).and_then(literal_text)
}

/// Whether Rust can go over this list without asking for memory.
pub(crate) fn is_array(list: &Expr) -> bool {
    let is_short = |items: &[Expr]| (1..=LONG_LITERAL).contains(&items.len());
    literal_chars(list).is_some()
        || matches!(&list.kind, ExprKind::List(items) if is_short(items) && items[0].ty.is_scalar())
}

/// Whether each value that this may give is such a literal.
pub(crate) fn is_literal_text(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::If { arms, otherwise } => {
            is_literal_text(otherwise) && arms.iter().all(|arm| is_literal_text(&arm.body))
        }
        ExprKind::Match { arms, .. } => arms.iter().all(|arm| is_literal_text(&arm.body)),
        _ => literal_text(expr).is_some(),
    }
}

/// A function value's callee, and the arguments that are bound to it. A known callee's result may be dropped.
pub(crate) fn binding(expr: &Expr) -> (&Expr, &[Expr]) {
    match &expr.kind {
        ExprKind::Convert(function) if known_callee(binding(function).0).is_some() => binding(function),
        ExprKind::Bind { arguments, callee } => (callee, arguments),
        _ => (expr, &[]),
    }
}

/// In normal form, a part that may contain itself is a join of its own, whose span is where the part was written.
pub(crate) fn may_fail_to_print(parts: &[Expr]) -> Option<&Expr> {
    if let [only] = parts { is_cyclic(&only.ty).then_some(only) } else { None }
}
