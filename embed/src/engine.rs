//! What scripts may call and use, and their compilation.

use std::panic::AssertUnwindSafe;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::{fmt, io};

use porkchop_ir::{Environment, Form, Language, Loaded, Loader, NoFiles, Type};
use porkchop_languages::{Files, LANGUAGES};
use porkchop_prelude::Any;
use porkchop_prelude::types::Type as Runtime;
use porkchop_syntax::Porkchop;
use porkchop_vm::{Checked, Limits, without_outer_braces};

use crate::context::unlimited;
use crate::{Error, HostFunction, Result, Script};

/// Compiles scripts at run time. It holds the Rust functions that they may call, and the limits that they run within.
///
/// A new engine has no limits, and no access to files. Limits apply afresh to each call from Rust, and cover all that
/// the call runs, `eval` included. An engine and its scripts stay on the thread that made them.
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
    functions: Vec<(String, Any)>,
    limits: Limits,
    allows_files: bool,
    resolver: Option<Arc<AssertUnwindSafe<Resolve>>>,
}

type Resolve = Box<dyn Fn(&str) -> io::Result<Vec<u8>> + Send + Sync>;

struct Resolver<'a>(&'a Resolve);

impl Loader for Resolver<'_> {
    fn load(&mut self, path: &str) -> io::Result<Loaded> {
        Ok(Loaded { name: porkchop_ir::visible(path).to_string(), bytes: self.0(path)? })
    }
}

impl Engine {
    /// An engine with the built-in functions alone.
    pub fn new() -> Self {
        Self::default()
    }

    /// Lets scripts call a Rust function. Its Porkchop type follows from its Rust type, and calls are checked when a
    /// script is compiled. An `Err` ends the script. It hides a built-in or an earlier function of the same name.
    pub fn register<Parameters>(mut self, name: &str, function: impl HostFunction<Parameters>) -> Self {
        self.functions.push((name.to_owned(), unlimited(|| function.into_function())));
        self
    }

    /// Limits the steps of one call from Rust. A step is a call, or one turn of a loop. Comparing, hashing, printing or
    /// copying a value that shares its parts, and compiling a long text for `eval`, take more.
    pub fn max_steps(mut self, steps: u64) -> Self {
        self.limits.steps = Some(steps);
        self
    }

    /// Limits how many calls and running generators may be under way at once.
    pub fn max_call_depth(mut self, depth: usize) -> Self {
        self.limits.call_depth = Some(depth);
        self
    }

    /// Limits the bytes that one call from Rust may hold at once, in values, stack and code compiled by `eval`.
    /// Captured output that has not been taken, and a copy of a value for Rust, are each held to the same number.
    pub fn max_memory(mut self, bytes: usize) -> Self {
        self.limits.memory = Some(bytes);
        self
    }

    /// Ends a running script soon after the flag is set, from any thread. Clear it before the next call.
    pub fn cancel_flag(mut self, flag: Arc<AtomicBool>) -> Self {
        self.limits.cancel = Some(flag);
        self
    }

    /// Whether scripts may use files and the environment. Without a [resolver](Self::resolve_imports), `import` then
    /// reads from disk too, starting from the folder of the script's name.
    pub fn allow_files(mut self, allowed: bool) -> Self {
        self.allows_files = allowed;
        self
    }

    /// Supplies the files that scripts import, whether or not files are allowed. No import is then read from disk.
    ///
    /// A path is relative to the first script, and has `/` between its parts. It has no `.`, and `..` only at its start,
    /// but a script may write any such path, or one that starts with `/`. The function may be called on another thread.
    ///
    /// ```
    /// let engine = porkchop::Engine::new().resolve_imports(|path| match path {
    ///     "tax.pc" => Ok("const RATE = 20"),
    ///     _ => Err(std::io::ErrorKind::NotFound.into()),
    /// });
    /// assert_eq!(engine.compile("main.pc", "import \"tax.pc\"; RATE + 1")?.run::<i64>()?, 21);
    /// # Ok::<_, porkchop::Error>(())
    /// ```
    pub fn resolve_imports<Text: Into<Vec<u8>>>(
        mut self,
        resolve: impl Fn(&str) -> io::Result<Text> + Send + Sync + 'static,
    ) -> Self {
        self.resolver = Some(Arc::new(AssertUnwindSafe(Box::new(move |path| resolve(path).map(Into::into)))));
        self
    }

    /// Compiles a script, and runs none of it. `name` is its file name in errors. As for the commands, a name that ends
    /// in another language's extension means that language.
    ///
    /// `source` is a whole program, or lines without the braces around them. It is text, or the bytes of a file.
    pub fn compile(&self, name: &str, source: impl AsRef<[u8]>) -> Result<Script> {
        let check = |language| self.check(language, name, source.as_ref());
        let checked = match LANGUAGES.claiming(name.as_ref(), source.as_ref()).filter(|it| !is_porkchop(*it)) {
            // A name is free text, and a Porkchop script may have been given any.
            Some(language) => check(language).or_else(|error| check(&Porkchop).map_err(|_| error)),
            None => check(&Porkchop),
        };
        let externals = self.functions.iter().map(|(_, function)| function.clone()).collect();
        Script::new(checked?, externals, self.limits.clone(), self.allows_files)
    }

    fn check(&self, language: &dyn Language, name: &str, bytes: &[u8]) -> Result<Checked> {
        let source = language.decode(name, bytes).map_err(|bad| Error::rejected(&bad.0, &[bad.1]))?;
        let signatures = self.functions.iter().map(|(name, function)| match checked_type(function.ty()) {
            Type::Function(signature) => (name.clone(), Arc::unwrap_or_clone(signature)),
            _ => unreachable!("only functions are registered"),
        });
        let environment = Environment { functions: signatures.collect(), form: Form::Lines, ..Environment::default() };
        let unwrapped = is_porkchop(language).then(|| without_outer_braces(&source)).flatten();
        let mut lines = unwrapped.unwrap_or_else(|| source.clone());
        let loader: &mut (dyn Loader + Send) = match &self.resolver {
            Some(resolve) => &mut Resolver(resolve),
            None if self.allows_files => &mut Files::beside(name.as_ref()),
            None => &mut NoFiles,
        };
        Checked::compile_with(&mut lines, language, &environment, loader).map_err(|diagnostics| {
            Error::rejected(if lines.files().len() > 1 { &lines } else { &source }, &diagnostics)
        })
    }
}

fn is_porkchop(language: &dyn Language) -> bool {
    language.name() == Porkchop.name()
}

impl fmt::Debug for Engine {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let functions: Vec<_> = self.functions.iter().map(|(name, _)| name).collect();
        let mut fields = out.debug_struct("Engine");
        fields.field("functions", &functions).field("limits", &self.limits).field("allows_files", &self.allows_files);
        fields.finish()
    }
}

fn checked_type(ty: &Runtime) -> Type {
    match *ty {
        Runtime::None => Type::None,
        Runtime::Never => Type::Never,
        Runtime::Bool => Type::Bool,
        Runtime::Byte => Type::Byte,
        Runtime::Int => Type::Int,
        Runtime::Float => Type::Float,
        Runtime::Int32 => Type::Int32,
        Runtime::Float32 => Type::Float32,
        Runtime::Char => Type::Char,
        Runtime::Str => Type::String,
        Runtime::Any => Type::Any,
        Runtime::Tuple(parts) | Runtime::InlineTuple(parts) => Type::tuple(parts.iter().map(checked_type)),
        Runtime::List(element) => Type::list(checked_type(element)),
        Runtime::Set(element) => Type::set(checked_type(element)),
        Runtime::Dict(key, value) => Type::dict(checked_type(key), checked_type(value)),
        Runtime::Named(_) => unreachable!("no Rust type stands for a struct or an enum"),
        Runtime::Iter(item) => Type::iterator(checked_type(item)),
        Runtime::Func(parameters, result) => {
            Type::function(parameters.iter().map(checked_type).collect(), checked_type(result))
        }
    }
}
