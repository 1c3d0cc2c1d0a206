//! Tells an editor which functions can follow a value's dot.

use std::collections::HashSet;

use porkchop_ir::{Span, Type};

use super::Checker;
use super::library::Shelf;
use super::open::{Bindings, inferred, is_one_declaration, parts_of};
use super::scope::Item;
use crate::{DefinitionKind, LibraryItem, TYPE_OPERATORS, ast};

/// Those of the library that take such a value first. Where that settles all of one's types, its body is tried too.
pub fn library_functions_for(receiver: &Type) -> Vec<LibraryItem> {
    let (skipped_names, shelf, span) = (HashSet::new(), Shelf::new(), Span::default());
    let takes = |item: LibraryItem| {
        // An instance that has failed stays silent for later uses, so each gets a checker of its own.
        let mut checker = Checker::new("", &skipped_names, &shelf, None);
        checker.keeps_code = false;
        let Item::Template(id) = checker.library_item(item)? else { return None };
        let scheme = checker.template_scheme(id, span)?;
        let mut bindings = Bindings::unknown(&scheme.variables);
        let fits = checker.learn(scheme.parameters.first()?, receiver, &mut bindings)
            && !scheme.parameters.iter().chain(&scheme.result).any(|it| checker.refusal(it, &bindings, span).is_some());
        let has_body = !matches!(checker.template(id).function.body, ast::Body::Absent);
        if let Some(arguments) = bindings.complete().ok().filter(|it| fits && has_body && !it.is_empty()) {
            checker.function_instance(id, arguments, span);
        }
        (fits && checker.errors.is_empty()).then_some(item)
    };
    LibraryItem::all().filter(|item| item.kind() == DefinitionKind::Function).filter_map(takes).collect()
}

/// Whether a value may be passed for a parameter of a recorded definition, which may have type parameters in it.
pub fn may_take(parameter: &Type, argument: &Type) -> bool {
    let is_alike = match (parameter, argument) {
        _ if argument.is_assignable_to(parameter) => return true,
        (Type::Named(named), _) if TYPE_OPERATORS.contains(&named.name()) => return true,
        (Type::Named(named), _) if named.arguments().is_empty() => return named.definition().variants.is_empty(),
        (Type::Named(parameter), Type::Named(argument)) => is_one_declaration(parameter, argument),
        _ => std::mem::discriminant(parameter) == std::mem::discriminant(argument),
    };
    let (parameters, arguments) = (parts_of(parameter), parts_of(argument));
    is_alike
        && parameters.len() == arguments.len()
        && parameters.iter().zip(&arguments).all(|(one, other)| may_take(one, other))
}

/// Whether this stands for a generic function's result, which is not written and differs from use to use.
pub fn is_inferred(result: &Type) -> bool {
    *result == inferred()
}
