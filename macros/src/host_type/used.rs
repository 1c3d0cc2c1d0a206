//! The types that a header's `use type` lines name.

use porkchop_ir::{Host, HostField, HostShape, HostType, HostVariant, Member, Named, Signature, Type};
use proc_macro2::{Delimiter, Ident, TokenStream, TokenTree};
use quote::quote;
use syn::spanned::Spanned;

use super::model::{Declared, Field, Method, Shape, Variant};
use super::spelling::{last_segment, plain, porkchop_type};
use crate::failure::{Failure, Result};
use crate::layout::inside;

#[derive(Default)]
pub(crate) struct HostTypes {
    /// With the paths that the header has for them.
    types: Vec<(TokenStream, Declared)>,
    pub(crate) host: Host,
    pub(crate) methods: Vec<HostMethod>,
}

pub(crate) struct HostMethod {
    /// Its name in an environment.
    pub(crate) key: String,
    pub(crate) signature: Signature,
    /// A Rust expression.
    pub(crate) function: TokenStream,
    pub(crate) passing: Vec<Passing>,
}

/// How a Rust function takes a parameter.
#[derive(Clone, Copy)]
pub(crate) enum Passing {
    Owned,
    Object,
    MutableObject,
    Str,
    Slice,
    /// A reference to a copy.
    Reference,
}

/// Has each type add its item to `input`, which then goes to the macro `last`.
pub(crate) fn ask_for(
    first: &TokenStream,
    others: &[TokenStream],
    last: &TokenStream,
    input: &TokenStream,
) -> TokenStream {
    quote!(#first! { #([#others])* [#last] #input })
}

impl HostTypes {
    /// `items` are the answers to [`ask_for`].
    pub(crate) fn read(paths: Vec<TokenStream>, items: &[TokenTree]) -> Result<Self> {
        let mut this = Self::default();
        for (path, item) in paths.into_iter().zip(items) {
            let item = inside(item, Delimiter::Brace).unwrap_or_default().into_iter().collect();
            let declared = syn::parse2(item).and_then(|item| Declared::read(&item));
            let declared = declared.map_err(|cause| Failure::new(path.span(), cause.to_string()))?;
            if this.types.iter().any(|(_, other)| other.name == declared.name || other.rust == declared.rust) {
                return Err(Failure::new(path.span(), format!("there is a type called `{}` already", declared.name)));
            }
            this.types.push((path, declared));
        }
        let (mut types, mut methods) = (Vec::new(), Vec::new());
        for (path, declared) in &this.types {
            let shape = this.shape(path, declared, &mut methods).map_err(|unknown| {
                let help = "help: add it to `use type` if it is one of yours; a macro cannot see through an alias";
                let message = format!("`{}` uses `{unknown}`, which has no Porkchop type here\n{help}", declared.rust);
                Failure::new(path.span(), message)
            })?;
            types.push(HostType { name: declared.name.clone(), doc: String::new(), shape, description: None });
        }
        (this.host.types, this.methods) = (types, methods);
        Ok(this)
    }

    /// The path and the shape of one of them.
    pub(crate) fn find(&self, named: &Named) -> Option<(&TokenStream, &Shape)> {
        let (path, declared) = self.types.iter().find(|(_, declared)| declared.name == named.name())?;
        named.hosted().map(|_| (path, &declared.shape))
    }

    fn resolve<'a>(&'a self, owner: &'a Declared, name: &Ident) -> Option<&'a Declared> {
        let others = self.types.iter().map(|(_, declared)| declared);
        if name == "Self" { Some(owner) } else { others.into_iter().find(|declared| declared.rust == *name) }
    }

    fn shape(&self, path: &TokenStream, owner: &Declared, found: &mut Vec<HostMethod>) -> Result<HostShape, String> {
        let of = |ty: &syn::Type| porkchop_type(ty, &|name| Some(self.host.mention(&self.resolve(owner, name)?.name)));
        let field = |name: &str, ty: Type| HostField::new(name, "", ty);
        let types = |fields: &[Field]| fields.iter().map(|field| of(&field.ty)).collect::<Result<Vec<_>, _>>();
        match &owner.shape {
            Shape::Data(variants) if variants[0].rust.is_none() => {
                let fields = variants[0].fields.iter().zip(types(&variants[0].fields)?);
                Ok(HostShape::Struct(fields.map(|(it, ty)| field(&it.name, ty)).collect()))
            }
            Shape::Data(variants) => {
                let variant = |it: &Variant| {
                    Ok(HostVariant { name: it.name.clone(), doc: String::new(), parts: types(&it.fields)? })
                };
                variants.iter().map(variant).collect::<Result<_, _>>().map(HostShape::Enum)
            }
            Shape::Object(abilities, methods) => {
                let mut fields = Vec::new();
                for method @ Method { member, name, parameters, .. } in methods {
                    let types = parameters.iter().map(|(_, ty)| of(ty)).collect::<Result<_, _>>()?;
                    let (signature, stand_in) =
                        (Signature { parameters: types, result: of(&method.result())? }, method.stand_in());
                    if *member == Some(Member::Getter) {
                        let is_settable =
                            methods.iter().any(|it| it.member == Some(Member::Setter) && it.name == *name);
                        let is_copy = method.gives_copy();
                        fields.push(HostField { is_settable, is_copy, ..field(name, signature.result.clone()) });
                    }
                    let key = member.map_or_else(|| name.clone(), |member| member.key(&owner.name, name));
                    let passing = parameters.iter().map(|(_, ty)| self.passing(owner, ty)).collect();
                    found.push(HostMethod { key, signature, function: quote!(<#path>::#stand_in), passing });
                }
                Ok(HostShape::Object { fields, is_ordered: abilities.order })
            }
        }
    }

    fn passing(&self, owner: &Declared, ty: &syn::Type) -> Passing {
        let syn::Type::Reference(reference) = plain(ty) else { return Passing::Owned };
        let name = last_segment(&reference.elem).map(|last| &last.ident);
        match name.and_then(|name| self.resolve(owner, name)).map(|declared| &declared.shape) {
            Some(Shape::Object(..)) if reference.mutability.is_some() => Passing::MutableObject,
            Some(Shape::Object(..)) => Passing::Object,
            _ if name.is_some_and(|name| name == "str") => Passing::Str,
            _ if matches!(plain(&reference.elem), syn::Type::Slice(_)) => Passing::Slice,
            _ => Passing::Reference,
        }
    }
}
