//! Lowers branches and loops.

use porkchop_ir::{self as ir, Arm, Const, LocalId, LogicOp, LoopId, Span, Type, build};

use super::body::Body;
use super::code::{Code, Effects};
use crate::{Expr, Kind, Label};

/// Where a `Leave` goes.
#[derive(Clone)]
pub(super) struct Exit {
    pub(super) id: LoopId,
    ty: Type,
    value: Option<LocalId>,
    is_taken: bool,
}

impl Body<'_, '_> {
    pub(super) fn choice(&mut self, arms: &[(Expr, Expr)], otherwise: &Expr, wanted: &Type, span: Span) -> Code {
        let (mut lines, mut lowered, mut last) = (Vec::new(), Vec::new(), None);
        for (condition, body) in arms {
            let types = self.instance.of(condition);
            let is_open = types.may_be(true) && types.may_be(false);
            let test = self.lower(condition, if is_open { &Type::Bool } else { &Type::None });
            if test.ends() {
                last = Some(test);
            } else if is_open {
                lowered.push((test, self.lower(body, wanted)));
            } else if types.may_be(true) {
                last = Some(Code::sequence([test, self.lower(body, wanted)], span));
            } else if lowered.is_empty() {
                lines.push(test);
            } else if !test.effects.are_harmless() {
                let test = Code::sequence([test, Code::constant(Const::Bool(false), span)], span);
                lowered.push((test, Code::unreachable(span)));
            }
            if last.is_some() {
                break;
            }
        }
        let last = last.unwrap_or_else(|| self.lower(otherwise, wanted));
        lines.push(branch(lowered, last, span));
        Code::sequence(lines, span)
    }

    pub(super) fn switch(&mut self, subject: &Expr, cases: &[(Kind, Expr)], otherwise: &Expr, wanted: &Type) -> Code {
        let (types, value) = (self.instance.of(subject), self.value(subject));
        let (mut arms, reached) = (Vec::new(), types.matching(cases));
        for (kind, body) in &reached {
            let ty = self.ty(&types.just(*kind));
            arms.push((is(value.clone(), ty), self.lower(body, wanted)));
        }
        let has_others = types.kinds().nth(reached.len()).is_some();
        // The ways that fail are tested last.
        arms.sort_by_key(|(_, body)| body.ends());
        let last = if has_others { Some(self.lower(otherwise, wanted)) } else { arms.pop().map(|(_, body)| body) };
        branch(arms, last.unwrap_or(value), subject.span)
    }

    pub(super) fn new_loop(&mut self) -> LoopId {
        self.loops += 1;
        LoopId(self.loops - 1)
    }

    fn open(&mut self, label: Label, wanted: &Type) {
        let id = self.new_loop();
        self.exits.insert(label, Exit { id, ty: wanted.clone(), value: None, is_taken: false });
    }

    pub(super) fn repeat(&mut self, label: Label, body: &Expr, wanted: &Type, span: Span) -> Code {
        self.open(label, wanted);
        let mut body = self.lower(body, &Type::None);
        if self.function.role == crate::Role::Own {
            body.effects |= Effects::WRITES;
        }
        self.finish_loop(label, body, span)
    }

    pub(super) fn labelled(&mut self, label: Label, body: &Expr, wanted: &Type, span: Span) -> Code {
        self.open(label, wanted);
        let body = self.lower(body, wanted);
        if !self.exits[&label].is_taken {
            return body;
        }
        let body = self.leave_with(label, body, span);
        self.finish_loop(label, body, span)
    }

    pub(super) fn attempt(&mut self, body: &Expr, handler: &Expr, wanted: &Type, span: Span) -> Code {
        let body = self.lower(body, wanted);
        if !body.effects.has(Effects::FAILS) {
            return body;
        }
        let handler = self.lower(handler, wanted);
        let (ty, effects) =
            (if body.ends() { &handler } else { &body }.expr.ty.clone(), body.effects | handler.effects);
        let [body, handler] = [body, handler].map(|code| Box::new(as_block(code.expr)));
        self.node(ir::ExprKind::Try { body, error: None, handler }, ty, span, effects)
    }

    pub(super) fn leave(&mut self, label: Label, value: &Expr, span: Span) -> Code {
        let value = self.lower(value, &self.exits[&label].ty.clone());
        self.leave_with(label, value, span)
    }

    fn leave_with(&mut self, label: Label, value: Code, span: Span) -> Code {
        if value.ends() {
            return value;
        }
        let (Exit { id, value: mut local, .. }, ty) = (self.exits[&label].clone(), value.expr.ty.clone());
        let store = self.store_in(&mut local, Some("outcome"), value);
        self.exits.insert(label, Exit { id, ty, value: local, is_taken: true });
        let jump = self.node(ir::ExprKind::Break(id), Type::Never, span, Effects::NONE);
        Code::sequence([store, jump], span)
    }

    fn finish_loop(&mut self, label: Label, body: Code, span: Span) -> Code {
        let Exit { id, value, is_taken, .. } = self.exits[&label];
        let condition = Box::new(ir::Expr::constant(Const::Bool(true), span));
        let kind = ir::ExprKind::While { id, condition, body: Box::new(as_block(body.expr)) };
        let expr = ir::Expr::new(kind, if is_taken { Type::None } else { Type::Never }, span);
        let repeated = Code { expr, effects: body.effects | Effects::JUMPS };
        Code::sequence([repeated].into_iter().chain(value.map(|local| self.read(local, span))), span)
    }
}

/// The operand is an `any`, or else the test is never used.
pub(super) fn is(operand: Code, ty: Type) -> Code {
    let span = operand.expr.span;
    Code { expr: ir::Expr::new(ir::ExprKind::Is(Box::new(operand.expr), ty), Type::Bool, span), ..operand }
}

/// The bodies have one type, or `never`.
pub(super) fn branch(mut arms: Vec<(Code, Code)>, mut otherwise: Code, span: Span) -> Code {
    while let Some((_, body)) = arms.pop_if(|(test, _)| otherwise.is_unreachable() && test.effects.are_harmless()) {
        otherwise = body;
    }
    let does_nothing = |code: &Code| code.effects.are_harmless() && !code.ends();
    if otherwise.expr.ty == Type::None && does_nothing(&otherwise) {
        while arms.pop_if(|(test, body)| does_nothing(test) && does_nothing(body)).is_some() {}
    }
    let effects = arms.iter().fold(otherwise.effects, |all, (test, body)| all | test.effects | body.effects);
    let truth = |expr: &ir::Expr| if let ir::ExprKind::Const(Const::Bool(it)) = expr.kind { Some(it) } else { None };
    let mut arms: Vec<_> = arms.into_iter().map(|(test, body)| Arm { condition: test.expr, body: body.expr }).collect();
    let mut otherwise = otherwise.expr;
    let bodies = arms.iter().map(|arm| &arm.body).chain([&otherwise]);
    let ty = bodies.clone().map(|body| &body.ty).find(|ty| **ty != Type::Never).unwrap_or(&Type::Never).clone();
    let all_are_bools = bodies.into_iter().all(|body| body.ty == Type::Bool);

    while let Some(Arm { condition, body }) =
        arms.pop_if(|arm| all_are_bools && (truth(&arm.body) == Some(true) || truth(&otherwise) == Some(false)))
    {
        otherwise = match (truth(&body), truth(&otherwise)) {
            (Some(true), Some(false)) => condition,
            (Some(true), _) => logic(LogicOp::Or, condition, otherwise),
            _ => logic(LogicOp::And, condition, body),
        };
        if arms.len() > 8 {
            break;
        }
    }
    if arms.is_empty() {
        return Code { expr: otherwise, effects };
    }
    if let ir::ExprKind::If { arms: later, otherwise: last } = otherwise.kind {
        arms.extend(later);
        otherwise = *last;
    }
    arms.iter_mut().for_each(|arm| arm.body = as_block(build::take(&mut arm.body)));
    let kind = ir::ExprKind::If { arms, otherwise: Box::new(as_block(otherwise)) };
    Code { expr: ir::Expr::new(kind, ty, span), effects }
}

fn logic(op: LogicOp, left: ir::Expr, right: ir::Expr) -> ir::Expr {
    let span = left.span;
    let operands = |expr: ir::Expr| match expr.kind {
        ir::ExprKind::Logic(inner, operands) if inner == op => operands,
        _ => vec![expr],
    };
    let mut all = operands(left);
    all.extend(operands(right));
    ir::Expr::new(ir::ExprKind::Logic(op, all), Type::Bool, span)
}

fn as_block(body: ir::Expr) -> ir::Expr {
    let span = body.span;
    match body.kind {
        ir::ExprKind::Block(_) => body,
        ir::ExprKind::Const(Const::None) => build::block(Vec::new(), span),
        _ => build::block(vec![body], span),
    }
}
