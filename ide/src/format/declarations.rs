//! Lays out the declarations of structs and enums.

use porkchop_syntax::ast::{Members, TypeDeclaration};

use super::Printer;
use super::blocks::{Block, MAX_ONE_LINE};
use super::layout::Layout;
use super::lists::Style;

impl<'a> Printer<'a> {
    pub(super) fn type_declaration(&mut self, declaration: &TypeDeclaration) -> Layout<'a> {
        let head = self.token() + self.spaced_token() + self.type_parameters(&declaration.type_parameters);
        match &declaration.members {
            Members::Fields(fields) => {
                let list = self.list(fields, Self::binding);
                head + self.arrange(&list, Style::OnePerLine)
            }
            Members::Variants(variants) => {
                let head = head + self.space();
                let body = self.braced(variants, |printer, variant| {
                    let name = printer.token();
                    if variant.parts.is_empty() { name } else { name + printer.type_list(&variant.parts) }
                });
                match body {
                    Block { tall, flat: Some(flat) } if head.width + flat.width <= MAX_ONE_LINE => {
                        head + flat.or_broken(tall).group()
                    }
                    _ => head + body.tall,
                }
            }
        }
    }
}
