//! Lays out what stands between `(` or `[` and its partner.

use porkchop_syntax::TokenKind;
use porkchop_syntax::ast::{Expr, ExprKind, PrefixOp};

use super::Printer;
use super::layout::{Layout, MAX_RIGID_WIDTH};
use super::tokens::{Gap, Slot};

/// Literals up to this wide are packed into lines, not given one each.
const MAX_PACKED_WIDTH: usize = 16;

pub(super) struct List<'a> {
    opener: Layout<'a>,
    /// Each with the gap before it.
    items: Vec<(Gap, Layout<'a>)>,
    last_gap: Gap,
    closer: Layout<'a>,
}

/// How a list that does not fit on one line is broken.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Style {
    OnePerLine,
    Packed,
    /// As `OnePerLine`, for brackets that allow no trailing comma.
    Fixed,
}

impl<'a> Printer<'a> {
    /// Reads the brackets at hand and the items between them.
    pub(super) fn list<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        mut write: impl FnMut(&mut Self, T) -> Layout<'a>,
    ) -> List<'a> {
        let opener = self.token();
        self.inside(false, |printer| {
            let mut gap = printer.take_gap();
            let mut written = Vec::new();
            for item in items {
                written.push((gap, write(printer, item)));
                gap = printer.take_comma();
            }
            List { opener, items: written, last_gap: gap, closer: printer.token() }
        })
    }

    /// Drops the comma at hand, if there is one, and gives the gaps around it.
    pub(super) fn take_comma(&mut self) -> Gap {
        let before = self.take_gap();
        if !self.at(TokenKind::Comma) {
            return before;
        }
        self.token();
        before.join(self.take_gap())
    }

    /// On one line if it fits, and else with the brackets on lines of their own.
    pub(super) fn arrange(&self, list: &List<'a>, style: Style) -> Layout<'a> {
        let pen = self.pen;
        if list.is_rigid() {
            return self.in_line(list);
        }
        let is_tall = list.has_own_lines() || list.items.iter().any(|(_, item)| item.is_tall);
        let line = |flat| if is_tall { pen.line_end() } else { pen.text(flat).or_broken(pen.line_end()) };
        let separator = pen.text(",")
            + if style == Style::Packed { pen.text(" ").or_broken(pen.line_end()).group() } else { line(" ") };
        let mut inside = pen.nothing();
        for (index, (gap, item)) in list.items.iter().enumerate() {
            inside += match index {
                0 if gap.has_comments() => self.lines_before_item(gap, Slot::AfterOpener),
                0 => line(""),
                _ if gap.needs_lines() => pen.text(",") + self.lines_before_item(gap, Slot::Between),
                _ => separator,
            } + *item;
        }
        if list.items.len() > 1 && style != Style::Fixed {
            inside += pen.nothing().or_broken(pen.text(","));
        }
        inside += self.comments(&list.last_gap, if list.items.is_empty() { Slot::AfterOpener } else { Slot::Between });
        (list.opener + inside.indent() + line("") + list.closer).group()
    }

    /// Brackets that only group or index. They stay tight against their content, which may break by itself.
    pub(super) fn tight<T>(&mut self, item: T, write: impl FnMut(&mut Self, T) -> Layout<'a>) -> Layout<'a> {
        let list = self.list([item], write);
        if list.has_own_lines() { self.arrange(&list, Style::Fixed) } else { self.in_line(&list) }
    }

    pub(super) fn elements(&mut self, elements: &[Expr]) -> Layout<'a> {
        let list = self.list(elements, Self::operand);
        let is_small = |(element, (_, layout)): (&Expr, &(Gap, Layout))| {
            is_literal(without_sign(element)) && layout.width <= MAX_PACKED_WIDTH && !layout.is_tall
        };
        let style = if elements.iter().zip(&list.items).all(is_small) { Style::Packed } else { Style::OnePerLine };
        self.arrange(&list, style)
    }

    /// A last argument that has brackets of its own may break there, while the others stay on the call's line.
    pub(super) fn arguments(&mut self, arguments: &[Expr]) -> Layout<'a> {
        let list = self.list(arguments, Self::operand);
        let arranged = self.arrange(&list, Style::OnePerLine);
        let (Some(last), Some(((_, last_layout), others))) = (arguments.last(), list.items.split_last()) else {
            return arranged;
        };
        if list.is_rigid() || list.has_own_lines() || others.iter().any(|(_, other)| other.is_tall) {
            return arranged;
        }
        match last.kind {
            ExprKind::Chain { .. } => arranged,
            _ if last_layout.is_tall => {
                let in_line = self.in_line(&list);
                in_line.if_room_here(in_line.width, arranged)
            }
            ExprKind::List(_) | ExprKind::Set(_) | ExprKind::Dict(_) | ExprKind::Tuple(_) if others.is_empty() => {
                self.in_line(&list)
            }
            // A line of its own would not make this literal fit.
            _ if others.is_empty() && is_literal(last) => {
                let overlong = list.opener + self.overlong(last, *last_layout) + list.closer;
                arranged.if_room_below(last_layout.width, overlong)
            }
            _ => arranged,
        }
    }

    /// A literal that cannot fit. The groups around it break, but the code before it on its line is left in peace.
    pub(super) fn overlong(&self, literal: &Expr, layout: Layout<'a>) -> Layout<'a> {
        layout.or_broken(self.pen.weightless(self.text(literal.span)))
    }

    fn in_line(&self, list: &List<'a>) -> Layout<'a> {
        let items = list.items.iter().map(|&(_, item)| item).reduce(|all, item| all + self.pen.text(", ") + item);
        list.opener + items.unwrap_or(self.pen.nothing()) + list.closer
    }
}

impl List<'_> {
    fn is_rigid(&self) -> bool {
        let width: usize = self.items.iter().map(|(_, item)| item.width + ", ".len()).sum();
        width <= MAX_RIGID_WIDTH && !self.has_own_lines() && self.items.iter().all(|(_, item)| !item.is_tall)
    }

    /// Whether a comment or a blank line keeps it off one line.
    fn has_own_lines(&self) -> bool {
        let matters = |(index, (gap, _)): (usize, &(Gap, Layout))| gap.has_comments() || index > 0 && gap.needs_lines();
        self.last_gap.has_comments() || self.items.iter().enumerate().any(matters)
    }
}

pub(super) fn is_literal(expr: &Expr) -> bool {
    matches!(expr.kind, ExprKind::Scalar(_) | ExprKind::String(_) | ExprKind::Template { .. })
}

/// The sign of a float is an operator.
fn without_sign(expr: &Expr) -> &Expr {
    match &expr.kind {
        ExprKind::Prefix { op: PrefixOp::Plus | PrefixOp::Minus, operand, .. } => operand,
        _ => expr,
    }
}
