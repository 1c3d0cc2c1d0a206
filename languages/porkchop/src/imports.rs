//! Reads and parses the files that a program imports.
//!
//! Invariant: each file comes after all that it imports. One that cannot be used is left out, and has had its error.

use foldhash::HashMap;
use porkchop_ir::limits::MAX_NESTING;
use porkchop_ir::{Diagnostic, Import, Loader, Source, Span};

use crate::ast::{Expr, ExprKind};
use crate::parser::{Parsed, parse_host, parse_import};

#[derive(Clone, Debug, Default)]
pub(crate) struct Imports {
    pub(crate) files: Vec<File>,
    pub(crate) errors: Vec<Diagnostic>,
    /// A host's declarations, where they are one of the program's files.
    pub(crate) host: Option<File>,
    /// The file of each `import` line.
    targets: HashMap<Span, usize>,
}

#[derive(Clone, Debug)]
pub(crate) struct File {
    pub(crate) name: String,
    pub(crate) span: Span,
    pub(crate) parsed: Parsed,
}

impl Imports {
    /// Adds the files to the source.
    pub(crate) fn load(source: &mut Source, tree: &Expr, loader: &mut dyn Loader) -> Self {
        let (mut imports, mut open) = (Self::default(), vec![source.files()[0].span()]);
        imports.follow(source, tree, loader, &mut open);
        imports
    }

    /// Adds a host's declarations to the source. The first file is to blame for their errors.
    pub(crate) fn load_host(source: &mut Source, path: &str, loader: &mut dyn Loader) -> Result<File, Vec<Diagnostic>> {
        let (Import::New(span) | Import::Known(span)) =
            source.import(path, Span::default(), loader).map_err(|error| vec![*error])?;
        let (name, parsed) = (source.file_at(span.start).name().to_owned(), parse_host(source, span));
        if parsed.errors.is_empty() { Ok(File { name, span, parsed }) } else { Err(parsed.errors) }
    }

    pub(crate) fn file_of(&self, line: &Expr) -> Option<usize> {
        self.targets.get(&line.span).copied()
    }

    /// `open` has the files that led here.
    fn follow(&mut self, source: &mut Source, tree: &Expr, loader: &mut dyn Loader, open: &mut Vec<Span>) {
        for line in tree.top_lines() {
            let ExprKind::Import { path, .. } = &line.kind else { continue };
            let ExprKind::String(text) = &path.kind else { continue };
            if open.len() > MAX_NESTING {
                let message = format!("imports nest deeper than the limit of {MAX_NESTING}");
                return self.errors.push(Diagnostic::new(message, path.span));
            }
            let index = match source.import(&String::from_utf8_lossy(text), path.span, loader) {
                Ok(Import::New(span)) => self.add(source, span, loader, open),
                Ok(Import::Known(span)) => {
                    let circle = open.iter().position(|&file| file == span).map(|first| &open[first..]);
                    self.errors.extend(circle.map(|files| circle_error(source, files, path.span)));
                    self.files.iter().position(|file| file.span == span)
                }
                Err(error) => {
                    self.errors.push(*error);
                    None
                }
            };
            self.targets.extend(index.map(|index| (line.span, index)));
        }
    }

    fn add(&mut self, source: &mut Source, span: Span, loader: &mut dyn Loader, open: &mut Vec<Span>) -> Option<usize> {
        let mut parsed = parse_import(source, span);
        if !parsed.errors.is_empty() {
            self.errors.append(&mut parsed.errors);
            return None;
        }
        open.push(span);
        self.follow(source, &parsed.tree, loader, open);
        open.pop();
        self.files.push(File { name: source.file_at(span.start).name().to_owned(), span, parsed });
        Some(self.files.len() - 1)
    }
}

fn circle_error(source: &Source, files: &[Span], mention: Span) -> Diagnostic {
    let names: Vec<_> = files.iter().chain(&files[..1]).map(|file| source.file_at(file.start).name()).collect();
    Diagnostic::new("these imports go in a circle", mention)
        .note(names.join(" imports "))
        .help("move what the files need of each other into one more file")
}
