//! `while` and `for`.

use porkchop_dynamic::{Expr, Label, Op, VariableId, build};
use porkchop_ir::Span;

use super::jumps::{Context, Goal};
use super::{Body, UNSET, not, statements, truth, unset};
use crate::ast::{self, Arguments, ExprKind, LoopHead, Statement};

/// What a `for` goes over, and how far it has got.
#[derive(Clone, Copy)]
struct Walk {
    sequence: VariableId,
    position: VariableId,
    /// Of the loop.
    label: Label,
}

impl<'a> Body<'_, 'a> {
    pub(super) fn repetition(
        &mut self,
        head: &'a LoopHead,
        body: &'a [Statement],
        after: Option<&'a [Statement]>,
        otherwise: Option<&'a [Statement]>,
        span: Span,
    ) -> Expr {
        let (label, passed) = (self.frame.label(), self.frame.label());
        let out = if otherwise.is_some() { self.frame.label() } else { label };
        let (mut lines, mut turn) = (Vec::new(), Vec::new());
        match head {
            LoopHead::While { condition, target, runs_once } => {
                let is_first = runs_once.then(|| self.frame.temporary("is_first"));
                lines.extend(is_first.map(|flag| build::assign(flag, truth(true))));
                let goes_on = self.condition(condition, target.as_ref(), is_first.map(|flag| build::read(flag, span)));
                turn.push(build::only_if(not(goes_on), self.leave(label, span)));
                turn.extend(is_first.map(|flag| build::assign(flag, truth(false))));
            }
            LoopHead::For { target, items } => {
                let walk =
                    Walk { sequence: self.frame.temporary("items"), position: self.frame.temporary("position"), label };
                let item = match &items.kind {
                    ExprKind::Call(callee, arguments) if self.it.analysis.facts.has_yields => {
                        self.next_yielded(walk, (callee, arguments), &mut lines, items.span)
                    }
                    _ => {
                        let value = self.expr(items);
                        lines.push(build::assign(walk.sequence, self.rule("sequenceOf", [value], items.span)));
                        let (test, item) = self.next_item(walk, build::read(walk.sequence, span), items.span);
                        turn.push(test);
                        item
                    }
                };
                lines.push(build::assign(walk.position, build::int(0, span)));
                turn.push(self.assign(target, item, false));
            }
        }
        let next = if after.is_some() { Goal::Leave(passed) } else { Goal::Continue(label) };
        let body = self.inside(Context::Loop { out, next }, |this| this.block(body, span));
        turn.push(self.labelled(passed, body));
        turn.extend(after.map(|after| {
            self.inside(Context::Loop { out, next: Goal::Continue(label) }, |this| this.block(after, span))
        }));
        lines.push(build::repeat(label, statements(turn, span)));
        let Some(otherwise) = otherwise else { return statements(lines, span) };
        lines.push(self.beside_loop(otherwise, span));
        self.labelled(out, statements(lines, span))
    }

    /// Gives the line that ends the loop if no item is left, and the code that takes one.
    fn next_item(&mut self, walk: Walk, sequence: Expr, span: Span) -> (Expr, Expr) {
        let [has_next, item, after] = ["hasNext", "currentItem", "positionAfter"]
            .map(|rule| self.rule(rule, [sequence.clone(), build::read(walk.position, span)], span));
        let item = self.with("item", item, |_, item| build::block([build::assign(walk.position, after), item], span));
        (build::only_if(not(has_next), self.leave(walk.label, span)), item)
    }

    /// For a call that may yield. If its first result is not yielded, the loop goes over that.
    fn next_yielded(
        &mut self,
        walk: Walk,
        (callee, arguments): (&'a ast::Expr, &'a Arguments),
        lines: &mut Vec<Expr>,
        span: Span,
    ) -> Expr {
        let (found, has_yielded) = (self.frame.label(), self.frame.temporary("has_yielded"));
        lines.extend([build::assign(walk.sequence, unset()), build::assign(has_yielded, truth(false))]);
        let (callee, mut bound) = (self.expr(callee), Vec::new());
        let callee = self.frame.hold("callee", callee, &mut bound);
        let result = self.call_value(callee.clone(), arguments, span);
        let result = self.frame.hold("result", result, &mut bound);
        let [is_paused, yielded] = ["isPaused", "yieldedBy"].map(|rule| self.rule(rule, [callee.clone()], span));
        let arms = vec![
            (is_paused, build::block([build::assign(has_yielded, truth(true)), build::leave(found, yielded)], span)),
            (build::read(has_yielded, span), self.leave(walk.label, span)),
        ];
        let start = build::assign(walk.sequence, self.rule("firstResult", [result, callee], span));
        let call = build::with(bound, build::choice(arms, start));
        let sequence = self.present(walk.sequence, span);
        let (test, item) = self.next_item(walk, sequence, span);
        let is_calling = build::on(Op::Is(UNSET), build::read(walk.sequence, span));
        build::labelled(found, build::block([build::only_if(is_calling, call), test, item], span))
    }
}
