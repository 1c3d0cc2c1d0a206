//! The untyped tree.
//!
//! Invariants: operands run from left to right. An operation is only reached with operands of the kinds that it names,
//! which the front end ensures by testing them. A variable is read only where it has been set. Long chains are cut up,
//! so that later stages may recurse.

use std::sync::Arc;

use porkchop_ir::{ArithOp, Builtin, CompareOp, Const, Primitive, Span, UnaryOp};

use crate::{Host, HostOp};

#[derive(Clone, Debug)]
pub struct Program {
    pub functions: Vec<Function>,
    /// Their names differ.
    pub classes: Vec<Class>,
    /// Nothing calls it. It has no parameters, except in a shell.
    pub entry: FunctionId,
    /// The kinds, other than classes, that a variable may hold when nothing is known of it.
    pub kinds: Vec<Kind>,
    pub host: Host,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FunctionId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ClassId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct VariableId(pub u32);

/// Unique within a function.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Label(pub u32);

/// What a running program can find out about a value in one test.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Kind {
    Null,
    Bool,
    Int,
    Float,
    String,
    Byte,
    Char,
    List,
    /// Its keys are scalars or strings, and keep the order of their insertion.
    Dict,
    Class(ClassId),
}

#[derive(Clone, Debug)]
pub struct Class {
    pub name: String,
    pub doc: Option<String>,
    /// Those of all the variants, in order.
    pub fields: Vec<Field>,
    /// A record has none. With any, values never change and have no identity. There are at most 64.
    pub variants: Vec<Variant>,
    /// Whether values that never meet may have fields of different types.
    pub is_generic: bool,
}

#[derive(Clone, Debug)]
pub struct Field {
    pub name: String,
    /// A scalar kind or `String`, if it never holds any other.
    pub kind: Option<Kind>,
}

#[derive(Clone, Debug)]
pub struct Variant {
    pub name: String,
    pub fields: std::ops::Range<usize>,
}

#[derive(Clone, Debug)]
pub struct Function {
    pub name: Option<String>,
    pub doc: Option<String>,
    pub role: Role,
    pub span: Span,
    /// The parameters come first.
    pub variables: Vec<Variable>,
    pub parameter_count: usize,
    pub body: Expr,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// The user wrote it. It has a few instances at most.
    Own,
    /// A part of the language. It has an instance for each set of argument types, a small one is put in place of its
    /// call, and its errors are reported at the call. It ends, and a call whose result is known or unused is dropped if
    /// it changes nothing and cannot fail.
    Rule,
}

#[derive(Clone, Debug)]
pub struct Variable {
    pub name: Option<String>,
    /// Whether it holds the user's values, and so may hold anything without inference. Few variables of rules do.
    pub is_own: bool,
    /// Whether only one place sets it. The core finds that out.
    pub(crate) is_set_once: bool,
}

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
    /// Its number within the function, which the core gives it.
    pub(crate) id: u32,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    /// Of no narrow type.
    Const(Const),
    String(Arc<[u8]>),
    Read(VariableId),
    /// Gives null.
    Assign(VariableId, Box<Expr>),
    Op(Op, Vec<Expr>),
    /// With one argument for each parameter.
    Call(FunctionId, Vec<Expr>),
    /// Sets variables that only the later values and the body read, and that nothing else sets. They vanish where the order allows.
    With(Vec<(VariableId, Expr)>, Box<Expr>),
    /// Gives its last line's value, or null if it is empty.
    Block(Vec<Expr>),
    /// Conditions, which are bools, with their bodies; and what runs if none holds.
    If(Vec<(Expr, Expr)>, Box<Expr>),
    /// Goes by the kind of a variable's value. The kinds ascend.
    Switch {
        subject: Box<Expr>,
        cases: Vec<(Kind, Expr)>,
        otherwise: Box<Expr>,
    },
    /// Repeats its body until that leaves it.
    Loop(Label, Box<Expr>),
    /// Runs its body once, which may leave it.
    Labelled(Label, Box<Expr>),
    /// Ends a `Loop` or a `Labelled`, which then gives this value.
    Leave(Label, Box<Expr>),
    Continue(Label),
    Return(Box<Expr>),
    /// Runs the second if the first ends in a run-time error that can be caught. Primitives tell which that was.
    Try(Box<Expr>, Box<Expr>),
}

#[derive(Clone, Debug)]
pub enum Op {
    Is(Kind),
    /// Gives its operand, which is of one of these kinds. They ascend.
    Narrow(Arc<[Kind]>),
    SameKind,
    /// Whether two values, which are lists, dicts or records, are one.
    Identical,

    /// Of two ints or two floats.
    Arith(ArithOp),
    /// Of two scalars or strings of one kind.
    Compare(CompareOp),
    Unary(UnaryOp),
    /// From the first kind to the second. One is `Int`, and the other `Float`, `Char` or `Byte`.
    Cast(Kind, Kind),
    /// The text of strings, ints, bools and chars, joined.
    Join,
    /// A generic one takes a list, and moves or removes its items.
    Primitive(Primitive),
    /// One that takes scalars and strings.
    Builtin(Builtin),
    Host(Arc<HostOp>),

    /// Of a string, a list or a dict.
    Size,
    NewList,
    /// Takes a list and an int, and fails if that is out of bounds.
    Item,
    /// As `Item`, for an index that is known to be in bounds.
    PresentItem,
    /// Takes the new value, the list and the index, in that order.
    SetItem,
    Push,

    /// Empty.
    NewDict,
    /// Takes a dict and one of its keys.
    Entry,
    /// Takes the new value, the dict and the key, in that order.
    SetEntry,
    /// Takes a key and a dict.
    HasEntry,
    /// Takes a dict and a key.
    RemoveEntry,
    /// A new list.
    Keys,

    /// Takes the fields of the variant with this number, which is 0 for a record.
    New(ClassId, usize),
    IsVariant(ClassId, usize),
    Field(ClassId, usize),
    /// Takes the new value and the record, in that order.
    SetField(ClassId, usize),
    /// An operand of a record's `New`, for a field that is set before it is read. It adds nothing to the field's types.
    Blank,
    /// The record that `SetGlobal` was given. Its class is not generic.
    Global(ClassId),
    /// It is a line of the entry's own block, ahead of every use of that `Global`, and its operand changes nothing.
    SetGlobal(ClassId),
    /// An int that tells a list, a dict or a record from all others that are alive.
    Address,

    /// Gives its operand, and says that it may now be reached in two ways, as may all that it holds.
    Alias,
    /// Whether a list or a record that has been through `Alias` may still be reached in another way. The operand is a
    /// variable, a field or an item. If the answer is known it does not run, so it must fail nowhere but here and in
    /// what follows at once.
    IsShared,
    /// A new list or record with the same contents. Any other value gives itself.
    Copy,
}

impl Expr {
    pub fn new(kind: ExprKind, span: Span) -> Self {
        Self { kind, span, id: 0 }
    }
}

impl Variable {
    pub fn own(name: &str) -> Self {
        Self { name: Some(name.to_owned()), is_own: true, is_set_once: false }
    }

    /// With an empty name, the Rust names it after its use.
    pub fn temporary(name: &str) -> Self {
        Self { name: (!name.is_empty()).then(|| name.to_owned()), is_own: false, is_set_once: false }
    }
}

impl Class {
    /// The fields that a variant, or a record, is made from.
    pub(crate) fn fields_of(&self, variant: usize) -> std::ops::Range<usize> {
        self.variants.get(variant).map_or(0..self.fields.len(), |variant| variant.fields.clone())
    }
}

impl Program {
    pub(crate) fn function(&self, id: FunctionId) -> &Function {
        &self.functions[id.0 as usize]
    }

    pub(crate) fn class(&self, id: ClassId) -> &Class {
        &self.classes[id.0 as usize]
    }
}

impl VariableId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Writes the shared and the mutable visitor from one list of operands.
macro_rules! operand_visitor {
    ($name:ident $(, $mutability:tt)?) => {
        impl Expr {
            /// Calls `visit` on each direct operand, in the order of the text.
            pub fn $name<'a>(&'a $($mutability)? self, visit: &mut dyn FnMut(&'a $($mutability)? Expr)) {
                use ExprKind::*;
                match &$($mutability)? self.kind {
                    Const(_) | String(_) | Read(_) | Continue(_) => {}
                    Assign(_, only) | Loop(_, only) | Labelled(_, only) | Leave(_, only) | Return(only) => visit(only),
                    Op(_, items) | Call(_, items) | Block(items) => {
                        for item in items {
                            visit(item);
                        }
                    }
                    With(bindings, body) => {
                        for (_, value) in bindings {
                            visit(value);
                        }
                        visit(body);
                    }
                    Try(body, handler) => {
                        visit(body);
                        visit(handler);
                    }
                    If(arms, otherwise) => {
                        for (condition, body) in arms {
                            visit(condition);
                            visit(body);
                        }
                        visit(otherwise);
                    }
                    Switch { subject, cases, otherwise } => {
                        visit(subject);
                        for (_, body) in cases {
                            visit(body);
                        }
                        visit(otherwise);
                    }
                }
            }
        }
    };
}

operand_visitor!(each_operand);
operand_visitor!(each_operand_mut, mut);
