//! Runs one instance's variables, branches and loops on sets of types.

use std::mem;

use porkchop_ir::{Const, UnaryOp, meter};

use super::{InstanceId, Solver, Types, kind_of};
use crate::{Expr, ExprKind, Function, Kind, Op, VariableId};

/// After this many passes, what one of a loop's variables gains is given to them all. Otherwise a row of variables that
/// each take the next one's value would need a pass for each.
const PATIENT_PASSES: usize = 32;

impl Solver<'_> {
    pub(super) fn run(&mut self, id: InstanceId) {
        let function = self.program.function(self.instances[id.0 as usize].function);
        let instance = self.instance(id);
        (instance.is_running, instance.is_stale) = (true, false);
        let parameters = instance.parameters.clone();
        let mut run = Run { solver: self, id, function, narrowed: Vec::new(), stores: None };
        (0..).zip(parameters).for_each(|(number, types)| run.store(VariableId(number), types));
        let result = run.expr(&function.body);
        self.give_back(id, result);
        self.wake_readers();
        self.instance(id).is_running = false;
        if self.instance(id).is_stale {
            self.stale.insert(id);
        }
    }
}

pub(super) struct Run<'a, 'p> {
    pub(super) solver: &'a mut Solver<'p>,
    pub(super) id: InstanceId,
    function: &'p Function,
    /// What the tests around this point have shown, of variables that never change. Later entries know more.
    narrowed: Vec<(VariableId, Types)>,
    /// In a loop that is slow to settle, the user's variables that this pass has set, and what they have gained.
    stores: Option<(Vec<VariableId>, Types)>,
}

impl Run<'_, '_> {
    fn expr(&mut self, expr: &Expr) -> Types {
        if self.solver.fuel == 0 {
            return Types::NONE;
        }
        meter::charge(1);
        (self.solver.fuel, self.solver.depth) = (self.solver.fuel - 1, self.solver.depth + 1);
        let types = self.evaluate(expr).unwrap_or_default();
        self.solver.depth -= 1;
        let instance = self.solver.instance(self.id);
        instance.cost += 1;
        instance.exprs.insert(expr.id, types.clone());
        types
    }

    /// Is absent if the expression gives no value.
    fn value(&mut self, expr: &Expr) -> Option<Types> {
        Some(self.expr(expr)).filter(|types| !types.is_empty())
    }

    fn values(&mut self, exprs: &[Expr]) -> Option<Vec<Types>> {
        exprs.iter().map(|expr| self.value(expr)).collect()
    }

    fn evaluate(&mut self, expr: &Expr) -> Option<Types> {
        Some(match &expr.kind {
            ExprKind::Const(Const::Bool(truth)) => Types::truth(*truth, !truth),
            ExprKind::Const(value) => Types::of(kind_of(&value.ty())?),
            ExprKind::String(_) => Types::of(Kind::String),
            ExprKind::Read(variable) => self.read(*variable),
            ExprKind::Assign(variable, value) => {
                let types = self.value(value)?;
                self.store(*variable, types);
                Types::of(Kind::Null)
            }
            ExprKind::Op(op, operands) => {
                let operands = self.values(operands)?;
                self.operation(op, &operands, expr)?
            }
            ExprKind::Call(function, arguments) => {
                let arguments = self.values(arguments)?;
                self.solver.call((self.id, expr.id), *function, arguments)
            }
            ExprKind::With(bindings, body) => {
                for (variable, value) in bindings {
                    let types = self.value(value)?;
                    self.store(*variable, types);
                }
                self.expr(body)
            }
            ExprKind::Block(lines) => lines.iter().try_fold(Types::of(Kind::Null), |_, line| self.value(line))?,
            ExprKind::If(arms, otherwise) => self.choice(arms, otherwise),
            ExprKind::Switch { subject, cases, otherwise } => self.switch(subject, cases, otherwise),
            ExprKind::Loop(label, body) => {
                self.repeat(body);
                self.solver.instance(self.id).exit(*label)
            }
            ExprKind::Labelled(label, body) => {
                let mut types = self.expr(body);
                let left = self.solver.instance(self.id).exit(*label);
                self.solver.heap.join(&mut types, &left);
                types
            }
            ExprKind::Leave(label, value) => {
                let types = self.value(value)?;
                let exit = self.solver.instances[self.id.0 as usize].exits.entry(label.0).or_default();
                self.solver.heap.join(exit, &types);
                return None;
            }
            ExprKind::Try(body, handler) => {
                let mut types = self.expr(body);
                self.arm(handler, self.narrowed.len(), &mut types);
                types
            }
            ExprKind::Continue(_) => return None,
            ExprKind::Return(value) => {
                let types = self.value(value)?;
                self.solver.give_back(self.id, types);
                return None;
            }
        })
    }

    fn read(&mut self, variable: VariableId) -> Types {
        if let Some((_, types)) = self.narrowed.iter().rev().find(|(other, _)| *other == variable) {
            return types.clone();
        }
        let held = self.solver.instance(self.id).variables.entry(variable.0).or_default();
        held.is_read = true;
        held.types.clone()
    }

    fn store(&mut self, variable: VariableId, mut types: Types) {
        if self.function.variables[variable.index()].is_own {
            types = self.solver.widened(types);
        }
        let held = self.solver.instances[self.id.0 as usize].variables.entry(variable.0).or_default();
        let is_news = self.solver.heap.join(&mut held.types, &types) && mem::take(&mut held.is_read);
        if is_news {
            self.solver.wake(self.id);
        }
        if let Some((stored, gains)) = self.stores.as_mut().filter(|_| self.function.variables[variable.index()].is_own)
        {
            stored.push(variable);
            self.solver.heap.join(gains, if is_news { &types } else { &Types::NONE });
        }
    }

    fn choice(&mut self, arms: &[(Expr, Expr)], otherwise: &Expr) -> Types {
        let (mut all, outer) = (Types::NONE, self.narrowed.len());
        let reaches_otherwise = arms.iter().all(|(condition, body)| {
            let truth = self.expr(condition);
            if truth.may_be(true) {
                let mark = self.narrowed.len();
                self.learn(condition, true);
                self.arm(body, mark, &mut all);
            }
            self.learn(condition, false);
            truth.may_be(false)
        });
        if reaches_otherwise {
            self.arm(otherwise, outer, &mut all);
        }
        self.narrowed.truncate(outer);
        all
    }

    fn switch(&mut self, subject: &Expr, cases: &[(Kind, Expr)], otherwise: &Expr) -> Types {
        let (types, mut all, mark) = (self.expr(subject), Types::NONE, self.narrowed.len());
        let reached = types.matching(cases);
        for (kind, body) in &reached {
            self.narrow(subject, |_| types.just(*kind));
            self.arm(body, mark, &mut all);
        }
        let rest = types.without(&Vec::from_iter(reached.iter().map(|(kind, _)| *kind)));
        if !rest.is_empty() {
            self.narrow(subject, |_| rest);
            self.arm(otherwise, mark, &mut all);
        }
        all
    }

    /// Afterwards, forgets what was learnt since the mark.
    fn arm(&mut self, body: &Expr, mark: usize, all: &mut Types) {
        let types = self.expr(body);
        self.solver.heap.join(all, &types);
        self.narrowed.truncate(mark);
    }

    /// Notes what follows from a condition's having this value.
    fn learn(&mut self, condition: &Expr, truth: bool) {
        match &condition.kind {
            ExprKind::Op(Op::Is(kind), operands) => self.narrow(&operands[0], |types| match truth {
                true => types.just(*kind),
                false => types.without(&[*kind]),
            }),
            ExprKind::Op(Op::Unary(UnaryOp::Not), operands) => self.learn(&operands[0], !truth),
            ExprKind::If(arms, otherwise) => {
                let is = |expr: &Expr, value| matches!(expr.kind, ExprKind::Const(Const::Bool(it)) if it == value);
                let both = match &arms[..] {
                    [(left, right)] if truth && is(otherwise, false) => [left, right],
                    [(left, then)] if !truth && is(then, true) => [left, &**otherwise],
                    _ => return,
                };
                both.into_iter().for_each(|part| self.learn(part, truth));
            }
            _ => {}
        }
    }

    fn narrow(&mut self, subject: &Expr, narrower: impl FnOnce(Types) -> Types) {
        if let ExprKind::Read(variable) = subject.kind
            && self.function.variables[variable.index()].is_set_once
        {
            let types = narrower(self.read(variable));
            self.narrowed.push((variable, types));
        }
    }

    /// Settles a loop before going on, or else a row of loops would take a run of the whole function for each.
    fn repeat(&mut self, body: &Expr) {
        let mut was_stale = false;
        for pass in 0.. {
            was_stale |= mem::take(&mut self.solver.instance(self.id).is_stale);
            let is_hurried = pass >= PATIENT_PASSES && self.stores.is_none();
            if is_hurried {
                self.stores = Some(Default::default());
            }
            self.expr(body);
            if let Some((stored, gains)) = self.stores.take_if(|_| is_hurried) {
                stored.into_iter().for_each(|variable| self.store(variable, gains.clone()));
            }
            self.solver.wake_readers();
            if !self.solver.instance(self.id).is_stale {
                break;
            }
        }
        self.solver.instance(self.id).is_stale = was_stale;
    }
}
