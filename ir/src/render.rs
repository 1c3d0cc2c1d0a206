//! Lays diagnostics out as text for a terminal.
//!
//! Invariant: the cost depends on the diagnostic, not on the size of the source or of its lines.

use std::ops::Range;

use annotate_snippets::{Annotation, AnnotationKind, Group, Level, Origin, Renderer, Snippet};

use crate::{Diagnostic, Label, Position, Source};

/// More errors than this are counted, not shown.
const MAX_SHOWN: usize = 50;

/// Labels that lie within this many bytes share one excerpt.
const MAX_EXCERPT: usize = 16 << 10;

/// How much of a huge line is kept before a label's start. Twice as much is kept after it.
const MARGIN: usize = 40;

impl Diagnostic {
    /// The message, `FILE:LINE:COL`, the marked lines and the notes. It ends in a line feed.
    pub fn render(&self, source: &Source, colour: bool) -> String {
        let text = source.text();
        let related = self.related.iter().map(|label| (AnnotationKind::Context, label));
        let labels: Vec<_> = std::iter::once((AnnotationKind::Primary, &self.primary)).chain(related).collect();
        let whole = labels.iter().fold(self.primary.span, |whole, (_, label)| whole.to(label.span));
        let lines = source.line_around(whole.start).start..source.line_around(whole.end).end;

        let mut group = Group::with_title(Level::ERROR.primary_title(&self.message));
        let mut corrections = Vec::new();
        if text.is_empty() {
            group = group.element(Origin::path(source.name()).line(1).char_column(1));
        } else if lines.len() <= MAX_EXCERPT {
            let marks = labels.iter().map(|(kind, label)| annotate(*kind, label, text, &lines));
            group = group.element(excerpt(source, &lines).annotations(marks));
        } else {
            for (kind, label) in labels {
                let window = window_around(source, label.span.start);
                group = group.element(excerpt(source, &window).annotation(annotate(kind, label, text, &window)));
                let Position { line, column } = source.position(label.span.start);
                let in_window = column + 1 - source.position(window.start as u32).column;
                corrections.push((format!(":{line}:{in_window}\n"), format!(":{line}:{column}\n")));
            }
        }
        group = group.elements(self.notes.iter().map(|note| Level::NOTE.message(note)));
        group = group.elements(self.help.iter().map(|help| Level::HELP.message(help)));

        // The renderer counts columns from the start of the text that it is given.
        let mut rendered = renderer(colour).render(&[group]) + "\n";
        let mut done = 0;
        for (counted, real) in corrections {
            if let Some(at) = rendered[done..].find(&counted).map(|offset| done + offset) {
                rendered.replace_range(at..at + counted.len(), &real);
                done = at + real.len();
            }
        }
        rendered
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

/// The stretch of a line that lies near an offset.
fn window_around(source: &Source, offset: u32) -> Range<usize> {
    let line = source.line_around(offset);
    let offset = (offset as usize).min(line.end);
    let (start, end) = (offset.saturating_sub(MARGIN).max(line.start), (offset + 2 * MARGIN).min(line.end));
    boundary(source.text(), start)..boundary(source.text(), end)
}

fn excerpt<'a>(source: &'a Source, window: &Range<usize>) -> Snippet<'a, Annotation<'a>> {
    let line = source.position(window.start as u32).line as usize;
    Snippet::source(&source.text()[window.clone()]).line_start(line).path(source.name())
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
