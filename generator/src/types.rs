//! The types that a program is built from.

use std::fmt;

use crate::Writer;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Type {
    None,
    Bool,
    Byte,
    Int,
    Float,
    Char,
    String,
    Any,
    Tuple(Vec<Type>),
    List(Box<Type>),
    Set(Box<Type>),
    Dict(Box<Type>, Box<Type>),
    Iterator(Box<Type>),
    Function(Vec<Type>, Box<Type>),
    /// A struct or an enum, as it is spelled, and whether only the program itself can name it.
    Named(String, bool),
}

impl Type {
    pub(crate) fn list(element: &Self) -> Self {
        Self::List(Box::new(element.clone()))
    }

    pub(crate) fn is_scalar(&self) -> bool {
        matches!(self, Self::None | Self::Bool | Self::Byte | Self::Int | Self::Float | Self::Char)
    }

    pub(crate) fn element(&self) -> Option<Self> {
        match self {
            Self::List(element) | Self::Set(element) | Self::Iterator(element) => Some(Self::clone(element)),
            Self::Dict(key, value) => Some(Self::Tuple(vec![Self::clone(key), Self::clone(value)])),
            _ => None,
        }
    }

    /// What `in` and `-=` take.
    pub(crate) fn key(&self) -> Option<&Self> {
        match self {
            Self::List(key) | Self::Set(key) | Self::Dict(key, _) => Some(key),
            _ => None,
        }
    }

    pub(crate) fn is_private(&self) -> bool {
        matches!(self, Self::Named(_, true)) || self.parts().into_iter().any(Self::is_private)
    }

    /// Whether `<` takes it, in a program with the extensions.
    pub(crate) fn is_ordered(&self) -> bool {
        match self {
            Self::Tuple(_) | Self::List(_) => self.parts().into_iter().all(Self::is_ordered),
            _ => matches!(self, Self::Bool | Self::Byte | Self::Int | Self::Float | Self::Char | Self::String),
        }
    }

    fn parts(&self) -> Vec<&Self> {
        match self {
            Self::Tuple(parts) => parts.iter().collect(),
            Self::List(element) | Self::Set(element) | Self::Iterator(element) => vec![element],
            Self::Dict(key, value) => vec![key, value],
            Self::Function(parameters, result) => parameters.iter().chain([&**result]).collect(),
            _ => Vec::new(),
        }
    }
}

pub(crate) fn listed<T: fmt::Display>(items: &[T]) -> String {
    items.iter().map(T::to_string).collect::<Vec<_>>().join(", ")
}

impl fmt::Display for Type {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Tuple(parts) => write!(out, "({})", listed(parts)),
            Self::List(element) => write!(out, "[{element}]"),
            Self::Set(element) => write!(out, "@[{element}]"),
            Self::Dict(key, value) => write!(out, "@[{key}: {value}]"),
            Self::Iterator(element) => write!(out, "*{element}"),
            Self::Function(parameters, result) => write!(out, "(({}): {result})", listed(parameters)),
            Self::Named(name, _) => out.write_str(name),
            scalar => out.write_str(&format!("{scalar:?}").to_lowercase()),
        }
    }
}

impl Writer {
    pub(crate) fn choose_palette(&mut self) {
        self.palette = vec![Type::Int, Type::Int, Type::String, Type::list(&Type::Int)];
        for _ in 0..self.rng.usize(2..5) {
            let ty = self.new_type(2);
            self.palette.extend(ty.parts().into_iter().take(2).cloned().chain([ty.clone()]));
        }
    }

    pub(crate) fn some_type(&mut self) -> Type {
        self.pick(&self.palette.clone())
    }

    /// A type of the palette that passes the test.
    pub(crate) fn type_where(&mut self, test: impl Fn(&Type) -> bool) -> Option<Type> {
        let fitting: Vec<Type> = self.palette.iter().filter(|ty| test(ty)).cloned().collect();
        self.try_pick(&fitting)
    }

    pub(crate) fn new_type(&mut self, depth: usize) -> Type {
        use Type::*;
        if depth == 0 || self.one_in(4) {
            return self.pick(&[None, Bool, Byte, Int, Int, Int, Float, Char, String, String, Any]);
        }
        let inner = |this: &mut Self| Box::new(this.new_type(depth - 1));
        match self.rng.usize(..12) {
            0..3 => List(inner(self)),
            3 => Set(inner(self)),
            4..6 => match *inner(self) {
                // As a key, such a type would be read as the start of a function type.
                key @ (Function(..) | Iterator(_)) => Dict(Box::new(Type::list(&key)), inner(self)),
                key => Dict(Box::new(key), inner(self)),
            },
            6..8 => Iterator(inner(self)),
            8..10 => Function((0..self.rng.usize(..3)).map(|_| *inner(self)).collect(), inner(self)),
            _ if self.one_in(15) => Tuple((0..13).map(|_| self.new_type(0)).collect()),
            _ => Tuple((0..self.rng.usize(2..4)).map(|_| *inner(self)).collect()),
        }
    }

    /// A type whose values are assignable to `target`, and often another one.
    pub(crate) fn assignable_to(&mut self, target: &Type) -> Type {
        match target {
            Type::None if self.one_in(2) => self.some_type(),
            Type::Tuple(parts) => Type::Tuple(parts.iter().map(|part| self.assignable_to(part)).collect()),
            Type::Iterator(item) => Type::Iterator(Box::new(self.assignable_to(item))),
            Type::Function(parameters, result) if **result == Type::None => {
                Type::Function(parameters.clone(), Box::new(self.assignable_to(result)))
            }
            _ => target.clone(),
        }
    }
}
