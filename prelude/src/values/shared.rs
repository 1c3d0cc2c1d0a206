//! A program's struct or enum as a counted object: one that is stored to, has an identity, or holds itself.

use std::any::TypeId;
use std::marker::PhantomData;
use std::ops::Deref;

use crate::edge::meter;
use crate::memory::object::Handle;
use crate::values::data::{Data, contents, data_class, fingerprint_of, new_object};
use crate::values::types::{Origin, Type};
use crate::values::value::Reference;

#[repr(transparent)]
pub struct Shared<T> {
    handle: Handle,
    contents: PhantomData<*const T>,
}

handle_type!(Shared<T: Data>);
prints_as_any!(Shared<T: Data>);

impl<T: Data> Shared<T> {
    #[inline]
    pub fn new(value: T) -> Shared<T> {
        // SAFETY: the class is this type's own.
        Shared { handle: unsafe { new_object(&const { data_class::<T>(Self::TYPE) }, value) }, contents: PhantomData }
    }
}

impl<T: Data> Deref for Shared<T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        // SAFETY: the handle keeps the object alive, and in the collector's eyes too. Only a `Var` in it ever changes.
        unsafe { &*contents(self.handle.object()) }
    }
}

impl<T: Data> PartialEq for Shared<T> {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        let step = other.handle.object().address();
        let _inside = const { Self::TYPE.is_cyclic() }.then(|| self.as_any().enter(step));
        meter::visit(1);
        **self == **other
    }
}

// SAFETY: a transparent handle to an object that holds a `T`.
unsafe impl<T: Data> Reference for Shared<T> {
    const TYPE: &'static Type =
        &Type::Named(&T::DESCRIPTION.named(Origin::Native { rust_type: TypeId::of::<Self>, is_inline: false }));

    #[inline]
    fn fingerprint(&self) -> u64 {
        let _inside = const { Self::TYPE.is_cyclic() }.then(|| self.as_any().enter(0));
        meter::visit(1);
        fingerprint_of(&**self)
    }
}
