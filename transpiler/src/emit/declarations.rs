//! Each struct and enum as a Rust item, and the `impl`s that tell the prelude about it.

use std::collections::HashSet;

use porkchop_ir::{Definition, ExprKind, Named, NamedKind, Program, Type, Variant};
use proc_macro2::{Ident, Literal, TokenStream};
use quote::{format_ident, quote};

use super::Emitter;
use super::comments::documentation;
use crate::analysis::{Layout, is_option};
use crate::modules::Item;
use crate::names::is_snake_case;

/// rustc recurses over a chain of calls.
const LONGEST_CHAIN: usize = 8;

impl Emitter<'_> {
    /// Gives the types, and their `impl`s. Every function has been written by now.
    pub(super) fn named_types(&self) -> (Vec<Item>, Vec<TokenStream>) {
        let (mut types, mut impls, printed) = (Vec::new(), Vec::new(), printed_types(self.context.program));
        for named in self.types.layouts.used().iter().filter(|named| !is_option(named)) {
            let (definition, name) = (named.definition(), &self.types.names.of(named).name);
            if named.is_host_object() {
                types.push(quote!(pub(super) type #name = <Host as HostTypes>::#name;).into());
                continue;
            }
            types.push(Item { tokens: self.type_declaration(named, &definition), declared: definition.span });
            let (data, description, visitor) = ["Data", "Description", "Visitor"].map(|it| self.item_name(it)).into();
            let (value, (parameter, visit)) = (self.description(named, &definition), self.visit(named, &definition));
            impls.push(quote! {
                impl #data for #name {
                    const DESCRIPTION: #description = #value;
                    fn visit(&self, #parameter: &mut impl #visitor) { #visit }
                }
            });
            match self.types.layouts.layout(named) {
                Layout::Exchanged => impls.push(self.rebuild_impl(named, &definition)),
                Layout::Shared if !self.types.inline.has(named) => {}
                _ if printed.contains(named) => impls.push(self.text_impl(name)),
                _ => {}
            }
        }
        (types, impls)
    }

    fn type_declaration(&self, named: &Named, definition: &Definition) -> TokenStream {
        let spelling = self.types.names.of(named);
        let derives = match self.types.layouts.layout(named) {
            Layout::Plain if self.is_copy(&Type::Named(named.clone())) => quote!(Clone, Copy, PartialEq),
            Layout::Plain => quote!(Clone, PartialEq),
            _ if self.types.inline.has(named) => quote!(Clone, PartialEq),
            _ => quote!(PartialEq),
        };
        let comment = definition.doc.as_deref().filter(|_| self.is_for_people()).map(documentation);
        let (allowances, name) = (self.type_allowances(named, definition), &spelling.name);
        // A host converts values to its own types, beside the module.
        let [visibility, of_fields] = [quote!(pub(super)), quote!(pub)].map(|it| (!self.is_for_people()).then_some(it));
        let item = if named.kind() == NamedKind::Record {
            let ty = |(index, field): (usize, &porkchop_ir::Field)| match self.types.of(&field.ty) {
                ty if self.types.is_var(named, index) => self.types.generic("Var", [ty]),
                ty => ty,
            };
            let (names, types) = (&spelling.fields, fields_of(definition).iter().enumerate().map(ty));
            quote!(struct #name { #(#of_fields #names: #types),* })
        } else {
            let parts = |variant: &Variant| {
                let types = variant.fields.iter().map(|field| self.types.of(&field.ty));
                (!variant.fields.is_empty()).then(|| quote!((#(#types),*)))
            };
            let (names, parts) = (&spelling.variants, definition.variants.iter().map(parts));
            quote!(enum #name { #(#names #parts),* })
        };
        quote!(#comment #[derive(#derives)] #allowances #visibility #item)
    }

    fn type_allowances(&self, named: &Named, definition: &Definition) -> Option<TokenStream> {
        let spelling = self.types.names.of(named);
        let variants = spelling.variants.iter().filter(|_| named.kind() == NamedKind::Variants);
        let is_idle = |variant| !self.types.is_constructed(named, variant);
        let lints = [
            ("dead_code", (0..definition.variants.len().max(1)).any(is_idle)),
            ("non_camel_case_types", !variants.chain([&spelling.name]).all(is_camel_case)),
            ("non_snake_case", !spelling.fields.iter().all(|field| is_snake_case(&field.to_string()))),
        ];
        let names: Vec<_> = lints.iter().filter(|lint| lint.1).map(|lint| format_ident!("{}", lint.0)).collect();
        (self.is_for_people() && !names.is_empty()).then(|| quote!(#[allow(#(#names),*)]))
    }

    fn description(&self, named: &Named, definition: &Definition) -> TokenStream {
        let (description, constructor) = (self.item_name("Description"), self.item_name("Variant"));
        let listed = |function: &str, types: &mut dyn Iterator<Item = &Type>| {
            let types: Vec<_> = types.map(|ty| (self.runtime(function), self.types.of(ty))).collect();
            let types = types.iter().map(|(function, ty)| quote!(#function::<#ty>()));
            quote!(&[#(#types),*])
        };
        let variant = |Variant { name, fields }: &Variant| {
            let labels = fields.iter().map(|field| &field.name);
            let mut variant = match named.kind() {
                NamedKind::Record => quote!(#constructor::labelled(#name, &[#(#labels),*])),
                NamedKind::Variants => quote!(#constructor::new(#name)),
            };
            if self.types.layouts.layout(named) == Layout::Exchanged {
                // Any handle is laid out as an `any`, and naming the field's own type could make a circle of constants.
                let mut types = fields.iter().map(|field| if field.ty.is_scalar() { &field.ty } else { &Type::Any });
                let layout = listed("type_of", &mut types);
                variant.extend(quote!(.with_layout(#layout)));
            }
            variant
        };
        let (name, variants) = (named.name(), definition.variants.iter().map(variant));
        let mut value = quote!(#description::new(#name, &[#(#variants),*]));
        if !named.arguments().is_empty() {
            let arguments = listed("type_of", &mut named.arguments().iter());
            value.extend(quote!(.with_arguments(#arguments)));
        }
        if named.hosted().is_some() && self.types.layouts.layout(named) == Layout::Exchanged {
            let (type_of, name) = (self.runtime("type_of"), &self.types.names.of(named).name);
            value.extend(quote!(.known_as(#type_of::<<Host as HostTypes>::#name>())));
        }
        let reach = Type::Named(named.clone()).reach();
        value.extend((reach.float || reach.any).then(|| quote!(.with_floats())));
        let closes_cycles = |(index, field): (usize, &porkchop_ir::Field)| {
            self.types.is_var(named, index) && field.ty.reach().is_cyclic()
        };
        if fields_of(definition).iter().enumerate().any(closes_cycles) {
            value.extend(quote!(.closing_cycles()));
        } else if reach.is_cyclic() {
            value.extend(quote!(.cyclic()));
        }
        value
    }

    /// The parameter and the body of `Data::visit`.
    fn visit(&self, named: &Named, definition: &Definition) -> (TokenStream, TokenStream) {
        let spelling = self.types.names.of(named);
        let widest = definition.variants.iter().map(|variant| variant.fields.len()).max().unwrap_or(0);
        let names = self.names.apart_from_functions(["visitor"].into_iter().chain(std::iter::repeat_n("part", widest)));
        let (visitor, parts) = (&names[0], &names[1..]);
        let chains = |calls: Vec<TokenStream>| {
            calls.chunks(LONGEST_CHAIN).map(|calls| quote!(#visitor #(#calls)*)).collect::<Vec<_>>()
        };
        if named.kind() == NamedKind::Record {
            let call = |(index, name): (usize, &Ident)| match self.types.is_var(named, index) {
                true => quote!(.var(&self.#name)),
                false => quote!(.field(&self.#name)),
            };
            let chains = chains(spelling.fields.iter().enumerate().map(call).collect());
            return (if widest == 0 { quote!(_) } else { quote!(#visitor) }, quote!(#(#chains;)*));
        }
        if definition.variants.is_empty() {
            return (quote!(_), quote!(match *self {}));
        }
        let arm = |(number, (name, variant)): (usize, (&Ident, &Variant))| {
            let (number, parts) = (Literal::usize_unsuffixed(number), &parts[..variant.fields.len()]);
            let calls = [quote!(.variant(#number))].into_iter().chain(parts.iter().map(|part| quote!(.field(#part))));
            let (pattern, chains) = ((!parts.is_empty()).then(|| quote!((#(#parts),*))), chains(calls.collect()));
            quote!(Self::#name #pattern => { #(#chains);* })
        };
        let arms = spelling.variants.iter().zip(&definition.variants).enumerate().map(arm);
        (quote!(#visitor), quote!(match self { #(#arms)* };))
    }

    fn text_impl(&self, name: &Ident) -> TokenStream {
        let (text, string, append) = (self.item_name("Text"), self.item_name("Str"), self.runtime("append_value"));
        let out = &self.names.apart_from_functions(["out"].into_iter())[0];
        quote!(impl #text for #name { fn append_to(&self, #out: &mut #string) { #append(self, #out); } })
    }

    fn rebuild_impl(&self, named: &Named, definition: &Definition) -> TokenStream {
        let (spelling, rebuild, reader) =
            (self.types.names.of(named), self.item_name("Rebuild"), self.item_name("Reader"));
        let (name, labels, last) = (&spelling.name, &spelling.fields, definition.variants.len().saturating_sub(1));
        let arm = |(number, (name, variant)): (usize, (&Ident, &Variant))| {
            let takes = variant.fields.iter().map(|_| quote!(_fields.take()));
            let (literal, parts) = (Literal::usize_unsuffixed(number), quote!((#(#takes),*)));
            let pattern = if number == last { quote!(_) } else { quote!(#literal) };
            if variant.fields.is_empty() {
                quote!(#pattern => Self::#name)
            } else {
                quote!(#pattern => Self::#name #parts)
            }
        };
        let arms = spelling.variants.iter().zip(&definition.variants).enumerate().map(arm);
        let value = match named.kind() {
            NamedKind::Record => quote!(Self { #(#labels: _fields.take()),* }),
            NamedKind::Variants => quote!(match _variant { #(#arms,)* }),
        };
        quote!(impl #rebuild for #name { fn rebuild(_variant: u32, _fields: &mut #reader) -> Self { #value } })
    }
}

/// A record's.
fn fields_of(definition: &Definition) -> &[porkchop_ir::Field] {
    definition.variants.first().map_or(&[], |variant| &variant.fields)
}

/// The named types whose values are joined to strings as they stand.
fn printed_types(program: &Program) -> HashSet<Named> {
    let mut found = HashSet::new();
    for code in program.functions.iter().filter_map(|function| function.code()) {
        code.walk(&mut |expr| {
            let parts = if let ExprKind::Join(_, parts) = &expr.kind { &parts[..] } else { &[] };
            found.extend(
                parts.iter().filter_map(|part| if let Type::Named(it) = &part.ty { Some(it.clone()) } else { None }),
            );
        });
    }
    found
}

/// In doubt, it is not.
fn is_camel_case(name: &Ident) -> bool {
    let name = name.to_string();
    name.starts_with(|first: char| first.is_ascii_uppercase()) && !name.trim_end_matches('_').contains('_')
}
