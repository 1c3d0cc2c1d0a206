//! How a language reads a program's other files.
//!
//! Invariant: a language's result depends on its first file and on what the loader gave, and on nothing else. The build
//! cache relies on that.

use std::io;

use crate::limits::MAX_SOURCE_BYTES;
use crate::{Diagnostic, Source, Span};

/// Whoever calls a language decides what it may read.
pub trait Loader {
    /// The path has `/` between its parts. Unless it starts with one, it is relative to the first file's folder.
    fn load(&mut self, path: &str) -> io::Result<Loaded>;
}

pub struct Loaded {
    /// What errors call the file. Files of one name are one file.
    pub name: String,
    pub bytes: Vec<u8>,
}

/// For code that may read nothing.
pub struct NoFiles;

impl Loader for NoFiles {
    fn load(&mut self, _path: &str) -> io::Result<Loaded> {
        Err(io::Error::new(io::ErrorKind::PermissionDenied, "other files cannot be read from here"))
    }
}

/// Where an imported file's text lies in the [`Source`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Import {
    New(Span),
    /// It had been read before.
    Known(Span),
}

impl Source {
    /// Adds the file that is named at `mention`, by a path that is relative to the folder of the file there.
    pub fn import(&mut self, path: &str, mention: Span, loader: &mut dyn Loader) -> Result<Import, Box<Diagnostic>> {
        let path = resolve(self.file_at(mention.start).path(), path);
        let Loaded { name, bytes } =
            loader.load(&path).map_err(|cause| Diagnostic::new(format!("cannot read `{path}`: {cause}"), mention))?;
        if let Some(known) = self.files().iter().find(|file| file.name() == name) {
            return Ok(Import::Known(known.span()));
        }
        if self.text().len() + bytes.len() >= MAX_SOURCE_BYTES {
            let mut too_large = Diagnostic::source_too_large().note("all of a program's files count together");
            too_large.primary.span = mention;
            return Err(too_large.into());
        }
        match Self::decode(name, bytes) {
            Ok(file) => Ok(Import::New(self.append(&file, path, mention))),
            Err(failed) => {
                let (file, mut error) = *failed;
                let (start, span) = (self.append(&file, path, mention).start, error.primary.span);
                error.primary.span = Span::new(start + span.start, start + span.end);
                Err(error.into())
            }
        }
    }
}

/// Joins a path to the folder of another, and takes out `.` and `..`, so that a file has one spelling.
fn resolve(importer: &str, path: &str) -> String {
    let folder = &importer[..importer.rfind('/').map_or(0, |slash| slash + 1)];
    let whole = if path.starts_with('/') { path.to_owned() } else { format!("{folder}{path}") };
    let mut parts = Vec::new();
    for part in whole.split('/').filter(|part| !matches!(*part, "" | ".")) {
        if part != ".." || parts.pop_if(|last| *last != "..").is_none() {
            parts.push(part);
        }
    }
    format!("{}{}", if whole.starts_with('/') { "/" } else { "" }, parts.join("/"))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Position;

    struct Shelf;

    impl Loader for Shelf {
        fn load(&mut self, path: &str) -> io::Result<Loaded> {
            let bytes: &[u8] = match path {
                "main" => b"use a",
                "lib/a" => "\u{FEFF}one\r\n\té two".as_bytes(),
                "lib/legacy" => b"\ncaf\xe9",
                "empty" => b"",
                _ => return Err(io::ErrorKind::NotFound.into()),
            };
            Ok(Loaded { name: path.to_owned(), bytes: bytes.into() })
        }
    }

    fn two_files() -> (Source, Span) {
        let mut source = Source::new("main", "use a");
        let Ok(Import::New(second)) = source.import("./lib//a", Span::new(4, 5), &mut Shelf) else { panic!() };
        (source, second)
    }

    #[test]
    fn an_offset_knows_its_file() {
        let (source, second) = two_files();
        assert_eq!(&source.text()[second.range()], "one\n\té two");
        for (offset, name, line, column) in
            [(0, "main", 1, 1), (5, "main", 1, 6), (second.start, "lib/a", 1, 1), (second.end - 3, "lib/a", 2, 4)]
        {
            assert_eq!((source.file_at(offset).name(), source.position(offset)), (name, Position { line, column }));
        }
    }

    #[test]
    fn paths_start_from_the_importer_and_a_file_is_read_once() {
        let (mut source, second) = two_files();
        assert_eq!(source.import("a", second, &mut Shelf), Ok(Import::Known(second)));
        assert_eq!(source.import("../main", second, &mut Shelf), Ok(Import::Known(Span::new(0, 5))));
        for (path, resolved) in [("../../../x", "../../x"), ("/x/../y", "/y"), ("b", "lib/b")] {
            let message = source.import(path, second, &mut Shelf).unwrap_err().message;
            assert!(message.starts_with(&format!("cannot read `{resolved}`")), "{message}");
        }
        let error = source.import("legacy", second, &mut Shelf).unwrap_err().render(&source, false);
        assert!(error.contains("--> lib/legacy:2:4"), "{error}");
    }

    #[test]
    fn a_diagnostic_shows_each_file_that_it_marks() {
        let (mut source, second) = two_files();
        let Ok(Import::New(empty)) = source.import("empty", Span::default(), &mut Shelf) else { panic!() };
        let error = Diagnostic::new("twice", Span::new(second.end - 3, second.end))
            .related(Span::new(4, 5), "first")
            .related(empty, "nothing");
        let expected = "\
error: twice
 --> lib/a:2:4
  |
2 |     é two
  |       ^^^
  |
 ::: main:1:5
  |
1 | use a
  |     - first
  |
 ::: empty:1:1
  |
1 |
  | - nothing
";
        assert_eq!(error.render(&source, false), expected);
    }
}
