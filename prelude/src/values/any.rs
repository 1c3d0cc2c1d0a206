//! `any`: one word that holds a small scalar, or else refers to an object that knows its type.
//!
//! | low bits | the rest |
//! | --- | --- |
//! | `xx1` | an `int` that fits in 63 bits |
//! | `x10` | a `float` whose exponent fits in 9 bits |
//! | `100` | a `Small` kind in the low byte, and its value above |
//! | `000` | the address of an object; other scalars are boxed in one |

use std::mem::{self, ManuallyDrop};
use std::ptr::{self, NonNull};

use crate::edge::error::{At, fail};
use crate::memory::cycles::Tracer;
use crate::memory::object::{Class, Handle, Header, Object, Opaque};
use crate::values::descent::Inside;
use crate::values::types::Type;
use crate::values::value::{Trace, Value, Word};

const _: () = assert!(usize::BITS == 64, "Porkchop needs a 64-bit target");

#[repr(transparent)]
pub struct Any {
    tagged: NonNull<Header>,
}

#[derive(Clone, Copy)]
enum Small {
    None = 0x04,
    Bool = 0x0C,
    Byte = 0x14,
    Char = 0x1C,
    /// The value is the sign.
    Zero = 0x24,
}

/// Taken off a float's rotated bits, it centres the exponents that fit on that of 1.0.
const EXPONENT_BIAS: u64 = 768 << 53;

impl Any {
    #[inline]
    pub fn new<T: Value>(value: T) -> Any {
        // SAFETY: the word has the type.
        unsafe { Any::pack(value.into_word(), T::TYPE) }
    }

    /// As [`Any::new`], for a program that can tell one box from another: a scalar becomes a new object.
    pub fn boxed<T: Value>(value: T) -> Any {
        // SAFETY: the word has the type.
        unsafe { Any::pack_boxed(value.into_word(), T::TYPE) }
    }

    /// # Safety
    /// The caller gives up a word of type `ty`.
    #[inline]
    pub unsafe fn pack(word: Word, ty: &Type) -> Any {
        let small = |kind: Small, value: u64| value << 8 | kind as u64;
        let bits = match ty {
            Type::None => small(Small::None, 0),
            Type::Bool => small(Small::Bool, word),
            Type::Byte => small(Small::Byte, word),
            Type::Char => small(Small::Char, word),
            Type::Int if (word as i64) << 1 >> 1 == word as i64 => word << 1 | 1,
            Type::Float if word.rotate_left(1).wrapping_sub(EXPONENT_BIAS) >> 62 == 0 => {
                (word.rotate_left(1) - EXPONENT_BIAS) << 2 | 2
            }
            Type::Float if word << 1 == 0 => small(Small::Zero, word >> 63),
            // SAFETY: the caller's promise.
            Type::Int | Type::Float | Type::Int32 | Type::Float32 => return unsafe { Any::pack_boxed(word, ty) },
            _ => word,
        };
        // SAFETY: the bits are tagged, or are the caller's reference.
        unsafe { Any::from_word(bits) }
    }

    /// # Safety
    /// As for [`Any::pack`].
    #[inline(never)]
    pub unsafe fn pack_boxed(word: Word, ty: &Type) -> Any {
        let class = match ty {
            Type::None => &const { box_class(&Type::None) },
            Type::Bool => &const { box_class(&Type::Bool) },
            Type::Byte => &const { box_class(&Type::Byte) },
            Type::Char => &const { box_class(&Type::Char) },
            Type::Int | Type::Int32 => &const { box_class(&Type::Int) },
            Type::Float | Type::Float32 => &const { box_class(&Type::Float) },
            // SAFETY: the word is the caller's reference.
            _ => return unsafe { Any::from_word(word) },
        };
        // SAFETY: a box's body is one word.
        Any::from(unsafe { Handle::new(class, word) })
    }

    /// A copy of a word that stays with its owner.
    ///
    /// # Safety
    /// The word is a live value of type `ty`.
    #[inline]
    pub unsafe fn pack_copy(word: Word, ty: &Type) -> Any {
        // SAFETY: the caller's promise; the reference is cloned, not taken.
        unsafe {
            if ty.is_scalar() { Any::pack(word, ty) } else { Any::clone(&ManuallyDrop::new(Any::from_word(word))) }
        }
    }

    /// The content as a word of type `ty`, which is its type or `any`.
    #[inline]
    pub fn unpack(self, ty: &Type) -> Word {
        if ty.is_scalar() { self.scalar_word() } else { self.into_word() }
    }

    /// Meaningless unless the content is a scalar.
    #[inline]
    pub(crate) fn scalar_word(&self) -> Word {
        let bits = self.bits();
        if bits & 1 != 0 {
            (bits as i64 >> 1) as Word
        } else if bits & 2 != 0 {
            ((bits >> 2) + EXPONENT_BIAS).rotate_right(1)
        } else if let Some(handle) = self.handle() {
            // SAFETY: every object has at least a word after its header, and a box has nothing else.
            if handle.header().class.ty.is_scalar() { unsafe { *handle.object().body::<Word>() } } else { 0 }
        } else if bits as u8 == Small::Zero as u8 {
            bits >> 8 << 63
        } else {
            bits >> 8
        }
    }

    #[inline]
    fn bits(&self) -> u64 {
        self.tagged.as_ptr().addr() as u64
    }

    #[inline]
    pub fn handle(&self) -> Option<&Handle> {
        // SAFETY: without a tag, the word is a counted reference.
        (self.bits() & 7 == 0).then(|| unsafe { &*(self as *const Any).cast::<Handle>() })
    }

    #[inline]
    pub fn of_handle(handle: &Handle) -> &Any {
        // SAFETY: a handle is an `any` without a tag.
        unsafe { &*(handle as *const Handle).cast::<Any>() }
    }

    /// The type of the content.
    #[inline]
    pub fn ty(&self) -> &'static Type {
        match (self.handle(), self.bits()) {
            (Some(handle), _) => handle.header().class.ty,
            (_, bits) if bits & 1 != 0 => &Type::Int,
            (_, bits) if bits & 2 != 0 => &Type::Float,
            (_, bits) => [&Type::None, &Type::Bool, &Type::Byte, &Type::Char, &Type::Float][(bits >> 3 & 7) as usize],
        }
    }

    /// Whether the content has exactly this type. `code` is its [`Type::code`].
    #[inline]
    pub fn has_type(&self, ty: &Type, code: u64) -> bool {
        let bits = self.bits();
        let inline = match ty {
            Type::None => bits as u8 == Small::None as u8,
            Type::Bool => bits as u8 == Small::Bool as u8,
            Type::Byte => bits as u8 == Small::Byte as u8,
            Type::Char => bits as u8 == Small::Char as u8,
            Type::Int => bits & 1 != 0,
            Type::Float => bits & 3 == 2 || bits as u8 == Small::Zero as u8,
            _ => false,
        };
        inline || matches!(self.handle(), Some(handle) if handle.header().class.has_type(ty, code))
    }

    #[inline]
    pub fn is<T: Value>(&self) -> bool {
        self.is_tagged_as(T::TYPE) || {
            if let Type::Float = T::TYPE {
                seldom();
            }
            self.has_type(T::TYPE, const { T::TYPE.code() })
        }
    }

    /// Whether it is a number of this type in the usual form.
    #[inline(always)]
    fn is_tagged_as(&self, ty: &Type) -> bool {
        matches!((ty, self.bits() & 3), (Type::Int, 1 | 3) | (Type::Float, 2))
    }

    /// For a zero of `float`, or a number in a box.
    #[cold]
    #[inline(never)]
    fn untagged_number(&self, ty: &Type, at: At) -> Word {
        if self.ty() == ty { self.scalar_word() } else { self.bad_cast(ty, at) }
    }

    /// The content, which must have exactly this type.
    #[inline]
    pub fn cast_at<T: Value>(&self, at: At) -> T {
        if let Type::Int | Type::Float = T::TYPE {
            let word = if self.is_tagged_as(T::TYPE) { self.scalar_word() } else { self.untagged_number(T::TYPE, at) };
            // SAFETY: the content is a scalar of this type.
            return unsafe { T::from_word(word) };
        }
        if !self.is::<T>() {
            self.bad_cast(T::TYPE, at)
        }
        // SAFETY: the content has the type. An inline value's box has that value as its body.
        unsafe {
            match T::TYPE {
                _ if const { T::TYPE.is_inline() } => self.object().body::<T>().clone(),
                ty if ty.is_scalar() => T::from_word(self.scalar_word()),
                _ => T::from_word(self.clone().into_word()),
            }
        }
    }

    twin!(cast_at: pub fn cast<T: Value>(&self) -> T);

    /// As [`Any::cast`] without the copy, for a type that is not a scalar.
    #[inline]
    pub fn cast_ref_at<T: Value>(&self, at: At) -> &T {
        const { assert!(!T::TYPE.is_scalar()) };
        if !self.is::<T>() {
            self.bad_cast(T::TYPE, at)
        }
        // SAFETY: the content has the type: the box of an inline value, which never changes, or else a handle.
        unsafe {
            if const { T::TYPE.is_inline() } { self.object().body::<T>() } else { &*(self as *const Any).cast::<T>() }
        }
    }

    twin!(cast_ref_at: pub fn cast_ref<T: Value>(&self) -> &T);

    #[cold]
    #[inline(never)]
    pub fn bad_cast(&self, target: &Type, at: At) -> ! {
        fail(format!("cannot cast `any` to `{}`: it holds a value of type `{}`", target, self.ty()), at)
    }

    #[inline]
    fn object(&self) -> Object {
        Object { pointer: self.tagged }
    }

    /// `===`. Scalars have an identity only when [`Any::boxed`] made them, and an enum's values have none.
    #[inline]
    pub fn is_same(&self, other: &Any) -> bool {
        match self.handle().map(|handle| handle.header().class.ty) {
            Some(Type::Named(named)) if named.is_enum() => self.equals(other),
            _ => self.tagged == other.tagged,
        }
    }

    /// Visits the elements, keys and values, or captures of an object.
    pub fn each_part(&self, visit: &mut dyn FnMut(Any)) {
        if let Some(handle) = self.handle() {
            // SAFETY: the object is alive and has this class.
            unsafe { (handle.header().class.parts)(handle.object(), visit) }
        }
    }

    /// A host's object, and what can be done to it.
    #[inline]
    pub(crate) fn opaque(&self) -> Option<(Object, &'static Opaque)> {
        Some((self.object(), self.handle()?.header().class.opaque?))
    }

    /// See [`Class::identity`].
    pub fn identity(&self) -> (u64, u64) {
        // SAFETY: the object is alive and has this class.
        self.handle().map_or((0, 0), |handle| unsafe { (handle.header().class.identity)(handle.object()) })
    }

    /// Guards a look inside a value that may contain itself. `purpose` tells one kind of look from another.
    #[inline]
    pub(crate) fn enter(&self, purpose: usize) -> Option<Inside> {
        self.handle()?.header().class.cyclic.then(|| Inside::enter((self.bits() as usize, purpose)))
    }

    #[inline(never)]
    fn equals(&self, other: &Any) -> bool {
        if let (Some(left), Some(right)) = (self.handle(), other.handle()) {
            let (class, others) = (left.header().class, right.header().class);
            if !class.ty.is_scalar() {
                let _inside = self.enter(other.bits() as usize);
                // SAFETY: both objects are alive, and have one type.
                return class.has_type(others.ty, others.code)
                    && unsafe { (class.equals)(left.object(), right.object()) };
            }
        }
        match (self.ty(), other.ty()) {
            (Type::Float, Type::Float) => f64::from_bits(self.scalar_word()) == f64::from_bits(other.scalar_word()),
            (left, right) => {
                mem::discriminant(left) == mem::discriminant(right) && self.scalar_word() == other.scalar_word()
            }
        }
    }
}

/// Keeps rustc from merging a branch with the usual one.
#[cold]
#[inline]
fn seldom() {}

const fn box_class(ty: &'static Type) -> Class {
    // SAFETY: a box's body is one word.
    Class::new(ty, |object| unsafe { object.free(mem::size_of::<Word>()) })
}

impl From<Handle> for Any {
    #[inline]
    fn from(handle: Handle) -> Any {
        Any { tagged: handle.into_raw().pointer }
    }
}

impl Clone for Any {
    #[inline]
    fn clone(&self) -> Any {
        if let Some(handle) = self.handle() {
            mem::forget(handle.clone());
        }
        Any { tagged: self.tagged }
    }
}

impl Drop for Any {
    #[inline]
    fn drop(&mut self) {
        if self.bits() & 7 == 0 {
            // SAFETY: without a tag, the word is a counted reference, which ends here.
            drop(unsafe { Handle::from_raw(self.object()) });
        }
    }
}

impl PartialEq for Any {
    #[inline]
    fn eq(&self, other: &Any) -> bool {
        if self.bits() & other.bits() & 1 != 0 { self.tagged == other.tagged } else { self.equals(other) }
    }
}

impl Trace for Any {
    #[inline]
    fn trace(&self, tracer: &mut Tracer) {
        if let Some(handle) = self.handle() {
            tracer.visit(handle);
        }
    }
}

// SAFETY: the word and the stored form are the value itself.
unsafe impl Value for Any {
    const TYPE: &'static Type = &Type::Any;
    type Stored = Any;

    #[inline]
    fn store(self) -> Any {
        self
    }

    #[inline]
    unsafe fn load(stored: Any) -> Any {
        stored
    }

    #[inline]
    unsafe fn matches(&self, stored: &Any) -> bool {
        self == stored
    }

    fn fingerprint(&self) -> u64 {
        match (self.handle(), self.ty()) {
            (_, Type::Float) => f64::from_bits(self.scalar_word()).fingerprint(),
            (Some(handle), ty) if !ty.is_scalar() => {
                let _inside = self.enter(0);
                // SAFETY: the object is alive and has this class.
                unsafe { (handle.header().class.fingerprint)(handle.object()) }
            }
            _ => self.scalar_word(),
        }
    }

    #[inline]
    fn into_word(self) -> Word {
        ManuallyDrop::new(self).tagged.as_ptr().expose_provenance() as Word
    }

    #[inline]
    unsafe fn from_word(word: Word) -> Any {
        // SAFETY: an `any` is tagged or an address, so it is not 0.
        Any { tagged: unsafe { NonNull::new_unchecked(ptr::with_exposed_provenance_mut(word as usize)) } }
    }
}

/// A stored value as an `any`, given its real type.
///
/// # Safety
/// `stored` is the stored form of a value of type `ty`.
#[inline]
pub(crate) unsafe fn stored_to_any<S: Value>(stored: &S, ty: &Type) -> Any {
    // SAFETY: a stored form has the same word as the value.
    unsafe { Any::pack(stored.clone().into_word(), ty) }
}
