//! Walks a syntax tree.

use porkchop_syntax::ast::{Body, Expr, ExprKind, TemplatePart};

/// Leaves out the expressions inside types, which never run.
pub(crate) fn each_child<'a>(expr: &'a Expr, visit: &mut dyn FnMut(&'a Expr)) {
    use ExprKind::*;
    match &expr.kind {
        Scalar(_) | String(_) | Name | Unit | Break | Continue | YieldBreak | Type(_) | Import { .. } => {}
        Range { start, end, .. } => start.as_deref().into_iter().chain(end.as_deref()).for_each(visit),
        Labelled { value: only, .. }
        | IsPattern { operand: only, .. }
        | Const { value: only, .. }
        | Test { body: only, .. } => visit(only),
        Match { subject, arms, .. } => [&**subject]
            .into_iter()
            .chain(arms.iter().flat_map(|arm| arm.guard.iter().chain([&arm.body])))
            .for_each(visit),
        Error(parts) | Tuple(parts) | List(parts) | Set(parts) | Block(parts) | File(parts) => {
            parts.iter().for_each(visit)
        }
        Dict(entries) => entries.iter().flat_map(|(key, value)| [key, value]).for_each(visit),
        Template { parts, .. } => {
            for part in parts {
                if let TemplatePart::Value(value) = part {
                    visit(value);
                }
            }
        }
        Group(only) | Return(only) | YieldReturn(only) | Dot { receiver: only, .. } | Let { value: only, .. } => {
            visit(only)
        }
        Prefix { operand, .. } | Postfix { operand, .. } | As { operand, .. } | Is { operand, .. } => visit(operand),
        Chain { first, links } => [&**first].into_iter().chain(links.iter().map(|link| &link.operand)).for_each(visit),
        Call { callee, arguments } | Bind { callee, arguments } => {
            [&**callee].into_iter().chain(&arguments.items).for_each(visit);
        }
        Assign { place: first, value: second, .. }
        | Index { container: first, index: second, .. }
        | Try { body: first, handler: second, .. }
        | While { condition: first, body: second }
        | For { iterable: first, body: second, .. } => [&**first, second].into_iter().for_each(visit),
        If { arms, otherwise } => {
            arms.iter().flat_map(|arm| [&arm.condition, &arm.body]).chain(otherwise.as_deref()).for_each(visit);
        }
        Function(function) => {
            if let Body::Plain(body) | Body::Generator(body) = &function.body {
                visit(body);
            }
        }
    }
}
