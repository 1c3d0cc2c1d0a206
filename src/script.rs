//! A program's file, and its way through the front end.

use std::path::{Path, PathBuf};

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

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Language {
    Porkchop,
}

/// Freeing a large tree takes a fifth of a check, which is wasted just before the process ends.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Memory {
    Free,
    LeaveForExit,
}

impl Language {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Porkchop => "porkchop",
        }
    }

    fn compile(self, source: &Source) -> Result<Program, Vec<Diagnostic>> {
        match self {
            Self::Porkchop => porkchop_syntax::compile(source),
        }
    }

    fn find_errors(self, source: &Source, memory: Memory) -> Vec<Diagnostic> {
        match self {
            Self::Porkchop => {
                let parsed = porkchop_syntax::parse(source, porkchop_syntax::Form::Expression);
                let errors = porkchop_syntax::find_errors(source, &parsed);
                if memory == Memory::LeaveForExit {
                    std::mem::forget(parsed);
                }
                errors
            }
        }
    }
}

impl Script {
    pub(crate) fn read(path: &Path) -> Outcome<Self> {
        Ok(Self { path: path.to_owned(), bytes: files::read(path)?, language: Language::Porkchop })
    }

    /// What errors call it.
    pub(crate) fn name(&self) -> String {
        if files::is_standard_stream(&self.path) { "<stdin>".into() } else { self.path.to_string_lossy().into() }
    }

    pub(crate) fn source(&self) -> Outcome<Source> {
        Source::decode(self.name(), self.bytes.as_slice()).map_err(|failed| reject(&[failed.1], &failed.0))
    }

    pub(crate) fn check(&self, memory: Memory) -> Outcome<()> {
        let source = self.source()?;
        platform::expect_heap_growth(self.bytes.len().min(8 << 20) * HEAP_PER_SOURCE_BYTE);
        let errors = with_compiler_stack(|| self.language.find_errors(&source, memory));
        if errors.is_empty() { Ok(()) } else { Err(reject(&errors, &source)) }
    }

    /// Checks the script and hands it to `next`, which runs on the compiler's stack.
    pub(crate) fn compile<T: Send>(&self, next: impl FnOnce(&Program, &Source) -> Outcome<T> + Send) -> Outcome<T> {
        let source = self.source()?;
        with_compiler_stack(|| match self.language.compile(&source) {
            Ok(program) => next(&program, &source),
            Err(errors) => Err(reject(&errors, &source)),
        })
    }
}

pub(crate) fn reject(errors: &[Diagnostic], source: &Source) -> Failure {
    Failure::Rejected(Diagnostic::render_all(errors, source, terminal::wants_colour()))
}
