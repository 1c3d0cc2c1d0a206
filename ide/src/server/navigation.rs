//! Hover and definition.

use porkchop_ir::Span;
use porkchop_syntax::{Target, TokenKind, type_name};
use serde_json::{Value, json};

use super::description::Description;
use super::document::Document;
use super::lines::Lines;
use super::protocol::Location;
use super::uri;

impl Document<'_> {
    pub(super) fn hover(&self, offset: u32) -> Option<Value> {
        let (span, Description { heading, prose }) = match self.names().mention_at(offset) {
            Some((span, target)) => (span, self.describe(target)),
            None => {
                let token = self.tokens_before(offset + 1).next();
                let token = token.filter(|token| offset < token.span.end && token.kind != TokenKind::LineEnd)?;
                // An unknown name has no type, and that of what surrounds it would mislead.
                let covers = |span: Span| match token.kind {
                    TokenKind::Name => span == token.span,
                    _ => span.start <= offset && offset < span.end,
                };
                let typed = self.analysis.facts.types.iter().filter(|(span, _)| covers(*span));
                let (span, ty) = typed.min_by_key(|(span, _)| span.range().len())?;
                (*span, Description { heading: type_name(ty), prose: String::new() })
            }
        };
        let (kind, value) = if self.client.hover_is_markdown {
            // The library's comments end in an example, which is indented, and so is code as it stands.
            let is_library = matches!(self.names().mention_at(offset), Some((_, Target::Library(_))));
            let (prose, example) = prose.split_at(prose.find("\n\n").filter(|_| is_library).unwrap_or(prose.len()));
            let prose: String = prose.split_inclusive('\n').map(as_markdown).collect();
            ("markdown", format!("```porkchop\n{heading}\n```\n{prose}{example}"))
        } else {
            ("plaintext", format!("{heading}\n\n{prose}"))
        };
        Some(json!({ "contents": { "kind": kind, "value": value.trim_end() }, "range": self.lines.range(span) }))
    }

    pub(super) fn definition(&self, offset: u32) -> Option<Location> {
        let mut imports = self.analysis.facts.imports.iter();
        if let Some(import) = imports.find(|import| import.path.range().contains(&(offset as usize))) {
            return Some(self.location(Span::new(import.file.start, import.file.start)));
        }
        match self.names().mention_at(offset)?.1 {
            Target::Definition(index) => Some(self.location(self.home(index))),
            Target::Library(item) => {
                let range = Lines::new(item.file_text(), self.client.encoding).range(item.span);
                Some(Location { uri: uri::of_path(&self.workspace.library_file(item)?), range })
            }
            Target::Builtin(_) => None,
        }
    }
}

/// A line of a comment is text, so none of it may become markup, except plain `code spans`.
fn as_markdown(line: &str) -> String {
    let has_spans = line.matches('`').count().is_multiple_of(2) && !line.contains("``");
    let (mut markdown, mut in_span) = (String::new(), false);
    for character in line.chars() {
        if character == '`' && has_spans {
            in_span = !in_span;
        } else if !in_span && "\\`*_~<>[&#|".contains(character) {
            markdown.push('\\');
        }
        markdown.push(character);
    }
    markdown
}
