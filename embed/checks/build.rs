//! Lists the conformance cases, the manuals and the lints, for macros that need their names. Outside the repository
//! there are no cases or manuals.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs, io};

fn main() -> io::Result<()> {
    let root = PathBuf::from(env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default()).join("../..");
    let out = PathBuf::from(env::var_os("OUT_DIR").unwrap_or_default());

    let folders = [
        "tests/conformance/run",
        "tests/conformance/extended/types",
        "tests/conformance/extended/library",
        "tests/cases/extended",
    ];
    // These need a file's last value to be dropped, where a macro gives it to Rust.
    let is_for_files = |path: &PathBuf| {
        let name = path.file_stem().unwrap_or_default();
        [
            "file-return-sets-status",
            "file-lines-without-braces",
            "names-resolution-order",
            "unused-arms-need-not-agree",
            "json-malformed",
            "test-lines-do-not-run",
        ]
        .iter()
        .any(|listed| name == *listed)
    };
    let cases = folders.iter().flat_map(|folder| files(&root.join(folder), "pc")).filter(|path| !is_for_files(path));
    let cases = cases.map(|path| format!("{path:?}, "));
    fs::write(out.join("cases.rs"), format!("cases!({})", cases.collect::<String>()))?;

    let lints = lints()?.join(", ");
    let body = format!("#[allow(unknown_lints, unused_attributes)] #[forbid({lints})] #[no_implicit_prelude] $module");
    fs::write(out.join("lints.rs"), format!("macro_rules! under_every_lint {{ ($module:item) => {{ {body} }} }}"))?;

    let mut pages = files(&root.join("docs"), "md");
    pages.push(root.join("README.md"));
    println!("cargo::rerun-if-changed={}", root.join("README.md").display());
    let mut modules = String::new();
    for page in pages.iter().filter(|page| page.is_file()) {
        let name = page.file_stem().unwrap_or_default().to_string_lossy().to_lowercase().replace('-', "_");
        modules += &format!("#[doc = {:?}]\nmod {name}_md {{}}\n", rust_blocks(&fs::read_to_string(page)?));
    }
    fs::write(out.join("manuals.rs"), modules)
}

/// Each lint that this rustc has, and under `cargo clippy` each of clippy's.
fn lints() -> io::Result<Vec<String>> {
    // These would report the list itself, or the few lines around each macro.
    const LEFT_OUT: &str = "unknown_lints unused_attributes warnings allow_attributes allow_attributes_without_reason \
        implicit_return pub_with_shorthand redundant_pub_crate single_call_fn";
    let mut words =
        ["RUSTC_WORKSPACE_WRAPPER", "RUSTC"].into_iter().filter_map(env::var_os).filter(|it| !it.is_empty());
    let help = Command::new(words.next().unwrap_or_default()).args(words).arg("-Whelp").output()?.stdout;
    let lint = |row: &str| match row.split_whitespace().collect::<Vec<_>>()[..] {
        [name, "allow" | "warn" | "deny", ..] => Some(name.replace('-', "_")),
        _ => None,
    };
    let mut lints: Vec<_> = String::from_utf8_lossy(&help).lines().filter_map(lint).collect();
    assert!(lints.iter().any(|lint| lint == "dead_code"), "`rustc -Whelp` lists its lints in some other way");
    lints.retain(|lint| !LEFT_OUT.split(' ').any(|name| name == lint.trim_start_matches("clippy::")));
    Ok(lints)
}

fn files(folder: &Path, extension: &str) -> Vec<PathBuf> {
    println!("cargo::rerun-if-changed={}", folder.display());
    let paths = fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
    let mut paths: Vec<_> = paths.filter(|path| path.extension().is_some_and(|found| found == extension)).collect();
    paths.sort();
    paths
}

/// The blocks tagged `rust`, each at its own line. Rustdoc would also run those without a tag.
fn rust_blocks(page: &str) -> String {
    let (mut kept, mut is_inside) = (String::new(), false);
    for line in page.lines() {
        is_inside |= line.starts_with("```rust");
        kept += if is_inside { line } else { "" };
        kept += "\n";
        is_inside &= line != "```";
    }
    kept
}
