//! Checks blocks, branches and loops.

use porkchop_ir::{Arm, Const, Expr, ExprKind, LoopId, Place, Span, Type};

use super::constant::Fault::NotConstant;
use super::error::{Role, Takes, TypeError};
use super::hint::Hint;
use super::{Checker, all, constant, convert, tail};
use crate::ast;

pub(super) struct Loop {
    id: LoopId,
    has_break: bool,
}

impl Checker<'_> {
    /// Checks a block's lines in the current scope.
    pub(super) fn lines(&mut self, lines: &[ast::Expr], span: Span, hint: &Hint) -> Option<Expr> {
        let mut checked = Vec::with_capacity(if self.keeps_code { lines.len() } else { 1 });
        let mut ty = Some(Type::None);
        let (mut has_unreachable, mut has_dropped) = (false, false);
        for (index, line) in lines.iter().enumerate() {
            if ty == Some(Type::Never) && !std::mem::replace(&mut has_unreachable, true) {
                self.report(line.span, TypeError::Unreachable { after: lines[index - 1].span });
            }
            let (damage, doubtful) = (self.damage, self.frame.doubtful.len());
            let value = self.expr(line, if index + 1 == lines.len() { hint } else { &Hint::None });
            if self.damage != damage {
                // The tree may have lost these `let`s, so it cannot tell whether they run.
                self.frame.doubtful.truncate(doubtful);
            } else if let (ast::ExprKind::Let { .. }, Some(Expr { kind: ExprKind::Let { pattern, .. }, .. })) =
                (&line.kind, &value)
            {
                pattern.each_local(&mut |_| _ = self.frame.doubtful.pop());
            }
            ty = value.as_ref().map(|value| value.ty.clone());
            let Some(value) = value else { continue };
            // Only two rules look back at a line: whether a `let` has run, and whether a block is constant.
            if self.keeps_code || !self.frame.doubtful.is_empty() || constant::evaluate(&value) != Err(NotConstant) {
                checked.push(value);
            } else if !std::mem::replace(&mut has_dropped, true) {
                checked.push(Expr::new(ExprKind::Finish, value.ty, value.span));
            }
        }
        Some(Expr::new(ExprKind::Block(checked), ty.filter(|_| !has_unreachable)?, span))
    }

    pub(super) fn if_form(
        &mut self,
        arms: &[ast::Arm],
        otherwise: Option<&ast::Expr>,
        span: Span,
        hint: &Hint,
    ) -> Option<Expr> {
        let checked = all(arms.iter().map(|arm| {
            let condition = self.condition(&arm.condition);
            Some(Arm { condition, body: self.expr(&arm.body, hint)? })
        }));
        let (last, mut typed_at) = match otherwise {
            Some(otherwise) => (self.expr(otherwise, hint)?, tail(otherwise)),
            None => (Expr::new(ExprKind::Block(Vec::new()), Type::None, span), span),
        };
        let Some(checked) = checked else { return otherwise.is_none().then(|| self.stand_in(Type::None, span)) };

        // Each `else if` is an `if` of its own, so the type is settled from the last arm backwards.
        let mut ty = last.ty.clone();
        for (arm, Arm { body, .. }) in arms.iter().zip(&checked).rev() {
            match (&body.ty, &ty) {
                (Type::Never, _) | (_, Type::None) => {}
                (this, later) if this == later || *this == Type::None || *later == Type::Never => {
                    (ty, typed_at) = (this.clone(), tail(&arm.body));
                }
                (this, _) => {
                    let (earlier, earlier_at) = (this.clone(), tail(&arm.body));
                    return self.fail(typed_at, TypeError::ArmsDiffer { earlier, earlier_at, found: ty });
                }
            }
        }
        let fit = |body: Expr| if body.ty == Type::Never { body } else { convert(body, &ty) };
        let arms = checked.into_iter().map(|Arm { condition, body }| Arm { condition, body: fit(body) }).collect();
        Some(Expr::new(ExprKind::If { arms, otherwise: Box::new(fit(last)) }, ty, span))
    }

    pub(super) fn while_form(&mut self, condition: &ast::Expr, body: &ast::Expr, span: Span) -> Option<Expr> {
        let id = self.enter_loop();
        let damage = self.damage;
        let condition = self.condition(condition);
        let may_be_endless = self.damage != damage || constant::evaluate(&condition) == Ok(Const::Bool(true));
        let body = self.expr(body, &Hint::None);
        let has_break = self.frame.loops.pop().is_some_and(|ended| ended.has_break);
        let ty = match may_be_endless && !has_break {
            true if self.damage != damage => return None,
            true => Type::Never,
            false => Type::None,
        };
        let kind = body.map(|body| ExprKind::While { id, condition: Box::new(condition), body: Box::new(body) });
        self.typed(kind, ty, span)
    }

    pub(super) fn for_form(
        &mut self,
        pattern: &ast::Pattern,
        iterable: &ast::Expr,
        body: &ast::Expr,
        span: Span,
    ) -> Option<Expr> {
        let hint = self.pattern_hint(pattern);
        let source = self.operand(iterable, &Hint::None);
        let element = source.as_ref().and_then(|source| {
            let unsuited = || TypeError::Unsuited { operator: "for", takes: Takes::Iterable, found: source.ty.clone() };
            source.ty.element().or_else(|| self.fail(iterable.span, unsuited()))
        });
        let bound = self.bind_pattern(pattern, &hint, element.as_ref(), iterable.span, body.span.start);
        let id = self.enter_loop();
        let body = self.expr(body, &Hint::None);
        self.frame.loops.pop();

        let (Some(source), Some(element), Some(bound), Some(mut body)) = (source, element, bound, body) else {
            return Some(self.stand_in(Type::None, span));
        };
        let mut place = bound.place;
        if bound.stored != element {
            let local = self.frame.add_local(None, element.clone(), pattern.span);
            let value = Box::new(convert(Expr::new(ExprKind::Local(local), element, pattern.span), &bound.stored));
            let bind = ExprKind::Let { value, pattern: std::mem::replace(&mut place, Place::Local(local)) };
            let (ty, span) = (body.ty.clone(), body.span);
            body = Expr::new(ExprKind::Block(vec![Expr::new(bind, bound.declared, pattern.span), body]), ty, span);
        }
        let kind = ExprKind::For { id, iterable: Box::new(source), pattern: place, body: Box::new(body) };
        Some(Expr::new(kind, Type::None, span))
    }

    pub(super) fn break_form(&mut self, span: Span) -> Option<Expr> {
        let Some(innermost) = self.frame.loops.last_mut() else {
            return self.fail(span, TypeError::BreakOutsideLoop { crosses_function: self.frame.inside_loop });
        };
        innermost.has_break = true;
        Some(Expr::new(ExprKind::Break(innermost.id), Type::Never, span))
    }

    fn condition(&mut self, condition: &ast::Expr) -> Expr {
        let is_assignment = matches!(condition.ungrouped().kind, ast::ExprKind::Assign { op: None, .. });
        let checked = self.exactly(condition, &Type::Bool, Role::Condition { is_assignment });
        checked.unwrap_or_else(|| self.stand_in(Type::Bool, condition.span))
    }

    fn enter_loop(&mut self) -> LoopId {
        let id = LoopId(self.frame.loop_count);
        self.frame.loop_count += 1;
        self.frame.loops.push(Loop { id, has_break: false });
        id
    }
}
