//! Finds where each variable lives, which reads are sure to find it, and which classes have a known shape.
//!
//! Invariant: all of it errs towards the general case, so a program gives the same result when it is `Open`.

mod appends;
mod classes;
mod collect;
mod facts;
mod readiness;

use std::collections::{BTreeMap, BTreeSet, HashMap};

pub(crate) use self::classes::{Ancestor, KnownClass, Part};
use self::collect::{Collector, Use};
pub(crate) use self::facts::{Binding, Facts, named};
use crate::ast::{Definition, Function, Level, Name, Program, ScopeId};

/// The slot in which a scope of attributes keeps their owner. No program can spell it.
pub(crate) const OBJECT: &str = "\0object";
/// The slot in which a method keeps the instance that it was called through.
pub(crate) const RECEIVER: &str = "\0receiver";

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum World {
    Closed,
    /// Any scope that outlives its call is a table, and no class has a known shape.
    Open,
    /// As `Open`, and later entries may use any feature.
    Shell,
}

pub(crate) struct Analysis<'a> {
    pub(crate) world: World,
    pub(crate) facts: Facts<'a>,
    pub(crate) scopes: Vec<Scope>,
    pub(crate) functions: BTreeMap<ScopeId, Defined<'a>>,
    pub(crate) classes: BTreeMap<ScopeId, KnownClass<'a>>,
    /// The attributes that are stored to or deleted, each with the classes in whose methods that is done to `self`.
    /// `None` stands for any other object.
    attribute_stores: BTreeMap<Name, BTreeSet<Option<ScopeId>>>,
    has_computed_attribute_stores: bool,
}

pub(crate) struct Defined<'a> {
    pub(crate) function: &'a Function,
    /// A lambda has none.
    pub(crate) definition: Option<&'a Definition>,
    pub(crate) binding: Binding,
    pub(crate) is_resumable: bool,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum ScopeKind {
    File,
    Function,
    Class,
    #[default]
    Code,
    /// The attributes of an object, and then the scopes around: `with` without `as`, and the `do` of a function.
    With,
    Dot,
    Arrow,
}

#[derive(Default)]
pub(crate) struct Scope {
    pub(crate) kind: ScopeKind,
    pub(crate) name: Option<Name>,
    /// The next in the chain.
    pub(crate) parent: Option<ScopeId>,
    /// The function or the file in whose code it is made.
    pub(crate) owner: Option<ScopeId>,
    pub(crate) slots: BTreeMap<Name, Slot>,
    /// Whether a name can be looked up in it while the program runs.
    pub(crate) is_exposed: bool,
    pub(crate) has_computed_stores: bool,
    has_computed_deletes: bool,
    has_definitions: bool,
    /// Whether it is a file that is imported.
    pub(crate) is_module: bool,
    /// Whether it is made once at most, so that code can reach it without a chain.
    pub(crate) is_single: bool,
    /// Whether it keeps its variables by name.
    pub(crate) is_table: bool,
}

#[derive(Default)]
pub(crate) struct Slot {
    /// Whether it lives in its scope's record, and not in a variable of the code that makes the scope.
    pub(crate) is_captured: bool,
    /// Whether something may look at it while it has no value.
    pub(crate) may_be_unset: bool,
    is_deleted: bool,
    stores: usize,
}

impl Scope {
    pub(crate) fn has_record(&self) -> bool {
        self.is_exposed
            || self.is_single
            || self.kind == ScopeKind::Class
            || self.slots.values().any(|it| it.is_captured)
    }

    pub(crate) fn is_of_object(&self) -> bool {
        matches!(self.kind, ScopeKind::With | ScopeKind::Dot | ScopeKind::Arrow)
    }

    fn has_attributes(&self) -> bool {
        self.is_module || self.kind == ScopeKind::Class
    }
}

impl<'a> Analysis<'a> {
    pub(crate) fn of(program: &'a Program, world: World) -> Self {
        let mut analysis = Self {
            world,
            facts: Facts::of(program, world == World::Shell),
            scopes: (0..program.scope_count).map(|_| Scope::default()).collect(),
            functions: BTreeMap::new(),
            classes: BTreeMap::new(),
            attribute_stores: BTreeMap::new(),
            has_computed_attribute_stores: world != World::Closed,
        };
        let (uses, set_at) = Collector::run(&mut analysis, program);
        analysis.expose();
        uses.iter().for_each(|read| analysis.resolve(read, &set_at));
        if world == World::Closed {
            program.modules.iter().for_each(|module| analysis.find_classes(module));
        }
        for (index, scope) in analysis.scopes.iter_mut().enumerate() {
            let is_known = analysis.classes.contains_key(&ScopeId(index));
            scope.is_single = is_known || scope.kind == ScopeKind::File && (index == 0 || world == World::Closed);
            scope.is_table = world != World::Closed || scope.kind == ScopeKind::Class && !is_known;
        }
        analysis
    }

    pub(crate) fn scope(&self, id: ScopeId) -> &Scope {
        &self.scopes[id.0]
    }

    /// From this scope outwards.
    pub(crate) fn chain(&self, id: ScopeId) -> impl Iterator<Item = ScopeId> {
        std::iter::successors(Some(id), |&id| self.scope(id).parent)
    }

    pub(crate) fn at_level(&self, id: ScopeId, level: Level) -> ScopeId {
        self.chain(id).take(level.saturating_add(1)).last().unwrap_or(id)
    }

    pub(crate) fn is_attribute_stored(&self, name: &str) -> bool {
        self.has_computed_attribute_stores || self.attribute_stores.contains_key(name)
    }

    /// Whether a name that the scope has no slot for may be in its table.
    pub(crate) fn may_gain(&self, id: ScopeId, name: &str) -> bool {
        self.scope(id).has_computed_stores || self.scope(id).has_attributes() && self.is_attribute_stored(name)
    }

    fn expose(&mut self) {
        let (is_open, facts) = (self.world != World::Closed, &self.facts);
        let is_reached =
            |scope: &Scope| scope.has_definitions || matches!(scope.kind, ScopeKind::File | ScopeKind::Class);
        let starts = |scope: &Scope| scope.is_exposed || (is_open || facts.has_arrows) && is_reached(scope);
        let exposed: Vec<_> = (0..self.scopes.len()).map(ScopeId).filter(|&id| starts(self.scope(id))).collect();
        for id in exposed.into_iter().flat_map(|id| self.chain(id)).collect::<Vec<_>>() {
            self.scopes[id.0].is_exposed = true;
        }
        let (may_be_changed, deleted) = (is_open || self.facts.has_arrow_targets, &self.facts.deleted);
        for scope in &mut self.scopes {
            let is_changed = scope.is_exposed && may_be_changed;
            scope.has_computed_stores |= is_changed;
            let may_lose_any = scope.has_computed_deletes
                || is_changed
                || scope.has_attributes() && self.has_computed_attribute_stores;
            let (is_seen, has_attributes) = (scope.is_exposed || scope.is_module, scope.has_attributes());
            for (name, slot) in &mut scope.slots {
                slot.is_deleted |= may_lose_any || has_attributes && deleted.contains(name);
                slot.is_captured |= is_seen || has_attributes;
                slot.may_be_unset |= is_seen && !name.starts_with('\0');
            }
        }
    }

    /// `set_at` tells how many statements of a file, or of a class that runs no code, end before each slot is set.
    fn resolve(&mut self, read: &Use, set_at: &HashMap<(ScopeId, Name), usize>) {
        let (name, owner, mut inner) = (&read.variable.name, self.scope(read.scope).owner, None);
        let (known_in, start) =
            (read.variable.certain_in.take(), self.at_level(read.scope, read.variable.level.get().unwrap_or(0)));
        let mut has_started = false;
        for id in self.chain(read.scope).collect::<Vec<_>>() {
            let method = inner.replace(id).filter(|&it| self.scope(it).kind == ScopeKind::Function);
            has_started |= id == start;
            if !has_started {
                continue;
            }
            let may_be_here = self.scope(id).slots.contains_key(name) || self.may_gain(id, name);
            if let Some(method) = method.filter(|_| may_be_here && self.scope(id).kind == ScopeKind::Class) {
                self.scopes[method.0].slots.entry(RECEIVER.into()).or_default().is_captured |= owner != Some(method);
            }
            let scope = &mut self.scopes[id.0];
            let (is_outside, key) = (scope.owner != owner, if scope.is_of_object() { OBJECT } else { name });
            let is_of_object = scope.is_of_object();
            let Some(slot) = scope.slots.get_mut(key) else { continue };
            slot.is_captured |= is_outside;
            if is_of_object {
                continue;
            }
            let is_ready = is_outside && set_at.get(&(id, name.clone())).is_some_and(|&count| count <= read.horizon);
            if !slot.is_deleted && (known_in == Some(id) || is_ready) {
                return read.variable.certain_in.set(Some(id));
            }
            slot.may_be_unset = true;
        }
    }
}
