//! What can be typed at a place.

use std::collections::BTreeMap;

use porkchop_ir::{Builtin, NamedKind, Span, Type};
use porkchop_syntax::{
    Definition, DefinitionKind, KEYWORDS, LibraryItem, NAMED_TYPES, SOFT_KEYWORDS, TYPE_OPERATORS, Target, Token,
    TokenKind, library_functions_for, may_take, type_name,
};

use super::declarations::Form;
use super::description::Description;
use super::document::Document;
use super::protocol::{CompletionItem, CompletionKind};

impl Document<'_> {
    pub(super) fn completions(&self, offset: u32) -> Vec<CompletionItem> {
        use DefinitionKind::{Enum, Module, Struct, TypeParameter, Variant};
        let Some(start) = self.word_start(offset) else { return Vec::new() };
        let built_in_types = NAMED_TYPES.iter().map(|&(name, _)| name).chain(TYPE_OPERATORS);
        let built_in_types = built_in_types.map(|name| plain_item(name, self.client.kind_of_types, String::new()));
        let visible = self.visible_at(start);
        let those = |wanted: fn(DefinitionKind) -> bool| {
            self.items(visible.iter().copied().filter(|&it| wanted(self.kind_of(it))))
        };
        let types = || those(|kind| matches!(kind, Struct | Enum | TypeParameter | Module));

        let mut before = self.tokens_before(start).filter(|token| token.kind != TokenKind::LineEnd);
        match self.tokens_before(start).next().map(|token| token.kind) {
            Some(TokenKind::Dot) => before.nth(1).map_or(Vec::new(), |receiver| self.after_dot(receiver, &visible)),
            Some(TokenKind::As) => built_in_types.chain(types()).collect(),
            Some(TokenKind::Is) => built_in_types.chain(types()).chain(those(|kind| kind == Variant)).collect(),
            Some(TokenKind::Colon)
                if !self.is_in_table(start) && !before.nth(1).is_some_and(|it| self.is_label(it)) =>
            {
                built_in_types.chain(types()).collect()
            }
            // A new name is being made up.
            Some(
                TokenKind::Let
                | TokenKind::Fn
                | TokenKind::For
                | TokenKind::Struct
                | TokenKind::Enum
                | TokenKind::Const
                | TokenKind::Catch,
            ) => Vec::new(),
            Some(TokenKind::String(_)) if self.source.text()[..start as usize].ends_with('$') => those(|_| true),
            _ => {
                let keywords = KEYWORDS
                    .iter()
                    .chain(SOFT_KEYWORDS)
                    .map(|word| plain_item(word, CompletionKind::Keyword, String::new()));
                those(|_| true).into_iter().chain(keywords).chain(built_in_types).collect()
            }
        }
    }

    /// `receiver` is the last token before the dot.
    fn after_dot(&self, receiver: Token, visible: &[Target]) -> Vec<CompletionItem> {
        // In text that could not be parsed, a name still has its declared meaning.
        let declared = || visible.iter().copied().rfind(|&it| self.name_of(it) == self.text(receiver.span));
        let ty = self.type_ending_at(receiver.span.end).cloned();
        if let Some(namespace) =
            self.namespace_at(receiver).or_else(|| declared().filter(|it| ty.is_none() && self.is_namespace(*it)))
        {
            let imports = self.analysis.facts.imports.iter();
            let imports = imports
                .filter(|it| matches!(namespace, Target::Definition(index) if it.alias == Some(self.home(index))));
            let exports = imports.flat_map(|import| &import.exports).map(|&index| Target::Definition(index));
            let members =
                self.members_of(namespace).into_iter().filter(|&it| self.kind_of(it) != DefinitionKind::Field);
            return self.items(members.chain(exports));
        }
        let ty = ty.or_else(|| self.type_of(declared()?));
        let mut fields = Vec::new();
        if let Some(Type::Named(named)) = &ty
            && named.kind() == NamedKind::Record
        {
            for field in named.definition().variants.iter().flat_map(|variant| &variant.fields) {
                let is_shown =
                    |name: &&str| !name.starts_with('_') || named.declaration() != porkchop_ir::Declaration::Library;
                let item = |name| plain_item(name, CompletionKind::Field, format!("{name}: {}", type_name(&field.ty)));
                fields.extend(field.name.as_deref().filter(is_shown).map(item));
            }
        }
        if matches!(&ty, Some(Type::Named(named)) if named.is_host_object()) {
            let definitions = &self.analysis.facts.definitions;
            let is_field = |it: &Definition| {
                it.kind == DefinitionKind::Field && it.owner.is_some_and(|owner| definitions[owner].ty == ty)
            };
            let found = (0..definitions.len()).filter(|&index| is_field(&definitions[index]));
            fields.extend(found.map(|index| CompletionItem {
                kind: CompletionKind::Field as u8,
                ..self.item(Target::Definition(index))
            }));
        }
        let library = ty.as_ref().map(library_functions_for).unwrap_or_default().into_iter().rev().map(Target::Library);
        let own = visible.iter().copied().filter(|&target| self.takes_first(target, ty.as_ref()));
        let functions = library.chain(own).filter(|&it| fields.iter().all(|field| field.label != self.name_of(it)));
        let functions = self.items(functions);
        fields.into_iter().chain(functions).collect()
    }

    /// Whether it is an enum, an import or the type of a host's objects.
    fn is_namespace(&self, target: Target) -> bool {
        match self.kind_of(target) {
            DefinitionKind::Struct => {
                matches!(self.type_of(target), Some(Type::Named(named)) if named.is_host_object())
            }
            kind => matches!(kind, DefinitionKind::Enum | DefinitionKind::Module),
        }
    }

    /// The namespace that a token names.
    pub(super) fn namespace_at(&self, token: Token) -> Option<Target> {
        let (_, target) = self.names().mention_at(token.span.start).filter(|(span, _)| *span == token.span)?;
        self.is_namespace(target).then_some(target)
    }

    /// Whether a name before a colon is that of a field which is being given its value.
    fn is_label(&self, name: Token) -> bool {
        let mention = self.names().mention_at(name.span.start).filter(|(span, _)| *span == name.span);
        mention.is_some_and(|(_, target)| {
            matches!(target, Target::Definition(index) if self.kind_of(target) == DefinitionKind::Field && self.home(index) != name.span)
        })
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

    /// What can be named here, the nearest last.
    fn visible_at(&self, offset: u32) -> Vec<Target> {
        use DefinitionKind::{Capture, Field, Function, Parameter, Variable};
        let (anchor, facts) = (self.anchor(offset), &self.analysis.facts);
        // Unlike a lambda, these see none of the variables around them.
        let function_start = self.names().declarations.iter().rev().find_map(|declaration| {
            let head = match declaration.form {
                Form::Function { parameter_list, .. } if declaration.name != Span::default() => parameter_list,
                Form::Test | Form::Const => declaration.name,
                _ => return None,
            };
            (head.end..=declaration.whole.end).contains(&anchor).then_some(declaration.whole.start)
        });
        let is_variable = |definition: &Definition| matches!(definition.kind, Variable | Parameter | Capture);
        let is_visible = |index: usize, definition: &Definition| {
            let has_begun = match definition.kind {
                // A `let` on this line is still being written.
                Variable if definition.scope.start == anchor && self.names().declaration(index).is_some() => {
                    self.text(Span::new(anchor.min(offset), offset)).contains('\n')
                }
                Function if definition.scope.start > offset => self.is_seen_ahead(index, anchor),
                _ => definition.scope.start <= offset,
            };
            let is_own = !is_variable(definition) || Some(definition.name.start) >= function_start;
            has_begun
                && is_own
                && anchor <= definition.scope.end
                && definition.kind != Field
                && !definition.name.range().is_empty()
        };
        let definitions = facts.definitions.iter().enumerate();
        let mut defined: Vec<_> =
            definitions.filter(|&(index, it)| self.is_own(it.name) && is_visible(index, it)).collect();
        // A variable wins even over a nearer function.
        defined.sort_by_key(|(_, it)| (is_variable(it), it.scope.start <= offset, it.scope.start));
        let imported =
            facts.imports.iter().filter(|it| it.alias.is_none()).flat_map(|import| import.exports.iter().copied());
        let library: Vec<_> = LibraryItem::all().map(Target::Library).collect();
        let far = library.into_iter().rev().chain(imported.map(Target::Definition));
        let builtins = Builtin::ALL.iter().map(|&builtin| Target::Builtin(builtin));
        far.chain(builtins).chain(defined.into_iter().map(|(index, _)| Target::Definition(index))).collect()
    }

    /// A function whose result type is written can be used in all of the block that it is a line of.
    fn is_seen_ahead(&self, definition: usize, anchor: u32) -> bool {
        self.names().declaration(definition).is_some_and(|declaration| {
            declaration.is_annotated
                && matches!(declaration.form, Form::Function { block: Some(start), .. } if start <= anchor)
        })
    }

    /// The place whose scopes count. An unfinished line or block ends with its last token, which may hold the cursor.
    fn anchor(&self, offset: u32) -> u32 {
        let is_at_end = self.own_text()[offset as usize..].trim().is_empty();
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
        match (self.kind_of(target), self.type_of(target)) {
            (DefinitionKind::Variant, _) => false,
            (_, Some(Type::Function(signature))) => signature
                .parameters
                .first()
                .is_some_and(|first| receiver.is_none_or(|receiver| may_take(first, receiver))),
            (DefinitionKind::Function, None) => receiver.is_none() || !matches!(target, Target::Library(_)),
            _ => false,
        }
    }

    /// One for each name: the last.
    fn items(&self, targets: impl Iterator<Item = Target>) -> Vec<CompletionItem> {
        let by_name: BTreeMap<_, _> = targets.map(|target| (self.name_of(target), target)).collect();
        by_name.into_values().map(|target| self.item(target)).collect()
    }

    fn item(&self, target: Target) -> CompletionItem {
        let Description { heading, prose } = self.describe(target);
        let kind = match self.kind_of(target) {
            DefinitionKind::Function => CompletionKind::Function,
            DefinitionKind::Struct | DefinitionKind::TypeParameter => self.client.kind_of_types,
            DefinitionKind::Enum => CompletionKind::Enum,
            DefinitionKind::Variant => CompletionKind::Constructor,
            DefinitionKind::Module => CompletionKind::Module,
            _ => CompletionKind::Variable,
        };
        CompletionItem { documentation: prose, ..plain_item(self.name_of(target), kind, heading) }
    }
}

fn plain_item(label: &str, kind: CompletionKind, detail: String) -> CompletionItem {
    CompletionItem { label: label.into(), kind: kind as u8, detail, documentation: String::new() }
}
