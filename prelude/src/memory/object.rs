//! Counted objects. Strings, containers, functions, iterators and boxes all start with the same [`Header`].

use std::cell::Cell;
use std::mem::{self, ManuallyDrop};
use std::ptr::{self, NonNull};
use std::sync::atomic::{AtomicUsize, Ordering};

use crate::edge::error::At;
use crate::edge::host;
use crate::memory::cycles::{self, Tracer};
use crate::memory::heap;
use crate::values::any::Any;
use crate::values::types::{Type, is_exact};
use crate::values::value::Word;

#[repr(C)]
pub struct Header {
    /// The collector borrows the top two bits while it runs.
    pub count: Cell<usize>,
    pub class: &'static Class,
}

/// An object's type and what can be done to it without knowing that type. Each function takes an object of the class.
#[derive(Clone, Copy)]
pub struct Class {
    pub ty: &'static Type,
    /// [`Type::code`] of `ty`.
    pub code: u64,
    /// [`Type::is_cyclic`] of `ty`.
    pub cyclic: bool,
    /// Whether the collector lists the object. Its body then starts with a [`cycles::Slot`].
    pub tracked: bool,
    /// For a native closure, the [`Type::code`] of its captures as a tuple, and otherwise 0.
    pub captures: u64,
    /// Drops the contents and frees the memory.
    pub release: unsafe fn(Object),
    pub parts: unsafe fn(Object, &mut dyn FnMut(Any)),
    pub equals: unsafe fn(Object, Object) -> bool,
    pub fingerprint: unsafe fn(Object) -> u64,
    pub trace: unsafe fn(Object, &mut Tracer),
    pub clear: unsafe fn(Object),
    /// For an iterator, the address of what it goes over and its position there. For a function, its id. For a
    /// struct or an enum, the second is the number of its variant.
    pub identity: unsafe fn(Object) -> (u64, u64),
    /// For a function, calls it. It takes over the argument words, and the caller owns the result.
    pub call: unsafe fn(Object, *const Word, At) -> Word,
    /// For a class that is made at run time, and freed once nothing needs it.
    pub census: Option<Census>,
    /// For a host's object, which has no parts.
    pub opaque: Option<&'static Opaque>,
}

/// Each function takes objects of the class, and may run the host's code [aside](host::aside).
pub struct Opaque {
    pub text: unsafe fn(Object) -> String,
    pub order: unsafe fn(Object, Object) -> std::cmp::Ordering,
    /// What `@@` gives.
    pub hash: unsafe fn(Object) -> u64,
}

#[derive(Clone, Copy)]
pub struct Census {
    /// Each new object adds one, and the class's `release` takes it off. Only one thread uses it.
    pub users: &'static AtomicUsize,
    /// What the class's `release` does first.
    pub release: unsafe fn(Object),
}

impl Class {
    /// A class that does nothing but release its objects, to be completed with `..`.
    pub const fn new(ty: &'static Type, release: unsafe fn(Object)) -> Class {
        Class {
            ty,
            code: ty.code(),
            cyclic: ty.is_cyclic(),
            tracked: false,
            captures: 0,
            release,
            parts: no_parts,
            equals: same_object,
            fingerprint: no_fingerprint,
            trace: no_trace,
            clear: no_clear,
            identity: own_address,
            call: not_callable,
            census: None,
            opaque: None,
        }
    }

    /// The class of objects that [`Handle::new`] makes from a `B`.
    pub const fn of<B: Body>(ty: &'static Type) -> Class {
        // SAFETY: a class's functions are given objects of that class, whose body is a `B`.
        unsafe {
            let mut class = Class::new(ty, release_body::<B>);
            class.parts = |object, visit| object.body::<B>().parts(object.class().ty, visit);
            if class.cyclic {
                class.trace = |object, tracer| object.body::<B>().trace(tracer);
            }
            class
        }
    }

    /// As [`Class::of`], for a body that compares itself with another of the same type.
    pub const fn of_comparable<B: Comparable>(ty: &'static Type) -> Class {
        // SAFETY: as in `of`; `equals` is given two objects of one type, and so of one layout.
        unsafe {
            Class {
                equals: |left, right| left.body::<B>().equals(right.body::<B>()),
                fingerprint: |object| object.body::<B>().fingerprint(),
                ..Class::of::<B>(ty)
            }
        }
    }

    /// Has the collector list this class's objects if they can be part of a cycle.
    pub const fn mutable<B: Mutable>(mut self) -> Class {
        if self.cyclic {
            self.tracked = true;
            // SAFETY: as in `of`.
            self.clear = |object| unsafe { object.body::<B>() }.clear();
        }
        self
    }

    #[inline]
    pub fn has_type(&self, ty: &Type, code: u64) -> bool {
        self.code == code && (is_exact(code) || std::ptr::eq(self.ty, ty) || self.ty == ty)
    }
}

fn no_parts(_: Object, _: &mut dyn FnMut(Any)) {}
fn no_trace(_: Object, _: &mut Tracer) {}
fn no_clear(_: Object) {}

fn same_object(left: Object, right: Object) -> bool {
    left == right
}

fn no_fingerprint(_: Object) -> u64 {
    0
}

fn own_address(object: Object) -> (u64, u64) {
    (object.address() as u64, 0)
}

fn not_callable(_: Object, _: *const Word, _: At) -> Word {
    unreachable!("only functions are called")
}

/// What follows the header in an object of a fixed size.
pub trait Body: Sized + 'static {
    /// Visits the contents in printing order: elements, keys and values in turn, captures, or an iterator's last value.
    fn parts(&self, ty: &'static Type, visit: &mut dyn FnMut(Any));
    /// Reports each counted reference once.
    fn trace(&self, tracer: &mut Tracer);
}

pub trait Comparable: Body {
    fn equals(&self, other: &Self) -> bool;
    /// See [`Value::fingerprint`](crate::values::value::Value::fingerprint).
    fn fingerprint(&self) -> u64;
}

/// A body whose contents change, and so can close a cycle.
///
/// # Safety
/// It is `repr(C)` and starts with a [`cycles::Slot`].
pub unsafe trait Mutable: Body {
    /// Drops the contents, to break a cycle that nothing else can reach.
    fn clear(&self);
}

/// The address of an object, which does not keep it alive.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(transparent)]
pub struct Object {
    pub pointer: NonNull<Header>,
}

impl Object {
    #[inline]
    pub fn address(self) -> usize {
        self.pointer.as_ptr().addr()
    }

    /// # Safety
    /// The object is alive for `'a`.
    #[inline]
    pub unsafe fn header<'a>(self) -> &'a Header {
        // SAFETY: the caller's promise.
        unsafe { self.pointer.as_ref() }
    }

    /// # Safety
    /// The object is alive.
    #[inline]
    pub unsafe fn class(self) -> &'static Class {
        // SAFETY: the caller's promise.
        unsafe { self.header().class }
    }

    /// Where the header ends.
    #[inline]
    pub fn payload<T>(self) -> *mut T {
        self.pointer.as_ptr().wrapping_add(1).cast()
    }

    /// # Safety
    /// The object is alive for `'a`, and a `B` follows its header.
    #[inline]
    pub unsafe fn body<'a, B>(self) -> &'a B {
        // SAFETY: the caller's promise.
        unsafe { self.pointer.add(1).cast::<B>().as_ref() }
    }

    /// # Safety
    /// [`Handle::allocate`] made the object with this payload size, and it is not used again.
    #[inline]
    pub unsafe fn free(self, payload: usize) {
        // SAFETY: the caller's promise.
        unsafe { heap::free(self.pointer.cast(), mem::size_of::<Header>() + payload) }
    }
}

unsafe fn release_body<B>(object: Object) {
    // SAFETY: the last reference to an object with a `B` has gone.
    unsafe {
        object.payload::<B>().drop_in_place();
        object.free(mem::size_of::<B>());
    }
}

/// One counted reference.
#[repr(transparent)]
pub struct Handle {
    object: Object,
}

impl Handle {
    /// # Safety
    /// `class` describes objects whose body is a `B`.
    #[inline]
    pub unsafe fn new<B>(class: &'static Class, body: B) -> Handle {
        const { assert!(mem::align_of::<B>() <= heap::ALIGN) };
        // SAFETY: the payload has room for a `B`, and is filled before anything can look at it.
        unsafe {
            let handle = Handle::allocate(class, mem::size_of::<B>());
            handle.object.payload::<B>().write(body);
            if class.tracked {
                cycles::track(handle.object);
            }
            handle
        }
    }

    /// # Safety
    /// The caller fills the payload as `class` expects, before the handle is used or dropped. If the class is tracked,
    /// it then calls [`cycles::track`].
    #[inline]
    pub unsafe fn allocate(class: &'static Class, payload: usize) -> Handle {
        let pointer = heap::allocate(mem::size_of::<Header>() + payload).cast::<Header>();
        // SAFETY: the block is new, aligned and large enough.
        unsafe { pointer.write(Header { count: Cell::new(1), class }) };
        if let Some(Census { users, .. }) = class.census {
            users.store(users.load(Ordering::Relaxed) + 1, Ordering::Relaxed);
        }
        Handle { object: Object { pointer } }
    }

    /// # Safety
    /// The caller gives up one counted reference to the object.
    #[inline]
    pub unsafe fn from_raw(object: Object) -> Handle {
        Handle { object }
    }

    #[inline]
    pub fn into_raw(self) -> Object {
        ManuallyDrop::new(self).object
    }

    #[inline]
    pub fn object(&self) -> Object {
        self.object
    }

    #[inline]
    pub fn header(&self) -> &Header {
        // SAFETY: the handle keeps the object alive.
        unsafe { self.object.header() }
    }
}

impl Clone for Handle {
    #[inline]
    fn clone(&self) -> Handle {
        let count = &self.header().count;
        // SAFETY: this handle is counted. Knowing it lets rustc cancel a clone against its drop.
        unsafe { std::hint::assert_unchecked(count.get() != 0) };
        count.set(count.get().wrapping_add(1));
        Handle { object: self.object }
    }
}

impl Drop for Handle {
    #[inline]
    fn drop(&mut self) {
        let count = &self.header().count;
        count.set(count.get() - 1);
        if count.get() == 0 {
            // SAFETY: that was the last reference.
            unsafe { release(self.object) }
        }
    }
}

/// Deeper than this, objects wait their turn, so that dropping a long chain does not recurse.
const MAX_RELEASE_DEPTH: usize = 48;

thread_local! {
    static RELEASE_DEPTH: Cell<usize> = const { Cell::new(0) };
    /// The dead object that was postponed last. Its count holds the address of the one before, so waiting takes no memory.
    static WAITING: Cell<*mut Header> = const { Cell::new(ptr::null_mut()) };
}

/// # Safety
/// The object's count has just fallen to 0.
#[inline(never)]
pub unsafe fn release(object: Object) {
    // SAFETY: nothing else refers to the object, and it is released once, here or after waiting.
    unsafe {
        let class = object.class();
        if !class.cyclic {
            return (class.release)(object);
        }
        if class.tracked {
            cycles::untrack(object);
        }
        let depth = RELEASE_DEPTH.get();
        if depth >= MAX_RELEASE_DEPTH {
            return postpone(object);
        }
        RELEASE_DEPTH.set(depth + 1);
        (class.release)(object);
        if depth == 0 && (!WAITING.get().is_null() | host::any_deferred()) {
            return finish_releasing();
        }
        RELEASE_DEPTH.set(depth);
    }
}

#[cold]
#[inline(never)]
unsafe fn postpone(object: Object) {
    // SAFETY: the caller's object is dead but not freed.
    unsafe { object.header() }.count.set(WAITING.replace(object.pointer.as_ptr()).expose_provenance());
}

#[cold]
#[inline(never)]
fn finish_releasing() {
    while let Some(pointer) = NonNull::new(WAITING.get()) {
        let object = Object { pointer };
        // SAFETY: only `release` postpones objects, and they are dead but not freed.
        unsafe {
            WAITING.set(ptr::with_exposed_provenance_mut(object.header().count.replace(0)));
            (object.class().release)(object);
        }
    }
    RELEASE_DEPTH.set(0);
    // Whatever leads to a function or an iterator is cyclic. The host's handles to its objects see to this themselves.
    host::drop_deferred();
}
