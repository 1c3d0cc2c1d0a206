//! The tests of the formatter, the highlighter and the server. They share one binary.

mod format;
mod highlight;
mod proofs;
mod protocol;
mod server;
mod workspace;

use std::fs;
use std::path::Path;

use porkchop_ir::Source;

/// Every Porkchop file that can be decoded, under some folders of the repository.
fn programs(folders: &[&str]) -> Vec<Source> {
    let repository = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let mut paths: Vec<_> = folders.iter().map(|folder| repository.join(folder)).collect();
    let mut sources = Vec::new();
    while let Some(path) = paths.pop() {
        if path.is_dir() {
            paths.extend(fs::read_dir(path).unwrap().map(|entry| entry.unwrap().path()));
        } else if path.extension().is_some_and(|extension| extension == "pc") {
            sources.extend(Source::decode(path.to_string_lossy(), fs::read(&path).unwrap()));
        }
    }
    assert!(!sources.is_empty());
    sources.sort_by(|left, right| left.name().cmp(right.name()));
    sources
}

fn cases() -> Vec<Source> {
    programs(&["tests/conformance", "tests/cases", "benches/workloads", "examples"])
}
