//! Finds the reads `list[row][column]` that go from row to row in an inner loop, under a view of the list.

use std::collections::{BTreeSet, HashMap, HashSet};

use porkchop_ir::{Expr, ExprKind, Function, LocalId, LoopId, Type};

use super::mutation::Mutations;
use super::{Facts, Plan};
use crate::purity::{Impact, as_local, each_stored, impact};

/// Holds the addresses of the reads, so it is only good for the tree that it was made from.
#[derive(Default)]
pub(crate) struct Columns {
    /// The lists whose rows are worth gathering before each loop, which also takes their views.
    lists: HashMap<LoopId, BTreeSet<LocalId>>,
    reads: HashSet<*const Expr>,
}

impl Columns {
    pub(super) fn of<'a>(function: &'a Function, plan: &Plan, facts: &Facts, mutations: &Mutations<'a>) -> Self {
        let mut found = Self::default();
        let mut note = |outer: &'a Expr| {
            let (ExprKind::While { id, body, .. } | ExprKind::For { id, body, .. }) = &outer.kind else { return };
            let viewed = plan.views.get(id).map_or(&[][..], Vec::as_slice);
            let is_grid = |list: &LocalId| matches!(function.local(*list).ty.element(), Some(Type::List(item)) if facts.is_copy(&item));
            let grids: Vec<LocalId> = viewed.iter().copied().filter(is_grid).collect();
            // Gathering is paid for by the loop's turns, so it must make them all.
            let leaves = |inner: &Expr| match inner.kind {
                ExprKind::Break(left) => !contains_loop(body, left),
                ExprKind::Continue(left) => left != *id && !contains_loop(body, left),
                _ => matches!(inner.kind, ExprKind::Return(_) | ExprKind::Finish),
            };
            if grids.is_empty() || body.contains(&leaves) {
                return;
            }
            let is_spared = mutations.spared_by(outer, plan);
            each_walk(body, &HashSet::new(), &mut |read, list, row| {
                if grids.contains(&list) && is_spared(row) {
                    found.lists.entry(*id).or_default().insert(list);
                    found.reads.insert(read);
                }
            });
        };
        function.code().into_iter().for_each(|code| code.walk(&mut note));
        found
    }

    pub(crate) fn walked_in(&self, id: LoopId) -> Vec<LocalId> {
        self.lists.get(&id).into_iter().flatten().copied().collect()
    }

    pub(crate) fn has(&self, read: &Expr) -> bool {
        self.reads.contains(&std::ptr::from_ref(read))
    }
}

fn contains_loop(code: &Expr, wanted: LoopId) -> bool {
    code.contains(&|it| matches!(it.kind, ExprKind::While { id, .. } | ExprKind::For { id, .. } if id == wanted))
}

/// Calls `visit` with each read, its list and the type of a row. `varying` is what the innermost loop stores to.
fn each_walk(expr: &Expr, varying: &HashSet<LocalId>, visit: &mut dyn FnMut(&Expr, LocalId, &Type)) {
    let varies = |index: &Expr| index.contains(&|it| as_local(it).is_some_and(|local| varying.contains(&local)));
    if let ExprKind::While { .. } | ExprKind::For { .. } = expr.kind {
        let mut stored = HashSet::new();
        expr.walk(&mut |inner| each_stored(inner, &mut |local| _ = stored.insert(local)));
        return expr.each_operand(&mut |operand| each_walk(operand, &stored, visit));
    }
    // The column comes to run before the row is looked up, which must not show.
    if let ExprKind::Index { container: row, index: column } = &expr.kind
        && let ExprKind::Index { container: list, index } = &row.kind
        && let Some(list) = as_local(list)
        && varies(index)
        && !varies(column)
        && impact(column) <= Impact::Reads
    {
        visit(expr, list, &row.ty);
    }
    expr.each_operand(&mut |operand| each_walk(operand, varying, visit));
}
