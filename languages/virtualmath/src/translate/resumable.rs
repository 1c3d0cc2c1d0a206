//! Makes a function that yields into a state machine.
//!
//! Its variables move into a record, which the function's value keeps while it is paused. A call that resumes passes
//! over everything ahead of the `yield` with the number that was saved, and takes the branches that lead there.
//!
//! Invariant: only blocks, labels, loops, the bodies of choices and the body of a `try` lie around a `yield`.

use std::collections::{BTreeMap, HashSet};
use std::mem;

use porkchop_dynamic::{ClassId, Expr, ExprKind, Kind, Label, Op, VariableId, build};
use porkchop_ir::CompareOp;

use super::records::{self, PAUSED, YIELDED, blank, field, set_field};
use super::{Body, null, number, op, read, statements, truth, unless};

const POSITION: usize = 0;

struct Machine<'m> {
    marks: &'m HashSet<Label>,
    /// The class and the variable of the function's value, and of the record of its variables.
    function: (ClassId, VariableId),
    saved: (ClassId, VariableId),
    fields: BTreeMap<VariableId, usize>,
    /// The number of the `yield` that is being made for, or else 0.
    goal: VariableId,
    count: usize,
}

impl Body<'_, '_> {
    /// The parts make the scope, bind the parameters, and are the body.
    pub(super) fn resumable(&mut self, function: VariableId, mut parts: [Expr; 3]) -> Expr {
        let mut fields = BTreeMap::new();
        parts.iter().for_each(|part| find_stores(part, &self.transient, &mut fields));
        let names = ["position"].into_iter().chain(fields.keys().map(|_| "variable"));
        let class = records::add(&mut self.it.builder, format!("Paused{}", self.scope.0), &[], [], names).class;
        let (saved, goal) = (self.frame.temporary("saved"), self.frame.temporary("goal"));
        let own = self.it.records.functions[&self.scope].class;
        let fresh =
            op(Op::New(class, 0), Vec::from_iter([number(0)].into_iter().chain(fields.keys().map(|_| blank()))));
        let mut machine =
            Machine { marks: &self.yields, function: (own, function), saved: (class, saved), fields, goal, count: 0 };
        parts.iter_mut().for_each(|part| machine.move_variables(part));
        let [opening, binding, mut body] = parts;
        machine.guard(&mut body);

        let (span, is_fresh, result) = (body.span, machine.is_running(), self.frame.temporary("result"));
        let forget = set_field(own, PAUSED, read(function), null());
        let lines = [
            build::assign(saved, unless(&mut self.frame, field(own, PAUSED, read(function)), Kind::Null, fresh)),
            forget.clone(),
            build::assign(goal, op(Op::Narrow([Kind::Int].into()), [field(class, POSITION, read(saved))])),
            build::only_if(is_fresh, opening),
            binding,
            build::assign(result, body),
            forget,
            read(result),
        ];
        build::block(lines, span)
    }
}

fn find_stores(expr: &Expr, transient: &HashSet<VariableId>, fields: &mut BTreeMap<VariableId, usize>) {
    if let ExprKind::Assign(variable, _) = expr.kind
        && !transient.contains(&variable)
    {
        let next = fields.len() + 1;
        fields.entry(variable).or_insert(next);
    }
    expr.each_operand(&mut |operand| find_stores(operand, transient, fields));
}

impl Machine<'_> {
    fn move_variables(&self, expr: &mut Expr) {
        expr.each_operand_mut(&mut |operand| self.move_variables(operand));
        let (class, saved) = self.saved;
        match &mut expr.kind {
            ExprKind::Read(variable) if self.fields.contains_key(variable) => {
                *expr = build::op(Op::Field(class, self.fields[variable]), [read(saved)], expr.span);
            }
            ExprKind::Assign(variable, value) if self.fields.contains_key(variable) => {
                *expr = set_field(class, self.fields[variable], read(saved), mem::replace(value, null()));
            }
            _ => {}
        }
    }

    fn compare(&self, comparison: CompareOp, other: usize) -> Expr {
        op(Op::Compare(comparison), [read(self.goal), number(other)])
    }

    fn is_running(&self) -> Expr {
        self.compare(CompareOp::Equal, 0)
    }

    /// Gives the number of the last `yield` in it, if there is any.
    fn guard(&mut self, expr: &mut Expr) -> Option<usize> {
        let (before, span) = (self.count, expr.span);
        match &mut expr.kind {
            ExprKind::Labelled(label, value) if self.marks.contains(label) => {
                self.count += 1;
                let ((own, function), (class, saved)) = (self.function, self.saved);
                let pause = [
                    set_field(own, YIELDED, read(function), mem::replace(value, null())),
                    set_field(class, POSITION, read(saved), number(self.count)),
                    set_field(own, PAUSED, read(function), read(saved)),
                    build::give_back(field(own, YIELDED, read(function))),
                ];
                *expr =
                    build::either(self.is_running(), build::block(pause, span), build::assign(self.goal, number(0)));
            }
            ExprKind::Labelled(_, body) | ExprKind::Loop(_, body) | ExprKind::Try(body, _) => _ = self.guard(body),
            ExprKind::Block(lines) => {
                let lasts: Vec<_> = lines.iter_mut().map(|line| self.guard(line)).collect();
                let after = lines.split_off(lasts.iter().rposition(Option::is_some)?);
                let mut earlier = mem::take(lines).into_iter();
                for run in lasts[..earlier.len()].chunk_by(|one, other| one.is_none() && other.is_none()) {
                    let test = run[0].map_or(self.is_running(), |last| self.compare(CompareOp::LessOrEqual, last));
                    lines.push(build::only_if(test, statements(earlier.by_ref().take(run.len()).collect(), span)));
                }
                lines.extend(after);
            }
            ExprKind::If(arms, otherwise) => {
                let lasts: Vec<_> = arms.iter_mut().map(|(_, body)| self.guard(body)).collect();
                self.guard(otherwise);
                for ((test, _), last) in arms.iter_mut().zip(lasts).filter(|_| self.count > before) {
                    let leads_there = last.map_or(truth(false), |last| self.compare(CompareOp::LessOrEqual, last));
                    *test = build::either(self.is_running(), mem::replace(test, null()), leads_there);
                }
            }
            _ => {}
        }
        (self.count > before).then_some(self.count)
    }
}
