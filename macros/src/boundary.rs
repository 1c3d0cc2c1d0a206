//! The Rust type that stands for each Porkchop type, and the code that converts between them.

use porkchop_ir::{FunctionId, Program, Signature, Type};
use porkchop_transpiler::Embedded;
use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, quote};

use crate::header::Header;
use crate::host_type::{HostMethod, Passing};
use crate::named::{is_option, own_name, reached};
use crate::names::Names;

pub(crate) struct Boundary<'a> {
    pub(crate) names: &'a Names,
    pub(crate) header: &'a Header,
    pub(crate) module: &'a Ident,
    pub(crate) embedded: Embedded,
    /// The first argument of `run`.
    pub(crate) start: TokenStream,
    /// Whether the program may hold values of the host's. Those that it has let go of are dropped before a call.
    pub(crate) holds_host_values: bool,
}

/// What a Rust value that goes in is known to be.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Given {
    /// The items of an iterator and the results of a closure have whatever type the user's expression has.
    Freely,
    /// They are an `Outcome` of the usual Rust type.
    AsParameter,
}

impl Boundary<'_> {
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
            Type::Named(named) if is_option(named) => {
                generic(quote!(#std::option::Option), &[of(&named.arguments()[0])])
            }
            Type::Named(named) => match self.header.types.find(named) {
                Some((path, _)) if named.is_host_object() => quote!(#krate::Object<#path>),
                Some((path, _)) => path.clone(),
                None => own_name(named).into_token_stream(),
            },
            _ => self.embedded.rust_type(ty),
        }
    }

    pub(crate) fn closure_trait(&self, signature: &Signature, result: TokenStream) -> TokenStream {
        let (std, parameters) = (&self.names.std, signature.parameters.iter().map(|ty| self.rust_type(ty)));
        quote!(#std::ops::Fn(#(#parameters),*) -> #result)
    }

    /// The handle needs elements whose Rust type implies their Porkchop type, which a `Vec` for a table does not,
    /// and that have one layout in all programs.
    pub(crate) fn is_shared(&self, list: &Type) -> bool {
        let is_stand_in = |part: &Type| match part {
            Type::Set(key) => !self.is_hashable(key),
            Type::Dict(entry) => !self.is_hashable(&entry.0),
            Type::Named(named) => !named.is_host_object(),
            _ => false,
        };
        self.header.shares_lists && is_data(list) && !list.contains(&is_stand_in)
    }

    fn is_hashable(&self, key: &Type) -> bool {
        !key.contains(&|part| match part {
            Type::List(_) => self.header.shares_lists,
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
        let names = self.names.numbered("argument", signature.parameters.len());
        let arguments = signature.parameters.iter().zip(&names).map(|(ty, name)| self.leave(ty, &quote!(#name)));
        (names.clone(), arguments.collect())
    }

    /// The method through which the program calls a `use fn`.
    pub(crate) fn imported(
        &self,
        id: FunctionId,
        signature: &Signature,
        name: &Ident,
        value: &TokenStream,
    ) -> TokenStream {
        let (function, (_, arguments)) = (self.expect_closure(signature, value, quote!()), self.parameters(signature));
        let given = self.names.own_at("result", name.span());
        let entered = self.enter_plainly(&signature.result, &given);
        self.external(id, signature, quote!({ let #given = #function(#(#arguments),*); #entered }))
    }

    /// The method through which it calls one of a host's type. The result may borrow from the arguments.
    pub(crate) fn method(&self, id: FunctionId, signature: &Signature, method: &HostMethod) -> TokenStream {
        let (Names { private, std, .. }, at, (names, _)) = (self.names, self.at(), self.parameters(signature));
        let arguments = names.iter().zip(&signature.parameters).zip(&method.passing).map(|((name, ty), passing)| {
            let native = self.embedded.rust_type(ty);
            match passing {
                Passing::Owned => quote!(#private::leave::<_, #native>(#name, #at)),
                Passing::Object => quote!(&#name.borrow_at(#at)),
                Passing::MutableObject => quote!(&mut #name.borrow_mut_at(#at)),
                Passing::Str => quote!(&#private::leave::<#std::string::String, #native>(#name, #at)),
                Passing::Slice => quote!(&#private::leave::<#std::vec::Vec<_>, #native>(#name, #at)),
                Passing::Reference => quote!(&#private::leave::<_, #native>(#name, #at)),
            }
        });
        let (function, native, given) =
            (&method.function, self.embedded.rust_type(&signature.result), self.names.own("result"));
        self.external(
            id,
            signature,
            quote!({ let #given = #private::enter::<#native>(#function(#(#arguments),*), #at); #given }),
        )
    }

    /// `entered` makes the call, and gives its result as the program holds it.
    fn external(&self, id: FunctionId, signature: &Signature, entered: TokenStream) -> TokenStream {
        let (private, at) = (&self.names.private, self.at());
        let (name, result, (names, _)) = (self.embedded.name(id), &signature.result, self.parameters(signature));
        let natives = signature.parameters.iter().map(|ty| self.embedded.rust_type(ty));
        let entered =
            if self.holds_host_values { quote!(#private::prelude::host::turn(move || #entered)) } else { entered };
        let (result, entered) = match result {
            Type::Never => (quote!(!), quote!(#private::prelude::Never::diverge(#entered))),
            _ => (self.embedded.rust_type(result), entered),
        };
        let names = self.embedded.packed(names.iter().chain([&at]).map(|name| quote!(#name)).collect());
        let natives = self.embedded.packed(natives.chain([quote!(#private::prelude::At)]).collect());
        quote! {
            #[inline]
            fn #name(#(#names: #natives),*) -> #result {
                #entered
            }
        }
    }

    /// Runs one of the program's functions, and gives a `Result` of its Rust type.
    pub(crate) fn run(
        &self,
        program: &Program,
        id: FunctionId,
        arguments: &[TokenStream],
        result: &Type,
    ) -> TokenStream {
        let arguments = self.embedded.packed(arguments.to_vec());
        let (Self { module, start, .. }, function) = (self, self.embedded.name(id));
        let (private, at, call) = (&self.names.private, self.at(), quote!(#module::#function(#(#arguments),*)));
        // Rust's side of an argument may be any code, unless it is a function's parameter.
        let run = if id != program.entry() && program.bare_among([id]).contains(&id) {
            quote!(run_bare)
        } else {
            quote!(run)
        };
        let value = if *result == Type::Never { call } else { self.leave(result, &call) };
        let rust = self.rust_type(result);
        quote!(#private::#run::<#rust>(#start, move || {
            let #at = #private::prelude::At::UNKNOWN;
            #value
        }))
    }
}

/// Whether a value can be copied from a reference.
pub(crate) fn is_data(ty: &Type) -> bool {
    !ty.has_code()
}

/// Whether a tuple in a value of this type may cross without being converted.
pub(crate) fn shares_tuples(ty: &Type, shares_lists: bool) -> bool {
    let is_shared =
        |part: &Type| matches!(part, Type::List(element) if element.contains(&|it| matches!(it, Type::Tuple(_))));
    let in_fields =
        || reached([ty.clone()]).iter().flat_map(crate::named::field_types).any(|it| it.contains(&is_shared));
    ty.reach().any || shares_lists && (ty.contains(&is_shared) || in_fields())
}
