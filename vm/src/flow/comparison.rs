//! The six ways to compare two values.

use porkchop_ir::CompareOp;

/// In the order of their numbers in assembly.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Comparison {
    Equal,
    NotEqual,
    Less,
    Greater,
    LessOrEqual,
    GreaterOrEqual,
}

impl Comparison {
    pub(crate) const ALL: [Self; 6] =
        [Self::Equal, Self::NotEqual, Self::Less, Self::Greater, Self::LessOrEqual, Self::GreaterOrEqual];

    /// The second instruction of a comparison in the early dialect.
    pub(crate) const EARLY_NAMES: [&str; 6] = ["eq", "ne", "lt", "gt", "le", "ge"];

    /// Identity is equality in another domain.
    pub(crate) fn of(op: CompareOp) -> Self {
        match op {
            CompareOp::Equal | CompareOp::Identical => Self::Equal,
            CompareOp::NotEqual | CompareOp::NotIdentical => Self::NotEqual,
            CompareOp::Less => Self::Less,
            CompareOp::Greater => Self::Greater,
            CompareOp::LessOrEqual => Self::LessOrEqual,
            CompareOp::GreaterOrEqual => Self::GreaterOrEqual,
        }
    }

    pub(crate) fn holds<T: PartialOrd + ?Sized>(self, left: &T, right: &T) -> bool {
        match self {
            Self::Equal => left == right,
            Self::NotEqual => left != right,
            Self::Less => left < right,
            Self::Greater => left > right,
            Self::LessOrEqual => left <= right,
            Self::GreaterOrEqual => left >= right,
        }
    }

    /// The same test with its operands exchanged.
    pub(crate) fn mirrored(self) -> Self {
        match self {
            Self::Equal | Self::NotEqual => self,
            Self::Less => Self::Greater,
            Self::Greater => Self::Less,
            Self::LessOrEqual => Self::GreaterOrEqual,
            Self::GreaterOrEqual => Self::LessOrEqual,
        }
    }

    /// The opposite test, for operands that are totally ordered.
    pub(crate) fn negated(self) -> Self {
        match self {
            Self::Equal => Self::NotEqual,
            Self::NotEqual => Self::Equal,
            Self::Less => Self::GreaterOrEqual,
            Self::Greater => Self::LessOrEqual,
            Self::LessOrEqual => Self::Greater,
            Self::GreaterOrEqual => Self::Less,
        }
    }
}
