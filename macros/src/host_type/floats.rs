//! Lets a host's types have an `f32`, by putting an `f64` in its place wherever it is written.
//!
//! It has no conversions of its own: with two to choose from, rustc could not tell the type of a float literal that is
//! given to Porkchop.

use proc_macro2::{Group, Ident, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::Type;

use super::spelling::{arguments, last_segment, mentions, plain};
use crate::names::Names;

#[derive(Clone, Copy)]
pub(super) enum Width {
    /// As the host wrote it.
    Own,
    Wide,
}

pub(super) fn widened(ty: &Type) -> TokenStream {
    fn widen(tokens: TokenStream) -> TokenStream {
        let widen_one = |token| match token {
            TokenTree::Ident(name) if name == "f32" => Ident::new("f64", name.span()).into(),
            TokenTree::Group(group) => Group::new(group.delimiter(), widen(group.stream())).into(),
            other => other,
        };
        tokens.into_iter().map(widen_one).collect()
    }
    if mentions(ty, "f32") { widen(ty.to_token_stream()) } else { ty.to_token_stream() }
}

/// What stands for a reference to a field when that is given to Porkchop.
pub(super) fn lent(ty: &Type, field: &Ident, names: &Names) -> TokenStream {
    let std = &names.std;
    if mentions(ty, "f32") {
        recast(ty, &quote!(#std::clone::Clone::clone(#field)), Width::Wide, names)
    } else {
        quote!(#field)
    }
}

/// Gives a value of one form of the type the other form. What is not listed here is left for rustc to refuse.
pub(super) fn recast(ty: &Type, value: &TokenStream, to: Width, names: &Names) -> TokenStream {
    if !mentions(ty, "f32") {
        return value.clone();
    }
    let (std, item) = (&names.std, names.own("item"));
    let each = |ty| {
        let item_recast = recast(ty, &quote!(#item), to, names);
        quote!(|#item| #item_recast)
    };
    match (plain(ty), last_segment(ty).map(|last| (last.ident.to_string(), arguments(last)))) {
        (Type::Array(array), _) => {
            let each = each(&array.elem);
            quote!((#value).map(#each))
        }
        (Type::Tuple(tuple), _) => {
            let parts = names.numbered("part", tuple.elems.len());
            let recast_parts = tuple.elems.iter().zip(&parts).map(|(ty, part)| recast(ty, &quote!(#part), to, names));
            quote!({ let (#(#parts,)*) = #value; (#(#recast_parts,)*) })
        }
        (_, Some((name, arguments))) => match (name.as_str(), &arguments[..], to) {
            ("f32", [], Width::Own) => quote!(#value as #std::primitive::f32),
            ("f32", [], Width::Wide) => {
                quote!(<#std::primitive::f64 as #std::convert::From<#std::primitive::f32>>::from(#value))
            }
            ("Option" | "Result", [inner, ..], _) => {
                let each = each(inner);
                quote!((#value).map(#each))
            }
            ("Vec", [element], _) => {
                let (each, iterator) = (each(element), quote!(#std::iter::Iterator));
                let items = quote!(#iterator::map(#std::iter::IntoIterator::into_iter(#value), #each));
                quote!(#iterator::collect::<#std::vec::Vec<_>>(#items))
            }
            _ => value.clone(),
        },
        _ => value.clone(),
    }
}
