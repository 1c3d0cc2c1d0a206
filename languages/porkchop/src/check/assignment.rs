//! Checks what stores a value: `let`, patterns, assignment and its compound forms.

use porkchop_ir::{ArithOp, Const, Expr, ExprKind, NamedKind, Place, Span, StepResult, Type, UpdateOp, build};

use super::error::{Role, Takes, TypeError, Unassignable};
use super::hint::Hint;
use super::operator::{accepts, key_of};
use super::report::Report;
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
    /// The lines that then take structs apart.
    pub(super) unpacking: Vec<Expr>,
}

impl Bound {
    fn plain(place: Place, declared: Type, stored: Type) -> Self {
        Self { place, declared, stored, unpacking: Vec::new() }
    }

    /// Adds the lines that set its variables.
    pub(super) fn store(self, value: Expr, lines: &mut Vec<Expr>) {
        if !matches!(self.place, Place::Ignore) {
            let (span, value) = (value.span, Box::new(convert(value, &self.stored)));
            lines.push(Expr::new(ExprKind::Let { value, pattern: self.place }, self.declared, span));
            lines.extend(self.unpacking);
        }
    }
}

impl<'a> Checker<'a> {
    pub(super) fn let_form(&mut self, pattern: &'a ast::Pattern, value: &'a ast::Expr, span: Span) -> Option<Expr> {
        let hint = self.pattern_hint(pattern);
        let checked = self.operand(value, &hint);
        let bound = self.bind_pattern(pattern, &hint, checked.as_ref().map(|value| &value.ty), value.span, span.end)?;
        let mut value = convert(checked?, &bound.stored);
        self.frame.doubtful_before_let = self.frame.doubtful.len();
        let places = [&bound.place].into_iter().chain(bound.unpacking.iter().filter_map(Expr::target));
        places.for_each(|place| place.each_local(&mut |local| self.frame.doubtful.push(local)));
        if bound.unpacking.is_empty() {
            return Some(Expr::new(
                ExprKind::Let { value: Box::new(value), pattern: bound.place },
                bound.declared,
                span,
            ));
        }
        let (mut lines, declared) = (Vec::new(), bound.declared.clone());
        match bound.place {
            Place::Local(whole) => {
                lines.push(build::declare(whole, value));
                lines.extend(bound.unpacking);
                value = build::read(&self.frame.locals, whole, span);
            }
            _ => {
                value = self.saved(value, None, &mut lines);
                bound.store(value.clone(), &mut lines);
            }
        }
        lines.push(convert(value, &declared));
        Some(build::block(lines, span))
    }

    /// Resolves the types that are written in a pattern.
    pub(super) fn pattern_hint(&mut self, pattern: &'a ast::Pattern) -> Hint {
        match &pattern.kind {
            PatternKind::Constructor { .. } => Hint::None,
            PatternKind::Error(_) | PatternKind::Literal(_) | PatternKind::Range(..) | PatternKind::Or(_) => {
                Hint::Unknown
            }
            PatternKind::Binding(binding) => self.written_type(binding),
            PatternKind::Group(inner) => self.pattern_hint(inner),
            PatternKind::Tuple(parts) => Hint::Tuple(parts.iter().map(|part| self.pattern_hint(part)).collect()),
        }
    }

    pub(super) fn written_type(&mut self, binding: &'a ast::Binding) -> Hint {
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
        pattern: &'a ast::Pattern,
        hint: &Hint,
        found: Option<&Type>,
        value: Span,
        from: u32,
    ) -> Option<Bound> {
        match &pattern.kind {
            PatternKind::Constructor { path, parts } => {
                self.bind_struct(path, parts.as_deref().unwrap_or_default(), found, from)
            }
            PatternKind::Literal(_) | PatternKind::Range(..) | PatternKind::Or(_) => {
                self.fail(pattern.span, TypeError::MayNotFit)
            }
            PatternKind::Error(parts) => {
                parts.iter().for_each(|part| _ = self.bind_pattern(part, &Hint::Unknown, None, value, from));
                None
            }
            PatternKind::Group(inner) => self.bind_pattern(inner, hint, found, value, from),
            PatternKind::Binding(binding) if self.text(binding.name) == "_" => {
                self.record_type(binding.name, &Type::None);
                Some(Bound::plain(Place::Ignore, Type::None, found?.clone()))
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
                Some(Bound::plain(Place::Local(local), ty.clone(), ty.clone()))
            }
            PatternKind::Tuple(parts) => {
                let types = match found {
                    Some(Type::Tuple(types)) if types.len() == parts.len() => Some(types),
                    Some(found) => {
                        let error = TypeError::PatternShape {
                            parts: parts.len(),
                            found: found.clone(),
                            value: Some(value).filter(|&value| value != pattern.span),
                        };
                        self.fail(pattern.span, error)
                    }
                    None => None,
                };
                let mut parts = all(parts.iter().enumerate().map(|(index, part)| {
                    self.bind_pattern(part, &hint.part(index), types.map(|types| &types[index]), value, from)
                }))?;
                Some(Bound {
                    declared: Type::tuple(parts.iter().map(|part| part.declared.clone())),
                    stored: Type::tuple(parts.iter().map(|part| part.stored.clone())),
                    unpacking: parts.iter_mut().flat_map(|part| std::mem::take(&mut part.unpacking)).collect(),
                    place: Place::Tuple(parts.into_iter().map(|part| part.place).collect()),
                })
            }
        }
    }

    fn bind_struct(
        &mut self,
        path: &[Span],
        parts: &'a [ast::Pattern],
        found: Option<&Type>,
        from: u32,
    ) -> Option<Bound> {
        let name = path[path.len() - 1];
        let fields = self
            .path(path, found)
            .and_then(|candidate| self.constructor_fields(candidate, name, Some(parts.len()), found));
        let fields = fields.and_then(|(named, _, types)| match named.kind() {
            NamedKind::Record => Some(types),
            NamedKind::Variants => self.fail(name, TypeError::MayNotFit),
        });
        let whole = self.frame.add_local(None, found.cloned().unwrap_or(Type::None), name);
        let mut unpacking = Vec::new();
        let bound = all(parts.iter().enumerate().map(|(index, part)| {
            let (hint, ty) = (self.pattern_hint(part), fields.as_ref().map(|types| &types[index]));
            let bound = self.bind_pattern(part, &hint, ty, part.span, from)?;
            let field = ExprKind::Field(Box::new(build::read(&self.frame.locals, whole, name)), index);
            bound.store(Expr::new(field, ty?.clone(), part.span), &mut unpacking);
            Some(())
        }));
        let ty = bound.and(fields).and(found)?;
        Some(Bound { unpacking, ..Bound::plain(Place::Local(whole), ty.clone(), ty.clone()) })
    }

    pub(super) fn assign(&mut self, target: &'a ast::Expr, op_span: Span, value: &'a ast::Expr) -> Option<Expr> {
        let place = self.place(target).filter(|(place, _)| self.may_replace(place, target));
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
        self.through_setters(Expr::new(
            ExprKind::Assign { value: Box::new(convert(checked, &stored)), place },
            ty,
            op_span,
        ))
    }

    /// If the target has just been reported as unknown, and is like no other name, then `let` was left out.
    fn explain_missing_let(&mut self, target: &'a ast::Expr) -> bool {
        match self.errors.last_mut() {
            Some(Report { span, error: error @ TypeError::UnknownName { near: None, .. }, .. })
                if *span == target.span =>
            {
                *error = TypeError::UndeclaredTarget;
                true
            }
            _ => false,
        }
    }

    pub(super) fn update(
        &mut self,
        target: &'a ast::Expr,
        op: ArithOp,
        op_span: Span,
        value: &'a ast::Expr,
    ) -> Option<Expr> {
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
            return self.through_setters(Expr::new(kind, ty, op_span));
        }
        let checked = self.operand(value, &Hint::None).filter(|_| self.may_replace(&place, target))?;
        let op = match op {
            ArithOp::Add if ty == Type::String => UpdateOp::Append,
            _ if accepts(op, &ty, &checked.ty) => UpdateOp::Arith(op),
            _ => {
                let (left, right) = ((ty, target.span), (checked.ty, value.span));
                return self.fail(op_span, TypeError::Operands { op: ast::BinaryOp::Arith(op), left, right });
            }
        };
        self.through_setters(Expr::new(ExprKind::Update { place, op, value: Box::new(checked) }, ty, op_span))
    }

    pub(super) fn step(&mut self, target: &'a ast::Expr, delta: i8, result: StepResult, op_span: Span) -> Option<Expr> {
        let (place, found) = self.place(target).filter(|(place, _)| self.may_replace(place, target))?;
        if found != Type::Int {
            let operator = if delta > 0 { "++" } else { "--" };
            return self.fail(target.span, TypeError::Unsuited { operator, takes: Takes::Int, found });
        }
        self.through_setters(Expr::new(ExprKind::Step { place, delta, result }, Type::Int, op_span))
    }

    /// Reports a store to a variable that a lambda has captured without listing it.
    fn may_replace(&mut self, place: &Place, target: &ast::Expr) -> bool {
        let mut captured = None;
        place.each_local(&mut |local| {
            captured = captured.or(self.frame.captures.iter().any(|it| it.local == local).then_some(local))
        });
        let Some(local) = captured else { return true };
        let name = self.frame.locals[local.index()].name.clone().unwrap_or_default();
        self.report(target.span, TypeError::AssignsCapture { name });
        false
    }

    fn place(&mut self, target: &'a ast::Expr) -> Option<(Place, Type)> {
        let target = target.ungrouped();
        let is_name = matches!(target.kind, ast::ExprKind::Name);
        if let ast::ExprKind::Tuple(parts) = &target.kind {
            let (places, types): (_, Vec<_>) = all(parts.iter().map(|part| self.place(part)))?.into_iter().unzip();
            return Some((Place::Tuple(places), self.bounded(Type::tuple(types), target.span)?));
        }
        let damage = self.damage;
        let checked = self.expr(target, &Hint::None)?;
        if self.is_property(&checked) && matches!(target.kind, ast::ExprKind::Dot { .. }) {
            let ty = checked.ty.clone();
            return Some((Place::Referent(Box::new(checked)), ty));
        }
        let Expr { kind, ty, span } = checked;
        let is_element = matches!(target.kind, ast::ExprKind::Index { .. });
        let what = match kind {
            ExprKind::Local(local) if is_name => return Some((Place::Local(local), ty)),
            ExprKind::Const(Const::None) if self.text(target.span) == "_" => return Some((Place::Ignore, ty)),
            ExprKind::Index { container, index } if is_element => {
                return Some((Place::Element { container, index, span }, ty));
            }
            ExprKind::Field(record, index) if matches!(target.kind, ast::ExprKind::Dot { .. }) => {
                return Some((Place::Field { record, index }, ty));
            }
            _ if self.damage != damage => return None,
            ExprKind::Function(_) if is_name => Unassignable::Function,
            _ if is_name => Unassignable::Const,
            ExprKind::Field(..) if is_element => Unassignable::TuplePart,
            ExprKind::Primitive(..) if is_element => Unassignable::Character,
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
        Place::Field { record, index } => Expr::new(ExprKind::Field(record, index), ty, span),
        Place::Referent(property) => *property,
        _ => unreachable!("no other place has a container's type"),
    }
}
