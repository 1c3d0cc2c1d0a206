//! The classes of functions, modules and dicts with literal keys, and the rules that go over them all.

use std::collections::HashSet;

use porkchop_dynamic::build::{self, NOWHERE, read_in_rule as read};
use porkchop_dynamic::{Class, ClassId, Expr, Field, Function, Kind, Op, Role, VariableId};
use porkchop_ir::Const;

use super::{Translator, identifier};
use crate::builtins::Builtin;
use crate::flow::Members;
use crate::tree::{FunctionId, Module, Text};

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Shape {
    Function(FunctionId),
    /// A dict with these keys.
    Record(Vec<Text>),
    Module(Module),
    Builtin(&'static Builtin),
    /// A function of `string` with its first argument.
    Bound(&'static Builtin),
}

/// What stands in the field of a member that has not been added yet.
pub(super) fn absent() -> Expr {
    build::constant(Const::Byte(0), NOWHERE)
}

impl Translator<'_> {
    /// The names of a function's fields. Without any list, its one field is a dict of its members.
    pub(super) fn member_names(&self, function: FunctionId) -> Option<Vec<Text>> {
        let captures = &self.tree.function(function).captures;
        match self.flow.members(self.tree, function) {
            Members::Fixed => Some(captures.clone()),
            Members::Changing(added) => Some([&captures[..], &added].concat()),
            Members::Table => None,
        }
    }

    pub(super) fn class(&mut self, shape: Shape) -> ClassId {
        if let Some(&known) = self.classes.get(&shape) {
            return known;
        }
        let only = |name: &str| vec![Text::from(name.as_bytes())];
        let (name, fields) = match &shape {
            Shape::Function(id) => {
                let name = self.tree.function(*id).name.as_deref().map_or("lambda".into(), identifier);
                (name, self.member_names(*id).unwrap_or_else(|| only("members")))
            }
            Shape::Record(keys) => {
                (keys.iter().take(3).map(|key| identifier(key)).collect::<Vec<_>>().join("_"), keys.clone())
            }
            Shape::Module(module) => (format!("{module:?}_module"), Vec::new()),
            Shape::Builtin(builtin) => (format!("{:?}_{}", builtin.module, builtin.name), Vec::new()),
            Shape::Bound(builtin) => (format!("bound_{}", builtin.name), only("receiver")),
        };
        let capitalised = |word: &str| {
            let mut letters = word.chars();
            letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect::<String>()
        };
        let mut taken = HashSet::new();
        let field = |(index, name): (usize, &Text)| {
            let mut name = identifier(name);
            while !taken.insert(name.clone()) {
                name = format!("{name}_{index}");
            }
            Field { name, kind: None }
        };
        let (name, fields): (_, Vec<_>) =
            (name.split('_').map(capitalised).collect(), fields.iter().enumerate().map(field).collect());
        let is_generic = !fields.is_empty();
        let class = self.builder.add_class(Class { name, doc: None, fields, variants: Vec::new(), is_generic });
        self.classes.insert(shape.clone(), class);
        self.shapes.push((shape, class));
        class
    }

    /// One of the rules that have no body in `rules/`.
    pub(super) fn over_all_classes(&mut self, rule: &str) -> Function {
        let (name, count) = match rule {
            "isRecord" => ("is_record", 1),
            "isModule" => ("is_module", 1),
            "hasMembers" => ("has_members", 1),
            "tableOfRecord" => ("table_of_record", 1),
            "copied" => ("copied", 1),
            "deepObject" => ("deep_object", 2),
            _ => ("write_record", 4),
        };
        let mut frame = build::Frame::default();
        let names = ["value", "depth", "parts", "quote"].into_iter().take(count);
        let variables: Vec<_> =
            names.map(|name| frame.parameter(porkchop_dynamic::Variable::temporary(name))).collect();
        let cases = self.shapes.clone().into_iter();
        let cases =
            cases.filter_map(|(shape, class)| Some((Kind::Class(class), self.case(rule, &shape, class, &variables)?)));
        let cases = cases.collect();
        let otherwise = match rule {
            "copied" | "deepObject" => read(variables[0]),
            "tableOfRecord" | "writeRecord" => build::unreachable(),
            _ => build::boolean(false, NOWHERE),
        };
        frame.finish(Some(name), Role::Rule, build::switch(variables[0], cases, otherwise))
    }

    fn case(&mut self, rule: &str, shape: &Shape, class: ClassId, variables: &[VariableId]) -> Option<Expr> {
        let field = |index| build::on(Op::Field(class, index), read(variables[0]));
        let rest = || variables[1..].iter().copied().map(read);
        Some(match (rule, shape) {
            ("isRecord", Shape::Record(_)) | ("isModule", Shape::Module(_)) | ("hasMembers", Shape::Function(_)) => {
                build::boolean(true, NOWHERE)
            }
            ("tableOfRecord", Shape::Record(keys)) => {
                let keys = Vec::from_iter(keys.iter().map(|key| build::string(key, NOWHERE)));
                let lists =
                    [Vec::from_iter((0..keys.len()).map(field)), keys].map(|it| build::op(Op::NewList, it, NOWHERE));
                self.builder.call("tableOfLists", lists, NOWHERE)
            }
            ("writeRecord", Shape::Record(keys)) => {
                let entry = |(index, key): (usize, &Text)| {
                    let texts =
                        [if index == 0 { &b"{"[..] } else { b", " }, key].map(|text| build::string(text, NOWHERE));
                    self.builder.call(
                        "writeEntry",
                        Vec::from_iter(texts.into_iter().chain([field(index)]).chain(rest())),
                        NOWHERE,
                    )
                };
                build::block(Vec::from_iter(keys.iter().enumerate().map(entry)), NOWHERE)
            }
            ("copied", Shape::Function(function)) => match self.flow.members(self.tree, *function) {
                Members::Fixed => return None,
                Members::Changing(_) => build::on(Op::Copy, read(variables[0])),
                Members::Table => build::on(Op::New(class, 0), self.builder.call("copiedMembers", [field(0)], NOWHERE)),
            },
            ("deepObject", Shape::Function(_) | Shape::Record(_)) => {
                let names = if let Shape::Function(function) = shape { self.member_names(*function) } else { None };
                let (count, rule) = match (shape, names) {
                    (Shape::Record(keys), _) => (keys.len(), "deepSlot"),
                    (_, Some(names)) => (names.len(), "deepSlot"),
                    _ => (1, "deepMembers"),
                };
                let copy = |index| self.builder.call(rule, [field(index), read(variables[1])], NOWHERE);
                build::op(Op::New(class, 0), Vec::from_iter((0..count).map(copy)), NOWHERE)
            }
            _ => return None,
        })
    }
}
