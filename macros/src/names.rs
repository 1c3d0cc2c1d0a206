//! The names in an expansion, which must mean the same in every crate and set off no lint there.
//!
//! Hygiene does not reach items, and a host's constant turns a variable of its name into a pattern. So paths start at
//! `$crate`, and our own names end in a hash of the macro's input. Lints pass over what another crate's macro has made,
//! so a name that might offend one is the macro's own token, even if the user chose it.

use std::hash::{DefaultHasher, Hash, Hasher};

use proc_macro2::{Ident, Span, TokenStream};
use quote::{format_ident, quote};

pub(crate) struct Names {
    pub(crate) krate: TokenStream,
    pub(crate) private: TokenStream,
    pub(crate) std: TokenStream,
    hash: u32,
}

impl Names {
    pub(crate) fn new(krate: &TokenStream, input: &TokenStream) -> Self {
        let mut hasher = DefaultHasher::new();
        input.to_string().hash(&mut hasher);
        let (private, std) = (quote!(#krate::__private), quote!(#krate::__private::std));
        Self { krate: krate.clone(), private, std, hash: hasher.finish() as u32 }
    }

    /// A name that the host does not have.
    pub(crate) fn own(&self, role: &str) -> Ident {
        format_ident!("{role}_porkchop_{:08x}", self.hash)
    }

    pub(crate) fn numbered(&self, role: &str, count: usize) -> Vec<Ident> {
        (0..count).map(|index| self.own(&format!("{role}_{index}"))).collect()
    }

    /// As [`Self::own`], for a variable. Errors about its type point at `place`.
    pub(crate) fn own_at(&self, role: &str, place: Span) -> Ident {
        Ident::new(&self.own(role).to_string(), place)
    }
}

/// A span of the macro's own, which messages and editors show at `place`.
pub(crate) fn shown_at(place: Span) -> Span {
    Span::call_site().located_at(place)
}

/// A keyword becomes a raw identifier, or where Rust allows none, ends in `_`.
pub(crate) fn rust_name(name: &str, span: Span) -> Ident {
    match name {
        "self" | "Self" | "super" | "crate" | "_" | "Some" | "None" | "Ok" | "Err" => {
            format_ident!("{name}_", span = span)
        }
        _ if name == "gen" || syn::parse_str::<Ident>(name).is_err() => Ident::new_raw(name, span),
        _ => Ident::new(name, span),
    }
}
