//! The part of the prelude that standalone output carries, copied from the prelude's own source.

use std::collections::BTreeSet;

use porkchop_prelude::{MODULES, Module};

/// This module's macros are in scope for those that follow it.
const MACROS: &str = "macros";

/// These are used through macros, operators, Rust's own tuples and the global allocator, so no name leads to them.
const UNNAMED: [&str; 4] = [MACROS, "allocator", "format", "tuple"];

/// The lines that make running out of memory an error. `prelude` is the path to the prelude's items.
pub(crate) fn global_allocator(name: &str, prelude: &str) -> String {
    format!("#[global_allocator]\nstatic {name}: {prelude}::Allocator = {prelude}::Allocator;\n")
}

/// The module `prelude`, with all that the named items need.
pub(crate) fn providing(items: &BTreeSet<String>) -> String {
    let is_root = |module: &&Module| UNNAMED.contains(&module.name) || items.iter().any(|name| module.provides(name));
    let mut needed: Vec<&Module> = MODULES.iter().filter(is_root).collect();
    let mut next = 0;
    while let Some(&module) = needed.get(next) {
        let text = module.text();
        let imported = imports(&text);
        for other in MODULES {
            if imported.contains(&other.name) && !needed.iter().any(|known| known.name == other.name) {
                needed.push(other);
            }
        }
        next += 1;
    }
    write(needed)
}

pub(crate) fn whole() -> String {
    write(MODULES.iter().collect())
}

/// Among these are the names of the modules that the text uses.
fn imports(text: &str) -> Vec<&str> {
    let paths = text.lines().filter_map(|line| line.trim_start_matches("pub ").strip_prefix("use super::"));
    let names = paths.flat_map(|path| match path.strip_prefix('{') {
        Some(list) => list.split([',', ' ', '}']).collect(),
        None => Vec::from_iter(path.split([':', ';']).next()),
    });
    names.collect()
}

fn write(mut modules: Vec<&Module>) -> String {
    modules.sort_by_key(|module| (module.name != MACROS, module.name));
    let mut text = String::from(
        "/// Porkchop's runtime: the modules of its prelude crate that this program uses some of.\n\
         #[allow(dead_code, unused_imports, unused_macros)]\nmod prelude {\n",
    );
    for Module { name, exports, .. } in modules.iter().filter(|module| !module.exports.is_empty()) {
        text += &format!("    pub use self::{name}::{{{}}};\n", exports.join(", "));
    }
    text += "\n";
    global_allocator("ALLOCATOR", "self").lines().for_each(|line| text += &format!("    {line}\n"));
    for module in modules {
        text += if module.name == MACROS { "\n    #[macro_use]\n" } else { "\n" };
        text += &format!("    pub mod {} {{\n", module.name);
        for line in module.text().lines() {
            text += &if line.is_empty() { "\n".to_owned() } else { format!("        {line}\n") };
        }
        text += "    }\n";
    }
    text + "}\n"
}
