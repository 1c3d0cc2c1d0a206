//! Gathers the source of the runtime's crates, ours and those they depend on, to be embedded in the commands.
//!
//! Invariant: it needs no network. Cargo has fetched all of these crates before it runs, as the commands link them too.

use std::collections::HashSet;
use std::error::Error;
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use serde_json::{Value, json};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// Our packages, with their folders in a checkout.
const OWN_PACKAGES: [(&str, &str); 5] = [
    ("porkchop-ir", "ir"),
    ("porkchop-library", "library"),
    ("porkchop-prelude", "prelude"),
    ("porkchop-syntax", "languages/porkchop"),
    ("porkchop-vm", "vm"),
];

fn main() -> Result<()> {
    let out = PathBuf::from(env::var_os("OUT_DIR").ok_or("OUT_DIR is not set")?);
    let metadata = resolve(&write_probe(&out.join("probe"))?)?;
    let mut table = String::from("&[\n");
    let mut listed = HashSet::new();
    for dependency in dependencies(node(&metadata, &metadata["resolve"]["root"])?) {
        describe(&metadata, &dependency["pkg"], &mut listed, &mut table)?;
    }
    fs::write(out.join("runtime_crates.rs"), table + "]\n")?;
    println!("cargo::rustc-env=PORK_TARGET={}", env::var("TARGET")?);
    Ok(())
}

/// Writes a package that depends on just what a translated program can, and gives its manifest.
fn write_probe(folder: &Path) -> Result<PathBuf> {
    let version = env::var("CARGO_PKG_VERSION")?;
    let mut manifest = format!(
        "[package]\nname = \"probe\"\nedition = \"2021\"\n[lib]\npath = \"lib.rs\"\n[workspace]\nresolver = \"2\"\n\
         [dependencies]\nporkchop-vm = \"={version}\"\n\
         porkchop-prelude = {{ version = \"={version}\", features = [\"generators\"] }}\n[patch.crates-io]\n"
    );
    for (name, checkout_folder) in OWN_PACKAGES {
        let package = locate(name, checkout_folder)?;
        for watched in ["Cargo.toml", "src"] {
            let path = package.join(watched);
            println!("cargo::rerun-if-changed={}", path.strip_prefix(env::current_dir()?).unwrap_or(&path).display());
        }
        // A JSON string is also a TOML string.
        writeln!(manifest, "{name} = {{ path = {} }}", json!(package.to_str().ok_or("a path is not UTF-8")?))?;
    }
    fs::create_dir_all(folder)?;
    fs::write(folder.join("lib.rs"), "")?;
    fs::write(folder.join("Cargo.toml"), manifest)?;
    Ok(folder.join("Cargo.toml"))
}

/// Our packages lie together: in a checkout, or side by side in a registry's or a vendor folder.
fn locate(name: &str, checkout_folder: &str) -> Result<PathBuf> {
    let ir = Path::new(porkchop_ir::PACKAGE_FOLDER.ok_or("porkchop-ir was not built by Cargo")?);
    let beside = ir.file_name().unwrap_or_default().to_string_lossy().replace("porkchop-ir", name);
    let candidates = [
        // This comes first because Cargo keeps its builds when a checkout is moved, and with them the old folder's name.
        env::current_dir()?.join(checkout_folder),
        ir.with_file_name(beside),
        ir.with_file_name(checkout_folder),
        ir.to_string_lossy().replace("porkchop-ir", name).into(),
    ];
    let declares_name = |manifest: String| manifest.lines().any(|line| line.trim() == format!("name = \"{name}\""));
    let found =
        candidates.into_iter().find(|folder| fs::read_to_string(folder.join("Cargo.toml")).is_ok_and(declares_name));
    Ok(found.ok_or_else(|| format!("cannot find the source of {name} beside {}", ir.display()))?)
}

/// Asks Cargo for the probe's crates: the locked versions if they are here, or else the ones that are.
fn resolve(manifest: &Path) -> Result<Value> {
    let lock = manifest.with_file_name("Cargo.lock");
    let mut complaint = String::new();
    for locked in [true, false] {
        _ = fs::remove_file(&lock);
        if locked && let Ok(versions) = fs::read("Cargo.lock") {
            println!("cargo::rerun-if-changed=Cargo.lock");
            fs::write(&lock, versions)?;
        }
        let output = Command::new(env::var_os("CARGO").ok_or("CARGO is not set")?)
            .args(["metadata", "--offline", "--format-version=1", "--filter-platform", &env::var("TARGET")?])
            .arg("--manifest-path")
            .arg(manifest)
            .output()?;
        if output.status.success() {
            return Ok(serde_json::from_slice(&output.stdout)?);
        }
        complaint = String::from_utf8_lossy(&output.stderr).into_owned();
    }
    Err(format!("cannot list the runtime's crates: {complaint}").into())
}

/// Adds a crate to the table, after those that it depends on.
fn describe(metadata: &Value, id: &Value, listed: &mut HashSet<String>, table: &mut String) -> Result<()> {
    if !listed.insert(id.to_string()) {
        return Ok(());
    }
    let node = node(metadata, id)?;
    let mut needs = Vec::new();
    for dependency in dependencies(node) {
        describe(metadata, &dependency["pkg"], listed, table)?;
        needs.push(text(&dependency["name"]));
    }

    let package = items(&metadata["packages"]).find(|package| package["id"] == *id).ok_or("a package is missing")?;
    let name = text(&package["name"]);
    let target = |kind: &str| items(&package["targets"]).find(|target| target["kind"][0] == kind);
    let library = target("lib").filter(|_| target("custom-build").is_none());
    let library = library.ok_or_else(|| format!("{name} is not a plain library, so rustc alone cannot build it"))?;
    let folder = Path::new(text(&package["manifest_path"])).parent().ok_or("a manifest has no folder")?;
    let mut files = Vec::new();
    collect(folder, false, &mut files)?;
    add_included(&mut files)?;
    files.sort();
    files.dedup();

    let declared = package["features"].as_object().into_iter().flat_map(|features| features.keys());
    let enabled = |feature: &&String| items(&node["features"]).any(|on| on == *feature);
    let (on, off): (Vec<_>, Vec<_>) = declared.filter(|feature| *feature != "default").partition(enabled);
    writeln!(
        table,
        "Crate {{ name: {:?}, package: {name:?}, version: {:?}, edition: {:?}, license: {:?}, root: {:?}, \
         features: &{on:?}, unused_features: &{off:?}, dependencies: &{needs:?}, files: &[",
        text(&library["name"]),
        text(&package["version"]),
        text(&library["edition"]),
        text(&package["license"]),
        relative(Path::new(text(&library["src_path"])), folder)?,
    )?;
    for file in files {
        let location = match relative(&file, &env::current_dir()?) {
            Ok(inside) => format!("concat!(env!(\"CARGO_MANIFEST_DIR\"), \"/\", {inside:?})"),
            Err(_) => format!("{:?}", file.to_string_lossy()),
        };
        writeln!(table, "({:?}, include_bytes!({location})),", relative(&file, folder)?)?;
    }
    Ok(writeln!(table, "] }},")?)
}

/// Finds everything under `src`, and the licences and read-me files beside it.
fn collect(folder: &Path, in_source: bool, files: &mut Vec<PathBuf>) -> Result<()> {
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        if path.is_dir() {
            if name != "snapshots" && (in_source || name == "src") {
                collect(&path, true, files)?;
            }
        } else if in_source || ["LICENSE", "COPYRIGHT", "README"].iter().any(|prefix| name.starts_with(prefix)) {
            files.push(path);
        }
    }
    Ok(())
}

/// Adds the files that doc attributes pull in from outside `src`, without which a crate does not compile.
fn add_included(files: &mut Vec<PathBuf>) -> Result<()> {
    for file in files.clone().into_iter().filter(|file| file.extension().is_some_and(|extension| extension == "rs")) {
        for mention in fs::read_to_string(&file)?.split("include_str!(\"").skip(1) {
            let mut path = file.parent().unwrap_or(&file).to_owned();
            for step in mention.split('"').next().unwrap_or_default().split('/') {
                if step == ".." { _ = path.pop() } else { path.push(step) }
            }
            files.extend(path.is_file().then_some(path));
        }
    }
    Ok(())
}

fn node<'a>(metadata: &'a Value, id: &Value) -> Result<&'a Value> {
    Ok(items(&metadata["resolve"]["nodes"]).find(|node| node["id"] == *id).ok_or("a package is not resolved")?)
}

/// Leaves out what only tests and build scripts need.
fn dependencies(node: &Value) -> impl Iterator<Item = &Value> {
    items(&node["deps"]).filter(|dependency| items(&dependency["dep_kinds"]).any(|how| how["kind"].is_null()))
}

fn relative(path: &Path, folder: &Path) -> Result<String> {
    Ok(path.strip_prefix(folder)?.to_string_lossy().replace('\\', "/"))
}

fn items(array: &Value) -> impl Iterator<Item = &Value> {
    array.as_array().into_iter().flatten()
}

fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_default()
}
