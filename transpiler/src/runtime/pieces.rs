//! Cuts a module of the prelude into the pieces that can be carried one without another.
//!
//! It reads lines, not syntax, since parsing the prelude would take longer than translating a program. That relies on
//! rustfmt's layout: an item starts on a line of its own indentation, and all of it but a closing line is indented further.

/// A module's text, in order.
pub(super) struct Outline<'a> {
    /// Its own doc comment.
    pub(super) heading: &'a str,
    pub(super) pieces: Vec<Piece<'a>>,
}

pub(super) struct Piece<'a> {
    /// Whole lines, with the comments, attributes and empty line before it.
    pub(super) text: &'a str,
    /// From its first line of code on.
    pub(super) code: &'a str,
    pub(super) kind: Kind<'a>,
    /// The piece that opens the `impl` or the `thread_local!` that it is in.
    pub(super) group: Option<usize>,
}

pub(super) enum Kind<'a> {
    /// A `use` of `std`, or an assertion. It goes with its module.
    Fixture,
    /// A `use` of another module of the prelude.
    Import,
    Item(&'a str),
    Trait(&'a str),
    Macro(&'a str),
    /// The first line of a group, and its last.
    Opening,
    Closing,
    /// A function or a constant of the type that its group names.
    Member(&'a str),
    /// Of a trait. It has the text from the trait's name to the end of the type's.
    Implementation(&'a str),
    /// Of a macro that writes implementations. It has the macro's name and the first argument's.
    Invocation(&'a str, &'a str),
}

pub(super) fn outline(text: &str) -> Outline<'_> {
    let heading_length = text.split_inclusive('\n').take_while(|line| line.starts_with("//!")).map(str::len).sum();
    let (heading, rest) = text.split_at(heading_length);
    let mut pieces = Vec::new();
    for (text, code) in items(rest, 0) {
        let first_line = code.split_inclusive('\n').next().unwrap_or(code);
        let is_inherent = code.starts_with("impl") && !first_line.contains(" for ");
        let body_end = text.trim_end().len() - 1;
        if !(is_inherent || code.starts_with("thread_local!")) || !first_line.trim_end().ends_with('{') {
            pieces.push(Piece { text, code, kind: kind_of(code), group: None });
            continue;
        }
        let (group, body_start) = (Some(pieces.len()), text.len() - code.len() + first_line.len());
        pieces.push(Piece { text: &text[..body_start], code: first_line, kind: Kind::Opening, group: None });
        for (text, code) in items(&text[body_start..body_end], 4) {
            let kind = match kind_of(code) {
                Kind::Item(name) if is_inherent => Kind::Member(name),
                kind => kind,
            };
            pieces.push(Piece { text, code, kind, group });
        }
        pieces.push(Piece { text: &text[body_end..], code: "", kind: Kind::Closing, group });
    }
    Outline { heading, pieces }
}

/// The text and the code of each item that stands at this indentation.
fn items(all: &str, indentation: usize) -> Vec<(&str, &str)> {
    let (mut items, mut start, mut code_start, mut offset) = (Vec::new(), 0, None, 0);
    // Where the last line ends, if an item could end with it.
    let mut end = None;
    for line in all.split_inclusive('\n') {
        let (own, line_start) = (line.get(indentation..).unwrap_or_default().trim_end(), offset);
        offset += line.len();
        if own.is_empty() {
            continue;
        }
        if !own.starts_with([' ', '}', ')', ']']) {
            if let (Some(first), Some(end)) = (code_start, end) {
                items.push((&all[start..end], &all[first..end]));
                (start, code_start) = (end, None);
            }
            code_start = code_start.or((!own.starts_with(['#', '/'])).then_some(line_start + indentation));
        }
        end = own.ends_with([';', '}']).then_some(offset);
    }
    items.extend(code_start.map(|first| (&all[start..], &all[first..])));
    items
}

fn kind_of(code: &str) -> Kind<'_> {
    let mut words = words(code).map(|(_, word)| word).peekable();
    while let Some(word) = words.next() {
        let mut next = || words.next().unwrap_or_default();
        return match word {
            "pub" | "crate" | "unsafe" => continue,
            "use" => match next() {
                "super" => Kind::Import,
                "self" => Kind::Item(words.last().unwrap_or_default()),
                _ => Kind::Fixture,
            },
            "const" => match next() {
                "_" => Kind::Fixture,
                "fn" | "unsafe" => Kind::Item(words.find(|word| *word != "fn").unwrap_or_default()),
                name => Kind::Item(name),
            },
            "fn" | "static" | "struct" | "enum" | "type" | "mod" => Kind::Item(next()),
            "trait" => Kind::Trait(next()),
            "macro_rules" => Kind::Macro(next()),
            "impl" => Kind::Implementation(subject(code)),
            "twin" => Kind::Item(words.skip_while(|word| *word != "fn").nth(1).unwrap_or_default()),
            name => Kind::Invocation(name, next()),
        };
    }
    Kind::Fixture
}

/// What the first line of an `impl` has between its parameters and its brace.
pub(super) fn subject(code: &str) -> &str {
    let header = code.split(['{', '\n']).next().unwrap_or_default();
    let header = header.split_once("impl").map_or(header, |(_, rest)| rest);
    let (mut depth, mut previous) = (0, ' ');
    let is_past_parameters = |character: char| {
        depth += i32::from(character == '<') - i32::from(character == '>' && previous != '-');
        previous = character;
        depth == 0
    };
    &header[header.find(is_past_parameters).unwrap_or(0)..]
}

/// Each word, with where it starts.
pub(super) fn words(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let words = text.split(|character: char| !character.is_ascii_alphanumeric() && character != '_');
    words.filter(|word| !word.is_empty()).map(move |word| (word.as_ptr().addr() - text.as_ptr().addr(), word))
}

#[cfg(test)]
mod tests {
    use super::{Kind, outline};

    /// A piece that held two items, or half of one, would be carried for the wrong programs.
    #[test]
    fn each_piece_of_the_prelude_is_one_item() {
        for module in porkchop_prelude::MODULES {
            let text = module.text();
            let outline = outline(&text);
            assert_eq!(outline.pieces.iter().fold(outline.heading.to_owned(), |all, piece| all + piece.text), text);
            for piece in &outline.pieces {
                let code = piece.code;
                let name = match (&piece.kind, syn::parse_str::<syn::Item>(code)) {
                    (Kind::Opening | Kind::Closing, _) => continue,
                    (_, Err(error)) => panic!("{error}:\n{code}"),
                    (Kind::Import, _) => {
                        assert!(
                            !code.contains(" as ") && !code.contains('*'),
                            "names must keep their spelling: {code}"
                        );
                        continue;
                    }
                    (_, Ok(syn::Item::Fn(it))) => it.sig.ident,
                    (_, Ok(syn::Item::Const(it))) if it.ident != "_" => it.ident,
                    (_, Ok(syn::Item::Static(it))) => it.ident,
                    (_, Ok(syn::Item::Struct(it))) => it.ident,
                    (_, Ok(syn::Item::Enum(it))) => it.ident,
                    (_, Ok(syn::Item::Type(it))) => it.ident,
                    (_, Ok(syn::Item::Trait(it))) => it.ident,
                    _ => continue,
                };
                assert!(
                    matches!(piece.kind, Kind::Item(it) | Kind::Member(it) | Kind::Trait(it) if name == it),
                    "{code}"
                );
            }
        }
    }
}
