//! Writes the classes of a language's tokens as terminal colours or HTML.
//!
//! Invariants: any text can be highlighted, errors or not. No colour spans a line end.

use porkchop_ir::{Language, Source, Span, TokenClass};

const STYLE: &str = include_str!("highlight.css");

/// The text with a terminal's colour codes. An escape character of its own is shown as `␛`, so that it does nothing.
pub fn highlight_ansi(language: &dyn Language, source: &Source) -> String {
    let mut out = String::new();
    each_stretch(language, source, |text, class| {
        let text = text.replace(['\x1b', '\u{9b}', '\u{9d}'], "␛");
        match class.and_then(colour) {
            Some(colour) => out.extend(["\x1b[", colour, "m", &text, "\x1b[0m"]),
            None => out += &text,
        }
    });
    out
}

/// A `<pre class="porkchop">` element, for a page that has its own style.
pub fn highlight_html(language: &dyn Language, source: &Source) -> String {
    let mut out = String::from("<pre class=\"porkchop\"><code>");
    each_stretch(language, source, |text, class| match class {
        Some(class) => out.extend(["<span class=\"", css(class), "\">", &escape(text), "</span>"]),
        None => out += &escape(text),
    });
    out + "</code></pre>\n"
}

/// A whole page, which needs no other file.
pub fn highlight_page(language: &dyn Language, source: &Source) -> String {
    format!(
        "<!DOCTYPE html>\n<html>\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>{}</title>\n<style>\n{STYLE}</style>\n</head>\n<body>\n{}</body>\n</html>\n",
        escape(source.name()),
        highlight_html(language, source),
    )
}

/// Visits all of the text, in order.
fn each_stretch(language: &dyn Language, source: &Source, mut visit: impl FnMut(&str, Option<TokenClass>)) {
    let text = source.text();
    let mut done = 0;
    for (span, class) in by_line(text, language.tokens(source)) {
        visit(&text[done..span.start as usize], None);
        visit(&text[span.range()], Some(class));
        done = span.end as usize;
    }
    visit(&text[done..], None);
}

/// Cuts tokens at their line ends, and leaves those out.
pub(crate) fn by_line(text: &str, tokens: Vec<(Span, TokenClass)>) -> impl Iterator<Item = (Span, TokenClass)> {
    tokens.into_iter().flat_map(move |(span, class)| {
        let mut next = span.start;
        text.as_bytes()[span.range()].split(|&byte| byte == b'\n').filter_map(move |line| {
            let piece = Span::new(next, next + line.len() as u32);
            next = piece.end + 1;
            (!line.is_empty()).then_some((piece, class))
        })
    })
}

/// From the terminal's own palette, so they suit a light one too.
fn colour(class: TokenClass) -> Option<&'static str> {
    Some(match class {
        TokenClass::Comment => "90",
        TokenClass::Keyword => "35",
        TokenClass::Number => "33",
        TokenClass::String => "32",
        TokenClass::Type => "36",
        TokenClass::Function | TokenClass::Builtin => "34",
        TokenClass::Parameter | TokenClass::Variable | TokenClass::Punctuation => return None,
    })
}

/// Each has one of the original's six class names, so style sheets for its output still apply.
fn css(class: TokenClass) -> &'static str {
    match class {
        TokenClass::Comment => "comment",
        TokenClass::Keyword => "keyword",
        TokenClass::Number => "number",
        TokenClass::String => "string",
        TokenClass::Type => "identifier type",
        TokenClass::Function | TokenClass::Builtin => "identifier function",
        TokenClass::Parameter | TokenClass::Variable => "identifier",
        TokenClass::Punctuation => "punctuation",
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
