//! What a new crate with this one dependency has to build.

use std::fs;
use std::process::Command;

fn packages(features: &str) -> Vec<String> {
    let (folder, here) = (tempfile::tempdir().unwrap(), env!("CARGO_MANIFEST_DIR"));
    let dependency =
        format!("{{ path = {:?}, default-features = false, features = [{features}] }}", format!("{here}/.."));
    let package = "[package]\nname = \"new\"\nedition = \"2024\"\n[lib]\npath = \"lib.rs\"\n[workspace]";
    fs::write(folder.path().join("Cargo.toml"), format!("{package}\n[dependencies]\nporkchop-lang = {dependency}\n"))
        .unwrap();
    fs::copy(format!("{here}/../../Cargo.lock"), folder.path().join("Cargo.lock")).unwrap();
    let tree =
        Command::new(env!("CARGO")).args(["tree", "--offline", "--prefix=none"]).current_dir(&folder).output().unwrap();
    assert!(tree.status.success(), "{}", String::from_utf8_lossy(&tree.stderr));
    String::from_utf8(tree.stdout)
        .unwrap()
        .lines()
        .filter_map(|line| Some(line.split_once(' ')?.0.to_owned()))
        .collect()
}

#[test]
fn each_feature_builds_only_what_it_needs() {
    for (features, expected) in [
        (r#""macros""#, &["syn"][..]),
        (r#""engine""#, &["porkchop-vm"]),
        (r#""macros", "eval""#, &["porkchop-vm", "syn"]),
        (r#""serde""#, &["porkchop-vm", "serde"]),
        (r#""default""#, &["porkchop-vm", "syn"]),
    ] {
        let built = packages(features);
        let heavy = ["clap", "pork2rs", "porkchop-ide", "porkchop-vm", "rustyline", "serde", "syn"];
        let found: Vec<_> = heavy.into_iter().filter(|name| built.iter().any(|other| other == name)).collect();
        assert_eq!(found, expected, "{features}");
    }
}
