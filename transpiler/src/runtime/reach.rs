//! Finds the pieces of the prelude that a program can reach, by their names alone.
//!
//! Invariant: it errs only towards keeping. A method stays if its type does and any kept code has its name after a dot
//! or a path. An implementation stays if all that its first line names does, since nothing else could call for it.

use std::collections::{HashMap, HashSet};

use super::pieces::{Kind, Outline, Piece, subject, words};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct PieceId {
    pub(super) module: usize,
    pub(super) index: usize,
}

pub(super) struct Reach<'a> {
    outlines: &'a [Outline<'a>],
    modules: HashMap<&'a str, usize>,
    scopes: Vec<Scope<'a>>,
    macros: HashMap<&'a str, Vec<PieceId>>,
    kept: HashSet<PieceId>,
    /// Kept, but not yet read.
    unread: Vec<PieceId>,
    is_carried: Vec<bool>,
    members: HashSet<&'a str>,
}

#[derive(Default)]
struct Scope<'a> {
    /// One name has several definitions if each is for some platforms.
    own: HashMap<&'a str, Vec<usize>>,
    /// The module that each imported name comes from.
    imported: HashMap<&'a str, usize>,
    /// The modules that it imports. Any other in a path is of `std`, unless it follows `super`.
    modules: HashSet<&'a str>,
    /// The traits in scope, by the names of their functions and constants. Using one of those does not name its trait.
    trait_members: HashMap<&'a str, Vec<PieceId>>,
}

/// A piece that no bare name leads to. It is kept once `all` are, and one of `any` if that has any.
struct Dependent<'a> {
    id: PieceId,
    member: Option<&'a str>,
    all: Vec<PieceId>,
    any: Vec<PieceId>,
}

/// No name leads to a built-in type, and few programs have the 32-bit ones. Those that do ask for their module.
fn waits_for_its_module(kind: &Kind) -> bool {
    matches!(kind, Kind::Fixture | Kind::Invocation(_, "i32" | "f32"))
}

impl<'a> Reach<'a> {
    pub(super) fn new(names: impl Iterator<Item = &'a str>, outlines: &'a [Outline<'a>]) -> Self {
        let mut reach = Self {
            outlines,
            modules: names.zip(0..).collect(),
            scopes: Vec::new(),
            macros: HashMap::new(),
            kept: HashSet::new(),
            unread: Vec::new(),
            is_carried: vec![false; outlines.len()],
            members: HashSet::new(),
        };
        for module in 0..outlines.len() {
            let scope = reach.scope(module);
            reach.scopes.push(scope);
        }
        for module in 0..outlines.len() {
            let scope = &reach.scopes[module];
            let visible = scope.own.keys().chain(scope.imported.keys()).flat_map(|name| reach.find(module, name));
            let traits: Vec<_> = visible.filter(|&id| matches!(reach.piece(id).kind, Kind::Trait(_))).collect();
            for id in traits {
                let all: Vec<&str> = words(reach.piece(id).code).map(|(_, word)| word).collect();
                for pair in all.windows(2).filter(|pair| matches!(pair[0], "fn" | "const")) {
                    reach.scopes[module].trait_members.entry(pair[1]).or_default().push(id);
                }
            }
        }
        reach
    }

    fn scope(&mut self, module: usize) -> Scope<'a> {
        let mut scope = Scope::default();
        for (index, piece) in self.outlines[module].pieces.iter().enumerate() {
            match piece.kind {
                Kind::Item(name) | Kind::Trait(name) => scope.own.entry(name).or_default().push(index),
                Kind::Macro(name) => self.macros.entry(name).or_default().push(PieceId { module, index }),
                _ => {}
            }
            if matches!(piece.kind, Kind::Import | Kind::Macro(_)) {
                for import in piece.code.split("use super::").skip(1).filter_map(|rest| rest.split(';').next()) {
                    let Some((source, names)) = import.split_once("::") else {
                        scope.modules.extend(words(import).map(|(_, name)| name));
                        continue;
                    };
                    scope.modules.extend(words(names).any(|(_, name)| name == "self").then_some(source));
                    scope.imported.extend(words(names).filter_map(|(_, it)| Some((it, *self.modules.get(source)?))));
                }
            }
        }
        scope
    }

    fn piece(&self, id: PieceId) -> &'a Piece<'a> {
        &self.outlines[id.module].pieces[id.index]
    }

    /// What a bare name means in a module.
    fn find(&self, module: usize, name: &str) -> Vec<PieceId> {
        let scope = &self.scopes[module];
        match (scope.own.get(name), scope.imported.get(name)) {
            (Some(own), _) => own.iter().map(|&index| PieceId { module, index }).collect(),
            (None, Some(&source)) if name != "self" => self.find(source, name),
            _ => Vec::new(),
        }
    }

    pub(super) fn keep_name(&mut self, module: usize, name: &str) {
        self.is_carried[module] = true;
        let scope = &self.scopes[module];
        match scope.imported.get(name) {
            Some(&source) if name != "self" && !scope.own.contains_key(name) => self.keep_name(source, name),
            _ => self.find(module, name).into_iter().for_each(|id| self.keep(id)),
        }
    }

    fn keep(&mut self, id: PieceId) {
        self.is_carried[id.module] = true;
        if self.kept.insert(id) {
            self.unread.push(id);
        }
    }

    /// Keeps all that the kept pieces need, and the methods that `program` may call.
    pub(super) fn close(&mut self, program: &'a str) {
        let members = words(program).filter(|&(start, _)| program[..start].trim_end().ends_with(['.', ':']));
        self.members.extend(members.map(|(_, word)| word));
        let mut waiting = self.dependents();
        while !self.unread.is_empty() {
            while let Some(id) = self.unread.pop() {
                self.read(id);
            }
            waiting.retain(|Dependent { id, member, all, any }| {
                let is_due = member.is_none_or(|name| self.members.contains(name))
                    && all.iter().all(|need| self.kept.contains(need))
                    && (any.is_empty() || any.iter().any(|need| self.kept.contains(need)))
                    && (self.is_carried[id.module] || !waits_for_its_module(&self.piece(*id).kind));
                if is_due {
                    self.keep(*id);
                }
                !is_due
            });
        }
    }

    fn dependents(&self) -> Vec<Dependent<'a>> {
        let mut dependents = Vec::new();
        for (module, outline) in self.outlines.iter().enumerate() {
            let named_in = |text: &str| {
                // In `std::error::Error`, the last word is not ours.
                let bare = words(text).filter(|&(start, _)| !text[..start].ends_with("::"));
                bare.flat_map(|(_, word)| self.find(module, word)).collect::<Vec<_>>()
            };
            for (index, piece) in outline.pieces.iter().enumerate() {
                let (member, all, any) = match (&piece.kind, piece.group) {
                    (Kind::Member(name), Some(group)) => {
                        (Some(*name), named_in(subject(outline.pieces[group].code)), Vec::new())
                    }
                    (Kind::Implementation(header), _) => (None, named_in(header), Vec::new()),
                    (Kind::Invocation(name, argument), _) => (None, named_in(argument), self.written_by(module, name)),
                    (Kind::Fixture, _) => (None, Vec::new(), Vec::new()),
                    _ => continue,
                };
                dependents.push(Dependent { id: PieceId { module, index }, member, all, any });
            }
        }
        dependents
    }

    /// The traits that one of a module's own macros implements. A macro of another module gives none.
    fn written_by(&self, module: usize, name: &str) -> Vec<PieceId> {
        let mut traits = Vec::new();
        for id in self.macros.get(name).into_iter().flatten().filter(|id| id.module == module) {
            let code = self.piece(*id).code;
            let all: Vec<(usize, &str)> = words(code).collect();
            for pair in all.windows(2) {
                let (start, word) = pair[1];
                if word == "for" {
                    traits.extend(self.find(module, pair[0].1));
                } else if word != name && code[start + word.len()..].starts_with('!') {
                    traits.extend(self.written_by(module, word));
                }
            }
        }
        traits
    }

    fn read(&mut self, id: PieceId) {
        let (piece, module) = (self.piece(id), id.module);
        piece.group.into_iter().for_each(|index| self.keep(PieceId { module, index }));
        if matches!(piece.kind, Kind::Fixture) && piece.code.starts_with("use ") {
            return;
        }
        for line in piece.code.lines().map(str::trim_start).filter(|line| !line.starts_with("//")) {
            for (start, word) in words(line) {
                let (before, after) = (&line[..start], &line[start + word.len()..]);
                let path = before.rsplit(|it: char| !it.is_alphanumeric() && !"_:".contains(it)).next().unwrap_or("");
                let mut path = path.rsplit("::").skip(1);
                let (qualifier, outer) = (path.next().filter(|_| before.ends_with("::")), path.next());
                let is_ours = |name: &&str| outer == Some("super") || self.scopes[module].modules.contains(name);
                match (qualifier, qualifier.filter(is_ours).and_then(|name| self.modules.get(name))) {
                    (_, Some(&source)) => self.keep_name(source, word),
                    (Some("super"), _) if self.modules.contains_key(word) => self.is_carried[self.modules[word]] = true,
                    (Some(name), _) if name != "self" => self.keep_member(module, word),
                    _ if before.ends_with('.') && !before.ends_with("..") => self.keep_member(module, word),
                    _ if after.starts_with('!') && !after.starts_with("!=") => self.keep_macro(module, word),
                    _ => self.keep_name(module, word),
                }
            }
        }
        // A macro may turn an argument into a method's name.
        if let Some(told) = piece.code.strip_prefix("twin!(").and_then(|rest| rest.split(':').next()) {
            self.keep_member(module, told);
        }
    }

    fn keep_member(&mut self, module: usize, name: &'a str) {
        self.members.insert(name);
        self.scopes[module].trait_members.get(name).cloned().into_iter().flatten().for_each(|id| self.keep(id));
    }

    fn keep_macro(&mut self, module: usize, name: &str) {
        let all = self.macros.get(name).cloned().unwrap_or_default();
        let has_own = all.iter().any(|id| id.module == module);
        all.into_iter().filter(|id| id.module == module || !has_own).for_each(|id| self.keep(id));
    }

    pub(super) fn has(&self, id: PieceId) -> bool {
        self.kept.contains(&id)
    }

    pub(super) fn has_module(&self, name: &str) -> bool {
        self.modules.get(name).is_some_and(|&module| self.is_carried[module])
    }

    /// Whether `source::name` is still there to be imported.
    pub(super) fn has_name(&self, source: &str, name: &str) -> bool {
        let is_kept = || self.find(self.modules[source], name).iter().any(|id| self.kept.contains(id));
        self.has_module(source) && (name == "self" || is_kept())
    }
}
