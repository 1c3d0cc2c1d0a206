//! `/rust`: an entry as the Rust functions that it becomes.

use std::collections::HashSet;

use porkchop_ir::{Diagnostic, Source};
use porkchop_syntax::{Environment, compile_in, tokenize};
use porkchop_transpiler::{Embedding, Passes, embed};
use syn::{Item, parse_quote};

/// The variables that the expression names are the parameters of its function.
pub(super) fn translate(expression: &Source, mut environment: Environment) -> Result<String, Vec<Diagnostic>> {
    // The whole environment gives the best errors, and then only what is named gives the shortest Rust.
    compile_in(expression, &environment)?;
    let text = expression.text();
    let words: HashSet<_> = tokenize(text).iter().map(|token| &text[token.span.range()]).collect();
    environment.variables.retain(|(name, _)| words.contains(name.as_str()));
    // A generic function may use any that is older.
    let (needed, mut index) = (environment.earlier.last().map_or(0, |earlier| earlier.functions_before), 0..);
    environment.functions.retain(|(name, _)| index.next() < Some(needed) || words.contains(name.as_str()));
    let unit = compile_in(expression, &environment)?;

    let embedding = Embedding {
        prelude: parse_quote!(porkchop_prelude),
        eval: parse_quote!(porkchop_vm::eval),
        exports: unit.functions.iter().map(|&(_, id)| id).collect(),
        passes: Passes::all(),
        shares_tuples: false,
    };
    let items = embed(&unit.program, expression, &embedding).items;
    let Ok(file) = syn::parse2::<syn::File>(items.clone()) else { return Ok(items.to_string()) };
    let is_scaffolding = |item: &Item| match item {
        Item::Struct(host) => host.ident == "Host",
        item => matches!(item, Item::Use(_)),
    };
    let print = |item: Item| prettyplease::unparse(&parse_quote!(#item));
    let functions: Vec<_> = file.items.into_iter().filter(|item| !is_scaffolding(item)).map(print).collect();
    Ok(functions.join("\n").trim_end().to_owned())
}
