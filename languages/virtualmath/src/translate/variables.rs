//! Reads and writes variables, wherever analysis has put them.

use std::mem;

use porkchop_dynamic::{ClassId, Expr, Op, Variable, VariableId, build};
use porkchop_ir::Span;

use super::records::{LINK, TABLE, field, set_field};
use super::{Body, Generated, identifier, null, or_else, read, text, unset};
use crate::analysis::{OBJECT, RECEIVER, ScopeKind};
use crate::ast::{self, Name, ScopeId};

#[derive(Clone, Copy)]
pub(super) enum Storage {
    Local(VariableId),
    Field(ClassId, usize),
    Table,
}

impl Body<'_, '_> {
    /// Gives the lines that make the present scope.
    pub(super) fn open_scope(&mut self) -> Vec<Expr> {
        let (id, mut lines) = (self.scope, Vec::new());
        let scope = self.it.analysis.scope(id);
        if scope.has_record() && !scope.is_single && scope.kind != ScopeKind::File {
            let (variable, link) = (self.frame.temporary("scope"), self.link(self.it.link_of(id)));
            self.records.insert(id, variable);
            lines.push(build::assign(variable, self.it.new_scope(id, link)));
        }
        for (name, _) in scope.slots.iter().filter(|(_, slot)| slot.may_be_unset && !slot.is_captured) {
            if !self.locals.contains_key(&(id, name.clone())) {
                lines.push(self.store_slot(id, name, unset()));
            }
        }
        lines
    }

    /// Runs code in a new scope. One of attributes is given their owner, which has run before it.
    pub(super) fn in_scope(&mut self, id: ScopeId, object: Option<Expr>, code: impl FnOnce(&mut Self) -> Expr) -> Expr {
        let outer = mem::replace(&mut self.scope, id);
        let mut lines = self.open_scope();
        lines.extend(object.map(|object| self.store_slot(id, &OBJECT.into(), object)));
        let code = code(self);
        self.scope = outer;
        let span = code.span;
        lines.push(code);
        build::block(lines, span)
    }

    pub(super) fn link(&self, scope: Option<ScopeId>) -> Expr {
        scope.map_or_else(null, |id| self.record(id))
    }

    /// Of a scope that is in the chain here.
    pub(super) fn record(&self, id: ScopeId) -> Expr {
        if self.it.analysis.scope(id).is_single {
            return self.it.single(id);
        }
        if let Some(&variable) = self.records.get(&id) {
            return read(variable);
        }
        let owner = self.it.analysis.scope(self.scope).owner;
        let mut at =
            owner.and_then(|owner| self.it.link_of(owner)).expect("a function is given the scopes that it uses");
        let mut record = read(self.records[&at]);
        while at != id {
            record = field(self.it.records.scopes[&at].class, LINK, record);
            at = self.it.link_of(at).expect("each record leads to the next");
        }
        record
    }

    /// The scope has such a slot.
    pub(super) fn storage(&mut self, id: ScopeId, name: &Name) -> Storage {
        if self.it.analysis.scope(id).slots[name].is_captured {
            let record = &self.it.records.scopes[&id];
            return record.slots.get(name).map_or(Storage::Table, |&index| Storage::Field(record.class, index));
        }
        let variable = name.strip_prefix('\0').map_or_else(|| Variable::own(&identifier(name)), Variable::temporary);
        Storage::Local(*self.locals.entry((id, name.clone())).or_insert_with(|| self.frame.variable(variable)))
    }

    pub(super) fn slot(&mut self, id: ScopeId, name: &Name, span: Span) -> Expr {
        match self.storage(id, name) {
            Storage::Local(variable) => build::read(variable, span),
            Storage::Field(class, index) => build::op(Op::Field(class, index), [self.record(id)], span),
            Storage::Table => self.entry(id, name, span),
        }
    }

    fn entry(&mut self, id: ScopeId, name: &str, span: Span) -> Expr {
        self.rule("inTable", [field(self.it.records.scopes[&id].class, TABLE, self.record(id)), text(name)], span)
    }

    pub(super) fn store_slot(&mut self, id: ScopeId, name: &Name, value: Expr) -> Expr {
        let span = value.span;
        match self.storage(id, name) {
            Storage::Local(variable) => build::assign(variable, value),
            Storage::Field(class, index) => set_field(class, index, self.record(id), value),
            Storage::Table => {
                let (class, record) = (self.it.records.scopes[&id].class, self.record(id));
                self.with("value", value, |this, value| {
                    let table = this.rule("withEntry", [field(class, TABLE, record.clone()), text(name), value], span);
                    set_field(class, TABLE, record, table)
                })
            }
        }
    }

    pub(super) fn start_of(&self, variable: &ast::Variable) -> ScopeId {
        self.it.analysis.at_level(self.scope, variable.level.get().unwrap_or(0))
    }

    pub(super) fn object(&mut self, id: ScopeId, span: Span) -> Expr {
        self.slot(id, &OBJECT.into(), span)
    }

    pub(super) fn variable(&mut self, variable: &ast::Variable, span: Span) -> Expr {
        let (analysis, name, mut places) = (self.it.analysis, &variable.name, Vec::new());
        let mut is_found = false;
        for id in analysis.chain(self.start_of(variable)) {
            let scope = analysis.scope(id);
            is_found = variable.certain_in.get() == Some(id) || scope.kind == ScopeKind::Dot && !variable.is_lenient;
            let place = if scope.is_of_object() {
                let object = self.object(id, span);
                Some(match scope.kind {
                    ScopeKind::Arrow => self.rule("lookUp", [object, text(name)], span),
                    _ if is_found => self.it.call(Generated::Get(name.clone()), [object], span),
                    _ => self.it.call(Generated::Find(name.clone()), [object], span),
                })
            } else if scope.slots.contains_key(name) {
                Some(self.slot(id, name, span))
            } else {
                analysis.may_gain(id, name).then(|| self.entry(id, name, span))
            };
            places.extend(place.map(|place| self.bound_if_method(id, place)));
            if is_found {
                // The test keeps unset out of the value's types.
                is_found = !scope.slots.get(name).is_some_and(|slot| slot.may_be_unset);
                break;
            }
            if let Some(builtin) = (scope.kind == ScopeKind::File).then(|| self.it.lasting_builtin(name)).flatten() {
                places.push(Expr::new(builtin.kind, span));
                is_found = true;
            }
        }
        places.extend((!is_found && variable.is_lenient).then(|| text(name)));
        let found = places.into_iter().rev().reduce(|later, place| or_else(&mut self.frame, place, later));
        let found = found.unwrap_or_else(unset);
        if is_found || variable.is_lenient { found } else { self.rule("defined", [found, text(name)], span) }
    }

    /// For a value that a bare name has found in this scope.
    fn bound_if_method(&mut self, id: ScopeId, value: Expr) -> Expr {
        let (analysis, span) = (self.it.analysis, value.span);
        let method = analysis.chain(self.scope).find(|&inner| analysis.scope(inner).parent == Some(id));
        let Some(method) = method.filter(|&it| {
            analysis.scope(id).kind == ScopeKind::Class && analysis.scope(it).slots.contains_key(RECEIVER)
        }) else {
            return value;
        };
        let receiver = self.slot(method, &RECEIVER.into(), span);
        self.rule("boundByName", [value, receiver], span)
    }

    /// Storing unset deletes it.
    pub(super) fn store(&mut self, id: ScopeId, name: &Name, value: Expr, span: Span) -> Expr {
        let scope = self.it.analysis.scope(id);
        if !scope.is_of_object() {
            return self.store_slot(id, name, value);
        }
        let object = self.object(id, span);
        match scope.kind {
            ScopeKind::Arrow => self.rule("setInScope", [value, object, text(name)], span),
            _ => self.it.call(Generated::Set(name.clone()), [value, object], span),
        }
    }

    /// What has the variables that a computed name in this scope is stored among.
    pub(super) fn holder(&mut self, id: ScopeId, span: Span) -> Expr {
        match self.it.analysis.scope(id).kind {
            ScopeKind::Arrow => {
                let scope = self.object(id, span);
                self.rule("holderOf", [scope], span)
            }
            ScopeKind::With | ScopeKind::Dot => self.object(id, span),
            _ => self.record(id),
        }
    }

    /// The globals that `->` reaches from a value which was defined nowhere.
    pub(super) fn globals(&self) -> Expr {
        let analysis = self.it.analysis;
        let file = analysis.chain(self.scope).find(|&id| analysis.scope(id).kind == ScopeKind::File);
        self.record(file.unwrap_or(ScopeId(0)))
    }
}
