//! The function values that the machine makes: closures over its code, bindings of foreign functions, and functions
//! of the host.
//!
//! Invariant: a call through a class takes over its argument words, as the prelude asks. Within the machine the caller
//! keeps them.

use std::rc::Rc;
use std::slice;

use porkchop_ir::{Builtin, Signature, Type};
use porkchop_prelude::bound::REBOUND;
use porkchop_prelude::cycles::Tracer;
use porkchop_prelude::error::fail;
use porkchop_prelude::func::{FuncHead, function_class};
use porkchop_prelude::host::{self, Deferred};
use porkchop_prelude::object::{Body, Class, Handle, Object};
use porkchop_prelude::stack::check_stack;
use porkchop_prelude::types::{Fields, Type as Runtime};
use porkchop_prelude::value::{Trace, Value, Word};
use porkchop_prelude::{Any, At};

use super::module::{Code, new_program_id};
use super::types::{OtherClass, TypeInfo, Types};
use super::{HERE, address, borrowed, builtins, execute, object, release, retain, word_of};

/// The bound words follow.
#[repr(C)]
pub(super) struct Closure {
    head: FuncHead,
    pub(super) code: *const Code,
    count: usize,
}

/// A function that is not a closure, with more values bound. Their words follow.
#[repr(C)]
struct Rebound {
    head: FuncHead,
    inner: Any,
    count: usize,
}

#[repr(C)]
struct Host {
    head: FuncHead,
    /// Only looks at the arguments.
    run: HostRoutine,
}

type HostRoutine = Box<dyn Fn(&[Word]) -> Word>;

/// The words that follow a body of type `B`.
#[inline(always)]
unsafe fn tail<'a, B>(function: Object, count: usize) -> &'a [Word] {
    // SAFETY: the caller's function is alive, and has this many.
    unsafe { slice::from_raw_parts(function.payload::<B>().add(1).cast(), count) }
}

unsafe fn allocate<B>(class: &'static Class, count: usize, body: impl FnOnce() -> B) -> (Word, *mut Word) {
    // SAFETY: there is room for the body, and the caller writes `count` words before anything can look.
    unsafe {
        let function = Handle::allocate(class, size_of::<B>() + count * size_of::<Word>()).into_raw();
        function.payload::<B>().write(body());
        (address(function.pointer.as_ptr()), function.payload::<B>().add(1).cast())
    }
}

fn signature_of(ty: &Runtime) -> Option<(Fields, &'static Runtime)> {
    if let Runtime::Func(parameters, result) = *ty { Some((parameters, result)) } else { None }
}

unsafe fn parameters_of(function: Object) -> Fields {
    // SAFETY: the caller's function is alive.
    signature_of(unsafe { function.class() }.ty).map_or(Fields::Flat(&[]), |(parameters, _)| parameters)
}

fn objects(types: Fields, words: &[Word]) -> impl Iterator<Item = Word> {
    types.iter().zip(words).filter(|(ty, _)| !ty.is_scalar()).map(|(_, &word)| word)
}

/// The arguments that a call through a class has taken over. They are released however the call ends.
struct Arguments<'a> {
    types: Fields,
    words: &'a [Word],
}

impl Arguments<'_> {
    unsafe fn take(function: Object, words: *const Word) -> Self {
        // SAFETY: the caller's function is alive, and was given a word for each parameter.
        unsafe {
            let types = parameters_of(function);
            Self { types, words: if types.count() == 0 { &[] } else { slice::from_raw_parts(words, types.count()) } }
        }
    }
}

impl Drop for Arguments<'_> {
    fn drop(&mut self) {
        // SAFETY: the words were given up to `take`.
        objects(self.types, self.words).for_each(|word| unsafe { release(word) });
    }
}

impl Closure {
    /// The closure that a function is, if it is one, and its bound words.
    #[inline(always)]
    pub(super) unsafe fn of<'a>(function: Object) -> Option<(&'a Self, &'a [Word])> {
        let marker: unsafe fn(Object, *const Word, At) -> Word = call_closure;
        // SAFETY: the caller's function is alive, and only closures have this routine in their class.
        unsafe { std::ptr::fn_addr_eq(function.class().call, marker).then(|| Self::parts(function)) }
    }

    #[inline(always)]
    pub(super) unsafe fn parts<'a>(closure: Object) -> (&'a Self, &'a [Word]) {
        // SAFETY: the caller's closure is alive.
        unsafe { (closure.body(), tail::<Self>(closure, closure.body::<Self>().count)) }
    }
}

pub(super) fn closure_class(ty: &'static Runtime) -> Class {
    // SAFETY: the routines are given closures, whose bound words have the types of their code's first parameters.
    let class = unsafe {
        Class {
            parts: |object, visit| {
                let (closure, bound) = Closure::parts(object);
                bound.iter().zip(&(*closure.code).parameters).for_each(|(&word, ty)| visit(Any::pack_copy(word, ty)));
            },
            trace: |object, tracer| {
                let (closure, bound) = Closure::parts(object);
                (*closure.code).objects_among(bound).for_each(|word| borrowed::<Any>(word).trace(tracer));
            },
            ..Class::new(ty, |object| {
                let (&Closure { code, count, .. }, bound) = Closure::parts(object);
                (*code).objects_among(bound).for_each(|word| release(word));
                object.free(size_of::<Closure>() + count * size_of::<Word>());
                Code::unpin(code);
            })
        }
    };
    function_class(class, call_closure)
}

#[inline(never)]
unsafe fn call_closure(closure: Object, words: *const Word, at: At) -> Word {
    // SAFETY: the prelude's contract for a call through a class.
    unsafe { execute::call(closure, Arguments::take(closure, words).words, at) }
}

/// Binds copies of `shared`, and then `added`, which it takes over once nothing can fail.
///
/// # Safety
/// The code is alive, the words fit its first parameters, and the class is that of a closure with the other ones.
#[inline(always)]
pub(super) unsafe fn new_closure(
    class: &'static Class,
    code: *const Code,
    shared: &[Word],
    added: impl ExactSizeIterator<Item = Word>,
) -> Word {
    let count = shared.len() + added.len();
    // SAFETY: the caller's promise; all `count` words are written.
    unsafe {
        let head = FuncHead { native: None, id: (*code).id };
        let (closure, words) = allocate(class, count, || Closure { head, code, count });
        (*code).pin();
        (*code).objects_among(shared).for_each(|word| _ = retain(word));
        shared.iter().copied().chain(added).enumerate().for_each(|(index, word)| words.add(index).write(word));
        closure
    }
}

/// A new function value of type `bound`. It takes over `added` once nothing can fail.
///
/// # Safety
/// The function is alive, the words fit its first parameters, and `bound` has the other ones.
pub(super) unsafe fn bind(
    function: Word,
    bound: &'static TypeInfo,
    added: impl ExactSizeIterator<Item = Word>,
) -> Word {
    // SAFETY: the caller's promise; all `count` words are written.
    unsafe {
        if let Some((closure, shared)) = Closure::of(object(function)) {
            return new_closure(bound.class(), closure.code, shared, added);
        }
        let (count, head) = (added.len(), FuncHead { native: None, id: REBOUND });
        let body = || Rebound { head, inner: Any::from_word(retain(function)), count };
        let (rebound, words) = allocate(bound.other_class(OtherClass::Rebound, rebound_class), count, body);
        added.enumerate().for_each(|(index, word)| words.add(index).write(word));
        rebound
    }
}

/// Converts a function to a `none` result, if that is what `target` asks for. The wrapper is a closure too, so calls
/// through it stay on the machine's stack.
///
/// # Safety
/// `wrappers` are alive, and were made for `target`: one for a scalar result and one for an object.
pub(super) unsafe fn discard_result(value: &Any, target: &'static TypeInfo, wrappers: &[Rc<Code>; 2]) -> Option<Word> {
    let (parameters, result) = signature_of(value.ty())?;
    if *result == Runtime::None || Runtime::Func(parameters, &Runtime::None) != *target.ty {
        return None;
    }
    let wrapper = Rc::as_ptr(&wrappers[usize::from(!result.is_scalar())]);
    // SAFETY: the wrapper takes the function, and then the target's parameters.
    Some(unsafe { new_closure(target.class(), wrapper, &[word_of(value)], [].into_iter()) })
}

impl Rebound {
    unsafe fn parts<'a>(rebound: Object) -> (&'a Any, Fields, &'a [Word]) {
        // SAFETY: the caller's object is alive, and so is the function inside it.
        unsafe {
            let Self { inner, count, .. } = rebound.body();
            (inner, parameters_of(object(word_of(inner))), tail::<Self>(rebound, *count))
        }
    }
}

fn rebound_class(ty: &'static Runtime) -> Class {
    // SAFETY: the routines are given objects of this class, whose words fit the inner function's first parameters.
    let class = unsafe {
        Class {
            parts: |object, visit| {
                let (inner, types, bound) = Rebound::parts(object);
                visit(inner.clone());
                bound.iter().zip(types.iter()).for_each(|(&word, ty)| visit(Any::pack_copy(word, ty)));
            },
            trace: |object, tracer| {
                let (inner, types, bound) = Rebound::parts(object);
                objects(types, bound).chain([word_of(inner)]).for_each(|word| borrowed::<Any>(word).trace(tracer));
            },
            ..Class::new(ty, |object| {
                let (inner, types, bound) = Rebound::parts(object);
                let size = size_of::<Rebound>() + size_of_val(bound);
                objects(types, bound).chain([word_of(inner)]).for_each(|word| release(word));
                object.free(size);
            })
        }
    };
    function_class(class, call_rebound)
}

unsafe fn call_rebound(rebound: Object, words: *const Word, at: At) -> Word {
    // SAFETY: the bound words and the arguments together fit the inner function.
    unsafe {
        let (arguments, (inner, _, bound)) = (Arguments::take(rebound, words), Rebound::parts(rebound));
        call_foreign(object(word_of(inner)), &[bound, arguments.words].concat(), at)
    }
}

/// Calls any function through its class, with arguments that stay the caller's.
///
/// # Safety
/// The function is alive, and the words fit its parameters.
pub(super) unsafe fn call_foreign(function: Object, arguments: &[Word], at: At) -> Word {
    check_stack(at);
    // SAFETY: the caller's promise; the callee gets references of its own.
    unsafe {
        objects(parameters_of(function), arguments).for_each(|word| _ = retain(word));
        (function.class().call)(function, arguments.as_ptr(), at)
    }
}

impl Body for Host {
    fn parts(&self, _: &'static Runtime, _: &mut dyn FnMut(Any)) {}

    fn trace(&self, _: &mut Tracer) {}
}

unsafe fn call_host(host: Object, words: *const Word, at: At) -> Word {
    // SAFETY: the prelude's contract for a call through a class.
    let (host, arguments) = unsafe { (host.body::<Host>(), Arguments::take(host, words)) };
    if at == HERE {
        return (host.run)(arguments.words);
    }
    porkchop_prelude::unwind::catch(|| (host.run)(arguments.words))
        .unwrap_or_else(|error| super::unwind::blame_caller(error, at))
}

fn new_host(id: u64, ty: &'static TypeInfo, run: HostRoutine) -> Any {
    let class = ty.other_class(OtherClass::Host, |ty| function_class(Class::of::<Host>(ty), call_host));
    // SAFETY: the class is that of this body.
    Any::from(unsafe { Handle::new(class, Host { head: FuncHead { native: None, id }, run }) })
}

pub(super) fn builtin_function(builtin: Builtin, types: &mut Types) -> Any {
    let routine = builtins::routine(builtin);
    let word = |words: &[Word], index: usize| words.get(index).copied().unwrap_or(0);
    // SAFETY: the function has the built-in's signature, so the words are what the routine expects.
    new_host(
        builtin as u64,
        types.info(&Type::Function(builtin.signature().into())),
        Box::new(move |words| unsafe { routine(word(words, 0), word(words, 1)) }),
    )
}

/// A function value that runs Rust code. A result of the wrong type is a run-time error.
///
/// `run` is given one value of each parameter's type. It may end the script with the prelude's `error::fail`.
pub fn host_function(signature: &Signature, run: impl Fn(&[Any]) -> Any + 'static) -> Any {
    let (mut types, run) = (Types::default(), Deferred::new(run));
    let ty = types.info(&Type::Function(signature.clone().into()));
    // They are parts of the function's own type, which lasts as long as it can be called.
    let (parameters, result) = signature_of(ty.ty).expect("it is a function's type");
    let with_words = move |words: &[Word]| {
        // SAFETY: the function has this signature, so each word has its parameter's type.
        let arguments: Vec<_> =
            words.iter().zip(parameters.iter()).map(|(&word, ty)| unsafe { Any::pack_copy(word, ty) }).collect();
        let value = host::turn(|| run(&arguments));
        if !fits(&value, result) {
            fail(format!("a function of the host gave `{}` in place of `{result}`", value.ty()), HERE)
        }
        value.unpack(result)
    };
    new_host(new_program_id() | Builtin::ALL.len() as u64, ty, Box::new(with_words))
}

fn fits(value: &Any, ty: &Runtime) -> bool {
    *ty == Runtime::Any || std::ptr::eq(value.ty(), ty) || value.ty() == ty
}

/// Calls a function of a [`Script`](crate::Script) with arguments that stay the caller's, and checks nothing. It belongs
/// directly inside [`Limits::run`](crate::Limits::run), or the prelude's `Edge`, unless the function is
/// [bare](crate::Optimised::bare_functions).
///
/// # Safety
/// The words fit the function's parameters, and the caller keeps their objects and the function alive.
#[inline]
pub unsafe fn call_unchecked(function: &Handle, arguments: &[Word]) -> Word {
    // SAFETY: the caller's promise. A script's functions are closures.
    unsafe { execute::call_from_edge(function.object(), arguments) }
}

/// Calls any function value. Arguments that do not fit are a run-time error. Errors unwind, so this belongs inside
/// [`Limits::run`](crate::Limits::run).
pub fn call(function: &Any, arguments: &[Any]) -> Any {
    let (Some((parameters, result)), Some(handle)) = (signature_of(function.ty()), function.handle()) else {
        fail(format!("cannot call a value of type `{}`", function.ty()), HERE)
    };
    if parameters.count() != arguments.len()
        || !arguments.iter().zip(parameters.iter()).all(|(value, ty)| fits(value, ty))
    {
        let types: Vec<_> = arguments.iter().map(|argument| argument.ty().to_string()).collect();
        fail(format!("cannot call a function of type `{}` with ({})", function.ty(), types.join(", ")), HERE)
    }
    let word = |(value, ty): (&Any, &Runtime)| if ty.is_scalar() { value.clone().unpack(ty) } else { word_of(value) };
    let words: Vec<_> = arguments.iter().zip(parameters.iter()).map(word).collect();
    // SAFETY: the arguments have just been checked, and the result has the function's result type.
    unsafe { Any::pack_boxed(call_foreign(handle.object(), &words, HERE), result) }
}
