//! The records that stand for scopes, functions, instances and built-ins.
//!
//! Invariant: every record that can have attributes starts with its table, which is null until a name goes into it.

use std::collections::{BTreeMap, HashMap, HashSet};

use porkchop_dynamic::{Class, ClassId, Expr, Field, FunctionId, Op};
use porkchop_rules::Builder;

use super::{Translator, identifier, null, op, unset};
use crate::analysis::{Analysis, Ancestor, ScopeKind, World};
use crate::ast::{Name, ScopeId};
use crate::builtins::{BASE_EXCEPTION, CALLABLES, Receivers};

pub(super) const TABLE: usize = 0;
/// Of a scope or a function: the nearest record around it, unless that is a single one.
pub(super) const LINK: usize = 1;
/// A class's ancestors, or whether a module has started to run.
pub(super) const ORDER: usize = 2;
pub(super) const HAS_STARTED: usize = 2;
/// Of a function. Null stands for its usual one.
pub(super) const BINDING: usize = 2;
/// Of a resumable function: null, or its variables and its position; and what it yielded last.
pub(super) const PAUSED: usize = 3;
pub(super) const YIELDED: usize = 4;

pub(super) struct Record {
    pub(super) class: ClassId,
    /// Their fields ascend.
    pub(super) slots: BTreeMap<Name, usize>,
}

#[derive(Clone, Copy)]
pub(super) struct Closure {
    pub(super) class: ClassId,
    pub(super) code: FunctionId,
}

#[derive(Default)]
pub(super) struct Records {
    pub(super) scopes: BTreeMap<ScopeId, Record>,
    pub(super) functions: BTreeMap<ScopeId, Closure>,
    /// Of the known classes.
    pub(super) instances: BTreeMap<ScopeId, Record>,
    /// The fields in which the main file's record holds the other single ones.
    singles: BTreeMap<ScopeId, usize>,
    /// Those that the program can reach, by their place in `CALLABLES`.
    pub(super) callables: BTreeMap<usize, ClassId>,
    /// The fields that stand for an attribute.
    pub(super) fields_named: HashMap<Name, Vec<(ClassId, usize)>>,
    /// The known classes that have an attribute themselves, or inherit it.
    pub(super) classes_with: HashMap<Name, Vec<ScopeId>>,
}

impl Records {
    pub(super) fn new(analysis: &Analysis, builder: &mut Builder) -> Self {
        let mut records = Self::default();
        let ids = || (0..analysis.scopes.len()).map(ScopeId);
        let title = |id: ScopeId, ending: &str| {
            let name = analysis.scope(id).name.as_deref().map_or("lambda".to_owned(), identifier);
            // A shell's programs must agree on the names.
            let number = if analysis.world == World::Shell { id.0.to_string() } else { String::new() };
            format!("{}{ending}{number}", camel_case(&name))
        };
        for id in ids().filter(|&id| analysis.scope(id).has_record()) {
            let scope = analysis.scope(id);
            let name = match scope.kind {
                _ if id.0 == 0 => "Globals".to_owned(),
                ScopeKind::File => title(id, "Module"),
                ScopeKind::Class => title(id, "Class"),
                _ => title(id, "Scope"),
            };
            let slots = scope
                .slots
                .iter()
                .filter(|(name, slot)| slot.is_captured && (!scope.is_table || name.starts_with('\0')));
            let singles =
                Vec::from_iter(ids().skip(1).take_while(|_| id.0 == 0).filter(|&it| analysis.scope(it).is_single));
            let last = singles.iter().map(|&it| analysis.scope(it).name.as_deref().unwrap_or("class"));
            let record = add(builder, name, &["table", "outer", "order"], slots.map(|(name, _)| name), last);
            records.singles.extend(singles.into_iter().zip(3 + record.slots.len()..));
            if scope.is_module || scope.kind == ScopeKind::Class {
                records.note_fields(&record);
            }
            records.scopes.insert(id, record);
        }
        for (&id, defined) in &analysis.functions {
            let fields =
                &["table", "scope", "binding", "paused", "yielded"][..if defined.is_resumable { 5 } else { 3 }];
            let class = add(builder, title(id, "Function"), fields, [], []).class;
            records.functions.insert(id, Closure { class, code: builder.declare() });
        }
        for (&id, class) in &analysis.classes {
            let record = add(builder, title(id, ""), &["table"], class.fields.keys(), []);
            records.note_fields(&record);
            records.instances.insert(id, record);
            let names = class.order.iter().flat_map(|&ancestor| match ancestor {
                Ancestor::Own(id) => analysis.scope(id).slots.keys().cloned().collect(),
                Ancestor::BuiltIn(number) => Vec::from_iter((number == BASE_EXCEPTION).then(|| "__init__".into())),
            });
            HashSet::<Name>::from_iter(names)
                .into_iter()
                .for_each(|name| records.classes_with.entry(name).or_default().push(id));
        }
        let is_named = |name: &str| analysis.facts.has_computed_names || analysis.facts.mentioned.contains(name);
        let has_files = is_named("open") || crate::builtins::STREAMS.into_iter().any(is_named);
        for (index, callable) in CALLABLES.iter().enumerate() {
            let is_reached = match callable.receivers {
                Receivers::Exceptions => true,
                Receivers::Iterators => is_named("__iter__"),
                Receivers::Files => has_files && (callable.name.starts_with("__") || is_named(callable.name)),
                _ => is_named(callable.name),
            };
            if is_reached {
                let name = format!("BuiltIn{}", camel_case(callable.name));
                records.callables.insert(index, add(builder, name, &[], [], []).class);
            }
        }
        records
    }

    fn note_fields(&mut self, record: &Record) {
        for (name, &field) in &record.slots {
            self.fields_named.entry(name.clone()).or_default().push((record.class, field));
        }
    }
}

fn camel_case(name: &str) -> String {
    let capital =
        |word: &str| word.chars().take(1).flat_map(char::to_uppercase).chain(word.chars().skip(1)).collect::<String>();
    let name: String = name.split('_').map(capital).collect();
    if name.starts_with(char::is_alphabetic) { name } else { format!("Named{name}") }
}

/// The slots come between the fields that are `first` and those that are `last`, and keep their names in a clash.
pub(super) fn add<'n>(
    builder: &mut Builder,
    name: String,
    first: &[&'n str],
    slots: impl IntoIterator<Item = &'n Name>,
    last: impl IntoIterator<Item = &'n str>,
) -> Record {
    let slots: BTreeMap<Name, usize> = slots.into_iter().cloned().zip(first.len()..).collect();
    let mut taken = HashSet::new();
    let mut field = |name: &str| {
        let mut name = identifier(name);
        while !taken.insert(name.clone()) {
            name = format!("{name}_{}", taken.len());
        }
        Field { name, kind: None }
    };
    let own: Vec<_> = slots.keys().map(|name| field(name)).collect();
    let mut fields: Vec<_> = first.iter().map(|name| field(name)).chain(own).collect();
    fields.extend(last.into_iter().map(field));
    Record {
        class: builder.add_class(Class { name, doc: None, fields, variants: Vec::new(), is_generic: false }),
        slots,
    }
}

pub(super) fn field(class: ClassId, index: usize, record: Expr) -> Expr {
    porkchop_dynamic::build::on(Op::Field(class, index), record)
}

pub(super) fn set_field(class: ClassId, index: usize, record: Expr, value: Expr) -> Expr {
    let span = value.span;
    porkchop_dynamic::build::op(Op::SetField(class, index), [value, record], span)
}

pub(super) fn blank() -> Expr {
    op(Op::Blank, [])
}

impl Translator<'_> {
    pub(super) fn new_scope(&self, id: ScopeId, link: Expr) -> Expr {
        let (scope, record) = (self.analysis.scope(id), &self.records.scopes[&id]);
        let mut fields = vec![null(), link, if scope.kind == ScopeKind::Class { blank() } else { null() }];
        fields.extend(record.slots.keys().map(|name| if scope.slots[name].may_be_unset { unset() } else { blank() }));
        if id.0 == 0 {
            fields.extend(self.records.singles.keys().map(|&single| self.new_single(single)));
        }
        op(Op::New(record.class, 0), fields)
    }

    pub(super) fn new_single(&self, id: ScopeId) -> Expr {
        self.new_scope(id, null())
    }

    /// The record of a scope that is made only once.
    pub(super) fn single(&self, id: ScopeId) -> Expr {
        let globals = self.records.scopes[&ScopeId(0)].class;
        let root = op(Op::Global(globals), []);
        self.records.singles.get(&id).map_or(root.clone(), |&index| field(globals, index, root))
    }

    /// The nearest scope, from this one on, whose record has to be passed along.
    pub(super) fn linked(&self, start: Option<ScopeId>) -> Option<ScopeId> {
        let mut chain = self.analysis.chain(start?);
        chain.find(|&id| self.records.scopes.contains_key(&id) && !self.analysis.scope(id).is_single)
    }

    pub(super) fn link_of(&self, id: ScopeId) -> Option<ScopeId> {
        self.linked(self.analysis.scope(id).parent)
    }

    pub(super) fn make(&mut self, class: &str, fields: impl Into<Vec<Expr>>) -> Expr {
        op(Op::New(self.builder.class(class), 0), fields)
    }

    /// Each place that makes one has its own types of keys and values.
    pub(super) fn new_table(&mut self) -> Expr {
        self.make("Table", [op(Op::NewDict, []), null()])
    }

    pub(super) fn builtin(&mut self, name: &str) -> Option<Expr> {
        use crate::builtins::Global;
        Some(match crate::builtins::global(name)? {
            Global::Bool(value) => super::truth(value),
            Global::Callable(index) => op(Op::New(*self.records.callables.get(&index)?, 0), []),
            Global::Class(class) => self.make("NativeClass", [super::number(class)]),
            Global::Stream(handle) => self.rule(["standardInput", "standardOutput", "standardError"][handle], []),
        })
    }

    /// What a file that has no variable of this name gives. A built-in that is ever deleted is a variable like any other.
    pub(super) fn lasting_builtin(&mut self, name: &str) -> Option<Expr> {
        if self.analysis.facts.deleted.contains(name) { None } else { self.builtin(name) }
    }
}
