//! VirtualMath's front end: text to a syntax tree, its scopes resolved, to the dynamic core's tree.
//!
//! Invariant: it does no I/O and knows no back end. Bad input gives diagnostics, never a panic.

mod analysis;
mod ast;
mod builtins;
mod classes;
mod lexer;
mod parser;
mod session;
mod translate;

pub use porkchop_dynamic::Inference;
use porkchop_dynamic::Lowered;
use porkchop_ir::{Compiled, Diagnostic, Language, Loader, Memory, Program, Source, Span, TokenClass};

use crate::analysis::{Analysis, World};
pub use crate::classes::still_open;
use crate::parser::Script;
pub use crate::session::Session;

#[derive(Clone, Copy)]
pub struct VirtualMath {
    pub inference: Inference,
}

impl VirtualMath {
    fn lower(&self, source: &mut Source, loader: &mut dyn Loader) -> Result<Lowered, Vec<Diagnostic>> {
        let script = Script { text: source.files()[0].span(), folder: String::new(), has_run: false };
        let world = if self.inference == Inference::On { World::Closed } else { World::Open };
        Ok(lower(&parser::parse(source, &[script], &mut Default::default(), loader)?, source, world))
    }
}

fn lower(program: &ast::Program, source: &Source, world: World) -> Lowered {
    let tree = translate::program(program, &Analysis::of(program, world), source);
    match world {
        World::Closed => porkchop_dynamic::lower(tree, Inference::On),
        World::Open => porkchop_dynamic::lower(tree, Inference::Off),
        World::Shell => porkchop_dynamic::lower_for_shell(tree),
    }
}

impl Language for VirtualMath {
    fn name(&self) -> &'static str {
        "virtualmath"
    }

    fn title(&self) -> &'static str {
        "VirtualMath"
    }

    fn extensions(&self) -> &'static [&'static str] {
        &["vm"]
    }

    fn compile(&self, name: &str, bytes: &[u8], loader: &mut dyn Loader) -> Compiled<Program> {
        Compiled::of(self.decode(name, bytes), |source| Ok(self.lower(source, loader)?.program))
    }

    fn check(&self, name: &str, bytes: &[u8], loader: &mut dyn Loader, _memory: Memory) -> Compiled<Vec<Diagnostic>> {
        Compiled::of(self.decode(name, bytes), |source| Ok(self.lower(source, loader)?.warnings))
    }

    fn tokens(&self, file: &Source) -> Vec<(Span, TokenClass)> {
        classes::classify(file.text())
    }
}
