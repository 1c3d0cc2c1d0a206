//! Tells what each read of a variable is for.

use porkchop_ir::{Builtin, Callee, Expr, ExprKind, Function, FunctionId, LocalId, Place};

use super::calls::defined_callee;
use crate::purity::as_local;

#[derive(Clone, Copy)]
pub(super) enum Role<'a> {
    /// Its size, an element or a membership is read.
    Inspected,
    /// An element is stored.
    Overwritten,
    /// An element is added or taken out.
    Resized,
    /// A `for` with this body goes over it.
    Iterated(&'a Expr),
    /// `>>` or `*`.
    Stepped,
    Called,
    Argument(FunctionId, usize),
    /// Looked at in some other way that needs no copy.
    Borrowed,
    /// Stored, given as a result, or grown.
    Consumed,
}

/// Calls `visit` with each variable that is read, the read, and its role.
pub(super) fn each_use<'a>(function: &'a Function, visit: &mut dyn FnMut(LocalId, &'a Expr, Role<'a>)) {
    if let Some(code) = function.code() {
        as_local(code).into_iter().for_each(|local| visit(local, code, Role::Consumed));
        each_use_in(code, visit);
    }
}

pub(super) fn each_use_in<'a>(expr: &'a Expr, visit: &mut dyn FnMut(LocalId, &'a Expr, Role<'a>)) {
    expr.walk(&mut |parent| {
        let mut position = 0;
        parent.each_operand(&mut |operand| {
            as_local(operand).into_iter().for_each(|local| visit(local, operand, role(parent, position)));
            position += 1;
        });
    });
}

/// `position` counts the parent's operands in the order in which they run.
fn role(parent: &Expr, position: usize) -> Role<'_> {
    use ExprKind::*;
    match (&parent.kind, position) {
        (Size(_) | Index { .. }, 0) | (Contains { .. }, 1) => Role::Inspected,
        (Assign { place: Place::Element { .. }, .. }, 1) | (Update { .. }, 0) => Role::Overwritten,
        (Insert { .. } | Remove { .. }, 0) => Role::Resized,
        (For { body, .. }, 0) => Role::Iterated(body),
        (Advance(_) | Current(_), _) => Role::Stepped,
        (Call { arguments, .. }, _) if position == arguments.len() => Role::Called,
        (Call { callee, .. }, _) => match defined_callee(callee) {
            Some(function) => Role::Argument(function, position),
            None if matches!(callee.kind, Function(Callee::Builtin(Builtin::FromBytes | Builtin::FromChars))) => {
                Role::Inspected
            }
            None if matches!(callee.kind, Function(_)) => Role::Borrowed,
            None => Role::Consumed,
        },
        (Join(..), 0) => Role::Consumed,
        (Let { pattern: Place::Tuple(_), .. } | Match { .. }, 0) | (Assign { place: Place::Field { .. }, .. }, 1) => {
            Role::Borrowed
        }
        (
            Index { .. }
            | Contains { .. }
            | Update { .. }
            | Remove { .. }
            | Join(..)
            | Compare(..)
            | FromAny(_)
            | Is(..)
            | Field(..)
            | IsVariant(..)
            | Payload { .. }
            | Hash(_)
            | Primitive(..)
            | Iterate(_),
            _,
        ) => Role::Borrowed,
        _ => Role::Consumed,
    }
}
