//! Gives each list a view around the outermost loop that indexes it and cannot disturb it.

use std::collections::{BTreeSet, HashSet};

use porkchop_ir::{Expr, ExprKind, Function, LocalId, Type};

use super::mutation::Mutations;
use super::uses::{Role, each_use_in};
use super::{Holding, Plan};
use crate::purity::{each_stored, yields};

pub(super) fn choose<'a>(function: &'a Function, plan: &mut Plan, mutations: &Mutations<'a>) {
    function.code().into_iter().for_each(|code| visit(code, &mut Vec::new(), plan, mutations));
}

fn visit<'a>(expr: &'a Expr, viewed: &mut Vec<LocalId>, plan: &mut Plan, mutations: &Mutations<'a>) {
    let outer = viewed.len();
    if let ExprKind::While { id, .. } | ExprKind::For { id, .. } = expr.kind
        && !yields(expr)
    {
        let (is_spared, mut stored, mut lists) = (mutations.spared_by(expr, plan), HashSet::new(), BTreeSet::new());
        expr.walk(&mut |inner| each_stored(inner, &mut |local| _ = stored.insert(local)));
        each_use_in(expr, &mut |local, read, role| {
            let variable = plan.variables[local.index()];
            // A hoisted variable may not be set yet, if the loop only reads it under some condition.
            let is_available = variable.holding != Holding::Buffer && !variable.hoisted && !stored.contains(&local);
            let gains = matches!(role, Role::Inspected | Role::Overwritten | Role::Iterated(_));
            if gains
                && matches!(read.ty, Type::List(_))
                && is_available
                && variable.array.is_none()
                && is_spared(&read.ty)
                && !viewed.contains(&local)
            {
                lists.insert(local);
            }
        });
        viewed.extend(&lists);
        plan.views.insert(id, lists.into_iter().collect());
    }
    expr.each_operand(&mut |operand| visit(operand, viewed, plan, mutations));
    viewed.truncate(outer);
}
