//! Writes types as the source spells them.

use porkchop_ir::{Span, Type};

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
        Type::Named(named) if named.arguments().is_empty() => named.name().to_owned(),
        Type::Named(named) if crate::TYPE_OPERATORS.contains(&named.name()) => {
            format!("{}({})", named.name(), list(named.arguments()))
        }
        Type::Named(named) => format!("{}<{}>", named.name(), list(named.arguments())),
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

/// The whole lines of comment that end the spacing before a declaration.
pub(crate) fn comment_in(text: &str, preamble: Span) -> Option<String> {
    let mut lines: Vec<_> = text[preamble.range()].trim_start_matches('\u{FEFF}').split('\n').collect();
    lines.pop();
    // The first is the rest of another token's line, or may start the program.
    let skipped = usize::from(preamble.start > 0 || lines.first()?.starts_with("#!"));
    let comments = lines.iter().skip(skipped).rev().map_while(|line| line.trim().strip_prefix('#'));
    let words = comments.map(|line| line.trim_start_matches('#')).map(|line| line.strip_prefix(' ').unwrap_or(line));
    let mut words: Vec<_> = words.collect();
    words.reverse();
    Some(words.join("\n")).filter(|doc| !doc.trim().is_empty())
}
