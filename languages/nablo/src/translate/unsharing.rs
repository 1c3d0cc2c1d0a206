//! Makes a variable's value its own before that is changed, and does so ahead of a loop where once is enough.

use std::collections::BTreeSet;

use porkchop_dynamic::{Expr, ExprKind, Op, VariableId, build};
use porkchop_ir::Span;

use super::moves::Life;
use super::statements::Body;
use crate::ast::Word;

/// What has been done to variables so far, in the order of the text.
#[derive(Clone, Copy)]
pub(super) enum Touch {
    Unshared(VariableId),
    /// It is assigned, or its whole value goes where it might be kept.
    Escaped(VariableId),
}

impl Body<'_, '_> {
    /// A method is given its `self` unshared.
    pub(super) fn unshare(&mut self, root: &Word) -> Option<Expr> {
        let variable = self.lookup(&root.name).filter(|_| &*root.name != "self")?;
        if let Some(Life::Lent { is_changed }) = self.lives.get_mut(&variable) {
            *is_changed = true;
        }
        Some(self.unshare_variable(variable, root.span))
    }

    fn unshare_variable(&mut self, variable: VariableId, span: Span) -> Expr {
        self.touches.push(Touch::Unshared(variable));
        let copy = self.all.builder.call("copied", [build::read(variable, span)], span);
        build::only_if(build::on(Op::IsShared, build::read(variable, span)), build::assign(variable, copy))
    }

    pub(super) fn note_escape(&mut self, name: &str) {
        self.touches.extend(self.lookup(name).map(Touch::Escaped));
    }

    /// Gives the lines that go before a loop. It lies in this many others, and made the touches from `first` on.
    pub(super) fn unshare_ahead(&mut self, body: &mut Expr, loops: usize, first: usize) -> Vec<Expr> {
        let (mut unshared, mut escaped) = (BTreeSet::new(), BTreeSet::new());
        for &touch in &self.touches[first..] {
            match touch {
                Touch::Unshared(variable) => unshared.insert(variable),
                Touch::Escaped(variable) => escaped.insert(variable),
            };
        }
        let is_inner = |it: &VariableId| matches!(self.lives[it], Life::Own { loops: own } if own > loops);
        unshared.retain(|variable| !escaped.contains(variable) && !is_inner(variable));
        if !unshared.is_empty() {
            remove(body, &unshared);
        }
        unshared.into_iter().map(|variable| self.unshare_variable(variable, body.span)).collect()
    }
}

fn remove(expr: &mut Expr, variables: &BTreeSet<VariableId>) {
    if let ExprKind::If(arms, _) = &expr.kind
        && let [(Expr { kind: ExprKind::Op(Op::IsShared, _), .. }, Expr { kind: ExprKind::Assign(variable, _), .. })] =
            &arms[..]
        && variables.contains(variable)
    {
        *expr = build::null(expr.span);
    }
    expr.each_operand_mut(&mut |operand| remove(operand, variables));
}
