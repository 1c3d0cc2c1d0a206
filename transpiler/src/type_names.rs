//! Rust names for structs, enums, variants and fields. The prelude's types give way to the user's.

use std::collections::{HashMap, HashSet};

use porkchop_ir::{Named, Type};
use proc_macro2::Ident;

use crate::analysis::is_option;
use crate::names::{Alphabet, ident, letters, type_words};

/// These cannot be raw identifiers.
const UNSPELLABLE: &[&str] = &["_", "self", "Self", "super", "crate"];

/// The output has these as they stand: paths' first words, traits that must be in scope, and Rust's own types.
const NEEDED: &[&str] = &[
    "std",
    "core",
    "prelude",
    "porkchop_prelude",
    "porkchop_vm",
    "Host",
    "SourceMap",
    "Template",
    "Stream",
    "Callable",
    "IntoIterator",
    "PartialEq",
    "Wide",
    "bool",
    "char",
    "u8",
    "u32",
    "u64",
    "usize",
    "i32",
    "i64",
    "f32",
    "f64",
];

#[derive(Default)]
pub(crate) struct TypeNames {
    spellings: HashMap<Named, Spelling>,
    types: HashSet<String>,
}

pub(crate) struct Spelling {
    pub(crate) name: Ident,
    pub(crate) variants: Vec<Ident>,
    /// Of a record.
    pub(crate) fields: Vec<Ident>,
}

impl TypeNames {
    pub(crate) fn new(used: &[Named], alphabet: Alphabet) -> Self {
        let own = || used.iter().filter(|named| !is_option(named));
        let mut namesakes: HashMap<&str, usize> = HashMap::new();
        own().for_each(|named| *namesakes.entry(named.name()).or_default() += 1);
        let hint = |named: &Named| {
            let arguments = named.arguments().iter().filter(|_| namesakes[named.name()] > 1).map(camel_words);
            let name = letters(named.name(), alphabet) + &arguments.collect::<String>();
            match alphabet {
                // Nobody reads a macro's code, and it has all of `std::ops` in scope.
                Alphabet::Ascii => name + "Type",
                Alphabet::Unicode if NEEDED.contains(&name.as_str()) => name + "_",
                Alphabet::Unicode => name,
            }
        };
        let mut this = Self::default();
        for (named, name) in own().zip(distinct(own().map(hint))) {
            let definition = named.definition();
            let variants = definition.variants.iter().map(|variant| letters(&variant.name, alphabet));
            let fields = definition.variants.iter().flat_map(|variant| &variant.fields);
            let fields = fields.filter_map(|field| Some(letters(field.name.as_deref()?, alphabet)));
            let idents = |names: Vec<String>| names.iter().map(|name| ident(name)).collect();
            let spelling =
                Spelling { name: ident(&name), variants: idents(distinct(variants)), fields: idents(distinct(fields)) };
            this.spellings.insert(named.clone(), spelling);
            this.types.insert(name);
        }
        this
    }

    /// Not for Rust's own `Option`.
    pub(crate) fn of(&self, named: &Named) -> &Spelling {
        &self.spellings[named]
    }

    pub(crate) fn types(&self) -> &HashSet<String> {
        &self.types
    }
}

/// Numbers each name that an earlier one has taken.
fn distinct(hints: impl Iterator<Item = String>) -> Vec<String> {
    let hints: Vec<String> = hints.map(|it| if UNSPELLABLE.contains(&it.as_str()) { it + "_" } else { it }).collect();
    let mut taken: HashSet<String> = hints.iter().cloned().collect();
    let mut numbers: HashMap<String, usize> = HashMap::new();
    let name = |hint: String| {
        let number = numbers.entry(hint.clone()).or_default();
        loop {
            *number += 1;
            let numbered = format!("{hint}{number}");
            if *number == 1 {
                return hint;
            } else if !NEEDED.contains(&numbered.as_str()) && taken.insert(numbered.clone()) {
                return numbered;
            }
        }
    };
    hints.into_iter().map(name).collect()
}

fn camel_words(ty: &Type) -> String {
    let capitalised = |word: &str| word.split_at_checked(1).map(|(first, rest)| first.to_uppercase() + rest);
    type_words(ty).split('_').filter_map(capitalised).collect()
}
