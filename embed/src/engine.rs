//! The two engines: what scripts may call and use.

use std::panic::AssertUnwindSafe;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::{fmt, io};

use porkchop_prelude::Any;
use porkchop_prelude::value::Value as Native;

use crate::compilation::Settings;
use crate::context::{guarded, unlimited};
use crate::declaration::Offer;
use crate::host_function::{Maker, Registered};
use crate::{HostFunction, HostType, Program, Result, Script};

/// Compiles scripts at run time. It holds the Rust functions that they may call, and the limits that they run within.
///
/// A new engine has no limits, and no access to files. Limits apply afresh to each call from Rust, and cover all that
/// the call runs, `eval` included. An engine and its scripts stay on the thread that made them; a
/// [`SharedEngine`] does not.
///
/// ```
/// use porkchop::{Engine, ErrorKind};
///
/// let engine = Engine::new().register("sqrt", f64::sqrt).max_steps(10_000);
/// let script = engine.compile("shapes.pc", "
///     fn diagonal(w: float, h: float) = sqrt(w * w + h * h)
///     fn spin() = while true {}
/// ")?;
/// assert_eq!(script.call::<()>("spin", ()).unwrap_err().kind(), ErrorKind::StepLimit);
/// assert_eq!(script.call::<f64>("diagonal", (3.0, 4.0))?, 5.0);
/// # Ok::<_, porkchop::Error>(())
/// ```
#[derive(Clone, Default)]
#[must_use]
pub struct Engine {
    functions: Vec<Registered<Any>>,
    settings: Settings,
}

/// An [`Engine`] that is `Send + Sync`, as its Rust functions have to be. It compiles a script once for all threads.
#[derive(Clone, Default)]
#[must_use]
pub struct SharedEngine {
    functions: Vec<Registered<Maker>>,
    settings: Settings,
}

impl Engine {
    /// Lets scripts call a Rust function. Its Porkchop type follows from its Rust type, and calls are checked when a
    /// script is compiled. An `Err` ends the script. It hides a built-in or an earlier function of the same name.
    pub fn register<Parameters>(mut self, name: &str, function: impl HostFunction<Parameters>) -> Self {
        self.functions.push(unlimited(|| Registered::local(name, function)));
        self
    }

    /// Compiles a script, and runs none of it. `name` is its file name in errors. As for the commands, a name that ends
    /// in another language's extension means that language.
    ///
    /// `source` is a whole program, or lines without the braces around them. It is text, or the bytes of a file.
    pub fn compile(&self, name: &str, source: impl AsRef<[u8]>) -> Result<Script> {
        let offer = self.offer();
        let compiled = self.settings.compile(&offer, name, source.as_ref())?;
        let functions = self.functions.iter().map(|function| function.value.clone());
        Script::new(Arc::new(compiled), guarded(|| offer.methods().map(|make| make()).chain(functions).collect())?)
    }
}

impl SharedEngine {
    /// As [`Engine::register`]. All threads call this one function.
    pub fn register<Parameters>(mut self, name: &str, function: impl HostFunction<Parameters> + Send + Sync) -> Self {
        self.functions.push(Registered::shared(name, function));
        self
    }

    /// As [`Engine::compile`], but gives what each thread starts a script from.
    pub fn compile(&self, name: &str, source: impl AsRef<[u8]>) -> Result<Program> {
        let offer = self.offer();
        let compiled = self.settings.compile(&offer, name, source.as_ref())?;
        let functions = self.functions.iter().map(|function| &function.value);
        Ok(Program::new(compiled, offer.methods().chain(functions).cloned().collect()))
    }
}

macro_rules! either_engine {
    ($($engine:ident),*) => {$(
        impl $engine {
            /// An engine with the built-in functions alone.
            pub fn new() -> Self {
                Self::default()
            }

            /// Lets scripts name a Rust type, and use its functions. A type that a registered function or another type
            /// mentions is known without this.
            pub fn register_type<T: HostType>(mut self) -> Self {
                self.settings.types.push(T::Native::TYPE);
                self
            }

            /// The engine's types and functions, for editors. The language server checks a script against the file
            /// `porkchop.host` in its folder, or in the nearest one above that has one.
            pub fn declarations(&self) -> String {
                format!("# What the host offers its scripts. Its engine writes this file.\n\n{}", self.offer().text())
            }

            fn offer(&self) -> Offer {
                Offer::new(&self.settings.types, &self.functions)
            }

            /// Limits the steps of one call from Rust. A step is a call, or one turn of a loop. Comparing, hashing, printing or
            /// copying a value that shares its parts, and compiling a long text for `eval`, take more.
            pub fn max_steps(mut self, steps: u64) -> Self {
                self.settings.limits.steps = Some(steps);
                self
            }

            /// Limits how many calls and running generators may be under way at once.
            pub fn max_call_depth(mut self, depth: usize) -> Self {
                self.settings.limits.call_depth = Some(depth);
                self
            }

            /// Limits the bytes that one call from Rust may hold at once, in values, stack and code compiled by `eval`.
            /// Captured output that has not been taken, and a copy of a value for Rust, are each held to the same number.
            pub fn max_memory(mut self, bytes: usize) -> Self {
                self.settings.limits.memory = Some(bytes);
                self
            }

            /// Ends a running script soon after the flag is set, from any thread. Clear it before the next call.
            pub fn cancel_flag(mut self, flag: Arc<AtomicBool>) -> Self {
                self.settings.limits.cancel = Some(flag);
                self
            }

            /// Whether scripts may use files and the environment. Without a [resolver](Self::resolve_imports), `import` then
            /// reads from disk too, starting from the folder of the script's name.
            pub fn allow_files(mut self, allowed: bool) -> Self {
                self.settings.allows_files = allowed;
                self
            }

            /// Supplies the files that scripts import, whether or not files are allowed. No import is then read from disk.
            ///
            /// A path is relative to the first script, and has `/` between its parts. It has no `.`, and `..` only at its start,
            /// but a script may write any such path, or one that starts with `/`. The function may be called on another thread.
            pub fn resolve_imports<Text: Into<Vec<u8>>>(
                mut self,
                resolve: impl Fn(&str) -> io::Result<Text> + Send + Sync + 'static,
            ) -> Self {
                self.settings.resolver = Some(Arc::new(AssertUnwindSafe(Box::new(move |path| resolve(path).map(Into::into)))));
                self
            }
        }

        impl fmt::Debug for $engine {
            fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
                let functions: Vec<_> = self.functions.iter().map(|function| &function.name).collect();
                let mut fields = out.debug_struct(stringify!($engine));
                fields.field("functions", &functions).field("limits", &self.settings.limits);
                fields.field("allows_files", &self.settings.allows_files).finish()
            }
        }
    )*};
}

either_engine!(Engine, SharedEngine);
