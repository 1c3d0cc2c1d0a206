//! Builds programs with rustc, keeps the results, and runs them.
//!
//! Invariant: a cached run starts no other tool and does not parse the program.

mod bundle;
mod cache;
mod inputs;
mod runtime;
#[cfg(test)]
mod tests;
mod toolchain;

use std::env::consts::EXE_SUFFIX;
use std::ffi::OsString;
use std::fs;
use std::path::PathBuf;
use std::process::Command;

use porkchop_languages::Files;
use porkchop_transpiler::{Options, ProgramName, Shape, needs_unwinding, transpile_with_allocator_crate, uses_eval};

pub(crate) use self::bundle::{Crate, PRELUDE, VM};
pub(crate) use self::cache::Cache;
use self::cache::{Key, Shelf};
use self::inputs::Inputs;
use self::runtime::Runtime;
use self::toolchain::Toolchain;
use crate::failure::{Failure, Outcome};
use crate::script::Script;
use crate::translate::Optimisation;
use crate::{platform, terminal};

/// Hands the process over to the program.
pub(crate) fn run(script: &Script, optimisation: Optimisation, arguments: &[OsString]) -> Outcome {
    let name = script.name();
    let job = Job { script, optimisation, name: ProgramName::FirstArgument };
    let mut caches = Cache::candidates();
    let mut may_repeat = true;
    loop {
        let (path, _) = job.executable(&caches)?;
        let cause = match platform::hand_over(Command::new(&path).arg(&name).args(arguments), &name) {
            Ok(status) => return Ok(status),
            Err(cause) => cause,
        };
        match cause.kind() {
            // Another process has just evicted it.
            std::io::ErrorKind::NotFound if std::mem::take(&mut may_repeat) => {}
            // The cache's file system forbids executables.
            std::io::ErrorKind::PermissionDenied if caches.len() > 1 => drop(caches.remove(0)),
            _ => return Err(Failure::Unstartable { path, cause }),
        }
    }
}

/// Gives the path of a cached executable that knows its source's name, and the program's other files.
pub(crate) fn build(script: &Script, optimisation: Optimisation) -> Outcome<(PathBuf, Files)> {
    Job { script, optimisation, name: ProgramName::Fixed }.executable(&Cache::candidates())
}

/// Gives a file of the arguments that rustc needs for linked output.
pub(crate) fn argument_file() -> Outcome<PathBuf> {
    let toolchain = Toolchain::find()?;
    Runtime::argument_file(&Cache::writable(&Cache::candidates())?, &toolchain)
}

struct Job<'a> {
    script: &'a Script,
    optimisation: Optimisation,
    name: ProgramName,
}

impl Job<'_> {
    /// Also gives the other files that it is built from.
    fn executable(&self, caches: &[Cache]) -> Outcome<(PathBuf, Files)> {
        let first_key = self.key();
        let find =
            |inputs: Inputs| Some((caches.iter().find_map(|it| it.find(Shelf::Programs, inputs.key()))?, inputs));
        let find_with_others = || {
            let list = caches.iter().find_map(|cache| cache.list_of_inputs(&first_key))?;
            find(Inputs::new(self.script, &first_key).repeat(&list))
        };
        let (entry, inputs) = match find(Inputs::new(self.script, &first_key)).or_else(find_with_others) {
            Some(found) => found,
            None => self.build(caches, &first_key)?,
        };
        Ok((entry.folder.join(format!("program{EXE_SUFFIX}")), inputs.files))
    }

    /// With [`Inputs`], it covers all that shapes the executable. The version of rustc does not: any gives the same
    /// behaviour.
    fn key(&self) -> Key {
        let name = if matches!(self.name, ProgramName::Fixed) { self.script.name() } else { String::new() };
        Key::of([
            this_build().as_bytes(),
            self.script.language.name().as_bytes(),
            &[self.optimisation.is_off.into()],
            name.as_bytes(),
            &self.script.bytes,
        ])
    }

    fn build(&self, caches: &[Cache], first_key: &Key) -> Outcome<(cache::Entry, Inputs)> {
        let mut inputs = Inputs::new(self.script, first_key);
        let (rust, needs_vm, unwinds) = self.script.compile_with(&mut inputs, |program, source| {
            let options = Options { shape: Shape::Linked, name: self.name, passes: self.optimisation.passes() };
            Ok((
                transpile_with_allocator_crate(program, source, &options),
                uses_eval(program),
                needs_unwinding(program),
            ))
        })?;
        let toolchain = Toolchain::find()?;
        let cache = Cache::writable(caches)?;
        if let Some(list) = inputs.list() {
            cache.keep_list_of_inputs(first_key, &list);
        }
        let runtime = Runtime::obtain(&cache, &toolchain, needs_vm)?;
        let _progress = terminal::progress("building the program");
        let entry = cache.obtain(Shelf::Programs, inputs.key(), |draft| {
            let main = draft.scratch.join("main.rs");
            fs::write(&main, rust).map_err(Failure::unwritable(&main))?;
            let mut rustc = toolchain.command(&draft.scratch);
            rustc.arg(main).args(runtime.arguments()).args(["--crate-name=program", "--cap-lints=allow"]);
            rustc.args(["-Copt-level=3", "-Ccodegen-units=1", "-Cstrip=symbols", "--out-dir"]).arg(&draft.output);
            // Only `try` and `eval` catch an error, so nothing else pays for unwinding.
            toolchain::compile(rustc.arg(if unwinds { "-Cpanic=unwind" } else { "-Cpanic=abort" }))
        })?;
        Ok((entry, inputs))
    }
}

/// Tells this `pork` from every other, without reading all of it.
fn this_build() -> String {
    let stamp = std::env::current_exe().and_then(fs::metadata).map(|metadata| {
        format!("{} {:?} {}", metadata.len(), metadata.modified().ok(), platform::file_number(&metadata))
    });
    // A build that cannot be identified shares nothing with any other run.
    let stamp = stamp.unwrap_or_else(|_| format!("{:?} {}", std::time::SystemTime::now(), std::process::id()));
    format!("{} {} {stamp}", env!("CARGO_PKG_VERSION"), env!("PORK_TARGET"))
}
