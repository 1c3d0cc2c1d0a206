//! The syntax tree of a program, with its included files in place.
//!
//! Invariant: a target is a variable, a computed name, an attribute, an index, a slice, or a tuple or a `Within` of
//! targets. Long chains are cut into a `Piped`, so that later stages may recurse.

use std::cell::Cell;
use std::rc::Rc;

use porkchop_ir::{Span, meter};

pub(crate) type Name = Rc<str>;
pub(crate) type Block = Vec<Statement>;

/// They are numbered in the order of the text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct ScopeId(pub(crate) usize);

/// How many scopes further out a name starts. It stops at the file.
pub(crate) type Level = usize;

pub(crate) struct Program {
    /// The first is the main one.
    pub(crate) modules: Vec<Module>,
    pub(crate) scope_count: usize,
}

pub(crate) struct Module {
    pub(crate) name: Name,
    /// From that of the first file. It is empty, or ends in `/`.
    pub(crate) folder: String,
    pub(crate) scope: ScopeId,
    pub(crate) body: Block,
}

pub(crate) struct Expr {
    pub(crate) kind: ExprKind,
    pub(crate) span: Span,
}

pub(crate) enum ExprKind {
    Null,
    Ellipsis,
    Bool(bool),
    Int(i64),
    Float(f64),
    String(Name),
    Variable(Variable),
    /// `$P` and, if it is strict, `$:P`.
    Computed {
        name: Box<Expr>,
        is_strict: bool,
    },
    Tuple(Vec<Item>),
    List(Vec<Item>),
    /// Keys and values. An entry without a key is spread.
    Dict(Vec<(Option<Expr>, Expr)>),
    /// By the name of its rule.
    Unary(&'static str, Box<Expr>),
    Not(Box<Expr>),
    Binary(&'static str, Box<Expr>, Box<Expr>),
    And(Box<Expr>, Box<Expr>),
    Or(Box<Expr>, Box<Expr>),
    Call(Box<Expr>, Arguments),
    Attribute(Box<Expr>, Name),
    /// `o.P` for a `P` that is no plain name, and `o->P`.
    Within {
        object: Box<Expr>,
        inner: Box<Expr>,
        scope: ScopeId,
        is_arrow: bool,
    },
    Index(Box<Expr>, Vec<Expr>),
    /// One to three parts, as a method would get them.
    Slice(Box<Expr>, Vec<Expr>),
    Assign(Box<Expr>, Box<Expr>),
    Lambda(Box<Function>),
    Equation(Box<Definition>),
    Code(ScopeId, Block),
    /// Each part but the first starts with `Previous`, the value of the part before.
    Piped(Vec<Expr>),
    Previous,
}

pub(crate) struct Variable {
    pub(crate) name: Name,
    /// Analysis fills it in if it was not written.
    pub(crate) level: Cell<Option<Level>>,
    /// Whether it gives its name if it is not found, as `$"x"` does.
    pub(crate) is_lenient: bool,
    /// The nearest scope that certainly has it. Analysis finds that out.
    pub(crate) certain_in: Cell<Option<ScopeId>>,
}

pub(crate) struct Item {
    pub(crate) value: Expr,
    pub(crate) is_spread: bool,
}

#[derive(Default)]
pub(crate) struct Arguments {
    pub(crate) positional: Vec<Item>,
    /// One without a name is spread.
    pub(crate) named: Vec<(Option<Name>, Expr)>,
}

pub(crate) struct Function {
    pub(crate) scope: ScopeId,
    pub(crate) span: Span,
    /// In the order of their kinds.
    pub(crate) parameters: Vec<Parameter>,
    pub(crate) body: Block,
}

pub(crate) struct Parameter {
    pub(crate) target: Expr,
    pub(crate) kind: ParameterKind,
}

pub(crate) enum ParameterKind {
    Plain,
    Rest,
    Default(Expr),
    Named,
}

pub(crate) struct Definition {
    pub(crate) target: Expr,
    /// From the bottom up.
    pub(crate) decorators: Vec<Expr>,
    pub(crate) made: Made,
}

pub(crate) enum Made {
    /// With the `do` that fills its attributes.
    Function(Function, Option<(ScopeId, Block)>),
    Class(Class),
}

pub(crate) struct Class {
    pub(crate) scope: ScopeId,
    pub(crate) bases: Vec<Item>,
    pub(crate) body: Block,
}

pub(crate) struct Statement {
    pub(crate) kind: StatementKind,
    pub(crate) span: Span,
}

pub(crate) enum StatementKind {
    Expr(Expr),
    Definition(Box<Definition>),
    Delete(Expr),
    Assert(Expr),
    Throw(Expr),
    Return(Expr),
    Yield(Expr),
    Jump(Jump, Option<Expr>),
    Levels(Vec<(Name, Level)>),
    Compound(Box<Compound>),
    Import(usize, Imported),
    MissingFile(Name),
    /// A file of the command line that may be left early, or an entry. One that has run before is only compiled.
    Script {
        body: Block,
        has_run: bool,
    },
    /// From here on, files are opened from this folder.
    Folder(String),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Jump {
    Break,
    Continue,
    Fall,
}

pub(crate) enum Imported {
    Whole(Expr),
    /// Names, each with its target.
    Parts(Vec<(Name, Expr)>),
    All,
}

pub(crate) struct Compound {
    pub(crate) form: Form,
    pub(crate) otherwise: Option<Block>,
    pub(crate) end: Option<Block>,
}

pub(crate) enum Form {
    /// A clause without a condition is a `do`.
    If(Vec<Clause>),
    Loop {
        first: Option<Block>,
        head: LoopHead,
        body: Block,
        after: Option<Block>,
    },
    Try(Block, Vec<Clause>),
    With {
        manager: Expr,
        target: Expr,
        body: Block,
    },
    /// `with` without `as`.
    Inside {
        object: Expr,
        scope: ScopeId,
        body: Block,
    },
}

pub(crate) struct Clause {
    pub(crate) condition: Option<Expr>,
    pub(crate) target: Option<Expr>,
    pub(crate) body: Block,
}

pub(crate) enum LoopHead {
    While { condition: Expr, target: Option<Expr>, runs_once: bool },
    For { target: Expr, items: Expr },
}

impl Variable {
    pub(crate) fn new(name: Name, level: Option<Level>, is_lenient: bool) -> Self {
        Self { name, level: Cell::new(level), is_lenient, certain_in: Cell::new(None) }
    }
}

impl Expr {
    pub(crate) fn new(kind: ExprKind, span: Span) -> Self {
        Self { kind, span }
    }

    pub(crate) fn variable(&self) -> Option<&Variable> {
        if let ExprKind::Variable(variable) = &self.kind { Some(variable) } else { None }
    }

    pub(crate) fn name(&self) -> Option<&Name> {
        self.variable().map(|variable| &variable.name)
    }

    pub(crate) fn is_literal(&self) -> bool {
        use ExprKind::*;
        matches!(self.kind, Null | Ellipsis | Bool(_) | Int(_) | Float(_) | String(_))
    }
}

impl Statement {
    pub(crate) fn definition(&self) -> Option<&Definition> {
        match &self.kind {
            StatementKind::Definition(it) | StatementKind::Expr(Expr { kind: ExprKind::Equation(it), .. }) => Some(it),
            _ => None,
        }
    }
}

/// Any part of the tree.
#[derive(Clone, Copy)]
pub(crate) enum Node<'a> {
    Expr(&'a Expr),
    /// It is assigned to, or deleted.
    Target(&'a Expr),
    Statement(&'a Statement),
    Block(&'a [Statement]),
    Definition(&'a Definition),
    Function(&'a Function),
}

impl<'a> Node<'a> {
    /// Goes on into the parts of a node if `visit` gives true.
    pub(crate) fn walk(self, visit: &mut dyn FnMut(Self) -> bool) {
        meter::charge(1);
        if visit(self) {
            self.each_part(&mut |part| part.walk(visit));
        }
    }

    pub(crate) fn contains(self, test: &dyn Fn(Self) -> bool) -> bool {
        let mut is_found = false;
        self.walk(&mut |node| {
            is_found |= test(node);
            !is_found
        });
        is_found
    }

    /// Whether a `return` or a jump in it may get out of it.
    pub(crate) fn may_leave(self) -> bool {
        self.leaves(false, false)
    }

    fn leaves(self, in_loop: bool, in_if: bool) -> bool {
        let (in_loop, in_if) = match self {
            Self::Block(_) => (in_loop, in_if),
            Self::Statement(statement) => match &statement.kind {
                StatementKind::Return(_) | StatementKind::Jump(_, Some(_)) => return true,
                StatementKind::Jump(jump, None) => return !if *jump == Jump::Fall { in_if } else { in_loop },
                StatementKind::Compound(it) => {
                    (in_loop || matches!(it.form, Form::Loop { .. }), in_if || matches!(it.form, Form::If(_)))
                }
                _ => return false,
            },
            _ => return false,
        };
        let mut leaves = false;
        self.each_part(&mut |part| leaves = leaves || part.leaves(in_loop, in_if));
        leaves
    }

    /// The parts of an expression come in the order in which they run.
    pub(crate) fn each_part(self, visit: &mut dyn FnMut(Self)) {
        match self {
            Self::Target(Expr { kind: ExprKind::Tuple(items), .. }) => {
                items.iter().for_each(|item| visit(Self::Target(&item.value)));
            }
            Self::Target(Expr { kind: ExprKind::Within { object, inner, .. }, .. }) => {
                visit(Self::Expr(object));
                visit(Self::Target(inner));
            }
            Self::Expr(expr) | Self::Target(expr) => Self::each_operand(expr, visit),
            Self::Statement(statement) => Self::each_of_statement(statement, visit),
            Self::Block(block) => block.iter().map(Self::Statement).for_each(visit),
            Self::Function(function) => {
                for Parameter { target, kind } in &function.parameters {
                    if let ParameterKind::Default(value) = kind {
                        visit(Self::Expr(value));
                    }
                    visit(Self::Target(target));
                }
                visit(Self::Block(&function.body));
            }
            Self::Definition(Definition { target, decorators, made }) => {
                match made {
                    Made::Function(function, attributes) => {
                        visit(Self::Function(function));
                        attributes.iter().for_each(|(_, block)| visit(Self::Block(block)));
                    }
                    Made::Class(class) => {
                        class.bases.iter().for_each(|base| visit(Self::Expr(&base.value)));
                        visit(Self::Block(&class.body));
                    }
                }
                decorators.iter().map(Self::Expr).chain([Self::Target(target)]).for_each(visit);
            }
        }
    }

    fn each_operand(expr: &'a Expr, visit: &mut dyn FnMut(Self)) {
        use ExprKind::*;
        let mut all = |exprs: &mut dyn Iterator<Item = &'a Expr>| exprs.for_each(|expr| visit(Self::Expr(expr)));
        match &expr.kind {
            Null | Ellipsis | Bool(_) | Int(_) | Float(_) | String(_) | Variable(_) | Previous => {}
            Computed { name: only, .. } | Unary(_, only) | Not(only) | Attribute(only, _) => visit(Self::Expr(only)),
            Tuple(items) | List(items) => all(&mut items.iter().map(|item| &item.value)),
            Dict(entries) => all(&mut entries.iter().flat_map(|(key, value)| [value].into_iter().chain(key))),
            Binary(_, left, right) | And(left, right) | Or(left, right) | Within { object: left, inner: right, .. } => {
                all(&mut [&**left, right].into_iter());
            }
            Call(callee, Arguments { positional, named }) => {
                all(&mut [&**callee].into_iter().chain(positional.iter().map(|item| &item.value)));
                all(&mut named.iter().map(|(_, value)| value));
            }
            Index(object, parts) | Slice(object, parts) => all(&mut [&**object].into_iter().chain(parts)),
            Piped(parts) => all(&mut parts.iter()),
            Assign(target, value) => [Self::Expr(value), Self::Target(target)].into_iter().for_each(visit),
            Lambda(function) => visit(Self::Function(function)),
            Equation(definition) => visit(Self::Definition(definition)),
            Code(_, body) => visit(Self::Block(body)),
        }
    }

    fn each_of_statement(statement: &'a Statement, visit: &mut dyn FnMut(Self)) {
        use StatementKind::*;
        match &statement.kind {
            Expr(value) | Assert(value) | Throw(value) | Return(value) | Yield(value) | Jump(_, Some(value)) => {
                visit(Self::Expr(value));
            }
            Delete(target) | Import(_, Imported::Whole(target)) => visit(Self::Target(target)),
            Import(_, Imported::Parts(parts)) => parts.iter().for_each(|(_, target)| visit(Self::Target(target))),
            Definition(definition) => visit(Self::Definition(definition)),
            Script { body, .. } => visit(Self::Block(body)),
            Jump(_, None) | Levels(_) | Import(_, Imported::All) | MissingFile(_) | Folder(_) => {}
            Compound(compound) => {
                Self::each_of_form(&compound.form, visit);
                compound.otherwise.iter().chain(&compound.end).for_each(|block| visit(Self::Block(block)));
            }
        }
    }

    fn each_of_form(form: &'a Form, visit: &mut dyn FnMut(Self)) {
        let mut clause = |value: Option<&'a Expr>, target: Option<&'a Expr>, body: Option<&'a Block>| {
            let parts = [value.map(Self::Expr), target.map(Self::Target), body.map(|body| Self::Block(body))];
            parts.into_iter().flatten().for_each(&mut *visit);
        };
        match form {
            Form::If(clauses) | Form::Try(_, clauses) => {
                clause(None, None, if let Form::Try(body, _) = form { Some(body) } else { None });
                clauses.iter().for_each(|it| clause(it.condition.as_ref(), it.target.as_ref(), Some(&it.body)));
            }
            Form::Loop { first, head, body, after } => {
                clause(None, None, first.as_ref());
                match head {
                    LoopHead::While { condition, target, .. } => clause(Some(condition), target.as_ref(), Some(body)),
                    LoopHead::For { target, items } => clause(Some(items), Some(target), Some(body)),
                }
                clause(None, None, after.as_ref());
            }
            Form::With { manager, target, body } => clause(Some(manager), Some(target), Some(body)),
            Form::Inside { object, body, .. } => clause(Some(object), None, Some(body)),
        }
    }
}
