//! A compiled script: calls into it, and its streams.

use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::fmt;
use std::io::{self, BufRead, Write};
use std::rc::Rc;

use porkchop_prelude::convert::is_assignable;
use porkchop_prelude::error::{self as raw, ErrorKind};
use porkchop_prelude::io::Streams;
use porkchop_prelude::tuple::Parts;
use porkchop_prelude::types::{Fields, Type};
use porkchop_prelude::value::Value as Native;
use porkchop_prelude::{Any, At};
use porkchop_vm::Limits;

use crate::context::Context;
use crate::convert::{for_each_arity, leave_any};
use crate::{Error, FromValue, IntoValue, Result};

/// What [`Engine::compile`](crate::Engine::compile) gives. It can be used again after any error.
///
/// It starts with the process's standard input and output, and no arguments.
///
/// ```
/// let script = porkchop::Engine::new().compile("greet.pc", r#"println("hello, " + readLine())"#)?;
/// script.set_input(&b"Ada\n"[..]);
/// script.capture_output();
/// script.run::<()>()?;
/// assert_eq!(script.take_output(), b"hello, Ada\n");
/// # Ok::<_, porkchop::Error>(())
/// ```
pub struct Script {
    entry: Any,
    functions: HashMap<String, Any>,
    context: Rc<Context>,
    captured: Rc<Captured>,
}

impl Script {
    pub(crate) fn new(compiled: porkchop_vm::Script, limits: Limits, allows_files: bool) -> Self {
        let captured = Rc::new(Captured { limit: limits.memory, ..Captured::default() });
        let mut streams = Streams::default();
        streams.files_denied = !allows_files;
        let context = Context::sandboxed(Sandbox { limits, captured: captured.clone() }, streams);
        Self { entry: compiled.entry, functions: compiled.functions.into_iter().collect(), context, captured }
    }

    /// Runs the script's own lines, and gives the value of the last. `()` and [`Value`](crate::Value) fit any.
    pub fn run<R: FromValue>(&self) -> Result<R> {
        self.invoke(None, &self.entry, ())
    }

    /// Calls a function of the script's outermost scope with a tuple of arguments: `()`, `(a,)`, `(a, b)`.
    ///
    /// The types are checked before anything runs. `()` and [`Value`](crate::Value) fit any result.
    pub fn call<R: FromValue>(&self, name: &str, arguments: impl Arguments) -> Result<R> {
        let Some(function) = self.functions.get(name) else {
            let mut names: Vec<_> = self.functions.keys().map(String::as_str).collect();
            names.sort_unstable();
            let hint = porkchop_ir::nearest_name(name, names).map(|near| format!("; did you mean `{near}`?"));
            return Err(Error::mismatch(format!("the script has no function `{name}`{}", hint.unwrap_or_default())));
        };
        self.invoke(Some(name), function, arguments)
    }

    fn invoke<R: FromValue, A: Arguments>(&self, name: Option<&str>, function: &Any, arguments: A) -> Result<R> {
        check_call(name, function.ty(), A::TYPES, R::Native::TYPE)?;
        self.context.enter(|| leave_any(porkchop_vm::call(function, &arguments.into_values()), At::UNKNOWN))
    }

    /// Gives `readLine` another source.
    pub fn set_input(&self, input: impl BufRead + 'static) {
        self.restart_streams(|streams| streams.input = Some(Box::new(input)));
    }

    /// Gives `getargs` its arguments.
    pub fn set_arguments(&self, arguments: impl IntoIterator<Item: Into<Vec<u8>>>) {
        let arguments = arguments.into_iter().map(Into::into).collect();
        self.restart_streams(|streams| streams.arguments = arguments);
    }

    /// Sends what the script prints to a writer, which must not itself run Porkchop code.
    pub fn set_output(&self, output: impl Write + 'static) {
        self.context.change_streams(|mut streams| {
            streams.output = Some(Box::new(output));
            streams
        });
    }

    /// Keeps what the script prints from now on, for [`Script::take_output`].
    pub fn capture_output(&self) {
        self.set_output(Capture(self.captured.clone()));
    }

    /// What has been captured since this was last called.
    pub fn take_output(&self) -> Vec<u8> {
        self.captured.bytes.take()
    }

    /// Forgets that the input has ended, and the list that `getargs` gave.
    fn restart_streams(&self, change: impl FnOnce(&mut Streams)) {
        self.context.change_streams(|old| {
            let mut streams = Streams::default();
            (streams.input, streams.output) = (old.input, old.output);
            (streams.arguments, streams.files_denied) = (old.arguments, old.files_denied);
            change(&mut streams);
            streams
        });
    }
}

fn check_call(name: Option<&str>, function: &Type, given: Fields, wanted: &Type) -> Result<()> {
    let &Type::Func(parameters, result) = function else { unreachable!("a script's functions are functions") };
    let subject = || name.map_or_else(|| "the script".to_owned(), |name| format!("`{name}`"));
    let fits = |(given, parameter): (&Type, &Type)| given == parameter || *parameter == Type::Any;
    if given.count() != parameters.count() || !given.iter().zip(parameters.iter()).all(fits) {
        return Err(Error::mismatch(format!("{} takes `{parameters}`, but was given `{given}`", subject())));
    }
    if *wanted != Type::Any && *result != Type::Never && !is_assignable(result, wanted) {
        return Err(Error::mismatch(format!("{} gives `{result}`, but `{wanted}` was asked for", subject())));
    }
    Ok(())
}

impl fmt::Debug for Script {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Script").field("functions", &self.functions.keys()).finish_non_exhaustive()
    }
}

/// A tuple of up to 12 [`IntoValue`] arguments, or `()`. This trait is sealed.
#[diagnostic::on_unimplemented(note = "arguments go in a tuple: `()`, `(a,)`, `(a, b)`")]
pub trait Arguments: IntoValues {}

impl<A: IntoValues> Arguments for A {}

pub trait IntoValues {
    const TYPES: Fields;

    fn into_values(self) -> Vec<Any>;
}

macro_rules! arguments {
    ($($value:ident $rust:ident $native:ident),*) => {
        impl<$($rust: IntoValue),*> IntoValues for ($($rust,)*) {
            const TYPES: Fields = <($($rust::Native,)*)>::FIELDS;

            fn into_values(self) -> Vec<Any> {
                let ($($value,)*) = self;
                vec![$(Any::new($value.enter(At::UNKNOWN))),*]
            }
        }
    };
}

for_each_arity!(arguments);

/// The limits that a script's context enforces.
pub(crate) struct Sandbox {
    limits: Limits,
    captured: Rc<Captured>,
}

impl Sandbox {
    pub(crate) fn run(&self, body: &mut dyn FnMut()) -> Result<(), raw::Error> {
        let result = self.limits.run(body);
        let overflowed = self.captured.overflowed.take();
        result.map_err(|error| if overflowed { raw::Error { kind: ErrorKind::OutOfMemory, ..error } } else { error })
    }
}

#[derive(Default)]
struct Captured {
    bytes: RefCell<Vec<u8>>,
    limit: Option<usize>,
    overflowed: Cell<bool>,
}

struct Capture(Rc<Captured>);

impl Write for Capture {
    fn write(&mut self, text: &[u8]) -> io::Result<usize> {
        let mut bytes = self.0.bytes.borrow_mut();
        if self.0.limit.is_some_and(|limit| bytes.len() + text.len() > limit) {
            self.0.overflowed.set(true);
            return Err(io::Error::other("the memory limit was reached"));
        }
        bytes.write(text)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
