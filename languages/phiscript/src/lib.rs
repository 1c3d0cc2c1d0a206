//! PhiScript's front end: text to a tree, an analysis of its cells, and then the dynamic core's tree.
//!
//! Invariant: it reads files only through its caller's loader, and knows no back end. Bad input gives diagnostics, never
//! a panic.

mod builtins;
mod flow;
mod lexer;
mod parser;
mod translate;
mod tree;

use porkchop_dynamic::{Inference, Lowered};
use porkchop_ir::{Compiled, Diagnostic, Language, Loader, Memory, Program, Source, Span, TokenClass};

use crate::flow::Flow;

#[derive(Clone, Copy)]
pub struct PhiScript {
    pub inference: Inference,
}

impl PhiScript {
    fn lower(self, source: &mut Source, loader: &mut dyn Loader) -> Result<Lowered, Vec<Diagnostic>> {
        let tree = parser::parse(source, loader).map_err(|error| vec![*error])?;
        let program = translate::program(&tree, &Flow::of(&tree, self.inference), source);
        Ok(porkchop_dynamic::lower(program, self.inference))
    }
}

impl Language for PhiScript {
    fn name(&self) -> &'static str {
        "phiscript"
    }

    fn title(&self) -> &'static str {
        "PhiScript"
    }

    fn extensions(&self) -> &'static [&'static str] {
        &["phi"]
    }

    fn compile(&self, name: &str, bytes: &[u8], loader: &mut dyn Loader) -> Compiled<Program> {
        Compiled::of(self.decode(name, bytes), |source| Ok(self.lower(source, loader)?.program))
    }

    fn check(&self, name: &str, bytes: &[u8], loader: &mut dyn Loader, _memory: Memory) -> Compiled<Vec<Diagnostic>> {
        Compiled::of(self.decode(name, bytes), |source| Ok(self.lower(source, loader)?.warnings))
    }

    fn tokens(&self, file: &Source) -> Vec<(Span, TokenClass)> {
        lexer::classify(file.text())
    }
}
