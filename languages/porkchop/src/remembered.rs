//! Keeps the declarations that are no values, so that a shell's later entries can be checked with them.

use std::sync::Arc;

use foldhash::HashMap;
use porkchop_ir::{Declaration, Earlier, Form, Source, Span};

use crate::ast::{Expr, ExprKind, Head, Members};
use crate::imports::Imports;
use crate::parser::Parsed;

pub(crate) struct Remembered {
    pub(crate) text: String,
    pub(crate) parsed: Parsed,
    pub(crate) imports: Imports,
    /// Of its types, by the places of their names.
    pub(crate) identities: HashMap<Span, Declaration>,
}

impl Remembered {
    /// Gives nothing if the outermost scope has no such declaration.
    pub(crate) fn keep(
        source: &Source,
        form: Form,
        parsed: Parsed,
        imports: Imports,
        identities: HashMap<Span, Declaration>,
    ) -> Option<Earlier> {
        let is_closed = form != Form::Lines && matches!(parsed.tree.kind, ExprKind::Block(_));
        let lines = if is_closed { &[] } else { parsed.tree.top_lines() };
        let names = lines.iter().flat_map(names_of).map(|name| source.text()[name.range()].to_owned());
        let names: Vec<_> = names.collect();
        (!names.is_empty() || !is_closed && !imports.files.is_empty()).then(|| {
            let declarations = Arc::new(Self { text: source.text().to_owned(), parsed, imports, identities });
            Earlier { names, functions_before: 0, declarations }
        })
    }

    pub(crate) fn module_names(&self) -> impl Iterator<Item = &str> {
        self.parsed.tree.top_lines().iter().filter_map(|line| match line.kind {
            ExprKind::Import { alias, .. } => Some(&self.text[alias?.range()]),
            _ => None,
        })
    }
}

fn names_of(line: &Expr) -> Vec<Span> {
    match &line.kind {
        ExprKind::Type(declaration) => match &declaration.members {
            Members::Variants(variants) => {
                [declaration.name].into_iter().chain(variants.iter().map(|it| it.name)).collect()
            }
            Members::Fields(_) => vec![declaration.name],
        },
        ExprKind::Const { name, .. } | ExprKind::Import { alias: Some(name), .. } => vec![*name],
        ExprKind::Function(function) => match function.head {
            Head::Named(name) if !function.type_parameters.is_empty() => vec![name],
            _ => Vec::new(),
        },
        _ => Vec::new(),
    }
}
