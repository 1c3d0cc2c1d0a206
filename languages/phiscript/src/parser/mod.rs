//! Tokens to a tree, for the main file and each that it imports. It stops at the first error.

mod control;
mod functions;
mod operands;
mod operators;
mod scopes;

use std::collections::HashMap;
use std::mem;

use porkchop_ir::limits::MAX_NESTING;
use porkchop_ir::{Const, Diagnostic, Import, Loader, Source, Span};

use self::scopes::Names;
use crate::lexer::{Token, TokenKind, tokenize};
use crate::tree::{Expr, ExprId, ExprKind, Function, FunctionId, Text, Tree};

type Parse<T> = Result<T, Box<Diagnostic>>;

pub(crate) fn parse(source: &mut Source, loader: &mut dyn Loader) -> Parse<Tree> {
    let file = source.files()[0].span();
    let (tree, files, names, tokens) = Default::default();
    let mut parser = Parser { source, loader, tree, files, names, tokens, exits: 0, nesting: 0, suggestions: 0 };
    parser.file(file, None)?;
    Ok(parser.tree)
}

struct Parser<'a> {
    source: &'a mut Source,
    loader: &'a mut dyn Loader,
    tree: Tree,
    files: HashMap<Span, FunctionId>,
    /// Of the function that is being read.
    names: Names,
    tokens: Tokens,
    exits: usize,
    nesting: usize,
    /// How often a name that was meant has been looked for.
    suggestions: usize,
}

#[derive(Default)]
struct Tokens {
    all: Vec<Token>,
    next: usize,
    /// For each `[`, its `]`.
    closers: HashMap<usize, usize>,
    /// An operand that has been read already, and starts the next expression.
    first_operand: Option<Expr>,
}

impl Parser<'_> {
    fn file(&mut self, file: Span, name: Option<Text>) -> Parse<FunctionId> {
        let mut all = tokenize(self.source.text(), file);
        all.retain(|token| token.kind != TokenKind::Comment);
        let (mut closers, mut open) = (HashMap::new(), Vec::new());
        for (index, token) in all.iter().enumerate() {
            match token.kind {
                TokenKind::Symbol("[") => open.push(index),
                TokenKind::Symbol("]") => closers.extend(open.pop().map(|start| (start, index))),
                _ => {}
            }
        }
        let id = FunctionId(self.tree.functions.len());
        self.tree.functions.push(Function { name, span: file, ..Function::default() });
        self.files.insert(file, id);
        let tokens = mem::replace(&mut self.tokens, Tokens { all, next: 0, closers, first_operand: None });
        let names = mem::replace(&mut self.names, Names::of_file(id));
        let scope = self.open_block();
        let lines = self.lines(Vec::new(), TokenKind::End)?;
        self.tree.functions[id.0].body = Some(self.close_braced(scope, lines, file));
        (self.tokens, self.names) = (tokens, names);
        Ok(id)
    }

    fn import_file(&mut self, path: &[u8], mention: Span) -> Parse<FunctionId> {
        let path = String::from_utf8_lossy(path);
        match self.source.import(&path, mention, self.loader)? {
            Import::New(file) => {
                let stem = path.rsplit('/').next().and_then(|name| name.split('.').next()).unwrap_or_default();
                self.nested(|this| this.file(file, Some(format!("run_{stem}").as_bytes().into())))
            }
            Import::Known(file) => {
                let finished = self.files.get(&file).copied().filter(|&id| self.tree.function(id).body.is_some());
                Ok(finished
                    .ok_or_else(|| Diagnostic::new(format!("`{path}` imports itself, or a file that does"), mention))?)
            }
        }
    }

    fn token_at(&self, index: usize) -> Token {
        self.tokens.all[index.min(self.tokens.all.len() - 1)]
    }

    fn peek_at(&self, ahead: usize) -> TokenKind {
        self.token_at(self.tokens.next + ahead).kind
    }

    fn peek(&self) -> TokenKind {
        self.peek_at(0)
    }

    /// Of the next token.
    fn span(&self) -> Span {
        self.token_at(self.tokens.next).span
    }

    fn text(&self) -> &str {
        &self.source.text()[self.span().range()]
    }

    fn take(&mut self) -> Span {
        self.tokens.next += 1;
        self.token_at(self.tokens.next - 1).span
    }

    fn is(&self, symbol: &str) -> bool {
        matches!(self.peek(), TokenKind::Symbol(next) if next == symbol)
    }

    fn accept(&mut self, symbol: &str) -> bool {
        let is_there = self.is(symbol);
        self.tokens.next += usize::from(is_there);
        is_there
    }

    fn expect(&mut self, symbol: &str) -> Parse<Span> {
        if self.is(symbol) { Ok(self.take()) } else { Err(self.unexpected(&format!("`{symbol}`"))) }
    }

    fn name(&mut self) -> Parse<(Text, Span)> {
        if self.peek() != TokenKind::Name {
            return Err(self.unexpected("a name"));
        }
        Ok((self.text().as_bytes().into(), self.take()))
    }

    /// Reads the items of a list whose opening bracket has been taken.
    fn list<T>(&mut self, close: &str, mut item: impl FnMut(&mut Self) -> Parse<T>) -> Parse<Vec<T>> {
        let mut items = Vec::new();
        while !self.accept(close) {
            if !items.is_empty() && !self.accept(",") {
                return Err(self.unexpected(&format!("`,` or `{close}`")));
            }
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn expr(&mut self, kind: ExprKind, span: Span) -> Expr {
        self.tree.expr_count += 1;
        Expr { kind, span, id: ExprId(self.tree.expr_count - 1) }
    }

    fn null(&mut self, span: Span) -> Expr {
        self.expr(ExprKind::Const(Const::None), span)
    }

    fn deepen(&mut self) -> Parse<()> {
        self.nesting += 1;
        if self.nesting > MAX_NESTING {
            return Err(Diagnostic::new(format!("this nests more than {MAX_NESTING} levels deep"), self.span()).into());
        }
        Ok(())
    }

    /// Afterwards, the nesting is what it was.
    fn nested<T>(&mut self, inner: impl FnOnce(&mut Self) -> Parse<T>) -> Parse<T> {
        let outer = self.nesting;
        let result = self.deepen().and_then(|()| inner(self));
        self.nesting = outer;
        result
    }

    fn unexpected(&self, wanted: &str) -> Box<Diagnostic> {
        let (text, error) = (self.text(), |message: &str| Diagnostic::new(message, self.span()));
        let found = |what: &str| error(&format!("expected {wanted}, found {what}"));
        let before = self.tokens.next.checked_sub(1).map(|index| self.token_at(index));
        let symbol_before =
            before.and_then(|it| if let TokenKind::Symbol(symbol) = it.kind { Some(symbol) } else { None });
        Box::new(match (self.peek(), symbol_before.unwrap_or_default()) {
            (TokenKind::Bad(message), _) => error(message),
            (TokenKind::Symbol("del" | "do" | "export"), _) => {
                error(&format!("`{text}` is reserved, and has no meaning"))
            }
            (TokenKind::Symbol("="), sign @ ("+" | "-" | "*" | "/" | "%")) => {
                error(&format!("there is no `{sign}=`")).help(format!("write `x = x {sign} …`"))
            }
            (TokenKind::Symbol(")" | "]" | "}"), ",") => {
                found(&format!("`{text}`")).help("a list cannot end in a comma")
            }
            (next, step @ ("++" | "--")) => {
                let mut error =
                    found(&if next == TokenKind::End { "the end of the file".into() } else { format!("`{text}`") });
                error.primary.span = before.map_or(self.span(), |token| token.span);
                error.help(format!("`{step}` goes before its operand"))
            }
            (TokenKind::End, _) => found("the end of the file"),
            (TokenKind::String, _) => found("a string"),
            _ => found(&format!("`{text}`")),
        })
    }
}
