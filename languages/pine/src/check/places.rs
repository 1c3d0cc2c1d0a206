//! Places: what can be assigned, indexed, read into and referred to.

use porkchop_ir::{self as ir, ExprKind as Ir, Span, UpdateOp, build};

use super::body::{Body, Value};
use super::expressions::{arith_op, widened};
use super::{Type, written};
use crate::ast::{Expr, ExprKind, Operator, Scalar};
use crate::error::ErrorKind;
use crate::lexer::Symbol;

pub(super) struct Place {
    pub(super) ty: Type,
    /// Runs first. It holds the stores of a place that is an assignment.
    pub(super) setup: Vec<ir::Expr>,
    pub(super) spot: Spot,
}

/// The read of a variable, a global, a referent or an element. The same shape tells where to store.
#[derive(Clone)]
pub(super) struct Spot(ir::Expr);

impl Spot {
    /// Looks through a variable or a global that is a reference.
    pub(super) fn of(read: ir::Expr) -> Self {
        let (ir::Type::Reference(target), span) = (read.ty.clone(), read.span) else { return Self(read) };
        Self(ir::Expr::new(Ir::Dereference(Box::new(read)), ir::Type::clone(&target), span))
    }

    pub(super) fn at(self, span: Span) -> Self {
        match self.0.kind {
            Ir::Dereference(reference) => Self::of(ir::Expr { span, ..*reference }),
            _ => Self(ir::Expr { span, ..self.0 }),
        }
    }

    pub(super) fn read(&self) -> ir::Expr {
        self.0.clone()
    }

    pub(super) fn target(&self) -> ir::Place {
        match self.read().kind {
            Ir::Local(local) => ir::Place::Local(local),
            Ir::Global(global) => ir::Place::Global(global),
            Ir::Dereference(reference) => ir::Place::Referent(reference),
            Ir::Index { container, index } => ir::Place::Element { container, index, span: self.0.span },
            _ => ir::Place::Ignore,
        }
    }
}

impl Place {
    pub(super) fn value(self) -> Value {
        Value { ty: self.ty, code: after(self.setup, self.spot.0) }
    }
}

impl<'a> Body<'_, 'a> {
    pub(super) fn place(&mut self, expr: &'a Expr) -> Option<Place> {
        match &expr.kind {
            ExprKind::Variable(name) => self.variable(name),
            ExprKind::Index { array, index, bracket } => {
                let (list, index) = (self.place(array), self.scalar(index, Scalar::Int));
                let Value { ty, code } = list?.value();
                let Some(element) = ty.element() else { return self.fail(array.span, ErrorKind::NotAnArray(ty)) };
                Some(Place {
                    ty: element,
                    setup: Vec::new(),
                    spot: Spot(build::element(code, widened(index?), *bracket)),
                })
            }
            ExprKind::Assign { target, operator, value } => self.assignment(target, *operator, value, Afterwards::Used),
            _ => {
                self.expression(expr)?;
                self.fail(expr.span, ErrorKind::NotAPlace)
            }
        }
    }

    /// Evaluates a place's array and index once, so that it stays the same place whatever runs next.
    pub(super) fn pin(&mut self, place: &mut Place) {
        if let Ir::Index { container, index } = &mut place.spot.0.kind {
            // A variable that holds an array is never assigned.
            if !matches!(container.kind, Ir::Local(_)) {
                **container = self.spill(build::take(container), "row", &mut place.setup);
            }
            **index = self.spill(build::take(index), "index", &mut place.setup);
        }
    }

    /// As [`Self::pin`], and fails now if the place does not exist.
    pub(super) fn resolve(&mut self, place: &mut Place) {
        self.pin(place);
        if !matches!(place.spot.0.kind, Ir::Local(_)) {
            place.setup.push(place.spot.read());
        }
    }

    pub(super) fn assignment(
        &mut self,
        target: &'a Expr,
        operator: Operator,
        value: &'a Expr,
        afterwards: Afterwards,
    ) -> Option<Place> {
        let (place, operand) = (self.place(target), self.value(value));
        let (mut place, Value { ty, mut code }) = (place?, operand?);
        if place.ty.is_array() {
            return self.fail(target.span, ErrorKind::WholeArray(operator.symbol));
        }
        self.fits(ty, Some(written(place.ty)), value.span).then_some(())?;
        let op = match arith_op(operator.symbol) {
            None => None,
            Some(_) if ty.is(Scalar::String) && operator.symbol == Symbol::PlusAssign => Some(UpdateOp::Append),
            Some(op) => Some(UpdateOp::Arith(self.arithmetic_for(ty, op, operator)?)),
        };
        // The shared tree runs the value before a plain store's place, and reads an updated place before its operand.
        let target_acts = acts(&place.spot.0);
        if acts(&code) || (op.is_none() && (target_acts || may_fail(&code))) {
            self.resolve(&mut place);
            if op.is_some() {
                code = self.spill(code, "operand", &mut place.setup);
            }
        } else if afterwards == Afterwards::Used {
            self.pin(&mut place);
        }
        place.setup.push(match op {
            None => build::assign(place.spot.target(), code),
            Some(op) => {
                let update = Ir::Update { place: place.spot.target(), op, value: Box::new(code) };
                ir::Expr::new(update, ty.lowered(), operator.span)
            }
        });
        Some(place)
    }

    /// What is passed for a `&` parameter, or kept in a `&` global.
    pub(super) fn reference(&mut self, expr: &'a Expr) -> Option<Value> {
        let Place { ty, setup, spot } = self.place(expr)?;
        let reference = match spot.0.kind {
            _ if ty.is_array() => spot.0,
            Ir::Dereference(reference) => *reference,
            _ => ir::Expr::new(Ir::Refer(spot.target()), ty.lowered_reference(), expr.span),
        };
        Some(Value { ty, code: after(setup, reference) })
    }
}

/// Whether an assignment's place is needed once it has been stored to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Afterwards {
    Used,
    Dropped,
}

fn after(mut setup: Vec<ir::Expr>, value: ir::Expr) -> ir::Expr {
    if setup.is_empty() {
        return value;
    }
    let span = value.span;
    setup.push(value);
    build::block(setup, span)
}

fn acts(expr: &ir::Expr) -> bool {
    expr.contains(&|inner| matches!(inner.kind, Ir::Call { .. }) || inner.target().is_some())
}

fn may_fail(expr: &ir::Expr) -> bool {
    expr.contains(&|inner| match &inner.kind {
        Ir::Arith { rest, .. } => rest.iter().any(|step| {
            let divides = matches!(step.op, ir::ArithOp::Divide | ir::ArithOp::Remainder);
            divides && !matches!(step.operand.kind, Ir::Const(ir::Const::Int32(1..))) && !inner.ty.is_float()
        }),
        kind => matches!(kind, Ir::Index { .. }),
    })
}
