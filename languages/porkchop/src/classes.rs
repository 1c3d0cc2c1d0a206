//! Gives each token a class for the highlighter. A name's class follows from what it means.

use porkchop_ir::{Span, TokenClass as Class};

use crate::{Analysis, DefinitionKind, NAMED_TYPES, Target, TokenKind};

/// Words that are special only where a type is expected.
pub const TYPE_OPERATORS: [&str; 4] = ["typeof", "elementof", "returnof", "parametersof"];

/// The tokens that have a class, in order, without line ends.
pub fn classify(text: &str, Analysis { tokens, facts, .. }: &Analysis) -> Vec<(Span, Class)> {
    let class_of = |index: usize| class_of_kind(facts.definitions[index].kind);
    let definitions = facts.definitions.iter().enumerate().map(|(index, it)| (it.name.start, class_of(index)));
    let uses = facts.uses.iter().map(|&(span, target)| match target {
        Target::Definition(index) => (span.start, class_of(index)),
        Target::Builtin(_) => (span.start, Class::Builtin),
        Target::Library(item) if item.kind() == DefinitionKind::Function => (span.start, Class::Builtin),
        Target::Library(item) => (span.start, class_of_kind(item.kind())),
    });
    let mut resolved: Vec<_> = uses.chain(definitions).collect();
    resolved.sort_by_key(|&(start, _)| start);
    let mut resolved = resolved.into_iter().peekable();

    let classified = tokens.iter().filter_map(|token| {
        let word = text[token.span.range()].trim_end_matches('\n');
        let class = match token.kind {
            _ if word.is_empty() => return None,
            TokenKind::Space | TokenKind::Invalid => return None,
            TokenKind::Comment => Class::Comment,
            TokenKind::Int | TokenKind::Float => Class::Number,
            TokenKind::Char | TokenKind::String(_) => Class::String,
            TokenKind::Name => {
                while resolved.next_if(|&(start, _)| start < token.span.start).is_some() {}
                match resolved.next_if(|&(start, _)| start == token.span.start) {
                    Some((_, class)) => class,
                    None => guess(word, &text[token.span.end as usize..]),
                }
            }
            kind if kind.is_keyword() => Class::Keyword,
            _ => Class::Punctuation,
        };
        Some((Span::new(token.span.start, token.span.start + word.len() as u32), class))
    });
    classified.collect()
}

fn class_of_kind(kind: DefinitionKind) -> Class {
    use DefinitionKind::*;
    match kind {
        Function | Variant => Class::Function,
        Parameter => Class::Parameter,
        Variable | Capture | Const | Field => Class::Variable,
        Struct | Enum | TypeParameter | Module => Class::Type,
    }
}

/// For a name that is no known variable or function.
fn guess(name: &str, after: &str) -> Class {
    if TYPE_OPERATORS.contains(&name) || NAMED_TYPES.iter().any(|&(ty, _)| ty == name) {
        Class::Type
    } else if after.starts_with('(') {
        Class::Function
    } else {
        Class::Variable
    }
}
