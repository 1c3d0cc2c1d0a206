//! Finds which cells must really exist. Any other holder of a cell holds the value itself.
//!
//! [`groups`] finds what may be stored where, [`edges`] lists each place where a cell gains a second holder, and
//! [`sharing`] keeps only those that a program could notice.
//!
//! Invariant: between two holders that are both boxed the cell is always shared, so to box more is never wrong.

mod edges;
mod groups;
mod sharing;

use std::collections::{HashMap, HashSet};

use porkchop_dynamic::Inference;

use self::edges::Edges;
pub(crate) use self::groups::{GroupId, Groups, Holder};
use crate::tree::{Expr, ExprId, FunctionId, Text, Tree};

/// A function with more members that come later keeps them all in a table.
const MOST_ADDED_MEMBERS: usize = 32;

pub(crate) struct Flow {
    pub(crate) groups: Groups,
    /// By expression.
    namings: Vec<Naming>,
    /// What holds an argument or a callee until the call is made.
    waiting: HashMap<ExprId, Holder>,
    /// What holds the result of a call or a loop.
    results: HashMap<ExprId, Holder>,
    boxed: Vec<bool>,
    repointed: HashSet<GroupId>,
    /// Whether nothing is known, so that every holder is boxed.
    is_blind: bool,
}

/// Whether an expression is named, in the language's sense.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Naming {
    Never,
    Always,
    Sometimes,
}

/// How a function keeps its members.
pub(crate) enum Members {
    /// Its captures. Its slots never change, so a copy of it is itself.
    Fixed,
    /// Its captures, and these, which are absent at first.
    Changing(Vec<Text>),
    Table,
}

impl Flow {
    pub(crate) fn of(tree: &Tree, inference: Inference) -> Self {
        let mut groups = Groups::of(tree);
        let edges = Edges::of(tree, &mut groups);
        let is_blind = inference == Inference::Off || edges.is_beyond_analysis;
        let mut flow = Self {
            groups,
            namings: Vec::new(),
            waiting: HashMap::new(),
            results: HashMap::new(),
            boxed: Vec::new(),
            repointed: HashSet::new(),
            is_blind,
        };
        flow.repointed.clone_from(&edges.repointed);
        if !is_blind {
            flow.boxed = sharing::boxed(tree, &flow, &edges);
        }
        Self { namings: edges.namings, waiting: edges.waiting, results: edges.results, ..flow }
    }

    /// A holder that does not exist is never given anything.
    pub(crate) fn is_boxed(&self, holder: Option<Holder>) -> bool {
        self.is_blind || holder.is_some_and(|holder| self.boxed[self.groups.root_holder(holder).0])
    }

    pub(crate) fn naming(&self, expr: &Expr) -> Naming {
        self.namings[expr.id.0]
    }

    pub(crate) fn waiting(&self, expr: &Expr) -> Option<Holder> {
        self.waiting.get(&expr.id).copied()
    }

    pub(crate) fn result(&self, expr: &Expr) -> Option<Holder> {
        self.results.get(&expr.id).copied()
    }

    /// Whether the dicts of this group that have only literal keys are records.
    pub(crate) fn has_records(&self, group: GroupId) -> bool {
        !self.is_blind && !self.groups.group(group).has_computed_keys
    }

    pub(crate) fn members(&self, tree: &Tree, function: FunctionId) -> Members {
        let id = self.groups.of_function(function);
        let (group, captures) = (self.groups.group(id), &tree.function(function).captures);
        if self.is_blind || group.has_computed_keys || group.reached.len() > captures.len() + MOST_ADDED_MEMBERS {
            return Members::Table;
        }
        let captures: HashSet<_> = captures.iter().collect();
        let added: Vec<_> = group.reached.iter().filter(|name| !captures.contains(name)).cloned().collect();
        if added.is_empty() && !self.repointed.contains(&id) { Members::Fixed } else { Members::Changing(added) }
    }
}
