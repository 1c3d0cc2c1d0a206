//! Proves that a variable's `let` has run wherever it is read.
//!
//! It walks the checked tree, which has the order of evaluation and lacks the operands that are never evaluated.

use porkchop_ir::{Expr, ExprKind, LocalId, LogicOp, Place, Span, UnaryOp, meter};

use super::Checker;
use super::error::TypeError;

impl Checker<'_> {
    /// Checks the current function. If `wants_exit` is set, tells for each variable whether it is set at every exit.
    pub(super) fn check_flow(&mut self, code: Option<&mut Expr>, wants_exit: bool) -> Vec<bool> {
        let Some(code) = code.filter(|_| wants_exit || !self.frame.doubtful.is_empty()) else { return Vec::new() };
        let count = self.frame.locals.len();
        let mut flow = Flow {
            watched: vec![false; count],
            is_set: vec![false; count],
            trail: Vec::new(),
            set_at_first_return: None,
            unset_reads: Vec::new(),
        };
        self.frame.doubtful.iter().for_each(|local| flow.watched[local.index()] = true);
        flow.visit(code);
        for (local, span) in flow.unset_reads {
            self.report(span, TypeError::MayBeUnset { declared: self.frame.declarations[local.index()] });
        }
        match flow.set_at_first_return {
            Some(early) => early.into_iter().zip(flow.is_set).map(|(early, late)| early && late).collect(),
            None => flow.is_set,
        }
    }
}

struct Flow {
    watched: Vec<bool>,
    is_set: Vec<bool>,
    /// The variables that are set, in order, so that a branch can be undone.
    trail: Vec<LocalId>,
    set_at_first_return: Option<Vec<bool>>,
    unset_reads: Vec<(LocalId, Span)>,
}

/// The further variables that are set if a condition comes out one way.
struct Implied {
    outcome: bool,
    locals: Vec<LocalId>,
}

impl Flow {
    fn visit(&mut self, expr: &mut Expr) {
        meter::charge(1);
        match &mut expr.kind {
            ExprKind::Local(local) => self.read(*local, expr.span),
            ExprKind::Let { value, pattern } => {
                self.visit(value);
                pattern.each_local(&mut |local| self.set(local));
            }
            ExprKind::Assign { value, place } => {
                self.visit(value);
                place.each_operand_mut(&mut |operand| self.visit(operand));
                self.drop_dead_stores(place);
            }
            ExprKind::Update { place: Place::Local(local), value, .. } => {
                self.read(*local, expr.span);
                self.visit(value);
            }
            ExprKind::Step { place: Place::Local(local), .. } => self.read(*local, expr.span),
            ExprKind::Logic(..) => _ = self.condition(expr),
            ExprKind::If { arms, otherwise } => {
                let start = self.trail.len();
                for arm in arms {
                    let implied = self.condition(&mut arm.condition);
                    let before_body = self.trail.len();
                    self.assume(&implied, true);
                    self.visit(&mut arm.body);
                    self.undo(before_body);
                    self.assume(&implied, false);
                }
                self.visit(otherwise);
                self.undo(start);
            }
            ExprKind::Match { subject, arms } => {
                self.visit(subject);
                for arm in arms {
                    let start = self.trail.len();
                    let implied = arm.guard.as_mut().map(|guard| self.condition(guard));
                    implied.iter().for_each(|implied| self.assume(implied, true));
                    self.visit(&mut arm.body);
                    self.undo(start);
                }
            }
            ExprKind::While { condition, body, .. } => {
                let start = self.trail.len();
                let implied = self.condition(condition);
                self.assume(&implied, true);
                self.visit(body);
                self.undo(start);
            }
            ExprKind::Return(value) => {
                self.visit(value);
                self.set_at_first_return.get_or_insert_with(|| self.is_set.clone());
            }
            _ => expr.each_operand_mut(&mut |operand| self.visit(operand)),
        }
    }

    fn condition(&mut self, expr: &mut Expr) -> Implied {
        match &mut expr.kind {
            ExprKind::Unary(UnaryOp::Not, operand) => {
                let implied = self.condition(operand);
                Implied { outcome: !implied.outcome, ..implied }
            }
            ExprKind::Logic(op, operands) => {
                // With this outcome every operand has run. With the other, only the first has for certain.
                let outcome = *op == LogicOp::And;
                let mut after_first = None;
                for operand in operands {
                    let implied = self.condition(operand);
                    after_first.get_or_insert(self.trail.len());
                    self.assume(&implied, outcome);
                }
                Implied { outcome, locals: self.undo(after_first.unwrap_or(self.trail.len())) }
            }
            _ => {
                self.visit(expr);
                Implied { outcome: true, locals: Vec::new() }
            }
        }
    }

    /// Nothing can read what is assigned to a variable whose `let` may not have run, so the store is left out.
    fn drop_dead_stores(&self, place: &mut Place) {
        match place {
            Place::Local(local) if self.may_be_unset(*local) => *place = Place::Ignore,
            Place::Tuple(parts) => parts.iter_mut().for_each(|part| self.drop_dead_stores(part)),
            _ => {}
        }
    }

    fn read(&mut self, local: LocalId, span: Span) {
        if self.may_be_unset(local) {
            self.watched[local.index()] = false;
            self.unset_reads.push((local, span));
        }
    }

    fn may_be_unset(&self, local: LocalId) -> bool {
        self.watched[local.index()] && !self.is_set[local.index()]
    }

    fn set(&mut self, local: LocalId) {
        meter::charge(1);
        self.is_set[local.index()] = true;
        self.trail.push(local);
    }

    fn assume(&mut self, implied: &Implied, outcome: bool) {
        if implied.outcome == outcome {
            implied.locals.iter().for_each(|&local| self.set(local));
        }
    }

    fn undo(&mut self, start: usize) -> Vec<LocalId> {
        let undone = self.trail.split_off(start);
        undone.iter().for_each(|local| self.is_set[local.index()] = false);
        undone
    }
}
