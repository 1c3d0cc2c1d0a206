//! Documents of the `pretty` crate that also know their width, so that a layout can be chosen by it.

use std::ops::{Add, AddAssign};

use pretty::{Arena, Doc, DocAllocator, RefDoc};
use unicode_width::UnicodeWidthStr;

pub(super) const WIDTH: usize = 100;
pub(super) const INDENT: usize = 4;

/// Breaking anything this short would cost more lines than it saves columns.
pub(super) const MAX_RIGID_WIDTH: usize = 16;

#[derive(Clone, Copy)]
pub(super) struct Pen<'a>(pub(super) &'a Arena<'a>);

#[derive(Clone, Copy)]
pub(super) struct Layout<'a> {
    pen: Pen<'a>,
    doc: RefDoc<'a>,
    /// Up to the first forced break, when no other is taken.
    pub(super) width: usize,
    /// Whether it has a forced break.
    pub(super) is_tall: bool,
}

impl<'a> Pen<'a> {
    pub(super) fn nothing(self) -> Layout<'a> {
        Layout { pen: self, doc: RefDoc(&Doc::Nil), width: 0, is_tall: false }
    }

    /// Of a literal with several lines, only the first takes up room.
    pub(super) fn text(self, text: &'a str) -> Layout<'a> {
        if text.bytes().all(|byte| matches!(byte, b' '..=b'~')) {
            return Layout { pen: self, doc: self.0.alloc(Doc::BorrowedText(text)), width: text.len(), is_tall: false };
        }
        self.sized(text, text.lines().next().map_or(0, UnicodeWidthStr::width))
    }

    /// Text that may pass the margin without making the code before it break.
    pub(super) fn weightless(self, text: &'a str) -> Layout<'a> {
        self.sized(text, 0)
    }

    pub(super) fn line_end(self) -> Layout<'a> {
        // `pretty` indents a new line as the document after it, so an empty one holds the indentation here.
        Layout { pen: self, doc: self.0.alloc(Doc::Hardline), width: 0, is_tall: true } + self.text("")
    }

    fn sized(self, text: &'a str, width: usize) -> Layout<'a> {
        let text = Doc::BorrowedText(text);
        Layout { pen: self, doc: self.0.alloc(Doc::RenderLen(width, self.0.alloc(text))), width, is_tall: false }
    }
}

impl<'a> Layout<'a> {
    pub(super) fn indent(self) -> Self {
        self.indent_by(INDENT)
    }

    pub(super) fn indent_by(self, columns: usize) -> Self {
        self.with(Doc::Nest(columns as isize, self.doc))
    }

    /// This while the enclosing group is on one line, and else `broken`.
    pub(super) fn or_broken(self, broken: Self) -> Self {
        self.with(Doc::FlatAlt(broken.doc, self.doc))
    }

    /// On one line if that fits, with whatever follows up to the next chance of a break.
    pub(super) fn group(self) -> Self {
        self.with(Doc::Group(self.doc))
    }

    /// This if the line has `room` more columns, and else `other`.
    pub(super) fn if_room_here(self, room: usize, other: Self) -> Self {
        let choose = move |column| if column + room <= WIDTH { self.doc } else { other.doc };
        Self { doc: self.pen.0.column(choose).into_doc(), ..self }
    }

    /// This if a new line, indented once more, would have `room` columns, and else `other`.
    pub(super) fn if_room_below(self, room: usize, other: Self) -> Self {
        let choose = move |indent| if indent + INDENT + room <= WIDTH { self.doc } else { other.doc };
        Self { doc: self.pen.0.nesting(choose).into_doc(), ..self }
    }

    pub(super) fn render(self) -> String {
        let mut text = String::new();
        self.doc.render_fmt(WIDTH, &mut text).expect("writing to a string cannot fail");
        text
    }

    fn with(self, doc: Doc<'a, RefDoc<'a>>) -> Self {
        Self { doc: self.pen.0.alloc(doc), ..self }
    }
}

impl Add for Layout<'_> {
    type Output = Self;

    fn add(self, next: Self) -> Self {
        match (&*self.doc, &*next.doc) {
            (Doc::Nil, _) => return next,
            (_, Doc::Nil) => return self,
            _ => {}
        }
        let width = if self.is_tall { self.width } else { self.width + next.width };
        Self { width, is_tall: self.is_tall || next.is_tall, ..self.with(Doc::Append(self.doc, next.doc)) }
    }
}

impl AddAssign for Layout<'_> {
    fn add_assign(&mut self, next: Self) {
        *self = *self + next;
    }
}
