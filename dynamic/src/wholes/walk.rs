//! Goes through one function with the ranges so far, and in the end rewrites it by them.

use std::collections::HashMap;
use std::mem;

use porkchop_ir::{
    Body, Callee, Const, Expr, ExprKind, Function, FunctionId, LocalId, LogicOp, Place, Type, UnaryOp, build, meter,
};

use super::arithmetic::{as_float, as_int};
use super::range::{Range, mirrored, opposite};
use super::{Ranges, Slot};

pub(super) struct Walk<'a> {
    ranges: &'a mut Ranges,
    function: FunctionId,
    pub(super) rewrites: bool,
    /// What is known at this point, beyond a variable's own range.
    facts: HashMap<LocalId, Range>,
    /// What `facts` held before each change, and whether that was an assignment.
    trail: Vec<(LocalId, Option<Range>, bool)>,
    /// In a formula, where all the variables have facts.
    is_formula: bool,
}

/// What follows if a condition is false, and if it is true.
type Outcomes = [Vec<(LocalId, Range)>; 2];

impl<'a> Walk<'a> {
    fn new(ranges: &'a mut Ranges, function: FunctionId, rewrites: bool) -> Self {
        Self { ranges, function, rewrites, facts: HashMap::new(), trail: Vec::new(), is_formula: false }
    }

    pub(super) fn function(ranges: &'a mut Ranges, id: FunctionId, function: &mut Function, rewrites: bool) {
        let Body::Plain(code) = &mut function.body else { return };
        Walk::new(ranges, id, rewrites).give(Slot::Result(id), code);
        if rewrites {
            function.result = ranges.held_as(&Slot::Result(id), &function.result);
            (0..)
                .zip(&mut function.locals)
                .for_each(|(it, local)| local.ty = ranges.held_as(&Slot::Local(id, LocalId(it)), &local.ty));
        }
    }

    fn give(&mut self, slot: Slot, value: &mut Expr) -> Range {
        let (is_float, range) = (value.ty == Type::Float, self.expr(value));
        if !self.rewrites && is_float {
            self.ranges.store(slot, range);
        } else if self.rewrites && self.ranges.is_int(&slot) {
            *value = as_int(build::take(value));
        }
        range
    }

    fn take(&mut self, slot: Slot, expr: &mut Expr) -> Range {
        if self.rewrites && self.ranges.is_int(&slot) {
            *expr = as_float(Expr { ty: Type::Int, ..build::take(expr) });
        }
        self.ranges.read(slot, self.function)
    }

    /// The range means nothing unless the expression is a float. One that never finishes has an empty range.
    pub(super) fn expr(&mut self, expr: &mut Expr) -> Range {
        meter::charge(1);
        self.ranges.fuel = self.ranges.fuel.saturating_sub(1);
        let (is_float, ends, function) = (expr.ty == Type::Float, expr.ty == Type::Never, self.function);
        let range = match &mut expr.kind {
            ExprKind::Const(Const::Float(value)) => Range::of(*value),
            &mut ExprKind::Local(local) if self.is_formula => {
                if self.rewrites {
                    *expr = as_float(Expr { ty: Type::Int, ..build::take(expr) });
                }
                self.facts[&local]
            }
            &mut ExprKind::Local(local) if is_float => {
                let own = self.take(Slot::Local(function, local), expr);
                self.facts.get(&local).copied().unwrap_or(own)
            }
            ExprKind::Let { value, pattern: Place::Local(local) }
            | ExprKind::Assign { value, place: Place::Local(local) } => {
                let range = self.give(Slot::Local(function, *local), value);
                self.trail.extend(is_float.then(|| (*local, self.facts.insert(*local, range), true)));
                expr.ty = value.ty.clone();
                Range::Any
            }
            ExprKind::Assign { value, place: Place::Field { record, index } } => {
                field_slot(&record.ty, 0, *index).into_iter().for_each(|slot| _ = self.give(slot, value));
                self.expr(record);
                expr.ty = value.ty.clone();
                Range::Any
            }
            ExprKind::Construct(variant, fields) => {
                for (index, value) in fields.iter_mut().enumerate() {
                    field_slot(&expr.ty, *variant, index).into_iter().for_each(|slot| _ = self.give(slot, value));
                }
                Range::Any
            }
            ExprKind::Field(record, index) if is_float => {
                self.expr(record);
                field_slot(&record.ty, 0, *index).map_or(Range::Any, |slot| self.take(slot, expr))
            }
            ExprKind::Payload { value, variant, index } if is_float => {
                self.expr(value);
                field_slot(&value.ty, *variant, *index).map_or(Range::Any, |slot| self.take(slot, expr))
            }
            ExprKind::Return(value) => self.give(Slot::Result(function), value),
            ExprKind::Call { .. } => self.call(expr),
            ExprKind::Cast(int) if matches!(int.kind, ExprKind::Size(_)) => {
                self.expr(int);
                Range::SIZE
            }
            ExprKind::Arith { .. } if is_float => self.chain(expr),
            ExprKind::Unary(..) if is_float => self.negation(expr),
            ExprKind::Primitive(..) => self.primitive(expr),
            ExprKind::Compare(..) | ExprKind::Logic(..) => {
                self.condition(expr);
                Range::Any
            }
            ExprKind::Block(lines) => lines.iter_mut().fold(Range::Any, |_, line| self.expr(line)),
            ExprKind::If { .. } => self.choice(expr),
            ExprKind::While { .. } | ExprKind::For { .. } | ExprKind::Match { .. } | ExprKind::Try { .. } => {
                self.unordered(expr)
            }
            _ => {
                expr.each_operand_mut(&mut |operand| _ = self.expr(operand));
                Range::Any
            }
        };
        if self.rewrites {
            crate::tidy::tidy(expr);
        }
        if ends { Range::Empty } else { range }
    }

    fn call(&mut self, call: &mut Expr) -> Range {
        let (span, ExprKind::Call { arguments, callee }) = (call.span, &mut call.kind) else { return Range::Any };
        let ExprKind::Function(Callee::Defined(id)) = callee.kind else {
            return arguments.iter_mut().fold(Range::Any, |all, argument| all.join(self.expr(argument)));
        };
        if let Some(mut code) = self.ranges.formulas.get(&id).and_then(Function::code).cloned() {
            let facts: HashMap<_, _> = (0..).map(LocalId).zip(arguments.iter_mut().map(|it| self.expr(it))).collect();
            let rewrites = self.rewrites && facts.values().all(|range| range.is_whole());
            let range = Walk { facts, is_formula: true, ..Walk::new(self.ranges, id, rewrites) }.expr(&mut code);
            if rewrites && range.is_whole() {
                *call = as_float(self.ranges.call_on_ints(id, code, mem::take(arguments), span));
            }
            return range;
        }
        (0..).zip(arguments).for_each(|(local, argument)| _ = self.give(Slot::Local(id, LocalId(local)), argument));
        if self.rewrites {
            callee.ty = Type::Function(self.ranges.signature(id, &call.ty).into());
        }
        if call.ty == Type::Float { self.take(Slot::Result(id), call) } else { Range::Any }
    }

    fn condition(&mut self, test: &mut Expr) -> Outcomes {
        let mark = self.trail.len();
        let mut outcomes = Outcomes::default();
        match &mut test.kind {
            ExprKind::Unary(UnaryOp::Not, inner) => {
                outcomes = self.condition(inner);
                outcomes.reverse();
            }
            ExprKind::Logic(op, operands) => {
                let goes_on = usize::from(*op == LogicOp::And);
                for operand in operands {
                    let facts = mem::take(&mut self.condition(operand)[goes_on]);
                    self.learn(&facts);
                    outcomes[goes_on].extend(facts);
                }
                self.undo(mark).into_iter().for_each(|local| self.forget(local));
            }
            ExprKind::Compare(op, left, right) => {
                let locals =
                    [&left, &right].map(|side| if let ExprKind::Local(it) = side.kind { Some(it) } else { None });
                let (is_float, ranges) = (left.ty == Type::Float, [self.expr(left), self.expr(right)]);
                for (outcome, op) in outcomes.iter_mut().zip([opposite(*op), *op]).filter(|_| is_float) {
                    outcome.extend(locals[0].map(|local| (local, ranges[0].given(op, ranges[1]))));
                    outcome.extend(locals[1].map(|local| (local, ranges[1].given(mirrored(op), ranges[0]))));
                }
                if self.rewrites && is_float && ranges.iter().all(|range| range.is_whole()) {
                    [left, right].into_iter().for_each(|side| **side = as_int(build::take(side)));
                }
            }
            _ => _ = self.expr(test),
        }
        for &(assigned, ..) in self.trail[mark..].iter().filter(|(.., is_assignment)| *is_assignment) {
            outcomes.iter_mut().for_each(|facts| facts.retain(|&(local, _)| local != assigned));
        }
        outcomes
    }

    fn choice(&mut self, expr: &mut Expr) -> Range {
        let ExprKind::If { arms, otherwise } = &mut expr.kind else { return Range::Any };
        let (start, mut range, mut assigned, mut all_end) = (self.trail.len(), Range::Empty, Vec::new(), true);
        for arm in arms {
            let [if_false, if_true] = self.condition(&mut arm.condition);
            let mark = self.trail.len();
            self.learn(&if_true);
            range = range.join(self.expr(&mut arm.body));
            assigned.append(&mut self.undo(mark));
            all_end &= arm.body.ty == Type::Never;
            self.learn(&if_false);
        }
        range = range.join(self.expr(otherwise));
        // If only the last way goes on, what it knows still holds.
        if !all_end {
            self.undo(start).into_iter().chain(assigned).for_each(|local| self.forget(local));
        }
        range
    }

    /// For a node whose operands may run in any order, and any number of times.
    fn unordered(&mut self, expr: &mut Expr) -> Range {
        let mut bound = Vec::new();
        match &expr.kind {
            ExprKind::Match { arms, .. } => {
                arms.iter().for_each(|arm| arm.pattern.each_local(&mut |it| bound.push(it)))
            }
            ExprKind::For { pattern, .. } => pattern.each_local(&mut |it| bound.push(it)),
            _ => {}
        }
        bound.into_iter().for_each(|local| self.ranges.store(Slot::Local(self.function, local), Range::Any));
        expr.walk(&mut |inner| {
            inner.target().into_iter().for_each(|place| place.each_local(&mut |it| self.forget(it)))
        });
        let mark = self.trail.len();
        if let ExprKind::While { condition, body, .. } = &mut expr.kind {
            let [_, if_true] = self.condition(condition);
            self.learn(&if_true);
            self.expr(body);
            self.undo(mark);
        } else {
            expr.each_operand_mut(&mut |operand| {
                self.expr(operand);
                self.undo(mark);
            });
        }
        Range::Any
    }

    fn learn(&mut self, facts: &[(LocalId, Range)]) {
        self.trail.extend(facts.iter().map(|&(local, range)| (local, self.facts.insert(local, range), false)));
    }

    fn forget(&mut self, local: LocalId) {
        self.trail.push((local, self.facts.remove(&local), true));
    }

    /// Gives the variables that have been assigned since the mark.
    fn undo(&mut self, mark: usize) -> Vec<LocalId> {
        let restore = |(local, old, is_assignment): (_, Option<_>, bool)| {
            _ = if let Some(old) = old { self.facts.insert(local, old) } else { self.facts.remove(&local) };
            is_assignment.then_some(local)
        };
        self.trail.drain(mark..).rev().filter_map(restore).collect()
    }
}

fn field_slot(holder: &Type, variant: usize, index: usize) -> Option<Slot> {
    if let Type::Named(named) = holder { Some(Slot::Field(named.clone(), variant, index)) } else { None }
}
