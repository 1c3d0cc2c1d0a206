//! Walks a program in the order in which it runs, and gathers its scopes, their slots, and the reads of variables.

use std::collections::{HashMap, HashSet};
use std::mem;

use porkchop_ir::meter;

use super::{Analysis, Binding, Defined, OBJECT, ScopeKind, Slot, readiness};
use crate::ast::{
    Class, Compound, Definition, Expr, ExprKind, Form, Function, Imported, Level, LoopHead, Made, Name, Node,
    ParameterKind, Program, ScopeId, Statement, StatementKind, Variable,
};
use crate::builtins;

pub(super) struct Use<'a> {
    pub(super) variable: &'a Variable,
    pub(super) scope: ScopeId,
    /// How many statements of its file have ended before it can run, if it is in a function.
    pub(super) horizon: usize,
}

type Place = (ScopeId, Name);

pub(super) struct Collector<'c, 'a> {
    analysis: &'c mut Analysis<'a>,
    program: &'a Program,
    started: HashSet<usize>,
    scope: ScopeId,
    levels: HashMap<Place, Level>,
    /// The slots that are certainly set at this point, unless they are ever deleted; and their order.
    set: HashSet<Place>,
    trail: Vec<Place>,
    set_at: HashMap<Place, usize>,
    horizon: usize,
    /// For a scope of attributes, the class whose `self` its object is.
    selves: HashMap<ScopeId, ScopeId>,
    is_deleting: bool,
    uses: Vec<Use<'a>>,
}

impl<'c, 'a> Collector<'c, 'a> {
    pub(super) fn run(analysis: &'c mut Analysis<'a>, program: &'a Program) -> (Vec<Use<'a>>, HashMap<Place, usize>) {
        let (started, levels, set, trail, set_at, selves, uses) = Default::default();
        let (scope, horizon, is_deleting) = (ScopeId(0), 0, false);
        let mut collector =
            Self { analysis, program, started, scope, levels, set, trail, set_at, horizon, selves, is_deleting, uses };
        collector.module(0);
        (collector.uses, collector.set_at)
    }

    fn module(&mut self, number: usize) {
        let module = &self.program.modules[number];
        if !self.started.insert(number) {
            return;
        }
        let outer_horizon = self.horizon;
        self.inside(module.scope, ScopeKind::File, Some(&module.name), |this| {
            for name in this.analysis.facts.deleted.clone().iter().filter(|name| builtins::global(name).is_some()) {
                this.slot(module.scope, name).stores += 1;
            }
            let horizons = readiness::horizons(&module.body, &this.analysis.facts);
            for (index, statement) in module.body.iter().enumerate() {
                let mark = this.trail.len();
                this.horizon = horizons[index];
                this.visit(Node::Statement(statement));
                this.set_at.extend(this.trail[mark..].iter().map(|place| (place.clone(), index + 1)));
            }
        });
        self.horizon = outer_horizon;
    }

    fn inside(&mut self, id: ScopeId, kind: ScopeKind, name: Option<&Name>, visit: impl FnOnce(&mut Self)) {
        let outer = mem::replace(&mut self.scope, id);
        let is_own_code = matches!(kind, ScopeKind::File | ScopeKind::Function);
        let owner = if is_own_code { Some(id) } else { self.analysis.scope(outer).owner };
        let parent = (!matches!(kind, ScopeKind::File | ScopeKind::Dot | ScopeKind::Arrow)).then_some(outer);
        self.analysis.scopes[outer.0].has_definitions |= matches!(kind, ScopeKind::Function | ScopeKind::Class);
        let scope = &mut self.analysis.scopes[id.0];
        (scope.kind, scope.name, scope.parent, scope.owner) = (kind, name.cloned(), parent, owner);
        if scope.is_of_object() {
            scope.slots.insert(OBJECT.into(), Slot::default());
        }
        self.perhaps(visit);
        self.scope = outer;
    }

    /// For code that may not run, or may not run to its end.
    fn perhaps(&mut self, visit: impl FnOnce(&mut Self)) {
        let mark = self.trail.len();
        visit(self);
        self.trail.drain(mark..).for_each(|place| _ = self.set.remove(&place));
    }

    fn maybe(&mut self, block: &'a [Statement]) {
        self.perhaps(|this| this.visit(Node::Block(block)));
    }

    /// For a body that runs whenever its statement does.
    fn surely(&mut self, block: &'a [Statement]) {
        if Node::Block(block).may_leave() { self.maybe(block) } else { self.visit(Node::Block(block)) }
    }

    fn slot(&mut self, scope: ScopeId, name: &Name) -> &mut Slot {
        self.analysis.scopes[scope.0].slots.entry(name.clone()).or_default()
    }

    fn start_of(&self, variable: &Variable) -> ScopeId {
        let declared = || self.levels.get(&(self.scope, variable.name.clone())).copied();
        let level = variable.level.get().or_else(declared).unwrap_or(0);
        variable.level.set(Some(level));
        self.analysis.at_level(self.scope, level)
    }

    fn visit(&mut self, node: Node<'a>) {
        meter::charge(1);
        match node {
            Node::Expr(expr) => {
                let was_deleting = mem::take(&mut self.is_deleting);
                self.expr(expr, node);
                self.is_deleting = was_deleting;
            }
            Node::Target(target) => self.target(target, node),
            Node::Statement(statement) => self.statement(statement),
            Node::Definition(definition) => self.definition(definition),
            Node::Function(function) => self.function(function, None),
            Node::Block(_) => self.parts(node),
        }
    }

    fn parts(&mut self, node: Node<'a>) {
        node.each_part(&mut |part| self.visit(part));
    }

    fn expr(&mut self, expr: &'a Expr, node: Node<'a>) {
        match &expr.kind {
            ExprKind::Variable(variable) => {
                let start = self.start_of(variable);
                let known = self.analysis.chain(start).find(|&id| self.set.contains(&(id, variable.name.clone())));
                variable.certain_in.set(known);
                self.uses.push(Use { variable, scope: self.scope, horizon: self.horizon });
            }
            ExprKind::Computed { .. } => {
                self.analysis.scopes[self.scope.0].is_exposed = true;
                self.parts(node);
            }
            ExprKind::And(left, right) | ExprKind::Or(left, right) => {
                self.visit(Node::Expr(left));
                self.perhaps(|this| this.visit(Node::Expr(right)));
            }
            ExprKind::Within { object, inner, scope, is_arrow } => {
                let kind = if *is_arrow { ScopeKind::Arrow } else { ScopeKind::Dot };
                let inner = if matches!(node, Node::Target(_)) { Node::Target(inner) } else { Node::Expr(inner) };
                self.of_object(object, *scope, kind, |this| this.visit(inner));
            }
            ExprKind::Code(scope, body) => self.inside(*scope, ScopeKind::Code, None, |this| this.maybe(body)),
            _ => self.parts(node),
        }
    }

    fn of_object(&mut self, object: &'a Expr, scope: ScopeId, kind: ScopeKind, visit: impl FnOnce(&mut Self)) {
        self.visit(Node::Expr(object));
        self.selves.extend(self.class_of_self(object).map(|class| (scope, class)));
        self.inside(scope, kind, None, visit);
    }

    /// The class, if this is the first parameter of one of its methods. That is only a guess at what it holds.
    fn class_of_self(&self, object: &Expr) -> Option<ScopeId> {
        let analysis = &self.analysis;
        analysis.chain(self.scope).find_map(|id| {
            let (method, class) = (analysis.functions.get(&id)?, analysis.scope(id).parent?);
            let is_first = method.function.parameters.first()?.target.name() == Some(object.name()?);
            (is_first && method.binding == Binding::Instance && analysis.scope(class).kind == ScopeKind::Class)
                .then_some(class)
        })
    }

    fn target(&mut self, target: &'a Expr, node: Node<'a>) {
        match &target.kind {
            ExprKind::Variable(variable) => self.store(self.start_of(variable), &variable.name),
            ExprKind::Attribute(object, name) => {
                let class = self.class_of_self(object);
                self.analysis.attribute_stores.entry(name.clone()).or_default().insert(class);
                self.parts(node);
            }
            ExprKind::Computed { .. } => {
                self.store_computed();
                self.parts(node);
            }
            _ => self.expr(target, node),
        }
    }

    fn store_computed(&mut self) {
        let scope = &mut self.analysis.scopes[self.scope.0];
        if scope.is_of_object() {
            self.analysis.has_computed_attribute_stores = true;
        } else {
            (scope.is_exposed, scope.has_computed_stores) = (true, true);
            scope.has_computed_deletes |= self.is_deleting;
        }
    }

    fn store(&mut self, id: ScopeId, name: &Name) {
        let is_outside = self.analysis.scope(id).owner != self.analysis.scope(self.scope).owner;
        if self.analysis.scope(id).is_of_object() {
            self.analysis.attribute_stores.entry(name.clone()).or_default().insert(self.selves.get(&id).copied());
            self.slot(id, &OBJECT.into()).is_captured |= is_outside;
            return;
        }
        let is_deleting = self.is_deleting;
        let slot = self.slot(id, name);
        slot.stores += 1;
        slot.is_captured |= is_outside;
        slot.is_deleted |= is_deleting;
        slot.may_be_unset |= is_deleting;
        self.note_set(id, name);
    }

    fn note_set(&mut self, id: ScopeId, name: &Name) {
        if self.set.insert((id, name.clone())) {
            self.trail.push((id, name.clone()));
        }
    }

    fn function(&mut self, function: &'a Function, definition: Option<&'a Definition>) {
        let (analysis, owner) = (&*self.analysis, self.analysis.scope(self.scope).owner);
        let around = || analysis.chain(self.scope).map(|id| analysis.scope(id)).take_while(|it| it.owner == owner);
        let usual = if around().any(|it| it.kind == ScopeKind::Class) { Binding::Instance } else { Binding::Never };
        let binding = definition.and_then(|it| analysis.facts.fixed_binding(it)).unwrap_or(usual);
        self.analysis.functions.insert(function.scope, Defined { function, definition, binding, is_resumable: false });
        self.inside(function.scope, ScopeKind::Function, definition.and_then(|it| super::named(&it.target)), |this| {
            for parameter in &function.parameters {
                if let ParameterKind::Default(value) = &parameter.kind {
                    this.perhaps(|this| this.visit(Node::Expr(value)));
                }
                this.visit(Node::Target(&parameter.target));
            }
            this.visit(Node::Block(&function.body));
        });
    }

    fn definition(&mut self, definition: &'a Definition) {
        let is_undecorated = self.analysis.facts.is_undecorated(definition);
        match &definition.made {
            Made::Function(function, attributes) => {
                self.perhaps(|this| {
                    // Nothing can call it before it has its name.
                    if let Some(name) = definition.target.variable().filter(|_| is_undecorated && attributes.is_none())
                    {
                        this.note_set(this.start_of(name), &name.name);
                    }
                    this.function(function, Some(definition));
                });
                if let Some((scope, body)) = attributes {
                    self.inside(*scope, ScopeKind::With, None, |this| this.maybe(body));
                }
            }
            Made::Class(class) => self.class(class, definition),
        }
        if !is_undecorated {
            definition.decorators.iter().for_each(|decorator| self.visit(Node::Expr(decorator)));
            self.analysis.attribute_stores.entry("__name__".into()).or_default();
        }
        self.visit(Node::Target(&definition.target));
    }

    fn class(&mut self, class: &'a Class, definition: &'a Definition) {
        class.bases.iter().for_each(|base| self.visit(Node::Expr(&base.value)));
        self.inside(class.scope, ScopeKind::Class, super::named(&definition.target), |this| {
            this.surely(&class.body);
            if definition.decorators.is_empty() && definition.target.name().is_some() {
                this.store(class.scope, &"__name__".into());
            }
            let is_quiet = readiness::is_quiet(&class.body, &this.analysis.facts);
            for (name, slot) in &mut this.analysis.scopes[class.scope.0].slots {
                let place = (class.scope, name.clone());
                slot.may_be_unset |= !this.set.contains(&place);
                this.set_at.extend((is_quiet && !slot.may_be_unset).then_some((place, 0)));
            }
        });
    }

    fn statement(&mut self, statement: &'a Statement) {
        match &statement.kind {
            StatementKind::Levels(levels) => {
                self.levels.extend(levels.iter().map(|(name, level)| ((self.scope, name.clone()), *level)))
            }
            StatementKind::Delete(target) => {
                self.is_deleting = true;
                self.perhaps(|this| this.visit(Node::Target(target)));
                self.is_deleting = false;
            }
            StatementKind::Script { body, .. } => self.maybe(body),
            StatementKind::Compound(compound) if compound.end.is_some() => {
                self.perhaps(|this| this.compound(compound));
                compound.end.iter().for_each(|end| self.maybe(end));
            }
            StatementKind::Compound(compound) => self.compound(compound),
            StatementKind::Import(number, imported) => {
                let id = self.program.modules[*number].scope;
                self.analysis.scopes[id.0].is_module = true;
                self.module(*number);
                if matches!(imported, Imported::All) {
                    let names: Vec<_> = self.analysis.scope(id).slots.keys().cloned().collect();
                    self.perhaps(|this| names.iter().for_each(|name| this.store(this.scope, name)));
                    if self.analysis.scope(id).has_computed_stores {
                        self.store_computed();
                    }
                }
                self.parts(Node::Statement(statement));
            }
            kind => {
                let function =
                    self.analysis.scope(self.scope).owner.and_then(|id| self.analysis.functions.get_mut(&id));
                function.into_iter().for_each(|it| it.is_resumable |= matches!(kind, StatementKind::Yield(_)));
                self.parts(Node::Statement(statement));
            }
        }
    }

    fn test(&mut self, condition: Option<&'a Expr>, target: Option<&'a Expr>) {
        condition.map(Node::Expr).into_iter().chain(target.map(Node::Target)).for_each(|part| self.visit(part));
    }

    fn compound(&mut self, Compound { form, otherwise, .. }: &'a Compound) {
        let otherwise = otherwise.as_deref().unwrap_or_default();
        match form {
            Form::If(clauses) => {
                let first = usize::from(clauses[0].condition.is_none());
                clauses[..first].iter().for_each(|clause| self.surely(&clause.body));
                self.test(clauses[first].condition.as_ref(), clauses[first].target.as_ref());
                self.maybe(&clauses[first].body);
                self.perhaps(|this| {
                    for clause in &clauses[first + 1..] {
                        this.test(clause.condition.as_ref(), clause.target.as_ref());
                        this.maybe(&clause.body);
                    }
                    this.maybe(otherwise);
                });
            }
            Form::Loop { first, head, body, after } => {
                first.iter().for_each(|first| self.surely(first));
                self.perhaps(|this| {
                    match head {
                        LoopHead::While { condition, target, .. } => this.test(Some(condition), target.as_ref()),
                        LoopHead::For { target, items } => this.test(Some(items), Some(target)),
                    }
                    this.surely(body);
                    after.iter().for_each(|after| this.maybe(after));
                });
                self.maybe(otherwise);
            }
            Form::Try(body, catches) => {
                self.maybe(body);
                for clause in catches {
                    self.perhaps(|this| {
                        this.test(clause.condition.as_ref(), clause.target.as_ref());
                        this.maybe(&clause.body);
                    });
                }
                self.maybe(otherwise);
            }
            Form::With { manager, target, body } => {
                self.perhaps(|this| {
                    this.test(Some(manager), Some(target));
                    this.maybe(body);
                });
                self.maybe(otherwise);
            }
            Form::Inside { object, scope, body } => self.of_object(object, *scope, ScopeKind::With, |this| {
                this.maybe(body);
                this.maybe(otherwise);
            }),
        }
    }
}
