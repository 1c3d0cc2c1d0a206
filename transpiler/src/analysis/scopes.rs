//! Follows Rust's scopes through a function, and finds the variables that must be declared at its top.

use porkchop_ir::{Callee, Expr, ExprKind, Function, FunctionId, LocalId, Place, Type};

use super::Variable;
use crate::purity::{as_local, yields};

/// Told of declarations and mentions in the order in which Rust reads them.
pub(crate) trait Visitor {
    /// The variables of one pattern.
    fn declare(&mut self, locals: &[LocalId]);
    fn mention(&mut self, local: LocalId);
    fn mention_function(&mut self, _: FunctionId) {}
    /// Gives a mark for `leave`.
    fn enter(&mut self) -> usize;
    fn leave(&mut self, mark: usize);
    /// What follows is in another state of a state machine, if the function is one.
    fn suspend(&mut self) {}
    /// A branch starts, in the state that was current when `enter` gave the mark.
    fn resume_at(&mut self, _: usize) {}
}

pub(crate) fn walk(expr: &Expr, is_machine: bool, visitor: &mut impl Visitor) {
    let is_split = |expr: &Expr| is_machine && yields(expr);
    let declare = |pattern: &Place, visitor: &mut dyn FnMut(&[LocalId])| {
        let mut locals = Vec::new();
        pattern.each_local(&mut |local| locals.push(local));
        visitor(&locals);
    };
    match &expr.kind {
        ExprKind::Local(local) => visitor.mention(*local),
        ExprKind::Function(Callee::Defined(function)) => visitor.mention_function(*function),
        ExprKind::Let { value, pattern } => {
            walk(value, false, visitor);
            declare(pattern, &mut |locals| visitor.declare(locals));
        }
        ExprKind::Block(lines) => {
            let mark = visitor.enter();
            for line in lines {
                let is_split = is_split(line);
                walk(line, is_split, visitor);
                if is_split {
                    visitor.suspend();
                }
            }
            visitor.leave(mark);
        }
        ExprKind::If { .. } if is_machine => {
            let mark = visitor.enter();
            expr.each_operand(&mut |operand| {
                visitor.resume_at(mark);
                walk(operand, true, visitor);
            });
            visitor.leave(mark);
        }
        ExprKind::Match { subject, arms } => {
            walk(subject, false, visitor);
            let whole = visitor.enter();
            for arm in arms {
                visitor.resume_at(whole);
                let (mark, mut locals) = (visitor.enter(), Vec::new());
                arm.pattern.each_local(&mut |local| locals.push(local));
                visitor.declare(&locals);
                arm.guard.iter().for_each(|guard| walk(guard, false, visitor));
                walk(&arm.body, is_machine, visitor);
                visitor.leave(mark);
            }
            visitor.leave(whole);
        }
        ExprKind::Try { body, error, handler } => {
            walk(body, false, visitor);
            let mark = visitor.enter();
            visitor.declare(error.as_slice());
            walk(handler, false, visitor);
            visitor.leave(mark);
        }
        ExprKind::While { condition, body, .. } if is_machine => {
            visitor.suspend();
            walk(condition, false, visitor);
            walk(body, true, visitor);
        }
        ExprKind::For { iterable, pattern, body, .. } => {
            walk(iterable, false, visitor);
            if is_machine {
                visitor.suspend();
                // The loop's own state steps an iterator by name.
                if matches!(iterable.ty, Type::Iterator(_)) {
                    walk(iterable, false, visitor);
                }
            }
            let mark = visitor.enter();
            declare(pattern, &mut |locals| visitor.declare(locals));
            walk(body, is_machine, visitor);
            visitor.leave(mark);
        }
        _ => {
            expr.each_operand(&mut |operand| walk(operand, false, visitor));
            expr.target().into_iter().for_each(|place| place.each_local(&mut |local| visitor.mention(local)));
        }
    }
}

pub(super) fn variables(function: &Function, is_machine: bool) -> Vec<Variable> {
    let count = function.locals.len();
    let mut finder = Hoisting {
        variables: vec![Variable::default(); count],
        parameter_count: function.parameter_count,
        declared_in: vec![None; count],
        declared: Vec::new(),
        marks: Vec::new(),
        state: 0,
        states: 0,
    };
    let Some(code) = function.code() else { return finder.variables };
    walk(code, is_machine, &mut finder);
    note_uses(code, None, &mut finder.variables);
    finder.variables
}

/// `updated` is the variable whose next value `expr` is a part of.
fn note_uses(expr: &Expr, mut updated: Option<LocalId>, variables: &mut [Variable]) {
    if let ExprKind::Assign { place, .. } = &expr.kind {
        place.each_local(&mut |local| variables[local.index()].assigned = true);
    }
    let mut changed = None;
    match &expr.kind {
        ExprKind::Local(local) if updated != Some(*local) => variables[local.index()].reads += 1,
        ExprKind::Assign { place: Place::Local(local), .. } => updated = Some(*local),
        ExprKind::Assign { place: Place::Element { container, .. }, .. }
        | ExprKind::Update { place: Place::Element { container, .. }, .. }
        | ExprKind::Insert { container, .. }
        | ExprKind::Remove { container, .. }
        | ExprKind::Advance(container) => changed = as_local(container),
        ExprKind::For { iterable, .. } if matches!(iterable.ty, Type::Iterator(_)) => changed = as_local(iterable),
        _ => {}
    }
    changed.into_iter().for_each(|local| variables[local.index()].changed = true);
    expr.each_operand(&mut |operand| note_uses(operand, updated, variables));
}

struct Hoisting {
    variables: Vec<Variable>,
    parameter_count: usize,
    /// For each variable that is in scope, the state that declared it.
    declared_in: Vec<Option<usize>>,
    declared: Vec<LocalId>,
    /// For each open scope, how many were declared before it and in which state it began.
    marks: Vec<(usize, usize)>,
    state: usize,
    states: usize,
}

impl Visitor for Hoisting {
    fn declare(&mut self, locals: &[LocalId]) {
        locals.iter().for_each(|local| self.declared_in[local.index()] = Some(self.state));
        self.declared.extend(locals);
    }

    fn mention(&mut self, local: LocalId) {
        if local.index() >= self.parameter_count && self.declared_in[local.index()] != Some(self.state) {
            self.variables[local.index()].hoisted = true;
        }
    }

    fn enter(&mut self) -> usize {
        self.marks.push((self.declared.len(), self.state));
        self.marks.len() - 1
    }

    fn leave(&mut self, mark: usize) {
        self.declared.drain(self.marks[mark].0..).for_each(|local| self.declared_in[local.index()] = None);
        self.marks.truncate(mark);
    }

    fn suspend(&mut self) {
        self.states += 1;
        self.state = self.states;
    }

    fn resume_at(&mut self, mark: usize) {
        self.state = self.marks[mark].1;
    }
}
