//! Errors, as the `compile_error!` calls that make rustc show them on the user's tokens.

use proc_macro2::{Span, TokenStream};
use quote::{quote, quote_spanned};

pub(crate) type Result<T, E = Failure> = std::result::Result<T, E>;

#[derive(Default)]
pub(crate) struct Failure {
    errors: Vec<TokenStream>,
    /// The tokens came without their lines. An editor may pass them so, and should not flag code that builds.
    lacks_layout: bool,
}

impl Failure {
    pub(crate) fn new(span: Span, message: impl AsRef<str>) -> Self {
        Self::default().and((span, span), message.as_ref())
    }

    /// Adds an error that covers the tokens from one to another.
    pub(crate) fn and(mut self, (first, last): (Span, Span), message: &str) -> Self {
        let (name, argument) = (quote_spanned!(first=> compile_error!), quote_spanned!(last=> { #message }));
        self.errors.push(quote!(#name #argument));
        self
    }

    pub(crate) fn lacking_layout(self, lacks_layout: bool) -> Self {
        Self { lacks_layout, ..self }
    }

    pub(crate) fn into_items(self) -> TokenStream {
        let errors = self.errors;
        if self.lacks_layout {
            quote!(#[allow(unexpected_cfgs)] const _: () = { #(#[cfg(not(rust_analyzer))] #errors)* };)
        } else {
            quote!(#(#errors)*)
        }
    }

    /// Its type is whatever `Result` its uses need, so that they add no errors of their own.
    pub(crate) fn into_expression(self, krate: &TokenStream) -> TokenStream {
        if self.lacks_layout {
            let errors = self.into_items();
            return quote!({ #errors #krate::Result::<_>::Err(#krate::Error::new("")) });
        }
        let errors = self.errors;
        quote!({ #(#errors)* })
    }
}
