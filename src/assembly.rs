//! `pork compile` and `pork exec`, whose flags are those of the original's compiler and runtime.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use clap::{ArgGroup, Args};
use porkchop_ir::limits::MAX_SOURCE_BYTES;
use porkchop_ir::{Diagnostic, Memory, with_compiler_stack};
use porkchop_vm::{Assembly, AssemblyError, Dialect, Executable};

use crate::failure::{Failure, Outcome};
use crate::files::{self, Destination};
use crate::script::{LanguageChoice, Script, decode, reject};
use crate::terminal;

// As in the original, the last of several formats or outputs counts.
#[derive(Args)]
#[command(override_usage = "pork compile <FILE> (-t | -b | -m [STYLE]) [OPTIONS]", args_override_self = true)]
pub(crate) struct Compile {
    /// The program; `-` reads stdin
    file: Option<PathBuf>,
    /// Write text assembly
    #[arg(short, long, overrides_with_all = ["bin_asm", "mermaid"])]
    text_asm: bool,
    /// Write binary assembly
    #[arg(short, long, overrides_with_all = ["text_asm", "mermaid"])]
    bin_asm: bool,
    /// Write the syntax tree: `headless` (the default), `markdown`, or any other word for a whole diagram
    #[arg(short, long, value_name = "STYLE", overrides_with_all = ["text_asm", "bin_asm"])]
    mermaid: Option<Option<OsString>>,
    /// With -t: write the early dialect, which the original's manual lists
    #[arg(long)]
    early: bool,
    /// A file, `<stdout>`, `-` or `<null>` [default: the program's name with the format's extension]
    #[arg(short, long, value_name = "OUT")]
    output: Option<Destination>,
    #[command(flatten)]
    language: LanguageChoice,
}

#[derive(Args)]
#[command(override_usage = "pork exec (-t | -b) <FILE> [ARGS]...", group(ArgGroup::new("format").required(true)))]
pub(crate) struct Exec {
    /// The file is text assembly
    #[arg(short, long, group = "format")]
    text_asm: bool,
    /// The file is binary assembly
    #[arg(short, long, group = "format")]
    bin_asm: bool,
    /// The assembly (`-` reads stdin), and then its own arguments
    #[arg(required = true, trailing_var_arg = true, value_name = "FILE")]
    words: Vec<OsString>,
}

#[derive(Clone, Copy)]
enum Format {
    Text(Dialect),
    Binary,
    Mermaid(Wrapping),
}

#[derive(Clone, Copy)]
enum Wrapping {
    Headless,
    Graph,
    Markdown,
}

impl Compile {
    pub(crate) fn run(mut self) -> Outcome<()> {
        // In `-m prog.pc`, the word after the flag is the file.
        let file = self.file.take().or_else(|| self.mermaid.as_mut()?.take().map(PathBuf::from));
        let file = file.ok_or(Failure::Usage("name the FILE to compile"))?;
        if self.early && !self.text_asm {
            return Err(Failure::Usage("the early dialect has only a text form, so `--early` needs `-t`"));
        }
        let read = || Script::read_porkchop(&file, self.language, "compile");
        match (self.format(), self.output) {
            (Some(format), output) => {
                let output = output.unwrap_or_else(|| Destination::beside(&file, format.extension()));
                output.write(&format.of(&read()?)?, &file)
            }
            (None, Some(Destination::Nowhere)) => read()?.check(Memory::LeaveForExit),
            (None, _) => Err(Failure::Usage("choose a format: `-t` (text), `-b` (binary) or `-m` (Mermaid)")),
        }
    }

    fn format(&self) -> Option<Format> {
        Some(match &self.mermaid {
            None if self.text_asm => Format::Text(if self.early { Dialect::Early } else { Dialect::Current }),
            None => self.bin_asm.then_some(Format::Binary)?,
            Some(Some(style)) if style == "markdown" => Format::Mermaid(Wrapping::Markdown),
            Some(Some(style)) if style != "headless" => Format::Mermaid(Wrapping::Graph),
            Some(_) => Format::Mermaid(Wrapping::Headless),
        })
    }
}

impl Format {
    fn extension(self) -> &'static str {
        match self {
            Self::Text(_) => "text-asm",
            Self::Binary => "bin-asm",
            Self::Mermaid(Wrapping::Markdown) => "md",
            Self::Mermaid(_) => "mermaid",
        }
    }

    fn of(self, script: &Script) -> Outcome<Vec<u8>> {
        let assemble = |dialect, write: fn(Assembly) -> Vec<u8>| {
            script
                .compile(|program, source| Assembly::from_program(program, source, dialect).map(write).map_err(refuse))
        };
        match self {
            Self::Text(dialect) => assemble(dialect, |assembly| assembly.to_text().into()),
            Self::Binary => {
                assemble(Dialect::Current, |assembly| assembly.to_binary().expect("this dialect has a binary form"))
            }
            Self::Mermaid(wrapping) => {
                let source = script.source()?;
                let lines = with_compiler_stack(|| porkchop_syntax::mermaid(&source));
                let lines = lines.map_err(|errors| reject(&errors, &source))?;
                Ok(Vec::from(match wrapping {
                    Wrapping::Headless => lines,
                    Wrapping::Graph => format!("graph\n{lines}"),
                    Wrapping::Markdown => format!("```mermaid\ngraph\n{lines}```\n"),
                }))
            }
        }
    }
}

impl Exec {
    pub(crate) fn run(self) -> Outcome {
        let (file, arguments) = self.words.split_first().expect("clap requires a file");
        let (name, bytes) = (files::input_name(Path::new(file)), files::read(Path::new(file))?);
        if bytes.len() > MAX_SOURCE_BYTES {
            return Err(reject(&[Diagnostic::source_too_large()], &decode(name, b"")?));
        }
        let executable = with_compiler_stack(move || {
            let assembly = if self.text_asm {
                Assembly::from_text(&decode(name, &bytes)?)
            } else {
                Assembly::from_binary(&name, &bytes)
            };
            assembly.and_then(Executable::from_assembly).map_err(refuse)
        })?;
        executable.run_and_exit(arguments.to_vec())
    }
}

fn refuse(error: AssemblyError) -> Failure {
    Failure::Rejected(error.render(terminal::wants_colour()))
}
