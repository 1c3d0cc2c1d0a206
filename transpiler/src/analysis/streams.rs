//! Finds the generators and the iterators that need not be shared objects.

use porkchop_ir::{Body, Expr, ExprKind, Function, Place, Program, Type};

use super::calls::{CallGraph, called_function};
use super::uses::{Role, each_use};
use super::{Facts, Form, Holding, MOST_AWAITS, Plan, Setting, Variable, needs_tracing, yield_count};
use crate::Pass;
use crate::purity::{outer_variables, weight};

/// One Rust type holds no more state machines than this, which bounds rustc's work.
pub(crate) const MOST_MACHINES: usize = 12;
/// A fused generator is copied into every loop that drives it.
const HEAVIEST: usize = 600;

/// For each generator that is fused, how many state machines it holds.
pub(super) fn fused_generators(
    program: &Program,
    calls: &CallGraph,
    facts: &Facts,
    setting: &Setting,
) -> Vec<Option<usize>> {
    let mut machines = vec![None; program.functions.len()];
    if !setting.passes.has(Pass::Fuse) {
        return machines;
    }
    let driven = driven_in_place(program);
    for &id in calls.groups().iter().flatten() {
        let function = program.function(id);
        let Body::Generator(code) = &function.body else { continue };
        let mut count = 1;
        code.walk(&mut |expr| count += called_function(expr).and_then(|it| machines[it.index()]).unwrap_or(0));
        let is_small = count <= MOST_MACHINES && weight(code) <= HEAVIEST && yield_count(function) <= MOST_AWAITS;
        let is_known = !calls.is_used_as_value(id) && !calls.is_recursive(id) && !setting.exposed.contains(&id);
        if driven[id.index()] && is_small && is_known && !needs_tracing(function, facts) {
            machines[id.index()] = Some(count);
        }
    }
    machines
}

/// The functions whose result some loop, variable or generator takes directly.
fn driven_in_place(program: &Program) -> Vec<bool> {
    let mut driven = vec![false; program.functions.len()];
    let mut note = |source: &Expr| called_function(source).into_iter().for_each(|it| driven[it.index()] = true);
    let is_generator = |id| matches!(program.function(id).body, Body::Generator(_));
    for code in program.functions.iter().filter_map(|function| function.code()) {
        code.walk(&mut |expr| match &expr.kind {
            ExprKind::For { iterable: source, .. } | ExprKind::Let { value: source, .. } => note(source),
            ExprKind::Call { arguments, .. } if called_function(expr).is_some_and(is_generator) => {
                arguments.iter().for_each(&mut note);
            }
            _ => {}
        });
    }
    driven
}

/// Marks the parameters and variables that hold streams.
pub(super) fn choose(program: &Program, plans: &mut [Plan]) {
    for (function, plan) in program.functions.iter().zip(plans.iter_mut()).filter(|(_, plan)| plan.form == Form::Fused)
    {
        let outlive_errors = outliving_errors(function);
        for (index, (parameter, variable)) in function.parameters().iter().zip(&mut plan.variables).enumerate() {
            if matches!(parameter.ty, Type::Iterator(_)) && !variable.assigned && !outlive_errors[index] {
                variable.holding = Holding::Stream;
            }
        }
        each_use(function, &mut |local, _, role| {
            if !matches!(role, Role::Iterated(_) | Role::Stepped) {
                plan.variables[local.index()].holding = Holding::Owned;
            }
        });
    }
    for (index, function) in program.functions.iter().enumerate() {
        let (plan, Some(code)) = (&plans[index], function.code()) else { continue };
        if plan.form == Form::TracedMachine || plan.is_long {
            continue;
        }
        // Outside a state machine's reach, a `let` whose scope covers all uses tells rustc the stream's type.
        let (lexical, outlive_errors) = (super::scopes::variables(function, false), outliving_errors(function));
        let mut is_stream = vec![false; function.locals.len()];
        code.walk(&mut |expr| {
            if let ExprKind::Let { value, pattern: Place::Local(local) } = &expr.kind {
                let is_fused = called_function(value).is_some_and(|it| plans[it.index()].form == Form::Fused);
                let Variable { assigned, hoisted, .. } = lexical[local.index()];
                is_stream[local.index()] = is_fused && !assigned && !hoisted && !outlive_errors[local.index()];
            }
        });
        each_use(function, &mut |local, read, role| {
            is_stream[local.index()] &= match role {
                Role::Iterated(_) | Role::Stepped => true,
                Role::Argument(callee, position) => {
                    plans[callee.index()].variables[position].holding == Holding::Stream
                        && plan.last_uses.contains(read)
                }
                _ => false,
            };
        });
        for (variable, _) in plans[index].variables.iter_mut().zip(is_stream).filter(|(_, is_stream)| *is_stream) {
            variable.holding = Holding::Stream;
        }
    }
}

/// The variables that a `try` uses and does not declare. Only a shared iterator notes that an error has finished it.
fn outliving_errors(function: &Function) -> Vec<bool> {
    let mut outlives = vec![false; function.locals.len()];
    let mut note = |expr: &Expr| {
        if let ExprKind::Try { body, .. } = &expr.kind {
            outer_variables(body).into_iter().for_each(|local| outlives[local.index()] = true);
        }
    };
    function.code().into_iter().for_each(|code| code.walk(&mut note));
    outlives
}
