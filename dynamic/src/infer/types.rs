//! Sets of types.
//!
//! Invariant: a set has at most one shape of each kind, so a test of the kind tells the whole type.

use std::hash::{Hash, Hasher};
use std::ptr;
use std::rc::Rc;

use crate::Kind;

/// Stands for lists, dicts or values of a class that may meet, and so must have one layout.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct ShapeId(pub(crate) u32);

/// The empty set is that of an expression which gives no value.
#[derive(Clone, Debug, Default, Eq)]
pub(crate) struct Types {
    pub(super) scalars: u8,
    /// The kinds ascend. It is never empty.
    pub(super) objects: Option<Rc<[(Kind, ShapeId)]>>,
}

impl PartialEq for Types {
    fn eq(&self, other: &Self) -> bool {
        self.scalars == other.scalars && (ptr::eq(self.objects(), other.objects()) || self.objects() == other.objects())
    }
}

/// A set may have a kind for each function of a program, so only some are looked at.
impl Hash for Types {
    fn hash<H: Hasher>(&self, state: &mut H) {
        let objects = self.objects();
        (self.scalars, objects.len()).hash(state);
        objects.iter().step_by(1 + objects.len() / 8).for_each(|(_, shape)| shape.hash(state));
    }
}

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
    pub(crate) const NONE: Self = Self { scalars: 0, objects: None };

    /// Of a kind that has no shapes.
    pub(crate) fn of(kind: Kind) -> Self {
        Self { scalars: bits(kind), objects: None }
    }

    pub(crate) fn object(kind: Kind, shape: ShapeId) -> Self {
        Self::new(0, vec![(kind, shape)])
    }

    pub(super) fn new(scalars: u8, objects: Vec<(Kind, ShapeId)>) -> Self {
        Self { scalars, objects: (!objects.is_empty()).then(|| objects.into()) }
    }

    pub(crate) fn truth(may_be_true: bool, may_be_false: bool) -> Self {
        Self { scalars: (u8::from(may_be_true) * TRUE) | (u8::from(may_be_false) * FALSE), objects: None }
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
        (self.objects.is_none() && matches!(self.scalars, TRUE | FALSE)).then_some(self.scalars == TRUE)
    }

    /// Forgets which bool it is.
    pub(super) fn blurred(mut self) -> Self {
        if self.has(Kind::Bool) {
            self.scalars |= FALSE | TRUE;
        }
        self
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.scalars == 0 && self.objects.is_none()
    }

    pub(crate) fn objects(&self) -> &[(Kind, ShapeId)] {
        self.objects.as_deref().unwrap_or_default()
    }

    pub(crate) fn shape(&self, kind: Kind) -> Option<ShapeId> {
        let objects = self.objects();
        objects.binary_search_by_key(&kind, |&(kind, _)| kind).ok().map(|index| objects[index].1)
    }

    pub(crate) fn has(&self, kind: Kind) -> bool {
        self.scalars & bits(kind) != 0 || self.shape(kind).is_some()
    }

    /// In ascending order.
    pub(crate) fn kinds(&self) -> impl Iterator<Item = Kind> {
        let scalars = SCALARS.iter().filter(|&&(_, bits)| self.scalars & bits != 0).map(|&(kind, _)| kind);
        scalars.chain(self.objects().iter().map(|&(kind, _)| kind))
    }

    pub(crate) fn only_kind(&self) -> Option<Kind> {
        let mut kinds = self.kinds();
        kinds.next().filter(|_| kinds.next().is_none())
    }

    pub(crate) fn just(&self, kind: Kind) -> Self {
        match self.shape(kind) {
            Some(_) if self.only_kind().is_some() => self.clone(),
            Some(shape) => Self::object(kind, shape),
            None => Self { scalars: self.scalars & bits(kind), objects: None },
        }
    }

    pub(crate) fn filter(&self, keeps: impl Fn(Kind) -> bool) -> Self {
        let scalars = SCALARS.iter().filter(|&&(kind, _)| keeps(kind)).fold(0, |all, (_, bits)| all | bits);
        if self.objects().iter().all(|&(kind, _)| keeps(kind)) {
            return Self { scalars: self.scalars & scalars, objects: self.objects.clone() };
        }
        Self::new(self.scalars & scalars, self.objects().iter().copied().filter(|&(kind, _)| keeps(kind)).collect())
    }
}
