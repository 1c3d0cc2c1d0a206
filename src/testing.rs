//! `pork test`: finds tests, runs each in a process of its own, and reports as `cargo test` does.

use std::fmt::Write as _;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus, Stdio};
use std::time::Instant;

use clap::Args;
use porkchop_ir::{visible, with_compiler_stack};
use porkchop_syntax::{PorkchopTests, compile_tests};
use porkchop_vm::Executable;

use crate::failure::{Failure, Outcome};
use crate::script::{LanguageChoice, Script, reject};
use crate::translate::Optimisation;
use crate::{files, runner};

/// How much is kept of the end of a test's output.
const MAX_CAPTURED_BYTES: usize = 1 << 20;

#[derive(Args)]
pub(crate) struct Test {
    /// Files, or folders to search for `.pc` files with tests
    #[arg(value_name = "PATH", default_value = ".")]
    paths: Vec<PathBuf>,
    /// Run only the tests that have this text in their name, or in their file's
    #[arg(long, value_name = "TEXT")]
    filter: Option<String>,
    /// Build the tests with rustc [default: run them on the virtual machine]
    #[arg(long)]
    native: bool,
    /// Be the process of one test of this file, whose number is on stdin
    #[arg(long, hide = true)]
    one_of: Option<PathBuf>,
}

/// A file, and the numbers and the titles of its chosen tests.
struct Suite {
    script: Script,
    tests: Vec<(usize, String)>,
}

#[derive(Default)]
struct Found {
    suites: Vec<Suite>,
    filtered_out: usize,
    /// The highest status of the files that could not be used.
    status: u8,
}

impl Test {
    pub(crate) fn run(self) -> Outcome {
        if let Some(path) = &self.one_of {
            let script = Script { language: &PorkchopTests, ..Script::read(path, LanguageChoice::default())? };
            let executable = script.compile(|program, source| {
                Executable::from_program(program, source).map_err(|errors| reject(&errors, source))
            })?;
            executable.run_and_exit(Vec::new())
        }
        if self.paths.iter().any(|path| files::is_standard_stream(path)) {
            return Err(Failure::Usage("`pork test` takes files and folders, and no `-`"));
        }
        let mut found = Found::default();
        self.paths.iter().for_each(|path| self.visit(path, true, &mut found));
        let has_passed = self.run_all(&found)?;
        Ok(found.status.max(u8::from(!has_passed)).into())
    }

    /// Takes every file, whatever becomes of the others.
    fn visit(&self, path: &Path, is_named: bool, found: &mut Found) {
        let outcome = if path.is_dir() {
            let visit = |entry: &PathBuf| self.visit(entry.strip_prefix(".").unwrap_or(entry), false, found);
            files::programs_and_folders_in(path).map(|entries| entries.iter().for_each(visit))
        } else {
            self.add_file(path, is_named, found)
        };
        found.status = found.status.max(outcome.err().map_or(0, |failure| failure.report()));
    }

    /// A file that was only come upon, and has no tests, may hold anything.
    fn add_file(&self, path: &Path, is_named: bool, found: &mut Found) -> Outcome<()> {
        let script = Script::read_porkchop(path, LanguageChoice::default(), "test")?;
        let names = with_compiler_stack(|| {
            let mut source = match script.source() {
                Ok(source) if is_named || PorkchopTests::are_in(&source) => source,
                Err(failure) if is_named || script.bytes.windows(6).any(|bytes| bytes == b"test \"") => {
                    return Err(failure);
                }
                _ => return Ok(Vec::new()),
            };
            let unit = compile_tests(&mut source, &mut script.loader()).map_err(|errors| reject(&errors, &source))?;
            Ok(unit.functions.into_iter().map(|(name, _)| name).collect())
        })?;
        let titles = names.iter().map(|name| format!("{}: {}", script.name(), visible(name))).enumerate();
        let tests: Vec<_> =
            titles.filter(|(_, title)| self.filter.as_ref().is_none_or(|text| title.contains(text))).collect();
        if found.suites.iter().all(|suite| suite.script.path != path) {
            found.filtered_out += names.len() - tests.len();
            found.suites.push(Suite { script: Script { language: &PorkchopTests, ..script }, tests });
        }
        Ok(())
    }

    /// Tells whether all have passed.
    fn run_all(&self, found: &Found) -> Outcome<bool> {
        let (start, count) = (Instant::now(), found.suites.iter().map(|suite| suite.tests.len()).sum::<usize>());
        files::print(format!("running {count} test{}\n", if count == 1 { "" } else { "s" }).as_bytes())?;
        let mut failures = Vec::new();
        for Suite { script, tests } in found.suites.iter().filter(|suite| !suite.tests.is_empty()) {
            let program = match self.native {
                true => runner::build(script, Optimisation { is_off: false })?.0,
                false => {
                    std::env::current_exe().map_err(|cause| Failure::Unstartable { path: "pork".into(), cause })?
                }
            };
            for (number, title) in tests {
                files::print(format!("test {title} ... ").as_bytes())?;
                let mut command = Command::new(&program);
                if !self.native {
                    let mut flag = std::ffi::OsString::from("--one-of=");
                    flag.push(&script.path);
                    command.arg("test").arg(flag);
                }
                let (status, output) =
                    capture(command, *number).map_err(|cause| Failure::Unstartable { path: program.clone(), cause })?;
                files::print(if status.success() { b"ok\n" } else { b"FAILED\n" })?;
                failures.extend((!status.success()).then_some((title, status, output)));
            }
        }

        let mut summary = String::new();
        if !failures.is_empty() {
            files::print(b"\nfailures:\n")?;
            summary += "\nfailures:\n";
        }
        for (title, status, output) in &failures {
            let end = if output.is_empty() || output.ends_with(b"\n") { "" } else { "\n" };
            let is_explained = status.code() == Some(1) && !output.is_empty();
            let note = if is_explained { String::new() } else { format!("note: the test ended with {status}\n") };
            files::print(
                &[format!("\n---- {title} ----\n").as_bytes(), output, end.as_bytes(), note.as_bytes()].concat(),
            )?;
            _ = writeln!(summary, "    {title}");
        }
        let verdict = if failures.is_empty() && found.status == 0 { "ok" } else { "FAILED" };
        let (passed, failed, seconds) = (count - failures.len(), failures.len(), start.elapsed().as_secs_f64());
        _ = writeln!(
            summary,
            "\ntest result: {verdict}. {passed} passed; {failed} failed; {} filtered out; finished in {seconds:.2}s",
            found.filtered_out
        );
        files::print(summary.as_bytes()).map(|()| failures.is_empty())
    }
}

/// Runs one test. Its two streams share a pipe, which keeps them in order.
fn capture(mut command: Command, number: usize) -> io::Result<(ExitStatus, Vec<u8>)> {
    let (mut reader, writer) = io::pipe()?;
    let mut child = command.stdin(Stdio::piped()).stdout(writer.try_clone()?).stderr(writer).spawn()?;
    drop(command);
    // A process that has ended already tells why by itself.
    _ = child.stdin.take().map(|mut stdin| writeln!(stdin, "{number}"));
    let (mut output, mut is_cut) = (Vec::new(), false);
    while reader.by_ref().take(MAX_CAPTURED_BYTES as u64).read_to_end(&mut output)? > 0 {
        is_cut |= output.drain(..output.len().saturating_sub(MAX_CAPTURED_BYTES)).len() > 0;
    }
    if is_cut {
        output.splice(..0, "note: earlier output is left out\n".bytes());
    }
    Ok((child.wait()?, output))
}
