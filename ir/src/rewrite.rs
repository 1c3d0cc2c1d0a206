//! Changes to a finished tree, so that it fits another place: new spans, and new numbers for its variables.

use crate::reduce::each_place;
use crate::{Expr, ExprKind, LocalId, Pattern, Place, Span, meter};

/// Moves code from another text to one place in the program's.
pub fn relocate(expr: &mut Expr, span: Span) {
    each_node(expr, &mut |node| {
        node.span = span;
        if let ExprKind::Arith { rest, .. } = &mut node.kind {
            rest.iter_mut().for_each(|operation| operation.span = span);
        }
        each_place(node, &mut |place| {
            if let Place::Element { span: reported_at, .. } = place {
                *reported_at = span;
            }
        });
    });
}

/// `number` gives the new number of each variable.
pub fn renumber_locals(expr: &mut Expr, number: &dyn Fn(LocalId) -> LocalId) {
    each_node(expr, &mut |node| {
        match &mut node.kind {
            ExprKind::Local(local) | ExprKind::Try { error: Some(local), .. } => *local = number(*local),
            ExprKind::Match { arms, .. } => arms.iter_mut().for_each(|arm| renumber_pattern(&mut arm.pattern, number)),
            _ => {}
        }
        each_place(node, &mut |place| {
            if let Place::Local(local) = place {
                *local = number(*local);
            }
        });
    });
}

fn renumber_pattern(pattern: &mut Pattern, number: &dyn Fn(LocalId) -> LocalId) {
    match pattern {
        Pattern::Bind(local) => *local = number(*local),
        Pattern::Parts(parts) | Pattern::Variant(_, parts) | Pattern::Or(parts) => {
            parts.iter_mut().for_each(|part| renumber_pattern(part, number));
        }
        Pattern::Typed(_, inner) => renumber_pattern(inner, number),
        Pattern::Ignore | Pattern::Const(_) | Pattern::String(_) | Pattern::Range(..) => {}
    }
}

/// Calls `visit` on this expression and then on everything inside it.
pub fn each_node(expr: &mut Expr, visit: &mut dyn FnMut(&mut Expr)) {
    meter::charge(1);
    visit(expr);
    expr.each_operand_mut(&mut |operand| each_node(operand, visit));
}
