//! Names that a host supplies: through an environment, or for an editor, in a file of declarations.

use foldhash::HashMap;
use porkchop_ir::{
    Body, Callee, Declaration, Function, FunctionId, Host, HostShape, Hosted, Local, Member, Origin, Signature, Span,
    Type,
};

use super::error::TypeError;
use super::function::Slot;
use super::hint::Hint;
use super::lookup::{Candidate, Meaning, function_name};
use super::named::TypeId;
use super::open::{parts_of, with_parts};
use super::scope::{Author, Extent, Home, Item, TypeName, Variable};
use super::{Checker, all};
use crate::host::HostText;
use crate::imports::File;
use crate::{DefinitionKind, Environment, Imported, Target, ast};

pub(super) struct HostNames<'a> {
    text: Option<&'a HostText>,
    host: Option<&'a Host>,
    /// What all its types have.
    declaration: Option<Declaration>,
    /// What an imported file starts from.
    pub(super) extent: Extent,
    /// By [`Member::key`], with their places among the recorded definitions.
    members: HashMap<String, (FunctionId, Option<usize>)>,
    /// Those that have been used.
    pub(super) getters: HashMap<FunctionId, Getter<'a>>,
}

#[derive(Clone, Copy)]
pub(super) struct Getter<'a> {
    pub(super) name: &'a str,
    pub(super) setter: Option<FunctionId>,
    pub(super) is_copy: bool,
}

impl<'a> HostNames<'a> {
    pub(super) fn new(text: Option<&'a HostText>) -> Self {
        let (members, getters) = Default::default();
        Self { text, host: None, declaration: None, extent: Extent::BUILT_INS, members, getters }
    }

    pub(super) fn member(&self, member: Member, owner: &str, name: &str) -> Option<FunctionId> {
        self.members.get(&member.key(owner, name)).map(|&(id, _)| id)
    }

    /// Whether the host has said that each read of the field makes a new object. A file of declarations does not tell.
    pub(super) fn is_copy(&self, owner: &str, name: &str) -> bool {
        let shape = self.host.and_then(|host| host.types.iter().find(|ty| ty.name == owner)).map(|ty| &ty.shape);
        matches!(shape, Some(HostShape::Object { fields, .. }) if fields.iter().any(|it| it.name == name && it.is_copy))
    }

    /// Of a declared type, if it is the host's.
    pub(super) fn facts_of(&self, identity: Declaration, name: &str, syntax: &ast::TypeDeclaration) -> Option<Hosted> {
        (self.declaration == Some(identity)).then(|| Hosted {
            is_object: syntax.object.is_some(),
            is_ordered: syntax.object.as_ref().is_some_and(|object| object.is_ordered),
            description: self.host.and_then(|host| host.types.iter().find(|ty| ty.name == name)?.description),
        })
    }
}

impl<'a> Checker<'a> {
    pub(super) fn meet_host(&mut self, environment: &'a Environment) {
        self.types.inherit(&environment.types);
        if let (Some(host), Some(HostText { source, parsed })) = (&environment.host, self.host.text) {
            let home = Home { text: source.text(), author: Author::Host, module: None };
            let outer = std::mem::replace(&mut self.home, home);
            (self.host.host, self.host.declaration) = (Some(host), Some(host.declaration));
            self.hoist_types(parsed.tree.top_lines(), 0, |_| host.declaration);
            self.home = outer;
        }
        let (span, mut earlier) = (Span::default(), environment.earlier.iter().peekable());
        for index in 0..=environment.functions.len() {
            while let Some(entry) = earlier.next_if(|entry| entry.functions_before <= index) {
                entry.declarations.downcast_ref().into_iter().for_each(|remembered| self.recall(remembered));
            }
            let Some((name, Signature { parameters, result })) = environment.functions.get(index) else { break };
            let mut resolve = |ty| self.host_type(ty, environment);
            let signature =
                Signature { parameters: parameters.iter().map(&mut resolve).collect(), result: resolve(result) };
            let id = self.add_external(name, signature, span);
            if name.contains(['.', ':']) {
                self.host.members.insert(name.clone(), (id, None));
            } else {
                self.names_mut().items.push(name, span, 0, Item::Callee(Callee::Defined(id)), None);
            }
        }
        if environment.host.is_some() {
            self.host.extent = self.extent(0);
        }
        for (name, ty) in &environment.variables {
            let ty = self.host_type(ty, environment);
            let local = self.frame.add_local(Some(name), ty.clone(), span);
            self.names_mut().variables.push(name, span, 0, Variable { local, ty: Some(ty), frame_depth: 0 }, None);
        }
        self.frame.written = environment.result.clone().map_or(Hint::None, Hint::Type);
    }

    fn host_type(&mut self, ty: &Type, environment: &Environment) -> Type {
        let resolved = environment.host.as_ref().and_then(|_| self.resolve_mentions(ty));
        resolved.unwrap_or_else(|| ty.clone())
    }

    fn resolve_mentions(&mut self, ty: &Type) -> Option<Type> {
        let parts = all(parts_of(ty).iter().map(|part| self.resolve_mentions(part)))?;
        let Type::Named(named) = ty else { return Some(with_parts(ty, parts)) };
        let id = match named.declaration() {
            Declaration::Library => self.library_type(self.library_type_item(named.name())?),
            Declaration::Own(_) => self.types.id_of(named),
        };
        self.type_instance(id?, parts, Span::default()).map(Type::Named)
    }

    fn add_external(&mut self, key: &str, Signature { parameters, result }: Signature, declared: Span) -> FunctionId {
        let locals: Vec<_> = parameters.into_iter().map(|ty| Local { name: None, ty }).collect();
        let name = Some(key.replace("::", "_").replace('.', "_").replace('=', "_set"));
        let (parameter_count, origin, body) = (locals.len(), Origin::Program, Body::External);
        let function =
            Function { name, doc: None, origin, span: Span::default(), locals, parameter_count, result, body };
        self.slots.push(Slot { declared, ..Slot::finished(function) });
        FunctionId(self.slots.len() as u32 - 1)
    }

    pub(super) fn declare_host_file(&mut self, file: &'a File) {
        let (lines, declaration) = (file.parsed.tree.top_lines(), Declaration::unique());
        self.host.declaration = Some(declaration);
        self.hoist_types(lines, 0, |_| declaration);
        for line in lines {
            match (&line.kind, function_name(line)) {
                (ast::ExprKind::Type(syntax), _) if syntax.type_parameters.is_empty() => self.host_type_line(syntax),
                (ast::ExprKind::Function(function), Some(name))
                    if matches!(function.body, ast::Body::Absent) && function.type_parameters.is_empty() =>
                {
                    self.host_function_line(function, name);
                }
                _ => self.report(line.span, TypeError::NotAHostDeclaration),
            }
        }
        self.host.extent = self.extent(0);
        if let Some(facts) = &mut self.facts {
            let is_plain = |&index: &usize| {
                facts.definitions[index].owner.is_none() || facts.definitions[index].kind == DefinitionKind::Variant
            };
            let exports = (0..facts.definitions.len()).filter(is_plain).collect();
            facts.imports.push(Imported { path: Span::default(), alias: None, file: file.span, exports });
            facts.host = Some(file.span);
        }
    }

    fn host_type_line(&mut self, syntax: &'a ast::TypeDeclaration) {
        self.type_line(syntax);
        let (Some(object), ast::Members::Fields(fields)) = (&syntax.object, &syntax.members) else { return };
        let Some((TypeName::Declared(id), _)) = self.type_named(syntax.name.into()) else { return };
        let (Some(types), Some(named)) =
            (self.member_types(id, syntax.name), self.type_instance(id, Vec::new(), syntax.name))
        else {
            return;
        };
        for (field, ty) in fields.iter().zip(&types[0]) {
            let this = Type::Named(named.clone());
            let getter = (Member::Getter, vec![this.clone()], ty.clone());
            let setter =
                object.settable.contains(&field.name).then(|| (Member::Setter, vec![this, ty.clone()], Type::None));
            for (member, parameters, result) in [getter].into_iter().chain(setter) {
                let key = member.key(named.name(), self.text(field.name));
                let id = self.add_external(&key, Signature { parameters, result }, field.name);
                self.host.members.insert(key, (id, None));
            }
        }
    }

    fn host_function_line(&mut self, function: &'a ast::Function, name: Span) {
        let head = self.head(function, Vec::new(), None);
        let (Some(parameters), Hint::Type(result)) = (head.parameters, head.result) else { return };
        let id = self.add_external(self.text(name), Signature { parameters, result }, name);
        let ty = self.slots[id.index()].ty.clone();
        let definition = self.record_definition(name, DefinitionKind::Function, ty.as_ref(), 0);
        let Some(owner) = function.owner else {
            return self.declare_item(name, 0, Item::Callee(Callee::Defined(id)), definition);
        };
        self.host.members.insert(Member::Associated.key(self.text(owner), self.text(name)), (id, definition));
        let target = self.type_named(owner.into()).and_then(|(_, target)| target);
        if let (Some(facts), Some(index), Some(Target::Definition(owner))) = (&mut self.facts, definition, target) {
            facts.definitions[index].owner = Some(owner);
        }
    }

    /// What `Type.name` means, for the type of a host's objects.
    pub(super) fn associated(&self, owner: &str, name: &str) -> Option<Candidate<'a>> {
        let &(id, definition) = self.host.members.get(&Member::Associated.key(owner, name))?;
        let (meaning, declared) = (Meaning::Item(Item::Callee(Callee::Defined(id))), self.slots[id.index()].declared);
        Some(Candidate { meaning, declared, target: definition.map(Target::Definition) })
    }

    pub(super) fn unknown_associated<T>(&mut self, id: TypeId, span: Span) -> Option<T> {
        let owner = self.types.name(id);
        let prefix = Member::Associated.key(owner, "");
        let mut names: Vec<_> = self.host.members.keys().filter_map(|key| key.strip_prefix(&prefix)).collect();
        names.sort_unstable();
        let near = self.near(self.text(span), names.into_iter());
        self.fail(span, TypeError::UnknownAssociated { owner: owner.to_owned(), near })
    }

    /// Whether a function is the host's, and makes the object that it is called like.
    pub(super) fn is_constructor(&self, id: FunctionId) -> bool {
        self.slots[id.index()].function.as_ref().is_some_and(|function| {
            matches!((&function.body, &function.result), (Body::External, Type::Named(named))
                if named.is_host_object() && function.name.as_deref() == Some(named.name()))
        })
    }
}
