//! A program that has been verified, and can be sent to the thread that is to run it.

use std::borrow::Cow;
use std::ffi::OsString;
use std::rc::Rc;
use std::sync::Arc;

use porkchop_ir::limits::COMPILER_STACK_BYTES;
use porkchop_ir::reduce::{self, Inlining};
use porkchop_ir::{Diagnostic, FunctionId, NamedTypes, Program, Source, Span, Type, with_compiler_stack};
use porkchop_prelude::{Any, At, Str, program, stack};

use crate::assembly::{Assembly, AssemblyError};
use crate::flow::{Declared, Settings, Verified};
use crate::lower::{Fault, lower};
use crate::machine::{Lifetime, Machine, Module, Prepared, call};
use crate::verify::verify;

/// A whole program, ready to run.
#[derive(Clone)]
pub struct Executable {
    verified: Verified,
}

impl Executable {
    /// Compiles a Porkchop file. It may be called on a stack of any size.
    pub fn from_source(source: &Source) -> Result<Self, Vec<Diagnostic>> {
        on_compiler_stack(|| Self::from_program(&porkchop_syntax::compile(source)?, source))
    }

    /// Compiles a checked program of any language, whose entry has no parameters. Like everything that walks the tree,
    /// it belongs inside [`with_compiler_stack`]. It only fails on a fault in a compiler.
    pub fn from_program(program: &Program, source: &Source) -> Result<Self, Vec<Diagnostic>> {
        let mut program = Cow::Borrowed(program);
        reduce::inline_library(&mut program, Inlining::AllSmall);
        let verified = lower(&reduce::everything(&program), Arc::new(source.clone()));
        verified.map(|verified| Self { verified }).map_err(|Fault { message, offset }| {
            let note = "this is a bug in the compiler, not in the program";
            vec![
                Diagnostic::new(format!("the compiled code is invalid: {message}"), Span::new(offset, offset))
                    .note(note),
            ]
        })
    }

    /// Verifies assembly, wherever it came from.
    pub fn from_assembly(assembly: Assembly) -> Result<Self, AssemblyError> {
        let entry = assembly.functions.last().expect("a program has an entry");
        let is_program = entry.signature.parameters.is_empty()
            && matches!(entry.signature.result, Type::None | Type::Int | Type::Never);
        if !is_program {
            return Err(assembly.origin.error(entry.offset, "the main function's type must be `$:v`, `$:i` or `$:n`"));
        }
        Ok(Self { verified: verify(assembly)? })
    }

    /// Runs the program on this thread, and gives its status. Errors and `exit` unwind, so this belongs inside
    /// [`Limits::run`](crate::Limits::run), whose limits then apply.
    pub fn run(self) -> i64 {
        let status = self.run_entry();
        if status.is::<i64>() { status.cast_at(At::UNKNOWN) } else { 0 }
    }

    /// As [`Self::run`], for an entry that gives a string.
    pub fn run_for_text(self) -> Vec<u8> {
        self.run_entry().cast_ref_at::<Str>(At::UNKNOWN).as_bytes().to_vec()
    }

    /// As [`Self::run`], for an entry with parameters.
    pub fn run_on(self, arguments: &[Any]) -> Any {
        let settings = Settings { metered: Machine::with(Machine::is_metered), ..Settings::default() };
        call(&self.load_entry(settings), arguments)
    }

    fn run_entry(self) -> Any {
        let metered = Machine::with(Machine::is_metered);
        let lifetime = if program::is_running() { Lifetime::Lasting } else { Lifetime::Counted };
        call(&self.load_entry(Settings { metered, lifetime, ..Settings::default() }), &[])
    }

    /// Runs the program as a native one runs: on a large stack, with these arguments. Then ends the process with its
    /// status, or reports its error.
    pub fn run_and_exit(self, arguments: Vec<OsString>) -> ! {
        program::run_with(self.verified.origin.name().to_owned(), arguments, Box::new(|| self.run()))
    }

    pub(crate) fn types(&self) -> &NamedTypes {
        &self.verified.types
    }

    pub(crate) fn result(&self) -> &Type {
        &self.verified.functions.last().expect("a program has an entry").signature.result
    }

    pub(crate) fn prepare(self, settings: Settings) -> Prepared {
        Prepared::new(self.verified, settings)
    }

    fn load_entry(self, settings: Settings) -> Any {
        Loaded::new(&self.prepare(settings), &[]).entry()
    }
}

/// A program on the thread that runs it.
pub(crate) struct Loaded<'a> {
    module: Rc<Module>,
    functions: &'a [Declared],
}

impl<'a> Loaded<'a> {
    /// `externals` has a function value for each function that the host supplies, in order.
    pub(crate) fn new(prepared: &'a Prepared, externals: &[Any]) -> Self {
        Self { module: Module::load(prepared, externals), functions: &prepared.program.functions }
    }

    pub(crate) fn function(&self, id: FunctionId) -> Any {
        self.module.function_value(id, &Type::Function(self.functions[id.index()].signature.clone()))
    }

    pub(crate) fn entry(&self) -> Any {
        self.function(FunctionId(self.functions.len() as u32 - 1))
    }
}

/// As [`with_compiler_stack`], but without starting a thread where this one is known to have the room.
pub(crate) fn on_compiler_stack<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    // The stack is only measured while Porkchop code may run, which `catch` declares.
    let has_room = porkchop_prelude::unwind::catch(stack::remaining).is_ok_and(|bytes| bytes >= COMPILER_STACK_BYTES);
    if has_room {
        return work();
    }
    // Should memory run out on the other thread, it could not write this one's output.
    if program::is_running() {
        porkchop_prelude::flush_at(At::UNKNOWN);
    }
    with_compiler_stack(work)
}
