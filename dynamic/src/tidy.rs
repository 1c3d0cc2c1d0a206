//! Simplifies a node of the checked tree whose operands have just been put in.

use std::mem;

use porkchop_ir::{ArithOp, CompareOp, Const, Effect, Expr, ExprKind, Operation, Primitive, Type, UnaryOp, build};

pub(crate) fn tidy(expr: &mut Expr) {
    match &mut expr.kind {
        ExprKind::Arith { first, rest } => {
            if let ExprKind::Arith { rest: earlier, .. } = &mut first.kind {
                earlier.append(rest);
                *expr = build::take(first);
            } else if let (ExprKind::Const(Const::Int(left)), [Operation { op, operand, .. }]) =
                (&first.kind, &rest[..])
                && let (ExprKind::Const(Const::Int(right)), ArithOp::Subtract, 0) = (&operand.kind, op, left)
            {
                expr.kind = ExprKind::Const(Const::Int(right.wrapping_neg()));
            }
        }
        ExprKind::Primitive(Primitive::FloatPow, operands) if is_square(operands) => {
            let base = operands.remove(0);
            *expr = build::arith(base.clone(), ArithOp::Multiply, base, expr.span);
        }
        ExprKind::Join(_, parts) => {
            let mut flat = Vec::new();
            for part in mem::take(parts) {
                match part.kind {
                    ExprKind::Join(_, inner) if flat.is_empty() => flat = inner,
                    ExprKind::Join(_, inner) => inner.into_iter().for_each(|part| push_text(&mut flat, part)),
                    _ => push_text(&mut flat, part),
                }
            }
            match &mut flat[..] {
                [] => *expr = build::string("", expr.span),
                [only] if only.ty == Type::String => *expr = build::take(only),
                _ => *parts = flat,
            }
        }
        ExprKind::FromAny(outer) | ExprKind::ToAny(outer) => {
            if let ExprKind::FromAny(inner) | ExprKind::ToAny(inner) = &mut outer.kind
                && inner.ty == expr.ty
            {
                *expr = build::take(inner);
            }
        }
        ExprKind::Unary(UnaryOp::Negate, operand) => match operand.kind {
            ExprKind::Const(Const::Float(value)) => expr.kind = ExprKind::Const(Const::Float(-value)),
            ExprKind::Const(Const::Int(value)) => expr.kind = ExprKind::Const(Const::Int(value.wrapping_neg())),
            _ => {}
        },
        ExprKind::Field(record, index) => {
            // A record that is made only for one field to be read.
            if let ExprKind::Construct(_, fields) = &mut record.kind
                && let ([only], 0) = (&mut fields[..], *index)
            {
                *expr = build::take(only);
            }
        }
        ExprKind::Cast(operand) if expr.ty == Type::Float => {
            if let ExprKind::Const(Const::Int(value)) = operand.kind {
                expr.kind = ExprKind::Const(Const::Float(value as f64));
            }
        }
        ExprKind::Primitive(Primitive::NearestIndex, operands) => {
            if let ExprKind::Const(Const::Float(index @ 0.0..1e15)) = operands[0].kind {
                expr.kind = ExprKind::Const(Const::Int(index.round() as i64));
            }
        }
        ExprKind::Primitive(Primitive::BytesThrough, operands) if is_same(&operands[1], &operands[2]) => {
            let byte = build::primitive(Primitive::ByteOf, Vec::from_iter(operands.drain(..2)), expr.span);
            *expr = build::primitive(Primitive::ByteText, byte, expr.span);
        }
        ExprKind::Compare(CompareOp::Equal | CompareOp::NotEqual, ..) => compare_bytes(expr),
        _ => {}
    }
}

/// A product is rounded once, as the power is.
fn is_square(operands: &[Expr]) -> bool {
    let is_short = |expr: &Expr| matches!(expr.kind, ExprKind::Local(_) | ExprKind::Field(..)) && is_same(expr, expr);
    matches!(operands[1].kind, ExprKind::Const(Const::Float(2.0))) && is_short(&operands[0])
}

/// Whether two expressions, of which the second runs right after the first, certainly give one value.
pub(crate) fn is_same(one: &Expr, other: &Expr) -> bool {
    use ExprKind::*;
    match (&one.kind, &other.kind) {
        (Local(one), Local(other)) => one == other,
        (Const(one), Const(other)) => one == other,
        (Field(one, index), Field(other, theirs)) => index == theirs && is_same(one, other),
        (Cast(left), Cast(right)) | (Size(left), Size(right)) => one.ty == other.ty && is_same(left, right),
        (Primitive(one, ours), Primitive(other, theirs)) => {
            one == other && one.effect() == Effect::Pure && ours.iter().zip(theirs).all(|(a, b)| is_same(a, b))
        }
        (Arith { first, rest }, Arith { first: other, rest: theirs }) => {
            let steps = |(a, b): (&Operation, &Operation)| a.op == b.op && is_same(&a.operand, &b.operand);
            rest.len() == theirs.len() && is_same(first, other) && rest.iter().zip(theirs).all(steps)
        }
        _ => false,
    }
}

/// Compares a string of one byte without making it.
fn compare_bytes(expr: &mut Expr) {
    let ExprKind::Compare(op, left, right) = &mut expr.kind else { return };
    let is_made = |side: &Expr| matches!(side.kind, ExprKind::Primitive(Primitive::ByteText, _));
    let is_byte = |side: &Expr| is_made(side) || matches!(&side.kind, ExprKind::String(text) if text.len() == 1);
    let byte = |side: &mut Expr| match &mut side.kind {
        ExprKind::String(text) => Expr::constant(Const::Byte(text[0]), side.span),
        ExprKind::Primitive(_, operands) => operands.remove(0),
        _ => build::take(side),
    };
    let is_variable = |side: &Expr| matches!(side.kind, ExprKind::Local(_));
    let (text, other) = match (is_made(left), is_made(right)) {
        (false, false) => return,
        _ if is_byte(left) && is_byte(right) => return (**left, **right) = (byte(left), byte(right)),
        (_, true) => (build::take(left), byte(right)),
        _ if is_variable(right) && !left.contains(&|it| it.target().is_some()) => (build::take(right), byte(left)),
        _ => return,
    };
    let test = build::primitive(Primitive::IsByteText, [text, other], expr.span);
    let negated = |test| Expr::new(ExprKind::Unary(UnaryOp::Not, Box::new(test)), Type::Bool, expr.span);
    *expr = if *op == CompareOp::Equal { test } else { negated(test) };
}

/// Longer literals stay apart, so that a long chain of them is not copied for each link.
const MOST_JOINED_BYTES: usize = 1 << 10;

fn push_text(parts: &mut Vec<Expr>, part: Expr) {
    match (parts.last_mut().map(|last| &mut last.kind), &part.kind) {
        (_, ExprKind::String(text)) if text.is_empty() => {}
        (Some(ExprKind::String(before)), ExprKind::String(text)) if before.len() < MOST_JOINED_BYTES => {
            *before = [&before[..], text].concat().into();
        }
        _ => parts.push(part),
    }
}
