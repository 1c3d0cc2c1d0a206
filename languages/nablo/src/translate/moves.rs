//! Takes `Alias` off a variable's last use, since a value that moves is not shared, and makes the others calls.

use std::collections::{HashMap, HashSet};
use std::mem;

use porkchop_dynamic::{Expr, ExprKind, FunctionId, Op, VariableId};

/// How one of the user's variables came by its value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Life {
    /// A parameter, whose value the caller may still have.
    Lent { is_changed: bool },
    /// It is declared inside this many loops.
    Own { loops: usize },
}

pub(super) fn find(body: &mut Expr, lives: &HashMap<VariableId, Life>, share: FunctionId) {
    Moves { lives, share, used_later: HashSet::new(), replaced: None, loops: 0 }.visit(body);
}

struct Moves<'a> {
    lives: &'a HashMap<VariableId, Life>,
    share: FunctionId,
    used_later: HashSet<VariableId>,
    /// The variable that is about to be given another value, and is not read again before that.
    replaced: Option<VariableId>,
    loops: usize,
}

impl Moves<'_> {
    /// Goes from the end of the text to its start.
    fn visit(&mut self, expr: &mut Expr) {
        match &mut expr.kind {
            ExprKind::Op(Op::Alias, operands) => {
                if let ExprKind::Read(variable) = operands[0].kind
                    && self.is_last_use(variable)
                {
                    *expr = operands.remove(0);
                    return self.visit(expr);
                }
                expr.kind = ExprKind::Call(self.share, mem::take(operands));
            }
            ExprKind::Read(variable) => {
                self.replaced.take_if(|replaced| replaced == variable);
                self.used_later.insert(*variable);
            }
            ExprKind::Assign(variable, value) => {
                // The check of an assignment reads the old value last, and only for its type.
                if let ExprKind::Call(_, arguments) = &mut value.kind
                    && let [new, Expr { kind: ExprKind::Read(old), .. }] = &mut arguments[..]
                    && old == variable
                    && self.lives.contains_key(variable)
                {
                    self.replaced = Some(*variable);
                    self.visit(new);
                    self.replaced = None;
                    self.used_later.insert(*variable);
                    return;
                }
            }
            ExprKind::Return(value) => {
                let outer = (mem::take(&mut self.used_later), mem::take(&mut self.loops));
                self.visit(value);
                let inner = mem::replace(&mut self.used_later, outer.0);
                self.used_later.extend(inner);
                return self.loops = outer.1;
            }
            ExprKind::Loop(_, body) => {
                self.loops += 1;
                self.visit(body);
                return self.loops -= 1;
            }
            _ => {}
        }
        let mut operands = Vec::new();
        expr.each_operand_mut(&mut |operand| operands.push(operand));
        operands.into_iter().rev().for_each(|operand| self.visit(operand));
    }

    fn is_last_use(&self, variable: VariableId) -> bool {
        let Some(&Life::Own { loops }) = self.lives.get(&variable) else { return false };
        self.replaced == Some(variable) || loops >= self.loops && !self.used_later.contains(&variable)
    }
}
