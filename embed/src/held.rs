//! What Rust keeps of Porkchop's: the limits that go with it, and what its end may free.

use std::cell::RefCell;
use std::mem::ManuallyDrop;
use std::ops::Deref;
use std::rc::Rc;

use porkchop_prelude::cycles::gc_if_cheap;
use porkchop_prelude::host;
use porkchop_prelude::value::Value as Native;

use crate::Result;
use crate::context::guarded;

/// A handle that may be the last way into a cycle.
#[derive(Clone)]
pub(crate) struct Held<N: Native>(ManuallyDrop<N>);

impl<N: Native> Held<N> {
    pub(crate) fn new(native: N) -> Self {
        Self(ManuallyDrop::new(native))
    }

    pub(crate) fn into_native(self) -> N {
        // SAFETY: the field is taken once, and `self` is not dropped.
        unsafe { ManuallyDrop::take(&mut ManuallyDrop::new(self).0) }
    }
}

impl<N: Native> Deref for Held<N> {
    type Target = N;

    #[inline]
    fn deref(&self) -> &N {
        &self.0
    }
}

impl<N: Native> Drop for Held<N> {
    fn drop(&mut self) {
        // SAFETY: the field is not used again.
        let native = unsafe { ManuallyDrop::take(&mut self.0) };
        if const { N::TYPE.is_cyclic() } {
            // SAFETY: a value of a cyclic type is an object, so its word is an `any`.
            let any = unsafe { porkchop_prelude::Any::from_word(native.into_word()) };
            let may_close_cycle = any.handle().is_some_and(|handle| handle.header().class.cyclic);
            drop(any);
            if may_close_cycle && !host::is_aside() {
                gc_if_cheap(0);
            }
        } else {
            drop(native);
        }
        host::drop_deferred();
    }
}

#[cfg(feature = "engine")]
type Limits = porkchop_vm::Limits;
#[cfg(not(feature = "engine"))]
type Limits = std::convert::Infallible;

/// The limits of the script that a value comes from, if it had any. A value that shares its parts is small, but its copy
/// and its text are not, so they hold for Rust's own work on it too.
#[derive(Clone, Default)]
pub(crate) struct Origin(Option<Rc<Limits>>);

thread_local! {
    static CURRENT: RefCell<Origin> = const { RefCell::new(Origin(None)) };
}

impl Origin {
    #[cfg(feature = "engine")]
    pub(crate) fn of(limits: &Limits) -> Self {
        let is_limited = limits.steps.is_some() || limits.memory.is_some() || limits.cancel.is_some();
        Self(is_limited.then(|| Rc::new(limits.clone())))
    }

    /// That of the script which is running, or of the value that is being copied.
    pub(crate) fn current() -> Self {
        CURRENT.try_with(|current| current.borrow().clone()).unwrap_or_default()
    }

    /// Makes this the current one, unless it has no limits, until the result is dropped.
    #[cfg(feature = "engine")]
    #[inline]
    pub(crate) fn enter(&self) -> impl Drop + use<> {
        struct Outer(Option<Origin>);

        impl Drop for Outer {
            #[inline]
            fn drop(&mut self) {
                if let Some(outer) = self.0.take() {
                    CURRENT.set(outer);
                }
            }
        }

        Outer(self.0.as_ref().and_then(|_| CURRENT.try_with(|current| current.replace(self.clone())).ok()))
    }

    pub(crate) fn memory(&self) -> Option<usize> {
        #[cfg(feature = "engine")]
        return self.0.as_ref()?.memory;
        #[cfg(not(feature = "engine"))]
        None
    }

    /// For work on a value that calls nothing, and bounds its own memory.
    pub(crate) fn guard<T>(&self, body: impl FnOnce() -> T) -> Result<T> {
        #[cfg(feature = "engine")]
        if let Some(limits) = &self.0 {
            crate::context::prepare_thread()?;
            // A flag that is still set was meant for the call, which is over.
            let cancel = limits.cancel.clone().filter(|flag| !flag.load(std::sync::atomic::Ordering::Relaxed));
            let (limits, _outer) = (Limits { steps: limits.steps, cancel, ..Limits::default() }, self.enter());
            return limits.enforce(body).map_err(crate::Error::caught);
        }
        guarded(body)
    }
}

/// The origin of a handle and its clones: the last script with limits that one of them went to or came from.
#[derive(Clone, Default)]
pub(crate) struct SharedOrigin(Option<Rc<RefCell<Origin>>>);

impl SharedOrigin {
    pub(crate) fn current() -> Self {
        Self(Some(Rc::new(RefCell::new(Origin::current()))))
    }

    pub(crate) fn get(&self) -> Origin {
        self.0.as_ref().map(|shared| shared.borrow().clone()).unwrap_or_default()
    }

    /// Notes that the running code is given the handle, and may fill it.
    pub(crate) fn visit(&self) {
        if let (Some(shared), current @ Origin(Some(_))) = (&self.0, Origin::current()) {
            shared.replace(current);
        }
    }
}
