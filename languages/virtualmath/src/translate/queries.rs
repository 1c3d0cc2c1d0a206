//! The rules that are declared without a body, because they go over the kinds of one program.

use porkchop_dynamic::build::{self, Frame, NOWHERE};
use porkchop_dynamic::{ClassId, Expr, Function, Kind, Op, Role, Variable, VariableId};
use porkchop_ir::{CompareOp, Const};

use super::records::{BINDING, LINK, ORDER, PAUSED, Record, TABLE, YIELDED, field, set_field};
use super::{Generated, Translator, not, null, number, op, or_else, read, text, truth, unset};
use crate::analysis::{Binding, OBJECT, Scope, ScopeKind};
use crate::ast::{ParameterKind, ScopeId};
use crate::builtins::{self, CALLABLES, CLASSES, FIRST_VALUE_CLASS, OPERATORS, Receivers};

/// The rules that call a special method, with its name and how many arguments it takes after its instance.
const SENT: &[(&str, &str, usize)] = &[
    ("sendBool", "__bool__", 0),
    ("sendRepo", "__repo__", 0),
    ("sendStr", "__str__", 0),
    ("sendAttr", "__attr__", 1),
    ("sendIter", "__iter__", 0),
    ("sendNext", "__next__", 0),
    ("sendNegate", "-s", 1),
    ("sendInvert", "~", 1),
    ("sendEqual", "==", 2),
    ("sendUnequal", "!=", 2),
    ("sendItem", "[]", 1),
    ("sendSetItem", "[]=", 2),
];

type Cases = Vec<(ClassId, Expr)>;

/// Goes by the class of a rule's first parameter.
fn by_class(cases: Cases, otherwise: Expr) -> Expr {
    build::switch(VariableId(0), cases.into_iter().map(|(class, body)| (Kind::Class(class), body)).collect(), otherwise)
}

/// Goes by a key that may be of any kind.
fn by_name(key: VariableId, arms: Vec<(&str, Expr)>, otherwise: Expr) -> Expr {
    if arms.is_empty() {
        return otherwise;
    }
    let arms = arms.into_iter().map(|(name, body)| (op(Op::Compare(CompareOp::Equal), [read(key), text(name)]), body));
    build::switch(key, vec![(Kind::String, build::choice(arms.collect(), otherwise.clone()))], otherwise)
}

impl Translator<'_> {
    pub(super) fn wanted(&mut self, name: &str) -> Function {
        let mut frame = Frame::default();
        let mut parameters =
            |names: &[&str]| Vec::from_iter(names.iter().map(|name| read(frame.parameter(Variable::temporary(name)))));
        let operator = OPERATORS.iter().find(|it| name.strip_suffix("ByMethod") == Some(it.rule));
        let body = if let Some(&(_, method, count)) = SENT.iter().find(|(rule, ..)| *rule == name) {
            self.special(method, parameters(&["object", "first", "second"][..=count]), NOWHERE)
        } else if let Some(operator) = operator {
            let operands = parameters(&["left", "right"]);
            let [left, right] =
                [0, 1].map(|side| self.special(operator.symbol, [&operands[side..=side], &operands].concat(), NOWHERE));
            let found = or_else(&mut frame, left, right);
            self.rule("operated", [vec![found, text(operator.symbol)], operands].concat())
        } else {
            let count = match name {
                "isCatching" | "exceptionInit" => 0,
                "setTable" | "setBinding" | "slotOf" | "builtinMethod" | "setMessage" | "setMissingName" => 2,
                "setSlot" | "inheritedEntry" => 3,
                _ => 1,
            };
            parameters(&["value", "second", "third"][..count]);
            self.query(name, &mut frame)
        };
        let words = name.chars().flat_map(|it| it.is_uppercase().then_some('_').into_iter().chain(it.to_lowercase()));
        frame.finish(Some(&words.collect::<String>()), Role::Rule, body)
    }

    fn scopes_where(&self, test: impl Fn(&Scope) -> bool) -> impl Iterator<Item = (ScopeId, &Record)> {
        self.records
            .scopes
            .iter()
            .filter(move |(id, _)| test(self.analysis.scope(**id)))
            .map(|(id, record)| (*id, record))
    }

    fn user_classes(&self) -> impl Iterator<Item = ClassId> {
        self.scopes_where(|scope| scope.kind == ScopeKind::Class).map(|(_, record)| record.class)
    }

    fn instance_classes(&mut self) -> Vec<ClassId> {
        self.records.instances.values().map(|record| record.class).chain([self.builder.class("Instance")]).collect()
    }

    fn closures(&self) -> impl Iterator<Item = ClassId> {
        self.records.functions.values().map(|closure| closure.class)
    }

    fn holders(&mut self) -> Vec<ClassId> {
        let instances = self.instance_classes();
        self.records.scopes.values().map(|record| record.class).chain(self.closures()).chain(instances).collect()
    }

    /// Each built-in that is reached, with its number among the classes if it is one.
    fn callables(&self) -> impl Iterator<Item = (usize, ClassId, Option<usize>)> {
        let number = |index: usize| CLASSES.iter().position(|&name| name == CALLABLES[index].name);
        self.records.callables.iter().map(move |(&index, &class)| (index, class, number(index)))
    }

    fn query(&mut self, name: &str, frame: &mut Frame) -> Expr {
        let [value, second, third] = [0, 1, 2].map(|index| read(VariableId(index)));
        let is_among =
            |classes: Vec<ClassId>| by_class(classes.into_iter().map(|it| (it, truth(true))).collect(), truth(false));
        let fields = |classes: Vec<ClassId>, index| {
            Cases::from_iter(classes.into_iter().map(|it| (it, field(it, index, value.clone()))))
        };
        let stores = |classes: Vec<ClassId>, index| {
            let store =
                |it| (it, build::block([set_field(it, index, value.clone(), second.clone()), truth(true)], NOWHERE));
            by_class(classes.into_iter().map(store).collect(), truth(false))
        };
        match name {
            "isCatching" => truth(self.analysis.facts.is_catching),
            "exceptionInit" => {
                let init = self.callables().find(|&(index, ..)| CALLABLES[index].receivers == Receivers::Exceptions);
                init.map_or_else(unset, |(_, class, _)| op(Op::New(class, 0), []))
            }
            "isInstance" => is_among(self.instance_classes()),
            "isUserClass" => is_among(self.user_classes().collect()),
            "isValueClass" => {
                is_among(self.callables().filter_map(|(_, class, number)| number.map(|_| class)).collect())
            }
            "isModule" => is_among(self.scopes_where(|scope| scope.is_module).map(|(_, it)| it.class).collect()),
            "isFunction" => {
                is_among(self.callables().filter(|it| it.2.is_none()).map(|it| it.1).chain(self.closures()).collect())
            }
            "builtinNumber" => {
                let case = |(index, class, own): (usize, _, Option<usize>)| {
                    (class, number(own.unwrap_or(CLASSES.len() + index)))
                };
                by_class(self.callables().map(case).collect(), null())
            }
            "tableOf" => by_class(fields(self.holders(), TABLE), null()),
            "setTable" => stores(self.holders(), TABLE),
            "setBinding" => stores(self.closures().collect(), BINDING),
            "orderOf" => by_class(fields(self.user_classes().collect(), ORDER), null()),
            "classOf" => {
                let mut cases = fields(vec![self.builder.class("Instance")], LINK);
                cases.extend(self.records.instances.iter().map(|(&id, record)| (record.class, self.single(id))));
                by_class(cases, null())
            }
            "inheritedEntry" => {
                let cases = self.searches(frame, &Vec::from_iter(self.analysis.classes.keys().copied()), None, &second);
                build::switch(VariableId(0), cases, self.rule("searchClasses", [value, second, third]))
            }
            "setMessage" => self.call(Generated::Set("__message__".into()), [second, value], NOWHERE),
            "setMissingName" => self.call(Generated::Set("__val__".into()), [second, value], NOWHERE),
            "messageOf" => self.call(Generated::Own("__message__".into()), [value], NOWHERE),
            "nameOf" => self.call(Generated::Own("__name__".into()), [value], NOWHERE),
            "callMethodOf" => self.call(Generated::Find("()".into()), [value], NOWHERE),
            "nativeName" => {
                let arm = |(index, name): (usize, &&str)| {
                    (op(Op::Compare(CompareOp::Equal), [value.clone(), number(index)]), text(name))
                };
                build::choice(CLASSES.iter().enumerate().map(arm).collect(), text(CLASSES[FIRST_VALUE_CLASS]))
            }
            "slotOf" | "setSlot" | "parentOf" | "objectOf" | "builtinNamed" | "builtinMethod" => {
                self.by_computed_name(name)
            }
            _ => self.of_functions(name, frame),
        }
    }

    fn by_computed_name(&mut self, name: &str) -> Expr {
        let (value, key) = (read(VariableId(0)), VariableId(1));
        let records = || self.records.scopes.values().chain(self.records.instances.values());
        let slots = |record: &'_ Record, arm: &dyn Fn(usize) -> Expr, otherwise| {
            let slots = record.slots.iter().filter(|(name, _)| !name.starts_with('\0'));
            (record.class, by_name(key, slots.map(|(name, &index)| (&**name, arm(index))).collect(), otherwise))
        };
        match name {
            "slotOf" => by_class(
                records().map(|it| slots(it, &|index| field(it.class, index, value.clone()), unset())).collect(),
                unset(),
            ),
            "setSlot" => {
                let store = |class, index| {
                    build::block([set_field(class, index, value.clone(), read(VariableId(2))), truth(true)], NOWHERE)
                };
                by_class(
                    records().map(|it| slots(it, &|index| store(it.class, index), truth(false))).collect(),
                    truth(false),
                )
            }
            "objectOf" => {
                let scopes = self.scopes_where(|scope| matches!(scope.kind, ScopeKind::With | ScopeKind::Dot));
                let case =
                    |(_, it): (_, &Record)| Some((it.class, field(it.class, *it.slots.get(OBJECT)?, value.clone())));
                by_class(scopes.filter_map(case).collect(), unset())
            }
            "parentOf" => {
                let case = |(id, record): (ScopeId, &Record)| match self.analysis.scope(id).kind {
                    ScopeKind::File => (record.class, null()),
                    ScopeKind::Arrow => (record.class, field(record.class, record.slots[OBJECT], value.clone())),
                    _ => (record.class, self.home(id, record.class)),
                };
                by_class(self.scopes_where(|scope| scope.is_exposed).map(case).collect(), unset())
            }
            "builtinNamed" => {
                let facts = &self.analysis.facts;
                let names =
                    builtins::global_names().filter(|&name| facts.has_computed_names || facts.mentioned.contains(name));
                by_name(
                    VariableId(0),
                    names.filter_map(|name| Some((name, self.lasting_builtin(name)?))).collect(),
                    unset(),
                )
            }
            _ => {
                let methods = CALLABLES.iter().filter(|it| it.receivers != Receivers::None);
                let arm = |name| (name, build::switch(VariableId(0), self.methods_named(name), unset()));
                by_name(key, methods.map(|it| it.name).map(arm).collect(), unset())
            }
        }
    }

    /// The record of the scope around another, for a rule whose first parameter has a link to that.
    fn home(&self, id: ScopeId, class: ClassId) -> Expr {
        match self.analysis.scope(id).parent {
            Some(parent) if self.analysis.scope(parent).is_single => self.single(parent),
            Some(_) => field(class, LINK, read(VariableId(0))),
            None => unset(),
        }
    }

    fn of_functions(&mut self, name: &str, frame: &mut Frame) -> Expr {
        let (value, analysis, mut cases) = (read(VariableId(0)), self.analysis, Cases::new());
        for (&id, defined) in &analysis.functions {
            let class = self.records.functions[&id].class;
            let own = |index| field(class, index, value.clone());
            let usual_name =
                defined.definition.filter(|it| analysis.facts.is_undecorated(it)).and_then(|it| it.target.name());
            let answer = match name {
                "bindingOf" => {
                    let usual = match defined.binding {
                        Binding::Class => build::constant(Const::Char('c'), NOWHERE),
                        other => truth(other == Binding::Instance),
                    };
                    Some(super::unless(frame, own(BINDING), Kind::Null, usual))
                }
                "usualName" => usual_name.map(|name| text(name)),
                "homeOf" => Some(self.home(id, class)),
                "isFunctionPaused" => defined.is_resumable.then(|| not(op(Op::Is(Kind::Null), [own(PAUSED)]))),
                "lastYielded" => defined.is_resumable.then(|| own(YIELDED)),
                _ => {
                    let parameters = defined.function.parameters.iter().take(12).map(|it| {
                        let name = it.target.name().map_or("(…)", |name| name);
                        match it.kind {
                            ParameterKind::Plain => name.to_owned(),
                            ParameterKind::Rest => format!("*{name}"),
                            ParameterKind::Default(_) => format!("{name} = …"),
                            ParameterKind::Named => format!("**{name}"),
                        }
                    });
                    let name = analysis.scope(id).name.as_deref().unwrap_or("def");
                    Some(text(&format!("{name}({})", Vec::from_iter(parameters).join(", "))))
                }
            };
            cases.extend(answer.map(|answer| (class, answer)));
        }
        let is_method = |index: usize| CALLABLES[index].receivers != Receivers::None;
        match name {
            "bindingOf" => cases.extend(self.callables().filter(|it| is_method(it.0)).map(|it| (it.1, truth(true)))),
            "usualName" | "signatureOf" => cases.extend(self.callables().map(|it| (it.1, text(CALLABLES[it.0].name)))),
            "homeOf" => cases.extend(
                self.scopes_where(|it| it.kind == ScopeKind::Class).map(|(id, it)| (it.class, self.home(id, it.class))),
            ),
            _ => {}
        }
        let otherwise = match name {
            "bindingOf" | "isFunctionPaused" => truth(false),
            "lastYielded" => build::unreachable(),
            _ => unset(),
        };
        by_class(cases, otherwise)
    }
}
