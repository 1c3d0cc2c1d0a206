//! The author's comment on a function, as a doc comment.

use porkchop_ir::visible;
use proc_macro2::TokenStream;
use quote::quote;

pub(super) fn documentation(comment: &str) -> TokenStream {
    let mut starts_paragraph = true;
    let lines = comment.split('\n').map(|line| {
        let line = line.replace('\t', "    ");
        // At the start of a paragraph, an indent would make it code that rustdoc runs.
        let line = if starts_paragraph { line.trim() } else { line.trim_end() };
        starts_paragraph = line.is_empty();
        if line.is_empty() { String::new() } else { format!(" {}", as_text(&visible(line))) }
    });
    quote!(#(#[doc = #lines])*)
}

/// Escapes what rustdoc would take for HTML or for a block of code.
fn as_text(line: &str) -> String {
    let line = line.replace("```", r"\`\`\`").replace("~~~", r"\~\~\~");
    let mut pieces = line.split('<');
    let mut text = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let opens_tag = piece.starts_with(|next: char| next.is_ascii_alphabetic() || "/!?".contains(next));
        // An entity, unlike a backslash, is safe whatever stands before it.
        text += if opens_tag { "&lt;" } else { "<" };
        text += piece;
    }
    text
}
