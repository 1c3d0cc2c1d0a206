//! A Rust type with a Porkchop name: `derive(Data)`, `#[object]`, and `use type` in a macro's header.
//!
//! A macro cannot look at a type. So each expansion defines a `macro_rules!` of the type's own name, which hands a copy
//! of the item on. `use type` calls those in a chain that ends in our macro again.

mod conditions;
mod data;
mod floats;
mod model;
mod object;
mod options;
mod spelling;
mod used;

use std::hash::{DefaultHasher, Hash, Hasher};

use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote};

pub(crate) use self::conditions::derive_enabled;
pub(crate) use self::data::derive;
use self::model::Declared;
pub(crate) use self::object::attribute;
pub(crate) use self::used::{HostMethod, HostTypes, Passing, ask_for};

/// `item` is what [`Declared::read`] is to be given.
fn messenger(declared: &Declared, item: &TokenStream) -> TokenStream {
    // A macro that a macro has made may not hide another.
    let mut hasher = DefaultHasher::new();
    (item.to_string(), Span::call_site().unwrap().line()).hash(&mut hasher);
    let (own, mut name) = (format_ident!("porkchop_type_{:x}", hasher.finish()), declared.rust.clone());
    name.set_span(name.span().resolved_at(Span::call_site()));
    quote! {
        #[doc(hidden)]
        macro_rules! #own {
            ([$($next:tt)*] $($rest:tt)*) => { $($next)*! { $($rest)* { #item } } };
        }
        #[doc(hidden)]
        pub(crate) use #own as #name;
    }
}
