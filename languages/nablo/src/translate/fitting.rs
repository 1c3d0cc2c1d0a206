//! The rules that test a value against a written type.

use porkchop_dynamic::{Expr, Function, Kind, Op, Role, VariableId, build};
use porkchop_ir::Span;

use super::{Generated, NOWHERE, Translator, parameters, read};
use crate::ast::Type;
use crate::builtins::{self, Receiver};

impl Translator<'_> {
    /// Gives the value, or fails unless it fits. `what` says what it is for.
    pub(super) fn expect(&mut self, value: Expr, ty: &Type, what: impl FnOnce() -> String, span: Span) -> Expr {
        if *ty == Type::any() { value } else { self.call(Generated::Expect(ty.clone(), what()), [value], span) }
    }

    pub(super) fn fits(&mut self, value: Expr, ty: &Type) -> Expr {
        self.call(Generated::Fits(ty.clone()), [value], NOWHERE)
    }

    pub(super) fn expect_rule(&mut self, ty: &Type, what: &str) -> Function {
        let (frame, [value]) = parameters(["value"]);
        let mut kinds: Vec<_> = self.cases(ty).into_iter().map(|(kind, _)| kind).collect();
        kinds.sort();
        kinds.dedup();
        let texts = [what, &ty.to_string()].map(|text| build::string(text, NOWHERE));
        let failure = self.builder.call("misfit", [&texts[..], &[read(value)]].concat(), NOWHERE);
        let body = build::either(self.fits(read(value), ty), build::on(Op::Narrow(kinds.into()), read(value)), failure);
        frame.finish(Some(&format!("expect_{}", word(ty))), Role::Rule, body)
    }

    pub(super) fn fits_rule(&mut self, ty: &Type) -> Function {
        let (frame, [value]) = parameters(["value"]);
        let (mut cases, mut arrays) = (Vec::new(), Vec::new());
        for (kind, exact) in self.cases(ty) {
            match exact {
                Some(Type::Array(item)) => {
                    arrays.push((self.first_item_fits(value, &item), build::boolean(true, NOWHERE)))
                }
                Some(Type::Result(sides)) => {
                    let result = self.builder.class("Result");
                    let [pass, block] = [(0, &sides.0), (1, &sides.1)]
                        .map(|(side, ty)| self.fits(build::on(Op::Field(result, side), read(value)), ty));
                    cases.push((kind, build::either(build::on(Op::IsVariant(result, 0), read(value)), pass, block)));
                }
                _ => cases.push((kind, build::boolean(true, NOWHERE))),
            }
        }
        cases.push((Kind::List, build::choice(arrays, build::boolean(false, NOWHERE))));
        let body = match *ty == Type::any() {
            true => build::boolean(true, NOWHERE),
            false => build::switch(value, cases, build::boolean(false, NOWHERE)),
        };
        frame.finish(Some(&format!("is_{}", word(ty))), Role::Rule, body)
    }

    fn first_item_fits(&mut self, array: VariableId, item: &Type) -> Expr {
        let first = build::op(Op::PresentItem, [read(array), build::int(0, NOWHERE)], NOWHERE);
        let is_empty = self.builder.call("isEmpty", [read(array)], NOWHERE);
        build::either(is_empty, build::boolean(true, NOWHERE), self.fits(first, item))
    }

    /// The kinds that may fit, each with the type that says more about it, if there is one.
    fn cases(&mut self, ty: &Type) -> Vec<(Kind, Option<Type>)> {
        let Type::Dyn(name) = ty else { return Vec::from_iter(self.kind(ty).map(|kind| (kind, Some(ty.clone())))) };
        let built_in: Vec<_> = builtins::implementers(name).filter_map(|it| Some((self.kind_of(it)?, None))).collect();
        let own = self.program.declarations.implementers.get(name).into_iter().flatten();
        built_in.into_iter().chain(own.filter_map(|ty| Some((self.kind(ty)?, Some(ty.clone()))))).collect()
    }

    /// Is absent for `dyn`, and for an object that has not been declared.
    pub(super) fn kind(&mut self, ty: &Type) -> Option<Kind> {
        match ty {
            Type::Object(name) => self.class(name).map(Kind::Class),
            _ => self.kind_of(Receiver::of(ty)?),
        }
    }

    pub(super) fn kind_of(&mut self, receiver: Receiver) -> Option<Kind> {
        match receiver {
            Receiver::Of(kind) => Some(kind),
            Receiver::Result => Some(Kind::Class(self.builder.class("Result"))),
            Receiver::Any => None,
        }
    }
}

/// For the names of functions.
pub(super) fn word(ty: &Type) -> String {
    match ty {
        Type::Array(_) => "array".to_owned(),
        Type::Result(_) => "result".to_owned(),
        Type::Dyn(name) | Type::Object(name) => name.to_lowercase(),
        _ => ty.to_string(),
    }
}
