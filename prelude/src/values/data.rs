//! A program's own structs and enums, which are Rust types. One that is `Clone` is a value as it stands.
//!
//! Invariant: only the transpiler implements [`Data`]. The collector trusts that a visit reports each field once.

use std::any::TypeId;
use std::cell::UnsafeCell;
use std::mem;

use crate::edge::meter;
use crate::memory::cycles::{self, Slot, Tracer};
use crate::memory::object::{Class, Handle, Object};
use crate::text::format::{Text, append_value};
use crate::text::string::Str;
use crate::values::any::Any;
use crate::values::tuple::unbox;
use crate::values::types::{Fields, Named, Origin, Type, Variant};
use crate::values::value::{Trace, Value, Word, mix};

pub trait Data: PartialEq + Sized + 'static {
    const DESCRIPTION: Description;

    /// Reports an enum's variant, and then the fields in order.
    fn visit(&self, visitor: &mut impl Visitor);
}

/// # Safety
/// Its methods run no code of the program's or the host's, so no [`Var`] changes under them.
pub unsafe trait Visitor: Sized {
    #[inline]
    fn variant(&mut self, _number: u32) -> &mut Self {
        self
    }

    fn field<T: Value>(&mut self, value: &T) -> &mut Self;

    #[inline]
    fn var<T: Value>(&mut self, var: &Var<T>) -> &mut Self {
        self.field(var.read())
    }
}

/// What `any` and the collector need to know of a type.
#[derive(Clone, Copy)]
pub struct Description {
    name: &'static str,
    variants: &'static [Variant],
    arguments: &'static [&'static Type],
    is_cyclic: bool,
    may_hold_nan: bool,
    closes_cycles: bool,
    pub(crate) of_host: Option<&'static Type>,
}

impl Description {
    pub const fn new(name: &'static str, variants: &'static [Variant]) -> Description {
        let (is_cyclic, may_hold_nan, closes_cycles) = (false, false, false);
        Description { name, variants, arguments: &[], is_cyclic, may_hold_nan, closes_cycles, of_host: None }
    }

    pub const fn with_arguments(self, arguments: &'static [&'static Type]) -> Description {
        Description { arguments, ..self }
    }

    /// It is a host's type, with these very variants and fields.
    pub const fn known_as(self, ty: &'static Type) -> Description {
        Description { of_host: Some(ty), ..self }
    }

    pub const fn with_floats(self) -> Description {
        Description { may_hold_nan: true, ..self }
    }

    /// See [`Type::is_cyclic`].
    pub const fn cyclic(self) -> Description {
        Description { is_cyclic: true, ..self }
    }

    /// It has a [`Var`] of a cyclic type, so the collector must list its objects.
    pub const fn closing_cycles(self) -> Description {
        Description { closes_cycles: true, ..self.cyclic() }
    }

    pub(crate) const fn named(self, origin: Origin) -> Named {
        let Description { name, variants, arguments, is_cyclic, may_hold_nan, .. } = self;
        Named { name, arguments: Fields::Flat(arguments), origin, is_cyclic, may_hold_nan, variants }
    }
}

impl Variant {
    pub const fn new(name: &'static str) -> Variant {
        Variant { name, labels: None, layout: &[] }
    }

    /// A struct's only one.
    pub const fn labelled(name: &'static str, labels: &'static [&'static str]) -> Variant {
        Variant { name, labels: Some(labels), layout: &[] }
    }

    pub const fn with_layout(self, layout: &'static [&'static Type]) -> Variant {
        Variant { layout, ..self }
    }
}

pub const fn type_of<T: Value>() -> &'static Type {
    T::TYPE
}

/// What stands for a field of this type in a [`Variant`]'s layout.
pub(crate) const fn layout_of<T: Value>() -> &'static Type {
    if T::TYPE.is_scalar() { T::TYPE } else { &Type::Any }
}

/// A field that the program stores to. No reference to its value is ever handed out.
pub struct Var<T> {
    value: UnsafeCell<T>,
}

impl<T: Value> Var<T> {
    #[inline]
    pub fn new(value: T) -> Var<T> {
        Var { value: UnsafeCell::new(value) }
    }

    #[inline]
    pub fn get(&self) -> T {
        self.read().clone()
    }

    #[inline]
    pub fn set(&self, value: T) {
        // SAFETY: nothing refers to the old value, which is dropped after the new one is in place.
        drop(unsafe { self.value.get().replace(value) });
    }

    /// For a look that runs no foreign code before it ends.
    #[inline]
    fn read(&self) -> &T {
        // SAFETY: only the program's own code stores to it.
        unsafe { &*self.value.get() }
    }
}

impl Var<Str> {
    /// `field += text`, in place if nothing else holds the string.
    pub fn append(&self, text: impl AsRef<[u8]>) {
        let text = text.as_ref();
        // SAFETY: nothing refers to the field, so `text` is not borrowed from it, and appending runs no foreign code.
        unsafe { &mut *self.value.get() }.push_bytes(text);
    }
}

/// For a struct that lies in its owner. A copy of one is only ever looked at.
impl<T: Value> Clone for Var<T> {
    #[inline]
    fn clone(&self) -> Self {
        Var::new(self.get())
    }
}

/// Lists go by `needs_drop` to tell the elements that may be borrowed from those that are plain bits.
impl<T> Drop for Var<T> {
    #[inline]
    fn drop(&mut self) {}
}

impl<T: Value> PartialEq for Var<T> {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.read() == other.read()
    }
}

/// Comes before the value in an object that the collector lists.
#[derive(Default)]
#[repr(C, align(8))]
struct Listed {
    slot: Slot,
    /// The collector has dropped the value, which nothing can reach any more.
    is_cleared: bool,
}

const fn offset<T: Data>() -> usize {
    if T::DESCRIPTION.closes_cycles { mem::size_of::<Listed>() } else { 0 }
}

#[inline(always)]
pub(crate) fn contents<T: Data>(object: Object) -> *mut T {
    object.payload::<u8>().wrapping_add(const { offset::<T>() }).cast()
}

/// # Safety
/// The object is alive, and [`new_object`] made it from a `T`.
#[inline(always)]
unsafe fn is_cleared<T: Data>(object: Object) -> bool {
    // SAFETY: the caller's promise.
    T::DESCRIPTION.closes_cycles && unsafe { object.body::<Listed>() }.is_cleared
}

/// # Safety
/// The class came from [`data_class`] for `T`.
#[inline]
pub(crate) unsafe fn new_object<T: Data>(class: &'static Class, value: T) -> Handle {
    const { assert!(mem::align_of::<T>() <= mem::align_of::<Listed>()) };
    // SAFETY: there is room for both parts, and the object is complete before the collector hears of it.
    unsafe {
        let handle = Handle::allocate(class, const { offset::<T>() + mem::size_of::<T>() });
        contents::<T>(handle.object()).write(value);
        if T::DESCRIPTION.closes_cycles {
            handle.object().payload::<Listed>().write(Listed::default());
            cycles::track(handle.object());
        }
        handle
    }
}

/// The class of objects of type `ty` that hold a `T`.
pub(crate) const fn data_class<T: Data>(ty: &'static Type) -> Class {
    // SAFETY: the functions are given live objects of the class. Only the collector meets one that has been cleared,
    // and it then only traces and releases it.
    unsafe {
        Class {
            tracked: T::DESCRIPTION.closes_cycles,
            parts: |object, visit| (*contents::<T>(object)).visit(&mut EachPart { visit }),
            identity: |object| (object.address() as u64, variant_number(&*contents::<T>(object)).into()),
            equals: |left, right| {
                meter::visit(1);
                *contents::<T>(left) == *contents::<T>(right)
            },
            fingerprint: |object| {
                meter::visit(1);
                fingerprint_of(&*contents::<T>(object))
            },
            trace: |object, tracer| {
                if const { T::DESCRIPTION.is_cyclic } && !is_cleared::<T>(object) {
                    (*contents::<T>(object)).visit(tracer);
                }
            },
            clear: |object| {
                if T::DESCRIPTION.closes_cycles && !mem::replace(&mut (*object.payload::<Listed>()).is_cleared, true) {
                    contents::<T>(object).drop_in_place();
                }
            },
            ..Class::new(ty, release_object::<T>)
        }
    }
}

/// # Safety
/// [`new_object`] made the object from a `T`, and its last reference has gone.
#[inline]
pub(crate) unsafe fn release_object<T: Data>(object: Object) {
    // SAFETY: the caller's promise.
    unsafe {
        if !is_cleared::<T>(object) {
            contents::<T>(object).drop_in_place();
        }
        object.free(const { offset::<T>() + mem::size_of::<T>() });
    }
}

/// The number of the value's variant, if that has no fields.
#[inline(always)]
pub(crate) fn bare_variant(value: &impl Data) -> Option<u32> {
    let mut found = Numbered::default();
    value.visit(&mut found);
    (!found.has_fields).then_some(found.number)
}

#[inline]
pub(crate) fn variant_number(value: &impl Data) -> u32 {
    let mut found = Numbered::default();
    value.visit(&mut found);
    found.number
}

#[inline]
pub(crate) fn fingerprint_of(value: &impl Data) -> u64 {
    let mut mixed = Mixed { state: 0 };
    value.visit(&mut mixed);
    mixed.state
}

#[derive(Default)]
struct Numbered {
    number: u32,
    has_fields: bool,
}

// SAFETY: it calls nothing.
unsafe impl Visitor for Numbered {
    #[inline]
    fn variant(&mut self, number: u32) -> &mut Self {
        self.number = number;
        self
    }

    #[inline]
    fn field<T: Value>(&mut self, _: &T) -> &mut Self {
        self.has_fields = true;
        self
    }
}

struct Mixed {
    state: u64,
}

// SAFETY: hashing a value runs no foreign code.
unsafe impl Visitor for Mixed {
    #[inline]
    fn variant(&mut self, number: u32) -> &mut Self {
        self.state = mix(0, number.into());
        self
    }

    #[inline]
    fn field<T: Value>(&mut self, value: &T) -> &mut Self {
        self.state = mix(self.state, value.fingerprint());
        self
    }
}

struct EachPart<'a> {
    visit: &'a mut dyn FnMut(Any),
}

// SAFETY: `field` is only given what never changes, and `var` holds no reference while the callback runs.
unsafe impl Visitor for EachPart<'_> {
    #[inline]
    fn field<T: Value>(&mut self, value: &T) -> &mut Self {
        (self.visit)(Any::new(value.clone()));
        self
    }

    #[inline]
    fn var<T: Value>(&mut self, var: &Var<T>) -> &mut Self {
        (self.visit)(Any::new(var.get()));
        self
    }
}

// SAFETY: tracing only notes addresses.
unsafe impl Visitor for Tracer {
    #[inline]
    fn field<T: Value>(&mut self, value: &T) -> &mut Self {
        value.trace(self);
        self
    }
}

impl<T: Data> Trace for T {
    #[inline]
    fn trace(&self, tracer: &mut Tracer) {
        self.visit(tracer);
    }
}

// SAFETY: the Rust type decides the layout, and tells this type from all others. Its box has nothing before it.
unsafe impl<T: Data + Clone> Value for T {
    const TYPE: &'static Type = {
        assert!(offset::<T>() == 0);
        &Type::Named(&T::DESCRIPTION.named(Origin::Native { rust_type: TypeId::of::<T>, is_inline: true }))
    };
    type Stored = T;

    #[inline]
    fn store(self) -> T {
        self
    }

    #[inline]
    unsafe fn load(stored: T) -> T {
        stored
    }

    #[inline]
    unsafe fn matches(&self, stored: &T) -> bool {
        self == stored
    }

    #[inline]
    fn fingerprint(&self) -> u64 {
        fingerprint_of(self)
    }

    #[inline]
    fn into_word(self) -> Word {
        // SAFETY: the class is this type's own.
        Any::from(unsafe { new_object(&const { data_class::<T>(Self::TYPE) }, self) }).into_word()
    }

    #[inline]
    unsafe fn from_word(word: Word) -> T {
        // SAFETY: the word is a counted reference to this type's box.
        unsafe { unbox(word) }
    }
}

/// The library's `Option`.
impl<T: Value> Data for Option<T> {
    const DESCRIPTION: Description = Description {
        name: "Option",
        variants: &[Variant::new("None"), Variant::new("Some").with_layout(&[layout_of::<T>()])],
        arguments: &[T::TYPE],
        is_cyclic: T::TYPE.is_cyclic(),
        may_hold_nan: T::TYPE.may_hold_nan(),
        closes_cycles: false,
        of_host: None,
    };

    #[inline]
    fn visit(&self, visitor: &mut impl Visitor) {
        match self {
            None => visitor.variant(0),
            Some(value) => visitor.variant(1).field(value),
        };
    }
}

impl<T: Value> Text for Option<T> {
    fn append_to(&self, out: &mut Str) {
        append_value(self, out);
    }
}
