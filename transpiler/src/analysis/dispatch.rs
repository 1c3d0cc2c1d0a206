//! Finds the function types that only a few functions' values have. A call to such a value tests for each in turn:
//! processors predict those branches better than an indirect call, and rustc can inline what they lead to.

use std::collections::HashMap;

use porkchop_ir::{Expr, ExprKind, FunctionId, Program, Type};

use super::calls::{CallGraph, defined_callee};
use super::{Holding, Plan};
use crate::purity::{binding, known_callee};

/// Beyond this, the tests cost more than the indirect call.
const MOST_TARGETS: usize = 6;
/// Every call site gets a copy of the tests.
const MOST_SITES: usize = 64;

pub(crate) struct Dispatch {
    pub(crate) ty: Type,
    pub(crate) targets: Vec<Target>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Target {
    pub(crate) function: FunctionId,
    /// How many arguments are bound.
    pub(crate) bound: usize,
}

pub(super) fn choose(program: &Program, plans: &[Plan], calls: &CallGraph) -> Vec<Dispatch> {
    let mut survey =
        Survey { plans, calls, specialises: false, found: Vec::new(), index_of: HashMap::new(), sites: HashMap::new() };
    for (function, plan) in program.functions.iter().zip(plans) {
        survey.specialises = plan.may_specialise(function);
        function.code().into_iter().for_each(|code| survey.note(code));
    }
    let is_worthwhile = |dispatch: &Dispatch| {
        dispatch.targets.len() <= MOST_TARGETS
            && survey.sites.get(&dispatch.ty).is_some_and(|&sites| sites <= MOST_SITES)
    };
    survey.found.into_iter().filter(is_worthwhile).collect()
}

struct Survey<'a> {
    plans: &'a [Plan],
    calls: &'a CallGraph,
    /// Whether the function at hand passes known functions without making objects of them.
    specialises: bool,
    found: Vec<Dispatch>,
    index_of: HashMap<&'a Type, usize>,
    sites: HashMap<&'a Type, usize>,
}

impl<'a> Survey<'a> {
    fn note(&mut self, expr: &'a Expr) {
        match &expr.kind {
            ExprKind::Call { arguments, callee } if known_callee(callee).is_some() => {
                for (index, argument) in arguments.iter().enumerate() {
                    let is_specialised = defined_callee(callee)
                        .is_some_and(|it| self.plans[it.index()].variables[index].holding == Holding::Callable);
                    if self.specialises && is_specialised && self.calls.is_plainly_known(argument) {
                        binding(argument).1.iter().for_each(|bound| self.note(bound));
                    } else {
                        self.note(argument);
                    }
                }
            }
            ExprKind::Function(_) | ExprKind::Bind { .. } | ExprKind::Convert(_)
                if known_callee(binding(expr).0).is_some() =>
            {
                let (callee, bound) = binding(expr);
                if let Some(function) = defined_callee(callee) {
                    self.add(&expr.ty, Target { function, bound: bound.len() });
                }
                bound.iter().for_each(|bound| self.note(bound));
            }
            kind => {
                if let ExprKind::Call { callee, .. } = kind {
                    *self.sites.entry(&callee.ty).or_default() += 1;
                }
                expr.each_operand(&mut |operand| self.note(operand));
            }
        }
    }

    fn add(&mut self, ty: &'a Type, target: Target) {
        let index = *self.index_of.entry(ty).or_insert_with(|| {
            self.found.push(Dispatch { ty: ty.clone(), targets: Vec::new() });
            self.found.len() - 1
        });
        let targets = &mut self.found[index].targets;
        if targets.len() <= MOST_TARGETS && !targets.contains(&target) {
            targets.push(target);
        }
    }
}
