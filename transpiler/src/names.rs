//! Rust names for functions and variables. A user's name is kept unless Rust would refuse it or resolve it otherwise.

use std::collections::{HashMap, HashSet};

use porkchop_ir::{Function, FunctionId, LocalId, Named, NamedKind, Program, Type};
use proc_macro2::{Ident, Span};
use unicode_normalization::UnicodeNormalization;

use crate::analysis::{Plan, ScopeVisitor, walk_scopes};

/// These cannot be raw identifiers, would be read as patterns, or are the host's.
const RESERVED: &[&str] =
    &["_", "self", "Self", "super", "crate", "Some", "None", "Ok", "Err", "Wide", "function_id", "SOURCE_NAME"];

/// Those of every edition.
const KEYWORDS: &[&str] = &[
    "abstract", "as", "async", "await", "become", "box", "break", "const", "continue", "do", "dyn", "else", "enum",
    "extern", "false", "final", "fn", "for", "gen", "if", "impl", "in", "let", "loop", "macro", "match", "mod", "move",
    "mut", "override", "priv", "pub", "ref", "return", "static", "struct", "trait", "true", "try", "type", "typeof",
    "unsafe", "unsized", "use", "virtual", "where", "while", "yield",
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Alphabet {
    Unicode,
    /// Inside a host's crate, the lints about other letters cannot be switched off.
    Ascii,
}

pub(crate) struct Names {
    alphabet: Alphabet,
    functions: Vec<String>,
    /// Every name of a function or of a user's variable.
    taken: HashSet<String>,
    /// Those of functions and constants, and of variants.
    items: HashSet<String>,
    /// rustc takes a variable with one of these names for a pattern that lacks its enum's name.
    variants: HashSet<String>,
    all_snake_case: bool,
    numbering: Numbering,
}

impl Names {
    /// Takes the program as it was checked, before any temporaries were added, and a hint for each lambda.
    pub(crate) fn new(program: &Program, lambdas: Vec<String>, types: &[Named], alphabet: Alphabet) -> Self {
        let mut variants = HashSet::new();
        for named in types.iter().filter(|named| named.kind() == NamedKind::Variants) {
            variants.extend(named.definition().variants.iter().map(|variant| spell(&variant.name, alphabet)));
        }
        let mut names = Self {
            alphabet,
            functions: Vec::new(),
            taken: HashSet::new(),
            items: variants.clone(),
            variants,
            all_snake_case: true,
            numbering: Numbering::default(),
        };
        for function in &program.functions {
            let locals = function.locals.iter().filter_map(|local| local.name.as_deref());
            names.taken.extend(locals.chain(function.name.as_deref()).map(|name| spell(name, alphabet)));
        }
        let (mut given, mut numbering) = (HashSet::new(), Numbering::default());
        for (function, hint) in program.functions.iter().zip(hints(program, lambdas)) {
            let wanted = spell(&hint, alphabet);
            // The entry's edge is the Rust file's `main`.
            let wanted =
                if wanted == "main" { numbering.next("script_main", |name| names.is_taken(name)) } else { wanted };
            let is_own = function.name.as_ref() == Some(&hint) && given.insert(wanted.clone());
            let name = if is_own { wanted } else { numbering.next(&wanted, |name| names.is_taken(name)) };
            names.taken.insert(name.clone());
            names.items.insert(name.clone());
            names.functions.push(name);
        }
        names.all_snake_case = names.taken.iter().all(|name| is_snake_case(name));
        names
    }

    /// A name for one more function, of our own.
    pub(crate) fn add(&mut self, hint: &str) -> Ident {
        let name = self.numbering.next(&spell(hint, self.alphabet), |name| self.taken.contains(name));
        self.taken.insert(name.clone());
        self.items.insert(name.clone());
        ident(&name)
    }

    /// A name for a constant of our own, from one in any case.
    pub(crate) fn add_constant(&mut self, hint: &str) -> Ident {
        let (mut name, mut after_lowercase) = (String::new(), false);
        for letter in spell(hint, Alphabet::Ascii).chars() {
            name.extend((after_lowercase && letter.is_ascii_uppercase()).then_some('_'));
            name.push(letter.to_ascii_uppercase());
            after_lowercase = letter.is_ascii_lowercase();
        }
        self.add(&name)
    }

    /// Whether rustc would accept the names of all the functions and variables, and those that we make from them.
    pub(crate) fn all_snake_case(&self) -> bool {
        self.all_snake_case
    }

    pub(crate) fn function_text(&self, id: FunctionId) -> &str {
        &self.functions[id.index()]
    }

    pub(crate) fn function(&self, id: FunctionId) -> Ident {
        ident(&self.functions[id.index()])
    }

    /// Whether something of the program's would hide a prelude function of this name.
    pub(crate) fn is_taken(&self, name: &str) -> bool {
        self.taken.contains(name)
    }

    /// Variables from `first_temporary` on are ours or the library's. They give way to the user's, and go by `hints`.
    pub(crate) fn locals(
        &self,
        function: &Function,
        plan: &Plan,
        first_temporary: usize,
        mut hints: Vec<Vec<String>>,
    ) -> LocalNames<'_> {
        let own = function.locals[..first_temporary].iter().filter_map(|local| local.name.as_deref());
        let used = own.map(|name| spell(name, self.alphabet)).collect();
        let mut chosen = LocalNames { program: self, locals: Vec::new(), used, numbering: Numbering::default() };
        let mut stand_ins: HashMap<String, String> = HashMap::new();
        for (index, local) in function.locals.iter().enumerate() {
            let (variable, hints) = (&plan.variables[index], &mut hints[index]);
            let name = match local.name.as_deref() {
                Some(name) if index < first_temporary && !self.variants.contains(&spell(name, self.alphabet)) => {
                    hints.clear();
                    spell(name, self.alphabet)
                }
                name => {
                    match name {
                        Some(name) if index < first_temporary => *hints = vec![name.to_owned()],
                        None if variable.reads == 0 => *hints = vec!["ignored".to_owned()],
                        _ => {}
                    }
                    let is_free = |hint: &&String| stand_ins.get(*hint) == Some(hint) || !chosen.is_used(hint);
                    let hint = hints.iter().find(is_free).unwrap_or(&hints[0]);
                    stand_ins.entry(hint.clone()).or_insert_with(|| chosen.fresh_text(hint)).clone()
                }
            };
            let needs_mark = self.alphabet == Alphabet::Unicode && variable.reads == 0;
            let name = if needs_mark && !name.starts_with('_') { format!("_{name}") } else { name };
            chosen.used.insert(name.clone());
            chosen.locals.push(name);
        }
        let mut shadows = Shadows { names: chosen, plan, hints, visible: HashMap::new(), declared: Vec::new() };
        let at_top = |&index: &usize| index < function.parameter_count || plan.variables[index].hoisted;
        shadows.introduce((0..function.locals.len()).filter(at_top).map(|index| LocalId(index as u32)).collect());
        function.code().into_iter().for_each(|code| walk_scopes(code, false, &mut shadows));
        shadows.names
    }
}

pub(crate) struct LocalNames<'a> {
    program: &'a Names,
    locals: Vec<String>,
    /// Every name in this function so far.
    used: HashSet<String>,
    numbering: Numbering,
}

impl LocalNames<'_> {
    pub(crate) fn of(&self, local: LocalId) -> Ident {
        ident(&self.locals[local.index()])
    }

    pub(crate) fn text(&self, local: LocalId) -> &str {
        &self.locals[local.index()]
    }

    /// For as long as a variable goes by another name.
    pub(crate) fn rename(&mut self, local: LocalId, name: &impl ToString) {
        self.locals[local.index()] = name.to_string().trim_start_matches("r#").to_owned();
    }

    /// Names that hide nothing, and that other code may have too.
    pub(crate) fn apart_from_all<const N: usize>(&self, hints: [&str; N]) -> [Ident; N] {
        hints.map(|hint| ident(&Numbering::default().next(hint, |name| self.is_used(name))))
    }

    pub(crate) fn is_used(&self, name: &str) -> bool {
        self.program.items.contains(name) || self.used.contains(name) || is_prelude_name(name)
    }

    /// A name that nothing else in this function has.
    pub(crate) fn fresh(&mut self, hint: &str) -> Ident {
        ident(&self.fresh_text(hint))
    }

    fn fresh_text(&mut self, hint: &str) -> String {
        let mut numbering = std::mem::take(&mut self.numbering);
        let name = numbering.next(&spell(hint, self.program.alphabet), |name| self.is_used(name));
        self.numbering = numbering;
        self.used.insert(name.clone());
        name
    }

    /// Distinct names that hide nothing of the program's.
    pub(crate) fn apart_from_functions<'h>(&self, hints: impl Iterator<Item = &'h str>) -> Vec<Ident> {
        let mut numbering = Numbering::default();
        hints.map(|hint| ident(&numbering.next(hint, |name| self.program.items.contains(name)))).collect()
    }

    /// Distinct names for the parameters of a closure that mentions nothing but `callee` and the prelude.
    pub(crate) fn for_closure<'h>(
        &self,
        hints: impl Iterator<Item = &'h str>,
        callee: Option<FunctionId>,
    ) -> Vec<Ident> {
        let mut used: HashSet<String> =
            callee.map(|id| self.program.functions[id.index()].clone()).into_iter().collect();
        let mut numbering = Numbering::default();
        let name = |hint| {
            let hint = spell(hint, self.program.alphabet);
            let name = numbering.next(&hint, |name| {
                used.contains(name) || self.program.variants.contains(name) || is_prelude_name(name)
            });
            used.insert(name.clone());
            ident(&name)
        };
        hints.map(name).collect()
    }
}

/// Two parts of a name, with one `_` between them.
pub(crate) fn joined(first: &str, second: &str) -> String {
    format!("{}_{}", first.trim_end_matches('_'), second.trim_start_matches('_'))
}

/// Gives `name`, `name_2`, `name_3`…
#[derive(Default)]
struct Numbering {
    last: HashMap<String, usize>,
}

impl Numbering {
    fn next(&mut self, base: &str, is_used: impl Fn(&str) -> bool) -> String {
        let number = self.last.entry(base.to_owned()).or_default();
        loop {
            *number += 1;
            let name = if *number == 1 { base.to_owned() } else { joined(base, &number.to_string()) };
            if !is_used(&name) {
                return name;
            }
        }
    }
}

/// Renames each variable that would hide something still in use.
struct Shadows<'a, 'p> {
    names: LocalNames<'a>,
    plan: &'p Plan,
    /// Other names for each variable. The user's have none, and take a number.
    hints: Vec<Vec<String>>,
    /// For each name, the variables in scope that have it, innermost last.
    visible: HashMap<String, Vec<LocalId>>,
    declared: Vec<LocalId>,
}

impl Shadows<'_, '_> {
    fn introduce(&mut self, locals: Vec<LocalId>) {
        let mut in_pattern = HashSet::new();
        for &local in locals.iter().rev() {
            if !in_pattern.insert(self.names.locals[local.index()].clone()) {
                self.rename(local);
            }
        }
        for local in locals {
            self.visible.entry(self.names.locals[local.index()].clone()).or_default().push(local);
            self.declared.push(local);
        }
    }

    /// Clears the way from `name` to a variable, or to a function.
    fn uncover(&mut self, name: &str, wanted: Option<LocalId>) {
        while let Some(hiding) = self.visible.get_mut(name).and_then(|all| all.pop_if(|top| Some(*top) != wanted)) {
            self.rename(hiding);
        }
    }

    fn rename(&mut self, local: LocalId) {
        let old = self.names.locals[local.index()].clone();
        let mut hints = self.hints[local.index()].iter().filter(|_| !old.starts_with('_'));
        let other = hints.find(|hint| !self.names.is_used(hint));
        self.names.locals[local.index()] = self.names.fresh_text(other.unwrap_or(&old));
    }
}

impl ScopeVisitor for Shadows<'_, '_> {
    fn declare(&mut self, locals: &[LocalId]) {
        let (hoisted, here): (Vec<LocalId>, _) = locals.iter().partition(|it| self.plan.variables[it.index()].hoisted);
        self.introduce(here);
        hoisted.into_iter().for_each(|local| self.mention(local));
    }

    fn mention(&mut self, local: LocalId) {
        self.uncover(&self.names.locals[local.index()].clone(), Some(local));
    }

    fn mention_function(&mut self, function: FunctionId) {
        self.uncover(&self.names.program.functions[function.index()], None);
    }

    fn enter(&mut self) -> usize {
        self.declared.len()
    }

    fn leave(&mut self, mark: usize) {
        for local in self.declared.drain(mark..).rev() {
            self.visible.get_mut(&self.names.locals[local.index()]).and_then(|all| all.pop_if(|top| *top == local));
        }
    }
}

/// What to call each function. Those that share a name are told apart by the first parameter in which they differ.
fn hints(program: &Program, mut hints: Vec<String>) -> Vec<String> {
    let mut namesakes: HashMap<&str, Vec<usize>> = HashMap::new();
    for (index, function) in program.functions.iter().enumerate() {
        function.name.iter().for_each(|name| namesakes.entry(name).or_default().push(index));
    }
    for (name, indices) in namesakes {
        let parameter =
            |index: usize, position: usize| program.functions[index].parameters().get(position).map(|it| &it.ty);
        let differs =
            |&position: &usize| indices.iter().any(|&it| parameter(it, position) != parameter(indices[0], position));
        let telling = (0..program.functions[indices[0]].parameter_count).find(differs);
        for &index in &indices {
            let ty = telling.and_then(|position| parameter(index, position));
            hints[index] = ty.map_or_else(|| name.to_owned(), |ty| joined(name, &type_words(ty)));
        }
    }
    hints
}

/// The first few words of a type, as part of a name.
pub(crate) fn type_words(ty: &Type) -> String {
    let mut words = Vec::new();
    add_type_words(ty, &mut words);
    words.join("_")
}

fn add_type_words(ty: &Type, words: &mut Vec<String>) {
    const MOST: usize = 4;
    let word = match ty {
        _ if words.len() >= MOST => return,
        Type::Named(named) => {
            words.push(snake_case(named.name()));
            return named.arguments().iter().for_each(|argument| add_type_words(argument, words));
        }
        Type::None => "none",
        Type::Never => "never",
        Type::Bool => "bool",
        Type::Byte => "u8",
        Type::Int => "i64",
        Type::Float => "f64",
        Type::Int32 => "i32",
        Type::Float32 => "f32",
        Type::Char => "char",
        Type::String => "str",
        Type::Any => "any",
        Type::Set(_) => "set",
        Type::Dict(_) => "dict",
        Type::Iterator(_) => "iter",
        Type::Tuple(parts) => return parts.iter().for_each(|part| add_type_words(part, words)),
        Type::Reference(target) => return add_type_words(target, words),
        Type::List(element) => {
            add_type_words(element, words);
            "list"
        }
        Type::Function(signature) => {
            signature.parameters.iter().for_each(|parameter| add_type_words(parameter, words));
            words.push("to".to_owned());
            return add_type_words(&signature.result, words);
        }
    };
    words.push(word.to_owned());
}

/// The ASCII words of a name in any case.
pub(crate) fn snake_case(name: &str) -> String {
    let (mut spaced, mut after_lowercase) = (String::new(), false);
    for letter in name.chars() {
        spaced.extend((after_lowercase && letter.is_ascii_uppercase()).then_some(' '));
        spaced.push(if letter.is_ascii_alphanumeric() { letter.to_ascii_lowercase() } else { ' ' });
        after_lowercase = letter.is_ascii_lowercase();
    }
    let words = spaced.trim_start_matches(|first: char| !first.is_ascii_alphabetic()).split_whitespace();
    Some(words.collect::<Vec<_>>().join("_")).filter(|name| !name.is_empty()).unwrap_or_else(|| "named".to_owned())
}

pub(crate) fn is_snake_case(name: &str) -> bool {
    let is_capital = |letter: char| letter.is_uppercase() || letter.to_lowercase().ne([letter]);
    !name.contains(is_capital) && !name.contains("__")
}

/// The name as rustc will see it. Two names may come out alike; the callers tell those apart.
fn spell(name: &str, alphabet: Alphabet) -> String {
    let spelled = letters(name, alphabet);
    if RESERVED.contains(&spelled.as_str()) { spelled + "_" } else { spelled }
}

/// The name in characters that are sure to be accepted.
pub(crate) fn letters(name: &str, alphabet: Alphabet) -> String {
    // Beyond these, a character may be newer than the user's rustc.
    let is_safe = |c: char| c.is_ascii() || (alphabet == Alphabet::Unicode && (c.is_alphanumeric() || c < '\u{1000}'));
    // Clippy objects to `x` beside `_x`.
    let mut spelled = String::from(if alphabet == Alphabet::Ascii && name.starts_with('_') { "u" } else { "" });
    for c in name.nfc() {
        if is_safe(c) { spelled.push(c) } else { spelled += &format!("u{:04x}", u32::from(c)) }
    }
    spelled
}

fn is_prelude_name(name: &str) -> bool {
    name == "eval" || name == "generator" || porkchop_prelude::MODULES.iter().any(|module| module.provides(name))
}

pub(crate) fn ident(name: &str) -> Ident {
    if KEYWORDS.contains(&name) { Ident::new_raw(name, Span::call_site()) } else { Ident::new(name, Span::call_site()) }
}
