//! A program's struct or enum as a counted object: one that is stored to, has an identity, or holds itself.

use std::any::TypeId;
use std::cell::Cell;
use std::marker::PhantomData;
use std::mem::ManuallyDrop;
use std::ops::Deref;
use std::ptr;

use crate::edge::meter;
use crate::memory::object::{Class, Handle, Object};
use crate::values::data::{
    Data, bare_variant, contents, data_class, fingerprint_of, new_object, release_object, variant_number,
};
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
    const IS_ENUM: bool = matches!(Self::TYPE, Type::Named(named) if named.is_enum());

    #[inline]
    pub fn new(value: T) -> Shared<T> {
        let class = &const { Class { release: release::<T>, ..data_class::<T>(Self::TYPE) } };
        // SAFETY: the class is this type's own. A listed object is alive, and one of that class holds a `T`.
        let handle = unsafe {
            match bare_variant(&value).filter(|_| Self::IS_ENUM).map(|variant| (variant, listing(class, variant))) {
                None => new_object(class, value),
                Some((variant, listing)) => match BARE.with(|bare| bare[listing].get()) {
                    Some(known)
                        if ptr::eq(known.class(), class) && variant_number(&*contents::<T>(known)) == variant =>
                    {
                        Handle::clone(&ManuallyDrop::new(Handle::from_raw(known)))
                    }
                    _ => new_listed(class, value, listing),
                },
            }
        };
        Shared { handle, contents: PhantomData }
    }
}

const LISTINGS: usize = 64;

thread_local! {
    /// Objects of variants without fields, which have no identity, so that the leaves of a tree can be one object.
    /// The list does not keep them alive, and one may take another's place.
    static BARE: [Cell<Option<Object>>; LISTINGS] = const { [const { Cell::new(None) }; LISTINGS] };
}

#[inline(always)]
fn listing(class: &Class, variant: u32) -> usize {
    (ptr::from_ref(class).addr() / 8 + variant as usize) % LISTINGS
}

#[inline(never)]
unsafe fn new_listed<T: Data>(class: &'static Class, value: T, listing: usize) -> Handle {
    // SAFETY: the caller's class is that of `T`.
    let handle = unsafe { new_object(class, value) };
    BARE.with(|bare| bare[listing].set(Some(handle.object())));
    handle
}

unsafe fn release<T: Data>(object: Object) {
    // SAFETY: the object is dead and holds a `T`. The collector never clears an enum. None of the program's code runs
    // between an object's death and this, so nothing has found it in the list since.
    unsafe {
        if let Some(variant) = Shared::<T>::IS_ENUM.then(|| bare_variant(&*contents::<T>(object))).flatten() {
            BARE.with(|bare| {
                let listed = &bare[listing(object.class(), variant)];
                listed.set(listed.get().filter(|&known| known != object));
            });
        }
        release_object::<T>(object);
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
