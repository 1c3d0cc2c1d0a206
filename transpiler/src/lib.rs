//! Turns a checked program into Rust.
//!
//! The tree is put in normal form (`normalise`), analysed (`analysis`) and then written as tokens (`emit`).
//!
//! Invariants: nothing here fails, and nothing knows a language's syntax. If rustc rejects the output or warns about
//! it, the bug is ours. Call these functions with [`COMPILER_STACK_BYTES`](porkchop_ir::limits) of stack.

mod analysis;
mod emit;
mod file;
mod modules;
mod names;
mod normalise;
mod passes;
mod print;
mod purity;
mod roles;
mod runtime;
mod source_map;
mod type_names;

use porkchop_ir::{Builtin, Callee, ExprKind, FunctionId, Named, Program, Source};
use proc_macro2::{Ident, TokenStream};

pub use passes::{Pass, Passes};

#[derive(Clone, Copy, Debug)]
pub struct Options {
    pub shape: Shape,
    pub name: ProgramName,
    pub passes: Passes,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    /// Carries its runtime, and builds with bare `rustc` under any edition. Not for a program that [`uses_eval`].
    Standalone,
    /// Needs edition 2018 or later, the crate `porkchop_prelude`, and `porkchop_vm` if it [`uses_eval`].
    Linked,
}

/// How the executable learns the name that its error messages show.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ProgramName {
    /// [`Source::name`] is written into it.
    Fixed,
    /// Its first argument is the name, and the program's own arguments follow.
    FirstArgument,
}

/// A whole Rust file. The program's entry takes no parameters and gives `none`, `int` or `never`.
pub fn transpile(program: &Program, source: &Source, options: &Options) -> String {
    file::whole(program, source, options)
}

/// The name of the crate whose text [`allocator_crate`] gives.
pub const ALLOCATOR_CRATE: &str = "porkchop_allocator";

/// A crate that only makes the prelude's allocator the global one. Built once, it saves each small build a twentieth.
pub fn allocator_crate() -> String {
    runtime::global_allocator("ALLOCATOR", "porkchop_prelude")
}

/// As [`transpile`] for linked output, but the file takes its allocator from [`ALLOCATOR_CRATE`].
pub fn transpile_with_allocator_crate(program: &Program, source: &Source, options: &Options) -> String {
    file::with_allocator_crate(program, source, options)
}

/// The contents of a module with a `pub fn main()`, so that many programs can share one rustc call. The crate that
/// holds such modules starts with [`crate_attributes`] and, if they are standalone, ends with [`whole_runtime`].
pub fn transpile_module(program: &Program, source: &Source, options: &Options) -> String {
    file::module(program, source, options)
}

/// See [`transpile_module`].
pub fn crate_attributes() -> String {
    file::crate_attributes()
}

/// See [`transpile_module`].
pub fn whole_runtime() -> String {
    runtime::whole()
}

/// Whether the program needs the virtual machine.
pub fn uses_eval(program: &Program) -> bool {
    let is_eval = |kind: &ExprKind| matches!(kind, ExprKind::Function(Callee::Builtin(Builtin::Eval)));
    program.functions.iter().filter_map(|function| function.code()).any(|code| code.contains(&|it| is_eval(&it.kind)))
}

/// Whether the program catches errors, and so must not be built with `panic=abort`.
pub fn needs_unwinding(program: &Program) -> bool {
    let has_try = |code: &porkchop_ir::Expr| code.contains(&|it| matches!(it.kind, ExprKind::Try { .. }));
    uses_eval(program) || program.functions.iter().filter_map(|function| function.code()).any(has_try)
}

/// How a program is placed inside a host's Rust code.
pub struct Embedding {
    /// An absolute path to the prelude's items.
    pub prelude: TokenStream,
    /// An absolute path to the virtual machine's `eval`.
    pub eval: TokenStream,
    /// The functions that the host calls, besides the entry.
    pub exports: Vec<FunctionId>,
    /// Whether tuples reach other programs unconverted, so that they must be boxed as the virtual machine's are.
    pub shares_tuples: bool,
    pub passes: Passes,
}

/// A program as the contents of a module of its own. It must run inside the prelude's `unwind::catch`.
pub struct Embedded {
    /// They define `pub struct Host`, and call each external function as `Host::NAME(arguments…, at)`, which the host
    /// implements with the name from [`Embedded::name`]. Function values that may meet those of other programs get
    /// their ids from `Host::function_id(number)`, and errors in them name the file `Host::SOURCE_NAME`.
    ///
    /// They set no lint's level, since the host may have forbidden that, and they name nothing of the host's.
    pub items: TokenStream,
    names: Vec<Ident>,
    types: emit::Types,
}

impl Embedded {
    /// The entry and each export are `pub`, and take their arguments by value.
    pub fn name(&self, function: FunctionId) -> &Ident {
        &self.names[function.index()]
    }

    /// A function's arguments, or its parameters' names or types, as its Rust signature groups them.
    pub fn packed(&self, parts: Vec<TokenStream>) -> Vec<TokenStream> {
        emit::packed(parts)
    }

    /// How this program's values of type `ty` are spelled, beside its module.
    pub fn rust_type(&self, ty: &porkchop_ir::Type) -> TokenStream {
        self.types.of(ty)
    }

    /// The host's types that the program uses. If there are any, the host implements the module's trait `HostTypes` for
    /// `Host`, and gives each of these names the type that the virtual machine would hold.
    pub fn host_types(&self) -> impl Iterator<Item = (&Named, &Ident)> {
        self.types.of_host()
    }

    /// A value of a struct or an enum other than `Option`, from its fields.
    pub fn construction(&self, named: &Named, variant: usize, fields: &[TokenStream]) -> TokenStream {
        self.types.construction(named, variant, fields)
    }

    /// What a `match` on a variable of such a type looks at.
    pub fn contents(&self, named: &Named, variable: &Ident) -> TokenStream {
        self.types.contents(named, variable)
    }

    /// One arm's pattern in that `match`, which binds the names, and the value of each field.
    pub fn pattern(&self, named: &Named, variant: usize, names: &[Ident]) -> (TokenStream, Vec<TokenStream>) {
        self.types.pattern(named, variant, names)
    }

    /// Whether tuples are the prelude's `Tuple` objects, not Rust tuples.
    pub fn boxes_tuples(&self) -> bool {
        self.types.boxed_tuples
    }
}

/// `std` is an absolute path to the standard library, and `module` is the name that the host gives the items.
pub fn embed_in_host(
    program: &Program,
    source: &Source,
    embedding: &Embedding,
    std: &TokenStream,
    module: &Ident,
) -> Embedded {
    file::embedded(program, source, embedding, std, Some(module))
}

/// As [`embed_in_host`], but spelled for a person to read.
pub fn embed(program: &Program, source: &Source, embedding: &Embedding) -> Embedded {
    file::embedded(program, source, embedding, &quote::quote!(std), None)
}

/// Whom the Rust is written for.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Reader {
    Person,
    /// Nobody sees a macro's expansion but the host's rustc and clippy.
    Host,
}
