//! The classes of objects, and the rules that reach their fields.

use porkchop_dynamic::{Class, ClassId, Expr, Field, Function, Kind, Op, Role, VariableId, build};

use super::{NOWHERE, Translator, parameters, read};
use crate::ast::{Name, Object, Type};

impl Translator<'_> {
    pub(super) fn class(&mut self, name: &Name) -> Option<ClassId> {
        let object = self.program.declarations.objects.get(name)?;
        Some(*self.classes.entry(name.clone()).or_insert_with(|| {
            let fields = object.fields.iter().map(|(field, _)| Field { name: field.name.to_string(), kind: None });
            let (name, doc, fields) = (name.to_string(), object.doc.clone(), fields.collect());
            let class = self.builder.add_class(Class { name, doc, fields, variants: Vec::new(), is_generic: false });
            self.objects.push((object.clone(), class));
            class
        }))
    }

    /// Gives the value, or fails unless it fits the field.
    pub(super) fn expect_field(&mut self, value: Expr, object: &Object, index: usize) -> Expr {
        let ((field, ty), span) = (&object.fields[index], value.span);
        self.expect(value, ty, || format!("the field `{}` of `{}`", field.name, object.name.name), span)
    }

    pub(super) fn field_rule(&mut self, name: &Name, will_change: bool) -> Function {
        let (frame, [object]) = parameters(["object"]);
        let body = self.by_holder(name, object, &mut |this, declared, class, index| {
            let field = || build::on(Op::Field(class, index), read(object));
            if !will_change || matches!(declared.fields[index].1, Type::Num | Type::Bool | Type::Str) {
                return field();
            }
            let copy = this.builder.call("copied", [field()], NOWHERE);
            let store = build::op(Op::SetField(class, index), [copy, read(object)], NOWHERE);
            build::block([build::only_if(build::on(Op::IsShared, field()), store), field()], NOWHERE)
        });
        frame.finish(Some(&format!("{name}_{}", if will_change { "to_change" } else { "of" })), Role::Rule, body)
    }

    pub(super) fn set_field_rule(&mut self, name: &Name) -> Function {
        let (mut frame, [value, object]) = parameters(["value", "object"]);
        let body = self.by_holder(name, object, &mut |this, declared, class, index| {
            let mut held = Vec::new();
            let value = frame.hold("value", this.expect_field(read(value), declared, index), &mut held);
            build::with(held, this.store_field(value, read(object), (class, index), &declared.fields[index].1))
        });
        frame.finish(Some(&format!("set_{name}")), Role::Rule, body)
    }

    /// A switch over the objects that have a field of this name.
    fn by_holder(
        &mut self,
        name: &Name,
        object: VariableId,
        case: &mut dyn FnMut(&mut Self, &Object, ClassId, usize) -> Expr,
    ) -> Expr {
        let holders = self.program.declarations.holders.get(name).into_iter().flatten();
        let cases = holders.filter_map(|(declared, index)| {
            let class = self.class(&declared.name.name)?;
            Some((Kind::Class(class), case(self, declared, class, *index)))
        });
        let cases = cases.collect();
        let failure = self.builder.call("noField", [read(object), build::string(&**name, NOWHERE)], NOWHERE);
        build::switch(object, cases, failure)
    }

    /// `objectName` or `formatObject`.
    pub(super) fn over_all_objects(&mut self, rule: &str) -> Function {
        let (frame, [object]) = parameters(["object"]);
        let (mut cases, text) = (Vec::new(), |text: &str| build::string(text, NOWHERE));
        for (declared, class) in self.objects.clone() {
            let mut parts = vec![text(&declared.name.name)];
            if rule == "formatObject" {
                parts.push(text(" {"));
                for (index, (field, _)) in declared.fields.iter().enumerate() {
                    let value = build::on(Op::Field(class, index), read(object));
                    parts.extend([
                        text(&format!("\n    {}: ", field.name)),
                        self.builder.call("format", [value], NOWHERE),
                    ]);
                }
                parts.push(text("\n}"));
            }
            cases.push((Kind::Class(class), build::op(Op::Join, parts, NOWHERE)));
        }
        frame.finish(
            Some(if rule == "formatObject" { "format_object" } else { "object_name" }),
            Role::Rule,
            build::switch(object, cases, build::unreachable()),
        )
    }
}
