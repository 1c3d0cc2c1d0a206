//! A script's function, whose types have been checked once for all its calls.

use std::fmt;
use std::marker::PhantomData;
use std::rc::Rc;

use porkchop_prelude::tuple::Parts;
use porkchop_prelude::value::{Value as Native, Word};
use porkchop_prelude::{Any, At, Func};

use crate::adapter::Adapter;
use crate::context::Context;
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
    adapter: Option<Adapter>,
    context: Rc<Context>,
    signature: PhantomData<fn(A) -> R>,
}

impl<A: Arguments, R: FromValue> Function<A, R> {
    pub(crate) fn new(value: Any, adapter: Option<Adapter>, context: Rc<Context>) -> Self {
        let is_exact = value.ty() == <Func<A::Natives, R::Native> as Native>::TYPE;
        Self { value, is_exact, adapter, context, signature: PhantomData }
    }

    /// Calls it with an `A`, or with other Rust types for the same Porkchop types, such as `&str` for `String`.
    #[inline]
    pub fn call(&self, arguments: impl Arguments<Natives = A::Natives>) -> Result<R> {
        if let Some(adapter) = &self.adapter {
            return adapter.call(&self.context, &self.value, arguments);
        }
        self.context.enter(|| match self.value.handle() {
            Some(function) if self.is_exact => {
                let (mut words, mut count): ([Word; MOST_ARGUMENTS], _) = ([0; MOST_ARGUMENTS], 0);
                arguments.into_natives().into_words(&mut |word| {
                    words[count] = word;
                    count += 1;
                });
                // SAFETY: `self` keeps the function alive whatever host code does meanwhile. It has these types, and
                // takes over the words.
                let result = unsafe {
                    let call = function.header().class.call;
                    R::Native::from_word(call(function.object(), words.as_ptr(), At::UNKNOWN))
                };
                R::leave(result, At::UNKNOWN)
            }
            _ => leave_any(porkchop_vm::call(&self.value, &arguments.into_values()), At::UNKNOWN),
        })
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
