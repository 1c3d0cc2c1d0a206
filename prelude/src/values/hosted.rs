//! A Rust host's own types: its objects, which scripts only hold, and its data, which is copied into records.
//!
//! Invariant: an object's value is dropped as [`Deferred`] says, and is otherwise only reached through its cell.

use std::any::TypeId;
use std::cell::{Ref, RefCell, RefMut};
use std::cmp::Ordering;
use std::marker::PhantomData;
use std::mem::{align_of, size_of};

use crate::edge::error::{At, Error, ErrorKind, fail, raise};
use crate::edge::host::{self, Deferred};
use crate::edge::meter;
use crate::library::order::Ordered;
use crate::memory::heap::ALIGN;
use crate::memory::object::{Class, Handle, Object, Opaque};
use crate::values::any::Any;
use crate::values::record::{field, new_record, record_class, variant_of};
use crate::values::types::{Fields, Named, Origin, Type, Variant};
use crate::values::value::{Reference, mix};

/// Stands for one of a host's types.
pub trait HostKind: 'static {
    const NAME: &'static str;

    fn declaration() -> Box<dyn std::any::Any>;
}

pub trait ObjectKind: HostKind {
    type Rust: 'static;

    const ABILITIES: Abilities<Self::Rust>;
}

/// Without one of these, an object prints as its type's name, equals only itself, has no hash of its own, or no order.
pub struct Abilities<T> {
    pub text: Option<fn(&T) -> String>,
    pub equals: Option<fn(&T, &T) -> bool>,
    pub hash: Option<fn(&T) -> u64>,
    pub order: Option<fn(&T, &T) -> Ordering>,
}

#[repr(transparent)]
pub struct HostObject<K> {
    handle: Handle,
    kind: PhantomData<*const K>,
}

handle_type!(HostObject<K: ObjectKind>);
prints_as_any!(HostObject<K: ObjectKind>);

type Contents<K> = Deferred<RefCell<<K as ObjectKind>::Rust>>;

impl<K: ObjectKind> HostObject<K> {
    /// With room to align the contents further than the heap does.
    const PAYLOAD: usize = size_of::<Contents<K>>() + align_of::<Contents<K>>().saturating_sub(ALIGN);

    pub fn new(value: K::Rust) -> Self {
        let class = &const {
            // SAFETY: the class's functions are given live objects of this type, and `release` a dead one.
            unsafe {
                Class {
                    equals: |left, right| match K::ABILITIES.equals {
                        Some(equals) => Self::look_at([left, right], |[left, right]| equals(left, right)),
                        None => left == right,
                    },
                    fingerprint: |object| match K::ABILITIES.equals {
                        Some(_) => Self::hash(object),
                        None => mix(0, object.address() as u64),
                    },
                    opaque: Some(&Opaque { text: Self::text, order: Self::order, hash: Self::hash }),
                    ..Class::new(<Self as Reference>::TYPE, |object| {
                        Self::contents(object).drop_in_place();
                        object.free(Self::PAYLOAD);
                    })
                }
            }
        };
        let contents = Deferred::new(RefCell::new(value));
        // SAFETY: the payload has room for the contents, and is filled before anything can look at it.
        let handle = unsafe {
            let handle = Handle::allocate(class, Self::PAYLOAD);
            Self::contents(handle.object()).write(contents);
            handle
        };
        HostObject { handle, kind: PhantomData }
    }

    #[inline]
    pub fn cell(&self) -> &RefCell<K::Rust> {
        // SAFETY: the handle keeps the object alive.
        unsafe { &*Self::contents(self.handle.object()) }
    }

    /// For a call at `at`.
    #[inline]
    pub fn borrow_at(&self, at: At) -> Ref<'_, K::Rust> {
        self.cell().try_borrow().unwrap_or_else(|_| fail(being_changed(K::NAME), at))
    }

    #[inline]
    pub fn borrow_mut_at(&self, at: At) -> RefMut<'_, K::Rust> {
        self.cell().try_borrow_mut().unwrap_or_else(|_| fail(in_use(K::NAME), at))
    }

    #[inline(always)]
    fn contents(object: Object) -> *mut Contents<K> {
        let (start, align) = (object.payload::<u8>(), align_of::<Contents<K>>());
        if align <= ALIGN { start.cast() } else { start.wrapping_add(start.addr().wrapping_neg() % align).cast() }
    }

    /// # Safety
    /// The objects have this type, and an operation of running code keeps them alive.
    unsafe fn look_at<const N: usize, R>(objects: [Object; N], look: impl FnOnce([&K::Rust; N]) -> R) -> R {
        meter::visit(1);
        // SAFETY: the caller's promise. What runs aside cannot take the objects from that code.
        let values = objects.map(|object| unsafe { &*Self::contents(object) }.try_borrow());
        let refuse = |_| raise(Error::new(ErrorKind::Fatal, being_changed(K::NAME), At::UNKNOWN));
        let values = values.map(|value| value.unwrap_or_else(refuse));
        host::aside(|| look(values.each_ref().map(|value| &**value)))
    }

    unsafe fn text(object: Object) -> String {
        match K::ABILITIES.text {
            // SAFETY: the promise of a class's caller.
            Some(text) => unsafe { Self::look_at([object], |[value]| text(value)) },
            None => format!("<{}>", K::NAME),
        }
    }

    unsafe fn hash(object: Object) -> u64 {
        // SAFETY: the promise of a class's caller.
        K::ABILITIES.hash.map_or(0, |hash| unsafe { Self::look_at([object], |[value]| hash(value)) })
    }

    unsafe fn order(left: Object, right: Object) -> Ordering {
        match K::ABILITIES.order {
            // SAFETY: the promise of a class's caller.
            Some(order) => unsafe { Self::look_at([left, right], |[left, right]| order(left, right)) },
            None => Ordering::Equal,
        }
    }
}

#[cold]
pub fn being_changed(name: &str) -> String {
    format!("this `{}` cannot be used while it is being changed", name)
}

#[cold]
pub fn in_use(name: &str) -> String {
    format!("this `{}` cannot be changed while it is in use", name)
}

pub fn order_objects(left: &Any, right: &Any, _: At) -> i64 {
    left.order(right) as i64
}

impl<K: ObjectKind> PartialEq for HostObject<K> {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        if K::ABILITIES.equals.is_some() { self.as_any() == other.as_any() } else { self.is_same(other) }
    }
}

impl<K: ObjectKind> Ordered for HostObject<K> {
    #[inline]
    fn order(&self, other: &Self) -> Ordering {
        // SAFETY: the handles keep the objects alive.
        unsafe { Self::order(self.handle.object(), other.handle.object()) }
    }
}

// SAFETY: a transparent handle to an object of the one type that `K` stands for.
unsafe impl<K: ObjectKind> Reference for HostObject<K> {
    const TYPE: &'static Type = &Type::Named(&Named {
        may_hold_nan: K::ABILITIES.equals.is_some(),
        ..describe::<Self, K>(&[Variant::labelled(K::NAME, &[])])
    });
}

const fn describe<H: 'static, K: HostKind>(variants: &'static [Variant]) -> Named {
    let origin = Origin::Host { rust_type: TypeId::of::<H>, declaration: K::declaration };
    Named { name: K::NAME, arguments: Fields::Flat(&[]), origin, is_cyclic: false, may_hold_nan: false, variants }
}

/// Invariant: only the derive macro implements it, and gives each field a value of the type that it declares.
pub trait DataKind: HostKind {
    const VARIANTS: &'static [Variant];
    /// Whether every field is a scalar or a string.
    const IS_FLAT: bool;
}

/// A struct or an enum of the host's, as the virtual machine holds it.
#[repr(transparent)]
pub struct HostRecord<K> {
    handle: Handle,
    kind: PhantomData<*const K>,
}

handle_type!(HostRecord<K: DataKind>);

impl<K: DataKind> HostRecord<K> {
    pub fn new<const N: usize>(variant: usize, fields: [Any; N]) -> Self {
        let class = &const { record_class(<Self as Reference>::TYPE, !describe::<Self, K>(K::VARIANTS).is_enum()) };
        let layout = K::VARIANTS[variant].layout;
        assert_eq!(layout.len(), N);
        let words = IntoIterator::into_iter(fields).zip(layout).map(|(field, ty)| field.unpack(ty));
        // SAFETY: the words have the variant's layout.
        HostRecord { handle: unsafe { new_record(class, variant as u32, words) }, kind: PhantomData }
    }

    pub fn variant(&self) -> usize {
        // SAFETY: the handle keeps the record alive.
        unsafe { variant_of(self.handle.object()) as usize }
    }

    pub fn field(&self, index: usize) -> Any {
        let ty = K::VARIANTS[self.variant()].layout[index];
        // SAFETY: the record is alive, and has a field there with this layout.
        unsafe { Any::pack_copy(field(self.handle.object(), index).read(), ty) }
    }
}

impl<K: DataKind> PartialEq for HostRecord<K> {
    fn eq(&self, other: &Self) -> bool {
        self.as_any() == other.as_any()
    }
}

// SAFETY: a transparent handle to a record of the one type that `K` stands for.
unsafe impl<K: DataKind> Reference for HostRecord<K> {
    const TYPE: &'static Type =
        &Type::Named(&Named { is_cyclic: !K::IS_FLAT, may_hold_nan: true, ..describe::<Self, K>(K::VARIANTS) });
}
