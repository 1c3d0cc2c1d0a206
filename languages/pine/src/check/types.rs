//! The types of Pine Script's values.

use std::fmt;

use porkchop_ir as ir;

use crate::ast::{Scalar, Written};

/// A scalar, or an array of them with so many dimensions. An array's length is not part of its type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Type {
    Value { scalar: Scalar, depth: usize },
    Void,
}

impl Type {
    pub(crate) fn scalar(scalar: Scalar) -> Self {
        Self::Value { scalar, depth: 0 }
    }

    /// Nothing for `array`, which is many types.
    pub(crate) fn of(written: Written) -> Option<Self> {
        match written {
            Written::Scalar(scalar) => Some(Self::scalar(scalar)),
            Written::Void => Some(Self::Void),
            Written::Array => None,
        }
    }

    pub(crate) fn is(self, scalar: Scalar) -> bool {
        self == Self::scalar(scalar)
    }

    pub(crate) fn as_scalar(self) -> Option<Scalar> {
        if let Self::Value { scalar, depth: 0 } = self { Some(scalar) } else { None }
    }

    pub(crate) fn depth(self) -> usize {
        if let Self::Value { depth, .. } = self { depth } else { 0 }
    }

    pub(crate) fn is_array(self) -> bool {
        self.depth() > 0
    }

    pub(crate) fn element(self) -> Option<Self> {
        let Self::Value { scalar, depth } = self else { return None };
        Some(Self::Value { scalar, depth: depth.checked_sub(1)? })
    }

    pub(crate) fn array(self) -> Self {
        if let Self::Value { scalar, depth } = self { Self::Value { scalar, depth: depth + 1 } } else { self }
    }

    pub(crate) fn fits(self, written: Written) -> bool {
        Self::of(written).map_or(self.is_array(), |ty| ty == self)
    }

    pub(crate) fn can_cast_to(self, target: Written) -> bool {
        use Scalar::*;
        let (Some(from), Written::Scalar(to)) = (self.as_scalar(), target) else { return false };
        from == to || from == Int || to == String || (to == Int && from != String)
    }

    /// An array is a list, which the checker copies wherever a new value is meant.
    pub(crate) fn lowered(self) -> ir::Type {
        let Self::Value { scalar, depth } = self else { return ir::Type::None };
        let innermost = match scalar {
            Scalar::Int => ir::Type::Int32,
            Scalar::Float => ir::Type::Float32,
            Scalar::Char => ir::Type::Byte,
            Scalar::String => ir::Type::String,
            Scalar::Bool => ir::Type::Bool,
        };
        (0..depth).fold(innermost, |element, _| ir::Type::list(element))
    }

    /// The type of a `&` parameter or global. A list is already shared.
    pub(crate) fn lowered_reference(self) -> ir::Type {
        if self.is_array() { self.lowered() } else { ir::Type::reference(self.lowered()) }
    }
}

/// An array of arrays of `int` is `[[int]]`.
impl fmt::Display for Type {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Value { scalar, depth } => {
                write!(out, "{}{}{}", "[".repeat(depth), Written::Scalar(scalar), "]".repeat(depth))
            }
            Self::Void => out.write_str("void"),
        }
    }
}
