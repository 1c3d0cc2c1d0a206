//! What can be typed at a place.

use std::collections::BTreeMap;

use lsp_types::{CompletionItem, CompletionItemKind, Documentation};
use porkchop_ir::{Builtin, Span, Type};
use porkchop_syntax::{Definition, DefinitionKind, KEYWORDS, NAMED_TYPES, PieceEnd, Target, TokenKind};

use super::document::{Description, Document};
use super::outline::Form;
use crate::highlight::TYPE_OPERATORS;

impl Document {
    pub(super) fn completions(&self, offset: u32) -> Vec<CompletionItem> {
        let Some(start) = self.word_start(offset) else { return Vec::new() };
        let word =
            |kind| move |label: &str| CompletionItem { label: label.into(), kind: Some(kind), ..Default::default() };
        let types =
            NAMED_TYPES.iter().map(|&(name, _)| name).chain(TYPE_OPERATORS).map(word(CompletionItemKind::STRUCT));
        let visible = self.visible_at(start).into_values();

        let mut before = self.tokens_before(start);
        match before.next().map(|token| token.kind) {
            Some(TokenKind::Dot) => {
                let receiver = before.find(|token| token.kind != TokenKind::LineEnd);
                let receiver = receiver.and_then(|token| self.type_ending_at(token.span.end));
                visible.filter(|&target| self.takes_first(target, receiver)).map(|target| self.item(target)).collect()
            }
            Some(TokenKind::As | TokenKind::Is) => types.collect(),
            // A new name is being made up.
            Some(TokenKind::Let | TokenKind::Fn | TokenKind::For) => Vec::new(),
            Some(TokenKind::String(piece)) if piece.end == PieceEnd::Dollar => {
                visible.map(|it| self.item(it)).collect()
            }
            _ => {
                let keywords = KEYWORDS.iter().copied().map(word(CompletionItemKind::KEYWORD));
                visible.map(|target| self.item(target)).chain(keywords).chain(types).collect()
            }
        }
    }

    /// Where the word that is being typed starts. There is none in a comment or a literal.
    fn word_start(&self, offset: u32) -> Option<u32> {
        let before = &self.analysis.tokens[..self.analysis.tokens.partition_point(|token| token.span.start < offset)];
        let Some(token) = before.last() else { return Some(offset) };
        match token.kind {
            TokenKind::Comment | TokenKind::Char | TokenKind::Int | TokenKind::Float => None,
            TokenKind::String(piece) => (piece.end == PieceEnd::Dollar && offset == token.span.end).then_some(offset),
            kind if kind == TokenKind::Name || kind.is_keyword() => Some(token.span.start),
            _ => Some(offset),
        }
    }

    /// What each name would mean if it were written here.
    fn visible_at(&self, offset: u32) -> BTreeMap<&str, Target> {
        let anchor = self.anchor(offset);
        // A function sees none of the variables around it.
        let function_start = self.names().declarations.iter().rev().find_map(|declaration| match declaration.form {
            Form::Function { parameter_list, .. } => {
                (parameter_list.end..=declaration.whole.end).contains(&anchor).then_some(declaration.whole.start)
            }
            _ => None,
        });
        let is_visible = |definition: &Definition| {
            let has_begun = match definition.kind {
                // A `let` on this line is still being written.
                DefinitionKind::Variable if definition.scope.start == anchor => {
                    self.text(Span::new(anchor, offset)).contains('\n')
                }
                _ => definition.scope.start <= offset,
            };
            let is_own = definition.kind == DefinitionKind::Function || Some(definition.name.start) >= function_start;
            has_begun && is_own && anchor <= definition.scope.end && definition.name.start < definition.name.end
        };
        let mut defined: Vec<_> =
            self.analysis.facts.definitions.iter().enumerate().filter(|(_, it)| is_visible(it)).collect();
        // The last of each name is kept, and a variable wins even over a nearer function.
        defined.sort_by_key(|(_, definition)| (definition.kind != DefinitionKind::Function, definition.scope.start));
        let builtins = Builtin::ALL.iter().map(|&builtin| Target::Builtin(builtin));
        let targets = builtins.chain(defined.into_iter().map(|(index, _)| Target::Definition(index)));
        targets.map(|target| (self.name_of(target), target)).collect()
    }

    /// The place whose scopes count. An unfinished line or block ends at its last token, before the cursor.
    fn anchor(&self, offset: u32) -> u32 {
        let is_at_end = self.source.text()[offset as usize..].trim().is_empty();
        let previous = self.tokens_before(offset).find(|token| token.kind != TokenKind::LineEnd || !is_at_end);
        let has_word = self.tokens_before(offset + 1).next().is_some_and(|token| {
            token.span.start == offset && (token.kind == TokenKind::Name || token.kind.is_keyword())
        });
        match previous {
            Some(token) if !has_word && !matches!(token.kind, TokenKind::LineEnd | TokenKind::Semicolon) => {
                token.span.end
            }
            _ => offset,
        }
    }

    /// Where a type is unknown because of an error, it might fit.
    fn takes_first(&self, target: Target, receiver: Option<&Type>) -> bool {
        match self.type_of(target) {
            Some(Type::Function(signature)) => signature
                .parameters
                .first()
                .is_some_and(|first| receiver.is_none_or(|receiver| receiver.is_assignable_to(first))),
            Some(_) => false,
            None => self.is_function(target),
        }
    }

    fn item(&self, target: Target) -> CompletionItem {
        let Description { heading, prose } = self.describe(target);
        CompletionItem {
            label: self.name_of(target).to_owned(),
            kind: Some(if self.is_function(target) {
                CompletionItemKind::FUNCTION
            } else {
                CompletionItemKind::VARIABLE
            }),
            detail: Some(heading),
            documentation: (!prose.is_empty()).then_some(Documentation::String(prose)),
            ..Default::default()
        }
    }
}
