//! Sets of types.
//!
//! Invariant: a set has at most one shape of each kind, so a test of the kind tells the whole type.

use super::objects::{Object, Objects};
use crate::Kind;

/// Stands for lists, dicts or values of a class that may meet, and so must have one layout.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct ShapeId(pub(crate) u32);

/// The empty set is that of an expression which gives no value.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Types {
    pub(super) scalars: u8,
    pub(super) objects: Objects,
}

/// A set with more objects is wide. No step that each line of a program may take goes over all of such a set.
const MOST_NARROW: usize = 24;

const FALSE: u8 = 2;
const TRUE: u8 = 4;
const SCALARS: [(Kind, u8); 7] = [
    (Kind::Null, 1),
    (Kind::Bool, FALSE | TRUE),
    (Kind::Int, 8),
    (Kind::Float, 16),
    (Kind::String, 32),
    (Kind::Byte, 64),
    (Kind::Char, 128),
];

fn bits(kind: Kind) -> u8 {
    SCALARS.iter().find(|&&(scalar, _)| scalar == kind).map_or(0, |&(_, bits)| bits)
}

impl Types {
    pub(crate) const NONE: Self = Self { scalars: 0, objects: Objects::None };

    /// Of a kind that has no shapes.
    pub(crate) fn of(kind: Kind) -> Self {
        Self { scalars: bits(kind), objects: Objects::None }
    }

    pub(crate) fn object(kind: Kind, shape: ShapeId) -> Self {
        Self::new(0, &[(kind, shape)])
    }

    pub(super) fn new(scalars: u8, objects: &[Object]) -> Self {
        Self { scalars, objects: Objects::new(objects) }
    }

    pub(crate) fn truth(may_be_true: bool, may_be_false: bool) -> Self {
        Self { scalars: (u8::from(may_be_true) * TRUE) | (u8::from(may_be_false) * FALSE), objects: Objects::None }
    }

    /// Of a host's value. Nothing tests its kind, so any two serve to make it an `any`.
    pub(crate) fn opaque() -> Self {
        Self { scalars: bits(Kind::Byte) | bits(Kind::Char), ..Self::default() }
    }

    pub(crate) fn may_be(&self, truth: bool) -> bool {
        self.scalars & if truth { TRUE } else { FALSE } != 0
    }

    /// The bool that it always is, if there is one.
    pub(crate) fn known_truth(&self) -> Option<bool> {
        (self.objects.is_empty() && matches!(self.scalars, TRUE | FALSE)).then_some(self.scalars == TRUE)
    }

    /// Forgets which bool it is.
    pub(super) fn blurred(mut self) -> Self {
        if self.has(Kind::Bool) {
            self.scalars |= FALSE | TRUE;
        }
        self
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.scalars == 0 && self.objects.is_empty()
    }

    pub(crate) fn objects(&self) -> impl Iterator<Item = (Kind, ShapeId)> {
        self.objects.iter()
    }

    pub(super) fn is_wide(&self) -> bool {
        self.objects.len() > MOST_NARROW
    }

    pub(crate) fn shape(&self, kind: Kind) -> Option<ShapeId> {
        self.objects.shape(kind)
    }

    pub(crate) fn has(&self, kind: Kind) -> bool {
        self.scalars & bits(kind) != 0 || self.shape(kind).is_some()
    }

    /// In ascending order.
    pub(crate) fn kinds(&self) -> impl Iterator<Item = Kind> {
        let scalars = SCALARS.iter().filter(|&&(_, bits)| self.scalars & bits != 0).map(|&(kind, _)| kind);
        scalars.chain(self.objects().map(|(kind, _)| kind))
    }

    pub(crate) fn only_kind(&self) -> Option<Kind> {
        let mut kinds = self.kinds();
        kinds.next().filter(|_| kinds.next().is_none())
    }

    pub(crate) fn just(&self, kind: Kind) -> Self {
        match self.shape(kind) {
            Some(shape) => Self::object(kind, shape),
            None => Self { scalars: self.scalars & bits(kind), objects: Objects::None },
        }
    }

    /// Those of its kinds that have a case, with the cases. The kinds of those ascend.
    pub(crate) fn matching<'c, T>(&self, cases: &'c [(Kind, T)]) -> Vec<&'c (Kind, T)> {
        if cases.len() < self.objects.len() {
            return cases.iter().filter(|(kind, _)| self.has(*kind)).collect();
        }
        let case = |kind| cases.binary_search_by_key(&kind, |&(kind, _)| kind).ok().map(|index| &cases[index]);
        self.kinds().filter_map(case).collect()
    }

    /// The kinds ascend.
    pub(crate) fn without(&self, kinds: &[Kind]) -> Self {
        let scalars = kinds.iter().fold(self.scalars, |left, &kind| left & !bits(kind));
        Self { scalars, objects: self.objects.without(kinds) }
    }

    /// The kinds ascend.
    pub(super) fn among(&self, kinds: &[Kind]) -> Self {
        self.without(&Vec::from_iter(self.kinds().filter(|kind| kinds.binary_search(kind).is_err())))
    }
}
