//! Leaves each `match` with the patterns that Rust can spell. The rest of a pattern becomes a guard and some `let`s,
//! and a `match` that has nothing left becomes `if`s. This comes before the rest of the normal form.

use std::collections::HashMap;
use std::mem;

use porkchop_ir::build::{self, take};
use porkchop_ir::reduce::patterns::{as_test, bindings, fits, no_arm_fits, spell_out};
use porkchop_ir::{Arm, Const, Expr, ExprKind, Local, LocalId, LogicOp, MatchArm, Pattern, Place, Span, Type};

use super::control::choice_of;
use crate::Reader;
use crate::analysis::{Facts, HUGE_CHOICE, Layout, is_exhaustive, ordinal, part_type};
use crate::purity::{Impact, as_local, each_stored, impact, lines, mentions, stores_to, yields};

/// Each test that becomes an `if let` nests what follows it one level deeper.
const MOST_NESTED_TESTS: usize = 12;
/// rustc's time doubles with each choice of alternatives in one pattern.
const MOST_CHOICES: usize = 4;

pub(super) struct Matcher<'a> {
    pub(super) locals: &'a mut Vec<Local>,
    pub(super) facts: &'a Facts,
    pub(super) is_generator: bool,
    pub(super) reader: Reader,
}

/// One arm's pattern, taken apart.
struct Split {
    /// What the pattern leaves to test and to bind, each with the variable that holds its value.
    rest: Vec<(Option<LocalId>, Pattern)>,
    choices: usize,
    /// Rust would try the other alternatives if the guard failed, and run it again.
    guard: Option<Impact>,
}

impl Matcher<'_> {
    /// `is_in_try` tells whether an error here would be caught in this function.
    pub(super) fn visit(&mut self, expr: &mut Expr, is_in_try: bool) {
        use ExprKind::*;
        // Such code is guarded in pieces, which takes plain conditions.
        let is_cut_up = is_in_try && self.is_generator && matches!(expr.kind, If { .. } | While { .. } | Match { .. });
        let is_cut_up = is_cut_up && yields(expr);
        if !is_cut_up {
            test_inside_loop(expr);
            test_as_match(expr);
        }
        let mut saved = None;
        match &mut expr.kind {
            Try { body, handler, .. } => {
                self.visit(body, true);
                return self.visit(handler, is_in_try);
            }
            Match { .. } => match (!is_cut_up).then(|| self.split_match(expr)).flatten() {
                Some(lines) => saved = Some(lines).filter(|lines| !lines.is_empty()),
                None => {
                    spell_out(expr, self.locals);
                    return self.visit(expr, is_in_try);
                }
            },
            _ => {}
        }
        expr.each_operand_mut(&mut |operand| self.visit(operand, is_in_try));
        if let Some(mut lines) = saved {
            lines.iter_mut().for_each(|line| self.visit(line, is_in_try));
            lines.push(take(expr));
            *expr = build::block(lines, expr.span);
        }
    }

    /// Gives the lines that must come first, or changes nothing if Rust's `match` will not do.
    fn split_match(&mut self, whole: &mut Expr) -> Option<Vec<Expr>> {
        let (span, suspends) = (whole.span, self.is_generator && yields(whole));
        let ExprKind::Match { subject, arms } = &mut whole.kind else { return None };
        if arms.len() > HUGE_CHOICE || arms.iter().any(|arm| !is_fit_guard(arm, subject)) {
            return None;
        }
        let local_count = self.locals.len();
        let split = |arm: &MatchArm| {
            let mut split = Split { rest: Vec::new(), choices: 0, guard: arm.guard.as_ref().map(impact) };
            (self.native(&arm.pattern, &subject.ty, true, &mut split), split)
        };
        let splits: Vec<(Pattern, Split)> = arms.iter().map(split).collect();
        let reach = subject.ty.reach();
        let guards_may_change_it = (reach.record || reach.any)
            && splits.iter().any(|(_, split)| split.guard == Some(Impact::Acts))
            && splits.iter().flat_map(|(_, split)| &split.rest).any(|(_, rest)| has_parts(rest));
        if guards_may_change_it || splits.iter().all(|(native, _)| always_fits(native)) {
            self.locals.truncate(local_count);
            return None;
        }

        let mut before = Vec::new();
        let is_read_again = splits.iter().flat_map(|(_, split)| &split.rest).any(|(holder, _)| holder.is_none());
        // The collector sees what a suspended generator holds only if that is in a variable.
        if (is_read_again || suspends) && as_local(subject).is_none() {
            let local = build::new_local(self.locals, Some("subject"), &subject.ty);
            let read = build::read(self.locals, local, subject.span);
            before.push(build::declare(local, mem::replace(subject, read)));
        }
        let (count, mut gained_guards) = (arms.len(), false);
        for (index, (arm, (native, split))) in arms.iter_mut().zip(splits).enumerate() {
            let was_guarded = arm.guard.is_some();
            arm.pattern = native;
            self.move_out_of_pattern(arm, split, subject, was_guarded || index + 1 < count);
            gained_guards |= arm.guard.is_some() && !was_guarded;
        }
        if gained_guards && !is_exhaustive(&subject.ty, arms) {
            arms.push(MatchArm { pattern: Pattern::Ignore, guard: None, body: no_arm_fits(span) });
        }
        Some(before)
    }

    fn move_out_of_pattern(&mut self, arm: &mut MatchArm, split: Split, subject: &Expr, may_fail: bool) {
        let (span, mut tests, mut lets) = (subject.span, Vec::new(), Vec::new());
        for (holder, pattern) in split.rest {
            let value = holder.map_or_else(|| subject.clone(), |local| build::read(self.locals, local, span));
            lets.extend(bindings(&value, &pattern));
            if may_fail && !always_fits(&pattern) {
                tests.push(fits(value, without_variables(pattern)));
            }
        }
        if let Some(mut guard) = arm.guard.take() {
            replace_reads(&mut guard, &lets.iter().filter_map(declared).collect());
            tests.push(guard);
            let is_used = |local| mentions(&arm.body, local) || stores_to(&arm.body, local);
            lets.retain(|line| declared(line).is_none_or(|(local, _)| is_used(local)));
        }
        arm.guard = (!tests.is_empty()).then(|| all(tests, span));
        if !lets.is_empty() {
            lets.push(take(&mut arm.body));
            arm.body = build::block(lets, span);
        }
    }

    /// What Rust can spell of a pattern. Only the subject itself can be looked at through a handle.
    fn native(&mut self, pattern: &Pattern, ty: &Type, is_subject: bool, split: &mut Split) -> Pattern {
        let is_plain = match ty {
            Type::Named(named) => self.facts.layouts.layout(named) == Layout::Plain,
            Type::Tuple(_) => !self.facts.boxed_tuples,
            _ => *ty != Type::String,
        };
        let mut parts = |this: &mut Self, variant, parts: &[Pattern]| {
            let part = |(index, part)| this.native(part, &part_type(ty, variant, index), false, split);
            parts.iter().enumerate().map(part).collect()
        };
        match pattern {
            Pattern::Ignore | Pattern::Const(Const::None) => return Pattern::Ignore,
            Pattern::Bind(_) if is_plain || !is_subject => return pattern.clone(),
            // A host gets its floats as bits, which are no patterns.
            Pattern::Const(Const::Float(_)) if self.reader == Reader::Host => {}
            Pattern::Range(Const::Float(_), _) => {}
            Pattern::Const(value) if ordinal(*value).is_some() => return pattern.clone(),
            Pattern::Range(low, high) if ordinal(*low).is_some_and(|low| Some(low) <= ordinal(*high)) => {
                return pattern.clone();
            }
            Pattern::String(_) if is_subject => return pattern.clone(),
            Pattern::Parts(inner) if is_plain => return Pattern::Parts(parts(self, 0, inner)),
            Pattern::Variant(variant, inner) if is_plain || is_subject => {
                return Pattern::Variant(*variant, parts(self, *variant, inner));
            }
            Pattern::Or(alternatives) if split.guard.is_none_or(|guard| guard < Impact::Acts && !binds(pattern)) => {
                let (local_count, rest_count) = (self.locals.len(), split.rest.len());
                let natives = alternatives.iter().map(|it| self.native(it, ty, is_subject, split)).collect();
                split.choices += 1;
                if split.rest.len() == rest_count && split.choices <= MOST_CHOICES {
                    return Pattern::Or(natives);
                }
                self.locals.truncate(local_count);
                split.rest.truncate(rest_count);
            }
            _ => {}
        }
        let holder = (!is_subject).then(|| build::new_local(self.locals, Some("part"), ty));
        split.rest.push((holder, pattern.clone()));
        holder.map_or(Pattern::Ignore, Pattern::Bind)
    }
}

/// A Rust guard cannot suspend, or store to what is being matched.
fn is_fit_guard(arm: &MatchArm, subject: &Expr) -> bool {
    let mut is_fit = !arm.guard.as_ref().is_some_and(yields);
    let mut note = |stored| {
        arm.pattern.each_local(&mut |bound| is_fit &= bound != stored);
        is_fit &= !mentions(subject, stored) && !stores_to(subject, stored);
    };
    arm.guard.iter().for_each(|guard| guard.walk(&mut |inner| each_stored(inner, &mut note)));
    is_fit
}

/// `while e is p { body }` becomes `while true { if e is p { body } else { break } }`.
fn test_inside_loop(whole: &mut Expr) {
    let span = whole.span;
    if let ExprKind::While { id, condition, body } = &mut whole.kind
        && binding_test(condition) == Some(0)
    {
        let condition = mem::replace(&mut **condition, Expr::constant(Const::Bool(true), span));
        let arms = vec![Arm { condition, body: discarded(take(body)) }];
        **body = choice_of(arms, Expr::new(ExprKind::Break(*id), Type::Never, span));
    }
}

/// Makes a `match` of an `if` whose condition binds variables, so that they are in scope in its body.
fn test_as_match(whole: &mut Expr) {
    let span = whole.span;
    let ExprKind::If { arms, otherwise } = &mut whole.kind else { return };
    let (count, has_else) = (arms.len(), !lines(otherwise).is_empty());
    let can_be_match = |(index, arm): (usize, &Arm)| {
        let position = binding_test(&arm.condition).filter(|&it| it == 0 || index + 1 == count && !has_else)?;
        Some((index, position))
    };
    let Some((index, position)) = arms.iter().enumerate().find_map(can_be_match) else { return };
    if count > MOST_NESTED_TESTS {
        return;
    }
    let later = arms.split_off(index.max(1));
    if !later.is_empty() {
        **otherwise = choice_of(later, take(otherwise));
    }
    if index > 0 {
        return;
    }
    let Arm { condition, body } = &mut arms[0];
    let mut first = match take(condition) {
        Expr { kind: ExprKind::Logic(LogicOp::And, operands), .. } => operands,
        only => vec![only],
    };
    let rest = first.split_off(position.max(1));
    let mut guard = (!rest.is_empty()).then(|| all(rest, span));
    if lines(otherwise).is_empty()
        && let Some(inner) = guard.take()
    {
        *body = build::only_if(inner, take(body));
    }
    match &mut first[..] {
        [Expr { kind: ExprKind::Match { subject, arms: test }, .. }] if position == 0 => {
            let arms = vec![
                MatchArm { pattern: test.swap_remove(0).pattern, guard, body: take(body) },
                MatchArm { pattern: Pattern::Ignore, guard: None, body: take(otherwise) },
            ];
            whole.kind = ExprKind::Match { subject: Box::new(take(subject)), arms };
        }
        _ => *condition = all(first, span),
    }
}

/// Which operand of a condition's `&&` is the first test that binds variables.
fn binding_test(condition: &Expr) -> Option<usize> {
    let operands = match &condition.kind {
        ExprKind::Logic(LogicOp::And, operands) if operands.len() <= MOST_NESTED_TESTS => operands,
        _ => std::slice::from_ref(condition),
    };
    operands.iter().position(|operand| as_test(operand).is_some_and(|(_, pattern)| binds(pattern)))
}

fn discarded(body: Expr) -> Expr {
    let span = body.span;
    if matches!(body.ty, Type::None | Type::Never) {
        return body;
    }
    Expr::new(ExprKind::Convert(Box::new(body)), Type::None, span)
}

fn all(mut conditions: Vec<Expr>, span: Span) -> Expr {
    match &mut conditions[..] {
        [only] => take(only),
        _ => Expr::new(ExprKind::Logic(LogicOp::And, conditions), Type::Bool, span),
    }
}

fn declared(line: &Expr) -> Option<(LocalId, &Expr)> {
    if let ExprKind::Let { value, pattern: Place::Local(local) } = &line.kind { Some((*local, value)) } else { None }
}

fn replace_reads(expr: &mut Expr, values: &HashMap<LocalId, &Expr>) {
    match as_local(expr).and_then(|local| values.get(&local)) {
        Some(&value) => *expr = Expr { span: expr.span, ..value.clone() },
        None => expr.each_operand_mut(&mut |operand| replace_reads(operand, values)),
    }
}

pub(crate) fn binds(pattern: &Pattern) -> bool {
    let mut found = false;
    pattern.each_local(&mut |_| found = true);
    found
}

fn always_fits(pattern: &Pattern) -> bool {
    match pattern {
        Pattern::Parts(parts) => parts.iter().all(always_fits),
        _ => matches!(pattern, Pattern::Ignore | Pattern::Bind(_) | Pattern::Const(Const::None)),
    }
}

fn has_parts(pattern: &Pattern) -> bool {
    match pattern {
        Pattern::Variant(_, inner) | Pattern::Or(inner) => inner.iter().any(has_parts),
        Pattern::Typed(_, inner) => has_parts(inner),
        _ => matches!(pattern, Pattern::Parts(_)),
    }
}

fn without_variables(pattern: Pattern) -> Pattern {
    let each = |inner: Vec<Pattern>| inner.into_iter().map(without_variables).collect();
    match pattern {
        Pattern::Bind(_) => Pattern::Ignore,
        Pattern::Parts(inner) => Pattern::Parts(each(inner)),
        Pattern::Variant(variant, inner) => Pattern::Variant(variant, each(inner)),
        Pattern::Or(inner) => Pattern::Or(each(inner)),
        Pattern::Typed(ty, inner) => Pattern::Typed(ty, Box::new(without_variables(*inner))),
        other => other,
    }
}
