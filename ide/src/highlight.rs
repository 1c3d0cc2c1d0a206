//! Gives each token a class, and writes the classes as terminal colours or HTML.
//!
//! Invariants: any text can be highlighted, errors or not. No colour spans a line end.

use porkchop_ir::{Source, Span};
use porkchop_syntax::{Analysis, DefinitionKind, NAMED_TYPES, Target, TokenKind, analyse};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Class {
    Comment,
    Keyword,
    Number,
    String,
    Type,
    Function,
    Builtin,
    Parameter,
    Variable,
    Punctuation,
}

/// Words that are special only where a type is expected.
pub(crate) const TYPE_OPERATORS: [&str; 4] = ["typeof", "elementof", "returnof", "parametersof"];

const STYLE: &str = include_str!("highlight.css");

/// The text with a terminal's colour codes. An escape character of its own is shown as `␛`, so that it does nothing.
pub fn highlight_ansi(source: &Source) -> String {
    let mut out = String::new();
    each_stretch(source, |text, class| {
        let text = text.replace(['\x1b', '\u{9b}', '\u{9d}'], "␛");
        match class.and_then(Class::colour) {
            Some(colour) => out.extend(["\x1b[", colour, "m", &text, "\x1b[0m"]),
            None => out += &text,
        }
    });
    out
}

/// A `<pre class="porkchop">` element, for a page that has its own style.
pub fn highlight_html(source: &Source) -> String {
    let mut out = String::from("<pre class=\"porkchop\"><code>");
    each_stretch(source, |text, class| match class {
        Some(class) => out.extend(["<span class=\"", class.css(), "\">", &escape(text), "</span>"]),
        None => out += &escape(text),
    });
    out + "</code></pre>\n"
}

/// A whole page, which needs no other file.
pub fn highlight_page(source: &Source) -> String {
    format!(
        "<!DOCTYPE html>\n<html>\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>{}</title>\n<style>\n{STYLE}</style>\n</head>\n<body>\n{}</body>\n</html>\n",
        escape(source.name()),
        highlight_html(source),
    )
}

/// The tokens that have a class, in order, without line ends.
pub(crate) fn classify(text: &str, Analysis { tokens, facts, .. }: &Analysis) -> Vec<(Span, Class)> {
    let class_of = |index: usize| match facts.definitions[index].kind {
        DefinitionKind::Function => Class::Function,
        DefinitionKind::Parameter => Class::Parameter,
        DefinitionKind::Variable | DefinitionKind::Capture => Class::Variable,
    };
    let definitions = facts.definitions.iter().enumerate().map(|(index, it)| (it.name.start, class_of(index)));
    let uses = facts.uses.iter().map(|&(span, target)| match target {
        Target::Definition(index) => (span.start, class_of(index)),
        Target::Builtin(_) => (span.start, Class::Builtin),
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

/// Visits all of the text, in order.
fn each_stretch(source: &Source, mut visit: impl FnMut(&str, Option<Class>)) {
    let text = source.text();
    let mut done = 0;
    for (span, class) in classify(text, &analyse(source)) {
        visit(&text[done..span.start as usize], None);
        visit(&text[span.range()], Some(class));
        done = span.end as usize;
    }
    visit(&text[done..], None);
}

impl Class {
    /// From the terminal's own palette, so they suit a light one too.
    fn colour(self) -> Option<&'static str> {
        Some(match self {
            Self::Comment => "90",
            Self::Keyword => "35",
            Self::Number => "33",
            Self::String => "32",
            Self::Type => "36",
            Self::Function | Self::Builtin => "34",
            Self::Parameter | Self::Variable | Self::Punctuation => return None,
        })
    }

    /// Each has one of the original's six class names, so style sheets for its output still apply.
    fn css(self) -> &'static str {
        match self {
            Self::Comment => "comment",
            Self::Keyword => "keyword",
            Self::Number => "number",
            Self::String => "string",
            Self::Type => "identifier type",
            Self::Function | Self::Builtin => "identifier function",
            Self::Parameter | Self::Variable => "identifier",
            Self::Punctuation => "punctuation",
        }
    }
}

fn escape(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '&' => escaped += "&amp;",
            '<' => escaped += "&lt;",
            '>' => escaped += "&gt;",
            '"' => escaped += "&quot;",
            // A browser would drop it unseen.
            '\0' => escaped.push('␀'),
            _ => escaped.push(character),
        }
    }
    escaped
}
