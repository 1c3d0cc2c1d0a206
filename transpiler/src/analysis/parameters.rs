//! Chooses how each argument is passed: by value, by reference, or as whatever function the caller has.

use porkchop_ir::{Body, LocalId, Program, Type};

use super::uses::{Role, each_use};
use super::{Form, Holding, Plan, Setting};
use crate::Pass;

pub(super) fn choose(program: &Program, plans: &mut [Plan], setting: &Setting) {
    // Parameters that are only passed on to others, which stop being callable if those do.
    let mut passed_on = Vec::new();
    for (id, function) in program.function_ids().zip(&program.functions) {
        if matches!(function.body, Body::External) || setting.exposed.contains(&id) {
            continue;
        }
        let plan = &mut plans[id.index()];
        let count = function.parameter_count;
        let (mut consumed, mut escapes) = (vec![false; count], vec![false; count]);
        each_use(function, &mut |local, read, role| match role {
            _ if local.index() >= count => {}
            Role::Called => {}
            Role::Argument(callee, position) if plan.form == Form::Plain => {
                passed_on.push(((id, local), (callee, LocalId(position as u32))));
            }
            _ => {
                escapes[local.index()] = true;
                consumed[local.index()] |= matches!(role, Role::Consumed) && plan.last_uses.contains(read);
            }
        });
        for (index, parameter) in function.parameters().iter().enumerate() {
            let variable = &mut plan.variables[index];
            let only_called = matches!(parameter.ty, Type::Function(_)) && !escapes[index];
            if variable.assigned || !matches!(plan.form, Form::Plain | Form::Fused) {
                continue;
            } else if only_called && setting.passes.has(Pass::Specialise) {
                variable.holding = Holding::Callable;
            } else if plan.form == Form::Plain && !is_bits(&parameter.ty) && !consumed[index] {
                variable.holding = if setting.passes.has(Pass::Borrow) { Holding::Borrowed } else { Holding::Owned };
            }
        }
    }
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for &((caller, local), (callee, parameter)) in &passed_on {
            let target = &plans[callee.index()];
            let takes_it =
                target.form == Form::Plain && target.variables[parameter.index()].holding == Holding::Callable;
            let holding = &mut plans[caller.index()].variables[local.index()].holding;
            if *holding == Holding::Callable && !takes_it {
                (*holding, changed) = (Holding::Borrowed, true);
            }
        }
    }
}

/// Whether the type is made of scalars alone, so that a copy is as cheap as a reference.
fn is_bits(ty: &Type) -> bool {
    !ty.contains(&|part| !part.is_scalar() && !matches!(part, Type::Tuple(_)))
}
