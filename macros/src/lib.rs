//! The expansion of `porkchop!` and `functions!`, which `porkchop-lang` exports and documents.
//!
//! Tokens become text again, and go through the same front end and transpiler as a file.
//!
//! Invariants: nothing here knows the language's rules, and bad input becomes `compile_error!`, never a panic.

mod block;
mod boundary;
mod code;
mod failure;
mod header;
mod items;
mod layout;
mod names;
mod program;

use porkchop_ir::limits::COMPILER_STACK_BYTES;
use proc_macro2::{Span, TokenStream, TokenTree};

use crate::failure::Failure;
use crate::names::Names;

#[doc(hidden)]
#[proc_macro]
pub fn block(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    expand(input, |library, tokens| {
        block::expand(library, tokens).unwrap_or_else(|failure| failure.into_expression(&library.names.krate))
    })
}

#[doc(hidden)]
#[proc_macro]
pub fn functions(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    expand(input, |library, tokens| items::expand(library, tokens).unwrap_or_else(Failure::into_items))
}

/// What the `porkchop` crate says about itself, in the first two tokens.
struct Library {
    names: Names,
    has_eval: bool,
}

fn expand(input: proc_macro::TokenStream, form: fn(&Library, &[TokenTree]) -> TokenStream) -> proc_macro::TokenStream {
    // Tokens cannot leave this thread, so it is the stack that moves.
    stacker::grow(COMPILER_STACK_BYTES, || match &layout::trees(input.into())[..] {
        [path, eval, tokens @ ..] => {
            form(&Library { names: Names::new(path, tokens), has_eval: layout::is_word(eval, "with_eval") }, tokens)
                .into()
        }
        _ => Failure::new(Span::call_site(), "use this macro through `porkchop-lang`").into_items().into(),
    })
}
