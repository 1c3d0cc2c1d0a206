//! Porkchop behind the interface that all languages share.

use porkchop_ir::{
    Compiled, Diagnostic, Environment, Form, Language, Loader, Memory, Program, Source, Span, TokenClass, Unit,
};

pub struct Porkchop;

impl Language for Porkchop {
    fn name(&self) -> &'static str {
        "porkchop"
    }

    fn title(&self) -> &'static str {
        "Porkchop"
    }

    fn extensions(&self) -> &'static [&'static str] {
        &["pc"]
    }

    fn compile(&self, name: &str, bytes: &[u8], loader: &mut dyn Loader) -> Compiled<Program> {
        Compiled::of(self.decode(name, bytes), |source| crate::compile_with(source, loader))
    }

    fn tokens(&self, file: &Source) -> Vec<(Span, TokenClass)> {
        crate::classify(file.text(), &crate::analyse(file))
    }

    fn check(&self, name: &str, bytes: &[u8], loader: &mut dyn Loader, memory: Memory) -> Compiled<Vec<Diagnostic>> {
        Compiled::of(self.decode(name, bytes), |source| {
            let parsed = crate::parse(source, Form::File);
            let errors = crate::find_errors(source, &parsed, loader);
            if memory == Memory::LeaveForExit {
                std::mem::forget(parsed);
            }
            if errors.is_empty() { Ok(errors) } else { Err(errors) }
        })
    }

    fn compile_in(
        &self,
        source: &mut Source,
        environment: &Environment,
        loader: &mut dyn Loader,
    ) -> Result<Unit, Vec<Diagnostic>> {
        crate::compile_in_with(source, environment, loader)
    }
}
