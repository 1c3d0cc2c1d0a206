//! Chooses how each argument is passed: by value, by reference, or as whatever function the caller has.

use std::collections::HashSet;

use porkchop_ir::{Body, Callee, Expr, ExprKind, Function, FunctionId, LocalId, Program, Type};

use super::calls::defined_callee;
use super::uses::{Role, each_use};
use super::{CallGraph, Facts, Form, Holding, Plan, Setting};
use crate::Pass;
use crate::normalise::prints;
use crate::purity::{as_local, is_literal_text, known_callee};

pub(super) fn choose(program: &Program, plans: &mut [Plan], calls: &CallGraph, facts: &Facts, setting: &Setting) {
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
            } else if plan.form == Form::Plain && !is_bits(&parameter.ty, facts) && !consumed[index] {
                variable.holding = if setting.passes.has(Pass::Borrow) { Holding::Borrowed } else { Holding::Owned };
            }
        }
    }
    for (id, index) in given_literals(program) {
        let holding = &mut plans[id.index()].variables[index].holding;
        let is_known = !calls.is_used_as_value(id) && !calls.is_recursive(id);
        if *holding == Holding::Borrowed && is_known && is_only_printed(program.function(id), index) {
            *holding = Holding::Text;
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

/// The parameters that some call gives a string literal.
fn given_literals(program: &Program) -> HashSet<(FunctionId, usize)> {
    let mut found = HashSet::new();
    for code in program.functions.iter().filter_map(Function::code) {
        code.walk(&mut |expr| {
            if let ExprKind::Call { arguments, callee } = &expr.kind
                && let Some(function) = defined_callee(callee)
            {
                found.extend(
                    (0..arguments.len()).filter(|&it| is_literal_text(&arguments[it])).map(|it| (function, it)),
                );
            }
        });
    }
    found
}

/// Whether a parameter is only ever printed or made part of another string.
pub(crate) fn is_only_printed(function: &Function, index: usize) -> bool {
    let needs_more = |parent: &Expr| {
        let only_prints = match &parent.kind {
            ExprKind::Call { callee, .. } => matches!(known_callee(callee), Some(Callee::Builtin(it)) if prints(it)),
            kind => matches!(kind, ExprKind::Join(..)),
        };
        let mut reads_it = false;
        parent.each_operand(&mut |operand| reads_it |= as_local(operand) == Some(LocalId(index as u32)));
        reads_it && !only_prints
    };
    matches!(&function.body, Body::Plain(code) if as_local(code).is_none() && !code.contains(&needs_more))
}

/// Whether the type is made of scalars alone, so that a copy is as cheap as a reference.
fn is_bits(ty: &Type, facts: &Facts) -> bool {
    match ty {
        Type::Tuple(parts) => parts.iter().all(|part| is_bits(part, facts)),
        Type::Named(named) => facts.layouts.is_small(named),
        _ => ty.is_scalar(),
    }
}
