//! The run-time form of each type, with the classes of the objects that the machine makes.
//!
//! Invariant: objects point at their class for as long as they live, in any thread, so each distinct type is built
//! once and kept for good. It counts against the memory limit under which it is built.

use std::collections::HashMap;
use std::sync::{Mutex, OnceLock, PoisonError};

use porkchop_ir::Type;
use porkchop_prelude::boxed_tuple::tuple_class;
use porkchop_prelude::heap;
use porkchop_prelude::object::{Class, Object};
use porkchop_prelude::types::{Fields, Type as Runtime};
use porkchop_prelude::value::Word;

use super::containers::Container;
use super::{function, generator, release};

/// About what a table's entry and its key take. A type is also counted with the three classes it may get later.
const BYTES_BESIDE: usize = 128;

pub(super) struct TypeInfo {
    pub(super) ty: &'static Runtime,
    pub(super) code: u64,
    /// Of a tuple, a container, a closure or a generator.
    class: Option<Class>,
    /// Of a function that is not a closure of the machine: one with more values bound, and one of the host.
    pub(super) foreign_classes: OnceLock<&'static [Class; 2]>,
    /// Of a generator that converts another's items to this type's.
    pub(super) relay_class: OnceLock<&'static Class>,
}

impl TypeInfo {
    pub(super) fn class(&'static self) -> &'static Class {
        self.class.as_ref().expect("only compound values are made from their type")
    }
}

/// What making an iterator over one type of container takes.
pub(super) struct Iteration {
    pub(super) container: &'static Container,
    pub(super) class: Class,
    /// The class of a dict's pairs.
    pub(super) pair: Option<&'static Class>,
}

#[derive(Default)]
struct Known {
    types: HashMap<Type, &'static TypeInfo>,
    iterations: HashMap<Type, &'static Iteration>,
}

fn with_known<T>(action: impl FnOnce(&mut Known) -> T) -> T {
    static KNOWN: Mutex<Option<Known>> = Mutex::new(None);
    action(KNOWN.lock().unwrap_or_else(PoisonError::into_inner).get_or_insert_default())
}

/// Takes memory that is never freed off this thread's limit. The next allocation fails if that leaves too little.
fn count_as_kept(bytes: usize) {
    let limit = heap::set_limit(usize::MAX);
    heap::set_limit(limit.saturating_sub(bytes));
}

pub(super) fn info(ty: &Type) -> &'static TypeInfo {
    with_known(|known| known.info(ty))
}

pub(crate) fn runtime_type(ty: &Type) -> &'static Runtime {
    simple(ty).unwrap_or_else(|| info(ty).ty)
}

pub(super) fn iteration(container: &Type) -> &'static Iteration {
    with_known(|known| {
        if let Some(iteration) = known.iterations.get(container) {
            return *iteration;
        }
        let element = container.element().expect("the verifier only lets containers be iterated");
        let pair = matches!(container, Type::Dict(_)).then(|| known.info(&element).class());
        let routines = Container::of(container);
        let class = (routines.iterator_class)(known.info(&Type::iterator(element)).ty);
        let iteration = Box::leak(Box::new(Iteration { container: routines, class, pair }));
        count_as_kept(size_of::<Iteration>() + BYTES_BESIDE);
        known.iterations.insert(container.clone(), iteration);
        iteration
    })
}

fn simple(ty: &Type) -> Option<&'static Runtime> {
    Some(match ty {
        Type::None => &Runtime::None,
        Type::Never => &Runtime::Never,
        Type::Bool => &Runtime::Bool,
        Type::Byte => &Runtime::Byte,
        Type::Int => &Runtime::Int,
        Type::Float => &Runtime::Float,
        Type::Char => &Runtime::Char,
        Type::String => &Runtime::Str,
        Type::Any => &Runtime::Any,
        _ => return None,
    })
}

impl Known {
    fn info(&mut self, ty: &Type) -> &'static TypeInfo {
        if let Some(info) = self.types.get(ty) {
            return info;
        }
        let runtime: &'static Runtime = Box::leak(Box::new(match ty {
            Type::Tuple(parts) => Runtime::Tuple(self.fields(parts)),
            Type::List(element) => Runtime::List(self.info(element).ty),
            Type::Set(element) => Runtime::Set(self.info(element).ty),
            Type::Dict(entry) => Runtime::Dict(self.info(&entry.0).ty, self.info(&entry.1).ty),
            Type::Iterator(element) => Runtime::Iter(self.info(element).ty),
            Type::Function(signature) => {
                Runtime::Func(self.fields(&signature.parameters), self.info(&signature.result).ty)
            }
            _ => *simple(ty).expect("every compound type is listed"),
        }));
        let class = match ty {
            Type::Tuple(parts) => {
                let class = tuple_class(runtime);
                Some(Class { release: tuple_release(parts).unwrap_or(class.release), ..class })
            }
            Type::List(_) | Type::Set(_) | Type::Dict(_) => Some((Container::of(ty).class)(runtime)),
            Type::Iterator(_) => Some(generator::class(runtime)),
            Type::Function(_) => Some(function::closure_class(runtime)),
            _ => None,
        };
        let info = TypeInfo {
            ty: runtime,
            code: runtime.code(),
            class,
            foreign_classes: OnceLock::new(),
            relay_class: OnceLock::new(),
        };
        let info = Box::leak(Box::new(info));
        count_as_kept(size_of::<TypeInfo>() + size_of::<Runtime>() + 3 * size_of::<Class>() + BYTES_BESIDE);
        self.types.insert(ty.clone(), info);
        info
    }

    fn fields(&mut self, types: &[Type]) -> Fields {
        let mut fields = Vec::with_capacity(types.len());
        for ty in types {
            fields.push(self.info(ty).ty);
        }
        count_as_kept(size_of_val(&fields[..]) + size_of_val(types));
        Fields::Flat(fields.leak())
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
