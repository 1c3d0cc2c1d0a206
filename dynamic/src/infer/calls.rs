//! Chooses the instance that a call runs.

use std::mem;

use super::objects::Objects;
use super::{Instance, InstanceId, Site, Solver, Table, Types};
use crate::{FunctionId, Kind, Role};

/// One of the user's functions has at most this many instances, besides a general one.
const MOST_INSTANCES: usize = 12;
/// A longer chain of rules is making ever new types.
const MOST_RULE_DEPTH: usize = 32;
/// Up to this far from the user's call, a rule that makes a list or a record has an instance for each call, so that
/// what one caller stores there does not widen the types of the others.
const MOST_MAKER_DEPTH: usize = 3;
/// A rule has at most this many instances for wide sets. Each may go over its set, and each line may bring a new one.
const MOST_WIDE_INSTANCES: usize = 32;
/// Deeper than this, a new instance waits until the stack has unwound.
const MOST_DEPTH: usize = 1500;
/// How far into lists and records two sets must agree for their calls to share an instance.
const LIKENESS_DEPTH: usize = 2;

impl Solver<'_> {
    /// Gives what the callee is known to give so far. The site is the number of the call in its function.
    pub(super) fn call(&mut self, (caller, site): Site, function: FunctionId, given: Vec<Types>) -> Types {
        let (known, first_new_shape) = (self.instances.len(), self.heap.next_shape());
        let callee = match self.program.function(function).role {
            Role::Own => self.own_instance(function, given),
            Role::Rule => {
                let parameters = given.into_iter().zip(&self.program.function(function).variables);
                let given: Vec<_> =
                    parameters.map(|(types, it)| if it.is_own { self.widened(types) } else { types }).collect();
                self.rule_instance(function, &given, (caller, site))
            }
        };
        self.note_use((caller, site), callee);
        if self.instances.len() > known && self.depth < MOST_DEPTH {
            self.settle(callee);
            let (program, Instance { result, distance, .. }) = (self.program, &self.instances[callee.0 as usize]);
            let is_generic = |kind| !matches!(kind, Kind::Class(class) if !program.class(class).is_generic);
            let is_new = |(kind, shape)| is_generic(kind) && self.heap.root(shape) >= first_new_shape;
            if (1..=MOST_MAKER_DEPTH).contains(distance) && !result.is_wide() && result.objects().any(is_new) {
                self.makers.insert(callee, (caller, site));
            }
        }
        let instance = self.instance(callee);
        if instance.callers.last() != Some(&caller) {
            instance.callers.push(caller);
        }
        instance.result.clone()
    }

    fn note_use(&mut self, (caller, site): Site, callee: InstanceId) {
        if let Some(former) = self.instance(caller).callees.insert(site, callee) {
            self.instance(former).uses -= 1;
        }
        self.instance(callee).uses += 1;
        if mem::take(&mut self.instance(callee).is_shelved) {
            self.stale.insert(callee);
        }
    }

    pub(super) fn shelve(&mut self, id: InstanceId) {
        self.instance(id).is_shelved = true;
        mem::take(&mut self.instance(id).callees).into_values().for_each(|callee| self.instance(callee).uses -= 1);
    }

    fn own_instance(&mut self, function: FunctionId, given: Vec<Types>) -> InstanceId {
        let given: Vec<_> = given.into_iter().map(|types| self.widened(types)).collect();
        let instances = self.own.get(&function).map_or(&[][..], Vec::as_slice);
        let is_alike = |id: &&InstanceId| {
            let parameters = &self.instances[id.0 as usize].parameters;
            parameters.iter().zip(&given).all(|(one, other)| self.are_alike(one, other, LIKENESS_DEPTH))
        };
        if let Some(&alike) = instances.iter().find(is_alike) {
            self.pass(alike, &given);
            return alike;
        }
        if instances.len() == MOST_INSTANCES {
            return self.general_instance(function, given);
        }
        let new = self.instantiate(function, given, 0);
        self.own.entry(function).or_default().push(new);
        new
    }

    fn are_alike(&self, one: &Types, other: &Types, depth: usize) -> bool {
        let shapes_are_alike = |((_, one), (_, other))| {
            let mut fields = self.heap.shape(one).fields.iter().zip(&self.heap.shape(other).fields);
            // A variant that one of them lacks makes no difference to the other.
            let agree = |(one, other): (&Types, &Types)| {
                one.is_empty() || other.is_empty() || self.are_alike(one, other, depth - 1)
            };
            depth == 0 || self.heap.root(one) == self.heap.root(other) || fields.all(agree)
        };
        let has_same_kinds = || one.objects.len() == other.objects.len() && one.kinds().eq(other.kinds());
        one == other || has_same_kinds() && one.objects().zip(other.objects()).all(shapes_are_alike)
    }

    fn rule_instance(&mut self, function: FunctionId, given: &[Types], site: Site) -> InstanceId {
        let mut key = (function, given.iter().map(|types| self.heap.canonical(types)).collect(), None);
        let distance = self.instance(site.0).distance + 1;
        let owner = self.rules.get(&key).and_then(|known| self.makers.get(known));
        if distance <= MOST_MAKER_DEPTH && self.everything.is_none() && owner.is_some_and(|&owner| owner != site) {
            key.2 = Some(site);
        }
        if let Some(&known) = self.rules.get(&key) {
            return known;
        }
        // There are only so many such sets, so a chain that comes to one has made no new type.
        let is_plain = |types: &Types| match types.objects {
            Objects::One((Kind::Class(class), _)) => !self.program.class(class).is_generic,
            ref objects => objects.is_empty(),
        };
        let depth = if given.iter().all(is_plain) { 1 } else { self.instance(site.0).rule_depth + 1 };
        let is_mixed = || given.iter().any(|types| types.only_kind().is_none());
        if depth > MOST_RULE_DEPTH
            || self.fuel < self.thrifty_below && is_mixed()
            || self.is_one_wide_too_many(function, given)
        {
            return self.general_instance(function, key.1);
        }
        let new = self.instantiate(function, key.1.clone(), depth);
        self.instance(new).distance = distance;
        self.rules.insert(key, new);
        new
    }

    fn is_one_wide_too_many(&mut self, function: FunctionId, given: &[Types]) -> bool {
        self.everything.is_none() && given.iter().any(Types::is_wide) && {
            let count = self.wide.entry(function).or_default();
            *count += 1;
            *count > MOST_WIDE_INSTANCES
        }
    }

    fn general_instance(&mut self, function: FunctionId, given: Vec<Types>) -> InstanceId {
        if let Some(&general) = self.general.get(&function) {
            self.pass(general, &given);
            return general;
        }
        let depth = if self.program.function(function).role == Role::Rule { MOST_RULE_DEPTH - 4 } else { 0 };
        let new = self.instantiate(function, given, depth);
        self.general.insert(function, new);
        new
    }

    fn pass(&mut self, id: InstanceId, given: &[Types]) {
        let parameters = self.instances[id.0 as usize].parameters.iter_mut().zip(given);
        if parameters.map(|(parameter, more)| self.heap.join(parameter, more)).filter(|&grew| grew).count() > 0 {
            self.wake(id);
        }
    }

    pub(super) fn instantiate(
        &mut self,
        function: FunctionId,
        parameters: Vec<Types>,
        rule_depth: usize,
    ) -> InstanceId {
        let id = InstanceId(self.instances.len() as u32);
        self.instances.push(Instance {
            function,
            parameters,
            result: Types::NONE,
            variables: Table::default(),
            exprs: Table::default(),
            callees: Table::default(),
            shapes: Table::default(),
            exits: Table::default(),
            callers: Vec::new(),
            rule_depth,
            distance: if self.program.function(function).role == Role::Own { 0 } else { MOST_RULE_DEPTH },
            cost: 0,
            uses: 0,
            is_shelved: false,
            is_running: false,
            is_stale: false,
        });
        self.wake(id);
        id
    }

    pub(super) fn give_back(&mut self, id: InstanceId, mut types: Types) {
        let function = self.instance(id).function;
        if self.program.function(function).role == Role::Own && function != self.program.entry {
            types = self.widened(types);
        }
        if self.heap.join(&mut self.instances[id.0 as usize].result, &types) {
            mem::take(&mut self.instance(id).callers).into_iter().for_each(|caller| self.wake(caller));
        }
    }
}
