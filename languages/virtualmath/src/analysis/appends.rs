//! Finds what the later items of `a = [*a, …]` may do to the list before it grows.
//!
//! The list is spread first, so it may grow in place only if those items leave its old ones as they were.

use std::collections::HashSet;

use super::Facts;
use super::facts::named;
use crate::ast::{Expr, ExprKind, Item, Made, Name, Node};

/// A search that visits more functions than this assumes the worst, which keeps the time linear.
const MOST_FUNCTIONS: usize = 64;

#[derive(Default, Clone, Copy)]
pub(crate) struct Hazards {
    /// They may store to, or delete, an item of some list.
    pub(crate) changes_items: bool,
    /// They may get hold of what the name stands for, other than to read one of its items.
    pub(crate) reaches: bool,
    pub(crate) reassigns: bool,
}

impl<'a> Facts<'a> {
    /// No function can see a name that is private.
    pub(crate) fn hazards(&self, items: &'a [Item], name: &str, is_private: bool) -> Hazards {
        let mut search = Search {
            facts: self,
            name,
            found: Hazards::default(),
            seen: HashSet::new(),
            pending: Vec::new(),
            is_lost: false,
        };
        items.iter().for_each(|item| search.visit(Node::Expr(&item.value)));
        let (direct, mut visited) = (search.found, 0);
        if items.iter().any(|item| item.is_spread || !item.value.is_literal() && item.value.name().is_none()) {
            let implicit =
                ["__str__", "__repo__", "__bool__", "__attr__", "__iter__", "__next__", "()", "[]", "[:]", "-s", "~"];
            let all = implicit.into_iter().chain(crate::builtins::OPERATORS.iter().map(|it| it.symbol));
            all.for_each(|method| search.follow(method));
        }
        while let Some(node) = search.pending.pop() {
            visited += 1;
            search.is_lost |= visited > MOST_FUNCTIONS;
            if search.is_lost {
                break;
            }
            search.visit(node);
        }
        let mut found = search.found;
        if search.is_lost {
            found = Hazards {
                changes_items: found.changes_items || self.functions_change_items,
                reaches: true,
                reassigns: true,
            };
        }
        if is_private { Hazards { changes_items: found.changes_items, ..direct } } else { found }
    }
}

pub(super) fn is_item_target(node: Node) -> bool {
    matches!(node, Node::Target(Expr { kind: ExprKind::Index(..) | ExprKind::Slice(..), .. }))
}

struct Search<'s, 'a> {
    facts: &'s Facts<'a>,
    name: &'s str,
    found: Hazards,
    seen: HashSet<Name>,
    pending: Vec<Node<'a>>,
    /// Whether any function may be called.
    is_lost: bool,
}

impl<'a> Search<'_, 'a> {
    fn is_it(&self, expr: &Expr) -> bool {
        named(expr).is_some_and(|name| **name == *self.name)
    }

    fn visit(&mut self, node: Node<'a>) {
        self.found.changes_items |= is_item_target(node);
        if let Node::Expr(expr) | Node::Target(expr) = node {
            let is_it = self.is_it(expr) || matches!(expr.kind, ExprKind::Computed { .. });
            *if matches!(node, Node::Target(_)) { &mut self.found.reassigns } else { &mut self.found.reaches } |= is_it;
        }
        match node {
            Node::Expr(Expr { kind: ExprKind::Index(list, indices), .. }) if self.is_it(list) => {
                Node::Expr(list).each_part(&mut |part| self.visit(part));
                return indices.iter().for_each(|index| self.visit(Node::Expr(index)));
            }
            Node::Expr(Expr { kind: ExprKind::Call(callee, _), .. }) => match named(callee) {
                Some(name) => self.follow(name),
                None => self.is_lost = true,
            },
            Node::Definition(definition) => self.is_lost |= !self.facts.is_undecorated(definition),
            Node::Statement(statement) => {
                use crate::ast::{Form, StatementKind};
                if matches!(&statement.kind, StatementKind::Compound(it) if matches!(it.form, Form::With { .. })) {
                    ["__enter__", "__exit__"].into_iter().for_each(|method| self.follow(method));
                }
                self.is_lost |= matches!(statement.kind, StatementKind::Import(..));
            }
            _ => {}
        }
        node.each_part(&mut |part| self.visit(part));
    }

    fn follow(&mut self, callee: &str) {
        self.is_lost |= self.facts.assigned.contains(callee) || self.facts.has_computed_targets;
        let Some((name, definitions)) = self.facts.definitions.get_key_value(callee) else { return };
        if !self.seen.insert(name.clone()) {
            return;
        }
        self.is_lost |= definitions.len() > MOST_FUNCTIONS;
        for definition in definitions.iter().take(MOST_FUNCTIONS) {
            match &definition.made {
                Made::Function(function, _) => self.pending.push(Node::Function(function)),
                Made::Class(_) => self.follow("__init__"),
            }
        }
    }
}
