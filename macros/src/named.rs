//! Structs and enums at a macro's edge: which can cross, the Rust types that `functions!` gives its own, and the
//! conversions of those and of the host's.

use std::collections::HashSet;

use porkchop_ir::{Declaration, Named, NamedKind, Type};
use proc_macro2::{Ident, Span, TokenStream};
use quote::quote;

use crate::boundary::{Boundary, is_data};
use crate::names::{Names, rust_name};

/// The conversions are implemented for tuples and closures up to this size.
const WIDEST: usize = 12;

/// Whether the code's own structs and enums have Rust types.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum OwnTypes {
    Declared,
    Hidden,
}

pub(crate) fn is_option(named: &Named) -> bool {
    named.declaration() == Declaration::Library && named.name() == "Option"
}

pub(crate) fn is_own(named: &Named) -> bool {
    named.declaration() != Declaration::Library && named.hosted().is_none()
}

/// These types, and those of the fields of each named type in them, at any depth.
fn with_fields(types: impl IntoIterator<Item = Type>) -> (Vec<Type>, Vec<Named>) {
    fn note(ty: &Type, seen: &mut HashSet<Named>, found: &mut Vec<Named>) {
        match ty {
            Type::Named(named) if !is_option(named) => found.extend(seen.insert(named.clone()).then(|| named.clone())),
            _ => ty.each_part(&mut |part| note(part, seen, found)),
        }
    }
    let (mut types, mut seen, mut named, mut next) = (Vec::from_iter(types), HashSet::new(), Vec::new(), 0);
    while let Some(ty) = types.get(next) {
        let known = named.len();
        note(ty, &mut seen, &mut named);
        types.extend(named[known..].iter().flat_map(field_types));
        next += 1;
    }
    (types, named)
}

/// Each named type but `Option` that values of these types may hold.
pub(crate) fn reached(types: impl IntoIterator<Item = Type>) -> Vec<Named> {
    with_fields(types).1
}

pub(crate) fn field_types(named: &Named) -> Vec<Type> {
    named.definition().variants.iter().flat_map(|variant| &variant.fields).map(|field| field.ty.clone()).collect()
}

/// Why values of these types cannot cross to Rust, if they cannot.
pub(crate) fn objection(types: impl IntoIterator<Item = Type>, own: OwnTypes) -> Option<String> {
    let is_too_wide = |part: &Type| match part {
        Type::Tuple(parts) => parts.len() > WIDEST,
        Type::Function(signature) => signature.parameters.len() > WIDEST,
        _ => false,
    };
    let (types, named) = with_fields(types);
    match named.iter().find(|named| !has_rust_type(named, own)) {
        Some(named) => {
            let kind = if named.kind() == NamedKind::Record { "struct" } else { "enum" };
            let help =
                if is_own(named) { "\nhelp: declare it in `functions!`, or in Rust with `derive(Data)`" } else { "" };
            Some(format!("the {kind} `{}` has no Rust type, so it crosses only inside an `any`{help}", named.name()))
        }
        None if types.iter().any(|ty| ty.contains(&is_too_wide)) => {
            Some("a tuple or a function value with more than 12 parts cannot cross to Rust".into())
        }
        None => None,
    }
}

pub(crate) fn has_rust_type(named: &Named, own: OwnTypes) -> bool {
    named.hosted().is_some() || own == OwnTypes::Declared && is_own(named)
}

/// Of one of the code's own types. An instance of a generic one is called by its arguments too: `PairIntString`.
pub(crate) fn own_name(named: &Named) -> Ident {
    fn words(ty: &Type) -> String {
        let word = match ty {
            Type::Named(named) => named.name().to_owned(),
            Type::Tuple(_) => "Tuple".into(),
            Type::List(_) => "List".into(),
            Type::Set(_) => "Set".into(),
            Type::Dict(_) => "Dict".into(),
            Type::Iterator(_) => "Iter".into(),
            Type::Function(_) => "Fn".into(),
            plain => format!("{plain:?}"),
        };
        let mut all = word;
        ty.each_part(&mut |part| all += &words(part));
        all
    }
    rust_name(&words(&Type::Named(named.clone())), Span::call_site())
}

/// It stands behind its enum's name, so it hides nothing of the prelude's.
fn variant_name(name: &str) -> Ident {
    match name {
        "Some" | "None" | "Ok" | "Err" => Ident::new(name, Span::call_site()),
        _ => rust_name(name, Span::call_site()),
    }
}

/// For each variant of one of the code's own types, its path from `Self` and its fields.
fn own_variants(named: &Named) -> Vec<(TokenStream, Vec<syn::Member>)> {
    let member = |(index, field): (usize, &porkchop_ir::Field)| match &field.name {
        Some(name) => syn::Member::Named(rust_name(name, Span::call_site())),
        None => syn::Member::Unnamed(index.into()),
    };
    let spell = |variant: &porkchop_ir::Variant| {
        let name = (named.kind() == NamedKind::Variants).then(|| variant_name(&variant.name)).into_iter();
        (quote!(Self #(::#name)*), variant.fields.iter().enumerate().map(member).collect())
    };
    named.definition().variants.iter().map(spell).collect()
}

/// Whether a value of the type has one of the owner's inside it, with no container between.
fn holds_directly(ty: &Type, owner: &Named, seen: &mut HashSet<Named>) -> bool {
    match ty {
        Type::Tuple(parts) => parts.iter().any(|part| holds_directly(part, owner, seen)),
        Type::Named(named) if named == owner => true,
        Type::Named(named) => {
            seen.insert(named.clone()) && field_types(named).iter().any(|it| holds_directly(it, owner, seen))
        }
        _ => false,
    }
}

impl Boundary<'_> {
    /// The Rust item for one of the code's own types. It derives what it can, unless its attributes do.
    pub(crate) fn declaration(&self, named: &Named, attributes: &TokenStream, visibility: &TokenStream) -> TokenStream {
        let (std, name, definition) = (&self.names.std, own_name(named), named.definition());
        let (types, inside) = with_fields([Type::Named(named.clone())]);
        let is_plain = types.iter().all(is_data) && inside.iter().all(|it| is_own(it) || it.is_host_object());
        let is_handle = |part: &Type| *part == Type::Any || matches!(part, Type::List(_)) && self.is_shared(part);
        let compares = is_plain && inside.iter().all(is_own) && !types.iter().any(|ty| ty.contains(&is_handle));
        let written = attributes.to_string();
        let is_derived = |name| {
            written.split("derive").skip(1).any(|list| list.split(')').next().is_some_and(|it| it.contains(name)))
        };
        let derives = [
            (is_plain && !is_derived("Clone")).then(|| quote!(#std::clone::Clone)),
            (is_plain && !is_derived("Debug")).then(|| quote!(#std::fmt::Debug)),
            (compares && !is_derived("PartialEq")).then(|| quote!(#std::cmp::PartialEq)),
        ];
        let derives = derives.into_iter().flatten();
        let members = definition.variants.iter().map(|variant| {
            let types = variant.fields.iter().map(|field| self.field_type(&field.ty, named));
            let (own, labels) = (variant_name(&variant.name), variant.fields.iter().flat_map(|it| &it.name));
            let (docs, labels): (Vec<_>, Vec<_>) =
                labels.map(|it| (format!("The field `{it}`."), rust_name(it, Span::call_site()))).unzip();
            let doc = format!("The variant `{}`.", variant.name);
            match named.kind() {
                NamedKind::Record => quote!(#(#[doc = #docs] pub #labels: #types),*),
                NamedKind::Variants if variant.fields.is_empty() => quote!(#[doc = #doc] #own),
                NamedKind::Variants => quote!(#[doc = #doc] #own(#(#types),*)),
            }
        });
        let keyword = if named.kind() == NamedKind::Record { quote!(struct) } else { quote!(enum) };
        quote!(#[derive(#(#derives),*)] #attributes #visibility #keyword #name { #(#members),* })
    }

    fn field_type(&self, ty: &Type, owner: &Named) -> TokenStream {
        let (std, rust) = (&self.names.std, self.rust_type(ty));
        match ty {
            Type::Tuple(parts) => {
                let parts = parts.iter().map(|part| self.field_type(part, owner));
                quote!((#(#parts),*))
            }
            Type::Named(named) if is_option(named) => {
                let item = self.field_type(&named.arguments()[0], owner);
                quote!(#std::option::Option<#item>)
            }
            _ if holds_directly(ty, owner, &mut HashSet::new()) => quote!(#std::boxed::Box<#rust>),
            _ => rust,
        }
    }

    /// Between a struct or an enum of the program's and its Rust type. Each field's Rust type follows from its place.
    pub(crate) fn conversions(&self, named: &Named) -> TokenStream {
        let (Names { private, .. }, ty) = (self.names, Type::Named(named.clone()));
        let (rust, native, definition) = (self.rust_type(&ty), self.embedded.rust_type(&ty), named.definition());
        let [at, value, copying] = ["at", "value", "_copying"].map(|role| self.names.own(role));
        let shape = self.header.types.find(named).map(|(_, shape)| shape);
        let variants = shape.map_or_else(|| own_variants(named), |shape| shape.variants());
        let (mut inward, mut outward) = (Vec::new(), Vec::new());
        for (number, ((path, members), variant)) in variants.iter().zip(&definition.variants).enumerate() {
            let parts = self.names.numbered("part", members.len());
            let natives: Vec<_> = variant.fields.iter().map(|field| self.embedded.rust_type(&field.ty)).collect();
            let enter = |(index, (part, native))| {
                let part = shape.map_or_else(|| quote!(#part), |shape| shape.lent(number, index, part, self.names));
                quote!(#private::enter::<#native>(#part, #at))
            };
            let entered: Vec<_> = parts.iter().zip(&natives).enumerate().map(enter).collect();
            let (made, (pattern, fields)) =
                (self.embedded.construction(named, number, &entered), self.embedded.pattern(named, number, &parts));
            inward.push(quote!(#path { #(#members: #parts),* } => #made));
            outward.push(quote!(#pattern => #path { #(#members: #private::leave::<_, #natives>(#fields, #at)),* }));
        }
        let (position, may_be_deep) = (quote!(#at: #private::prelude::At), ty.reach().is_endless());
        let check = may_be_deep.then(|| quote!(#private::prelude::stack::check_stack(#at);));
        let descend = may_be_deep.then(|| quote!(let #copying = #private::descend::<Self>(#at);));
        let (mut enter, contents) = (quote!(#check match self { #(#inward,)* }), self.embedded.contents(named, &value));
        let lend = is_data(&ty).then(|| {
            let lend = std::mem::replace(&mut enter, quote!(#private::Lend::lend(&self, #at)));
            quote!(impl #private::Lend<#native> for #rust { #[inline] fn lend(&self, #position) -> #native { #lend } })
        });
        quote! {
            #lend
            impl #private::Enter<#native> for #rust {
                #[inline]
                fn enter(self, #position) -> #native { #enter }
            }
            impl #private::Leave<#native> for #rust {
                #[inline]
                fn leave(#value: #native, #position) -> Self { #descend match #contents { #(#outward,)* } }
            }
        }
    }
}
