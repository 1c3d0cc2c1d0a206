//! Puts values that may meet into one group, and their slots, parameters and results into one holder each.
//!
//! Invariant: whatever reaches a slot at run time names the same holder, so they all agree on its layout.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::mem;

use porkchop_ir::{Const, meter};

use crate::tree::{Exit, Expr, ExprKind, FunctionId, Text, Tree, VariableId, literal_keys};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct GroupId(usize);

/// Variables, parameters, results or slots that are laid out alike.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Holder(pub(super) usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Life {
    /// An argument or a result on its way.
    Passing,
    Parameter,
    Variable,
    /// An element or a member, which many calls can reach.
    Slot,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Part {
    Member(Text),
    Element,
    Parameter(usize),
    /// With `__args__`, all the parameters are its elements.
    Arguments,
    This,
    Result,
}

#[derive(Default)]
pub(crate) struct Group {
    parts: BTreeMap<Part, Holder>,
    pub(crate) functions: Vec<FunctionId>,
    /// Of the dict literals that have only literal keys.
    pub(crate) key_lists: BTreeSet<Vec<Text>>,
    /// The members that are named after a dot.
    pub(crate) reached: BTreeSet<Text>,
    /// With these, all its members are its elements.
    pub(crate) has_computed_keys: bool,
    pub(crate) is_called: bool,
    /// The groups of the arguments and the result of each call, until there is a function to call.
    calls: Vec<(Vec<GroupId>, GroupId)>,
}

enum Union {
    Groups(GroupId, GroupId),
    Holders(Holder, Holder),
}

pub(crate) struct Groups {
    groups: Vec<(GroupId, Group)>,
    /// The parent, the group of the contents, and the life.
    holders: Vec<(Holder, GroupId, Life)>,
    pending: Vec<Union>,
    exprs: Vec<GroupId>,
    functions: Vec<GroupId>,
    exits: HashMap<Exit, GroupId>,
}

impl Groups {
    pub(super) fn of(tree: &Tree) -> Self {
        let (groups, holders, pending, exits) = Default::default();
        let mut this =
            Self { groups, holders, pending, exprs: vec![GroupId(0); tree.expr_count], functions: Vec::new(), exits };
        tree.variables.iter().for_each(|_| _ = this.new_holder(Life::Variable));
        for (id, function, _) in tree.bodies() {
            let group = this.new_group();
            this.functions.push(group);
            this.group_mut(group).functions.push(id);
            let parameters = function.parameters.iter().enumerate().map(|(index, &it)| (Part::Parameter(index), it));
            for (part, variable) in parameters.chain(function.this.map(|it| (Part::This, it))) {
                this.holders[variable.0].2 = Life::Parameter;
                this.add_part(group, part, Holder(variable.0));
            }
            function.this.into_iter().for_each(|it| this.unite(group, this.contents(Holder(it.0))));
            if let Some(arguments) = function.arguments {
                let all = this.part(this.contents(Holder(arguments.0)), Part::Element);
                this.add_part(group, Part::Arguments, all);
                if id.0 == 0 {
                    this.part(this.contents(all), Part::Element);
                }
            }
        }
        for (id, _, body) in tree.bodies() {
            let result = this.contents_of(this.functions[id.0], Part::Result);
            let value = this.visit(body, result);
            this.unite(value, result);
        }
        this
    }

    pub(crate) fn of_expr(&self, expr: &Expr) -> GroupId {
        self.root(self.exprs[expr.id.0])
    }

    pub(crate) fn of_function(&self, function: FunctionId) -> GroupId {
        self.root(self.functions[function.0])
    }

    pub(crate) fn group(&self, id: GroupId) -> &Group {
        &self.groups[self.root(id).0].1
    }

    pub(crate) fn variable(&self, variable: VariableId) -> Holder {
        self.root_holder(Holder(variable.0))
    }

    pub(crate) fn contents(&self, holder: Holder) -> GroupId {
        self.root(self.holders[self.root_holder(holder).0].1)
    }

    pub(crate) fn member(&self, group: GroupId, name: &Text) -> Option<Holder> {
        self.find(group, Part::Member(name.clone()))
    }

    pub(crate) fn element(&self, group: GroupId) -> Option<Holder> {
        self.find(group, Part::Element)
    }

    /// These three are absent unless the group has a function.
    pub(crate) fn parameter(&self, group: GroupId, index: usize) -> Option<Holder> {
        self.find(group, Part::Parameter(index))
    }

    pub(crate) fn this(&self, group: GroupId) -> Option<Holder> {
        self.find(group, Part::This)
    }

    pub(crate) fn result(&self, group: GroupId) -> Option<Holder> {
        self.find(group, Part::Result)
    }

    pub(super) fn arguments(&self, group: GroupId) -> Option<Holder> {
        self.find(group, Part::Arguments)
    }

    pub(super) fn life(&self, holder: Holder) -> Life {
        self.holders[self.root_holder(holder).0].2
    }

    pub(super) fn holder_count(&self) -> usize {
        self.holders.len()
    }

    pub(super) fn new_holder(&mut self, life: Life) -> Holder {
        let (holder, contents) = (Holder(self.holders.len()), self.new_group());
        self.holders.push((holder, contents, life));
        holder
    }

    pub(super) fn root_holder(&self, mut holder: Holder) -> Holder {
        while self.holders[holder.0].0 != holder {
            holder = self.holders[holder.0].0;
        }
        holder
    }

    fn root(&self, mut id: GroupId) -> GroupId {
        while self.groups[id.0].0 != id {
            id = self.groups[id.0].0;
        }
        id
    }

    fn group_mut(&mut self, id: GroupId) -> &mut Group {
        let root = self.root(id);
        &mut self.groups[root.0].1
    }

    fn new_group(&mut self) -> GroupId {
        let id = GroupId(self.groups.len());
        self.groups.push((id, Group::default()));
        id
    }

    fn key(&self, group: GroupId, part: Part) -> Part {
        let group = self.group(group);
        match part {
            Part::Member(_) if group.has_computed_keys => Part::Element,
            Part::Parameter(_) if group.parts.contains_key(&Part::Arguments) => Part::Arguments,
            part => part,
        }
    }

    fn find(&self, group: GroupId, part: Part) -> Option<Holder> {
        self.group(group).parts.get(&self.key(group, part)).map(|&holder| self.root_holder(holder))
    }

    fn part(&mut self, group: GroupId, part: Part) -> Holder {
        self.find(group, part.clone()).unwrap_or_else(|| {
            let holder = self.new_holder(match part {
                Part::Parameter(_) | Part::This => Life::Parameter,
                Part::Result => Life::Passing,
                _ => Life::Slot,
            });
            self.add_part(group, part, holder);
            holder
        })
    }

    fn contents_of(&mut self, group: GroupId, part: Part) -> GroupId {
        let holder = self.part(group, part);
        self.contents(holder)
    }

    fn add_part(&mut self, group: GroupId, part: Part, holder: Holder) {
        let key = self.key(group, part);
        let old = *self.group_mut(group).parts.entry(key.clone()).or_insert(holder);
        self.pending.push(Union::Holders(old, holder));
        if key == Part::Arguments && old == holder {
            self.refile(group);
        }
    }

    /// After a change in what the parts' keys are.
    fn refile(&mut self, group: GroupId) {
        let parts = &mut self.group_mut(group).parts;
        let (arguments, old) = (parts.remove_entry(&Part::Arguments), mem::take(parts));
        parts.extend(arguments);
        old.into_iter().for_each(|(part, holder)| self.add_part(group, part, holder));
    }

    fn allow_computed_keys(&mut self, group: GroupId) {
        if !mem::replace(&mut self.group_mut(group).has_computed_keys, true) {
            self.refile(group);
        }
    }

    fn unite(&mut self, one: GroupId, other: GroupId) {
        self.pending.push(Union::Groups(one, other));
        while let Some(next) = self.pending.pop() {
            meter::charge(1);
            match next {
                Union::Groups(one, other) => self.merge(self.root(one), self.root(other)),
                Union::Holders(one, other) => {
                    let (one, other) = (self.root_holder(one), self.root_holder(other));
                    let (kept, lost) = (one.0.min(other.0), one.0.max(other.0));
                    self.holders[lost].0 = Holder(kept);
                    self.holders[kept].2 = self.holders[kept].2.max(self.holders[lost].2);
                    self.pending.push(Union::Groups(self.holders[kept].1, self.holders[lost].1));
                }
            }
        }
    }

    fn merge(&mut self, one: GroupId, other: GroupId) {
        let weight = |id: GroupId| {
            let it = self.group(id);
            (it.parts.len() + it.functions.len() + it.key_lists.len() + it.calls.len(), std::cmp::Reverse(id))
        };
        let (kept, lost) = if weight(one) > weight(other) { (one, other) } else { (other, one) };
        if kept == lost {
            return;
        }
        let (_, old) = mem::replace(&mut self.groups[lost.0], (kept, Group::default()));
        if old.has_computed_keys {
            self.allow_computed_keys(kept);
        }
        old.parts.into_iter().for_each(|(part, holder)| self.add_part(kept, part, holder));
        let group = self.group_mut(kept);
        group.functions.extend(old.functions);
        group.key_lists.extend(old.key_lists);
        group.reached.extend(old.reached);
        group.calls.extend(old.calls);
        group.is_called |= old.is_called;
        self.bind_calls(kept);
    }

    /// Built-in functions keep nothing, so what is passed to them alone need not meet.
    fn bind_calls(&mut self, callee: GroupId) {
        let group = self.group_mut(callee);
        let calls = if group.functions.is_empty() { Vec::new() } else { mem::take(&mut group.calls) };
        for (arguments, result) in calls {
            let parts = arguments.into_iter().enumerate().map(|(index, argument)| (Part::Parameter(index), argument));
            for (part, value) in parts.chain([(Part::Result, result)]) {
                let held = self.contents_of(callee, part);
                self.pending.push(Union::Groups(held, value));
            }
        }
    }

    fn store(&mut self, container: GroupId, part: Part, value: &Expr, result: GroupId) {
        let (value, held) = (self.visit(value, result), self.contents_of(container, part));
        self.unite(value, held);
    }

    /// `result` is the group of what the function gives.
    fn visit(&mut self, expr: &Expr, result: GroupId) -> GroupId {
        self.visit_for(expr, result, true)
    }

    /// The values of branches need not meet if nothing uses them.
    fn visit_for(&mut self, expr: &Expr, result: GroupId, is_used: bool) -> GroupId {
        let own = self.new_group();
        let mut same = Vec::new();
        match &expr.kind {
            ExprKind::Variable(variable) => same.push(self.contents(Holder(variable.0))),
            ExprKind::Bare(this, name) => {
                same.push(self.contents_of(self.contents(Holder(this.0)), Part::Member(name.clone())))
            }
            ExprKind::Array(items) => items.iter().for_each(|item| self.store(own, Part::Element, item, result)),
            ExprKind::Dict(entries) => {
                match literal_keys(entries) {
                    Some(keys) => _ = self.group_mut(own).key_lists.insert(keys),
                    None if entries.is_empty() => {}
                    None => self.allow_computed_keys(own),
                }
                for (key, value) in entries {
                    self.visit(key, result);
                    let part =
                        if let ExprKind::String(name) = &key.kind { Part::Member(name.clone()) } else { Part::Element };
                    self.store(own, part, value, result);
                }
            }
            ExprKind::Member(container, name) => {
                let container = self.visit(container, result);
                self.group_mut(container).reached.insert(name.clone());
                same.push(self.contents_of(container, Part::Member(name.clone())));
            }
            ExprKind::Index(container, index) => {
                self.visit(index, result);
                let container = self.visit(container, result);
                if !matches!(index.kind, ExprKind::Const(Const::Int(_))) {
                    self.allow_computed_keys(container);
                }
                same.push(self.contents_of(container, Part::Element));
            }
            ExprKind::Call(callee, arguments) => {
                let arguments = arguments.iter().map(|argument| self.visit(argument, result)).collect();
                let callee = self.visit(callee, result);
                self.group_mut(callee).is_called = true;
                self.group_mut(callee).calls.push((arguments, own));
                self.bind_calls(callee);
            }
            ExprKind::Copy(only) | ExprKind::DeepCopy(only) => same.push(self.visit(only, result)),
            ExprKind::Assign { target, value, .. } => same.extend([target, value].map(|side| self.visit(side, result))),
            ExprKind::Block(block) => {
                self.exits.insert(block.exit, own);
                block.lines.iter().for_each(|line| _ = self.visit_for(line, result, false));
                same.push(self.visit_for(&block.last, result, is_used));
            }
            ExprKind::Eval(exit, value) => {
                let value = self.visit(value, result);
                self.unite(value, self.exits[exit]);
            }
            ExprKind::Return(value) => {
                let value = self.visit(value, result);
                self.unite(value, result);
            }
            ExprKind::If(arms, otherwise) => {
                for (test, body) in arms {
                    self.visit(test, result);
                    same.push(self.visit_for(body, result, is_used));
                }
                same.push(self.visit_for(otherwise, result, is_used));
            }
            ExprKind::Loop(it) => {
                it.test.iter().chain(&it.update).for_each(|part| _ = self.visit(part, result));
                same.extend(it.otherwise.iter().chain([&it.body]).map(|part| self.visit_for(part, result, is_used)));
            }
            ExprKind::Function(function, captures) => {
                same.push(self.functions[function.0]);
                captures.iter().for_each(|(name, value)| self.store(own, Part::Member(name.clone()), value, result));
            }
            ExprKind::File(file) => same.push(self.contents_of(self.functions[file.0], Part::Result)),
            _ => expr.each_operand(&mut |operand| _ = self.visit(operand, result)),
        }
        if !is_used && matches!(expr.kind, ExprKind::If(..) | ExprKind::Loop(_)) {
            same.clear();
        }
        same.into_iter().chain([own]).for_each(|other| self.unite(own, other));
        self.exprs[expr.id.0] = own;
        own
    }
}
