//! Splits each variable into its webs: the stores that can reach a common read.
//!
//! Inference gives a variable one type throughout, so a name that is used for two unrelated values must become two
//! variables first. This also numbers the expressions.

use std::collections::{BTreeMap, BTreeSet};
use std::mem;

use porkchop_ir::meter;

use crate::{Expr, ExprKind, Function, Variable, VariableId};

/// Gives the number of expressions.
pub(crate) fn split(function: &mut Function) -> usize {
    let mut webs = Webs { current: vec![None; function.variables.len()], goes_on: true, ..Webs::default() };
    (0..function.parameter_count as u32).for_each(|parameter| _ = webs.store(VariableId(parameter)));
    webs.visit(&mut function.body);

    let mut variables: Vec<Variable> = Vec::new();
    let mut numbers = vec![None; webs.values.len()];
    for value in 0..webs.values.len() {
        let (root, Value { variable, is_store, .. }) = (webs.root(value), &webs.values[value]);
        let number = *numbers[root].get_or_insert_with(|| {
            variables.push(function.variables[variable.index()].clone());
            (variables.len() - 1, 0)
        });
        let stores = number.1 + usize::from(*is_store);
        (numbers[root], variables[number.0].is_set_once) = (Some((number.0, stores)), stores == 1);
    }
    let number = |value| VariableId(numbers[webs.root(value)].map_or(0, |(number, _)| number as u32));
    let numbers: Vec<_> = (0..numbers.len()).map(number).collect();
    let mut count = 0;
    renumber(&mut function.body, &numbers, &mut count);
    function.variables = variables;
    count as usize
}

fn renumber(expr: &mut Expr, numbers: &[VariableId], count: &mut u32) {
    expr.id = mem::replace(count, *count + 1);
    match &mut expr.kind {
        ExprKind::Read(value) | ExprKind::Assign(value, _) => *value = numbers[value.index()],
        ExprKind::With(bindings, _) => bindings.iter_mut().for_each(|(value, _)| *value = numbers[value.index()]),
        _ => {}
    }
    expr.each_operand_mut(&mut |operand| renumber(operand, numbers, count));
}

/// What a variable holds at some point: one store, or whichever of several.
struct Value {
    variable: VariableId,
    is_store: bool,
    parent: usize,
    /// They join its web once it is read.
    inputs: Vec<usize>,
    is_read: bool,
}

#[derive(Default)]
struct Webs {
    values: Vec<Value>,
    current: Vec<Option<usize>>,
    /// What `current` held before each change, so that a branch can be undone.
    trail: Vec<(VariableId, Option<usize>)>,
    /// For each loop or label around this point, the values that stand for any that a jump carries.
    regions: Vec<BTreeMap<VariableId, usize>>,
    /// The variables whose values have not been offered to the region yet.
    changed: Vec<VariableId>,
    /// How many bodies of `Try` are around this point. One may be left after any store.
    attempts: usize,
    goes_on: bool,
}

impl Webs {
    /// Leaves the number of a value in place of each variable's.
    fn visit(&mut self, expr: &mut Expr) {
        meter::charge(1);
        match &mut expr.kind {
            ExprKind::Read(variable) => {
                let value = self.current[variable.index()].unwrap_or_else(|| self.value(*variable, false));
                self.read(value);
                *variable = VariableId(value as u32);
            }
            ExprKind::Assign(variable, value) => {
                self.visit(value);
                *variable = self.store(*variable);
            }
            ExprKind::With(bindings, body) => {
                for (variable, value) in bindings {
                    self.visit(value);
                    *variable = self.store(*variable);
                }
                self.visit(body);
            }
            ExprKind::If(arms, otherwise) => {
                let arms = arms.iter_mut().map(|(condition, body)| (Some(condition), body));
                self.branches(arms.chain([(None, &mut **otherwise)]));
            }
            ExprKind::Switch { subject, cases, otherwise } => {
                self.visit(subject);
                self.branches(cases.iter_mut().map(|(_, body)| body).chain([&mut **otherwise]).map(|it| (None, it)));
            }
            ExprKind::Loop(_, body) => self.region(body, true),
            ExprKind::Labelled(_, body) => self.region(body, false),
            ExprKind::Try(body, handler) => {
                self.attempts += 1;
                self.region(body, false);
                self.attempts -= 1;
                self.branches([(None, &mut **handler), (None, &mut crate::build::null(expr.span))].into_iter());
            }
            ExprKind::Leave(..) | ExprKind::Continue(_) | ExprKind::Return(_) => {
                expr.each_operand_mut(&mut |operand| self.visit(operand));
                self.offer_changes();
                self.goes_on = false;
            }
            _ => expr.each_operand_mut(&mut |operand| self.visit(operand)),
        }
    }

    fn branches<'a>(&mut self, arms: impl Iterator<Item = (Option<&'a mut Expr>, &'a mut Expr)>) {
        let mut ends = BTreeMap::<VariableId, Ends>::new();
        let (mut finishing, mut is_first) = (0, true);
        for (condition, body) in arms {
            let before_condition = self.trail.len();
            condition.into_iter().for_each(|condition| self.visit(condition));
            if !mem::take(&mut is_first) {
                // The arms so far have not run this condition.
                for &(variable, old) in &self.trail[before_condition..] {
                    let ends = ends.entry(variable).or_default();
                    ends.values.extend(old.filter(|_| ends.arms < finishing));
                    ends.arms = finishing;
                }
            }
            let (mark, goes_on) = (self.trail.len(), self.goes_on);
            self.visit(body);
            let changed: BTreeSet<_> = self.trail[mark..].iter().map(|&(variable, _)| variable).collect();
            for variable in changed.into_iter().filter(|_| self.goes_on) {
                let ends = ends.entry(variable).or_default();
                ends.values.extend(self.current[variable.index()]);
                ends.arms += 1;
            }
            finishing += usize::from(mem::replace(&mut self.goes_on, goes_on));
            for (variable, old) in self.trail.drain(mark..).rev() {
                self.current[variable.index()] = old;
                self.changed.push(variable);
            }
        }
        for (variable, Ends { mut values, arms }) in ends {
            values.extend(self.current[variable.index()].filter(|_| arms < finishing));
            let merged = self.value(variable, false);
            self.values[merged].inputs = values;
            self.set(variable, merged);
        }
        self.goes_on &= finishing > 0;
    }

    fn region(&mut self, body: &mut Expr, repeats: bool) {
        let mut stored = BTreeSet::new();
        find_stores(body, &mut stored);
        self.offer_changes();
        let mut merged = BTreeMap::new();
        for variable in stored {
            let value = self.value(variable, false);
            self.values[value].inputs.extend(self.current[variable.index()]);
            self.offer(variable, value);
            merged.insert(variable, value);
            if repeats {
                self.set(variable, value);
            }
        }
        self.regions.push(merged);
        let goes_on = self.goes_on;
        self.visit(body);
        self.offer_changes();
        self.goes_on = goes_on;
        self.regions.pop().into_iter().flatten().for_each(|(variable, value)| self.set(variable, value));
    }

    fn store(&mut self, variable: VariableId) -> VariableId {
        let value = self.value(variable, true);
        self.set(variable, value);
        if self.attempts > 0 {
            self.offer_changes();
        }
        VariableId(value as u32)
    }

    /// Comes before each way out of a region, or round it.
    fn offer_changes(&mut self) {
        for variable in mem::take(&mut self.changed) {
            self.current[variable.index()].into_iter().for_each(|value| self.offer(variable, value));
        }
    }

    /// Tells the region around this point that the variable may hold this value.
    fn offer(&mut self, variable: VariableId, value: usize) {
        let Some(&merged) = self.regions.last().and_then(|region| region.get(&variable)) else { return };
        if self.values[merged].is_read {
            self.read(value);
            self.unite(merged, value);
        } else {
            self.values[merged].inputs.push(value);
        }
    }

    fn value(&mut self, variable: VariableId, is_store: bool) -> usize {
        let parent = self.values.len();
        self.values.push(Value { variable, is_store, parent, inputs: Vec::new(), is_read: false });
        parent
    }

    fn set(&mut self, variable: VariableId, value: usize) {
        self.changed.push(variable);
        self.trail.push((variable, self.current[variable.index()].replace(value)));
    }

    fn read(&mut self, value: usize) {
        let mut pending = vec![value];
        while let Some(next) = pending.pop() {
            self.values[next].is_read = true;
            pending.append(&mut self.values[next].inputs);
            self.unite(value, next);
        }
    }

    fn unite(&mut self, one: usize, other: usize) {
        let (one, other) = (self.root(one), self.root(other));
        self.values[one.max(other)].parent = one.min(other);
    }

    fn root(&mut self, mut value: usize) -> usize {
        while self.values[value].parent != value {
            self.values[value].parent = self.values[self.values[value].parent].parent;
            value = self.values[value].parent;
        }
        value
    }
}

/// What a variable holds at the ends of those arms that change it.
#[derive(Default)]
struct Ends {
    values: Vec<usize>,
    arms: usize,
}

fn find_stores(expr: &Expr, stored: &mut BTreeSet<VariableId>) {
    meter::charge(1);
    if let ExprKind::Assign(variable, _) = expr.kind {
        stored.insert(variable);
    }
    expr.each_operand(&mut |operand| find_stores(operand, stored));
}
