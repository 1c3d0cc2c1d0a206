//! How the values of each struct and enum are held, which is a fact about the whole program.

use std::collections::{HashMap, HashSet};

use porkchop_ir::{CompareOp, Declaration, Expr, ExprKind, Named, NamedKind, Pattern, Place, Primitive, Program, Type};

use super::Facts;

/// A larger value costs more to copy than to count.
pub(super) const MOST_WORDS: usize = 32;
/// rustc recurses over the types that lie inside each other.
const MOST_LEVELS: usize = 12;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Layout {
    /// The Rust value itself.
    Plain,
    /// A counted object.
    Shared,
    /// A type of the library's or the host's in the virtual machine's layout, since other code may name it too.
    Exchanged,
    /// The host's object, whose handle has a type that the host names.
    Opaque,
}

#[derive(Debug, Default)]
pub(crate) struct Layouts {
    /// The types that the program uses, in the order of their first mention.
    used: Vec<Named>,
    layouts: HashMap<Named, Layout>,
    extents: HashMap<Named, Extent>,
    stored_fields: HashSet<(Named, usize)>,
}

/// What a value takes up where it stands.
#[derive(Clone, Copy, Debug)]
struct Extent {
    words: usize,
    levels: usize,
    is_copy: bool,
}

const HANDLE: Extent = Extent { words: 1, levels: 0, is_copy: false };

impl Layouts {
    /// `meets_machine` tells whether the virtual machine may get hold of an `any`.
    pub(super) fn of(program: &Program, facts: &Facts, meets_machine: bool) -> Self {
        if program.types.iter().next().is_none() {
            return Self::default();
        }
        let asks_address =
            |expr: &Expr| matches!(&expr.kind, ExprKind::Primitive(Primitive::AddressOf, it) if it[0].ty == Type::Any);
        let sees_boxes = facts.boxed_scalars
            || meets_machine
            || program.functions.iter().filter_map(|it| it.code()).any(|code| code.contains(&asks_address));
        let mut survey = Survey { this: Self::default(), seen: HashSet::new(), meets_machine, sees_boxes };
        for function in &program.functions {
            function.locals.iter().map(|local| &local.ty).chain([&function.result]).for_each(|ty| survey.mention(ty));
            function.code().into_iter().for_each(|code| code.walk(&mut |expr| survey.note(expr)));
        }
        let mut next = 0;
        while let Some(named) = survey.this.used.get(next).cloned() {
            field_types(&named).iter().for_each(|ty| survey.mention(ty));
            next += 1;
        }
        let mut measure = Measure { this: survey.this, open: Vec::new(), boxed_tuples: facts.boxed_tuples };
        measure.this.used.clone().iter().for_each(|named| _ = measure.named(named));
        measure.this
    }

    pub(crate) fn used(&self) -> &[Named] {
        &self.used
    }

    pub(crate) fn layout(&self, named: &Named) -> Layout {
        self.layouts.get(named).copied().unwrap_or(Layout::Plain)
    }

    /// Whether a field may change after its record has been made.
    pub(crate) fn is_variable(&self, record: &Named, index: usize) -> bool {
        self.layout(record) == Layout::Exchanged || self.stored_fields.contains(&(record.clone(), index))
    }

    pub(super) fn is_copy(&self, named: &Named) -> bool {
        self.extents.get(named).is_some_and(|extent| extent.is_copy)
    }

    pub(super) fn words(&self, named: &Named) -> usize {
        self.extents.get(named).unwrap_or(&HANDLE).words
    }

    /// Whether a copy is as cheap as a reference.
    pub(super) fn is_small(&self, named: &Named) -> bool {
        self.extents.get(named).is_some_and(|extent| extent.is_copy && extent.words <= 4)
    }
}

/// The library's type that is Rust's own `Option`.
pub(crate) fn is_option(named: &Named) -> bool {
    named.declaration() == Declaration::Library && named.name() == "Option"
}

pub(super) fn field_types(named: &Named) -> Vec<Type> {
    named.definition().variants.iter().flat_map(|variant| &variant.fields).map(|field| field.ty.clone()).collect()
}

struct Survey {
    this: Layouts,
    seen: HashSet<Named>,
    meets_machine: bool,
    /// Whether `===` may be asked of two `any`s.
    sees_boxes: bool,
}

impl Survey {
    fn note(&mut self, expr: &Expr) {
        self.mention(&expr.ty);
        expr.target().into_iter().for_each(|place| self.store(place));
        match &expr.kind {
            ExprKind::Compare(CompareOp::Identical | CompareOp::NotIdentical, operand, _) => self.share(&operand.ty),
            ExprKind::Primitive(Primitive::IsShared | Primitive::AddressOf, operands) => self.share(&operands[0].ty),
            ExprKind::ToAny(operand) => {
                if self.sees_boxes {
                    self.share(&operand.ty);
                }
                self.pass_through_any(&operand.ty);
            }
            ExprKind::FromAny(_) => self.pass_through_any(&expr.ty),
            ExprKind::Is(_, ty) => self.pass_through_any(ty),
            ExprKind::Match { arms, .. } => {
                arms.iter().for_each(|arm| each_tested_type(&arm.pattern, &mut |ty| self.pass_through_any(ty)));
            }
            _ => {}
        }
    }

    fn mention(&mut self, ty: &Type) {
        match ty {
            Type::Named(named) if !self.seen.insert(named.clone()) => return,
            Type::Named(named) => {
                self.this.used.push(named.clone());
                self.this.layouts.extend(named.is_host_object().then(|| (named.clone(), Layout::Opaque)));
            }
            _ => {}
        }
        ty.each_part(&mut |part| self.mention(part));
    }

    fn store(&mut self, place: &Place) {
        match place {
            Place::Tuple(parts) => parts.iter().for_each(|part| self.store(part)),
            Place::Field { record, index } => {
                self.share(&record.ty);
                if let Type::Named(named) = &record.ty {
                    self.this.stored_fields.insert((named.clone(), *index));
                }
            }
            _ => {}
        }
    }

    fn share(&mut self, ty: &Type) {
        self.mention(ty);
        if let Type::Named(named) = ty
            && named.kind() == NamedKind::Record
        {
            self.this.layouts.entry(named.clone()).or_insert(Layout::Shared);
        }
    }

    /// Other code can take a value apart as far as it can name the types.
    fn pass_through_any(&mut self, ty: &Type) {
        self.mention(ty);
        let is_own = |part: &Type| matches!(part, Type::Named(named) if named.declaration() != Declaration::Library && named.hosted().is_none());
        let mut pending = Vec::from_iter(self.meets_machine.then(|| ty.clone()));
        while let Some(ty) = pending.pop() {
            if let Type::Named(named) = &ty {
                if ty.contains(&is_own)
                    || named.is_host_object()
                    || self.this.layouts.insert(named.clone(), Layout::Exchanged) == Some(Layout::Exchanged)
                {
                    continue;
                }
                pending.extend(field_types(named));
            }
            ty.each_part(&mut |part| pending.push(part.clone()));
        }
    }
}

/// The types that a pattern asks of an `any`.
pub(super) fn each_tested_type(pattern: &Pattern, visit: &mut dyn FnMut(&Type)) {
    match pattern {
        Pattern::Parts(inner) | Pattern::Variant(_, inner) | Pattern::Or(inner) => {
            inner.iter().for_each(|inner| each_tested_type(inner, visit));
        }
        Pattern::Typed(ty, inner) => {
            visit(ty);
            each_tested_type(inner, visit);
        }
        _ => {}
    }
}

/// Puts a type behind a handle if it holds itself, or is too large.
struct Measure {
    this: Layouts,
    /// The types whose fields are being measured.
    open: Vec<Named>,
    boxed_tuples: bool,
}

impl Measure {
    fn named(&mut self, named: &Named) -> Extent {
        if let Some(&known) = self.this.extents.get(named) {
            return known;
        }
        let definition = named.definition();
        // rustc knows that an enum without variants has no values, and would call the code around one unreachable.
        let needs_handle =
            self.open.contains(named) || self.open.len() == MOST_LEVELS || definition.variants.is_empty();
        let mut extent = Extent { words: 0, levels: 0, is_copy: true };
        if is_option(named) && !self.this.layouts.contains_key(named) {
            extent = self.parts(named.arguments().iter());
            extent.words += 1;
        } else if !needs_handle && !self.this.layouts.contains_key(named) {
            self.open.push(named.clone());
            for variant in &definition.variants {
                let Extent { words, levels, is_copy } = self.parts(variant.fields.iter().map(|field| &field.ty));
                extent.words = extent.words.max(words + usize::from(named.kind() == NamedKind::Variants));
                (extent.levels, extent.is_copy) = (extent.levels.max(levels + 1), extent.is_copy && is_copy);
            }
            self.open.pop();
        }
        if !is_option(named) && (needs_handle || extent.words > MOST_WORDS || extent.levels > MOST_LEVELS) {
            self.this.layouts.entry(named.clone()).or_insert(Layout::Shared);
        }
        let extent = if self.this.layouts.contains_key(named) { HANDLE } else { extent };
        self.this.extents.insert(named.clone(), extent);
        extent
    }

    fn parts<'t>(&mut self, types: impl Iterator<Item = &'t Type>) -> Extent {
        let mut whole = Extent { words: 0, levels: 0, is_copy: true };
        for ty in types {
            let Extent { words, levels, is_copy } = match ty {
                Type::Named(named) => self.named(named),
                Type::Tuple(parts) if !self.boxed_tuples => self.parts(parts.iter()),
                _ => Extent { is_copy: ty.is_scalar(), ..HANDLE },
            };
            whole = Extent {
                words: whole.words + words,
                levels: whole.levels.max(levels),
                is_copy: whole.is_copy && is_copy,
            };
        }
        whole
    }
}
