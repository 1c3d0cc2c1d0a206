//! The lists, dicts and classes in a set of types, each with its shape.
//!
//! A set may have a kind for each function of a program, and grow by one in each line. So it lies in chunks, and shares
//! those that it has in common with the set that it came from.
//!
//! Invariant: the kinds ascend, no chunk is empty, and equal sets are cut alike.

use std::hash::{Hash, Hasher};
use std::rc::Rc;
use std::{ptr, slice};

use porkchop_ir::meter;

use super::types::ShapeId;
use crate::Kind;

/// How many neighbouring classes go in one chunk.
const CHUNK: u32 = 128;

pub(super) type Object = (Kind, ShapeId);
type Chunk = Rc<[Object]>;

#[derive(Clone, Debug, Default)]
pub(super) enum Objects {
    #[default]
    None,
    One(Object),
    Many(Rc<[Chunk]>),
}

fn place(kind: Kind) -> u32 {
    if let Kind::Class(class) = kind { class.0 / CHUNK } else { 0 }
}

fn find(chunk: &[Object], kind: Kind) -> Option<ShapeId> {
    chunk.binary_search_by_key(&kind, |&(kind, _)| kind).ok().map(|index| chunk[index].1)
}

impl Objects {
    /// The kinds ascend.
    pub(super) fn new(objects: &[Object]) -> Self {
        match *objects {
            [] => Self::None,
            [only] => Self::One(only),
            _ => Self::Many(objects.chunk_by(|one, other| place(one.0) == place(other.0)).map(Rc::from).collect()),
        }
    }

    fn of_chunks(mut chunks: Vec<Chunk>) -> Self {
        chunks.retain(|chunk| !chunk.is_empty());
        match &chunks[..] {
            [] => Self::None,
            [only] if only.len() == 1 => Self::One(only[0]),
            _ => Self::Many(chunks.into()),
        }
    }

    fn shared_chunks(&self) -> Vec<Chunk> {
        if let Self::Many(chunks) = self { chunks.to_vec() } else { self.chunks().map(Rc::from).collect() }
    }

    fn chunks(&self) -> impl Iterator<Item = &[Object]> {
        let (one, many) = match self {
            Self::None => (None, &[][..]),
            Self::One(only) => (Some(slice::from_ref(only)), &[][..]),
            Self::Many(chunks) => (None, &chunks[..]),
        };
        one.into_iter().chain(many.iter().map(|chunk| &**chunk))
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = Object> {
        self.chunks().flatten().copied()
    }

    pub(super) fn len(&self) -> usize {
        self.chunks().map(<[_]>::len).sum()
    }

    pub(super) fn is_empty(&self) -> bool {
        matches!(self, Self::None)
    }

    pub(super) fn shape(&self, kind: Kind) -> Option<ShapeId> {
        match self {
            Self::None => None,
            Self::One((only, shape)) => (*only == kind).then_some(*shape),
            Self::Many(chunks) => {
                find(&chunks[chunks.binary_search_by_key(&place(kind), |it| place(it[0].0)).ok()?], kind)
            }
        }
    }

    /// The kinds ascend.
    pub(super) fn without(&self, kinds: &[Kind]) -> Self {
        if kinds.iter().all(|&kind| self.shape(kind).is_none()) {
            return self.clone();
        }
        let mut chunks = self.shared_chunks();
        for chunk in &mut chunks {
            if kinds.binary_search_by_key(&place(chunk[0].0), |&kind| place(kind)).is_ok() {
                *chunk = chunk.iter().copied().filter(|(kind, _)| kinds.binary_search(kind).is_err()).collect();
            }
        }
        Self::of_chunks(chunks)
    }

    /// Tells whether it has gained a kind. Where the two have different shapes of one kind, those are put in `met`.
    pub(super) fn add(&mut self, more: &Self, met: &mut Vec<(ShapeId, ShapeId)>) -> bool {
        match (&*self, more) {
            (_, Self::None) => return false,
            (Self::Many(old), Self::Many(new)) if Rc::ptr_eq(old, new) => return false,
            (Self::None, _) => {
                self.clone_from(more);
                return true;
            }
            (_, &Self::One((kind, shape))) => {
                if let Some(old) = self.shape(kind) {
                    met.extend((old != shape).then_some((old, shape)));
                    return false;
                }
            }
            _ => {}
        }
        let (mut chunks, mut has_grown) = (self.shared_chunks(), false);
        for new in more.shared_chunks() {
            match chunks.binary_search_by_key(&place(new[0].0), |it| place(it[0].0)) {
                Ok(index) => has_grown |= add_to_chunk(&mut chunks[index], new, met),
                Err(index) => {
                    chunks.insert(index, new);
                    has_grown = true;
                }
            }
        }
        *self = Self::of_chunks(chunks);
        has_grown
    }
}

fn add_to_chunk(old: &mut Chunk, new: Chunk, met: &mut Vec<(ShapeId, ShapeId)>) -> bool {
    if Rc::ptr_eq(old, &new) {
        return false;
    }
    meter::charge(new.len());
    let (mut gained, mut olds) = (Vec::new(), old.iter().peekable());
    for &(kind, shape) in new.iter() {
        while olds.next_if(|old| old.0 < kind).is_some() {}
        match olds.next_if(|old| old.0 == kind) {
            Some(&(_, old)) => met.extend((old != shape).then_some((old, shape))),
            None => gained.push((kind, shape)),
        }
    }
    let has_grown = !gained.is_empty();
    if old.len() + gained.len() == new.len() {
        *old = new;
    } else if has_grown {
        gained.extend(old.iter());
        gained.sort();
        *old = gained.into();
    }
    has_grown
}

impl PartialEq for Objects {
    fn eq(&self, other: &Self) -> bool {
        self.len() == other.len()
            && self.chunks().zip(other.chunks()).all(|(one, other)| ptr::eq(one, other) || one == other)
    }
}

impl Eq for Objects {}

/// Only some are looked at.
impl Hash for Objects {
    fn hash<H: Hasher>(&self, state: &mut H) {
        let count = self.len();
        count.hash(state);
        self.chunks().take(1).flatten().step_by(1 + count / 8).for_each(|(_, shape)| shape.hash(state));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ClassId;

    fn set(classes: impl IntoIterator<Item = u32>) -> Objects {
        Objects::new(&Vec::from_iter(classes.into_iter().map(|it| (Kind::Class(ClassId(it)), ShapeId(it)))))
    }

    #[test]
    fn sets_join_and_part_across_chunks() {
        let samples: [&[u32]; 7] = [&[], &[1], &[300], &[1, 2], &[2, 127, 128], &[0, 1, 2, 300, 700], &[128, 700]];
        for (one, other) in samples.iter().flat_map(|one| samples.map(|other| (one, other))) {
            let (mut joined, mut met) = (set(one.to_vec()), Vec::new());
            assert_eq!(joined.add(&set(other.to_vec()), &mut met), other.iter().any(|it| !one.contains(it)));
            assert_eq!((&joined, met), (&set((0..800).filter(|it| one.contains(it) || other.contains(it))), vec![]));
            let rest = joined.without(&Vec::from_iter(set(other.to_vec()).iter().map(|(kind, _)| kind)));
            assert_eq!(rest, set(one.iter().copied().filter(|it| !other.contains(it))));
            assert!(one.iter().all(|&it| joined.shape(Kind::Class(ClassId(it))) == Some(ShapeId(it))));
        }
    }
}
