//! Decides when an expression may run again, or earlier, without a visible difference.

use porkchop_ir::{ArithOp, Expr, ExprKind, LocalId, Place};

/// Whether running `operand` before `between` and again after it gives the same value, with no other effect.
pub(super) fn is_repeatable(operand: &Expr, between: Option<&Expr>) -> bool {
    use ExprKind::*;
    let mut is_pure = true;
    let mut reads_containers = false;
    operand.walk(&mut |part| match part.kind {
        Const(_) | String(_) | Local(_) | Tuple(_) | Field(..) | Unary(..) | Arith { .. } | Cast(_) | FromAny(_) => {}
        Index { .. } | Size(_) | Current(_) | Hash(_) | Compare(..) | Contains { .. } => reads_containers = true,
        _ => is_pure = false,
    });
    is_pure
        && between.is_none_or(|between| {
            !(assigns_variable_of(between, operand) || reads_containers && between.contains(&may_change_containers))
        })
}

/// Whether `callee` may run before `arguments`, which the language runs first.
pub(super) fn may_precede(callee: &Expr, arguments: &[Expr]) -> bool {
    let is_active = |part: &Expr| match &part.kind {
        ExprKind::Const(_) | ExprKind::String(_) | ExprKind::Local(_) | ExprKind::Function(_) => false,
        ExprKind::Bind { .. } | ExprKind::Field(..) | ExprKind::Unary(..) => false,
        ExprKind::Arith { rest, .. } => rest.iter().any(|step| matches!(step.op, ArithOp::Divide | ArithOp::Remainder)),
        _ => true,
    };
    !callee.contains(&is_active) && !arguments.iter().any(|argument| assigns_variable_of(argument, callee))
}

fn assigns_variable_of(writer: &Expr, reader: &Expr) -> bool {
    let mut read: Vec<LocalId> = Vec::new();
    reader.walk(&mut |part| {
        if let ExprKind::Local(local) = part.kind {
            read.push(local);
        }
    });
    read.sort_unstable();
    !read.is_empty()
        && writer.contains(&|part| {
            let mut found = false;
            if let Some(place) = part.target() {
                place.each_local(&mut |local| found |= read.binary_search(&local).is_ok());
            }
            found
        })
}

fn may_change_containers(expr: &Expr) -> bool {
    use ExprKind::*;
    matches!(expr.kind, Call { .. } | Insert { .. } | Remove { .. } | Advance(_) | For { .. } | Yield(_))
        || expr.target().is_some_and(has_element)
}

fn has_element(place: &Place) -> bool {
    match place {
        Place::Local(_) | Place::Ignore => false,
        Place::Element { .. } | Place::Global(_) | Place::Referent(_) | Place::Field { .. } => true,
        Place::Tuple(parts) => parts.iter().any(has_element),
    }
}
