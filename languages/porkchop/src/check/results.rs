//! Checks the values that leave a function.

use porkchop_ir::{Expr, ExprKind, Place, Span, Type};

use super::error::{Role, TypeError};
use super::hint::Hint;
use super::{Checker, convert, tail};
use crate::ast;

impl<'a> Checker<'a> {
    /// Takes a plain body's final value as a result. Gives the body, and the function's result type.
    pub(super) fn finish_plain(&mut self, value: Option<Expr>, body: &ast::Expr) -> (Option<Expr>, Option<Type>) {
        let code = match value {
            Some(value) if value.ty == Type::Never => Some(value),
            value => self.give(value, tail(body)).map(|(value, ty)| convert(value, &ty)),
        };
        let result = match (&self.frame.written, &self.frame.first_result) {
            (Hint::Type(written), _) => Some(written.clone()),
            (Hint::None, Some((ty, _))) if code.is_some() => Some(ty.clone()),
            (Hint::None, None) if !self.frame.may_hide_result => match &self.frame.expected {
                // One that gives `never` can stand for one that gives `none`, but for no other.
                Hint::Type(expected) if *expected != Type::None => Some(expected.clone()),
                _ => Some(Type::Never),
            },
            _ => None,
        };
        (code, result)
    }

    pub(super) fn finish_generator(&mut self, head: Span) -> Option<Type> {
        match (&self.frame.written, &self.frame.first_result) {
            (Hint::Type(element), _) | (Hint::None, Some((element, _))) => Some(Type::iterator(element.clone())),
            (Hint::None, None) if !self.frame.may_hide_result => self.fail(head, TypeError::NothingYielded),
            _ => None,
        }
    }

    /// Checks a value that is returned or yielded, and gives it with the type that it leaves as.
    fn give(&mut self, value: Option<Expr>, span: Span) -> Option<(Expr, Type)> {
        let hidden_before = std::mem::replace(&mut self.frame.may_hide_result, true);
        let value = value?;
        let leaves_as = match self.frame.written.clone() {
            Hint::Type(written) if !value.ty.is_assignable_to(&written) => {
                return self.mismatch(span, &written, &value.ty, Role::Result(self.frame.written_at));
            }
            Hint::Type(written) => written,
            Hint::Unknown => return None,
            _ => value.ty.clone(),
        };
        let (first, first_at) = self.frame.first_result.get_or_insert_with(|| (value.ty.clone(), span)).clone();
        if first != value.ty {
            let yielded = self.frame.is_generator;
            return self.fail(span, TypeError::ResultsDiffer { first, first_at, found: value.ty, yielded });
        }
        self.frame.may_hide_result = hidden_before;
        Some((value, leaves_as))
    }

    pub(super) fn return_form(&mut self, value: &'a ast::Expr, span: Span) -> Option<Expr> {
        if self.frame.is_generator {
            self.expr(value, &Hint::Unknown);
            self.frame.may_hide_result = true;
            return self.fail(span, TypeError::ReturnInGenerator);
        }
        let checked = self.operand(value, &self.frame.result_hint());
        let kind = self.give(checked, value.span).map(|(value, ty)| ExprKind::Return(Box::new(convert(value, &ty))));
        self.typed(kind, Type::Never, span)
    }

    pub(super) fn yield_return(&mut self, value: &'a ast::Expr, span: Span) -> Option<Expr> {
        if !self.frame.is_generator {
            self.expr(value, &Hint::Unknown);
            return self.fail(span, TypeError::YieldOutsideGenerator);
        }
        let checked = self.operand(value, &self.frame.result_hint());
        let (value, element) = self.give(checked, value.span)?;
        let suspend = |value| Expr::new(ExprKind::Yield(Box::new(convert(value, &element))), element.clone(), span);
        if value.ty == element {
            return Some(suspend(value));
        }
        // The caller gets the converted value, but the expression keeps the original.
        let ty = value.ty.clone();
        let local = self.frame.add_local(None, ty.clone(), span);
        let read = Expr::new(ExprKind::Local(local), ty.clone(), span);
        let keep = Expr::new(ExprKind::Let { value: Box::new(value), pattern: Place::Local(local) }, ty.clone(), span);
        Some(Expr::new(ExprKind::Block(vec![keep, suspend(read.clone()), read]), ty, span))
    }

    pub(super) fn yield_break(&mut self, span: Span) -> Option<Expr> {
        if !self.frame.is_generator {
            return self.fail(span, TypeError::YieldOutsideGenerator);
        }
        Some(Expr::new(ExprKind::Finish, Type::Never, span))
    }
}
