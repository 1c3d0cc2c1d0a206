//! What installing the commands, a package or an editor's set-up needs of the repository.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use porkchop_languages::LANGUAGES;

use crate::cases::repository;

/// Cargo searches every folder that is neither hidden nor a build's.
fn packages(folder: &Path) -> Vec<PathBuf> {
    let children = fs::read_dir(folder).unwrap().map(Result::unwrap).filter(|child| {
        let name = child.file_name();
        child.file_type().unwrap().is_dir() && name != "target" && !name.as_encoded_bytes().starts_with(b".")
    });
    let below = children.flat_map(|child| packages(&child.path()));
    below.chain(folder.join("Cargo.toml").exists().then(|| folder.to_owned())).collect()
}

fn read(path: impl AsRef<Path>) -> String {
    let path = repository().join(path);
    fs::read_to_string(&path).unwrap_or_else(|cause| panic!("{}: {cause}", path.display()))
}

#[test]
fn installing_by_git_url_has_one_package_to_choose() {
    let mut packages = packages(repository());
    packages.retain(|folder| {
        read(folder.join("Cargo.toml")).contains("[[bin]]")
            || folder.join("src/main.rs").exists()
            || folder.join("src/bin").exists()
    });
    assert_eq!(packages, [repository()]);
}

/// Otherwise the release profile would have it optimised twice.
#[test]
fn the_commands_and_their_derive_macros_need_the_same_syn() {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(["tree", "--offline", "--package=pork2rs", "--edges=normal,build", "--prefix=none", "--format={p} {f}"]);
    let tree = String::from_utf8(cargo.current_dir(repository()).output().unwrap().stdout).unwrap();
    let builds: BTreeSet<_> =
        tree.lines().filter(|line| line.starts_with("syn ")).map(|line| line.trim_end_matches(" (*)")).collect();
    assert_eq!(builds.len(), 1, "{builds:?}");
}

#[test]
fn each_package_holds_the_licences() {
    for package in packages(repository()).into_iter().chain([".fuzz".into(), "editors/vscode".into()]) {
        for licence in ["LICENSE-APACHE", "LICENSE-MIT"] {
            assert!(read(package.join(licence)) == read(licence), "{licence} differs in {}", package.display());
        }
    }
}

#[test]
fn each_editor_is_set_up_for_every_language() {
    for set_up in ["editors/helix/languages.toml", "editors/neovim/porkchop.lua", "editors/vscode/package.json"] {
        let text = read(set_up).replace("\".", "\"");
        for word in LANGUAGES.0.iter().flat_map(|language| [language.extensions(), &[language.name()]].concat()) {
            assert!(text.contains(&format!("\"{word}\"")), "{set_up} lacks `{word}`");
        }
    }
}
