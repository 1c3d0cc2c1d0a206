//! Writes a whole file. Each line of its outermost block is laid out and rendered alone, so documents stay small.

use porkchop_syntax::Token;
use porkchop_syntax::ast::{Expr, ExprKind};
use pretty::Arena;

use super::Printer;
use super::blocks::Role;
use super::layout::{Layout, Pen};
use super::tokens::{self, Lexeme, Slot};

pub(super) fn write(source: &str, program: &Expr, tokens: &[Token]) -> String {
    let is_script = matches!(program.kind, ExprKind::File(_));
    let mut page = Page { source, lexemes: tokens::read(source, tokens), next: 0, is_script, text: String::new() };
    match &program.kind {
        ExprKind::File(lines) if lines.is_empty() => page.write(|printer| {
            let gap = printer.take_gap();
            printer.comments(&gap, Slot::StartOfFile)
        }),
        ExprKind::File(lines) => {
            for (index, line) in lines.iter().enumerate() {
                let slot = if index == 0 { Slot::StartOfFile } else { Slot::Between };
                page.write(|printer| printer.before_line(slot) + printer.expr(line, Role::Statement));
            }
        }
        ExprKind::Block(lines) if !lines.is_empty() => {
            page.write(|printer| printer.before_line(Slot::StartOfFile) + printer.token());
            for (index, line) in lines.iter().enumerate() {
                let slot = if index == 0 { Slot::AfterOpener } else { Slot::Between };
                page.write(|printer| (printer.before_line(slot) + printer.expr(line, Role::Statement)).indent());
            }
            page.write(|printer| printer.last_comments().indent() + printer.pen.line_end() + printer.token());
        }
        _ => page.write(|printer| printer.before_line(Slot::StartOfFile) + printer.expr(program, Role::Statement)),
    }
    if !page.text.is_empty() {
        page.write(|printer| printer.last_comments() + printer.pen.line_end());
    }
    page.text
}

struct Page<'a> {
    source: &'a str,
    lexemes: Vec<Lexeme>,
    next: usize,
    is_script: bool,
    text: String,
}

impl Page<'_> {
    /// The part must start a line before it has a choice to make, since its columns are counted from 0.
    fn write(&mut self, part: impl for<'a> FnOnce(&mut Printer<'a>) -> Layout<'a>) {
        let pen = Pen { arena: &Arena::new(), source: self.source };
        let mut printer = Printer {
            pen: &pen,
            lexemes: &mut self.lexemes,
            next: self.next,
            lines_matter: true,
            is_script: self.is_script,
        };
        part(&mut printer).render(&mut self.text);
        self.next = printer.next;
    }
}

impl<'a> Printer<'a> {
    fn before_line(&mut self, slot: Slot) -> Layout<'a> {
        let gap = self.take_gap();
        self.lines_before_item(&gap, slot)
    }

    fn last_comments(&mut self) -> Layout<'a> {
        let gap = self.take_gap();
        self.comments(&gap, Slot::Between)
    }
}
