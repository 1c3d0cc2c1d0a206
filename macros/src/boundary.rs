//! The Rust type that stands for each Porkchop type, and the code that converts between them.

use porkchop_ir::{FunctionId, Named, NamedKind, Signature, Type};
use porkchop_transpiler::Embedded;
use proc_macro2::{Ident, TokenStream};
use quote::quote;

use crate::header::Import;
use crate::names::Names;

/// The conversions are implemented for tuples and closures up to this size.
const WIDEST: usize = 12;

pub(crate) struct Boundary<'a> {
    names: &'a Names,
    pub(crate) embedded: Embedded,
    shares_lists: bool,
}

/// What a Rust value that goes in is known to be.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Given {
    /// The items of an iterator and the results of a closure have whatever type the user's expression has.
    Freely,
    /// They are an `Outcome` of the usual Rust type.
    AsParameter,
}

impl<'a> Boundary<'a> {
    pub(crate) fn new(names: &'a Names, embedded: Embedded, shares_lists: bool) -> Self {
        Self { names, embedded, shares_lists }
    }

    /// The type of a value that comes out.
    pub(crate) fn rust_type(&self, ty: &Type) -> TokenStream {
        let Names { krate, std, .. } = self.names;
        let of = |ty| self.rust_type(ty);
        let generic = |name: TokenStream, parts: &[TokenStream]| quote!(#name<#(#parts),*>);
        let vec = |element| generic(quote!(#std::vec::Vec), &[element]);
        let tuple = |parts: Vec<TokenStream>| quote!((#(#parts),*));
        match ty {
            Type::Never => quote!(#std::convert::Infallible),
            Type::String => quote!(#std::string::String),
            Type::Any => quote!(#krate::Value),
            Type::Tuple(parts) => tuple(parts.iter().map(of).collect()),
            Type::List(element) if self.is_shared(ty) => generic(quote!(#krate::List), &[of(element)]),
            Type::Set(key) if self.is_hashable(key) => generic(quote!(#std::collections::HashSet), &[of(key)]),
            Type::List(element) | Type::Set(element) => vec(of(element)),
            Type::Dict(entry) if self.is_hashable(&entry.0) => {
                generic(quote!(#std::collections::HashMap), &[of(&entry.0), of(&entry.1)])
            }
            Type::Dict(entry) => vec(tuple(vec![of(&entry.0), of(&entry.1)])),
            Type::Iterator(item) => generic(quote!(#krate::Iter), &[of(item)]),
            Type::Function(signature) => {
                let closure = self.closure_trait(signature, generic(quote!(#krate::Result), &[of(&signature.result)]));
                quote!(#std::boxed::Box<dyn #closure>)
            }
            _ => self.embedded.rust_type(ty),
        }
    }

    pub(crate) fn closure_trait(&self, signature: &Signature, result: TokenStream) -> TokenStream {
        let (std, parameters) = (&self.names.std, signature.parameters.iter().map(|ty| self.rust_type(ty)));
        quote!(#std::ops::Fn(#(#parameters),*) -> #result)
    }

    /// The handle needs elements whose Rust type implies their Porkchop type, which a `Vec` for a table does not.
    pub(crate) fn is_shared(&self, list: &Type) -> bool {
        let is_stand_in = |part: &Type| match part {
            Type::Set(key) => !self.is_hashable(key),
            Type::Dict(entry) => !self.is_hashable(&entry.0),
            _ => false,
        };
        self.shares_lists && is_data(list) && !list.contains(&is_stand_in)
    }

    fn is_hashable(&self, key: &Type) -> bool {
        !key.contains(&|part| match part {
            Type::List(_) => self.shares_lists,
            Type::Tuple(_) | Type::String => false,
            _ => part.is_float() || !part.is_scalar(),
        })
    }

    /// Prepares a Rust expression for [`Self::enter`]: borrows data, and tells a closure its parameters' types.
    pub(crate) fn take(&self, ty: &Type, value: &TokenStream) -> TokenStream {
        match ty {
            Type::Function(signature) => self.expect_closure(signature, value, quote!(+ 'static)),
            _ if is_data(ty) => quote!(&(#value)),
            _ => value.clone(),
        }
    }

    fn expect_closure(&self, signature: &Signature, value: &TokenStream, lifetime: TokenStream) -> TokenStream {
        let closure = self.closure_trait(signature, quote!(R));
        let (expect, given) = (self.names.own("expect"), self.names.own("closure"));
        quote!(({
            fn #expect<R, F: #closure #lifetime>(#given: F) -> F { #given }
            #expect
        })(#value))
    }

    /// Converts a variable's Rust value, where the variable of [`Self::at`] is in scope.
    pub(crate) fn enter(&self, ty: &Type, variable: &Ident, given: Given) -> TokenStream {
        let (private, at, part) = (&self.names.private, self.at(), self.names.own_at("part", variable.span()));
        let enter_part = |ty: &Type| {
            let (rust, entered) = (self.rust_type(ty), self.enter_plainly(ty, &part));
            let settle = quote!(let #part = #private::settle::<#rust>(#part, #at););
            let settle = (given == Given::AsParameter).then_some(settle);
            quote!(#settle #entered)
        };
        match ty {
            Type::Function(signature) => {
                let (names, arguments) = self.parameters(signature);
                let result = enter_part(&signature.result);
                let (native, function) = (self.embedded.rust_type(ty), self.names.own("function"));
                quote!({
                    let #function: #native = #private::function(move |(#(#names,)*), #at| {
                        let #part = #variable(#(#arguments),*);
                        #result
                    });
                    #function
                })
            }
            Type::Iterator(item) => {
                let item = enter_part(item);
                quote!(#private::iterator(#variable, |#part, #at| { #item }))
            }
            _ => self.enter_plainly(ty, variable),
        }
    }

    /// The variable that holds the position of the Porkchop code that wants a conversion.
    fn at(&self) -> Ident {
        self.names.own("at")
    }

    fn enter_plainly(&self, ty: &Type, variable: &Ident) -> TokenStream {
        let (private, at, native) = (&self.names.private, self.at(), self.embedded.rust_type(ty));
        quote!(#private::enter::<#native>(#variable, #at))
    }

    fn leave(&self, ty: &Type, native: &TokenStream) -> TokenStream {
        let (private, at) = (&self.names.private, self.at());
        let (rust, form) = (self.rust_type(ty), self.embedded.rust_type(ty));
        quote!(#private::leave::<#rust, #form>(#native, #at))
    }

    /// Names for a function's native arguments, and those arguments as Rust values.
    fn parameters(&self, signature: &Signature) -> (Vec<Ident>, Vec<TokenStream>) {
        let names: Vec<_> =
            (0..signature.parameters.len()).map(|index| self.names.own(&format!("argument_{index}"))).collect();
        let arguments = signature.parameters.iter().zip(&names).map(|(ty, name)| self.leave(ty, &quote!(#name)));
        (names.clone(), arguments.collect())
    }

    /// The method through which the program calls a `use fn`. If the program may hold values of the host's, those
    /// that it has let go of are dropped first.
    pub(crate) fn host_method(
        &self,
        id: FunctionId,
        import: &Import<Signature>,
        holds_host_values: bool,
    ) -> TokenStream {
        let (private, at) = (&self.names.private, self.at());
        let (name, result) = (self.embedded.name(id), &import.ty.result);
        let (names, arguments) = self.parameters(&import.ty);
        let natives = import.ty.parameters.iter().map(|ty| self.embedded.rust_type(ty));
        let function = self.expect_closure(&import.ty, &import.value, quote!());
        let given = self.names.own_at("result", import.name.span());
        let entered = self.enter_plainly(result, &given);
        let entered = quote!({ let #given = #function(#(#arguments),*); #entered });
        let entered = if holds_host_values { quote!(#private::prelude::host::turn(move || #entered)) } else { entered };
        let (result, entered) = match result {
            Type::Never => (quote!(!), quote!(#private::prelude::Never::diverge(#entered))),
            _ => (self.embedded.rust_type(result), entered),
        };
        let names = self.embedded.packed(names.iter().chain([&at]).map(|name| quote!(#name)).collect());
        let natives = self.embedded.packed(natives.chain([quote!(#private::prelude::At)]).collect());
        quote! {
            fn #name(#(#names: #natives),*) -> #result {
                #entered
            }
        }
    }

    /// Runs one of the program's functions, and gives a `Result` of its Rust type.
    pub(crate) fn run(
        &self,
        start: &TokenStream,
        function: &TokenStream,
        arguments: &[TokenStream],
        result: &Type,
    ) -> TokenStream {
        let arguments = self.embedded.packed(arguments.to_vec());
        let (private, at, call) = (&self.names.private, self.at(), quote!(#function(#(#arguments),*)));
        let value = if *result == Type::Never { call } else { self.leave(result, &call) };
        let rust = self.rust_type(result);
        quote!(#private::run::<#rust>(#start, move || {
            let #at = #private::prelude::At::UNKNOWN;
            #value
        }))
    }
}

/// Whether a value can be copied from a reference.
pub(crate) fn is_data(ty: &Type) -> bool {
    !ty.contains(&|part| matches!(part, Type::Function(_) | Type::Iterator(_)))
}

/// Why values of this type cannot cross to Rust, if they cannot.
pub(crate) fn objection(ty: &Type) -> Option<String> {
    match named_in(ty) {
        Some(named) => {
            let kind = if named.kind() == NamedKind::Record { "struct" } else { "enum" };
            Some(format!("the {kind} `{}` has no Rust type, so it crosses only inside an `any`", named.name()))
        }
        None => {
            is_too_wide(ty).then(|| "a tuple or a function value with more than 12 parts cannot cross to Rust".into())
        }
    }
}

/// A struct or an enum that is written in this type.
pub(crate) fn named_in(ty: &Type) -> Option<Named> {
    let mut found = if let Type::Named(named) = ty { Some(named.clone()) } else { None };
    ty.each_part(&mut |part| found = found.take().or_else(|| named_in(part)));
    found
}

fn is_too_wide(ty: &Type) -> bool {
    ty.contains(&|part| match part {
        Type::Tuple(parts) => parts.len() > WIDEST,
        Type::Function(signature) => signature.parameters.len() > WIDEST,
        _ => false,
    })
}

/// Whether a tuple in a value of this type may cross without being converted.
pub(crate) fn shares_tuples(ty: &Type, shares_lists: bool) -> bool {
    ty.contains(&|part| match part {
        Type::List(element) => shares_lists && element.contains(&|inner| matches!(inner, Type::Tuple(_))),
        _ => *part == Type::Any,
    })
}
