//! `if`, `try` and `with`.

use porkchop_dynamic::{Expr, build};
use porkchop_ir::Span;

use super::jumps::{Context, Goal};
use super::{Body, Generated, statements, truth};
use crate::ast::{self, Clause, Compound, Form, Statement};

impl<'a> Body<'_, 'a> {
    pub(super) fn compound(&mut self, Compound { form, otherwise, end }: &'a Compound, span: Span) -> Expr {
        let main = |this: &mut Self| this.form(form, otherwise.as_deref(), span);
        let Some(end) = end else { return main(self) };
        let end = |this: &mut Self| match form {
            Form::If(_) => this.clause_body(end, span),
            Form::Loop { .. } => this.beside_loop(end, span),
            _ => this.block(end, span),
        };
        self.finally(main, end, span)
    }

    fn form(&mut self, form: &'a Form, otherwise: Option<&'a [Statement]>, span: Span) -> Expr {
        let then_otherwise = |this: &mut Self, body: &mut dyn FnMut(&mut Self) -> Expr| match otherwise {
            Some(otherwise) => this.finally(body, |this| this.block(otherwise, span), span),
            None => body(this),
        };
        match form {
            Form::If(clauses) => self.choice(clauses, otherwise, span),
            Form::Loop { first, head, body, after } => {
                let mut lines = Vec::from_iter(first.as_ref().map(|first| self.beside_loop(first, span)));
                lines.push(self.repetition(head, body, after.as_deref(), otherwise, span));
                statements(lines, span)
            }
            Form::Try(body, catches) => {
                self.guarded(|this| this.block(body, span), |this| this.catches(catches, span), otherwise, span)
            }
            Form::With { manager, target, body } => {
                let (variable, entered) = (self.frame.temporary("manager"), self.frame.temporary("entered"));
                let (mut lines, manager) =
                    (vec![build::assign(variable, self.expr(manager))], build::read(variable, span));
                let methods = ["__enter__", "__exit__"]
                    .map(|name| self.it.call(Generated::Find(name.into()), [manager.clone()], span));
                lines.push(self.rule("checkManager", [[manager.clone()].as_slice(), &methods].concat(), span));
                let call = |this: &mut Self, method: &str| {
                    let call = this.it.special(method, vec![manager.clone()], span);
                    let call = this.rule("implemented", [call, manager.clone(), super::text(method)], span);
                    this.checked(call)
                };
                lines.push(build::assign(entered, call(self, "__enter__")));
                let mut body = |this: &mut Self| {
                    statements(
                        vec![this.assign(target, build::read(entered, span), false), this.block(body, span)],
                        span,
                    )
                };
                lines.push(self.finally(|this| then_otherwise(this, &mut body), |this| call(this, "__exit__"), span));
                statements(lines, span)
            }
            Form::Inside { object, scope, body } => {
                let object = self.expr(object);
                self.with("object", object, |this, object| {
                    this.in_scope(*scope, Some(object), |this| then_otherwise(this, &mut |this| this.block(body, span)))
                })
            }
        }
    }

    /// A loop's leading `do`, its `else` or its `end`, which a jump for that loop only ends.
    pub(super) fn beside_loop(&mut self, block: &'a [Statement], span: Span) -> Expr {
        let out = self.frame.label();
        let code = self.inside(Context::Loop { out, next: Goal::Leave(out) }, |this| this.block(block, span));
        self.labelled(out, code)
    }

    /// Gives a bool.
    pub(super) fn condition(
        &mut self,
        condition: &'a ast::Expr,
        target: Option<&'a ast::Expr>,
        is_forced: Option<Expr>,
    ) -> Expr {
        if target.is_none() && is_forced.is_none() {
            return self.test(condition);
        }
        let value = self.expr(condition);
        self.with("condition", value, |this, value| {
            let mut lines = Vec::from_iter(target.map(|target| this.assign(target, value.clone(), false)));
            let holds = this.truth(value);
            lines.push(
                is_forced.into_iter().fold(holds, |holds, is_forced| build::either(is_forced, truth(true), holds)),
            );
            build::block(lines, condition.span)
        })
    }

    /// One that has no next clause to fall to.
    fn clause_body(&mut self, block: &'a [Statement], span: Span) -> Expr {
        let label = self.frame.label();
        let code = self.inside(Context::Clause(label), |this| this.block(block, span));
        self.labelled(label, code)
    }

    fn choice(&mut self, clauses: &'a [Clause], otherwise: Option<&'a [Statement]>, span: Span) -> Expr {
        let (done, has_fallen) = (self.frame.label(), self.frame.temporary("has_fallen"));
        // The arms are those of the last run of conditions whose bodies cannot fall.
        let (mut lines, mut arms, mut may_have_fallen) = (Vec::new(), Vec::<(Expr, Expr)>::new(), false);
        for Clause { condition, target, body } in clauses {
            let is_forced = may_have_fallen.then(|| build::read(has_fallen, span));
            let condition = condition.as_ref().map(|condition| self.condition(condition, target.as_ref(), is_forced));
            let next = self.frame.label();
            let body = self.inside(Context::Clause(next), |this| this.block(body, span));
            let falls = self.used_labels.contains(&next);
            let (condition, mut body) = match condition {
                Some(condition) if !falls => {
                    arms.push((condition, body));
                    continue;
                }
                condition => (condition, body),
            };
            if !arms.is_empty() {
                let arms =
                    arms.drain(..).map(|(test, body)| (test, build::block([body, self.leave(done, span)], span)));
                lines.push(build::choice(arms.collect(), build::null(span)));
            }
            if falls {
                let passed = if condition.is_some() { done } else { self.frame.label() };
                let attempt = build::labelled(next, build::block([body, self.leave(passed, span)], span));
                body = statements(vec![attempt, build::assign(has_fallen, truth(true))], span);
                body = if condition.is_some() { body } else { build::labelled(passed, body) };
                if !std::mem::replace(&mut may_have_fallen, true) {
                    lines.insert(0, build::assign(has_fallen, truth(false)));
                }
            }
            lines.push(condition.into_iter().fold(body, |body, condition| build::only_if(condition, body)));
        }
        let otherwise = otherwise.map_or(build::null(span), |block| self.clause_body(block, span));
        lines.push(if arms.is_empty() { otherwise } else { build::choice(arms, otherwise) });
        self.labelled(done, if lines.len() == 1 { lines.remove(0) } else { statements(lines, span) })
    }

    fn catches(&mut self, clauses: &'a [Clause], span: Span) -> Expr {
        let ((mut lines, error, again), mut arms) = (self.keep_throw(span), Vec::new());
        for Clause { condition, target, body } in clauses {
            let test = condition.as_ref().map_or(truth(true), |wanted| {
                let wanted = self.expr(wanted);
                self.rule("catches", [error.clone(), wanted], span)
            });
            let value = self.rule("asValue", [error.clone()], span);
            let mut code = Vec::from_iter(target.as_ref().map(|target| self.assign(target, value, false)));
            code.push(self.block(body, span));
            arms.push((test, statements(code, span)));
        }
        lines.push(if arms.is_empty() { again } else { build::choice(arms, again) });
        statements(lines, span)
    }
}
