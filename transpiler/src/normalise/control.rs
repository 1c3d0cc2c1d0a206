//! Branches, loops and jumps.

use porkchop_ir::build::only_if;
use porkchop_ir::{
    Arm, CompareOp, Const, Expr, ExprKind, LocalId, LogicOp, LoopId, MatchArm, Place, Span, Type, UnaryOp,
};

use super::{Lines, Normaliser, assign, is_simple, line, line_type, take};
use crate::names::snake_case;
use crate::purity::{as_local, stores_to};

/// rustc recurses over a chain of `&&`, so a longer one becomes a tree.
const LONG_LOGIC: usize = 24;

/// What becomes of the value of each arm of an `if`, a `match` or a `try`.
#[derive(Clone, Copy)]
pub(super) enum Outcome {
    Dropped,
    Given,
    StoredIn(LocalId),
}

impl Normaliser<'_> {
    pub(super) fn control_line(&mut self, expr: Expr, out: &mut Lines) {
        let (ty, span) = (line_type(&expr.ty), expr.span);
        let kind = match expr.kind {
            ExprKind::Block(_) => {
                let ExprKind::Block(mut lines) = self.effect_block(expr).kind else { return };
                if !lines.iter().any(|line| matches!(line.kind, ExprKind::Let { .. })) {
                    return out.append(&mut lines);
                }
                ExprKind::Block(lines)
            }
            kind @ (ExprKind::If { .. } | ExprKind::Match { .. } | ExprKind::Try { .. }) => {
                self.alternatives(kind, Outcome::Dropped, out)
            }
            ExprKind::While { id, condition, body } => {
                let condition = if ty == Type::Never { Expr::constant(Const::Bool(true), span) } else { *condition };
                self.repeat_while(id, condition, *body)
            }
            ExprKind::For { id, iterable, pattern, body } => self.repeat_for(id, *iterable, pattern, *body, out),
            ExprKind::Return(value) => ExprKind::Return(Box::new(self.value(*value, out))),
            ExprKind::Yield(item) => ExprKind::Yield(Box::new(self.operand(*item, out))),
            jump => jump,
        };
        out.push(Expr::new(kind, ty, span));
    }

    /// An `if`, a `match` or a `try` whose value is used.
    pub(super) fn choice(&mut self, expr: Expr, out: &mut Lines) -> Expr {
        let is_split = self.yields(&expr);
        let Expr { kind, ty, span } = expr;
        if !is_split {
            return Expr::new(self.alternatives(kind, Outcome::Given, out), ty, span);
        }
        let result = self.temporary("choice", &ty);
        let branches = self.alternatives(kind, Outcome::StoredIn(result), out);
        out.push(line(branches, span));
        self.read(result, span)
    }

    fn alternatives(&mut self, kind: ExprKind, outcome: Outcome, out: &mut Lines) -> ExprKind {
        match kind {
            ExprKind::If { arms, otherwise } => self.branches(arms, *otherwise, outcome, out),
            ExprKind::Try { body, error, handler } => self.attempt(*body, error, *handler, outcome),
            ExprKind::Match { subject, mut arms } => {
                let subject = Box::new(self.operand(*subject, out));
                for MatchArm { guard, body, .. } in &mut arms {
                    *guard = guard.take().map(|guard| self.value_block(guard));
                    *body = self.arm(take(body), outcome);
                }
                ExprKind::Match { subject, arms }
            }
            other => other,
        }
    }

    fn branches(&mut self, mut arms: Vec<Arm>, mut otherwise: Expr, outcome: Outcome, out: &mut Lines) -> ExprKind {
        if let Some(later) = arms.iter().skip(1).position(|arm| self.yields(&arm.condition)) {
            otherwise = choice_of(arms.split_off(later + 1), otherwise);
        }
        for (index, Arm { condition, body }) in arms.iter_mut().enumerate() {
            *condition =
                if index == 0 { self.first_condition(take(condition), out) } else { self.value_block(take(condition)) };
            *body = self.arm(take(body), outcome);
        }
        ExprKind::If { arms, otherwise: Box::new(self.arm(otherwise, outcome)) }
    }

    pub(super) fn arm(&mut self, body: Expr, outcome: Outcome) -> Expr {
        match outcome {
            Outcome::Given => self.value_block(body),
            Outcome::StoredIn(result) if body.ty != Type::Never => self.effect_block(assign(result, body)),
            _ => self.effect_block(body),
        }
    }

    pub(super) fn logic(&mut self, op: LogicOp, operands: Vec<Expr>, span: Span, out: &mut Lines) -> Expr {
        let is_split = operands.iter().skip(1).any(|operand| self.yields(operand));
        let mut operands = operands.into_iter();
        let first = operands.next().map_or_else(|| super::unit(span), |first| self.value(first, out));
        if !is_split {
            let rest = operands.map(|operand| self.value_block(operand));
            return logic_tree(op, std::iter::once(first).chain(rest).collect(), span);
        }
        let result = self.spill(first, "holds", out);
        for operand in operands {
            let goes_on = if op == LogicOp::And { result.clone() } else { negated(result.clone()) };
            let body = as_local(&result).map(|local| self.effect_block(assign(local, operand)));
            out.extend(body.map(|body| only_if(goes_on, body)));
        }
        result
    }

    fn repeat_while(&mut self, id: LoopId, condition: Expr, body: Expr) -> ExprKind {
        let (span, mut lines) = (condition.span, Vec::new());
        let mut condition = self.value(condition, &mut lines);
        if !lines.is_empty() || !is_simple(&condition) {
            let leave = Expr::new(ExprKind::Break(id), Type::Never, span);
            lines.push(only_if(negated(condition), Expr::new(ExprKind::Block(vec![leave]), Type::Never, span)));
            condition = Expr::constant(Const::Bool(true), span);
        }
        self.effect_inline(body, &mut lines);
        ExprKind::While { id, condition: Box::new(condition), body: Box::new(line(ExprKind::Block(lines), span)) }
    }

    fn repeat_for(&mut self, id: LoopId, iterable: Expr, mut pattern: Place, body: Expr, out: &mut Lines) -> ExprKind {
        let mut iterable = match self.operand(iterable, out) {
            Expr { kind: ExprKind::Iterate(container), .. } => *container,
            iterable => iterable,
        };
        // A state machine steps its iterator in a state of its own, so the iterator must stay in a variable.
        let stays_put = as_local(&iterable).is_some_and(|local| !stores_to(&body, local));
        if matches!(iterable.ty, Type::Iterator(_)) && !stays_put && self.yields(&body) {
            iterable = self.spill(iterable, "source", out);
        }
        // Only a list in a variable gets a view.
        if let Some(name) = field_name(&iterable).filter(|_| matches!(iterable.ty, Type::List(_))) {
            iterable = self.spill(iterable, &name, out);
        }
        let (span, item, mut lines) = (body.span, iterable.ty.element().unwrap_or(Type::None), Vec::new());
        let inner =
            if self.facts.boxed_tuples && matches!(pattern, Place::Tuple(_)) && !matches!(iterable.ty, Type::Dict(_)) {
                let whole = self.temporary("item", &item);
                vec![(std::mem::replace(&mut pattern, Place::Local(whole)), whole)]
            } else {
                self.split_pattern(&mut pattern, &item)
            };
        inner.into_iter().for_each(|(pattern, local)| self.bind(pattern, self.read(local, span), &mut lines));
        self.effect_inline(body, &mut lines);
        ExprKind::For { id, iterable: Box::new(iterable), pattern, body: Box::new(line(ExprKind::Block(lines), span)) }
    }
}

/// The name of the record's field that this reads, in a case that suits a variable.
fn field_name(read: &Expr) -> Option<String> {
    match &read.kind {
        ExprKind::Dereference(field) => field_name(field),
        ExprKind::Field(record, index) => {
            let Type::Named(named) = &record.ty else { return None };
            named.definition().variants[0].fields[*index].name.as_deref().map(snake_case)
        }
        _ => None,
    }
}

pub(super) fn choice_of(arms: Vec<Arm>, otherwise: Expr) -> Expr {
    let ty = arms.iter().map(|arm| &arm.body.ty).find(|ty| **ty != Type::Never).unwrap_or(&otherwise.ty).clone();
    let span = otherwise.span;
    Expr::new(ExprKind::If { arms, otherwise: Box::new(otherwise) }, ty, span)
}

fn logic_tree(op: LogicOp, mut operands: Vec<Expr>, span: Span) -> Expr {
    if operands.len() > LONG_LOGIC {
        let size = operands.len().div_ceil(LONG_LOGIC);
        operands =
            operands.chunks_mut(size).map(|run| logic_tree(op, run.iter_mut().map(take).collect(), span)).collect();
    }
    match &mut operands[..] {
        [only] => take(only),
        _ => Expr::new(ExprKind::Logic(op, operands), Type::Bool, span),
    }
}

pub(super) fn negated(condition: Expr) -> Expr {
    use CompareOp::*;
    let span = condition.span;
    let kind = match condition.kind {
        ExprKind::Unary(UnaryOp::Not, operand) => return *operand,
        // A NaN is neither less than anything nor the opposite.
        ExprKind::Compare(op, left, right) if !left.ty.is_float() || matches!(op, Equal | NotEqual) => {
            let opposite = match op {
                Equal => NotEqual,
                NotEqual => Equal,
                Less => GreaterOrEqual,
                GreaterOrEqual => Less,
                Greater => LessOrEqual,
                LessOrEqual => Greater,
                Identical => NotIdentical,
                NotIdentical => Identical,
            };
            ExprKind::Compare(opposite, left, right)
        }
        kind => ExprKind::Unary(UnaryOp::Not, Box::new(Expr::new(kind, Type::Bool, span))),
    };
    Expr::new(kind, Type::Bool, span)
}
