//! What covers a whole document: symbols, inlay hints and formatting.

use porkchop_ir::{Span, Type};
use porkchop_syntax::type_name;

use super::declarations::{Declaration, Form};
use super::document::Document;
use super::protocol::{DocumentSymbol, FlatSymbol, InlayHint, Location, Range, SymbolKind, TYPE_HINT, TextEdit};

impl Document<'_> {
    /// Named functions, types and tests, with what they declare inside them, and consts and `let` variables.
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

    /// The same in one list, each function before what it declares.
    pub(super) fn flat_symbols(&self) -> Vec<FlatSymbol> {
        let mut waiting: Vec<_> = self.symbols().into_iter().rev().map(|symbol| (symbol, None)).collect();
        let mut flat = Vec::with_capacity(waiting.len());
        while let Some((DocumentSymbol { name, kind, range, children, .. }, container_name)) = waiting.pop() {
            waiting.extend(children.into_iter().rev().map(|child| (child, Some(name.clone()))));
            flat.push(FlatSymbol {
                name,
                kind,
                location: Location { uri: self.file.identity.uri.clone(), range },
                container_name,
            });
        }
        flat
    }

    fn symbol(&self, declaration: &Declaration, mut children: Vec<DocumentSymbol>) -> Option<DocumentSymbol> {
        let kind = match declaration.form {
            Form::Function { has_body: true, .. } => SymbolKind::Function,
            Form::Let => SymbolKind::Variable,
            Form::Const => SymbolKind::Constant,
            Form::Struct => SymbolKind::Class,
            Form::Enum => SymbolKind::Enum,
            Form::Field => SymbolKind::Field,
            Form::Variant => SymbolKind::Constructor,
            Form::Test => SymbolKind::Function,
            _ => return None,
        };
        let ty = match declaration.form {
            _ if !self.is_own(declaration.whole) || declaration.name.range().is_empty() => return None,
            Form::Test | Form::Struct | Form::Enum => None,
            _ => self.analysis.facts.definitions[self.names().defined_by(declaration)?].ty.as_ref(),
        };
        children.reverse();
        Some(DocumentSymbol {
            name: self.text(declaration.name).to_owned(),
            detail: ty.map(type_name),
            kind: kind as u8,
            range: self.lines.range(declaration.whole),
            selection_range: self.lines.range(declaration.name),
            children,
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
            // What is in a generic function has other types in each instance.
            (wanted.contains(&offset) && !self.is_generic(declaration)).then(|| InlayHint {
                position: self.lines.position(offset),
                label: format!(": {}", type_name(ty)),
                kind: TYPE_HINT,
            })
        };
        self.names().declarations.iter().filter(|declaration| !declaration.is_annotated).filter_map(hint).collect()
    }

    fn is_generic(&self, declaration: &Declaration) -> bool {
        let mut around =
            std::iter::successors(Some(declaration), |inner| Some(&self.names().declarations[inner.parent?]));
        around.any(|it| matches!(&it.form, Form::Function { type_parameters, .. } if !type_parameters.is_empty()))
    }

    /// One edit, from the first line that changes to the last. A file with a syntax error gets none.
    pub(super) fn formatting(&self) -> Option<Vec<TextEdit>> {
        let old = self.own_text();
        let new = crate::format::format_parsed(old, &self.analysis.parsed, &self.analysis.tokens).ok()?;
        if old == new {
            return Some(Vec::new());
        }
        let start = common_length(old.split_inclusive('\n'), new.split_inclusive('\n'));
        let kept = common_length(old[start..].split_inclusive('\n').rev(), new[start..].split_inclusive('\n').rev());
        let range = self.lines.range(Span::new(start as u32, (old.len() - kept) as u32));
        Some(vec![TextEdit { range, new_text: new[start..new.len() - kept].to_owned() }])
    }
}

/// The bytes in the lines that both start with.
fn common_length<'a>(old: impl Iterator<Item = &'a str>, new: impl Iterator<Item = &'a str>) -> usize {
    old.zip(new).take_while(|(old, new)| old == new).map(|(line, _)| line.len()).sum()
}
