//! The syntax tree, with its names resolved.
//!
//! Invariant: runs of one precedence and of `else if` are flat.

use std::rc::Rc;

use porkchop_ir::{Const, LogicOp, Span};

/// A name, or the bytes of a string.
pub(crate) type Text = Rc<[u8]>;

#[derive(Default)]
pub(crate) struct Tree {
    /// Each file is one too. The first is the main file.
    pub(crate) functions: Vec<Function>,
    pub(crate) variables: Vec<Variable>,
    pub(crate) expr_count: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct FunctionId(pub(crate) usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct VariableId(pub(crate) usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ExprId(pub(crate) usize);

/// A block or a loop that can be left. It is unique in the program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Exit(pub(crate) usize);

pub(crate) struct Variable {
    pub(crate) name: Text,
    /// How many loops of its function lie around its scope.
    pub(crate) loops: usize,
    pub(crate) mentions: usize,
}

#[derive(Default)]
pub(crate) struct Function {
    pub(crate) name: Option<Text>,
    pub(crate) doc: Option<String>,
    pub(crate) span: Span,
    /// Without repeats.
    pub(crate) captures: Vec<Text>,
    /// These two are absent if the body has no need of them.
    pub(crate) this: Option<VariableId>,
    pub(crate) arguments: Option<VariableId>,
    pub(crate) parameters: Vec<VariableId>,
    /// Absent while it is being read.
    pub(crate) body: Option<Expr>,
}

pub(crate) struct Expr {
    pub(crate) kind: ExprKind,
    /// For an operation, that of its operator.
    pub(crate) span: Span,
    pub(crate) id: ExprId,
}

pub(crate) enum ExprKind {
    Const(Const),
    String(Text),
    Variable(VariableId),
    /// A name that is no variable, with the `this` in which to look for it.
    Bare(VariableId, Text),
    /// Such a name outside any function, with one that may have been meant.
    Undeclared(Text, Option<String>),
    Array(Vec<Expr>),
    Dict(Vec<(Expr, Expr)>),
    /// With a name or a string literal.
    Member(Box<Expr>, Text),
    Index(Box<Expr>, Box<Expr>),
    Call(Box<Expr>, Vec<Expr>),
    /// The operator goes by the name of its rule.
    Unary(&'static str, Box<Expr>),
    Binary(Box<Expr>, Vec<(&'static str, Span, Expr)>),
    Logic(LogicOp, Vec<Expr>),
    Copy(Box<Expr>),
    DeepCopy(Box<Expr>),
    Step(i64, Box<Expr>),
    /// With `is_first`, the target is a variable that nothing has seen yet.
    Assign {
        target: Box<Expr>,
        value: Box<Expr>,
        is_first: bool,
    },
    Block(Block),
    Eval(Exit, Box<Expr>),
    Return(Box<Expr>),
    Break(Exit),
    Continue(Exit),
    If(Vec<(Expr, Expr)>, Box<Expr>),
    Loop(Box<Loop>),
    Function(FunctionId, Vec<(Text, Expr)>),
    Module(Module),
    /// Runs a file.
    File(FunctionId),
}

pub(crate) struct Block {
    pub(crate) exit: Exit,
    /// Each starts as a new null cell when the block is entered.
    pub(crate) variables: Vec<VariableId>,
    pub(crate) lines: Vec<Expr>,
    /// What it gives if no `eval` leaves it.
    pub(crate) last: Box<Expr>,
}

pub(crate) struct Loop {
    pub(crate) exit: Exit,
    pub(crate) test: Option<Expr>,
    pub(crate) update: Option<Expr>,
    pub(crate) body: Expr,
    pub(crate) otherwise: Option<Expr>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Module {
    Io,
    Fs,
    String,
}

impl Tree {
    pub(crate) fn function(&self, id: FunctionId) -> &Function {
        &self.functions[id.0]
    }

    pub(crate) fn bodies(&self) -> impl Iterator<Item = (FunctionId, &Function, &Expr)> {
        self.functions.iter().enumerate().filter_map(|(id, it)| Some((FunctionId(id), it, it.body.as_ref()?)))
    }
}

impl Expr {
    /// Calls `visit` on each direct operand, in the order in which they run. A function's body is not one.
    pub(crate) fn each_operand<'a>(&'a self, visit: &mut dyn FnMut(&'a Self)) {
        use ExprKind::*;
        match &self.kind {
            Const(_) | String(_) | Variable(_) | Bare(..) | Undeclared(..) => {}
            Break(_) | Continue(_) | Module(_) | File(_) => {}
            Member(only, _) | Unary(_, only) | Copy(only) | DeepCopy(only) | Step(_, only) => visit(only),
            Eval(_, only) | Return(only) => visit(only),
            Array(items) | Logic(_, items) => items.iter().for_each(visit),
            Dict(entries) => entries.iter().flat_map(|(key, value)| [key, value]).for_each(visit),
            Index(second, first) | Assign { target: first, value: second, .. } => {
                visit(first);
                visit(second);
            }
            Call(last, first) => first.iter().chain([&**last]).for_each(visit),
            Binary(first, rest) => [&**first].into_iter().chain(rest.iter().map(|it| &it.2)).for_each(visit),
            Block(block) => block.lines.iter().chain([&*block.last]).for_each(visit),
            If(arms, last) => arms.iter().flat_map(|(test, body)| [test, body]).chain([&**last]).for_each(visit),
            Loop(it) => it.test.iter().chain([&it.body]).chain(&it.update).chain(&it.otherwise).for_each(visit),
            Function(_, captures) => captures.iter().for_each(|(_, value)| visit(value)),
        }
    }

    /// Whether running it changes nothing and jumps nowhere.
    pub(crate) fn is_quiet(&self) -> bool {
        use ExprKind::*;
        let mut is_quiet = !matches!(
            self.kind,
            Call(..) | Step(..) | Assign { .. } | File(_) | Eval(..) | Return(_) | Break(_) | Continue(_) | Loop(_)
        );
        self.each_operand(&mut |operand| is_quiet = is_quiet && operand.is_quiet());
        is_quiet
    }
}

/// The keys of a dict literal, if they are all different string literals and there are some.
pub(crate) fn literal_keys(entries: &[(Expr, Expr)]) -> Option<Vec<Text>> {
    /// With more, a table is the better layout.
    const MOST_FIELDS: usize = 32;
    let key = |(key, _): &(Expr, Expr)| if let ExprKind::String(text) = &key.kind { Some(text.clone()) } else { None };
    let keys: Vec<_> = entries.iter().map(key).collect::<Option<_>>().filter(|_| entries.len() <= MOST_FIELDS)?;
    (!keys.is_empty() && (1..keys.len()).all(|index| !keys[..index].contains(&keys[index]))).then_some(keys)
}
