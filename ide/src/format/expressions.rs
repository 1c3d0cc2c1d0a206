//! Lays out expressions. Each function takes its construct's tokens in the order of the source.

use porkchop_ir::Const;
use porkchop_syntax::ast::{BinaryOp, Expr, ExprKind, Link, PrefixOp};

use super::Printer;
use super::blocks::Role;
use super::layout::{INDENT, Layout, MAX_RIGID_WIDTH};
use super::lists::{Style, is_literal};
use crate::touching::would_merge;

/// With this many `.f` steps, a run that does not fit gets a line for each.
const MIN_STEPS_TO_STACK: usize = 3;

/// A call this short has too little inside its brackets to gain from breaking there.
const MAX_SHORT_CALL: usize = 40;

impl<'a> Printer<'a> {
    pub(super) fn operand(&mut self, expr: &Expr) -> Layout<'a> {
        self.expr(expr, Role::Operand)
    }

    pub(super) fn expr(&mut self, expr: &Expr, role: Role) -> Layout<'a> {
        use ExprKind::*;
        match &expr.kind {
            Error(_) | File(_) | Scalar(_) | String(_) | Template { .. } | Name | Break | Continue => {
                self.verbatim(expr.span)
            }
            Unit => self.elements(&[]),
            Group(inner) => self.tight(&**inner, Self::operand),
            Tuple(parts) => {
                let list = self.list(parts, Self::operand);
                self.arrange(&list, Style::OnePerLine)
            }
            List(elements) | Set(elements) => self.elements(elements),
            Dict(entries) => {
                let list = self.list(entries, |printer, (key, value)| {
                    printer.operand(key) + printer.token() + printer.space() + printer.operand(value)
                });
                self.arrange(&list, Style::OnePerLine)
            }
            Block(_) => self.bare_block(expr, role),
            Prefix { op, operand, .. } => self.prefix(*op, operand),
            Chain { .. } => self.operand_with_indent(expr, INDENT),
            Assign { place, value, .. } => self.operand(place) + self.spaced_token() + self.value(value, Role::Operand),
            Range { start, end, .. } => {
                let start = start.as_ref().map_or(self.pen.nothing(), |start| self.operand(start)) + self.token();
                end.as_ref().map_or(start, |end| start + self.operand(end))
            }
            Labelled { value, .. } => self.token() + self.token() + self.space() + self.operand(value),
            Postfix { .. }
            | Call { .. }
            | Bind { .. }
            | Dot { .. }
            | Index { .. }
            | As { .. }
            | Is { .. }
            | IsPattern { .. } => self.postfix_run(expr),
            Let { pattern, value } => {
                let head = self.token() + self.space() + self.pattern(pattern);
                head + self.spaced_token() + self.value(value, Role::Operand)
            }
            If { arms, otherwise } => self.if_form(arms, otherwise.as_deref(), role),
            Match { subject, arms, .. } => self.match_form(subject, arms, role),
            Try { body, error, handler } => self.try_form(body, error.is_some(), handler, role),
            While { condition, body } => self.token() + self.loop_form(condition, body),
            For { pattern, iterable, body } => {
                self.token()
                    + self.space()
                    + self.pattern(pattern)
                    + self.spaced_token()
                    + self.loop_form(iterable, body)
            }
            Function(function) => self.function(function),
            Return(value) => self.token() + self.space() + self.operand(value),
            YieldReturn(value) => self.token() + self.spaced_token() + self.space() + self.operand(value),
            YieldBreak => self.token() + self.spaced_token(),
            Type(declaration) => self.type_declaration(declaration),
            Const { value, .. } => {
                self.token() + self.spaced_token() + self.spaced_token() + self.value(value, Role::Operand)
            }
            Import { path, alias } => {
                let import = self.token() + self.space() + self.operand(path);
                alias.map_or(import, |_| import + self.spaced_token() + self.spaced_token())
            }
            Test { name, body } => self.token() + self.loop_form(name, body),
        }
    }

    /// As [`Self::operand`], with this indentation for the lines that its operators start.
    pub(super) fn operand_with_indent(&mut self, expr: &Expr, indent: usize) -> Layout<'a> {
        match &expr.kind {
            ExprKind::Chain { first, links } => {
                let first = self.operand_with_indent(first, indent);
                self.chain(first, links, indent)
            }
            ExprKind::Group(inner) => self.tight(&**inner, |printer, inner| printer.operand_with_indent(inner, indent)),
            _ => self.operand(expr),
        }
    }

    /// What follows `=` or `=>`. It breaks at its own brackets if it has any, and else moves to the next line if it fits there.
    pub(super) fn value(&mut self, value: &Expr, role: Role) -> Layout<'a> {
        use ExprKind::*;
        let gap = self.take_gap();
        let (first_operand, layout) = match &value.kind {
            Chain { first, links } => {
                let first = self.operand_with_indent(first, INDENT);
                (Some(first), self.chain(first, links, INDENT))
            }
            _ => (None, self.expr(value, role)),
        };
        if gap.has_comments() {
            return (self.going_on(|printer| printer.interruption(&gap)) + layout).indent();
        }
        let (space, line_end) = (self.pen.text(" "), self.going_on(|printer| printer.continuation()));
        let breaks_well = match value.kind {
            Tuple(_) | List(_) | Set(_) | Dict(_) | Call { .. } | Bind { .. } => layout.width > MAX_SHORT_CALL,
            Block(_) | If { .. } | Try { .. } => true,
            _ => false,
        };
        if breaks_well || layout.is_tall {
            return space + layout;
        }
        let mut in_place = space + if is_literal(value) { self.overlong(value, layout) } else { layout };
        if let Some(first) = first_operand {
            // Operators that fit no line break in place, unless just their first operand needs the next line.
            let room = first.width + " \\".len();
            let below = (line_end + layout).indent().if_room_below(room, in_place);
            in_place = in_place.if_room_here(space.width + room, below);
        }
        (space.or_broken(line_end) + layout).indent().group().if_room_below(layout.width, in_place)
    }

    fn prefix(&mut self, op: PrefixOp, operand: &Expr) -> Layout<'a> {
        // A sign that touched an integer would become part of it.
        let would_be_sign =
            matches!((op, &operand.kind), (PrefixOp::Plus | PrefixOp::Minus, ExprKind::Scalar(Const::Int(_))))
                && self.peek(1).starts_with(|first: char| first.is_ascii_digit());
        if op == PrefixOp::Size || would_be_sign || would_merge(&[self.peek(0), self.peek(1)]) {
            self.token() + self.space() + self.operand(operand)
        } else {
            self.token() + self.operand(operand)
        }
    }

    /// Operators start the further lines. `&&` and `||` all break together; others fill each line.
    fn chain(&mut self, first: Layout<'a>, links: &[Link], indent: usize) -> Layout<'a> {
        let space = self.pen.text(" ");
        let mut steps = Vec::new();
        for link in links {
            let gap = self.take_gap();
            let operator = self.token();
            let gap = gap.join(self.take_gap());
            let comments = gap.has_comments().then(|| self.interruption(&gap));
            steps.push((comments, operator + space + self.operand(&link.operand)));
        }
        let has_tall_operand = first.is_tall || steps.iter().any(|(_, step)| step.is_tall);
        let width = first.width + steps.iter().map(|(_, step)| 1 + step.width).sum::<usize>();
        if width <= MAX_RIGID_WIDTH && !has_tall_operand && steps.iter().all(|(comments, _)| comments.is_none()) {
            return steps.iter().fold(first, |all, &(_, step)| all + space + step);
        }
        let is_stacked = !has_tall_operand && links.iter().all(|link| matches!(link.op, BinaryOp::Logic(_)));
        let line = space.or_broken(self.continuation());
        let place = |(comments, step): (Option<Layout<'a>>, Layout<'a>)| {
            let below = (comments.unwrap_or(line) + step).indent_by(indent);
            match step.is_tall {
                _ if is_stacked || comments.is_some() => below,
                true => (space + step).if_room_here(1 + step.width, below),
                false => below.group(),
            }
        };
        steps.into_iter().map(place).fold(first, |all, step| all + step).group()
    }

    /// An operand with all its calls, indices, casts and `.f` steps.
    fn postfix_run(&mut self, last: &Expr) -> Layout<'a> {
        let mut run: Vec<_> = std::iter::successors(Some(last), |&expr| postfix_operand(expr)).collect();
        let start = self.operand(run.pop().unwrap_or(last));
        // What comes before the first `.`, and then each `.` with what follows it.
        let mut steps = vec![(self.pen.nothing(), start)];
        let mut has_comments = false;
        for expr in run.into_iter().rev() {
            let suffix = match &expr.kind {
                ExprKind::Dot { .. } => {
                    let gap = self.take_gap();
                    // `0x1.f` is a float.
                    let is_number = self.previous().starts_with(|first: char| first.is_ascii_digit());
                    let flat = if is_number && would_merge(&[self.previous(), ".", self.peek(1)]) { " " } else { "" };
                    has_comments |= gap.has_comments();
                    let before = if gap.has_comments() {
                        self.going_on(|printer| printer.interruption(&gap))
                    } else {
                        self.pen.text(flat)
                    };
                    steps.push((before, self.token() + self.token()));
                    continue;
                }
                ExprKind::Call { arguments, .. } => self.arguments(&arguments.items),
                ExprKind::Bind { arguments, .. } => self.token() + self.arguments(&arguments.items),
                ExprKind::Index { index, .. } => self.tight(&**index, Self::operand),
                ExprKind::As { ty, .. } | ExprKind::Is { ty, .. } => {
                    self.spaced_token() + self.space() + self.type_expr(ty)
                }
                ExprKind::IsPattern { pattern, .. } => self.spaced_token() + self.space() + self.pattern(pattern),
                _ => self.token(),
            };
            steps.last_mut().expect("the start is a step").1 += suffix;
        }
        let (start, steps) = (steps[0].1, &steps[1..]);
        let is_long =
            steps.len() >= MIN_STEPS_TO_STACK && !start.is_tall && steps.iter().all(|(_, step)| !step.is_tall);
        if !is_long && !has_comments {
            return steps.iter().fold(start, |all, &(before, step)| all + before + step);
        }
        let line_end = self.going_on(|printer| printer.continuation());
        let line = |before: Layout<'a>| if before.is_tall { before } else { before.or_broken(line_end) };
        steps.iter().fold(start, |all, &(before, step)| all + (line(before) + step).indent()).group()
    }
}

fn postfix_operand(expr: &Expr) -> Option<&Expr> {
    use ExprKind::*;
    match &expr.kind {
        Call { callee, .. } | Bind { callee, .. } => Some(callee),
        Postfix { operand, .. } | As { operand, .. } | Is { operand, .. } | IsPattern { operand, .. } => Some(operand),
        Dot { receiver, .. } => Some(receiver),
        Index { container, .. } => Some(container),
        _ => None,
    }
}
