//! `#[object]`: a Rust type whose values scripts hold, with the functions of one `impl`.

use proc_macro2::TokenStream;
use quote::{format_ident, quote, quote_spanned};
use syn::{FnArg, ImplItem, Item, ReceiverKind};

use super::conditions::messenger_of_enabled;
use super::floats::{Width, recast, widened};
use super::model::{Abilities, Declared, Method, Shape};
use super::options::is_ours;
use super::spelling::success_of;
use crate::names::{Names, shown_at};

/// The `impl` stays whatever is wrong with it, so that its uses add no errors.
pub(crate) fn attribute(options: &TokenStream, item: TokenStream) -> TokenStream {
    let Ok(Item::Impl(mut block)) = syn::parse2(item.clone()) else {
        return quote!(compile_error!("`#[porkchop::object]` goes on an `impl`"); #item);
    };
    let mut outline = block.clone();
    for (item, outlined) in block.items.iter_mut().zip(&mut outline.items) {
        if let (ImplItem::Fn(function), ImplItem::Fn(outlined)) = (item, outlined) {
            function.attrs.retain(|attribute| !is_ours(attribute));
            outlined.block.stmts.clear();
        }
    }
    outline.items.retain(|item| matches!(item, ImplItem::Fn(_)));
    let added = expand(&quote!(#[porkchop(#options)] #outline)).unwrap_or_else(syn::Error::into_compile_error);
    quote!(#block #added)
}

fn expand(outline: &TokenStream) -> syn::Result<TokenStream> {
    let declared = Declared::read(&syn::parse2(outline.clone())?)?;
    let Declared { rust, name, doc, krate, shape: Shape::Object(abilities, methods) } = &declared else {
        unreachable!("an `impl` declares an object")
    };
    let names = Names::new(krate, outline);
    let Names { private, std, .. } = &names;
    let (prelude, handle, clone) =
        (quote!(#private::prelude), quote!(#private::Handle<#rust>), quote!(#std::clone::Clone));
    let [at, native, argument, room] = ["at", "native", "argument", "room"].map(|role| names.own(role));
    let (stand_ins, listed) =
        (methods.iter().map(|it| stand_in(it, &names)), methods.iter().map(|it| listing(it, &names)));
    let (is_ordered, abilities, messenger) = (
        abilities.order,
        abilities_of(*abilities, &names),
        messenger_of_enabled(&declared, &syn::parse2(outline.clone())?),
    );
    let parameters = [(quote!(Reading), quote!()), (quote!(Writing), quote!(mut))].map(|(guard, mutability)| {
        quote! {
            impl #private::Parameter for &#mutability #rust {
                type Owned = #private::#guard<#rust>;
                type Lent<'call> = &'call #mutability #rust;
                #[inline]
                fn lend(#argument: Self::Owned, #room: &mut #std::option::Option<Self::Owned>) -> Self::Lent<'_> {
                    #room.insert(#argument).get()
                }
            }
        }
    });
    // A bound that names no parameter would have to hold, unless it has a binder.
    Ok(quote! {
        #messenger
        impl #rust { #(#stand_ins)* }
        impl #krate::HostType for #rust {
            const NAME: &'static #std::primitive::str = #name;
            #krate::__with_engine! {
                fn declaration() -> #private::Declaration {
                    #private::Declaration {
                        doc: #doc,
                        shape: #private::Shape::Object { methods: #std::vec![#(#listed),*], is_ordered: #is_ordered },
                    }
                }
            }
        }
        impl #krate::HostObject for #rust {
            const ABILITIES: #prelude::hosted::Abilities<Self> = #abilities;
        }
        impl #private::Typed for #rust {
            type Native = #handle;
        }
        impl #private::Enter<#handle> for #rust {
            #[inline]
            fn enter(self, _: #prelude::At) -> #handle { <#handle>::new(self) }
        }
        impl #private::Lend<#handle> for #rust where for<'any> #rust: #clone {
            #[inline]
            fn lend(&self, _: #prelude::At) -> #handle { <#handle>::new(#clone::clone(self)) }
        }
        impl #private::Leave<#handle> for #rust where for<'any> #rust: #clone {
            #[inline]
            fn leave(#native: #handle, #at: #prelude::At) -> Self { #private::clone_of(&#native, #at) }
        }
        #krate::__with_engine! { #(#parameters)* }
    })
}

fn abilities_of(
    Abilities { text, equality, hash, order }: Abilities,
    Names { private, std, .. }: &Names,
) -> TokenStream {
    let given = |is_given, function| {
        if is_given { quote!(#std::option::Option::Some(#function)) } else { quote!(#std::option::Option::None) }
    };
    let (text, equals) = (given(text, quote!(#private::text_of)), given(equality, quote!(#std::cmp::PartialEq::eq)));
    let (hash, order) = (given(hash, quote!(#private::hash_of)), given(order, quote!(#std::cmp::Ord::cmp)));
    quote!(#private::prelude::hosted::Abilities { text: #text, equals: #equals, hash: #hash, order: #order })
}

/// It also turns the method's error into ours, while its type is still known.
fn stand_in(method: &Method, names: &Names) -> TokenStream {
    let (Names { krate, private, .. }, Method { conditions, signature, .. }) = (names, method);
    let (mut parameters, mut arguments) = (Vec::new(), Vec::new());
    for (input, name) in signature.inputs.iter().zip(names.numbered("argument", signature.inputs.len())) {
        match input {
            FnArg::Receiver(syn::Receiver { kind: ReceiverKind::Reference(_, lifetime, mutability), .. }) => {
                parameters.push(quote!(&#lifetime #mutability self));
            }
            FnArg::Receiver(_) => parameters.push(quote!(self)),
            FnArg::Typed(syn::PatType { ty, .. }) => {
                let ty = widened(ty);
                parameters.push(quote!(#name: #ty));
            }
        }
        arguments.push(match input {
            FnArg::Receiver(_) => quote!(self),
            FnArg::Typed(typed) => recast(&typed.ty, &quote!(#name), Width::Own, names),
        });
    }
    let (name, own, (generics, _, bounds)) = (method.stand_in(), &signature.ident, signature.generics.split_for_impl());
    let (result, given) = (method.result(), names.own("result"));
    let call = recast(&result, &quote!(Self::#own(#(#arguments),*)), Width::Wide, names);
    let (result, body) = match success_of(&result).as_ref().map(widened) {
        Some(value) => (
            quote!(-> #krate::Result<#value>),
            quote! {
                use #private::{WithMessage as _, WithSource as _};
                let #given = #call;
                (&#private::Probe::of(&#given)).settler()(#given)
            },
        ),
        None if matches!(signature.output, syn::ReturnType::Default) => (quote!(), call),
        None => {
            let result = widened(&result);
            (quote!(-> #result), call)
        }
    };
    quote! {
        #conditions
        #[doc(hidden)]
        #[inline]
        pub(crate) fn #name #generics(#(#parameters),*) #result #bounds { #body }
    }
}

fn listing(method: &Method, Names { private, std, .. }: &Names) -> TokenStream {
    let Method { name, doc, conditions, parameters, signature, .. } = method;
    let member = match method.member.map(|member| format_ident!("{member:?}")) {
        Some(member) => quote!(#std::option::Option::Some(#private::Member::#member)),
        None => quote!(#std::option::Option::None),
    };
    let (parameters, mut function) = (parameters.iter().map(|(name, _)| name), method.stand_in());
    let place = shown_at(signature.ident.span());
    function.set_span(place);
    let function = quote_spanned!(place=> Self::#function);
    let gives_copy = method.gives_copy();
    quote!(#conditions #private::Method::new(#member, #name, #doc, &[#(#parameters),*], #gives_copy, #function))
}
