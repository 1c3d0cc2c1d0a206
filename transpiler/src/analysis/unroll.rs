//! Finds the loops that compute with floats over the indices of a short [array](super::arrays).
//!
//! With a copy of the body for each index, rustc keeps the elements in registers and works on two floats at once. By
//! itself it only copies a tiny body.

use porkchop_ir::{Expr, ExprKind, Function, LocalId, LoopId, Place};

use super::{Facts, Plan};
use crate::purity::{as_local, each_stored, outer_variables, weight};

/// `Array::unrolled` has this many copies.
const MOST_TURNS: usize = 8;
/// Of all the copies of a nest of loops, in nodes.
const HEAVIEST: usize = 6000;

pub(super) fn choose(function: &Function, plan: &mut Plan, facts: &Facts) {
    if plan.variables.iter().any(|variable| variable.array.is_some()) {
        let mut budget = 4 * HEAVIEST;
        function.code().into_iter().for_each(|code| visit(code, function, plan, facts, &mut budget));
    }
}

fn visit(expr: &Expr, function: &Function, plan: &mut Plan, facts: &Facts, budget: &mut usize) {
    let mut nest = Nest { function, plan, facts, counters: Vec::new(), loops: Vec::new() };
    let is_float_sum = |inner: &Expr| matches!(inner.kind, ExprKind::Arith { .. }) && inner.ty.is_float();
    if matches!(expr.kind, ExprKind::For { .. })
        && let Some(cost) = nest.cost(expr).filter(|&cost| cost <= HEAVIEST.min(*budget))
        && expr.contains(&is_float_sum)
    {
        let loops = nest.loops;
        *budget -= cost;
        return plan.unrolled.extend(loops);
    }
    expr.each_operand(&mut |operand| visit(operand, function, plan, facts, budget));
}

struct Nest<'a> {
    function: &'a Function,
    plan: &'a Plan,
    facts: &'a Facts,
    /// Of the loops around, each a constant in each copy.
    counters: Vec<LocalId>,
    loops: Vec<LoopId>,
}

impl Nest<'_> {
    /// The most nodes that there are once every loop in it is unrolled, if every one can be. A body becomes a closure,
    /// which cannot jump. One that makes text would gain nothing.
    fn cost(&mut self, expr: &Expr) -> Option<usize> {
        use ExprKind::*;
        match &expr.kind {
            For { id, iterable, pattern: Place::Local(counter), body } => {
                let turns = self.end(iterable).filter(|_| self.may_capture(body))?;
                self.loops.push(*id);
                self.counters.push(*counter);
                let cost = self.cost(body)?.checked_mul(turns);
                self.counters.pop();
                cost?.checked_add(weight(iterable))
            }
            For { .. } | While { .. } | Break(_) | Continue(_) | Return(_) | Try { .. } | Join(..) => None,
            _ => {
                let mut sum = Some(1_usize);
                expr.each_operand(&mut |operand| sum = sum.and_then(|sum| sum.checked_add(self.cost(operand)?)));
                sum
            }
        }
    }

    /// For a range from a constant to an array's size.
    fn end(&self, range: &Expr) -> Option<usize> {
        let ExprKind::Range { start, end, includes_end: false } = &range.kind else { return None };
        let ExprKind::Size(list) = &end.kind else { return None };
        let varies = |part: &Expr| match part.kind {
            ExprKind::Local(local) => !self.counters.contains(&local),
            _ => !matches!(part.kind, ExprKind::Const(_) | ExprKind::Arith { .. }),
        };
        self.plan.variables[as_local(list)?.index()]
            .array
            .filter(|&size| size <= MOST_TURNS && !start.contains(&varies))
    }

    /// A closure cannot move an outer variable out and store it anew.
    fn may_capture(&self, body: &Expr) -> bool {
        let (outer, mut may) = (outer_variables(body), true);
        body.walk(&mut |inner| {
            each_stored(inner, &mut |local| {
                let is_copy = self.facts.is_copy(&self.function.local(local).ty);
                may &= !self.plan.variables[local.index()].hoisted && (is_copy || !outer.contains(&local));
            });
        });
        may
    }
}
