//! A program's file, and its way through the front end.

use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use porkchop_ir::{Diagnostic, Program, Source, with_compiler_stack};

use crate::failure::{Failure, Outcome};
use crate::{files, platform, terminal};

/// About what the tokens and the tree of dense code take.
const HEAP_PER_SOURCE_BYTE: usize = 32;

pub(crate) struct Script {
    /// As the user gave it. `-` is stdin.
    pub(crate) path: PathBuf,
    pub(crate) bytes: Vec<u8>,
    pub(crate) language: Language,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(crate) enum Language {
    Porkchop,
    Pine,
}

#[derive(Args, Clone, Copy, Default)]
pub(crate) struct LanguageChoice {
    /// The program's language [default: by the file's extension]
    #[arg(long = "lang", value_name = "LANGUAGE")]
    given: Option<Language>,
}

/// Freeing a large tree takes a fifth of a check, which is wasted just before the process ends.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Memory {
    Free,
    LeaveForExit,
}

impl Language {
    fn of_file(path: &Path) -> Self {
        let is_pine = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("pine"));
        if is_pine { Self::Pine } else { Self::Porkchop }
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Porkchop => "porkchop",
            Self::Pine => "pine",
        }
    }
}

impl Script {
    pub(crate) fn read(path: &Path, language: LanguageChoice) -> Outcome<Self> {
        let language = language.given.unwrap_or_else(|| Language::of_file(path));
        Ok(Self { path: path.to_owned(), bytes: files::read(path)?, language })
    }

    /// For a subcommand that has no meaning in the other languages.
    pub(crate) fn read_porkchop(path: &Path, language: LanguageChoice, command: &'static str) -> Outcome<Self> {
        let script = Self::read(path, language)?;
        let is_porkchop = script.language == Language::Porkchop;
        if is_porkchop { Ok(script) } else { Err(Failure::PorkchopOnly { command, name: script.name() }) }
    }

    pub(crate) fn name(&self) -> String {
        files::input_name(&self.path)
    }

    pub(crate) fn source(&self) -> Outcome<Source> {
        decode(self.name(), &self.bytes)
    }

    pub(crate) fn check(&self, memory: Memory) -> Outcome<()> {
        if self.language != Language::Porkchop {
            return self.compile(|_, _| Ok(()));
        }
        let source = self.source()?;
        platform::expect_heap_growth(self.bytes.len().min(8 << 20) * HEAP_PER_SOURCE_BYTE);
        let errors = with_compiler_stack(|| {
            let parsed = porkchop_syntax::parse(&source, porkchop_syntax::Form::Expression);
            let errors = porkchop_syntax::find_errors(&source, &parsed);
            if memory == Memory::LeaveForExit {
                std::mem::forget(parsed);
            }
            errors
        });
        if errors.is_empty() { Ok(()) } else { Err(reject(&errors, &source)) }
    }

    /// Checks the script and hands it to `next`, which runs on the compiler's stack.
    pub(crate) fn compile<T: Send>(&self, next: impl FnOnce(&Program, &Source) -> Outcome<T> + Send) -> Outcome<T> {
        with_compiler_stack(|| {
            let (source, program) = match self.language {
                Language::Porkchop => {
                    let source = self.source()?;
                    let program = porkchop_syntax::compile(&source);
                    (source, program)
                }
                Language::Pine => porkchop_pine::compile(&self.name(), &self.bytes),
            };
            next(&program.map_err(|errors| reject(&errors, &source))?, &source)
        })
    }
}

pub(crate) fn decode(name: String, bytes: &[u8]) -> Outcome<Source> {
    Source::decode(name, bytes).map_err(|failed| reject(&[failed.1], &failed.0))
}

pub(crate) fn reject(errors: &[Diagnostic], source: &Source) -> Failure {
    Failure::Rejected(Diagnostic::render_all(errors, source, terminal::wants_colour()))
}
