//! The prelude's lists, sets and dicts behind one table of routines on words, for each layout that they can have.
//!
//! Invariant: a routine is given a live container of its layout. It takes over a value that it stores, and only looks
//! at a key.

use std::cell::Cell;
use std::ptr::NonNull;

use porkchop_ir::Type;
use porkchop_prelude::boxed_tuple::PlainTuple;
use porkchop_prelude::cursor::{self, Cursor};
use porkchop_prelude::cycles::Tracer;
use porkchop_prelude::iter::{IterBody, Over, Producer};
use porkchop_prelude::object::{Class, Handle};
use porkchop_prelude::table::Table;
use porkchop_prelude::types::Type as Runtime;
use porkchop_prelude::value::{Reference, Trace, Value, Word};
use porkchop_prelude::{Any, At, Buffer, Dict, Iter, List, Set, Str};

use super::types::Iteration;
use super::{HERE, borrowed, object};

/// Gives a word for two.
pub(super) type Query = unsafe fn(Word, Word) -> Word;
/// Takes a container, a key or an item, and for `put` a value.
pub(super) type Change = unsafe fn(Word, Word, Word);
/// Gives the literal's item with this index.
pub(super) type Items<'a> = &'a dyn Fn(usize) -> Word;

pub(super) struct Container {
    pub(super) class: fn(&'static Runtime) -> Class,
    pub(super) iterator_class: fn(&'static Runtime) -> Class,
    /// Takes over a list's items, once nothing can fail. Only looks at those of a table.
    pub(super) literal: unsafe fn(&'static Class, usize, Items) -> Word,
    pub(super) iterate: unsafe fn(&'static Iteration, Word) -> Word,
    pub(super) size: Query,
    pub(super) contains: Query,
    pub(super) get: Query,
    pub(super) put: Change,
    pub(super) insert: Change,
    pub(super) remove: Change,
    /// For strings as elements: lets go of the one at this key, if it is the third operand.
    pub(super) vacate: Change,
}

impl Container {
    pub(super) fn of(ty: &Type) -> &'static Self {
        macro_rules! by_key {
            ($key:expr, $routines:ident $(, $value:ty)?) => {
                match $key {
                    Type::Float => &const { $routines::<f64 $(, $value)?>() },
                    key if key.is_scalar() => &const { $routines::<i64 $(, $value)?>() },
                    Type::String => &const { $routines::<Str $(, $value)?>() },
                    Type::Tuple(parts) if parts.iter().all(|part| part.is_scalar() && *part != Type::Float) => {
                        &const { $routines::<PlainTuple $(, $value)?>() }
                    }
                    _ => &const { $routines::<Any $(, $value)?>() },
                }
            };
        }
        match ty {
            Type::List(element) => match **element {
                Type::None => &const { list::<()>() },
                Type::Bool => &const { list::<bool>() },
                Type::Byte => &const { list::<u8>() },
                Type::Char => &const { list::<char>() },
                Type::Int => &const { list::<i64>() },
                Type::Float => &const { list::<f64>() },
                _ => &const { list::<Any>() },
            },
            Type::Set(key) => by_key!(&**key, set),
            Type::Dict(entry) if entry.1 == Type::Float => by_key!(&entry.0, dict, f64),
            Type::Dict(entry) if entry.1.is_scalar() => by_key!(&entry.0, dict, i64),
            Type::Dict(entry) => by_key!(&entry.0, dict, Any),
            _ => unreachable!("the verifier has checked that this is a container"),
        }
    }
}

const fn list<T: Value>() -> Container {
    // SAFETY: the module's invariant.
    unsafe {
        Container {
            class: List::<T>::class,
            iterator_class: IterBody::<Plain<List<T>>>::class,
            literal: |class, count, item| {
                let list = List::<T>::with_class(class, Buffer::with_capacity(count));
                (0..count).for_each(|index| list.push(T::from_word(item(index))));
                list.into_word()
            },
            iterate: iterate_plain::<List<T>>,
            size: |list, _| borrowed::<List<T>>(list).size() as Word,
            contains: |list, item| borrowed::<List<T>>(list).contains(&borrowed(item)).into(),
            get: |list, index| borrowed::<List<T>>(list).get_at(index as i64, HERE).into_word(),
            put: |list, index, value| borrowed::<List<T>>(list).set_at(index as i64, T::from_word(value), HERE),
            insert: |list, item, _| borrowed::<List<T>>(list).push(T::from_word(item)),
            remove: |list, item, _| borrowed::<List<T>>(list).remove(&borrowed(item)),
            vacate: |list, index, string| {
                let list = borrowed::<List<Str>>(list);
                if index < list.size() as Word
                    && is_worth_vacating(string)
                    && list.get_at(index as i64, HERE).is_same(&borrowed(string))
                {
                    list.set_at(index as i64, Str::new(), HERE);
                }
            },
        }
    }
}

const fn set<K: Value>() -> Container {
    // SAFETY: the module's invariant.
    unsafe {
        Container {
            class: Set::<K>::class,
            iterator_class: IterBody::<Plain<Set<K::Stored>>>::class,
            literal: |class, count, item| {
                let set = Set::<K>::with_class(class);
                (0..count).for_each(|index| set.insert(K::clone(&borrowed(item(index)))));
                set.into_word()
            },
            iterate: iterate_plain::<Set<K::Stored>>,
            size: |set, _| borrowed::<Set<K>>(set).size() as Word,
            contains: |set, key| borrowed::<Set<K>>(set).contains(&borrowed(key)).into(),
            get: |_, _| unreachable!("a set has no elements to read"),
            put: not_for_this_container,
            insert: |set, key, _| borrowed::<Set<K>>(set).insert(K::from_word(key)),
            remove: |set, key, _| borrowed::<Set<K>>(set).remove(&borrowed(key)),
            vacate: not_for_this_container,
        }
    }
}

const fn dict<K: Value, V: Value<Stored = V>>() -> Container {
    // SAFETY: the module's invariant.
    unsafe {
        Container {
            class: Dict::<K, V>::class,
            iterator_class: IterBody::<Pairs<K::Stored, V>>::class,
            literal: |class, count, item| {
                let dict = Dict::<K, V>::with_class(class);
                for index in (0..count).step_by(2) {
                    dict.insert(K::clone(&borrowed(item(index))), V::clone(&borrowed(item(index + 1))));
                }
                dict.into_word()
            },
            iterate: iterate_pairs::<K::Stored, V>,
            size: |dict, _| borrowed::<Dict<K, V>>(dict).size() as Word,
            contains: |dict, key| find::<K, V>(dict, &borrowed(key)).is_some().into(),
            get: |dict, key| match find::<K, V>(dict, &borrowed(key)) {
                Some(value) => value.as_ref().clone().into_word(),
                None => borrowed::<Dict<K, V>>(dict).get_at(&borrowed(key), HERE).into_word(),
            },
            put: |dict, key, value| match (V::from_word(value), find_again::<K, V>(dict, &borrowed(key))) {
                (value, Some(old)) => drop(old.replace(value)),
                (value, None) => borrowed::<Dict<K, V>>(dict).insert(K::clone(&borrowed(key)), value),
            },
            insert: not_for_this_container,
            remove: |dict, key, _| borrowed::<Dict<K, V>>(dict).remove(&borrowed(key)),
            vacate: vacate_entry::<K>,
        }
    }
}

thread_local! {
    /// The dict and the position of the entry that was found last. It is only a guess, which is checked before use.
    static LAST_FOUND: Cell<(Word, usize)> = const { Cell::new((0, 0)) };
}

/// Where a key's value is, until the dict changes.
#[inline(always)]
unsafe fn find<K: Value, V: Value<Stored = V>>(dict: Word, key: &K) -> Option<NonNull<V>> {
    // SAFETY: the module's invariant.
    unsafe {
        find_again(dict, key).or_else(|| {
            let position = object(dict).body::<Table<K::Stored, V>>().find(key).ok()?.position;
            LAST_FOUND.set((dict, position));
            entry_at::<K, V>(dict, position).map(|(_, value)| NonNull::from(value))
        })
    }
}

/// As [`find`], if this is the key that was found last. So `if k in d { d[k] += 1 }` searches once.
#[inline(always)]
unsafe fn find_again<K: Value, V: Value<Stored = V>>(dict: Word, key: &K) -> Option<NonNull<V>> {
    let (last, position) = LAST_FOUND.get();
    // Comparing two arbitrary keys could take long, or not end.
    if last != dict || const { matches!(K::TYPE, Runtime::Any) } {
        return None;
    }
    // SAFETY: the module's invariant.
    unsafe { entry_at::<K, V>(dict, position).filter(|(stored, _)| key.matches(stored)) }.map(|(_, value)| value.into())
}

#[inline(always)]
unsafe fn entry_at<'a, K: Value, V: Value<Stored = V>>(dict: Word, position: usize) -> Option<&'a mut (K::Stored, V)> {
    // SAFETY: the position is checked. An instruction never runs while the prelude is looking into a table.
    unsafe {
        let entries = &object(dict).body::<Table<K::Stored, V>>().read().entries;
        if position < entries.len { entries.start.add(position).as_mut().as_mut() } else { None }
    }
}

unsafe fn vacate_entry<K: Value>(dict: Word, key: Word, string: Word) {
    // SAFETY: the module's invariant, for a dict of strings.
    unsafe {
        let (dict, key) = (borrowed::<Dict<K, Any>>(dict), borrowed::<K>(key));
        if is_worth_vacating(string) && dict.contains(&key) && dict.get_at(&key, HERE).is_same(&borrowed(string)) {
            dict.insert(K::clone(&key), Any::new(Str::new()));
        }
    }
}

/// Whether one register and one element are all that hold a string, and copying it would cost more than finding that.
pub(super) unsafe fn is_worth_vacating(string: Word) -> bool {
    const CHEAP_TO_COPY: i64 = 128;
    // SAFETY: the caller's string is alive.
    let string = unsafe { borrowed::<Str>(string) };
    string.size() > CHEAP_TO_COPY && string.handle().header().count.get() == 2
}

fn not_for_this_container(_: Word, _: Word, _: Word) {
    unreachable!("the verifier has checked the kind of container")
}

type Plain<C> = Over<C, fn(<C as cursor::Container>::Item) -> <C as cursor::Container>::Item>;

unsafe fn iterate_plain<C: cursor::Container>(iteration: &'static Iteration, container: Word) -> Word {
    // SAFETY: the container has this layout, and the class was made for this producer.
    unsafe {
        let producer: Plain<C> = Over { cursor: Cursor::new(&*borrowed::<C>(container)), wrap: |item| item };
        Iter::with_class(&iteration.class, producer).into_word()
    }
}

/// A dict's entries as tuples.
struct Pairs<K, V> {
    cursor: Cursor<Dict<K, V>>,
    class: &'static Class,
}

unsafe fn iterate_pairs<K: Value, V: Value>(iteration: &'static Iteration, dict: Word) -> Word {
    let class = iteration.pair.expect("a dict's iteration has the class of its pairs");
    // SAFETY: the dict has this layout, and the class was made for this producer.
    unsafe { Iter::with_class(&iteration.class, Pairs { cursor: borrowed::<Dict<K, V>>(dict).iter(), class }) }
        .into_word()
}

impl<K: Value, V: Value> Producer for Pairs<K, V> {
    type Item = Any;
    const DROPPED_AT_END: bool = false;

    fn produce(&mut self, _: At) -> Option<Any> {
        let (key, value) = self.cursor.next()?;
        // SAFETY: the class is that of a tuple of these two words, which are written at once.
        unsafe {
            let pair = Handle::allocate(self.class, size_of::<[Word; 2]>());
            pair.object().payload::<[Word; 2]>().write([key.into_word(), value.into_word()]);
            Some(Any::from(pair))
        }
    }

    fn trace(&self, tracer: &mut Tracer) {
        self.cursor.trace(tracer);
    }

    fn identity(&self) -> Option<(u64, u64)> {
        Some((self.cursor.container.handle().object().address() as u64, self.cursor.position as u64))
    }
}
