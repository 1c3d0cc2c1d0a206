//! The model's values, which own all their parts, with their types and their built-in methods.

use std::fmt::{self, Display};

#[derive(Clone)]
pub(super) enum Value {
    None,
    Bool(bool),
    Num(f64),
    Str(String),
    Array(Vec<Value>),
    /// With whether it is a `Pass`.
    Result(bool, Box<Value>),
    Object(String, Vec<(String, Value)>),
}

#[derive(Clone, PartialEq)]
pub(super) enum Type {
    Unknown,
    Named(String),
    Array(Box<Type>),
    Result(Box<Type>, Box<Type>),
    Dyn(String),
}

impl Type {
    /// `implementations` are for any `dyn` in `written`.
    pub(super) fn fits(&self, written: &Self, implementations: &[(String, Self)]) -> bool {
        let fits = |ty: &Self, written| ty.fits(written, implementations);
        match (self, written) {
            (Self::Unknown, _) | (_, Self::Unknown) => true,
            (_, Self::Dyn(name)) => {
                name == "Any" || implementations.iter().any(|it| it.0 == *name && fits(self, &it.1))
            }
            (Self::Array(ours), Self::Array(theirs)) => fits(ours, theirs),
            (Self::Result(pass, block), Self::Result(first, second)) => fits(pass, first) && fits(block, second),
            _ => self == written,
        }
    }
}

impl Value {
    pub(super) fn ty(&self) -> Type {
        let named = |name: &str| Type::Named(name.into());
        match self {
            Self::None => named("none"),
            Self::Bool(_) => named("bool"),
            Self::Num(_) => named("num"),
            Self::Str(_) => named("str"),
            Self::Array(items) => Type::Array(items.first().map_or(Type::Unknown, Self::ty).into()),
            Self::Result(true, content) => Type::Result(content.ty().into(), Type::Unknown.into()),
            Self::Result(false, content) => Type::Result(Type::Unknown.into(), content.ty().into()),
            Self::Object(name, _) => named(name),
        }
    }

    pub(super) fn matches(&self, other: &Self) -> bool {
        self.ty().fits(&other.ty(), &[])
    }

    pub(super) fn suits(&self, items: &[Self]) -> bool {
        items.first().is_none_or(|first| self.matches(first))
    }

    pub(super) fn weight(&self) -> usize {
        1 + match self {
            Self::Str(text) => text.len() / 8,
            Self::Array(items) => items.iter().map(Self::weight).sum(),
            Self::Result(_, content) => content.weight(),
            Self::Object(_, fields) => fields.iter().map(|(_, value)| value.weight()).sum(),
            _ => 0,
        }
    }

    pub(super) fn position(&self) -> Option<usize> {
        if let Self::Num(index) = self { Some(index.round() as usize) } else { None }
    }

    /// Nothing if it fails. Arrays and results are compared by the caller.
    pub(super) fn built_in(&mut self, method: &str, arguments: &[Self]) -> Option<Self> {
        use Value::{Array, Bool, Num, Str};
        Some(match (&mut *self, method, arguments) {
            (Num(left), _, [Num(right)]) if !method.contains('_') || method == "large_equal" => match method {
                "add" => Num(*left + right),
                "sub" => Num(*left - right),
                "mul" => Num(*left * right),
                "div" => Num(*left / right),
                "less" => Bool(*left < *right),
                "large" => Bool(*left > *right),
                "large_equal" => Bool(*left >= *right),
                _ => return None,
            },
            (Num(value), "neg", []) => Num(-*value),
            (Num(value), "floor", []) => Num(value.floor()),
            (Num(value), "abs", []) => Num(value.abs()),
            (Num(value), "is_int", []) => Bool(value.fract() == 0.0),
            (Bool(value), "not", []) => Bool(!*value),
            (Bool(left), "and", [Bool(right)]) => Bool(*left & right),
            (Bool(left), "or", [Bool(right)]) => Bool(*left | right),
            (Str(left), "add", [Str(right)]) => Str(left.clone() + right),
            (Str(text), "len", []) => Num(text.len() as f64),
            (Str(text), "get_slice", [first, last]) => {
                let (first, last) = (first.position()?, last.position()?);
                Str(text.get(first..last.checked_add(1)?).filter(|_| first <= last)?.into())
            }
            (Array(items), "len", []) => Num(items.len() as f64),
            (Array(items), "index", [index]) => items.get(index.position()?)?.clone(),
            (Array(items), "pop", []) => items.pop()?,
            (Array(items), "remove", [index]) => items.remove(index.position().filter(|&it| it < items.len())?),
            (Array(items), "push", [item]) | (Array(items), "insert", [_, item]) if item.suits(items) => {
                let index = if method == "push" { items.len() } else { arguments[0].position()? };
                items.insert(Some(index).filter(|&it| it <= items.len())?, item.clone());
                Self::None
            }
            (value, "type", []) => Str(value.ty().to_string()),
            (value, "is_same_type", [other]) => Bool(value.matches(other)),
            (value, "downcast_to_other", [model]) => value.converted(model).map_or_else(
                || {
                    Self::Result(
                        false,
                        Str(format!("cant convert a `{}` value into `{}`", value.ty(), model.ty())).into(),
                    )
                },
                |converted| Self::Result(true, converted.into()),
            ),
            _ => return None,
        })
    }

    fn converted(&self, model: &Self) -> Option<Self> {
        use Value::{Array, Bool, Num, Str};
        Some(match (self, model) {
            _ if self.matches(model) => self.clone(),
            (_, Self::None) => Self::None,
            (Self::None | Num(_) | Bool(_), Str(_)) => Str(self.to_string()),
            (Self::None | Bool(_), Num(_)) => Num(matches!(self, Bool(true)).into()),
            (Str(text), Num(_)) => Num(text.parse().unwrap_or(f64::NAN)),
            (Self::None, Bool(_)) => Bool(false),
            (Str(text), Bool(_)) => Bool(text.trim().parse().ok()?),
            (_, Array(_)) => Some(Array(vec![self.clone()])).filter(|it| it.matches(model))?,
            _ => Some(Self::Result(true, self.clone().into())).filter(|it| it.matches(model))?,
        })
    }
}

impl Display for Value {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::None => write!(out, "none"),
            Self::Bool(value) => write!(out, "{value}"),
            Self::Num(value) => write!(out, "{value}"),
            Self::Str(text) => write!(out, "{text}"),
            Self::Array(items) => write!(out, "[{}]", Vec::from_iter(items.iter().map(Self::to_string)).join(",")),
            Self::Result(is_pass, content) => write!(out, "{}({content})", if *is_pass { "Pass" } else { "Block" }),
            Self::Object(name, fields) => {
                writeln!(out, "{name} {{")?;
                fields.iter().try_for_each(|(field, value)| writeln!(out, "    {field}: {value}"))?;
                write!(out, "}}")
            }
        }
    }
}

impl Display for Type {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Unknown => write!(out, "dyn<Any>"),
            Self::Named(name) => write!(out, "{name}"),
            Self::Array(item) => write!(out, "Array<{item}>"),
            Self::Result(pass, block) => write!(out, "Result<{pass}, {block}>"),
            Self::Dyn(name) => write!(out, "dyn<{name}>"),
        }
    }
}
