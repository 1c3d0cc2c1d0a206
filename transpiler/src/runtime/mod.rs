//! The part of the prelude that standalone output carries, copied from the prelude's own source.

mod pieces;
mod reach;

use std::collections::BTreeSet;

use porkchop_prelude::{MODULES, Module};

use self::pieces::{Kind, Outline, outline, words};
use self::reach::{PieceId, Reach};

/// This module's macros are in scope for those that follow it.
const MACROS: &str = "macros";

/// No program names it, and each has it.
const ALLOCATOR: &str = "Allocator";

/// The lines that make running out of memory an error. `prelude` is the path to the prelude's items.
pub(crate) fn global_allocator(name: &str, prelude: &str) -> String {
    format!("#[global_allocator]\nstatic {name}: {prelude}::{ALLOCATOR} = {prelude}::{ALLOCATOR};\n")
}

/// A module, or what is left of one.
struct Carried<'a> {
    name: &'a str,
    exports: Vec<&'a str>,
    text: String,
}

/// The module `prelude`, with the named items, the methods that the text `program` may call, and all that those need.
pub(crate) fn providing(items: &BTreeSet<String>, program: &str) -> String {
    let texts: Vec<String> = MODULES.iter().map(Module::text).collect();
    let outlines: Vec<Outline> = texts.iter().map(|text| outline(text)).collect();
    let mut reach = Reach::new(MODULES.iter().map(|module| module.name), &outlines);
    let mut exports = Vec::new();
    for (index, module) in MODULES.iter().enumerate() {
        let wanted = items.iter().map(String::as_str).chain([ALLOCATOR]);
        let provided: Vec<&str> = wanted.filter(|name| module.provides(name)).collect();
        provided.iter().for_each(|name| reach.keep_name(index, name));
        exports.push(provided);
    }
    reach.close(program);
    let modules = MODULES.iter().zip(exports).enumerate().filter(|(_, (module, _))| reach.has_module(module.name));
    let carried = |(index, (module, exports)): (usize, (&Module, _))| Carried {
        name: module.name,
        exports,
        text: kept_text(index, &outlines[index], &reach),
    };
    write(modules.map(carried).collect())
}

pub(crate) fn whole() -> String {
    write(MODULES.iter().map(|it| Carried { name: it.name, exports: it.exports.to_vec(), text: it.text() }).collect())
}

fn kept_text(module: usize, outline: &Outline, reach: &Reach) -> String {
    let (mut text, mut is_apart) = (outline.heading.to_owned(), false);
    for (index, piece) in outline.pieces.iter().enumerate() {
        let lines = piece.text.trim_start_matches(['\r', '\n']);
        is_apart |= lines.len() < piece.text.len();
        let kept = match (&piece.kind, piece.group) {
            (Kind::Import, _) => kept_import(piece.code, reach),
            (Kind::Closing, Some(index)) => reach.has(PieceId { module, index }).then(|| lines.to_owned()),
            _ => reach.has(PieceId { module, index }).then(|| lines.to_owned()),
        };
        let Some(kept) = kept else { continue };
        if is_apart && !matches!(piece.kind, Kind::Closing) && !text.trim_end().ends_with('{') {
            text += "\n";
        }
        (text, is_apart) = (text + &kept, false);
    }
    text
}

/// A `use` of modules, or of one module's items, without those that are gone.
fn kept_import(import: &str, reach: &Reach) -> Option<String> {
    let (path, list) = import.rsplit_once("::")?;
    let source = path.split_once("super::").map(|(_, source)| source);
    let is_kept = |name: &&str| source.map_or_else(|| reach.has_module(name), |source| reach.has_name(source, name));
    let entries = list.split(',').map(|entry| entry.trim_matches(|it: char| it.is_whitespace() || "{};".contains(it)));
    let kept: Vec<&str> = entries.filter(|entry| words(entry).next().is_some_and(|(_, it)| is_kept(&it))).collect();
    (!kept.is_empty()).then(|| format!("{path}::{};\n", list_of(&kept)))
}

fn list_of(names: &[&str]) -> String {
    match names {
        [only] if *only != "self" => (*only).to_owned(),
        _ => format!("{{{}}}", names.join(", ")),
    }
}

fn write(mut modules: Vec<Carried>) -> String {
    modules.sort_by_key(|module| (module.name != MACROS, module.name));
    let mut text = String::from(
        "/// Porkchop's runtime: the parts of its prelude crate that this program may use.\n\
         #[allow(dead_code, unused_imports, unused_macros)]\nmod prelude {\n",
    );
    for Carried { name, exports, .. } in modules.iter().filter(|module| !module.exports.is_empty()) {
        text += &format!("    pub use self::{name}::{};\n", list_of(exports));
    }
    text += "\n";
    global_allocator("ALLOCATOR", "self").lines().for_each(|line| text += &format!("    {line}\n"));
    for module in modules {
        text += if module.name == MACROS { "\n    #[macro_use]\n" } else { "\n" };
        text += &format!("    pub mod {} {{\n", module.name);
        for line in module.text.lines() {
            text += &if line.is_empty() { "\n".to_owned() } else { format!("        {line}\n") };
        }
        text += "    }\n";
    }
    text + "}\n"
}
