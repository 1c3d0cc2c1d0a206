//! Checks `match`, `is` and `try`.

use porkchop_ir::{Const, Expr, ExprKind, MatchArm, Pattern, Span, Type, reduce};

use super::branches::Branches;
use super::coverage::{self, TooComplex};
use super::error::TypeError;
use super::hint::Hint;
use super::lookup::Mention;
use super::{Checker, all};
use crate::DefinitionKind;
use crate::ast::{self, PatternKind, TypeKind};

impl<'a> Checker<'a> {
    pub(super) fn match_form(
        &mut self,
        subject: &'a ast::Expr,
        arms: &'a [ast::MatchArm],
        is_broken: bool,
        span: Span,
        hint: &Hint,
    ) -> Option<Expr> {
        let (subject, keyword) =
            (self.operand(subject, &Hint::None), Span::new(span.start, span.start + "match".len() as u32));
        let mut branches = Branches::new("match", hint);
        let checked: Vec<_> = arms
            .iter()
            .map(|arm| {
                self.scoped(arm.body.span, |checker| {
                    let pattern =
                        checker.arm_pattern(&arm.pattern, subject.as_ref().map(|it| &it.ty), arm.pattern.span.end);
                    let tested = checker.frame.tested.len();
                    let guard = arm.guard.as_ref().map(|guard| checker.condition(guard));
                    let body = branches.check(checker, &arm.body);
                    checker.retire_tested(tested, arm.body.span.end);
                    (pattern, guard, body)
                })
            })
            .collect();

        let unguarded = checked.iter().filter(|(_, guard, _)| guard.is_none()).map(|(pattern, ..)| pattern.as_ref());
        if let (Some(subject), Some(patterns), false) = (&subject, unguarded.collect::<Option<Vec<_>>>(), is_broken) {
            match coverage::missing(&patterns, &subject.ty) {
                Ok(None) => {}
                Ok(Some(missing)) => {
                    let has_guards = patterns.len() < arms.len();
                    self.report(keyword, TypeError::NotCovered { missing, subject: subject.ty.clone(), has_guards });
                }
                Err(TooComplex) => self.report(keyword, TypeError::MatchTooComplex),
            }
        }
        let ty = branches.ty(self).filter(|_| !is_broken && !arms.is_empty())?;
        let arms = all(checked.into_iter().map(|(pattern, guard, body)| {
            Some(MatchArm { pattern: pattern?, guard, body: Branches::fit(body?, &ty) })
        }));
        let kind = subject.zip(arms).map(|(subject, arms)| ExprKind::Match { subject: Box::new(subject), arms });
        self.typed(kind, ty, keyword)
    }

    pub(super) fn try_form(
        &mut self,
        body: &'a ast::Expr,
        error: Option<Span>,
        handler: &'a ast::Expr,
        span: Span,
        hint: &Hint,
    ) -> Option<Expr> {
        let mut branches = Branches::new("try", hint);
        let body = branches.check(self, body);
        let (error, handler) = self.scoped(handler.span, |checker| {
            let error = error.filter(|&name| !matches!(checker.text(name), "" | "_")).map(|name| {
                let ty = checker.support_type("Error", name);
                checker.declare_variable(name, ty, DefinitionKind::Variable, handler.span.start)
            });
            (error, branches.check(checker, handler))
        });
        let ty = branches.ty(self)?;
        let (body, handler) = (Box::new(Branches::fit(body?, &ty)), Box::new(Branches::fit(handler?, &ty)));
        Some(Expr::new(ExprKind::Try { body, error, handler }, ty, span))
    }

    /// Checks `operand is Name`, where the name may be a variant's.
    pub(super) fn type_test(
        &mut self,
        operand: &'a ast::Expr,
        keyword: Span,
        target: &'a ast::TypeExpr,
    ) -> Option<Expr> {
        let value = self.operand(operand, &Hint::None);
        let subject = value.as_ref().map(|value| &value.ty);
        if let Some(mention) = self.variant_mention(target, subject)
            && let Some(candidate) = self.pattern_name(mention, subject, false)
        {
            let variant = self.constructor_fields(candidate, mention.span, None, subject);
            let kind = value.zip(variant).map(|(value, (_, variant, _))| ExprKind::IsVariant(Box::new(value), variant));
            return self.typed(kind, Type::Bool, keyword);
        }
        let kind = value.zip(self.value_type(target)).map(|(value, ty)| match value.ty {
            Type::Any => ExprKind::Is(Box::new(value), ty),
            _ => ExprKind::Const(Const::Bool(value.ty == ty)),
        });
        self.typed(kind, Type::Bool, keyword)
    }

    /// A name that is both a type's and a variant's means the variant only for a subject of its enum.
    fn variant_mention(&mut self, target: &ast::TypeExpr, subject: Option<&Type>) -> Option<Mention> {
        let mention = match &target.kind {
            TypeKind::Name if !crate::NAMED_TYPES.iter().any(|(name, _)| *name == self.text(target.span)) => {
                target.span.into()
            }
            TypeKind::Applied(applied) if applied.arguments.is_empty() => {
                Mention { span: applied.name, within: Some(self.namespace(applied.module?.into())?) }
            }
            _ => return None,
        };
        let own = if let Some(Type::Named(named)) = subject { self.types.id_of(named) } else { None };
        let is_own = own.is_some_and(|id| self.is_enum(id) && self.variant_of(id, self.text(mention.span)).is_some());
        (is_own || self.type_named(mention).is_none()).then_some(mention)
    }

    /// Checks the two sides of `is`. The pattern's variables can be read until they are retired.
    pub(super) fn tested(&mut self, operand: &'a ast::Expr, pattern: &'a ast::Pattern) -> Option<(Expr, Pattern)> {
        let value = self.operand(operand, &Hint::None);
        let subject = value.as_ref().map(|value| &value.ty);
        // Without parts it takes any.
        if let PatternKind::Constructor { path, parts: None } = &pattern.kind {
            let candidate = self.path(path, subject)?;
            let (_, variant, fields) = self.constructor_fields(candidate, path[path.len() - 1], None, subject)?;
            return Some((value?, Pattern::Variant(variant, vec![Pattern::Ignore; fields.len()])));
        }
        let first = self.names().variables.len();
        let checked = self.arm_pattern(pattern, subject, pattern.span.end);
        let bound = first..self.names().variables.len();
        self.frame.tested.extend(bound);
        value.zip(checked)
    }

    pub(super) fn pattern_test(
        &mut self,
        operand: &'a ast::Expr,
        keyword: Span,
        pattern: &'a ast::Pattern,
    ) -> Option<Expr> {
        let Some((value, pattern)) = self.tested(operand, pattern) else {
            return Some(self.stand_in(Type::Bool, keyword));
        };
        let test = reduce::fits(value, pattern);
        self.frame.declarations.resize(self.frame.locals.len(), keyword);
        Some(test)
    }
}
