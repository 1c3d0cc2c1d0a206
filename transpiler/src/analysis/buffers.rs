//! Finds the list variables that are the only reference to their list until their last use.

use porkchop_ir::{Expr, ExprKind, Function, LocalId, Place, Type};

use super::uses::{Role, each_use, each_use_in};
use super::{Holding, Inline, Plan};
use crate::purity::{each_stored, is_cyclic, stores_to, yields};

pub(super) fn choose(function: &Function, plan: &mut Plan, inline: &Inline) {
    let Some(code) = function.code().filter(|_| !plan.is_long) else { return };
    let is_candidate = |(index, local): (usize, &porkchop_ir::Local)| {
        let variable = plan.variables[index];
        // A buffer cannot lend an element to a variable.
        let is_list = matches!(local.ty, Type::List(_)) && variable.array.is_none() && !inline.lies_in(&local.ty);
        is_list && index >= function.parameter_count && !variable.hoisted
    };
    let mut is_buffer: Vec<bool> = function.locals.iter().enumerate().map(is_candidate).collect();
    code.walk(&mut |expr| match &expr.kind {
        ExprKind::Let { value, pattern: Place::Local(local) }
        | ExprKind::Assign { value, place: Place::Local(local) } => {
            is_buffer[local.index()] &= matches!(value.kind, ExprKind::List(_));
        }
        _ => each_stored(expr, &mut |local| is_buffer[local.index()] = false),
    });
    let mut is_worked_on = vec![false; is_buffer.len()];
    each_use(function, &mut |local, read, role| {
        let stays_alone = match role {
            _ if !is_buffer[local.index()] => return,
            Role::Inspected | Role::Overwritten | Role::Resized => true,
            // While it is suspended in a loop, the collector must be able to see what a generator holds.
            Role::Iterated(body) => {
                !changes(body, local) && !(yields(body) && (plan.form.is_machine() || is_cyclic(&read.ty)))
            }
            _ => return is_buffer[local.index()] = plan.last_uses.contains(read),
        };
        (is_buffer[local.index()], is_worked_on[local.index()]) = (stays_alone, true);
    });
    for (index, variable) in plan.variables.iter_mut().enumerate() {
        if is_buffer[index] && is_worked_on[index] {
            variable.holding = Holding::Buffer;
        }
    }
}

/// Whether a loop's body does more than read the list that the loop borrows.
fn changes(body: &Expr, list: LocalId) -> bool {
    let mut changes = stores_to(body, list);
    each_use_in(body, &mut |local, _, role| {
        changes |= local == list && !matches!(role, Role::Inspected | Role::Iterated(_));
    });
    changes
}
