//! One function, and the expressions in it that give a new cell.

use std::collections::HashMap;

use porkchop_dynamic::build::{self, Chain, Frame, NOWHERE};
use porkchop_dynamic::{Expr, Function, Op, Role, Variable, VariableId};
use porkchop_ir::{LogicOp, Span, meter};

use super::classes::{Shape, absent};
use super::control::{Leaving, Repeating};
use super::places::Probe;
use super::{Form, Translator, identifier};
use crate::tree::{self, Exit, ExprKind, FunctionId, Text, literal_keys};

pub(super) struct Body<'t, 'a> {
    pub(super) all: &'t mut Translator<'a>,
    pub(super) frame: Frame,
    variables: HashMap<tree::VariableId, VariableId>,
    pub(super) blocks: HashMap<Exit, Leaving>,
    pub(super) loops: HashMap<Exit, Repeating>,
    pub(super) probes: Vec<Probe>,
    pub(super) result: Want,
}

/// What is needed of an expression.
#[derive(Clone, Copy)]
pub(super) struct Want {
    /// Without one, only its effects.
    pub(super) form: Option<Form>,
    /// The number of a probe that is to be told which slot it names.
    pub(super) probe: Option<usize>,
}

impl Want {
    pub(super) const NOTHING: Self = Self { form: None, probe: None };

    pub(super) fn of(form: Form) -> Self {
        Self { form: Some(form), probe: None }
    }
}

impl<'t, 'a> Body<'t, 'a> {
    /// The main file has a `first` line.
    pub(super) fn function(
        all: &'t mut Translator<'a>,
        id: FunctionId,
        function: &tree::Function,
        body: &tree::Expr,
        first: Option<Expr>,
    ) -> Function {
        let (groups, is_main) = (&all.flow.groups, first.is_some());
        let result = if is_main { Want::NOTHING } else { Want::of(all.form(groups.result(groups.of_function(id)))) };
        let (frame, variables, blocks, loops, probes) = Default::default();
        let mut this = Self { all, frame, variables, blocks, loops, probes, result };
        for &parameter in function.this.iter().chain(&function.parameters) {
            let variable = this.frame.parameter(this.describe(parameter));
            this.variables.insert(parameter, variable);
        }
        let mut lines = Vec::from_iter(first);
        if let Some(arguments) = function.arguments {
            let list = match is_main {
                true => this.process_arguments(arguments),
                false => build::read(this.frame.parameter(Variable::temporary("arguments")), function.span),
            };
            lines.push(this.initialise(arguments, list));
        }
        lines.push(this.translate(body, result));
        lines.extend(is_main.then(|| build::null(NOWHERE)));
        let name = (!is_main).then(|| function.name.as_deref().map_or("lambda".into(), identifier));
        let translated = this.frame.finish(name.as_deref(), Role::Own, build::block(lines, function.span));
        Function { doc: function.doc.clone(), ..translated }
    }

    /// An array whose one element is the array of the script's path and its arguments.
    fn process_arguments(&mut self, variable: tree::VariableId) -> Expr {
        let groups = &self.all.flow.groups;
        let outer = groups.element(groups.contents(groups.variable(variable)));
        let mut words = self.all.builder.call("commandLine", [], NOWHERE);
        if self.all.form(outer.and_then(|outer| groups.element(groups.contents(outer)))) == Form::Cell {
            words = self.all.builder.call("inCells", [words], NOWHERE);
        }
        build::on(Op::NewList, self.all.convert(words, Form::Value, self.all.form(outer)))
    }

    fn describe(&self, variable: tree::VariableId) -> Variable {
        Variable::own(&identifier(&self.all.tree.variables[variable.0].name))
    }

    /// The variable, and what it has.
    pub(super) fn variable(&mut self, variable: tree::VariableId) -> (VariableId, Form) {
        let translated =
            self.variables.get(&variable).copied().unwrap_or_else(|| self.frame.variable(self.describe(variable)));
        self.variables.insert(variable, translated);
        (translated, self.all.form(Some(self.all.flow.groups.variable(variable))))
    }

    /// Gives a variable a new cell with this value.
    pub(super) fn initialise(&mut self, variable: tree::VariableId, value: Expr) -> Expr {
        let (variable, form) = self.variable(variable);
        build::assign(variable, self.all.convert(value, Form::Value, form))
    }

    pub(super) fn value(&mut self, expr: &tree::Expr) -> Expr {
        self.translate(expr, Want::of(Form::Value))
    }

    pub(super) fn truth(&mut self, expr: &tree::Expr) -> Expr {
        let value = self.value(expr);
        self.all.builder.call("isTrue", [value], expr.span)
    }

    pub(super) fn translate(&mut self, expr: &tree::Expr, want: Want) -> Expr {
        meter::charge(1);
        let span = expr.span;
        let (held, form) = match &expr.kind {
            ExprKind::Block(block) => return self.block(block, want, span),
            ExprKind::If(arms, otherwise) => {
                let arms = arms.iter().map(|(test, body)| (self.truth(test), self.translate(body, want))).collect();
                return build::choice(arms, self.translate(otherwise, want));
            }
            ExprKind::Loop(parts) => return self.repetition(expr, parts, want),
            ExprKind::Eval(..) | ExprKind::Return(_) | ExprKind::Break(_) | ExprKind::Continue(_) => {
                return self.jump(expr);
            }
            ExprKind::Variable(_)
            | ExprKind::Bare(..)
            | ExprKind::Member(..)
            | ExprKind::Index(..)
            | ExprKind::Assign { .. } => {
                return self.read_place(expr, want);
            }
            ExprKind::Call(callee, arguments) => self.call(expr, callee, arguments),
            ExprKind::File(file) => {
                let groups = &self.all.flow.groups;
                (
                    build::call(self.all.functions[file.0], [], span),
                    self.all.form(groups.result(groups.of_function(*file))),
                )
            }
            _ => (self.new_value(expr), Form::Value),
        };
        let is_named = matches!(expr.kind, ExprKind::File(_) | ExprKind::Module(_));
        self.deliver(held, form, want, build::int(-i64::from(is_named), span))
    }

    /// `named` is what the probe is told, if there is one.
    pub(super) fn deliver(&mut self, held: Expr, form: Form, want: Want, named: Expr) -> Expr {
        let span = held.span;
        let Some(wanted) = want.form else { return build::block([held, build::null(span)], span) };
        let held = self.all.convert(held, form, wanted);
        let Some(probe) = want.probe else { return held };
        let mut bindings = Vec::new();
        let held = self.frame.hold("", held, &mut bindings);
        build::with(bindings, build::block([build::assign(self.probes[probe].choice, named), held], span))
    }

    fn new_value(&mut self, expr: &tree::Expr) -> Expr {
        let (span, groups) = (expr.span, &self.all.flow.groups);
        match &expr.kind {
            ExprKind::Const(value) => build::constant(*value, span),
            ExprKind::String(text) => build::string(text, span),
            ExprKind::Undeclared(name, near) => {
                let help = near
                    .as_ref()
                    .map_or("declare it with `var` first".into(), |near| format!("did you mean `{near}`?"));
                let message = format!("`{}` has not been declared", String::from_utf8_lossy(name));
                self.all.builder.call("mistake", [message, help].map(|text| build::string(text, span)), span)
            }
            ExprKind::Array(items) => {
                let want = Want::of(self.all.form(groups.element(groups.of_expr(expr))));
                build::op(Op::NewList, Vec::from_iter(items.iter().map(|item| self.translate(item, want))), span)
            }
            ExprKind::Dict(entries) => self.dict(expr, entries),
            ExprKind::Unary(rule, operand) => self.apply(rule, operand, span),
            ExprKind::Copy(operand) => self.apply("copied", operand, span),
            ExprKind::DeepCopy(operand) => self.apply("deepCopy", operand, span),
            ExprKind::Binary(first, rest) => {
                let (mut chain, mut left) = (Chain::default(), self.value(first));
                for (rule, span, right) in rest {
                    let operands = [chain.link(&mut self.frame, left), self.value(right)];
                    left = self.all.builder.call(rule, operands, *span);
                }
                chain.finish(left)
            }
            ExprKind::Logic(op, operands) => {
                let tests: Vec<_> = operands.iter().map(|operand| self.truth(operand)).collect();
                build::logic(*op == LogicOp::And, tests, span)
            }
            ExprKind::Step(delta, target) => self.step(*delta, target, span),
            ExprKind::Function(id, captures) => self.closure(expr, *id, captures),
            ExprKind::Module(module) => build::op(Op::New(self.all.class(Shape::Module(*module)), 0), [], span),
            _ => self.value(expr),
        }
    }

    fn apply(&mut self, rule: &str, operand: &tree::Expr, span: Span) -> Expr {
        let operand = self.value(operand);
        self.all.builder.call(rule, [operand], span)
    }

    /// What the slot of this name is to have, in the value that `whole` makes.
    fn member(&mut self, whole: &tree::Expr, name: Option<&Text>, value: &tree::Expr) -> Expr {
        let groups = &self.all.flow.groups;
        let holder =
            name.map_or(groups.element(groups.of_expr(whole)), |name| groups.member(groups.of_expr(whole), name));
        self.translate(value, Want::of(self.all.form(holder)))
    }

    fn dict(&mut self, whole: &tree::Expr, entries: &[(tree::Expr, tree::Expr)]) -> Expr {
        let (span, flow) = (whole.span, self.all.flow);
        if let Some(keys) = literal_keys(entries).filter(|_| flow.has_records(flow.groups.of_expr(whole))) {
            let fields = keys.iter().zip(entries).map(|(key, (_, value))| self.member(whole, Some(key), value));
            let fields: Vec<_> = fields.collect();
            return build::op(Op::New(self.all.class(Shape::Record(keys)), 0), fields, span);
        }
        let parts = [Op::NewList, Op::NewList, Op::NewDict].map(|op| build::op(op, [], span));
        let (table, new) =
            (self.frame.temporary("table"), build::op(Op::New(self.all.builder.class("Table"), 0), parts, span));
        let mut lines = vec![build::assign(table, new)];
        for (key, value) in entries {
            let name = if let ExprKind::String(name) = &key.kind { Some(name) } else { None };
            let arguments = [build::read(table, span), self.value(key), self.member(whole, name, value)];
            lines.push(self.all.builder.call("addEntry", arguments, key.span));
        }
        lines.push(build::read(table, span));
        build::block(lines, span)
    }

    fn closure(&mut self, whole: &tree::Expr, id: FunctionId, captures: &[(Text, tree::Expr)]) -> Expr {
        let (span, mut held, mut values) = (whole.span, Vec::new(), HashMap::new());
        for (name, value) in captures {
            let value = self.member(whole, Some(name), value);
            values.insert(name, self.frame.hold(&identifier(name), value, &mut held));
        }
        let make = Op::New(self.all.class(Shape::Function(id)), 0);
        if let Some(names) = self.all.member_names(id) {
            let fields = names.iter().map(|name| values.remove(name).unwrap_or_else(absent));
            return build::with(held, build::op(make, Vec::from_iter(fields), span));
        }
        let members = self.frame.hold("members", build::op(Op::NewDict, [], span), &mut held);
        let names = self.all.tree.function(id).captures.iter();
        let add = |name| {
            Some(build::op(Op::SetEntry, [values.remove(name)?, members.clone(), build::string(name, span)], span))
        };
        let lines: Vec<_> = names.filter_map(add).chain([build::on(make, members.clone())]).collect();
        build::with(held, build::block(lines, span))
    }
}
