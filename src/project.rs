//! Writes a translated program as a Cargo project that builds anywhere, offline.
//!
//! Invariant: a folder that holds someone else's files is left alone.

use std::fmt::Write;
use std::fs;
use std::path::Path;

use crate::failure::{Failure, Outcome};
use crate::files::{self, FileKind};
use crate::platform;
use crate::runner::{Crate, PRELUDE, VM};

/// The manifest's first line, by which a project is known again.
const MARK: &str = "# Written by `pork2rs --crate`, which replaces this file, src/main.rs and runtime/ when run again.";

pub(crate) fn write(folder: &Path, input: &Path, rust: &str, needs_vm: bool, unwinds: bool) -> Outcome<()> {
    let roots = if needs_vm { &[PRELUDE, VM][..] } else { &[PRELUDE] };
    if !folder.exists() {
        // A new project appears whole.
        let parent = files::folder_of(folder);
        let mut builder = tempfile::Builder::new();
        platform::create_as_usual(builder.prefix(".pork-"), FileKind::Executable);
        let draft = fs::create_dir_all(parent).and_then(|()| builder.tempdir_in(parent).map_err(files::without_path));
        let draft = draft.map_err(Failure::unwritable(folder))?;
        fill(draft.path(), rust, roots, unwinds)?;
        return fs::rename(draft.path(), folder).map_err(Failure::unwritable(folder));
    }
    let is_empty = fs::read_dir(folder).map_err(Failure::unwritable(folder))?.next().is_none();
    if !is_empty && !fs::read_to_string(folder.join("Cargo.toml")).is_ok_and(|manifest| manifest.starts_with(MARK)) {
        return Err(Failure::ForeignFolder(folder.to_owned()));
    }
    files::refuse_overwrite(&folder.join("src/main.rs"), input)?;
    fill(folder, rust, roots, unwinds)
}

fn fill(folder: &Path, rust: &str, roots: &[&str], unwinds: bool) -> Outcome<()> {
    // An unchanged file keeps its time, so Cargo does not build the runtime again.
    let put = |name: &str, bytes: &[u8]| {
        let path = folder.join(name);
        fs::create_dir_all(files::folder_of(&path)).map_err(Failure::unwritable(&path))?;
        if fs::read(&path).is_ok_and(|old| old == bytes) { Ok(()) } else { files::write(&path, bytes, FileKind::Data) }
    };
    put("Cargo.toml", program_manifest(roots, unwinds).as_bytes())?;
    for library in Crate::closure(roots) {
        put(&format!("runtime/{}/Cargo.toml", library.package), library_manifest(library).as_bytes())?;
        for (name, bytes) in library.files {
            put(&format!("runtime/{}/{name}", library.package), bytes)?;
        }
    }
    put("src/main.rs", rust.as_bytes())
}

/// The package's name is fixed, since a script's name is often no crate name.
fn program_manifest(roots: &[&str], unwinds: bool) -> String {
    let panic = if unwinds { "unwind" } else { "abort" };
    format!(
        "{MARK}\n[package]\nname = \"program\"\nversion = \"0.1.0\"\nedition = \"2021\"\npublish = false\n\n\
         [dependencies]\n{}\n[profile.release]\ncodegen-units = 1\npanic = \"{panic}\"\nstrip = true\n\n\
         # Keeps the project out of any workspace above it.\n[workspace]\n",
        dependencies(roots, "runtime")
    )
}

fn library_manifest(library: &Crate) -> String {
    let Crate { name, package, version, edition, license, root, features, .. } = library;
    let mut manifest = format!(
        "[package]\nname = {package:?}\nversion = {version:?}\nedition = {edition:?}\nlicense = {license:?}\n\
         publish = false\n\n[lib]\nname = {name:?}\npath = {root:?}\ntest = false\ndoctest = false\n\n\
         [lints.rust]\nwarnings = \"allow\"\n\n[dependencies]\n{}\n[features]\ndefault = {features:?}\n",
        dependencies(library.dependencies, "..")
    );
    for feature in features.iter().chain(library.unused_features) {
        _ = writeln!(manifest, "{feature:?} = []");
    }
    manifest
}

fn dependencies(names: &[&str], folder: &str) -> String {
    let packages = names.iter().map(|name| Crate::named(name).package);
    packages.map(|package| format!("{package} = {{ path = \"{folder}/{package}\" }}\n")).collect()
}
