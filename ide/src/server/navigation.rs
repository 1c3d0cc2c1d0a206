//! Hover, definition, references and rename.

use std::collections::HashSet;

use porkchop_ir::Span;
use porkchop_syntax::{Renaming, Target, TokenKind, survives_renaming, tokenize, type_name};
use serde_json::{Value, json};

use super::document::{Description, Document};
use super::protocol::{Answer, ErrorCode, Location, Range, Refusal, TextEdit, WorkspaceEdit};
use crate::touching::would_merge;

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
            let prose: String = prose.split_inclusive('\n').map(as_markdown).collect();
            ("markdown", format!("```porkchop\n{heading}\n```\n{prose}"))
        } else {
            ("plaintext", format!("{heading}\n\n{prose}"))
        };
        Some(json!({ "contents": { "kind": kind, "value": value.trim_end() }, "range": self.lines.range(span) }))
    }

    pub(super) fn definition(&self, offset: u32) -> Option<Location> {
        let (_, Target::Definition(index)) = self.names().mention_at(offset)? else { return None };
        Some(self.location(self.home(index)))
    }

    pub(super) fn references(&self, offset: u32, with_declaration: bool) -> Option<Vec<Location>> {
        let (_, target) = self.names().mention_at(offset)?;
        let declares = |span| match target {
            Target::Definition(index) => {
                span == self.analysis.facts.definitions[index].name || span == self.home(index)
            }
            Target::Builtin(_) | Target::Library(_) => false,
        };
        let spans = self.names().mentions_of(target).filter(|&span| with_declaration || !declares(span));
        Some(spans.map(|span| self.location(span)).collect())
    }

    pub(super) fn prepare_rename(&self, offset: u32) -> Answer<Range> {
        self.renamable(offset).map(|(span, _)| self.lines.range(span))
    }

    /// Refuses a name that would hide another, or be hidden, anywhere that it matters.
    pub(super) fn rename(&self, offset: u32, name: &str) -> Answer<WorkspaceEdit> {
        let (_, target) = self.renamable(offset)?;
        if name == "_" || !matches!(tokenize(name)[..], [token] if token.kind == TokenKind::Name) {
            return Err(refuse(format!("`{name}` cannot be a name")));
        }
        let mentions: Vec<_> = self.names().mentions_of(target).collect();
        if mentions.iter().any(|&span| self.would_join_number(span, name)) {
            return Err(refuse(format!("`{name}` would become part of a number that stands before it")));
        }
        if self.is_declared_beside(&mentions, name) {
            return Err(refuse(format!("`{name}` is already declared in the same list")));
        }
        if !survives_renaming(self.source, self.analysis, Renaming { mentions: &mentions, name }) {
            return Err(refuse(format!("renaming this to `{name}` would change what another name means")));
        }
        let edits =
            mentions.into_iter().map(|span| TextEdit { range: self.lines.range(span), new_text: name.to_owned() });
        Ok(WorkspaceEdit { changes: [(self.uri.to_owned(), edits.collect())].into() })
    }

    /// The names of one pattern, or of one function's head, come into scope at the same place.
    fn is_declared_beside(&self, mentions: &[Span], name: &str) -> bool {
        let definitions = self.analysis.facts.definitions.iter();
        let (own, others): (Vec<_>, Vec<_>) = definitions.partition(|it| mentions.binary_search(&it.name).is_ok());
        let starts: HashSet<_> = own.iter().map(|it| it.scope.start).collect();
        others.iter().any(|it| self.text(it.name) == name && starts.contains(&it.scope.start))
    }

    /// As `e` would in the place of `f` in `2f 3`.
    fn would_join_number(&self, mention: Span, name: &str) -> bool {
        let before = self.tokens_before(mention.start).find(|token| token.kind != TokenKind::Dot);
        before.filter(|token| matches!(token.kind, TokenKind::Int | TokenKind::Float)).is_some_and(|number| {
            would_merge(&[self.text(number.span), self.text(Span::new(number.span.end, mention.start)), name])
        })
    }

    fn renamable(&self, offset: u32) -> Answer<(Span, Target)> {
        match self.names().mention_at(offset) {
            Some((_, Target::Library(item))) => Err(refuse(format!("`{}` is the library's", item.name()))),
            Some((_, Target::Builtin(builtin))) => Err(refuse(format!("`{}` is built in", builtin.name()))),
            Some(mention) => Ok(mention),
            None => Err(refuse("there is no variable or function here".into())),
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

fn refuse(reason: String) -> Refusal {
    Refusal(ErrorCode::RequestFailed, reason)
}
