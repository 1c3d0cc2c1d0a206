//! Turns tokens into a syntax tree.
//!
//! Invariants: parsing always gives a tree. After an error the parser is silent until the next line of a block, so one
//! slip makes one error.

mod brackets;
mod declarations;
mod forms;
mod operators;
mod patterns;
mod recovery;
mod types;
mod words;

use std::collections::HashSet;

use porkchop_ir::limits::{MAX_NESTING, MAX_SOURCE_BYTES};
use porkchop_ir::{Diagnostic, Source, Span, meter};

use self::brackets::{Lexeme, Prepared};
pub(crate) use self::operators::goes_on_after;
use self::words::Words;
pub(crate) use self::words::{Outside, TypeWord};
use crate::ast::{Expr, ExprKind, TypeExpr};
use crate::lexer::room_for_tokens;
use crate::syntax_error::{Errors, SyntaxError, Wanted};
use crate::token::{Token, TokenKind};
use crate::{Environment, Form};

/// A tree, and the errors that were met on the way to it.
#[derive(Clone, Debug)]
pub struct Parsed {
    pub tree: Expr,
    /// In source order.
    pub errors: Vec<Diagnostic>,
    /// Whether the blocks are as the author meant them, so that type errors are worth reporting.
    pub(crate) trustworthy: bool,
    /// Names in skipped text, which may have declared them.
    pub(crate) skipped_names: HashSet<String>,
    /// Whether the text ends where an operand or a `catch` has to follow.
    pub(crate) wants_more: bool,
}

/// Parses a text. The tree of [`Form::Lines`] is a block.
pub fn parse(source: &Source, form: Form) -> Parsed {
    parse_seeing(source, source.files()[0].span(), form, &Outside::default(), None)
}

/// Parses a text in which a host's names are visible, and so are no keywords.
pub fn parse_in(source: &Source, environment: &Environment) -> Parsed {
    parse_seeing(source, source.files()[0].span(), environment.form, &Outside::of(environment), None)
}

/// Parses a file, and keeps its tokens. A text that is too large has none.
///
/// They are those of [`crate::tokenize`], but a soft keyword that is one has its own kind, and each `>` that ends type
/// arguments is a token.
pub fn parse_with_tokens(source: &Source) -> (Parsed, Vec<Token>) {
    let mut tokens = room_for_tokens(source.text());
    (parse_seeing(source, source.files()[0].span(), Form::File, &Outside::default(), Some(&mut tokens)), tokens)
}

/// Parses a host's declarations, in which no soft keyword is ever lost.
pub(crate) fn parse_host(source: &Source, file: Span) -> Parsed {
    parse_seeing(source, file, Form::Lines, &Outside::for_host(), None)
}

/// Parses a file that another has imported.
pub(crate) fn parse_import(source: &Source, file: Span) -> Parsed {
    parse_seeing(source, file, Form::File, &Outside::default(), None)
}

pub(crate) fn parse_seeing(
    source: &Source,
    file: Span,
    form: Form,
    outside: &Outside<'_>,
    mut tokens: Option<&mut Vec<Token>>,
) -> Parsed {
    if source.text().len() > MAX_SOURCE_BYTES {
        let (tree, errors) = (broken(Vec::new(), Span::default()), vec![Diagnostic::source_too_large()]);
        let skipped_names = HashSet::new();
        return Parsed { tree, errors, trustworthy: false, skipped_names, wants_more: false };
    }
    let prepared = match &mut tokens {
        Some(tokens) => brackets::prepare(source.text(), file, |token| tokens.push(token)),
        None => brackets::prepare(source.text(), file, drop),
    };
    let mut parser = Parser::new(source, prepared, outside, Vec::new());
    let mut tree = parser.program(form, file);
    // Each further pass has one more soft keyword as a name, so there are few.
    while let Some(names) = parser.words.declared_too_late() {
        parser = Parser::new(source, brackets::prepare(source.text(), file, drop), outside, names);
        tree = parser.program(form, file);
    }
    if let Some(tokens) = tokens {
        parser.correct(tokens);
    }
    parser.finish(tree)
}

/// Parses a text that is one type.
pub(crate) fn parse_type(source: &Source, outside: &Outside<'_>) -> Result<TypeExpr, Vec<Diagnostic>> {
    if source.text().len() > MAX_SOURCE_BYTES {
        return Err(vec![Diagnostic::source_too_large()]);
    }
    let file = source.files()[0].span();
    let mut parser = Parser::new(source, brackets::prepare(source.text(), file, drop), outside, Vec::new());
    parser.lines_matter = false;
    let ty = parser.type_expr();
    if !parser.at(TokenKind::End) {
        parser.expected(Wanted::LineEnd);
    }
    let errors = parser.diagnostics();
    if errors.is_empty() { Ok(ty) } else { Err(errors) }
}

struct Parser<'a> {
    source: &'a Source,
    lexemes: Vec<Lexeme>,
    next: usize,
    /// Whether a line end separates here, which it does not directly inside `(` or `[`.
    lines_matter: bool,
    in_unclosed_bracket: bool,
    /// The lexeme whose preceding line end has been passed.
    line_start: usize,
    errors: Errors,
    /// Whether the current line has an error already.
    recovering: bool,
    /// Set once the nesting limit is passed. Nothing more is parsed.
    abandoned: bool,
    /// Whether an unclosed literal may have swallowed brackets.
    lost_brackets: bool,
    skipped_names: HashSet<String>,
    bracket_depth: usize,
    operator_depth: usize,
    /// The greatest operator depth in the operand so far. An operator that takes it as its left side adds one.
    deepest: usize,
    words: Words<'a>,
    /// Where a `>` that ends type arguments was split off the front of a longer mark.
    splits: Vec<u32>,
    wants_more: bool,
    /// Whether the text is a host's declarations.
    reads_host: bool,
}

/// The items between two brackets.
struct Bracketed<T> {
    items: Vec<T>,
    span: Span,
    complete: bool,
}

impl<'a> Parser<'a> {
    /// `names` are the soft keywords that an earlier pass found to be declared.
    fn new(source: &'a Source, prepared: Prepared, outside: &Outside<'a>, names: Vec<(TokenKind, Span)>) -> Self {
        let Prepared { lexemes, soft_keywords, errors } = prepared;
        let lost_brackets = errors.0.iter().any(|(_, error)| {
            matches!(
                error,
                SyntaxError::UnclosedChar | SyntaxError::UnclosedString { .. } | SyntaxError::ForeignComment
            )
        });
        let mut parser = Self {
            source,
            lexemes,
            next: 0,
            lines_matter: true,
            in_unclosed_bracket: false,
            line_start: 0,
            errors,
            recovering: false,
            abandoned: false,
            lost_brackets,
            skipped_names: HashSet::new(),
            bracket_depth: 0,
            operator_depth: 0,
            deepest: 0,
            words: Words::new(soft_keywords, outside),
            splits: Vec::new(),
            wants_more: false,
            reads_host: outside.is_host,
        };
        if !parser.reads_host {
            parser.survey_words(outside, names);
        }
        parser
    }

    fn finish(mut self, tree: Expr) -> Parsed {
        let is_lone_brace = |lexeme: &Lexeme| {
            matches!(lexeme.kind, TokenKind::OpenBrace | TokenKind::CloseBrace) && lexeme.partner().is_none()
        };
        let trustworthy = !self.abandoned && !self.lexemes.iter().any(is_lone_brace);
        let (errors, wants_more) = (self.diagnostics(), self.wants_more);
        Parsed { tree, errors, trustworthy, skipped_names: self.skipped_names, wants_more }
    }

    fn diagnostics(&mut self) -> Vec<Diagnostic> {
        self.errors.0.sort_by_key(|(span, _)| span.start);
        // A look-alike is reported once, even where what it stands for would be wrong too.
        self.errors.0.dedup_by(|later, (span, error)| {
            later.0 == *span
                && matches!((error, &later.1), (SyntaxError::LookAlike { .. }, SyntaxError::Expected { .. }))
        });
        let diagnostics = self.errors.0.iter().map(|(span, error)| error.diagnostic(*span, self.source.text()));
        let diagnostics = diagnostics.map(|diagnostic| self.explain_lost_keyword(diagnostic));
        diagnostics.inspect(|diagnostic| meter::charge(diagnostic.message.len())).collect()
    }

    fn program(&mut self, form: Form, span: Span) -> Expr {
        let mut lines = self.lines();
        if form == Form::Lines {
            return Expr { kind: ExprKind::Block(lines), span };
        }
        match &lines[..] {
            [_] => return lines.remove(0),
            _ if form == Form::File => return Expr { kind: ExprKind::File(lines), span },
            // Any other error explains the count better: a stray `}` ends the program early, for one.
            _ if !self.errors.0.is_empty() => {}
            [] => self.errors.push(Span::default(), SyntaxError::NoExpression),
            [_, second, ..] => {
                let line_end = self.source.line_around(second.span.start).end as u32;
                let span = Span::new(second.span.start, second.span.end.min(line_end));
                self.errors.push(span, SyntaxError::SecondExpression);
            }
        }
        broken(vec![Expr { kind: ExprKind::Block(lines), span }], span)
    }

    /// Parses expressions up to the `}` that ends the block, or the end of the text.
    fn lines(&mut self) -> Vec<Expr> {
        let mut lines = Vec::new();
        loop {
            self.pass_line_end();
            if self.eat(TokenKind::Semicolon) {
                continue;
            }
            if self.at_block_end() {
                return lines;
            }
            self.recovering = false;
            let first = self.next;
            let mut line = self.line();
            if self.next == first || !self.at_line_end() {
                self.expected(Wanted::LineEnd);
                // These can only start a new expression, so just a separator is missing.
                let resumes = matches!(self.peek(), TokenKind::Let | TokenKind::Fn) && self.next != first;
                if !resumes {
                    self.skip_line();
                }
                line = recovery::spoil(line);
            }
            push_tightly(&mut lines, line);
        }
    }

    fn at_block_end(&self) -> bool {
        let next = &self.lexemes[self.next];
        next.kind == TokenKind::End || next.kind == TokenKind::CloseBrace && next.partner().is_some()
    }

    fn at_line_end(&self) -> bool {
        matches!(self.peek(), TokenKind::LineEnd | TokenKind::Semicolon) || self.at_block_end()
    }

    /// Parses what lies between the bracket at hand and its partner, and tells whether it met no syntax error.
    fn enclosed<T>(&mut self, wanted: Wanted, parse: impl FnOnce(&mut Self) -> T) -> (T, Span, bool) {
        let opener = self.lexemes[self.next];
        let closer = opener.kind.closer().unwrap_or(TokenKind::End);
        let outer = (self.lines_matter, self.in_unclosed_bracket);
        self.bump();
        self.in_unclosed_bracket = closer != TokenKind::CloseBrace && opener.partner().is_none();
        self.lines_matter = closer == TokenKind::CloseBrace || self.in_unclosed_bracket;
        self.pass_line_end();
        self.bracket_depth += 1;
        if self.bracket_depth > MAX_NESTING {
            self.abandon(opener.span);
        }
        let inside = parse(self);
        self.bracket_depth -= 1;

        let mut complete = false;
        match opener.partner() {
            _ if self.abandoned => {}
            Some(partner) => {
                if self.next != partner {
                    match self.peek() {
                        TokenKind::Semicolon => self.error(self.span(), SyntaxError::SemicolonInBrackets),
                        _ => self.expected(wanted),
                    }
                } else if self.lexemes[partner].kind != closer {
                    self.error(self.span(), SyntaxError::WrongCloser { opener: opener.span, wanted: closer });
                } else {
                    complete = true;
                }
                self.skip_to(partner + 1);
            }
            None if closer == TokenKind::CloseBrace => self.unclosed_brace(opener.span),
            None => self.error(opener.span, SyntaxError::Unclosed { opener: opener.kind, suspect: None }),
        }
        (self.lines_matter, self.in_unclosed_bracket) = outer;
        (inside, self.since(opener.span), complete)
    }

    /// Parses items with commas between them, in the brackets at hand.
    fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> T) -> Bracketed<T> {
        let closer = self.peek().closer().unwrap_or(TokenKind::End);
        let (items, span, complete) = self.enclosed(Wanted::CommaOr(closer), |parser| {
            parser.separated(|kind| kind.is_closer() || kind == TokenKind::End, &mut item)
        });
        Bracketed { items, span, complete }
    }

    fn separated<T>(&mut self, ends: fn(TokenKind) -> bool, item: &mut impl FnMut(&mut Self) -> T) -> Vec<T> {
        let mut items = Vec::new();
        while !ends(self.peek()) {
            push_tightly(&mut items, item(self));
            if !self.eat(TokenKind::Comma) {
                break;
            }
        }
        items
    }

    /// Reports `(a,)`, which could be taken for a tuple. The list has just been parsed.
    fn forbid_tuple_of_one<T>(&mut self, list: &Bracketed<T>) {
        if list.complete && list.items.len() == 1 && self.lexemes[self.next - 2].kind == TokenKind::Comma {
            self.error(self.lexemes[self.next - 2].span, SyntaxError::TupleOfOne);
        }
    }

    /// Parses an operand that lies one operator deeper.
    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> T) -> T {
        self.operator_depth += 1;
        self.deepest = self.deepest.max(self.operator_depth);
        if self.operator_depth > MAX_NESTING {
            self.abandon(self.previous());
        }
        let inside = parse(self);
        self.operator_depth -= 1;
        inside
    }

    /// Notes that the operand so far becomes the left side of an operator.
    fn deepen(&mut self, operator: Span) {
        self.deepest += 1;
        if self.deepest > MAX_NESTING {
            self.abandon(operator);
        }
    }

    fn abandon(&mut self, span: Span) {
        if !std::mem::replace(&mut self.abandoned, true) {
            self.errors.0.push((span, SyntaxError::TooDeep));
        }
        self.next = self.lexemes.len() - 1;
    }

    fn peek(&self) -> TokenKind {
        let lexeme = &self.lexemes[self.next];
        if lexeme.starts_line && self.lines_matter && self.line_start != self.next {
            TokenKind::LineEnd
        } else {
            lexeme.kind
        }
    }

    /// The next lexeme's kind, even if it is on another line.
    fn peek_past_line_end(&self) -> TokenKind {
        self.lexemes[self.next].kind
    }

    /// The kind of a lexeme after the next, wherever the lines end.
    fn peek_ahead(&self, distance: usize) -> TokenKind {
        self.lexemes.get(self.next + distance).map_or(TokenKind::End, |lexeme| lexeme.kind)
    }

    fn pass_line_end(&mut self) {
        self.line_start = self.next;
    }

    /// After an operator, a line goes on. Inside a bracket that is never closed, that would swallow sound lines.
    fn go_on(&mut self) {
        if !self.in_unclosed_bracket {
            self.pass_line_end();
        }
    }

    fn at(&self, kind: TokenKind) -> bool {
        self.peek() == kind
    }

    fn bump(&mut self) -> Span {
        meter::charge(1);
        let span = self.span();
        self.next = (self.next + 1).min(self.lexemes.len() - 1);
        span
    }

    fn eat(&mut self, kind: TokenKind) -> bool {
        let found = self.at(kind);
        if found {
            self.bump();
        }
        found
    }

    fn expect(&mut self, kind: TokenKind) -> bool {
        let found = self.eat(kind);
        if !found {
            self.expected(Wanted::Token(kind));
        }
        found
    }

    fn span(&self) -> Span {
        self.lexemes[self.next].span
    }

    fn previous(&self) -> Span {
        self.next.checked_sub(1).map_or(Span::default(), |index| self.lexemes[index].span)
    }

    /// The spacing and comments before the next token.
    fn preamble(&self) -> Span {
        Span::new(self.previous().end, self.span().start)
    }

    /// The empty span just after the last token, where something that is missing would be.
    fn gap(&self) -> Span {
        Span::new(self.previous().end, self.previous().end)
    }

    fn since(&self, start: Span) -> Span {
        Span::new(start.start, self.previous().end.max(start.end))
    }

    fn text(&self, span: Span) -> &'a str {
        &self.source.text()[span.range()]
    }

    fn text_from(&self, span: Span) -> &'a str {
        &self.source.text()[span.range().start..]
    }
}

/// Most lists in a tree have one to three items, and room for more would double its size.
fn push_tightly<T>(items: &mut Vec<T>, item: T) {
    if items.len() < 4 {
        items.reserve_exact(1);
    }
    items.push(item);
}

fn broken(saved: Vec<Expr>, span: Span) -> Expr {
    Expr { kind: ExprKind::Error(saved), span }
}
