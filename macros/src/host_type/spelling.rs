//! The Porkchop type that a Rust type seems to be. rustc then checks that it is.

use porkchop_ir::{Host, Type};
use proc_macro2::{Ident, TokenStream, TokenTree};
use quote::ToTokens;
use syn::{GenericArgument, PathArguments, PathSegment, ReturnType, TypeParamBound};

/// Gives the host's type that has a Rust name. The error is the type that has no meaning.
pub(super) fn porkchop_type(ty: &syn::Type, own: &dyn Fn(&Ident) -> Option<Type>) -> Result<Type, String> {
    let (of, unknown) = (|ty| porkchop_type(ty, own), || ty.to_token_stream().to_string());
    if let Some(value) = success_of(ty) {
        return porkchop_type(&value, own);
    }
    let last = match plain(ty) {
        syn::Type::Reference(reference) => return of(&reference.elem),
        syn::Type::Slice(slice) => return of(&slice.elem).map(Type::list),
        syn::Type::Array(array) => return of(&array.elem).map(Type::list),
        syn::Type::Tuple(tuple) if tuple.elems.is_empty() => return Ok(Type::None),
        syn::Type::Tuple(tuple) if tuple.elems.len() > 1 => {
            return tuple.elems.iter().map(of).collect::<Result<Vec<_>, _>>().map(Type::tuple);
        }
        syn::Type::TraitObject(object) => match object.bounds.first() {
            Some(TypeParamBound::Trait(bound)) => bound.path.segments.last(),
            _ => None,
        },
        ty => last_segment(ty),
    };
    let last = last.ok_or_else(unknown)?;
    if let PathArguments::Parenthesized(call) = &last.arguments {
        let ReturnType::Type(_, result) = &call.output else { return Err(unknown()) };
        return Ok(Type::function(call.inputs.iter().map(|it| of(&it.ty)).collect::<Result<_, _>>()?, of(result)?));
    }
    Ok(match (last.ident.to_string().as_str(), &arguments(last)[..]) {
        (_, []) if own(&last.ident).is_some() => own(&last.ident).ok_or_else(unknown)?,
        ("bool", []) => Type::Bool,
        ("u8", []) => Type::Byte,
        ("i8" | "i16" | "i32" | "i64" | "i128" | "isize" | "u16" | "u32" | "u64" | "u128" | "usize", []) => Type::Int,
        ("f32" | "f64", []) => Type::Float,
        ("char", []) => Type::Char,
        ("String" | "str", []) => Type::String,
        ("Value", []) => Type::Any,
        ("Infallible", []) => Type::Never,
        ("Box" | "Object", [inner]) => of(inner)?,
        ("Option", [item]) => Host::option(of(item)?),
        ("Vec" | "List", [element]) => Type::list(of(element)?),
        ("Iter", [item]) => Type::iterator(of(item)?),
        ("HashSet" | "BTreeSet", [key, ..]) => Type::set(of(key)?),
        ("HashMap" | "BTreeMap", [key, value, ..]) => Type::dict(of(key)?, of(value)?),
        _ => return Err(unknown()),
    })
}

/// Whether the word stands anywhere in the type.
pub(super) fn mentions(ty: &syn::Type, word: &str) -> bool {
    fn has(tokens: TokenStream, word: &str) -> bool {
        tokens.into_iter().any(|token| match token {
            TokenTree::Ident(name) => name == word,
            TokenTree::Group(group) => has(group.stream(), word),
            _ => false,
        })
    }
    has(ty.to_token_stream(), word)
}

/// What a type that is called `Result` holds if all is well. The bare word is a type of the host's own.
pub(super) fn success_of(ty: &syn::Type) -> Option<syn::Type> {
    let is_bare = matches!(plain(ty), syn::Type::Path(ty) if ty.path.get_ident().is_some());
    let last = last_segment(ty).filter(|last| last.ident == "Result" && !is_bare)?;
    Some(arguments(last).first().map_or_else(|| syn::parse_quote!(()), |&value| value.clone()))
}

/// Without what stands around it.
pub(super) fn plain(ty: &syn::Type) -> &syn::Type {
    match ty {
        syn::Type::Group(group) => plain(&group.elem),
        syn::Type::Paren(paren) => plain(&paren.elem),
        _ => ty,
    }
}

pub(super) fn last_segment(ty: &syn::Type) -> Option<&PathSegment> {
    if let syn::Type::Path(ty) = plain(ty) { ty.path.segments.last() } else { None }
}

pub(super) fn arguments(segment: &PathSegment) -> Vec<&syn::Type> {
    let PathArguments::AngleBracketed(list) = &segment.arguments else { return Vec::new() };
    list.args.iter().filter_map(|it| if let GenericArgument::Type(ty) = it { Some(ty) } else { None }).collect()
}
