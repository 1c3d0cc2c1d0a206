//! Which functions mention which, and so which can recurse.

use porkchop_ir::{Callee, Expr, ExprKind, FunctionId, Program};

use crate::purity::{binding, known_callee};

pub(crate) struct CallGraph {
    /// The functions that each one calls or makes a value of.
    mentions: Vec<Vec<FunctionId>>,
    used_as_value: Vec<bool>,
    /// From the entry, or from a function that the host calls.
    reachable: Vec<bool>,
    group_of: Vec<usize>,
    /// The length of the longest chain of calls from each function, a recursion counting once.
    heights: Vec<usize>,
    /// Functions that can reach each other, with every group after those that it mentions.
    groups: Vec<Vec<FunctionId>>,
}

impl CallGraph {
    pub(super) fn new(program: &Program, exposed: &[FunctionId]) -> Self {
        let count = program.functions.len();
        let (mentions, used_as_value) = (vec![Vec::new(); count], vec![false; count]);
        let mut graph = Self {
            mentions,
            used_as_value,
            reachable: vec![false; count],
            group_of: vec![usize::MAX; count],
            heights: vec![0; count],
            groups: Vec::new(),
        };
        for (index, function) in program.functions.iter().enumerate() {
            function.code().into_iter().for_each(|code| graph.note(index, code));
        }
        let mut pending = [exposed, &[program.entry()]].concat();
        while let Some(function) = pending.pop() {
            if !std::mem::replace(&mut graph.reachable[function.index()], true) {
                pending.extend(&graph.mentions[function.index()]);
            }
        }
        graph.find_groups();
        for function in graph.groups.iter().flatten().map(|function| function.index()) {
            let below = graph.mentions[function].iter().map(|callee| graph.heights[callee.index()] + 1).max();
            graph.heights[function] = below.unwrap_or(0);
        }
        graph
    }

    pub(crate) fn can_reach_each_other(&self, first: FunctionId, second: FunctionId) -> bool {
        self.group_of[first.index()] == self.group_of[second.index()]
    }

    /// rustc would search a chain of calls of any length, and inline it into its head, in quadratic time.
    pub(crate) fn ends_chain(&self, function: FunctionId) -> bool {
        const LONGEST_CHAIN: usize = 48;
        self.heights[function.index()] % LONGEST_CHAIN == LONGEST_CHAIN - 1
    }

    pub(super) fn is_reachable(&self, function: FunctionId) -> bool {
        self.reachable[function.index()]
    }

    pub(crate) fn is_recursive(&self, function: FunctionId) -> bool {
        self.mentions[function.index()].iter().any(|&other| self.can_reach_each_other(function, other))
    }

    /// Whether a function value names its function, and a call to that needs no check of the stack.
    pub(crate) fn is_plainly_known(&self, value: &Expr) -> bool {
        known_callee(binding(value).0)
            .is_some_and(|known| !matches!(known, Callee::Defined(id) if self.is_recursive(id)))
    }

    pub(crate) fn is_used_as_value(&self, function: FunctionId) -> bool {
        self.used_as_value[function.index()]
    }

    pub(super) fn groups(&self) -> &[Vec<FunctionId>] {
        &self.groups
    }

    fn note(&mut self, caller: usize, expr: &Expr) {
        match &expr.kind {
            ExprKind::Call { arguments, callee } if known_callee(callee).is_some() => {
                self.mentions[caller].extend(defined_callee(callee));
                arguments.iter().for_each(|argument| self.note(caller, argument));
            }
            ExprKind::Function(Callee::Defined(function)) => {
                self.mentions[caller].push(*function);
                self.used_as_value[function.index()] = true;
            }
            _ => expr.each_operand(&mut |operand| self.note(caller, operand)),
        }
    }

    /// Tarjan's algorithm, with a stack of its own since a chain of calls may be long.
    fn find_groups(&mut self) {
        let count = self.mentions.len();
        let (mut order, mut lowest) = (vec![usize::MAX; count], vec![0; count]);
        let (mut open, mut visited) = (Vec::new(), 0);
        for root in 0..count {
            let mut path = if order[root] == usize::MAX { vec![(root, 0)] } else { Vec::new() };
            while let Some((function, edge)) = path.pop() {
                if edge == 0 {
                    (order[function], lowest[function]) = (visited, visited);
                    visited += 1;
                    open.push(function);
                }
                if let Some(next) = self.mentions[function].get(edge).map(|next| next.index()) {
                    path.push((function, edge + 1));
                    if order[next] == usize::MAX {
                        path.push((next, 0));
                    } else if self.group_of[next] == usize::MAX {
                        lowest[function] = lowest[function].min(order[next]);
                    }
                    continue;
                }
                if let Some(&(caller, _)) = path.last() {
                    lowest[caller] = lowest[caller].min(lowest[function]);
                }
                if lowest[function] == order[function] {
                    let members = open.split_off(open.iter().rposition(|&it| it == function).unwrap_or(0));
                    members.iter().for_each(|&member| self.group_of[member] = self.groups.len());
                    self.groups.push(members.into_iter().map(|member| FunctionId(member as u32)).collect());
                }
            }
        }
    }
}

pub(crate) fn defined_callee(callee: &Expr) -> Option<FunctionId> {
    match known_callee(callee)? {
        Callee::Defined(function) => Some(function),
        Callee::Builtin(_) => None,
    }
}

/// The program's own function that this expression calls directly.
pub(crate) fn called_function(expr: &Expr) -> Option<FunctionId> {
    match &expr.kind {
        ExprKind::Call { callee, .. } => defined_callee(callee),
        _ => None,
    }
}
