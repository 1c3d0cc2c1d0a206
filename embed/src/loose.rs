//! Converts between Rust's types and those of a language whose signatures are loose.
//!
//! Such a language has one kind of number, `none` for a value that is absent, and lists for all sequences. In its `any`
//! a list is a `[any]`, and whatever has named fields is a `@[string: any]`.

use porkchop_ir::{self as ir, NamedTypes};
use porkchop_prelude::format::text_up_to;
use porkchop_prelude::stack::check_stack;
use porkchop_prelude::types::Type;
use porkchop_prelude::{Any, At, Str};
use porkchop_vm::{Growing, compose};

use crate::parts::{exact_float, exact_integer, labels_of, optional, parts_of};
use crate::{Error, Result};

/// Whether some value of the one type converts to the other.
pub(crate) fn may_convert(from: &Type, to: &Type) -> bool {
    use Type::*;
    match (from, to, optional(from), optional(to)) {
        (Any | Never, ..) | (_, Any, ..) | (None, _, _, Some(_)) | (_, None, Some(_), _) => true,
        (.., Some(content), _) => may_convert(content, to),
        (.., Some(content)) => may_convert(from, content),
        (Byte | Int | Float, Byte | Int | Float, ..) | (Char | Str, Char | Str, ..) => true,
        (List(from) | Set(from), List(to) | Set(to), ..) => may_convert(from, to),
        (List(from), Tuple(parts), ..) => parts.iter().all(|to| may_convert(from, to)),
        (Tuple(parts), List(to), ..) => parts.iter().all(|from| may_convert(from, to)),
        _ => from == to,
    }
}

/// `number` counts from 1. It may raise an error.
pub(crate) fn argument(value: &Any, parameter: &Type, number: usize) -> Result<Any> {
    Converter { is_inward: true, types: NamedTypes::default() }.whole(value, parameter).map_err(|detail| {
        Error::mismatch(format!("argument {number} is taken as `{parameter}`, but is `{}`{detail}", value.ty()))
    })
}

/// It may raise an error.
pub(crate) fn result(value: &Any, wanted: &Type) -> Result<Any> {
    if *wanted == Type::None {
        return Ok(Any::new(()));
    }
    Converter { is_inward: false, types: NamedTypes::default() }.whole(value, wanted).map_err(|detail| {
        Error::mismatch(format!("the result is `{}`, but `{wanted}` was asked for{detail}", value.ty()))
    })
}

struct Converter {
    /// On the way out, an `any` takes a value as it is.
    is_inward: bool,
    types: NamedTypes,
}

impl Converter {
    /// The error ends a sentence that has named both types.
    fn whole(mut self, value: &Any, to: &Type) -> Result<Any, String> {
        if !may_convert(value.ty(), to) {
            return Err(String::new());
        }
        self.convert(value, to).map_err(|detail| format!(": {detail}"))
    }

    /// The error tells of the part that does not fit.
    fn convert(&mut self, value: &Any, to: &Type) -> Result<Any, String> {
        check_stack(At::UNKNOWN);
        let (from, misfit) = (value.ty(), || format!("`{}` is not `{to}`", value.ty()));
        if optional(from).is_some() {
            return self.convert(&parts_of(value).pop().unwrap_or_else(|| Any::new(())), to);
        }
        if let Some(content) = optional(to) {
            let parts = if *from == Type::None { Vec::new() } else { vec![self.convert(value, content)?] };
            return Ok(compose(&self.checked(to).ok_or_else(misfit)?, parts.len(), parts));
        }
        Ok(match (from, to) {
            (_, Type::Any) if self.is_inward => return self.for_any(value),
            (_, Type::Any) => value.clone(),
            _ if from == to && !to.is_cyclic() => value.clone(),
            (Type::Byte | Type::Int | Type::Float, Type::Byte | Type::Int | Type::Float) => number(value, to)
                .ok_or_else(|| {
                    format!("{} does not fit exactly", String::from_utf8_lossy(text_up_to(value, 40).as_bytes()))
                })?,
            (Type::Char, Type::Str) => Any::new(Str::from(&*value.cast::<char>().encode_utf8(&mut [0; 4]))),
            (Type::Str, Type::Char) => {
                let letter = str::from_utf8(value.cast_ref::<Str>().as_bytes()).ok().and_then(|it| it.parse().ok());
                Any::new::<char>(letter.ok_or("the string is not one character")?)
            }
            (Type::List(_) | Type::Set(_) | Type::Tuple(_), Type::List(item) | Type::Set(item)) => {
                let mut items = Growing::new(&self.checked(to).ok_or_else(misfit)?);
                for part in parts_of(value) {
                    items.push(self.convert(&part, item)?);
                }
                items.finish()
            }
            (Type::List(_), Type::Tuple(fields)) => {
                let parts = parts_of(value);
                if parts.len() != fields.count() {
                    return Err(format!("there are {} elements, not {}", parts.len(), fields.count()));
                }
                let parts = parts.iter().zip(fields.iter()).map(|(part, ty)| self.convert(part, ty));
                let parts = parts.collect::<Result<_, _>>()?;
                compose(&self.checked(to).ok_or_else(misfit)?, 0, parts)
            }
            (Type::Dict(..), Type::Dict(key, content)) => {
                let mut entries = Growing::new(&self.checked(to).ok_or_else(misfit)?);
                for entry in parts_of(value).chunks(2).rev() {
                    entries.put(&self.convert(&entry[0], key)?, self.convert(&entry[1], content)?);
                }
                entries.finish()
            }
            _ => return Err(misfit()),
        })
    }

    /// What has no counterpart stays as it is, for the code to refuse in its own words.
    fn for_any(&mut self, value: &Any) -> Result<Any, String> {
        const FIELDS: Type = Type::Dict(&Type::Str, &Type::Any);
        if let Some(labels) = labels_of(value) {
            let mut fields = Growing::new(&ir::Type::dict(ir::Type::String, ir::Type::Any));
            for (&label, field) in labels.iter().zip(parts_of(value)) {
                fields.put(&Any::new(Str::from(label)), self.convert(&field, &Type::Any)?);
            }
            return Ok(fields.finish());
        }
        match value.ty() {
            Type::Byte | Type::Int => self.convert(value, &Type::Float),
            Type::Char => self.convert(value, &Type::Str),
            Type::List(_) | Type::Set(_) | Type::Tuple(_) => self.convert(value, &Type::List(&Type::Any)),
            Type::Dict(Type::Str, _) => self.convert(value, &FIELDS),
            _ => Ok(value.clone()),
        }
    }

    /// Is absent for a type that no such language has the makings of.
    fn checked(&mut self, ty: &Type) -> Option<ir::Type> {
        Some(match *ty {
            Type::None => ir::Type::None,
            Type::Bool => ir::Type::Bool,
            Type::Byte => ir::Type::Byte,
            Type::Int => ir::Type::Int,
            Type::Float => ir::Type::Float,
            Type::Char => ir::Type::Char,
            Type::Str => ir::Type::String,
            Type::Any => ir::Type::Any,
            Type::Tuple(parts) => ir::Type::tuple(parts.iter().map(|it| self.checked(it)).collect::<Option<Vec<_>>>()?),
            Type::List(item) => ir::Type::list(self.checked(item)?),
            Type::Set(item) => ir::Type::set(self.checked(item)?),
            Type::Dict(key, value) => ir::Type::dict(self.checked(key)?, self.checked(value)?),
            _ => {
                let content = self.checked(optional(ty)?)?;
                ir::Type::Named(self.types.option_of(content))
            }
        })
    }
}

fn number(value: &Any, to: &Type) -> Option<Any> {
    let whole = match value.ty() {
        Type::Byte => value.cast::<u8>().into(),
        Type::Int => value.cast::<i64>().into(),
        _ => exact_integer(value.cast())?,
    };
    Some(match to {
        Type::Byte => Any::new(u8::try_from(whole).ok()?),
        Type::Int => Any::new(i64::try_from(whole).ok()?),
        _ => Any::new(exact_float(whole)?),
    })
}
