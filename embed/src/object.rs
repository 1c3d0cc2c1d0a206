//! The handle to a Rust value that scripts hold, and the conversions of a type that has such objects.

use std::cell::{Ref, RefMut};
use std::fmt;
use std::hash::{DefaultHasher, Hash, Hasher};

use porkchop_prelude::At;
use porkchop_prelude::hosted::{self, Abilities, ObjectKind, being_changed, in_use};

use crate::context::unlimited;
use crate::convert::{Enter, Leave, Lend, Typed};
use crate::held::Held;
use crate::host_type::{HostType, Of};
use crate::{Error, Result};

/// A [`HostType`] whose values scripts hold as they are. Only [`object`](crate::object) implements it.
#[diagnostic::on_unimplemented(note = "put `#[porkchop::object]` on an `impl {Self}`")]
pub trait HostObject: HostType {
    #[doc(hidden)]
    const ABILITIES: Abilities<Self>;
}

impl<T: HostObject> ObjectKind for Of<T> {
    type Rust = T;

    const ABILITIES: Abilities<T> = T::ABILITIES;
}

pub type Handle<T> = hosted::HostObject<Of<T>>;

/// A Rust value that Rust and Porkchop code share, as an `Rc<RefCell<T>>` would. A clone is the same object.
///
/// It stays on the thread that made it. A cycle of references that passes through one is not collected.
///
/// ```
/// use porkchop::{Engine, Object};
///
/// struct Counter(i64);
///
/// #[porkchop::object]
/// impl Counter {
///     fn add(&mut self, n: i64) {
///         self.0 += n;
///     }
/// }
///
/// let script = Engine::new().register_type::<Counter>().compile("count.pc", "fn bump(c: Counter) = { c.add(2); c }")?;
/// let counter = Object::new(Counter(40));
/// let same: Object<Counter> = script.call("bump", (&counter,))?;
/// assert!(same.is_same(&counter) && counter.borrow()?.0 == 42);
/// # Ok::<_, porkchop::Error>(())
/// ```
pub struct Object<T: HostObject>(Held<Handle<T>>);

impl<T: HostObject> Object<T> {
    /// A new object.
    pub fn new(value: T) -> Self {
        Self(Held::new(unlimited(|| Handle::new(value))))
    }

    /// The value. It fails while that is being changed, here or by a `&mut self` method.
    pub fn borrow(&self) -> Result<Ref<'_, T>> {
        self.0.cell().try_borrow().map_err(|_| Error::new(being_changed(T::NAME)))
    }

    /// The value, to change it. It fails while that is borrowed, here or by a method.
    pub fn borrow_mut(&self) -> Result<RefMut<'_, T>> {
        self.0.cell().try_borrow_mut().map_err(|_| Error::new(in_use(T::NAME)))
    }

    /// Whether the two are one object, as by `===`.
    pub fn is_same(&self, other: &Self) -> bool {
        self.0.is_same(&other.0)
    }
}

impl<T: HostObject> Clone for Object<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T: HostObject> From<T> for Object<T> {
    fn from(value: T) -> Self {
        Self::new(value)
    }
}

/// Shows only the name of its type, since objects may hold each other.
impl<T: HostObject> fmt::Debug for Object<T> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "Object<{}>", T::NAME)
    }
}

impl<T: HostObject> Typed for Object<T> {
    type Native = Handle<T>;
}

#[diagnostic::do_not_recommend]
impl<T: HostObject> Enter<Handle<T>> for Object<T> {
    #[inline]
    fn enter(self, _: At) -> Handle<T> {
        self.0.into_native()
    }
}

impl<T: HostObject> Lend<Handle<T>> for Object<T> {
    #[inline]
    fn lend(&self, _: At) -> Handle<T> {
        Handle::clone(&self.0)
    }
}

impl<T: HostObject> Leave<Handle<T>> for Object<T> {
    #[inline]
    fn leave(native: Handle<T>, _: At) -> Self {
        Self(Held::new(native))
    }
}

/// An argument that is lent to a function as a reference, `G` being the cell's guard.
pub struct Lent<T: HostObject, G> {
    /// Comes first, and so ends before the handle.
    guard: G,
    _handle: Handle<T>,
}

pub type Reading<T> = Lent<T, Ref<'static, T>>;
pub type Writing<T> = Lent<T, RefMut<'static, T>>;

impl<T: HostObject> Reading<T> {
    #[inline]
    pub fn get(&mut self) -> &T {
        &self.guard
    }
}

impl<T: HostObject> Writing<T> {
    #[inline]
    pub fn get(&mut self) -> &mut T {
        &mut self.guard
    }
}

impl<T: HostObject, G> Typed for Lent<T, G> {
    type Native = Handle<T>;
}

impl<T: HostObject> Leave<Handle<T>> for Reading<T> {
    #[inline]
    fn leave(handle: Handle<T>, at: At) -> Self {
        // SAFETY: the cell lies in the object, which the handle beside the guard keeps alive whatever host code drops.
        let guard = unsafe { std::mem::transmute::<Ref<'_, T>, Ref<'static, T>>(handle.borrow_at(at)) };
        Self { guard, _handle: handle }
    }
}

impl<T: HostObject> Leave<Handle<T>> for Writing<T> {
    #[inline]
    fn leave(handle: Handle<T>, at: At) -> Self {
        // SAFETY: as for `Reading`.
        let guard = unsafe { std::mem::transmute::<RefMut<'_, T>, RefMut<'static, T>>(handle.borrow_mut_at(at)) };
        Self { guard, _handle: handle }
    }
}

/// Cloning is the host's code, which may drop any other handle to the object.
#[inline]
pub fn clone_of<T: HostObject + Clone>(handle: &Handle<T>, at: At) -> T {
    T::clone(&handle.borrow_at(at))
}

/// The same on every run.
pub fn hash_of(value: &impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

/// Unlike `to_string`, it keeps what there is if the `Display` fails.
pub fn text_of(value: &impl fmt::Display) -> String {
    let mut text = String::new();
    _ = fmt::write(&mut text, format_args!("{value}"));
    text
}
