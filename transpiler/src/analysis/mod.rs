//! Decides how each function and variable is represented in Rust. The tree is in normal form, and is not changed.

mod arrays;
mod blame;
mod buffers;
mod calls;
mod columns;
mod coverage;
mod depth;
mod dispatch;
mod facts;
mod inline;
mod layouts;
mod lints;
mod liveness;
mod loans;
mod mutation;
mod parameters;
mod peel;
mod scopes;
mod streams;
mod unroll;
mod uses;
mod views;

use std::collections::{HashMap, HashSet};

use porkchop_ir::{Body, ExprKind, Function, FunctionId, LocalId, LoopId, Program, Type};

use crate::purity::{is_cyclic, weight};
use crate::{Pass, Passes, Reader};
pub(crate) use calls::{CallGraph, called_function};
use columns::Columns;
pub(crate) use coverage::{all_reachable, is_exhaustive, ordinal, part_type};
pub(crate) use depth::has_deep_types;
pub(crate) use dispatch::{Dispatch, Target};
pub(crate) use facts::{Facts, is_lossy};
pub(crate) use inline::Inline;
pub(crate) use layouts::{Layout, Layouts, is_option};
pub(crate) use lints::lints;
use liveness::LastUses;
use loans::Loans;
pub(crate) use parameters::is_only_printed;
pub(crate) use peel::{base_case, is_tiny};
pub(crate) use scopes::{Visitor as ScopeVisitor, walk as walk_scopes};
pub(crate) use streams::MOST_MACHINES;

/// rustc's time for an `async` block grows with the square of its suspension points.
const MOST_AWAITS: usize = 24;
/// A block with more lines and more nodes than these is cut into parts.
const LONG_BLOCK: (usize, usize) = (150, 2000);
/// rustc recurses over `else if`, so a longer chain is written as a row of `if`s in a labelled block.
pub(crate) const LONG_CHOICE: usize = 48;
/// A chain with more arms is cut into parts.
pub(crate) const HUGE_CHOICE: usize = 512;

pub(crate) struct Analysis {
    pub(crate) facts: Facts,
    pub(crate) calls: CallGraph,
    pub(crate) plans: Vec<Plan>,
    pub(crate) dispatches: Vec<Dispatch>,
}

/// What the host asks for.
pub(crate) struct Setting<'a> {
    pub(crate) passes: Passes,
    pub(crate) reader: Reader,
    pub(crate) allows_async: bool,
    /// Functions that the host calls, with owned arguments of the plain types.
    pub(crate) exposed: &'a [FunctionId],
}

impl Setting<'_> {
    pub(crate) fn is_embedded(&self) -> bool {
        self.reader == Reader::Host
    }
}

pub(crate) struct Plan {
    pub(crate) form: Form,
    pub(crate) variables: Vec<Variable>,
    pub(crate) last_uses: LastUses,
    /// The lists that each loop sees through a view.
    pub(crate) views: HashMap<LoopId, Vec<LocalId>>,
    pub(crate) loans: Loans,
    pub(crate) columns: Columns,
    /// The loops whose body is copied for each turn.
    pub(crate) unrolled: HashSet<LoopId>,
    /// Whether some block or choice is cut into closures, which rules out moves and borrowed variables.
    pub(crate) is_long: bool,
    /// For a fused generator, how many state machines its own holds.
    pub(crate) machines: usize,
    /// Whether it is the library's, and is given the position of its call after its own arguments.
    pub(crate) takes_position: bool,
}

impl Plan {
    /// A closure's type depends on the type parameters around it. Were a generic function to specialise another for
    /// one, rustc would make ever more copies of them.
    pub(crate) fn may_specialise(&self, function: &Function) -> bool {
        let parameters = &self.variables[..function.parameter_count];
        !parameters.iter().any(|parameter| matches!(parameter.holding, Holding::Callable | Holding::Stream))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Form {
    Plain,
    /// A generator as a genawaiter producer.
    Async,
    /// A generator as a state machine in a shared iterator.
    Machine,
    /// As `Machine`, with the variables that may be part of a cycle in sight of the collector.
    TracedMachine,
    /// A generator as a state machine that is a plain Rust value.
    Fused,
}

impl Form {
    pub(crate) fn is_machine(self) -> bool {
        matches!(self, Self::Machine | Self::TracedMachine | Self::Fused)
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Variable {
    pub(crate) holding: Holding,
    /// Stored to after its declaration.
    pub(crate) assigned: bool,
    /// Changed in place, or stepped.
    pub(crate) changed: bool,
    /// How often it is read, except to make its own next value.
    pub(crate) reads: usize,
    /// Declared at the top of the function, because Rust's scope for its `let` would not cover its uses.
    pub(crate) hoisted: bool,
    /// The size of a list that is an array: the variable's own, or one that it borrows.
    pub(crate) array: Option<usize>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Holding {
    #[default]
    Owned,
    Borrowed,
    /// A string that is only printed or joined, which the caller may give as a literal.
    Text,
    /// A list that nothing else refers to.
    Buffer,
    /// An iterator that nothing else refers to, of whatever Rust type its source has.
    Stream,
    /// A function that is only called, of whatever Rust type the caller has. A plain function borrows it.
    Callable,
}

pub(crate) fn analyse(program: &Program, facts: Facts, inline: &Inline, setting: &Setting) -> Analysis {
    let calls = CallGraph::new(program, setting.exposed);
    let passes = setting.passes;
    let fused = streams::fused_generators(program, &calls, &facts, setting);
    let plan = |(id, machines): (FunctionId, Option<usize>)| {
        let function = program.function(id);
        let form =
            if machines.is_some() { Form::Fused } else { form(function, calls.is_recursive(id), &facts, setting) };
        let is_long = function.code().is_some_and(|code| code.contains(&is_cut));
        let last_uses = if passes.has(Pass::Move) && !is_long { LastUses::of(function) } else { LastUses::default() };
        let variables = scopes::variables(function, form.is_machine());
        let machines = machines.unwrap_or(0);
        let (views, loans, columns, unrolled) = Default::default();
        Plan { form, variables, last_uses, views, loans, columns, unrolled, is_long, machines, takes_position: false }
    };
    let mut plans: Vec<Plan> = program.function_ids().zip(fused).map(plan).collect();
    blame::choose(program, &mut plans, &calls);
    streams::choose(program, &mut plans);
    parameters::choose(program, &mut plans, &calls, &facts, setting);
    if passes.has(Pass::Array) {
        arrays::choose(program, &mut plans, &calls, &facts, inline);
    }
    if passes.has(Pass::Unroll) {
        program.functions.iter().zip(&mut plans).for_each(|(function, plan)| unroll::choose(function, plan, &facts));
    }
    if passes.has(Pass::Buffer) {
        program.functions.iter().zip(&mut plans).for_each(|(function, plan)| buffers::choose(function, plan, inline));
    }
    if passes.has(Pass::View) {
        let mutations = mutation::Mutations::new(program, &plans, &calls, &facts);
        for (function, plan) in program.functions.iter().zip(&mut plans) {
            views::choose(function, plan, &mutations);
            plan.loans = Loans::of(function, plan, inline, &mutations);
            if passes.has(Pass::Gather) {
                plan.columns = Columns::of(function, plan, &facts, &mutations);
            }
        }
    }
    let dispatches = if passes.has(Pass::Dispatch) && !facts.foreign_code {
        dispatch::choose(program, &plans, &calls)
    } else {
        Vec::new()
    };
    Analysis { facts, calls, plans, dispatches }
}

fn form(function: &Function, is_recursive: bool, facts: &Facts, setting: &Setting) -> Form {
    // A value pays for a suspension at every generator that it passes through, and a producer's costs twice as much.
    let is_link = is_recursive || function.parameters().iter().any(|it| matches!(it.ty, Type::Iterator(_)));
    match &function.body {
        Body::Generator(_) if needs_tracing(function, facts) => Form::TracedMachine,
        Body::Generator(_) if is_link && setting.passes.has(Pass::Fuse) => Form::Machine,
        Body::Generator(_) if setting.allows_async && yield_count(function) <= MOST_AWAITS => Form::Async,
        Body::Generator(_) => Form::Machine,
        _ => Form::Plain,
    }
}

/// Whether a suspended run of this generator may hold a reference that leads back to it.
fn needs_tracing(generator: &Function, facts: &Facts) -> bool {
    let loops_over_cyclic = |code: &porkchop_ir::Expr| {
        code.contains(&|it| matches!(&it.kind, ExprKind::For { iterable, .. } if is_cyclic(&iterable.ty)))
    };
    facts.generator_cycles
        && (generator.locals.iter().any(|local| is_cyclic(&local.ty))
            || generator.code().is_some_and(loops_over_cyclic))
}

fn yield_count(function: &Function) -> usize {
    let mut count = 0;
    function
        .code()
        .into_iter()
        .for_each(|code| code.walk(&mut |it| count += usize::from(matches!(it.kind, ExprKind::Yield(_)))));
    count
}

fn is_cut(expr: &porkchop_ir::Expr) -> bool {
    is_long_block(expr) || matches!(&expr.kind, ExprKind::If { arms, .. } if arms.len() > HUGE_CHOICE)
}

fn is_long_choice(expr: &porkchop_ir::Expr) -> bool {
    matches!(&expr.kind, ExprKind::If { arms, .. } if arms.len() > LONG_CHOICE)
}

pub(crate) fn is_long_block(expr: &porkchop_ir::Expr) -> bool {
    matches!(&expr.kind, ExprKind::Block(lines) if lines.len() > LONG_BLOCK.0 && weight(expr) > LONG_BLOCK.1)
}
