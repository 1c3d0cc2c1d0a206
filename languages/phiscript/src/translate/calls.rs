//! Calls, and the rules that find the function which a value is.

use porkchop_dynamic::build::{self, Frame, NOWHERE, read_in_rule as read};
use porkchop_dynamic::{Expr, Function, Kind, Op, Role, Variable, VariableId};

use super::classes::Shape;
use super::expressions::{Body, Want};
use super::{Form, Generated, Translator};
use crate::builtins::{Builtin, Fallback, Takes};
use crate::flow::GroupId;
use crate::tree::{self, FunctionId, Module};

/// Its arguments are what the parameters have, and then the callee as `this` has it.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Dispatch {
    callee: GroupId,
    count: usize,
    /// Of the elements of an array that a built-in function gives.
    elements: Form,
}

impl Body<'_, '_> {
    /// Gives the result, and its form.
    pub(super) fn call(&mut self, whole: &tree::Expr, callee: &tree::Expr, arguments: &[tree::Expr]) -> (Expr, Form) {
        let (flow, mut held) = (self.all.flow, Vec::new());
        let group = flow.groups.of_expr(callee);
        let parameters =
            (0..arguments.len()).map(|index| flow.groups.parameter(group, index)).chain([flow.groups.this(group)]);
        let mut passed = Vec::new();
        for (operand, parameter) in arguments.iter().chain([callee]).zip(parameters) {
            let form = self.all.form(flow.waiting(operand));
            let value = self.translate(operand, Want::of(form));
            passed.push(self.all.convert(self.frame.hold("", value, &mut held), form, self.all.form(parameter)));
        }
        let elements = self.all.form(flow.groups.element(flow.groups.of_expr(whole)));
        let dispatch = Dispatch { callee: group, count: arguments.len(), elements };
        let call = build::with(held, self.all.call(Generated::Dispatch(dispatch), passed, whole.span));
        let form = self.all.form(flow.result(whole));
        (self.all.convert(call, self.all.form(flow.groups.result(group)), form), form)
    }
}

impl Translator<'_> {
    pub(super) fn dispatcher(&mut self, dispatch: &Dispatch) -> Function {
        let (groups, mut frame) = (&self.flow.groups, Frame::default());
        let arguments: Vec<_> = (0..dispatch.count).map(|_| frame.parameter(Variable::temporary(""))).collect();
        let (this, callee) = (frame.parameter(Variable::temporary("function")), frame.temporary("callee"));
        let mut cases = Vec::new();
        for &function in &groups.group(dispatch.callee).functions {
            let call = self.call_own(function, dispatch, &arguments, (this, callee));
            cases.push((Kind::Class(self.class(Shape::Function(function))), call));
        }
        let value = |(index, &it): (usize, &VariableId)| {
            self.convert(read(it), self.form(groups.parameter(dispatch.callee, index)), Form::Value)
        };
        let values: Vec<_> = arguments.iter().enumerate().map(value).collect();
        for builtin in self.builtins.clone() {
            let class = self.class(Shape::Builtin(builtin));
            cases.push((Kind::Class(class), self.call_builtin(builtin, values.clone(), dispatch)));
            if builtin.module == Module::String {
                let class = self.class(Shape::Bound(builtin));
                let values = [&[build::on(Op::Field(class, 0), read(callee))], &values[..]].concat();
                cases.push((Kind::Class(class), self.call_builtin(builtin, values, dispatch)));
            }
        }
        let failure = self.builder.call("notCallable", [read(callee)], NOWHERE);
        let found = self.convert(read(this), self.form(groups.this(dispatch.callee)), Form::Value);
        frame.finish(
            Some("call"),
            Role::Rule,
            build::with(vec![(callee, found)], build::switch(callee, cases, failure)),
        )
    }

    fn call_own(
        &mut self,
        id: FunctionId,
        dispatch: &Dispatch,
        arguments: &[VariableId],
        (this, callee): (VariableId, VariableId),
    ) -> Expr {
        let (function, groups) = (self.tree.function(id), &self.flow.groups);
        // The switch has shown which function `callee` is, which is not known of `this`.
        let this = if self.form(groups.this(dispatch.callee)) == Form::Value { callee } else { this };
        let parameter = |index: usize| match arguments.get(index) {
            Some(&argument) => read(argument),
            None => {
                self.convert(build::null(NOWHERE), Form::Value, self.form(groups.parameter(dispatch.callee, index)))
            }
        };
        let all = function
            .arguments
            .map(|_| build::op(Op::NewList, Vec::from_iter(arguments.iter().copied().map(read)), NOWHERE));
        let passed = function.this.map(|_| read(this)).into_iter().chain((0..function.parameters.len()).map(parameter));
        build::call(self.functions[id.0], Vec::from_iter(passed.chain(all)), NOWHERE)
    }

    fn call_builtin(&mut self, builtin: &Builtin, mut values: Vec<Expr>, dispatch: &Dispatch) -> Expr {
        match builtin.takes {
            Takes::Text(rule, after) => {
                let text = |value| [self.builder.call(rule, [value], NOWHERE), build::string(after, NOWHERE)];
                values = vec![build::op(Op::Join, Vec::from_iter(values.into_iter().flat_map(text)), NOWHERE)];
            }
            Takes::Values(count, optional) => {
                let fallback = |index: usize| match index.checked_sub(count).map(|index| &optional[index]) {
                    Some(Fallback::Text(text)) => build::string(text, NOWHERE),
                    Some(Fallback::True) => build::boolean(true, NOWHERE),
                    None => build::null(NOWHERE),
                };
                values.extend((values.len()..count + optional.len()).map(fallback));
                values.truncate(count + optional.len());
            }
        }
        let mut result = self.builder.call(builtin.rule, values, NOWHERE);
        if builtin.name == "split" && dispatch.elements == Form::Cell {
            result = self.builder.call("inCells", [result], NOWHERE);
        }
        self.convert(result, Form::Value, self.form(self.flow.groups.result(dispatch.callee)))
    }
}
