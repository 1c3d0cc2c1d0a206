//! Finds how far a file has certainly run before each of its functions can be called.
//!
//! A function that a top-level statement only defines cannot run until something that runs has named it.

use std::collections::{HashMap, HashSet};

use super::Facts;
use crate::ast::{Expr, ExprKind, Made, Name, Node, Statement, StatementKind};

/// For each statement, how many statements have ended before a function in it can run.
pub(super) fn horizons(body: &[Statement], facts: &Facts) -> Vec<usize> {
    let mut waiting = HashMap::<&Name, Vec<usize>>::new();
    let is_quiet: Vec<_> = body.iter().map(|statement| only_defines(statement, facts)).collect();
    for (index, statement) in body.iter().enumerate().filter(|&(index, _)| is_quiet[index]) {
        statement
            .definition()
            .and_then(|it| it.target.name())
            .inspect(|name| waiting.entry(name).or_default().push(index));
    }
    let mut horizons: Vec<_> = (0..body.len()).map(|index| if is_quiet[index] { body.len() } else { index }).collect();
    for now in (0..body.len()).filter(|&index| !is_quiet[index]) {
        let mut pending = vec![now];
        while let Some(index) = pending.pop() {
            horizons[index] = now.max(index + usize::from(is_quiet[index]));
            let (names, may_name_any) = names_in(&body[index]);
            pending.extend(names.into_iter().filter_map(|name| waiting.remove(name)).flatten());
            if may_name_any {
                pending.extend(std::mem::take(&mut waiting).into_values().flatten());
            }
        }
    }
    horizons
}

fn names_in(statement: &Statement) -> (HashSet<&Name>, bool) {
    let (mut names, mut may_name_any) = (HashSet::new(), false);
    Node::Statement(statement).walk(&mut |node| {
        match node {
            Node::Expr(Expr { kind: ExprKind::Computed { .. } | ExprKind::Within { is_arrow: true, .. }, .. }) => {
                may_name_any = true
            }
            Node::Expr(expr) => names.extend(expr.name()),
            _ => {}
        }
        true
    });
    (names, may_name_any)
}

/// Whether it gives a name to a function or a class, and runs none.
pub(super) fn only_defines(statement: &Statement, facts: &Facts) -> bool {
    let Some(definition) = statement.definition() else { return false };
    let is_plain = definition.target.name().is_some() && facts.is_undecorated(definition);
    is_plain
        && match &definition.made {
            Made::Function(_, attributes) => attributes.is_none(),
            Made::Class(class) => {
                class.bases.iter().all(|base| !base.is_spread && base.value.name().is_some())
                    && is_quiet(&class.body, facts)
            }
        }
}

/// Whether a class body runs no function.
pub(super) fn is_quiet(body: &[Statement], facts: &Facts) -> bool {
    body.iter().all(|statement| match &statement.kind {
        _ if only_defines(statement, facts) => true,
        StatementKind::Expr(expr) => is_inert(expr),
        _ => false,
    })
}

fn is_inert(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Variable(_) | ExprKind::Lambda(_) => true,
        ExprKind::Assign(target, value) => {
            target.variable().is_some_and(|it| it.level.get().is_none()) && is_inert(value)
        }
        ExprKind::List(items) | ExprKind::Tuple(items) => items.iter().all(|it| !it.is_spread && is_inert(&it.value)),
        ExprKind::Dict(entries) => {
            entries.iter().all(|(key, value)| key.as_ref().is_some_and(is_inert) && is_inert(value))
        }
        ExprKind::Binary(_, left, right) => left.is_literal() && right.is_literal(),
        _ => expr.is_literal(),
    }
}
