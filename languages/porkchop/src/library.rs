//! Finds what the standard library declares, without parsing it.

use porkchop_ir::Span;
use porkchop_library::FILES;

use crate::DefinitionKind;
use crate::parser::TypeWord;

/// A name that the library declares.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct LibraryItem {
    file: u32,
    /// In the text of its file.
    pub span: Span,
}

impl LibraryItem {
    /// In the order of the files and of their lines. Those that programs cannot name are left out.
    pub fn all() -> impl Iterator<Item = Self> {
        Self::with_private().filter(|item| !item.name().starts_with('_'))
    }

    pub(crate) fn with_private() -> impl Iterator<Item = Self> {
        (0..).zip(FILES).flat_map(|(file, source)| {
            let (mut offset, mut in_enum) = (0, false);
            source.text.split_inclusive('\n').filter_map(move |line| {
                offset += line.len();
                in_enum = line.starts_with("enum ") || in_enum && !line.starts_with('}');
                let keyword = ["fn ", "struct ", "enum ", "const "].into_iter().find_map(|it| line.strip_prefix(it));
                let rest = keyword.or(in_enum.then(|| line.trim_start()))?;
                let length = rest.find(|next: char| !next.is_alphanumeric() && next != '_').filter(|&it| it > 0)?;
                let start = offset - rest.len();
                Some(Self { file, span: Span::new(start as u32, (start + length) as u32) })
            })
        })
    }

    pub fn name(self) -> &'static str {
        &self.file_text()[self.span.range()]
    }

    pub fn kind(self) -> DefinitionKind {
        match &self.file_text()[self.line_start()..self.span.range().start] {
            "fn " => DefinitionKind::Function,
            "struct " => DefinitionKind::Struct,
            "enum " => DefinitionKind::Enum,
            "const " => DefinitionKind::Const,
            _ => DefinitionKind::Variant,
        }
    }

    /// Its declaration without any body, such as `fn fail(message: string): never`.
    pub fn head(self) -> &'static str {
        let line = self.file_text()[self.line_start()..].lines().next().unwrap_or_default();
        let body = [" =", " yield {", " {"].into_iter().filter_map(|mark| line.find(mark)).min();
        line[..body.unwrap_or(line.len())].trim()
    }

    /// The comment above it, without its marks.
    pub fn doc(self) -> Option<String> {
        crate::spelling::comment_in(self.file_text(), Span::new(0, self.line_start() as u32))
    }

    pub fn file_name(self) -> &'static str {
        FILES[self.file()].name
    }

    pub fn file_text(self) -> &'static str {
        FILES[self.file()].text
    }

    pub(crate) fn file(self) -> usize {
        self.file as usize
    }

    fn line_start(self) -> usize {
        self.file_text()[..self.span.range().start].rfind('\n').map_or(0, |at| at + 1)
    }
}

pub(crate) fn type_word(name: &str) -> Option<TypeWord> {
    let item = LibraryItem::all().find(|item| item.name() == name)?;
    let is_generic = item.file_text()[item.span.range().end..].starts_with('<');
    Some(TypeWord { is_generic, is_enum: item.kind() == DefinitionKind::Enum, is_module: false })
}
