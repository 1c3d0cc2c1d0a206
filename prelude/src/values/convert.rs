//! Conversions that turn parts of a value into `none`. The result is a new tuple, function or iterator.

use std::collections::BTreeMap;
use std::mem;
use std::sync::{Mutex, PoisonError};

use crate::containers::iter::{Iter, IterBody, Producer};
use crate::edge::error::At;
use crate::edge::stack::check_stack;
use crate::memory::cycles::Tracer;
use crate::memory::object::{Body, Class, Handle, Object};
use crate::values::any::Any;
use crate::values::bound::REBOUND;
use crate::values::boxed_tuple::tuple_class;
use crate::values::func::{FuncHead, function_class};
use crate::values::types::Type;
use crate::values::value::{Reference, Trace, Value, Word};

/// Gives the class that `make` makes of a type, which lasts as long as the type does.
pub type Classes = fn(&'static Type, make: fn(&'static Type) -> Class) -> &'static Class;

/// `any as T`, where `T` has a part that is `none`.
pub fn convert_at<T: Value>(value: Any, at: At) -> T {
    convert_any(value, T::TYPE, lasting_class, at).cast_at(at)
}

twin!(convert_at: pub fn convert<T: Value>(value: Any) -> T);

/// Gives a value of exactly type `target`, or fails. A value that has that type already keeps its identity.
pub fn convert_any(value: Any, target: &'static Type, classes: Classes, at: At) -> Any {
    if !is_assignable(value.ty(), target) {
        value.bad_cast(target, at)
    }
    convert_assignable(value, target, classes)
}

pub fn is_assignable(from: &Type, to: &Type) -> bool {
    match (from, to) {
        (Type::Never, _) => *to == Type::Never,
        (_, Type::None) => true,
        (Type::Tuple(from), Type::Tuple(to)) => {
            from.count() == to.count() && from.iter().zip(to.iter()).all(|(from, to)| is_assignable(from, to))
        }
        (Type::Iter(from), Type::Iter(to)) => is_assignable(from, to),
        (Type::Func(from, _), Type::Func(to, Type::None)) => from == to,
        _ => from == to,
    }
}

fn convert_assignable(value: Any, target: &'static Type, classes: Classes) -> Any {
    // SAFETY: each class is that of the body made with it, and the parts have been converted to the target's types.
    unsafe {
        match target {
            _ if *target == Type::Any || value.ty() == target => value,
            Type::Tuple(fields) => {
                let mut parts = Vec::new();
                value.each_part(&mut |part| parts.push(convert_assignable(part, fields.get(parts.len()), classes)));
                let tuple = Handle::allocate(classes(target, tuple_class), parts.len() * mem::size_of::<Word>());
                for (index, part) in parts.into_iter().enumerate() {
                    tuple.object().payload::<Word>().add(index).write(part.unpack(fields.get(index)));
                }
                Any::from(tuple)
            }
            Type::Func(..) => {
                let class = classes(target, |ty| function_class(Class::of::<Discarding>(ty), Discarding::call));
                Any::from(Handle::new(class, Discarding { head: FuncHead { native: None, id: REBOUND }, inner: value }))
            }
            Type::Iter(Type::None) => converted_iterator::<()>(value, target, &Type::None, classes),
            Type::Iter(item) => converted_iterator::<Any>(value, target, item, classes),
            _ => Any::new(()),
        }
    }
}

/// For the types of native code, which are constants.
fn lasting_class(ty: &'static Type, make: fn(&'static Type) -> Class) -> &'static Class {
    static CLASSES: Mutex<BTreeMap<usize, &'static Class>> = Mutex::new(BTreeMap::new());
    let mut classes = CLASSES.lock().unwrap_or_else(PoisonError::into_inner);
    classes.entry((ty as *const Type).addr()).or_insert_with(|| Box::leak(Box::new(make(ty))))
}

#[repr(C)]
struct Discarding {
    head: FuncHead,
    inner: Any,
}

impl Discarding {
    unsafe fn call(object: Object, arguments: *const Word, at: At) -> Word {
        // SAFETY: the inner function takes the same arguments, and gives up a word of its result type.
        unsafe {
            let inner = object.body::<Discarding>().inner.handle().unwrap_unchecked();
            let class = inner.header().class;
            let result = (class.call)(inner.object(), arguments, at);
            if matches!(class.ty, Type::Func(_, result) if !result.is_scalar()) {
                drop(Any::from_word(result));
            }
            0
        }
    }
}

impl Body for Discarding {
    fn parts(&self, _: &'static Type, visit: &mut dyn FnMut(Any)) {
        visit(self.inner.clone());
    }

    fn trace(&self, tracer: &mut Tracer) {
        self.inner.trace(tracer);
    }
}

/// Steps `source`, and converts what it produces. `T` is `()` for `none` items and `Any` for objects.
struct Converted<T> {
    source: Any,
    item: &'static Type,
    classes: Classes,
    form: std::marker::PhantomData<T>,
}

impl<T: Value> Converted<T> {
    fn current(&self) -> Option<T> {
        let mut current = None;
        self.source.each_part(&mut |item| current = Some(item));
        // SAFETY: the converted item has the type, whose word is that of a `T`.
        current.map(|item| unsafe { T::from_word(convert_assignable(item, self.item, self.classes).unpack(self.item)) })
    }
}

impl<T: Value> Producer for Converted<T> {
    type Item = T;
    const DROPPED_AT_END: bool = false;

    fn produce(&mut self, at: At) -> Option<T> {
        check_stack(at);
        // SAFETY: the source is an iterator, and stepping does not depend on the type of its items.
        if unsafe { Iter::<()>::borrow_any(&self.source) }.advance_at(at) { self.current() } else { None }
    }

    fn trace(&self, tracer: &mut Tracer) {
        self.source.trace(tracer);
    }

    fn identity(&self) -> Option<(u64, u64)> {
        Some(self.source.identity())
    }
}

unsafe fn converted_iterator<T: Value>(
    source: Any,
    target: &'static Type,
    item: &'static Type,
    classes: Classes,
) -> Any {
    let producer = Converted::<T> { source, item, classes, form: std::marker::PhantomData };
    let current = producer.current();
    // SAFETY: the caller has matched `T` to the target's items.
    let iterator = unsafe { Iter::with_class(classes(target, IterBody::<Converted<T>>::class), producer) };
    iterator.head().set_current(current.map(T::store));
    iterator.store()
}
