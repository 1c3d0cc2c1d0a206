//! The type that a context expects. It gives `[]` and `@[]` their types, and decides nothing else.

use porkchop_ir::{Type, meter};

use crate::ast::{Expr, ExprKind};

#[derive(Clone, Debug)]
pub(super) enum Hint {
    None,
    /// There would be one, but for an error.
    Unknown,
    Type(Type),
    /// From a pattern, some of whose parts may have no type.
    Tuple(Vec<Hint>),
}

impl Hint {
    pub(super) fn of(ty: Option<&Type>) -> Self {
        ty.map_or(Self::Unknown, |ty| Self::Type(ty.clone()))
    }

    /// The hint for something inside a value of the expected type.
    pub(super) fn inner(&self, pick: impl FnOnce(&Type) -> Option<&Type>) -> Self {
        match self {
            Self::Type(ty) => pick(ty).map_or(Self::None, |inner| Self::Type(inner.clone())),
            Self::Unknown => Self::Unknown,
            Self::None | Self::Tuple(_) => Self::None,
        }
    }

    pub(super) fn part(&self, index: usize) -> Self {
        match self {
            Self::Tuple(parts) => parts.get(index).cloned().unwrap_or(Self::None),
            _ => self.inner(|ty| if let Type::Tuple(parts) = ty { parts.get(index) } else { None }),
        }
    }
}

/// Whether an expression holds an empty literal that has no other source for its type.
pub(super) fn needs_hint(expr: &Expr) -> bool {
    meter::charge(1);
    match &expr.kind {
        ExprKind::List(items) | ExprKind::Set(items) => items.first().is_none_or(needs_hint),
        ExprKind::Dict(entries) => entries.first().is_some_and(|(key, value)| needs_hint(key) || needs_hint(value)),
        ExprKind::Tuple(parts) => parts.iter().any(needs_hint),
        ExprKind::Group(inner) => needs_hint(inner),
        ExprKind::Block(lines) => lines.last().is_some_and(needs_hint),
        ExprKind::If { arms, otherwise } => {
            arms.iter().map(|arm| &arm.body).chain(otherwise.as_deref()).any(needs_hint)
        }
        _ => false,
    }
}
