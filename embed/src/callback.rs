//! Functions that cross: Rust closures as function values, and function values as Rust closures.

use std::fmt::Display;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU32, Ordering};

use porkchop_prelude::cycles::Tracer;
use porkchop_prelude::func::{FuncHead, function_class};
use porkchop_prelude::host::{self, Deferred};
use porkchop_prelude::object::{Body, Class, Handle, Object};
use porkchop_prelude::tuple::Parts;
use porkchop_prelude::types::Type;
use porkchop_prelude::value::{Value as Native, Word};
use porkchop_prelude::{Any, At, Func};

use crate::Result;
use crate::context::Context;
use crate::convert::{Enter, Leave, Typed, for_each_arity};
use crate::error::raise_in_caller;
use crate::held::Held;

/// A `T`, or a `Result` of one: what a closure or an iterator may give to a function made by `functions!`.
///
/// This trait is sealed.
pub trait Outcome<T>: Settle<T> {}

impl<T, O: Settle<T>> Outcome<T> for O {}

pub trait Settle<T> {
    fn settle(self, at: At) -> T;
}

impl<T> Settle<T> for T {
    #[inline]
    fn settle(self, _: At) -> T {
        self
    }
}

impl<T, E: Display + 'static> Settle<T> for Result<T, E> {
    #[inline]
    fn settle(self, at: At) -> T {
        self.unwrap_or_else(|error| raise_in_caller(error, at))
    }
}

#[inline(always)]
pub fn settle<T>(outcome: impl Outcome<T>, at: At) -> T {
    outcome.settle(at)
}

/// Tells the functions of one use of a macro from those of all others, which have the same numbers.
#[derive(Default)]
pub struct ProgramId(OnceLock<u64>);

impl ProgramId {
    pub const fn new() -> Self {
        Self(OnceLock::new())
    }

    /// The id of the function with this number. That is never 0, the number of every Rust closure.
    #[inline]
    pub fn function(&self, number: u32) -> u64 {
        static NEXT: AtomicU32 = AtomicU32::new(0);
        self.0.get_or_init(|| high_half(&NEXT)) | u64::from(number)
    }
}

/// The machine numbers its programs upwards from 1, in the same half of an id.
fn high_half(counter: &AtomicU32) -> u64 {
    u64::from(counter.fetch_add(1, Ordering::Relaxed) | 1 << 31) << 32
}

/// A function value that runs a Rust closure. It equals only itself.
pub fn function<A: Parts, R: Native>(run: impl Fn(A, At) -> R + 'static) -> Func<A, R> {
    Hosted::value(run)
}

static NEXT_HOSTED: AtomicU32 = AtomicU32::new(0);

#[repr(C)]
struct Hosted<F: 'static> {
    head: FuncHead,
    /// In a box, since it may be aligned further than an object is.
    run: Box<Deferred<F>>,
}

impl<F> Hosted<F> {
    fn value<A: Parts, R: Native>(run: F) -> Func<A, R>
    where
        F: Fn(A, At) -> R,
    {
        let class = &const { function_class(Class::of::<Self>(<Func<A, R> as Native>::TYPE), Self::call::<A, R>) };
        let head = FuncHead { native: None, id: high_half(&NEXT_HOSTED) };
        // SAFETY: the class is that of this body, and of functions of this type.
        unsafe { Func::from_handle(Handle::new(class, Self { head, run: Box::new(Deferred::new(run)) })) }
    }

    unsafe fn call<A: Parts, R: Native>(object: Object, words: *const Word, at: At) -> Word
    where
        F: Fn(A, At) -> R,
    {
        let mut next = words;
        // SAFETY: the object is alive and has this body, and the caller gives up a word for each parameter.
        let (hosted, arguments) = unsafe {
            let mut take = || {
                next = next.add(1);
                next.sub(1).read()
            };
            (object.body::<Self>(), A::from_words(&mut take))
        };
        host::turn(|| (hosted.run)(arguments, at)).into_word()
    }
}

/// The collector cannot see into a closure, so what that holds counts as held from outside.
impl<F> Body for Hosted<F> {
    fn parts(&self, _: &'static Type, _: &mut dyn FnMut(Any)) {}

    fn trace(&self, _: &mut Tracer) {}
}

macro_rules! boxed_closure {
    ($($value:ident $rust:ident $native:ident),*) => {
        impl<$($rust: Typed,)* R: Typed> Typed for Box<dyn Fn($($rust),*) -> Result<R>> {
            type Native = Func<($($rust::Native,)*), R::Native>;
        }

        #[diagnostic::do_not_recommend]
        impl<$($rust: Leave<$native> + 'static, $native: Native,)* R: Enter<NR> + 'static, NR: Native>
            Enter<Func<($($native,)*), NR>> for Box<dyn Fn($($rust),*) -> Result<R>>
        {
            fn enter(self, _: At) -> Func<($($native,)*), NR> {
                function(move |($($value,)*), at| self($($rust::leave($value, at)),*).enter(at))
            }
        }

        impl<$($rust: Enter<$native>, $native: Native,)* R: Leave<NR>, NR: Native>
            Leave<Func<($($native,)*), NR>> for Box<dyn Fn($($rust),*) -> Result<R>>
        {
            fn leave(native: Func<($($native,)*), NR>, _: At) -> Self {
                let (native, context, at) = (Held::new(native), Context::current(), At::UNKNOWN);
                Box::new(move |$($value),*| context.enter(|| R::leave(native.call_at(($($value.enter(at),)*), at), at)))
            }
        }
    };
}

for_each_arity!(boxed_closure);
