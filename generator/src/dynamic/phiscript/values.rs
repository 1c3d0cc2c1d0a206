//! The model's values. Every one is in a cell, and every variable and member is a slot.

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;

use super::syntax::Code;
use crate::dynamic::{Fuel, Stop};

pub(super) type Cell = Rc<RefCell<Value>>;
pub(super) type Slot = Rc<RefCell<Cell>>;
pub(super) type Members = Rc<RefCell<HashMap<String, Slot>>>;

/// A clone is the same value, and [`Value::copy`] the language's copy.
#[derive(Clone)]
pub(super) enum Value {
    Null,
    Bool(bool),
    Int(i64),
    Real(f64),
    Str(String),
    Array(Vec<Cell>),
    Dict(Vec<(Value, Cell)>),
    Function(Rc<Code>, Members),
    Io,
    Print,
}

pub(super) fn shared<T>(value: T) -> Rc<RefCell<T>> {
    Rc::new(RefCell::new(value))
}

pub(super) fn content<T: Clone>(holder: &RefCell<T>) -> T {
    holder.borrow().clone()
}

impl Value {
    pub(super) fn copy(self) -> Self {
        let Self::Function(code, members) = self else { return self };
        let slots = content(&members).into_iter().map(|(name, slot)| (name, shared(content(&slot))));
        Self::Function(code, shared(slots.collect()))
    }

    /// A value that contains itself is too much.
    pub(super) fn deep_copy(self, depth: usize, fuel: &mut Fuel) -> Result<Self, Stop> {
        fuel.burn(if depth == Fuel::MOST_DEPTH { usize::MAX } else { 1 })?;
        let mut copy = |cell: &Cell| content(cell).deep_copy(depth + 1, fuel).map(shared);
        Ok(match self {
            Self::Array(cells) => Self::Array(cells.iter().map(copy).collect::<Result<_, _>>()?),
            Self::Dict(entries) => {
                Self::Dict(entries.into_iter().map(|(key, cell)| Ok((key, copy(&cell)?))).collect::<Result<_, _>>()?)
            }
            Self::Function(code, members) => {
                let member = |(name, slot): (String, Slot)| Ok((name, shared(copy(&content(&slot))?)));
                Self::Function(code, shared(content(&members).into_iter().map(member).collect::<Result<_, _>>()?))
            }
            value => value,
        })
    }

    pub(super) fn plain(&self, depth: usize, fuel: &mut Fuel) -> Result<String, Stop> {
        fuel.burn(if depth == Fuel::MOST_DEPTH { usize::MAX } else { 1 })?;
        let mut inner = |value: &Self| value.plain(depth + 1, fuel);
        Ok(match self {
            Self::Null => "null".into(),
            Self::Bool(value) => value.to_string(),
            Self::Int(value) => value.to_string(),
            Self::Real(value) => match format!("{value:.6}").trim_end_matches('0').trim_end_matches('.') {
                "-0" => "0".into(),
                text => text.to_lowercase(),
            },
            Self::Str(text) => text.clone(),
            Self::Array(cells) => {
                format!(
                    "[{}]",
                    cells.iter().map(|cell| inner(&content(cell))).collect::<Result<Vec<_>, _>>()?.join(", ")
                )
            }
            Self::Dict(entries) => {
                let entry = |(key, cell): &(Self, Cell)| Ok(format!("{}: {}", inner(key)?, inner(&content(cell))?));
                format!("{{{}}}", entries.iter().map(entry).collect::<Result<Vec<_>, _>>()?.join(", "))
            }
            Self::Function(..) | Self::Print => "function".into(),
            Self::Io => "module".into(),
        })
    }

    pub(super) fn is_true(&self) -> bool {
        match self {
            Self::Null => false,
            Self::Str(text) => !text.is_empty(),
            Self::Array(cells) => !cells.is_empty(),
            _ => self.real() != Some(0.0),
        }
    }

    fn int(&self) -> Option<i64> {
        match *self {
            Self::Bool(value) => Some(value.into()),
            Self::Int(value) => Some(value),
            _ => None,
        }
    }

    pub(super) fn real(&self) -> Option<f64> {
        if let Self::Real(value) = *self { Some(value) } else { self.int().map(|value| value as f64) }
    }

    /// What `++` starts from.
    pub(super) fn whole(&self) -> Option<i64> {
        if let Self::Null = self { Some(0) } else { self.int().or(self.real().map(|value| value as i64)) }
    }

    /// Nothing unless one of the two is a scalar or a string.
    pub(super) fn equals(&self, other: &Self) -> Option<bool> {
        let is_simple = |value: &Self| matches!(value, Self::Null | Self::Str(_)) || value.real().is_some();
        Some(match (self, other) {
            (Self::Null, Self::Null) => true,
            (Self::Int(left), Self::Int(right)) => left == right,
            (Self::Str(left), Self::Str(right)) => left == right,
            _ if is_simple(self) || is_simple(other) => self.real().is_some() && self.real() == other.real(),
            _ => return None,
        })
    }

    /// Nothing if it fails.
    pub(super) fn arithmetic(&self, symbol: &str, other: &Self) -> Option<Self> {
        Some(match (symbol, self.int().zip(other.int()), self.real().zip(other.real())) {
            ("<", Some((left, right)), _) => Self::Bool(left < right),
            ("<", _, Some((left, right))) => Self::Bool(left < right),
            ("<", ..) => Self::Bool(matches!((self, other), (Self::Str(left), Self::Str(right)) if left < right)),
            ("&", ..) => Self::Int(self.whole()? & other.whole()?),
            ("|", ..) => Self::Int(self.whole()? | other.whole()?),
            ("<<", ..) => Self::Int(self.whole()?.wrapping_shl(other.whole()? as u32)),
            ("/" | "%", Some((_, 0)), _) => return None,
            (_, Some((left, right)), _) => Self::Int(match symbol {
                "+" => left.wrapping_add(right),
                "-" => left.wrapping_sub(right),
                "*" => left.wrapping_mul(right),
                "/" => left.wrapping_div(right),
                _ => left.wrapping_rem(right),
            }),
            (.., Some((left, right))) => Self::Real(match symbol {
                "+" => left + right,
                "-" => left - right,
                "*" => left * right,
                "/" => left / right,
                _ => left % right,
            }),
            _ => return None,
        })
    }
}
