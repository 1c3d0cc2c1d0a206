//! Strings with `{}` where values go, for the `text!` of translated programs. A template has no escapes.

use std::slice;

use crate::text::format::Text;
use crate::text::string::Str;

/// The text before, between and after up to 12 holes.
pub struct Template {
    pieces: [&'static str; 13],
}

impl Template {
    pub const fn new(mut rest: &'static str) -> Template {
        let (mut pieces, mut count, mut index) = ([""; 13], 0, 0);
        while index + 1 < rest.len() {
            if rest.as_bytes()[index] == b'{' && rest.as_bytes()[index + 1] == b'}' {
                let (piece, hole) = rest.split_at(index);
                (pieces[count], rest) = (piece, hole.split_at(2).1);
                (count, index) = (count + 1, 0);
            } else {
                index += 1;
            }
        }
        pieces[count] = rest;
        Template { pieces }
    }

    /// The text before the first hole, and the pieces that follow. Kept apart from the string, those are constants.
    #[inline(always)]
    pub fn start(&'static self) -> (Str, Pieces) {
        let [first, rest @ ..] = &self.pieces;
        (if first.is_empty() { Str::new() } else { Str::from(*first) }, Pieces { rest: rest.iter() })
    }
}

pub struct Pieces {
    rest: slice::Iter<'static, &'static str>,
}

impl Pieces {
    /// Appends a value, and the text up to the next hole.
    #[inline(always)]
    pub fn fill(&mut self, text: &mut Str, value: &impl Text) {
        value.append_to(text);
        match self.rest.next() {
            Some(piece) if !piece.is_empty() => piece.append_to(text),
            _ => {}
        }
    }
}
