//! Decides what words mean to the grammar: which soft keywords are names, and after which names a type goes on.
//!
//! Invariant: a soft keyword is a name everywhere in a text or nowhere, but for the name of a field, which it may always
//! be. When a declaration turns up after the word has been read as a keyword, the text is parsed again.

use foldhash::HashMap;
use porkchop_ir::{Diagnostic, HostShape, Span, meter};

use super::Parser;
use super::brackets::Lexeme;
use crate::remembered::Remembered;
use crate::syntax_error::{SyntaxError, Wanted};
use crate::token::{Token, TokenKind};
use crate::{Environment, NAMED_TYPES, TYPE_OPERATORS};

/// What is visible in a text without being declared there.
#[derive(Default)]
pub(crate) struct Outside<'a> {
    /// The soft keywords among its variables and functions.
    names: Vec<TokenKind>,
    pub(crate) types: Vec<(&'a str, TypeWord)>,
    pub(super) is_host: bool,
}

impl<'a> Outside<'a> {
    pub(crate) fn of(environment: &'a Environment) -> Self {
        let mut outside = Self::default();
        environment.variables.iter().for_each(|(name, _)| outside.add_name(name));
        environment.functions.iter().for_each(|(name, _)| outside.add_name(name));
        for earlier in environment.earlier.iter().filter_map(|it| it.declarations.downcast_ref::<Remembered>()) {
            outside.types.extend(earlier.module_names().map(|name| (name, TypeWord::MODULE)));
        }
        for ty in environment.host.iter().flat_map(|host| &host.types) {
            outside.add_type(&ty.name, matches!(ty.shape, HostShape::Enum(_)));
        }
        outside
    }

    pub(super) fn for_host() -> Self {
        Self { is_host: true, ..Self::default() }
    }

    pub(crate) fn add_type(&mut self, name: &'a str, is_enum: bool) {
        self.types.push((name, TypeWord { is_enum, ..TypeWord::default() }));
    }

    pub(crate) fn add_name(&mut self, name: &str) {
        self.names.extend(Some(TokenKind::of_word(name)).filter(|kind| kind.is_soft_keyword()));
    }
}

/// What may follow a name where a type is expected. Declarations of one name in several scopes add up.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct TypeWord {
    pub(crate) is_generic: bool,
    pub(crate) is_enum: bool,
    pub(crate) is_module: bool,
}

impl TypeWord {
    const MODULE: Self = Self { is_generic: false, is_enum: false, is_module: true };
}

pub(super) struct Words<'a> {
    /// Where the lexer found soft keywords.
    places: Vec<usize>,
    /// Those that are names, and where each is declared. The span is empty if that is outside.
    names: Vec<(TokenKind, Span)>,
    must_parse_again: bool,
    types: HashMap<&'a str, TypeWord>,
    /// How many of the declarations around have a type parameter of each name.
    type_parameters: HashMap<&'a str, usize>,
}

impl<'a> Words<'a> {
    pub(super) fn new(places: Vec<usize>, outside: &Outside<'a>) -> Self {
        let (types, type_parameters) = (outside.types.iter().copied().collect(), HashMap::default());
        Self { places, names: Vec::new(), must_parse_again: false, types, type_parameters }
    }

    /// The soft keywords that are names, if one of them was taken for a keyword first.
    pub(super) fn declared_too_late(&self) -> Option<Vec<(TokenKind, Span)>> {
        self.must_parse_again.then(|| self.names.clone())
    }
}

impl<'a> Parser<'a> {
    /// Looks ahead for the declarations that bear on the text before them.
    pub(super) fn survey_words(&mut self, outside: &Outside<'_>, names: Vec<(TokenKind, Span)>) {
        let hosts = outside.names.iter().map(|&word| (word, Span::default()));
        names.into_iter().chain(hosts).for_each(|(word, declared)| self.make_name(word, declared));
        for index in 0..self.words.places.len() {
            let at = self.words.places[index];
            let Lexeme { kind, span, starts_line, .. } = self.lexemes[at];
            let before = at.checked_sub(1).filter(|_| !starts_line).map(|before| self.lexemes[before].kind);
            if kind != TokenKind::Name && matches!(before, Some(TokenKind::Fn | TokenKind::Let | TokenKind::For)) {
                self.make_name(kind, span);
            }
        }
        for index in 0..self.words.places.len() {
            self.survey_declaration(self.words.places[index]);
        }
    }

    fn survey_declaration(&mut self, at: usize) {
        use TokenKind::{As, Comma, Enum, Greater, Import, Less, Name, OpenBrace, Struct};
        meter::charge(1);
        let kind = |at: usize| self.lexemes.get(at).map_or(TokenKind::End, |lexeme| lexeme.kind);
        let mut found = Vec::new();
        match (kind(at), kind(at + 1)) {
            (Import, TokenKind::String(_)) if (kind(at + 2), kind(at + 3)) == (As, Name) => {
                found.push((at + 3, TypeWord::MODULE));
            }
            (Struct | Enum, Name) => {
                let (is_generic, is_enum) = (kind(at + 2) == Less, kind(at) == Enum);
                found.push((at + 1, TypeWord { is_generic, is_enum, is_module: false }));
                let mut next = at + 2;
                while matches!(kind(next), Less | Name | Comma | Greater) {
                    next += 1;
                }
                let end = self.lexemes[next].partner().filter(|_| is_enum && kind(next) == OpenBrace).unwrap_or(0);
                next += 1;
                while next < end {
                    found.extend((kind(next) == Name).then_some((next, TypeWord::default())));
                    next = self.lexemes[next].partner().unwrap_or(0).max(next) + 1;
                }
            }
            _ => {}
        }
        for (at, word) in found {
            let known = self.words.types.entry(self.text(self.lexemes[at].span)).or_default();
            known.is_generic |= word.is_generic;
            known.is_enum |= word.is_enum;
            known.is_module |= word.is_module;
        }
    }

    fn make_name(&mut self, word: TokenKind, declared: Span) {
        if self.words.names.iter().any(|&(name, _)| name == word) {
            return;
        }
        self.words.names.push((word, declared));
        for &at in &self.words.places {
            if self.lexemes[at].kind == word {
                self.lexemes[at].kind = TokenKind::Name;
                self.words.must_parse_again |= at < self.next;
            }
        }
    }

    /// Gives an empty span if there is no name.
    pub(super) fn name(&mut self) -> Span {
        match self.peek() {
            TokenKind::Name => return self.bump(),
            keyword if keyword.is_keyword() => {
                let span = self.bump();
                self.error(span, SyntaxError::KeywordAsName(keyword));
            }
            _ => self.expected(Wanted::Name),
        }
        self.gap()
    }

    /// The name of a variable, a parameter or a function, where it is declared.
    pub(super) fn declared_name(&mut self) -> Span {
        if self.reads_host {
            return self.member_name();
        }
        if self.peek().is_soft_keyword() {
            self.make_name(self.peek(), self.span());
        }
        self.name()
    }

    /// A name that may be a field's.
    pub(super) fn member_name(&mut self) -> Span {
        if self.peek().is_soft_keyword() {
            self.lexemes[self.next].kind = TokenKind::Name;
        }
        self.name()
    }

    /// Parses `<A, B>` if it is there. The names are in scope until they are forgotten.
    pub(super) fn type_parameters(&mut self) -> Vec<Span> {
        let names = if self.at(TokenKind::Less) { self.angled(Self::name).0 } else { Vec::new() };
        names.iter().for_each(|&name| *self.words.type_parameters.entry(self.text(name)).or_default() += 1);
        names
    }

    pub(super) fn forget_type_parameters(&mut self, names: &[Span]) {
        names.iter().for_each(|&name| *self.words.type_parameters.entry(self.text(name)).or_default() -= 1);
    }

    /// Gives nothing for a name that is not known here.
    pub(super) fn type_word(&self, name: Span) -> Option<TypeWord> {
        let name = self.text(name);
        if is_built_in(name) || self.words.type_parameters.get(name).is_some_and(|&count| count > 0) {
            return Some(TypeWord::default());
        }
        self.words.types.get(name).copied().or_else(|| crate::library::type_word(name))
    }

    /// Whether the `<` at hand belongs to this name. An unknown name is an error either way, or comes from an import.
    pub(super) fn opens_arguments(&self, name: Span) -> bool {
        self.type_word(name).is_none_or(|word| word.is_generic)
    }

    /// Whether what follows `is` goes on past a type's name: with the parts of a variant, or to one of an enum's.
    pub(super) fn at_constructor_after_is(&self) -> bool {
        let on_this_line = |distance: usize| match self.lexemes.get(self.next + distance) {
            Some(lexeme) if !(lexeme.starts_line && self.lines_matter) => lexeme.kind,
            _ => TokenKind::LineEnd,
        };
        if !self.at(TokenKind::Name) || is_built_in(self.text(self.span())) {
            return false;
        }
        match (on_this_line(1), self.type_word(self.span())) {
            (TokenKind::OpenParen, _) => true,
            (TokenKind::Dot, Some(word)) if word.is_module => {
                matches!(on_this_line(3), TokenKind::OpenParen | TokenKind::Dot)
            }
            (TokenKind::Dot, word) => word.is_none_or(|word| word.is_enum),
            _ => false,
        }
    }

    /// Brings the lexer's tokens in line with how they were read.
    pub(super) fn correct(&self, tokens: &mut Vec<Token>) {
        if !self.words.places.is_empty() {
            let soft = tokens.iter_mut().filter(|token| token.kind.is_soft_keyword());
            soft.zip(&self.words.places).for_each(|(token, &at)| token.kind = self.lexemes[at].kind);
        }
        if self.splits.is_empty() {
            return;
        }
        let mut splits = self.splits.iter().copied().peekable();
        let mut covered = 0;
        for mut token in std::mem::take(tokens) {
            while let Some(start) = splits.next_if_eq(&token.span.start) {
                tokens.push(Token { kind: TokenKind::Greater, span: Span::new(start, start + 1) });
                let (kind, length) = TokenKind::of_punctuation(&self.source.text().as_bytes()[start as usize + 1..])
                    .expect("a mark is left");
                let is_joined = matches!(kind, TokenKind::Arrow | TokenKind::EqualEqual | TokenKind::Identical);
                let rest = Span::new(start + 1, if is_joined { start + 1 + length as u32 } else { token.span.end });
                let kind = TokenKind::of_punctuation(self.text(rest).as_bytes()).map_or(kind, |(kind, _)| kind);
                token = Token { kind, span: rest };
            }
            // A mark that was joined to the one before is gone, or has lost its front.
            if token.span.start >= covered || token.span.end > covered {
                token.span.start = token.span.start.max(covered);
                covered = token.span.end;
                tokens.push(token);
            }
        }
    }

    /// Adds to an error on a line that may have meant a word as a keyword.
    pub(super) fn explain_lost_keyword(&self, diagnostic: Diagnostic) -> Diagnostic {
        const MAX_TOKENS_BACK: usize = 32;
        let at = diagnostic.primary.span.start;
        let line = self.source.line_around(at);
        let end = self.lexemes.partition_point(|lexeme| lexeme.span.start <= at);
        let before = self.lexemes[..end].iter().rev().take(MAX_TOKENS_BACK);
        let lost = before.take_while(|lexeme| lexeme.span.range().start >= line.start).find_map(|lexeme| {
            let kind = TokenKind::of_word(self.text(lexeme.span));
            self.words.names.iter().find(|(name, declared)| *name == kind && !line.contains(&declared.range().start))
        });
        match lost {
            Some(&(_, declared)) if !declared.range().is_empty() => diagnostic
                .related(declared, format!("this makes `{}` an ordinary name in the whole file", self.text(declared))),
            _ => diagnostic,
        }
    }
}

fn is_built_in(name: &str) -> bool {
    NAMED_TYPES.iter().any(|(known, _)| *known == name) || TYPE_OPERATORS.contains(&name)
}
