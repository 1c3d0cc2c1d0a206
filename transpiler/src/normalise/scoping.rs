//! Ends a temporary with its line, in a program that asks whether objects are shared.
//!
//! A temporary that lived on would count as an owner, and each change of its object would then copy that whole.

use porkchop_ir::build::{block, statements, take};
use porkchop_ir::{Expr, ExprKind, Type};

use super::{Lines, Normaliser};

impl Normaliser<'_> {
    /// Runs one line of a block for its effects.
    pub(super) fn line_of_block(&mut self, line: Expr, out: &mut Lines) {
        let (start, span, declares) = (out.len(), line.span, matches!(line.kind, ExprKind::Let { .. }));
        self.effect(line, out);
        let lifted = out[start..].split_last().map_or(&[][..], |(_, lifted)| lifted);
        if !self.facts.asks_sharing || self.is_generator || !lifted.iter().any(declares_object) {
            return;
        }
        let mut lines = out.split_off(start);
        match lines.pop_if(|_| declares) {
            Some(mut last) => {
                if let ExprKind::Let { value, .. } = &mut last.kind {
                    lines.push(take(value));
                    **value = block(std::mem::take(&mut lines), span);
                }
                out.extend(lines.into_iter().chain([last]));
            }
            None => out.push(statements(lines, span)),
        }
    }

    /// The condition of an `if` that runs first.
    pub(super) fn first_condition(&mut self, condition: Expr, out: &mut Lines) -> Expr {
        let (start, span) = (out.len(), condition.span);
        let value = self.value(condition, out);
        if !self.facts.asks_sharing || self.is_generator || !out[start..].iter().any(declares_object) {
            return value;
        }
        block(out.drain(start..).chain([value]).collect(), span)
    }
}

fn declares_object(line: &Expr) -> bool {
    matches!(&line.kind, ExprKind::Let { value, .. } if matches!(value.ty, Type::List(_) | Type::Named(_) | Type::Any))
}
