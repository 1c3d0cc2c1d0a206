//! Reads `#[porkchop(…)]` and doc comments.

use proc_macro2::{Ident, TokenStream};
use syn::ext::IdentExt;
use syn::parse::{ParseStream, Parser};
use syn::{Attribute, Error, Expr, Lit, LitStr, Meta, Path, Result, Token};

#[derive(Default)]
pub(super) struct Options {
    name: Option<LitStr>,
    pub(super) krate: Option<Path>,
    words: Vec<Ident>,
}

impl Options {
    pub(super) fn of(attributes: &[Attribute], allowed: &[&str]) -> Result<Self> {
        let mut options = Self::default();
        for attribute in attributes.iter().filter(|attribute| is_ours(attribute)) {
            options.read(attribute.meta.require_list()?.tokens.clone(), allowed)?;
        }
        Ok(options)
    }

    fn read(&mut self, tokens: TokenStream, allowed: &[&str]) -> Result<()> {
        let read = |input: ParseStream| {
            while !input.is_empty() {
                let word = Ident::parse_any(input)?;
                if !allowed.iter().any(|known| word == known) {
                    return Err(Error::new(word.span(), format!("expected one of `{}`", allowed.join("`, `"))));
                } else if word == "name" {
                    self.name = Some(input.parse::<Token![=]>().and_then(|_| input.parse())?);
                } else if word == "crate" {
                    self.krate = Some(input.parse::<Token![=]>().and_then(|_| Path::parse_mod_style(input))?);
                } else {
                    self.words.push(word);
                }
                if !input.is_empty() {
                    input.parse::<Token![,]>()?;
                }
            }
            Ok(())
        };
        read.parse2(tokens)
    }

    pub(super) fn has(&self, word: &str) -> bool {
        self.words.iter().any(|given| given == word)
    }

    /// The Porkchop name of what Rust calls `rust`, which is `usual` unless one is given.
    pub(super) fn name(&self, rust: &Ident, usual: &str, is_valid: fn(&str) -> bool) -> Result<String> {
        let (name, span) =
            self.name.as_ref().map_or((usual.to_owned(), rust.span()), |name| (name.value(), name.span()));
        let help = "help: give another with `#[porkchop(name = \"…\")]`";
        if is_valid(&name) {
            Ok(name)
        } else {
            Err(Error::new(span, format!("{name:?} cannot be a name in Porkchop\n{help}")))
        }
    }
}

pub(super) fn is_ours(attribute: &Attribute) -> bool {
    attribute.path().is_ident("porkchop")
}

pub(super) fn doc_of(attributes: &[Attribute]) -> String {
    let lines = attributes.iter().filter_map(|attribute| match &attribute.meta {
        Meta::NameValue(pair) if pair.path.is_ident("doc") => match &pair.value {
            Expr::Lit(syn::ExprLit { lit: Lit::Str(line), .. }) => Some(line.value()),
            _ => None,
        },
        _ => None,
    });
    lines.map(|line| line.strip_prefix(' ').unwrap_or(&line).to_owned()).collect::<Vec<_>>().join("\n")
}
