//! Documents of the `pretty` crate that also know their width, so that a layout can be chosen by it.

use std::ops::{Add, AddAssign};

use porkchop_ir::Span;
use pretty::{Arena, Doc, DocAllocator, RefDoc};
use unicode_width::UnicodeWidthStr;

pub(super) const WIDTH: usize = 100;
pub(super) const INDENT: usize = 4;

/// Breaking anything this short would cost more lines than it saves columns.
pub(super) const MAX_RIGID_WIDTH: usize = 16;

pub(super) struct Pen<'a> {
    pub(super) arena: &'a Arena<'a>,
    pub(super) source: &'a str,
}

#[derive(Clone, Copy)]
pub(super) struct Layout<'a> {
    pen: &'a Pen<'a>,
    content: Content<'a>,
    /// Up to the first forced break, when no other is taken.
    pub(super) width: usize,
    /// Whether it has a forced break.
    pub(super) is_tall: bool,
}

/// Most text is already spaced as it will be. It stays one piece of the source, which saves most of a document's nodes.
#[derive(Clone, Copy)]
enum Content<'a> {
    Nothing,
    Space,
    /// Only printable ASCII, so a byte is a column.
    Excerpt(Span),
    Doc(RefDoc<'a>),
}

impl<'a> Pen<'a> {
    pub(super) fn nothing(&'a self) -> Layout<'a> {
        self.flat(Content::Nothing, 0)
    }

    /// Of a literal with several lines, only the first takes up room.
    pub(super) fn excerpt(&'a self, span: Span) -> Layout<'a> {
        if self.source.as_bytes()[span.range()].iter().all(|byte| matches!(byte, b' '..=b'~')) {
            return self.flat(Content::Excerpt(span), span.range().len());
        }
        let text = &self.source[span.range()];
        self.sized(text, text.lines().next().map_or(0, UnicodeWidthStr::width))
    }

    /// Spacing and punctuation that are not copied from the source.
    pub(super) fn text(&'a self, text: &'static str) -> Layout<'a> {
        match text {
            "" => self.nothing(),
            " " => self.flat(Content::Space, 1),
            _ => self.flat(Content::Doc(self.arena.alloc(Doc::BorrowedText(text))), text.len()),
        }
    }

    /// Text that may pass the margin without making the code before it break.
    pub(super) fn weightless(&'a self, text: &'a str) -> Layout<'a> {
        self.sized(text, 0)
    }

    pub(super) fn line_end(&'a self) -> Layout<'a> {
        // `pretty` indents a new line as the document after it, so an empty one holds the indentation here.
        let doc = RefDoc(&Doc::Append(RefDoc(&Doc::Hardline), RefDoc(&Doc::BorrowedText(""))));
        Layout { pen: self, content: Content::Doc(doc), width: 0, is_tall: true }
    }

    fn sized(&'a self, text: &'a str, width: usize) -> Layout<'a> {
        let text = self.arena.alloc(Doc::BorrowedText(text));
        self.flat(Content::Doc(self.arena.alloc(Doc::RenderLen(width, text))), width)
    }

    fn flat(&'a self, content: Content<'a>, width: usize) -> Layout<'a> {
        Layout { pen: self, content, width, is_tall: false }
    }

    fn has_space_at(&self, offset: u32) -> bool {
        self.source.as_bytes().get(offset as usize) == Some(&b' ')
    }
}

impl<'a> Layout<'a> {
    pub(super) fn indent(self) -> Self {
        self.indent_by(INDENT)
    }

    pub(super) fn indent_by(self, columns: usize) -> Self {
        self.with(Doc::Nest(columns as isize, self.doc()))
    }

    /// This while the enclosing group is on one line, and else `broken`.
    pub(super) fn or_broken(self, broken: Self) -> Self {
        self.with(Doc::FlatAlt(broken.doc(), self.doc()))
    }

    /// On one line if that fits, with whatever follows up to the next chance of a break.
    pub(super) fn group(self) -> Self {
        self.with(Doc::Group(self.doc()))
    }

    /// This if the line has `room` more columns, and else `other`.
    pub(super) fn if_room_here(self, room: usize, other: Self) -> Self {
        let (this, other) = (self.doc(), other.doc());
        let choose = move |column| if column + room <= WIDTH { this } else { other };
        Self { content: Content::Doc(self.pen.arena.column(choose).into_doc()), ..self }
    }

    /// This if a new line, indented once more, would have `room` columns, and else `other`.
    pub(super) fn if_room_below(self, room: usize, other: Self) -> Self {
        let (this, other) = (self.doc(), other.doc());
        let choose = move |indent| if indent + INDENT + room <= WIDTH { this } else { other };
        Self { content: Content::Doc(self.pen.arena.nesting(choose).into_doc()), ..self }
    }

    pub(super) fn render(self, text: &mut String) {
        self.doc().render_fmt(WIDTH, text).expect("writing to a string cannot fail");
    }

    fn doc(self) -> RefDoc<'a> {
        match self.content {
            Content::Nothing => RefDoc(&Doc::Nil),
            Content::Space => RefDoc(&Doc::BorrowedText(" ")),
            Content::Excerpt(span) => self.pen.arena.alloc(Doc::BorrowedText(&self.pen.source[span.range()])),
            Content::Doc(doc) => doc,
        }
    }

    fn with(self, doc: Doc<'a, RefDoc<'a>>) -> Self {
        Self { content: Content::Doc(self.pen.arena.alloc(doc)), ..self }
    }
}

impl Add for Layout<'_> {
    type Output = Self;

    #[inline]
    fn add(self, next: Self) -> Self {
        use Content::{Excerpt, Nothing, Space};
        let pen = self.pen;
        let content = match (self.content, next.content) {
            (Nothing, content) | (content, Nothing) => content,
            (Excerpt(left), Excerpt(right)) if left.end == right.start => Excerpt(left.to(right)),
            (Excerpt(left), Space) if pen.has_space_at(left.end) => Excerpt(Span::new(left.start, left.end + 1)),
            (Space, Excerpt(right)) if right.start > 0 && pen.has_space_at(right.start - 1) => {
                Excerpt(Span::new(right.start - 1, right.end))
            }
            _ => Content::Doc(pen.arena.alloc(Doc::Append(self.doc(), next.doc()))),
        };
        let width = if self.is_tall { self.width } else { self.width + next.width };
        Self { pen, content, width, is_tall: self.is_tall || next.is_tall }
    }
}

impl AddAssign for Layout<'_> {
    fn add_assign(&mut self, next: Self) {
        *self = *self + next;
    }
}
