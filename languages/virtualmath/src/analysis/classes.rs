//! Finds the classes whose search order is known before the program runs, and the fields of their instances.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use super::{Analysis, Binding};
use crate::ast::{
    Class, Expr, ExprKind, Function, Item, Made, Module, Name, Node, ParameterKind, ScopeId, Statement, StatementKind,
};
use crate::builtins::{self, BASE_EXCEPTION, Global, OBJECT};

/// A class with a longer order keeps its attributes in tables, so that a deep hierarchy takes linear time.
const MOST_ANCESTORS: usize = 24;
/// How many attributes of unknown objects a class that stores none itself is given fields for.
const MOST_GUESSED_FIELDS: usize = 16;

/// A class that is made once, at the top level of a file, from bases that are known.
pub(crate) struct KnownClass<'a> {
    class: &'a Class,
    /// It starts with the class itself.
    pub(crate) order: Vec<Ancestor>,
    /// Each says whether `__init__` sets it before anything can look at it.
    pub(crate) fields: BTreeMap<Name, bool>,
    /// If `__init__` only copies its parameters and literals into fields: how many it takes, and what each field gets.
    pub(crate) plain_init: Option<(usize, HashMap<&'a Name, Part<'a>>)>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Ancestor {
    Own(ScopeId),
    BuiltIn(usize),
}

#[derive(Clone, Copy)]
pub(crate) enum Part<'a> {
    Argument(usize),
    Literal(&'a Expr),
}

/// The classes of a file that keep their names.
type Names<'a> = HashMap<&'a Name, ScopeId>;

impl<'a> Analysis<'a> {
    pub(super) fn find_classes(&mut self, module: &'a Module) {
        let mut stored = HashMap::<Option<ScopeId>, Vec<Name>>::new();
        for (name, owners) in &self.attribute_stores {
            owners.iter().for_each(|&owner| stored.entry(owner).or_default().push(name.clone()));
        }
        let (mut names, mut found) = (Names::new(), Vec::new());
        for definition in module.body.iter().filter_map(Statement::definition) {
            let (Made::Class(class), Some(name), []) =
                (&definition.made, definition.target.name(), &definition.decorators[..])
            else {
                continue;
            };
            let Some(order) = self.order(class, module.scope, &names) else { continue };
            let fields = self.fields(&order, &stored).into_iter().map(|name| (name, false)).collect();
            self.classes.insert(class.scope, KnownClass { class, order, fields, plain_init: None });
            found.push(class.scope);
            if self.stores_in(module.scope, name) == Some(1) {
                names.insert(name, class.scope);
            }
        }
        for id in found {
            let (order, mut set) = (self.classes[&id].order.clone(), HashSet::new());
            let Some(init) = self.init(&order) else { continue };
            Init { analysis: self, names: &names, order: &order, set: &mut set, depth: 0 }.run(init);
            self.classes.entry(id).and_modify(|class| {
                class.fields.iter_mut().for_each(|(name, is_set)| *is_set = set.contains(name));
                class.plain_init =
                    plain_init(init).filter(|(_, parts)| parts.keys().all(|name| class.fields.contains_key(*name)));
            });
        }
    }

    /// How many places set a variable of a file or a class, if they are all in sight.
    fn stores_in(&self, id: ScopeId, name: &str) -> Option<usize> {
        let slot = self.scope(id).slots.get(name);
        (!self.may_gain(id, name) && slot.is_none_or(|it| !it.is_deleted)).then(|| slot.map_or(0, |it| it.stores))
    }

    fn order(&self, class: &Class, file: ScopeId, names: &Names) -> Option<Vec<Ancestor>> {
        let mut all = vec![Ancestor::Own(class.scope)];
        for Item { value, is_spread } in &class.bases {
            let name = value.name().filter(|_| !is_spread)?;
            match (names.get(name), builtins::global(name)) {
                (Some(base), _) => all.extend(&self.classes[base].order),
                (None, Some(Global::Class(base))) if self.stores_in(file, name) == Some(0) => {
                    all.extend(std::iter::successors(Some(base), |&it| builtins::base_of(it)).map(Ancestor::BuiltIn));
                }
                _ => return None,
            }
        }
        all.push(Ancestor::BuiltIn(OBJECT));
        let mut seen = HashSet::new();
        all.reverse();
        all.retain(|&ancestor| seen.insert(ancestor));
        all.reverse();
        (all.len() <= MOST_ANCESTORS).then_some(all)
    }

    /// Any other attribute goes into the instance's table.
    fn fields(&self, order: &[Ancestor], stored: &HashMap<Option<ScopeId>, Vec<Name>>) -> BTreeSet<Name> {
        let (mut fields, foreign) = (BTreeSet::new(), stored.get(&None).map_or(&[][..], Vec::as_slice));
        for &ancestor in order {
            match ancestor {
                Ancestor::Own(id) => {
                    fields.extend(stored.get(&Some(id)).into_iter().flatten().cloned());
                    let defaults = self.scope(id).slots.keys();
                    fields.extend(defaults.filter(|name| foreign.binary_search(name).is_ok()).cloned());
                }
                Ancestor::BuiltIn(BASE_EXCEPTION) => _ = fields.insert("__message__".into()),
                Ancestor::BuiltIn(_) => {}
            }
        }
        if fields.is_empty() {
            fields.extend(foreign.iter().take(MOST_GUESSED_FIELDS).cloned());
        }
        fields
    }

    /// The `__init__` that a search in this order certainly finds, if it is the user's.
    fn init(&self, order: &[Ancestor]) -> Option<&'a Function> {
        for &ancestor in order {
            let Ancestor::Own(id) = ancestor else { return None };
            match self.stores_in(id, "__init__")? {
                0 => continue,
                1 if !self.scope(id).slots["__init__"].may_be_unset => {}
                _ => return None,
            }
            let mut definitions = self.classes[&id].class.body.iter().filter_map(Statement::definition);
            let definition = definitions.find(|it| it.target.name().is_some_and(|name| &**name == "__init__"))?;
            let Made::Function(function, None) = &definition.made else { return None };
            let (defined, scope) = (&self.functions[&function.scope], self.scope(function.scope));
            let is_plain =
                definition.decorators.is_empty() && defined.binding == Binding::Instance && !defined.is_resumable;
            // A method that is called by its bare name gets the instance too.
            return (is_plain && !scope.is_exposed && !self.calls_bare_method(function, id)).then_some(function);
        }
        None
    }

    fn calls_bare_method(&self, function: &Function, class: ScopeId) -> bool {
        let is_method =
            |name: &Name| self.scope(class).slots.contains_key(name) && self.facts.definitions.contains_key(name);
        Node::Function(function).contains(&|node| match node {
            Node::Expr(Expr { kind: ExprKind::Variable(it), .. }) => {
                is_method(&it.name) && it.certain_in.get() != Some(function.scope)
            }
            Node::Expr(Expr { kind: ExprKind::Call(callee, _), .. }) => {
                callee.name().is_some_and(|it| self.scope(class).slots.contains_key(it))
            }
            _ => false,
        })
    }
}

/// Follows an `__init__` for as long as nothing else can have the instance.
struct Init<'i, 'a> {
    analysis: &'i Analysis<'a>,
    names: &'i Names<'a>,
    order: &'i [Ancestor],
    set: &'i mut HashSet<Name>,
    depth: usize,
}

impl<'a> Init<'_, 'a> {
    /// Tells whether it got to the end.
    fn run(&mut self, function: &'a Function) -> bool {
        let Some(this) = function
            .parameters
            .first()
            .filter(|it| matches!(it.kind, ParameterKind::Plain))
            .and_then(|it| it.target.name())
        else {
            return false;
        };
        let mut others = function.parameters[1..].iter();
        let is_private = others.all(|it| {
            self.is_private(Node::Target(&it.target), this)
                && !matches!(&it.kind, ParameterKind::Default(value) if !self.is_private(Node::Expr(value), this))
        });
        is_private && function.body.iter().all(|statement| self.statement(statement, this))
    }

    fn statement(&mut self, statement: &'a Statement, this: &Name) -> bool {
        match &statement.kind {
            StatementKind::Expr(Expr { kind: ExprKind::Assign(target, value), .. }) => {
                self.is_private(Node::Expr(value), this) && self.assign(target, this, false)
            }
            StatementKind::Expr(Expr { kind: ExprKind::Call(callee, arguments), .. })
                if self.depth < MOST_ANCESTORS =>
            {
                let (Some(init), [first, rest @ ..]) = (self.inherited_init(callee, this), &arguments.positional[..])
                else {
                    return self.is_private(Node::Statement(statement), this);
                };
                let mut others = rest.iter().map(|it| &it.value).chain(arguments.named.iter().map(|it| &it.1));
                self.depth += 1;
                first.value.name() == Some(this)
                    && !first.is_spread
                    && others.all(|it| self.is_private(Node::Expr(it), this))
                    && self.run(init)
            }
            _ => !Node::Statement(statement).may_leave() && self.is_private(Node::Statement(statement), this),
        }
    }

    /// For `Base.__init__` and `super(Class, self).__init__`.
    fn inherited_init(&self, callee: &Expr, this: &Name) -> Option<&'a Function> {
        let ExprKind::Attribute(class, method) = &callee.kind else { return None };
        let known = |expr: &Expr| {
            let variable = expr.variable().filter(|_| &**method == "__init__")?;
            let id = *self.names.get(&variable.name)?;
            (variable.certain_in.get() == self.analysis.scope(id).parent).then_some(id)
        };
        let id = match &class.kind {
            ExprKind::Call(callee, arguments)
                if &**callee.name()? == "super" && !self.analysis.facts.is_bound("super") =>
            {
                let [after, object] = &arguments.positional[..] else { return None };
                let after = Ancestor::Own(known(&after.value).filter(|_| object.value.name() == Some(this))?);
                let Ancestor::Own(next) = *self.order.iter().skip_while(|&&it| it != after).nth(1)? else {
                    return None;
                };
                next
            }
            _ => known(class)?,
        };
        self.analysis.init(&self.analysis.classes[&id].order)
    }

    fn assign(&mut self, target: &'a Expr, this: &Name, is_inside: bool) -> bool {
        match &target.kind {
            ExprKind::Attribute(object, name) if !is_inside && object.name() == Some(this) => {
                _ = self.set.insert(name.clone())
            }
            ExprKind::Variable(variable) if is_inside => _ = self.set.insert(variable.name.clone()),
            ExprKind::Tuple(items) => return items.iter().all(|item| self.assign(&item.value, this, is_inside)),
            ExprKind::Within { object, inner, is_arrow: false, .. } if !is_inside && object.name() == Some(this) => {
                return self.assign(inner, this, true);
            }
            _ => return !is_inside && self.is_private(Node::Target(target), this),
        }
        true
    }

    /// Whether it uses the instance only to store attributes, and to read those that are set.
    fn is_private(&self, node: Node, this: &Name) -> bool {
        let mut is_private = true;
        node.walk(&mut |node| match node {
            Node::Target(Expr { kind: ExprKind::Attribute(object, _), .. }) if object.name() == Some(this) => false,
            Node::Expr(Expr { kind: ExprKind::Attribute(object, name), .. }) if object.name() == Some(this) => {
                is_private &= self.set.contains(name) && !self.analysis.facts.deleted.contains(name);
                false
            }
            Node::Expr(expr) | Node::Target(expr) => {
                is_private &= expr.name() != Some(this);
                true
            }
            _ => true,
        });
        is_private
    }
}

fn plain_init(init: &Function) -> Option<(usize, HashMap<&Name, Part<'_>>)> {
    let is_positional = |kind: &ParameterKind| matches!(kind, ParameterKind::Plain | ParameterKind::Default(_));
    let names: Vec<_> =
        init.parameters.iter().map(|it| it.target.name().filter(|_| is_positional(&it.kind))).collect::<Option<_>>()?;
    let (this, parameters) = names.split_first().filter(|(this, others)| !others.contains(this))?;
    let mut pairs = Vec::new();
    for statement in &init.body {
        let StatementKind::Expr(Expr { kind: ExprKind::Assign(target, value), .. }) = &statement.kind else {
            return None;
        };
        match (&target.kind, &value.kind) {
            (ExprKind::Tuple(targets), ExprKind::Tuple(values)) if targets.len() == values.len() => {
                targets.iter().chain(values).all(|item| !item.is_spread).then_some(())?;
                pairs.extend(targets.iter().zip(values).map(|(target, value)| (&target.value, &value.value)));
            }
            _ => pairs.push((target, value)),
        }
    }
    let own = |expr: &Expr| expr.variable().filter(|it| it.level.get() == Some(0)).map(|it| it.name.clone());
    let mut parts = HashMap::new();
    for (target, value) in pairs {
        let ExprKind::Attribute(object, field) = &target.kind else { return None };
        (own(object)? == **this).then_some(())?;
        let argument = || parameters.iter().rposition(|&it| Some(it) == own(value).as_ref()).map(Part::Argument);
        parts.insert(field, if value.is_literal() { Part::Literal(value) } else { argument()? });
    }
    Some((parameters.len(), parts))
}
