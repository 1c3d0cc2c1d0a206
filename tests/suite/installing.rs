//! What `cargo install` needs of the repository.

use std::fs;
use std::path::{Path, PathBuf};

/// Cargo searches every folder that is neither hidden nor a build's.
fn packages_with_binaries(folder: &Path) -> Vec<PathBuf> {
    let has_binaries = fs::read_to_string(folder.join("Cargo.toml")).is_ok_and(|manifest| {
        manifest.contains("[[bin]]") || folder.join("src/main.rs").exists() || folder.join("src/bin").exists()
    });
    let children = fs::read_dir(folder).unwrap().map(Result::unwrap).filter(|child| {
        let name = child.file_name();
        child.file_type().unwrap().is_dir() && name != "target" && !name.as_encoded_bytes().starts_with(b".")
    });
    let below = children.flat_map(|child| packages_with_binaries(&child.path()));
    below.chain(has_binaries.then(|| folder.to_owned())).collect()
}

#[test]
fn installing_by_git_url_has_one_package_to_choose() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    assert_eq!(packages_with_binaries(root), [root]);
}
