//! Lists the conformance cases and the manuals, for macros that need their names. Outside the repository there are none.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn main() -> io::Result<()> {
    let root = PathBuf::from(env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default()).join("../..");
    let out = PathBuf::from(env::var_os("OUT_DIR").unwrap_or_default());

    let cases = files(&root.join("tests/conformance/run"), "pc").into_iter().map(|path| format!("{path:?}, "));
    fs::write(out.join("cases.rs"), format!("cases!({})", cases.collect::<String>()))?;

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
