//! Finds a recursive function's base case. In a tree of calls half are leaves, which can then skip the call.

use porkchop_ir::{Expr, ExprKind, Function};

use super::calls::called_function;
use super::{CallGraph, Form, Plan};
use crate::purity::{Impact, impact, lines, weight};

/// The base case is copied into every recursive call.
const HEAVIEST: usize = 24;

/// The condition that a function tests first, and the value that it then gives at once.
pub(crate) fn base_case<'a>(
    id: porkchop_ir::FunctionId,
    function: &'a Function,
    plan: &Plan,
    calls: &CallGraph,
) -> Option<(&'a Expr, Option<&'a Expr>)> {
    let code = function.code().filter(|_| plan.form == Form::Plain && !plan.takes_position)?;
    let mut recursive_calls = 0;
    code.walk(&mut |it| {
        recursive_calls += usize::from(called_function(it).is_some_and(|to| calls.can_reach_each_other(id, to)))
    });
    let [first, rest @ ..] = lines(code) else { return None };
    let ExprKind::If { arms, .. } = &first.kind else { return None };
    let (condition, body) = (&arms[0].condition, &arms[0].body);
    let result = match lines(body) {
        [Expr { kind: ExprKind::Return(value), .. }] => Some(&**value),
        [] if rest.is_empty() => None,
        [value] if rest.is_empty() && body.ty == function.result => Some(value),
        _ => return None,
    };
    // The condition runs a second time if it does not hold.
    let is_light = |part: &Expr| impact(part) < Impact::Acts && weight(part) <= HEAVIEST && !part.contains(&is_costly);
    (recursive_calls >= 2 && is_light(condition) && result.is_none_or(is_light)).then_some((condition, result))
}

/// Whether a call costs about as much as the rest of the body, so that a second copy of the body pays.
pub(crate) fn is_tiny(function: &Function) -> bool {
    let is_heavy =
        |expr: &Expr| matches!(expr.kind, ExprKind::While { .. } | ExprKind::For { .. } | ExprKind::Join(..));
    function.code().is_some_and(|code| weight(code) <= 2 * HEAVIEST && !code.contains(&is_heavy))
}

fn is_costly(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Compare(_, operand, _) => !operand.ty.is_scalar(),
        ExprKind::Index { container, .. } => !matches!(container.ty, porkchop_ir::Type::List(_)),
        kind => {
            matches!(kind, ExprKind::Contains { .. } | ExprKind::Hash(_) | ExprKind::Join(..) | ExprKind::Call { .. })
        }
    }
}
