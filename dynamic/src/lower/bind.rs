//! Puts values in place of the variables that name them, wherever that keeps the order of what can be observed.

use std::collections::HashMap;
use std::mem;

use porkchop_ir::{Expr, ExprKind, LocalId, build};

use super::code::{Code, Effects};
use crate::tidy::tidy;

/// The values run in order, and then the body, which stores to none of the variables.
pub(super) fn bind(bindings: Vec<(LocalId, Code)>, mut body: Code, of_functions: &[Effects]) -> Code {
    let uses = bindings.iter().map(|&(local, _)| (local, Uses::default())).collect();
    let mut survey = Survey { uses, so_far: Effects::NONE, reads: 0, of_functions };
    survey.visit(&body.expr, Reach::Always);

    let (mut kept, mut values) = (Vec::new(), HashMap::new());
    // Of the later values: all, those that stay ahead of the body, and those that move into it.
    let (mut later, mut ahead, mut moved) = (Effects::NONE, Effects::NONE, Vec::<(usize, Effects)>::new());
    for (local, value) in bindings.into_iter().rev() {
        let (Uses { count, order, before, reach }, effects) = (survey.uses[&local], value.effects);
        let is_atom = matches!(value.expr.kind, ExprKind::Const(_) | ExprKind::String(_) | ExprKind::Local(_));
        let passed = moved.iter().filter(|&&(other, _)| other < order).fold(before | ahead, |all, it| all | it.1);
        let may_move = reach == Reach::Always || reach == Reach::Perhaps && effects.are_harmless();
        if count == 0 && effects.are_harmless() {
            continue;
        }
        if is_atom && effects.commute_with(survey.so_far | later) {
            values.insert(local, (value.expr, count));
        } else if count == 1 && may_move && moved.len() < MOST_MOVED && effects.commute_with(passed) {
            moved.push((order, effects));
            values.insert(local, (value.expr, count));
        } else {
            ahead |= effects;
            kept.push(if count == 0 { value.expr } else { build::declare(local, value.expr) });
        }
        later |= effects;
    }
    substitute(&mut body.expr, &mut values);
    body.effects |= later;
    if !kept.is_empty() {
        let span = body.expr.span;
        kept.reverse();
        match body.expr.kind {
            ExprKind::Block(lines) if !lines.is_empty() => kept.extend(lines),
            _ => kept.push(body.expr),
        }
        body.expr = build::block(kept, span);
    }
    body
}

/// Each value that moves is compared with the others.
const MOST_MOVED: usize = 64;

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Reach {
    #[default]
    Always,
    Perhaps,
    Repeatedly,
}

/// All but the count are of the last read.
#[derive(Clone, Copy, Default)]
struct Uses {
    count: usize,
    order: usize,
    before: Effects,
    reach: Reach,
}

struct Survey<'a> {
    uses: HashMap<LocalId, Uses>,
    so_far: Effects,
    reads: usize,
    of_functions: &'a [Effects],
}

impl Survey<'_> {
    fn visit(&mut self, expr: &Expr, reach: Reach) {
        if let ExprKind::Local(local) = &expr.kind
            && let Some(uses) = self.uses.get_mut(local)
        {
            self.reads += 1;
            *uses = Uses { count: uses.count + 1, order: self.reads, before: self.so_far, reach };
            return;
        }
        let (mut next, rest) = match expr.kind {
            ExprKind::If { .. } | ExprKind::Logic(..) => (reach, reach.max(Reach::Perhaps)),
            ExprKind::While { .. } | ExprKind::For { .. } | ExprKind::Try { .. } => {
                (Reach::Repeatedly, Reach::Repeatedly)
            }
            _ => (reach, reach),
        };
        expr.each_operand(&mut |operand| self.visit(operand, mem::replace(&mut next, rest)));
        self.so_far |= Effects::of(expr, self.of_functions);
    }
}

fn substitute(expr: &mut Expr, values: &mut HashMap<LocalId, (Expr, usize)>) {
    if let ExprKind::Local(local) = &expr.kind
        && let Some((value, count)) = values.get_mut(local)
    {
        *count -= 1;
        *expr = if *count == 0 { build::take(value) } else { value.clone() };
        return;
    }
    expr.each_operand_mut(&mut |operand| substitute(operand, values));
    tidy(expr);
}
