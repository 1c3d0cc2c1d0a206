//! Several files, and then the entries of the interactive mode, that run in one scope.
//!
//! A value that an earlier entry made may be one of its functions, so each entry is compiled together with those before
//! it. They do not run again. Every scope that lasts is a table, and all these programs lay their values out alike.

use std::collections::BTreeSet;
use std::io;

use porkchop_ir::{Diagnostic, Import, Loaded, Loader, Program, Source, Span};

use crate::analysis::World;
use crate::ast::{Expr, Node};
use crate::parser::{self, Found, Script};

#[derive(Clone)]
pub struct Session {
    source: Source,
    scripts: Vec<Script>,
    /// An earlier entry must mean the same each time, whatever has happened to its files.
    found: Found,
    names: BTreeSet<String>,
}

impl Default for Session {
    fn default() -> Self {
        let names = crate::builtins::global_names().chain(crate::lexer::KEYWORDS.iter().copied());
        Self {
            source: Source::new("<main>", ""),
            scripts: Vec::new(),
            found: Found::new(),
            names: names.map(String::from).collect(),
        }
    }
}

impl Session {
    /// What the diagnostics and the programs point into.
    pub fn source(&self) -> &Source {
        &self.source
    }

    /// For completion.
    pub fn names(&self) -> Vec<String> {
        self.names.iter().cloned().collect()
    }

    /// Adds a text to run next. The other files that it names are found from the folder of `path`.
    pub fn add(&mut self, path: &str, file: Loaded) -> Result<(), Vec<Diagnostic>> {
        let added = self.source.import(path, Span::default(), &mut Only(Some(file)));
        let (Import::New(text) | Import::Known(text)) = added.map_err(|error| vec![*error])?;
        self.scripts.push(Script { text, folder: parser::folder_of(path).to_owned(), has_run: false });
        Ok(())
    }

    /// Compiles the texts as a whole program, when no entry is to follow.
    pub fn compile_all(&mut self, loader: &mut dyn Loader) -> Result<Program, Vec<Diagnostic>> {
        let program = parser::parse(&mut self.source, &self.scripts, &mut self.found, loader)?;
        Ok(crate::lower(&program, &self.source, World::Closed).program)
    }

    /// Compiles the texts that have been added since the last call. After an error, go on from an earlier clone.
    ///
    /// The program's entry takes an `any` that holds a list of `any`. That must be empty at first, and the same each time.
    pub fn compile_next(&mut self, loader: &mut dyn Loader) -> Result<Program, Vec<Diagnostic>> {
        let program = parser::parse(&mut self.source, &self.scripts, &mut self.found, loader)?;
        self.scripts.iter_mut().for_each(|script| script.has_run = true);
        Node::Block(&program.modules[0].body).walk(&mut |node| {
            if let Node::Target(target) = node {
                self.names.extend(Expr::name(target).map(ToString::to_string));
            }
            !matches!(node, Node::Function(_))
        });
        Ok(crate::lower(&program, &self.source, World::Shell).program)
    }
}

struct Only(Option<Loaded>);

impl Loader for Only {
    fn load(&mut self, _path: &str) -> io::Result<Loaded> {
        self.0.take().ok_or(io::ErrorKind::NotFound.into())
    }
}
