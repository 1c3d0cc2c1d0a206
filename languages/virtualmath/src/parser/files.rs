//! Finds and reads the files of a program.

use std::collections::HashMap;
use std::mem;

use porkchop_ir::limits::MAX_SOURCE_BYTES;
use porkchop_ir::{Diagnostic, Import, Loader, Source, Span};

use super::{Mode, Parsed, Parser, error, left_out};
use crate::ast::{Block, Expr, ExprKind, Imported, Module, Name, Node, Program, Statement, StatementKind, Variable};
use crate::lexer::{TokenKind, tokenize};

/// What repeated includes may add up to, since each doubling takes only a line.
const MOST_INCLUDED_BYTES: usize = MAX_SOURCE_BYTES / 8;

/// A text that runs in the main scope.
#[derive(Clone)]
pub(crate) struct Script {
    pub(crate) text: Span,
    /// As a module's.
    pub(crate) folder: String,
    pub(crate) has_run: bool,
}

/// What each path has led to, by where it is written and by the module there: a text, and the path in full.
pub(crate) type Found = HashMap<(Span, Span), Option<(Span, String)>>;

pub(crate) fn parse(
    source: &mut Source,
    scripts: &[Script],
    found: &mut Found,
    loader: &mut dyn Loader,
) -> Result<Program, Vec<Diagnostic>> {
    let mut parser = Parser {
        source,
        loader,
        found,
        modules: Vec::new(),
        module_numbers: HashMap::new(),
        including: Vec::new(),
        included_bytes: 0,
        home: Default::default(),
        scope_count: 0,
        depth: 0,
        tokens: Vec::new(),
        last: Span::default(),
        after_brace: false,
        mode: Mode::default(),
    };
    let scope = parser.new_scope();
    parser.modules.push(Module { name: "main".into(), folder: String::new(), scope, body: Vec::new() });
    let mut all = Vec::new();
    for (index, Script { text, folder, has_run }) in scripts.iter().cloned().enumerate() {
        let statement = |kind| Statement { kind, span: Span::new(text.start, text.start) };
        if !has_run && text.start > 0 {
            all.push(statement(StatementKind::Folder(folder.clone())));
        }
        // A program that runs only once and imports its main file does not run that again.
        if let [Script { text: Span { start: 0, .. }, .. }] = scripts {
            parser.module_numbers.insert(0, 0);
        }
        parser.home = (text, folder);
        let body = parser.file(text).map_err(|error| vec![*error])?;
        if has_run || index + 1 < scripts.len() && Node::Block(&body).may_leave() {
            all.push(statement(StatementKind::Script { body, has_run }));
        } else {
            all.extend(body);
        }
    }
    parser.modules[0].body = all;
    Ok(Program { modules: parser.modules, scope_count: parser.scope_count })
}

/// Up to and with the last `/`.
pub(crate) fn folder_of(path: &str) -> &str {
    &path[..path.rfind('/').map_or(0, |slash| slash + 1)]
}

impl Parser<'_> {
    fn file(&mut self, text: Span) -> Parsed<Block> {
        let mut tokens = tokenize(&self.source.text()[text.range()], text.start);
        tokens.retain(|token| token.kind != TokenKind::Comment);
        tokens.dedup_by(|next, before| next.kind == TokenKind::LineEnd && before.kind == TokenKind::LineEnd);
        tokens.reverse();
        let outer = (mem::replace(&mut self.tokens, tokens), self.last, self.after_brace);
        let body = self.statements()?;
        if self.peek().kind != TokenKind::End {
            return self.unexpected("a statement");
        }
        (self.tokens, self.last, self.after_brace) = outer;
        Ok(body)
    }

    fn path(&mut self) -> Parsed<(Name, Span)> {
        let token = self.next();
        let may_follow = matches!(self.symbol(), "" | "as" | "import" | ";" | "}");
        match token.kind {
            TokenKind::String(path) if path.starts_with([':', '@', '$']) => {
                left_out("a path that starts with `:`, `@` or `$`", token.span)
            }
            TokenKind::String(path) if may_follow => Ok((path, token.span)),
            _ => left_out("a path that is not a string literal", token.span),
        }
    }

    /// Gives the text of the file, and the path that led to it.
    fn find(&mut self, path: &str, mention: Span) -> Parsed<Option<(Span, String)>> {
        if let Some(known) = self.found.get(&(mention, self.home.0)) {
            return Ok(known.clone());
        }
        let found = self.load(path, mention)?;
        self.found.insert((mention, self.home.0), found.clone());
        Ok(found)
    }

    fn load(&mut self, path: &str, mention: Span) -> Parsed<Option<(Span, String)>> {
        // An included file's paths start where those of its includer do.
        let is_at_home = self.home.0.range().contains(&(mention.start as usize));
        let origin = if is_at_home { mention } else { Span::new(self.home.0.start, self.home.0.start) };
        for candidate in ["", "/__init__.vm", ".vm"].map(|ending| format!("{path}{ending}")) {
            let mut loader = Watched { inner: self.loader, was_found: false };
            match self.source.import(&candidate, origin, &mut loader) {
                Ok(Import::New(text) | Import::Known(text)) => return Ok(Some((text, candidate))),
                Err(error) if loader.was_found => return Err(error),
                Err(_) => {}
            }
        }
        Ok(None)
    }

    pub(super) fn include(&mut self) -> Parsed<Block> {
        let (path, span) = self.path()?;
        let Some((text, _)) = self.find(&path, span)? else {
            return Ok(vec![Statement { kind: StatementKind::MissingFile(path), span }]);
        };
        self.included_bytes += text.range().len() + 64;
        if self.including.contains(&text) {
            return left_out("a file that includes itself", span);
        }
        if self.included_bytes > MOST_INCLUDED_BYTES {
            return error(format!("the included files come to more than {} MiB", MOST_INCLUDED_BYTES >> 20), span);
        }
        self.including.push(text);
        let body = self.nested(self.mode, |parser| parser.file(text));
        self.including.pop();
        body
    }

    /// `import` or `from` has been taken.
    pub(super) fn import(&mut self, is_from: bool) -> Parsed<StatementKind> {
        let (path, span) = self.path()?;
        let file = path.trim_end_matches('/');
        let file = &file[folder_of(file).len()..];
        let name: Name = file.rsplit_once('.').map_or(file, |(stem, _)| stem).into();
        let imported = match is_from {
            true => self.imported_parts()?,
            false if self.eat("as") => Imported::Whole(self.target()?),
            false => Imported::Whole(Expr::new(ExprKind::Variable(Variable::new(name.clone(), None, false)), span)),
        };
        let Some((text, found)) = self.find(&path, span)? else { return Ok(StatementKind::MissingFile(path)) };
        if let Some(&known) = self.module_numbers.get(&text.start) {
            return Ok(StatementKind::Import(known, imported));
        }
        let (number, scope) = (self.modules.len(), self.new_scope());
        let folder = format!("{}{}", if found.starts_with('/') { "" } else { &self.home.1 }, folder_of(&found));
        self.module_numbers.insert(text.start, number);
        self.modules.push(Module { name, folder: folder.clone(), scope, body: Vec::new() });
        let outer = (mem::replace(&mut self.home, (text, folder)), mem::take(&mut self.including));
        self.modules[number].body = self.nested(Mode::default(), |parser| parser.file(text))?;
        (self.home, self.including) = outer;
        Ok(StatementKind::Import(number, imported))
    }

    fn imported_parts(&mut self) -> Parsed<Imported> {
        self.expect("import")?;
        if self.eat("*") {
            return Ok(Imported::All);
        }
        let (mut parts, mut renamed) = (self.items()?.0, None);
        if self.eat("as") {
            renamed = Some(self.items()?.0).filter(|targets| targets.len() == parts.len());
            if renamed.is_none() {
                return error("there must be as many targets as there are names", self.last);
            }
        }
        let names = parts.iter().map(|item| match &item.value.kind {
            ExprKind::Variable(Variable { name, .. }) | ExprKind::String(name) if !item.is_spread => Ok(name.clone()),
            _ => error("expected a name to import", item.value.span),
        });
        let names = names.collect::<Parsed<Vec<_>>>()?;
        let targets = renamed.unwrap_or_else(|| mem::take(&mut parts)).into_iter();
        let pairs = names.into_iter().zip(targets).map(|(name, item)| Ok((name, item.value.into_target()?)));
        pairs.collect::<Parsed<_>>().map(Imported::Parts)
    }
}

/// Tells a file that is missing from one that is wrong.
struct Watched<'a> {
    inner: &'a mut dyn Loader,
    was_found: bool,
}

impl Loader for Watched<'_> {
    fn load(&mut self, path: &str) -> std::io::Result<porkchop_ir::Loaded> {
        self.inner.load(path).inspect(|_| self.was_found = true)
    }
}
