//! All that a program declares, wherever it stands, and the errors in that.

use std::collections::hash_map::Entry;
use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use porkchop_ir::{Diagnostic, Span, nearest_name};

use crate::ast::{Declaration, DeclarationKind, Function, Name, Object, Type, Word};
use crate::builtins::{self, Receiver};

/// Past this many errors, looking for the name that was meant would take quadratic time.
pub(crate) const MOST_SUGGESTIONS: usize = 50;

#[derive(Default)]
pub(crate) struct Declarations {
    pub(crate) functions: HashMap<Name, Rc<Function>>,
    pub(crate) macros: HashMap<Name, Rc<Function>>,
    pub(crate) objects: HashMap<Name, Rc<Object>>,
    traits: HashMap<Name, Vec<Name>>,
    /// The functions of every `impl`, by name, in the order of the file.
    pub(crate) members: HashMap<Name, Vec<Member>>,
    pub(crate) members_of: HashMap<Type, Vec<Rc<Function>>>,
    /// By trait.
    pub(crate) implementers: HashMap<Name, Vec<Type>>,
    /// By a field's name.
    pub(crate) holders: HashMap<Name, Vec<(Rc<Object>, usize)>>,
    places: HashMap<Key, Span>,
}

#[derive(Clone)]
pub(crate) struct Member {
    pub(crate) owner: Type,
    pub(crate) of_trait: Option<Name>,
    pub(crate) function: Rc<Function>,
}

/// What may be declared only once.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Key {
    Named(&'static str, Name),
    Member(Type, Name),
    Impl(Name, Type),
}

impl Declarations {
    /// Adds all of them, or else none.
    pub(crate) fn add(&mut self, declarations: &[Declaration]) -> Result<(), Vec<Diagnostic>> {
        let mut keys: Vec<_> = declarations.iter().flat_map(keys).collect();
        keys.sort_by_key(|&(_, span)| span);
        let (mut errors, mut places) = (Vec::new(), HashMap::new());
        for (key, span) in keys {
            let second = || Diagnostic::new(format!("{} is declared twice", key.describe()), span);
            match (self.places.get(&key), places.entry(key.clone())) {
                _ if key.is_built_in() => errors.push(Diagnostic::new(format!("{} is built in", key.describe()), span)),
                (Some(&first), _) => errors.push(second().related(first, "the first is here")),
                (_, Entry::Occupied(first)) => errors.push(second().related(*first.get(), "the first is here")),
                (None, Entry::Vacant(place)) => _ = place.insert(span),
            }
        }
        if !errors.is_empty() {
            return Err(errors);
        }
        self.places.extend(places);
        declarations.iter().for_each(|declaration| self.record(&declaration.kind));
        Ok(())
    }

    fn record(&mut self, declaration: &DeclarationKind) {
        match declaration {
            DeclarationKind::Function(it) => _ = self.functions.insert(it.name.name.clone(), it.clone()),
            DeclarationKind::Macro(it) => _ = self.macros.insert(it.name.name.clone(), it.clone()),
            DeclarationKind::Object(object) => {
                for (index, (field, _)) in object.fields.iter().enumerate() {
                    self.holders.entry(field.name.clone()).or_default().push((object.clone(), index));
                }
                self.objects.insert(object.name.name.clone(), object.clone());
            }
            DeclarationKind::Trait(name, functions) => {
                self.traits.insert(name.name.clone(), functions.iter().map(|it| it.name.name.clone()).collect());
            }
            DeclarationKind::Impl { of_trait, ty, functions, .. } => {
                let of_trait = of_trait.as_ref().map(|word| word.name.clone());
                of_trait.iter().for_each(|name| self.implementers.entry(name.clone()).or_default().push(ty.clone()));
                for function in functions {
                    let member = Member { owner: ty.clone(), of_trait: of_trait.clone(), function: function.clone() };
                    let members = self.members.entry(function.name.name.clone()).or_default();
                    let place = members.partition_point(|it| it.function.name.span <= function.name.span);
                    members.insert(place, member);
                    self.members_of.entry(ty.clone()).or_default().push(function.clone());
                }
            }
        }
    }

    /// The errors that only show once everything has been declared.
    pub(crate) fn verify(&self, declaration: &Declaration, errors: &mut Vec<Diagnostic>) {
        for (ty, span) in &declaration.mentions {
            match ty {
                Type::Object(name) if !self.objects.contains_key(name) => {
                    let known = self.objects.keys().map(|it| &**it).chain(["num", "bool", "str"]);
                    errors.push(unknown(
                        "type",
                        name,
                        *span,
                        known.take(if errors.len() < MOST_SUGGESTIONS { usize::MAX } else { 0 }),
                    ));
                }
                Type::Dyn(name) => _ = self.trait_functions(&Word { name: name.clone(), span: *span }, errors),
                _ => {}
            }
        }
        let DeclarationKind::Impl { of_trait: Some(of_trait), functions, head, .. } = &declaration.kind else { return };
        let Some(wanted) = self.trait_functions(of_trait, errors) else { return };
        let defined: HashSet<_> = functions.iter().map(|function| &*function.name.name).collect();
        if let Some(missing) = wanted.iter().find(|&name| !defined.contains(name)) {
            let message = format!("this `impl` lacks `{missing}`, which `{}` has", of_trait.name);
            errors.push(Diagnostic::new(message, *head).note("the bodies in a trait are not defaults"));
        }
        let wanted: HashSet<_> = wanted.into_iter().collect();
        for Word { name, span } in functions.iter().map(|it| &it.name).filter(|it| !wanted.contains(&*it.name)) {
            let error = Diagnostic::new(format!("`{}` has no function `{name}`", of_trait.name), *span);
            errors.push(error.help("move it to an `impl` without a trait"));
        }
    }

    fn trait_functions(&self, name: &Word, errors: &mut Vec<Diagnostic>) -> Option<Vec<&str>> {
        let own = self.traits.get(&name.name).map(|names| names.iter().map(|name| &**name).collect());
        own.or_else(|| builtins::trait_functions(&name.name)).or_else(|| {
            let known = self.traits.keys().map(|it| &**it).chain(builtins::operators().map(|it| it.of_trait));
            let known = known.take(if errors.len() < MOST_SUGGESTIONS { usize::MAX } else { 0 });
            errors.push(unknown("trait", &name.name, name.span, known));
            None
        })
    }
}

fn unknown<'a>(what: &str, name: &str, span: Span, known: impl Iterator<Item = &'a str>) -> Diagnostic {
    let error = Diagnostic::new(format!("there is no {what} `{name}`"), span);
    match nearest_name(name, known) {
        Some(near) => error.help(format!("did you mean `{near}`?")),
        None => error,
    }
}

fn keys(declaration: &Declaration) -> Vec<(Key, Span)> {
    let named = |what, word: &Word| (Key::Named(what, word.name.clone()), word.span);
    let member = |owner: &Type, it: &Rc<Function>| (Key::Member(owner.clone(), it.name.name.clone()), it.name.span);
    match &declaration.kind {
        DeclarationKind::Function(function) => vec![named("function", &function.name)],
        DeclarationKind::Macro(function) => vec![named("macro", &function.name)],
        DeclarationKind::Object(object) => vec![named("object", &object.name)],
        DeclarationKind::Trait(name, functions) => {
            let members = functions.iter().map(|function| member(&Type::Dyn(name.name.clone()), function));
            members.chain([named("trait", name)]).collect()
        }
        DeclarationKind::Impl { of_trait, ty, functions, head } => {
            let whole = of_trait.iter().map(|word| (Key::Impl(word.name.clone(), ty.clone()), *head));
            whole.chain(functions.iter().map(|function| member(ty, function))).collect()
        }
    }
}

impl Key {
    fn is_built_in(&self) -> bool {
        match self {
            Self::Named(what, name) => *what == "trait" && builtins::trait_functions(name).is_some(),
            Self::Impl(name, ty) => {
                &**name == "Any" || builtins::implementers(name).any(|it| Some(it) == Receiver::of(ty))
            }
            Self::Member(..) => false,
        }
    }

    fn describe(&self) -> String {
        match self {
            Self::Named(what, name) => format!("the {what} `{name}`"),
            Self::Member(Type::Dyn(owner), name) => format!("the function `{name}` of `{owner}`"),
            Self::Member(owner, name) => format!("the function `{name}` of `{owner}`"),
            Self::Impl(name, ty) => format!("`impl {name} for {ty}`"),
        }
    }
}
