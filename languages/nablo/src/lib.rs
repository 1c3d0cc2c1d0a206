//! nablo's front end: text to a syntax tree, its macros expanded, to the dynamic core's tree.
//!
//! Invariant: it does no I/O and knows no back end; whoever makes the language says how a macro's body is run. Bad
//! input gives diagnostics, never a panic.

mod ast;
mod builtins;
mod classes;
mod declarations;
mod expansion;
mod lexer;
mod parser;
mod translate;

pub use porkchop_dynamic::Inference;
use porkchop_dynamic::Lowered;
use porkchop_ir::{
    Compiled, Diagnostic, Environment, Language, Loader, Memory, Program, Signature, Source, Span, TokenClass, Unit,
};

pub use crate::expansion::{Allowance, Evaluation, Evaluator, Stop};

#[derive(Clone, Copy)]
pub struct Nablo {
    pub evaluator: Evaluator,
    pub inference: Inference,
}

impl Nablo {
    /// With `offered`, it is a script: it may call these functions, and the host may call its own.
    fn lower(&self, source: &Source, offered: Option<&[(String, Signature)]>) -> Result<Lowered, Vec<Diagnostic>> {
        let expanded = expansion::expand(source, self.evaluator, self.inference)?;
        let (tree, mut warnings) = translate::program(&expanded, source, offered);
        let mut lowered = porkchop_dynamic::lower(tree, self.inference);
        warnings.append(&mut lowered.warnings);
        warnings.sort_by_key(|warning| warning.primary.span);
        warnings.dedup_by_key(|warning| (warning.primary.span, warning.message.clone()));
        Ok(Lowered { warnings, ..lowered })
    }
}

impl Language for Nablo {
    fn name(&self) -> &'static str {
        "nablo"
    }

    fn title(&self) -> &'static str {
        "nablo"
    }

    fn extensions(&self) -> &'static [&'static str] {
        &["nablo"]
    }

    fn compile(&self, name: &str, bytes: &[u8], _loader: &mut dyn Loader) -> Compiled<Program> {
        Compiled::of(self.decode(name, bytes), |source| Ok(self.lower(source, None)?.program))
    }

    fn check(&self, name: &str, bytes: &[u8], _loader: &mut dyn Loader, _memory: Memory) -> Compiled<Vec<Diagnostic>> {
        Compiled::of(self.decode(name, bytes), |source| Ok(self.lower(source, None)?.warnings))
    }

    fn compile_in(
        &self,
        source: &mut Source,
        environment: &Environment,
        _loader: &mut dyn Loader,
    ) -> Result<Unit, Vec<Diagnostic>> {
        environment.allow_whole_program(self.title())?;
        let offered = environment.is_script.then_some(&environment.functions[..]);
        let Lowered { program, exports, .. } = self.lower(source, offered)?;
        Ok(Unit { program, variables: Vec::new(), functions: exports, declared: None })
    }

    fn has_loose_signatures(&self) -> bool {
        true
    }

    fn tokens(&self, file: &Source) -> Vec<(Span, TokenClass)> {
        classes::classify(file.text())
    }
}
