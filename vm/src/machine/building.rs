//! Makes values of a type that a host only knows at run time.
//!
//! Invariant: each part is checked against its type, so no mistake of the caller's makes a value that code could misread.
//! Like all that allocates, these may raise an error.

use porkchop_ir::Type;
use porkchop_prelude::Any;
use porkchop_prelude::object::Handle;
use porkchop_prelude::record::new_record;
use porkchop_prelude::types::Type as Runtime;
use porkchop_prelude::value::{Value, Word};

use super::containers::Container;
use super::types::Types;
use super::word_of;

/// A tuple, a struct, or the variant with this number.
///
/// # Panics
/// If the type is that of a host's objects or has no such variant, or the parts do not have the types of its fields.
pub fn compose(ty: &Type, variant: usize, parts: Vec<Any>) -> Any {
    let mut types = Types::default();
    let info = types.info(ty);
    let wanted: Vec<_> = match (ty, info.ty) {
        (_, Runtime::Tuple(fields)) => fields.iter().collect(),
        (Type::Named(named), Runtime::Named(described)) if !named.is_host_object() => {
            let definition = named.definition();
            let wanted: Vec<_> = definition.variants[variant].fields.iter().map(|it| types.runtime(&it.ty)).collect();
            let layout = wanted.iter().map(|&ty| if ty.is_scalar() { ty } else { &Runtime::Any });
            assert!(layout.eq(described.variants[variant].layout.iter().copied()), "a type has one definition");
            wanted
        }
        _ => panic!("`{}` is not made of fields", info.ty),
    };
    assert_eq!(parts.len(), wanted.len(), "the number of fields");
    parts.iter().zip(&wanted).for_each(|(part, ty)| check(part, ty));
    let words = parts.into_iter().zip(wanted).map(|(part, ty)| part.unpack(ty));
    // SAFETY: the class is the type's own, and the words have the types of its fields. Nothing fails once there is room.
    Any::from(unsafe {
        if let Type::Named(_) = ty {
            new_record(info.class(), variant as u32, words)
        } else {
            let tuple = Handle::allocate(info.class(), words.len() * size_of::<Word>());
            words.enumerate().for_each(|(index, word)| tuple.object().payload::<Word>().add(index).write(word));
            tuple
        }
    })
}

/// A list, a set or a dict that nothing else refers to yet.
pub struct Growing {
    container: Any,
    routines: &'static Container,
}

impl Growing {
    /// # Panics
    /// If the type is of no container.
    pub fn new(ty: &Type) -> Self {
        let (routines, mut types) = (Container::of(ty), Types::default());
        // SAFETY: the class and the routines are those of one type, and there are no items.
        let container = unsafe { Any::from_word((routines.literal)(types.info(ty).class(), 0, &|_| 0)) };
        Self { container, routines }
    }

    /// # Panics
    /// Unless it is a list or a set of such items.
    pub fn push(&mut self, item: Any) {
        let (Runtime::List(ty) | Runtime::Set(ty)) = self.container.ty() else { panic!("a dict takes entries") };
        check(&item, ty);
        // SAFETY: the routine is the container's, and takes over a word of its item type.
        unsafe { (self.routines.insert)(word_of(&self.container), item.unpack(ty), 0) }
    }

    /// # Panics
    /// Unless it is a dict of such keys and values.
    pub fn put(&mut self, key: &Any, value: Any) {
        let Runtime::Dict(key_type, value_type) = self.container.ty() else { panic!("only a dict takes entries") };
        check(key, key_type);
        check(&value, value_type);
        let key = if key_type.is_scalar() { key.clone().unpack(key_type) } else { word_of(key) };
        // SAFETY: the routine is the dict's. It looks at the key, which the caller keeps, and takes over the value.
        unsafe { (self.routines.put)(word_of(&self.container), key, value.unpack(value_type)) }
    }

    pub fn finish(self) -> Any {
        self.container
    }
}

fn check(value: &Any, ty: &Runtime) {
    assert!(*ty == Runtime::Any || value.ty() == ty, "a `{}` is no `{ty}`", value.ty());
}
