//! The item form: a Rust function for each function of the code's outermost scope.

use std::collections::{BTreeMap, HashMap, HashSet};

use porkchop_ir::{Diagnostic, Function, FunctionId, Source, Span, Type};
use porkchop_syntax::{Form, ast};
use proc_macro2::{Delimiter, Ident, TokenStream, TokenTree};
use quote::{format_ident, quote};

use crate::Library;
use crate::boundary::{Boundary, Given, is_data};
use crate::code::Code;
use crate::failure::{Failure, Result};
use crate::header::Header;
use crate::layout::{after_hash_comment, inside, is_mark, is_word};
use crate::program::{Translation, check, translate};

/// What Rust wants before a function's `fn`.
#[derive(Clone, Default)]
struct Prefix {
    attributes: TokenStream,
    visibility: TokenStream,
}

pub(crate) fn expand(library: &Library, tokens: &[TokenTree]) -> Result<TokenStream> {
    let krate = &library.path;
    let (header, tokens) = Header::parse(tokens)?;
    if let Some(variable) = header.variables.first() {
        let message = "functions cannot see variables\nhelp: make it a parameter, or a `use fn`";
        return Err(Failure::new(variable.name.span(), message));
    }
    let (common, rest) = prefix(tokens);
    let quoted = Code::quoted(rest).transpose()?;
    let (is_quoted, (mut prefixes, plain)) = (quoted.is_some(), take_prefixes(tokens));
    let code = quoted.map_or_else(|| Code::read(&plain), Ok)?;
    let (lines, names) = definitions(&code)?;
    let unit = check(library, &header, &code, &lines)?;

    // Of two equal names the later wins. One that is only defined inside a line is not exported.
    let latest: HashMap<_, _> = unit.functions.into_iter().collect();
    let exports: BTreeMap<FunctionId, _> = names.iter().map(|(name, span)| (latest[name], (name, *span))).collect();
    let Some((first, _)) = exports.values().next() else { return Ok(code.dependency().unwrap_or_default()) };
    let module = format_ident!("__porkchop_{}", first.escape_default().to_string().replace(['\\', '{', '}'], "_"));
    let ids: Vec<_> = exports.keys().copied().collect();
    let Translation { boundary, items, start, .. } =
        translate(krate, &module, &header, &code, unit.program.clone(), &ids)?;

    let functions = exports.iter().map(|(&id, &(name, span))| {
        let Prefix { attributes, visibility } = match is_quoted {
            true => common.clone(),
            false => prefixes.remove(name).unwrap_or_default(),
        };
        let comment = if is_quoted { comment_above(&code.source, span) } else { Vec::new() };
        let (inner, function) = (boundary.embedded.name(id), unit.program.function(id));
        let wrapper = wrapper(krate, &boundary, &start, &quote!(#module::#inner), function);
        let name = rust_name(name, code.spans(span).0);
        quote! {
            #(#[doc = #comment])*
            #attributes
            #[allow(dead_code, non_snake_case, clippy::too_many_arguments, clippy::type_complexity, clippy::ptr_arg)]
            #visibility fn #name #wrapper
        }
    });
    let functions: TokenStream = functions.collect();
    Ok(quote!(#[allow(non_snake_case)] #items #functions))
}

/// A function from its generics on.
fn wrapper(
    krate: &TokenTree,
    boundary: &Boundary,
    start: &TokenStream,
    inner: &TokenStream,
    function: &Function,
) -> TokenStream {
    let (mut generics, mut parameters, mut arguments) = (Vec::new(), Vec::new(), Vec::new());
    let mut taken = HashSet::new();
    for (index, local) in function.parameters().iter().enumerate() {
        let site = proc_macro2::Span::mixed_site();
        let name =
            local.name.as_deref().map(|name| rust_name(name, site)).filter(|name| taken.insert(name.to_string()));
        let name = name.unwrap_or_else(|| crate::boundary::local("parameter", index, site));
        let rust = boundary.rust_type(&local.ty);
        let ty = match &local.ty {
            Type::Function(signature) => {
                let (outcome, result) = (format_ident!("R{index}"), boundary.rust_type(&signature.result));
                generics.push(quote!(#outcome: #krate::Outcome<#result>));
                let closure = boundary.closure_trait(signature, quote!(#outcome));
                quote!(impl #closure + 'static)
            }
            Type::Iterator(item) => {
                let item = boundary.rust_type(item);
                quote!(impl ::core::iter::IntoIterator<Item: #krate::Outcome<#item>, IntoIter: 'static>)
            }
            ty if ty.is_scalar() || !is_data(ty) || matches!(ty, Type::Tuple(_)) => rust,
            Type::String => quote!(&str),
            Type::List(element) if !boundary.is_shared(&local.ty) => {
                let element = boundary.rust_type(element);
                quote!(&[#element])
            }
            _ => quote!(&#rust),
        };
        arguments.push(boundary.enter(&local.ty, &name, Given::AsParameter));
        parameters.push(quote!(#name: #ty));
    }
    let (result, run) =
        (boundary.rust_type(&function.result), boundary.run(start, inner, &arguments, &function.result));
    quote!(<#(#generics),*>(#(#parameters),*) -> #krate::Result<#result> { #run })
}

/// The code without any braces around it all, and where each function's name is last written.
fn definitions(code: &Code) -> Result<(Source, HashMap<String, Span>)> {
    let parsed = porkchop_syntax::parse(&code.source, Form::Lines);
    if !parsed.errors.is_empty() {
        return Err(code.failure(&parsed.errors));
    }
    let mut text = code.source.text().to_owned();
    let ast::ExprKind::Block(lines) = &parsed.tree.kind else { unreachable!("lines are parsed as a block") };
    let lines = match &lines[..] {
        [ast::Expr { kind: ast::ExprKind::Block(inner), span }] => {
            [span.range().start, span.range().end - 1].into_iter().for_each(|at| text.replace_range(at..=at, " "));
            inner
        }
        _ => lines,
    };
    let names = lines.iter().map(|line| {
        if let ast::ExprKind::Function(function) = &line.kind
            && let ast::Head::Named(name) = function.head
        {
            return Ok((text[name.range()].to_owned(), name));
        }
        let diagnostic = Diagnostic::new("only functions can stand here, as nothing would run this line", line.span);
        Err(code.failure(&[diagnostic.help("move it into a function, or use `porkchop!`")]))
    });
    let names = names.collect::<Result<_>>()?;
    // A last line of `()` spares the entry from giving the last function as a value.
    Ok((Source::new(code.source.name(), text + "\n\n()"), names))
}

/// Takes the attributes and the visibility off each function, and gives them by its name.
fn take_prefixes(mut tokens: &[TokenTree]) -> (HashMap<String, Prefix>, Vec<TokenTree>) {
    let (mut prefixes, mut plain) = (HashMap::<String, Prefix>::new(), Vec::new());
    while !tokens.is_empty() {
        let (found, rest) = prefix(tokens);
        if let [keyword, TokenTree::Ident(name), ..] = rest
            && is_word(keyword, "fn")
        {
            // A declaration and its definition share what they say.
            let prefix = prefixes.entry(name.to_string()).or_default();
            prefix.attributes.extend(found.attributes);
            if !found.visibility.is_empty() {
                prefix.visibility = found.visibility;
            }
            tokens = rest;
        }
        let rest = after_hash_comment(tokens).unwrap_or(&tokens[1..]);
        plain.extend_from_slice(&tokens[..tokens.len() - rest.len()]);
        tokens = rest;
    }
    (prefixes, plain)
}

fn prefix(mut tokens: &[TokenTree]) -> (Prefix, &[TokenTree]) {
    let mut attributes = TokenStream::new();
    loop {
        tokens = match tokens {
            [hash, attribute, rest @ ..] if is_mark(hash, '#') && inside(attribute, Delimiter::Bracket).is_some() => {
                attributes.extend([hash.clone(), attribute.clone()]);
                rest
            }
            _ => match after_hash_comment(tokens).filter(|_| !attributes.is_empty()) {
                Some(rest) => rest,
                None => break,
            },
        };
    }
    let is_fragment =
        |token| inside(token, Delimiter::None).is_some_and(|it| it.first().is_none_or(|it| is_word(it, "pub")));
    let length = match tokens {
        [keyword, scope, ..] if is_word(keyword, "pub") && inside(scope, Delimiter::Parenthesis).is_some() => 2,
        [keyword, ..] if is_word(keyword, "pub") || is_fragment(keyword) => 1,
        _ => 0,
    };
    (Prefix { attributes, visibility: tokens[..length].iter().cloned().collect() }, &tokens[length..])
}

/// The lines of the comment that stands directly above a line, without their `#`.
fn comment_above(source: &Source, span: Span) -> Vec<String> {
    let above = source.text()[..source.line_around(span.start).start].lines().rev().map(str::trim);
    let is_comment = |line: &&str| line.starts_with('#');
    let comment = above.take_while(is_comment).filter(|line| !line.starts_with("#!"));
    let mut lines: Vec<_> = comment.map(|line| line.trim_start_matches('#').to_owned()).collect();
    lines.reverse();
    lines
}

/// A keyword becomes a raw identifier, or where Rust allows none, ends in `_`.
fn rust_name(name: &str, span: proc_macro2::Span) -> Ident {
    match name {
        "self" | "Self" | "super" | "crate" | "_" | "Some" | "None" | "Ok" | "Err" => {
            format_ident!("{name}_", span = span)
        }
        _ if name == "gen" || syn::parse_str::<Ident>(name).is_err() => Ident::new_raw(name, span),
        _ => Ident::new(name, span),
    }
}
