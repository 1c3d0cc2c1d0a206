//! What covers a whole document: diagnostics, symbols, inlay hints, semantic tokens and formatting.

use lsp_types::{
    DiagnosticRelatedInformation, DiagnosticSeverity, DocumentSymbol, InlayHint, InlayHintKind, Position, Range,
    SemanticToken, SemanticTokenModifier, SemanticTokenType, SemanticTokens, SemanticTokensLegend, SymbolKind,
    TextEdit,
};
use porkchop_ir::{Diagnostic, Label, Span, TokenClass as Class, Type};
use porkchop_syntax::{classify, type_name};

use super::document::Document;
use super::outline::{Declaration, Form};

/// A class's number in the protocol is its index here. Built-ins are functions with the legend's one modifier.
const TOKEN_TYPES: [(Class, SemanticTokenType); 8] = [
    (Class::Comment, SemanticTokenType::COMMENT),
    (Class::Keyword, SemanticTokenType::KEYWORD),
    (Class::Number, SemanticTokenType::NUMBER),
    (Class::String, SemanticTokenType::STRING),
    (Class::Type, SemanticTokenType::TYPE),
    (Class::Function, SemanticTokenType::FUNCTION),
    (Class::Parameter, SemanticTokenType::PARAMETER),
    (Class::Variable, SemanticTokenType::VARIABLE),
];

pub(super) fn legend() -> SemanticTokensLegend {
    let token_types = TOKEN_TYPES.map(|(_, name)| name).into();
    SemanticTokensLegend { token_types, token_modifiers: vec![SemanticTokenModifier::DEFAULT_LIBRARY] }
}

impl Document {
    pub(super) fn diagnostics(&self) -> Vec<lsp_types::Diagnostic> {
        self.analysis.errors.iter().map(|error| self.diagnostic(error)).collect()
    }

    fn diagnostic(&self, error: &Diagnostic) -> lsp_types::Diagnostic {
        let mut lines = vec![error.message.clone()];
        lines.extend(Some(error.primary.text.clone()).filter(|label| !label.is_empty()));
        lines.extend(error.notes.iter().map(|note| format!("note: {note}")));
        lines.extend(error.help.iter().map(|help| format!("help: {help}")));
        let relate = |label: &Label| DiagnosticRelatedInformation {
            location: self.location(label.span),
            message: label.text.clone(),
        };
        lsp_types::Diagnostic {
            range: self.lines.range(error.primary.span),
            severity: Some(DiagnosticSeverity::ERROR),
            source: Some("pork".into()),
            message: lines.join("\n"),
            related_information: (!error.related.is_empty()).then(|| error.related.iter().map(relate).collect()),
            ..Default::default()
        }
    }

    /// Named functions, with what they declare inside them, and `let` variables.
    pub(super) fn symbols(&self) -> Vec<DocumentSymbol> {
        // Going backwards, each function's children are complete when it is reached. The last list is the file's.
        let mut children = vec![Vec::new(); self.names().declarations.len() + 1];
        for (index, declaration) in self.names().declarations.iter().enumerate().rev() {
            let own = std::mem::take(&mut children[index]);
            children[declaration.parent.unwrap_or(self.names().declarations.len())]
                .extend(self.symbol(declaration, own));
        }
        children.pop().into_iter().flatten().rev().collect()
    }

    fn symbol(&self, declaration: &Declaration, mut children: Vec<DocumentSymbol>) -> Option<DocumentSymbol> {
        let kind = match declaration.form {
            Form::Function { has_body: true, .. } => SymbolKind::FUNCTION,
            Form::Let => SymbolKind::VARIABLE,
            _ => return None,
        };
        let definition = &self.analysis.facts.definitions[self.names().defined_by(declaration)?];
        children.reverse();
        #[expect(deprecated, reason = "the struct has no constructor that leaves the old field out")]
        Some(DocumentSymbol {
            name: self.text(declaration.name).to_owned(),
            detail: definition.ty.as_ref().map(type_name),
            kind,
            tags: None,
            deprecated: None,
            range: self.lines.range(declaration.whole),
            selection_range: self.lines.range(declaration.name),
            children: (!children.is_empty()).then_some(children),
        })
    }

    /// The inferred types of variables and of named functions' results.
    pub(super) fn inlay_hints(&self, range: Range) -> Vec<InlayHint> {
        let wanted = self.lines.offset(range.start)..=self.lines.offset(range.end);
        let hint = |declaration: &Declaration| {
            let ty = self.analysis.facts.definitions[self.names().defined_by(declaration)?].ty.as_ref()?;
            let (offset, ty) = match (&declaration.form, ty) {
                (Form::Function { parameter_list, .. }, Type::Function(signature)) => {
                    (parameter_list.end, &signature.result)
                }
                _ => (declaration.name.end, ty),
            };
            wanted.contains(&offset).then(|| InlayHint {
                position: self.lines.position(offset),
                label: format!(": {}", type_name(ty)).into(),
                kind: Some(InlayHintKind::TYPE),
                text_edits: None,
                tooltip: None,
                padding_left: None,
                padding_right: None,
                data: None,
            })
        };
        self.names().declarations.iter().filter(|declaration| !declaration.is_annotated).filter_map(hint).collect()
    }

    pub(super) fn semantic_tokens(&self) -> SemanticTokens {
        let mut previous = Position::default();
        let encode = |(span, class): (Span, Class)| {
            let (class, modifiers) = if class == Class::Builtin { (Class::Function, 1) } else { (class, 0) };
            let token_type = TOKEN_TYPES.iter().position(|(listed, _)| *listed == class)? as u32;
            let Range { start, end } = self.lines.range(span);
            let from = std::mem::replace(&mut previous, start);
            Some(SemanticToken {
                delta_line: start.line - from.line,
                delta_start: if start.line == from.line { start.character - from.character } else { start.character },
                length: end.character - start.character,
                token_type,
                token_modifiers_bitset: modifiers,
            })
        };
        let data = classify(self.source.text(), &self.analysis).into_iter().filter_map(encode).collect();
        SemanticTokens { result_id: None, data }
    }

    /// One edit, from the first line that changes to the last. A file with a syntax error gets none.
    pub(super) fn formatting(&self) -> Option<Vec<TextEdit>> {
        let old = self.source.text();
        let new = crate::format::format_parsed(old, &self.analysis.parsed, &self.analysis.tokens).ok()?;
        if old == new {
            return Some(Vec::new());
        }
        let start = common_length(old.split_inclusive('\n'), new.split_inclusive('\n'));
        let kept = common_length(old[start..].split_inclusive('\n').rev(), new[start..].split_inclusive('\n').rev());
        let range = self.lines.range(Span::new(start as u32, (old.len() - kept) as u32));
        Some(vec![TextEdit::new(range, new[start..new.len() - kept].to_owned())])
    }
}

/// The bytes in the lines that both start with.
fn common_length<'a>(old: impl Iterator<Item = &'a str>, new: impl Iterator<Item = &'a str>) -> usize {
    old.zip(new).take_while(|(old, new)| old == new).map(|(line, _)| line.len()).sum()
}
