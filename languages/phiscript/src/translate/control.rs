//! Blocks, loops and jumps.

use porkchop_dynamic::{Expr, ExprKind as Tree, Label, Op, build};
use porkchop_ir::{Span, UnaryOp};

use super::Form;
use super::expressions::{Body, Want};
use crate::tree::{self, Block, ExprKind, Loop};

#[derive(Clone, Copy)]
pub(super) struct Leaving {
    label: Label,
    want: Want,
    is_left: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Repeating {
    whole: Label,
    /// `continue` leaves this, if an update must follow.
    pass: Option<Label>,
}

impl Body<'_, '_> {
    pub(super) fn block(&mut self, block: &Block, want: Want, span: Span) -> Expr {
        let label = self.frame.label();
        self.blocks.insert(block.exit, Leaving { label, want, is_left: false });
        let mut lines: Vec<_> = block.variables.iter().map(|&it| self.initialise(it, build::null(span))).collect();
        lines.extend(block.lines.iter().map(|line| self.translate(line, Want::NOTHING)));
        lines.push(self.translate(&block.last, want));
        let lines = build::block(lines, span);
        if self.blocks[&block.exit].is_left { build::labelled(label, lines) } else { lines }
    }

    pub(super) fn jump(&mut self, jump: &tree::Expr) -> Expr {
        let null = build::null(jump.span);
        match &jump.kind {
            ExprKind::Eval(exit, value) => {
                let Leaving { label, want, .. } = self.blocks[exit];
                self.blocks.insert(*exit, Leaving { label, want, is_left: true });
                build::leave(label, self.translate(value, want))
            }
            ExprKind::Return(value) => build::give_back(self.translate(value, self.result)),
            ExprKind::Break(exit) => build::leave(self.loops[exit].whole, null),
            ExprKind::Continue(exit) => match self.loops[exit] {
                Repeating { pass: Some(pass), .. } => build::leave(pass, null),
                Repeating { whole, .. } => Expr::new(Tree::Continue(whole), jump.span),
            },
            _ => null,
        }
    }

    pub(super) fn repetition(&mut self, whole: &tree::Expr, parts: &Loop, want: Want) -> Expr {
        let (span, form, label) = (whole.span, self.all.form(self.all.flow.result(whole)), self.frame.label());
        let pass = parts.update.as_ref().map(|_| self.frame.label());
        self.loops.insert(parts.exit, Repeating { whole: label, pass });
        let (last, has_run) = (self.frame.temporary("last"), self.frame.temporary("has_run"));
        let inner = Want { form: want.form.map(|_| form), ..want };
        let keep = |value| if want.form.is_some() { build::assign(last, value) } else { value };

        let mut lines = vec![keep(self.deliver(build::null(span), Form::Value, inner, build::int(0, span)))];
        let stop =
            |test| build::only_if(build::on(Op::Unary(UnaryOp::Not), test), build::leave(label, build::null(span)));
        let mut turn = Vec::from_iter(parts.test.as_ref().map(|test| stop(self.truth(test))));
        if parts.otherwise.is_some() {
            lines.push(build::assign(has_run, build::boolean(false, span)));
            turn.push(build::assign(has_run, build::boolean(true, span)));
        }
        let body = keep(self.translate(&parts.body, inner));
        turn.push(if let Some(pass) = pass { build::labelled(pass, body) } else { body });
        turn.extend(parts.update.as_ref().map(|update| self.translate(update, Want::NOTHING)));
        lines.push(build::repeat(label, build::block(turn, span)));
        if let Some(otherwise) = &parts.otherwise {
            let never_ran = build::on(Op::Unary(UnaryOp::Not), build::read(has_run, span));
            lines.push(build::only_if(never_ran, keep(self.translate(otherwise, inner))));
        }
        lines.extend(want.form.map(|wanted| self.all.convert(build::read(last, span), form, wanted)));
        build::block(lines, span)
    }
}
