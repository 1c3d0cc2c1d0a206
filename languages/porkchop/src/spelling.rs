//! Writes types as the source spells them.

use porkchop_ir::Type;

/// The types that have a name.
pub const NAMED_TYPES: &[(&str, Type)] = &[
    ("any", Type::Any),
    ("none", Type::None),
    ("never", Type::Never),
    ("bool", Type::Bool),
    ("byte", Type::Byte),
    ("int", Type::Int),
    ("float", Type::Float),
    ("char", Type::Char),
    ("string", Type::String),
];

/// The type as it is written in a program.
pub fn type_name(ty: &Type) -> String {
    let list = |parts: &[Type]| parts.iter().map(type_name).collect::<Vec<_>>().join(", ");
    match ty {
        Type::Tuple(parts) => format!("({})", list(parts)),
        Type::List(element) => format!("[{}]", type_name(element)),
        Type::Iterator(element) => format!("*{}", type_name(element)),
        Type::Function(signature) => format!("({}): {}", list(&signature.parameters), type_name(&signature.result)),
        Type::Set(element) => match &**element {
            // Without the parentheses this would be a dict with tuple keys.
            Type::Function(signature) if signature.parameters.len() > 1 => format!("@[({})]", type_name(element)),
            _ => format!("@[{}]", type_name(element)),
        },
        Type::Dict(entry) => format!("@[{}: {}]", type_name(&entry.0), type_name(&entry.1)),
        _ => NAMED_TYPES.iter().find(|(_, named)| named == ty).map_or("", |(name, _)| name).to_owned(),
    }
}

/// Cuts text to a length that suits a message.
pub(crate) fn abridge(text: &str) -> String {
    const MAX_CHARS: usize = 120;
    match text.char_indices().nth(MAX_CHARS) {
        Some((cut, _)) => format!("{}…", &text[..cut]),
        None => text.to_owned(),
    }
}
