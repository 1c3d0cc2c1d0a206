//! Code that is compiled once, for a host to call many times.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use porkchop_ir::reduce::code_may_escape;
use porkchop_ir::{Declaration, Diagnostic, FunctionId, Language, Loader, NoFiles, Signature, Source};
use porkchop_prelude::{Any, program};
use porkchop_syntax::{Environment, Form, Parsed, Porkchop, Unit, ast};

use crate::executable::{Executable, Loaded, on_compiler_stack};
use crate::flow::Settings;
use crate::machine::Prepared;

/// Whether code counts its steps and looks at the cancel flag. That costs a little in each call and turn of a loop.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Metering {
    Off,
    On,
}

/// The functions of a compiled script, as function values. Each keeps the code alive, and is called with
/// [`call`](crate::call), or as the prelude's `Func` of its type.
#[derive(Clone)]
pub struct Script {
    /// Runs the script's own lines. Its parameters are the environment's variables.
    pub entry: Any,
    /// What its outermost scope defines, in order. Of two equal names the later wins.
    pub functions: Vec<(String, Any)>,
}

impl Script {
    /// Compiles Porkchop, and loads it. See [`Checked::compile`] and [`Checked::load`].
    pub fn compile(
        source: &Source,
        environment: &Environment,
        externals: &[Any],
        metering: Metering,
    ) -> Result<Self, Vec<Diagnostic>> {
        Ok(Checked::compile(&mut source.clone(), &Porkchop, environment)?.load(externals, metering))
    }

    pub fn function(&self, name: &str) -> Option<&Any> {
        self.functions.iter().rev().find(|(other, _)| other == name).map(|(_, value)| value)
    }
}

/// A script that has been compiled, and can be loaded on any thread.
#[derive(Clone)]
pub struct Checked {
    executable: Executable,
    functions: Vec<(String, FunctionId)>,
    bare: HashSet<FunctionId>,
    /// Whether other code, with limits of its own, may come to run its functions.
    code_escapes: bool,
    has_loose_signatures: bool,
}

impl Checked {
    /// It reads no other file, and may be called on a stack of any size.
    pub fn compile(
        source: &mut Source,
        language: &dyn Language,
        environment: &Environment,
    ) -> Result<Self, Vec<Diagnostic>> {
        Self::compile_with(source, language, environment, &mut NoFiles)
    }

    /// As [`Self::compile`], but adds the files that the code imports to the source.
    pub fn compile_with(
        source: &mut Source,
        language: &dyn Language,
        environment: &Environment,
        loader: &mut (dyn Loader + Send),
    ) -> Result<Self, Vec<Diagnostic>> {
        let checked = on_compiler_stack(|| Self::of(language.compile_in(source, environment, loader)?, source))?;
        Ok(Self { has_loose_signatures: language.has_loose_signatures(), ..checked })
    }

    /// See [`Language::has_loose_signatures`].
    pub fn has_loose_signatures(&self) -> bool {
        self.has_loose_signatures
    }

    /// It belongs on the compiler's stack.
    pub(crate) fn of(Unit { program, functions, .. }: Unit, source: &Source) -> Result<Self, Vec<Diagnostic>> {
        Ok(Self {
            executable: Executable::from_program(&program, source)?,
            bare: program.bare_among(functions.iter().map(|&(_, id)| id)),
            functions,
            code_escapes: code_may_escape(&program),
            has_loose_signatures: false,
        })
    }

    /// See [`Optimised::load`].
    pub fn load(self, externals: &[Any], metering: Metering) -> Script {
        self.optimise(metering).load(externals)
    }

    /// Does the part of loading that all threads can share.
    pub fn optimise(self, metering: Metering) -> Optimised {
        self.optimise_with(Settings { metered: metering == Metering::On, ..Settings::default() })
    }

    pub(crate) fn load_with(self, externals: &[Any], settings: Settings) -> Script {
        self.optimise_with(settings).load(externals)
    }

    fn optimise_with(self, mut settings: Settings) -> Optimised {
        settings.metered |= self.code_escapes && !program::is_running();
        Optimised { prepared: self.executable.prepare(settings), functions: self.functions, bare: self.bare }
    }

    pub(crate) fn declares_types(&self) -> bool {
        self.executable.types().iter().any(|named| named.declaration() != Declaration::Library)
    }

    /// For a caller that puts the entry's result into an `any`.
    pub(crate) fn with_result_in_any(self) -> Self {
        Self { code_escapes: self.code_escapes || self.executable.result().has_code(), ..self }
    }
}

/// A script that is quick to load, on any number of threads.
pub struct Optimised {
    prepared: Prepared,
    functions: Vec<(String, FunctionId)>,
    bare: HashSet<FunctionId>,
}

impl Optimised {
    /// The outermost functions that use no heap, stream or host, as far as they are the last of their names.
    pub fn bare_functions(&self) -> HashSet<String> {
        let latest: HashMap<_, _> = self.functions.iter().map(|(name, id)| (name, id)).collect();
        latest.into_iter().filter(|(_, id)| self.bare.contains(id)).map(|(name, _)| name.clone()).collect()
    }

    /// Of an outermost function, or else of the entry. The definitions of its types last as long as this script.
    pub fn signature(&self, name: Option<&str>) -> Option<&Arc<Signature>> {
        let declared = &self.prepared.program.functions;
        let Some(name) = name else { return declared.last().map(|entry| &entry.signature) };
        self.functions.iter().rfind(|(other, _)| other == name).map(|(_, id)| &declared[id.index()].signature)
    }

    /// `externals` has a value for each of the environment's functions.
    ///
    /// # Panics
    /// If one of those values is missing, or has another type than the environment says.
    pub fn load(&self, externals: &[Any]) -> Script {
        let loaded = Loaded::new(&self.prepared, externals);
        let value = |(name, id): &(String, FunctionId)| (name.clone(), loaded.function(*id));
        Script { entry: loaded.entry(), functions: self.functions.iter().map(value).collect() }
    }
}

/// The lines of a file that is one block, each in its old place. Compiled as lines, its functions are outermost.
pub fn without_outer_braces(file: &Source) -> Option<Source> {
    let block = on_compiler_stack(|| {
        let Parsed { tree, errors, .. } = porkchop_syntax::parse(file, Form::Expression);
        (errors.is_empty() && matches!(tree.kind, ast::ExprKind::Block(_))).then(|| tree.span.range())
    })?;
    let mut text = file.text().to_owned();
    if !text[block.clone()].starts_with('{') {
        return None;
    }
    text.replace_range(block.start..block.start + 1, " ");
    text.replace_range(block.end - 1..block.end, " ");
    Some(Source::new(file.name(), text))
}
