//! Checks ranges, slices, the characters of strings, and the order of tuples and lists.

use std::sync::Arc;

use porkchop_ir::{
    ArithOp, Arm, Builtin, Callee, CompareOp, Expr, ExprKind, LoopId, Place, Primitive, Signature, Span, Type, build,
};

use super::callable::Helper;
use super::error::{Role, Takes, TypeError};
use super::{Checker, after};
use crate::ast;

impl<'a> Checker<'a> {
    /// A range as a `for` takes it.
    pub(super) fn counted_range(&mut self, range: &'a ast::Expr) -> Option<Expr> {
        let ast::ExprKind::Range { start, op_span, inclusive, end } = &range.kind else { return None };
        let [start, end] =
            [start, end].map(|end| self.exactly(end.as_ref()?, &Type::Int, Role::RangeEnd).map(Box::new));
        self.record_type(range.span, &Type::iterator(Type::Int));
        let kind = start.zip(end).map(|(start, end)| ExprKind::Range { start, end, includes_end: *inclusive });
        self.typed(kind, Type::list(Type::Int), *op_span)
    }

    pub(super) fn range(&mut self, range: &'a ast::Expr) -> Option<Expr> {
        let Expr { kind, span, .. } = self.counted_range(range)?;
        let ExprKind::Range { start, end, includes_end } = kind else {
            return Some(self.stand_in(Type::iterator(Type::Int), span));
        };
        self.support_call(if includes_end { "_inclusiveRange" } else { "_range" }, Vec::new(), vec![*start, *end], span)
    }

    pub(super) fn slice(
        &mut self,
        container: Option<Expr>,
        written: Span,
        range: &'a ast::Expr,
        span: Span,
    ) -> Option<Expr> {
        let ast::ExprKind::Range { start, inclusive, end, .. } = &range.kind else { return None };
        let [start, end] = [start, end].map(|end| end.as_ref().map(|end| self.exactly(end, &Type::Int, Role::Index)));
        self.record_type(range.span, &Type::iterator(Type::Int));
        let mut container = container?;
        let ty = container.ty.clone();
        if !matches!(ty, Type::List(_) | Type::String) {
            return self.fail(written, TypeError::Unsuited { operator: "[a..b]", takes: Takes::Sliceable, found: ty });
        }
        if matches!(start, Some(None)) || matches!(end, Some(None)) {
            return Some(self.stand_in(ty, span));
        }
        let (start, end, mut lines) = (start.flatten().unwrap_or(build::int(0, span)), end.flatten(), Vec::new());
        let stores = |bound: &Expr| bound.contains(&|part| part.target().is_some());
        let is_stable = matches!(container.kind, ExprKind::Local(_)) && !stores(&start);
        if end.is_none() && !is_stable {
            container = self.saved(container, None, &mut lines);
        }
        let end = match end {
            Some(last) if *inclusive => build::arith(last, ArithOp::Add, build::int(1, span), span),
            Some(end) => end,
            None => build::size(container.clone()),
        };
        let Type::List(element) = &ty else {
            return Some(after(lines, build::primitive(Primitive::SliceText, vec![container, start, end], span)));
        };
        // The check stands here, so that its error has this place.
        let is_simple = |value: &Expr| matches!(value.kind, ExprKind::Const(_) | ExprKind::Local(_));
        let is_stable = !stores(&start) && !stores(&end);
        let [container, start, end] = [container, start, end]
            .map(|value| if is_stable && is_simple(&value) { value } else { self.saved(value, None, &mut lines) });
        lines.push(build::primitive(
            Primitive::CheckSlice,
            vec![build::size(container.clone()), start.clone(), end.clone()],
            span,
        ));
        Some(after(lines, self.support_call("_slice", vec![Type::clone(element)], vec![container, start, end], span)?))
    }

    /// Gives a string's characters, and any other value as it is.
    pub(super) fn iterable(&mut self, value: Expr) -> Expr {
        let span = value.span;
        match value.ty {
            Type::String => {
                build::call(Callee::Builtin(Builtin::ToChars), Builtin::ToChars.signature(), vec![value], span)
            }
            _ => value,
        }
    }

    pub(super) fn in_string(
        &mut self,
        item: Expr,
        item_span: Span,
        text: Expr,
        text_span: Span,
        span: Span,
    ) -> Option<Expr> {
        let primitive = match item.ty {
            Type::Char => Primitive::CharInText,
            Type::String => Primitive::TextInText,
            _ => return self.mismatch(item_span, &Type::String, &item.ty, Role::Container(text_span, Type::String)),
        };
        Some(build::primitive(primitive, vec![item, text], span))
    }

    /// Compares two values of one type. Tuples and lists are ordered by the first of their parts that differ.
    pub(super) fn comparison(&mut self, op: CompareOp, left: Expr, right: Expr, span: Span) -> Option<Expr> {
        let ty = left.ty.clone();
        if matches!(ty, Type::Named(_)) && super::operator::is_order(op) {
            let sides = [left, right].map(|side| Expr::new(ExprKind::ToAny(Box::new(side)), Type::Any, span));
            return Some(build::compare(
                op,
                build::primitive(Primitive::OrderObjects, sides, span),
                build::int(0, span),
            ));
        }
        let relation = match op {
            _ if !matches!(ty, Type::Tuple(_) | Type::List(_)) => None,
            CompareOp::Less => Some("IsLess"),
            CompareOp::Greater => Some("IsGreater"),
            CompareOp::LessOrEqual => Some("IsAtMost"),
            CompareOp::GreaterOrEqual => Some("IsAtLeast"),
            _ => None,
        };
        let Some(relation) = relation else {
            return Some(Expr::new(ExprKind::Compare(op, Box::new(left), Box::new(right)), Type::Bool, span));
        };
        let name = format!("{}{relation}", if matches!(ty, Type::Tuple(_)) { "tuple" } else { "list" });
        let signature = Arc::new(Signature { parameters: vec![ty.clone(), ty.clone()], result: Type::Bool });
        let callee =
            self.helper(Some(Helper::Order(op, ty.clone())), Some(name), &signature, span, |checker, sides| {
                checker
                    .frame
                    .locals
                    .iter_mut()
                    .zip(["left", "right"])
                    .for_each(|(local, name)| local.name = Some(name.into()));
                match &ty {
                    Type::Tuple(parts) => checker.tuple_order(op, parts, &sides, span),
                    _ => checker.list_order(op, &sides, span),
                }
            })?;
        Some(Expr::new(ExprKind::Call { arguments: vec![left, right], callee: Box::new(callee) }, Type::Bool, span))
    }

    fn tuple_order(&mut self, op: CompareOp, parts: &[Type], sides: &[Expr], span: Span) -> Option<Expr> {
        let mut arms = Vec::new();
        for (index, ty) in parts.iter().enumerate() {
            let [left, right] =
                [0, 1].map(|side| Expr::new(ExprKind::Field(Box::new(sides[side].clone()), index), ty.clone(), span));
            let condition = build::compare(CompareOp::NotEqual, left.clone(), right.clone());
            arms.push(Arm { condition, body: self.comparison(op, left, right, span)? });
        }
        let otherwise = Box::new(arms.pop()?.body);
        Some(Expr::new(ExprKind::If { arms, otherwise }, Type::Bool, span))
    }

    fn list_order(&mut self, op: CompareOp, sides: &[Expr], span: Span) -> Option<Expr> {
        let index = self.frame.add_local(Some("index"), Type::Int, span);
        let at = build::read(&self.frame.locals, index, span);
        let [left, right] = [0, 1].map(|side| build::element(sides[side].clone(), at.clone(), span));
        let [left_size, right_size] = [0, 1].map(|side| build::size(sides[side].clone()));
        let give = |value| Expr::new(ExprKind::Return(Box::new(value)), Type::Never, span);
        let is_past = build::compare(CompareOp::Equal, at, right_size.clone());
        let differs = build::compare(CompareOp::NotEqual, left.clone(), right.clone());
        let lines = vec![
            build::only_if(is_past, Expr::new(ExprKind::Break(LoopId(0)), Type::Never, span)),
            build::only_if(differs, give(self.comparison(op, left, right, span)?)),
        ];
        let range = ExprKind::Range {
            start: Box::new(build::int(0, span)),
            end: Box::new(left_size.clone()),
            includes_end: false,
        };
        let (iterable, body) =
            (Box::new(Expr::new(range, Type::list(Type::Int), span)), Box::new(build::block(lines, span)));
        let search =
            Expr::new(ExprKind::For { id: LoopId(0), iterable, pattern: Place::Local(index), body }, Type::None, span);
        Some(build::block(vec![search, build::compare(op, left_size, right_size)], span))
    }

    pub(super) fn char_at(&mut self, text: Expr, index: &'a ast::Expr, span: Span) -> Option<Expr> {
        let kind = self
            .exactly(index, &Type::Int, Role::Index)
            .map(|index| ExprKind::Primitive(Primitive::CharAt, vec![text, index]));
        self.typed(kind, Type::Char, span)
    }
}
