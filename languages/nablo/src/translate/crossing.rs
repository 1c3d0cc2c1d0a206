//! The rules that copy a value to or from the form that it has in the host, and check it on the way.

use std::rc::Rc;

use porkchop_dynamic::build::{self, Frame};
use porkchop_dynamic::{Expr, Function, HostOp, Kind, Op, Role, VariableId};
use porkchop_ir::{self as ir, ArithOp, CompareOp, Named, NamedTypes, Span};

use super::{Generated, NOWHERE, Translator, parameters, read};
use crate::ast::{Name, Type};

/// How a value is held by the host.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Form {
    /// A scalar or a string.
    Plain(ir::Type),
    List(Rc<Form>),
    /// It is an array here.
    Tuple(Rc<[Form]>),
    /// This `Option`, whose `None` is `none` here.
    Optional(Rc<Form>, Named),
    /// What a `Pass` holds. A `Block` is an error.
    Passed(Rc<Form>),
    /// A dict of the fields, each in an `any`.
    Object(Name),
    /// In an `any`.
    Boxed(Rc<Form>),
    /// An `any`, in whichever form suits the value.
    Any,
}

impl Form {
    /// The error is the words for a part of the type that has no counterpart.
    pub(super) fn of(ty: &ir::Type, types: &mut NamedTypes) -> Result<Self, String> {
        use ir::Type::*;
        Ok(match ty {
            None | Bool | Byte | Int | Float | Char | String => Self::Plain(ty.clone()),
            Any => Self::Any,
            List(item) => Self::List(Self::of(item, types)?.into()),
            Tuple(parts) => Self::Tuple(parts.iter().map(|part| Self::of(part, types)).collect::<Result<_, _>>()?),
            Named(named) => {
                let content = named.option_content().ok_or_else(|| format!("the type `{}`", named.name()))?;
                let content = Self::of(content, types)?;
                let defined = types.option_of(content.ty());
                Self::Optional(content.into(), defined)
            }
            Set(_) => return Err("a set".to_owned()),
            Dict(_) => return Err("a map".to_owned()),
            Iterator(_) => return Err("an iterator".to_owned()),
            Function(_) => return Err("a function".to_owned()),
            Never | Int32 | Float32 | Reference(_) => return Err("a type of the host's".to_owned()),
        })
    }

    /// For a parameter or a result of a script's own function.
    pub(super) fn written(ty: &Type) -> Self {
        match ty {
            Type::Num => Self::Plain(ir::Type::Float),
            Type::Bool => Self::Plain(ir::Type::Bool),
            Type::Str => Self::Plain(ir::Type::String),
            Type::None => Self::Plain(ir::Type::None),
            Type::Array(item) => Self::List(Self::written(item).into()),
            Type::Result(sides) => Self::Passed(Self::written(&sides.0).into()),
            Type::Object(name) => Self::Boxed(Self::Object(name.clone()).into()),
            Type::Dyn(_) => Self::Any,
        }
    }

    /// The same, for a value inside an `any`, where every list is one of `any`.
    fn boxed(&self) -> Self {
        match self {
            Self::Boxed(_) | Self::Any => self.clone(),
            Self::Passed(content) => Self::Passed(content.boxed().into()),
            Self::List(item) => Self::Boxed(Self::List(item.boxed().into()).into()),
            _ => Self::Boxed(self.clone().into()),
        }
    }

    pub(super) fn ty(&self) -> ir::Type {
        match self {
            Self::Plain(ty) => ty.clone(),
            Self::List(item) => ir::Type::list(item.ty()),
            Self::Tuple(parts) => ir::Type::tuple(parts.iter().map(Self::ty)),
            Self::Optional(_, named) => ir::Type::Named(named.clone()),
            Self::Passed(content) => content.ty(),
            Self::Object(_) => fields_type(),
            Self::Boxed(_) | Self::Any => ir::Type::Any,
        }
    }

    /// The type that a script knows it by.
    fn name(&self) -> String {
        match self {
            Self::Plain(ir::Type::None) => "none".to_owned(),
            Self::Plain(ir::Type::Bool) => "bool".to_owned(),
            Self::Plain(ir::Type::String | ir::Type::Char) => "str".to_owned(),
            Self::Plain(_) => "num".to_owned(),
            Self::List(item) => format!("Array<{}>", item.name()),
            Self::Tuple(parts) => format!("Array<{}>", parts[0].name()),
            Self::Optional(inner, _) | Self::Passed(inner) | Self::Boxed(inner) => inner.name(),
            Self::Object(name) => name.to_string(),
            Self::Any => "dyn<Any>".to_owned(),
        }
    }

    /// What an `any` of the host's is looked into for.
    fn all_known() -> impl Iterator<Item = Self> {
        use ir::Type::*;
        let plain = [Float, String, Bool, None, Int, Byte, Char].map(Self::Plain);
        let lists = [Self::Any].into_iter().chain(plain.clone()).map(|item| Self::List(item.into()));
        plain.into_iter().chain(lists)
    }
}

pub(super) fn on_host(op: HostOp, operands: impl Into<Vec<Expr>>, span: Span) -> Expr {
    build::op(Op::Host(op.into()), operands, span)
}

impl Translator<'_> {
    pub(super) fn entering_rule(&mut self, form: &Form) -> Function {
        let (mut frame, [value, what]) = parameters(["value", "what"]);
        let (ty, host) = (form.ty(), |op, operands: &[Expr]| on_host(op, operands, NOWHERE));
        let body = match form {
            Form::Plain(ir::Type::Int) => self.builder.call("fromInt", [read(value), read(what)], NOWHERE),
            Form::Plain(ir::Type::Byte) => self.builder.call("fromByte", [read(value), read(what)], NOWHERE),
            Form::Plain(ir::Type::Char) => self.builder.call("fromChar", [read(value), read(what)], NOWHERE),
            Form::Plain(_) => read(value),
            Form::List(item) => {
                let [array, each, index] = ["array", "each", "index"].map(|name| frame.temporary(name));
                let given = host(HostOp::Item(ty.clone()), &[read(value), read(index)]);
                let push = [read(array), self.enter(item, given, read(each))];
                let push = self.builder.call("push", push, NOWHERE);
                let all = count(&mut frame, index, host(HostOp::Size(ty), &[read(value)]), push);
                let held = vec![(array, build::op(Op::NewList, [], NOWHERE)), (each, part_of("an element", what))];
                build::with(held, build::block([all, read(array)], NOWHERE))
            }
            Form::Tuple(parts) => {
                let (array, mut lines) = (frame.temporary("array"), Vec::new());
                for (index, part) in parts.iter().enumerate() {
                    let given = host(HostOp::Part(ty.clone(), index), &[read(value)]);
                    let push = [read(array), self.enter(part, given, part_of("an element", what))];
                    lines.push(self.builder.call("push", push, NOWHERE));
                }
                lines.push(read(array));
                build::with(vec![(array, build::op(Op::NewList, [], NOWHERE))], build::block(lines, NOWHERE))
            }
            Form::Optional(content, named) => {
                let some = self.enter(content, host(HostOp::Payload(named.clone(), 1), &[read(value)]), read(what));
                build::either(host(HostOp::IsVariant(named.clone(), 1), &[read(value)]), some, build::null(NOWHERE))
            }
            Form::Passed(content) => {
                build::on(Op::New(self.builder.class("Result"), 0), self.enter(content, read(value), read(what)))
            }
            Form::Object(name) => self.enter_object(name, value, what),
            Form::Boxed(_) | Form::Any => {
                let found = self.call(Generated::HostTypeName, [read(value)], NOWHERE);
                let (known, otherwise) = match form {
                    Form::Boxed(inner) => {
                        let words = [read(what), build::string(inner.name(), NOWHERE), found];
                        (vec![Form::clone(inner)], self.builder.call("hostMisfit", words, NOWHERE))
                    }
                    _ => (Form::all_known().collect(), self.builder.call("foreign", [read(what), found], NOWHERE)),
                };
                let arm = |form: Form| {
                    let content = host(HostOp::FromAny(form.ty()), &[read(value)]);
                    (host(HostOp::Is(form.ty()), &[read(value)]), self.enter(&form, content, read(what)))
                };
                build::choice(known.into_iter().map(arm).collect(), otherwise)
            }
        };
        frame.finish(Some("from_host"), Role::Rule, body)
    }

    fn enter(&mut self, form: &Form, value: Expr, what: Expr) -> Expr {
        self.call(Generated::FromHost(form.clone()), [value, what], NOWHERE)
    }

    fn enter_object(&mut self, name: &Name, value: VariableId, what: VariableId) -> Expr {
        let Some(class) = self.class(name) else {
            return self.fail(&format!("there is no object `{name}`"), "declare it with `object`", NOWHERE);
        };
        let object = &self.program.declarations.objects[name];
        let mut values = Vec::new();
        for (index, (field, ty)) in object.fields.iter().enumerate() {
            let (key, title) = (build::string(&*field.name, NOWHERE), build::string(&**name, NOWHERE));
            let given = on_host(HostOp::Item(fields_type()), [read(value), key.clone()], NOWHERE);
            let words = build::string(format!("the field `{}` of `{name}`", field.name), NOWHERE);
            let entered = self.enter(&Form::written(ty).boxed(), given, words);
            let is_given = on_host(HostOp::HasEntry(fields_type()), [key.clone(), read(value)], NOWHERE);
            let missing = self.builder.call("missingField", [read(what), title, key], NOWHERE);
            values.push(self.expect_field(build::either(is_given, entered, missing), object, index));
        }
        build::op(Op::New(class, 0), values, NOWHERE)
    }

    pub(super) fn host_type_name_rule(&mut self) -> Function {
        let (frame, [value]) = parameters(["value"]);
        let name = |form: Form| match form {
            Form::List(_) => (form.ty(), "an array".to_owned()),
            _ => (form.ty(), format!("`{}`", form.name())),
        };
        let names = Form::all_known().map(name).chain([(fields_type(), "a struct or a map".to_owned())]);
        let arm = |(ty, name)| (on_host(HostOp::Is(ty), [read(value)], NOWHERE), build::string(name, NOWHERE));
        let body = build::choice(names.map(arm).collect(), build::string("of a type of the host's", NOWHERE));
        frame.finish(Some("host_type_name"), Role::Rule, body)
    }

    pub(super) fn leaving_rule(&mut self, form: &Form) -> Function {
        let (mut frame, [value, what]) = parameters(["value", "what"]);
        let (ty, host) = (form.ty(), |op, operands: &[Expr]| on_host(op, operands, NOWHERE));
        let checked = [read(value), read(what), build::string(form.name(), NOWHERE)];
        let body = match form {
            Form::Plain(ty) => {
                let rule = match ty {
                    ir::Type::Bool => "toBool",
                    ir::Type::Byte => "toByte",
                    ir::Type::Int => "toInt",
                    ir::Type::Float => "toFloat",
                    ir::Type::Char => "toChar",
                    ir::Type::String => "toText",
                    _ => "toNone",
                };
                self.builder.call(rule, &checked[..2], NOWHERE)
            }
            Form::List(item) => {
                let [array, list, each, index] = ["array", "list", "each", "index"].map(|name| frame.temporary(name));
                let given = build::op(Op::PresentItem, [read(array), read(index)], NOWHERE);
                let push = host(HostOp::Push(ty.clone()), &[read(list), self.leave(item, given, read(each))]);
                let all = count(&mut frame, index, build::on(Op::Size, read(array)), push);
                let held = vec![
                    (array, self.builder.call("arrayForHost", checked, NOWHERE)),
                    (list, host(HostOp::New(ty), &[])),
                    (each, part_of("an element", what)),
                ];
                build::with(held, build::block([all, read(list)], NOWHERE))
            }
            Form::Tuple(parts) => {
                let (array, length) = (frame.temporary("array"), build::int(parts.len() as i64, NOWHERE));
                let part = |(index, part)| {
                    let given = build::op(Op::PresentItem, [read(array), build::int(index, NOWHERE)], NOWHERE);
                    self.leave(part, given, part_of("an element", what))
                };
                let tuple = host(HostOp::NewTuple(ty), &Vec::from_iter((0..).zip(parts.iter()).map(part)));
                let check = self.builder.call("checkLength", [read(array), read(what), length], NOWHERE);
                let held = vec![(array, self.builder.call("arrayForHost", checked, NOWHERE))];
                build::with(held, build::block([check, tuple], NOWHERE))
            }
            Form::Optional(content, named) => {
                let some = host(HostOp::NewVariant(named.clone(), 1), &[self.leave(content, read(value), read(what))]);
                build::switch(value, vec![(Kind::Null, host(HostOp::NewVariant(named.clone(), 0), &[]))], some)
            }
            Form::Passed(content) => {
                let (passed, kind) = (self.builder.call("passed", [read(value)], NOWHERE), self.result_kind());
                let words = [read(what), build::string("Result", NOWHERE), read(value)];
                let cases = vec![(kind, self.leave(content, passed, read(what)))];
                build::switch(value, cases, self.builder.call("misfit", words, NOWHERE))
            }
            Form::Object(name) => self.leave_object(&mut frame, name, value, what),
            Form::Boxed(inner) => host(HostOp::ToAny(inner.ty()), &[self.leave(inner, read(value), read(what))]),
            Form::Any => {
                let mut objects: Vec<_> = self.program.declarations.objects.keys().cloned().map(Type::Object).collect();
                objects.sort_by_key(Type::to_string);
                let (array, result) =
                    (Type::Array(Type::any().into()), Type::Result((Type::any(), Type::any()).into()));
                let types = [Type::None, Type::Bool, Type::Num, Type::Str, array, result].into_iter().chain(objects);
                let case =
                    |ty| Some((self.kind(&ty)?, self.leave(&Form::written(&ty).boxed(), read(value), read(what))));
                build::switch(value, types.filter_map(case).collect(), build::unreachable())
            }
        };
        frame.finish(Some("to_host"), Role::Rule, body)
    }

    fn leave(&mut self, form: &Form, value: Expr, what: Expr) -> Expr {
        self.call(Generated::ToHost(form.clone()), [value, what], NOWHERE)
    }

    fn leave_object(&mut self, frame: &mut Frame, name: &Name, value: VariableId, what: VariableId) -> Expr {
        let misfit = self.builder.call("misfit", [read(what), build::string(&**name, NOWHERE), read(value)], NOWHERE);
        let Some(class) = self.class(name) else { return misfit };
        let (fields, mut lines) = (frame.temporary("fields"), Vec::new());
        for (index, (field, ty)) in self.program.declarations.objects[name].fields.iter().enumerate() {
            let words = build::string(format!("the field `{}` of `{name}`", field.name), NOWHERE);
            let content =
                self.leave(&Form::written(ty).boxed(), build::on(Op::Field(class, index), read(value)), words);
            let key = build::string(&*field.name, NOWHERE);
            lines.push(on_host(HostOp::SetEntry(fields_type()), [content, read(fields), key], NOWHERE));
        }
        lines.push(read(fields));
        let held = vec![(fields, on_host(HostOp::New(fields_type()), [], NOWHERE))];
        build::switch(value, vec![(Kind::Class(class), build::with(held, build::block(lines, NOWHERE)))], misfit)
    }

    fn result_kind(&mut self) -> Kind {
        Kind::Class(self.builder.class("Result"))
    }
}

fn fields_type() -> ir::Type {
    ir::Type::dict(ir::Type::String, ir::Type::Any)
}

fn part_of(part: &str, whole: VariableId) -> Expr {
    build::op(Op::Join, [build::string(format!("{part} of "), NOWHERE), read(whole)], NOWHERE)
}

/// Runs the body with each index from 0 up to the size.
fn count(frame: &mut Frame, index: VariableId, size: Expr, body: Expr) -> Expr {
    let (label, number) = (frame.label(), |value| build::int(value, NOWHERE));
    let is_done = build::op(Op::Compare(CompareOp::GreaterOrEqual), [read(index), size], NOWHERE);
    let step = build::assign(index, build::op(Op::Arith(ArithOp::Add), [read(index), number(1)], NOWHERE));
    let turn = build::block([build::only_if(is_done, build::leave(label, build::null(NOWHERE))), body, step], NOWHERE);
    build::block([build::assign(index, number(0)), build::repeat(label, turn)], NOWHERE)
}
