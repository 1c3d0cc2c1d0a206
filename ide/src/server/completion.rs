//! What can be typed at a place.

use std::collections::BTreeMap;

use porkchop_ir::{Builtin, Span, Type};
use porkchop_syntax::{Definition, DefinitionKind, KEYWORDS, NAMED_TYPES, TYPE_OPERATORS, Target, TokenKind};

use super::declarations::Form;
use super::document::{Description, Document};
use super::protocol::{CompletionItem, CompletionKind};

impl Document<'_> {
    pub(super) fn completions(&self, offset: u32) -> Vec<CompletionItem> {
        let Some(start) = self.word_start(offset) else { return Vec::new() };
        let word = |kind: CompletionKind| {
            move |label: &str| CompletionItem {
                label: label.into(),
                kind: kind as u8,
                detail: String::new(),
                documentation: String::new(),
            }
        };
        let types =
            NAMED_TYPES.iter().map(|&(name, _)| name).chain(TYPE_OPERATORS).map(word(self.client.kind_of_types));
        let in_scope = self.visible_at(start);
        let visible = in_scope.values().copied();

        let mut before = self.tokens_before(start).filter(|token| token.kind != TokenKind::LineEnd);
        match self.tokens_before(start).next().map(|token| token.kind) {
            Some(TokenKind::Dot) => {
                // In text that could not be parsed, a name still has its declared type.
                let receiver = before.nth(1).and_then(|token| {
                    let declared = || self.type_of(*in_scope.get(self.text(token.span))?);
                    self.type_ending_at(token.span.end).cloned().or_else(declared)
                });
                visible.filter(|&target| self.takes_first(target, receiver.as_ref())).map(|it| self.item(it)).collect()
            }
            Some(TokenKind::As | TokenKind::Is) => types.collect(),
            Some(TokenKind::Colon) if !self.is_in_table(start) => types.collect(),
            // A new name is being made up.
            Some(TokenKind::Let | TokenKind::Fn | TokenKind::For) => Vec::new(),
            Some(TokenKind::String(_)) if self.source.text()[..start as usize].ends_with('$') => {
                visible.map(|it| self.item(it)).collect()
            }
            _ => {
                let keywords = KEYWORDS.iter().copied().map(word(CompletionKind::Keyword));
                visible.map(|target| self.item(target)).chain(keywords).chain(types).collect()
            }
        }
    }

    /// Where the word that is being typed starts. There is none in a comment, a literal or the middle of a mark.
    fn word_start(&self, offset: u32) -> Option<u32> {
        let Some(token) = self.all_tokens_before(offset).last() else { return Some(offset) };
        match token.kind {
            TokenKind::Comment | TokenKind::Char | TokenKind::Int | TokenKind::Float | TokenKind::Invalid => None,
            TokenKind::String(piece) => {
                let before_dollar = self.text(Span::new(token.span.start, offset)).strip_suffix('$')?;
                let backslashes = before_dollar.bytes().rev().take_while(|&byte| byte == b'\\').count();
                (piece.raw || backslashes % 2 == 0).then_some(offset)
            }
            TokenKind::Space => Some(offset),
            kind if kind == TokenKind::Name || kind.is_keyword() => Some(token.span.start),
            _ => (offset == token.span.end).then_some(offset),
        }
    }

    /// Only directly inside `@[` can a value follow a `:`.
    fn is_in_table(&self, offset: u32) -> bool {
        let mut depth = 0;
        let opener = self.tokens_before(offset).find(|token| {
            depth += i32::from(token.kind.is_closer()) - i32::from(token.kind.closer().is_some());
            depth < 0
        });
        opener.is_some_and(|opener| opener.kind == TokenKind::OpenTable)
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
                    self.text(Span::new(anchor.min(offset), offset)).contains('\n')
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

    /// The place whose scopes count. An unfinished line or block ends with its last token, which may hold the cursor.
    fn anchor(&self, offset: u32) -> u32 {
        let is_at_end = self.source.text()[offset as usize..].trim().is_empty();
        let previous = self.tokens_before(offset).find(|token| token.kind != TokenKind::LineEnd || !is_at_end);
        let has_word = self.tokens_before(offset + 1).next().is_some_and(|token| {
            token.span.start == offset && (token.kind == TokenKind::Name || token.kind.is_keyword())
        });
        match previous {
            // A block that is not closed ends here too, so only in a whole file is it certain that a scope has.
            Some(token) if token.kind == TokenKind::CloseBrace && self.analysis.parsed.errors.is_empty() => {
                offset.max(token.span.end + 1)
            }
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
        let kind = if self.is_function(target) { CompletionKind::Function } else { CompletionKind::Variable };
        CompletionItem {
            label: self.name_of(target).to_owned(),
            kind: kind as u8,
            detail: heading,
            documentation: prose,
        }
    }
}
