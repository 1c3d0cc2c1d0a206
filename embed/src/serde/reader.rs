//! Tells a `Deserialize` type what a script's value holds.

use std::cell::Cell;
use std::vec;

use porkchop_prelude::types::Type;
use porkchop_prelude::{Any, Str, heap, meter};
use serde::de::value::{SeqAccessDeserializer, StrDeserializer};
use serde::de::{self, DeserializeOwned, DeserializeSeed, Deserializer, Visitor};

use super::failure::{Failure, deeper, step};
use super::writing::count_of;
use crate::held::Origin;
use crate::parts::{exact_float, exact_integer, labels_of, optional, parts_of, variant_of};

/// Rust's form of a value may be larger than ours, but not by this much unless the value shares its parts.
const MOST_GROWTH: usize = 8;

pub(super) fn read<T: DeserializeOwned>(value: Any) -> Result<T, Failure> {
    let room = Cell::new(Origin::current().memory().map_or(usize::MAX, |limit| limit.max(MOST_GROWTH * heap::used())));
    T::deserialize(Reader { value, place: Place { room: &room, depth: 0 } })
}

#[derive(Clone, Copy)]
struct Place<'r> {
    /// The bytes that the whole copy may still take.
    room: &'r Cell<usize>,
    depth: usize,
}

impl<'r> Place<'r> {
    fn take(self, bytes: usize) -> Result<(), Failure> {
        let left = self.room.get().checked_sub(bytes);
        left.map_or_else(|| step(|| heap::over_limit()), Ok).map(|left| self.room.set(left))
    }

    fn part(self, value: Any) -> Result<Reader<'r>, Failure> {
        Ok(Reader { value, place: Self { depth: deeper(self.depth)?, ..self } })
    }

    fn read<'de, S: DeserializeSeed<'de>>(self, seed: S, value: Any) -> Result<S::Value, Failure> {
        self.take(size_of::<S::Value>())?;
        seed.deserialize(self.part(value)?)
    }

    fn elements(self, parts: Vec<Any>) -> Elements<'r> {
        Elements { rest: parts.into_iter(), index: 0, place: self }
    }
}

struct Reader<'r> {
    value: Any,
    place: Place<'r>,
}

impl<'r> Reader<'r> {
    fn parts(&self) -> Result<Vec<Any>, Failure> {
        let parts = step(|| parts_of(&self.value))?;
        // A value that contains itself has such a list alive at each level.
        self.place.take(if self.value.ty().is_cyclic() { size_of_val(&parts[..]) } else { 0 })?;
        Ok(parts)
    }

    /// A string never changes while it has a second holder, so host code may run while these are borrowed.
    fn bytes(&self) -> Result<&[u8], Failure> {
        let bytes = self.value.cast_ref::<Str>().as_bytes();
        step(|| meter::visit_text(bytes))?;
        self.place.take(bytes.len()).map(|()| bytes)
    }

    fn sequence<'de, V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Failure> {
        self.place.elements(self.parts()?).visit(visitor)
    }

    /// A float that is whole serves too, since some languages have no other numbers.
    fn integer<'de, V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Failure> {
        let whole = (*self.value.ty() == Type::Float).then(|| exact_integer(self.value.cast())).flatten();
        match whole.map(|whole| (i64::try_from(whole), u64::try_from(whole))) {
            Some((Ok(signed), _)) => visitor.visit_i64(signed),
            Some((_, Ok(unsigned))) => visitor.visit_u64(unsigned),
            _ => self.deserialize_any(visitor),
        }
    }

    fn variant(&self) -> Result<Option<Variant<'r>>, Failure> {
        let text = |reader: &Self| reader.bytes().map(|bytes| String::from_utf8_lossy(bytes).into_owned());
        let (name, parts) = match (self.value.ty(), variant_of(&self.value)) {
            (_, Some(variant)) if variant.labels.is_none() => (variant.name.to_owned(), self.parts()?),
            (Type::Str, _) => (text(self)?, Vec::new()),
            (Type::Dict(..), _) => match <[Any; 2]>::try_from(self.parts()?) {
                Ok([key, content]) if *key.ty() == Type::Str => (text(&self.place.part(key)?)?, vec![content]),
                _ => return Ok(None),
            },
            _ => return Ok(None),
        };
        let is_tagged = matches!(self.value.ty(), Type::Dict(..));
        Ok(Some(Variant { name, parts, place: self.place, is_tagged, is_named: false }))
    }
}

macro_rules! integers {
    ($($method:ident)*) => {$(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Failure> {
            self.integer(visitor)
        }
    )*};
}

impl<'de> Deserializer<'de> for Reader<'_> {
    type Error = Failure;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Failure> {
        let (value, place) = (&self.value, self.place);
        match value.ty() {
            Type::None => visitor.visit_unit(),
            Type::Bool => visitor.visit_bool(value.cast()),
            Type::Byte => visitor.visit_u8(value.cast()),
            Type::Int => visitor.visit_i64(value.cast()),
            Type::Float => visitor.visit_f64(value.cast()),
            Type::Char => visitor.visit_char(value.cast()),
            Type::Str => match self.bytes().map(|bytes| (str::from_utf8(bytes), bytes))? {
                (Ok(text), _) => visitor.visit_str(text),
                (_, bytes) => visitor.visit_bytes(bytes),
            },
            Type::List(_) | Type::Set(_) | Type::Tuple(_) | Type::InlineTuple(_) => self.sequence(visitor),
            ty if optional(ty).is_some() => self.deserialize_option(visitor),
            Type::Dict(..) => visitor.visit_map(Entries { rest: self.parts()?.into_iter(), key: None, place }),
            ty => match (labels_of(value), variant_of(value)) {
                (Some(labels), _) => visitor.visit_map(Fields { labels, parts: self.parts()?, given: 0, place }),
                (_, Some(_)) => match self.variant()?.expect("it is of an enum") {
                    variant if variant.parts.is_empty() => visitor.visit_str(&variant.name),
                    variant => visitor.visit_map(variant),
                },
                _ => Err(Failure::expected(&visitor as &dyn de::Expected, format_args!("`{ty}`"))),
            },
        }
    }

    integers!(deserialize_i8 deserialize_i16 deserialize_i32 deserialize_i64 deserialize_i128);
    integers!(deserialize_u8 deserialize_u16 deserialize_u32 deserialize_u64 deserialize_u128);

    fn deserialize_f64<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Failure> {
        match (*self.value.ty() == Type::Int).then(|| self.value.cast::<i64>()) {
            Some(number) if exact_float(number.into()).is_none() => {
                Err(Failure::new(format_args!("{number} does not fit in `f64`")))
            }
            _ => self.deserialize_any(visitor),
        }
    }

    fn deserialize_bytes<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Failure> {
        match self.value.ty() {
            Type::Str => visitor.visit_bytes(self.bytes()?),
            Type::List(_) => visitor.visit_byte_buf(de::Deserialize::deserialize(self)?),
            _ => self.deserialize_any(visitor),
        }
    }

    fn deserialize_byte_buf<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Failure> {
        self.deserialize_bytes(visitor)
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Failure> {
        let content = match self.value.ty() {
            Type::None => None,
            ty if optional(ty).is_some() => self.parts()?.pop(),
            _ => Some(self.value),
        };
        match content {
            Some(content) => visitor.visit_some(self.place.part(content)?),
            None => visitor.visit_none(),
        }
    }

    fn deserialize_unit_struct<V: Visitor<'de>>(self, _: &'static str, visitor: V) -> Result<V::Value, Failure> {
        if labels_of(&self.value).is_some() { visitor.visit_unit() } else { self.deserialize_any(visitor) }
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(self, _: &'static str, visitor: V) -> Result<V::Value, Failure> {
        visitor.visit_newtype_struct(self.place.part(self.value)?)
    }

    fn deserialize_tuple_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        _: usize,
        visitor: V,
    ) -> Result<V::Value, Failure> {
        if labels_of(&self.value).is_some() { self.sequence(visitor) } else { self.deserialize_any(visitor) }
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &'static str,
        _: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Failure> {
        match self.variant()? {
            Some(variant) => visitor.visit_enum(variant),
            None => Err(Failure::expected(&visitor as &dyn de::Expected, format_args!("`{}`", self.value.ty()))),
        }
    }

    /// What is ignored may be anything, such as a function or a cycle.
    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Failure> {
        visitor.visit_unit()
    }

    serde::forward_to_deserialize_any!(bool f32 char str string unit seq tuple map struct identifier);
}

struct Elements<'r> {
    rest: vec::IntoIter<Any>,
    index: usize,
    place: Place<'r>,
}

impl Elements<'_> {
    fn visit<'de, V: Visitor<'de>>(mut self, visitor: V) -> Result<V::Value, Failure> {
        let value = visitor.visit_seq(&mut self)?;
        match self.rest.len() {
            0 => Ok(value),
            left => Err(Failure::expected(format_args!("a length of {}", self.index), self.index + left)),
        }
    }
}

impl<'de> de::SeqAccess<'de> for Elements<'_> {
    type Error = Failure;

    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>, Failure> {
        let Some(element) = self.rest.next() else { return Ok(None) };
        self.index += 1;
        self.place.read(seed, element).map(Some).map_err(|failure| failure.in_element(self.index - 1))
    }

    fn size_hint(&self) -> Option<usize> {
        Some(self.rest.len())
    }
}

struct Entries<'r> {
    rest: vec::IntoIter<Any>,
    key: Option<Any>,
    place: Place<'r>,
}

impl<'de> de::MapAccess<'de> for Entries<'_> {
    type Error = Failure;

    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>, Failure> {
        // The last value may not have been asked for.
        self.key = self.rest.nth(self.rest.len() % 2);
        let read = |key: &Any| self.place.read(seed, key.clone()).map_err(|failure| failure.in_field("(key)"));
        self.key.as_ref().map(read).transpose()
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, Failure> {
        let (key, value) = self.key.take().and_then(|key| Some((key, self.rest.next()?))).ok_or_else(no_key)?;
        self.place.read(seed, value).map_err(|failure| failure.in_entry(&key))
    }
}

struct Fields<'r, 'v> {
    labels: &'v [&'v str],
    parts: Vec<Any>,
    /// How many keys have been given.
    given: usize,
    place: Place<'r>,
}

impl<'de> de::MapAccess<'de> for Fields<'_, '_> {
    type Error = Failure;

    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>, Failure> {
        let Some(label) = self.labels.get(self.given) else { return Ok(None) };
        self.given += 1;
        self.place.take(size_of::<S::Value>())?;
        seed.deserialize(StrDeserializer::new(label)).map(Some)
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, Failure> {
        let index = self.given.checked_sub(1).ok_or_else(no_key)?;
        self.place.read(seed, self.parts[index].clone()).map_err(|failure| failure.in_field(self.labels[index]))
    }
}

fn no_key() -> Failure {
    Failure::new("a value was asked for before its key")
}

/// To whoever does not expect an enum, one with fields is a map from its name to them.
struct Variant<'r> {
    name: String,
    parts: Vec<Any>,
    place: Place<'r>,
    /// Whether it came as such a map, whose value is then its only part.
    is_tagged: bool,
    /// Whether that map has given its key.
    is_named: bool,
}

impl Variant<'_> {
    fn content<'de, S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, Failure> {
        let result = match <[Any; 1]>::try_from(std::mem::take(&mut self.parts)) {
            Ok([only]) => self.place.read(seed, only),
            Err(parts) => seed.deserialize(SeqAccessDeserializer::new(self.place.elements(parts))),
        };
        result.map_err(|failure| failure.in_field(&self.name))
    }

    fn wrong_count(&self, wanted: usize) -> Failure {
        Failure::expected(count_of(wanted), self.parts.len()).in_field(&self.name)
    }

    /// `holds_all` tells whether the only part is in truth all of Rust's fields.
    fn fields<'de, V: Visitor<'de>>(self, visitor: V, holds_all: impl Fn(&Any) -> bool) -> Result<V::Value, Failure> {
        let result = match &self.parts[..] {
            [only] if holds_all(only) => self.place.part(only.clone())?.deserialize_any(visitor),
            _ => self.place.elements(self.parts).visit(visitor),
        };
        result.map_err(|failure| failure.in_field(&self.name))
    }
}

impl<'de> de::MapAccess<'de> for Variant<'_> {
    type Error = Failure;

    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>, Failure> {
        let is_first = !std::mem::replace(&mut self.is_named, true);
        is_first.then(|| seed.deserialize(StrDeserializer::new(&self.name))).transpose()
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, Failure> {
        self.content(seed)
    }
}

impl<'de> de::EnumAccess<'de> for Variant<'_> {
    type Error = Failure;
    type Variant = Self;

    fn variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<(S::Value, Self), Failure> {
        Ok((seed.deserialize(StrDeserializer::<Failure>::new(&self.name))?, self))
    }
}

impl<'de> de::VariantAccess<'de> for Variant<'_> {
    type Error = Failure;

    fn unit_variant(self) -> Result<(), Failure> {
        if self.parts.is_empty() { Ok(()) } else { Err(self.wrong_count(0)) }
    }

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(mut self, seed: S) -> Result<S::Value, Failure> {
        if self.parts.len() == 1 { self.content(seed) } else { Err(self.wrong_count(1)) }
    }

    fn tuple_variant<V: Visitor<'de>>(self, _: usize, visitor: V) -> Result<V::Value, Failure> {
        let is_tagged = self.is_tagged;
        self.fields(visitor, |_| is_tagged)
    }

    fn struct_variant<V: Visitor<'de>>(self, names: &'static [&'static str], visitor: V) -> Result<V::Value, Failure> {
        let has_first = |only: &Any| labels_of(only).zip(names.first()).is_some_and(|(labels, it)| labels.contains(it));
        let is_tagged = self.is_tagged;
        self.fields(visitor, |only| is_tagged || has_first(only))
    }
}
