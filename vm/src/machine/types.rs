//! The run-time form of each type, built once for each thread, with the classes of its objects.
//!
//! Invariant: the `'static` references that come from here are good only while the type has a user: a [`Types`] that
//! holds it, or an object of one of its classes. [`sweep`] frees the types that have none. It is called only where no
//! instruction is half done, so a reference that one has taken from a live object or module outlasts it.

use std::any::Any;
use std::cell::{Cell, OnceCell, RefCell};
use std::collections::HashMap;
use std::mem::ManuallyDrop;
use std::ptr::NonNull;
use std::sync::atomic::{AtomicUsize, Ordering};

use porkchop_ir::{Declaration, Named, NamedKind, Type, Variant};
use porkchop_prelude::heap;
use porkchop_prelude::object::{Census, Class, Object};
use porkchop_prelude::types::{self, Fields, Type as Runtime};

use super::classes;
use super::containers::Container;

/// About what a type takes, with its entries in the tables and two classes. Each of its parts adds some words.
const BYTES_PER_TYPE: usize = size_of::<TypeInfo>() + 2 * size_of::<Class>() + 256;
const BYTES_PER_PART: usize = 64;

pub(super) struct TypeInfo {
    pub(super) ty: &'static Runtime,
    pub(super) code: u64,
    class: OnceCell<&'static Class>,
    other_classes: [OnceCell<&'static Class>; 4],
    iteration: OnceCell<&'static Iteration>,
    users: &'static AtomicUsize,
    lifetime: Lifetime,
    checked: Type,
    parts: RefCell<Types>,
    charged: usize,
    owned: RefCell<Vec<Owned>>,
}

/// What else has a type, besides the objects that [`classes::of`] describes.
#[derive(Clone, Copy)]
pub(super) enum OtherClass {
    /// A function that is not a closure of the machine, with more values bound.
    Rebound,
    Host,
    /// A generator that converts another's items to this type's.
    Relay,
    /// What the prelude's conversions make.
    Converted,
}

/// What making an iterator over one type of container takes.
pub(super) struct Iteration {
    pub(super) container: &'static Container,
    pub(super) class: Class,
    /// The class of a dict's pairs.
    pub(super) pair: Option<&'static Class>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Lifetime {
    /// Its objects are counted, so that it can be freed.
    #[default]
    Counted,
    /// For a program that ends with its process, whose objects are then a little quicker to make.
    Lasting,
}

/// Keeps some types alive. The ones that it has to build get its lifetime, and count against the memory limit.
#[derive(Default)]
pub(super) struct Types {
    held: HashMap<*const TypeInfo, &'static TypeInfo>,
    lifetime: Lifetime,
}

#[derive(Default)]
struct Known {
    by_type: HashMap<Type, &'static TypeInfo>,
    by_runtime: HashMap<*const Runtime, NonNull<TypeInfo>>,
}

thread_local! {
    /// Has no destructor, because other thread-locals drop values. It holds no memory while it is empty.
    static KNOWN: RefCell<ManuallyDrop<Option<Known>>> = const { RefCell::new(ManuallyDrop::new(None)) };
    static ANY_UNUSED: Cell<bool> = const { Cell::new(false) };
}

fn with_known<T>(action: impl FnOnce(&mut Known) -> T) -> T {
    KNOWN.with_borrow_mut(|known| action(known.get_or_insert_default()))
}

impl Types {
    pub(super) fn new(lifetime: Lifetime) -> Self {
        Self { held: HashMap::new(), lifetime }
    }

    pub(super) fn info(&mut self, ty: &Type) -> &'static TypeInfo {
        let info = with_known(|known| known.by_type.get(ty).copied()).unwrap_or_else(|| build(ty, self.lifetime));
        if self.held.insert(info, info).is_none() {
            info.users.fetch_add(1, Ordering::Relaxed);
        }
        info
    }

    pub(super) fn runtime(&mut self, ty: &Type) -> &'static Runtime {
        simple(ty).unwrap_or_else(|| self.info(ty).ty)
    }

    pub(super) fn iteration(&mut self, container: &Type) -> &'static Iteration {
        let info = self.info(container);
        info.iteration.get_or_init(|| {
            let element = container.element().expect("only containers are iterated");
            let mut parts = info.parts.borrow_mut();
            let pair = matches!(container, Type::Dict(_)).then(|| parts.info(&element).class());
            let routines = Container::of(container);
            let class = info.counted((routines.iterator_class)(parts.info(&Type::iterator(element)).ty));
            own(&mut info.owned.borrow_mut(), Iteration { container: routines, class, pair })
        })
    }
}

impl Drop for Types {
    fn drop(&mut self) {
        self.held.values().for_each(|info| lose_user(info.users));
    }
}

impl TypeInfo {
    #[inline]
    pub(super) fn class(&'static self) -> &'static Class {
        self.class.get().expect("only compound values are made from their type")
    }

    #[inline]
    pub(super) fn other_class(&'static self, kind: OtherClass, make: fn(&'static Runtime) -> Class) -> &'static Class {
        self.other_classes[kind as usize].get_or_init(|| self.own_class(make(self.ty)))
    }

    fn own_class(&self, class: Class) -> &'static Class {
        own(&mut self.owned.borrow_mut(), self.counted(class))
    }

    fn counted(&self, class: Class) -> Class {
        unsafe fn release(object: Object) {
            // SAFETY: the object is dead but not freed, and its class has a census. Freeing it sweeps no type.
            unsafe {
                let census = object.class().census.unwrap_unchecked();
                (census.release)(object);
                lose_user(census.users);
            }
        }
        match self.lifetime {
            Lifetime::Counted => {
                Class { census: Some(Census { users: self.users, release: class.release }), release, ..class }
            }
            Lifetime::Lasting => class,
        }
    }
}

/// For the prelude's conversions, to a type that was built here.
pub(super) fn converted_class(target: &'static Runtime, make: fn(&'static Runtime) -> Class) -> &'static Class {
    // SAFETY: a type is listed until it is freed.
    unsafe { with_known(|known| known.by_runtime[&(target as *const _)]).as_ref() }
        .other_class(OtherClass::Converted, make)
}

#[inline]
fn lose_user(users: &AtomicUsize) {
    let left = users.load(Ordering::Relaxed) - 1;
    users.store(left, Ordering::Relaxed);
    if left == 0 {
        ANY_UNUSED.set(true);
    }
}

/// Gives a type whose user the caller has to become.
fn build(ty: &Type, lifetime: Lifetime) -> &'static TypeInfo {
    let (mut parts, mut owned) = (Types::new(lifetime), Vec::new());
    let mut fields = |types: &[Type], parts: &mut Types| {
        Fields::Flat(own(&mut owned, types.iter().map(|ty| parts.runtime(ty)).collect::<Vec<_>>()))
    };
    let runtime = match ty {
        Type::Tuple(types) => Runtime::Tuple(fields(types, &mut parts)),
        Type::List(element) => Runtime::List(parts.runtime(element)),
        Type::Set(element) => Runtime::Set(parts.runtime(element)),
        Type::Dict(entry) => Runtime::Dict(parts.runtime(&entry.0), parts.runtime(&entry.1)),
        Type::Iterator(element) => Runtime::Iter(parts.runtime(element)),
        Type::Function(signature) => {
            Runtime::Func(fields(&signature.parameters, &mut parts), parts.runtime(&signature.result))
        }
        Type::Named(named) => match named.hosted().and_then(|hosted| hosted.description?.downcast_ref()) {
            Some(&shared) => shared,
            None => {
                let arguments = fields(named.arguments(), &mut parts);
                Runtime::Named(describe(named, arguments, &mut owned))
            }
        },
        _ => *simple(ty).expect("every compound type is listed"),
    };
    let width = match runtime {
        Runtime::Tuple(fields) | Runtime::Func(fields, _) => fields.count(),
        Runtime::Named(named) => named.variants.iter().map(|variant| 2 + variant.layout.len()).sum(),
        _ => 1,
    };
    let charged = BYTES_PER_TYPE + width * BYTES_PER_PART;
    heap::charge(charged);

    let runtime = own(&mut owned, runtime);
    let pointer = NonNull::from(Box::leak(Box::new(TypeInfo {
        ty: runtime,
        code: runtime.code(),
        class: OnceCell::new(),
        other_classes: Default::default(),
        iteration: OnceCell::new(),
        users: own(&mut owned, AtomicUsize::new(usize::from(lifetime == Lifetime::Lasting))),
        lifetime,
        checked: ty.clone(),
        parts: RefCell::new(parts),
        charged,
        owned: RefCell::new(owned),
    })));
    // SAFETY: it has just been made, and is freed as the module's invariant says.
    let info: &'static TypeInfo = unsafe { pointer.as_ref() };
    if let Some(class) = classes::of(ty, runtime) {
        info.class.get_or_init(|| info.own_class(class));
    }
    with_known(|known| {
        known.by_type.insert(ty.clone(), info);
        known.by_runtime.insert(runtime, pointer);
    });
    info
}

fn describe(named: &Named, arguments: Fields, owned: &mut Vec<Owned>) -> &'static types::Named {
    let (definition, reach) = (own(owned, named.definition()), Type::Named(named.clone()).reach());
    let variant = |variant: &'static Variant| {
        let layout =
            variant.fields.iter().map(|field| simple(&field.ty).filter(|ty| ty.is_scalar()).unwrap_or(&Runtime::Any));
        let labels = variant.fields.iter().map(|field| field.name.as_deref().unwrap_or_default());
        types::Variant {
            name: &variant.name,
            labels: (named.kind() == NamedKind::Record).then(|| own(owned, labels.collect::<Vec<_>>()).as_slice()),
            layout: own(owned, layout.collect::<Vec<_>>()).as_slice(),
        }
    };
    let variants: Vec<_> = definition.variants.iter().map(variant).collect();
    let described = types::Named {
        name: own(owned, named.name().to_owned()).as_str(),
        arguments,
        origin: if named.declaration() == Declaration::Library {
            types::Origin::Library
        } else {
            types::Origin::Machine
        },
        is_cyclic: reach.is_cyclic(),
        may_hold_nan: reach.float || reach.any,
        variants: own(owned, variants).as_slice(),
    };
    own(owned, described)
}

#[inline]
pub(crate) fn any_is_unused() -> bool {
    ANY_UNUSED.get()
}

/// Frees the types that nothing uses.
#[inline]
pub(crate) fn sweep() {
    if ANY_UNUSED.get() {
        free_unused();
    }
}

#[cold]
fn free_unused() {
    let is_unused = |info: &&TypeInfo| info.users.load(Ordering::Relaxed) == 0;
    let mut unused: Vec<_> = with_known(|known| known.by_type.values().copied().filter(is_unused).collect());
    while let Some(info) = unused.pop() {
        let parts: Vec<_> = info.parts.borrow().held.values().copied().collect();
        heap::refund(info.charged);
        let pointer = with_known(|known| {
            known.by_type.remove(&info.checked);
            known.by_runtime.remove(&(info.ty as *const _)).expect("a type is in both tables")
        });
        // SAFETY: it came from a box, has no user, and can no longer be found.
        drop(unsafe { Box::from_raw(pointer.as_ptr()) });
        unused.extend(parts.into_iter().filter(is_unused));
    }
    ANY_UNUSED.set(false);
    KNOWN.with_borrow_mut(|known| match &mut **known {
        Some(Known { by_type, by_runtime }) if !by_type.is_empty() => {
            by_type.shrink_to(4 * by_type.len());
            by_runtime.shrink_to(4 * by_runtime.len());
        }
        known => *known = None,
    });
}

/// A box that others refer into.
struct Owned(NonNull<dyn Any>);

impl Drop for Owned {
    fn drop(&mut self) {
        // SAFETY: it came from a box, and the type that it belongs to has no user.
        drop(unsafe { Box::from_raw(self.0.as_ptr()) });
    }
}

fn own<T: 'static>(owned: &mut Vec<Owned>, value: T) -> &'static T {
    let pointer = NonNull::from(Box::leak(Box::new(value)));
    owned.push(Owned(pointer));
    // SAFETY: the module's invariant.
    unsafe { pointer.as_ref() }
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
