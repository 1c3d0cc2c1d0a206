//! Operations on whole floats, and their counterparts on ints.
//!
//! Invariant: an expression keeps its type. One that has been rewritten is an int cast to a float, and whatever wants an
//! int takes that cast off again.

use porkchop_ir::{ArithOp, CompareOp, Const, Expr, ExprKind, Function, Operation, Primitive, Type, UnaryOp, build};

use super::range::Range;
use super::walk::Walk;
use crate::tidy::is_same;

const LARGEST_FORMULA: usize = 24;

pub(super) fn is_formula(function: &Function) -> bool {
    let (mut nodes, mut is_plain) = (0, function.name.is_some() && function.result == Type::Float);
    function.code().into_iter().for_each(|code| {
        code.walk(&mut |expr| {
            nodes += 1;
            is_plain &= expr.ty == Type::Float
                && matches!(
                    expr.kind,
                    ExprKind::Const(_)
                        | ExprKind::Local(_)
                        | ExprKind::Arith { .. }
                        | ExprKind::Block(_)
                        | ExprKind::Primitive(Primitive::Floor | Primitive::Truncate, _)
                );
        });
    });
    is_plain && nodes <= LARGEST_FORMULA && function.parameters().iter().all(|parameter| parameter.ty == Type::Float)
}

pub(super) fn as_float(int: Expr) -> Expr {
    build::cast(int, Type::Float)
}

/// Of a float that is whole.
pub(super) fn as_int(mut float: Expr) -> Expr {
    let convert = |part: &mut Expr| *part = as_int(build::take(part));
    match &mut float.kind {
        _ if float.ty != Type::Float => return float,
        ExprKind::Cast(int) => return build::take(int),
        ExprKind::Const(Const::Float(value)) => return build::int(*value as i64, float.span),
        ExprKind::Block(lines) => lines.last_mut().into_iter().for_each(convert),
        ExprKind::If { arms, otherwise } => {
            arms.iter_mut().map(|arm| &mut arm.body).chain([&mut **otherwise]).for_each(convert)
        }
        _ => return build::cast(float, Type::Int),
    }
    Expr { ty: Type::Int, ..float }
}

fn on_ints(left: Expr, op: ArithOp, right: Expr) -> Expr {
    let span = right.span;
    as_float(build::arith(as_int(left), op, as_int(right), span))
}

/// Takes the last step off a chain that ends in this operator.
fn split_last(expr: &mut Expr, op: ArithOp) -> Option<(Expr, Expr)> {
    let ExprKind::Arith { first, rest } = &mut expr.kind else { return None };
    let right = rest.pop_if(|last| last.op == op)?.operand;
    Some((if rest.is_empty() { build::take(first) } else { build::take(expr) }, right))
}

/// The `b` of `floor(a / b) * b` or `b * floor(a / b)`.
fn divisor_of_multiple<'a>(product: &'a mut Expr, dividend: &Expr) -> Option<&'a mut Expr> {
    let ExprKind::Arith { first, rest } = &mut product.kind else { return None };
    let [Operation { op: ArithOp::Multiply, operand, .. }] = &mut rest[..] else { return None };
    let (rounded, divisor) =
        if matches!(first.kind, ExprKind::Primitive(..)) { (&**first, operand) } else { (&*operand, &mut **first) };
    let ExprKind::Primitive(Primitive::Floor | Primitive::Truncate, quotient) = &rounded.kind else { return None };
    let ExprKind::Arith { first, rest } = &quotient[0].kind else { return None };
    let [Operation { op: ArithOp::Divide, operand, .. }] = &rest[..] else { return None };
    (is_same(first, dividend) && is_same(operand, divisor)).then_some(divisor)
}

impl Walk<'_> {
    pub(super) fn chain(&mut self, expr: &mut Expr) -> Range {
        let ExprKind::Arith { first, rest } = &mut expr.kind else { return Range::Any };
        if let [Operation { op: ArithOp::Subtract, operand, .. }] = &mut rest[..]
            && let Some(divisor) = divisor_of_multiple(operand, first)
        {
            let (mut left, mut right) = ((**first).clone(), divisor.clone());
            let range = self.expr(&mut left).remainder(self.expr(&mut right));
            if range.is_whole() && self.rewrites {
                *expr = on_ints(left, ArithOp::Remainder, right);
            }
            if range.is_whole() || range == Range::Empty && !self.rewrites {
                return range;
            }
        }
        let ExprKind::Arith { first, rest } = &mut expr.kind else { return Range::Any };
        let (mut range, mut whole_steps) = (self.expr(first), 0);
        for Operation { op, operand, .. } in rest.iter_mut() {
            range = range.apply(*op, self.expr(operand));
            whole_steps += usize::from(range.is_whole());
        }
        if self.rewrites && whole_steps > 0 {
            **first = rest.drain(..whole_steps).fold(build::take(first), |left, it| on_ints(left, it.op, it.operand));
            if rest.is_empty() {
                *expr = build::take(first);
            }
        }
        range
    }

    pub(super) fn negation(&mut self, expr: &mut Expr) -> Range {
        let ExprKind::Unary(_, operand) = &mut expr.kind else { return Range::Any };
        let range = self.expr(operand).negated();
        if range.is_whole() && self.rewrites {
            let negated = ExprKind::Unary(UnaryOp::Negate, Box::new(as_int(build::take(operand))));
            *expr = as_float(Expr::new(negated, Type::Int, expr.span));
        }
        range
    }

    /// Gives the range of a rounded quotient. If that is whole, its operands come back in its place.
    fn rounded_quotient(&mut self, quotient: &mut Expr) -> Option<(Range, Option<(Expr, Expr)>)> {
        let span = quotient.span;
        let (mut left, mut right) = split_last(quotient, ArithOp::Divide)?;
        let range = self.expr(&mut left).quotient(self.expr(&mut right));
        if range.is_whole() && self.rewrites {
            return Some((range, Some((left, right))));
        }
        *quotient = build::arith(left, ArithOp::Divide, right, span);
        Some((range, None))
    }

    pub(super) fn primitive(&mut self, expr: &mut Expr) -> Range {
        use Primitive::*;
        let (span, ExprKind::Primitive(primitive, operands)) = (expr.span, &mut expr.kind) else { return Range::Any };
        if matches!(primitive, Floor | Truncate | IsWhole)
            && let Some((range, operands)) = self.rounded_quotient(&mut operands[0])
        {
            match (operands, *primitive) {
                (Some((left, right)), IsWhole) => {
                    *expr = build::compare(
                        CompareOp::Equal,
                        as_int(on_ints(left, ArithOp::Remainder, right)),
                        build::int(0, span),
                    );
                }
                (Some((left, right)), _) => *expr = on_ints(left, ArithOp::Divide, right),
                _ => {}
            }
            return range;
        }
        let range = operands.iter_mut().fold(Range::Any, |_, operand| self.expr(operand));
        let keeps_it = matches!(primitive, Floor | Ceil | Round | RoundTiesEven | Truncate);
        if let (Range::Whole(low, _), true) = (range, self.rewrites) {
            let int = |operands: &mut Vec<Expr>| as_int(operands.remove(0));
            match primitive {
                _ if keeps_it => *expr = operands.remove(0),
                NearestIndex if low >= 0 => *expr = int(operands),
                NearestIndex => *expr = build::primitive(AtLeastZero, int(operands), span),
                DecimalText => *expr = build::join(vec![int(operands)], span),
                _ => {}
            }
        }
        if keeps_it { range } else { Range::Any }
    }
}
