//! Whether rustc's usual limit on recursion may be too low for a program.

use porkchop_ir::{Function, Named, Program, Type};

use super::{Analysis, Form, Holding, Plan};

/// As many parts as a Rust tuple may have, and a small share of rustc's limit on recursion.
const MOST: usize = 12;

fn is_deep(ty: &Type) -> bool {
    exceeds(ty, MOST / 2)
}

/// A wide tuple is a tree in Rust.
fn exceeds(ty: &Type, levels: usize) -> bool {
    let is_over = |part: &Type| levels == 0 || exceeds(part, levels - 1);
    match ty {
        Type::Tuple(parts) => parts.len() > MOST || parts.iter().any(is_over),
        Type::List(part) | Type::Set(part) | Type::Iterator(part) => is_over(part),
        Type::Dict(entry) => is_over(&entry.0) || is_over(&entry.1),
        Type::Function(it) => it.parameters.len() > MOST || it.parameters.iter().chain([&it.result]).any(is_over),
        Type::Named(named) => named.arguments().iter().any(is_over),
        _ => false,
    }
}

/// Generic functions and named types count too, since each may wrap another.
pub(crate) fn has_deep_types(program: &Program, analysis: &Analysis) -> bool {
    let is_generic = |plan: &&Plan| {
        plan.form == Form::Fused
            || plan.variables.iter().any(|it| matches!(it.holding, Holding::Callable | Holding::Stream))
    };
    let has_deep_type = |function: &Function| {
        function.parameter_count > MOST
            || function.locals.iter().any(|local| is_deep(&local.ty))
            || is_deep(&function.result)
            || function.code().is_some_and(|code| code.contains(&|expr| is_deep(&expr.ty)))
    };
    let named = analysis.facts.layouts.used();
    let has_deep_field =
        |named: &Named| named.definition().variants.iter().flat_map(|it| &it.fields).any(|it| is_deep(&it.ty));
    analysis.plans.iter().filter(is_generic).count() > MOST
        || named.len() > MOST
        || named.iter().any(has_deep_field)
        || program.functions.iter().any(has_deep_type)
}
