//! Patterns, and the `match` and `is` that use them.

use crate::Writer;
use crate::named::{Instance, Variant};
use crate::types::{Type, listed};

/// What a pattern may bind.
enum Binding {
    /// Each name once.
    Names(Vec<String>),
    /// Alternatives have to bind the same names, which none at all do.
    Nothing,
}

impl Writer {
    /// `body` writes the value of one arm.
    pub(crate) fn matched(&mut self, depth: usize, mut body: impl FnMut(&mut Self) -> String) -> String {
        let named = self.type_where(|it| matches!(it, Type::Named(..))).filter(|_| !self.one_in(3));
        let ty = named.unwrap_or_else(|| self.some_type());
        let subject = self.scoped(|this| this.expression(&ty, depth));
        let mut arm = |this: &mut Self, may_guard: bool, pattern: &mut dyn FnMut(&mut Self) -> String| {
            this.scoped(|this| {
                let pattern = pattern(this);
                let guard =
                    if may_guard && this.one_in(3) { format!(" if {}", this.condition(depth)) } else { String::new() };
                format!("{pattern}{guard} => {}", body(this))
            })
        };
        let mut arms = self.repeat(0..4, |this| arm(this, true, &mut |this| this.whole_pattern(&ty)));
        match ty {
            Type::Named(..) if self.one_in(2) => {
                let instance = self.instance(&ty);
                for variant in &instance.variants {
                    let mut any_value =
                        |this: &mut Self| this.variant_pattern(&instance, variant, 0, &mut Binding::Names(Vec::new()));
                    arms.push(arm(self, false, &mut any_value));
                }
            }
            _ => arms.push(arm(self, false, &mut |this| this.refutable(&ty, 0, &mut Binding::Names(Vec::new())))),
        }
        format!("match {subject} {{\n{}\n}}", arms.join(self.pick(&["\n", ",\n", "; "])))
    }

    /// `if value is Variant(…)`, whose arms `body` writes.
    pub(crate) fn tested(&mut self, depth: usize, mut body: impl FnMut(&mut Self) -> String) -> Option<String> {
        let enums: Vec<_> =
            self.named.iter().filter(|it| !it.is_struct && self.palette.contains(&it.ty)).cloned().collect();
        let instance = self.try_pick(&enums)?;
        let (subject, variant) =
            (self.scoped(|this| this.expression(&instance.ty, depth)), self.pick(&instance.variants));
        let first = self.scoped(|this| {
            let pattern = this.variant_pattern(&instance, &variant, 1, &mut Binding::Names(Vec::new()));
            let more = if this.one_in(3) { format!(" && {}", this.condition(depth)) } else { String::new() };
            format!("if ({subject}) is {pattern}{more} {}", body(this))
        });
        Some(format!("{first} else {}", body(self)))
    }

    /// For `let` and `for`.
    pub(crate) fn struct_pattern(&mut self, ty: &Type) -> String {
        let Variant { name, fields } = self.instance(ty).variants.remove(0);
        format!("{name}({})", listed(&fields.iter().map(|field| self.pattern(&field.ty)).collect::<Vec<_>>()))
    }

    fn whole_pattern(&mut self, ty: &Type) -> String {
        match ty {
            Type::Tuple(parts) if parts.len() == 2 && parts[0] == parts[1] && self.one_in(3) => {
                let (name, other) = (self.unique_name(), self.refutable(&parts[0], 1, &mut Binding::Nothing));
                self.declare(&name, &parts[0]);
                format!("({name}, {other}) | (_, {name})")
            }
            _ => self.refutable(ty, 3, &mut Binding::Names(Vec::new())),
        }
    }

    /// At depth 0 it fits every value.
    fn refutable(&mut self, ty: &Type, depth: usize, binding: &mut Binding) -> String {
        if depth == 0 || self.one_in(6) {
            return self.binder(ty, binding);
        }
        if self.one_in(6) {
            return self.repeat(2..4, |this| this.refutable(ty, depth - 1, &mut Binding::Nothing)).join(" | ");
        }
        match ty {
            Type::Bool => self.pick(&["true", "false"]).to_owned(),
            Type::Int if !self.is_in_eval && self.one_in(8) => "LIMIT".to_owned(),
            Type::Int => self.pick(&["0", "1", "2", "-1", "0..=3", "-5..=1", "7..=9223372036854775807"]).to_owned(),
            Type::Float => self.pick(&["0.0", "1.0", "-1.5", "2.5"]).to_owned(),
            Type::Char => self.pick(&["'a'", "'猪'", "'a'..='z'"]).to_owned(),
            Type::String => self.pick(&[r#""""#, r#""a""#, r#""12""#]).to_owned(),
            Type::Tuple(parts) => {
                format!(
                    "({})",
                    listed(&parts.iter().map(|it| self.refutable(it, depth - 1, binding)).collect::<Vec<_>>())
                )
            }
            Type::Named(..) => {
                let instance = self.instance(ty);
                let variant = self.pick(&instance.variants);
                self.variant_pattern(&instance, &variant, depth - 1, binding)
            }
            Type::Any => match self.some_type() {
                Type::Any => self.binder(ty, binding),
                content => format!("{}: {content}", self.binder(&content, binding)),
            },
            _ => self.binder(ty, binding),
        }
    }

    fn variant_pattern(
        &mut self,
        instance: &Instance,
        variant: &Variant,
        depth: usize,
        binding: &mut Binding,
    ) -> String {
        let parts: Vec<_> = variant.fields.iter().map(|field| self.refutable(&field.ty, depth, binding)).collect();
        let head = self.head(instance, variant);
        if parts.is_empty() && !instance.is_struct { head } else { format!("{head}({})", listed(&parts)) }
    }

    fn binder(&mut self, ty: &Type, binding: &mut Binding) -> String {
        let name = self.name();
        match binding {
            Binding::Names(taken) if !taken.contains(&name) && !self.one_in(4) => {
                self.declare(&name, ty);
                taken.push(name.clone());
                name
            }
            _ => "_".to_owned(),
        }
    }
}
