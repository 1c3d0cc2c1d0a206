//! Finds the functions of the library that can fail, which are told where they were called.

use porkchop_ir::{Callee, Expr, ExprKind, Place, Program, Type};

use super::{CallGraph, Plan};
use crate::purity::{Impact, known_callee, own_impact};

pub(super) fn choose(program: &Program, plans: &mut [Plan], calls: &CallGraph) {
    for &id in calls.groups().iter().flatten() {
        let function = program.function(id);
        let can_fail = |code: &Expr| calls.is_recursive(id) || code.contains(&|expr| needs_position(expr, plans));
        plans[id.index()].takes_position = function.blames_caller() && function.code().is_some_and(can_fail);
    }
}

fn needs_position(expr: &Expr, plans: &[Plan]) -> bool {
    match &expr.kind {
        ExprKind::Call { callee, .. } => match known_callee(callee) {
            Some(Callee::Defined(id)) => plans[id.index()].takes_position,
            _ => true,
        },
        ExprKind::Primitive(primitive, _) => primitive.effect().takes_position(),
        ExprKind::Advance(_) => true,
        ExprKind::For { iterable, .. } => matches!(iterable.ty, Type::Iterator(_)),
        _ => matches!(expr.target(), Some(Place::Element { .. })) || own_impact(expr) == Impact::Fails,
    }
}
