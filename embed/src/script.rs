//! A compiled script: calls into it, and its streams.

use std::cell::{OnceCell, RefCell};
use std::collections::HashMap;
use std::fmt;
use std::io::{BufRead, Write};
use std::rc::Rc;
use std::sync::Arc;

use porkchop_prelude::Any;
use porkchop_prelude::error::visible;
use porkchop_prelude::io::Streams;
use porkchop_prelude::types::{Named, Type};
use porkchop_prelude::value::Value as Native;
use porkchop_vm::Optimised;

use crate::adapter::Adapter;
use crate::arguments::{check_call, has_part};
use crate::context::{Context, guarded};
use crate::program::Compiled;
use crate::sandbox::{Capture, Captured, Sandbox};
use crate::{Arguments, Error, FromValue, Function, Result};

/// What [`Engine::compile`](crate::Engine::compile) and [`Program::start`](crate::Program::start) give. It stays on its
/// thread, and can be used again after any error.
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
    /// Loaded when a function may first leave in a `Value`, unless `code` counts its steps already.
    metered: OnceCell<Code>,
    compiled: Arc<Compiled>,
    externals: Vec<Any>,
    context: Rc<Context>,
    captured: Rc<Captured>,
}

struct Code {
    entry: Any,
    functions: HashMap<String, Any>,
}

impl Code {
    /// It may raise an error.
    fn load(code: &Optimised, externals: &[Any]) -> Self {
        let loaded = code.load(externals);
        Self { entry: loaded.entry, functions: loaded.functions.into_iter().collect() }
    }

    fn function(&self, name: Option<&str>) -> Option<&Any> {
        name.map_or(Some(&self.entry), |name| self.functions.get(name))
    }
}

impl Script {
    pub(crate) fn new(compiled: Arc<Compiled>, externals: Vec<Any>) -> Result<Self> {
        let code = guarded(|| Code::load(&compiled.code, &externals))?;
        let captured = Rc::new(Captured { limit: compiled.limits.memory, bytes: RefCell::default() });
        let mut streams = Streams::default();
        streams.files_denied = !compiled.allows_files;
        let context = Context::sandboxed(Sandbox::new(compiled.limits.clone()), streams);
        Ok(Self { code, metered: OnceCell::new(), compiled, externals, context, captured })
    }

    /// Runs the script's own lines, and gives the value of the last. `()` and [`Value`](crate::Value) fit any.
    pub fn run<R: FromValue>(&self) -> Result<R> {
        self.look_up::<(), R>(None)?.call(())
    }

    /// Calls a function of the script's outermost scope with a tuple of arguments: `()`, `(a,)`, `(a, b)`.
    ///
    /// The types are checked before anything runs. `()` and [`Value`](crate::Value) fit any result.
    pub fn call<R: FromValue>(&self, name: &str, arguments: impl Arguments) -> Result<R> {
        self.call_with(name, arguments)
    }

    fn call_with<A: Arguments, R: FromValue>(&self, name: &str, arguments: A) -> Result<R> {
        self.function::<A, R>(name)?.call(arguments)
    }

    /// Looks a function up and checks its types as [`Script::call`] would, once for any number of calls.
    pub fn function<A: Arguments, R: FromValue>(&self, name: &str) -> Result<Function<A, R>> {
        self.look_up(Some(name))
    }

    fn look_up<A: Arguments, R: FromValue>(&self, name: Option<&str>) -> Result<Function<A, R>> {
        let mut function = self.code.function(name).ok_or_else(|| self.missing(name.unwrap_or_default()))?;
        let result = check_call::<A>(name, function.ty(), R::Native::TYPE, self.compiled.is_loose)?;
        let may_be_code =
            |part: &Type| matches!(part, Type::Func(..) | Type::Iter(_) | Type::Named(Named { is_cyclic: true, .. }));
        if *R::Native::TYPE == Type::Any && !R::ADAPTS && !self.compiled.counts_steps() && has_part(result, may_be_code)
        {
            if self.metered.get().is_none() {
                _ = self.metered.set(guarded(|| Code::load(self.compiled.metered_code(), &self.externals))?);
            }
            function = self.metered.get().and_then(|code| code.function(name)).unwrap_or(function);
        }
        let is_bare = name.is_some_and(|name| self.compiled.bare.contains(name));
        Ok(Function::new(
            function.clone(),
            is_bare,
            Adapter::of::<A, R>(&self.compiled, name, function.ty()),
            self.context.clone(),
        ))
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

impl fmt::Debug for Script {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Script").field("functions", &self.code.functions.keys()).finish_non_exhaustive()
    }
}
