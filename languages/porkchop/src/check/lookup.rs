//! Finds all that a name may mean, nearest first.
//!
//! Invariant: what the original knows comes first, so a program of its language never gets further.

use foldhash::HashMap;
use porkchop_ir::{Callee, Span, meter, nearest_name};

use super::Checker;
use super::error::TypeError;
use super::modules::ModuleId;
use super::named::TypeId;
use super::scope::{Author, Block, Extent, Item, TypeName, Viewpoint};
use super::table::{Entry, RETIRED};
use crate::{LibraryItem, Target, ast};

/// Only the errors that are shown get advice.
const MAX_SUGGESTIONS: usize = 50;

/// Each search for a near name visits every name in scope, so in a huge file only the first few errors get one.
const MAX_NAMES_SEARCHED: usize = 100_000;

/// A name in an expression or a pattern, with what stands before its dot.
#[derive(Clone, Copy)]
pub(super) struct Mention {
    pub(super) span: Span,
    pub(super) within: Option<Namespace>,
}

#[derive(Clone, Copy)]
pub(super) enum Namespace {
    /// Or the type of a host's objects.
    Enum(TypeId),
    Module(ModuleId),
    /// An import that has had its error.
    Unknown,
}

#[derive(Clone, Copy)]
pub(super) struct Candidate<'a> {
    pub(super) meaning: Meaning<'a>,
    /// Empty unless it is declared in the program's own text.
    pub(super) declared: Span,
    pub(super) target: Option<Target>,
}

#[derive(Clone, Copy)]
pub(super) enum Meaning<'a> {
    /// By its place in the current level's table.
    Variable(usize),
    /// A variable that only `typeof` can ask about, by its level and its place there.
    Outside(usize, usize),
    Item(Item),
    /// The line of a function that is defined further on, and the block that it is in.
    Later(&'a ast::Expr, Extent),
    Library(LibraryItem),
}

impl From<Span> for Mention {
    fn from(span: Span) -> Self {
        Self { span, within: None }
    }
}

impl<'a> Candidate<'a> {
    fn of<T>(entry: &Entry<'_, T>, meaning: Meaning<'a>) -> Self {
        let target = match meaning {
            Meaning::Item(Item::Callee(Callee::Builtin(builtin))) => Some(Target::Builtin(builtin)),
            _ => entry.definition.map(Target::Definition),
        };
        Self { meaning, declared: entry.span, target }
    }

    fn of_item(entry: &Entry<'_, Item>) -> Self {
        Self::of(entry, Meaning::Item(entry.meaning))
    }
}

impl<'a> Checker<'a> {
    pub(super) fn nearest(&self, mention: Mention) -> Option<Candidate<'a>> {
        self.search(mention, Some)
    }

    pub(super) fn candidates(&self, mention: Mention) -> Vec<Candidate<'a>> {
        let mut all = Vec::new();
        self.search(mention, |candidate| {
            all.push(candidate);
            None::<()>
        });
        meter::charge(all.len());
        all
    }

    /// Shows the candidates to `pick`, until it takes one.
    pub(super) fn search<T>(
        &self,
        Mention { span, within }: Mention,
        mut pick: impl FnMut(Candidate<'a>) -> Option<T>,
    ) -> Option<T> {
        let name = self.text(span);
        match within {
            Some(Namespace::Enum(id)) => return self.variant_of(id, name).and_then(pick),
            Some(Namespace::Module(module)) => return self.exported(module, name).find_map(pick),
            Some(Namespace::Unknown) => return None,
            None => {}
        }
        let variables = &self.names().variables;
        let variable = variables.seen(name, usize::MAX, span.start).next();
        let variable =
            variable.map(|(at, entry)| (entry.meaning.frame_depth, Candidate::of(entry, Meaning::Variable(at))));
        if let Some((_, own)) = variable.filter(|(depth, _)| *depth == self.frame.depth)
            && let Some(picked) = pick(own)
        {
            return Some(picked);
        }
        if self.frame.is_for_types
            && let Some(Extent { level, variables, offset, .. }) = self.names().outer
            && let Some((index, entry)) = self.levels[level].variables.seen(name, variables, offset).next()
            && let Some(picked) = pick(Candidate::of(entry, Meaning::Outside(level, index)))
        {
            return Some(picked);
        }
        for (level, extent) in self.extents(span.start) {
            let mut items = level.items.seen(name, extent.items, extent.offset);
            if let Some(picked) = items.find_map(|(_, entry)| pick(Candidate::of_item(entry))) {
                return Some(picked);
            }
        }
        let capturable = self.frame.outermost_lambda_scope..self.frame.depth;
        let captured = variable.filter(|(depth, _)| capturable.contains(depth)).map(|(_, captured)| captured);
        let imports = self.imports().iter().flat_map(|&module| self.exported(module, name));
        let mut near = captured.into_iter().chain(self.later_functions(name, span.start)).chain(imports);
        near.find_map(&mut pick).or_else(|| {
            let of = |item| Candidate {
                meaning: Meaning::Library(item),
                declared: Span::default(),
                target: Some(Target::Library(item)),
            };
            self.library_values(name).map(of).find_map(pick)
        })
    }

    fn exported(&self, module: ModuleId, name: &'a str) -> impl Iterator<Item = Candidate<'a>> {
        let entries = self.module_level(module).items.named(name).filter(move |_| !name.starts_with('_'));
        entries.map(|(_, entry)| Candidate::of_item(entry))
    }

    fn later_functions(&self, name: &'a str, offset: u32) -> impl Iterator<Item = Candidate<'a>> {
        self.extents(offset).flat_map(move |(level, extent)| {
            level.blocks[..extent.blocks].iter().rev().flat_map(move |block| {
                let lines = self.functions_of(block).get(name).into_iter().flatten();
                lines.filter(move |line| line.span.start > extent.offset).filter_map(move |&line| {
                    let declared = function_name(line)?;
                    // A generic function's body is checked after lines that lie below it.
                    let defined = level.items.named(name).find(|(_, entry)| entry.from == declared.start);
                    let later = Candidate { meaning: Meaning::Later(line, block.extent), declared, target: None };
                    defined
                        .map(|(_, entry)| Candidate::of_item(entry))
                        .or((self.home.author == Author::Program).then_some(later))
                })
            })
        })
    }

    fn functions_of<'b>(&self, block: &'b Block<'a>) -> &'b HashMap<&'a str, Vec<&'a ast::Expr>> {
        block.functions.get_or_init(|| {
            meter::charge(block.lines.len());
            let mut functions = HashMap::<_, Vec<_>>::default();
            for line in block.lines {
                if let (ast::ExprKind::Function(function), Some(name)) = (&line.kind, function_name(line))
                    && function.result.is_some()
                {
                    functions.entry(self.text(name)).or_default().push(line);
                }
            }
            functions
        })
    }

    /// What a candidate stands for, unless it is a variable.
    pub(super) fn item_of(&mut self, candidate: Candidate<'a>) -> Option<Item> {
        match candidate.meaning {
            Meaning::Variable(_) | Meaning::Outside(..) => None,
            Meaning::Item(item) => Some(item),
            Meaning::Later(line, extent) => self.promise(line, Viewpoint { extent, home: self.home }),
            Meaning::Library(item) => self.library_item(item),
        }
    }

    pub(super) fn record_choice(&mut self, span: Span, candidate: Candidate<'a>) {
        let promised = || self.revisited.get(&candidate.declared).copied().map(Target::Definition);
        self.record_use(span, candidate.target.or_else(promised));
    }

    /// What a name means where a type is expected, unless it is built in.
    pub(super) fn type_named(&mut self, Mention { span, within }: Mention) -> Option<(TypeName, Option<Target>)> {
        let name = self.text(span);
        let meaning = |entry: &Entry<'_, TypeName>| (entry.meaning.clone(), entry.definition.map(Target::Definition));
        let exported = |module: ModuleId| {
            let mut entries = self.module_level(module).types.named(name).filter(|_| !name.starts_with('_'));
            entries.find(|(_, entry)| matches!(entry.meaning, TypeName::Declared(_))).map(|(_, entry)| meaning(entry))
        };
        match within {
            Some(Namespace::Module(module)) => return exported(module),
            Some(_) => return None,
            None => {}
        }
        let own = self.extents(span.start).find_map(|(level, extent)| level.types.seen(name, extent.types, 0).next());
        let found = own.map(|(_, entry)| meaning(entry)).or_else(|| self.imports().iter().copied().find_map(exported));
        found.or_else(|| {
            let item = self.library_type_item(name)?;
            Some((TypeName::Declared(self.library_type(item)?), Some(Target::Library(item))))
        })
    }

    /// The name that an expression is, alone or after the name of an enum or an import.
    pub(super) fn mention(&mut self, expr: &ast::Expr) -> Option<Mention> {
        match &expr.kind {
            ast::ExprKind::Name if self.text(expr.span) != "_" => Some(expr.span.into()),
            ast::ExprKind::Dot { receiver, name } => {
                let outer = match &receiver.kind {
                    ast::ExprKind::Dot { receiver: first, .. } if !matches!(first.kind, ast::ExprKind::Name) => None,
                    _ => self.mention(receiver),
                }?;
                // A value of the same name wins, unless it is only a variant that is called like its enum.
                let is_value = self.search(outer, |candidate| match candidate.meaning {
                    Meaning::Item(Item::Maker(..)) | Meaning::Library(_) => Some(false),
                    Meaning::Item(Item::Callee(Callee::Defined(id))) => Some(!self.is_constructor(id)),
                    _ => Some(true),
                });
                let within = if is_value == Some(true) { None } else { self.namespace(outer) }?;
                Some(Mention { span: *name, within: Some(within) })
            }
            _ => None,
        }
    }

    pub(super) fn namespace(&mut self, mention: Mention) -> Option<Namespace> {
        if let Some(Namespace::Unknown) = mention.within {
            return mention.within;
        }
        let (meaning, target) = self.type_named(mention)?;
        let namespace = match meaning {
            TypeName::Declared(id) if self.is_enum(id) || self.is_object(id) => Namespace::Enum(id),
            TypeName::Module(module) => module.map_or(Namespace::Unknown, Namespace::Module),
            _ => return None,
        };
        self.record_use(mention.span, target);
        Some(namespace)
    }

    pub(super) fn unknown_name<T>(&mut self, Mention { span, within }: Mention) -> Option<T> {
        let name = self.text(span);
        if name.is_empty() {
            return None;
        }
        match within {
            Some(Namespace::Enum(id)) => return self.unknown_variant(id, span),
            Some(Namespace::Module(module)) => {
                let names = self.module_level(module).items.entries.iter().map(|entry| entry.name);
                let is_private = name.starts_with('_') && names.clone().any(|known| known == name);
                let near = self.near(name, names.filter(|known| !known.starts_with('_')));
                return self.fail(span, if is_private { TypeError::Private } else { TypeError::NotInModule { near } });
            }
            Some(Namespace::Unknown) => return None,
            None => {}
        }
        let outer = self.extents(span.start).find_map(|(level, extent)| {
            let variables = level.variables.named(name).filter(|(index, _)| *index < extent.variables);
            variables.map(|(_, entry)| entry).find(|entry| entry.from <= extent.offset || entry.from == RETIRED)
        });
        if let Some(&Entry { span: declared, definition, from, .. }) = outer {
            self.record_use(span, definition.map(Target::Definition));
            let declared = Some(declared).filter(|declared| !declared.range().is_empty());
            if from == RETIRED {
                self.report(span, TypeError::TestMayHaveFailed { declared });
            } else if self.frame.reported_names.insert(name.to_owned()) {
                self.report(span, TypeError::OuterVariable { declared, user: self.frame.user });
            }
            return None;
        }
        if self.skipped_names.contains(name) || self.frame.reported_names.contains(name) || self.lacks_an_import() {
            return None;
        }
        if self.imports().iter().any(|&module| self.module_level(module).items.named(name).next().is_some()) {
            return self.fail(span, TypeError::Private);
        }
        if matches!(self.type_named(span.into()), Some((TypeName::Declared(_), _))) {
            return self.fail(span, TypeError::TypeAsValue);
        }
        self.fail(span, TypeError::UnknownName { near: self.near_name(span), defined_later: None })
    }

    /// A visible name that this one may be a slip for.
    pub(super) fn near_name(&self, span: Span) -> Option<String> {
        let variables = self.names().variables.entries.iter().map(|entry| entry.name);
        let levels = self.extents(span.start).map(|(level, _)| level);
        let levels: Vec<_> = levels.chain(self.imports().iter().map(|&module| self.module_level(module))).collect();
        let searched = self.errors.len() * levels.iter().map(|it| it.items.len() + it.variables.len()).sum::<usize>();
        let items = levels.iter().flat_map(|level| &level.items.entries).map(|entry| entry.name);
        let candidates = variables
            .chain(items)
            .chain(["true", "false"])
            .chain(LibraryItem::all().map(|item| -> &str { item.name() }));
        (searched < MAX_NAMES_SEARCHED).then(|| self.near(self.text(span), candidates)).flatten()
    }

    pub(super) fn near<'n>(&self, name: &str, candidates: impl Iterator<Item = &'n str>) -> Option<String> {
        (self.errors.len() < MAX_SUGGESTIONS).then(|| nearest_name(name, candidates)).flatten().map(String::from)
    }

    /// Tells the reports of an unknown name that a function of that name does come, but too late.
    pub(super) fn explain_early_uses(&mut self, name: Span) {
        if self.home.author != Author::Program {
            return;
        }
        for report in self.errors.iter_mut().take(MAX_SUGGESTIONS) {
            if let TypeError::UnknownName { defined_later: later @ None, .. }
            | TypeError::UnknownField { defined_later: later @ None, .. } = &mut report.error
                && self.home.text[report.span.range()] == self.home.text[name.range()]
            {
                *later = Some(name);
            }
        }
    }
}

/// The name of the function that a line defines or declares.
pub(super) fn function_name(line: &ast::Expr) -> Option<Span> {
    match &line.kind {
        ast::ExprKind::Function(function) => match function.head {
            ast::Head::Named(name) => Some(name),
            ast::Head::Lambda { .. } => None,
        },
        _ => None,
    }
}
