//! Takes what was read as an expression, or as arguments, for a target or for parameters.

use porkchop_ir::Span;

use super::{Parsed, error, left_out};
use crate::ast::{Arguments, Expr, ExprKind, Item, Parameter, ParameterKind, Variable};

impl Expr {
    pub(super) fn into_target(self) -> Parsed<Self> {
        let span = self.span;
        let kind = match self.kind {
            ExprKind::String(name) => ExprKind::Variable(Variable::new(name, None, true)),
            ExprKind::Tuple(items) => {
                if let Some(early) = items.iter().rev().skip(1).find(|item| item.is_spread) {
                    return error("only the last target can have a `*`", early.value.span);
                }
                let target = |Item { value, is_spread }| Ok(Item { value: value.into_target()?, is_spread });
                ExprKind::Tuple(items.into_iter().map(target).collect::<Parsed<_>>()?)
            }
            ExprKind::Within { object, inner, scope, is_arrow } => match inner.into_target()? {
                Expr { kind: ExprKind::Variable(Variable { name, .. }), .. } if !is_arrow => {
                    ExprKind::Attribute(object, name)
                }
                inner => ExprKind::Within { object, inner: inner.into(), scope, is_arrow },
            },
            ExprKind::Variable(_)
            | ExprKind::Computed { .. }
            | ExprKind::Attribute(..)
            | ExprKind::Index(..)
            | ExprKind::Slice(..) => self.kind,
            _ => ExprKind::Computed { name: self.into(), is_strict: false },
        };
        match &kind {
            ExprKind::Variable(Variable { name, .. }) | ExprKind::Attribute(_, name)
                if matches!(&**name, "__new__" | "__del__") =>
            {
                left_out(&format!("defining `{name}`"), span)
            }
            _ => Ok(Self::new(kind, span)),
        }
    }

    fn is_plain_name(&self) -> bool {
        self.variable().is_some_and(|variable| variable.level.get().is_none())
    }

    fn is_pattern(&self) -> bool {
        let ExprKind::Tuple(items) = &self.kind else { return self.is_plain_name() };
        items.iter().all(|item| item.value.is_pattern())
    }
}

impl Arguments {
    pub(super) fn into_parameters(self) -> Parsed<Vec<Parameter>> {
        let not_a_name = |span: Span| left_out("a parameter that is not a name or a tuple", span);
        let mut all: Vec<Parameter> = Vec::new();
        for Item { value, is_spread } in self.positional {
            if !if is_spread { value.is_plain_name() } else { value.is_pattern() } {
                return not_a_name(value.span);
            }
            if all.last().is_some_and(|last| matches!(last.kind, ParameterKind::Rest)) {
                return error("only parameters with defaults can follow one with `*`", value.span);
            }
            let kind = if is_spread { ParameterKind::Rest } else { ParameterKind::Plain };
            all.push(Parameter { target: value.into_target()?, kind });
        }
        for (name, value) in self.named {
            if all.last().is_some_and(|last| matches!(last.kind, ParameterKind::Named)) {
                return error("no parameter can follow one with `**`", value.span);
            }
            all.push(match name {
                Some(name) => {
                    let target = Expr::new(ExprKind::Variable(Variable::new(name, None, false)), value.span);
                    Parameter { target, kind: ParameterKind::Default(value) }
                }
                None if value.is_plain_name() => Parameter { target: value, kind: ParameterKind::Named },
                None => return not_a_name(value.span),
            });
        }
        Ok(all)
    }
}
