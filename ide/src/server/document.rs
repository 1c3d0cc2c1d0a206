//! An open Porkchop file, and how its functions and variables are described.

use std::cell::OnceCell;

use porkchop_ir::{Source, Span, Type};
use porkchop_syntax::{Analysis, DefinitionKind, Target, Token, TokenKind, type_name};

use super::builtins;
use super::client::Client;
use super::declarations::Form;
use super::lines::Lines;
use super::names::Names;
use super::protocol::Location;

pub(super) struct Document<'a> {
    pub(super) uri: &'a str,
    pub(super) source: &'a Source,
    pub(super) lines: &'a Lines,
    pub(super) analysis: &'a Analysis,
    pub(super) names: &'a OnceCell<Names>,
    pub(super) client: &'a Client,
}

/// How a function or a variable is shown.
pub(super) struct Description {
    /// As it would be declared, with all its types.
    pub(super) heading: String,
    pub(super) prose: String,
}

impl Document<'_> {
    pub(super) fn names(&self) -> &Names {
        self.names.get_or_init(|| Names::new(self.analysis))
    }

    pub(super) fn text(&self, span: Span) -> &str {
        &self.source.text()[span.range()]
    }

    pub(super) fn location(&self, span: Span) -> Location {
        Location { uri: self.uri.to_owned(), range: self.lines.range(span) }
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

    pub(super) fn is_function(&self, target: Target) -> bool {
        match target {
            Target::Builtin(_) => true,
            Target::Library(item) => item.kind() == DefinitionKind::Function,
            Target::Definition(index) => self.analysis.facts.definitions[index].kind == DefinitionKind::Function,
        }
    }

    /// `name: T` for each of a function's parameters, or just `T` where the names are not known.
    pub(super) fn parameters(&self, target: Option<Target>, types: &[Type]) -> Vec<String> {
        let names = match target {
            Some(Target::Builtin(builtin)) => builtins::describe(builtin).0.to_vec(),
            Some(Target::Definition(index)) => {
                match self.names().declaration(index).map(|declaration| &declaration.form) {
                    Some(Form::Function { parameters, .. }) => parameters.iter().map(|&name| self.text(name)).collect(),
                    _ => Vec::new(),
                }
            }
            None | Some(Target::Library(_)) => Vec::new(),
        };
        let spell =
            |(index, ty)| names.get(index).map_or_else(|| type_name(ty), |name| format!("{name}: {}", type_name(ty)));
        types.iter().enumerate().map(spell).collect()
    }

    pub(super) fn describe(&self, target: Target) -> Description {
        let name = self.name_of(target);
        let (kind, prose) = match target {
            Target::Library(item) => (item.kind(), item.doc().unwrap_or_default()),
            Target::Builtin(builtin) => (DefinitionKind::Function, builtins::describe(builtin).1.to_owned()),
            Target::Definition(index) => {
                (self.analysis.facts.definitions[index].kind, self.documentation(index).unwrap_or_default())
            }
        };
        let keyword = match kind {
            DefinitionKind::Function => "fn ",
            DefinitionKind::Variable | DefinitionKind::Capture => "let ",
            _ => "",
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

    /// The comment on a declaration, or else on where its function is declared ahead.
    fn documentation(&self, definition: usize) -> Option<String> {
        let own = self.comment_above(self.names().declaration(definition)?.whole.start);
        if !own.is_empty() {
            return Some(own);
        }
        let keyword = self.tokens_before(self.analysis.facts.definitions[definition].name.start).next()?;
        (keyword.kind == TokenKind::Fn).then(|| self.comment_above(keyword.span.start))
    }

    /// The lines of comment that stand directly above what starts a line here.
    fn comment_above(&self, offset: u32) -> String {
        let mut tokens =
            self.all_tokens_before(offset).iter().rev().filter(|token| token.kind != TokenKind::Space).peekable();
        let mut lines = Vec::new();
        while tokens.next_if(|token| token.kind == TokenKind::LineEnd).is_some()
            && let Some(comment) = tokens.next_if(|token| token.kind == TokenKind::Comment)
            && tokens.peek().is_none_or(|token| token.kind == TokenKind::LineEnd)
            && !(comment.span.start == 0 && self.text(comment.span).starts_with("#!"))
        {
            lines.push(self.text(comment.span).trim_start_matches('#').trim());
        }
        lines.reverse();
        lines.join("\n")
    }
}
