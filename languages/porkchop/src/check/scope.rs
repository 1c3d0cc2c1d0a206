//! Scopes, and what is declared in them.
//!
//! Invariant: code that is checked away from its place, such as an instance of a generic function, gets a level of its
//! own, which sees the tables below it only as far as they went at that place.

use std::cell::OnceCell;

use foldhash::HashMap;
use porkchop_ir::{Builtin, Callee, FunctionId, LocalId, Span, Type, meter};

use super::Checker;
use super::constants::ConstId;
use super::error::TypeError;
use super::function::{Frame, Slot};
use super::generic::TemplateId;
use super::modules::ModuleId;
use super::named::TypeId;
use super::table::{RETIRED, Table};
use crate::spelling::comment_in;
use crate::{Definition, DefinitionKind, Target, ast};

/// Variables and functions are kept apart, because a variable wins even over a nearer function.
#[derive(Default)]
pub(super) struct Level<'a> {
    pub(super) variables: Table<'a, Variable>,
    pub(super) items: Table<'a, Item>,
    pub(super) types: Table<'a, TypeName>,
    /// The open blocks that define functions, outermost first.
    pub(super) blocks: Vec<Block<'a>>,
    /// The functions that were used before their definitions, by the places of their names.
    pub(super) promised: HashMap<Span, Item>,
    /// Where the innermost scope starts in `items`.
    scope_start: usize,
    pub(super) outer: Option<Extent>,
}

pub(super) struct Variable {
    pub(super) local: LocalId,
    /// Unknown after an error.
    pub(super) ty: Option<Type>,
    pub(super) frame_depth: u32,
}

/// What a name that is no variable stands for in an expression.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Item {
    Callee(Callee),
    Template(TemplateId),
    /// A struct's name, or an enum's variant with this number.
    Maker(TypeId, usize),
    Const(ConstId),
}

#[derive(Clone)]
pub(super) enum TypeName {
    Declared(TypeId),
    /// What a type parameter stands for, if that is known.
    Parameter(Option<Type>),
    /// An import's name. It has no module after an error.
    Module(Option<ModuleId>),
}

pub(super) struct Block<'a> {
    pub(super) lines: &'a [ast::Expr],
    /// The lines that define each function with a written result type. Most blocks are never asked.
    pub(super) functions: OnceCell<HashMap<&'a str, Vec<&'a ast::Expr>>>,
    /// As of the line that is being checked.
    pub(super) extent: Extent,
}

/// How far a level's tables went at some place.
#[derive(Clone, Copy, Default)]
pub(super) struct Extent {
    pub(super) level: usize,
    pub(super) variables: usize,
    pub(super) items: usize,
    pub(super) types: usize,
    pub(super) blocks: usize,
    pub(super) offset: u32,
}

/// The text that is being checked.
#[derive(Clone, Copy)]
pub(super) struct Home<'a> {
    pub(super) text: &'a str,
    pub(super) author: Author,
    pub(super) module: Option<ModuleId>,
}

impl Home<'_> {
    /// The comment above a declaration. In the library, what follows its first paragraph is an example for the manual.
    pub(super) fn doc(self, preamble: Span) -> Option<String> {
        let mut doc = comment_in(self.text, preamble)?;
        doc.truncate(doc.find("\n\n").filter(|_| self.author == Author::Library).unwrap_or(doc.len()));
        Some(doc)
    }
}

/// Only the program's own spans mean anything to those who read errors, facts or the tree.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Author {
    Program,
    Library,
    /// An earlier entry of a shell.
    Earlier,
    /// The types of an environment's host.
    Host,
}

/// All that decides what names mean at a declaration.
#[derive(Clone, Copy)]
pub(super) struct Viewpoint<'a> {
    pub(super) extent: Extent,
    pub(super) home: Home<'a>,
}

/// Where a scope starts in each table.
pub(super) struct Scope {
    start: Extent,
    outer_start: usize,
}

type Declared<T> = Vec<(String, T)>;

impl Level<'_> {
    /// The first level, which starts with the built-ins.
    pub(super) fn first() -> Self {
        let mut level = Self { scope_start: Builtin::ALL.len(), ..Self::default() };
        for &builtin in Builtin::ALL {
            level.items.push(builtin.name(), Span::default(), 0, Item::Callee(Callee::Builtin(builtin)), None);
        }
        level
    }

    pub(super) fn above(outer: Extent) -> Self {
        Self { outer: Some(outer), ..Self::default() }
    }

    /// What the innermost scope has declared.
    pub(super) fn declared_in(&self, scope: &Scope) -> (Declared<LocalId>, Declared<FunctionId>) {
        let variables = self.variables.entries[scope.start.variables..].iter().filter(|entry| entry.from != RETIRED);
        let functions = self.items.entries[scope.start.items..].iter().filter_map(|entry| match entry.meaning {
            Item::Callee(Callee::Defined(id)) => Some((entry.name.to_owned(), id)),
            _ => None,
        });
        (variables.map(|entry| (entry.name.to_owned(), entry.meaning.local)).collect(), functions.collect())
    }
}

impl Extent {
    pub(super) const BUILT_INS: Self =
        Self { level: 0, variables: 0, items: Builtin::ALL.len(), types: 0, blocks: 0, offset: 0 };
}

impl<'a> Checker<'a> {
    pub(super) fn names(&self) -> &Level<'a> {
        &self.levels[self.level]
    }

    pub(super) fn names_mut(&mut self) -> &mut Level<'a> {
        &mut self.levels[self.level]
    }

    pub(super) fn extent(&self, offset: u32) -> Extent {
        let Level { variables, items, types, blocks, .. } = self.names();
        let (variables, items, types, blocks) = (variables.len(), items.len(), types.len(), blocks.len());
        Extent { level: self.level, variables, items, types, blocks, offset }
    }

    pub(super) fn viewpoint(&self, offset: u32) -> Viewpoint<'a> {
        Viewpoint { extent: self.extent(offset), home: self.home }
    }

    /// The levels that can be seen from an offset, innermost first.
    pub(super) fn extents(&self, offset: u32) -> impl Iterator<Item = (&Level<'a>, Extent)> {
        let extents = std::iter::successors(Some(self.extent(offset)), |extent| self.levels[extent.level].outer);
        extents.map(|extent| (&self.levels[extent.level], extent))
    }

    /// Checks something as if it stood at the viewpoint, outside any function. `cause` is what needs it now.
    pub(super) fn seen_from<T>(
        &mut self,
        viewpoint: Viewpoint<'a>,
        cause: Span,
        check: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let leaves_program = self.home.author == Author::Program && viewpoint.home.author != Author::Program;
        let facts = if leaves_program { self.facts.take() } else { None };
        if leaves_program {
            self.foreign_use = cause;
        }
        self.levels.push(Level::above(viewpoint.extent));
        let level = std::mem::replace(&mut self.level, self.levels.len() - 1);
        let home = std::mem::replace(&mut self.home, viewpoint.home);
        let frame = std::mem::replace(&mut self.frame, Frame::outside_functions());
        let checked = check(self);
        self.levels.pop();
        (self.level, self.home, self.frame) = (level, home, frame);
        if leaves_program {
            self.facts = facts;
        }
        checked
    }

    pub(super) fn scoped<T>(&mut self, span: Span, check: impl FnOnce(&mut Self) -> T) -> T {
        let scope = self.open_scope();
        let checked = check(self);
        self.close_scope(scope, span);
        checked
    }

    pub(super) fn open_scope(&mut self) -> Scope {
        let start = self.extent(0);
        Scope { start, outer_start: std::mem::replace(&mut self.names_mut().scope_start, start.items) }
    }

    /// Lets the lines of the innermost scope use the functions that come later among them.
    pub(super) fn open_block(&mut self, lines: &'a [ast::Expr]) {
        let extent = self.extent(0);
        self.names_mut().blocks.push(Block { lines, functions: OnceCell::new(), extent });
    }

    pub(super) fn close_scope(&mut self, Scope { start, outer_start }: Scope, span: Span) {
        if self.facts.is_some() && !self.templates.is_empty() {
            self.visit_unused_templates(start.items);
        }
        let mut end_scope_of = |definition: Option<usize>| {
            if let (Some(facts), Some(index)) = (&mut self.facts, definition) {
                facts.definitions[index].scope.end = span.end;
            }
        };
        let (names, mut undefined) = (&mut self.levels[self.level], Vec::new());
        names
            .variables
            .truncate(start.variables, |entry| end_scope_of(entry.definition.filter(|_| entry.from != RETIRED)));
        names.types.truncate(start.types, |entry| end_scope_of(entry.definition));
        names.items.truncate(start.items, |entry| {
            end_scope_of(entry.definition);
            if matches!(entry.meaning, Item::Callee(Callee::Defined(id)) if self.slots[id.index()].is_undefined()) {
                undefined.push(entry.span);
            }
        });
        names.blocks.truncate(start.blocks);
        names.scope_start = outer_start;
        undefined.into_iter().for_each(|name| self.report_undefined(name));
    }

    pub(super) fn report_undefined(&mut self, name: Span) {
        if !self.skipped_names.contains(self.text(name)) {
            self.report(name, TypeError::NeverDefined);
        }
    }

    /// Makes a variable that is in scope from the offset `from`. A `_` or a missing name makes one without a name.
    pub(super) fn declare_variable(
        &mut self,
        span: Span,
        ty: Option<Type>,
        kind: DefinitionKind,
        from: u32,
    ) -> LocalId {
        let name = Some(self.text(span)).filter(|name| !matches!(*name, "" | "_"));
        let local = self.frame.add_local(name, ty.clone().unwrap_or(Type::None), span);
        match (name, &ty) {
            (Some(_), _) => _ = self.name_local(local, span, ty, kind, from),
            (None, Some(ty)) => self.record_type(span, ty),
            (None, None) => {}
        }
        local
    }

    /// Brings a variable into scope, and gives its place among the recorded definitions.
    pub(super) fn name_local(
        &mut self,
        local: LocalId,
        span: Span,
        ty: Option<Type>,
        kind: DefinitionKind,
        from: u32,
    ) -> Option<usize> {
        meter::charge(1);
        if let Some(ty) = &ty {
            self.record_type(span, ty);
        }
        let (name, definition) = (self.text(span), self.record_definition(span, kind, ty.as_ref(), from));
        let (variable, shown) = (Variable { local, ty, frame_depth: self.frame.depth }, self.shown(span));
        self.names_mut().variables.push(name, shown, span.start, variable, definition);
        definition
    }

    /// Ends the scope of the variables that `is` has bound since it had bound this many.
    pub(super) fn retire_tested(&mut self, count: usize, end: u32) {
        for index in self.frame.tested.split_off(count) {
            let entry = &mut self.levels[self.level].variables.entries[index];
            entry.from = RETIRED;
            if let (Some(facts), Some(index)) = (&mut self.facts, entry.definition) {
                facts.definitions[index].scope.end = end;
            }
        }
    }

    /// Declares a name that is seen from the offset `from`.
    pub(super) fn declare_item(&mut self, span: Span, from: u32, item: Item, definition: Option<usize>) {
        let (name, shown) = (self.text(span), self.shown(span));
        self.names_mut().items.push(name, shown, from, item, definition);
    }

    pub(super) fn declare_type_name(&mut self, span: Span, meaning: TypeName, definition: Option<usize>) {
        let (name, shown) = (self.text(span), self.shown(span));
        self.names_mut().types.push(name, shown, 0, meaning, definition);
    }

    /// The function of this name that the innermost scope has declared but not defined, and where it did.
    pub(super) fn pending_declaration(&mut self, span: Span) -> Option<(FunctionId, Span)> {
        let names = self.names();
        let (_, entry) = names.items.named(self.text(span)).next().filter(|(index, _)| *index >= names.scope_start)?;
        let (Item::Callee(Callee::Defined(id)), declared) = (entry.meaning, entry.span) else { return None };
        let Slot { awaits_body: true, .. } = self.slots[id.index()] else { return None };
        self.record_use(span, entry.definition.map(Target::Definition));
        Some((id, declared))
    }

    /// The span, if a message can point at it.
    pub(super) fn shown(&self, span: Span) -> Span {
        self.shown_in(self.home, span)
    }

    pub(super) fn shown_in(&self, home: Home<'_>, span: Span) -> Span {
        if home.author == Author::Program { span } else { Span::default() }
    }

    /// Its scope is empty until one that holds it closes. Text that is checked again keeps its definitions.
    pub(super) fn record_definition(
        &mut self,
        name: Span,
        kind: DefinitionKind,
        ty: Option<&Type>,
        from: u32,
    ) -> Option<usize> {
        let definitions = &mut self.facts.as_mut()?.definitions;
        if let Some(&index) = self.revisited.get(&name) {
            return Some(index);
        }
        if self.levels[self.level].outer.is_some() {
            self.revisited.insert(name, definitions.len());
        }
        definitions.push(Definition { name, kind, ty: ty.cloned(), scope: Span::new(from, from), owner: None });
        Some(definitions.len() - 1)
    }

    pub(super) fn set_definition_type(&mut self, definition: Option<usize>, ty: Option<&Type>) {
        if let (Some(facts), Some(index)) = (&mut self.facts, definition) {
            facts.definitions[index].ty = ty.cloned();
        }
    }

    pub(super) fn record_use(&mut self, span: Span, target: Option<Target>) {
        if let (Some(facts), Some(target)) = (&mut self.facts, target) {
            facts.uses.push((span, target));
        }
    }
}
