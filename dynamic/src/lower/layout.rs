//! Gives each set of types its type in the checked tree: its only kind's own, or else `any`.

use std::collections::{HashMap, HashSet};

use porkchop_ir::{Declaration, Definition, Field, Named, NamedKind, NamedTypes, Type, Variant};

use crate::infer::{Heap, ShapeId, Types};
use crate::{ClassId, Kind, Program};

/// Parts that lie deeper in a list, a dict or a generic class are `any`.
const MOST_LEVELS: usize = 6;

pub(super) struct Layout<'a> {
    program: &'a Program,
    heap: &'a Heap,
    types: NamedTypes,
    known: HashMap<ShapeId, Held>,
    positions: HashMap<ShapeId, Vec<Option<usize>>>,
    /// The shapes whose parts are being laid out.
    open: HashSet<ShapeId>,
    declarations: HashMap<ClassId, Declaration>,
    generic: HashMap<(ClassId, Vec<Type>), Named>,
    undefined: Vec<(ClassId, ShapeId, Named)>,
}

struct Held {
    ty: Type,
    /// Empty for a class that is not generic, whose type does not depend on them.
    parts: Vec<Type>,
    levels: usize,
}

pub(super) fn scalar_type(kind: Kind) -> Type {
    match kind {
        Kind::Bool => Type::Bool,
        Kind::Int => Type::Int,
        Kind::Float => Type::Float,
        Kind::String => Type::String,
        Kind::Byte => Type::Byte,
        Kind::Char => Type::Char,
        Kind::Null | Kind::List | Kind::Dict | Kind::Class(_) => Type::None,
    }
}

impl<'a> Layout<'a> {
    pub(super) fn new(program: &'a Program, heap: &'a Heap, is_for_shell: bool) -> Self {
        let (known, positions, open, generic, undefined) = Default::default();
        let shared = (0..program.classes.len() as u32).filter(|_| is_for_shell);
        let declarations = shared.map(|class| (ClassId(class), Declaration::Library)).collect();
        Self {
            program,
            heap,
            types: program.host.types.clone(),
            known,
            positions,
            open,
            declarations,
            generic,
            undefined,
        }
    }

    /// The empty set needs no room, and is `none`.
    pub(super) fn of(&mut self, types: &Types) -> Type {
        match types.only_kind() {
            Some(kind) => types.shape(kind).map_or(scalar_type(kind), |shape| self.held(shape).ty.clone()),
            None if types.is_empty() => Type::None,
            None => Type::Any,
        }
    }

    pub(super) fn field(&mut self, shape: ShapeId, index: usize) -> Type {
        let heap = self.heap;
        let known = self.held(shape).parts.get(index).cloned();
        let ty = known.unwrap_or_else(|| self.of(&heap.shape(shape).fields[index]));
        self.allowing_blank(shape, index, ty)
    }

    /// Of the named types, only a record that holds nothing can stand in for one that is still to come.
    fn allowing_blank(&self, shape: ShapeId, index: usize, ty: Type) -> Type {
        let is_blank =
            matches!(self.heap.shape(shape).kind, Kind::Class(it) if self.heap.blanks.contains(&(it, index)));
        let is_bare = |(kind, held): (Kind, ShapeId)| {
            let is_null = |types: &Types| types.kinds().all(|kind| kind == Kind::Null);
            matches!(kind, Kind::Class(it) if self.program.class(it).variants.is_empty())
                && self.heap.shape(held).fields.iter().all(is_null)
        };
        if is_blank && matches!(ty, Type::Named(_)) && !self.heap.shape(shape).fields[index].objects().all(is_bare) {
            Type::Any
        } else {
            ty
        }
    }

    /// The number of a record's field in the checked tree. One that only holds null takes no room, and has none.
    pub(super) fn position(&mut self, shape: ShapeId, index: usize) -> Option<usize> {
        let shape = self.heap.root(shape);
        if !self.positions.contains_key(&shape) {
            let (count, mut next) = (self.heap.shape(shape).fields.len(), 0..);
            let all = (0..count).map(|index| if self.field(shape, index) == Type::None { None } else { next.next() });
            let all = all.collect();
            self.positions.insert(shape, all);
        }
        self.positions[&shape][index]
    }

    pub(super) fn finish(mut self) -> NamedTypes {
        while let Some((class, shape, named)) = self.undefined.pop() {
            let class = self.program.class(class);
            let mut variant = |name: &String, number: usize| {
                let field = |index: usize| Field {
                    name: class.variants.is_empty().then(|| class.fields[index].name.clone()),
                    ty: self.field(shape, index),
                };
                let takes_room = |field: &Field| field.name.is_none() || field.ty != Type::None;
                Variant { name: name.clone(), fields: class.fields_of(number).map(field).filter(takes_room).collect() }
            };
            let variants = match &class.variants[..] {
                [] => vec![variant(&class.name, 0)],
                all => all.iter().enumerate().map(|(number, it)| variant(&it.name, number)).collect(),
            };
            named.define(Definition { variants, doc: class.doc.clone(), span: None });
        }
        self.types
    }

    fn held(&mut self, shape: ShapeId) -> &Held {
        let shape = self.heap.root(shape);
        if !self.known.contains_key(&shape) {
            let held = self.lay_out(shape);
            self.known.insert(shape, held);
        }
        &self.known[&shape]
    }

    fn lay_out(&mut self, id: ShapeId) -> Held {
        let shape = self.heap.shape(id);
        if let Kind::Class(class) = shape.kind
            && !self.program.class(class).is_generic
        {
            return Held { ty: Type::Named(self.declare(class, id, Vec::new())), parts: Vec::new(), levels: 0 };
        }
        self.open.insert(id);
        let (parts, levels): (Vec<_>, Vec<_>) = shape.fields.iter().map(|types| self.part(types)).unzip();
        self.open.remove(&id);
        let ty = match shape.kind {
            Kind::Class(class) => {
                Type::Named(self.generic.get(&(class, parts.clone())).cloned().unwrap_or_else(|| {
                    let fields = self.program.class(class).fields.iter().zip(&parts);
                    let arguments =
                        fields.filter(|(field, _)| field.kind.is_none()).map(|(_, ty)| ty.clone()).collect();
                    let named = self.declare(class, id, arguments);
                    self.generic.insert((class, parts.clone()), named.clone());
                    named
                }))
            }
            Kind::Dict => Type::dict(parts[0].clone(), parts[1].clone()),
            _ => Type::list(parts[0].clone()),
        };
        Held { ty, parts, levels: levels.into_iter().max().unwrap_or(0) + 1 }
    }

    fn part(&mut self, types: &Types) -> (Type, usize) {
        let Some(shape) = types.only_kind().and_then(|kind| types.shape(kind)) else { return (self.of(types), 0) };
        if self.open.len() > MOST_LEVELS || self.open.contains(&self.heap.root(shape)) {
            return (Type::Any, 0);
        }
        let Held { ty, levels, .. } = self.held(shape);
        // A type with several parts could double in size with each level.
        let mut size = 0;
        count_parts(ty, &mut size);
        if *levels < MOST_LEVELS && size <= 4 * MOST_LEVELS { (ty.clone(), *levels) } else { (Type::Any, 0) }
    }

    fn declare(&mut self, id: ClassId, shape: ShapeId, arguments: Vec<Type>) -> Named {
        let (class, declaration) =
            (self.program.class(id), self.declarations.entry(id).or_insert_with(Declaration::unique));
        let kind = if class.variants.is_empty() { NamedKind::Record } else { NamedKind::Variants };
        let named = self.types.declare(*declaration, &class.name, arguments, kind);
        self.undefined.push((id, shape, named.clone()));
        named
    }
}

fn count_parts(ty: &Type, count: &mut usize) {
    *count += 1;
    ty.each_part(&mut |part| count_parts(part, count));
}
