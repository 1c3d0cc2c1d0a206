//! Spells a `for` over a range as a counted `while`.

use std::mem;

use super::rewrite;
use crate::build::{arith, assign, compare, declare, int, new_local, read, statements, take};
use crate::{ArithOp, CompareOp, Const, Expr, ExprKind, Function, Local, Place, Type};

pub(super) fn remove(function: &mut Function) {
    rewrite(function, &mut |expr, locals| {
        if let Some(counted) = counted(expr, locals) {
            *expr = counted;
        }
    });
}

fn counted(whole: &mut Expr, locals: &mut Vec<Local>) -> Option<Expr> {
    let span = whole.span;
    let ExprKind::For { id, iterable, pattern, body } = &mut whole.kind else { return None };
    let ExprKind::Range { start, end, includes_end } = &mut iterable.kind else { return None };
    let mut lines = Vec::new();
    let mut saved = |value: Expr| {
        let local = new_local(locals, None, &value.ty);
        lines.push(declare(local, value));
        (Place::Local(local), read(locals, local, span))
    };
    let (counter, next) = saved(take(start));
    let constant = if let ExprKind::Const(Const::Int(end)) = end.kind { Some(end) } else { None };
    let end = if constant.is_some() { take(end) } else { saved(take(end)).1 };
    let is = |op| compare(op, next.clone(), end.clone());

    let pattern = mem::replace(pattern, Place::Ignore);
    let mut turn = vec![Expr::new(ExprKind::Let { value: Box::new(next.clone()), pattern }, Type::Int, span)];
    let condition = match (*includes_end, constant) {
        (false, _) => is(CompareOp::Less),
        (true, Some(end)) if end != i64::MAX => is(CompareOp::LessOrEqual),
        // No int comes after the largest.
        (true, _) => {
            let (flag, goes_on) = saved(is(CompareOp::LessOrEqual));
            turn.push(assign(flag, is(CompareOp::Less)));
            goes_on
        }
    };
    // Stepping first leaves `continue` nothing to do.
    turn.extend([assign(counter, arith(next.clone(), ArithOp::Add, int(1, span), span)), take(body)]);
    let (condition, body) = (Box::new(condition), Box::new(statements(turn, span)));
    lines.push(Expr::new(ExprKind::While { id: *id, condition, body }, Type::None, span));
    Some(statements(lines, span))
}
