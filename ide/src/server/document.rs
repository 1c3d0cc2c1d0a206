//! An open Porkchop file, with all that is known of its program.

use std::cell::OnceCell;

use porkchop_ir::{Source, Span, Type};
use porkchop_syntax::{Analysis, DefinitionKind, LibraryItem, Target, Token, TokenKind};

use super::client::Client;
use super::file::File;
use super::lines::Lines;
use super::names::Names;
use super::protocol::Location;
use super::workspace::Workspace;

pub(super) struct Document<'a> {
    pub(super) file: &'a File,
    /// With the files that it imports.
    pub(super) source: &'a Source,
    pub(super) lines: &'a Lines,
    pub(super) analysis: &'a Analysis,
    pub(super) names: &'a OnceCell<Names>,
    pub(super) workspace: &'a Workspace,
    pub(super) client: &'a Client,
}

impl Document<'_> {
    pub(super) fn names(&self) -> &Names {
        self.names.get_or_init(|| Names::new(self.analysis))
    }

    pub(super) fn text(&self, span: Span) -> &str {
        &self.source.text()[span.range()]
    }

    pub(super) fn location(&self, span: Span) -> Location {
        self.file.locate(self.source, span, self.workspace, self.client)
    }

    pub(super) fn all_tokens_before(&self, offset: u32) -> &[Token] {
        let tokens = &self.analysis.tokens;
        &tokens[..tokens.partition_point(|token| token.span.start < offset)]
    }

    /// The tokens that start before an offset, last first, without spaces and comments.
    pub(super) fn tokens_before(&self, offset: u32) -> impl Iterator<Item = Token> + Clone {
        let is_code =
            |token: &Token| !matches!(token.kind, TokenKind::Space | TokenKind::Comment | TokenKind::LineJoin);
        self.all_tokens_before(offset).iter().rev().copied().filter(is_code)
    }

    /// The type of the longest expression that ends here.
    pub(super) fn type_ending_at(&self, end: u32) -> Option<&Type> {
        let ending = self.analysis.facts.types.iter().filter(|(span, _)| span.end == end);
        ending.min_by_key(|(span, _)| span.start).map(|(_, ty)| ty)
    }

    /// Where a definition's name is written; for a function that was declared ahead, the one with the body.
    pub(super) fn home(&self, definition: usize) -> Span {
        self.names()
            .declaration(definition)
            .map_or(self.analysis.facts.definitions[definition].name, |declaration| declaration.name)
    }

    pub(super) fn name_of(&self, target: Target) -> &str {
        match target {
            Target::Builtin(builtin) => builtin.name(),
            Target::Library(item) => item.name(),
            Target::Definition(index) => self.text(self.analysis.facts.definitions[index].name),
        }
    }

    pub(super) fn type_of(&self, target: Target) -> Option<Type> {
        match target {
            Target::Library(_) => None,
            Target::Builtin(builtin) => Some(Type::Function(builtin.signature().into())),
            Target::Definition(index) => self.analysis.facts.definitions[index].ty.clone(),
        }
    }

    pub(super) fn kind_of(&self, target: Target) -> DefinitionKind {
        match target {
            Target::Builtin(_) => DefinitionKind::Function,
            Target::Library(item) => item.kind(),
            Target::Definition(index) => self.analysis.facts.definitions[index].kind,
        }
    }

    /// The fields of a struct, or the variants of an enum.
    pub(super) fn members_of(&self, owner: Target) -> Vec<Target> {
        match owner {
            Target::Definition(owner) => {
                let members =
                    self.analysis.facts.definitions.iter().enumerate().filter(|(_, it)| it.owner == Some(owner));
                members.map(|(index, _)| Target::Definition(index)).collect()
            }
            Target::Library(owner) => {
                let later = LibraryItem::all().skip_while(|&item| item != owner).skip(1);
                later.take_while(|item| item.kind() == DefinitionKind::Variant).map(Target::Library).collect()
            }
            Target::Builtin(_) => Vec::new(),
        }
    }

    /// Whether a definition is among a host's declarations.
    pub(super) fn is_hosts(&self, definition: usize) -> bool {
        let facts = &self.analysis.facts;
        facts.host.is_some_and(|file| file.range().contains(&facts.definitions[definition].name.range().start))
    }

    /// Whether a place is in the open file itself.
    pub(super) fn is_own(&self, span: Span) -> bool {
        span.start <= self.source.files()[0].span().end
    }

    pub(super) fn own_text(&self) -> &str {
        self.file.source.text()
    }
}
