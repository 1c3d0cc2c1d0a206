//! Function values: a function and the values that are bound to it.
//!
//! Native code calls one directly if its head has a Rust function, and otherwise with words through its class, which
//! is also how the virtual machine calls one that it did not make.

use std::marker::PhantomData;
use std::mem;

use crate::edge::error::At;
use crate::edge::stack::{check_stack, keep_frame};
use crate::memory::cycles::Tracer;
use crate::memory::object::{Body, Class, Handle, Object};
use crate::values::any::Any;
use crate::values::bound::{REBOUND, function_contents};
use crate::values::tuple::Parts;
use crate::values::types::Type;
use crate::values::value::{Reference, Value, Word, mix};

/// `A` is a tuple of the parameters.
#[repr(transparent)]
pub struct Func<A, R> {
    handle: Handle,
    signature: PhantomData<fn(A) -> R>,
}

handle_type!(Func<A: Parts, R: Value>);
prints_as_any!(Func<A: Parts, R: Value>);

/// The start of every function's body.
#[repr(C)]
pub struct FuncHead {
    /// Takes the address that follows this head, the arguments and the caller's position.
    pub native: Option<unsafe fn()>,
    /// The low half is the number that prints. The high half tells programs apart, and is 0 for built-ins and native
    /// code. With [`REBOUND`], the first part is the function that the other parts are bound to.
    pub id: u64,
}

#[repr(C)]
struct Closure<C> {
    head: FuncHead,
    captures: C,
}

impl<C: Parts> Body for Closure<C> {
    fn parts(&self, _: &'static Type, visit: &mut dyn FnMut(Any)) {
        self.captures.each_any(visit);
    }

    fn trace(&self, tracer: &mut Tracer) {
        self.captures.trace(tracer);
    }
}

/// Completes the class of a body that starts with a [`FuncHead`] and whose parts are its bound values.
pub const fn function_class(class: Class, call: unsafe fn(Object, *const Word, At) -> Word) -> Class {
    Class { equals, fingerprint, identity, call, ..class }
}

unsafe fn identity(object: Object) -> (u64, u64) {
    // SAFETY: the object is a live function.
    (unsafe { object.body::<FuncHead>() }.id, 0)
}

unsafe fn contents(object: Object) -> (u64, Vec<Any>) {
    // SAFETY: the object is alive, and the handle is not dropped.
    function_contents(Any::of_handle(&mem::ManuallyDrop::new(unsafe { Handle::from_raw(object) })))
}

unsafe fn equals(left: Object, right: Object) -> bool {
    // SAFETY: both are alive.
    unsafe { contents(left) == contents(right) }
}

unsafe fn fingerprint(object: Object) -> u64 {
    // SAFETY: it is alive.
    let (id, captures) = unsafe { contents(object) };
    captures.iter().fold(mix(0, id), |state, capture| mix(state, capture.fingerprint()))
}

impl<A: Parts, R: Value> Func<A, R> {
    #[inline]
    pub fn new<C: Parts>(id: u64, captures: C, code: fn(&C, A, At) -> R) -> Func<A, R> {
        let class = &const {
            let class = Class { captures: captures_code::<C>(), ..Class::of::<Closure<C>>(<Self as Reference>::TYPE) };
            function_class(class, Self::call_with_words)
        };
        // SAFETY: `call` turns the pointer back into a function of this signature, and the class is that of the body.
        unsafe {
            let head = FuncHead { native: Some(mem::transmute::<fn(&C, A, At) -> R, unsafe fn()>(code)), id };
            Func::from_handle(Handle::new(class, Closure { head, captures }))
        }
    }

    /// Binds more values to a function value, which is the first of `captures`.
    #[inline]
    pub fn rebound<C: Parts>(captures: C, code: fn(&C, A, At) -> R) -> Func<A, R> {
        Func::new(REBOUND, captures, code)
    }

    /// # Safety
    /// The object is a function of this type.
    pub unsafe fn from_handle(handle: Handle) -> Func<A, R> {
        Func { handle, signature: PhantomData }
    }

    /// The same function, with its result dropped.
    pub fn discarding(self) -> Func<A, ()> {
        Func::rebound((self,), |(function,), arguments, at| drop(function.call_at(arguments, at)))
    }

    #[inline]
    pub fn call_at(&self, arguments: A, at: At) -> R {
        check_stack(at);
        let object = self.handle.object();
        // SAFETY: the handle keeps the function alive, and it has this signature.
        keep_frame(unsafe {
            match object.body::<FuncHead>().native {
                Some(code) => Self::call_native(code, object, arguments, at),
                None => Self::call_foreign(object, arguments, at),
            }
        })
    }

    twin!(call_at: pub fn call(&self, arguments: A) -> R);

    #[inline]
    unsafe fn call_native(code: unsafe fn(), object: Object, arguments: A, at: At) -> R {
        // SAFETY: `code` takes a reference to the captures, which follow the head; that is passed as a pointer is.
        unsafe {
            let code = mem::transmute::<unsafe fn(), unsafe fn(*const FuncHead, A, At) -> R>(code);
            code(object.payload::<FuncHead>().add(1), arguments, at)
        }
    }

    #[cold]
    #[inline(never)]
    unsafe fn call_foreign(object: Object, arguments: A, at: At) -> R {
        // SAFETY: the function is alive, takes the words of an `A` and gives that of an `R`.
        unsafe {
            let mut words = ArgumentWords::with_room_for(const { A::FIELDS.count() });
            arguments.into_words(&mut |word| words.push(word));
            R::from_word(words.call(object, at))
        }
    }

    unsafe fn call_with_words(object: Object, mut words: *const Word, at: At) -> Word {
        // SAFETY: only native closures have this in their class, and the caller gives up a word for each parameter.
        unsafe {
            let arguments = A::from_words(&mut || {
                words = words.add(1);
                words.sub(1).read()
            });
            Self::call_native(object.body::<FuncHead>().native.unwrap_unchecked(), object, arguments, at).into_word()
        }
    }
}

/// What a parameter needs to be if it is only ever called.
pub trait Callable<A, R>: 'static {
    fn call_at(&self, arguments: A, at: At) -> R;

    twin!(call_at: fn call(&self, arguments: A) -> R);

    /// The captures, if this is function `id` bound to a `C`. It may miss one that is, so callers fall back on `call`.
    #[inline]
    fn captures<C: Parts>(&self, _id: u64) -> Option<&C> {
        None
    }
}

impl<A: Parts, R: Value> Callable<A, R> for Func<A, R> {
    #[inline]
    fn call_at(&self, arguments: A, at: At) -> R {
        Func::call_at(self, arguments, at)
    }

    #[inline]
    fn captures<C: Parts>(&self, id: u64) -> Option<&C> {
        let (object, code) = (self.handle.object(), const { captures_code::<C>() });
        // SAFETY: every function has a head, and only a closure over a `C` has that code in its class.
        unsafe {
            // Ids are dense, so testing them first would make a jump table, which predicts as badly as a call.
            let matches = code != 0 && object.class().captures == code && object.body::<FuncHead>().id == id;
            if matches { Some(&object.body::<Closure<C>>().captures) } else { None }
        }
    }
}

const fn captures_code<C: Parts>() -> u64 {
    Type::InlineTuple(C::FIELDS).code()
}

/// As [`Func::new`], for a function that is only called. It is no object, and rustc sees what it calls.
#[inline]
pub fn known<C: 'static, A, R>(captures: C, code: impl Fn(&C, A, At) -> R + 'static) -> impl Callable<A, R> {
    Known { captures, code }
}

struct Known<C, F> {
    captures: C,
    code: F,
}

impl<C: 'static, A, R, F: Fn(&C, A, At) -> R + 'static> Callable<A, R> for Known<C, F> {
    #[inline]
    fn call_at(&self, arguments: A, at: At) -> R {
        (self.code)(&self.captures, arguments, at)
    }
}

/// Not generic, so that the rare call with words adds little code to each signature.
struct ArgumentWords {
    words: Vec<Word>,
}

impl ArgumentWords {
    #[inline(never)]
    fn with_room_for(count: usize) -> ArgumentWords {
        ArgumentWords { words: Vec::with_capacity(count) }
    }

    #[inline(never)]
    fn push(&mut self, word: Word) {
        self.words.push(word);
    }

    #[inline(never)]
    unsafe fn call(self, function: Object, at: At) -> Word {
        // SAFETY: the caller's function is alive, and takes these words.
        unsafe { (function.class().call)(function, self.words.as_ptr(), at) }
    }
}

impl<A: Parts, R: Value> PartialEq for Func<A, R> {
    fn eq(&self, other: &Self) -> bool {
        self.as_any() == other.as_any()
    }
}

// SAFETY: a transparent handle to a function of this signature.
unsafe impl<A: Parts, R: Value> Reference for Func<A, R> {
    const TYPE: &'static Type = &Type::Func(A::FIELDS, R::TYPE);
}
