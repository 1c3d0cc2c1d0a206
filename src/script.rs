//! A program's file, and its way through the front end.

use std::path::{Path, PathBuf};

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use porkchop_ir::{Compiled, Diagnostic, Language, Loader, Memory, Program, Source, with_compiler_stack};
use porkchop_languages::{Files, LANGUAGES, without_inference};
use porkchop_syntax::Porkchop;

use crate::failure::{Failure, Outcome};
use crate::translate::Optimisation;
use crate::{files, platform, terminal};

/// About what the tokens and the tree of dense code take.
const HEAP_PER_SOURCE_BYTE: usize = 32;

/// A program's first file.
pub(crate) struct Script {
    /// As the user gave it. `-` is stdin.
    pub(crate) path: PathBuf,
    pub(crate) bytes: Vec<u8>,
    pub(crate) language: &'static dyn Language,
}

#[derive(Args, Clone, Copy, Default)]
pub(crate) struct LanguageChoice {
    /// The program's language [default: by the file's extension, or its `#!` line]
    #[arg(long = "lang", value_name = "LANGUAGE", value_parser = language_parser())]
    given: Option<&'static dyn Language>,
}

impl LanguageChoice {
    pub(crate) fn name(self) -> Option<&'static str> {
        self.given.map(|language| language.name())
    }
}

fn language_parser() -> impl TypedValueParser<Value = &'static dyn Language> {
    PossibleValuesParser::new(LANGUAGES.0.iter().map(|language| language.name()))
        .map(|name| LANGUAGES.named(&name).expect("clap accepts only these names"))
}

impl Script {
    pub(crate) fn read(path: &Path, language: LanguageChoice) -> Outcome<Self> {
        let bytes = files::read(path)?;
        let language = language.given.unwrap_or_else(|| LANGUAGES.of_file(path, &bytes));
        Ok(Self { path: path.to_owned(), bytes, language })
    }

    /// Switches inference off along with the other passes.
    pub(crate) fn with(self, optimisation: Optimisation) -> Self {
        Self { language: if optimisation.is_off { without_inference(self.language) } else { self.language }, ..self }
    }

    /// For a subcommand that has no meaning in the other languages.
    pub(crate) fn read_porkchop(path: &Path, language: LanguageChoice, command: &'static str) -> Outcome<Self> {
        let script = Self::read(path, language)?;
        let is_porkchop = script.language.name() == Porkchop.name();
        if is_porkchop { Ok(script) } else { Err(Failure::PorkchopOnly { command, name: script.name() }) }
    }

    pub(crate) fn name(&self) -> String {
        files::input_name(&self.path)
    }

    /// The text of this file alone.
    pub(crate) fn source(&self) -> Outcome<Source> {
        self.language.decode(&self.name(), &self.bytes).map_err(|failed| reject(&[failed.1], &failed.0))
    }

    pub(crate) fn loader(&self) -> Files {
        Files::beside(&self.path)
    }

    pub(crate) fn check(&self, memory: Memory) -> Outcome<()> {
        platform::expect_heap_growth(self.bytes.len().min(8 << 20) * HEAP_PER_SOURCE_BYTE);
        let Compiled { source, result } =
            with_compiler_stack(|| self.language.check(&self.name(), &self.bytes, &mut self.loader(), memory));
        let warnings = result.map_err(|errors| reject(&errors, &source))?;
        if !warnings.is_empty() {
            terminal::show(&Diagnostic::render_warnings(&warnings, &source, terminal::wants_colour()));
        }
        Ok(())
    }

    /// Checks the script and hands it to `next`, which runs on the compiler's stack.
    pub(crate) fn compile<T: Send>(&self, next: impl FnOnce(&Program, &Source) -> Outcome<T> + Send) -> Outcome<T> {
        self.compile_with(&mut self.loader(), next)
    }

    pub(crate) fn compile_with<T: Send>(
        &self,
        loader: &mut (impl Loader + Send),
        next: impl FnOnce(&Program, &Source) -> Outcome<T> + Send,
    ) -> Outcome<T> {
        with_compiler_stack(|| {
            let Compiled { source, result } = self.language.compile(&self.name(), &self.bytes, loader);
            next(&result.map_err(|errors| reject(&errors, &source))?, &source)
        })
    }
}

pub(crate) fn decode(name: String, bytes: &[u8]) -> Outcome<Source> {
    Source::decode(name, bytes).map_err(|failed| reject(&[failed.1], &failed.0))
}

pub(crate) fn reject(errors: &[Diagnostic], source: &Source) -> Failure {
    Failure::Rejected(Diagnostic::render_all(errors, source, terminal::wants_colour()))
}
