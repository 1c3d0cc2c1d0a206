//! `derive(Data)`: a Rust struct or enum that is copied to and from one of Porkchop's.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::spanned::Spanned;

use super::floats::{Width, lent, recast, widened};
use super::messenger;
use super::model::{Declared, Field, Shape, Variant};
use crate::names::{Names, shown_at};

pub(crate) fn derive(item: TokenStream) -> syn::Result<TokenStream> {
    let declared = Declared::read(&syn::parse2(item.clone())?)?;
    let Declared { rust, name, doc, krate, shape: Shape::Data(variants) } = &declared else {
        unreachable!("rustc derives for structs, enums and unions alone")
    };
    let names = Names::new(krate, &item);
    let Names { private, std, .. } = &names;
    let (prelude, record) = (quote!(#private::prelude), quote!(#private::Record<#rust>));
    let [at, native, argument, room] = ["at", "native", "argument", "room"].map(|role| names.own(role));

    let layouts = variants.iter().map(|Variant { rust, name, fields, .. }| {
        let (labels, types) = (fields.iter().map(|field| &field.name), fields.iter().map(|field| widened(&field.ty)));
        let variant = if rust.is_some() { quote!(new(#name)) } else { quote!(labelled(#name, &[#(#labels),*])) };
        quote!(#prelude::Variant::#variant.with_layout(&[#(#private::layout::<#types>()),*]))
    });
    let types = variants.iter().flat_map(|variant| &variant.fields).map(|field| widened(&field.ty));
    let (mut inward, mut outward) = (Vec::new(), Vec::new());
    for (number, (variant, (path, members))) in variants.iter().zip(declared.shape.variants()).enumerate() {
        let parts = names.numbered("part", members.len());
        let fields = variant.fields.iter().enumerate().map(|(index, Field { ty, .. })| {
            let wide = widened(ty);
            let field = quote_spanned!(shown_at(ty.span())=> #private::field_of::<#wide>(&#native, #index, #at));
            recast(ty, &field, Width::Own, &names)
        });
        let lent = variant.fields.iter().zip(&parts).map(|(field, part)| lent(&field.ty, part, &names));
        let pattern = if number + 1 == variants.len() { quote!(_) } else { quote!(#number) };
        inward.push(
            quote!(#path { #(#members: #parts),* } => <#record>::new(#number, [#(#private::field_from(#lent, #at)),*])),
        );
        outward.push(quote!(#pattern => #path { #(#members: #fields),* }));
    }
    let (shape, messenger, copying) = (shape(variants, &names), messenger(&declared, &item), names.own("_copying"));
    Ok(quote! {
        #messenger
        impl #krate::HostType for #rust {
            const NAME: &'static #std::primitive::str = #name;
            #krate::__with_engine! {
                fn declaration() -> #private::Declaration { #private::Declaration { doc: #doc, shape: #shape } }
            }
        }
        impl #private::HostData for #rust {
            const VARIANTS: &'static [#prelude::Variant] = &[#(#layouts),*];
            const FIELDS: &'static [&'static #prelude::types::Type] = &[#(<#types as #private::Typed>::FLAT),*];
        }
        impl #private::Typed for #rust {
            type Native = #record;
        }
        impl #private::Lend<#record> for #rust {
            fn lend(&self, #at: #prelude::At) -> #record {
                #prelude::stack::check_stack(#at);
                match self { #(#inward,)* }
            }
        }
        impl #private::Enter<#record> for #rust {
            fn enter(self, #at: #prelude::At) -> #record { #private::Lend::lend(&self, #at) }
        }
        impl #private::Leave<#record> for #rust {
            fn leave(#native: #record, #at: #prelude::At) -> Self {
                let #copying = #private::descend::<Self>(#at);
                match #native.variant() { #(#outward,)* }
            }
        }
        #krate::__with_engine! {
            impl #private::Parameter for &#rust {
                type Owned = #rust;
                type Lent<'call> = &'call #rust;
                fn lend(#argument: #rust, #room: &mut #std::option::Option<#rust>) -> &#rust { #room.insert(#argument) }
            }
        }
    })
}

fn shape(variants: &[Variant], Names { private, std, .. }: &Names) -> TokenStream {
    let fields = |variant: &Variant| {
        let fields = variant.fields.iter().map(|Field { name, doc, ty, .. }| {
            let ty = widened(ty);
            quote!(#private::Field::of::<#ty>(#name, #doc))
        });
        quote!(#std::vec![#(#fields),*])
    };
    if let [only @ Variant { rust: None, .. }] = variants {
        let fields = fields(only);
        return quote!(#private::Shape::Struct(#fields));
    }
    let variants = variants.iter().map(|variant @ Variant { name, doc, .. }| {
        let fields = fields(variant);
        quote!((#name, #doc, #fields))
    });
    quote!(#private::Shape::Enum(#std::vec![#(#variants),*]))
}
