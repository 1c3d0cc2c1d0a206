//! The arguments of a call into a script, and the check of their types.

use porkchop_prelude::convert::is_assignable;
use porkchop_prelude::tuple::Parts;
use porkchop_prelude::types::{Fields, Type};
use porkchop_prelude::{Any, At};

use crate::convert::for_each_arity;
use crate::loose::may_convert;
use crate::{Error, IntoValue, Result};

/// A tuple of up to 12 [`IntoValue`] arguments, or `()`. This trait is sealed.
#[diagnostic::on_unimplemented(note = "arguments go in a tuple: `()`, `(a,)`, `(a, b)`")]
pub trait Arguments: IntoValues {}

impl<A: IntoValues> Arguments for A {}

pub trait IntoValues {
    type Natives: Parts;
    /// [`Typed::ADAPTS`](crate::convert::Typed::ADAPTS) of each.
    const ADAPT: &[bool];

    fn into_natives(self) -> Self::Natives;

    fn into_values(self) -> Vec<Any>;

    /// There is a parameter for each.
    fn into_values_for(self, parameters: &[porkchop_ir::Type]) -> Result<Vec<Any>>;
}

macro_rules! arguments {
    ($($value:ident $rust:ident $native:ident),*) => {
        impl<$($rust: IntoValue),*> IntoValues for ($($rust,)*) {
            type Natives = ($($rust::Native,)*);
            const ADAPT: &[bool] = &[$($rust::ADAPTS),*];

            #[inline]
            #[allow(clippy::unused_unit, reason = "one of the tuples is empty")]
            fn into_natives(self) -> Self::Natives {
                let ($($value,)*) = self;
                ($($value.enter(At::UNKNOWN),)*)
            }

            fn into_values(self) -> Vec<Any> {
                let ($($value,)*) = self.into_natives();
                vec![$(Any::new($value)),*]
            }

            #[allow(non_snake_case, reason = "the names at hand are those of types")]
            fn into_values_for(self, parameters: &[porkchop_ir::Type]) -> Result<Vec<Any>> {
                let (($($value,)*), [$($native),*]) = (self, parameters) else { unreachable!("the call has been checked") };
                Ok(vec![$(Any::new($value.enter_as($native)?)),*])
            }
        }
    };
}

for_each_arity!(arguments);

/// Gives the type of the function's result.
pub(crate) fn check_call<'a, A: Arguments>(
    name: Option<&str>,
    function: &'a Type,
    wanted: &Type,
    is_loose: bool,
) -> Result<&'a Type> {
    check_types(name, function, (A::Natives::FIELDS, A::ADAPT), wanted, is_loose)
}

fn check_types<'a>(
    name: Option<&str>,
    function: &'a Type,
    (given, adapt): (Fields, &[bool]),
    wanted: &Type,
    is_loose: bool,
) -> Result<&'a Type> {
    let &Type::Func(parameters, result) = function else { unreachable!("a script's functions are functions") };
    let subject = || name.map_or_else(|| "the script".to_owned(), |name| format!("`{name}`"));
    let fits = |((given, parameter), &adapts): ((&Type, &Type), &bool)| {
        // Rust may have no other type for a struct or an enum. What the `Value` holds is checked when the call starts.
        let is_opaque = || *given == Type::Any && has_part(parameter, |part| matches!(part, Type::Named(_)));
        given == parameter
            || *parameter == Type::Any
            || is_opaque()
            || adapts
            || is_loose && may_convert(given, parameter)
    };
    if given.count() != parameters.count() || !given.iter().zip(parameters.iter()).zip(adapt).all(fits) {
        return Err(Error::mismatch(format!("{} takes `{parameters}`, but was given `{given}`", subject())));
    }
    if *wanted != Type::Any
        && *result != Type::Never
        && !is_assignable(result, wanted)
        && !(is_loose && may_convert(result, wanted))
    {
        return Err(Error::mismatch(format!("{} gives `{result}`, but `{wanted}` was asked for", subject())));
    }
    Ok(result)
}

/// Whether this type, or one written inside it, passes the test.
pub(crate) fn has_part(ty: &Type, test: fn(&Type) -> bool) -> bool {
    test(ty)
        || match *ty {
            Type::Tuple(parts) | Type::InlineTuple(parts) => parts.iter().any(|part| has_part(part, test)),
            Type::List(inner) | Type::Set(inner) | Type::Iter(inner) => has_part(inner, test),
            Type::Dict(key, value) => has_part(key, test) || has_part(value, test),
            Type::Func(parameters, result) => parameters.iter().chain([result]).any(|part| has_part(part, test)),
            _ => false,
        }
}
