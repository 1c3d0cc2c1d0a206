//! Hover, definition, references and rename.

use lsp_server::ErrorCode;
use lsp_types::{
    Hover, HoverContents, Location, MarkupContent, MarkupKind, PrepareRenameResponse, TextEdit, WorkspaceEdit,
};
use porkchop_ir::{Source, Span};
use porkchop_syntax::{Target, Token, TokenKind, analyse, tokenize, type_name};

use super::document::{Description, Document, mentions};
use super::{Answer, Refusal};

impl Document {
    pub(super) fn hover(&self, offset: u32) -> Option<Hover> {
        let (span, Description { heading, prose }) = match self.mention_at(offset) {
            Some((span, target)) => (span, self.describe(target)),
            None => {
                let token = self.tokens_before(offset + 1).next();
                let token = token.filter(|token| offset < token.span.end && token.kind != TokenKind::LineEnd)?;
                // An unknown name has no type, and that of what surrounds it would mislead.
                let covers = |span: Span| match token.kind {
                    TokenKind::Name => span == token.span,
                    _ => span.start <= offset && offset < span.end,
                };
                let typed = self.facts.types.iter().filter(|(span, _)| covers(*span));
                let (span, ty) = typed.min_by_key(|(span, _)| span.range().len())?;
                (*span, Description { heading: type_name(ty), prose: String::new() })
            }
        };
        // A comment is text, so none of it may become a tag or a link.
        let prose = prose.replace('\\', "\\\\").replace('<', "\\<").replace('[', "\\[");
        let value = format!("```porkchop\n{heading}\n```\n{prose}").trim_end().to_owned();
        let contents = HoverContents::Markup(MarkupContent { kind: MarkupKind::Markdown, value });
        Some(Hover { contents, range: Some(self.lines.range(span)) })
    }

    pub(super) fn definition(&self, offset: u32) -> Option<Location> {
        let (_, Target::Definition(index)) = self.mention_at(offset)? else { return None };
        Some(self.location(self.home(index)))
    }

    pub(super) fn references(&self, offset: u32, with_declaration: bool) -> Option<Vec<Location>> {
        let (_, target) = self.mention_at(offset)?;
        let declares = |span| match target {
            Target::Definition(index) => span == self.facts.definitions[index].name || span == self.home(index),
            Target::Builtin(_) => false,
        };
        let spans = self.mentions_of(target).filter(|&span| with_declaration || !declares(span));
        Some(spans.map(|span| self.location(span)).collect())
    }

    pub(super) fn prepare_rename(&self, offset: u32) -> Answer<PrepareRenameResponse> {
        self.renamable(offset).map(|(span, _)| PrepareRenameResponse::Range(self.lines.range(span)))
    }

    /// Refuses a name that would hide another, or be hidden, anywhere that it matters.
    pub(super) fn rename(&self, offset: u32, name: &str) -> Answer<WorkspaceEdit> {
        let (_, target) = self.renamable(offset)?;
        if name == "_" || !matches!(tokenize(name)[..], [token] if token.kind == TokenKind::Name) {
            return Err(refuse(format!("`{name}` cannot be a name")));
        }
        if self.may_clash(target, name) && self.renaming_changes_meaning(target, name) {
            return Err(refuse(format!("renaming this to `{name}` would change what another name means")));
        }
        let edits = self.mentions_of(target).map(|span| TextEdit::new(self.lines.range(span), name.to_owned()));
        Ok(WorkspaceEdit::new([(self.uri.clone(), edits.collect())].into()))
    }

    /// A word that is not written within reach can only go wrong by joining a number, as `e` would in `2f 3`.
    fn may_clash(&self, target: Target, name: &str) -> bool {
        // Nothing outside a variable's scope can hide it, but any variable hides a function.
        let reach = match target {
            Target::Definition(index) if !self.is_function(target) => {
                let definition = &self.facts.definitions[index];
                definition.name.start..definition.scope.end
            }
            _ => 0..u32::MAX,
        };
        let is_rival = |token: &Token| {
            token.kind == TokenKind::Name && reach.contains(&token.span.start) && self.text(token.span) == name
        };
        let follows_number = |span: Span| {
            let before = self.tokens_before(span.start).find(|token| token.kind != TokenKind::Dot);
            before.is_some_and(|token| matches!(token.kind, TokenKind::Int | TokenKind::Float))
        };
        self.tokens.iter().any(is_rival) || self.mentions_of(target).any(follows_number)
    }

    fn renaming_changes_meaning(&self, target: Target, name: &str) -> bool {
        let (mut renamed, mut done) = (String::new(), 0);
        for span in self.mentions_of(target) {
            renamed.extend([self.text(Span::new(done, span.start)), name]);
            done = span.end;
        }
        renamed += &self.source.text()[done as usize..];
        let analysis = analyse(&Source::new("", renamed));
        let targets = |mentions: &[(Span, Target)]| mentions.iter().map(|&(_, target)| target).collect::<Vec<_>>();
        analysis.errors.len() > self.errors.len() || targets(&mentions(&analysis.facts)) != targets(&self.mentions)
    }

    fn renamable(&self, offset: u32) -> Answer<(Span, Target)> {
        match self.mention_at(offset) {
            Some((_, Target::Builtin(builtin))) => Err(refuse(format!("`{}` is built in", builtin.name()))),
            Some(mention) => Ok(mention),
            None => Err(refuse("there is no variable or function here".into())),
        }
    }

    fn mentions_of(&self, target: Target) -> impl Iterator<Item = Span> {
        self.mentions.iter().filter(move |mention| mention.1 == target).map(|&(span, _)| span)
    }
}

fn refuse(reason: String) -> Refusal {
    Refusal(ErrorCode::RequestFailed, reason)
}
