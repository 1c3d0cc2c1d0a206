//! Checks what stores a value: `let`, patterns, assignment and its compound forms.

use porkchop_ir::{ArithOp, Const, Expr, ExprKind, Place, Span, StepResult, Type, UpdateOp};

use super::error::{Role, Takes, TypeError, Unassignable};
use super::hint::Hint;
use super::operator::{accepts, key_of};
use super::{Checker, all, convert};
use crate::DefinitionKind;
use crate::ast::{self, PatternKind};

/// A pattern whose variables are declared.
pub(super) struct Bound {
    pub(super) place: Place,
    /// The pattern's own type, in which an ignored part is `none`.
    pub(super) declared: Type,
    /// What the value is converted to before it is stored. An ignored part stays as it is.
    pub(super) stored: Type,
}

impl Checker<'_> {
    pub(super) fn let_form(&mut self, pattern: &ast::Pattern, value: &ast::Expr, span: Span) -> Option<Expr> {
        let hint = self.pattern_hint(pattern);
        let checked = self.operand(value, &hint);
        let bound = self.bind_pattern(pattern, &hint, checked.as_ref().map(|value| &value.ty), value.span, span.end)?;
        let value = Box::new(convert(checked?, &bound.stored));
        bound.place.each_local(&mut |local| self.frame.doubtful.push(local));
        Some(Expr::new(ExprKind::Let { value, pattern: bound.place }, bound.declared, span))
    }

    /// Resolves the types that are written in a pattern.
    pub(super) fn pattern_hint(&mut self, pattern: &ast::Pattern) -> Hint {
        match &pattern.kind {
            PatternKind::Error(_)
            | PatternKind::Constructor { .. }
            | PatternKind::Literal(_)
            | PatternKind::Range(..)
            | PatternKind::Or(_) => Hint::Unknown,
            PatternKind::Binding(binding) => self.written_type(binding),
            PatternKind::Group(inner) => self.pattern_hint(inner),
            PatternKind::Tuple(parts) => Hint::Tuple(parts.iter().map(|part| self.pattern_hint(part)).collect()),
        }
    }

    pub(super) fn written_type(&mut self, binding: &ast::Binding) -> Hint {
        let is_ignored = self.text(binding.name) == "_";
        let Some(written) = &binding.ty else { return if is_ignored { Hint::Type(Type::None) } else { Hint::None } };
        match self.value_type(written) {
            Some(ty) if is_ignored && ty != Type::None => {
                self.report(written.span, TypeError::TypedUnderscore);
                Hint::Unknown
            }
            ty => Hint::of(ty.as_ref()),
        }
    }

    /// Declares a pattern's variables, in scope from the offset `from`. It declares them even if it fails.
    pub(super) fn bind_pattern(
        &mut self,
        pattern: &ast::Pattern,
        hint: &Hint,
        found: Option<&Type>,
        value: Span,
        from: u32,
    ) -> Option<Bound> {
        match &pattern.kind {
            PatternKind::Constructor { .. } | PatternKind::Literal(_) | PatternKind::Range(..) | PatternKind::Or(_) => {
                self.fail(pattern.span, TypeError::NeverUsed)
            }
            PatternKind::Error(parts) => {
                parts.iter().for_each(|part| _ = self.bind_pattern(part, &Hint::Unknown, None, value, from));
                None
            }
            PatternKind::Group(inner) => self.bind_pattern(inner, hint, found, value, from),
            PatternKind::Binding(binding) if self.text(binding.name) == "_" => {
                self.record_type(binding.name, &Type::None);
                Some(Bound { place: Place::Ignore, declared: Type::None, stored: found?.clone() })
            }
            PatternKind::Binding(binding) => {
                let ty = match hint {
                    Hint::Type(written) => Some(written),
                    Hint::None => found,
                    _ => None,
                };
                let local = self.declare_variable(binding.name, ty.cloned(), DefinitionKind::Variable, from);
                let (ty, found) = (ty?, found?);
                if found != ty && !found.is_assignable_to(ty) {
                    return self.mismatch(value, ty, found, Role::Written(pattern.span));
                }
                Some(Bound { place: Place::Local(local), declared: ty.clone(), stored: ty.clone() })
            }
            PatternKind::Tuple(parts) => {
                let types = match found {
                    Some(Type::Tuple(types)) if types.len() == parts.len() => Some(types),
                    Some(found) => {
                        let error = TypeError::PatternShape { parts: parts.len(), found: found.clone(), value };
                        self.fail(pattern.span, error)
                    }
                    None => None,
                };
                let parts = all(parts.iter().enumerate().map(|(index, part)| {
                    self.bind_pattern(part, &hint.part(index), types.map(|types| &types[index]), value, from)
                }))?;
                Some(Bound {
                    declared: Type::tuple(parts.iter().map(|part| part.declared.clone())),
                    stored: Type::tuple(parts.iter().map(|part| part.stored.clone())),
                    place: Place::Tuple(parts.into_iter().map(|part| part.place).collect()),
                })
            }
        }
    }

    pub(super) fn assign(&mut self, target: &ast::Expr, op_span: Span, value: &ast::Expr) -> Option<Expr> {
        let place = self.place(target);
        let lacks_let = self.explain_missing_let(target);
        let checked = self.operand(value, &Hint::of(place.as_ref().map(|(_, ty)| ty)));
        if lacks_let {
            self.frame.reported_names.insert(self.text(target.span).to_owned());
        }
        let ((place, ty), checked) = (place?, checked?);
        if !checked.ty.is_assignable_to(&ty) {
            return self.mismatch(value.span, &ty, &checked.ty, Role::Target(target.span));
        }
        let stored = stored_type(&place, &ty, &checked.ty);
        Some(Expr::new(ExprKind::Assign { value: Box::new(convert(checked, &stored)), place }, ty, op_span))
    }

    /// If the target has just been reported as unknown, and is like no other name, then `let` was left out.
    fn explain_missing_let(&mut self, target: &ast::Expr) -> bool {
        match self.errors.last_mut() {
            Some((span, error @ TypeError::UnknownName { near: None, .. })) if *span == target.span => {
                *error = TypeError::UndeclaredTarget;
                true
            }
            _ => false,
        }
    }

    pub(super) fn update(&mut self, target: &ast::Expr, op: ArithOp, op_span: Span, value: &ast::Expr) -> Option<Expr> {
        let Some((place, ty)) = self.place(target) else {
            self.operand(value, &Hint::Unknown);
            return None;
        };
        let item = match op {
            ArithOp::Add => key_of(&ty).and_then(|_| ty.element()),
            ArithOp::Subtract => key_of(&ty).cloned(),
            _ => None,
        };
        if let Some(item) = item {
            let item = Box::new(self.exactly(value, &item, Role::Container(target.span, ty.clone()))?);
            let container = Box::new(read(place, ty.clone(), target.span));
            let kind = match op {
                ArithOp::Add => ExprKind::Insert { container, item },
                _ => ExprKind::Remove { container, item },
            };
            return Some(Expr::new(kind, ty, op_span));
        }
        let checked = self.operand(value, &Hint::None)?;
        let op = match op {
            ArithOp::Add if ty == Type::String => UpdateOp::Append,
            _ if accepts(op, &ty, &checked.ty) => UpdateOp::Arith(op),
            _ => {
                let (left, right) = ((ty, target.span), (checked.ty, value.span));
                return self.fail(op_span, TypeError::Operands { op: ast::BinaryOp::Arith(op), left, right });
            }
        };
        Some(Expr::new(ExprKind::Update { place, op, value: Box::new(checked) }, ty, op_span))
    }

    pub(super) fn step(&mut self, target: &ast::Expr, delta: i8, result: StepResult, op_span: Span) -> Option<Expr> {
        let (place, found) = self.place(target)?;
        if found != Type::Int {
            let operator = if delta > 0 { "++" } else { "--" };
            return self.fail(target.span, TypeError::Unsuited { operator, takes: Takes::Int, found });
        }
        Some(Expr::new(ExprKind::Step { place, delta, result }, Type::Int, op_span))
    }

    fn place(&mut self, target: &ast::Expr) -> Option<(Place, Type)> {
        let target = target.ungrouped();
        let is_name = matches!(target.kind, ast::ExprKind::Name);
        if let ast::ExprKind::Tuple(parts) = &target.kind {
            let (places, types): (_, Vec<_>) = all(parts.iter().map(|part| self.place(part)))?.into_iter().unzip();
            return Some((Place::Tuple(places), self.bounded(Type::tuple(types), target.span)?));
        }
        let damage = self.damage;
        let Expr { kind, ty, span } = self.expr(target, &Hint::None)?;
        let is_element = matches!(target.kind, ast::ExprKind::Index { .. });
        let what = match kind {
            ExprKind::Local(local) if is_name => return Some((Place::Local(local), ty)),
            ExprKind::Const(Const::None) if is_name => return Some((Place::Ignore, ty)),
            ExprKind::Index { container, index } if is_element => {
                return Some((Place::Element { container, index, span }, ty));
            }
            _ if self.damage != damage => return None,
            _ if is_name => Unassignable::Function,
            _ if is_element => Unassignable::TuplePart,
            _ => Unassignable::Value,
        };
        self.fail(target.span, TypeError::NotAssignable(what))
    }
}

/// The target's type, but the value's own where it is ignored.
fn stored_type(place: &Place, target: &Type, value: &Type) -> Type {
    match (place, target, value) {
        (Place::Ignore, ..) => value.clone(),
        (Place::Tuple(places), Type::Tuple(targets), Type::Tuple(values)) => {
            Type::tuple(places.iter().enumerate().map(|(at, place)| stored_type(place, &targets[at], &values[at])))
        }
        _ => target.clone(),
    }
}

/// Reads a place that holds a container.
fn read(place: Place, ty: Type, span: Span) -> Expr {
    match place {
        Place::Local(local) => Expr::new(ExprKind::Local(local), ty, span),
        Place::Element { container, index, span } => Expr::new(ExprKind::Index { container, index }, ty, span),
        _ => unreachable!("no other place has a container's type"),
    }
}
