//! Lays diagnostics out as text for a terminal.
//!
//! Invariant: the cost depends on the diagnostic, not on the size of the source or of its lines.

use std::ops::Range;

use annotate_snippets::{Annotation, AnnotationKind, Group, Level, Origin, Renderer, Snippet};

use crate::{Diagnostic, Label, Source};

/// More errors than this are counted, not shown.
const MAX_SHOWN: usize = 50;

/// Labels that lie within this many bytes share one excerpt.
const MAX_EXCERPT: usize = 16 << 10;

/// How much of a huge line is kept on each side of a label's start.
const MARGIN: usize = 60;

impl Diagnostic {
    /// The message, `FILE:LINE:COL`, the marked lines and the notes. It ends in a line feed.
    pub fn render(&self, source: &Source, colour: bool) -> String {
        let text = source.text();
        let related = self.related.iter().map(|label| (AnnotationKind::Context, label));
        let labels: Vec<_> = std::iter::once((AnnotationKind::Primary, &self.primary)).chain(related).collect();
        let whole = labels.iter().fold(self.primary.span, |whole, (_, label)| whole.to(label.span));
        let lines = source.line_around(whole.start).start..source.line_around(whole.end).end;

        let mut group = Group::with_title(Level::ERROR.primary_title(&self.message));
        if !text.is_empty() && lines.len() <= MAX_EXCERPT {
            let marks = labels.iter().map(|(kind, label)| annotate(*kind, label, text, &lines));
            group = group.element(excerpt(source, &lines).path(source.name()).annotations(marks));
        } else {
            let position = source.position(self.primary.span.start);
            let origin = Origin::path(source.name()).line(position.line as usize).char_column(position.column as usize);
            group = group.element(origin);
            for (kind, label) in labels.iter().filter(|_| !text.is_empty()) {
                let line = source.line_around(label.span.start);
                let start = (label.span.start as usize).min(line.end);
                let window = boundary(text, start.saturating_sub(MARGIN).max(line.start))
                    ..boundary(text, (start + MARGIN).min(line.end));
                group = group.element(excerpt(source, &window).annotation(annotate(*kind, label, text, &window)));
            }
        }
        group = group.elements(self.notes.iter().map(|note| Level::NOTE.message(note)));
        group = group.elements(self.help.iter().map(|help| Level::HELP.message(help)));
        renderer(colour).render(&[group]) + "\n"
    }

    /// Renders the first few, with a blank line between them, and counts the rest.
    pub fn render_all(diagnostics: &[Self], source: &Source, colour: bool) -> String {
        let mut shown: Vec<_> = diagnostics.iter().take(MAX_SHOWN).map(|one| one.render(source, colour)).collect();
        if diagnostics.len() > MAX_SHOWN {
            let title = format!("only the first {MAX_SHOWN} errors are shown");
            shown.push(renderer(colour).render(&[Group::with_title(Level::NOTE.primary_title(title))]) + "\n");
        }
        shown.join("\n")
    }
}

fn renderer(colour: bool) -> Renderer {
    if colour { Renderer::styled() } else { Renderer::plain() }
}

fn excerpt<'a>(source: &'a Source, window: &Range<usize>) -> Snippet<'a, Annotation<'a>> {
    Snippet::source(&source.text()[window.clone()]).line_start(source.position(window.start as u32).line as usize)
}

/// Marks the part of a label that lies in the window.
fn annotate<'a>(kind: AnnotationKind, label: &'a Label, text: &str, window: &Range<usize>) -> Annotation<'a> {
    let within = |offset: u32| boundary(text, (offset as usize).clamp(window.start, window.end)) - window.start;
    let words = Some(label.text.as_str()).filter(|words| !words.is_empty());
    kind.span(within(label.span.start)..within(label.span.end)).label(words)
}

fn boundary(text: &str, offset: usize) -> usize {
    (0..=offset).rev().find(|&offset| text.is_char_boundary(offset)).unwrap_or(0)
}
