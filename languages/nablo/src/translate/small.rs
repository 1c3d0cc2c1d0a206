//! Objects of a few numbers and bools, which the program changes.
//!
//! To copy one costs less than to count its owners. So it is copied wherever it gains a second name, and a field that
//! holds one takes a new value number by number. Then it never has two owners, and can lie inside the one that it has.

use porkchop_dynamic::{ClassId, Expr, Function, Kind, Op, Role, build};

use super::{NOWHERE, Translator, parameters, read};
use crate::ast::{Name, Type};

const MOST_SCALARS: usize = 8;

impl Translator<'_> {
    /// The class of such an object, if the type is one.
    fn small(&mut self, ty: &Type) -> Option<(ClassId, Vec<Type>)> {
        let Type::Object(name) = ty else { return None };
        self.size(name, 0)?;
        let fields = &self.program.declarations.objects[name].fields;
        let types: Vec<_> = fields.iter().map(|(_, ty)| ty.clone()).collect();
        let is_assigned = fields.iter().any(|(field, _)| self.program.assigned_fields.contains(&field.name));
        let changes =
            is_assigned || self.changes.by_any_method_of(ty) || types.iter().any(|ty| self.small(ty).is_some());
        changes.then_some((self.class(name)?, types))
    }

    fn size(&mut self, name: &Name, depth: usize) -> Option<usize> {
        if let Some(&known) = self.sizes.get(name) {
            return known;
        }
        // An object that holds itself finds this.
        self.sizes.insert(name.clone(), None);
        let object = self.program.declarations.objects.get(name).filter(|_| depth < MOST_SCALARS)?;
        let field = |(_, ty): &(_, Type)| match ty {
            Type::Num | Type::Bool => Some(1),
            // A mere wrapper counts too, so that small objects nest only so deep.
            Type::Object(inner) => Some(self.size(inner, depth + 1)? + usize::from(object.fields.len() == 1)),
            _ => None,
        };
        let size =
            object.fields.iter().map(field).sum::<Option<usize>>().filter(|size| (1..=MOST_SCALARS).contains(size));
        self.sizes.insert(name.clone(), size);
        size
    }

    /// `shared`, or `ownCopy`.
    pub(super) fn copy_rule(&mut self, rule: &str) -> Function {
        let (frame, [value]) = parameters(["value"]);
        let mut cases = Vec::new();
        for (object, class) in self.objects.clone() {
            let ty = Type::Object(object.name.name.clone());
            cases.extend(self.small(&ty).map(|_| (Kind::Class(class), self.copy(read(value), &ty))));
        }
        let alias = build::on(Op::Alias, read(value));
        let (name, otherwise) = if rule == "shared" { (rule, alias) } else { ("own_copy", build::on(Op::Copy, alias)) };
        frame.finish(Some(name), Role::Rule, build::switch(value, cases, otherwise))
    }

    /// The value has no effects.
    fn copy(&mut self, value: Expr, ty: &Type) -> Expr {
        let Some((class, types)) = self.small(ty) else { return value };
        let field = |(index, ty)| self.copy(build::on(Op::Field(class, index), value.clone()), ty);
        build::op(Op::New(class, 0), Vec::from_iter(types.iter().enumerate().map(field)), NOWHERE)
    }

    /// Neither the value, which fits the field, nor the object has effects.
    pub(super) fn store_field(
        &mut self,
        value: Expr,
        object: Expr,
        (class, index): (ClassId, usize),
        ty: &Type,
    ) -> Expr {
        let (span, old) = (value.span, build::on(Op::Field(class, index), object.clone()));
        let whole = build::op(Op::SetField(class, index), [value.clone(), object], span);
        let Some((inner, types)) = self.small(ty) else { return whole };
        let part = |(index, ty)| {
            self.store_field(build::on(Op::Field(inner, index), value.clone()), old.clone(), (inner, index), ty)
        };
        let parts = build::block(Vec::from_iter(types.iter().enumerate().map(part)), span);
        build::either(build::on(Op::IsShared, old), whole, parts)
    }
}
