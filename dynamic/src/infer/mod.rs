//! Finds the types that each expression may have, over the whole program.
//!
//! Each function is run on sets of types in place of values, again and again until no set grows. Only the code that
//! can be reached is run, so a test whose answer is known hides its other arm.
//!
//! Invariant: at the end, each instance that is called has been run once since the last change to anything that it read.

mod calls;
mod control;
mod heap;
mod objects;
mod operations;
mod types;

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap, HashMap};
use std::hash::{BuildHasherDefault, Hasher};
use std::mem;

pub(crate) use self::heap::Heap;
pub(crate) use self::operations::kind_of;
pub(crate) use self::types::{ShapeId, Types};
use crate::{ClassId, Expr, FunctionId, Inference, Kind, Label, Program, VariableId};

/// A program that needs more runs than this of its average expression goes without inference, which keeps the time in
/// proportion to its size.
const MOST_RUNS: usize = 400;
/// After this many, sets of several kinds get no new instances of rules, since there are so many such sets.
const MOST_LAVISH_RUNS: usize = 10;

pub(crate) struct Typing {
    /// The first is the entry's.
    pub(crate) instances: Vec<Instance>,
    pub(crate) heap: Heap,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct InstanceId(pub(crate) u32);

/// A function, for one set of argument types.
pub(crate) struct Instance {
    pub(crate) function: FunctionId,
    pub(crate) parameters: Vec<Types>,
    pub(crate) result: Types,
    variables: Table<Held>,
    exprs: Table<Types>,
    callees: Table<InstanceId>,
    /// By the expression that makes them.
    shapes: Table<ShapeId>,
    exits: Table<Types>,
    /// Those that have read the result since it last grew.
    callers: Vec<InstanceId>,
    /// How many calls of rules lead to it from the nearest of the user's functions.
    rule_depth: usize,
    /// Likewise, with those counted too that make no new type.
    distance: usize,
    /// How many of its expressions have been run, in all.
    cost: usize,
    /// How many calls lead to it, as far as is known. Most go on to another instance when their arguments grow.
    uses: usize,
    is_running: bool,
    is_stale: bool,
    /// It is stale, and gets no turn until it is called again.
    is_shelved: bool,
}

#[derive(Default)]
struct Held {
    types: Types,
    is_read: bool,
}

impl Instance {
    pub(crate) fn of(&self, expr: &Expr) -> Types {
        self.exprs.get(&expr.id).cloned().unwrap_or_default()
    }

    pub(crate) fn variable(&self, variable: VariableId) -> Types {
        self.variables.get(&variable.0).map(|held| held.types.clone()).unwrap_or_default()
    }

    /// What `Leave` gives for a label.
    pub(crate) fn exit(&self, label: Label) -> Types {
        self.exits.get(&label.0).cloned().unwrap_or_default()
    }

    pub(crate) fn callee(&self, call: &Expr) -> InstanceId {
        self.callees[&call.id]
    }
}

/// `size` is the number of expressions.
pub(crate) fn infer(program: &Program, inference: Inference, size: usize) -> Typing {
    let mut solver = Solver::new(program, inference, (size + 10_000) * MOST_RUNS);
    let given =
        solver.everything.iter().cycle().take(program.function(program.entry).parameter_count).cloned().collect();
    let entry = solver.instantiate(program.entry, given, 0);
    program.host.exports.iter().for_each(|export| _ = solver.instantiate(export.function, export.given(), 0));
    // The host calls all of these.
    solver.instances.iter_mut().for_each(|instance| instance.uses = 1);
    solver.settle(entry);
    if solver.fuel == 0 {
        return infer(program, Inference::Off, size);
    }
    Typing { instances: solver.instances, heap: solver.heap }
}

/// An instance, and the number of a call in it.
type Site = (InstanceId, u32);

struct Solver<'a> {
    program: &'a Program,
    heap: Heap,
    instances: Vec<Instance>,
    /// Of the user's functions.
    own: HashMap<FunctionId, Vec<InstanceId>>,
    /// With a site, the instance is that call's own.
    rules: HashMap<(FunctionId, Vec<Types>, Option<Site>), InstanceId>,
    /// The instances of rules that give what they have made, each with its first call.
    makers: HashMap<InstanceId, Site>,
    /// The instance that takes whatever comes, once a function has had its share.
    general: HashMap<FunctionId, InstanceId>,
    /// How many instances each rule has for wide sets.
    wide: HashMap<FunctionId, usize>,
    /// The one shape of each class that is not generic.
    classes: HashMap<ClassId, ShapeId>,
    /// Without inference, all that there is.
    everything: Option<Types>,
    /// Those that have not yet been given a turn.
    stale: BTreeSet<InstanceId>,
    /// How many expressions are being run, one inside another.
    depth: usize,
    fuel: usize,
    thrifty_below: usize,
}

impl<'a> Solver<'a> {
    fn new(program: &'a Program, inference: Inference, fuel: usize) -> Self {
        let mut solver = Self {
            program,
            heap: Heap::default(),
            instances: Vec::new(),
            own: HashMap::new(),
            rules: HashMap::new(),
            makers: HashMap::new(),
            general: HashMap::new(),
            wide: HashMap::new(),
            classes: HashMap::new(),
            everything: None,
            stale: BTreeSet::new(),
            depth: 0,
            fuel,
            thrifty_below: fuel - fuel / MOST_RUNS * MOST_LAVISH_RUNS,
        };
        if inference == Inference::Off {
            (solver.everything, solver.fuel) = (Some(solver.all_types()), usize::MAX);
        }
        solver
    }

    fn all_types(&mut self) -> Types {
        let classes = (0..self.program.classes.len() as u32).map(|class| Kind::Class(ClassId(class)));
        let scalars = self.program.kinds.iter().fold(0, |all, &kind| all | Types::of(kind).scalars);
        let kinds = [Kind::List, Kind::Dict].into_iter().filter(|kind| self.program.kinds.contains(kind));
        let objects: Vec<_> = kinds.chain(classes).map(|kind| (kind, self.heap.add(kind, Vec::new()))).collect();
        let all = Types::new(scalars, &objects);
        for (kind, shape) in all.objects() {
            let fields = match kind {
                Kind::Class(class) => {
                    let fields = self.program.class(class).fields.iter();
                    fields.map(|field| field.kind.map_or_else(|| all.clone(), Types::of)).collect()
                }
                Kind::Dict => vec![Types::new(scalars, &[]), all.clone()],
                _ => vec![all.clone()],
            };
            self.heap.fill(shape, fields);
        }
        all
    }

    /// What one of the user's variables, parameters or results holds, once it is given these.
    fn widened(&mut self, types: Types) -> Types {
        let Some(mut all) = self.everything.clone().filter(|_| !types.is_empty()) else { return types.blurred() };
        self.heap.join(&mut all, &types);
        all
    }

    fn instance(&mut self, id: InstanceId) -> &mut Instance {
        &mut self.instances[id.0 as usize]
    }

    fn wake(&mut self, id: InstanceId) {
        let instance = self.instance(id);
        if !mem::replace(&mut instance.is_stale, true) && !instance.is_running {
            self.stale.insert(id);
        }
    }

    fn wake_readers(&mut self) {
        while let Some(reader) = self.heap.woken.pop() {
            self.wake(reader);
        }
    }

    /// Runs the instances from this one on, until none is stale. Whichever has cost least goes first, so that a long
    /// function takes in much news at once.
    fn settle(&mut self, first: InstanceId) {
        self.wake_readers();
        let mut turns = BinaryHeap::new();
        while self.fuel > 0 {
            while let Some(id) = self.stale.last().copied().filter(|&id| id >= first) {
                self.stale.pop_last();
                turns.push((Reverse(self.instance(id).cost), id));
            }
            let Some((_, id)) = turns.pop() else { break };
            if self.instance(id).uses == 0 { self.shelve(id) } else { self.run(id) }
        }
    }
}

/// By a small number. Most instances reach few of their function's expressions.
type Table<T> = HashMap<u32, T, BuildHasherDefault<Spread>>;

#[derive(Default)]
struct Spread(u64);

impl Hasher for Spread {
    fn finish(&self) -> u64 {
        self.0
    }

    fn write(&mut self, bytes: &[u8]) {
        bytes.iter().for_each(|&byte| self.write_u32(byte.into()));
    }

    fn write_u32(&mut self, number: u32) {
        self.0 = (self.0 ^ u64::from(number)).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    }
}
