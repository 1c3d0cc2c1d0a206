//! Lists where a cell gains a second holder, and where one is written.

use std::collections::{HashMap, HashSet};
use std::mem;
use std::ops::Range;

use porkchop_ir::meter;

use super::Naming;
use super::groups::{GroupId, Groups, Holder, Life};
use crate::tree::{Exit, Expr, ExprId, ExprKind, Loop, Tree, VariableId};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Way {
    /// As an argument or a result.
    Passed,
    Returned,
    /// Into a variable, an element or a member.
    Kept,
}

#[derive(Clone)]
pub(super) struct Edge {
    pub(super) from: Holder,
    pub(super) to: Holder,
    pub(super) way: Way,
    /// If it comes straight from a variable.
    pub(super) read: Option<Read>,
    /// What happens while `to` holds the cell, apart from what its own successors see.
    pub(super) during: Range<usize>,
}

#[derive(Clone, Copy)]
pub(super) struct Read {
    pub(super) variable: VariableId,
    /// Nothing that the variable's cell meets afterwards lies before this moment.
    pub(super) moment: usize,
    pub(super) is_in_call: bool,
}

#[derive(Clone, Copy)]
pub(super) enum Event {
    Write(Holder),
    Call(GroupId),
}

/// One call of a group that has functions.
pub(super) struct Site {
    pub(super) callee: GroupId,
    /// What holds each argument, with its parameter.
    pub(super) arguments: Vec<(Holder, Holder)>,
    pub(super) result: Holder,
    pub(super) event: usize,
}

#[derive(Default)]
pub(super) struct Edges {
    pub(super) edges: Vec<Edge>,
    pub(super) events: Vec<Event>,
    pub(super) sites: Vec<Site>,
    /// The events of each function's body.
    pub(super) bodies: Vec<Range<usize>>,
    /// For each variable, the moments of its last write and its last mention.
    pub(super) last: Vec<(usize, usize)>,
    pub(super) must_box: Vec<Holder>,
    /// The groups whose members are pointed at other cells.
    pub(super) repointed: HashSet<GroupId>,
    /// The slots that are assigned the result of a call, which may point them elsewhere, with their groups.
    pub(super) exposed: Vec<(GroupId, Holder)>,
    pub(super) namings: Vec<Naming>,
    pub(super) waiting: HashMap<ExprId, Holder>,
    pub(super) results: HashMap<ExprId, Holder>,
    /// A branch, a block or a loop is assigned to.
    pub(super) is_beyond_analysis: bool,
}

/// What becomes of an expression's cell.
#[derive(Clone, Copy)]
enum Use {
    Nothing,
    Value,
    Into(Holder, Way),
}

impl Edges {
    pub(super) fn of(tree: &Tree, groups: &mut Groups) -> Self {
        let (last, namings) = (vec![(0, 0); tree.variables.len()], vec![Naming::Never; tree.expr_count]);
        let found = Self { last, namings, ..Self::default() };
        let (exits, loops, result) = (HashMap::new(), Vec::new(), Use::Value);
        let mut walker =
            Walker { tree, groups, found, exits, loops, result, moment: 0, calls: 0, repoints: HashMap::new() };
        for (id, _, body) in tree.bodies() {
            walker.name(body, &mut HashMap::new());
            let (start, result) = (walker.found.events.len(), walker.groups.result(walker.groups.of_function(id)));
            walker.result =
                result.filter(|_| id.0 != 0).map_or(Use::Nothing, |result| Use::Into(result, Way::Returned));
            walker.visit(body, walker.result);
            walker.found.bodies.push(start..walker.found.events.len());
        }
        walker.found
    }
}

struct Walker<'a> {
    tree: &'a Tree,
    groups: &'a mut Groups,
    found: Edges,
    exits: HashMap<Exit, Use>,
    /// The moments at which the loops around this point start.
    loops: Vec<usize>,
    result: Use,
    moment: usize,
    /// How many calls have this point in their arguments.
    calls: usize,
    repoints: HashMap<Holder, usize>,
}

impl Naming {
    fn or(self, other: Self) -> Self {
        if self == other { self } else { Self::Sometimes }
    }
}

impl Walker<'_> {
    /// `exits` gathers what `eval` gives to each block.
    fn name(&mut self, expr: &Expr, exits: &mut HashMap<Exit, Naming>) {
        expr.each_operand(&mut |operand| self.name(operand, exits));
        let of = |expr: &Expr| self.found.namings[expr.id.0];
        self.found.namings[expr.id.0] = match &expr.kind {
            ExprKind::Variable(_) | ExprKind::Bare(..) | ExprKind::File(_) | ExprKind::Module(_) => Naming::Always,
            ExprKind::Member(container, _) | ExprKind::Index(container, _) => {
                let has_functions = !self.groups.group(self.groups.of_expr(container)).functions.is_empty();
                if has_functions { Naming::Sometimes } else { Naming::Never }
            }
            ExprKind::Assign { target, .. } => of(target),
            ExprKind::Block(block) => exits.get(&block.exit).map_or(of(&block.last), |left| left.or(of(&block.last))),
            ExprKind::Eval(exit, value) => {
                exits.entry(*exit).and_modify(|naming| *naming = naming.or(of(value))).or_insert(of(value));
                Naming::Never
            }
            ExprKind::If(arms, otherwise) => arms.iter().fold(of(otherwise), |all, (_, body)| all.or(of(body))),
            ExprKind::Loop(it) => {
                it.otherwise.iter().chain([&it.body]).fold(Naming::Never, |all, part| all.or(of(part)))
            }
            _ => Naming::Never,
        };
    }

    fn visit(&mut self, expr: &Expr, into: Use) {
        meter::charge(1);
        let own = self.groups.of_expr(expr);
        let kept = |holder: Option<Holder>| holder.map_or(Use::Value, |holder| Use::Into(holder, Way::Kept));
        match &expr.kind {
            ExprKind::Array(items) => items.iter().for_each(|item| self.visit(item, kept(self.groups.element(own)))),
            ExprKind::Dict(entries) => {
                for (key, value) in entries {
                    self.visit(key, Use::Value);
                    let named =
                        if let ExprKind::String(name) = &key.kind { self.groups.member(own, name) } else { None };
                    self.visit(value, kept(named.or(self.groups.element(own))));
                }
            }
            ExprKind::Function(_, captures) => {
                captures.iter().for_each(|(name, value)| self.visit(value, kept(self.groups.member(own, name))));
            }
            ExprKind::Block(block) => {
                self.exits.insert(block.exit, into);
                block.lines.iter().for_each(|line| self.visit(line, Use::Nothing));
                self.visit(&block.last, into);
            }
            ExprKind::Eval(exit, value) => self.visit(value, self.exits[exit]),
            ExprKind::Return(value) => self.visit(value, self.result),
            ExprKind::If(arms, otherwise) => {
                for (test, body) in arms {
                    self.visit(test, Use::Value);
                    self.visit(body, into);
                }
                self.visit(otherwise, into);
            }
            ExprKind::Loop(it) => self.repetition(expr, it, into),
            ExprKind::Step(_, target) => {
                let place = self.target(target);
                self.write(place);
            }
            _ => {
                let place = self.place(expr);
                self.give(place, into);
            }
        }
    }

    fn give(&mut self, place: Option<Place>, into: Use) {
        let (Some(Place { holder: from, variable, .. }), Use::Into(to, way)) = (place, into) else { return };
        let read = variable.map(|variable| {
            let repeats_from = self.loops.get(self.tree.variables[variable.0].loops).copied();
            let moment = if way == Way::Returned { usize::MAX } else { repeats_from.unwrap_or(self.moment) };
            Read { variable, moment, is_in_call: self.calls > 0 }
        });
        self.found.edges.push(Edge { from, to, way, read, during: 0..0 });
    }

    fn tick(&mut self) -> usize {
        self.moment += 1;
        self.moment
    }

    fn repetition(&mut self, whole: &Expr, parts: &Loop, into: Use) {
        // Its value is a cell that later passes may still change.
        let last = self.groups.new_holder(Life::Variable);
        self.found.results.insert(whole.id, last);
        let (start, kept) = (self.tick(), if let Use::Nothing = into { into } else { Use::Into(last, Way::Kept) });
        self.loops.push(start);
        parts.test.iter().for_each(|test| self.visit(test, Use::Value));
        self.visit(&parts.body, kept);
        parts.update.iter().for_each(|update| self.visit(update, Use::Nothing));
        self.loops.pop();
        parts.otherwise.iter().for_each(|otherwise| self.visit(otherwise, kept));
        self.give(Some(Place::of(last)), into);
    }

    /// Runs an expression that passes no other's cell on. A new cell has no place.
    fn place(&mut self, expr: &Expr) -> Option<Place> {
        let slot = |holder: Option<Holder>, container| Some(Place { container: Some(container), ..Place::of(holder?) });
        match &expr.kind {
            ExprKind::Variable(variable) => {
                self.found.last[variable.0].1 = self.tick();
                Some(Place { variable: Some(*variable), ..Place::of(self.groups.variable(*variable)) })
            }
            ExprKind::Bare(this, name) => {
                self.found.last[this.0].1 = self.tick();
                let container = self.groups.contents(self.groups.variable(*this));
                slot(self.groups.member(container, name), container)
            }
            ExprKind::Call(callee, arguments) => self.call(expr, callee, arguments),
            ExprKind::File(file) => {
                let group = self.groups.of_function(*file);
                self.found.events.push(Event::Call(group));
                self.groups.result(group).map(Place::of)
            }
            ExprKind::Assign { target, value, is_first } => self.assign(target, value, *is_first),
            _ => {
                expr.each_operand(&mut |operand| self.visit(operand, Use::Value));
                match &expr.kind {
                    ExprKind::Member(of, name) => {
                        slot(self.groups.member(self.groups.of_expr(of), name), self.groups.of_expr(of))
                    }
                    ExprKind::Index(of, _) => {
                        slot(self.groups.element(self.groups.of_expr(of)), self.groups.of_expr(of))
                    }
                    _ => None,
                }
            }
        }
    }

    fn target(&mut self, expr: &Expr) -> Option<Place> {
        use ExprKind::*;
        match expr.kind {
            Variable(_) | Bare(..) | Member(..) | Index(..) | Assign { .. } => self.place(expr),
            Call(..) => self.place(expr).inspect(|place| self.found.must_box.push(place.holder)),
            _ => {
                self.found.is_beyond_analysis |= matches!(expr.kind, Block(_) | If(..) | Loop(_));
                self.visit(expr, Use::Value);
                None
            }
        }
    }

    fn write(&mut self, place: Option<Place>) {
        let Some(Place { holder, variable, .. }) = place else { return };
        self.found.events.push(Event::Write(holder));
        let moment = self.tick();
        variable.into_iter().for_each(|variable| self.found.last[variable.0] = (moment, moment));
    }

    fn assign(&mut self, target: &Expr, value: &Expr, is_first: bool) -> Option<Place> {
        let (place, namings) = (self.target(target), [target, value].map(|side| self.found.namings[side.id.0]));
        let (events, repoints) = (self.found.events.len(), place.and_then(|it| self.repoints.get(&it.holder).copied()));
        let pointed = place.filter(|_| !namings.contains(&Naming::Never));
        self.visit(value, pointed.map_or(Use::Value, |place| Use::Into(place.holder, Way::Kept)));
        if let Some(Place { holder, container, .. }) = place.filter(|_| !is_first) {
            // The cell on the left is found first, and the right side may point its slot elsewhere.
            if self.repoints.get(&holder).copied() != repoints {
                self.found.must_box.push(holder);
            }
            self.found.exposed.extend(container.filter(|_| self.found.events.len() > events).map(|it| (it, holder)));
            if namings != [Naming::Always; 2] {
                self.write(place);
            }
        }
        if let Some(Place { holder, container, .. }) = pointed {
            *self.repoints.entry(holder).or_default() += 1;
            self.found.repointed.extend(container);
        }
        place
    }

    fn call(&mut self, whole: &Expr, callee: &Expr, arguments: &[Expr]) -> Option<Place> {
        let (group, mut held) = (self.groups.of_expr(callee), Vec::new());
        self.calls += 1;
        for operand in arguments.iter().chain([callee]) {
            let (holder, first_edge) = (self.groups.new_holder(Life::Passing), self.found.edges.len());
            self.found.waiting.insert(operand.id, holder);
            self.visit(operand, Use::Into(holder, Way::Passed));
            held.push((holder, first_edge..self.found.edges.len(), self.found.events.len()));
        }
        self.calls -= 1;
        let event = self.found.events.len();
        for (holder, edges, start) in &mut held {
            let own = self.found.edges[mem::take(edges)].iter_mut().filter(|edge| edge.to == *holder);
            own.for_each(|edge| edge.during = *start..event);
        }
        let returned = self.groups.result(group)?;
        self.found.events.push(Event::Call(group));
        let parameters = (0..arguments.len()).map(|index| self.groups.parameter(group, index));
        let pairs = held.iter().zip(parameters.chain([self.groups.this(group)]));
        let arguments: Vec<_> = pairs.filter_map(|(&(holder, ..), parameter)| Some((holder, parameter?))).collect();
        let result = self.groups.new_holder(Life::Passing);
        self.found.results.insert(whole.id, result);
        for (from, to, during) in
            arguments.iter().map(|&(from, to)| (from, to, event..event + 1)).chain([(returned, result, 0..0)])
        {
            self.found.edges.push(Edge { from, to, way: Way::Passed, read: None, during });
        }
        self.found.sites.push(Site { callee: group, arguments, result, event });
        Some(Place::of(result))
    }
}

#[derive(Clone, Copy)]
struct Place {
    holder: Holder,
    variable: Option<VariableId>,
    container: Option<GroupId>,
}

impl Place {
    fn of(holder: Holder) -> Self {
        Self { holder, variable: None, container: None }
    }
}
