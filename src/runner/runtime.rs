//! Compiles the runtime's crates, once for each version of their source and of rustc.
//!
//! The prelude and the VM are separate cache entries, so only a program that mentions `eval` waits for the VM.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::{fs, thread};

use porkchop_transpiler::{ALLOCATOR_CRATE, allocator_crate};

use super::bundle::{Crate, PRELUDE, VM};
use super::cache::{Cache, Draft, Entry, Key, Shelf};
use super::toolchain::{self, Toolchain, joined};
use crate::failure::{Failure, Outcome};
use crate::{files, terminal};

const ARGUMENT_FILE: &str = "rustc-args";

const FLAGS: [&str; 3] = ["--crate-type=rlib", "--cap-lints=allow", "-Copt-level=3"];

/// For the prelude. One unit takes a third less work to build than several, and each program links it sooner.
const ONE_UNIT: &str = "-Ccodegen-units=1";

/// The compiled crates. Each layer is one of ours with those of its dependencies that no earlier layer has.
pub(super) struct Runtime {
    layers: Vec<(&'static str, Entry)>,
}

impl Runtime {
    pub(super) fn obtain(cache: &Cache, toolchain: &Toolchain, with_vm: bool) -> Outcome<Self> {
        let mut runtime = Self { layers: Vec::new() };
        runtime.add(cache, toolchain, PRELUDE, "building the runtime, for this and all later programs")?;
        if with_vm {
            runtime.add(
                cache,
                toolchain,
                VM,
                "building the virtual machine for `eval`, for this and all later programs",
            )?;
        }
        Ok(runtime)
    }

    pub(super) fn argument_file(cache: &Cache, toolchain: &Toolchain) -> Outcome<PathBuf> {
        let lines = Self::obtain(cache, toolchain, true)?.arguments().join("\n".as_ref());
        let entry = cache.obtain(Shelf::Runtimes, &Key::of([lines.as_encoded_bytes()]), |draft| {
            let path = draft.output.join(ARGUMENT_FILE);
            fs::write(&path, lines.as_encoded_bytes()).map_err(Failure::unwritable(&path))
        })?;
        Ok(entry.folder.join(ARGUMENT_FILE))
    }

    /// What rustc needs to build linked output.
    pub(super) fn arguments(&self) -> Vec<OsString> {
        let layers = self.layers.iter().flat_map(|(name, layer)| [search(&layer.folder), import(name, &layer.folder)]);
        let allocator = self.layers.first().map(|(_, prelude)| import(ALLOCATOR_CRATE, &prelude.folder));
        std::iter::once("--edition=2021".into()).chain(layers).chain(allocator).collect()
    }

    fn add(&mut self, cache: &Cache, toolchain: &Toolchain, root: &'static str, task: &'static str) -> Outcome<()> {
        let built = Crate::closure(&self.layers.iter().map(|(name, _)| *name).collect::<Vec<_>>());
        let mut crates = Crate::closure(&[root]);
        crates.retain(|library| built.iter().all(|done| done.name != library.name));

        let allocator = allocator_crate();
        // A library works only with the very builds of its dependencies that it was compiled against.
        let below = self.layers.iter().map(|(_, layer)| layer.checksum.as_bytes());
        let sources = crates.iter().flat_map(|library| {
            let settings = [library.name, library.edition].into_iter().chain(library.features.iter().copied());
            settings.map(str::as_bytes).chain(library.files.iter().flat_map(|(name, bytes)| [name.as_bytes(), bytes]))
        });
        let settings = [&toolchain.version, &allocator, ONE_UNIT].into_iter().chain(FLAGS);
        let key = Key::of(settings.map(str::as_bytes).chain(below).chain(sources));

        let entry = match cache.find(Shelf::Runtimes, &key) {
            Some(entry) => entry,
            None => {
                let _progress = terminal::progress(task);
                cache.obtain(Shelf::Runtimes, &key, |draft| {
                    self.compile_all(toolchain, crates, draft)?;
                    if root == PRELUDE { compile_allocator(toolchain, &allocator, draft) } else { Ok(()) }
                })?
            }
        };
        self.layers.push((root, entry));
        Ok(())
    }

    /// Compiles in rounds, each of the crates that wait for no other.
    fn compile_all(&self, toolchain: &Toolchain, mut waiting: Vec<&Crate>, draft: &Draft) -> Outcome<()> {
        while !waiting.is_empty() {
            let is_ready = |library: &&Crate| waiting.iter().all(|other| !library.dependencies.contains(&other.name));
            let (ready, rest): (Vec<_>, _) = waiting.iter().copied().partition(is_ready);
            thread::scope(|scope| {
                let start = |library| scope.spawn(move || self.compile(toolchain, library, draft));
                let builds: Vec<_> = ready.into_iter().map(start).collect();
                builds
                    .into_iter()
                    .try_for_each(|build| build.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
            })?;
            waiting = rest;
        }
        Ok(())
    }

    fn compile(&self, toolchain: &Toolchain, library: &Crate, draft: &Draft) -> Outcome<()> {
        let source = draft.scratch.join(library.package);
        for (name, bytes) in library.files {
            let path = source.join(name);
            let written = fs::create_dir_all(files::folder_of(&path)).and_then(|()| fs::write(&path, bytes));
            written.map_err(Failure::unwritable(&path))?;
        }
        let folders: Vec<_> = self.layers.iter().map(|(_, layer)| &layer.folder).chain([&draft.output]).collect();
        let mut rustc = toolchain.command(&draft.scratch);
        rustc.arg(source.join(library.root)).args(FLAGS).arg("--out-dir").arg(&draft.output);
        rustc.args(["--crate-name", library.name, "--edition", library.edition]);
        rustc.args((library.name == PRELUDE).then_some(ONE_UNIT));
        rustc.args(library.features.iter().map(|feature| format!("--cfg=feature={feature:?}")));
        rustc.args(folders.iter().map(|folder| search(folder)));
        for name in library.dependencies {
            rustc.args(folders.iter().find(|folder| rlib(name, folder).exists()).map(|folder| import(name, folder)));
        }
        toolchain::compile(&mut rustc)
    }
}

fn compile_allocator(toolchain: &Toolchain, text: &str, draft: &Draft) -> Outcome<()> {
    let source = draft.scratch.join(ALLOCATOR_CRATE).with_extension("rs");
    fs::write(&source, text).map_err(Failure::unwritable(&source))?;
    let mut rustc = toolchain.command(&draft.scratch);
    rustc.arg(source).args(FLAGS).args([ONE_UNIT, "--edition=2021", "--out-dir"]).arg(&draft.output);
    toolchain::compile(rustc.arg(search(&draft.output)).arg(import(PRELUDE, &draft.output)))
}

fn search(folder: &Path) -> OsString {
    joined("-Ldependency=", folder, "")
}

fn import(name: &str, folder: &Path) -> OsString {
    joined(&format!("--extern={name}="), &rlib(name, folder), "")
}

fn rlib(name: &str, folder: &Path) -> PathBuf {
    folder.join(format!("lib{name}.rlib"))
}
