//! A script's function, whose types have been checked once for all its calls.

use std::fmt;
use std::marker::PhantomData;
use std::rc::Rc;

use porkchop_prelude::tuple::Parts;
use porkchop_prelude::value::{Value as Native, Word};
use porkchop_prelude::{Any, At, Func, host};

use crate::adapter::Adapter;
use crate::context::{Context, Start, run_bare};
use crate::convert::leave_any;
use crate::{Arguments, FromValue, Result};

/// The most that [`Arguments`] has.
const MOST_ARGUMENTS: usize = 12;

/// One function of a script, from [`Script::function`](crate::Script::function). `A` is the tuple of its arguments.
///
/// It keeps the script alive, and runs with the script's streams and limits.
///
/// ```
/// let script = porkchop::Engine::new().compile("sums.pc", "fn add(a: int, b: int) = a + b")?;
/// let add = script.function::<(i64, i64), i64>("add")?;
/// assert_eq!((1..=100).try_fold(0, |sum, n| add.call((sum, n)))?, 5050);
/// # Ok::<_, porkchop::Error>(())
/// ```
pub struct Function<A, R> {
    value: Any,
    /// Whether the function has exactly the type that `A` and `R` stand for, so that nothing needs converting.
    is_exact: bool,
    is_bare: bool,
    adapter: Option<Adapter>,
    context: Rc<Context>,
    signature: PhantomData<fn(A) -> R>,
}

impl<A: Arguments, R: FromValue> Function<A, R> {
    pub(crate) fn new(value: Any, is_bare: bool, adapter: Option<Adapter>, context: Rc<Context>) -> Self {
        let is_exact = adapter.is_none() && value.ty() == <Func<A::Natives, R::Native> as Native>::TYPE;
        Self { value, is_exact, is_bare, adapter, context, signature: PhantomData }
    }

    /// Calls it with an `A`, or with other Rust types for the same Porkchop types, such as `&str` for `String`.
    #[inline]
    pub fn call(&self, arguments: impl Arguments<Natives = A::Natives>) -> Result<R> {
        let Some(function) = self.value.handle().filter(|_| self.is_exact) else {
            return self.call_converting(arguments);
        };
        let call = || {
            let lent = Lent::new(arguments.into_natives());
            let words = &lent.words[..const { A::Natives::FIELDS.count() }];
            // SAFETY: the function has these types. `self` and `lent` keep it and the arguments alive, whatever host
            // code does meanwhile.
            let result = unsafe { R::Native::from_word(porkchop_vm::call_unchecked(function, words)) };
            drop(lent);
            R::leave(result, At::UNKNOWN)
        };
        if self.is_bare && host::is_at_rest() {
            run_bare(Start { file: "", reads_arguments: false }, call)
        } else {
            self.context.enter(call)
        }
    }

    #[inline(never)]
    fn call_converting(&self, arguments: impl Arguments<Natives = A::Natives>) -> Result<R> {
        match &self.adapter {
            Some(adapter) => adapter.call(&self.context, &self.value, arguments),
            None => {
                self.context.enter(|| leave_any(porkchop_vm::call(&self.value, &arguments.into_values()), At::UNKNOWN))
            }
        }
    }
}

/// Arguments as the machine takes them.
struct Lent<P: Parts> {
    words: [Word; MOST_ARGUMENTS],
    types: PhantomData<P>,
}

impl<P: Parts> Lent<P> {
    #[inline]
    fn new(arguments: P) -> Self {
        let mut words = [0; MOST_ARGUMENTS];
        let mut slots = words.iter_mut();
        arguments.into_words(&mut |word| slots.next().into_iter().for_each(|slot| *slot = word));
        Self { words, types: PhantomData }
    }
}

impl<P: Parts> Drop for Lent<P> {
    #[inline]
    fn drop(&mut self) {
        let mut words = self.words.iter().copied();
        // SAFETY: the words were made from a `P`, and are given up once.
        drop(unsafe { P::from_words(&mut || words.next().unwrap_or_default()) });
    }
}

impl<A, R> Clone for Function<A, R> {
    fn clone(&self) -> Self {
        Self { value: self.value.clone(), adapter: self.adapter.clone(), context: self.context.clone(), ..*self }
    }
}

impl<A, R> fmt::Debug for Function<A, R> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "Function({})", self.value.ty())
    }
}
