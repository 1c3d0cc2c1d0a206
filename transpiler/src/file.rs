//! Runs the stages in turn, and puts their items into a file, a module or a host's code.

use std::cell::RefCell;
use std::collections::{BTreeSet, HashMap, HashSet};

use porkchop_ir::reduce::{self, Inlining};
use porkchop_ir::{Body, Callee, FunctionId, Program, Source, Type};
use proc_macro2::{Ident, TokenStream, TokenTree};
use quote::quote;

use crate::analysis::{Facts, Inline, Setting, analyse, has_deep_types, is_only_printed};
use crate::emit::{self, Context, Helpers, Prelude, Shared, TEXT_MACRO, Types};
use crate::modules::{self, Item};
use crate::names::{Alphabet, Names};
use crate::normalise::{Hoister, drop_copies, normalise, prints};
use crate::print::{self, Page};
use crate::{
    ALLOCATOR_CRATE, Embedded, Embedding, Options, Pass, ProgramName, Reader, Shape, roles, runtime, source_map,
};

const HEADING: &str = "// Translated to Rust by pork2rs. The source map below needs the lines as they are.
#![cfg_attr(rustfmt, rustfmt::skip)]
";
const OTHER_SCRIPTS: &str = "#![allow(confusable_idents, mixed_script_confusables, uncommon_codepoints)]\n";
const DEEP_TYPES: &str = "#![recursion_limit = \"4096\"]\n";
/// At writing a program with some structs inline. Each takes as long as the first.
const MOST_ATTEMPTS: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Unit {
    Crate,
    CrateWithoutAllocator,
    Module,
}

/// A program's items, before they are placed.
struct Translation {
    shared: Shared,
    items: Vec<Item>,
    has_deep_types: bool,
    catches: bool,
}

pub(crate) fn whole(program: &Program, source: &Source, options: &Options) -> String {
    let (mut text, used) = executable(program, source, options, Unit::Crate);
    if options.shape == Shape::Standalone {
        text = format!("{text}\n{}", runtime::providing(&used, &text));
    }
    text
}

pub(crate) fn with_allocator_crate(program: &Program, source: &Source, options: &Options) -> String {
    executable(program, source, options, Unit::CrateWithoutAllocator).0
        + &format!("\nextern crate {ALLOCATOR_CRATE} as _;\n")
}

pub(crate) fn module(program: &Program, source: &Source, options: &Options) -> String {
    executable(program, source, options, Unit::Module).0
}

pub(crate) fn crate_attributes() -> String {
    [OTHER_SCRIPTS, DEEP_TYPES].concat()
}

fn has_narrow_numbers(program: &Program) -> bool {
    let is_narrow = |ty: &Type| matches!(ty, Type::Int32 | Type::Float32);
    program.functions.iter().any(|function| {
        let mut declared = function.locals.iter().map(|local| &local.ty).chain([&function.result]);
        declared.any(|ty| ty.contains(&is_narrow))
            || matches!(&function.body, Body::Plain(body) | Body::Generator(body) if body.contains(&|it| is_narrow(&it.ty)))
    })
}

/// Gives the text, and the prelude's items that it uses.
fn executable(program: &Program, source: &Source, options: &Options, unit: Unit) -> (String, BTreeSet<String>) {
    let path = match (options.shape, unit) {
        (Shape::Linked, _) => quote!(porkchop_prelude),
        (Shape::Standalone, Unit::Crate | Unit::CrateWithoutAllocator) => quote!(prelude),
        (Shape::Standalone, Unit::Module) => quote!(crate::prelude),
    };
    let prelude = Prelude::imported(path, quote!(porkchop_vm::eval));
    if has_narrow_numbers(program) {
        prelude.carry_narrow_values();
    }
    let allows_async = options.shape == Shape::Linked;
    let setting = Setting { passes: options.passes, allows_async, exposed: &[], reader: Reader::Person };
    let Translation { mut shared, mut items, has_deep_types, catches } =
        translate(program, source, &setting, prelude, Alphabet::Unicode, false);

    let (map, entry) = (shared.names.add_constant("source_map"), shared.names.function(program.entry()));
    let never_ends = program.function(program.entry()).result == Type::Never;
    let entry = if never_ends { quote!(|| -> () { #entry() }) } else { quote!(#entry) };
    let catching = catches.then(|| shared.function("catching"));
    let entry = catching.map_or_else(|| entry.clone(), |catching| quote!(|| #catching(#entry)));
    let run = shared.function(if options.name == ProgramName::Fixed { "run" } else { "run_script" });
    let (mark, visibility) = (print::position_mark(&[]), (unit == Unit::Module).then(|| quote!(pub)));
    items.insert(0, quote!(#visibility fn main() { #mark #run(&#map, #entry) }).into());
    shared.prelude().item("SourceMap");

    let (words, mut page) = (words_of(&items), Page::default());
    let is_crate = unit != Unit::Module;
    for (line, is_needed) in [
        (HEADING, is_crate),
        ("#![allow(non_snake_case)]\n", !shared.names.all_snake_case()),
        (OTHER_SCRIPTS, is_crate && !words.iter().all(|word| word.is_ascii())),
        (DEEP_TYPES, is_crate && has_deep_types),
    ] {
        page.push_text(if is_needed { line } else { "" });
    }
    page.push_text(if page.lines > 0 { "\n" } else { "" });
    page.push_items(&shared.prelude().imports(|name| words.contains(name) || matches!(name, "SourceMap" | "Template")));
    let used = shared.prelude().used();
    if used.contains("Template") {
        page.push_text(&format!("\n{TEXT_MACRO}"));
    }
    modules::write(&mut page, items, source, &shared.names, &used);
    if unit == Unit::Crate && options.shape == Shape::Linked {
        let name = shared.names.add_constant("allocator").to_string();
        page.push_text(&format!("\n{}", runtime::global_allocator(&name, "porkchop_prelude")));
    }
    source_map::append(&mut page, &map.to_string(), source, options.name);
    (page.text, used)
}

/// Every name and keyword.
fn words_of(items: &[Item]) -> HashSet<String> {
    let (mut pending, mut words) = (items.iter().map(|item| item.tokens.clone()).collect::<Vec<_>>(), HashSet::new());
    while let Some(tokens) = pending.pop() {
        for token in tokens {
            match token {
                TokenTree::Ident(word) => _ = words.insert(word.to_string()),
                TokenTree::Group(group) => pending.push(group.stream()),
                _ => {}
            }
        }
    }
    words
}

pub(crate) fn embedded(
    program: &Program,
    source: &Source,
    embedding: &Embedding,
    std: &TokenStream,
    module: Option<&Ident>,
) -> Embedded {
    let reader = if module.is_some() { Reader::Host } else { Reader::Person };
    let exposed: Vec<FunctionId> = embedding.exports.iter().copied().chain([program.entry()]).collect();
    let setting = Setting { passes: embedding.passes, allows_async: true, exposed: &exposed, reader };
    let prelude = Prelude::imported(embedding.prelude.clone(), embedding.eval.clone());
    let alphabet = if reader == Reader::Host { Alphabet::Ascii } else { Alphabet::Unicode };
    let Translation { shared, items, .. } =
        translate(program, source, &setting, prelude, alphabet, embedding.shares_tuples);
    let items = items
        .into_iter()
        .map(|Item { tokens, .. }| if reader == Reader::Person { print::without_marks(tokens) } else { tokens });
    let imports = shared.prelude().imports(|_| true);
    let host_types: Vec<_> = shared.types.of_host().map(|(_, name)| name).collect();
    let host_types = (!host_types.is_empty()).then(|| quote!(pub(super) trait HostTypes { #(type #host_types;)* }));
    Embedded {
        items: quote! {
            use #std::prelude::rust_2024::*;
            use #std::{ops::*, primitive::*};
            #imports
            pub struct Host {}
            #host_types
            #(#items)*
        },
        names: program.function_ids().map(|id| shared.names.function(id)).collect(),
        types: shared.types.seen_from_outside(Prelude::qualified(embedding.prelude.clone(), std.clone()), module),
    }
}

fn translate(
    checked: &Program,
    source: &Source,
    setting: &Setting,
    prelude: Prelude,
    alphabet: Alphabet,
    shares_tuples: bool,
) -> Translation {
    let mut checked = reduce::storage(checked);
    let first_temporaries: Vec<usize> = checked.functions.iter().map(|function| function.locals.len()).collect();
    let lambdas = roles::lambda_hints(&checked);
    if setting.passes.has(Pass::Fuse) {
        reduce::inline_library(&mut checked, Inlining::Loops);
    }
    let checked = &*checked;
    let facts = Facts::of(checked, setting.exposed, shares_tuples);
    let mut program = checked.clone();
    let first_temporaries = first_temporaries.into_iter().zip(&checked.functions);
    // A function that inlining has emptied has fewer.
    let first_temporaries: Vec<usize> = first_temporaries.map(|(count, it)| count.min(it.locals.len())).collect();
    for (function, &first_temporary) in program.functions.iter_mut().zip(&first_temporaries) {
        normalise(function, &facts, setting.reader);
        drop_copies(function, first_temporary);
    }
    if setting.passes.has(Pass::Idioms) {
        hoist_constants(&mut program, checked, &facts);
    }
    let mut inline =
        if setting.passes.has(Pass::Inline) { Inline::candidates(&program, &facts) } else { Inline::default() };
    // Only the emitter knows just where it clones. A struct that it did clone gets its handle back, and it starts over.
    for attempt in 1.. {
        let analysis = analyse(&program, facts.clone(), &inline, setting);
        let mut names = Names::new(checked, lambdas.clone(), facts.layouts.used(), alphabet);
        let helpers = Helpers::new(&program, &analysis, setting, &mut names);
        let shared = Shared { names, types: Types::new(&facts, inline.clone(), alphabet, prelude.clone()) };
        let context =
            Context { program: &program, source, analysis: &analysis, setting, shared: &shared, helpers: &helpers };
        let (items, copied) = (emit::items(&context, &first_temporaries), shared.types.copied());
        if copied.is_empty() {
            return Translation {
                shared,
                items,
                has_deep_types: has_deep_types(&program, &analysis),
                catches: facts.catches,
            };
        }
        copied.iter().for_each(|named| inline.remove(named));
        if attempt == MOST_ATTEMPTS {
            inline = Inline::default();
        }
    }
    unreachable!("with no struct inline, none is copied")
}

fn hoist_constants(program: &mut Program, checked: &Program, facts: &Facts) {
    let answers = RefCell::new(HashMap::new());
    let takes_text = |callee, index| match callee {
        Callee::Builtin(builtin) => prints(builtin),
        Callee::Defined(id) => {
            *answers.borrow_mut().entry((id, index)).or_insert_with(|| is_only_printed(checked.function(id), index))
        }
    };
    for (id, function) in checked.function_ids().zip(&mut program.functions) {
        let (locals, runs_once) = (&mut function.locals, id == checked.entry());
        if let Body::Plain(code) | Body::Generator(code) = &mut function.body {
            let sees_identity = facts.string_identity || facts.boxed_tuples;
            Hoister { locals, sees_identity, runs_once, takes_text: &takes_text }.hoist(code);
        }
    }
}
