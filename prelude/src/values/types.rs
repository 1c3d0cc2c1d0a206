//! Types as they exist at run time, for `any`.
//!
//! Invariant: values of equal types have the same layout, whether native code or the virtual machine made them.

use std::any::{Any, TypeId};
use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Type {
    None,
    Never,
    Bool,
    Byte,
    Int,
    Float,
    Char,
    /// Like the next, it turns into the wide number in an `any`.
    Int32,
    Float32,
    Str,
    Any,
    /// An object of words, which has an identity.
    Tuple(Fields),
    /// A Rust tuple. A program has this kind or the other, and the virtual machine never sees this one.
    InlineTuple(Fields),
    List(&'static Type),
    Set(&'static Type),
    Dict(&'static Type, &'static Type),
    Iter(&'static Type),
    Func(Fields, &'static Type),
    Named(&'static Named),
}

/// A struct or an enum. In an `any` it is an object whose parts are its fields, and whose identity has its variant.
#[derive(Debug)]
pub struct Named {
    pub name: &'static str,
    pub arguments: Fields,
    pub origin: Origin,
    pub is_cyclic: bool,
    pub may_hold_nan: bool,
    /// A struct has one, of its own name.
    pub variants: &'static [Variant],
}

/// Tells a named type from others of its name, and how its values are laid out.
#[derive(Clone, Copy, Debug)]
pub enum Origin {
    /// Any code can name it, so its objects have the layout of `record`.
    Library,
    /// The virtual machine's, with that layout too. It equals only this very description.
    Machine,
    /// A Rust type of the program's. If that is inline, an `any` holds it in a box.
    Native { rust_type: fn() -> TypeId, is_inline: bool },
    /// A Rust type of the host's: an object, or data with the layout of `record`. Only the host reads its declaration.
    Host { rust_type: fn() -> TypeId, declaration: fn() -> Box<dyn Any> },
}

#[derive(Debug)]
pub struct Variant {
    pub name: &'static str,
    /// Of a struct's fields. It is absent from an enum's variants.
    pub labels: Option<&'static [&'static str]>,
    /// For each field of a `record`: its type if that is a scalar, and otherwise `any`. So no type names itself.
    pub layout: &'static [&'static Type],
}

impl Named {
    pub const fn is_enum(&self) -> bool {
        !matches!(self.variants, [Variant { labels: Some(_), .. }, ..])
    }
}

impl PartialEq for Named {
    fn eq(&self, other: &Named) -> bool {
        std::ptr::eq(self, other)
            || match (self.origin, other.origin) {
                (Origin::Library, Origin::Library) => self.name == other.name && self.arguments == other.arguments,
                (Origin::Native { rust_type, .. }, Origin::Native { rust_type: other, .. })
                | (Origin::Host { rust_type, .. }, Origin::Host { rust_type: other, .. }) => rust_type() == other(),
                _ => false,
            }
    }
}

impl Eq for Named {}

/// A sequence of types. A constant cannot join two slices, so a long one is a tree.
#[derive(Clone, Copy, Debug)]
pub enum Fields {
    Flat(&'static [&'static Type]),
    Joined(&'static Fields, &'static Fields),
}

impl Type {
    pub const fn is_scalar(&self) -> bool {
        matches!(
            self,
            Type::None
                | Type::Never
                | Type::Bool
                | Type::Byte
                | Type::Int
                | Type::Float
                | Type::Char
                | Type::Int32
                | Type::Float32
        )
    }

    /// Whether a value is neither a scalar nor a handle, so that its word refers to a box with the value as its body.
    pub const fn is_inline(&self) -> bool {
        matches!(self, Type::InlineTuple(_) | Type::Named(Named { origin: Origin::Native { is_inline: true, .. }, .. }))
    }

    /// Whether a key of this type may differ from itself.
    pub const fn may_hold_nan(&self) -> bool {
        match self {
            Type::Tuple(fields) | Type::InlineTuple(fields) => {
                let mut index = 0;
                while index < fields.count() && !fields.get(index).may_hold_nan() {
                    index += 1;
                }
                index < fields.count()
            }
            Type::Named(named) => named.may_hold_nan,
            _ => matches!(self, Type::Float | Type::Any),
        }
    }

    /// Whether a value can be part of a cycle, or of a chain of any length. Those must pass through `any`,
    /// a function, an iterator, or a named type that holds itself.
    pub const fn is_cyclic(&self) -> bool {
        match self {
            Type::Any | Type::Iter(_) | Type::Func(..) => true,
            Type::Tuple(fields) | Type::InlineTuple(fields) => fields.any_cyclic(),
            Type::List(element) | Type::Set(element) => element.is_cyclic(),
            Type::Named(named) => named.is_cyclic,
            Type::Dict(key, value) => key.is_cyclic() || value.is_cyclic(),
            _ => false,
        }
    }

    /// Equal types have the same one. If it [is exact](is_exact), no other type has it.
    pub const fn code(&self) -> u64 {
        let Type::Named(named) = self else { return self.encode(1) };
        let (name, mut digest, mut index) = (named.name.as_bytes(), 0_u32, 0);
        while index < name.len() {
            digest = (digest ^ name[index] as u32).wrapping_mul(0x0100_0193);
            index += 1;
        }
        (digest >> 1) as u64 | NAMED
    }

    /// Appends the type in prefix form, five bits to a symbol.
    const fn encode(&self, code: u64) -> u64 {
        match self {
            _ if code == 0 => 0,
            Type::Named(_) => 0,
            Type::None => symbol(code, 1),
            Type::Never => symbol(code, 2),
            Type::Bool => symbol(code, 3),
            Type::Byte => symbol(code, 4),
            Type::Int => symbol(code, 5),
            Type::Float => symbol(code, 6),
            Type::Char => symbol(code, 7),
            Type::Int32 => symbol(code, 17),
            Type::Float32 => symbol(code, 18),
            Type::Str => symbol(code, 8),
            Type::Any => symbol(code, 9),
            Type::Tuple(fields) => symbol(fields.encode(symbol(code, 10)), 0),
            Type::InlineTuple(fields) => symbol(fields.encode(symbol(code, 11)), 0),
            Type::List(element) => element.encode(symbol(code, 12)),
            Type::Set(element) => element.encode(symbol(code, 13)),
            Type::Dict(key, value) => value.encode(key.encode(symbol(code, 14))),
            Type::Iter(element) => element.encode(symbol(code, 15)),
            Type::Func(parameters, result) => result.encode(symbol(parameters.encode(symbol(code, 16)), 0)),
        }
    }
}

/// The last symbol in the code of a named type, which has only a digest of the name before it.
const NAMED: u64 = 31;

/// The code of a type that holds a named one, or that is too large, is 0.
#[inline(always)]
pub(crate) const fn is_exact(code: u64) -> bool {
    code != 0 && code & NAMED != NAMED
}

const fn symbol(code: u64, symbol: u64) -> u64 {
    if code == 0 || code >> 59 != 0 { 0 } else { code << 5 | symbol }
}

impl Fields {
    #[inline]
    pub const fn count(&self) -> usize {
        match self {
            Fields::Flat(types) => types.len(),
            Fields::Joined(left, right) => Fields::count_both(left, right),
        }
    }

    #[inline(never)]
    const fn count_both(left: &Fields, right: &Fields) -> usize {
        left.count() + right.count()
    }

    #[inline]
    pub const fn get(&self, index: usize) -> &'static Type {
        match self {
            Fields::Flat(types) => types[index],
            Fields::Joined(left, _) if index < left.count() => left.get(index),
            Fields::Joined(left, right) => right.get(index - left.count()),
        }
    }

    #[inline]
    pub fn iter(self) -> impl Iterator<Item = &'static Type> {
        (0..self.count()).map(move |index| self.get(index))
    }

    const fn any_cyclic(&self) -> bool {
        match self {
            Fields::Flat(types) => {
                let mut index = 0;
                while index < types.len() && !types[index].is_cyclic() {
                    index += 1;
                }
                index < types.len()
            }
            Fields::Joined(left, right) => left.any_cyclic() || right.any_cyclic(),
        }
    }

    const fn encode(&self, mut code: u64) -> u64 {
        let mut index = 0;
        while code != 0 && index < self.count() {
            code = self.get(index).encode(code);
            index += 1;
        }
        code
    }
}

impl PartialEq for Fields {
    fn eq(&self, other: &Fields) -> bool {
        self.iter().eq(other.iter())
    }
}

impl Eq for Fields {}

/// As in source.
impl fmt::Display for Type {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Type::None => out.write_str("none"),
            Type::Never => out.write_str("never"),
            Type::Bool => out.write_str("bool"),
            Type::Byte => out.write_str("byte"),
            Type::Int => out.write_str("int"),
            Type::Float => out.write_str("float"),
            Type::Char => out.write_str("char"),
            Type::Int32 => out.write_str("int32"),
            Type::Float32 => out.write_str("float32"),
            Type::Str => out.write_str("string"),
            Type::Any => out.write_str("any"),
            Type::Tuple(fields) | Type::InlineTuple(fields) => write!(out, "{}", fields),
            Type::List(element) => write!(out, "[{}]", element),
            // Without the brackets this would read as a dict with tuple keys.
            Type::Set(element @ Type::Func(parameters, _)) if parameters.count() > 1 => write!(out, "@[({})]", element),
            Type::Set(element) => write!(out, "@[{}]", element),
            Type::Dict(key, value) => write!(out, "@[{}: {}]", key, value),
            Type::Iter(element) => write!(out, "*{}", element),
            Type::Func(parameters, result) => write!(out, "{}: {}", parameters, result),
            Type::Named(named) if named.arguments.count() == 0 => out.write_str(named.name),
            Type::Named(named) => write!(out, "{}<{:#}>", named.name, named.arguments),
        }
    }
}

/// The alternate form has no brackets.
impl fmt::Display for Fields {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (open, close) = if out.alternate() { ("", "") } else { ("(", ")") };
        out.write_str(open)?;
        for (index, ty) in self.iter().enumerate() {
            write!(out, "{}{}", if index == 0 { "" } else { ", " }, ty)?;
        }
        out.write_str(close)
    }
}
