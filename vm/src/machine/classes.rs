//! The classes of the objects that the machine makes from a type.

use porkchop_ir::{NamedKind, Type};
use porkchop_prelude::boxed_tuple::tuple_class;
use porkchop_prelude::object::{Class, Object};
use porkchop_prelude::record::record_class;
use porkchop_prelude::types::Type as Runtime;
use porkchop_prelude::value::Word;

use super::containers::Container;
use super::{function, generator, release};

/// That of a tuple, a container, a named type, a closure or a generator.
pub(super) fn of(ty: &Type, runtime: &'static Runtime) -> Option<Class> {
    match ty {
        Type::Tuple(parts) => {
            let class = tuple_class(runtime);
            Some(Class { release: tuple_release(parts).unwrap_or(class.release), ..class })
        }
        Type::List(_) | Type::Set(_) | Type::Dict(_) => Some((Container::of(ty).class)(runtime)),
        Type::Named(named) => Some(record_class(runtime, named.kind() == NamedKind::Record)),
        Type::Iterator(_) => Some(generator::class(runtime)),
        Type::Function(_) => Some(function::closure_class(runtime)),
        _ => None,
    }
}

/// Small tuples are freed so often that it pays not to consult their type each time.
fn tuple_release(parts: &[Type]) -> Option<unsafe fn(Object)> {
    unsafe fn free<const PARTS: usize, const OBJECTS: u8>(tuple: Object) {
        // SAFETY: the tuple is dead, has this many words, and owns those whose bit is set.
        unsafe {
            let words = tuple.payload::<[Word; PARTS]>().read();
            tuple.free(size_of::<[Word; PARTS]>());
            (0..PARTS).filter(|part| OBJECTS >> part & 1 != 0).for_each(|part| release(words[part]));
        }
    }
    let objects = parts.iter().take(3).rev().fold(0, |bits, part| bits << 1 | usize::from(!part.is_scalar()));
    match parts.len() {
        2 => Some([free::<2, 0>, free::<2, 1>, free::<2, 2>, free::<2, 3>][objects]),
        3 => Some(
            [
                free::<3, 0>,
                free::<3, 1>,
                free::<3, 2>,
                free::<3, 3>,
                free::<3, 4>,
                free::<3, 5>,
                free::<3, 6>,
                free::<3, 7>,
            ][objects],
        ),
        _ => None,
    }
}
