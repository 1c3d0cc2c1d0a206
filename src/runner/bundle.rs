//! The source of the runtime's crates, which the build script embeds.

/// What every linked program needs.
pub(crate) const PRELUDE: &str = "porkchop_prelude";
/// What a program that mentions `eval` needs too.
pub(crate) const VM: &str = "porkchop_vm";

pub(crate) struct Crate {
    /// As Rust code spells it.
    pub(crate) name: &'static str,
    pub(crate) package: &'static str,
    pub(crate) version: &'static str,
    pub(crate) edition: &'static str,
    pub(crate) license: &'static str,
    /// The file that rustc starts from.
    pub(crate) root: &'static str,
    pub(crate) features: &'static [&'static str],
    pub(crate) unused_features: &'static [&'static str],
    pub(crate) dependencies: &'static [&'static str],
    pub(crate) files: &'static [(&'static str, &'static [u8])],
}

/// Each comes after those that it depends on.
static CRATES: &[Crate] = include!(concat!(env!("OUT_DIR"), "/runtime_crates.rs"));

impl Crate {
    pub(crate) fn named(name: &str) -> &'static Self {
        CRATES.iter().find(|library| library.name == name).expect("the build script lists every dependency")
    }

    /// These crates and all that they depend on, in an order in which they can be built.
    pub(crate) fn closure(roots: &[&str]) -> Vec<&'static Self> {
        let mut needed: Vec<&Self> = Vec::new();
        for library in CRATES.iter().rev() {
            if roots.contains(&library.name) || needed.iter().any(|user| user.dependencies.contains(&library.name)) {
                needed.insert(0, library);
            }
        }
        needed
    }
}
