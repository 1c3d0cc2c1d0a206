//! The rules for an attribute of one name. Each has a case for the records that know the name, and goes to the tables
//! for the rest.

use porkchop_dynamic::build::{self, Frame, NOWHERE};
use porkchop_dynamic::{Expr, Function, Kind, Op, Role, VariableId};

use super::calls::Shape;
use super::records::{TABLE, field, set_field};
use super::{Generated, Translator, UNSET, identifier, number, op, or_else, parameters, read, text, truth, unset};
use crate::analysis::Ancestor;
use crate::ast::Name;
use crate::builtins::{BASE_EXCEPTION, CALLABLES, Receivers};

fn finish(frame: Frame, verb: &str, name: &str, body: Expr) -> Function {
    frame.finish(Some(&format!("{verb}_{}", identifier(name).to_lowercase())), Role::Rule, body)
}

/// Whether the built-in classes have an attribute of this name.
fn is_native(name: &str) -> Expr {
    truth(matches!(name, "__name__" | "__init__"))
}

impl Translator<'_> {
    pub(super) fn own_rule(&mut self, name: &Name) -> Function {
        let (mut frame, [object]) = parameters(["object"]);
        let (analysis, in_table) = (self.analysis, self.rule("ownEntry", [read(object), text(name), is_native(name)]));
        let fields = self.records.fields_named.get(name).into_iter().flatten();
        let mut cases: Vec<_> =
            fields.map(|&(class, index)| (Kind::Class(class), field(class, index, read(object)))).collect();
        if let Some(builtin) = self.lasting_builtin(name) {
            for (_, module) in self.records.scopes.iter().filter(|(id, _)| analysis.scope(**id).is_module) {
                let own =
                    module.slots.get(name).map_or(in_table.clone(), |&index| field(module.class, index, read(object)));
                cases.insert(0, (Kind::Class(module.class), or_else(&mut frame, own, builtin.clone())));
            }
        }
        finish(frame, "own", name, build::switch(object, cases, in_table))
    }

    pub(super) fn set_rule(&mut self, name: &Name) -> Function {
        let (frame, [value, object]) = parameters(["value", "object"]);
        let in_table = self.rule("setOwnEntry", [read(value), read(object), text(name)]);
        let fields = self.records.fields_named.get(name).into_iter().flatten();
        let cases =
            fields.map(|&(class, index)| (Kind::Class(class), set_field(class, index, read(object), read(value))));
        finish(frame, "set", name, build::switch(object, cases.collect(), in_table))
    }

    /// Looks through known classes. Without a name, the key is that of no slot.
    pub(super) fn search(&mut self, frame: &mut Frame, order: &[Ancestor], name: Option<&Name>, key: &Expr) -> Expr {
        order.iter().rev().fold(unset(), |later, &ancestor| {
            let here = match ancestor {
                Ancestor::Own(id) => {
                    let (record, class) = (self.single(id), &self.records.scopes[&id]);
                    match name.and_then(|name| class.slots.get(name)) {
                        Some(&index) => field(class.class, index, record),
                        None => self.rule("inTable", [field(class.class, TABLE, record), key.clone()]),
                    }
                }
                Ancestor::BuiltIn(class) => {
                    let is_init = class == BASE_EXCEPTION && name.is_some_and(|name| &**name == "__init__");
                    let added = self.rule("nativeEntry", [number(class), key.clone()]);
                    if is_init { or_else(frame, added, self.rule("exceptionInit", [])) } else { added }
                }
            };
            or_else(frame, here, later)
        })
    }

    /// The cases for known classes and their instances.
    pub(super) fn searches(
        &mut self,
        frame: &mut Frame,
        classes: &[crate::ast::ScopeId],
        name: Option<&Name>,
        key: &Expr,
    ) -> Vec<(Kind, Expr)> {
        let mut cases = Vec::new();
        for id in classes {
            let order = &self.analysis.classes[id].order;
            cases.push((Kind::Class(self.records.instances[id].class), self.search(frame, order, name, key)));
            cases.push((Kind::Class(self.records.scopes[id].class), self.search(frame, &order[1..], name, key)));
        }
        cases
    }

    /// Each kind of built-in value that has a method of this name, with the method.
    pub(super) fn methods_named(&mut self, name: &str) -> Vec<(Kind, Expr)> {
        let Some((&index, &class)) = self.records.callables.iter().find(|(index, _)| CALLABLES[**index].name == name)
        else {
            return Vec::new();
        };
        let mut kind = |name| Kind::Class(self.builder.class(name));
        let kinds = match CALLABLES[index].receivers {
            Receivers::None | Receivers::Exceptions => Vec::new(),
            Receivers::Dicts => vec![kind("Table")],
            Receivers::Strings => vec![Kind::String],
            Receivers::Iterables => vec![Kind::String, Kind::List, kind("Tuple"), kind("Table")],
            Receivers::Iterators => vec![kind("Cursor")],
            Receivers::Files => vec![kind("Stream")],
        };
        kinds.into_iter().map(|kind| (kind, op(Op::New(class, 0), []))).collect()
    }

    fn classes_with(&self, name: &Name) -> Vec<crate::ast::ScopeId> {
        self.records.classes_with.get(name).cloned().unwrap_or_default()
    }

    pub(super) fn inherited_rule(&mut self, name: &Name) -> Function {
        let (mut frame, [object]) = parameters(["object"]);
        let mut cases = self.searches(&mut frame, &self.classes_with(name), Some(name), &text(name));
        cases.extend(self.methods_named(name));
        let in_tables = self.rule("inheritedEntry", [read(object), text(name), is_native(name)]);
        finish(frame, "inherited", name, build::switch(object, cases, in_tables))
    }

    fn look(&mut self, rule: fn(Name) -> Generated, name: &Name, object: VariableId) -> Expr {
        self.call(rule(name.clone()), [read(object)], NOWHERE)
    }

    pub(super) fn find_rule(&mut self, name: &Name) -> Function {
        let (mut frame, [object]) = parameters(["object"]);
        let (own, inherited) = (self.look(Generated::Own, name, object), self.look(Generated::Inherited, name, object));
        let own = self.rule("boundIfOwn", [own, read(object)]);
        let body = or_else(&mut frame, own, self.rule("bound", [inherited, read(object)]));
        finish(frame, "find", name, body)
    }

    pub(super) fn get_rule(&mut self, name: &Name) -> Function {
        let (mut frame, [object]) = parameters(["object"]);
        // Where the kind is known, a field that is always set needs no test.
        let first_instance = self.records.instances.values().next().map(|record| record.class);
        let mut fields = self.records.fields_named.get(name).cloned().unwrap_or_default();
        fields.retain(|&(class, _)| first_instance.is_some_and(|first| class >= first));
        let found = self.look(Generated::Find, name, object);
        let any = or_else(&mut frame, found, self.rule("missingAttribute", [read(object), text(name)]));
        let case =
            |(class, index)| (Kind::Class(class), or_else(&mut frame, field(class, index, read(object)), any.clone()));
        let cases = fields.into_iter().map(case).collect();
        finish(frame, "get", name, build::switch(object, cases, any))
    }

    pub(super) fn send_rule(&mut self, name: Name, shape: Shape, is_special: bool) -> Function {
        let (mut frame, [object]) = parameters(["object"]);
        let operands = [vec![read(object)], shape.parameters(&mut frame)].concat();
        let classes = self.classes_with(&name);
        let deliver = self.call(Generated::Deliver { name: name.clone(), shape, is_special }, operands, NOWHERE);
        let kinds = classes.iter().flat_map(|id| [self.records.instances[id].class, self.records.scopes[id].class]);
        let cases = kinds.map(|class| (Kind::Class(class), deliver.clone())).collect();
        finish(frame, "send", &name, build::switch(object, cases, deliver))
    }

    pub(super) fn deliver_rule(&mut self, name: &Name, shape: Shape, is_special: bool) -> Function {
        let (mut frame, [object]) = parameters(["object"]);
        let arguments = shape.parameters(&mut frame);
        let [own, found] = ["own", "method"].map(|name| frame.temporary(name));
        let call = |this: &mut Self, callee| {
            this.call(Generated::Call(shape.clone()), [vec![callee], arguments.clone()].concat(), NOWHERE)
        };
        let missing = if is_special {
            unset()
        } else {
            let supplied = self.rule("missingAttribute", [read(object), text(name)]);
            call(self, supplied)
        };
        let choose = |variable, value, if_unset, otherwise| {
            build::with(vec![(variable, value)], build::switch(variable, vec![(UNSET, if_unset)], otherwise))
        };
        let [call_own, call_inherited] = [(own, "ownReceiver"), (found, "receiverFor")].map(|(function, rule)| {
            let receiver = frame.temporary("receiver");
            let operands = [vec![read(function), read(receiver)], arguments.clone()].concat();
            let bound = self.call(Generated::Invoke { shape: shape.clone(), is_bound: true }, operands, NOWHERE);
            choose(receiver, self.rule(rule, [read(function), read(object)]), call(self, read(function)), bound)
        });
        let inherited = choose(found, self.look(Generated::Inherited, name, object), missing, call_inherited);
        let mut body = choose(own, self.look(Generated::Own, name, object), inherited, call_own);
        if is_special {
            body = build::either(self.rule("lacksSpecialMethods", [read(object)]), unset(), body);
        }
        finish(frame, "call", name, body)
    }
}
