//! `eval`, for the machine and for native programs alike.
//!
//! Invariant: the cache is bounded, and holds the only reference to code that no closure or generator needs.

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;

use porkchop_ir::{Diagnostic, Signature, Source, Type};
use porkchop_prelude::error::{Error, ErrorKind, raise};
use porkchop_prelude::unwind::catch;
use porkchop_prelude::{Any, At, Str, heap, stack};
use porkchop_syntax::Environment;

use crate::compile_cost::CompileCost;
use crate::executable::on_compiler_stack;
use crate::flow::Settings;
use crate::machine::{Machine, call, sweep_types};
use crate::script::Checked;

pub(crate) const FILE: &str = "<eval>";
const FAILED: &str = "`eval` failed: ";
/// Once the errors of nested `eval`s fill this much, the levels between them and the outermost are left out.
const MAX_CAUSE_BYTES: usize = 2 << 10;
const MAX_CACHED_BYTES: usize = 1 << 20;
/// What loading and freeing code may need for deeply nested types. The front end gets a stack of its own.
const LOADER_STACK_BYTES: usize = 128 << 10;

/// A function that evaluated code can name.
#[derive(Clone)]
pub(crate) struct Visible {
    pub(crate) name: String,
    pub(crate) signature: Signature,
    pub(crate) value: Any,
}

#[derive(Default)]
struct Evaluator {
    /// The shell's functions.
    scope: Rc<[Visible]>,
    /// The entry of each source, for unmetered and for metered code.
    compiled: [HashMap<Box<[u8]>, Any>; 2],
    cached_bytes: usize,
}

thread_local! {
    static EVALUATOR: RefCell<Evaluator> = RefCell::default();
}

/// The built-in function. Generated code passes the place of the call.
pub fn eval(context: &Any, source: &Str, at: At) -> Any {
    let result = catch(|| call(&entry(source.as_bytes()), std::slice::from_ref(context)));
    result.unwrap_or_else(|mut error| {
        if error.at == At::UNKNOWN && error.file.is_none() {
            error.at = at;
        }
        raise(seen_from_caller(error, at))
    })
}

fn entry(text: &[u8]) -> Any {
    let metered = Machine::with(Machine::is_metered);
    let (cached, scope) = EVALUATOR.with_borrow(|evaluator| {
        (evaluator.compiled[usize::from(metered)].get(text).cloned(), evaluator.scope.clone())
    });
    if let Some(entry) = cached {
        return entry;
    }
    if stack::remaining() < LOADER_STACK_BYTES {
        stack::overflow(At::UNKNOWN)
    }
    bound_cache(heap::headroom());
    sweep_types();

    let used = heap::used();
    let (entry, declares_types) = compile(text, &scope, metered);
    // Each evaluation of a declaration makes a new type, whatever the cache happens to hold.
    if declares_types {
        return entry;
    }
    EVALUATOR.with_borrow_mut(|evaluator| {
        evaluator.cached_bytes += heap::used().saturating_sub(used);
        evaluator.compiled[usize::from(metered)].insert(text.into(), entry.clone());
    });
    entry
}

fn compile(text: &[u8], scope: &[Visible], metered: bool) -> (Any, bool) {
    let cost = CompileCost::of(text);
    let source = Source::decode(FILE, text).unwrap_or_else(|failure| reject(&failure.0, &[failure.1]));
    let (mut environment, externals) = environment_of(scope);
    environment.variables.push(("context".to_owned(), Type::Any));
    let settings = Settings { identity_matters: true, metered, ..Settings::default() };
    let compile = || Checked::of(porkchop_syntax::compile_in(&source, &environment)?, &source);
    let checked = on_compiler_stack(|| cost.watch(compile));
    cost.settle();
    let checked = checked.unwrap_or_else(|diagnostics| reject(&source, &diagnostics));
    let declares_types = checked.declares_types();
    (checked.with_result_in_any().load_with(&externals, settings).entry, declares_types)
}

/// An environment with these functions, and their values.
pub(crate) fn environment_of(scope: &[Visible]) -> (Environment, Vec<Any>) {
    let functions = scope.iter().map(|function| (function.name.clone(), function.signature.clone())).collect();
    (Environment { functions, ..Environment::default() }, scope.iter().map(|function| function.value.clone()).collect())
}

fn reject(source: &Source, diagnostics: &[Diagnostic]) -> ! {
    let first = diagnostics.first().map_or("", |diagnostic| &diagnostic.message);
    let cause = Diagnostic::render_all(diagnostics, source, false);
    raise(Error { cause: cause.into(), ..Error::new(ErrorKind::Runtime, format!("{FAILED}{first}"), At::UNKNOWN) })
}

/// Makes an error in evaluated code the cause of one at its caller's place. Other errors stay as they are.
pub(crate) fn seen_from_caller(mut error: Error, at: At) -> Error {
    if error.file.as_deref() != Some(FILE) {
        return error;
    }
    if matches!(error.kind, ErrorKind::Exit(_) | ErrorKind::ClosedPipe) {
        return Error { file: None, at, ..error };
    }
    // A heading and one call would only repeat the error's own place.
    if error.notes.len() == 2 {
        error.notes.clear();
    }
    let message = format!("{FAILED}{}", error.message.strip_prefix(FAILED).unwrap_or(&error.message));
    let wrapped = Error::new(error.kind, message, at);
    let cause = if error.cause.len() > MAX_CAUSE_BYTES { error.cause } else { error.to_string().into() };
    Error { cause, source: error.source, ..wrapped }
}

/// Lets the cache take only a small share of this much memory.
pub(crate) fn bound_cache(memory: usize) {
    if EVALUATOR.with_borrow(|evaluator| evaluator.cached_bytes) > MAX_CACHED_BYTES.min(memory / 8) {
        forget_compiled();
    }
}

pub(crate) fn forget_compiled() {
    // Dropped outside the borrow, since the host may get control then. At a thread's end it may be gone already.
    drop(EVALUATOR.try_with(|evaluator| {
        let evaluator = &mut *evaluator.borrow_mut();
        evaluator.cached_bytes = 0;
        std::mem::take(&mut evaluator.compiled)
    }));
}

/// Lets evaluated code name these functions, until the result is dropped.
pub(crate) fn enter_scope(scope: &[Visible]) -> impl Drop + use<> {
    struct Scope(Rc<[Visible]>);

    impl Drop for Scope {
        fn drop(&mut self) {
            EVALUATOR.with_borrow_mut(|evaluator| std::mem::swap(&mut evaluator.scope, &mut self.0));
            forget_compiled();
        }
    }

    forget_compiled();
    Scope(EVALUATOR.with_borrow_mut(|evaluator| std::mem::replace(&mut evaluator.scope, scope.into())))
}
