//! Lays out patterns.

use porkchop_syntax::ast::{Expr, ExprKind, Pattern, PatternKind};

use super::Printer;
use super::layout::Layout;
use super::lists::Style;

impl<'a> Printer<'a> {
    pub(super) fn pattern(&mut self, pattern: &Pattern) -> Layout<'a> {
        match &pattern.kind {
            PatternKind::Binding(binding) => self.binding(binding),
            PatternKind::Group(inner) => self.tight(&**inner, Self::pattern),
            PatternKind::Tuple(parts) | PatternKind::Error(parts) => self.patterns(parts),
            PatternKind::Constructor { path, parts } => {
                let name = self.tokens_until(path.last().map_or(0, |name| name.end));
                parts.as_ref().map_or(name, |parts| name + self.patterns(parts))
            }
            PatternKind::Literal(literal) => self.literal(literal),
            PatternKind::Range(low, high) => self.literal(low) + self.token() + self.literal(high),
            PatternKind::Or(choices) => self.choices(choices),
        }
    }

    fn patterns(&mut self, parts: &[Pattern]) -> Layout<'a> {
        let list = self.list(parts, Self::pattern);
        self.arrange(&list, Style::OnePerLine)
    }

    fn literal(&mut self, literal: &Expr) -> Layout<'a> {
        match literal.kind {
            ExprKind::Scalar(_) => self.tokens_until(literal.span.end),
            _ => self.verbatim(literal.span),
        }
    }

    /// They fill each line, which goes on after a `|`.
    fn choices(&mut self, choices: &[Pattern]) -> Layout<'a> {
        let mut layout = self.pen.nothing();
        for (index, choice) in choices.iter().enumerate() {
            if index > 0 {
                let gap = self.take_gap();
                layout += self.pen.text(" ") + self.token();
                let gap = gap.join(self.take_gap());
                layout += match gap.has_comments() {
                    true => self.inside(false, |printer| printer.interruption(&gap)),
                    false => self.pen.text(" ").or_broken(self.pen.line_end()).group(),
                };
            }
            layout += self.pattern(choice);
        }
        layout
    }
}
