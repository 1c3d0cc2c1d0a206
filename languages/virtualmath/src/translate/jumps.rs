//! Jumps and throws, and the `end` bodies that they pass through.
//!
//! A built-in operation that fails unwinds. A `throw` does not: it notes its value in the program's state, and jumps to
//! the handler in its function, or else returns a mark that each call tests for. Inference removes the tests where
//! nothing can throw.

use porkchop_dynamic::{Expr, ExprKind, Label, VariableId, build};
use porkchop_ir::{CompareOp, Const, Span};

use super::{Body, THROWN, number, statements, truth, unless, unset};
use crate::analysis::ScopeKind;
use crate::ast::{self, Jump};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Goal {
    Leave(Label),
    Continue(Label),
    Return,
}

/// What the code at some point is inside of.
pub(super) enum Context {
    Loop {
        out: Label,
        next: Goal,
    },
    /// A body of an `if`.
    Clause(Label),
    /// A function, a class body, a `code` block or a file.
    Boundary(Goal),
    /// Throws leave the label.
    Try(Label),
    End {
        thrown: Label,
        left: Label,
        exits: Vec<Exit>,
    },
}

/// A jump that goes on after an `end` body, if its flag is set.
pub(super) struct Exit {
    flag: VariableId,
    depth: usize,
    goal: Goal,
    value: Option<VariableId>,
}

impl<'a> Body<'_, 'a> {
    pub(super) fn inside(&mut self, context: Context, code: impl FnOnce(&mut Self) -> Expr) -> Expr {
        self.contexts.push(context);
        let code = code(self);
        self.contexts.pop();
        code
    }

    pub(super) fn labelled(&self, label: Label, code: Expr) -> Expr {
        if self.used_labels.contains(&label) { build::labelled(label, code) } else { code }
    }

    pub(super) fn leave(&mut self, label: Label, span: Span) -> Expr {
        self.used_labels.insert(label);
        build::leave(label, build::null(span))
    }

    /// For code that a `return` ends.
    pub(super) fn bounded(&mut self, code: impl FnOnce(&mut Self) -> Expr) -> Expr {
        let label = self.frame.label();
        let code = self.inside(Context::Boundary(Goal::Leave(label)), code);
        self.labelled(label, code)
    }

    fn boundary(&self) -> (usize, Goal) {
        let goal =
            |(depth, it): (usize, &Context)| if let Context::Boundary(goal) = it { Some((depth, *goal)) } else { None };
        self.contexts.iter().enumerate().rev().find_map(goal).expect("all code is in a file")
    }

    pub(super) fn give_back(&mut self, value: Expr) -> Expr {
        let (depth, goal) = self.boundary();
        self.go(depth, goal, value)
    }

    /// `depth` is the number of the context that the goal belongs to.
    fn go(&mut self, depth: usize, goal: Goal, value: Expr) -> Expr {
        let span = value.span;
        let end = self.contexts[depth..].iter_mut().rev().find(|context| matches!(context, Context::End { .. }));
        if let Some(Context::End { left, exits, .. }) = end {
            let is_null = matches!(value.kind, ExprKind::Const(Const::None));
            let known = exits.iter().position(|exit| exit.goal == goal && exit.value.is_none() == is_null);
            let index = known.unwrap_or_else(|| {
                let (flag, value) =
                    (self.frame.temporary("is_leaving"), (!is_null).then(|| self.frame.temporary("result")));
                exits.push(Exit { flag, depth, goal, value });
                exits.len() - 1
            });
            let (mut lines, left) = (Vec::from_iter(exits[index].value.map(|it| build::assign(it, value))), *left);
            lines.push(build::assign(exits[index].flag, truth(true)));
            lines.push(self.leave(left, span));
            return build::block(lines, span);
        }
        match goal {
            Goal::Leave(label) => {
                self.used_labels.insert(label);
                build::leave(label, value)
            }
            Goal::Continue(label) => Expr::new(ExprKind::Continue(label), span),
            Goal::Return => build::give_back(value),
        }
    }

    pub(super) fn jump(&mut self, jump: Jump, count: Option<&'a ast::Expr>, span: Span) -> Expr {
        let last = self.boundary();
        let goal = |(depth, context): (usize, &Context)| match (context, jump) {
            (Context::Loop { out, .. }, Jump::Break) | (Context::Clause(out), Jump::Fall) => {
                Some((depth, Goal::Leave(*out)))
            }
            (Context::Loop { next, .. }, Jump::Continue) => Some((depth, *next)),
            _ => None,
        };
        let goals: Vec<_> = self.contexts.iter().enumerate().skip(last.0).rev().filter_map(goal).collect();
        let go = |this: &mut Self, count: usize| {
            let (depth, goal) = goals.get(count).copied().unwrap_or(last);
            this.go(depth, goal, build::null(span))
        };
        let count = match count {
            None => return go(self, 0),
            Some(ast::Expr { kind: ast::ExprKind::Int(count @ 0..), .. }) => return go(self, *count as usize),
            Some(count) => self.expr(count),
        };
        let count = self.rule("jumpCount", [count], span);
        self.with("count", count, |this, count| {
            let test = |op, other| build::op(porkchop_dynamic::Op::Compare(op), [count.clone(), number(other)], span);
            let mut arms = vec![(test(CompareOp::Less, 0), build::null(span))];
            arms.extend((0..goals.len()).map(|index| (test(CompareOp::Equal, index), go(this, index))));
            build::choice(arms, go(this, goals.len()))
        })
    }

    fn handler(&self) -> Option<Label> {
        self.contexts.iter().rev().find_map(|context| match context {
            Context::Try(label) | Context::End { thrown: label, .. } => Some(*label),
            _ => None,
        })
    }

    pub(super) fn is_in_try(&self) -> bool {
        self.contexts.iter().any(|context| matches!(context, Context::Try(_)))
    }

    /// As the runtime writes one.
    pub(super) fn place(&self, span: Span) -> Expr {
        let (position, file) = (self.it.source.position(span.start), self.it.source.file_at(span.start));
        // The first file may be run under any name.
        let name = if file.mention().is_some() { file.name() } else { "" };
        build::string(format!("{}:{}:{name}", position.line, position.column), span)
    }

    pub(super) fn throw(&mut self, value: Expr, span: Span) -> Expr {
        if !self.it.analysis.facts.is_catching {
            return self.rule("uncaught", [value], span);
        }
        build::block([self.rule("noteThrow", [value, self.place(span)], span), self.propagate(span)], span)
    }

    /// Goes on with the throw that the state tells of.
    pub(super) fn propagate(&mut self, span: Span) -> Expr {
        let analysis = self.it.analysis;
        let is_in_function =
            analysis.scope(self.scope).owner.is_some_and(|id| analysis.scope(id).kind == ScopeKind::Function);
        match self.handler() {
            Some(label) => self.leave(label, span),
            None if is_in_function => build::give_back(build::constant(Const::Char('!'), span)),
            None => self.rule("unwind", [], span),
        }
    }

    /// For the result of a call.
    pub(super) fn checked(&mut self, call: Expr) -> Expr {
        if !self.it.analysis.facts.is_catching {
            return call;
        }
        let thrown = self.propagate(call.span);
        unless(&mut self.frame, call, THROWN, thrown)
    }

    fn attempt(&mut self, thrown: Label, body: Expr, after: Vec<Expr>, span: Span) -> Expr {
        let handler = self.rule("noteCaught", [], span);
        let attempt = build::attempt(statements([vec![body], after].into_iter().flatten().collect(), span), handler);
        self.labelled(thrown, attempt)
    }

    /// The handler runs if the body throws, and `otherwise` if it reaches its end.
    pub(super) fn guarded(
        &mut self,
        body: impl FnOnce(&mut Self) -> Expr,
        handler: impl FnOnce(&mut Self) -> Expr,
        otherwise: Option<&'a [ast::Statement]>,
        span: Span,
    ) -> Expr {
        let (thrown, finished, done) = (self.frame.label(), self.frame.label(), self.frame.label());
        let body = self.inside(Context::Try(thrown), body);
        let after = vec![self.leave(finished, span)];
        let mut lines = vec![self.attempt(thrown, body, after, span), handler(self)];
        lines.extend(otherwise.map(|_| self.leave(done, span)));
        let mut lines = vec![build::labelled(finished, statements(lines, span))];
        lines.extend(otherwise.map(|block| self.block(block, span)));
        self.labelled(done, statements(lines, span))
    }

    /// Gives the lines that keep the present throw, a read of its value, and the code that goes on with it.
    pub(super) fn keep_throw(&mut self, span: Span) -> (Vec<Expr>, Expr, Expr) {
        let variables = ["error", "place"].map(|name| self.frame.temporary(name));
        let lines = variables
            .into_iter()
            .zip(["thrownValue", "thrownPlace"])
            .map(|(it, rule)| build::assign(it, self.rule(rule, [], span)));
        let (lines, [error, place]) = (lines.collect(), variables.map(|variable| build::read(variable, span)));
        let again = [self.rule("noteThrow", [error.clone(), place], span), self.propagate(span)];
        (lines, error, build::block(again, span))
    }

    /// The second runs however the first is left.
    pub(super) fn finally(
        &mut self,
        body: impl FnOnce(&mut Self) -> Expr,
        end: impl FnOnce(&mut Self) -> Expr,
        span: Span,
    ) -> Expr {
        let (thrown, left) = (self.frame.label(), self.frame.label());
        let [finished, error, place] = ["has_finished", "error", "place"].map(|name| self.frame.temporary(name));
        self.contexts.push(Context::End { thrown, left, exits: Vec::new() });
        let body = body(self);
        let Some(Context::End { exits, .. }) = self.contexts.pop() else { unreachable!("it has just been pushed") };

        let mut lines =
            vec![build::assign(finished, truth(false)), build::assign(error, unset()), build::assign(place, unset())];
        for exit in &exits {
            lines.push(build::assign(exit.flag, truth(false)));
            lines.extend(exit.value.map(|value| build::assign(value, unset())));
        }
        let after = vec![build::assign(finished, truth(true)), self.leave(left, span)];
        let mut attempt = vec![self.attempt(thrown, body, after, span)];
        attempt.extend(
            [(error, "thrownValue"), (place, "thrownPlace")]
                .map(|(it, rule)| build::assign(it, self.rule(rule, [], span))),
        );
        lines.extend([build::labelled(left, statements(attempt, span)), end(self)]);

        let mut arms = vec![(build::read(finished, span), build::null(span))];
        for Exit { flag, depth, goal, value } in exits {
            let value = value.map_or(build::null(span), |value| self.present(value, span));
            arms.push((build::read(flag, span), self.go(depth, goal, value)));
        }
        let kept = [error, place].map(|variable| self.present(variable, span));
        let again = [self.rule("noteThrow", kept, span), self.propagate(span)];
        lines.push(build::choice(arms, build::block(again, span)));
        statements(lines, span)
    }

    /// Reads a variable that has been set since it was unset.
    pub(super) fn present(&mut self, variable: VariableId, span: Span) -> Expr {
        super::or_else(&mut self.frame, build::read(variable, span), build::unreachable())
    }
}
