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
mod incomplete;
mod language;
mod lexer;
mod library;
mod literal;
mod mermaid;
mod parser;
mod spelling;
mod syntax_error;
mod token;

use porkchop_ir::{Diagnostic, Program, Source, Span, Type};
pub use porkchop_ir::{Environment, Form, Unit};

use crate::check::Goal;
pub use crate::classes::{TYPE_OPERATORS, classify};
pub use crate::facts::{Definition, DefinitionKind, Facts, Target};
pub use crate::incomplete::{is_incomplete, is_left_open};
pub use crate::language::Porkchop;
pub use crate::lexer::tokenize;
pub use crate::library::LibraryItem;
pub use crate::parser::{Parsed, parse, parse_in, parse_with_tokens};
pub use crate::spelling::{NAMED_TYPES, type_name};
pub use crate::token::{KEYWORDS, Piece, PieceEnd, SOFT_KEYWORDS, Token, TokenKind};

/// All that is known about a file, whether or not it has errors.
#[derive(Clone, Debug)]
pub struct Analysis {
    pub tokens: Vec<Token>,
    pub parsed: Parsed,
    /// Of syntax and of types, in source order.
    pub errors: Vec<Diagnostic>,
    pub facts: Facts,
}

/// A change of one name wherever it is written.
#[derive(Clone, Copy, Debug)]
pub struct Renaming<'a> {
    /// In source order.
    pub mentions: &'a [Span],
    pub name: &'a str,
}

/// Checks a file. The errors are in source order.
pub fn compile(source: &Source) -> Result<Program, Vec<Diagnostic>> {
    let parsed = parse(source, Form::File);
    check::check(source, &parsed, Goal::Program).map(|unit| unit.program)
}

/// Checks code for `eval`, a shell or another host. The errors are in source order.
pub fn compile_in(source: &Source, environment: &Environment) -> Result<Unit, Vec<Diagnostic>> {
    check::check(source, &parse_in(source, environment), Goal::Unit(environment))
}

/// The errors that [`compile`] would give for a file that [`parse`] has read as [`Form::File`], found faster.
pub fn find_errors(source: &Source, parsed: &Parsed) -> Vec<Diagnostic> {
    check::check(source, parsed, Goal::Errors(None)).err().unwrap_or_default()
}

/// Checks a file, and keeps what an editor asks about.
pub fn analyse(source: &Source) -> Analysis {
    let (parsed, tokens) = parse_with_tokens(source);
    // About every other token ends an expression, and a list that grows is copied.
    let mut facts = Facts { types: Vec::with_capacity(tokens.len() / 2), ..Facts::default() };
    let errors = check::check(source, &parsed, Goal::Errors(Some(&mut facts))).err().unwrap_or_default();
    Analysis { tokens, parsed, errors, facts }
}

/// Whether every name of an analysed file would mean what it does now, with no new error.
pub fn survives_renaming(source: &Source, before: &Analysis, renaming: Renaming<'_>) -> bool {
    let mut after = Facts::default();
    let errors = check::check(source, &before.parsed, Goal::Renamed(renaming, &mut after)).err().unwrap_or_default();
    // The checker visits the same tree in the same order, so the definitions keep their numbers.
    errors.len() <= before.errors.len()
        && after.definitions.len() == before.facts.definitions.len()
        && after.uses == before.facts.uses
}

/// Reads a type as it is written in a program.
pub fn parse_type(text: &str) -> Result<Type, Vec<Diagnostic>> {
    let source = Source::new("<type>", text);
    check::check_type(&source, &parser::parse_type(&source)?)
}

/// A file's syntax tree as the lines of a Mermaid graph, without the `graph` line.
pub fn mermaid(source: &Source) -> Result<String, Vec<Diagnostic>> {
    let Analysis { parsed, errors, facts, .. } = analyse(source);
    if errors.is_empty() { Ok(mermaid::draw(source.text(), &parsed.tree, facts)) } else { Err(errors) }
}
