//! Finds the programs that have expected results, and compares a run with them.
//!
//! A case is `NAME.pc` with `NAME.out`, and perhaps `NAME.in`, `NAME.args` and `NAME.status`. A line that ends in
//! `# fails` must be named by the run-time error. In a `reject` folder, the first compile error must name a line that
//! ends in `# error`. A case of another language has that one's extension, and its marks may start with `//`.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use porkchop_ir::{Compiled, Diagnostic, Language, Program, Source};
use porkchop_languages::{Files, LANGUAGES};

use crate::sandbox::{Sandbox, finish};

pub(crate) struct Case {
    /// Its path in the repository, or its page and line.
    pub(crate) name: String,
    pub(crate) bytes: Vec<u8>,
    stdin: Vec<u8>,
    arguments: Vec<String>,
    /// A program in the manual need not show its output.
    stdout: Option<Vec<u8>>,
    status: i32,
}

pub(crate) fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// Every program that must run.
pub(crate) fn runnable() -> Vec<Case> {
    let folders =
        ["tests/conformance/run", "tests/conformance/by-spec", "tests/conformance/formats", "tests/cases/run"];
    let plain = folders.into_iter().flat_map(programs_in).map(|path| Case::load(&path, &path));
    plain.chain(workloads(false)).chain(documented("porkchop")).collect()
}

fn workloads(are_extended: bool) -> impl Iterator<Item = Case> {
    let is_extended =
        |folder: &Path| ["caught-errors", "enum-trees", "nbody-structs"].iter().any(|it| folder.ends_with(it));
    let folders = children("benches/workloads").into_iter();
    let folders = folders.filter(move |folder| folder.is_dir() && is_extended(folder) == are_extended);
    folders.map(|folder| Case::load(&folder.join("main.pc"), &folder.join("small")))
}

/// The programs that need more than the original's assembly can hold.
pub(crate) fn extended() -> Vec<Case> {
    let kitchen = repository().join("examples/kitchen/main.pc");
    let folders =
        ["tests/conformance/extended/types", "tests/conformance/extended/library", "tests/cases/extended", "examples"];
    let plain = folders.into_iter().flat_map(programs_in).map(|path| Case::load(&path, &path));
    let plain = plain.chain([Case::load(&kitchen, &kitchen)]);
    let larger = ["benches/applications", "benches/library"].into_iter().flat_map(children);
    let larger = larger.map(|folder| Case::load(&folder.join("main.pc"), &folder.join("small")));
    let examples = crate::library::manual::examples().into_iter().map(|(name, program, output)| Case {
        stdout: Some(output.into()),
        ..Case::bare(format!("library-examples/{name}"), program.into())
    });
    plain.chain(workloads(true)).chain(larger).chain(documented("porkchop,extended")).chain(examples).collect()
}

/// Every Pine Script program that must run.
pub(crate) fn pine() -> Vec<Case> {
    let folders = ["tests/conformance/pine", "tests/cases/pine", "examples"];
    let plain = folders.into_iter().flat_map(|folder| files_in(folder, "pine")).map(|path| Case::load(&path, &path));
    let workloads = children("benches/pine").into_iter();
    let workloads = workloads.map(|folder| Case::load(&folder.join("main.pine"), &folder.join("small")));
    let documented = documented("pine").into_iter().map(|case| Case { name: case.name + ".pine", ..case });
    plain.chain(workloads).chain(documented).collect()
}

/// Every program of a dynamic language that must run, and every file of it that must be rejected.
pub(crate) fn dynamic(language: &dyn Language) -> (Vec<Case>, Vec<Case>) {
    let (name, extension) = (language.name(), language.extensions()[0]);
    let found = |folder: &str| {
        let folders = ["conformance", "cases"].map(|group| format!("tests/{group}/{name}/{folder}"));
        let folders = folders.into_iter().filter(|folder| repository().join(folder).exists());
        folders.flat_map(|folder| files_in(&folder, extension))
    };
    let plain = found("run").chain(found("by-spec")).chain(files_in("examples", extension));
    let documented = documented(name).into_iter().map(|it| Case { name: format!("{}.{extension}", it.name), ..it });
    let rejected = found("reject").map(|path| Case::bare(relative(&path), fs::read(&path).unwrap()));
    (plain.map(|path| Case::load(&path, &path)).chain(documented).collect(), rejected.collect())
}

/// Every file that must be rejected at a marked line.
pub(crate) fn rejected() -> Vec<Case> {
    let porkchop = ["tests/conformance/reject", "tests/conformance/extended/reject", "tests/cases/reject"];
    let porkchop = porkchop.into_iter().flat_map(programs_in);
    let pine = ["tests/conformance/pine/reject", "tests/cases/pine/reject"].map(|folder| files_in(folder, "pine"));
    let paths = porkchop.chain(pine.into_iter().flatten());
    paths.map(|path| Case::bare(relative(&path), fs::read(&path).unwrap())).collect()
}

/// The manual's fenced blocks with this tag. A `text` block directly after one is its output.
pub(crate) fn documented(tag: &str) -> Vec<Case> {
    let pages = children("docs").into_iter().chain([repository().join("README.md")]);
    let mut cases = Vec::new();
    for page in pages.filter(|page| page.is_file() && page.extension().is_some_and(|extension| extension == "md")) {
        let text = fs::read_to_string(&page).unwrap().replace("\r\n", "\n");
        let fence = format!("\n```{tag}\n");
        for (at, _) in text.match_indices(&fence) {
            let (program, rest) = text[at + fence.len()..].split_once("\n```").expect("the block is closed");
            let output = rest.trim_start().strip_prefix("```text\n").and_then(|block| block.split_once("```"));
            let name = format!("{}#{}", relative(&page), text[..at].lines().count() + 1);
            cases.push(Case { stdout: output.map(|(output, _)| output.into()), ..Case::bare(name, program.into()) });
        }
    }
    assert!(!cases.is_empty(), "no block is tagged {tag}");
    cases
}

pub(crate) fn programs_in(folder: &str) -> Vec<PathBuf> {
    files_in(folder, "pc")
}

fn files_in(folder: &str, wanted: &str) -> Vec<PathBuf> {
    let mut paths = children(folder);
    paths.retain(|path| path.extension().is_some_and(|extension| extension == wanted));
    assert!(!paths.is_empty(), "{folder} has no programs");
    paths
}

/// Fails with every complaint at once.
#[track_caller]
pub(crate) fn assert_all(results: impl IntoIterator<Item = Result<(), String>>) {
    let complaints: Vec<_> = results.into_iter().filter_map(Result::err).collect();
    assert!(complaints.is_empty(), "{} failed:\n{}", complaints.len(), complaints.join("\n"));
}

impl Case {
    fn bare(name: String, bytes: Vec<u8>) -> Self {
        Self { name, bytes, stdin: Vec::new(), arguments: Vec::new(), stdout: None, status: 0 }
    }

    /// For a program that is no file of the repository.
    pub(crate) fn written(name: String, text: String, stdout: Vec<u8>, status: i32) -> Self {
        Self { stdout: Some(stdout), status, ..Self::bare(name, text.into()) }
    }

    /// The expectations are in files named like `stem`.
    fn load(path: &Path, stem: &Path) -> Self {
        let beside = |extension| fs::read(stem.with_extension(extension)).ok();
        let text = |extension| beside(extension).map(|bytes| String::from_utf8(bytes).unwrap());
        Self {
            stdin: beside("in").unwrap_or_default(),
            arguments: shlex::split(&text("args").unwrap_or_default()).expect("the arguments are well quoted"),
            stdout: Some(beside("out").unwrap_or_else(|| panic!("{} has no expected output", path.display()))),
            status: text("status").map_or(0, |status| status.trim().parse().unwrap()),
            ..Self::bare(relative(path), fs::read(path).unwrap())
        }
    }

    /// Call this on the compiler's stack. An error is rendered.
    pub(crate) fn compile(&self) -> Result<(Program, Source), String> {
        let language = LANGUAGES.of_file(self.name.as_ref(), &self.bytes);
        let Compiled { source, result } =
            language.compile(&self.name, &self.bytes, &mut Files::beside(Path::new(&self.name)));
        Ok((result.map_err(|errors| Diagnostic::render_all(&errors, &source, false))?, source))
    }

    /// For a run of its assembly, whose errors name places in that.
    pub(crate) fn without_marks(self) -> Self {
        Self { bytes: Vec::new(), ..self }
    }

    /// Runs a command that is this program, in an empty folder.
    pub(crate) fn verify(&self, command: &mut Command) -> Result<(), String> {
        let sandbox = Sandbox::new();
        let run = finish(command.args(&self.arguments).current_dir(sandbox.folder()), &self.stdin);
        if run.status != Some(self.status) {
            return Err(format!("{}: status {:?}, expected {}: {}", self.name, run.status, self.status, run.stderr));
        }
        if let Some(expected) = self.stdout.as_ref().filter(|&expected| *expected != run.stdout) {
            let (found, expected) = (String::from_utf8_lossy(&run.stdout), String::from_utf8_lossy(expected));
            let difference = found.split('\n').zip(expected.split('\n')).find(|(found, expected)| found != expected);
            let (found, expected) = difference.unwrap_or((&found, &expected));
            return Err(format!("{}: printed {found:?}, expected {expected:?}", self.name));
        }
        if self.marked_lines("# fails").is_empty() { Ok(()) } else { self.names_marked_line(&run.stderr, "# fails") }
    }

    /// Whether the first position in a report that is in this file is on a line with the mark.
    pub(crate) fn names_marked_line(&self, report: &str, mark: &str) -> Result<(), String> {
        let position = report.split_once(&format!("{}:", self.name)).map(|(_, position)| position);
        let line = position.and_then(|position| position.split(':').next()?.parse().ok());
        let marked = self.marked_lines(mark);
        if line.is_some_and(|line| marked.contains(&line)) {
            Ok(())
        } else {
            Err(format!("{}: should name one of the lines {marked:?}:\n{report}", self.name))
        }
    }

    fn marked_lines(&self, mark: &str) -> Vec<usize> {
        let marks = [mark.to_owned(), mark.replace('#', "//")];
        let has_mark = |line: &str| marks.iter().any(|mark| line.trim_end().ends_with(mark));
        let source = Source::new("", String::from_utf8_lossy(&self.bytes));
        (1..).zip(source.text().lines()).filter(|(_, line)| has_mark(line)).map(|(at, _)| at).collect()
    }
}

fn children(folder: &str) -> Vec<PathBuf> {
    let mut paths: Vec<_> =
        fs::read_dir(repository().join(folder)).unwrap().map(|child| child.unwrap().path()).collect();
    paths.sort();
    paths
}

fn relative(path: &Path) -> String {
    path.strip_prefix(repository()).unwrap().to_string_lossy().replace('\\', "/")
}
