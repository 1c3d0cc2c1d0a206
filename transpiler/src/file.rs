//! Runs the stages in turn, and puts their items into a file, a module or a host's code.

use std::collections::BTreeSet;

use porkchop_ir::{FunctionId, Program, Source, Type};
use proc_macro2::TokenStream;
use quote::quote;

use crate::analysis::{Facts, Setting, analyse};
use crate::emit::{self, Context, Helpers, Prelude, Shared, Types};
use crate::names::{Alphabet, Names};
use crate::normalise::normalise;
use crate::{Embedded, Embedding, Options, ProgramName, Reader, Shape, runtime};

pub(crate) fn whole(program: &Program, source: &Source, options: &Options) -> String {
    let (items, used) = executable(program, source, options, quote!(prelude), quote!());
    let mut text = format!("// Translated from Porkchop by pork2rs.\n{}\n{items}", crate_attributes());
    if options.shape == Shape::Standalone {
        text += "\n";
        text += &runtime::providing(&used);
    }
    text
}

pub(crate) fn module(program: &Program, source: &Source, options: &Options) -> String {
    executable(program, source, options, quote!(crate::prelude), quote!(pub)).0
}

/// What these lints would report is the script's own style, or a part of the runtime that it does not use.
fn script_lints() -> TokenStream {
    quote!(#![allow(unused, non_snake_case, unconditional_recursion, unused_comparisons, invalid_nan_comparisons)])
}

pub(crate) fn crate_attributes() -> String {
    let lints = script_lints();
    unparse(quote! {
        #lints
        #![allow(confusable_idents, mixed_script_confusables, uncommon_codepoints)]
        #![recursion_limit = "4096"]
    })
}

/// Gives the text, and the prelude's items that it uses.
fn executable(
    program: &Program,
    source: &Source,
    options: &Options,
    carried_prelude: TokenStream,
    visibility: TokenStream,
) -> (String, BTreeSet<&'static str>) {
    let is_linked = options.shape == Shape::Linked;
    let path = if is_linked { quote!(porkchop_prelude) } else { carried_prelude };
    let prelude = Prelude::imported(path, quote!(porkchop_vm::eval));
    let setting = Setting { passes: options.passes, allows_async: is_linked, exposed: &[], reader: Reader::Person };
    let (shared, mut items) = translate(program, source, &setting, prelude, Alphabet::Unicode, false);

    let entry = shared.names.function(program.entry());
    let never_ends = program.function(program.entry()).result == Type::Never;
    let entry = if never_ends { quote!(|| -> () { #entry() }) } else { quote!(#entry) };
    let start = match options.name {
        ProgramName::Fixed => {
            let (run, name) = (shared.function("run"), source.name());
            quote!(#run(#name, #entry))
        }
        ProgramName::FirstArgument => {
            let run = shared.function("run_script");
            quote!(#run(#entry))
        }
    };
    items.push(quote!(#visibility fn main() { #start }));
    items.insert(0, shared.prelude().imports());
    (items.into_iter().map(unparse).collect::<Vec<_>>().join("\n"), shared.prelude().used())
}

pub(crate) fn embedded(
    program: &Program,
    source: &Source,
    embedding: &Embedding,
    std: &TokenStream,
    reader: Reader,
) -> Embedded {
    let exposed: Vec<FunctionId> = embedding.exports.iter().copied().chain([program.entry()]).collect();
    let setting = Setting { passes: embedding.passes, allows_async: true, exposed: &exposed, reader };
    let prelude = Prelude::imported(embedding.prelude.clone(), embedding.eval.clone());
    let (shared, items) = translate(program, source, &setting, prelude, Alphabet::Ascii, embedding.shares_tuples);
    let imports = shared.prelude().imports();
    Embedded {
        items: quote! {
            use #std::prelude::rust_2024::*;
            use #std::{ops::*, primitive::*};
            #imports
            pub struct Host {}
            #(#items)*
        },
        names: program.function_ids().map(|id| shared.names.function(id)).collect(),
        types: Types {
            boxed_tuples: shared.types.boxed_tuples,
            prelude: Prelude::qualified(embedding.prelude.clone(), std.clone()),
        },
    }
}

fn translate(
    checked: &Program,
    source: &Source,
    setting: &Setting,
    prelude: Prelude,
    alphabet: Alphabet,
    shares_tuples: bool,
) -> (Shared, Vec<TokenStream>) {
    let checked = &*porkchop_ir::reduce::storage(checked);
    let mut facts = Facts::of(checked, setting.exposed);
    facts.boxed_tuples |= shares_tuples;
    let mut program = checked.clone();
    program.functions.iter_mut().for_each(|function| normalise(function, facts.boxed_tuples));
    let analysis = analyse(&program, facts, setting);
    let mut names = Names::new(checked, alphabet);
    let helpers = Helpers::new(&program, &analysis, setting.passes, &mut names);
    let shared = Shared { names, types: Types { boxed_tuples: facts.boxed_tuples, prelude } };
    let context =
        Context { program: &program, source, analysis: &analysis, setting, shared: &shared, helpers: &helpers };
    let items = emit::items(&context, checked);
    (shared, items)
}

/// Should our tokens ever fail to parse, rustc gets them as they are and shows the fault.
fn unparse(items: TokenStream) -> String {
    syn::parse2(items.clone()).map_or_else(|_| format!("{items}\n"), |file| prettyplease::unparse(&file))
}
