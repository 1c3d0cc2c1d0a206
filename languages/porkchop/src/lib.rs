//! Porkchop's front end: text to tokens, to a syntax tree, to the checked tree that the back ends take.
//!
//! Invariants: nothing here does I/O or panics on bad input. Parsing and checking recurse as deep as the text nests,
//! so callers run them, and drop their results, inside [`porkchop_ir::with_compiler_stack`].
//!
//! ```
//! use porkchop_ir::Source;
//!
//! let source = Source::new("sum.pc", "1 + 2.0");
//! let errors = porkchop_syntax::compile(&source).unwrap_err();
//! assert_eq!(errors[0].message, "`+` cannot take `int` and `float`");
//! ```

pub mod ast;
mod check;
mod classes;
mod facts;
mod habits;
mod host;
mod imports;
mod incomplete;
mod language;
mod lexer;
mod library;
mod literal;
mod mermaid;
mod parser;
mod remembered;
mod spelling;
mod syntax_error;
mod testing;
mod token;

use porkchop_ir::{Diagnostic, Loader, NoFiles, Program, Source, Span, Type};
pub use porkchop_ir::{Environment, Form, Unit};

use crate::check::Goal;
pub use crate::check::{is_inferred, library_functions_for, may_take};
pub use crate::classes::{TYPE_OPERATORS, classify};
pub use crate::facts::{Definition, DefinitionKind, Facts, Imported, Target};
pub use crate::host::{HOST_FILE, HostFunction, is_member_name, is_type_name, write_host};
use crate::imports::Imports;
pub use crate::incomplete::{is_incomplete, is_left_open};
pub use crate::language::Porkchop;
pub use crate::lexer::tokenize;
pub use crate::library::LibraryItem;
pub use crate::parser::{Parsed, parse, parse_in, parse_with_tokens};
use crate::remembered::Remembered;
pub use crate::spelling::{NAMED_TYPES, type_name};
pub use crate::testing::PorkchopTests;
pub use crate::token::{KEYWORDS, Piece, PieceEnd, SOFT_KEYWORDS, Token, TokenKind};

/// All that is known about a file, whether or not it has errors.
#[derive(Clone, Debug)]
pub struct Analysis {
    pub tokens: Vec<Token>,
    pub parsed: Parsed,
    /// Of syntax and of types, in source order.
    pub errors: Vec<Diagnostic>,
    pub facts: Facts,
    imports: Imports,
}

impl Analysis {
    /// Of the first file, and then of those that it imports.
    pub fn trees(&self) -> impl Iterator<Item = &ast::Expr> {
        [&self.parsed.tree]
            .into_iter()
            .chain(self.imports.host.iter().chain(&self.imports.files).map(|file| &file.parsed.tree))
    }
}

/// A change of one name wherever it is written.
#[derive(Clone, Copy, Debug)]
pub struct Renaming<'a> {
    /// In source order.
    pub mentions: &'a [Span],
    pub name: &'a str,
}

/// Checks a file that may read no other. The errors are in source order.
pub fn compile(source: &Source) -> Result<Program, Vec<Diagnostic>> {
    let parsed = parse(source, Form::File);
    check::check(source, &parsed, &refuse_imports(source, &parsed), Goal::Program).map(|checked| checked.unit.program)
}

/// Checks a program, and adds the files that it imports to the source.
pub fn compile_with(source: &mut Source, loader: &mut dyn Loader) -> Result<Program, Vec<Diagnostic>> {
    compile_file(source, loader, Goal::Program).map(|unit| unit.program)
}

/// As [`compile_with`], but the unit's functions are the first file's tests, under their names.
pub fn compile_tests(source: &mut Source, loader: &mut dyn Loader) -> Result<Unit, Vec<Diagnostic>> {
    compile_file(source, loader, Goal::Tests)
}

fn compile_file(source: &mut Source, loader: &mut dyn Loader, goal: Goal<'_>) -> Result<Unit, Vec<Diagnostic>> {
    let parsed = parse(source, Form::File);
    let imports = Imports::load(source, &parsed.tree, loader);
    check::check(source, &parsed, &imports, goal).map(|checked| checked.unit)
}

/// Checks code for `eval`, a shell or another host. It may read no file. The errors are in source order.
pub fn compile_in(source: &Source, environment: &Environment) -> Result<Unit, Vec<Diagnostic>> {
    let parsed = parse_in(source, environment);
    let imports = refuse_imports(source, &parsed);
    check_in(source, environment, parsed, imports)
}

/// As [`compile_in`], but adds the files that the code imports to the source.
pub fn compile_in_with(
    source: &mut Source,
    environment: &Environment,
    loader: &mut dyn Loader,
) -> Result<Unit, Vec<Diagnostic>> {
    let parsed = parse_in(source, environment);
    let imports = Imports::load(source, &parsed.tree, loader);
    check_in(source, environment, parsed, imports)
}

fn check_in(
    source: &Source,
    environment: &Environment,
    parsed: Parsed,
    imports: Imports,
) -> Result<Unit, Vec<Diagnostic>> {
    let check::Checked { unit, identities } = check::check(source, &parsed, &imports, Goal::Unit(environment))?;
    Ok(Unit { declared: Remembered::keep(source, environment.form, parsed, imports, identities), ..unit })
}

fn refuse_imports(source: &Source, parsed: &Parsed) -> Imports {
    let has_any = parsed.tree.top_lines().iter().any(|line| matches!(line.kind, ast::ExprKind::Import { .. }));
    if has_any { Imports::load(&mut source.clone(), &parsed.tree, &mut NoFiles) } else { Imports::default() }
}

/// The errors that [`compile_with`] would give for a file that [`parse`] has read as [`Form::File`], found faster.
pub fn find_errors(source: &mut Source, parsed: &Parsed, loader: &mut dyn Loader) -> Vec<Diagnostic> {
    let imports = Imports::load(source, &parsed.tree, loader);
    check::check(source, parsed, &imports, Goal::Errors(None)).err().unwrap_or_default()
}

/// Checks a file that may read no other, and keeps what an editor asks about.
pub fn analyse(source: &Source) -> Analysis {
    let (parsed, tokens) = parse_with_tokens(source);
    let imports = refuse_imports(source, &parsed);
    analysis_of(source, parsed, tokens, imports)
}

/// As [`analyse`], but adds the imported files to the source. The errors and the facts cover them too.
pub fn analyse_with(source: &mut Source, loader: &mut dyn Loader) -> Analysis {
    let (parsed, tokens) = parse_with_tokens(source);
    let imports = Imports::load(source, &parsed.tree, loader);
    analysis_of(source, parsed, tokens, imports)
}

/// As [`analyse_with`], for a script whose host has declared its names in the file at this path.
pub fn analyse_for_host(source: &mut Source, declarations: &str, loader: &mut dyn Loader) -> Analysis {
    let host = match Imports::load_host(source, declarations, loader) {
        Ok(host) => host,
        // Without them, most of the script's errors would be no fault of its own.
        Err(errors) => return Analysis { errors, ..analyse_with(source, loader) },
    };
    let (mut outside, mut tokens) = (parser::Outside::default(), Vec::new());
    for line in host.parsed.tree.top_lines() {
        match &line.kind {
            ast::ExprKind::Type(it) => {
                outside.add_type(&source.text()[it.name.range()], matches!(it.members, ast::Members::Variants(_)));
            }
            ast::ExprKind::Function(function) => match (&function.head, function.owner) {
                (ast::Head::Named(name), None) => outside.add_name(&source.text()[name.range()]),
                _ => continue,
            },
            _ => {}
        }
    }
    let parsed = parser::parse_seeing(source, source.files()[0].span(), Form::File, &outside, Some(&mut tokens));
    let mut imports = Imports::load(source, &parsed.tree, loader);
    imports.host = Some(host);
    analysis_of(source, parsed, tokens, imports)
}

fn analysis_of(source: &Source, parsed: Parsed, tokens: Vec<Token>, imports: Imports) -> Analysis {
    // About every other token ends an expression, and a list that grows is copied.
    let mut facts = Facts { types: Vec::with_capacity(tokens.len() / 2), ..Facts::default() };
    let errors = check::check(source, &parsed, &imports, Goal::Errors(Some(&mut facts))).err().unwrap_or_default();
    Analysis { tokens, parsed, errors, facts, imports }
}

/// Whether every name of an analysed file would mean what it does now, with no new error.
pub fn survives_renaming(source: &Source, before: &Analysis, renaming: Renaming<'_>) -> bool {
    let mut after = Facts::default();
    let goal = Goal::Renamed(renaming, &mut after);
    let errors = check::check(source, &before.parsed, &before.imports, goal).err().unwrap_or_default();
    // The checker visits the same tree in the same order, so the definitions keep their numbers.
    errors.len() <= before.errors.len()
        && after.definitions.len() == before.facts.definitions.len()
        && after.uses == before.facts.uses
}

/// Reads a type as it is written in a program.
pub fn parse_type(text: &str) -> Result<Type, Vec<Diagnostic>> {
    parse_type_in(text, &Environment::default())
}

/// As [`parse_type`], where the types of the environment's host are visible. Those are only mentioned.
pub fn parse_type_in(text: &str, environment: &Environment) -> Result<Type, Vec<Diagnostic>> {
    let source = Source::new("<type>", text);
    check::check_type(&source, &parser::parse_type(&source, &parser::Outside::of(environment))?, environment)
}

/// A file's syntax tree as the lines of a Mermaid graph, without the `graph` line.
pub fn mermaid(source: &Source) -> Result<String, Vec<Diagnostic>> {
    let Analysis { parsed, errors, facts, .. } = analyse(source);
    if errors.is_empty() { Ok(mermaid::draw(source.text(), &parsed.tree, facts)) } else { Err(errors) }
}
