//! A type of the library's or the host's whose values may meet the virtual machine, and so have the layout of its records.

use std::marker::PhantomData;
use std::vec;

use crate::edge::error::At;
use crate::memory::object::Handle;
use crate::values::any::Any;
use crate::values::data::{Data, Visitor, layout_of, variant_number};
use crate::values::record::{field, new_record, record_class, variant_of};
use crate::values::types::{Origin, Type};
use crate::values::value::{Reference, Value, Word};

#[repr(transparent)]
pub struct Exchanged<T> {
    handle: Handle,
    contents: PhantomData<*const T>,
}

handle_type!(Exchanged<T: Rebuild>);
prints_as_any!(Exchanged<T: Rebuild>);

/// A type whose description has the layout of each variant.
pub trait Rebuild: Data {
    fn rebuild(variant: u32, fields: &mut Reader) -> Self;
}

impl<T: Value> Rebuild for Option<T> {
    fn rebuild(variant: u32, fields: &mut Reader) -> Self {
        (variant == 1).then(|| fields.take())
    }
}

pub struct Reader {
    rest: vec::IntoIter<Any>,
}

impl Reader {
    pub fn take<T: Value>(&mut self) -> T {
        let field = self.rest.next().expect("a record has the fields of its variant");
        // SAFETY: only `Any` has that type.
        if *T::TYPE == Type::Any { unsafe { T::from_word(field.into_word()) } } else { field.cast_at(At::UNKNOWN) }
    }
}

impl<T: Rebuild> Exchanged<T> {
    pub fn new(value: T) -> Exchanged<T> {
        let class = &const {
            let ty = <Self as Reference>::TYPE;
            record_class(ty, !T::DESCRIPTION.named(Origin::Library).is_enum())
        };
        let (variant, fields) = Self::fields(&value);
        let words = fields.into_iter().map(|(field, ty)| field.unpack(ty));
        // SAFETY: the words have the variant's layout.
        Exchanged { handle: unsafe { new_record(class, variant, words) }, contents: PhantomData }
    }

    /// A copy of the contents.
    pub fn read(&self) -> T {
        let mut fields = Vec::new();
        self.as_any().each_part(&mut |field| fields.push(field));
        // SAFETY: the handle keeps the record alive.
        T::rebuild(unsafe { variant_of(self.handle.object()) }, &mut Reader { rest: fields.into_iter() })
    }

    /// Stores to a field of a struct.
    pub fn write<F>(&self, value: F, place: fn(&mut T) -> &mut F) {
        let mut whole = self.read();
        *place(&mut whole) = value;
        let (variant, fields) = Self::fields(&whole);
        // SAFETY: the handle keeps the record alive, and it has these fields. Each is replaced before it is dropped.
        unsafe {
            assert_eq!(variant, variant_of(self.handle.object()));
            for (index, (new, ty)) in fields.into_iter().enumerate() {
                let old: Word = field(self.handle.object(), index).replace(new.unpack(ty));
                if !ty.is_scalar() {
                    drop(Any::from_word(old));
                }
            }
        }
    }

    /// The variant, and its fields with their types in the layout.
    fn fields(value: &T) -> (u32, Vec<(Any, &'static Type)>) {
        let (variant, mut gathered) = (variant_number(value), Gathered { fields: Vec::new() });
        value.visit(&mut gathered);
        let layout = T::DESCRIPTION.named(Origin::Library).variants[variant as usize].layout;
        assert!(gathered.fields.iter().map(|&(_, ty)| ty).eq(layout.iter().copied()));
        (variant, gathered.fields)
    }
}

/// What a host passes most, without the detour through a list of fields.
impl<T: Value> Exchanged<Option<T>> {
    pub fn from_option(value: Option<T>) -> Self {
        let class = &const { record_class(<Self as Reference>::TYPE, false) };
        // SAFETY: `None` is the first variant, and `Some` has one field, which is the word of a `T`.
        let handle = unsafe { new_record(class, value.is_some().into(), value.into_iter().map(T::into_word)) };
        Exchanged { handle, contents: PhantomData }
    }

    pub fn to_option(&self) -> Option<T> {
        let record = self.handle.object();
        // SAFETY: the handle keeps the record alive, and the field stays the record's.
        unsafe {
            (variant_of(record) == 1).then(|| match field(record, 0).read() {
                word if T::TYPE.is_scalar() => T::from_word(word),
                word => T::from_word(Any::pack_copy(word, T::TYPE).into_word()),
            })
        }
    }
}

struct Gathered {
    fields: Vec<(Any, &'static Type)>,
}

// SAFETY: cloning a value runs no foreign code.
unsafe impl Visitor for Gathered {
    fn field<T: Value>(&mut self, value: &T) -> &mut Self {
        self.fields.push((Any::new(value.clone()), layout_of::<T>()));
        self
    }
}

impl<T: Rebuild> PartialEq for Exchanged<T> {
    fn eq(&self, other: &Self) -> bool {
        self.as_any() == other.as_any()
    }
}

// SAFETY: a transparent handle to a record of the host's type, or of the library's with this name and these arguments.
unsafe impl<T: Rebuild> Reference for Exchanged<T> {
    const TYPE: &'static Type = match T::DESCRIPTION.of_host {
        Some(ty) => ty,
        None => &Type::Named(&T::DESCRIPTION.named(Origin::Library)),
    };
}
