//! Makes code count its steps, for a back end that does not, where a caller with limits can get hold of it.

use super::{any_expr, prepend, rewrite};
use crate::build::{block, primitive, take};
use crate::{Builtin, Callee, ExprKind, Primitive, Program};

/// Whether the program's functions or generators can end up in an `any`, which other code may then run. They can be
/// put in one, or be given to a function or a container that came out of one.
pub fn code_may_escape(program: &Program) -> bool {
    any_expr(program, &|expr| match &expr.kind {
        ExprKind::ToAny(operand) => operand.ty.has_code(),
        ExprKind::FromAny(_) => expr.ty.has_code(),
        ExprKind::Function(callee) => *callee == Callee::Builtin(Builtin::Eval),
        _ => false,
    })
}

/// Counts a step at the start of each function, and of each turn of a loop.
pub fn count_steps(program: &mut Program) {
    for function in &mut program.functions {
        rewrite(function, &mut |expr, _| {
            if let ExprKind::While { body, .. } | ExprKind::For { body, .. } = &mut expr.kind {
                **body = block(vec![primitive(Primitive::CountStep, [], expr.span), take(body)], expr.span);
            }
        });
        prepend(function, vec![primitive(Primitive::CountStep, [], function.span)]);
    }
}
