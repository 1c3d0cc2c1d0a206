//! Prints items, and notes the line and column at which each marked call comes to stand.
//!
//! A mark is a `$` and what it says, before a name. The printer cannot tell where it puts a token, so an item is printed
//! a second time with each marked name capitalised, and the two texts differ in just those places.

use porkchop_ir::Span;
use proc_macro2::{Group, Ident, Literal, TokenStream, TokenTree};
use quote::quote;
use unicode_width::UnicodeWidthChar;

/// Goes before a call that fails at these places in the source.
pub(crate) fn position_mark(spans: &[Span]) -> TokenStream {
    let offsets = spans.iter().map(|span| Literal::u32_unsuffixed(span.start));
    quote!($(#(#offsets)*))
}

/// A macro's call. It is printed as a function's, since the printer lays out only those.
pub(crate) fn macro_call(name: &str, arguments: TokenStream) -> TokenStream {
    let name = quote::format_ident!("{name}");
    quote!($! #name(#arguments))
}

enum Mark {
    Position(Vec<u32>),
    Macro { name_length: usize },
}

/// A marked call, with its line and column as rustc counts them.
pub(crate) struct Call {
    pub(crate) line: usize,
    pub(crate) column: usize,
    /// In the source.
    pub(crate) offsets: Vec<u32>,
}

#[derive(Default)]
pub(crate) struct Page {
    pub(crate) text: String,
    pub(crate) calls: Vec<Call>,
    /// Line feeds so far.
    pub(crate) lines: usize,
}

impl Page {
    /// `text` is whole lines.
    pub(crate) fn push_text(&mut self, text: &str) {
        self.lines += text.matches('\n').count();
        self.text += text;
    }

    pub(crate) fn push_indented_items(&mut self, items: &TokenStream, indent: &str) {
        let (start, first_call) = (self.text.len(), self.calls.len());
        self.push_items(items);
        if !indent.is_empty() {
            self.calls[first_call..].iter_mut().for_each(|call| call.column += indent.len());
            let lines = self.text.split_off(start);
            self.text
                .extend(lines.split_inclusive('\n').flat_map(|line| [if line == "\n" { "" } else { indent }, line]));
        }
    }

    pub(crate) fn push_items(&mut self, items: &TokenStream) {
        let mut marks = Vec::new();
        let mut text = unparse(unmarked(items.clone(), Spelling::Printed, &mut marks));
        if !marks.is_empty() {
            let contrast = unparse(unmarked(items.clone(), Spelling::Capitalised, &mut Vec::new()));
            let (mut line, mut column, mut marks) = (self.lines + 1, 1, marks.into_iter());
            let mut bangs = Vec::new();
            for ((index, letter), other) in text.char_indices().zip(contrast.chars()) {
                match (letter != other).then(|| marks.next()).flatten() {
                    Some(Mark::Position(offsets)) => self.calls.push(Call { line, column, offsets }),
                    Some(Mark::Macro { name_length }) => bangs.push(index + name_length),
                    None => {}
                }
                (line, column) =
                    if letter == '\n' { (line + 1, 1) } else { (line, column + letter.width().unwrap_or(1)) };
            }
            bangs.into_iter().for_each(|index| text.replace_range(index..=index, "!"));
        }
        self.push_text(&text);
    }
}

/// The tokens as Rust, for a reader who needs no positions.
pub(crate) fn without_marks(tokens: TokenStream) -> TokenStream {
    unmarked(tokens, Spelling::Rust, &mut Vec::new())
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Spelling {
    Rust,
    /// A macro's `!` is a `_`.
    Printed,
    Capitalised,
}

fn unmarked(tokens: TokenStream, spelling: Spelling, marks: &mut Vec<Mark>) -> TokenStream {
    let (mut tokens, mut plain) = (tokens.into_iter(), Vec::new());
    while let Some(token) = tokens.next() {
        match token {
            TokenTree::Group(group) => {
                plain.push(Group::new(group.delimiter(), unmarked(group.stream(), spelling, marks)).into());
            }
            TokenTree::Punct(mark) if mark.as_char() == '$' => {
                let (content, mut name) = (tokens.next(), tokens.next().map(|it| it.to_string()).unwrap_or_default());
                let mut bang = None;
                if let Some(TokenTree::Group(offsets)) = content {
                    let offsets = offsets.stream().into_iter().filter_map(|offset| offset.to_string().parse().ok());
                    marks.push(Mark::Position(offsets.collect()));
                } else {
                    marks.push(Mark::Macro { name_length: name.len() });
                    if spelling == Spelling::Rust { bang = content } else { name.push('_') }
                }
                if spelling == Spelling::Capitalised {
                    name[..1].make_ascii_uppercase();
                }
                plain.push(Ident::new(&name, proc_macro2::Span::call_site()).into());
                plain.extend(bang);
            }
            token => plain.push(token),
        }
    }
    plain.into_iter().collect()
}

/// Should our tokens ever fail to parse, rustc gets them as they are and shows the fault.
fn unparse(items: TokenStream) -> String {
    syn::parse2(items.clone()).map_or_else(|_| format!("{items}\n"), |file| rejoined(&prettyplease::unparse(&file)))
}

/// The printer puts a lone method call below its variable if the arguments need several lines. This takes it back up.
fn rejoined(text: &str) -> String {
    let indent = |line: &str| line.len() - line.trim_start().len();
    let mut lines: Vec<&str> = text.lines().collect();
    let mut joined = String::new();
    for index in 0..lines.len() {
        let (line, depth) = (lines[index], indent(lines[index]));
        joined += line;
        let is_variable = !line.is_empty() && line.trim_start().chars().all(|c| c.is_alphanumeric() || c == '_');
        let below = &mut lines[index + 1..];
        let opens_call =
            |next: &&str| indent(next) == depth + 4 && next.trim_start().starts_with('.') && next.ends_with('(');
        let last = (is_variable && below.first().is_some_and(opens_call))
            .then(|| below.iter().skip(1).position(|inner| indent(inner) <= depth + 4))
            .flatten()
            .map(|position| position + 1)
            .filter(|&last| matches!(below[last].trim_start(), ");" | "),"));
        match last {
            Some(last) => {
                below[1..=last].iter_mut().for_each(|inner| *inner = &inner[4..]);
                below[0] = below[0].trim_start();
            }
            None => joined.push('\n'),
        }
    }
    joined
}
