//! Gives the arms of an `if`, a `match` or a `try` one type.

use porkchop_ir::{Expr, Span, Type};

use super::error::TypeError;
use super::hint::Hint;
use super::{Checker, convert, tail};
use crate::ast;

pub(super) struct Branches<'h> {
    keyword: &'static str,
    hint: &'h Hint,
    /// Of each arm, with the place of its value.
    types: Vec<(Type, Span)>,
    /// The first that may tell a later arm its type.
    telling: Option<Type>,
    is_broken: bool,
}

impl<'h> Branches<'h> {
    pub(super) fn new(keyword: &'static str, hint: &'h Hint) -> Self {
        Self { keyword, hint, types: Vec::new(), telling: None, is_broken: false }
    }

    pub(super) fn check<'a>(&mut self, checker: &mut Checker<'a>, body: &'a ast::Expr) -> Option<Expr> {
        let lacks_hint = self.hint.is_unused() || matches!(self.hint, Hint::None | Hint::Tuple(_));
        let checked = match &self.telling {
            Some(earlier) if lacks_hint && checker.waits(body) => checker.expr(body, &Hint::Type(earlier.clone())),
            None if lacks_hint && self.is_broken => checker.expr(body, &Hint::Unknown),
            _ => checker.expr(body, self.hint),
        };
        match &checked {
            Some(value) => self.add(value.ty.clone(), tail(body)),
            None => self.is_broken = true,
        }
        checked
    }

    pub(super) fn add(&mut self, ty: Type, span: Span) {
        if self.telling.is_none() && !matches!(ty, Type::None | Type::Never) {
            self.telling = Some(ty.clone());
        }
        self.types.push((ty, span));
    }

    pub(super) fn ty(self, checker: &mut Checker<'_>) -> Option<Type> {
        if self.is_broken {
            return None;
        }
        if self.keyword == "match" && self.types.iter().any(|(ty, _)| *ty == Type::None) {
            return Some(Type::None);
        }
        // Each `else if` is an `if` of its own, so the type is settled from the last arm backwards.
        let mut arms = self.types.into_iter().rev();
        let (mut ty, mut typed_at) = arms.next()?;
        for (earlier, earlier_at) in arms {
            match (&earlier, &ty) {
                (Type::Never, _) | (_, Type::None) => {}
                (this, later) if this == later || *this == Type::None || *later == Type::Never => {
                    (ty, typed_at) = (earlier, earlier_at);
                }
                _ if self.hint.is_unused() => return Some(Type::None),
                _ => {
                    return checker.fail(
                        typed_at,
                        TypeError::ArmsDiffer { keyword: self.keyword, earlier, earlier_at, found: ty },
                    );
                }
            }
        }
        Some(ty)
    }

    pub(super) fn fit(body: Expr, ty: &Type) -> Expr {
        if body.ty == Type::Never { body } else { convert(body, ty) }
    }
}
