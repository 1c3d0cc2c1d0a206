//! The rules that call a value, one for each shape of arguments. They match the arguments to the parameters before the
//! program runs, unless some are spread.

use porkchop_dynamic::build::{self, Frame, NOWHERE};
use porkchop_dynamic::{Expr, Function, Kind, Op, Role, Variable, VariableId};
use porkchop_ir::{Builtin, CompareOp};

use super::records::{LINK, blank, field};
use super::{Generated, Translator, null, number, op, parameters, read, text, truth, unset};
use crate::analysis::{Part, RECEIVER, ScopeKind};
use crate::ast::{Name, Parameter, ParameterKind, ScopeId};
use crate::builtins::{CALLABLES, Takes};

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Shape {
    /// The names differ.
    Apart { positional: usize, names: Vec<Name> },
    /// A list and a dict, which the callee may keep or change.
    Spread,
}

impl Shape {
    pub(super) fn positional(count: usize) -> Self {
        Self::Apart { positional: count, names: Vec::new() }
    }

    pub(super) fn parameters(&self, frame: &mut Frame) -> Vec<Expr> {
        let count = match self {
            Self::Apart { positional, names } => positional + names.len(),
            Self::Spread => 2,
        };
        (0..count).map(|_| read(frame.parameter(Variable::temporary("argument")))).collect()
    }
}

type Bindings = Vec<(VariableId, Expr)>;

/// The arguments of a call, with the receiver among them.
enum Given<'g> {
    Apart { positional: Vec<Expr>, named: Vec<(&'g Name, Expr)> },
    Spread { list: Expr, table: Expr },
}

impl Translator<'_> {
    pub(super) fn call_rule(&mut self, shape: &Shape) -> Function {
        let (mut frame, [callee]) = parameters(["callee"]);
        let arguments = shape.parameters(&mut frame);
        let after = |first: Vec<Expr>| [first, arguments.clone()].concat();
        let invoke = |this: &mut Self, first: Vec<Expr>| {
            this.call(Generated::Invoke { shape: shape.clone(), is_bound: first.len() == 2 }, after(first), NOWHERE)
        };
        let send = |this: &mut Self, name: &str, object| {
            this.call(
                Generated::Send { name: name.into(), shape: shape.clone(), is_special: true },
                after(vec![object]),
                NOWHERE,
            )
        };
        let has_arguments = match shape {
            Shape::Apart { .. } => truth(!arguments.is_empty()),
            Shape::Spread => self.rule("hasArguments", arguments.clone()),
        };
        let construct = |this: &mut Self, frame: &mut Frame, new: Expr| {
            let mut bound = Vec::new();
            let instance = frame.hold("instance", new, &mut bound);
            let result = send(this, "__init__", instance.clone());
            build::with(bound, this.rule("constructed", [result, instance, has_arguments.clone()]))
        };

        let bound = self.builder.class("Bound");
        let mut cases =
            vec![(Kind::Class(bound), invoke(self, [0, 1].map(|index| field(bound, index, read(callee))).into()))];
        for (&id, class) in &self.analysis.classes {
            let (instance, kind) = (self.records.instances[&id].class, Kind::Class(self.records.scopes[&id].class));
            let plain = class.plain_init.as_ref().filter(|(count, _)| *shape == Shape::positional(*count));
            let value = |(name, &is_set): (&Name, &bool)| match plain.map(|(_, parts)| parts.get(name)) {
                Some(Some(Part::Argument(index))) => arguments[*index].clone(),
                Some(Some(Part::Literal(literal))) => self.literal(literal),
                None if is_set => blank(),
                _ => unset(),
            };
            let new =
                op(Op::New(instance, 0), Vec::from_iter([null()].into_iter().chain(class.fields.iter().map(value))));
            cases.push((kind, if plain.is_some() { new } else { construct(self, &mut frame, new) }));
        }
        let scopes = self.records.scopes.iter().filter(|(id, _)| self.analysis.scope(**id).kind == ScopeKind::Class);
        let mut others: Vec<_> =
            scopes.filter(|(id, _)| !self.analysis.classes.contains_key(id)).map(|(_, it)| it.class).collect();
        others.push(self.builder.class("NativeClass"));
        for class in others {
            let new = self.rule("newInstance", [read(callee)]);
            cases.push((Kind::Class(class), construct(self, &mut frame, new)));
        }
        let sent = send(self, "()", read(callee));
        let sent = self.rule("implemented", [sent, read(callee), text("()")]);
        let otherwise = build::either(self.rule("isInstance", [read(callee)]), sent, invoke(self, vec![read(callee)]));
        frame.finish(Some("call"), Role::Rule, build::switch(callee, cases, otherwise))
    }

    pub(super) fn invoke_rule(&mut self, shape: &Shape, is_bound: bool) -> Function {
        let (mut frame, [callee]) = parameters(["callee"]);
        let receiver = is_bound.then(|| read(frame.parameter(Variable::temporary("receiver"))));
        let (mut values, mut lines) = (shape.parameters(&mut frame), Vec::new());
        let given = match shape {
            Shape::Apart { positional, names } => {
                let named = names.iter().zip(values.split_off(*positional)).collect();
                Given::Apart { positional: receiver.iter().cloned().chain(values).collect(), named }
            }
            Shape::Spread => {
                lines.extend(receiver.clone().map(|receiver| self.rule("prepend", [values[0].clone(), receiver])));
                Given::Spread { list: values.remove(0), table: values.remove(0) }
            }
        };
        let mut cases = Vec::new();
        for (&id, defined) in &self.analysis.functions {
            let call = self.matched(&defined.function.parameters, &given, callee, &mut frame);
            let call = call.map(|(checks, values)| (checks, self.enter(id, callee, receiver.clone(), values)));
            let class = self.records.functions[&id].class;
            cases.extend(call.map(|(bound, call)| (Kind::Class(class), build::with(bound, call))));
        }
        for (index, class) in self.records.callables.clone() {
            cases.extend(
                self.call_builtin(CALLABLES[index].takes, &given, callee).map(|call| (Kind::Class(class), call)),
            );
        }
        lines.push(build::switch(callee, cases, self.rule("cannotCall", [read(callee)])));
        frame.finish(Some("call_function"), Role::Rule, build::block(lines, NOWHERE))
    }

    fn enter(&self, id: ScopeId, callee: VariableId, receiver: Option<Expr>, values: Vec<Expr>) -> Expr {
        let closure = self.records.functions[&id];
        let mut all = Vec::from_iter(self.analysis.functions[&id].is_resumable.then(|| read(callee)));
        all.extend(self.link_of(id).map(|_| field(closure.class, LINK, read(callee))));
        all.extend(self.analysis.scope(id).slots.contains_key(RECEIVER).then(|| receiver.unwrap_or_else(null)));
        all.extend(values);
        build::call(closure.code, all, NOWHERE)
    }

    /// Gives a value for each parameter, and the bindings that those need. Is absent if the arguments cannot fit.
    fn matched(
        &mut self,
        parameters: &[Parameter],
        given: &Given,
        callee: VariableId,
        frame: &mut Frame,
    ) -> Option<(Bindings, Vec<Expr>)> {
        let has = |test: fn(&ParameterKind) -> bool| parameters.iter().any(|it| test(&it.kind));
        let (has_rest, has_named) =
            (has(|it| matches!(it, ParameterKind::Rest)), has(|it| matches!(it, ParameterKind::Named)));
        let (mut bound, mut values) = (Vec::new(), Vec::new());
        match given {
            Given::Apart { positional, named } => {
                let (mut positional, mut named) = (positional.iter().cloned(), named.clone());
                for Parameter { target, kind } in parameters {
                    values.push(match kind {
                        ParameterKind::Rest => self.make("Tuple", [op(Op::NewList, Vec::from_iter(&mut positional))]),
                        ParameterKind::Named => self.table_of(&std::mem::take(&mut named), frame),
                        _ => {
                            let by_name = named.iter().position(|(name, _)| Some(*name) == target.name());
                            match (positional.next(), by_name.map(|index| named.remove(index).1)) {
                                (Some(value), None) | (None, Some(value)) => value,
                                (None, None) if matches!(kind, ParameterKind::Default(_)) => unset(),
                                _ => return None,
                            }
                        }
                    });
                }
                (positional.len() == 0 && named.is_empty()).then_some((bound, values))
            }
            Given::Spread { list, table } => {
                let mut taken = 0;
                for Parameter { target, kind } in parameters {
                    let name = target.name().map_or_else(unset, |name| text(name));
                    let is_default = matches!(kind, ParameterKind::Default(_));
                    let value = match kind {
                        ParameterKind::Rest => self.rule("restFrom", [list.clone(), number(taken)]),
                        ParameterKind::Named => table.clone(),
                        _ if is_default && has_rest => self.rule("takeNamed", [table.clone(), name]),
                        _ => {
                            taken += 1;
                            self.rule(
                                "takeArgument",
                                [list.clone(), table.clone(), number(taken - 1), name, truth(is_default), read(callee)],
                            )
                        }
                    };
                    values.push(frame.hold("", value, &mut bound));
                }
                let most = if has_rest { null() } else { number(taken) };
                let check =
                    self.rule("checkAllTaken", [list.clone(), most, table.clone(), truth(has_named), read(callee)]);
                frame.hold("", check, &mut bound);
                Some((bound, values))
            }
        }
    }

    fn table_of(&mut self, entries: &[(&Name, Expr)], frame: &mut Frame) -> Expr {
        let (new, mut bound) = (self.new_table(), Vec::new());
        let table = frame.hold("named", new, &mut bound);
        let puts = entries.iter().map(|(name, value)| self.rule("put", [value.clone(), table.clone(), text(name)]));
        build::with(bound, build::block(Vec::from_iter(puts.chain([table.clone()])), NOWHERE))
    }

    fn call_builtin(&mut self, takes: Takes, given: &Given, callee: VariableId) -> Option<Expr> {
        let all = match given {
            Given::Apart { positional, named } => {
                let all: Vec<_> = positional.iter().chain(named.iter().map(|(_, value)| value)).cloned().collect();
                match takes {
                    Takes::Between(rule, least, most) => {
                        let fits = (least..=most).contains(&all.len());
                        return fits.then(|| {
                            self.rule(
                                rule,
                                Vec::from_iter(all.into_iter().chain(std::iter::repeat(unset())).take(most)),
                            )
                        });
                    }
                    Takes::Printed if positional.is_empty() || named.len() > 1 => return None,
                    Takes::Printed => {
                        let parts =
                            positional.iter().flat_map(|value| [text(" "), self.rule("printed", [value.clone()])]);
                        let line = op(Op::Join, Vec::from_iter(parts.skip(1)));
                        return Some(match named.first() {
                            Some((_, end)) => self.rule("printEnding", [line, end.clone()]),
                            None => op(Op::Builtin(Builtin::Println), [line]),
                        });
                    }
                    Takes::Entries => {
                        let mut table = self.new_table();
                        for (name, value) in named {
                            table = self.rule("including", [table, text(name), value.clone()]);
                        }
                        return positional.is_empty().then_some(table);
                    }
                    Takes::ListItems | Takes::TupleItems => op(Op::NewList, all),
                }
            }
            Given::Spread { list, table } => {
                let rule = match takes {
                    Takes::Printed => "printAll",
                    Takes::Entries => "onlyNamed",
                    _ => "allByPosition",
                };
                self.rule(rule, [list.clone(), table.clone(), read(callee)])
            }
        };
        Some(match (takes, given) {
            (Takes::TupleItems, _) => self.make("Tuple", [all]),
            (Takes::Between(rule, least, most), Given::Spread { list, .. }) => {
                let arm = |count: usize| {
                    let value = |index| {
                        if index < count { op(Op::PresentItem, [list.clone(), number(index)]) } else { unset() }
                    };
                    let size = op(Op::Size, [op(Op::Narrow([Kind::List].into()), [list.clone()])]);
                    (
                        op(Op::Compare(CompareOp::Equal), [size, number(count)]),
                        self.rule(rule, Vec::from_iter((0..most).map(value))),
                    )
                };
                let arms = (least..=most).map(arm).collect();
                build::block([all, build::choice(arms, self.rule("cannotCall", [read(callee)]))], NOWHERE)
            }
            _ => all,
        })
    }
}
