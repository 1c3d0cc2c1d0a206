//! The expression form.

use porkchop_ir::Signature;
use proc_macro2::{TokenStream, TokenTree};
use quote::quote;

use crate::Library;
use crate::boundary::Given;
use crate::code::Code;
use crate::failure::Result;
use crate::header::Header;
use crate::named::OwnTypes;
use crate::program::{Translation, check, translate};

pub(crate) fn expand(library: &Library, header: &Header, tokens: &[TokenTree]) -> Result<TokenStream> {
    let names = &library.names;
    let mut code = Code::read(tokens)?;
    let program = check(library, header, &mut code)?.program;
    let (module, Signature { parameters, result }) = (names.own("code"), program.function(program.entry()).signature());
    let Translation { boundary, program, items } =
        translate(names, &module, header, &code, program, (&[], OwnTypes::Hidden))?;

    let inputs = header.variables.iter().enumerate();
    let inputs: Vec<_> =
        inputs.map(|(index, input)| names.own_at(&format!("input_{index}"), input.name.span())).collect();
    let values = header.variables.iter().zip(&parameters).map(|(input, ty)| boundary.take(ty, &input.value));
    let arguments = parameters.iter().zip(&inputs).map(|(ty, name)| boundary.enter(ty, name, Given::Freely));
    let run = boundary.run(&program, program.entry(), &arguments.collect::<Vec<_>>(), &result);
    // The user's expressions run outside our closure, so `?` and `.await` in them are the user's function's.
    Ok(quote!({
        #items
        match (#(#values,)*) { (#(#inputs,)*) => #run }
    }))
}
