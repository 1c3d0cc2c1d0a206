//! `try`. Its body becomes a closure, which cannot suspend, so one that yields is guarded in the pieces between.

use porkchop_ir::build::{self, only_if};
use porkchop_ir::{Arm, CompareOp, Const, Expr, ExprKind, LocalId, LoopId, Span, Type};

use super::control::{Outcome, choice_of, negated};
use super::{Lines, Normaliser, assign, take};
use crate::purity::{as_local, may_fail, mentions, stores_to, yields};

/// What a piece does when it fails.
struct Recovery {
    error: Option<LocalId>,
    lines: Lines,
    span: Span,
}

impl Normaliser<'_> {
    pub(super) fn attempt(&mut self, body: Expr, error: Option<LocalId>, handler: Expr, outcome: Outcome) -> ExprKind {
        let error = error.filter(|&error| mentions(&handler, error) || stores_to(&handler, error));
        let outer = std::mem::replace(&mut self.is_in_try, true);
        let body = self.arm(body, outcome);
        self.is_in_try = outer;
        let handler = self.arm(handler, outcome);
        if !self.yields(&body) && !self.yields(&handler) {
            return ExprKind::Try { body: Box::new(body), error, handler: Box::new(handler) };
        } else if !may_fail(&body) {
            return body.kind;
        }

        let (span, mut out) = (body.span, Vec::new());
        let flag = |value| Expr::constant(Const::Bool(value), span);
        let failed = self.spill(flag(false), "failed", &mut out);
        let mut recovery =
            Recovery { error, lines: Vec::from_iter(as_local(&failed).map(|it| assign(it, flag(true)))), span };
        if yields(&body) {
            // A loop that runs once is something to leave from any depth.
            let id = LoopId(self.loop_count);
            self.loop_count += 1;
            recovery.lines.push(leave(id, span));
            let mut lines = self.guarded(into_lines(body), &recovery);
            lines.extend(lines.last().is_none_or(|last| last.ty != Type::Never).then(|| leave(id, span)));
            out.push(endless(id, lines, span));
        } else {
            recovery.guard(&mut into_lines(body), &mut out);
        }
        out.push(only_if(failed, handler));
        ExprKind::Block(out)
    }

    /// Puts all that may fail in `try`s that do not yield. The lines are in normal form.
    fn guarded(&mut self, lines: Lines, recovery: &Recovery) -> Lines {
        let (mut out, mut piece) = (Vec::new(), Vec::new());
        for mut line in lines {
            if !yields(&line) {
                piece.push(line);
                continue;
            }
            self.lift_failures(&mut line, &mut piece);
            recovery.guard(&mut piece, &mut out);
            let mut guard_block = |block: &mut Expr| {
                if let ExprKind::Block(lines) = &mut block.kind {
                    *lines = self.guarded(std::mem::take(lines), recovery);
                }
            };
            match &mut line.kind {
                ExprKind::If { arms, otherwise } => {
                    arms.iter_mut().map(|arm| &mut arm.body).chain([&mut **otherwise]).for_each(guard_block);
                }
                ExprKind::While { body, .. } | ExprKind::For { body, .. } => guard_block(body),
                _ => guard_block(&mut line),
            }
            out.push(line);
        }
        recovery.guard(&mut piece, &mut out);
        out
    }

    /// Leaves a line that yields with nothing that may fail, other than in its bodies.
    fn lift_failures(&mut self, line: &mut Expr, before: &mut Lines) {
        let span = line.span;
        let stop_unless = |condition, id| only_if(negated(condition), build::block(vec![leave(id, span)], span));
        match &mut line.kind {
            ExprKind::Yield(item) if may_fail(item) => **item = self.spill(take(item), "item", before),
            ExprKind::If { arms, .. } if arms.iter().any(|arm| may_fail(&arm.condition)) => {
                if let [only] = &mut arms[..] {
                    return only.condition = self.spill(take(&mut only.condition), "holds", before);
                }
                let numbered = |(arm, number): (&mut Arm, i64)| Arm {
                    condition: take(&mut arm.condition),
                    body: build::int(number, span),
                };
                let choice = choice_of(arms.iter_mut().zip(1..).map(numbered).collect(), build::int(0, span));
                let chosen = self.spill(choice, "branch", before);
                for (arm, number) in arms.iter_mut().zip(1..) {
                    arm.condition = build::compare(CompareOp::Equal, chosen.clone(), build::int(number, span));
                }
            }
            ExprKind::While { id, condition, body } if may_fail(condition) => {
                let lines = [vec![stop_unless(take(condition), *id)], into_lines(take(body))];
                *line = endless(*id, lines.concat(), span);
            }
            // Its iterator is in a variable, which stays as it is.
            ExprKind::For { id, iterable, pattern, body } if matches!(iterable.ty, Type::Iterator(_)) => {
                let advance = Expr::new(ExprKind::Advance(iterable.clone()), Type::Bool, span);
                let item = iterable.ty.element().unwrap_or(Type::None);
                let value = Box::new(Expr::new(ExprKind::Current(iterable.clone()), item, span));
                let head = vec![
                    stop_unless(advance, *id),
                    super::line(ExprKind::Let { value, pattern: pattern.clone() }, span),
                ];
                *line = endless(*id, [head, into_lines(take(body))].concat(), span);
            }
            ExprKind::For { iterable, .. } if may_fail(iterable) => match &mut iterable.kind {
                ExprKind::Range { start, end, .. } => {
                    **start = self.spill(take(start), "start", before);
                    **end = self.spill(take(end), "end", before);
                }
                _ => **iterable = self.spill(take(iterable), "source", before),
            },
            _ => {}
        }
    }
}

impl Recovery {
    /// Moves the lines of a piece to `out`.
    fn guard(&self, piece: &mut Lines, out: &mut Lines) {
        if !piece.iter().any(may_fail) {
            return out.append(piece);
        }
        let [body, handler] = [std::mem::take(piece), self.lines.clone()].map(|lines| {
            let ty = lines.last().map_or(Type::None, |last| super::line_type(&last.ty));
            Box::new(Expr::new(ExprKind::Block(lines), ty, self.span))
        });
        let ty = if body.ty == Type::Never { handler.ty.clone() } else { Type::None };
        out.push(Expr::new(ExprKind::Try { body, error: self.error, handler }, ty, self.span));
    }
}

fn into_lines(block: Expr) -> Lines {
    if let ExprKind::Block(lines) = block.kind { lines } else { vec![block] }
}

fn leave(id: LoopId, span: Span) -> Expr {
    Expr::new(ExprKind::Break(id), Type::Never, span)
}

fn endless(id: LoopId, lines: Lines, span: Span) -> Expr {
    let (condition, body) = (Expr::constant(Const::Bool(true), span), super::line(ExprKind::Block(lines), span));
    super::line(ExprKind::While { id, condition: Box::new(condition), body: Box::new(body) }, span)
}
