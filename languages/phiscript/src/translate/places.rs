//! Variables, elements and members: reading them, writing their cells, and pointing them at other cells.

use porkchop_dynamic::{Expr, Op, VariableId, build};
use porkchop_ir::{CompareOp, Span};

use super::access::{Access, Purpose};
use super::expressions::{Body, Want};
use super::{Form, Generated};
use crate::flow::Naming;
use crate::tree::{self, ExprKind};

/// Finds out at run time which slot an expression names.
pub(super) struct Probe {
    /// 0 if it names none, -1 for an import, and otherwise one more than the number of the place.
    pub(super) choice: VariableId,
    places: Vec<Place>,
}

/// Its expressions have no effects.
#[derive(Clone)]
enum Place {
    Variable(VariableId, Form, Span),
    /// With the container, and the key if that is computed.
    Slot(Access, Vec<Expr>, Span),
    /// A cell, and the probe that knows its slot if it may have one.
    Cell(Expr, Option<usize>),
}

/// Code that runs in order ahead of a last expression, which can read the values that it names.
#[derive(Default)]
struct Steps(Vec<(VariableId, Expr)>);

impl Body<'_, '_> {
    fn then(&mut self, code: Expr, steps: &mut Steps) -> Expr {
        self.frame.hold("", code, &mut steps.0)
    }

    pub(super) fn read_place(&mut self, expr: &tree::Expr, want: Want) -> Expr {
        let (mut steps, span) = (Steps::default(), expr.span);
        if let ExprKind::Assign { target, value, is_first: true } = &expr.kind
            && let ExprKind::Variable(variable) = target.kind
        {
            let define = self.define(variable, value);
            return if want.form.is_some() {
                build::block([define, self.read_place(target, want)], span)
            } else {
                define
            };
        }
        let place = self.place(expr, &mut steps);
        if want.form.is_none() && matches!(expr.kind, ExprKind::Assign { .. }) {
            return steps.finish(build::null(span));
        }
        let (held, form) = self.load(&place, Purpose::Read);
        let Some(probe) = want.probe else { return steps.finish(self.deliver(held, form, want, build::null(span))) };
        // The place may be used after this expression, so its values need variables that last.
        let mut lines: Vec<_> = steps.0.into_iter().map(|(variable, value)| build::assign(variable, value)).collect();
        let number = build::int(self.probes[probe].places.len() as i64 + 1, span);
        let named = build::either(self.is_named(&place), number, build::int(0, span));
        self.probes[probe].places.push(place);
        lines.push(self.deliver(held, form, want, named));
        build::block(lines, span)
    }

    fn place(&mut self, expr: &tree::Expr, steps: &mut Steps) -> Place {
        let (groups, span) = (&self.all.flow.groups, expr.span);
        let access = |container, name, is_bare| Access { container, name, is_bare, purpose: Purpose::Read };
        match &expr.kind {
            ExprKind::Variable(variable) => {
                let (variable, form) = self.variable(*variable);
                Place::Variable(variable, form, span)
            }
            ExprKind::Bare(this, name) => {
                let (variable, form) = self.variable(*this);
                let function = self.then(self.all.convert(build::read(variable, span), form, Form::Value), steps);
                Place::Slot(
                    access(groups.contents(groups.variable(*this)), Some(name.clone()), true),
                    vec![function],
                    span,
                )
            }
            ExprKind::Member(container, name) => {
                let value = self.value(container);
                Place::Slot(
                    access(groups.of_expr(container), Some(name.clone()), false),
                    vec![self.then(value, steps)],
                    span,
                )
            }
            ExprKind::Index(container, index) => {
                let [key, value] = [index, container].map(|operand| {
                    let value = self.value(operand);
                    self.then(value, steps)
                });
                Place::Slot(access(groups.of_expr(container), None, false), vec![value, key], span)
            }
            ExprKind::Assign { target, value, is_first } => match target.kind {
                ExprKind::Variable(variable) if *is_first => {
                    let define = self.define(variable, value);
                    self.then(define, steps);
                    self.place(target, steps)
                }
                _ => self.assign(target, value, steps),
            },
            _ => {
                let probe = (self.all.flow.naming(expr) != Naming::Never).then(|| self.new_probe());
                let cell = self.translate(expr, Want { form: Some(Form::Cell), probe });
                Place::Cell(self.then(cell, steps), probe)
            }
        }
    }

    fn new_probe(&mut self) -> usize {
        self.probes.push(Probe { choice: self.frame.temporary("slot"), places: Vec::new() });
        self.probes.len() - 1
    }

    fn has_choice(&self, probe: usize, op: CompareOp, number: usize, span: Span) -> Expr {
        build::op(
            Op::Compare(op),
            [build::read(self.probes[probe].choice, span), build::int(number as i64, span)],
            span,
        )
    }

    fn is_named(&mut self, place: &Place) -> Expr {
        match place {
            Place::Variable(.., span) | Place::Slot(Access { is_bare: true, .. }, _, span) => {
                build::boolean(true, *span)
            }
            Place::Slot(_, operands, span) => self.all.builder.call("hasMembers", [operands[0].clone()], *span),
            Place::Cell(cell, Some(probe)) => self.has_choice(*probe, CompareOp::NotEqual, 0, cell.span),
            Place::Cell(cell, None) => build::boolean(false, cell.span),
        }
    }

    fn form_of(&self, place: &Place) -> Form {
        match place {
            Place::Variable(_, form, _) => *form,
            Place::Slot(access, ..) => self.all.form(self.all.holder(access)),
            Place::Cell(..) => Form::Cell,
        }
    }

    /// What the place has.
    fn load(&mut self, place: &Place, purpose: Purpose) -> (Expr, Form) {
        let held = match place {
            Place::Variable(variable, _, span) => build::read(*variable, *span),
            Place::Slot(access, operands, span) => {
                self.all.call(Generated::Access(Access { purpose, ..access.clone() }), operands.clone(), *span)
            }
            Place::Cell(cell, _) => cell.clone(),
        };
        (held, self.form_of(place))
    }

    /// Changes what the place has, which for a boxed one is to point it elsewhere. `held` has no effects.
    fn store(&mut self, place: &Place, held: Expr) -> Expr {
        match place {
            Place::Variable(variable, ..) => build::assign(*variable, held),
            Place::Slot(access, operands, span) => {
                let rule = Generated::Access(Access { purpose: Purpose::Store, ..access.clone() });
                self.all.call(rule, [&[held], &operands[..]].concat(), *span)
            }
            Place::Cell(cell, probe) => {
                let places = probe.iter().flat_map(|&probe| self.probes[probe].places.clone()).collect::<Vec<_>>();
                let arm = |(index, place): (usize, &Place)| {
                    let is_it = self.has_choice(probe.unwrap_or_default(), CompareOp::Equal, index + 1, cell.span);
                    (is_it, self.store(place, held.clone()))
                };
                build::choice(places.iter().enumerate().map(arm).collect(), build::null(cell.span))
            }
        }
    }

    /// Finds a boxed place's cell, or else checks that the place is there if that must be known now.
    fn reach(&mut self, place: &Place, must_check: bool, steps: &mut Steps) -> Option<Expr> {
        let (held, form) = self.load(place, Purpose::Change);
        (form == Form::Cell || must_check).then(|| self.then(held, steps)).filter(|_| form == Form::Cell)
    }

    fn write(&mut self, place: &Place, cell: Option<Expr>, value: Expr) -> Expr {
        let span = value.span;
        match cell {
            Some(cell) => build::op(Op::SetField(self.all.cell, 0), [value, cell], span),
            None => self.store(place, value),
        }
    }

    fn copied(&mut self, value: Expr, source: &tree::Expr) -> Expr {
        let groups = &self.all.flow.groups;
        let is_new = matches!(source.kind, ExprKind::Function(..) | ExprKind::Copy(_) | ExprKind::DeepCopy(_));
        let is_needed = !is_new && !groups.group(groups.of_expr(source)).functions.is_empty();
        if is_needed { self.all.builder.call("copied", [value], source.span) } else { value }
    }

    /// The first store to a variable.
    fn define(&mut self, variable: tree::VariableId, source: &tree::Expr) -> Expr {
        let (target, form) = self.variable(variable);
        let held = match self.all.flow.naming(source) {
            Naming::Always => self.translate(source, Want::of(form)),
            Naming::Never => {
                let value = self.value(source);
                let value = self.copied(value, source);
                self.all.convert(value, Form::Value, form)
            }
            Naming::Sometimes => {
                let mut steps = Steps::default();
                let (held, is_named) = self.probed(source, form, &mut steps);
                let copy = self.copied(self.all.convert(held.clone(), form, Form::Value), source);
                steps.finish(build::either(is_named, held, self.all.convert(copy, Form::Value, form)))
            }
        };
        build::assign(target, held)
    }

    /// Runs the right side of an assignment. Gives what it has, and whether it is named.
    fn probed(&mut self, source: &tree::Expr, form: Form, steps: &mut Steps) -> (Expr, Expr) {
        if self.all.flow.naming(source) == Naming::Always {
            let held = self.translate(source, Want::of(form));
            return (self.then(held, steps), build::boolean(true, source.span));
        }
        if let ExprKind::Member(..) | ExprKind::Index(..) = source.kind {
            // Inference can answer this, which it could not if a probe stood between.
            let place = self.place(source, steps);
            let (held, own) = self.load(&place, Purpose::Read);
            return (self.then(self.all.convert(held, own, form), steps), self.is_named(&place));
        }
        let probe = self.new_probe();
        let held = self.translate(source, Want { form: Some(form), probe: Some(probe) });
        (self.then(held, steps), self.has_choice(probe, CompareOp::NotEqual, 0, source.span))
    }

    fn assign(&mut self, target: &tree::Expr, source: &tree::Expr, steps: &mut Steps) -> Place {
        let (place, flow) = (self.place(target, steps), self.all.flow);
        let (form, cell) = (self.form_of(&place), self.reach(&place, !source.is_quiet(), steps));
        let done = if flow.naming(target) == Naming::Never || flow.naming(source) == Naming::Never {
            let value = self.value(source);
            let value = self.copied(value, source);
            let value = self.then(value, steps);
            self.write(&place, cell, value)
        } else {
            let (held, is_named) = self.probed(source, form, steps);
            let copy = self.copied(self.all.convert(held.clone(), form, Form::Value), source);
            let both = build::either(self.is_named(&place), is_named, build::boolean(false, source.span));
            let [point, write] = [self.store(&place, held), self.write(&place, cell, copy)];
            build::either(both, point, write)
        };
        self.then(build::block([done, build::null(source.span)], source.span), steps);
        place
    }

    pub(super) fn step(&mut self, delta: i64, target: &tree::Expr, span: Span) -> Expr {
        let mut steps = Steps::default();
        let place = self.place(target, &mut steps);
        let cell = self.reach(&place, false, &mut steps);
        let old = match &cell {
            Some(cell) => self.all.convert(cell.clone(), Form::Cell, Form::Value),
            None => self.load(&place, Purpose::Change).0,
        };
        let new = self.all.builder.call(if delta > 0 { "incremented" } else { "decremented" }, [old], span);
        if let Place::Variable(variable, Form::Value, _) = place {
            return steps.finish(build::block([build::assign(variable, new), build::read(variable, span)], span));
        }
        let new = self.then(new, &mut steps);
        let write = self.write(&place, cell, new.clone());
        steps.finish(build::block([write, new], span))
    }
}

impl Steps {
    /// A last step whose value is not used is the body, so that the values before it can move into it.
    fn finish(mut self, last: Expr) -> Expr {
        let is_null = matches!(last.kind, porkchop_dynamic::ExprKind::Const(porkchop_ir::Const::None));
        let body = self.0.pop_if(|_| is_null).map_or(last, |(_, step)| step);
        build::with(self.0, body)
    }
}
