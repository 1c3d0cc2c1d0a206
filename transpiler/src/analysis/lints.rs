//! Finds the warnings that rustc may have for a function, because of how its author wrote it.
//!
//! Invariant: in doubt, a lint is listed. One too many is an `allow` that does nothing; one too few is a warning.

use std::collections::{BTreeSet, HashMap};

use porkchop_ir::{
    CompareOp, Const, Expr, ExprKind, Function, FunctionId, LocalId, LogicOp, LoopId, Place, Type, UnaryOp,
};

use super::calls::called_function;
use super::coverage::{all_reachable, ranges_touch};
use super::{CallGraph, Form, Plan, is_long_choice};
use crate::purity::{is_true, known_callee, mentions, yields};

/// The steps that the searches in one function may take.
const EFFORT: usize = 1 << 20;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Lint {
    DeadCode,
    InvalidNanComparisons,
    OverlappingRangeEndpoints,
    UnconditionalRecursion,
    UnreachablePatterns,
    /// The whole group, for code whose Rust has another shape than its tree.
    Unused,
    UnusedAssignments,
    UnusedComparisons,
}

impl Lint {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::DeadCode => "dead_code",
            Self::InvalidNanComparisons => "invalid_nan_comparisons",
            Self::UnconditionalRecursion => "unconditional_recursion",
            Self::OverlappingRangeEndpoints => "overlapping_range_endpoints",
            Self::UnreachablePatterns => "unreachable_patterns",
            Self::Unused => "unused",
            Self::UnusedAssignments => "unused_assignments",
            Self::UnusedComparisons => "unused_comparisons",
        }
    }
}

pub(crate) fn lints(id: FunctionId, function: &Function, plan: &Plan, calls: &CallGraph) -> BTreeSet<Lint> {
    let mut found = BTreeSet::new();
    let Some(code) = function.code() else { return found };
    let mut is_odd = plan.is_long || calls.ends_chain(id);
    code.walk(&mut |expr| {
        found.extend(comparison_lint(expr));
        if let ExprKind::Match { subject, arms } = &expr.kind {
            found.extend((!all_reachable(&subject.ty, arms)).then_some(Lint::UnreachablePatterns));
            found.extend(ranges_touch(arms).then_some(Lint::OverlappingRangeEndpoints));
        }
        is_odd |= is_long_choice(expr) || hides_divergence(expr);
    });
    let mut flow = Flow::of(id, function, code);
    if is_odd || flow.has_unreachable_code {
        found.insert(Lint::Unused);
    } else if flow.has_unread_store(plan) {
        found.insert(Lint::UnusedAssignments);
    }
    if plan.form == Form::Plain && flow.always_recurses() {
        found.insert(Lint::UnconditionalRecursion);
    }
    if !calls.is_reachable(id) && !found.contains(&Lint::Unused) {
        found.insert(Lint::DeadCode);
    }
    found
}

fn comparison_lint(expr: &Expr) -> Option<Lint> {
    use CompareOp::*;
    let ExprKind::Compare(op, left, right) = &expr.kind else { return None };
    [left, right].into_iter().find_map(|operand| match operand.kind {
        ExprKind::Const(Const::Float(value)) if value.is_nan() => Some(Lint::InvalidNanComparisons),
        ExprKind::Const(
            Const::Byte(0 | u8::MAX) | Const::Int(i64::MIN | i64::MAX) | Const::Int32(i32::MIN | i32::MAX),
        ) if matches!(op, Less | Greater | LessOrEqual | GreaterOrEqual) => Some(Lint::UnusedComparisons),
        _ => None,
    })
}

/// A function value that never ends gives a `Never`, and rustc sees that the `diverge` after it cannot run.
fn hides_divergence(expr: &Expr) -> bool {
    matches!(&expr.kind, ExprKind::Call { callee, .. } if expr.ty == Type::Never && known_callee(callee).is_none())
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Event {
    Meeting,
    Read(LocalId),
    Write(LocalId),
    /// A store of a value that is made from the old one, which is of use only if the new one is.
    Update(LocalId),
    Recursion,
    /// Where a state machine goes to another state.
    Suspension,
    End,
}

#[derive(Clone, Copy)]
struct Node(usize);

/// A function's control flow.
struct Flow {
    id: FunctionId,
    events: Vec<Event>,
    successors: Vec<Vec<Node>>,
    /// What leads to the next event.
    frontier: Vec<Node>,
    /// The head of each loop, and its `break`s.
    loops: HashMap<LoopId, (Node, Vec<Node>)>,
    updating: Option<LocalId>,
    has_unreachable_code: bool,
    /// For each node, the last search that came by.
    visited: Vec<usize>,
    searches: usize,
    steps: usize,
}

impl Flow {
    fn of(id: FunctionId, function: &Function, code: &Expr) -> Self {
        let mut flow = Self {
            id,
            events: Vec::new(),
            successors: Vec::new(),
            frontier: Vec::new(),
            loops: HashMap::new(),
            updating: None,
            has_unreachable_code: false,
            visited: Vec::new(),
            searches: 0,
            steps: 0,
        };
        flow.add(Event::Meeting);
        (0..function.parameter_count as u32).for_each(|parameter| _ = flow.add(Event::Write(LocalId(parameter))));
        flow.visit(code);
        flow.add(Event::End);
        flow
    }

    fn add(&mut self, event: Event) -> Node {
        let node = Node(self.events.len());
        self.events.push(event);
        self.successors.push(Vec::new());
        self.visited.push(0);
        self.lead_to(node);
        self.frontier.push(node);
        node
    }

    fn lead_to(&mut self, node: Node) {
        self.frontier.drain(..).for_each(|Node(from)| self.successors[from].push(node));
    }

    fn write(&mut self, place: &Place) {
        place.each_local(&mut |local| _ = self.add(Event::Write(local)));
    }

    fn visit(&mut self, expr: &Expr) {
        self.has_unreachable_code |= self.frontier.is_empty();
        match &expr.kind {
            ExprKind::Local(local) if self.updating != Some(*local) => _ = self.add(Event::Read(*local)),
            ExprKind::Assign { value, place: Place::Local(local) } if mentions(value, *local) => {
                let outer = self.updating.replace(*local);
                self.visit(value);
                self.updating = outer;
                self.add(Event::Update(*local));
            }
            ExprKind::Block(lines) => lines.iter().for_each(|line| {
                self.visit(line);
                self.has_unreachable_code |= self.frontier.is_empty() && line.ty != Type::Never;
            }),
            ExprKind::If { arms, otherwise } => {
                let mut ends = Vec::new();
                for arm in arms {
                    let declined = self.branch(&arm.condition);
                    self.visit(&arm.body);
                    ends.extend(std::mem::replace(&mut self.frontier, declined));
                }
                self.visit(otherwise);
                self.frontier.extend(ends);
            }
            ExprKind::Match { subject, arms } => {
                self.visit(subject);
                let (untaken, mut ends) = (std::mem::take(&mut self.frontier), Vec::new());
                for arm in arms {
                    self.frontier = untaken.clone();
                    arm.pattern.each_local(&mut |local| _ = self.add(Event::Write(local)));
                    // rustc knows that some later arms cannot follow a guard, so none is taken to.
                    arm.guard.iter().for_each(|guard| _ = self.branch(guard));
                    self.visit(&arm.body);
                    ends.append(&mut self.frontier);
                }
                self.frontier = ends;
            }
            // rustc does not know that the handler may read what the closure has stored half way.
            ExprKind::Try { body, error, handler } => {
                let start = self.frontier.clone();
                self.visit(body);
                let ends = std::mem::replace(&mut self.frontier, start);
                error.iter().for_each(|&error| _ = self.add(Event::Write(error)));
                self.visit(handler);
                self.frontier.extend(ends);
            }
            ExprKind::Logic(..) => {
                let declined = self.branch(expr);
                self.frontier.extend(declined);
            }
            ExprKind::While { id, condition, body } => {
                let head = self.add(if yields(body) { Event::Suspension } else { Event::Meeting });
                let mut exits = self.branch(condition);
                exits.retain(|_| !is_true(condition));
                self.repeat(*id, (head, exits), body);
            }
            ExprKind::For { id, iterable, pattern, body } => {
                self.visit(iterable);
                let head = self.add(if yields(body) { Event::Suspension } else { Event::Meeting });
                // A state machine steps an iterator by name.
                if matches!(iterable.ty, Type::Iterator(_)) && yields(body) {
                    self.visit(iterable);
                }
                self.write(pattern);
                self.repeat(*id, (head, vec![head]), body);
            }
            ExprKind::Break(id) => self.loops.get_mut(id).into_iter().for_each(|it| it.1.append(&mut self.frontier)),
            ExprKind::Continue(id) => self.lead_to(self.loops[id].0),
            _ => self.operation(expr),
        }
    }

    /// Goes on where the condition holds, and gives the ways on where it does not.
    fn branch(&mut self, condition: &Expr) -> Vec<Node> {
        match &condition.kind {
            ExprKind::Logic(LogicOp::And, operands) => operands.iter().flat_map(|it| self.branch(it)).collect(),
            ExprKind::Logic(LogicOp::Or, operands) => {
                let mut taken = Vec::new();
                for operand in operands {
                    let declined = self.branch(operand);
                    taken.extend(std::mem::replace(&mut self.frontier, declined));
                }
                std::mem::replace(&mut self.frontier, taken)
            }
            ExprKind::Unary(UnaryOp::Not, operand) => {
                let declined = self.branch(operand);
                std::mem::replace(&mut self.frontier, declined)
            }
            _ => {
                self.visit(condition);
                self.frontier.clone()
            }
        }
    }

    fn operation(&mut self, expr: &Expr) {
        expr.each_operand(&mut |operand| self.visit(operand));
        expr.target().into_iter().for_each(|place| self.write(place));
        match expr.kind {
            ExprKind::Return(_) | ExprKind::Finish => _ = self.add(Event::End),
            ExprKind::Yield(_) => _ = self.add(Event::Suspension),
            _ if called_function(expr) == Some(self.id) => _ = self.add(Event::Recursion),
            _ => {}
        }
        if expr.ty == Type::Never {
            self.frontier.clear();
        }
    }

    fn repeat(&mut self, id: LoopId, (head, exits): (Node, Vec<Node>), body: &Expr) {
        self.loops.insert(id, (head, exits));
        self.visit(body);
        self.lead_to(head);
        self.frontier = self.loops.remove(&id).map(|(_, exits)| exits).unwrap_or_default();
    }

    /// Whether a path is found from one of the starts to `goal` that does not pass `barrier`.
    fn reaches(&mut self, starts: &[Node], goal: Event, barrier: Event) -> bool {
        self.searches += 1;
        let mut pending: Vec<Node> = starts.iter().flat_map(|start| &self.successors[start.0]).copied().collect();
        self.steps += pending.len();
        while let Some(Node(node)) = pending.pop().filter(|_| self.steps < EFFORT) {
            self.steps += 1;
            if self.events[node] == goal {
                return true;
            }
            if self.events[node] != barrier
                && std::mem::replace(&mut self.visited[node], self.searches) != self.searches
            {
                pending.extend(&self.successors[node]);
            }
        }
        false
    }

    fn always_recurses(&mut self) -> bool {
        self.steps = 0;
        self.events.contains(&Event::Recursion) && !self.reaches(&[Node(0)], Event::End, Event::Recursion)
    }

    /// A variable that is never read has a name that says so.
    fn has_unread_store(&mut self, plan: &Plan) -> bool {
        let events: Vec<_> = (0..).map(Node).zip(self.events.clone()).collect();
        let suspensions: Vec<_> = events.iter().filter(|it| it.1 == Event::Suspension).map(|it| it.0).collect();
        let mut is_read_from = |starts: &[Node], local| self.reaches(starts, Event::Read(local), Event::Write(local));
        let is_unread = |&(node, event): &(Node, Event)| match event {
            Event::Write(local) | Event::Update(local) => {
                let variable = plan.variables[local.index()];
                variable.reads > 0 && (variable.assigned || variable.hoisted) && !is_read_from(&[node], local)
            }
            _ => false,
        };
        // A hoisted variable starts with a stand-in, which only a state machine seems to read.
        events.iter().any(is_unread)
            || (0..).map(LocalId).zip(&plan.variables).any(|(local, variable)| {
                variable.hoisted && variable.reads > 0 && !(plan.form.is_machine() && is_read_from(&suspensions, local))
            })
    }
}
