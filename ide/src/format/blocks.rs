//! Lays out blocks, and the forms that have them.

use porkchop_syntax::ast::{Arm, Body, Expr, ExprKind, Function, Head, MatchArm, PrefixOp};

use super::Printer;
use super::layout::{INDENT, Layout};
use super::lists::Style;
use super::tokens::Slot;

/// A longer `if`, `try` or `enum` is easier to read with its parts on lines of their own.
pub(super) const MAX_ONE_LINE: usize = 80;

/// What becomes of an expression's value. Only what gives a value may have a block on one line.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Statement,
    /// The last line of a block, or a function's body. It may or may not be used.
    Result,
    Operand,
}

/// The two layouts of what stands in braces.
#[derive(Clone, Copy)]
pub(super) struct Block<'a> {
    pub(super) tall: Layout<'a>,
    /// Only if it has no comment or blank line, and a block only if it has at most one line.
    pub(super) flat: Option<Layout<'a>>,
}

impl<'a> Printer<'a> {
    /// A block that is an expression by itself.
    pub(super) fn bare_block(&mut self, expr: &Expr, role: Role) -> Layout<'a> {
        match self.block(expr, role) {
            Block { tall, flat: Some(flat) } if role == Role::Operand => flat.or_broken(tall).group(),
            block => block.tall,
        }
    }

    fn block(&mut self, expr: &Expr, role: Role) -> Block<'a> {
        let lines = lines_of(expr);
        let Block { tall, flat } = self.braced(lines.iter().enumerate(), |printer, (index, line)| {
            let gives_value = index + 1 == lines.len() && role != Role::Statement;
            printer.expr(line, if gives_value { Role::Result } else { Role::Statement })
        });
        Block { tall, flat: flat.filter(|_| lines.len() <= 1) }
    }

    /// Lines, arms or variants. Only on one line do they have commas.
    pub(super) fn braced<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        mut write: impl FnMut(&mut Self, T) -> Layout<'a>,
    ) -> Block<'a> {
        let (pen, opener) = (self.pen, self.token());
        self.inside(true, |printer| {
            let (mut body, mut in_line, mut may_be_flat) = (pen.nothing(), None, true);
            let (mut gap, mut slot) = (printer.take_gap(), Slot::AfterOpener);
            for item in items {
                let item = write(printer, item);
                body += printer.lines_before_item(&gap, slot) + item;
                may_be_flat &= !(item.is_tall || gap.has_comments() || slot == Slot::Between && gap.needs_lines());
                if may_be_flat {
                    in_line = Some(in_line.map_or(item, |before| before + pen.text(", ") + item));
                }
                (gap, slot) = (printer.take_comma(), Slot::Between);
            }
            may_be_flat &= !gap.has_comments();
            body += printer.comments(&gap, slot);
            let closer = printer.token();
            if may_be_flat && in_line.is_none() {
                return Block { tall: opener + closer, flat: Some(opener + closer) };
            }
            let flat =
                in_line.filter(|_| may_be_flat).map(|line| opener + pen.text(" ") + line + pen.text(" ") + closer);
            Block { tall: opener + body.indent() + pen.line_end() + closer, flat }
        })
    }

    pub(super) fn if_form(&mut self, arms: &[Arm], otherwise: Option<&Expr>, role: Role) -> Layout<'a> {
        let role = if otherwise.is_some() { role } else { Role::Statement };
        let mut parts = Vec::new();
        for arm in arms {
            let keywords =
                if parts.is_empty() { self.token() } else { self.going_on(Self::spaced_token) + self.spaced_token() };
            parts.push((keywords + self.head(&arm.condition), self.block(&arm.body, role)));
        }
        if let Some(otherwise) = otherwise {
            parts.push((self.going_on(Self::spaced_token) + self.space(), self.block(otherwise, role)));
        }
        self.alternatives(&parts, arms.iter().map(|arm| &arm.body).chain(otherwise), role)
    }

    pub(super) fn try_form(&mut self, body: &Expr, names_error: bool, handler: &Expr, role: Role) -> Layout<'a> {
        let attempt = (self.token() + self.space(), self.block(body, role));
        let mut catch = self.going_on(Self::spaced_token);
        if names_error {
            catch += self.spaced_token();
        }
        let parts = [attempt, (catch + self.space(), self.block(handler, role))];
        self.alternatives(&parts, [body, handler].into_iter(), role)
    }

    /// Blocks with what stands before each. A short choice between values has one line.
    fn alternatives<'e>(
        &self,
        parts: &[(Layout<'a>, Block<'a>)],
        bodies: impl Iterator<Item = &'e Expr>,
        role: Role,
    ) -> Layout<'a> {
        let tall = parts.iter().fold(self.pen.nothing(), |all, &(head, block)| all + head + block.tall);
        let flat = parts.iter().try_fold(self.pen.nothing(), |all, &(head, block)| Some(all + head + block.flat?));
        let is_choice = role == Role::Operand || role == Role::Result && !bodies.flat_map(lines_of).any(is_action);
        match flat {
            Some(flat) if is_choice && !flat.is_tall && flat.width <= MAX_ONE_LINE => flat.or_broken(tall).group(),
            _ => tall,
        }
    }

    pub(super) fn match_form(&mut self, subject: &Expr, arms: &[MatchArm], role: Role) -> Layout<'a> {
        let role = if role == Role::Statement { role } else { Role::Result };
        let head = self.token() + self.head(subject);
        let arms = self.braced(arms, |printer, arm| {
            let mut test = printer.pattern(&arm.pattern);
            if let Some(guard) = &arm.guard {
                test += printer.spaced_token() + printer.space() + printer.operand_with_indent(guard, 2 * INDENT);
            }
            test + printer.spaced_token() + printer.value(&arm.body, role)
        });
        head + arms.tall
    }

    /// A loop's condition or iterable, or a test's name, and the body.
    pub(super) fn loop_form(&mut self, head: &Expr, body: &Expr) -> Layout<'a> {
        self.head(head) + self.block(body, Role::Statement).tall
    }

    /// What stands before a block. Its further lines are indented twice, to set them off from the block's.
    fn head(&mut self, expr: &Expr) -> Layout<'a> {
        self.space() + self.operand_with_indent(expr, 2 * INDENT) + self.space()
    }

    pub(super) fn function(&mut self, function: &Function) -> Layout<'a> {
        let mut layout = self.token();
        match &function.head {
            Head::Named(_) => layout += self.spaced_token() + self.type_parameters(&function.type_parameters),
            Head::Lambda { captures } if captures.is_empty() => {}
            Head::Lambda { captures } => {
                let line = self.pen.text(" ").or_broken(self.continuation()).group();
                layout += self.space();
                for remaining in (0..captures.len()).rev() {
                    layout += self.token() + self.pen.text(if remaining > 0 { "," } else { "" });
                    let gap = self.take_comma();
                    let space = if remaining > 0 { line.indent() } else { self.pen.text(" ") };
                    layout += if gap.has_comments() { self.interruption(&gap).indent() } else { space };
                }
            }
        }
        let parameters = self.list(&function.parameters, Self::pattern);
        layout += self.arrange(&parameters, Style::OnePerLine) + self.annotation(function.result.as_ref());
        let is_named = matches!(function.head, Head::Named(_));
        match &function.body {
            Body::Absent => layout,
            Body::Plain(body) => {
                layout + self.spaced_token() + self.value(body, if is_named { Role::Result } else { Role::Operand })
            }
            Body::Generator(body) => {
                layout + self.spaced_token() + self.space() + self.block(body, Role::Statement).tall
            }
        }
    }
}

fn lines_of(block: &Expr) -> &[Expr] {
    match &block.kind {
        ExprKind::Block(lines) => lines,
        _ => unreachable!("in a tree without errors, a body is a block"),
    }
}

/// Whether a line reads as something done, not as a plain value.
fn is_action(line: &Expr) -> bool {
    use ExprKind::*;
    match &line.kind {
        Prefix { op, .. } => matches!(op, PrefixOp::Increment | PrefixOp::Decrement),
        Assign { .. } | Postfix { .. } | Let { .. } | If { .. } => true,
        kind => matches!(kind, Break | Continue | Return(_) | YieldReturn(_) | YieldBreak),
    }
}
