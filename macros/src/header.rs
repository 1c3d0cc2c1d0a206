//! Reads what stands before the code: `#![shared]` and the `use` lines.

use porkchop_ir::{Environment, Form, Signature, Type};
use proc_macro2::{Delimiter, Ident, Span, TokenStream, TokenTree};
use quote::ToTokens;
use syn::parse::Parser;

use crate::failure::{Failure, Result};
use crate::host_type::HostTypes;
use crate::layout::{Layout, after_comments, inside, is_mark, is_word};

#[derive(Default)]
pub(crate) struct Header {
    pub(crate) shares_lists: bool,
    pub(crate) types: HostTypes,
    pub(crate) variables: Vec<Import<Type>>,
    pub(crate) functions: Vec<Import<Signature>>,
}

pub(crate) struct Import<T> {
    pub(crate) name: Ident,
    pub(crate) ty: T,
    /// A Rust expression.
    pub(crate) value: TokenStream,
}

impl<T> Import<T> {
    pub(crate) fn porkchop_name(&self) -> String {
        self.name.to_string().trim_start_matches("r#").to_owned()
    }
}

/// One line of a header.
enum Line<'a> {
    Shared,
    /// What follows `use type`.
    Types(&'a [TokenTree]),
    /// What follows another `use`.
    Import(&'a [TokenTree]),
}

/// Gives the tokens that follow the header too.
fn lines(mut tokens: &[TokenTree]) -> Result<(Vec<Line<'_>>, &[TokenTree])> {
    let mut lines = Vec::new();
    loop {
        tokens = match after_comments(tokens) {
            [hash, bang, option, rest @ ..] if is_mark(hash, '#') && is_mark(bang, '!') => {
                if !matches!(inside(option, Delimiter::Bracket).as_deref(), Some([word]) if is_word(word, "shared")) {
                    return Err(Failure::new(option.span(), "the only option is `#![shared]`"));
                }
                lines.push(Line::Shared);
                rest
            }
            [keyword, line @ ..] if is_word(keyword, "use") && matches!(line, [TokenTree::Ident(_), ..]) => {
                let (line, rest) = split_at_mark(line, ';');
                lines.push(match line {
                    [word, next, ..] if is_word(word, "type") && !is_mark(next, ':') => Line::Types(&line[1..]),
                    _ => Line::Import(line),
                });
                rest.ok_or_else(|| Failure::new(keyword.span(), "this `use` needs a `;` at its end"))?
            }
            _ => return Ok((lines, tokens)),
        };
    }
}

/// The Rust paths of the `use type` lines.
pub(crate) fn type_paths(tokens: &[TokenTree]) -> Result<Vec<TokenStream>> {
    let (lines, _) = lines(tokens)?;
    let lists = lines.into_iter().filter_map(|line| if let Line::Types(list) = line { Some(list) } else { None });
    let paths = lists.flat_map(|list| list.split(|token| is_mark(token, ','))).filter(|path| !path.is_empty());
    let read = |tokens: &[TokenTree]| {
        let path = syn::Path::parse_mod_style.parse2(tokens.iter().cloned().collect());
        path.map(|path| path.into_token_stream())
            .map_err(|_| Failure::new(tokens[0].span(), "expected the path of a Rust type"))
    };
    paths.map(read).collect()
}

impl Header {
    /// Gives the tokens that follow it too.
    pub(crate) fn parse(tokens: &[TokenTree], types: HostTypes) -> Result<(Self, &[TokenTree])> {
        let ((lines, rest), mut header) = (lines(tokens)?, Self { types, ..Self::default() });
        for line in lines {
            match line {
                Line::Shared => header.shares_lists = true,
                Line::Types(_) => {}
                Line::Import(line) => header.import(line)?,
            }
        }
        Ok((header, rest))
    }

    /// The methods of its types come before its functions.
    pub(crate) fn environment(&self) -> Environment {
        let methods = self.types.methods.iter().map(|it| (it.key.clone(), it.signature.clone()));
        Environment {
            variables: self.variables.iter().map(|it| (it.porkchop_name(), it.ty.clone())).collect(),
            functions: methods.chain(self.functions.iter().map(|it| (it.porkchop_name(), it.ty.clone()))).collect(),
            form: Form::Lines,
            host: Some(self.types.host.clone()),
            ..Environment::default()
        }
    }

    fn import(&mut self, line: &[TokenTree]) -> Result<()> {
        let (declaration, value) = split_at_mark(line, '=');
        let value = |name: &Ident| match value {
            Some([]) => Err(Failure::new(line[line.len() - 1].span(), "expected a Rust expression after `=`")),
            Some(tokens) => Ok(tokens.iter().cloned().collect()),
            None => Ok(name.to_token_stream()),
        };
        let types = Environment { host: Some(self.types.host.clone()), ..Environment::default() };
        match declaration {
            [keyword, TokenTree::Ident(name), parameters, result @ ..] if is_word(keyword, "fn") => {
                let ty = signature(parameters, result, &types)?;
                self.functions.push(Import { name: name.clone(), ty, value: value(name)? });
            }
            _ => {
                let (name, ty) = binding(declaration, line[0].span(), &types)?;
                self.variables.push(Import { name: name.clone(), ty, value: value(name)? });
            }
        }
        Ok(())
    }
}

fn signature(list: &TokenTree, result: &[TokenTree], types: &Environment) -> Result<Signature> {
    let parameters = inside(list, Delimiter::Parenthesis).ok_or_else(|| Failure::new(list.span(), "expected `(`"))?;
    let parameters = parameters.split(|token| is_mark(token, ',')).filter(|parameter| !parameter.is_empty());
    let parameters =
        parameters.map(|parameter| Ok(binding(parameter, list.span(), types)?.1)).collect::<Result<_>>()?;
    let result = match result {
        [] => Type::None,
        [colon, ty @ ..] if is_mark(colon, ':') => parse_type(ty, colon.span(), types)?,
        [other, ..] => return Err(Failure::new(other.span(), "expected `:` and the result's Porkchop type")),
    };
    Ok(Signature { parameters, result })
}

fn binding<'a>(tokens: &'a [TokenTree], around: Span, types: &Environment) -> Result<(&'a Ident, Type)> {
    match tokens {
        [TokenTree::Ident(name), colon, ty @ ..] if is_mark(colon, ':') => match parse_type(ty, colon.span(), types)? {
            Type::Never => Err(Failure::new(name.span(), "only a result can be `never`")),
            ty => Ok((name, ty)),
        },
        _ => {
            let span = tokens.first().map_or(around, TokenTree::span);
            Err(Failure::new(span, "expected a name and its Porkchop type, as in `count: int`"))
        }
    }
}

fn parse_type(tokens: &[TokenTree], colon: Span, types: &Environment) -> Result<Type> {
    porkchop_syntax::parse_type_in(&Layout::text_of(tokens), types).map_err(|diagnostics| {
        let span = |token: Option<&TokenTree>| token.map_or(colon, TokenTree::span);
        let first = &diagnostics[0];
        let help = first.help.as_ref().map(|help| format!("\nhelp: {help}")).unwrap_or_default();
        Failure::default().and((span(tokens.first()), span(tokens.last())), &format!("{}{help}", first.message))
    })
}

fn split_at_mark(tokens: &[TokenTree], mark: char) -> (&[TokenTree], Option<&[TokenTree]>) {
    match tokens.iter().position(|token| is_mark(token, mark)) {
        Some(at) => (&tokens[..at], Some(&tokens[at + 1..])),
        None => (tokens, None),
    }
}
