//! Looks into a value whose type is only known at run time.

use porkchop_prelude::types::{Named, Type, Variant};
use porkchop_prelude::{Any, meter, scarcity};

/// Its elements, its fields, or its keys and values in turn. No later change to the value changes these.
pub(crate) fn parts_of(value: &Any) -> Vec<Any> {
    let mut parts = Vec::new();
    value.each_part(&mut |part| {
        if scarcity::has_room(&mut parts, 1) { parts.push(part) } else { scarcity::exhausted() }
    });
    meter::visit(parts.len());
    parts
}

/// Which one a value of a struct or an enum is. A host's object is neither.
pub(crate) fn variant_of(value: &Any) -> Option<&Variant> {
    let Type::Named(named) = value.ty() else { return None };
    value.handle()?.header().class.opaque.is_none().then_some(())?;
    named.variants.get(value.identity().1 as usize)
}

/// The names of a struct's fields.
pub(crate) fn labels_of(value: &Any) -> Option<&[&str]> {
    variant_of(value)?.labels
}

/// The `T` of an `Option<T>`.
pub(crate) fn optional(ty: &Type) -> Option<&'static Type> {
    match ty {
        Type::Named(Named { name: "Option", arguments, variants: [none, some], .. })
            if (none.name, some.name, some.layout.len(), arguments.count()) == ("None", "Some", 1, 1) =>
        {
            Some(arguments.get(0))
        }
        _ => None,
    }
}

/// An `int` as a `float`, if that loses nothing.
pub(crate) fn exact_float(number: i128) -> Option<f64> {
    Some(number as f64).filter(|&near| near as i128 == number && number != i128::MAX)
}

/// A `float` that is a whole number, and not too large to tell.
pub(crate) fn exact_integer(number: f64) -> Option<i128> {
    Some(number as i128).filter(|&whole| whole as f64 == number && whole != i128::MAX)
}
