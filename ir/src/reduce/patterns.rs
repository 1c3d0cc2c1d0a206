//! Spells a `match` as tests and bindings, tried from the top.

use std::collections::BTreeMap;
use std::mem;

use super::rewrite;
use crate::build::{block, compare, declare, new_local, primitive, read, string, take, unit};
use crate::{
    Arm, CompareOp, Const, Expr, ExprKind, Function, Local, LocalId, LogicOp, MatchArm, Pattern, Primitive, Span, Type,
    meter,
};

/// Rewrites each `Match`.
pub(super) fn remove(function: &mut Function) {
    rewrite(function, &mut spell_out);
}

/// Rewrites this expression if it is a `Match`, and leaves those inside it.
pub fn spell_out(expr: &mut Expr, locals: &mut Vec<Local>) {
    let is_test = as_test(expr).is_some();
    let ExprKind::Match { subject, arms } = &mut expr.kind else { return };
    let (subject, span) = (take(subject), expr.span);
    *expr = if is_test {
        let is_stable = matches!(subject.kind, ExprKind::Local(_));
        let (saved, subject) = save(subject, is_stable, locals);
        after(saved, all(guarded_tests(&subject, &arms[0].pattern, None), span), span)
    } else {
        chain(subject, mem::take(arms), expr.ty.clone(), span, locals)
    };
}

/// A bool that tells whether the pattern fits. Where it is true, the pattern's variables have been set.
pub fn fits(subject: Expr, pattern: Pattern) -> Expr {
    let span = subject.span;
    let arm = |pattern, fits| MatchArm { pattern, guard: None, body: Expr::constant(Const::Bool(fits), span) };
    let arms = vec![arm(pattern, true), arm(Pattern::Ignore, false)];
    Expr::new(ExprKind::Match { subject: Box::new(subject), arms }, Type::Bool, span)
}

/// The subject and the pattern of what [`fits`] gives.
pub fn as_test(expr: &Expr) -> Option<(&Expr, &Pattern)> {
    let ExprKind::Match { subject, arms } = &expr.kind else { return None };
    let gives = |arm: &MatchArm, value| {
        arm.guard.is_none() && matches!(arm.body.kind, ExprKind::Const(Const::Bool(given)) if given == value)
    };
    match &arms[..] {
        [yes, no] if gives(yes, true) && gives(no, false) && matches!(no.pattern, Pattern::Ignore) => {
            Some((subject, &yes.pattern))
        }
        _ => None,
    }
}

/// The lines that set the variables of a pattern that is known to fit. `subject` can be read many times.
pub fn bindings(subject: &Expr, pattern: &Pattern) -> Vec<Expr> {
    let mut bound = BTreeMap::new();
    values(subject, pattern, &mut bound);
    bound.into_iter().map(|(local, value)| declare(local, value)).collect()
}

fn chain(subject: Expr, arms: Vec<MatchArm>, ty: Type, span: Span, locals: &mut Vec<Local>) -> Expr {
    let stores = |guard: &Expr| guard.contains(&|part| part.target().is_some());
    let is_stable = matches!(subject.kind, ExprKind::Local(_)) && !arms.iter().flat_map(|arm| &arm.guard).any(stores);
    let (saved, subject) = save(subject, is_stable, locals);
    let (count, mut tested, mut otherwise) = (arms.len(), Vec::new(), None);
    for (index, MatchArm { pattern, guard, body }) in arms.into_iter().enumerate() {
        if guard.is_some() {
            tested.push(Arm { condition: all(guarded_tests(&subject, &pattern, guard), span), body });
            continue;
        }
        let (mut conditions, mut lines) = (Vec::new(), bindings(&subject, &pattern));
        tests(&subject, &pattern, &mut conditions);
        let body = if lines.is_empty() {
            body
        } else {
            lines.push(body);
            block(lines, span)
        };
        if conditions.is_empty() || index + 1 == count {
            otherwise = Some(body);
            break;
        }
        tested.push(Arm { condition: all(conditions, span), body });
    }
    // Only a guard that changes the subject's fields can bring a value here.
    let otherwise = otherwise.unwrap_or_else(|| no_arm_fits(span));
    let choice = match (tested.is_empty(), otherwise.ty == ty) {
        (true, true) => otherwise,
        // The whole is not `never`, though the only arm that can run is.
        (true, false) => {
            let arms = vec![Arm { condition: all(Vec::new(), span), body: otherwise }];
            let otherwise = Box::new(no_arm_fits(span));
            Expr::new(ExprKind::If { arms, otherwise }, ty, span)
        }
        (false, _) => Expr::new(ExprKind::If { arms: tested, otherwise: Box::new(otherwise) }, ty, span),
    };
    after(saved, choice, span)
}

pub fn no_arm_fits(span: Span) -> Expr {
    primitive(Primitive::Fail, string("no arm fits the value", span), span)
}

fn after(line: Option<Expr>, value: Expr, span: Span) -> Expr {
    match line {
        Some(line) => block(vec![line, value], span),
        None => value,
    }
}

/// Gives the line that puts the subject in a variable, if it needs one, and a read of it.
fn save(subject: Expr, is_stable: bool, locals: &mut Vec<Local>) -> (Option<Expr>, Expr) {
    if is_stable {
        return (None, subject);
    }
    let local = new_local(locals, None, &subject.ty);
    let read = read(locals, local, subject.span);
    (Some(declare(local, subject)), read)
}

/// The tests, and then one that sets the variables and asks the guard.
fn guarded_tests(subject: &Expr, pattern: &Pattern, guard: Option<Expr>) -> Vec<Expr> {
    let (mut conditions, mut lines) = (Vec::new(), bindings(subject, pattern));
    tests(subject, pattern, &mut conditions);
    if lines.is_empty() {
        conditions.extend(guard);
    } else {
        lines.push(guard.unwrap_or_else(|| all(Vec::new(), subject.span)));
        conditions.push(block(lines, subject.span));
    }
    conditions
}

fn tests(subject: &Expr, pattern: &Pattern, conditions: &mut Vec<Expr>) {
    let span = subject.span;
    let against = |op, value: Const| compare(op, subject.clone(), Expr::constant(value, span));
    let asks = |kind| Expr::new(kind, Type::Bool, span);
    match pattern {
        Pattern::Ignore | Pattern::Bind(_) | Pattern::Const(Const::None) | Pattern::Parts(_) => {}
        Pattern::Const(value) => conditions.push(against(CompareOp::Equal, *value)),
        Pattern::String(bytes) => conditions.push(compare(CompareOp::Equal, subject.clone(), string(bytes, span))),
        Pattern::Range(low, high) => {
            conditions.extend([against(CompareOp::GreaterOrEqual, *low), against(CompareOp::LessOrEqual, *high)]);
        }
        Pattern::Variant(variant, _) => conditions.push(asks(ExprKind::IsVariant(Box::new(subject.clone()), *variant))),
        Pattern::Typed(ty, _) => conditions.push(asks(ExprKind::Is(Box::new(subject.clone()), ty.clone()))),
        Pattern::Or(alternatives) => {
            let each = alternatives.iter().map(|alternative| whole_test(subject, alternative));
            conditions.push(asks(ExprKind::Logic(LogicOp::Or, each.collect())));
        }
    }
    each_inner(subject, pattern, &mut |part, inner| tests(part, inner, conditions));
}

fn whole_test(subject: &Expr, pattern: &Pattern) -> Expr {
    let mut conditions = Vec::new();
    tests(subject, pattern, &mut conditions);
    all(conditions, subject.span)
}

fn values(subject: &Expr, pattern: &Pattern, bound: &mut BTreeMap<LocalId, Expr>) {
    match pattern {
        Pattern::Bind(local) => _ = bound.insert(*local, subject.clone()),
        Pattern::Or(alternatives) => {
            let (last, others) = alternatives.split_last().expect("there are alternatives");
            let mut chosen = BTreeMap::new();
            values(subject, last, &mut chosen);
            let mut arms: BTreeMap<LocalId, Vec<Arm>> = BTreeMap::new();
            for alternative in others.iter().filter(|_| !chosen.is_empty()) {
                let mut its = BTreeMap::new();
                values(subject, alternative, &mut its);
                for (local, body) in its {
                    arms.entry(local).or_default().push(Arm { condition: whole_test(subject, alternative), body });
                }
            }
            for ((local, otherwise), arms) in chosen.into_iter().zip(arms.into_values()) {
                let (ty, otherwise) = (otherwise.ty.clone(), Box::new(otherwise));
                bound.insert(local, Expr::new(ExprKind::If { arms, otherwise }, ty, subject.span));
            }
        }
        _ => each_inner(subject, pattern, &mut |part, inner| values(part, inner, bound)),
    }
}

/// Calls `visit` with each pattern directly inside this one, alternatives apart, and the part that it is for.
fn each_inner(subject: &Expr, pattern: &Pattern, visit: &mut dyn FnMut(&Expr, &Pattern)) {
    let span = subject.span;
    let whole = || {
        meter::charge_with(|| size(subject));
        Box::new(subject.clone())
    };
    let part = |kind, ty: Option<Type>| Expr::new(kind, ty.expect("a pattern has its subject's shape"), span);
    let is_telling = |(_, inner): &(usize, &Pattern)| !matches!(inner, Pattern::Ignore);
    match (pattern, &subject.ty) {
        (Pattern::Parts(parts), ty) => {
            for (index, inner) in parts.iter().enumerate().filter(is_telling) {
                visit(&part(ExprKind::Field(whole(), index), ty.field(index)), inner);
            }
        }
        (&Pattern::Variant(variant, ref parts), Type::Named(named)) => {
            for (index, inner) in parts.iter().enumerate().filter(is_telling) {
                let kind = ExprKind::Payload { value: whole(), variant, index };
                visit(&part(kind, named.field_type(variant, index)), inner);
            }
        }
        (Pattern::Typed(Type::None, inner), _) => visit(&unit(span), inner),
        (Pattern::Typed(ty, inner), _) => visit(&part(ExprKind::FromAny(whole()), Some(ty.clone())), inner),
        _ => {}
    }
}

fn size(expr: &Expr) -> usize {
    let mut nodes = 0;
    expr.walk(&mut |_| nodes += 1);
    nodes
}

fn all(mut conditions: Vec<Expr>, span: Span) -> Expr {
    match conditions.len() {
        0 => Expr::constant(Const::Bool(true), span),
        1 => conditions.remove(0),
        _ => Expr::new(ExprKind::Logic(LogicOp::And, conditions), Type::Bool, span),
    }
}
