//! Puts what each imported file declares into a Rust module of its own.
//!
//! Invariant: no two items have one name, so a module and the file around it can see all of each other's.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use porkchop_ir::{Source, Span};
use proc_macro2::{Delimiter, Group, Spacing, TokenStream, TokenTree};
use quote::quote;

use crate::names::{Alphabet, Names, ident, letters};
use crate::print::Page;

/// Besides these, a module may not be called like anything that starts a path.
const RESERVED: &[&str] = &["", "self", "super", "crate", "std", "core", "prelude", "porkchop_prelude", "porkchop_vm"];

pub(crate) struct Item {
    pub(crate) tokens: TokenStream,
    /// Where the user wrote it.
    pub(crate) declared: Option<Span>,
}

impl From<TokenStream> for Item {
    fn from(tokens: TokenStream) -> Self {
        Self { tokens, declared: None }
    }
}

/// The first item stays first. `imported` has the names that the file has from the prelude.
pub(crate) fn write(page: &mut Page, items: Vec<Item>, source: &Source, names: &Names, imported: &BTreeSet<String>) {
    let mut files = BTreeMap::<_, Vec<_>>::new();
    for Item { tokens, declared } in items {
        files.entry(declared.map_or(0, |span| source.file_at(span.start).span().start)).or_default().push(tokens);
    }
    let own = files.remove(&0).unwrap_or_default();
    let (first, rest) = own.split_at(own.len().min(1));
    write_items(page, first, "");
    if !files.is_empty() {
        let words: Vec<_> = files.values().chain([&own]).map(|items| Words::of(items, names)).collect();
        let mut taken: HashSet<_> = words.iter().flat_map(|it| it.types.iter().cloned()).collect();
        for (index, (&start, items)) in files.iter().enumerate() {
            let (inside, others) = (&words[index], || words.iter().enumerate().filter(|(other, _)| *other != index));
            let is_outer = |word: &String| {
                imported.contains(word) || word == "prelude" || others().any(|(_, it)| it.declared.contains(word))
            };
            let name = module_name(source.file_at(start).name(), &mut taken);
            let outward = others().map(|(_, words)| words.need(|word| inside.declared.contains(word))).max();
            page.push_text(&format!(
                "\n{}mod {name} {{\n",
                outward.unwrap_or(Need::None).import("", &format!("self::{name}"))
            ));
            page.push_text(&inside.need(is_outer).import("    ", "super"));
            write_items(page, &items.iter().map(made_visible).collect::<Vec<_>>(), "    ");
            page.push_text("}\n");
        }
    }
    write_items(page, rest, "");
}

fn write_items(page: &mut Page, items: &[TokenStream], indent: &str) {
    for item in items {
        page.push_text(if page.text.ends_with("{\n") { "" } else { "\n" });
        page.push_indented_items(item, indent);
    }
}

fn module_name(file: &str, taken: &mut HashSet<String>) -> proc_macro2::Ident {
    let stem = file.rsplit(['/', '\\']).next().and_then(|name| name.split('.').next()).unwrap_or_default();
    let words = letters(&stem.to_lowercase(), Alphabet::Ascii);
    let words: Vec<_> = words.split(|it: char| !it.is_ascii_alphanumeric()).filter(|word| !word.is_empty()).collect();
    let plain = words.join("_");
    let is_usable = !plain.starts_with(|it: char| it.is_ascii_digit()) && !RESERVED.contains(&plain.as_str());
    let base = if is_usable { plain } else { format!("file_{plain}").trim_end_matches('_').to_owned() };
    let mut names = (1..).map(|number| if number == 1 { base.clone() } else { format!("{base}_{number}") });
    ident(&names.find(|name| taken.insert(name.clone())).unwrap_or_default())
}

/// rustc warns of an import that nothing uses, and a word may be a variable's that only looks like an item's.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Need {
    None,
    Perhaps,
    Certain,
}

impl Need {
    fn import(self, indent: &str, module: &str) -> String {
        match self {
            Self::None => String::new(),
            Self::Perhaps => format!("{indent}#[allow(unused_imports)]\n{indent}use {module}::*;\n"),
            Self::Certain => format!("{indent}use {module}::*;\n"),
        }
    }
}

#[derive(Default)]
struct Words {
    declared: HashSet<String>,
    /// Those of types and of modules.
    types: HashSet<String>,
    /// All but those of fields, methods and variants.
    mentioned: HashMap<String, Need>,
}

/// What the tokens at hand are the inside of.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Within {
    File,
    Enum,
    Other,
}

impl Words {
    fn of(items: &[TokenStream], names: &Names) -> Self {
        let mut words = Self::default();
        items.iter().for_each(|item| words.add(item.clone(), Within::File, names));
        words
    }

    fn add(&mut self, tokens: TokenStream, within: Within, names: &Names) {
        let tokens: Vec<_> = tokens.into_iter().collect();
        for (at, token) in tokens.iter().enumerate() {
            let spelling = |distance: isize| match at.checked_add_signed(distance).and_then(|at| tokens.get(at)) {
                Some(TokenTree::Group(group)) if group.delimiter() == Delimiter::Parenthesis => "(".to_owned(),
                Some(TokenTree::Group(_)) | None => String::new(),
                Some(token) => token.to_string(),
            };
            let [second_last, last, word, next, second_next] = [-2, -1, 0, 1, 2].map(spelling);
            match (token, [second_last.as_str(), last.as_str()], [next.as_str(), second_next.as_str()]) {
                (TokenTree::Group(group), ["enum", _], _) => self.add(group.stream(), Within::Enum, names),
                (TokenTree::Group(group), ..) => self.add(group.stream(), Within::Other, names),
                (TokenTree::Punct(_) | TokenTree::Literal(_), ..) => {}
                (_, [_, keyword @ ("struct" | "enum" | "fn" | "const" | "static")], _) if within == Within::File => {
                    self.types.extend(matches!(keyword, "struct" | "enum").then(|| word.clone()));
                    self.declared.insert(word);
                }
                // The macro for texts uses this.
                (_, ["$", "!"], _) if word == "text" => _ = self.mentioned.insert("Template".to_owned(), Need::Certain),
                (_, [":", ":"], _) => {}
                (_, [before, "."], _) if before != "." => {}
                (_, _, [":", ":"]) => {
                    self.types.insert(word.clone());
                    self.mentioned.insert(word, Need::Certain);
                }
                _ if within == Within::Enum || next == ":" => {}
                _ => {
                    let is_type = word.starts_with(char::is_uppercase) && !names.is_taken(&word);
                    let need = self.mentioned.entry(word).or_insert(Need::Perhaps);
                    *need = if is_type || next == "(" { Need::Certain } else { *need };
                }
            }
        }
    }

    fn need(&self, is_wanted: impl Fn(&String) -> bool) -> Need {
        let wanted = self.mentioned.iter().filter(|(word, _)| !self.declared.contains(*word) && is_wanted(word));
        wanted.map(|(_, &need)| need).max().unwrap_or(Need::None)
    }
}

/// Lets the file around a module use an item, and a struct's fields.
fn made_visible(item: &TokenStream) -> TokenStream {
    let (mut tokens, mut visible, mut in_struct) = (item.clone().into_iter().peekable(), TokenStream::new(), false);
    while let Some(token) = tokens.next() {
        match &token {
            TokenTree::Ident(word)
                if (word == "fn" || word == "struct" || word == "enum")
                    && matches!(tokens.peek(), Some(TokenTree::Ident(_))) =>
            {
                in_struct = word == "struct";
                visible.extend(quote!(pub(super) #token));
            }
            TokenTree::Group(fields) if fields.delimiter() == Delimiter::Brace && std::mem::take(&mut in_struct) => {
                visible.extend([TokenTree::from(Group::new(Delimiter::Brace, with_visible_fields(fields.stream())))]);
            }
            _ => visible.extend([token]),
        }
    }
    visible
}

fn with_visible_fields(fields: TokenStream) -> TokenStream {
    let (mut tokens, mut visible) = (fields.into_iter().peekable(), TokenStream::new());
    while let Some(token) = tokens.next() {
        let before_colon = matches!(tokens.peek(), Some(TokenTree::Punct(it)) if it.as_char() == ':' && it.spacing() == Spacing::Alone);
        visible.extend(if before_colon && matches!(token, TokenTree::Ident(_)) {
            quote!(pub #token)
        } else {
            quote!(#token)
        });
    }
    visible
}
