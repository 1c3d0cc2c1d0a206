//! Scopes, and what a name means in them.
//!
//! Invariant: declaring, finding and forgetting a name take constant time, however many are in scope.

use foldhash::HashMap;
use porkchop_ir::{
    Body, Builtin, Callee, Const, Expr, ExprKind, Function, FunctionId, Local, LocalId, Span, Type, meter, nearest_name,
};

use super::Checker;
use super::error::TypeError;
use super::function::{FrameKind, Slot};
use super::hint::Hint;
use crate::{Definition, DefinitionKind, Environment, Target};

/// Only the errors that are shown get advice.
const MAX_SUGGESTIONS: usize = 50;

/// Each search for a near name visits every name in scope, so in a huge file only the first few errors get one.
const MAX_NAMES_SEARCHED: usize = 100_000;

/// Variables and functions are kept apart, because a variable wins even over a nearer function.
pub(super) struct Names<'a> {
    variables: Table<'a, Variable>,
    functions: Table<'a, Callee>,
    /// Where the innermost scope starts in `functions`.
    scope_start: usize,
    builtin_types: Vec<Type>,
}

/// Where a scope starts in each table.
pub(super) struct Scope {
    variables: usize,
    functions: usize,
    outer_start: usize,
}

struct Variable {
    local: LocalId,
    /// Unknown after an error.
    ty: Option<Type>,
    frame_depth: u32,
}

struct Table<'a, T> {
    entries: Vec<Entry<'a, T>>,
    newest: HashMap<&'a str, usize>,
}

struct Entry<'a, T> {
    name: &'a str,
    span: Span,
    meaning: T,
    /// The entry of the same name that this one hides.
    hides: Option<usize>,
    /// Its place among the recorded definitions.
    definition: Option<usize>,
}

type Declared<T> = Vec<(String, T)>;

impl<'a, T> Table<'a, T> {
    fn new() -> Self {
        Self { entries: Vec::new(), newest: HashMap::default() }
    }

    fn push(&mut self, name: &'a str, span: Span, meaning: T, definition: Option<usize>) {
        let hides = self.newest.insert(name, self.entries.len());
        self.entries.push(Entry { name, span, meaning, hides, definition });
    }

    /// The right side of `in` may be checked before the left, which must not see what it declares.
    fn find(&self, name: &str, used_at: Span) -> Option<&Entry<'a, T>> {
        let mut entry = &self.entries[*self.newest.get(name)?];
        while entry.span.start > used_at.start {
            meter::charge(1);
            entry = &self.entries[entry.hides?];
        }
        Some(entry)
    }

    /// Forgets the entries from `start` on, and shows each to `visit`.
    fn truncate(&mut self, start: usize, mut visit: impl FnMut(&Entry<'a, T>)) {
        for entry in self.entries.drain(start..).rev() {
            match entry.hides {
                Some(hidden) => self.newest.insert(entry.name, hidden),
                None => self.newest.remove(entry.name),
            };
            visit(&entry);
        }
    }
}

impl Names<'_> {
    pub(super) fn new() -> Self {
        let mut functions = Table::new();
        for &builtin in Builtin::ALL {
            functions.push(builtin.name(), Span::default(), Callee::Builtin(builtin), None);
        }
        let builtin_types = Builtin::ALL.iter().map(|builtin| Type::Function(builtin.signature().into())).collect();
        Self { variables: Table::new(), scope_start: functions.entries.len(), functions, builtin_types }
    }

    /// What the innermost scope has declared.
    pub(super) fn declared_in(&self, scope: &Scope) -> (Declared<LocalId>, Declared<FunctionId>) {
        let variables = self.variables.entries[scope.variables..].iter();
        let functions = self.functions.entries[scope.functions..].iter().filter_map(|entry| match entry.meaning {
            Callee::Defined(id) => Some((entry.name.to_owned(), id)),
            Callee::Builtin(_) => None,
        });
        (variables.map(|entry| (entry.name.to_owned(), entry.meaning.local)).collect(), functions.collect())
    }
}

impl<'a> Checker<'a> {
    pub(super) fn import(&mut self, environment: &'a Environment) {
        let span = Span::default();
        for (name, signature) in &environment.functions {
            let id = FunctionId(self.slots.len() as u32);
            let locals: Vec<_> = signature.parameters.iter().map(|ty| Local { name: None, ty: ty.clone() }).collect();
            let (parameter_count, result) = (locals.len(), signature.result.clone());
            let function = Function {
                name: Some(name.clone()),
                doc: None,
                span,
                locals,
                parameter_count,
                result,
                body: Body::External,
            };
            self.slots.push(Slot::finished(function));
            self.names.functions.push(name, span, Callee::Defined(id), None);
        }
        for (name, ty) in &environment.variables {
            let local = self.frame.add_local(Some(name), ty.clone(), span);
            self.names.variables.push(name, span, Variable { local, ty: Some(ty.clone()), frame_depth: 0 }, None);
        }
        self.frame.written = environment.result.clone().map_or(Hint::None, Hint::Type);
    }

    pub(super) fn scoped<T>(&mut self, span: Span, check: impl FnOnce(&mut Self) -> T) -> T {
        let scope = self.open_scope();
        let checked = check(self);
        self.close_scope(scope, span);
        checked
    }

    pub(super) fn open_scope(&mut self) -> Scope {
        let (variables, functions) = (self.names.variables.entries.len(), self.names.functions.entries.len());
        Scope { variables, functions, outer_start: std::mem::replace(&mut self.names.scope_start, functions) }
    }

    pub(super) fn close_scope(&mut self, scope: Scope, span: Span) {
        let mut end_scope_of = |definition: Option<usize>| {
            if let (Some(facts), Some(index)) = (&mut self.facts, definition) {
                facts.definitions[index].scope.end = span.end;
            }
        };
        let mut undefined = Vec::new();
        self.names.variables.truncate(scope.variables, |entry| end_scope_of(entry.definition));
        self.names.functions.truncate(scope.functions, |entry| {
            end_scope_of(entry.definition);
            // A declaration without a type has had its error.
            let is_undefined = |slot: &Slot| slot.awaits_body && slot.ty.is_some();
            if matches!(entry.meaning, Callee::Defined(id) if is_undefined(&self.slots[id.index()])) {
                undefined.push(entry.span);
            }
        });
        self.names.scope_start = scope.outer_start;
        for name in undefined {
            if !self.skipped_names.contains(self.text(name)) {
                self.report(name, TypeError::NeverDefined);
            }
        }
    }

    /// Makes a variable that is in scope from the offset `from`. A `_` or a missing name makes one without a name.
    pub(super) fn declare_variable(
        &mut self,
        span: Span,
        ty: Option<Type>,
        kind: DefinitionKind,
        from: u32,
    ) -> LocalId {
        meter::charge(1);
        let name = Some(self.text(span)).filter(|name| !matches!(*name, "" | "_"));
        let local = self.frame.add_local(name, ty.clone().unwrap_or(Type::None), span);
        if let Some(ty) = &ty {
            self.record_type(span, ty);
        }
        if let Some(name) = name {
            let definition = self.record_definition(span, kind, ty.as_ref(), from);
            self.names.variables.push(name, span, Variable { local, ty, frame_depth: self.frame.depth }, definition);
        }
        local
    }

    /// Gives the function's place among the recorded definitions.
    pub(super) fn declare_function(&mut self, span: Span, id: FunctionId, ty: Option<&Type>) -> Option<usize> {
        let definition = self.record_definition(span, DefinitionKind::Function, ty, span.end);
        self.names.functions.push(self.text(span), span, Callee::Defined(id), definition);
        definition
    }

    /// The function of this name that the innermost scope has declared but not defined, and where it did.
    pub(super) fn pending_declaration(&mut self, span: Span) -> Option<(FunctionId, Span)> {
        let functions = &self.names.functions;
        let index = *functions.newest.get(self.text(span)).filter(|&&index| index >= self.names.scope_start)?;
        let Entry { meaning: Callee::Defined(id), span: declared, definition, .. } = functions.entries[index] else {
            return None;
        };
        if !self.slots[id.index()].awaits_body {
            return None;
        }
        self.record_use(span, definition.map(Target::Definition));
        Some((id, declared))
    }

    /// The value of a name.
    pub(super) fn name(&mut self, span: Span) -> Option<Expr> {
        let name = self.text(span);
        if name == "_" {
            return Some(Expr::constant(Const::None, span));
        }
        if let Some(entry) = self.own_variable(span) {
            let (local, ty) = (entry.meaning.local, entry.meaning.ty.clone());
            self.record_use(span, entry.definition.map(Target::Definition));
            return Some(Expr::new(ExprKind::Local(local), ty?, span));
        }
        let Some(&Entry { meaning: callee, span: declared, definition, .. }) = self.names.functions.find(name, span)
        else {
            self.unknown_name(span);
            return None;
        };
        match callee {
            Callee::Builtin(builtin) => self.record_use(span, Some(Target::Builtin(builtin))),
            Callee::Defined(id) => {
                self.record_use(span, definition.map(Target::Definition));
                // One report is enough for all the recursive uses.
                if std::mem::take(&mut self.slots[id.index()].is_inferring) {
                    return self.fail(span, TypeError::RecursionNeedsResult { declared });
                }
            }
        }
        Some(Expr::new(ExprKind::Function(callee), self.callee_type(callee)?.clone(), span))
    }

    /// The type of a name, without counting as a use of it.
    pub(super) fn peek_type(&self, span: Span) -> Option<&Type> {
        match self.own_variable(span) {
            Some(entry) => entry.meaning.ty.as_ref(),
            None => self.callee_type(self.names.functions.find(self.text(span), span)?.meaning),
        }
    }

    /// Where the function that a name means was declared.
    pub(super) fn function_declaration(&self, span: Span) -> Option<Span> {
        let entry = self.names.functions.find(self.text(span), span).filter(|_| self.own_variable(span).is_none())?;
        Some(entry.span).filter(|declared| !declared.range().is_empty())
    }

    fn own_variable(&self, span: Span) -> Option<&Entry<'a, Variable>> {
        self.names.variables.find(self.text(span), span).filter(|entry| entry.meaning.frame_depth == self.frame.depth)
    }

    fn callee_type(&self, callee: Callee) -> Option<&Type> {
        match callee {
            Callee::Builtin(builtin) => Some(&self.names.builtin_types[builtin as usize]),
            Callee::Defined(id) => self.slots[id.index()].ty.as_ref(),
        }
    }

    fn unknown_name(&mut self, span: Span) {
        let name = self.text(span);
        if let Some(entry) = self.names.variables.find(name, span) {
            let declared = Some(entry.span).filter(|declared| !declared.range().is_empty());
            self.record_use(span, entry.definition.map(Target::Definition));
            let in_lambda = self.frame.kind == FrameKind::Lambda;
            if self.frame.reported_names.insert(name.to_owned()) {
                self.report(span, TypeError::OuterVariable { declared, in_lambda });
            }
            return;
        }
        if name.is_empty() || self.skipped_names.contains(name) || self.frame.reported_names.contains(name) {
            return;
        }
        let variables = self.names.variables.entries.iter().map(|entry| entry.name);
        let candidates = variables.chain(self.names.functions.entries.iter().map(|entry| entry.name));
        let candidates = candidates.chain(["true", "false"]);
        let searched = self.errors.len() * candidates.size_hint().0;
        let near = (searched < MAX_NAMES_SEARCHED).then(|| nearest_name(name, candidates)).flatten();
        self.report(span, TypeError::UnknownName { near: near.map(String::from), defined_later: None });
    }

    /// Tells the reports of an unknown name that a function of that name does come, but too late.
    pub(super) fn explain_early_uses(&mut self, name: Span) {
        for (span, error) in self.errors.iter_mut().take(MAX_SUGGESTIONS) {
            if let TypeError::UnknownName { defined_later: later @ None, .. } = error
                && self.text[span.range()] == self.text[name.range()]
            {
                *later = Some(name);
            }
        }
    }

    /// Its scope is empty until one that holds it closes.
    pub(super) fn record_definition(
        &mut self,
        name: Span,
        kind: DefinitionKind,
        ty: Option<&Type>,
        from: u32,
    ) -> Option<usize> {
        let definitions = &mut self.facts.as_mut()?.definitions;
        definitions.push(Definition { name, kind, ty: ty.cloned(), scope: Span::new(from, from) });
        Some(definitions.len() - 1)
    }

    fn record_use(&mut self, span: Span, target: Option<Target>) {
        if let (Some(facts), Some(target)) = (&mut self.facts, target) {
            facts.uses.push((span, target));
        }
    }
}
