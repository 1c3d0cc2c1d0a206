//! Declarations of structs and enums, and the types that they give for each list of arguments.
//!
//! Invariant: the fields of a declaration are resolved once, with stand-ins for its parameters. A type that is handed
//! out has its definition, as have all that it leads to, unless a declaration is being resolved just then.

use std::rc::Rc;

use foldhash::{HashMap, HashSet};
use porkchop_ir::{Declaration, Definition, Field, Named, NamedKind, NamedTypes, Span, Type, Variant, meter};

use super::error::TypeError;
use super::generic::{Limit, MAX_INSTANCE_DEPTH};
use super::lookup::{Candidate, Meaning};
use super::scope::{Author, Item, TypeName, Viewpoint};
use super::{Checker, all, types};
use crate::{DefinitionKind, NAMED_TYPES, TYPE_OPERATORS, Target, ast};

/// How many parts the instances of generic types may have together, in their arguments and their fields.
pub(super) const MAX_INSTANCE_PARTS: usize = 1 << 20;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct TypeId(usize);

#[derive(Default)]
pub(super) struct Types<'a> {
    declared: Vec<Declared<'a>>,
    ids: HashMap<(Declaration, &'a str), TypeId>,
    /// Those that the program may mention.
    pub(super) store: NamedTypes,
    instances: HashMap<(Declaration, String, Vec<Type>), Named>,
    /// Instances that wait for their definitions, with how deep they lie and the place that asked for them.
    undefined: Vec<(TypeId, Named, usize, Span)>,
    /// How many declarations are being resolved, and how deep the instance lies that is being defined.
    resolving: usize,
    depth: usize,
    parts: usize,
    /// Those whose fields are in doubt after an error.
    broken: HashSet<Named>,
}

struct Declared<'a> {
    syntax: &'a ast::TypeDeclaration,
    name: &'a str,
    identity: Declaration,
    viewpoint: Viewpoint<'a>,
    members: Members,
    /// The number of each field or variant, and its place among the recorded definitions.
    numbers: HashMap<&'a str, (usize, Option<usize>)>,
    definition: Option<usize>,
}

enum Members {
    Unresolved,
    /// Or being resolved.
    Broken,
    /// The types of each variant's fields.
    Resolved(Rc<[Vec<Type>]>),
}

impl<'a> Types<'a> {
    /// Takes over the types of earlier code, so that each keeps the definition that its values were made with.
    pub(super) fn inherit(&mut self, store: &NamedTypes) {
        self.store = store.clone();
        let key = |named: &Named| (named.declaration(), named.name().to_owned(), named.arguments().to_vec());
        self.instances.extend(store.iter().map(|named| (key(named), named.clone())));
    }

    pub(super) fn is_empty(&self) -> bool {
        self.declared.is_empty()
    }

    pub(super) fn is_broken(&self, named: &Named) -> bool {
        self.broken.contains(named)
    }

    pub(super) fn id_of(&self, named: &Named) -> Option<TypeId> {
        self.ids.get(&(named.declaration(), named.name())).copied()
    }

    pub(super) fn name(&self, id: TypeId) -> &'a str {
        self.declared[id.0].name
    }

    pub(super) fn parameter_count(&self, id: TypeId) -> usize {
        self.declared[id.0].syntax.type_parameters.len()
    }
}

impl<'a> Checker<'a> {
    /// Declares the types of a block's lines, which are seen in all of it.
    pub(super) fn hoist_types(&mut self, lines: &'a [ast::Expr], from: u32, identity: impl Fn(Span) -> Declaration) {
        let (first, mut seen) = (self.types.declared.len(), HashMap::default());
        for line in lines {
            let ast::ExprKind::Type(syntax) = &line.kind else { continue };
            self.check_type_name(syntax.name, &mut seen);
            let id = self.add_type(syntax, identity(syntax.name), self.viewpoint(line.span.start));
            let kind = if self.is_enum(id) { DefinitionKind::Enum } else { DefinitionKind::Struct };
            let definition = self.record_definition(syntax.name, kind, None, from);
            self.types.declared[id.0].definition = definition;
            self.declare_type_name(syntax.name, TypeName::Declared(id), definition);
            self.declare_members(id, from);
        }
        let extent = self.extent(0);
        for declared in &mut self.types.declared[first..] {
            (declared.viewpoint.extent.items, declared.viewpoint.extent.types) = (extent.items, extent.types);
        }
    }

    pub(super) fn check_type_name(&mut self, span: Span, seen: &mut HashMap<&'a str, Span>) {
        let name = self.text(span);
        if name == "_" || NAMED_TYPES.iter().any(|(known, _)| *known == name) || TYPE_OPERATORS.contains(&name) {
            self.report(span, TypeError::ReservedName);
        } else if let Some(first) = seen.insert(name, span).filter(|_| !name.is_empty()) {
            self.report(span, TypeError::DeclaredTwice { first });
        }
    }

    pub(super) fn add_type(
        &mut self,
        syntax: &'a ast::TypeDeclaration,
        identity: Declaration,
        viewpoint: Viewpoint<'a>,
    ) -> TypeId {
        let (id, name) = (TypeId(self.types.declared.len()), self.text_in(viewpoint.home, syntax.name));
        let names = member_names(syntax).into_iter().enumerate();
        let numbers = names.map(|(number, span)| (self.text_in(viewpoint.home, span), (number, None))).rev().collect();
        let members = Members::Unresolved;
        self.types.declared.push(Declared { syntax, name, identity, viewpoint, members, numbers, definition: None });
        self.types.ids.insert((identity, name), id);
        id
    }

    fn declare_members(&mut self, id: TypeId, from: u32) {
        let Declared { syntax, definition: owner, .. } = self.types.declared[id.0];
        let (names, is_enum) = (member_names(syntax), self.is_enum(id));
        if !is_enum && syntax.object.is_none() {
            self.declare_item(syntax.name, 0, Item::Maker(id, 0), owner);
        }
        for (number, &span) in names.iter().enumerate().filter(|(_, span)| !span.range().is_empty()) {
            let name = self.text(span);
            let kind = if is_enum { DefinitionKind::Variant } else { DefinitionKind::Field };
            let definition = self.record_definition(span, kind, None, from);
            if let (Some(facts), Some(index)) = (&mut self.facts, definition) {
                facts.definitions[index].owner = owner;
            }
            let first = self.types.declared[id.0].numbers[name].0;
            if name == "_" {
                self.report(span, TypeError::ReservedName);
            } else if first != number {
                self.report(span, TypeError::DeclaredTwice { first: names[first] });
            } else {
                self.types.declared[id.0].numbers.insert(name, (number, definition));
                if is_enum {
                    self.declare_item(span, 0, Item::Maker(id, number), definition);
                }
            }
        }
    }

    /// Checks the line of a declaration that has been hoisted.
    pub(super) fn type_line(&mut self, syntax: &'a ast::TypeDeclaration) {
        let hoisted = self.names().types.named(self.text(syntax.name)).find_map(|(_, entry)| match entry.meaning {
            TypeName::Declared(id) if std::ptr::eq(self.types.declared[id.0].syntax, syntax) => Some(id),
            _ => None,
        });
        let Some(id) = hoisted else { return };
        self.types.declared[id.0].viewpoint = self.viewpoint(syntax.name.start);
        self.member_types(id, syntax.name);
        if syntax.type_parameters.is_empty() {
            self.type_instance(id, Vec::new(), syntax.name);
        }
    }

    pub(super) fn is_enum(&self, id: TypeId) -> bool {
        matches!(self.types.declared[id.0].syntax.members, ast::Members::Variants(_))
    }

    pub(super) fn is_object(&self, id: TypeId) -> bool {
        self.types.declared[id.0].syntax.object.is_some()
    }

    pub(super) fn variant_of(&self, id: TypeId, name: &str) -> Option<Candidate<'a>> {
        let declared = &self.types.declared[id.0];
        if self.is_object(id) {
            return self.associated(declared.name, name);
        }
        let &(number, definition) = declared.numbers.get(name)?;
        let target = match declared.identity {
            Declaration::Library => self.library_variant(name).map(Target::Library),
            Declaration::Own(_) => definition.map(Target::Definition),
        };
        Some(Candidate { meaning: Meaning::Item(Item::Maker(id, number)), declared: Span::default(), target })
    }

    pub(super) fn unknown_variant<T>(&mut self, id: TypeId, span: Span) -> Option<T> {
        let declared = &self.types.declared[id.0];
        if declared.syntax.broken {
            return None;
        } else if self.is_object(id) {
            return self.unknown_associated(id, span);
        }
        let (owner, near) = (declared.name.to_owned(), self.near(self.text(span), declared.numbers.keys().copied()));
        self.fail(span, TypeError::UnknownVariant { owner, near })
    }

    /// The number and the type of a struct's field, if the code at hand may name it.
    pub(super) fn field(&mut self, record: &Type, span: Span) -> Option<(usize, Type)> {
        let (Type::Named(named), name) = (record, self.text(span)) else { return None };
        if named.kind() != NamedKind::Record || self.hides_field(named, name) {
            return None;
        }
        let (index, definition) = match self.types.id_of(named) {
            Some(id) => *self.types.declared[id.0].numbers.get(name)?,
            None => (self.field_names(named).iter().position(|field| field == name)?, None),
        };
        self.record_use(span, definition.map(Target::Definition));
        Some((index, named.field_type(0, index)?))
    }

    pub(super) fn field_number(&mut self, id: TypeId, span: Span) -> Option<usize> {
        let &(number, definition) = self.types.declared[id.0].numbers.get(self.text(span))?;
        self.record_use(span, definition.map(Target::Definition));
        Some(number)
    }

    pub(super) fn field_names(&self, named: &Named) -> Vec<String> {
        if let Some(id) = self.types.id_of(named).filter(|_| named.is_host_object()) {
            return self.written_field_names(id).into_iter().map(String::from).collect();
        }
        let definition = named.definition();
        definition.variants.iter().flat_map(|variant| &variant.fields).filter_map(|it| it.name.clone()).collect()
    }

    pub(super) fn written_field_names(&self, id: TypeId) -> Vec<&'a str> {
        let Declared { syntax, viewpoint, .. } = self.types.declared[id.0];
        member_names(syntax).into_iter().map(|span| self.text_in(viewpoint.home, span)).collect()
    }

    pub(super) fn hides_field(&self, named: &Named, name: &str) -> bool {
        name.starts_with('_') && named.declaration() == Declaration::Library && self.home.author != Author::Library
    }

    /// The stand-ins for a declaration's parameters.
    pub(super) fn type_variables(&mut self, id: TypeId) -> Vec<Type> {
        let Declared { syntax, viewpoint, .. } = self.types.declared[id.0];
        self.stand_ins_for(&syntax.type_parameters, viewpoint.home)
    }

    /// The types of each variant's fields, in terms of [`Self::type_variables`].
    pub(super) fn member_types(&mut self, id: TypeId, cause: Span) -> Option<Rc<[Vec<Type>]>> {
        let Declared { syntax, viewpoint, ref members, .. } = self.types.declared[id.0];
        match members {
            Members::Resolved(types) => return Some(types.clone()),
            Members::Broken if self.types.resolving > 0 && self.errors.is_empty() => {
                return self.fail(cause, TypeError::DependsOnItself);
            }
            Members::Broken => return None,
            Members::Unresolved => self.types.declared[id.0].members = Members::Broken,
        }
        self.types.resolving += 1;
        let variables = self.type_variables(id);
        let types = self.seen_from(viewpoint, cause, |checker| {
            let last = member_names(syntax).last().map_or(syntax.name, |&last| syntax.name.to(last));
            checker.with_stand_ins(&syntax.type_parameters, &variables, last, |checker| match &syntax.members {
                ast::Members::Fields(fields) => {
                    Some(vec![all(fields.iter().map(|field| checker.value_type(field.ty.as_ref()?)))?])
                }
                ast::Members::Variants(variants) => all(variants.iter().map(|it| checker.value_types(&it.parts))),
            })
        });
        self.types.resolving -= 1;
        let types = types.filter(|_| !syntax.broken).map(Rc::<[_]>::from);
        if let Some(types) = &types {
            self.types.declared[id.0].members = Members::Resolved(types.clone());
            self.record_member_types(id, variables, types);
        }
        self.define_instances();
        types
    }

    fn record_member_types(&mut self, id: TypeId, variables: Vec<Type>, types: &[Vec<Type>]) {
        let Declared { syntax, definition: Some(definition), ref numbers, .. } = self.types.declared[id.0] else {
            return;
        };
        let members: Vec<_> = numbers.values().copied().collect();
        let Some(whole) = self.type_instance(id, variables, syntax.name).map(Type::Named) else { return };
        self.set_definition_type(Some(definition), Some(&whole));
        for (number, definition) in members {
            let ty = match &syntax.members {
                ast::Members::Fields(_) => types[0][number].clone(),
                ast::Members::Variants(_) if types[number].is_empty() => whole.clone(),
                ast::Members::Variants(_) => Type::function(types[number].clone(), whole.clone()),
            };
            self.set_definition_type(definition, Some(&ty));
        }
    }

    /// The type that a declaration gives for these arguments. One with a stand-in among them has no definition.
    pub(super) fn type_instance(&mut self, id: TypeId, arguments: Vec<Type>, span: Span) -> Option<Named> {
        let Declared { name, identity, syntax, .. } = self.types.declared[id.0];
        let kind = if self.is_enum(id) { NamedKind::Variants } else { NamedKind::Record };
        let whole = self.bounded(Type::tuple(arguments.iter().cloned()), span)?;
        if self.is_open(&whole) {
            return Some(NamedTypes::default().declare(identity, name, arguments, kind));
        }
        let key = (identity, name.to_owned(), arguments);
        if let Some(known) = self.types.instances.get(&key) {
            return Some(known.clone());
        }
        let depth = if key.2.is_empty() { 0 } else { self.types.depth + 1 };
        if depth > 0 {
            self.types.parts += types::size(&whole);
        }
        if depth > MAX_INSTANCE_DEPTH || self.types.parts > MAX_INSTANCE_PARTS {
            let limit = if depth > MAX_INSTANCE_DEPTH { Limit::Depth } else { Limit::Types };
            // Nothing more is worth making, and each further one would say the same.
            self.types.broken.extend(self.types.undefined.drain(..).map(|(_, named, ..)| named));
            return self.past_limit(span, limit);
        }
        let named = self.types.store.declare(identity, name, key.2.clone(), kind);
        self.host.facts_of(identity, name, syntax).into_iter().for_each(|hosted| named.mark_hosted(hosted));
        self.types.instances.insert(key, named.clone());
        self.types.undefined.push((id, named.clone(), depth, span));
        self.define_instances();
        Some(named)
    }

    /// Works off a list, since types may lead to each other in a chain of any length.
    fn define_instances(&mut self) {
        if self.types.resolving > 0 {
            return;
        }
        self.types.resolving += 1;
        while let Some((id, named, depth, span)) = self.types.undefined.pop() {
            self.types.depth = depth;
            match self.definition_of(id, &named, span) {
                Some(definition) => named.define(definition),
                None => _ = self.types.broken.insert(named),
            }
        }
        (self.types.resolving, self.types.depth) = (0, 0);
    }

    fn definition_of(&mut self, id: TypeId, named: &Named, span: Span) -> Option<Definition> {
        let Declared { syntax, viewpoint: Viewpoint { home, .. }, .. } = self.types.declared[id.0];
        if let Members::Broken = self.types.declared[id.0].members {
            return None;
        }
        let (members, names) = (self.member_types(id, span)?, self.written_field_names(id));
        let variables = self.type_variables(id);
        let bindings = variables.into_iter().zip(named.arguments().iter().cloned().map(Some)).collect();
        let mut variants = Vec::with_capacity(members.len());
        for (number, types) in members.iter().enumerate() {
            let mut fields = Vec::with_capacity(types.len());
            for (index, ty) in types.iter().enumerate().filter(|_| syntax.object.is_none()) {
                let ty = self.closed(ty, &bindings, span)?;
                let size = types::size(&ty);
                meter::charge(size);
                self.types.parts += if named.arguments().is_empty() { 0 } else { size };
                fields.push(Field { name: (!self.is_enum(id)).then(|| names[index].to_owned()), ty });
            }
            let name = if self.is_enum(id) { names[number] } else { named.name() };
            variants.push(Variant { name: name.to_owned(), fields });
        }
        Some(Definition {
            variants,
            doc: home.doc(syntax.preamble),
            span: (home.author == Author::Program).then_some(syntax.name),
        })
    }
}

fn member_names(syntax: &ast::TypeDeclaration) -> Vec<Span> {
    match &syntax.members {
        ast::Members::Fields(fields) => fields.iter().map(|field| field.name).collect(),
        ast::Members::Variants(variants) => variants.iter().map(|variant| variant.name).collect(),
    }
}
