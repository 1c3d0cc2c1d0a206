//! Short ways to write the untyped tree. The caller keeps to its invariants.

use porkchop_ir::{Const, Span};

use crate::{Expr, ExprKind, Function, FunctionId, Kind, Label, Op, Role, Variable, VariableId};

/// How many links of a chain may nest before a front end keeps the value so far in a variable.
pub const MAX_NESTED_LINKS: usize = 16;

/// A rule has no place in the user's text.
pub const NOWHERE: Span = Span { start: 0, end: 0 };

pub fn constant(value: Const, span: Span) -> Expr {
    Expr::new(ExprKind::Const(value), span)
}

pub fn null(span: Span) -> Expr {
    constant(Const::None, span)
}

pub fn boolean(value: bool, span: Span) -> Expr {
    constant(Const::Bool(value), span)
}

pub fn int(value: i64, span: Span) -> Expr {
    constant(Const::Int(value), span)
}

pub fn string(text: impl AsRef<[u8]>, span: Span) -> Expr {
    Expr::new(ExprKind::String(text.as_ref().into()), span)
}

pub fn read(variable: VariableId, span: Span) -> Expr {
    Expr::new(ExprKind::Read(variable), span)
}

pub fn read_in_rule(variable: VariableId) -> Expr {
    read(variable, NOWHERE)
}

/// For a place that no run reaches.
pub fn unreachable() -> Expr {
    on(Op::Narrow([].into()), null(NOWHERE))
}

pub fn assign(variable: VariableId, value: Expr) -> Expr {
    let span = value.span;
    Expr::new(ExprKind::Assign(variable, Box::new(value)), span)
}

pub fn op(op: Op, operands: impl Into<Vec<Expr>>, span: Span) -> Expr {
    Expr::new(ExprKind::Op(op, operands.into()), span)
}

/// An operation of one operand, in that operand's place.
pub fn on(operation: Op, operand: Expr) -> Expr {
    let span = operand.span;
    op(operation, [operand], span)
}

pub fn call(function: FunctionId, arguments: impl Into<Vec<Expr>>, span: Span) -> Expr {
    Expr::new(ExprKind::Call(function, arguments.into()), span)
}

pub fn with(bindings: Vec<(VariableId, Expr)>, body: Expr) -> Expr {
    let span = body.span;
    if bindings.is_empty() { body } else { Expr::new(ExprKind::With(bindings, Box::new(body)), span) }
}

pub fn block(lines: impl Into<Vec<Expr>>, span: Span) -> Expr {
    Expr::new(ExprKind::Block(lines.into()), span)
}

pub fn choice(arms: Vec<(Expr, Expr)>, otherwise: Expr) -> Expr {
    let span = arms.first().map_or(otherwise.span, |(condition, _)| condition.span);
    Expr::new(ExprKind::If(arms, Box::new(otherwise)), span)
}

pub fn either(condition: Expr, then: Expr, otherwise: Expr) -> Expr {
    choice(vec![(condition, then)], otherwise)
}

/// The body gives null.
pub fn only_if(condition: Expr, body: Expr) -> Expr {
    let otherwise = null(body.span);
    either(condition, body, otherwise)
}

/// Whether all of the tests hold, or else any. It stops at the first that settles the answer.
pub fn logic(needs_all: bool, mut tests: Vec<Expr>, span: Span) -> Expr {
    if tests.len() == 1 {
        return tests.remove(0);
    }
    // Halving keeps a long run shallow.
    let rest = logic(needs_all, tests.split_off(tests.len() / 2), span);
    let (first, settled) = (logic(needs_all, tests, span), boolean(!needs_all, span));
    if needs_all { either(first, rest, settled) } else { either(first, settled, rest) }
}

/// Of two cases for one kind, the first counts.
pub fn switch(subject: VariableId, mut cases: Vec<(Kind, Expr)>, otherwise: Expr) -> Expr {
    cases.sort_by_key(|&(kind, _)| kind);
    cases.dedup_by_key(|&mut (kind, _)| kind);
    let span = otherwise.span;
    Expr::new(ExprKind::Switch { subject: Box::new(read(subject, span)), cases, otherwise: Box::new(otherwise) }, span)
}

pub fn repeat(label: Label, body: Expr) -> Expr {
    let span = body.span;
    Expr::new(ExprKind::Loop(label, Box::new(body)), span)
}

pub fn labelled(label: Label, body: Expr) -> Expr {
    let span = body.span;
    Expr::new(ExprKind::Labelled(label, Box::new(body)), span)
}

pub fn leave(label: Label, value: Expr) -> Expr {
    let span = value.span;
    Expr::new(ExprKind::Leave(label, Box::new(value)), span)
}

pub fn attempt(body: Expr, handler: Expr) -> Expr {
    let span = body.span;
    Expr::new(ExprKind::Try(Box::new(body), Box::new(handler)), span)
}

pub fn give_back(value: Expr) -> Expr {
    let span = value.span;
    Expr::new(ExprKind::Return(Box::new(value)), span)
}

/// The variables and labels of a function that is being written.
#[derive(Default)]
pub struct Frame {
    variables: Vec<Variable>,
    parameter_count: usize,
    labels: u32,
}

impl Frame {
    /// All the parameters come before any other variable.
    pub fn parameter(&mut self, variable: Variable) -> VariableId {
        self.parameter_count += 1;
        self.variable(variable)
    }

    pub fn variable(&mut self, variable: Variable) -> VariableId {
        self.variables.push(variable);
        VariableId(self.variables.len() as u32 - 1)
    }

    pub fn temporary(&mut self, name: &str) -> VariableId {
        self.variable(Variable::temporary(name))
    }

    /// Adds a value to the bindings of a [`with`], and gives a read of it.
    pub fn hold(&mut self, name: &str, value: Expr, bindings: &mut Vec<(VariableId, Expr)>) -> Expr {
        let (variable, span) = (self.temporary(name), value.span);
        bindings.push((variable, value));
        read(variable, span)
    }

    pub fn label(&mut self) -> Label {
        self.labels += 1;
        Label(self.labels - 1)
    }

    pub fn finish(self, name: Option<&str>, role: Role, body: Expr) -> Function {
        let Self { variables, parameter_count, .. } = self;
        Function { name: name.map(str::to_owned), doc: None, role, span: body.span, variables, parameter_count, body }
    }
}

/// The lines that run ahead of a value which is built up link by link.
#[derive(Default)]
pub struct Chain {
    lines: Vec<Expr>,
    links: usize,
}

impl Chain {
    pub fn after(lines: Vec<Expr>) -> Self {
        Self { lines, links: 0 }
    }

    /// Gives the value so far, for the next link. Now and then that goes into a variable, so the tree stays shallow.
    pub fn link(&mut self, frame: &mut Frame, so_far: Expr) -> Expr {
        self.links += 1;
        if !self.links.is_multiple_of(MAX_NESTED_LINKS) {
            return so_far;
        }
        let (variable, span) = (frame.temporary("so_far"), so_far.span);
        self.lines.push(assign(variable, so_far));
        read(variable, span)
    }

    pub fn finish(mut self, value: Expr) -> Expr {
        if self.lines.is_empty() {
            return value;
        }
        let span = value.span;
        self.lines.push(value);
        block(self.lines, span)
    }
}
