//! Shared iterators: over a container, or a running generator. Each keeps the value that it produced last.

use std::cell::{Cell, UnsafeCell};
use std::marker::PhantomData;
use std::mem::{self, MaybeUninit};

use crate::containers::cursor::{Container, Cursor};
use crate::edge::error::{At, fail};
use crate::edge::stack::{check_stack, keep_frame};
use crate::memory::cycles::{Slot, Tracer};
use crate::memory::object::{Body, Class, Handle, Mutable, Object};
use crate::values::any::{Any, stored_to_any};
use crate::values::types::Type;
use crate::values::value::{Reference, Trace, Value, mix};

#[repr(transparent)]
pub struct Iter<T> {
    handle: Handle,
    items: PhantomData<T>,
}

handle_type!(Iter<T: Value>);
prints_as_any!(Iter<T: Value>);

#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(u8)]
pub enum State {
    Suspended,
    Running,
    /// It has ended or failed, and produces nothing more.
    Finished,
}

/// The start of every iterator's body. `S` is the stored form of its items.
#[repr(C)]
pub struct IterHead<S> {
    slot: Slot,
    pub state: Cell<State>,
    pub has_current: Cell<bool>,
    /// Called when the state is `Suspended`. Sets the state and, if it gives true, the current value.
    pub step: unsafe fn(Object, At) -> bool,
    pub current: UnsafeCell<MaybeUninit<S>>,
}

impl<S> IterHead<S> {
    pub fn new(step: unsafe fn(Object, At) -> bool) -> IterHead<S> {
        let (state, current) = (Cell::new(State::Suspended), UnsafeCell::new(MaybeUninit::uninit()));
        IterHead { slot: Slot::default(), state, has_current: Cell::new(false), step, current }
    }

    /// For a look that runs no foreign code before it ends.
    #[inline]
    pub fn current(&self) -> Option<&S> {
        // SAFETY: the flag says that it is set, and no such look lasts until the next step.
        self.has_current.get().then(|| unsafe { (*self.current.get()).assume_init_ref() })
    }

    #[inline]
    pub fn set_current(&self, value: Option<S>) {
        // SAFETY: the flag tells whether a value is there. The old one is dropped after the new one is in place.
        unsafe {
            let had_one = self.has_current.replace(value.is_some());
            let old = self.current.get().replace(value.map_or(MaybeUninit::uninit(), MaybeUninit::new));
            if mem::needs_drop::<S>() && had_one {
                drop(old.assume_init());
            }
        }
    }
}

impl<S> Drop for IterHead<S> {
    fn drop(&mut self) {
        self.set_current(None);
    }
}

/// Where an iterator's values come from.
pub trait Producer: 'static {
    type Item: Value;
    /// Whether it is dropped at its end, with all that it holds.
    const DROPPED_AT_END: bool = true;

    fn produce(&mut self, at: At) -> Option<Self::Item>;

    fn trace(&self, tracer: &mut Tracer);

    /// See [`Class::identity`]. Without one, an iterator equals only itself.
    fn identity(&self) -> Option<(u64, u64)> {
        None
    }
}

#[repr(C)]
pub struct IterBody<P: Producer> {
    head: IterHead<<P::Item as Value>::Stored>,
    /// Borrowed by `step` while the state is `Running`.
    producer: UnsafeCell<Option<P>>,
}

/// Completes the class of a body that starts with an [`IterHead`], and whose part is its current value.
pub const fn iterator_class(class: Class) -> Class {
    // SAFETY: the functions are given live iterators.
    unsafe {
        Class {
            equals: |left, right| (left.class().identity)(left) == (right.class().identity)(right),
            fingerprint: |object| mix(0, (object.class().identity)(object).0),
            ..class
        }
    }
}

impl<P: Producer> IterBody<P> {
    /// The class of iterators of type `ty` that `P` feeds.
    pub const fn class(ty: &'static Type) -> Class {
        let identity = |object: Object| {
            // SAFETY: the object has this body.
            unsafe { object.body::<Self>() }.idle().and_then(P::identity).unwrap_or((object.address() as u64, 0))
        };
        iterator_class(Class { identity, ..Class::of::<Self>(ty).mutable::<Self>() })
    }

    fn idle(&self) -> Option<&P> {
        // SAFETY: only a step borrows the producer mutably.
        if self.head.state.get() == State::Running { None } else { unsafe { &*self.producer.get() }.as_ref() }
    }

    unsafe fn step(object: Object, at: At) -> bool {
        /// Leaves the iterator finished if its producer fails.
        struct Running<'a> {
            state: &'a Cell<State>,
        }

        impl Drop for Running<'_> {
            #[inline]
            fn drop(&mut self) {
                self.state.set(State::Finished);
            }
        }

        // SAFETY: the object has this body, and the state keeps others from the producer while it is borrowed.
        unsafe {
            let IterBody { head, producer } = object.body::<Self>();
            head.state.set(State::Running);
            let running = Running { state: &head.state };
            let Some(item) = (*producer.get()).as_mut().and_then(|producer| producer.produce(at)) else {
                if P::DROPPED_AT_END {
                    drop((*producer.get()).take());
                }
                return false;
            };
            mem::forget(running);
            head.state.set(State::Suspended);
            head.set_current(Some(item.store()));
            true
        }
    }
}

impl<P: Producer> Body for IterBody<P> {
    fn parts(&self, ty: &'static Type, visit: &mut dyn FnMut(Any)) {
        if let (Some(current), Type::Iter(item)) = (self.head.current(), ty) {
            // SAFETY: it is the stored form of the type that the class names.
            visit(unsafe { stored_to_any(current, item) });
        }
    }

    fn trace(&self, tracer: &mut Tracer) {
        if let Some(current) = self.head.current() {
            current.trace(tracer);
        }
        if let Some(producer) = self.idle() {
            producer.trace(tracer);
        }
    }
}

// SAFETY: it is `repr(C)`, and its head starts with the slot.
unsafe impl<P: Producer> Mutable for IterBody<P> {
    fn clear(&self) {
        if self.head.state.get() != State::Running {
            self.head.state.set(State::Finished);
            self.head.set_current(None);
            // SAFETY: no step is under way.
            drop(unsafe { &mut *self.producer.get() }.take());
        }
    }
}

impl<T: Value> Iter<T> {
    #[inline]
    pub fn new<P: Producer<Item = T>>(producer: P) -> Iter<T> {
        // SAFETY: the class is this type's own.
        unsafe { Iter::with_class(&const { IterBody::<P>::class(<Self as Reference>::TYPE) }, producer) }
    }

    /// # Safety
    /// `class` came from [`IterBody::class`] for `P`, with a type that every item has.
    #[inline]
    pub unsafe fn with_class<P: Producer<Item = T>>(class: &'static Class, producer: P) -> Iter<T> {
        let body = IterBody { head: IterHead::new(IterBody::<P>::step), producer: UnsafeCell::new(Some(producer)) };
        // SAFETY: the caller's promise.
        Iter { handle: unsafe { Handle::new::<IterBody<P>>(class, body) }, items: PhantomData }
    }

    /// `&container`.
    pub fn over<C: Container<Item = T>>(container: &C) -> Iter<T> {
        Iter::over_as(container, |item| item)
    }

    /// As [`Iter::over`], with each item wrapped.
    pub fn over_as<C: Container>(container: &C, wrap: impl Fn(C::Item) -> T + 'static) -> Iter<T> {
        Iter::new(Over { cursor: Cursor::new(container), wrap })
    }

    /// A generator as a state machine. Variables that may be part of a cycle are in `state`, for the collector to see.
    #[inline]
    pub fn machine<S: Trace + 'static>(state: S, resume: impl FnMut(&mut S) -> Option<T> + 'static) -> Iter<T> {
        Iter::new(Machine { state, resume })
    }

    #[inline]
    pub fn head(&self) -> &IterHead<T::Stored> {
        // SAFETY: the handle keeps the iterator alive.
        unsafe { self.handle.object().body() }
    }

    /// `>>iterator`.
    #[inline]
    pub fn advance_at(&self, at: At) -> bool {
        let head = self.head();
        if head.state.get() != State::Suspended {
            return head.state.get() == State::Running && resumed_itself(at);
        }
        check_stack(at);
        // SAFETY: the iterator is alive and suspended.
        keep_frame(unsafe { (head.step)(self.handle.object(), at) })
    }

    twin!(advance_at: pub fn advance(&self) -> bool);

    /// `*iterator`.
    #[inline]
    pub fn current_at(&self, at: At) -> T {
        // SAFETY: the items have this type.
        unsafe { T::load(self.head().current().unwrap_or_else(|| no_value(at)).clone()) }
    }

    twin!(current_at: pub fn current(&self) -> T);

    /// One turn of a `for`.
    #[inline]
    pub fn pull_at(&self, at: At) -> Option<T> {
        if self.advance_at(at) { Some(self.current_at(at)) } else { None }
    }

    twin!(pull_at: pub fn pull(&self) -> Option<T>);

    /// What a `for` goes over.
    #[inline]
    pub fn values_at(&self, at: At) -> Values<T> {
        Values { iterator: self.clone(), at }
    }

    twin!(values_at: pub fn values(&self) -> Values<T>);
}

#[cold]
#[inline(never)]
pub fn resumed_itself(at: At) -> bool {
    fail("a generator cannot resume itself".to_owned(), at)
}

#[cold]
#[inline(never)]
pub fn no_value(at: At) -> ! {
    fail("the iterator has no value: `>>` has not produced one".to_owned(), at)
}

pub struct Values<T> {
    iterator: Iter<T>,
    at: At,
}

impl<T: Value> Iterator for Values<T> {
    type Item = T;

    #[inline]
    fn next(&mut self) -> Option<T> {
        self.iterator.pull_at(self.at)
    }
}

pub struct Over<C, F> {
    pub cursor: Cursor<C>,
    pub wrap: F,
}

impl<C: Container, T: Value, F: Fn(C::Item) -> T + 'static> Producer for Over<C, F> {
    type Item = T;
    const DROPPED_AT_END: bool = false;

    #[inline]
    fn produce(&mut self, _: At) -> Option<T> {
        self.cursor.next().map(&self.wrap)
    }

    fn trace(&self, tracer: &mut Tracer) {
        self.cursor.trace(tracer);
    }

    fn identity(&self) -> Option<(u64, u64)> {
        Some((self.cursor.container.handle().object().address() as u64, self.cursor.position as u64))
    }
}

struct Machine<S, F> {
    state: S,
    resume: F,
}

impl<S: Trace + 'static, T: Value, F: FnMut(&mut S) -> Option<T> + 'static> Producer for Machine<S, F> {
    type Item = T;

    #[inline]
    fn produce(&mut self, _: At) -> Option<T> {
        (self.resume)(&mut self.state)
    }

    fn trace(&self, tracer: &mut Tracer) {
        self.state.trace(tracer);
    }
}

impl<T: Value> PartialEq for Iter<T> {
    fn eq(&self, other: &Self) -> bool {
        self.as_any() == other.as_any()
    }
}

// SAFETY: a transparent handle to an iterator of `T`.
unsafe impl<T: Value> Reference for Iter<T> {
    const TYPE: &'static Type = &Type::Iter(T::TYPE);
}
