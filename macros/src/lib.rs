//! The expansion of `porkchop!`, `functions!`, `#[object]` and `derive(Data)`, which `porkchop-lang` exports and documents.
//!
//! Tokens become text again, and go through the same front end and transpiler as a file.
//!
//! Invariants: nothing here knows the language's rules, and bad input becomes `compile_error!`, never a panic.

mod block;
mod boundary;
mod code;
mod failure;
mod header;
mod host_type;
mod items;
mod layout;
mod named;
mod names;
mod program;

use porkchop_ir::limits::COMPILER_STACK_BYTES;
use proc_macro2::{Delimiter, Span, TokenStream, TokenTree};
use quote::{ToTokens, quote};

use crate::failure::{Failure, Result};
use crate::header::Header;
use crate::names::Names;

#[doc(hidden)]
#[proc_macro]
pub fn block(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    expand(input, &quote!(block), block::expand, Failure::into_expression)
}

#[doc(hidden)]
#[proc_macro]
pub fn functions(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    expand(input, &quote!(functions), items::expand, |failure, _| failure.into_items())
}

#[doc(hidden)]
#[proc_macro_derive(Enabled, attributes(outline))]
pub fn derive_enabled(item: proc_macro::TokenStream) -> proc_macro::TokenStream {
    host_type::derive_enabled(item.into()).unwrap_or_else(syn::Error::into_compile_error).into()
}

/// Makes a Rust struct or enum one of Porkchop's, which is copied both ways.
///
/// ```
/// #[derive(porkchop::Data, Debug, PartialEq)]
/// enum Shape {
///     Dot,
///     Box { width: f64, height: f64 },
/// }
///
/// let shape = Shape::Box { width: 2.0, height: 3.0 };
/// let turned = porkchop::porkchop! {
///     use type Shape;
///     use shape: Shape;
///     match shape { Box(w, h) => Box(h, w), Dot => Dot }
/// }?;
/// assert_eq!(turned, Shape::Box { width: 3.0, height: 2.0 });
/// # Ok::<_, porkchop::Error>(())
/// ```
///
/// Each field has a type that crosses both ways. A variant's fields have no names in Porkchop, and those of a tuple
/// struct are `_0`, `_1` and so on. `#[porkchop(name = "…")]` renames the type, a variant or a field, and
/// `#[porkchop(crate = PATH)]` tells where this crate is.
#[proc_macro_derive(Data, attributes(porkchop))]
pub fn derive_data(item: proc_macro::TokenStream) -> proc_macro::TokenStream {
    host_type::derive(item.into()).unwrap_or_else(syn::Error::into_compile_error).into()
}

/// Lets scripts hold values of a Rust type, and call the functions of this `impl`.
///
/// ```
/// struct Lamp {
///     watts: u32,
/// }
///
/// #[porkchop::object]
/// impl Lamp {
///     fn new(watts: u32) -> Self {
///         Self { watts }
///     }
///
///     #[porkchop(get)]
///     fn watts(&self) -> u32 {
///         self.watts
///     }
///
///     #[porkchop(set)]
///     fn set_watts(&mut self, watts: u32) {
///         self.watts = watts;
///     }
/// }
///
/// let watts = porkchop::porkchop! {
///     use type Lamp;
///     let lamp = Lamp(40)
///     lamp.watts += 20
/// }?;
/// assert_eq!(watts, 60);
/// # Ok::<_, porkchop::Error>(())
/// ```
///
/// | in the `impl` | in a script |
/// | --- | --- |
/// | `fn new(…)` | `Lamp(…)` |
/// | another function without `self` | `Lamp.name(…)` |
/// | `fn name(&self, …)` or `&mut self`; `self` if the type is `Clone` | `lamp.name(…)` |
/// | `#[porkchop(get)] fn name(&self)` | `lamp.name` |
/// | `#[porkchop(set)] fn set_name(&mut self, value)` | `lamp.name = value`, `+=`, `++` |
/// | `#[porkchop(name = "other")]` | that name |
/// | `#[porkchop(skip)]` | nothing |
///
/// | in `#[object(…)]` | gives scripts | without it |
/// | --- | --- | --- |
/// | `Display` | that text | `<Lamp>` |
/// | `PartialEq` | that `==` | an object equals only itself |
/// | `Hash`, beside the last or the next | quick keys, and `@@` | with such an `==`, all keys collide |
/// | `Ord` | that `==`, `<` and the like, sorting and `Heap` | no order |
/// | `name = "…"` | that name | the Rust name |
/// | `crate = PATH` | | this crate is `::porkchop` |
#[proc_macro_attribute]
pub fn object(options: proc_macro::TokenStream, item: proc_macro::TokenStream) -> proc_macro::TokenStream {
    host_type::attribute(&options.into(), item.into()).into()
}

/// What the `porkchop` crate says about itself, in the first two tokens.
struct Library {
    names: Names,
    has_eval: bool,
}

/// Once a header's types have added their items, the input is `$crate [WORD] { CODE } ITEMS`.
fn expand(
    input: proc_macro::TokenStream,
    name: &TokenStream,
    form: fn(&Library, &Header, &[TokenTree]) -> Result<TokenStream>,
    report: fn(Failure, &TokenStream) -> TokenStream,
) -> proc_macro::TokenStream {
    // Tokens cannot leave this thread, so it is the stack that moves.
    stacker::grow(COMPILER_STACK_BYTES, || {
        let [krate, word, rest @ ..] = &layout::trees(input.into())[..] else {
            return Failure::new(Span::call_site(), "use this macro through `porkchop-lang`").into_items().into();
        };
        let (word, tokens, items) = match (layout::inside(word, Delimiter::Bracket).as_deref(), rest) {
            (Some([word]), [code, items @ ..]) => {
                (word.clone(), layout::inside(code, Delimiter::Brace).unwrap_or_default(), Some(items))
            }
            _ => (word.clone(), rest.to_vec(), None),
        };
        let names = Names::new(&krate.to_token_stream(), &quote!(#(#tokens)*));
        let library = Library { names, has_eval: layout::is_word(&word, "with_eval") };
        let Names { krate, private, .. } = &library.names;
        let expansion = header::type_paths(&tokens).and_then(|paths| match (&paths[..], items) {
            ([first, others @ ..], None) => {
                Ok(host_type::ask_for(first, others, &quote!(#private::#name), &quote!(#krate [#word] { #(#tokens)* })))
            }
            _ => {
                let (header, code) =
                    Header::parse(&tokens, host_type::HostTypes::read(paths, items.unwrap_or_default())?)?;
                form(&library, &header, code)
            }
        });
        expansion.unwrap_or_else(|failure| report(failure, krate)).into()
    })
}
