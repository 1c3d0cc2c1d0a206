//! The expression form.

use proc_macro2::{TokenStream, TokenTree};
use quote::quote;

use crate::Library;
use crate::boundary::Given;
use crate::code::Code;
use crate::failure::Result;
use crate::header::Header;
use crate::program::{Translation, check, translate};

pub(crate) fn expand(library: &Library, tokens: &[TokenTree]) -> Result<TokenStream> {
    let names = &library.names;
    let (header, tokens) = Header::parse(tokens)?;
    let mut code = Code::read(tokens)?;
    let program = check(library, &header, &mut code)?.program;
    let (module, result) = (names.own("code"), program.function(program.entry()).result.clone());
    let Translation { boundary, entry, items, start } = translate(names, &module, &header, &code, program, &[])?;

    let inputs = header.variables.iter().enumerate();
    let inputs: Vec<_> =
        inputs.map(|(index, input)| names.own_at(&format!("input_{index}"), input.name.span())).collect();
    let values = header.variables.iter().map(|input| boundary.take(&input.ty, &input.value));
    let arguments =
        header.variables.iter().zip(&inputs).map(|(input, name)| boundary.enter(&input.ty, name, Given::Freely));
    let entry = boundary.embedded.name(entry);
    let run = boundary.run(&start, &quote!(#module::#entry), &arguments.collect::<Vec<_>>(), &result);
    // The user's expressions run outside our closure, so `?` and `.await` in them are the user's function's.
    Ok(quote!({
        #items
        match (#(#values,)*) { (#(#inputs,)*) => #run }
    }))
}
