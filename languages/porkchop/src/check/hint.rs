//! The type that a context expects. It completes what has no type of its own, such as `[]`, and converts nothing.

use porkchop_ir::Type;

#[derive(Clone, Debug)]
pub(super) enum Hint {
    None,
    /// There would be one, but for an error.
    Unknown,
    Type(Type),
    /// From a pattern, some of whose parts may have no type.
    Tuple(Vec<Hint>),
    /// A function with these parameters, and any result.
    Parameters(Vec<Type>),
}

impl Hint {
    /// For a value that is dropped. Anything will do there.
    pub(super) const UNUSED: Self = Self::Type(Type::None);

    pub(super) fn is_unused(&self) -> bool {
        matches!(self, Self::Type(Type::None))
    }

    /// The type, if all of it is known.
    pub(super) fn whole(&self) -> Option<Type> {
        match self {
            Self::Type(ty) => Some(ty.clone()),
            Self::Tuple(parts) => parts.iter().map(Self::whole).collect::<Option<Vec<_>>>().map(Type::tuple),
            _ => None,
        }
    }

    /// The parameters of the function that is expected, and its result if that is known.
    pub(super) fn function(&self) -> Option<(&[Type], Option<&Type>)> {
        match self {
            Self::Type(Type::Function(signature)) => Some((&signature.parameters, Some(&signature.result))),
            Self::Parameters(parameters) => Some((parameters, None)),
            _ => None,
        }
    }

    pub(super) fn of(ty: Option<&Type>) -> Self {
        ty.map_or(Self::Unknown, |ty| Self::Type(ty.clone()))
    }

    /// The hint for something inside a value of the expected type.
    pub(super) fn inner(&self, pick: impl FnOnce(&Type) -> Option<&Type>) -> Self {
        match self {
            Self::Type(ty) => pick(ty).map_or(Self::None, |inner| Self::Type(inner.clone())),
            Self::Unknown => Self::Unknown,
            Self::None | Self::Tuple(_) | Self::Parameters(_) => Self::None,
        }
    }

    pub(super) fn part(&self, index: usize) -> Self {
        match self {
            Self::Tuple(parts) => parts.get(index).cloned().unwrap_or(Self::None),
            _ => self.inner(|ty| if let Type::Tuple(parts) = ty { parts.get(index) } else { None }),
        }
    }
}
