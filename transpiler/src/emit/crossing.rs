//! What a host's code beside the program needs in order to make its structs and enums, and to take them apart.

use porkchop_ir::{Named, NamedKind};
use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::types::Types;
use crate::analysis::Layout;

impl Types {
    /// The host's types that the program uses, each with its name in the trait `HostTypes`.
    pub(crate) fn of_host(&self) -> impl Iterator<Item = (&Named, &Ident)> {
        self.layouts.used().iter().filter(|it| it.hosted().is_some()).map(|it| (it, &self.names.of(it).name))
    }

    pub(crate) fn construction(&self, named: &Named, variant: usize, fields: &[TokenStream]) -> TokenStream {
        let var = self.prelude.item("Var");
        let held = |(index, field): (usize, &TokenStream)| match self.is_var(named, index) {
            true => quote!(#var::new(#field)),
            false => field.clone(),
        };
        let value = self.with_fields(named, variant, fields.iter().enumerate().map(held).collect());
        self.handle(named).map_or_else(|| value.clone(), |handle| quote!(#handle::new(#value)))
    }

    /// A reference that the [patterns](Self::pattern) of a variable's type can match.
    pub(crate) fn contents(&self, named: &Named, variable: &Ident) -> TokenStream {
        match self.layouts.layout(named) {
            Layout::Exchanged => quote!(&#variable.read()),
            _ if self.handle(named).is_some() => quote!(&*#variable),
            _ => quote!(&#variable),
        }
    }

    /// Binds the names. Also gives a copy of each field.
    pub(crate) fn pattern(&self, named: &Named, variant: usize, names: &[Ident]) -> (TokenStream, Vec<TokenStream>) {
        let clone = self.std_item("Clone");
        let copy =
            |(index, name)| if self.is_var(named, index) { quote!(#name.get()) } else { quote!(#clone::clone(#name)) };
        let pattern = self.with_fields(named, variant, names.iter().map(|name| quote!(#name)).collect());
        (pattern, names.iter().enumerate().map(|(index, name): (usize, &Ident)| copy((index, name))).collect())
    }

    fn with_fields(&self, named: &Named, variant: usize, fields: Vec<TokenStream>) -> TokenStream {
        let (path, labels) = (self.variant(named, variant), &self.names.of(named).fields);
        match named.kind() {
            NamedKind::Record => quote!(#path { #(#labels: #fields),* }),
            NamedKind::Variants if fields.is_empty() => path,
            NamedKind::Variants => quote!(#path(#(#fields),*)),
        }
    }
}
