//! Reads what stands before the code: `#![shared]` and the `use` lines.

use porkchop_ir::{Signature, Type};
use proc_macro2::{Delimiter, Ident, Span, TokenStream, TokenTree};
use quote::ToTokens;

use crate::failure::{Failure, Result};
use crate::layout::{Layout, after_comments, inside, is_mark, is_word};

#[derive(Default)]
pub(crate) struct Header {
    pub(crate) shares_lists: bool,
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

impl Header {
    /// Gives the tokens that follow it too.
    pub(crate) fn parse(mut tokens: &[TokenTree]) -> Result<(Self, &[TokenTree])> {
        let mut header = Self::default();
        loop {
            tokens = match after_comments(tokens) {
                [hash, bang, option, rest @ ..] if is_mark(hash, '#') && is_mark(bang, '!') => {
                    if !matches!(inside(option, Delimiter::Bracket).as_deref(), Some([word]) if is_word(word, "shared"))
                    {
                        return Err(Failure::new(option.span(), "the only option is `#![shared]`"));
                    }
                    header.shares_lists = true;
                    rest
                }
                [keyword, line @ ..] if is_word(keyword, "use") && matches!(line, [TokenTree::Ident(_), ..]) => {
                    let (line, rest) = split_at_mark(line, ';');
                    let rest = rest.ok_or_else(|| Failure::new(keyword.span(), "this `use` needs a `;` at its end"))?;
                    header.import(line)?;
                    rest
                }
                _ => return Ok((header, tokens)),
            };
        }
    }

    fn import(&mut self, line: &[TokenTree]) -> Result<()> {
        let (declaration, value) = split_at_mark(line, '=');
        let value = |name: &Ident| match value {
            Some([]) => Err(Failure::new(line[line.len() - 1].span(), "expected a Rust expression after `=`")),
            Some(tokens) => Ok(tokens.iter().cloned().collect()),
            None => Ok(name.to_token_stream()),
        };
        match declaration {
            [keyword, TokenTree::Ident(name), parameters, result @ ..] if is_word(keyword, "fn") => {
                let ty = signature(parameters, result)?;
                self.functions.push(Import { name: name.clone(), ty, value: value(name)? });
            }
            _ => {
                let (name, ty) = binding(declaration, line[0].span())?;
                self.variables.push(Import { name: name.clone(), ty, value: value(name)? });
            }
        }
        Ok(())
    }
}

fn signature(list: &TokenTree, result: &[TokenTree]) -> Result<Signature> {
    let parameters = inside(list, Delimiter::Parenthesis).ok_or_else(|| Failure::new(list.span(), "expected `(`"))?;
    let parameters = parameters.split(|token| is_mark(token, ',')).filter(|parameter| !parameter.is_empty());
    let parameters = parameters.map(|parameter| Ok(binding(parameter, list.span())?.1)).collect::<Result<_>>()?;
    let result = match result {
        [] => Type::None,
        [colon, ty @ ..] if is_mark(colon, ':') => parse_type(ty, colon.span())?,
        [other, ..] => return Err(Failure::new(other.span(), "expected `:` and the result's Porkchop type")),
    };
    Ok(Signature { parameters, result })
}

fn binding(tokens: &[TokenTree], around: Span) -> Result<(&Ident, Type)> {
    match tokens {
        [TokenTree::Ident(name), colon, ty @ ..] if is_mark(colon, ':') => match parse_type(ty, colon.span())? {
            Type::Never => Err(Failure::new(name.span(), "only a result can be `never`")),
            ty => Ok((name, ty)),
        },
        _ => {
            let span = tokens.first().map_or(around, TokenTree::span);
            Err(Failure::new(span, "expected a name and its Porkchop type, as in `count: int`"))
        }
    }
}

fn parse_type(tokens: &[TokenTree], colon: Span) -> Result<Type> {
    porkchop_syntax::parse_type(&Layout::text_of(tokens)).map_err(|diagnostics| {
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
