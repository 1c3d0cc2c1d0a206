//! Makes a value of a script's type from what a `Serialize` type says of itself.

use std::fmt::Display;

use porkchop_ir::{NamedKind, Type};
use porkchop_prelude::{Any, Str};
use porkchop_syntax::type_name;
use porkchop_vm::{Growing, compose};
use serde::ser::{Serialize, Serializer};

use super::failure::{Failure, deeper, step};
use super::writing::{Writing, count_of};
use crate::parts::exact_float;

pub(super) type Written = Result<Any, Failure>;

pub(super) fn write(value: &(impl Serialize + ?Sized), ty: &Type, depth: usize) -> Written {
    value.serialize(Writer { ty, depth: deeper(depth)? })
}

#[derive(Clone, Copy)]
pub(super) struct Writer<'t> {
    ty: &'t Type,
    pub(super) depth: usize,
}

/// The `T` of an `Option<T>`.
pub(super) fn optional(ty: &Type) -> Option<&Type> {
    if let Type::Named(named) = ty { named.option_content() } else { None }
}

impl<'t> Writer<'t> {
    /// What is wanted of a Rust value that is no `Option`.
    pub(super) fn bare(self) -> &'t Type {
        std::iter::successors(Some(self.ty), |ty| optional(ty)).last().unwrap_or(self.ty)
    }

    /// Takes the making of a value of the bare type.
    pub(super) fn give(self, make: impl FnOnce() -> Any) -> Written {
        fn wrapped(ty: &Type, value: Any) -> Any {
            if let Some(content) = optional(ty) { compose(ty, 1, vec![wrapped(content, value)]) } else { value }
        }
        step(|| wrapped(self.ty, make()))
    }

    pub(super) fn refuse<T>(self, found: impl Display) -> Result<T, Failure> {
        Err(Failure::expected(format_args!("`{}`", type_name(self.ty)), found))
    }

    fn integer(self, number: i128) -> Written {
        let misfit = || Failure::new(format_args!("{number} does not fit in `{}`", type_name(self.bare())));
        match self.bare() {
            Type::Int | Type::Any => {
                i64::try_from(number).map_or_else(|_| Err(misfit()), |it| self.give(|| Any::new(it)))
            }
            Type::Byte => u8::try_from(number).map_or_else(|_| Err(misfit()), |it| self.give(|| Any::new(it))),
            Type::Float => exact_float(number).map_or_else(|| Err(misfit()), |it| self.give(|| Any::new(it))),
            _ => self.refuse("an integer"),
        }
    }

    /// The number of the wanted enum's variant, and the types of its fields.
    pub(super) fn variant(self, name: &str) -> Result<(usize, Vec<Type>), Failure> {
        let definition = match self.bare() {
            Type::Named(named) if named.kind() == NamedKind::Variants => named.definition(),
            _ => return self.refuse(format_args!("the variant `{name}`")),
        };
        let missing =
            || Failure::new(format_args!("`{}` has no variant `{}`", type_name(self.bare()), name.escape_debug()));
        let number = definition.variants.iter().position(|variant| variant.name == name).ok_or_else(missing)?;
        Ok((number, definition.variants[number].fields.iter().map(|field| field.ty.clone()).collect()))
    }

    fn bare_variant(self, name: &str) -> Written {
        match self.variant(name)? {
            (number, fields) if fields.is_empty() => self.give(|| compose(self.bare(), number, Vec::new())),
            (_, fields) => Err(Failure::expected(count_of(fields.len()), 0).in_field(name)),
        }
    }
}

macro_rules! integers {
    ($($method:ident $rust:ty),*) => {$(
        fn $method(self, number: $rust) -> Written {
            self.integer(number.into())
        }
    )*};
}

impl<'t> Serializer for Writer<'t> {
    type Ok = Any;
    type Error = Failure;
    type SerializeSeq = Writing<'t>;
    type SerializeTuple = Writing<'t>;
    type SerializeTupleStruct = Writing<'t>;
    type SerializeMap = Writing<'t>;
    type SerializeStruct = Writing<'t>;
    type SerializeTupleVariant = Writing<'t>;
    type SerializeStructVariant = Writing<'t>;

    integers!(serialize_i8 i8, serialize_i16 i16, serialize_i32 i32, serialize_i64 i64, serialize_i128 i128);
    integers!(serialize_u8 u8, serialize_u16 u16, serialize_u32 u32, serialize_u64 u64);

    fn serialize_u128(self, number: u128) -> Written {
        i128::try_from(number).map_or_else(|_| self.refuse(number), |number| self.integer(number))
    }

    fn serialize_bool(self, truth: bool) -> Written {
        if let Type::Bool | Type::Any = self.bare() { self.give(|| Any::new(truth)) } else { self.refuse("a bool") }
    }

    fn serialize_f32(self, number: f32) -> Written {
        self.serialize_f64(number.into())
    }

    fn serialize_f64(self, number: f64) -> Written {
        if let Type::Float | Type::Any = self.bare() { self.give(|| Any::new(number)) } else { self.refuse("a float") }
    }

    fn serialize_char(self, letter: char) -> Written {
        match self.bare() {
            Type::Char | Type::Any => self.give(|| Any::new(letter)),
            Type::String => self.serialize_str(letter.encode_utf8(&mut [0; 4])),
            _ => self.refuse("a char"),
        }
    }

    fn serialize_str(self, text: &str) -> Written {
        match (self.bare(), text.parse::<char>()) {
            (Type::String | Type::Any, _) => self.give(|| Any::new(Str::from(text))),
            (Type::Char, Ok(letter)) => self.give(|| Any::new(letter)),
            (Type::Named(named), _) if named.kind() == NamedKind::Variants => self.bare_variant(text),
            _ => self.refuse("a string"),
        }
    }

    fn serialize_bytes(self, bytes: &[u8]) -> Written {
        match self.bare() {
            Type::String => self.give(|| Any::new(Str::from(bytes))),
            Type::Any => self.give(|| {
                let mut list = Growing::new(&Type::list(Type::Byte));
                bytes.iter().for_each(|&byte| list.push(Any::new(byte)));
                list.finish()
            }),
            Type::List(_) => self.collect_seq(bytes),
            _ => self.refuse("bytes"),
        }
    }

    fn serialize_none(self) -> Written {
        match self.ty {
            ty if optional(ty).is_some() => step(|| compose(ty, 0, Vec::new())),
            Type::None | Type::Any => Ok(Any::new(())),
            _ => self.refuse("`None`"),
        }
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Written {
        let Some(content) = optional(self.ty) else { return write(value, self.ty, self.depth) };
        let content = write(value, content, self.depth)?;
        step(|| compose(self.ty, 1, vec![content]))
    }

    fn serialize_unit(self) -> Written {
        match self.bare() {
            Type::None | Type::Any => self.give(|| Any::new(())),
            // This is how a format without options, such as JSON, says that there is no value.
            _ if optional(self.ty).is_some() => self.serialize_none(),
            _ => self.refuse("`()`"),
        }
    }

    fn serialize_unit_struct(self, name: &'static str) -> Written {
        if let Type::Named(_) = self.bare() { self.serialize_struct(name, 0)?.finish() } else { self.serialize_unit() }
    }

    fn serialize_unit_variant(self, _: &'static str, _: u32, variant: &'static str) -> Written {
        if let Type::String | Type::Any = self.bare() {
            self.serialize_str(variant)
        } else {
            self.bare_variant(variant)
        }
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(self, _: &'static str, value: &T) -> Written {
        write(value, self.ty, self.depth)
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        _: &'static str,
        _: u32,
        variant: &'static str,
        value: &T,
    ) -> Written {
        Writing::newtype_variant(self, variant, value)
    }

    fn serialize_seq(self, _: Option<usize>) -> Result<Writing<'t>, Failure> {
        Writing::sequence(self, false)
    }

    fn serialize_tuple(self, _: usize) -> Result<Writing<'t>, Failure> {
        Writing::sequence(self, false)
    }

    fn serialize_tuple_struct(self, _: &'static str, _: usize) -> Result<Writing<'t>, Failure> {
        Writing::sequence(self, true)
    }

    fn serialize_map(self, _: Option<usize>) -> Result<Writing<'t>, Failure> {
        Writing::map(self, "a map")
    }

    fn serialize_struct(self, _: &'static str, _: usize) -> Result<Writing<'t>, Failure> {
        Writing::map(self, "a struct")
    }

    fn serialize_tuple_variant(
        self,
        _: &'static str,
        _: u32,
        variant: &'static str,
        _: usize,
    ) -> Result<Writing<'t>, Failure> {
        Writing::payload(self, variant, false)
    }

    fn serialize_struct_variant(
        self,
        _: &'static str,
        _: u32,
        variant: &'static str,
        _: usize,
    ) -> Result<Writing<'t>, Failure> {
        Writing::payload(self, variant, true)
    }
}
