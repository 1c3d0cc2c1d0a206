//! Lays out types, and the names that are declared with one.

use porkchop_ir::Span;
use porkchop_syntax::ast::{Binding, TypeExpr, TypeKind};

use super::Printer;
use super::layout::Layout;
use super::lists::Style;

impl<'a> Printer<'a> {
    pub(super) fn binding(&mut self, binding: &Binding) -> Layout<'a> {
        self.token() + self.annotation(binding.ty.as_ref())
    }

    /// `: T`, if there is a type.
    pub(super) fn annotation(&mut self, ty: Option<&TypeExpr>) -> Layout<'a> {
        ty.map_or(self.pen.nothing(), |ty| self.token() + self.space() + self.type_expr(ty))
    }

    pub(super) fn type_expr(&mut self, ty: &TypeExpr) -> Layout<'a> {
        match &ty.kind {
            TypeKind::Error | TypeKind::Name => self.verbatim(ty.span),
            TypeKind::Applied(applied) => {
                self.tokens_until(applied.name.end) + self.angled(&applied.arguments, Self::type_expr)
            }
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

    pub(super) fn type_parameters(&mut self, names: &[Span]) -> Layout<'a> {
        self.angled(names, |printer, _| printer.token())
    }

    /// `<A, B>`, if there is any item. Line ends matter in there, so it breaks only at comments.
    fn angled<T>(&mut self, items: &[T], mut write: impl FnMut(&mut Self, &T) -> Layout<'a>) -> Layout<'a> {
        if items.is_empty() {
            return self.pen.nothing();
        }
        let mut layout = self.token();
        for (index, item) in items.iter().enumerate() {
            let (comma, space) = if index + 1 < items.len() { (",", " ") } else { ("", "") };
            layout += write(self, item) + self.pen.text(comma);
            let gap = self.take_comma();
            layout += if gap.has_comments() { self.interruption(&gap).indent() } else { self.pen.text(space) };
        }
        layout + self.token()
    }

    pub(super) fn type_list(&mut self, parts: &[TypeExpr]) -> Layout<'a> {
        let list = self.list(parts, Self::type_expr);
        self.arrange(&list, Style::OnePerLine)
    }
}
