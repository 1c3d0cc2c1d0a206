//! What an item says about a type.

use std::collections::HashSet;

use porkchop_ir::Member;
use porkchop_syntax::{is_member_name, is_type_name};
use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote};
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::{Attribute, Error, FnArg, GenericParam, Generics, ImplItem, Item, ReceiverKind, Result, ReturnType, Type};

use super::floats::lent;
use super::options::{Options, doc_of};
use super::spelling::mentions;
use crate::names::Names;

pub(crate) struct Declared {
    pub(super) rust: Ident,
    pub(super) name: String,
    pub(super) doc: String,
    pub(super) krate: TokenStream,
    pub(super) shape: Shape,
}

pub(crate) enum Shape {
    /// A struct has one variant.
    Data(Vec<Variant>),
    Object(Abilities, Vec<Method>),
}

pub(crate) struct Variant {
    /// A struct's has none.
    pub(super) rust: Option<Ident>,
    pub(super) name: String,
    pub(super) doc: String,
    pub(super) fields: Vec<Field>,
}

pub(super) struct Field {
    pub(super) member: syn::Member,
    pub(super) name: String,
    pub(super) doc: String,
    pub(super) ty: Type,
}

#[derive(Clone, Copy)]
pub(crate) struct Abilities {
    pub(super) text: bool,
    pub(super) equality: bool,
    pub(super) hash: bool,
    pub(super) order: bool,
}

pub(crate) struct Method {
    /// A plain function has none.
    pub(super) member: Option<Member>,
    pub(super) name: String,
    pub(super) doc: String,
    /// Its `cfg` attributes.
    pub(super) conditions: TokenStream,
    pub(super) signature: syn::Signature,
    /// With their names. A receiver comes first, and has its type spelt out.
    pub(super) parameters: Vec<(String, Type)>,
}

impl Declared {
    /// The options of an `impl` stand before it, as `#[porkchop(…)]`.
    pub(super) fn read(item: &Item) -> Result<Self> {
        const OF_DATA: &[&str] = &["name", "crate"];
        match item {
            Item::Struct(item) => Self::new(&item.ident, &item.generics, &item.attrs, OF_DATA, |name, _| {
                let fields = fields(&item.fields)?;
                Ok(Shape::Data(vec![Variant { rust: None, name: name.to_owned(), doc: String::new(), fields }]))
            }),
            Item::Enum(item) => Self::new(&item.ident, &item.generics, &item.attrs, OF_DATA, |_, _| {
                let variants = item.variants.iter().map(variant).collect::<Result<Vec<_>>>()?;
                distinct(variants.iter().map(|it| (it.name.clone(), it.rust.span())))?;
                let needs_variant = || Error::new(item.ident.span(), "a Porkchop enum needs a variant");
                if variants.is_empty() { Err(needs_variant()) } else { Ok(Shape::Data(variants)) }
            }),
            Item::Impl(item) => {
                let name = match (&*item.self_ty, &item.trait_) {
                    (Type::Path(ty), None) if ty.qself.is_none() => ty.path.get_ident(),
                    _ => None,
                };
                let message = "expected `impl Name`, in the module that declares the type";
                let name = name.ok_or_else(|| Error::new_spanned(&item.self_ty, message))?;
                let allowed = &["name", "crate", "Display", "PartialEq", "Hash", "Ord"];
                Self::new(name, &item.generics, &item.attrs, allowed, |name, options| {
                    object(name, options, &item.items)
                })
            }
            _ => Err(Error::new(Span::call_site(), "only a struct or an enum can be Porkchop's data")),
        }
    }

    fn new(
        rust: &Ident,
        generics: &Generics,
        attributes: &[Attribute],
        allowed: &[&str],
        shape: impl FnOnce(&str, &Options) -> Result<Shape>,
    ) -> Result<Self> {
        if !generics.params.is_empty() {
            return Err(Error::new_spanned(
                generics,
                "a generic type cannot have a Porkchop name; wrap one instance of it",
            ));
        }
        let options = Options::of(attributes, allowed)?;
        let name = options.name(rust, &rust.unraw().to_string(), |name| is_type_name(name) && name != "Option")?;
        let krate = options.krate.as_ref().map_or_else(|| quote!(::porkchop), ToTokens::to_token_stream);
        Ok(Self { rust: rust.clone(), shape: shape(&name, &options)?, name, doc: doc_of(attributes), krate })
    }
}

impl Shape {
    /// For each variant of data, its path from `Self` and its fields.
    pub(crate) fn variants(&self) -> Vec<(TokenStream, Vec<syn::Member>)> {
        let Self::Data(variants) = self else { return Vec::new() };
        let spell = |Variant { rust, fields, .. }: &Variant| {
            let rust = rust.iter();
            (quote!(Self #(::#rust)*), fields.iter().map(|field| field.member.clone()).collect())
        };
        variants.iter().map(spell).collect()
    }

    /// What goes in for a field of data, given a variable that refers to it.
    pub(crate) fn lent(&self, variant: usize, field: usize, variable: &Ident, names: &Names) -> TokenStream {
        let Self::Data(variants) = self else { return quote!(#variable) };
        lent(&variants[variant].fields[field].ty, variable, names)
    }
}

impl Method {
    pub(super) fn result(&self) -> Type {
        match &self.signature.output {
            ReturnType::Default => syn::parse_quote!(()),
            ReturnType::Type(_, ty) => Type::clone(ty),
        }
    }

    /// Whether an object that it gives is a new one, which nobody else holds.
    pub(super) fn gives_copy(&self) -> bool {
        !mentions(&self.result(), "Object")
    }

    /// The function that stands in for it, which any module of the crate can call.
    pub(super) fn stand_in(&self) -> Ident {
        quote::format_ident!("__porkchop_{}", self.signature.ident.unraw(), span = Span::call_site())
    }
}

fn variant(variant: &syn::Variant) -> Result<Variant> {
    let usual = variant.ident.unraw().to_string();
    let name = Options::of(&variant.attrs, &["name"])?.name(&variant.ident, &usual, is_type_name)?;
    let field = |(member, field): (_, &syn::Field)| Field {
        member,
        name: String::new(),
        doc: String::new(),
        ty: field.ty.clone(),
    };
    let fields = variant.fields.members().zip(&variant.fields).map(field).collect();
    Ok(Variant { rust: Some(variant.ident.clone()), name, doc: doc_of(&variant.attrs), fields })
}

fn fields(fields: &syn::Fields) -> Result<Vec<Field>> {
    let field = |(index, (member, field)): (usize, (_, &syn::Field))| {
        let rust = field.ident.clone().unwrap_or_else(|| Ident::new(&format!("_{index}"), field.ty.span()));
        let name = Options::of(&field.attrs, &["name"])?.name(&rust, &rust.unraw().to_string(), is_member_name)?;
        Ok(Field { member, name, doc: doc_of(&field.attrs), ty: field.ty.clone() })
    };
    let fields = fields.members().zip(fields).enumerate().map(field).collect::<Result<Vec<_>>>()?;
    distinct(fields.iter().map(|field| (field.name.clone(), field.member.span())))?;
    Ok(fields)
}

fn object(name: &str, options: &Options, items: &[ImplItem]) -> Result<Shape> {
    let [text, equality, hash, order] = ["Display", "PartialEq", "Hash", "Ord"].map(|word| options.has(word));
    if hash && !equality && !order {
        return Err(Error::new(Span::call_site(), "`Hash` needs `PartialEq` beside it"));
    }
    let functions =
        items.iter().filter_map(|item| if let ImplItem::Fn(function) = item { Some(function) } else { None });
    let methods =
        functions.filter_map(|it| method(name, &it.attrs, &it.sig).transpose()).collect::<Result<Vec<_>>>()?;
    let key = |method: &Method| method.member.map_or_else(|| method.name.clone(), |it| it.key(name, &method.name));
    distinct(methods.iter().filter(|it| it.conditions.is_empty()).map(|it| (key(it), it.signature.ident.span())))?;
    let is_read = |name: &str| methods.iter().any(|it| it.member == Some(Member::Getter) && it.name == name);
    match methods.iter().find(|it| it.member == Some(Member::Setter) && !is_read(&it.name)) {
        Some(setter) => Err(Error::new(setter.signature.ident.span(), format!("`{}` has no getter", setter.name))),
        None => Ok(Shape::Object(Abilities { text, equality: equality || order, hash, order }, methods)),
    }
}

fn method(owner: &str, attributes: &[Attribute], signature: &syn::Signature) -> Result<Option<Method>> {
    let options = Options::of(attributes, &["name", "get", "set", "skip"])?;
    if options.has("skip") {
        return Ok(None);
    }
    let refuse = |message: &str| {
        Error::new(signature.ident.span(), format!("{message}\nhelp: `#[porkchop(skip)]` hides it from scripts"))
    };
    let is_generic = signature.generics.params.iter().any(|parameter| !matches!(parameter, GenericParam::Lifetime(_)))
        || signature.inputs.iter().any(|it| matches!(it, FnArg::Typed(it) if matches!(*it.ty, Type::ImplTrait(_))));
    if is_generic || signature.asyncness.is_some() || !matches!(signature.safety, syn::Safety::Default) {
        return Err(refuse("a script cannot call a function that is generic, `async` or `unsafe`"));
    }
    if matches!(&signature.output, ReturnType::Type(_, result) if mentions(result, "mut")) {
        return Err(refuse("a script cannot hold a `&mut`, and would change only a copy of what this gives"));
    }
    let parameter = |input: &FnArg| match input {
        FnArg::Receiver(receiver) => match &receiver.kind {
            ReceiverKind::Value => Ok(("self".to_owned(), syn::parse_quote!(Self))),
            ReceiverKind::Reference(_, _, mutability) => Ok(("self".to_owned(), syn::parse_quote!(&#mutability Self))),
            _ => Err(refuse("a method takes `&self`, `&mut self` or `self`")),
        },
        FnArg::Typed(typed) => {
            let name = if let syn::Pat::Ident(pattern) = &*typed.pat {
                pattern.ident.unraw().to_string()
            } else {
                String::new()
            };
            Ok((name, Type::clone(&typed.ty)))
        }
    };
    let parameters = signature.inputs.iter().map(parameter).collect::<Result<Vec<_>>>()?;
    let rust = signature.ident.unraw().to_string();
    let (member, usual) = match (options.has("get"), options.has("set"), signature.receiver(), parameters.len()) {
        (true, false, Some(_), 1) => (Some(Member::Getter), &*rust),
        (true, ..) => return Err(refuse("a getter takes `&self` alone")),
        (_, true, Some(_), 2) => (Some(Member::Setter), rust.strip_prefix("set_").unwrap_or(&rust)),
        (_, true, ..) => return Err(refuse("a setter takes `&mut self` and the value")),
        (.., Some(_), _) => (None, &*rust),
        _ if rust == "new" => (None, owner),
        _ => (Some(Member::Associated), &*rust),
    };
    let name = options.name(&signature.ident, usual, is_member_name)?;
    let member = member.filter(|&member| member != Member::Associated || name != owner);
    let conditions = conditions_of(attributes);
    Ok(Some(Method { member, name, doc: doc_of(attributes), conditions, signature: signature.clone(), parameters }))
}

pub(super) fn conditions_of(attributes: &[Attribute]) -> TokenStream {
    attributes.iter().filter(|it| it.path().is_ident("cfg")).map(ToTokens::to_token_stream).collect()
}

fn distinct(names: impl Iterator<Item = (String, Span)>) -> Result<()> {
    let mut seen = HashSet::new();
    let twice = names.into_iter().find(|(name, _)| !seen.insert(name.clone()));
    twice.map_or(Ok(()), |(name, span)| Err(Error::new(span, format!("two things have the Porkchop name `{name}`"))))
}
