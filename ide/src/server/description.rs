//! How an editor is shown what a name means.

use porkchop_ir::{Span, Type};
use porkchop_syntax::{DefinitionKind, Target, Token, TokenKind, is_inferred, tokenize, type_name};

use super::builtins;
use super::declarations::Form;
use super::document::Document;

/// A longer declaration of a type is cut.
const MAX_LINES_SHOWN: usize = 30;

pub(super) struct Description {
    /// As it would be declared, with all its types.
    pub(super) heading: String,
    pub(super) prose: String,
}

/// The head of something that can be called.
pub(super) struct Head {
    /// `name: T` for each, or just `T` where the names are not known.
    pub(super) parameters: Vec<String>,
    /// With its colon, unless it is not known.
    pub(super) result: String,
}

impl Head {
    pub(super) fn of(ty: &Type, names: &[&str]) -> Option<Self> {
        let Type::Function(signature) = ty else { return None };
        let spell =
            |(index, ty)| names.get(index).map_or_else(|| type_name(ty), |name| format!("{name}: {}", type_name(ty)));
        let result =
            if is_inferred(&signature.result) { String::new() } else { format!(": {}", type_name(&signature.result)) };
        Some(Self { parameters: signature.parameters.iter().enumerate().map(spell).collect(), result })
    }

    /// Cuts up a declaration as it is written.
    fn written(text: &str) -> Option<Self> {
        let (mut parameters, mut start, mut depth) = (Vec::new(), text.find('(')? + 1, 0);
        for (at, character) in text.char_indices().skip_while(move |&(at, _)| at < start) {
            if depth == 0 && matches!(character, ',' | ')') {
                parameters.extend(Some(text[start..at].trim().to_owned()).filter(|parameter| !parameter.is_empty()));
                start = at + 1;
            }
            depth += i32::from("([<".contains(character)) - i32::from(")]>".contains(character));
            if depth < 0 {
                return Some(Self { parameters, result: text[start..].to_owned() });
            }
        }
        None
    }
}

impl Document<'_> {
    pub(super) fn head_of(&self, target: Target) -> Option<Head> {
        let names = match target {
            Target::Library(item) => return Head::written(item.head()),
            Target::Builtin(builtin) => builtins::describe(builtin).0.to_vec(),
            Target::Definition(index) => match self.names().declaration(index).map(|declaration| &declaration.form) {
                Some(Form::Function { parameters, .. }) => parameters.iter().map(|&name| self.text(name)).collect(),
                Some(Form::Struct) => {
                    let parameters =
                        self.members_of(target).into_iter().map(|field| self.describe(field).heading).collect();
                    return Some(Head { parameters, result: String::new() });
                }
                _ => Vec::new(),
            },
        };
        Head::of(&self.type_of(target)?, &names)
    }

    pub(super) fn describe(&self, target: Target) -> Description {
        let (declaration, prose) = match target {
            Target::Library(item) => {
                return Description { heading: item.head().to_owned(), prose: item.doc().unwrap_or_default() };
            }
            Target::Builtin(builtin) => (None, builtins::describe(builtin).1.to_owned()),
            Target::Definition(index) => {
                (self.names().declaration(index), self.documentation(index).unwrap_or_default())
            }
        };
        let (name, kind) = (self.name_of(target), self.kind_of(target));
        let typed = |keyword: &str| match self.type_of(target) {
            Some(ty) => format!("{keyword}{name}: {}", type_name(&ty)),
            None => format!("{keyword}{name}"),
        };
        let heading = match (kind, declaration) {
            (DefinitionKind::Function, _) => {
                let variables = match declaration.map(|declaration| &declaration.form) {
                    Some(Form::Function { type_parameters: names, .. }) if !names.is_empty() => {
                        format!("<{}>", names.iter().map(|&name| self.text(name)).collect::<Vec<_>>().join(", "))
                    }
                    _ => String::new(),
                };
                let head = self.head_of(target).map(|head| format!("({}){}", head.parameters.join(", "), head.result));
                format!("fn {name}{variables}{}", head.unwrap_or_default())
            }
            (DefinitionKind::Struct | DefinitionKind::Enum | DefinitionKind::Module, Some(declaration)) => {
                self.excerpt(declaration.whole)
            }
            (DefinitionKind::Variant, Some(declaration)) => {
                let owner = declaration.parent.map_or("", |parent| self.text(self.names().declarations[parent].name));
                format!("{owner}.{}", self.excerpt(declaration.whole))
            }
            (DefinitionKind::TypeParameter, _) => name.to_owned(),
            (DefinitionKind::Variable | DefinitionKind::Capture, _) => typed("let "),
            (DefinitionKind::Const, _) => typed("const "),
            _ => typed(""),
        };
        Description { heading, prose }
    }

    /// The code of a stretch, without its comments and the indentation of its first line.
    fn excerpt(&self, span: Span) -> String {
        let text = self.text(span);
        let tokens = tokenize(text).into_iter().filter(|token| token.kind != TokenKind::Comment);
        let code: String = tokens.map(|token| &text[token.span.range()]).collect();
        let indent = &self.source.text()[self.source.line_around(span.start).start..span.range().start];
        let lines =
            code.lines().map(|line| line.strip_prefix(indent).unwrap_or(line).trim_end()).filter(|it| !it.is_empty());
        let mut lines: Vec<_> = lines.take(MAX_LINES_SHOWN + 1).collect();
        lines.iter_mut().skip(MAX_LINES_SHOWN).for_each(|line| *line = "…");
        lines.join("\n")
    }

    /// The comment on a declaration, or else on where its function is declared ahead.
    fn documentation(&self, definition: usize) -> Option<String> {
        let start = self.names().declaration(definition)?.whole.start;
        let first = self.analysis.facts.definitions[definition].name.start;
        let file = self.source.file_at(start).span();
        let imported;
        let tokens = if self.is_own(file) {
            &self.analysis.tokens
        } else {
            imported = tokenize(self.text(Span::new(file.start, start.max(first))));
            &imported
        };
        let before = |offset: u32| &tokens[..tokens.partition_point(|token| file.start + token.span.start < offset)];
        let own = comment_after(before(start), self.text(file));
        if !own.is_empty() {
            return Some(own);
        }
        let keyword = before(first).iter().rfind(|token| token.kind != TokenKind::Space)?;
        (keyword.kind == TokenKind::Fn).then(|| comment_after(before(file.start + keyword.span.start), self.text(file)))
    }
}

/// The whole lines of comment that these tokens of a text end with.
fn comment_after(tokens: &[Token], text: &str) -> String {
    let mut tokens = tokens.iter().rev().filter(|token| token.kind != TokenKind::Space).peekable();
    let mut lines = Vec::new();
    // A host's declarations have this before a field.
    tokens.next_if(|token| &text[token.span.range()] == "mut");
    while tokens.next_if(|token| token.kind == TokenKind::LineEnd).is_some()
        && let Some(comment) = tokens.next_if(|token| token.kind == TokenKind::Comment)
        && tokens.peek().is_none_or(|token| token.kind == TokenKind::LineEnd)
        && !(comment.span.start == 0 && text.starts_with("#!"))
    {
        lines.push(text[comment.span.range()].trim_start_matches('#').trim());
    }
    lines.reverse();
    lines.join("\n")
}
