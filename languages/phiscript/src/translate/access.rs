//! The rules that find an element or a member.

use porkchop_dynamic::build::{self, Frame, NOWHERE, read_in_rule as read};
use porkchop_dynamic::{Expr, Function, Kind, Op, Role, Variable, VariableId};

use super::classes::Shape;
use super::{Form, Translator, identifier};
use crate::builtins::BUILTINS;
use crate::flow::{GroupId, Holder};
use crate::tree::{Module, Text};

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Access {
    pub(super) container: GroupId,
    /// Without one, the key is the last argument.
    pub(super) name: Option<Text>,
    /// A bare name finds only a member that is there already.
    pub(super) is_bare: bool,
    pub(super) purpose: Purpose,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Purpose {
    /// Gives what the slot has.
    Read,
    /// Likewise, but fails on a module or a string.
    Change,
    /// Takes what the slot is to have, as the first argument.
    Store,
}

/// The parameters of one such rule.
#[derive(Clone, Copy)]
struct Given<'a> {
    access: &'a Access,
    form: Form,
    new: Option<VariableId>,
    container: VariableId,
    key: Option<VariableId>,
}

impl Given<'_> {
    fn key(self) -> Expr {
        self.key.map_or_else(|| build::string(self.access.name.as_deref().unwrap_or_default(), NOWHERE), read)
    }
}

impl Translator<'_> {
    pub(super) fn holder(&self, access: &Access) -> Option<Holder> {
        match &access.name {
            Some(name) => self.flow.groups.member(access.container, name),
            None => self.flow.groups.element(access.container),
        }
    }

    pub(super) fn accessor(&mut self, access: &Access) -> Function {
        let mut frame = Frame::default();
        let mut parameter = |name| frame.parameter(Variable::temporary(name));
        let new = (access.purpose == Purpose::Store).then(|| parameter("new"));
        let (container, key) = (parameter("container"), access.name.is_none().then(|| parameter("key")));
        let given = Given { access, form: self.form(self.holder(access)), new, container, key };

        let mut cases = self.function_cases(given);
        if !access.is_bare {
            cases.extend(self.record_cases(given));
            cases.extend((access.name.is_none()).then(|| (Kind::List, self.by_rule("Item", read(container), given))));
            cases.push((Kind::Class(self.builder.class("Table")), self.by_rule("Entry", read(container), given)));
        }
        if access.purpose == Purpose::Read && !access.is_bare {
            cases.extend(self.builtin_cases(given));
        }
        let otherwise = match access.is_bare {
            true => self.builder.call("unknownMember", [given.key()], NOWHERE),
            false => self.builder.call("noSlot", [read(container), given.key()], NOWHERE),
        };
        let what = access.name.as_deref().map_or("element".into(), identifier);
        let name = format!("{}_{what}", if new.is_some() { "set" } else { "get" });
        frame.finish(Some(&name), Role::Rule, build::switch(container, cases, otherwise))
    }

    /// `get…` or `set…`.
    fn by_rule(&mut self, what: &str, container: Expr, given: Given) -> Expr {
        let rule = format!("{}{what}", if given.new.is_some() { "set" } else { "get" });
        self.builder.call(
            &rule,
            Vec::from_iter(given.new.map(read).into_iter().chain([container, given.key()])),
            NOWHERE,
        )
    }

    fn field(&self, class: porkchop_dynamic::ClassId, index: usize, given: Given) -> Expr {
        match given.new {
            Some(new) => build::op(Op::SetField(class, index), [read(new), read(given.container)], NOWHERE),
            None => build::on(Op::Field(class, index), read(given.container)),
        }
    }

    fn record_cases(&mut self, given: Given) -> Vec<(Kind, Expr)> {
        let (Some(name), true) = (&given.access.name, self.flow.has_records(given.access.container)) else {
            return Vec::new();
        };
        let key_lists = &self.flow.groups.group(given.access.container).key_lists;
        let case = |keys: &Vec<Text>| {
            let index = keys.iter().position(|key| key == name)?;
            let class = self.class(Shape::Record(keys.clone()));
            Some((Kind::Class(class), self.field(class, index, given)))
        };
        key_lists.iter().filter_map(case).collect()
    }

    fn function_cases(&mut self, given: Given) -> Vec<(Kind, Expr)> {
        let (access, mut cases) = (given.access, Vec::new());
        for &function in &self.flow.groups.group(access.container).functions {
            let class = self.class(Shape::Function(function));
            let Some(names) = self.member_names(function) else {
                let members = build::on(Op::Field(class, 0), read(given.container));
                let what = if access.is_bare && given.new.is_none() { "KnownMember" } else { "Member" };
                cases.push((Kind::Class(class), self.by_rule(what, members, given)));
                continue;
            };
            let Some(index) = names.iter().position(|name| Some(name) == access.name.as_ref()) else { continue };
            let mut case = self.field(class, index, given);
            if index >= self.tree.function(function).captures.len() && (access.is_bare || given.new.is_none()) {
                let field = || build::on(Op::Field(class, index), read(given.container));
                let add = match access.is_bare {
                    true => self.builder.call("unknownMember", [given.key()], NOWHERE),
                    false => {
                        let null = self.convert(build::null(NOWHERE), Form::Value, given.form);
                        build::op(Op::SetField(class, index), [null, read(given.container)], NOWHERE)
                    }
                };
                let found = if given.new.is_some() { case } else { self.builder.call("present", [case], NOWHERE) };
                case = build::block([build::only_if(build::on(Op::Is(Kind::Byte), field()), add), found], NOWHERE);
            }
            cases.push((Kind::Class(class), case));
        }
        cases
    }

    fn builtin_cases(&mut self, given: Given) -> Vec<(Kind, Expr)> {
        let mut cases = Vec::new();
        for owner in [None, Some(Module::Io), Some(Module::Fs), Some(Module::String)] {
            let mut arms = Vec::new();
            for builtin in BUILTINS.iter().filter(|builtin| builtin.module == owner.unwrap_or(Module::String)) {
                let is_it = match &given.access.name {
                    Some(name) if **name != *builtin.name.as_bytes() => continue,
                    Some(_) => build::boolean(true, NOWHERE),
                    None => self.builder.call("isKey", [given.key(), build::string(builtin.name, NOWHERE)], NOWHERE),
                };
                // One that is never called may as well be any.
                let value = match owner {
                    _ if !self.builtins.contains(&builtin) => {
                        build::op(Op::New(self.builder.class("Uncalled"), 0), [], NOWHERE)
                    }
                    Some(_) => build::op(Op::New(self.class(Shape::Builtin(builtin)), 0), [], NOWHERE),
                    None => build::on(Op::New(self.class(Shape::Bound(builtin)), 0), read(given.container)),
                };
                arms.push((is_it, self.convert(value, Form::Value, given.form)));
            }
            if !arms.is_empty() {
                let kind = owner.map_or(Kind::String, |module| Kind::Class(self.class(Shape::Module(module))));
                cases.push((
                    kind,
                    build::choice(arms, self.builder.call("noSlot", [read(given.container), given.key()], NOWHERE)),
                ));
            }
        }
        cases
    }
}
