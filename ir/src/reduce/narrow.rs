//! Computes narrow numbers in wide ones, cutting each result back to size.
//!
//! A `float32` sum, difference, product or quotient that is rounded from a `float` is the exact one rounded once.

use std::mem;

use super::{retype, rewrite};
use crate::build::{self, arith, declare, int, new_local, primitive, read, take};
use crate::{ArithOp, Const, Expr, ExprKind, Local, Operation, Place, Primitive, Program, Type, UpdateOp};

pub(super) fn widen(program: &mut Program) {
    program.functions.iter_mut().for_each(|function| rewrite(function, &mut widen_operation));
    retype(program, &|ty| match ty {
        Type::Int32 => Type::Int,
        Type::Float32 => Type::Float,
        _ => ty,
    });
}

/// The result keeps its narrow type, for the operations around it to see.
fn widen_operation(expr: &mut Expr, locals: &mut Vec<Local>) {
    let (ty, span) = (expr.ty.clone(), expr.span);
    let is_narrow = matches!(ty, Type::Int32 | Type::Float32);
    let widened = match &mut expr.kind {
        ExprKind::Const(Const::Int32(value)) => int(i64::from(*value), span),
        ExprKind::Const(Const::Float32(value)) => Expr::constant(Const::Float(f64::from(*value)), span),
        ExprKind::Cast(operand) => match (operand.ty.clone(), &ty) {
            (Type::Int32, Type::Float32) => cut(build::cast(take(operand), Type::Float), &ty),
            (Type::Float32, Type::Int32) => primitive(Primitive::TruncateToInt32, take(operand), span),
            (Type::Int32 | Type::Float32, _) => take(operand),
            _ if is_narrow => cut(take(operand), &ty),
            _ => return,
        },
        ExprKind::Unary(..) if ty == Type::Int32 => cut(take(expr), &ty),
        ExprKind::Arith { first, rest } if is_narrow => chain(take(first), mem::take(rest), locals),
        ExprKind::Update { place, op: UpdateOp::Arith(op), value } if is_narrow => {
            let (mut lines, mut place) = (Vec::new(), mem::replace(place, Place::Ignore));
            let old = match &mut place {
                Place::Element { container, index, span } => {
                    for part in [&mut **container, &mut **index] {
                        let local = new_local(locals, None, &part.ty);
                        lines.push(declare(local, mem::replace(part, read(locals, local, *span))));
                    }
                    build::element(Expr::clone(container), Expr::clone(index), *span)
                }
                Place::Local(local) => read(locals, *local, span),
                _ => return,
            };
            lines.push(build::assign(place, cut(arith(old, *op, take(value), span), &ty)));
            build::block(lines, span)
        }
        _ => return,
    };
    *expr = Expr { ty, ..widened };
}

fn chain(first: Expr, rest: Vec<Operation>, locals: &mut Vec<Local>) -> Expr {
    let (ty, span) = (first.ty.clone(), first.span);
    if ty == Type::Int32 {
        // Sums and products wrap the same way later as at once.
        let step = |(so_far, is_cut): (Expr, bool), Operation { op, operand, span }| {
            let divides = matches!(op, ArithOp::Divide | ArithOp::Remainder);
            (
                arith(if divides && !is_cut { cut(so_far, &ty) } else { so_far }, op, operand, span),
                op == ArithOp::Remainder,
            )
        };
        let (whole, is_cut) = rest.into_iter().fold((first, true), step);
        return if is_cut { whole } else { cut(whole, &ty) };
    }
    // One line for each step keeps a long chain flat.
    let local = new_local(locals, None, &ty);
    let step = |Operation { op, operand, span }| {
        build::assign(Place::Local(local), cut(arith(read(locals, local, span), op, operand, span), &ty))
    };
    build::block(std::iter::once(declare(local, first)).chain(rest.into_iter().map(step)).collect(), span)
}

fn cut(wide: Expr, narrow: &Type) -> Expr {
    let span = wide.span;
    if *narrow == Type::Float32 {
        return primitive(Primitive::RoundToFloat32, wide, span);
    }
    arith(arith(wide, ArithOp::ShiftLeft, int(32, span), span), ArithOp::ShiftRight, int(32, span), span)
}
