//! A value with parts, while those are still coming.

use std::sync::Arc;

use porkchop_ir::{Definition, NamedKind, Type};
use porkchop_prelude::types::Type as Runtime;
use porkchop_prelude::{Any, Str};
use porkchop_syntax::type_name;
use porkchop_vm::{Growing, compose};
use serde::ser::{self, Serialize};

use super::failure::{Failure, step};
use super::writer::{Writer, Written, optional, write};
use crate::parts::parts_of;

pub(super) struct Writing<'t> {
    writer: Writer<'t>,
    body: Body,
    /// The name of the variant that this is the payload of.
    variant: Option<&'static str>,
    /// What has been given so far.
    count: usize,
    key: Option<Any>,
}

enum Body {
    Items(Growing, Type),
    Entries(Growing, Arc<(Type, Type)>),
    /// Keys and values in turn, for a dict in an `any`, whose type depends on them.
    Pairs(Growing),
    /// Of a tuple, a struct or the variant with this number, by position.
    Parts {
        variant: usize,
        types: Vec<Type>,
        parts: Vec<Any>,
    },
    /// Of a struct, by name. It may be all that the variant with this number holds.
    Fields {
        ty: Type,
        definition: Arc<Definition>,
        parts: Vec<Option<Any>>,
        variant: Option<usize>,
    },
}

impl Body {
    fn fields(ty: &Type, variant: Option<usize>) -> Option<Self> {
        let definition = match ty {
            Type::Named(named) if named.kind() == NamedKind::Record && !named.is_host_object() => named.definition(),
            _ => return None,
        };
        let parts = vec![None; definition.variants.first()?.fields.len()];
        Some(Self::Fields { ty: ty.clone(), definition, parts, variant })
    }

    fn of_any(has_keys: bool) -> Result<Self, Failure> {
        let list = step(|| Growing::new(&Type::list(Type::Any)))?;
        Ok(if has_keys { Self::Pairs(list) } else { Self::Items(list, Type::Any) })
    }

    /// Where a struct has the field of this name.
    fn position(&self, name: &[u8]) -> Option<usize> {
        let Self::Fields { definition, .. } = self else { return None };
        definition.variants[0].fields.iter().position(|field| field.name.as_deref().map(str::as_bytes) == Some(name))
    }
}

impl<'t> Writing<'t> {
    fn new(writer: Writer<'t>, body: Body, variant: Option<&'static str>) -> Self {
        Self { writer, body, variant, count: 0, key: None }
    }

    /// Only a tuple struct can fill a struct.
    pub(super) fn sequence(writer: Writer<'t>, is_struct: bool) -> Result<Self, Failure> {
        let by_position = |types| Body::Parts { variant: 0, types, parts: Vec::new() };
        let body = match writer.bare() {
            Type::Any => Body::of_any(false)?,
            ty @ (Type::List(item) | Type::Set(item)) => Body::Items(step(|| Growing::new(ty))?, Type::clone(item)),
            Type::Tuple(types) => by_position(types.to_vec()),
            ty if is_struct && Body::fields(ty, None).is_some() => {
                by_position((0..).map_while(|index| ty.field(index)).collect())
            }
            _ => return writer.refuse("a sequence"),
        };
        Ok(Self::new(writer, body, None))
    }

    pub(super) fn map(writer: Writer<'t>, found: &str) -> Result<Self, Failure> {
        let body = match writer.bare() {
            Type::Any => Body::of_any(true)?,
            ty @ Type::Dict(entry) => Body::Entries(step(|| Growing::new(ty))?, entry.clone()),
            ty => Body::fields(ty, None).map_or_else(|| writer.refuse(found), Ok)?,
        };
        Ok(Self::new(writer, body, None))
    }

    pub(super) fn payload(writer: Writer<'t>, name: &'static str, has_names: bool) -> Result<Self, Failure> {
        let body = match writer.bare() {
            Type::Any => Body::of_any(has_names)?,
            _ => writer.variant(name).map(|(variant, types)| Body::Parts { variant, types, parts: Vec::new() })?,
        };
        Ok(Self::new(writer, body, Some(name)))
    }

    pub(super) fn newtype_variant(
        writer: Writer<'t>,
        name: &'static str,
        value: &(impl Serialize + ?Sized),
    ) -> Written {
        if *writer.bare() == Type::Any {
            let content = write(value, &Type::Any, writer.depth).map_err(|failure| failure.in_field(name))?;
            return writer.give(|| tagged(name, content));
        }
        let mut payload = Self::payload(writer, name, false)?;
        payload.next(value).map_err(|failure| failure.in_field(name))?;
        payload.finish()
    }

    /// Takes the part at the next position.
    fn next(&mut self, value: &(impl Serialize + ?Sized)) -> Result<(), Failure> {
        self.count += 1;
        match &mut self.body {
            Body::Items(items, ty) => write(value, ty, self.writer.depth).and_then(|item| step(|| items.push(item))),
            Body::Parts { types, parts, .. } => match types.get(parts.len()) {
                Some(ty) => write(value, ty, self.writer.depth).map(|part| parts.push(part)),
                None => Err(Failure::expected(count_of(types.len()), "more")),
            },
            _ => unreachable!("a map is given no elements"),
        }
    }

    fn element(&mut self, value: &(impl Serialize + ?Sized)) -> Result<(), Failure> {
        let index = self.count;
        self.next(value).map_err(|failure| self.within(failure.in_element(index)))
    }

    fn field(&mut self, name: &'static str, value: &(impl Serialize + ?Sized)) -> Result<(), Failure> {
        if let Body::Parts { variant, types, parts } = &self.body
            && let ([only], []) = (&types[..], &parts[..])
            && let Some(body) = Body::fields(only, Some(*variant)).filter(|it| it.position(name.as_bytes()).is_some())
        {
            self.body = body;
        }
        let result = match self.body {
            Body::Parts { .. } => self.next(value),
            Body::Fields { .. } => self.set(name.as_bytes(), value),
            _ => self.key(name).and_then(|key| self.put(&key, value)),
        };
        result.map_err(|failure| self.within(failure.in_field(name)))
    }

    /// As in serde itself, a field that is not wanted is passed over.
    fn set(&mut self, name: &[u8], value: &(impl Serialize + ?Sized)) -> Result<(), Failure> {
        if let (Some(index), Body::Fields { definition, parts, .. }) = (self.body.position(name), &mut self.body) {
            parts[index] = Some(write(value, &definition.variants[0].fields[index].ty, self.writer.depth)?);
        }
        Ok(())
    }

    fn key(&self, key: &(impl Serialize + ?Sized)) -> Written {
        let ty = match &self.body {
            Body::Entries(_, entry) => &entry.0,
            Body::Pairs(_) => &Type::Any,
            _ => &Type::String,
        };
        write(key, ty, self.writer.depth).map_err(|failure| failure.in_field("(key)"))
    }

    fn put(&mut self, key: &Any, value: &(impl Serialize + ?Sized)) -> Result<(), Failure> {
        let depth = self.writer.depth;
        match &mut self.body {
            Body::Entries(dict, entry) => write(value, &entry.1, depth).and_then(|value| step(|| dict.put(key, value))),
            Body::Pairs(list) => write(value, &Type::Any, depth)
                .and_then(|value| step(|| [key.clone(), value].into_iter().for_each(|part| list.push(part)))),
            _ => self.set(key.cast_ref::<Str>().as_bytes(), value),
        }
    }

    fn within(&self, failure: Failure) -> Failure {
        if let Some(name) = self.variant { failure.in_field(name) } else { failure }
    }

    pub(super) fn finish(self) -> Written {
        let Self { writer, body, variant: name, .. } = self;
        let within = |failure: Failure| if let Some(name) = name { failure.in_field(name) } else { failure };
        let maybe_tagged = |value| if let Some(name) = name { tagged(name, value) } else { value };
        match body {
            Body::Items(all, _) | Body::Entries(all, _) => writer.give(|| maybe_tagged(all.finish())),
            Body::Pairs(list) => writer.give(|| maybe_tagged(dict_of(&parts_of(&list.finish())))),
            Body::Parts { types, parts, .. } if parts.len() != types.len() => {
                Err(within(Failure::expected(count_of(types.len()), parts.len())))
            }
            Body::Parts { variant, parts, .. } => writer.give(|| compose(writer.bare(), variant, parts)),
            Body::Fields { ty, definition, parts, variant } => {
                let complete = |(part, field): (Option<Any>, &porkchop_ir::Field)| match (part, optional(&field.ty)) {
                    (Some(part), _) => Ok(part),
                    (None, Some(_)) => step(|| compose(&field.ty, 0, Vec::new())),
                    (None, None) => {
                        let name = field.name.as_deref().unwrap_or_default();
                        Err(within(Failure::new(format_args!("missing field `{name}` of `{}`", type_name(&ty)))))
                    }
                };
                let parts = parts.into_iter().zip(&definition.variants[0].fields).map(complete);
                let parts = parts.collect::<Result<_, _>>()?;
                writer.give(|| match (compose(&ty, 0, parts), variant) {
                    (record, Some(variant)) => compose(writer.bare(), variant, vec![record]),
                    (record, None) => record,
                })
            }
        }
    }
}

pub(super) fn count_of(fields: usize) -> String {
    format!("{fields} field{}", if fields == 1 { "" } else { "s" })
}

/// A variant in an `any`.
fn tagged(name: &str, content: Any) -> Any {
    dict_of(&[Any::new(Str::from(name)), content])
}

fn dict_of(pairs: &[Any]) -> Any {
    let has_names = pairs.iter().step_by(2).all(|key| *key.ty() == Runtime::Str);
    let mut dict = Growing::new(&Type::dict(if has_names { Type::String } else { Type::Any }, Type::Any));
    pairs.chunks_exact(2).for_each(|pair| dict.put(&pair[0], pair[1].clone()));
    dict.finish()
}

macro_rules! compounds {
    ($($name:ident { $($items:item)* })*) => {$(
        impl ser::$name for Writing<'_> {
            type Ok = Any;
            type Error = Failure;

            $($items)*

            fn end(self) -> Written {
                self.finish()
            }
        }
    )*};
}

macro_rules! by_position {
    ($method:ident) => {
        fn $method<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<(), Failure> {
            self.element(value)
        }
    };
}

macro_rules! by_name {
    () => {
        fn serialize_field<T: Serialize + ?Sized>(&mut self, name: &'static str, value: &T) -> Result<(), Failure> {
            self.field(name, value)
        }

        /// A variant's later fields keep their positions.
        fn skip_field(&mut self, name: &'static str) -> Result<(), Failure> {
            match &self.body {
                Body::Parts { types, .. } if types.len() > 1 || types.iter().any(|ty| optional(ty).is_some()) => {
                    self.field(name, &None::<()>)
                }
                _ => Ok(()),
            }
        }
    };
}

compounds! {
    SerializeSeq { by_position!(serialize_element); }
    SerializeTuple { by_position!(serialize_element); }
    SerializeTupleStruct { by_position!(serialize_field); }
    SerializeTupleVariant { by_position!(serialize_field); }
    SerializeStruct { by_name!(); }
    SerializeStructVariant { by_name!(); }
    SerializeMap {
        fn serialize_key<T: Serialize + ?Sized>(&mut self, key: &T) -> Result<(), Failure> {
            self.key(key).map(|key| self.key = Some(key))
        }

        fn serialize_value<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<(), Failure> {
            let key = self.key.take().ok_or_else(|| Failure::new("a value was given before its key"))?;
            self.put(&key, value).map_err(|failure| match self.body {
                Body::Fields { .. } => failure.in_field(&String::from_utf8_lossy(key.cast_ref::<Str>().as_bytes())),
                _ => failure.in_entry(&key),
            })
        }
    }
}
