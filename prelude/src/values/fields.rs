//! Goes through a struct or an enum and those in its fields without recursion, since a chain of them may be long.

use crate::edge::meter;
use crate::memory::scarcity::{exhausted, has_room};
use crate::values::any::Any;
use crate::values::descent::Descent;
use crate::values::types::{Type, Variant};

/// Told of each value in printing order.
pub(crate) trait Walker {
    fn open(&mut self, number: u64, variant: &Variant);
    /// Tells whether to look at the field.
    fn field(&mut self, variant: &Variant, index: usize) -> bool;
    /// A field that is no struct or enum.
    fn other(&mut self, value: &Any);
    fn close(&mut self, variant: &Variant, fields: usize);
}

enum Pending {
    Field(Any, &'static Variant, usize),
    /// With the number of fields, and the descent outside the value.
    End(&'static Variant, usize, Descent),
}

pub(crate) fn walk_fields(root: &Any, walker: &mut impl Walker) {
    let (mut pending, mut descent, mut next) = (Vec::new(), Descent::START, Some(root.clone()));
    let push = |pending: &mut Vec<Pending>, item| if has_room(pending, 1) { pending.push(item) } else { exhausted() };
    loop {
        match next.take().map(|value| (value.ty(), value)) {
            Some((ty @ Type::Named(named), value)) if value.opaque().is_none() => {
                meter::visit(1);
                let ((address, number), outer, start) = (value.identity(), descent, pending.len());
                // The box of a plain value is new each time, and a cycle has some other object in it.
                if !ty.is_inline() {
                    descent = descent.deeper((address as usize, 0));
                }
                let variant = &named.variants[number as usize];
                walker.open(number, variant);
                value.each_part(&mut |field| {
                    let index = pending.len() - start;
                    push(&mut pending, Pending::Field(field, variant, index));
                });
                let count = pending.len() - start;
                push(&mut pending, Pending::End(variant, count, outer));
                pending[start..].reverse();
            }
            Some((_, value)) => walker.other(&value),
            None => {}
        }
        match pending.pop() {
            Some(Pending::Field(value, variant, index)) => next = walker.field(variant, index).then_some(value),
            Some(Pending::End(variant, count, outer)) => {
                walker.close(variant, count);
                descent = outer;
            }
            None => return,
        }
    }
}
