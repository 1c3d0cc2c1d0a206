//! The item form: a Rust item for each function, struct and enum of the code's outermost scope.

use std::collections::{BTreeMap, HashMap, HashSet};

use porkchop_ir::{Diagnostic, Function, FunctionId, Language, Named, Program, Source, Span, Type};
use porkchop_syntax::{Porkchop, ast};
use proc_macro2::{Delimiter, TokenStream, TokenTree};
use quote::{format_ident, quote};

use crate::Library;
use crate::boundary::{Boundary, Given, is_data};
use crate::code::Code;
use crate::failure::{Failure, Result};
use crate::header::Header;
use crate::layout::{after_hash_comment, inside, is_mark, is_word};
use crate::named::{OwnTypes, has_rust_type, is_option, is_own, objection, own_name, reached};
use crate::names::{Names, rust_name, shown_at};
use crate::program::{Translation, check, translate};

/// What Rust wants before an item's keyword.
#[derive(Clone, Default)]
struct Prefix {
    attributes: TokenStream,
    visibility: TokenStream,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Keyword {
    Fn,
    Type,
}

impl Keyword {
    fn of(token: &TokenTree) -> Option<Self> {
        let is_type = is_word(token, "struct") || is_word(token, "enum");
        is_word(token, "fn").then_some(Self::Fn).or(is_type.then_some(Self::Type))
    }
}

struct Outermost {
    /// Where each name is last written.
    functions: HashMap<String, Span>,
    /// The places of their names.
    types: Vec<Span>,
}

pub(crate) fn expand(library: &Library, header: &Header, tokens: &[TokenTree]) -> Result<TokenStream> {
    let own = &library.names;
    if let Some(variable) = header.variables.first() {
        let message = "functions cannot see variables\nhelp: make it a parameter, or a `use fn`";
        return Err(Failure::new(variable.name.span(), message));
    }
    let (common, rest) = prefix(tokens);
    let quoted = Code::quoted(rest).transpose()?;
    let (is_quoted, (prefixes, plain)) = (quoted.is_some(), take_prefixes(tokens));
    let mut code = quoted.map_or_else(|| Code::read(&plain), Ok)?;
    if code.language.name() != Porkchop.name() {
        let message = format!("only a whole program of {} can be called from Rust", code.language.title());
        return Err(code.failure(&[Diagnostic::new(message, Span::default()).help("use `porkchop!`")]));
    }
    let (names, types);
    (code.source, Outermost { functions: names, types }) = definitions(&code, header)?;
    let unit = check(library, header, &mut code)?;

    // Of two equal names the later wins. One that is only defined inside a line is not exported.
    let latest: HashMap<_, _> = unit.functions.into_iter().collect();
    let mut exports = BTreeMap::new();
    let mut in_order: Vec<_> = names.iter().collect();
    in_order.sort_by_key(|(_, span)| span.start);
    for (name, &span) in in_order {
        // One that Rust has no types for is the code's own, unless it asks to be seen.
        let is_public = prefixes.get(&(Keyword::Fn, name.clone())).is_some_and(|prefix| !prefix.visibility.is_empty());
        match latest.get(name) {
            Some(&id) if is_public || has_rust_types(unit.program.function(id)) => _ = exports.insert(id, (name, span)),
            None if is_public => {
                let diagnostic = Diagnostic::new("a generic function cannot be called from Rust", span);
                return Err(code.failure(&[diagnostic.help("call it from a function whose types are written")]));
            }
            _ => {}
        }
    }
    let prefix_of = |named: &Named| match named.definition().span.filter(|span| types.contains(span)) {
        Some(_) if !is_quoted => prefixes.get(&(Keyword::Type, named.name().to_owned())).cloned().unwrap_or_default(),
        outermost => {
            let comment = named.definition().doc.clone().into_iter();
            let visibility = if outermost.is_some() || is_quoted { common.visibility.clone() } else { quote!(pub) };
            Prefix { attributes: quote!(#(#[doc = #comment])*), visibility }
        }
    };
    let exported = exports.keys().map(|&id| Type::Function(unit.program.function(id).signature().into()));
    let types = declared_types(&code, &unit.program, &types, exported, &prefix_of)?;
    if exports.is_empty() && types.is_empty() {
        return Ok(code.dependencies(&own.std));
    }
    let module = own.own("code");
    let ids: Vec<_> = exports.keys().copied().collect();
    let Translation { boundary, program, items } =
        translate(own, &module, header, &code, unit.program, (&ids, OwnTypes::Declared))?;
    let types = types.iter().map(|named| {
        let Prefix { attributes, visibility } = prefix_of(named);
        boundary.declaration(named, &attributes, &visibility)
    });

    let functions = exports.iter().map(|(&id, &(name, span))| {
        let Prefix { attributes, visibility } = match is_quoted {
            true => common.clone(),
            false => prefixes.get(&(Keyword::Fn, name.clone())).cloned().unwrap_or_default(),
        };
        let comment = if is_quoted { comment_above(&code.source, span) } else { Vec::new() };
        let (function, wrapper) = (program.function(id), wrapper(&boundary, &program, id));
        let name = rust_name(name, shown_at(code.spans(span).0));
        // No Rust function with this signature could do without.
        let many_parameters = (function.parameter_count > 7).then(|| quote!(#[allow(clippy::too_many_arguments)]));
        quote! {
            #(#[doc = #comment])*
            #attributes
            #many_parameters
            #visibility fn #name #wrapper
        }
    });
    let functions: TokenStream = functions.collect();
    Ok(quote!(#items #(#types)* #functions))
}

fn has_rust_types(function: &Function) -> bool {
    reached([Type::Function(function.signature().into())]).iter().all(|named| has_rust_type(named, OwnTypes::Declared))
}

/// The types that become Rust's: those of the outermost scope, and all that they and the functions lead to.
fn declared_types(
    code: &Code,
    program: &Program,
    outermost: &[Span],
    functions: impl Iterator<Item = Type>,
    prefix_of: &dyn Fn(&Named) -> Prefix,
) -> Result<Vec<Named>> {
    let refuse = |named: &Named, message: String| {
        code.failure(&[Diagnostic::new(message, named.definition().span.unwrap_or_default())])
    };
    let is_outermost = |named: &&Named| named.definition().span.is_some_and(|span| outermost.contains(&span));
    let mut roots = Vec::new();
    for named in program.types.iter().filter(is_outermost).filter(|named| named.arguments().is_empty()) {
        let is_public = code.has_tokens() && !prefix_of(named).visibility.is_empty();
        match objection([Type::Named(named.clone())], OwnTypes::Declared) {
            Some(message) if is_public => return Err(refuse(named, message)),
            Some(_) => {}
            None => roots.push(Type::Named(named.clone())),
        }
    }
    let (mut types, mut taken) = (reached(roots.into_iter().chain(functions)), HashSet::new());
    types.retain(is_own);
    match types.iter().find(|named| !taken.insert(own_name(named))) {
        Some(named) => Err(refuse(named, format!("two types would be called `{}` in Rust", own_name(named)))),
        None => Ok(types),
    }
}

/// A function from its generics on.
fn wrapper(boundary: &Boundary, program: &Program, id: FunctionId) -> TokenStream {
    let (names, function) = (boundary.names, program.function(id));
    let (mut generics, mut parameters, mut arguments) = (Vec::new(), Vec::new(), Vec::new());
    let Names { krate, std, .. } = names;
    let mut taken = HashSet::new();
    for (index, local) in function.parameters().iter().enumerate() {
        let name = names.own(&format!("parameter_{index}"));
        // The documentation shows the user's name, unless it looks like a constant's or a type's.
        let shown = local.name.as_deref().filter(|name| !name.starts_with(char::is_uppercase));
        let shown = shown.map(|it| rust_name(it, proc_macro2::Span::call_site())).filter(|it| taken.insert(it.clone()));
        let rust = boundary.rust_type(&local.ty);
        let bound = match &local.ty {
            Type::Function(signature) => {
                let (outcome, result) = (format_ident!("R{index}"), boundary.rust_type(&signature.result));
                generics.push(quote!(#outcome: #krate::Outcome<#result>));
                let closure = boundary.closure_trait(signature, quote!(#outcome));
                Some(quote!(#closure + 'static))
            }
            Type::Iterator(item) => {
                let item = boundary.rust_type(item);
                Some(quote!(#std::iter::IntoIterator<Item: #krate::Outcome<#item>, IntoIter: 'static>))
            }
            _ => None,
        };
        let ty = match &local.ty {
            Type::Function(_) | Type::Iterator(_) => quote!(impl #bound),
            ty if ty.is_scalar() || !is_data(ty) || matches!(ty, Type::Tuple(_)) => rust,
            Type::Named(named) if is_option(named) => rust,
            Type::String => quote!(&#std::primitive::str),
            Type::List(element) if !boundary.is_shared(&local.ty) => {
                let element = boundary.rust_type(element);
                quote!(&[#element])
            }
            _ => quote!(&#rust),
        };
        arguments.push(boundary.enter(&local.ty, &name, Given::AsParameter));
        let shown = shown.unwrap_or_else(|| name.clone());
        // `impl` spares callers a type argument, but a host may forbid `clippy::impl_trait_in_params`.
        let generic = format_ident!("P{index}");
        let linted = if bound.is_some() { quote!(#generic) } else { ty.clone() };
        generics.extend(bound.map(|bound| quote!(#[cfg(clippy)] #generic: #bound)));
        parameters.push(quote! {
            #[cfg(clippy)] #name: #linted,
            #[cfg(all(doc, not(clippy)))] #shown: #ty,
            #[cfg(not(any(doc, clippy)))] #name: #ty
        });
    }
    let (result, run) = (boundary.rust_type(&function.result), boundary.run(program, id, &arguments, &function.result));
    quote!(<#(#generics),*>(#(#parameters),*) -> #krate::Result<#result> { #run })
}

/// The code without any braces around it all, and what it declares.
fn definitions(code: &Code, header: &Header) -> Result<(Source, Outermost)> {
    let parsed = porkchop_syntax::parse_in(&code.source, &header.environment());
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
    let names = lines.iter().filter_map(|line| {
        use ast::ExprKind::{Const, Function, Import, Test, Type};
        match &line.kind {
            Type(_) | Const { .. } | Import { .. } | Test { .. } => return None,
            Function(function) => {
                if let ast::Head::Named(name) = function.head {
                    return Some(Ok((text[name.range()].to_owned(), name)));
                }
            }
            _ => {}
        }
        let diagnostic = Diagnostic::new("only declarations can stand here, as nothing would run this line", line.span);
        Some(Err(code.failure(&[diagnostic.help("move it into a function, or use `porkchop!`")])))
    });
    let functions = names.collect::<Result<_>>()?;
    let types =
        lines.iter().filter_map(|line| if let ast::ExprKind::Type(it) = &line.kind { Some(it.name) } else { None });
    let names = Outermost { functions, types: types.collect() };
    // A last line of `()` spares the entry from giving the last function as a value.
    Ok((Source::new(code.source.name(), text + "\n\n()"), names))
}

/// Takes the attributes and the visibility off each function and type, and gives them by its name.
fn take_prefixes(mut tokens: &[TokenTree]) -> (HashMap<(Keyword, String), Prefix>, Vec<TokenTree>) {
    let (mut prefixes, mut plain) = (HashMap::<_, Prefix>::new(), Vec::new());
    while !tokens.is_empty() {
        let (found, rest) = prefix(tokens);
        if let [keyword, TokenTree::Ident(name), ..] = rest
            && let Some(keyword) = Keyword::of(keyword)
        {
            // A declaration and its definition share what they say.
            let prefix = prefixes.entry((keyword, name.to_string())).or_default();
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
