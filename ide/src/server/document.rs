//! An open file, and what its names mean.
//!
//! Invariant: line ends are kept as LF, which moves no position of the protocol's.

use std::collections::HashMap;

use lsp_types::{Location, TextDocumentContentChangeEvent, Uri};
use porkchop_ir::{Diagnostic, Source, Span, Type};
use porkchop_syntax::{Analysis, DefinitionKind, Facts, Target, Token, TokenKind, analyse, tokenize, type_name};

use super::builtins;
use super::lines::Lines;
use super::outline::{self, Declaration, Form};

/// A text that is being changed.
pub(super) struct Draft {
    pub(super) uri: Uri,
    pub(super) version: i32,
    source: Source,
}

pub(super) struct Document {
    pub(super) uri: Uri,
    pub(super) version: i32,
    pub(super) source: Source,
    pub(super) lines: Lines,
    pub(super) tokens: Vec<Token>,
    pub(super) errors: Vec<Diagnostic>,
    pub(super) facts: Facts,
    pub(super) declarations: Vec<Declaration>,
    /// Every name that means something, in order. A capture counts as a mention of what it copies.
    pub(super) mentions: Vec<(Span, Target)>,
    /// For a definition, the index of its declaration: for a function, the one with the body.
    declared_by: HashMap<usize, usize>,
}

/// How a function or a variable is shown.
pub(super) struct Description {
    /// As it would be declared, with all its types.
    pub(super) heading: String,
    pub(super) prose: String,
}

impl Draft {
    pub(super) fn new(uri: Uri, version: i32, text: String) -> Self {
        Self { uri, version, source: Source::new("", text) }
    }

    pub(super) fn apply(&mut self, change: TextDocumentContentChangeEvent) {
        let Some(range) = change.range else { return self.source = Source::new("", change.text) };
        let (text, inserted) = (self.source.text(), Source::new("", change.text));
        let lines = Lines::new(text);
        let (start, end) = (lines.offset(range.start) as usize, lines.offset(range.end) as usize);
        self.source = Source::new("", [&text[..start], inserted.text(), &text[end.max(start)..]].concat());
    }
}

impl Document {
    pub(super) fn new(Draft { uri, version, source }: Draft) -> Self {
        let Analysis { tree, errors, facts } = analyse(&source);
        let mut document = Self {
            uri,
            version,
            lines: Lines::new(source.text()),
            tokens: tokenize(source.text()),
            source,
            errors,
            mentions: mentions(&facts),
            facts,
            declarations: outline::declarations(&tree),
            declared_by: HashMap::new(),
        };
        let declared = document.declarations.iter().enumerate();
        let declared = declared.filter_map(|(index, declaration)| Some((document.defined_by(declaration)?, index)));
        document.declared_by = declared.collect();
        document
    }

    pub(super) fn into_draft(self) -> Draft {
        Draft { uri: self.uri, version: self.version, source: self.source }
    }

    pub(super) fn text(&self, span: Span) -> &str {
        &self.source.text()[span.range()]
    }

    pub(super) fn location(&self, span: Span) -> Location {
        Location::new(self.uri.clone(), self.lines.range(span))
    }

    /// The name that the cursor is in or just after.
    pub(super) fn mention_at(&self, offset: u32) -> Option<(Span, Target)> {
        let before = &self.mentions[..self.mentions.partition_point(|(span, _)| span.start <= offset)];
        before.last().copied().filter(|(span, _)| offset <= span.end)
    }

    /// The tokens that start before an offset, last first, without spaces and comments.
    pub(super) fn tokens_before(&self, offset: u32) -> impl Iterator<Item = Token> + Clone {
        let before = &self.tokens[..self.tokens.partition_point(|token| token.span.start < offset)];
        let is_code =
            |token: &Token| !matches!(token.kind, TokenKind::Space | TokenKind::Comment | TokenKind::LineJoin);
        before.iter().rev().copied().filter(is_code)
    }

    /// The type of the longest expression that ends here.
    pub(super) fn type_ending_at(&self, end: u32) -> Option<&Type> {
        let ending = self.facts.types.iter().filter(|(span, _)| span.end == end);
        ending.min_by_key(|(span, _)| span.start).map(|(_, ty)| ty)
    }

    /// An index into the definitions.
    pub(super) fn defined_by(&self, declaration: &Declaration) -> Option<usize> {
        match self.mention_at(declaration.name.start)? {
            (span, Target::Definition(index)) if span == declaration.name => Some(index),
            _ => None,
        }
    }

    /// Where a definition's name is written; for a function that was declared ahead, the one with the body.
    pub(super) fn home(&self, definition: usize) -> Span {
        self.declaration(definition).map_or(self.facts.definitions[definition].name, |declaration| declaration.name)
    }

    fn declaration(&self, definition: usize) -> Option<&Declaration> {
        self.declared_by.get(&definition).map(|&index| &self.declarations[index])
    }

    pub(super) fn name_of(&self, target: Target) -> &str {
        match target {
            Target::Builtin(builtin) => builtin.name(),
            Target::Definition(index) => self.text(self.facts.definitions[index].name),
        }
    }

    pub(super) fn type_of(&self, target: Target) -> Option<Type> {
        match target {
            Target::Builtin(builtin) => Some(Type::Function(builtin.signature().into())),
            Target::Definition(index) => self.facts.definitions[index].ty.clone(),
        }
    }

    pub(super) fn is_function(&self, target: Target) -> bool {
        match target {
            Target::Builtin(_) => true,
            Target::Definition(index) => self.facts.definitions[index].kind == DefinitionKind::Function,
        }
    }

    /// `name: T` for each of a function's parameters, or just `T` where the names are not known.
    pub(super) fn parameters(&self, target: Option<Target>, types: &[Type]) -> Vec<String> {
        let names = match target {
            Some(Target::Builtin(builtin)) => builtins::describe(builtin).0.to_vec(),
            Some(Target::Definition(index)) => match self.declaration(index).map(|declaration| &declaration.form) {
                Some(Form::Function { parameters, .. }) => parameters.iter().map(|&name| self.text(name)).collect(),
                _ => Vec::new(),
            },
            None => Vec::new(),
        };
        let spell =
            |(index, ty)| names.get(index).map_or_else(|| type_name(ty), |name| format!("{name}: {}", type_name(ty)));
        types.iter().enumerate().map(spell).collect()
    }

    pub(super) fn describe(&self, target: Target) -> Description {
        let name = self.name_of(target);
        let (kind, prose) = match target {
            Target::Builtin(builtin) => (DefinitionKind::Function, builtins::describe(builtin).1.to_owned()),
            Target::Definition(index) => {
                let above = |declaration: &Declaration| self.comment_above(declaration.whole.start);
                (self.facts.definitions[index].kind, self.declaration(index).map(above).unwrap_or_default())
            }
        };
        let keyword = match kind {
            DefinitionKind::Function => "fn ",
            DefinitionKind::Parameter => "",
            DefinitionKind::Variable | DefinitionKind::Capture => "let ",
        };
        let heading = match self.type_of(target) {
            Some(Type::Function(signature)) if kind == DefinitionKind::Function => {
                let parameters = self.parameters(Some(target), &signature.parameters).join(", ");
                format!("fn {name}({parameters}): {}", type_name(&signature.result))
            }
            Some(ty) => format!("{keyword}{name}: {}", type_name(&ty)),
            None => format!("{keyword}{name}"),
        };
        Description { heading, prose }
    }

    /// The lines of comment that stand directly above what starts a line here.
    fn comment_above(&self, offset: u32) -> String {
        let before = &self.tokens[..self.tokens.partition_point(|token| token.span.start < offset)];
        let mut tokens = before.iter().rev().filter(|token| token.kind != TokenKind::Space).peekable();
        let mut lines = Vec::new();
        while tokens.next_if(|token| token.kind == TokenKind::LineEnd).is_some()
            && let Some(comment) = tokens.next_if(|token| token.kind == TokenKind::Comment)
            && tokens.peek().is_none_or(|token| token.kind == TokenKind::LineEnd)
        {
            lines.push(self.text(comment.span).trim_start_matches('#').trim());
        }
        lines.reverse();
        lines.join("\n")
    }
}

pub(super) fn mentions(facts: &Facts) -> Vec<(Span, Target)> {
    let definitions = facts.definitions.iter().enumerate().map(|(index, it)| (it.name, Target::Definition(index)));
    let mut all: Vec<_> = facts.uses.iter().copied().chain(definitions).collect();
    all.retain(|(span, _)| span.start < span.end);
    // A capture is both, and the sort is stable, so its use is the one that is kept.
    all.sort_by_key(|(span, _)| span.start);
    all.dedup_by_key(|(span, _)| span.start);
    // A capture comes before its own uses, so one pass follows any number of them.
    for index in 0..all.len() {
        if let Target::Definition(definition) = all[index].1
            && facts.definitions[definition].kind == DefinitionKind::Capture
            && let Ok(home) =
                all.binary_search_by_key(&facts.definitions[definition].name.start, |(span, _)| span.start)
        {
            all[index].1 = all[home].1;
        }
    }
    all
}
