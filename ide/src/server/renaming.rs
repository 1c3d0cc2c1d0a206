//! References and rename, in a file, in those that it imports, and in those that import the name.

use std::collections::{BTreeMap, HashSet};

use porkchop_ir::Span;
use porkchop_languages::LANGUAGES;
use porkchop_syntax::{DefinitionKind, Renaming, SOFT_KEYWORDS, Target, TokenKind, survives_renaming, tokenize};

use super::document::Document;
use super::file::File;
use super::protocol::{Answer, ErrorCode, Location, Range, Refusal, TextDocument, TextEdit, WorkspaceEdit};
use super::uri;
use crate::touching::would_merge;

/// Ranges in order, by URI.
type Places = BTreeMap<String, Vec<Range>>;

impl Document<'_> {
    pub(super) fn references(&self, offset: u32, with_declaration: bool) -> Option<Vec<Location>> {
        let (_, target) = self.names().mention_at(offset)?;
        let mut places = Places::new();
        // With too many files to search, what is known is still worth showing.
        _ = self.in_each_program(target, &mut |document, target| {
            let declares = |span| matches!(target, Target::Definition(index) if span == document.analysis.facts.definitions[index].name || span == document.home(index));
            let spans: Vec<_> = document.names().mentions_of(target).filter(|&span| with_declaration || !declares(span)).collect();
            document.add_places(&spans, &mut places);
            Ok(())
        });
        Some(
            places
                .into_iter()
                .flat_map(|(uri, ranges)| ranges.into_iter().map(move |range| Location { uri: uri.clone(), range }))
                .collect(),
        )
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
        let mut places = Places::new();
        self.in_each_program(target, &mut |document, target| {
            let mentions: Vec<_> = document.names().mentions_of(target).collect();
            document.allows_renaming(target, &mentions, name).map(|()| document.add_places(&mentions, &mut places))
        })?;
        let edits = |ranges: Vec<Range>| {
            ranges.into_iter().map(|range| TextEdit { range, new_text: name.to_owned() }).collect()
        };
        Ok(WorkspaceEdit { changes: places.into_iter().map(|(uri, ranges)| (uri, edits(ranges))).collect() })
    }

    fn allows_renaming(&self, target: Target, mentions: &[Span], name: &str) -> Answer<()> {
        use DefinitionKind::{Capture, Field, Function, Parameter, Variable};
        // Such a word is a name only in a file that declares it as one of these, and then throughout.
        let stays_keyword = || {
            !matches!(self.kind_of(target), Variable | Parameter | Capture | Function)
                || !mentions.iter().all(|&span| self.is_own(span))
                || self
                    .analysis
                    .tokens
                    .iter()
                    .any(|token| token.kind != TokenKind::Name && self.text(token.span) == name)
        };
        if SOFT_KEYWORDS.contains(&name) && self.kind_of(target) != Field && stays_keyword() {
            return Err(refuse(format!("`{name}` is a keyword here")));
        }
        if mentions.iter().any(|&span| self.is_own(span) && self.would_join_number(span, name)) {
            return Err(refuse(format!("`{name}` would become part of a number that stands before it")));
        }
        if matches!(self.kind_of(target), Variable | Parameter | Capture | Function)
            && self.is_declared_beside(mentions, name)
        {
            return Err(refuse(format!("`{name}` is already declared in the same list")));
        }
        if !survives_renaming(self.source, self.analysis, Renaming { mentions, name }) {
            return Err(refuse(format!("renaming this to `{name}` would change what another name means")));
        }
        Ok(())
    }

    /// Visits this program, and that of each other file which imports the one where the name is declared.
    fn in_each_program(
        &self,
        target: Target,
        visit: &mut dyn FnMut(&Document<'_>, Target) -> Answer<()>,
    ) -> Answer<()> {
        use DefinitionKind::{Const, Enum, Field, Function, Struct, Variant};
        visit(self, target)?;
        let (Target::Definition(index), Const | Enum | Field | Function | Struct | Variant) =
            (target, self.kind_of(target))
        else {
            return Ok(());
        };
        let name = self.analysis.facts.definitions[index].name;
        let (home, Some(path)) = (self.source.file_at(name.start), uri::to_path(&self.location(name).uri)) else {
            return Ok(());
        };
        if self.is_own(name) && !self.analysis.parsed.tree.top_lines().iter().all(|line| line.is_declaration()) {
            return Ok(());
        }
        let too_many = || refuse("the workspace has too many files to search for those that import this".into());
        for (uri, text) in self.workspace.importers(&path).ok_or_else(too_many)? {
            if uri == self.file.identity.uri {
                continue;
            }
            let identity = TextDocument { uri, version: None, language_id: None };
            let (file, _) = File::check(identity, text, LANGUAGES, self.workspace, self.client);
            let Some(other) = file.document(self.workspace, self.client) else { continue };
            let Some(there) = other.source.files().iter().find(|file| file.name() == home.name()) else { continue };
            // Only a file that is open may still have its byte-order mark, so places are counted from the end.
            let offset = there.span().end.checked_sub(home.span().end - name.start);
            if let Some((_, target)) = offset.and_then(|offset| other.names().mention_at(offset)) {
                visit(&other, target)?;
            }
        }
        Ok(())
    }

    /// The spans are in order. A file that another program has had keeps all that either has found.
    fn add_places(&self, spans: &[Span], places: &mut Places) {
        let file_of = |span: &Span| self.source.file_at(span.start).span();
        for spans in spans.chunk_by(|one, other| file_of(one) == file_of(other)) {
            let (uri, ranges) = self.file.locate_all(self.source, spans, self.workspace, self.client);
            let known = places.entry(uri).or_default();
            known.extend(ranges);
            known.sort_by_key(|range| (range.start.line, range.start.character));
            known.dedup_by_key(|range| (range.start.line, range.start.character));
        }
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
            Some((_, target @ Target::Definition(index))) if self.is_hosts(index) => {
                Err(refuse(format!("`{}` is the host's", self.name_of(target))))
            }
            Some(mention) => Ok(mention),
            None => Err(refuse("there is no name here that can be renamed".into())),
        }
    }
}

fn refuse(reason: String) -> Refusal {
    Refusal(ErrorCode::RequestFailed, reason)
}
