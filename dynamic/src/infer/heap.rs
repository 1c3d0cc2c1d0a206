//! What lists, dicts and values of classes may hold.
//!
//! Invariant: shapes that meet in one set become one shape. Whoever has read a shape is woken when it grows.

use std::collections::{BTreeMap, HashSet};
use std::mem;

use super::InstanceId;
use super::types::{ShapeId, Types};
use crate::{ClassId, Kind};

pub(crate) struct Shape {
    parent: ShapeId,
    pub(crate) kind: Kind,
    /// A list's items; a dict's keys and values; a class's fields.
    pub(crate) fields: Vec<Types>,
    /// A bit for each variant that is made.
    pub(crate) variants: u64,
    pub(crate) is_aliased: bool,
    readers: Vec<InstanceId>,
    /// Those that have read only one field. A record may have as many as a program has globals.
    field_readers: BTreeMap<usize, Vec<InstanceId>>,
}

#[derive(Default)]
pub(crate) struct Heap {
    shapes: Vec<Shape>,
    /// Shapes that have met and are not yet one.
    met: Vec<(ShapeId, ShapeId)>,
    pub(super) woken: Vec<InstanceId>,
    /// The fields that some record is made without.
    pub(crate) blanks: HashSet<(ClassId, usize)>,
}

impl Heap {
    pub(super) fn add(&mut self, kind: Kind, fields: Vec<Types>) -> ShapeId {
        let parent = ShapeId(self.shapes.len() as u32);
        self.shapes.push(Shape {
            parent,
            kind,
            fields,
            variants: 0,
            is_aliased: false,
            readers: Vec::new(),
            field_readers: BTreeMap::new(),
        });
        parent
    }

    pub(super) fn next_shape(&self) -> ShapeId {
        ShapeId(self.shapes.len() as u32)
    }

    pub(crate) fn root(&self, mut id: ShapeId) -> ShapeId {
        while self.shapes[id.0 as usize].parent != id {
            id = self.shapes[id.0 as usize].parent;
        }
        id
    }

    pub(crate) fn shape(&self, id: ShapeId) -> &Shape {
        &self.shapes[self.root(id).0 as usize]
    }

    fn shape_mut(&mut self, id: ShapeId) -> &mut Shape {
        let root = self.root(id);
        self.shapes[id.0 as usize].parent = root;
        &mut self.shapes[root.0 as usize]
    }

    pub(super) fn read(&mut self, id: ShapeId, reader: InstanceId) -> &Shape {
        let shape = self.shape_mut(id);
        if shape.readers.last() != Some(&reader) {
            shape.readers.push(reader);
        }
        shape
    }

    pub(super) fn read_field(&mut self, id: ShapeId, field: usize, reader: InstanceId) -> Types {
        let shape = self.shape_mut(id);
        let readers = shape.field_readers.entry(field).or_default();
        if readers.last() != Some(&reader) {
            readers.push(reader);
        }
        shape.fields[field].clone()
    }

    /// Spells a set so that equal sets are equal values, unless they are wide.
    pub(super) fn canonical(&self, types: &Types) -> Types {
        if types.is_wide() || types.objects().all(|(_, shape)| self.root(shape) == shape) {
            return types.clone();
        }
        Types::new(types.scalars, &Vec::from_iter(types.objects().map(|(kind, shape)| (kind, self.root(shape)))))
    }

    /// Tells whether `target` has gained a kind.
    pub(super) fn join(&mut self, target: &mut Types, more: &Types) -> bool {
        let has_grown = self.merge(target, more);
        self.settle();
        has_grown
    }

    pub(super) fn store(&mut self, id: ShapeId, field: usize, more: &Types) {
        self.grow(id, field, more);
        self.settle();
    }

    pub(super) fn make(&mut self, id: ShapeId, variants: u64) {
        let shape = self.shape_mut(id);
        if mem::replace(&mut shape.variants, variants) != variants {
            self.wake(id);
        }
    }

    /// Marks the shapes in a set, and all that they hold.
    pub(super) fn alias(&mut self, types: &Types) {
        let mut pending: Vec<_> = types.objects().map(|(_, shape)| shape).collect();
        while let Some(id) = pending.pop() {
            let shape = self.shape_mut(id);
            if !mem::replace(&mut shape.is_aliased, true) {
                pending.extend(shape.fields.iter().flat_map(Types::objects).map(|(_, shape)| shape));
                self.wake(id);
            }
        }
    }

    /// For shapes that hold everything already.
    pub(super) fn fill(&mut self, id: ShapeId, fields: Vec<Types>) {
        let shape = self.shape_mut(id);
        (shape.fields, shape.variants, shape.is_aliased) = (fields, u64::MAX, true);
    }

    fn merge(&mut self, target: &mut Types, more: &Types) -> bool {
        let has_grown = more.scalars & !target.scalars != 0;
        target.scalars |= more.scalars;
        target.objects.add(&more.objects, &mut self.met) || has_grown
    }

    fn grow(&mut self, id: ShapeId, field: usize, more: &Types) {
        let mut held = self.shape(id).fields[field].clone();
        let has_grown = self.merge(&mut held, more);
        self.shape_mut(id).fields[field] = held;
        if has_grown {
            let readers = self.shape_mut(id).field_readers.remove(&field);
            self.woken.extend(readers.into_iter().flatten());
            self.wake(id);
        }
        if self.shape(id).is_aliased {
            self.alias(more);
        }
    }

    fn settle(&mut self) {
        while let Some((one, other)) = self.met.pop() {
            let (one, other) = (self.root(one), self.root(other));
            if one != other {
                self.absorb(one.min(other), one.max(other));
            }
        }
    }

    fn absorb(&mut self, kept: ShapeId, lost: ShapeId) {
        let shape = &mut self.shapes[lost.0 as usize];
        let (fields, mut readers) = (mem::take(&mut shape.fields), mem::take(&mut shape.readers));
        let (kind, variants, is_aliased) = (shape.kind, shape.variants, shape.is_aliased);
        let field_readers = mem::take(&mut shape.field_readers);
        shape.parent = kept;
        if is_aliased {
            self.alias(&Types::object(kind, kept));
        }
        self.make(kept, self.shape(kept).variants | variants);
        fields.iter().enumerate().for_each(|(field, held)| self.grow(kept, field, held));

        let shape = &mut self.shapes[kept.0 as usize];
        let has_same_kinds =
            |(one, other): (&Types, &Types)| one.scalars == other.scalars && one.kinds().eq(other.kinds());
        let is_alike = (variants, is_aliased) == (shape.variants, shape.is_aliased)
            && fields.iter().zip(&shape.fields).all(has_same_kinds);
        for (field, readers) in field_readers {
            let is_same = has_same_kinds((&fields[field], &shape.fields[field]));
            if is_same { shape.field_readers.entry(field).or_default() } else { &mut self.woken }.extend(readers);
        }
        if is_alike { &mut shape.readers } else { &mut self.woken }.append(&mut readers);
    }

    fn wake(&mut self, id: ShapeId) {
        let mut readers = mem::take(&mut self.shape_mut(id).readers);
        self.woken.append(&mut readers);
    }
}
