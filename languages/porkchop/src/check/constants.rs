//! Declarations with `const`.
//!
//! Invariant: a const's value is a tree of literals, which is copied to each use.

use porkchop_ir::{Expr, ExprKind, Span, meter};

use super::constant::Fault;
use super::error::{TypeError, User};
use super::hint::Hint;
use super::scope::{Item, Viewpoint};
use super::{Checker, constant, rewrite};
use crate::{DefinitionKind, ast};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct ConstId(usize);

pub(super) enum Constant<'a> {
    Unchecked(&'a ast::Expr, Viewpoint<'a>),
    /// It has no value after an error.
    Checked(Option<Expr>),
}

impl<'a> Checker<'a> {
    pub(super) fn add_const(&mut self, value: &'a ast::Expr, viewpoint: Viewpoint<'a>) -> ConstId {
        self.constants.push(Constant::Unchecked(value, viewpoint));
        ConstId(self.constants.len() - 1)
    }

    pub(super) fn const_line(&mut self, name: Span, value: &'a ast::Expr) {
        let id = self.add_const(value, self.viewpoint(value.span.start));
        let ty = self.const_value(id, name).map(|value| value.ty);
        if self.text(name) == "_" {
            self.report(name, TypeError::ReservedName);
        }
        let definition = self.record_definition(name, DefinitionKind::Const, ty.as_ref(), value.span.end);
        self.declare_item(name, name.start, Item::Const(id), definition);
    }

    pub(super) fn const_value(&mut self, id: ConstId, span: Span) -> Option<Expr> {
        if let Constant::Unchecked(value, viewpoint) = self.constants[id.0] {
            self.constants[id.0] = Constant::Checked(None);
            let folded = self.seen_from(viewpoint, span, |checker| {
                checker.frame.user = User::Const;
                let damage = checker.damage;
                let checked = checker.operand(value, &Hint::None).filter(|_| checker.damage == damage)?;
                fold(value, checked).map_err(|fault| checker.report(value.span, TypeError::ConstValue(fault))).ok()
            });
            self.constants[id.0] = Constant::Checked(folded);
        }
        let Constant::Checked(Some(value)) = &self.constants[id.0] else { return None };
        let mut value = value.clone();
        rewrite::relocate(&mut value, span);
        Some(value)
    }
}

fn fold(written: &ast::Expr, mut value: Expr) -> Result<Expr, Fault> {
    meter::charge(1);
    value.kind = match (&written.ungrouped().kind, value.kind) {
        (ast::ExprKind::Tuple(written), ExprKind::Tuple(parts)) => ExprKind::Tuple(
            written.iter().zip(parts).map(|(written, part)| fold(written, part)).collect::<Result<_, _>>()?,
        ),
        // A raw literal has a text for each of its lines.
        (ast::ExprKind::Template { parts, .. }, _) => {
            let texts = parts.iter().map(|part| match part {
                ast::TemplatePart::Text(text, _) => Ok(&text[..]),
                ast::TemplatePart::Value(_) => Err(Fault::NotConstant),
            });
            ExprKind::String(texts.collect::<Result<Vec<_>, _>>()?.concat().into())
        }
        (_, kind @ ExprKind::String(_))
        | (ast::ExprKind::Name | ast::ExprKind::Dot { .. }, kind @ ExprKind::Tuple(_)) => kind,
        (_, kind) => ExprKind::Const(constant::evaluate(&Expr::new(kind, value.ty.clone(), value.span))?),
    };
    Ok(value)
}
