//! Checks the operators that store nothing.

use porkchop_ir::{
    ArithOp, CompareOp, Const, Expr, ExprKind, JoinStyle, LogicOp, NamedKind, Operation, Span, StepResult, Type,
    UnaryOp,
};

use super::call::Input;
use super::error::{Role, Takes, TypeError};
use super::hint::Hint;
use super::{Checker, convert};
use crate::ast::{self, BinaryOp, Link, PrefixOp};

impl<'a> Checker<'a> {
    pub(super) fn prefix(&mut self, op: PrefixOp, span: Span, operand: &'a ast::Expr) -> Option<Expr> {
        let (operator, takes) = match op {
            PrefixOp::Increment => return self.step(operand, 1, StepResult::New, span),
            PrefixOp::Decrement => return self.step(operand, -1, StepResult::New, span),
            PrefixOp::Hash => {
                let kind = self.operand(operand, &Hint::None).map(|value| ExprKind::Hash(Box::new(value)));
                return self.typed(kind, Type::Int, span);
            }
            PrefixOp::Plus => ("+", Takes::Number),
            PrefixOp::Minus => ("-", Takes::Number),
            PrefixOp::Not => ("!", Takes::Bool),
            PrefixOp::Invert => ("~", Takes::Bits),
            PrefixOp::Size => ("sizeof", Takes::Sized),
            PrefixOp::Iterate => ("&", Takes::Iterable),
            PrefixOp::Advance => (">>", Takes::Iterator),
            PrefixOp::Current => ("*", Takes::Iterator),
        };
        let value = self.operand(operand, &Hint::None)?;
        let value = Box::new(if op == PrefixOp::Iterate { self.iterable(value) } else { value });
        let found = value.ty.clone();
        let (kind, ty) = match (op, &found) {
            (PrefixOp::Plus, Type::Int | Type::Float) => return Some(*value),
            (PrefixOp::Minus, Type::Int | Type::Float) => (ExprKind::Unary(UnaryOp::Negate, value), found),
            (PrefixOp::Not, Type::Bool) => (ExprKind::Unary(UnaryOp::Not, value), found),
            (PrefixOp::Invert, Type::Int | Type::Byte) => (ExprKind::Unary(UnaryOp::Invert, value), found),
            (PrefixOp::Size, Type::Tuple(parts)) => (ExprKind::Const(Const::Int(parts.len() as i64)), Type::Int),
            (PrefixOp::Size, Type::String | Type::List(_) | Type::Set(_) | Type::Dict(_)) => {
                (ExprKind::Size(value), Type::Int)
            }
            (PrefixOp::Iterate, Type::List(_) | Type::Set(_) | Type::Dict(_) | Type::Iterator(_)) => {
                (ExprKind::Iterate(value), self.bounded(Type::iterator(found.element()?), span)?)
            }
            (PrefixOp::Advance, Type::Iterator(_)) => (ExprKind::Advance(value), Type::Bool),
            (PrefixOp::Current, Type::Iterator(element)) => (ExprKind::Current(value), Type::clone(element)),
            _ => return self.fail(operand.span, TypeError::Unsuited { operator, takes, found }),
        };
        Some(Expr::new(kind, ty, span))
    }

    pub(super) fn chain(&mut self, first: &'a ast::Expr, links: &'a [Link]) -> Option<Expr> {
        let (mut left, done) = match links.first() {
            Some(link @ Link { op: BinaryOp::In, .. }) if self.waits(first) => {
                let container = self.operand(&link.operand, &Hint::None);
                let item = self.operand(first, &Hint::of(container.as_ref().and_then(|value| key_of(&value.ty))));
                (self.contains(item, first.span, container, link), 1)
            }
            Some(Link { op: BinaryOp::Infix, op_span, operand }) => {
                let left = self.first_input((*op_span).into(), first);
                (self.infix(left, *op_span, operand), 1)
            }
            Some(Link { op: BinaryOp::Logic(LogicOp::And), .. }) => (self.conjunct(first, &Hint::None), 0),
            _ => (self.operand(first, &Hint::None), 0),
        };
        for (index, link) in links.iter().enumerate().skip(done) {
            let left_span = index.checked_sub(1).map_or(first.span, |last| first.span.to(links[last].operand.span));
            if left.as_ref().is_some_and(|value| value.ty == Type::Never) {
                left = self.fail(left_span, TypeError::NeverUsed);
            }
            left = self.link(left, left_span, link, index > 0);
        }
        left
    }

    /// The operands of `&&` see what `is` has bound in those before them.
    fn conjunct(&mut self, operand: &'a ast::Expr, hint: &Hint) -> Option<Expr> {
        let checked = self.test_or_expr(operand, hint)?;
        self.used(checked, operand.span)
    }

    /// `in_run` tells that `left` comes from this chain, so that it may grow in place and stay flat.
    fn link(&mut self, left: Option<Expr>, left_span: Span, link: &'a Link, in_run: bool) -> Option<Expr> {
        if link.op == BinaryOp::Infix {
            return self.infix(Input::Checked(left, left_span), link.op_span, &link.operand);
        }
        let hint = match (&left, link.op) {
            (None, _) => Hint::Unknown,
            (Some(left), BinaryOp::Compare(_)) if left.ty != Type::None => Hint::Type(left.ty.clone()),
            _ => Hint::None,
        };
        let right = match link.op {
            BinaryOp::Logic(LogicOp::And) => self.conjunct(&link.operand, &hint),
            _ => self.operand(&link.operand, &hint),
        };
        if link.op == BinaryOp::In {
            return self.contains(left, left_span, right, link);
        }
        let (mut left, right) = (left?, right?);
        let span = link.op_span;
        let has_string = left.ty == Type::String || right.ty == Type::String;
        let (kind, ty) = match link.op {
            BinaryOp::Arith(ArithOp::Add) if has_string => match &mut left.kind {
                ExprKind::Join(JoinStyle::Pairwise, parts) if in_run => {
                    parts.push(right);
                    return Some(left);
                }
                _ => (ExprKind::Join(JoinStyle::Pairwise, vec![left, right]), Type::String),
            },
            BinaryOp::Arith(op) if accepts(op, &left.ty, &right.ty) => {
                let (ty, operation) = (left.ty.clone(), Operation { op, operand: right, span });
                match &mut left.kind {
                    ExprKind::Arith { rest, .. } if in_run => {
                        rest.push(operation);
                        return Some(left);
                    }
                    _ => (ExprKind::Arith { first: Box::new(left), rest: vec![operation] }, ty),
                }
            }
            BinaryOp::Logic(op) if left.ty == Type::Bool && right.ty == Type::Bool => match &mut left.kind {
                ExprKind::Logic(_, operands) if in_run => {
                    operands.push(right);
                    return Some(left);
                }
                _ => (ExprKind::Logic(op, vec![left, right]), Type::Bool),
            },
            BinaryOp::Compare(op) if left.ty == right.ty && (!is_order(op) || is_ordered(&left.ty)) => match left.ty {
                Type::None => {
                    (ExprKind::Const(Const::Bool(matches!(op, CompareOp::Equal | CompareOp::Identical))), Type::Bool)
                }
                Type::Named(ref named) if named.kind() == NamedKind::Variants => {
                    let is_equal = matches!(op, CompareOp::Equal | CompareOp::Identical);
                    return self.comparison(
                        if is_equal { CompareOp::Equal } else { CompareOp::NotEqual },
                        left,
                        right,
                        span,
                    );
                }
                _ => return self.comparison(op, left, right, span),
            },
            op => {
                let (left, right) = ((left.ty, left_span), (right.ty, link.operand.span));
                return self.fail(span, TypeError::Operands { op, left, right });
            }
        };
        Some(Expr::new(kind, ty, span))
    }

    fn contains(
        &mut self,
        item: Option<Expr>,
        item_span: Span,
        container: Option<Expr>,
        link: &'a Link,
    ) -> Option<Expr> {
        let container = container?;
        if container.ty == Type::String {
            return self.in_string(item?, item_span, container, link.operand.span, link.op_span);
        }
        let Some(key) = key_of(&container.ty) else {
            let error = TypeError::Unsuited { operator: "in", takes: Takes::Container, found: container.ty };
            return self.fail(link.operand.span, error);
        };
        let item = item?;
        if item.ty != *key {
            return self.mismatch(item_span, key, &item.ty, Role::Container(link.operand.span, container.ty.clone()));
        }
        let kind = ExprKind::Contains { item: Box::new(item), container: Box::new(container) };
        Some(Expr::new(kind, Type::Bool, link.op_span))
    }

    pub(super) fn cast(&mut self, operand: &'a ast::Expr, keyword: Span, target: &'a ast::TypeExpr) -> Option<Expr> {
        // The type may mention what the operand declares, so it comes first only where the operand needs it.
        let (value, to) = if self.waits(operand) {
            let to = self.value_type(target);
            (self.operand(operand, &Hint::of(to.as_ref())), to?)
        } else {
            (self.operand(operand, &Hint::None), self.value_type(target)?)
        };
        let Some(value) = value else { return Some(self.stand_in(to, keyword)) };
        let kind = match (&value.ty, &to) {
            (from, to) if from == to => return Some(value),
            (_, Type::None) => ExprKind::Discard,
            (_, Type::Any) => ExprKind::ToAny,
            (Type::Any, _) => ExprKind::FromAny,
            (Type::Int, Type::Byte | Type::Char | Type::Float) | (Type::Byte | Type::Char | Type::Float, Type::Int) => {
                ExprKind::Cast
            }
            (from, to) if from.is_assignable_to(to) => return Some(convert(value, to)),
            _ => {
                self.report(operand.span.to(target.span), TypeError::Cast { from: value.ty, to: to.clone() });
                return Some(self.stand_in(to, keyword));
            }
        };
        Some(Expr::new(kind(Box::new(value)), to, keyword))
    }
}

pub(super) fn accepts(op: ArithOp, left: &Type, right: &Type) -> bool {
    use ArithOp::*;
    match op {
        Add | Subtract | Multiply | Divide | Remainder => matches!(left, Type::Int | Type::Float) && left == right,
        BitAnd | BitOr | BitXor => matches!(left, Type::Int | Type::Byte) && left == right,
        ShiftLeft | ShiftRight | ShiftRightUnsigned => matches!(left, Type::Int | Type::Byte) && *right == Type::Int,
    }
}

/// What `in` and `-=` look for in a container.
pub(super) fn key_of(container: &Type) -> Option<&Type> {
    match container {
        Type::List(element) | Type::Set(element) => Some(element),
        Type::Dict(entry) => Some(&entry.0),
        _ => None,
    }
}

pub(super) fn is_order(op: CompareOp) -> bool {
    matches!(op, CompareOp::Less | CompareOp::Greater | CompareOp::LessOrEqual | CompareOp::GreaterOrEqual)
}

fn is_ordered(ty: &Type) -> bool {
    match ty {
        Type::Tuple(parts) => parts.iter().all(is_ordered),
        Type::List(element) => is_ordered(element),
        Type::Named(named) => named.hosted().is_some_and(|hosted| hosted.is_ordered),
        _ => matches!(ty, Type::Bool | Type::Byte | Type::Int | Type::Float | Type::Char | Type::String),
    }
}
