//! Finds the lists that keep the size of their literal and are only ever lent, and the parameters that they are lent to.

use porkchop_ir::{Callee, Expr, ExprKind, Function, FunctionId, LocalId, Place, Program, Type};

use super::calls::defined_callee;
use super::uses::{Role, each_use};
use super::{CallGraph, Facts, Form, Holding, Inline, Plan};
use crate::normalise::LONG_LITERAL;
use crate::purity::{as_local, each_stored, known_callee};

/// It lies on the stack.
const MOST_WORDS: usize = 128;

/// What is known of the lists that a variable may hold.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Size {
    Unknown,
    Fixed(usize),
    Free,
}

impl Size {
    fn and(self, other: Self) -> Self {
        match (self, other) {
            (Self::Unknown, only) | (only, Self::Unknown) => only,
            _ if self == other => self,
            _ => Self::Free,
        }
    }
}

type Key = (FunctionId, LocalId);

pub(super) fn choose(program: &Program, plans: &mut [Plan], calls: &CallGraph, facts: &Facts, inline: &Inline) {
    let (mut sizes, mut passed) = (Vec::new(), Vec::new());
    for (id, function) in program.function_ids().zip(&program.functions) {
        let mut own = declared_sizes(id, function, &plans[id.index()], calls, (facts, inline));
        note_uses(id, function, facts, &mut own, &mut passed);
        sizes.push(own);
    }
    let mut partners: Vec<Vec<Vec<Key>>> = sizes.iter().map(|own| vec![Vec::new(); own.len()]).collect();
    let mut pending = Vec::new();
    for (argument, parameter @ (callee, index)) in passed {
        match argument {
            Some(argument @ (caller, local)) => {
                partners[caller.index()][local.index()].push(parameter);
                partners[callee.index()][index.index()].push(argument);
                pending.extend([argument, parameter]);
            }
            None => sizes[callee.index()][index.index()] = Size::Free,
        }
    }
    // An argument and its parameter have one Rust type. Each size can change twice, so this is linear.
    pending.sort_unstable();
    pending.dedup();
    while let Some((id, local)) = pending.pop() {
        let size = sizes[id.index()][local.index()];
        for &partner @ (other, variable) in &partners[id.index()][local.index()] {
            let known = &mut sizes[other.index()][variable.index()];
            if known.and(size) != *known {
                *known = known.and(size);
                pending.push(partner);
            }
        }
    }
    for (variable, size) in plans.iter_mut().flat_map(|plan| &mut plan.variables).zip(sizes.into_iter().flatten()) {
        variable.array = if let Size::Fixed(size) = size { Some(size) } else { None };
    }
}

/// Going by how each variable gets its value.
fn declared_sizes(
    id: FunctionId,
    function: &Function,
    plan: &Plan,
    calls: &CallGraph,
    (facts, inline): (&Facts, &Inline),
) -> Vec<Size> {
    let initial = |(index, local): (usize, &porkchop_ir::Local)| {
        let variable = plan.variables[index];
        let is_lent = variable.holding == Holding::Borrowed && !calls.is_used_as_value(id);
        let is_steady = plan.form == Form::Plain && !plan.is_long && !variable.hoisted && !variable.assigned;
        let may_be = matches!(local.ty, Type::List(_)) && is_steady && (is_lent || index >= function.parameter_count);
        if may_be { Size::Unknown } else { Size::Free }
    };
    let mut sizes: Vec<Size> = function.locals.iter().enumerate().map(initial).collect();
    // Larger frames would make a recursion less deep.
    let fits = |items: &[Expr]| {
        (1..=LONG_LITERAL).contains(&items.len())
            && items.len() * inline.words(&items[0].ty).unwrap_or_else(|| facts.words(&items[0].ty)) <= MOST_WORDS
            && !calls.is_recursive(id)
    };
    let mut note = |expr: &Expr| {
        if let ExprKind::Let { value, pattern: Place::Local(local) } = &expr.kind
            && let ExprKind::List(items) = &value.kind
            && fits(items)
        {
            sizes[local.index()] = sizes[local.index()].and(Size::Fixed(items.len()));
        } else {
            each_stored(expr, &mut |local| sizes[local.index()] = Size::Free);
        }
    };
    function.code().into_iter().for_each(|code| code.walk(&mut note));
    sizes
}

/// Adds each list that is passed to `passed`: its variable, if it is in one, and the parameter.
fn note_uses(
    id: FunctionId,
    function: &Function,
    facts: &Facts,
    sizes: &mut [Size],
    passed: &mut Vec<(Option<Key>, Key)>,
) {
    each_use(function, &mut |local, read, role| match role {
        Role::Inspected | Role::Iterated(_) | Role::Argument(..) => {}
        Role::Overwritten if read.ty.element().is_some_and(|element| facts.is_copy(&element)) => {}
        _ => sizes[local.index()] = Size::Free,
    });
    let mut note = |expr: &Expr| {
        let ExprKind::Call { arguments, callee } = &expr.kind else { return };
        for (index, list) in (0..).zip(arguments).filter(|(_, it)| matches!(it.ty, Type::List(_))) {
            if let Some(callee) = defined_callee(callee) {
                passed.push((as_local(list).map(|local| (id, local)), (callee, LocalId(index))));
            } else if let (Some(Callee::Builtin(_)), Some(local)) = (known_callee(callee), as_local(list)) {
                sizes[local.index()] = Size::Free;
            }
        }
    };
    function.code().into_iter().for_each(|code| code.walk(&mut note));
}
