//! Lays out blocks, and the forms that have them.

use porkchop_syntax::ast::{Arm, Body, Expr, ExprKind, Function, Head, PrefixOp};

use super::Printer;
use super::layout::{INDENT, Layout};
use super::lists::Style;
use super::tokens::Slot;

/// A longer `if` with `else` is easier to read with its arms on lines of their own.
const MAX_ONE_LINE_IF: usize = 80;

/// What becomes of an expression's value. Only what gives a value may have a block on one line.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Statement,
    /// The last line of a block, or a function's body. It may or may not be used.
    Result,
    Operand,
}

/// A block's two layouts.
#[derive(Clone, Copy)]
struct Block<'a> {
    tall: Layout<'a>,
    /// Only if it has at most one line, and no comment.
    flat: Option<Layout<'a>>,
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
        let (pen, lines) = (self.pen, lines_of(expr));
        let opener = self.token();
        self.inside(true, |printer| {
            let (mut body, mut only_line, mut has_comments) = (pen.nothing(), None, false);
            let mut slot = Slot::AfterOpener;
            for (index, line) in lines.iter().enumerate() {
                let gives_value = index + 1 == lines.len() && role != Role::Statement;
                let gap = printer.take_gap();
                let line = printer.expr(line, if gives_value { Role::Result } else { Role::Statement });
                body += printer.lines_before_item(&gap, slot) + line;
                only_line = Some(line).filter(|line| lines.len() == 1 && !line.is_tall);
                has_comments |= gap.has_comments();
                slot = Slot::Between;
            }
            let gap = printer.take_gap();
            has_comments |= gap.has_comments();
            body += printer.comments(&gap, slot);
            let closer = printer.token();
            if lines.is_empty() && !has_comments {
                return Block { tall: opener + closer, flat: Some(opener + closer) };
            }
            let flat =
                only_line.filter(|_| !has_comments).map(|line| opener + pen.text(" ") + line + pen.text(" ") + closer);
            Block { tall: opener + body.indent() + pen.line_end() + closer, flat }
        })
    }

    pub(super) fn if_form(&mut self, arms: &[Arm], otherwise: Option<&Expr>, role: Role) -> Layout<'a> {
        let role = if otherwise.is_some() { role } else { Role::Statement };
        let mut parts = Vec::new();
        for arm in arms {
            let keywords = if parts.is_empty() { self.token() } else { self.spaced_token() + self.spaced_token() };
            parts.push((keywords + self.head(&arm.condition), self.block(&arm.body, role)));
        }
        if let Some(otherwise) = otherwise {
            parts.push((self.spaced_token() + self.space(), self.block(otherwise, role)));
        }
        let tall = parts.iter().fold(self.pen.nothing(), |all, &(head, block)| all + head + block.tall);
        let flat = parts.iter().try_fold(self.pen.nothing(), |all, &(head, block)| Some(all + head + block.flat?));
        let mut lines = arms.iter().map(|arm| &arm.body).chain(otherwise).flat_map(lines_of);
        let is_choice = role == Role::Operand || role == Role::Result && !lines.any(is_action);
        match flat {
            Some(flat) if is_choice && !flat.is_tall && flat.width <= MAX_ONE_LINE_IF => flat.or_broken(tall).group(),
            _ => tall,
        }
    }

    /// The condition or the iterable of a loop, and its body.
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
            Head::Named(_) => layout += self.spaced_token(),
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
        kind => matches!(kind, Break | Return(_) | YieldReturn(_) | YieldBreak),
    }
}
