//! A compiled script: calls into it, and its streams.

use std::cell::{OnceCell, RefCell};
use std::collections::HashMap;
use std::fmt;
use std::io::{BufRead, Write};
use std::rc::Rc;

use porkchop_prelude::convert::is_assignable;
use porkchop_prelude::error::visible;
use porkchop_prelude::io::Streams;
use porkchop_prelude::tuple::Parts;
use porkchop_prelude::types::{Fields, Named, Type};
use porkchop_prelude::value::Value as Native;
use porkchop_prelude::{Any, At};
use porkchop_vm::{Checked, Limits, Metering};

use crate::context::{Context, guarded};
use crate::convert::{for_each_arity, leave_any};
use crate::sandbox::{Capture, Captured, Sandbox};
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
    code: Code,
    /// Where the code counts no steps, what it takes to load code that does, for functions that leave in a `Value`.
    metered: Option<(OnceCell<Code>, Checked, Vec<Any>)>,
    context: Rc<Context>,
    captured: Rc<Captured>,
}

struct Code {
    entry: Any,
    functions: HashMap<String, Any>,
}

impl Code {
    fn load(checked: Checked, externals: &[Any], metering: Metering) -> Result<Self> {
        let loaded = guarded(|| checked.load(externals, metering))?;
        Ok(Self { entry: loaded.entry, functions: loaded.functions.into_iter().collect() })
    }

    fn function(&self, name: Option<&str>) -> Option<&Any> {
        name.map_or(Some(&self.entry), |name| self.functions.get(name))
    }
}

impl Script {
    pub(crate) fn new(checked: Checked, externals: Vec<Any>, limits: Limits, allows_files: bool) -> Result<Self> {
        let is_metered = limits.steps.is_some() || limits.cancel.is_some() || limits.call_depth.is_some();
        let metered = (!is_metered).then(|| (OnceCell::new(), checked.clone(), externals.clone()));
        let code = Code::load(checked, &externals, if is_metered { Metering::On } else { Metering::Off })?;
        let captured = Rc::new(Captured { limit: limits.memory, bytes: RefCell::default() });
        let mut streams = Streams::default();
        streams.files_denied = !allows_files;
        let context = Context::sandboxed(Sandbox::new(limits), streams);
        Ok(Self { code, metered, context, captured })
    }

    /// Runs the script's own lines, and gives the value of the last. `()` and [`Value`](crate::Value) fit any.
    pub fn run<R: FromValue>(&self) -> Result<R> {
        self.invoke(None, ())
    }

    /// Calls a function of the script's outermost scope with a tuple of arguments: `()`, `(a,)`, `(a, b)`.
    ///
    /// The types are checked before anything runs. `()` and [`Value`](crate::Value) fit any result.
    pub fn call<R: FromValue>(&self, name: &str, arguments: impl Arguments) -> Result<R> {
        self.invoke(Some(name), arguments)
    }

    fn invoke<R: FromValue, A: Arguments>(&self, name: Option<&str>, arguments: A) -> Result<R> {
        let mut function = self.code.function(name).ok_or_else(|| self.missing(name.unwrap_or_default()))?;
        let result = check_call(name, function.ty(), A::TYPES, R::Native::TYPE)?;
        if let (Type::Any, Some((code, checked, externals))) = (R::Native::TYPE, &self.metered)
            && has_part(result, |part| {
                matches!(part, Type::Func(..) | Type::Iter(_) | Type::Named(Named { is_cyclic: true, .. }))
            })
        {
            if code.get().is_none() {
                _ = code.set(Code::load(checked.clone(), externals, Metering::On)?);
            }
            function = code.get().and_then(|code| code.function(name)).unwrap_or(function);
        }
        self.context.enter(|| leave_any(porkchop_vm::call(function, &arguments.into_values()), At::UNKNOWN))
    }

    #[cold]
    fn missing(&self, name: &str) -> Error {
        let mut names: Vec<_> = self.code.functions.keys().map(String::as_str).collect();
        names.sort_unstable();
        let hint = porkchop_ir::nearest_name(name, names).map(|near| format!("; did you mean `{near}`?"));
        Error::mismatch(format!("the script has no function `{}`{}", visible(name), hint.unwrap_or_default()))
    }

    /// Gives `readLine` another source. It may call the script, but reading from inside it is an error.
    pub fn set_input(&self, input: impl BufRead + 'static) {
        self.context.change_streams(|streams| streams.replace_input(Box::new(input)));
    }

    /// Gives `getargs` its arguments.
    pub fn set_arguments(&self, arguments: impl IntoIterator<Item: Into<Vec<u8>>>) {
        let arguments = arguments.into_iter().map(Into::into).collect();
        self.context.change_streams(|streams| {
            streams.arguments = arguments;
            streams.forget_argument_list();
            streams.forget_end();
        });
    }

    /// Sends what the script prints to a writer. It may call the script, but printing from inside it is an error.
    pub fn set_output(&self, output: impl Write + 'static) {
        self.context.change_streams(|streams| streams.replace_output(Box::new(output)));
    }

    /// Keeps what the script prints from now on, for [`Script::take_output`].
    pub fn capture_output(&self) {
        self.set_output(Capture(self.captured.clone()));
    }

    /// What has been captured since this was last called.
    pub fn take_output(&self) -> Vec<u8> {
        self.captured.bytes.take()
    }
}

/// Gives the type of the function's result.
fn check_call<'a>(name: Option<&str>, function: &'a Type, given: Fields, wanted: &Type) -> Result<&'a Type> {
    let &Type::Func(parameters, result) = function else { unreachable!("a script's functions are functions") };
    let subject = || name.map_or_else(|| "the script".to_owned(), |name| format!("`{name}`"));
    let fits = |(given, parameter): (&Type, &Type)| {
        // Rust has no other type for a struct or an enum. What the `Value` holds is checked when the call starts.
        let is_opaque = || *given == Type::Any && has_part(parameter, |part| matches!(part, Type::Named(_)));
        given == parameter || *parameter == Type::Any || is_opaque()
    };
    if given.count() != parameters.count() || !given.iter().zip(parameters.iter()).all(fits) {
        return Err(Error::mismatch(format!("{} takes `{parameters}`, but was given `{given}`", subject())));
    }
    if *wanted != Type::Any && *result != Type::Never && !is_assignable(result, wanted) {
        return Err(Error::mismatch(format!("{} gives `{result}`, but `{wanted}` was asked for", subject())));
    }
    Ok(result)
}

/// Whether this type, or one written inside it, passes the test.
fn has_part(ty: &Type, test: fn(&Type) -> bool) -> bool {
    test(ty)
        || match *ty {
            Type::Tuple(parts) | Type::InlineTuple(parts) => parts.iter().any(|part| has_part(part, test)),
            Type::List(inner) | Type::Set(inner) | Type::Iter(inner) => has_part(inner, test),
            Type::Dict(key, value) => has_part(key, test) || has_part(value, test),
            Type::Func(parameters, result) => parameters.iter().chain([result]).any(|part| has_part(part, test)),
            _ => false,
        }
}

impl fmt::Debug for Script {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Script").field("functions", &self.code.functions.keys()).finish_non_exhaustive()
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
