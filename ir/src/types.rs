//! The types of checked values.

use std::sync::Arc;

use crate::{Named, NamedKind};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    None,
    /// Of an expression that does not finish. Inside another type it is only ever a function's result.
    Never,
    Bool,
    Byte,
    Int,
    Float,
    Char,
    String,
    Any,
    /// Two or more parts.
    Tuple(Arc<[Type]>),
    List(Arc<Type>),
    Set(Arc<Type>),
    Dict(Arc<(Type, Type)>),
    Iterator(Arc<Type>),
    Function(Arc<Signature>),
    /// Wraps at 32 bits. Like the next two, it is never put in an `any`, a table, a join or a function value.
    Int32,
    /// Rounds to single precision after every operation.
    Float32,
    /// Stands for a variable or a list's element.
    Reference(Arc<Type>),
    Named(Named),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Signature {
    pub parameters: Vec<Type>,
    pub result: Type,
}

impl Type {
    pub fn tuple(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::Tuple(parts.into_iter().collect())
    }

    pub fn list(element: Self) -> Self {
        Self::List(Arc::new(element))
    }

    pub fn set(element: Self) -> Self {
        Self::Set(Arc::new(element))
    }

    pub fn dict(key: Self, value: Self) -> Self {
        Self::Dict(Arc::new((key, value)))
    }

    pub fn iterator(element: Self) -> Self {
        Self::Iterator(Arc::new(element))
    }

    pub fn function(parameters: Vec<Self>, result: Self) -> Self {
        Self::Function(Arc::new(Signature { parameters, result }))
    }

    pub fn reference(target: Self) -> Self {
        Self::Reference(Arc::new(target))
    }

    /// Whether values are plain bits, with no identity.
    pub fn is_scalar(&self) -> bool {
        matches!(self, Self::None | Self::Bool | Self::Byte | Self::Int | Self::Int32 | Self::Char) || self.is_float()
    }

    pub fn is_float(&self) -> bool {
        matches!(self, Self::Float | Self::Float32)
    }

    /// What iterating a value of this type gives.
    pub fn element(&self) -> Option<Self> {
        match self {
            Self::List(element) | Self::Set(element) | Self::Iterator(element) => Some(Self::clone(element)),
            Self::Dict(entry) => Some(Self::tuple([entry.0.clone(), entry.1.clone()])),
            _ => None,
        }
    }

    /// Whether [`ExprKind::Convert`](crate::ExprKind::Convert) can take a value from this type to `target`.
    pub fn is_assignable_to(&self, target: &Self) -> bool {
        match (self, target) {
            (Self::Never, _) => *target == Self::Never,
            (_, Self::None) => true,
            (Self::Tuple(from), Self::Tuple(to)) => {
                from.len() == to.len() && from.iter().zip(to.iter()).all(|(from, to)| from.is_assignable_to(to))
            }
            (Self::Iterator(from), Self::Iterator(to)) => from.is_assignable_to(to),
            (Self::Function(from), Self::Function(to)) => {
                from.parameters == to.parameters && (to.result == Self::None || from.result == to.result)
            }
            _ => self == target,
        }
    }

    /// Whether this type, or one written inside it, passes the test. See [`Type::reach`] for a named type's fields.
    pub fn contains(&self, test: &impl Fn(&Self) -> bool) -> bool {
        let mut found = test(self);
        self.each_part(&mut |part| found = found || part.contains(test));
        found
    }

    /// Calls `visit` on each type that is written directly inside this one.
    pub fn each_part(&self, visit: &mut impl FnMut(&Self)) {
        match self {
            Self::Tuple(parts) => parts.iter().for_each(visit),
            Self::List(inner) | Self::Set(inner) | Self::Iterator(inner) | Self::Reference(inner) => visit(inner),
            Self::Dict(entry) => [&entry.0, &entry.1].into_iter().for_each(visit),
            Self::Function(signature) => signature.parameters.iter().chain([&signature.result]).for_each(visit),
            Self::Named(named) => named.arguments().iter().for_each(visit),
            _ => {}
        }
    }

    /// The type of a tuple's part, or of a record's field.
    pub fn field(&self, index: usize) -> Option<Self> {
        match self {
            Self::Tuple(parts) => parts.get(index).cloned(),
            Self::Named(named) if named.kind() == NamedKind::Record => named.field_type(0, index),
            _ => None,
        }
    }
}
