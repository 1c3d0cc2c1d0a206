//! Finds where an [inline](super::inline) struct can be used as it lies in its list, without a view of that list.
//!
//! A loan is a temporary that locks the list, so nothing may disturb the list until Rust drops the temporary.

use std::collections::HashSet;

use porkchop_ir::{Expr, ExprKind, Function, Place, Type};

use super::mutation::Mutations;
use super::{Inline, Plan};
use crate::purity::yields;

/// Holds the addresses of the nodes, so it is only good for the tree that it was made from.
#[derive(Default)]
pub(crate) struct Loans {
    /// Each `Index` that may lend its element to its statement, and each `For` that may borrow all.
    brief: HashSet<*const Expr>,
    /// Each `Index` that may lend its element to a variable, for the rest of the block.
    lasting: HashSet<*const Expr>,
}

impl Loans {
    pub(super) fn of<'a>(function: &'a Function, plan: &Plan, inline: &Inline, mutations: &Mutations<'a>) -> Self {
        let mut finder = Finder { found: Self::default(), lists: HashSet::new(), plan, mutations };
        let Some(code) = function.code() else { return finder.found };
        code.walk(&mut |expr| finder.lists.extend(Some(&expr.ty).filter(|ty| inline.lies_in(ty))));
        if !finder.lists.is_empty() {
            finder.scope(code);
        }
        finder.found
    }

    pub(crate) fn allows(&self, expr: &Expr) -> bool {
        self.brief.contains(&std::ptr::from_ref(expr))
    }

    pub(crate) fn allows_variable(&self, element: &Expr) -> bool {
        self.lasting.contains(&std::ptr::from_ref(element))
    }
}

type Lists<'a> = HashSet<&'a Type>;

struct Finder<'a, 'p> {
    found: Loans,
    /// The types of the function's lists of inline structs.
    lists: Lists<'a>,
    plan: &'p Plan,
    mutations: &'p Mutations<'a>,
}

impl<'a> Finder<'a, '_> {
    /// For an expression at whose end Rust drops its temporaries. Gives the lists that it spares.
    fn scope(&mut self, expr: &'a Expr) -> Lists<'a> {
        let (is_spared, suspends) = (self.mutations.spared_by(expr, self.plan), yields(expr));
        let spared = self.lists.iter().copied().filter(|list| !suspends && is_spared(list)).collect();
        self.visit(expr, &spared);
        spared
    }

    fn visit(&mut self, expr: &'a Expr, spared: &Lists<'a>) {
        match &expr.kind {
            ExprKind::Block(lines) => {
                let mut spared_to_end = self.lists.clone();
                for line in lines.iter().rev() {
                    spared_to_end = &spared_to_end & &self.scope(line);
                    if let ExprKind::Let { value, pattern: Place::Local(_) } = &line.kind
                        && matches!(&value.kind, ExprKind::Index { container, .. } if spared_to_end.contains(&container.ty))
                    {
                        self.found.lasting.insert(&raw const **value);
                    }
                }
                return;
            }
            ExprKind::If { .. } | ExprKind::While { .. } => return expr.each_operand(&mut |it| _ = self.scope(it)),
            ExprKind::Index { container: list, .. } | ExprKind::For { iterable: list, .. }
                if spared.contains(&list.ty) =>
            {
                self.found.brief.insert(expr);
            }
            _ => {}
        }
        expr.each_operand(&mut |operand| self.visit(operand, spared));
    }
}
