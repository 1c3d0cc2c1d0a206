//! What the verifier knows about the values on the stack.
//!
//! Invariant: a value's operand is a constant or a temporary that is written once, so it may be read at any later time.

use porkchop_ir::{ArithOp, Type};

use super::{Checked, Verifier, invalid};
use crate::assembly::type_code;
use crate::flow::{Kind, Op, Operand};

#[derive(Clone, Debug)]
pub(super) struct Value {
    pub(super) shape: Shape,
    pub(super) operand: Operand,
}

/// Assembly does not say which scalar a constant is, nor mark the conversions that change no bits.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Shape {
    Scalar(Scalars),
    Object(Type),
    /// Has different types on different paths. It can still be dropped, or used as `none`.
    Mixed,
}

/// The scalar types that some bits are a valid value of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Scalars(u8);

impl Scalars {
    pub(super) const BOOL: Self = Self(1);
    pub(super) const BYTE: Self = Self(2);
    pub(super) const CHAR: Self = Self(4);
    pub(super) const INT: Self = Self(8);
    pub(super) const FLOAT: Self = Self(16);
    /// A byte that was shifted left. The original forgets to cut it after `<<=`.
    pub(super) const UNCUT_BYTE: Self = Self(32);

    pub(super) fn with(self, other: Self, condition: bool) -> Self {
        if condition { Self(self.0 | other.0) } else { self }
    }

    fn of(ty: &Type) -> Self {
        match ty {
            Type::Bool => Self::BOOL,
            Type::Byte => Self::BYTE,
            Type::Char => Self::CHAR,
            Type::Float => Self::FLOAT,
            _ => Self::INT,
        }
    }
}

impl Shape {
    pub(super) fn of(ty: &Type) -> Self {
        if ty.is_scalar() {
            // A cast to `int`, and a hash, take no instruction.
            Self::Scalar(Scalars::of(ty).with(Scalars::INT, *ty != Type::Float))
        } else {
            Self::Object(ty.clone())
        }
    }

    pub(super) fn is(&self, scalar: Scalars) -> bool {
        matches!(self, Self::Scalar(scalars) if scalars.0 & scalar.0 != 0)
    }

    pub(super) fn kind(&self) -> Kind {
        match self {
            Self::Object(ty) => Kind::of(ty),
            Self::Scalar(_) | Self::Mixed => Kind::Scalar,
        }
    }

    /// What is known of a value that is one or the other.
    pub(super) fn merged(&self, other: &Self) -> Self {
        match (self, other) {
            (Self::Scalar(a), Self::Scalar(b)) if a.0 & b.0 != 0 => Self::Scalar(Scalars(a.0 & b.0)),
            (Self::Object(a), Self::Object(b)) => Self::Object(if a == b { a.clone() } else { Type::Any }),
            _ => Self::Mixed,
        }
    }
}

impl Value {
    pub(super) const MIXED: Self = Self { shape: Shape::Mixed, operand: Operand::Const(0) };

    pub(super) fn constant(bits: u64) -> Self {
        let scalars = (Scalars::INT.with(Scalars::FLOAT, true))
            .with(Scalars::BOOL, bits <= 1)
            .with(Scalars::BYTE, bits <= 0xFF)
            .with(Scalars::CHAR, u32::try_from(bits).ok().and_then(char::from_u32).is_some());
        Self { shape: Shape::Scalar(scalars), operand: Operand::Const(bits) }
    }

    /// Every `none` is these bits, whatever it was converted from.
    pub(super) fn none() -> Self {
        Self { shape: Shape::of(&Type::None), operand: Operand::Const(0) }
    }

    fn describe(&self) -> String {
        const SHOWN: usize = 80;
        let names = [(Scalars::BOOL, "z"), (Scalars::BYTE, "b"), (Scalars::CHAR, "c"), (Scalars::INT, "i")];
        match (&self.shape, self.operand) {
            (Shape::Mixed, _) => "a value whose type depends on the path to here".to_owned(),
            (Shape::Object(ty), _) => format!("`{:.SHOWN$}`", type_code(ty)),
            (Shape::Scalar(_), Operand::Const(bits)) => format!("the constant {bits:X}"),
            (shape, _) => {
                format!("`{}`", names.iter().find(|(scalar, _)| shape.is(*scalar)).map_or("f", |name| name.1))
            }
        }
    }
}

/// A whole stack. Stacks share their lower nodes, so keeping one for each jump costs nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Stack {
    top: usize,
    pub(super) depth: usize,
}

impl Stack {
    pub(super) const EMPTY: Self = Self { top: usize::MAX, depth: 0 };
}

pub(super) struct Node {
    value: Value,
    below: Stack,
}

impl Verifier<'_> {
    pub(super) fn push(&mut self, value: Value) {
        self.nodes.push(Node { value, below: self.stack });
        self.stack = Stack { top: self.nodes.len() - 1, depth: self.stack.depth + 1 };
    }

    /// Takes the top off a stack that is not empty.
    pub(super) fn take_top(&self, stack: &mut Stack) -> Value {
        let node = &self.nodes[stack.top];
        *stack = node.below;
        node.value.clone()
    }

    pub(super) fn pop(&mut self) -> Checked<Value> {
        self.require(1)?;
        let mut stack = self.stack;
        let value = self.take_top(&mut stack);
        self.stack = stack;
        Ok(value)
    }

    /// Gives the deepest first.
    pub(super) fn pop_many(&mut self, count: u64) -> Checked<Vec<Value>> {
        self.require(count)?;
        let mut values = (0..count).map(|_| self.pop()).collect::<Checked<Vec<_>>>()?;
        values.reverse();
        Ok(values)
    }

    fn require(&self, count: u64) -> Checked {
        if count > self.stack.depth as u64 {
            return invalid(format!("`{}` takes more values than the stack has", self.code[self.index].opcode.name()));
        }
        Ok(())
    }

    pub(super) fn pop_as(&mut self, ty: &Type) -> Checked<Operand> {
        let value = self.pop()?;
        Ok(self.coerce(value, ty)?.operand)
    }

    pub(super) fn coerce_all<'t>(
        &mut self,
        values: Vec<Value>,
        types: impl Iterator<Item = &'t Type>,
    ) -> Checked<Vec<Operand>> {
        values.into_iter().zip(types).map(|(value, ty)| Ok(self.coerce(value, ty)?.operand)).collect()
    }

    /// Makes a value fit where `ty` is expected, adding the conversions that the original leaves out.
    pub(super) fn coerce(&mut self, value: Value, ty: &Type) -> Checked<Value> {
        match &value.shape {
            _ if *ty == Type::None => Ok(Value::none()),
            shape if ty.is_scalar() && shape.is(Scalars::of(ty)) => Ok(value),
            shape if *ty == Type::Byte && shape.is(Scalars::UNCUT_BYTE) => Ok(self.cut_to_byte(value.operand)),
            Shape::Object(actual) if *ty == Type::Any || actual == ty => Ok(value),
            Shape::Object(actual) if actual.is_assignable_to(ty) => {
                Ok(self.define(Op::Cast(ty.clone()), vec![value.operand], Shape::of(ty)))
            }
            _ => self.mismatch(&format!("`{:.80}`", type_code(ty)), &value),
        }
    }

    pub(super) fn cut_to_byte(&mut self, int: Operand) -> Value {
        self.int_op(ArithOp::BitAnd, int, Operand::Const(0xFF), Shape::of(&Type::Byte))
    }

    pub(super) fn mismatch<T>(&self, expected: &str, found: &Value) -> Checked<T> {
        let name = self.code[self.index].opcode.name();
        invalid(format!("`{name}` needs {expected} here, but finds {}", found.describe()))
    }

    /// Adds a step and pushes its result. After one that cannot finish, the block ends.
    pub(super) fn produce(&mut self, op: Op, operands: Vec<Operand>, ty: &Type) {
        let shape = if *ty == Type::Never { Shape::Mixed } else { Shape::of(ty) };
        let value = self.define(op, operands, shape);
        match ty {
            Type::Never => _ = self.close(Op::Unreachable, vec![], 0),
            Type::None => self.push(Value::none()),
            _ => self.push(value),
        }
    }
}
