//! Finds the reads after which a variable's value is not needed, and can be moved.

use std::collections::{HashMap, HashSet};

use porkchop_ir::{Expr, ExprKind, Function, LocalId, LoopId, Place, UnaryOp};

use crate::purity::{as_local, each_declared, outer_variables};

/// Holds the addresses of the reads, so it is only good for the tree that it was made from.
#[derive(Default)]
pub(crate) struct LastUses {
    reads: HashSet<*const Expr>,
}

impl LastUses {
    pub(super) fn of(function: &Function) -> Self {
        let (after_loop, at_turn) = (HashMap::new(), HashMap::new());
        let mut finder = Finder { function, found: Self::default(), after_loop, at_turn, unmovable: Live::new() };
        function.code().into_iter().for_each(|code| finder.visit(code, &mut Live::new()));
        finder.found
    }

    pub(crate) fn contains(&self, read: &Expr) -> bool {
        self.reads.contains(&std::ptr::from_ref(read))
    }
}

/// The variables that may be read later. Scalars are left out.
type Live = HashSet<LocalId>;

struct Finder<'a> {
    function: &'a Function,
    found: LastUses,
    after_loop: HashMap<LoopId, Live>,
    at_turn: HashMap<LoopId, Live>,
    /// What the guard or the `try` at hand has only borrowed.
    unmovable: Live,
}

impl Finder<'_> {
    /// Takes what is live after `expr` to what is live before it.
    fn visit(&mut self, expr: &Expr, live: &mut Live) {
        match &expr.kind {
            ExprKind::Block(lines) => lines.iter().rev().for_each(|line| self.visit(line, live)),
            ExprKind::Let { value, pattern: place } | ExprKind::Assign { value, place }
                if !matches!(place, Place::Element { .. } | Place::Field { .. }) =>
            {
                place.each_local(&mut |local| _ = live.remove(&local));
                self.visit(value, live);
            }
            ExprKind::If { arms, otherwise } => {
                let after = live.clone();
                self.visit(otherwise, live);
                for arm in arms.iter().rev() {
                    let mut taken = after.clone();
                    self.visit(&arm.body, &mut taken);
                    live.extend(taken);
                    self.visit(&arm.condition, live);
                }
            }
            ExprKind::Match { subject, arms } => {
                let after = std::mem::take(live);
                for arm in arms.iter().rev() {
                    let mut taken = after.clone();
                    self.visit(&arm.body, &mut taken);
                    if let Some(guard) = &arm.guard {
                        taken.extend(&*live);
                        self.borrowing(guard, &mut taken);
                    }
                    arm.pattern.each_local(&mut |local| _ = taken.remove(&local));
                    live.extend(taken);
                }
                self.strict(subject, live);
            }
            ExprKind::Try { body, error, handler } => {
                let mut recovering = live.clone();
                self.visit(handler, &mut recovering);
                error.iter().for_each(|error| _ = recovering.remove(error));
                self.borrowing(body, live);
                live.extend(recovering);
            }
            ExprKind::Logic(_, operands) => {
                let after = live.clone();
                for operand in operands.iter().rev() {
                    live.extend(&after);
                    self.visit(operand, live);
                }
            }
            ExprKind::Unary(UnaryOp::Not, operand) => self.visit(operand, live),
            ExprKind::While { id, .. } => self.repeat(*id, expr, live),
            ExprKind::For { id, iterable, .. } => {
                self.repeat(*id, expr, live);
                self.strict(iterable, live);
            }
            ExprKind::Break(id) => *live = self.after_loop[id].clone(),
            ExprKind::Continue(id) => *live = self.at_turn[id].clone(),
            ExprKind::Finish => live.clear(),
            ExprKind::Return(value) => {
                live.clear();
                self.visit(value, live);
            }
            _ => self.strict(expr, live),
        }
    }

    /// For code that needs each outer variable to have a value, and to keep one.
    fn borrowing(&mut self, code: &Expr, live: &mut Live) {
        let outer = std::mem::replace(&mut self.unmovable, outer_variables(code));
        self.visit(code, live);
        live.extend(std::mem::replace(&mut self.unmovable, outer));
    }

    /// Every outer variable that the loop reads counts as live at the end of each turn. So does what is live wherever it
    /// may jump to.
    fn repeat(&mut self, id: LoopId, whole: &Expr, live: &mut Live) {
        self.after_loop.insert(id, live.clone());
        let (mut read, mut declared) = (Vec::new(), HashSet::new());
        let mut survey = |part: &Expr| {
            part.walk(&mut |inner| match &inner.kind {
                ExprKind::Local(local) if self.matters(*local) => read.push(*local),
                ExprKind::Break(to) if *to != id => read.extend(self.after_loop.get(to).into_iter().flatten()),
                ExprKind::Continue(to) => read.extend(self.at_turn.get(to).into_iter().flatten()),
                kind => {
                    each_declared(inner, &mut |local| _ = declared.insert(local));
                    if let ExprKind::Try { body, .. } = kind {
                        read.extend(outer_variables(body));
                    }
                }
            });
        };
        match &whole.kind {
            ExprKind::For { iterable, pattern, body, .. } => {
                survey(body);
                pattern.each_local(&mut |local| _ = declared.insert(local));
                // The loop may step or borrow its iterable by name.
                read.extend(as_local(iterable));
            }
            _ => survey(whole),
        }
        live.extend(read.into_iter().filter(|local| !declared.contains(local)));
        self.at_turn.insert(id, live.clone());
        if let ExprKind::While { body, .. } | ExprKind::For { body, .. } = &whole.kind {
            self.visit(body, &mut live.clone());
        }
    }

    /// A variable that a simple expression reads twice may be borrowed while it would be moved.
    fn strict(&mut self, expr: &Expr, live: &mut Live) {
        let mut reads: HashMap<LocalId, Option<&Expr>> = HashMap::new();
        expr.walk(&mut |inner| {
            if let Some(local) = as_local(inner).filter(|&local| self.matters(local)) {
                reads.entry(local).and_modify(|only| *only = None).or_insert(Some(inner));
            }
        });
        for (local, only) in reads {
            if live.insert(local) && !self.unmovable.contains(&local) {
                self.found.reads.extend(only.map(std::ptr::from_ref));
            }
        }
    }

    fn matters(&self, local: LocalId) -> bool {
        !self.function.local(local).ty.is_scalar()
    }
}
