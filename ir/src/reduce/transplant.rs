//! Changes the numbers and the spans in a copy of some code, so that it fits into another function.

use crate::{Expr, ExprKind, Pattern, Place, Span};

/// What is added to the number of each variable and each loop.
#[derive(Clone, Copy)]
pub(super) struct Shift {
    pub(super) locals: u32,
    pub(super) loops: u32,
}

pub(super) fn transplant(expr: &mut Expr, shift: Shift) {
    super::each_place(expr, &mut |place| {
        if let Place::Local(local) = place {
            local.0 += shift.locals;
        }
    });
    match &mut expr.kind {
        ExprKind::Local(local) | ExprKind::Try { error: Some(local), .. } => local.0 += shift.locals,
        ExprKind::While { id, .. } | ExprKind::For { id, .. } | ExprKind::Break(id) | ExprKind::Continue(id) => {
            id.0 += shift.loops;
        }
        ExprKind::Match { arms, .. } => arms.iter_mut().for_each(|arm| shift_pattern(&mut arm.pattern, shift)),
        _ => {}
    }
    expr.each_operand_mut(&mut |operand| transplant(operand, shift));
}

fn shift_pattern(pattern: &mut Pattern, shift: Shift) {
    match pattern {
        Pattern::Bind(local) => local.0 += shift.locals,
        Pattern::Parts(parts) | Pattern::Variant(_, parts) | Pattern::Or(parts) => {
            parts.iter_mut().for_each(|part| shift_pattern(part, shift));
        }
        Pattern::Typed(_, inner) => shift_pattern(inner, shift),
        Pattern::Ignore | Pattern::Const(_) | Pattern::String(_) | Pattern::Range(..) => {}
    }
}

pub(super) fn each_span_mut(expr: &mut Expr, change: &mut dyn FnMut(&mut Span)) {
    change(&mut expr.span);
    super::each_place(expr, &mut |place| {
        if let Place::Element { span, .. } = place {
            change(span);
        }
    });
    if let ExprKind::Arith { rest, .. } = &mut expr.kind {
        rest.iter_mut().for_each(|operation| change(&mut operation.span));
    }
    expr.each_operand_mut(&mut |operand| each_span_mut(operand, change));
}
