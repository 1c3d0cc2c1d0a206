//! Lays diagnostics out as text for a terminal.
//!
//! Invariant: the cost depends on the diagnostic, not on the size of the source or of its lines.

use std::ops::Range;

use annotate_snippets::{Annotation, AnnotationKind, Group, Level, Renderer, Snippet};

use crate::visible::{is_ignorable, push_visible};
use crate::{Diagnostic, Label, Position, Source, visible};

/// More errors than this are counted, not shown.
const MAX_SHOWN: usize = 50;

/// Labels that lie within this many bytes share one excerpt.
const MAX_EXCERPT: usize = 16 << 10;

/// How much of a huge line is kept before a label's start. Twice as much is kept after it.
const MARGIN: usize = 40;

impl Diagnostic {
    /// The message, `FILE:LINE:COL`, the marked lines and the notes. It ends in a line feed.
    pub fn render(&self, source: &Source, colour: bool) -> String {
        self.render_as(Level::ERROR, source, colour)
    }

    fn render_as(&self, level: Level, source: &Source, colour: bool) -> String {
        let excerpts = self.excerpts(source);
        let mut group = Group::with_title(level.primary_title(&self.message));
        group = group.elements(excerpts.iter().map(Excerpt::snippet));
        group = group.elements(self.notes.iter().map(|note| Level::NOTE.message(note)));
        group = group.elements(self.help.iter().map(|help| Level::HELP.message(help)));

        // The renderer counts columns from the start of the text that it is given.
        let mut rendered = renderer(colour).render(&[group]) + "\n";
        let mut done = 0;
        for (counted, real) in excerpts.iter().filter_map(|excerpt| excerpt.correction(source)) {
            if let Some(at) = rendered[done..].find(&counted).map(|offset| done + offset) {
                rendered.replace_range(at..at + counted.len(), &real);
                done = at + real.len();
            }
        }
        rendered
    }

    /// Renders the first few, with a blank line between them, and counts the rest.
    pub fn render_all(diagnostics: &[Self], source: &Source, colour: bool) -> String {
        Self::render_first(diagnostics, (Level::ERROR, "errors"), source, colour)
    }

    /// As [`Self::render_all`], for what does not stop a program from being run.
    pub fn render_warnings(warnings: &[Self], source: &Source, colour: bool) -> String {
        Self::render_first(warnings, (Level::WARNING, "warnings"), source, colour)
    }

    fn render_first(diagnostics: &[Self], (level, plural): (Level, &str), source: &Source, colour: bool) -> String {
        let first = diagnostics.iter().take(MAX_SHOWN);
        let mut shown: Vec<_> = first.map(|one| one.render_as(level.clone(), source, colour)).collect();
        if diagnostics.len() > MAX_SHOWN {
            let title = format!("only the first {MAX_SHOWN} {plural} are shown");
            shown.push(renderer(colour).render(&[Group::with_title(Level::NOTE.primary_title(title))]) + "\n");
        }
        shown.join("\n")
    }

    /// One for each file that is marked, or for each label where they lie far apart. The primary label's is first.
    fn excerpts<'a>(&'a self, source: &Source) -> Vec<Excerpt<'a>> {
        let related = self.related.iter().map(|label| (AnnotationKind::Context, label));
        let mut waiting: Vec<Mark> = std::iter::once((AnnotationKind::Primary, &self.primary)).chain(related).collect();
        let mut excerpts = Vec::new();
        while let Some(&(_, first)) = waiting.first() {
            let file = source.file_at(first.span.start).span();
            let is_here = |(_, label): &mut Mark| source.file_at(label.span.start).span() == file;
            let marks: Vec<_> = waiting.extract_if(.., is_here).collect();
            let whole = marks.iter().fold(first.span, |whole, (_, label)| whole.to(label.span));
            let lines = source.line_around(whole.start).start..source.line_around(whole.end.min(file.end)).end;
            if lines.len() <= MAX_EXCERPT {
                excerpts.push(Excerpt::new(source, lines, &marks));
            } else {
                let alone = |mark: &Mark<'a>| Excerpt::new(source, window_around(source, mark.1.span.start), &[*mark]);
                excerpts.extend(marks.iter().map(alone));
            }
        }
        excerpts
    }
}

type Mark<'a> = (AnnotationKind, &'a Label);

/// A stretch of one file as it is shown, and the labels in it.
struct Excerpt<'a> {
    file: String,
    first_line: usize,
    text: String,
    /// At least one, with its range in `text`.
    marks: Vec<(Mark<'a>, Range<usize>)>,
}

impl<'a> Excerpt<'a> {
    fn new(source: &Source, window: Range<usize>, marks: &[Mark<'a>]) -> Self {
        // Elsewhere such a character is mostly a part of an emoji or a word, which an escape would only spoil.
        let is_marked = |offset| marks.iter().any(|(_, label)| label.span.range().contains(&offset));
        let (mut text, mut starts) = (String::new(), Vec::new());
        for (at, character) in source.text()[window.clone()].char_indices() {
            starts.resize(at + character.len_utf8(), text.len());
            // The renderer has its own pictures for the controls of ASCII.
            let is_control = character.is_control() && !character.is_ascii();
            if is_control || is_ignorable(character) && is_marked(window.start + at) {
                push_visible(&mut text, character);
            } else {
                text.push(character);
            }
        }
        starts.push(text.len());
        if text.is_empty() {
            text.push('\n');
        }
        let within = |offset: u32| starts[(offset as usize).clamp(window.start, window.end) - window.start];
        Self {
            file: visible(source.file_at(window.start as u32).name()).into(),
            first_line: source.position(window.start as u32).line as usize,
            marks: marks.iter().map(|&mark| (mark, within(mark.1.span.start)..within(mark.1.span.end))).collect(),
            text,
        }
    }

    fn snippet(&self) -> Snippet<'_, Annotation<'_>> {
        let annotations = self.marks.iter().map(|((kind, label), range)| {
            kind.span(range.clone()).label(Some(label.text.as_str()).filter(|words| !words.is_empty()))
        });
        Snippet::source(&self.text).line_start(self.first_line).path(&self.file).annotations(annotations)
    }

    /// The place that the renderer will give for the first label, and the true one, if they differ.
    fn correction(&self, source: &Source) -> Option<(String, String)> {
        let ((_, label), range) = &self.marks[0];
        let Position { line, column } = source.position(label.span.start);
        let counted = self.text[..range.start].chars().rev().take_while(|&character| character != '\n').count() + 1;
        (counted != column as usize).then(|| (format!(":{line}:{counted}\n"), format!(":{line}:{column}\n")))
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

fn boundary(text: &str, offset: usize) -> usize {
    (0..=offset).rev().find(|&offset| text.is_char_boundary(offset)).unwrap_or(0)
}
