//! Checks the literals that build a value from parts, and the indexing that takes a part out.

use porkchop_ir::{Const, Expr, ExprKind, JoinStyle, Span, Type};

use super::error::{Role, Takes, TypeError};
use super::hint::Hint;
use super::{Checker, all, constant};
use crate::ast::{self, TemplatePart};

impl<'a> Checker<'a> {
    pub(super) fn interpolation(&mut self, parts: &'a [TemplatePart], span: Span) -> Option<Expr> {
        let parts = all(parts.iter().map(|part| match part {
            TemplatePart::Text(text, span) => Some(Expr::new(ExprKind::String(text.clone()), Type::String, *span)),
            TemplatePart::Value(value) => self.operand(value, &Hint::None),
        }));
        self.typed(parts.map(|parts| ExprKind::Join(JoinStyle::AtOnce, parts)), Type::String, span)
    }

    pub(super) fn tuple(&mut self, parts: &'a [ast::Expr], span: Span, hint: &Hint) -> Option<Expr> {
        let parts = all(parts.iter().enumerate().map(|(index, part)| self.operand(part, &hint.part(index))))?;
        let ty = self.bounded(Type::tuple(parts.iter().map(|part| part.ty.clone())), span)?;
        Some(Expr::new(ExprKind::Tuple(parts), ty, span))
    }

    pub(super) fn list(&mut self, items: &'a [ast::Expr], span: Span, hint: &Hint) -> Option<Expr> {
        if items.is_empty() {
            return match hint {
                Hint::Type(ty @ Type::List(_)) => Some(Expr::new(ExprKind::List(Vec::new()), ty.clone(), span)),
                _ => self.untyped_literal(span, hint),
            };
        }
        let mut column =
            Column::Empty(hint.inner(|ty| if let Type::List(element) = ty { Some(element) } else { None }));
        let items = all(items.iter().map(|item| column.check(self, item)));
        let ty = self.bounded(Type::list(column.ty()?), span)?;
        Some(Expr::new(ExprKind::List(items?), ty, span))
    }

    pub(super) fn set(&mut self, items: &'a [ast::Expr], span: Span, hint: &Hint) -> Option<Expr> {
        if items.is_empty() {
            return match hint {
                Hint::Type(ty @ Type::Set(_)) => Some(Expr::new(ExprKind::Set(Vec::new()), ty.clone(), span)),
                Hint::Type(ty @ Type::Dict(_)) => Some(Expr::new(ExprKind::Dict(Vec::new()), ty.clone(), span)),
                _ => self.untyped_literal(span, hint),
            };
        }
        let mut column = Column::Empty(hint.inner(|ty| if let Type::Set(element) = ty { Some(element) } else { None }));
        let items = all(items.iter().map(|item| column.check(self, item)));
        let ty = self.bounded(Type::set(column.ty()?), span)?;
        Some(Expr::new(ExprKind::Set(items?), ty, span))
    }

    pub(super) fn dict(&mut self, entries: &'a [(ast::Expr, ast::Expr)], span: Span, hint: &Hint) -> Option<Expr> {
        let mut keys = Column::Empty(hint.inner(|ty| if let Type::Dict(entry) = ty { Some(&entry.0) } else { None }));
        let mut values = Column::Empty(hint.inner(|ty| if let Type::Dict(entry) = ty { Some(&entry.1) } else { None }));
        let entries = all(entries.iter().map(|(key, value)| keys.check(self, key).zip(values.check(self, value))));
        let ty = self.bounded(Type::dict(keys.ty()?, values.ty()?), span)?;
        Some(Expr::new(ExprKind::Dict(entries?), ty, span))
    }

    fn untyped_literal(&mut self, span: Span, hint: &Hint) -> Option<Expr> {
        match hint {
            Hint::Unknown => None,
            Hint::Type(expected) => self.fail(span, TypeError::UntypedLiteral { expected: Some(expected.clone()) }),
            _ => self.fail(span, TypeError::UntypedLiteral { expected: None }),
        }
    }

    pub(super) fn index(&mut self, container: &'a ast::Expr, bracket: Span, index: &'a ast::Expr) -> Option<Expr> {
        let checked = self.operand(container, &Hint::None);
        if let ast::ExprKind::Range { .. } = index.kind {
            return self.slice(checked, container.span, index, bracket);
        }
        let Some(checked) = checked else {
            self.operand(index, &Hint::Unknown);
            return None;
        };
        let (key, element) = match &checked.ty {
            Type::List(element) => (self.exactly(index, &Type::Int, Role::Index), Type::clone(element)),
            Type::Dict(entry) => {
                (self.exactly(index, &entry.0, Role::Container(container.span, checked.ty.clone())), entry.1.clone())
            }
            Type::String => return self.char_at(checked, index, bracket),
            Type::Tuple(parts) => {
                let position = self.tuple_index(index, parts.len())?;
                let ty = parts[position].clone();
                return Some(Expr::new(ExprKind::Field(Box::new(checked), position), ty, bracket));
            }
            found => {
                self.operand(index, &Hint::Unknown);
                let error = TypeError::Unsuited { operator: "[…]", takes: Takes::Indexable, found: found.clone() };
                return self.fail(container.span, error);
            }
        };
        let kind = key.map(|key| ExprKind::Index { container: Box::new(checked), index: Box::new(key) });
        self.typed(kind, element, bracket)
    }

    pub(super) fn tuple_index(&mut self, index: &'a ast::Expr, length: usize) -> Option<usize> {
        let damage = self.damage;
        let checked = self.exactly(index, &Type::Int, Role::Index).filter(|_| self.damage == damage)?;
        match constant::evaluate(&checked) {
            Ok(Const::Int(value)) => usize::try_from(value)
                .ok()
                .filter(|&position| position < length)
                .or_else(|| self.fail(index.span, TypeError::TupleIndexOutOfRange { value, length })),
            Ok(_) => unreachable!("the index is an int"),
            Err(fault) => self.fail(index.span, TypeError::NotConstant(fault)),
        }
    }
}

/// The elements, keys or values of a literal. The first sets the type of the rest.
enum Column {
    Empty(Hint),
    Typed(Type, Span),
    Broken,
}

impl Column {
    fn check<'a>(&mut self, checker: &mut Checker<'a>, item: &'a ast::Expr) -> Option<Expr> {
        let (checked, is_first) = match self {
            Self::Empty(hint) => (checker.operand(item, hint), true),
            Self::Typed(ty, first) => (checker.exactly(item, ty, Role::LikeFirst(*first)), false),
            Self::Broken => return checker.operand(item, &Hint::Unknown),
        };
        match &checked {
            // The first item may be the wrong one, so a single report stands for all that differ from it.
            None => *self = Self::Broken,
            Some(first) if is_first => *self = Self::Typed(first.ty.clone(), item.span),
            Some(_) => {}
        }
        checked
    }

    fn ty(self) -> Option<Type> {
        if let Self::Typed(ty, _) = self { Some(ty) } else { None }
    }
}
