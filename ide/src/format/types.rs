//! Lays out types, patterns and the names that they declare.

use porkchop_syntax::ast::{Binding, Pattern, PatternKind, TypeExpr, TypeKind};

use super::Printer;
use super::layout::Layout;
use super::lists::Style;

impl<'a> Printer<'a> {
    pub(super) fn pattern(&mut self, pattern: &Pattern) -> Layout<'a> {
        match &pattern.kind {
            PatternKind::Binding(binding) => self.binding(binding),
            PatternKind::Constructor { .. } | PatternKind::Literal(_) | PatternKind::Range(..) | PatternKind::Or(_) => {
                self.verbatim(pattern.span)
            }
            PatternKind::Group(inner) => self.tight(&**inner, Self::pattern),
            PatternKind::Tuple(parts) | PatternKind::Error(parts) => {
                let list = self.list(parts, Self::pattern);
                self.arrange(&list, Style::OnePerLine)
            }
        }
    }

    pub(super) fn binding(&mut self, binding: &Binding) -> Layout<'a> {
        self.token() + self.annotation(binding.ty.as_ref())
    }

    /// `: T`, if there is a type.
    pub(super) fn annotation(&mut self, ty: Option<&TypeExpr>) -> Layout<'a> {
        ty.map_or(self.pen.nothing(), |ty| self.token() + self.space() + self.type_expr(ty))
    }

    pub(super) fn type_expr(&mut self, ty: &TypeExpr) -> Layout<'a> {
        match &ty.kind {
            TypeKind::Error | TypeKind::Name | TypeKind::Applied(_) => self.verbatim(ty.span),
            TypeKind::Parenthesised(parts) => self.type_list(parts),
            TypeKind::List(element) | TypeKind::Set(element) => self.tight(&**element, Self::type_expr),
            TypeKind::Dict(key, value) => {
                self.tight((), |printer, ()| printer.type_expr(key) + printer.annotation(Some(value)))
            }
            TypeKind::Iterator(element) => self.token() + self.type_expr(element),
            TypeKind::Function(parameters, result) => self.type_list(parameters) + self.annotation(Some(result)),
            TypeKind::TypeOf(operand) => self.token() + self.tight(&**operand, Self::operand),
            TypeKind::ReturnOf(operand) | TypeKind::ParametersOf(operand) | TypeKind::ElementOf(operand, None) => {
                self.token() + self.tight(&**operand, Self::type_expr)
            }
            TypeKind::ElementOf(tuple, Some(index)) => {
                let name = self.token();
                let list = self.list([None, Some(index)], |printer, item| match item {
                    None => printer.type_expr(tuple),
                    Some(index) => printer.operand(index),
                });
                name + self.arrange(&list, Style::Fixed)
            }
        }
    }

    fn type_list(&mut self, parts: &[TypeExpr]) -> Layout<'a> {
        let list = self.list(parts, Self::type_expr);
        self.arrange(&list, Style::OnePerLine)
    }
}
