//! Leaves the functions that a `cfg` turns off out of what `use type` reads.
//!
//! An attribute sees every function of its `impl`, but a derive sees only the variants that are on. So each function with
//! a condition gets a variant of an enum, whose derive makes the messenger.

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, format_ident, quote};
use syn::{ImplItem, Item, ItemEnum, ItemImpl};

use super::messenger;
use super::model::{Declared, conditions_of};

fn conditions(item: &ImplItem) -> TokenStream {
    if let ImplItem::Fn(function) = item { conditions_of(&function.attrs) } else { TokenStream::new() }
}

pub(super) fn messenger_of_enabled(declared: &Declared, outline: &ItemImpl) -> TokenStream {
    let conditional = outline.items.iter().map(conditions).enumerate().filter(|(_, it)| !it.is_empty());
    let (variants, conditions): (Vec<_>, Vec<_>) =
        conditional.map(|(index, it)| (format_ident!("_{index}"), it)).unzip();
    if variants.is_empty() {
        return messenger(declared, &outline.to_token_stream());
    }
    let (krate, name) = (&declared.krate, format_ident!("_PorkchopEnabled{}", declared.rust, span = Span::call_site()));
    quote! {
        #[derive(#krate::__private::Enabled)]
        #[outline(#outline)]
        enum #name { #(#conditions #variants),* }
    }
}

pub(crate) fn derive_enabled(item: TokenStream) -> syn::Result<TokenStream> {
    let ItemEnum { attrs, variants, .. } = syn::parse2(item)?;
    let outline = attrs.iter().find(|it| it.path().is_ident("outline"));
    let mut outline: ItemImpl =
        outline.ok_or_else(|| syn::Error::new(Span::call_site(), "no outline"))?.parse_args()?;
    let is_on = |(index, item): &(usize, ImplItem)| {
        conditions(item).is_empty() || variants.iter().any(|variant| variant.ident == format!("_{index}"))
    };
    outline.items = std::mem::take(&mut outline.items).into_iter().enumerate().filter(is_on).map(|it| it.1).collect();
    let tokens = outline.to_token_stream();
    Ok(messenger(&Declared::read(&Item::Impl(outline))?, &tokens))
}
