//! The `pork2rs` command.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Args, Parser};
use porkchop_ir::{Builtin, Callee, Diagnostic, ExprKind, Program, Span};
use porkchop_transpiler::{Options, Passes, ProgramName, Shape, needs_unwinding, transpile, uses_eval};

use crate::failure::Outcome;
use crate::files::{self, FileKind};
use crate::project;
use crate::script::{LanguageChoice, Script, reject};

/// Translates a Porkchop program to Rust.
#[derive(Parser)]
#[command(name = "pork2rs", version, after_help = "To build the result:\n  pork2rs prog.pc | rustc -O -")]
pub(crate) struct Arguments {
    /// The program; `-` reads stdin
    file: PathBuf,
    /// Write to this file, not to stdout
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// Leave the runtime out; rustc finds it through `pork rustc-args`
    #[arg(long)]
    link: bool,
    /// Write a Cargo project that has the runtime's source inside
    #[arg(long = "crate", value_name = "DIR", conflicts_with_all = ["output", "link"])]
    project: Option<PathBuf>,
    #[command(flatten)]
    language: LanguageChoice,
    #[command(flatten)]
    optimisation: Optimisation,
}

#[derive(Args, Clone, Copy)]
pub(crate) struct Optimisation {
    /// Switch the optimiser's passes off, to test them
    #[arg(long = "no-optimise", hide = true)]
    pub(crate) is_off: bool,
}

impl Optimisation {
    pub(crate) fn passes(self) -> Passes {
        if self.is_off { Passes::none() } else { Passes::all() }
    }
}

impl Arguments {
    pub(crate) fn run(self) -> Outcome {
        let script = Script::read(&self.file, self.language)?.with(self.optimisation);
        let output = self.output.unwrap_or_else(|| "-".into());
        files::refuse_overwrite(&output, &self.file)?;
        let is_linked = self.link || self.project.is_some();
        let mut others = script.loader();
        let (rust, needs_vm, unwinds) = script.compile_with(&mut others, |program, source| {
            let needs_vm = uses_eval(program);
            if needs_vm && !is_linked {
                return Err(reject(&[needs_linking(program, &script)], source));
            }
            let shape = if is_linked { Shape::Linked } else { Shape::Standalone };
            let options = Options { shape, name: ProgramName::Fixed, passes: self.optimisation.passes() };
            Ok((transpile(program, source, &options), needs_vm, needs_unwinding(program)))
        })?;
        files::refuse_overwrite_of_any(&output, &others)?;
        match self.project {
            Some(folder) => project::write(&folder, &script.path, &rust, needs_vm, unwinds)?,
            None => files::write(&output, rust.as_bytes(), FileKind::Data)?,
        }
        Ok(ExitCode::SUCCESS)
    }
}

fn needs_linking(program: &Program, script: &Script) -> Diagnostic {
    let mut mentions = Vec::new();
    for code in program.functions.iter().filter_map(|function| function.code()) {
        code.walk(&mut |expr| {
            if matches!(expr.kind, ExprKind::Function(Callee::Builtin(Builtin::Eval))) {
                mentions.push(expr.span);
            }
        });
    }
    let file = shell_word(&script.path.to_string_lossy());
    Diagnostic::new("standalone Rust cannot call `eval`", mentions.into_iter().min().unwrap_or(Span::default()))
        .label("this needs the virtual machine")
        .help(format!("link the runtime: pork2rs --link {file} | rustc - \"$(pork rustc-args)\""))
}

/// Quotes a file name for a POSIX shell, where that is needed.
fn shell_word(name: &str) -> String {
    let name = if name.len() > 1 && name.starts_with('-') { format!("./{name}") } else { name.to_owned() };
    let is_plain = name.chars().all(|character| character.is_alphanumeric() || "_-./".contains(character));
    if is_plain { name } else { format!("'{}'", name.replace('\'', r"'\''")) }
}
