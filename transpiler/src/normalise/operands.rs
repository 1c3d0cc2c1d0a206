//! Keeps operands in their order when lines are lifted out of them, or when Rust writes them in another.

use std::collections::HashSet;

use porkchop_ir::build;
use porkchop_ir::{Expr, ExprKind, LocalId, Operation, Place, Span, Type};

use super::{LONG_LITERAL, Lines, Normaliser, assign, line, take};
use crate::purity::{Impact, as_local, each_stored, impact, is_cyclic, is_data, may_fail_to_print};

/// rustc recurses over a chain of operators, so a longer one is summed up in steps.
const LONG_CHAIN: usize = 24;

/// What some lifted lines do, which the operands before them must not notice.
pub(super) struct Interference {
    stored: HashSet<LocalId>,
    level: Impact,
    /// That of a store to a variable, which a handler can tell from an error before it.
    store_level: Impact,
}

impl Interference {
    fn add(&mut self, lines: &[Expr]) {
        for line in lines {
            line.walk(&mut |inner| each_stored(inner, &mut |local| _ = self.stored.insert(local)));
            self.level = self.level.max(match &line.kind {
                ExprKind::Let { value, .. } => impact(value),
                ExprKind::Assign { value, place: Place::Local(_) } => impact(value).max(self.store_level),
                _ => Impact::Acts,
            });
        }
    }

    pub(super) fn disturbs(&self, earlier: &Expr) -> bool {
        !self.level.commutes_with(impact(earlier))
            || (!self.stored.is_empty()
                && earlier.contains(&|inner| as_local(inner).is_some_and(|local| self.stored.contains(&local))))
    }
}

impl Normaliser<'_> {
    pub(super) fn interference(&self, lines: &[Expr]) -> Interference {
        let store_level = if self.is_in_try { Impact::Fails } else { Impact::Inert };
        let mut interference = Interference { stored: HashSet::new(), level: Impact::Inert, store_level };
        interference.add(lines);
        interference
    }

    /// For an operation that runs all its operands, in order, and then acts.
    pub(super) fn strict(&mut self, mut expr: Expr, out: &mut Lines) -> Expr {
        let mut operands = Vec::new();
        expr.each_operand_mut(&mut |operand| operands.push(take(operand)));
        let mut operands = self.operands(operands, out).into_iter();
        expr.each_operand_mut(&mut |slot| *slot = operands.next().unwrap_or_else(|| take(slot)));
        expr
    }

    pub(super) fn operands(&mut self, operands: Vec<Expr>, out: &mut Lines) -> Vec<Expr> {
        let lift = |operand| {
            let mut lines = Vec::new();
            (self.operand(operand, &mut lines), lines)
        };
        let mut lifted: Vec<(Expr, Lines)> = operands.into_iter().map(lift).collect();
        let mut later = self.interference(&[]);
        for (operand, lines) in lifted.iter_mut().rev() {
            if later.disturbs(operand) {
                *operand = self.spill(take(operand), "value", lines);
            }
            later.add(lines);
        }
        let (operands, lines): (Vec<Expr>, Vec<Lines>) = lifted.into_iter().unzip();
        out.extend(lines.into_iter().flatten());
        operands
    }

    /// Runs groups of operands in order, such that Rust may then run the groups last to first.
    pub(super) fn reversible(&mut self, groups: Vec<Vec<Expr>>, out: &mut Lines) -> Vec<Vec<Expr>> {
        let sizes: Vec<usize> = groups.iter().map(Vec::len).collect();
        let mut all = self.operands(groups.into_iter().flatten().collect(), out).into_iter();
        let mut groups: Vec<Vec<Expr>> = sizes.into_iter().map(|size| all.by_ref().take(size).collect()).collect();
        let (mut later, mut early_groups) = (Impact::Inert, 0);
        for (index, group) in groups.iter().enumerate().rev() {
            let level = group.iter().map(impact).max().unwrap_or(Impact::Inert);
            if !level.commutes_with(later) {
                early_groups = index + 1;
                break;
            }
            later = later.max(level);
        }
        for operand in groups[..early_groups].iter_mut().flatten().filter(|operand| impact(operand) != Impact::Inert) {
            *operand = self.spill(take(operand), "value", out);
        }
        groups
    }

    pub(super) fn swappable_pair(&mut self, first: Expr, second: Expr, out: &mut Lines) -> [Expr; 2] {
        let mut groups = self.reversible(vec![vec![first], vec![second]], out);
        [take(&mut groups[0][0]), take(&mut groups[1][0])]
    }

    /// Merges a call or a binding with the bindings in its callee, so that `a.f(b)` is the direct call `f(a, b)`.
    pub(super) fn application(&mut self, expr: Expr, out: &mut Lines) -> Expr {
        let (is_call, ty, span) = (matches!(expr.kind, ExprKind::Call { .. }), expr.ty.clone(), expr.span);
        let (mut groups, mut head) = (Vec::new(), expr);
        let callee = loop {
            match head.kind {
                ExprKind::Call { arguments, callee } if groups.is_empty() => {
                    (groups, head) = (vec![arguments], *callee)
                }
                ExprKind::Bind { arguments, callee } => {
                    groups.push(arguments);
                    head = *callee;
                }
                _ => break head,
            }
        };
        groups.push(vec![callee]);
        let mut operands = self.reversible(groups, out).into_iter().rev().flatten();
        let callee = Box::new(operands.next().unwrap_or_else(|| super::unit(span)));
        let arguments = operands.collect();
        let kind = if is_call { ExprKind::Call { arguments, callee } } else { ExprKind::Bind { arguments, callee } };
        Expr::new(kind, ty, span)
    }

    pub(super) fn arithmetic(&mut self, first: Expr, rest: Vec<Operation>, out: &mut Lines) -> Expr {
        let mut chain = Chain { so_far: self.operand(first, out), length: 0, variable: None };
        for Operation { op, operand, span } in rest {
            let operand = self.next_link(&mut chain, operand, "sum", out);
            let operation = Operation { op, operand, span };
            match &mut chain.so_far.kind {
                ExprKind::Arith { rest, .. } => rest.push(operation),
                _ => {
                    let (first, ty) = (Box::new(chain.so_far.clone()), chain.so_far.ty);
                    chain.so_far = Expr::new(ExprKind::Arith { first, rest: vec![operation] }, ty, span);
                }
            }
        }
        chain.so_far
    }

    pub(super) fn join(&mut self, parts: Vec<Expr>, span: Span, out: &mut Lines) -> Expr {
        let joined = |parts| build::join(parts, span);
        let mut flat = Vec::new();
        parts.into_iter().for_each(|part| flatten_join(part, &mut flat));
        if let [Expr { kind: ExprKind::String(_), .. }] = flat[..] {
            return take(&mut flat[0]);
        }
        let mut chain = Chain { so_far: joined(Vec::new()), length: 0, variable: None };
        for part in flat {
            let written_at = part.span;
            let mut part = self.next_link(&mut chain, part, "text", out);
            if is_cyclic(&part.ty) {
                part = build::join(vec![part], written_at);
            }
            match &mut chain.so_far.kind {
                ExprKind::Join(_, parts) => parts.push(part),
                _ => chain.so_far = joined(vec![take(&mut chain.so_far), part]),
            }
        }
        chain.so_far
    }

    /// Gives the next operand of a chain, having first stored the result so far if that is needed.
    fn next_link(&mut self, chain: &mut Chain, operand: Expr, name: &str, out: &mut Lines) -> Expr {
        let mut lines = Vec::new();
        let operand = self.operand(operand, &mut lines);
        if chain.length == LONG_CHAIN || (!lines.is_empty() && self.interference(&lines).disturbs(&chain.so_far)) {
            let (so_far, span) = (take(&mut chain.so_far), operand.span);
            chain.so_far = match chain.variable {
                Some(variable) => {
                    out.push(assign(variable, so_far));
                    self.read(variable, span)
                }
                None => self.spill(so_far, name, out),
            };
            (chain.variable, chain.length) = (as_local(&chain.so_far), 0);
        }
        chain.length += 1;
        out.append(&mut lines);
        operand
    }

    /// A list, set or dict.
    pub(super) fn literal(&mut self, expr: Expr, out: &mut Lines) -> Expr {
        let mut literal = self.strict(expr, out);
        let (mut count, mut all_data, mut level) = (0, true, Impact::Inert);
        literal.each_operand(&mut |element| {
            (count, all_data, level) = (count + 1, all_data && is_data(element), level.max(impact(element)));
        });
        // A table hashes its keys only after all of them have run, and one of them may change another.
        let keys_may_change = level == Impact::Acts && has_mutable_keys(&literal.ty);
        if count <= LONG_LITERAL || all_data || keys_may_change {
            return literal;
        }
        let items: Vec<Expr> = match &mut literal.kind {
            ExprKind::List(items) | ExprKind::Set(items) => std::mem::take(items),
            ExprKind::Dict(entries) => entries.drain(..).map(pair).collect(),
            _ => Vec::new(),
        };
        let container = self.spill(literal, "items", out);
        out.extend(items.into_iter().map(|item| {
            let span = item.span;
            line(ExprKind::Insert { container: Box::new(container.clone()), item: Box::new(item) }, span)
        }));
        container
    }
}

struct Chain {
    so_far: Expr,
    /// The operands in `so_far`.
    length: usize,
    /// Holds the earlier steps, once there have been any.
    variable: Option<LocalId>,
}

fn has_mutable_keys(container: &Type) -> bool {
    let is_mutable =
        |key: &Type| key.contains(&|part| !part.is_scalar() && !matches!(part, Type::String | Type::Tuple(_)));
    match container {
        Type::Set(key) => is_mutable(key),
        Type::Dict(entry) => is_mutable(&entry.0),
        _ => false,
    }
}

fn pair((key, value): (Expr, Expr)) -> Expr {
    let (ty, span) = (Type::tuple([key.ty.clone(), value.ty.clone()]), key.span);
    Expr::new(ExprKind::Tuple(vec![key, value]), ty, span)
}

/// Joins within joins become one, and so do neighbouring literals.
pub(super) fn flatten_join(part: Expr, flat: &mut Vec<Expr>) {
    /// Longer literals stay apart, since merging copies them.
    const MERGED_BYTES: usize = 4096;
    match (part.kind, flat.last_mut()) {
        (ExprKind::Join(_, parts), _) if may_fail_to_print(&parts).is_none() => {
            parts.into_iter().for_each(|part| flatten_join(part, flat))
        }
        (ExprKind::Block(mut lines), _) if lines.len() == 1 && part.ty == Type::String => {
            flatten_join(take(&mut lines[0]), flat)
        }
        (ExprKind::String(text), _) if text.is_empty() => {}
        (ExprKind::String(text), Some(Expr { kind: ExprKind::String(before), .. })) if before.len() < MERGED_BYTES => {
            *before = [&before[..], &text[..]].concat().into();
        }
        (kind, _) => flat.push(Expr::new(kind, part.ty, part.span)),
    }
}
