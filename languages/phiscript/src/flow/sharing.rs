//! Decides which edges must share a cell, and so which holders are boxed.
//!
//! An edge may copy the value instead in three cases: its source is never used again; the cell is never written
//! afterwards, by anyone; or its target only passes the cell on and reads it, and nothing writes it meanwhile.

use std::collections::{HashMap, HashSet};
use std::ops::{BitOr, Range};

use porkchop_ir::meter;

use super::edges::{Edge, Edges, Event, Way};
use super::groups::{GroupId, Groups, Holder, Life};
use super::{Flow, Members};
use crate::tree::Tree;

/// A bit for each holder in which written cells start. In a large program several have one bit.
type Origins = u128;

/// By holder.
pub(super) fn boxed(tree: &Tree, flow: &Flow, found: &Edges) -> Vec<bool> {
    let (groups, count) = (&flow.groups, flow.groups.holder_count());
    let mut graph = Graph { groups, found, count, edges: found.edges.clone(), shortcuts: HashMap::new() };
    graph.edges.retain(|edge| edge.from != edge.to || groups.life(edge.from) != Life::Passing);
    graph.shorten_returned_parameters();
    graph.drop_moves();

    let mut is_written = vec![false; count];
    found.events.iter().for_each(|event| {
        if let Event::Write(holder) = event {
            is_written[holder.0] = true
        }
    });
    let written_below = graph.upwards(is_written.clone());
    let mut boxed = vec![false; count];
    for index in graph.needed(tree, &is_written, &written_below) {
        let Edge { from, to, .. } = graph.edges[index];
        let through = graph.shortcuts.get(&(from, to)).into_iter().flatten();
        through.chain([&from, &to]).for_each(|holder| boxed[holder.0] = true);
    }

    let exposed = found.exposed.iter().filter(|(group, _)| found.repointed.contains(group)).map(|(_, holder)| holder);
    found.must_box.iter().chain(exposed).for_each(|holder| boxed[holder.0] = true);
    let mut seen = HashSet::new();
    for (id, function, _) in tree.bodies() {
        let group = groups.of_function(id);
        // `__args__` must see what is written to a parameter.
        groups.arguments(group).into_iter().for_each(|all| boxed[all.0] = true);
        let members = flow.members(tree, id);
        let (in_table, is_first) =
            (matches!(members, Members::Table), seen.insert((group, matches!(members, Members::Table))));
        let names = function.captures.iter().chain(groups.group(group).reached.iter().filter(|_| is_first));
        let slots = names.map(|name| groups.member(group, name)).chain([groups.element(group).filter(|_| in_table)]);
        // The copies of such a function have slots of their own, and the same cells.
        for slot in slots.flatten().filter(|_| !matches!(members, Members::Fixed)) {
            boxed[slot.0] |= in_table || written_below[slot.0];
        }
    }
    boxed
}

struct Graph<'a> {
    groups: &'a Groups,
    found: &'a Edges,
    count: usize,
    edges: Vec<Edge>,
    /// The parameter and the result that an edge from an argument to its call's result stands for.
    shortcuts: HashMap<(Holder, Holder), [Holder; 2]>,
}

/// Spreads each node's value along the links, until none grows.
fn spread<T: Copy + PartialEq + BitOr<Output = T>>(
    mut values: Vec<T>,
    links: impl Iterator<Item = (usize, usize)>,
) -> Vec<T> {
    let mut next = vec![Vec::new(); values.len()];
    links.for_each(|(from, to)| next[from].push(to));
    let mut pending: Vec<_> = (0..values.len()).collect();
    while let Some(from) = pending.pop() {
        meter::charge(next[from].len());
        for &to in &next[from] {
            if values[to] | values[from] != values[to] {
                values[to] = values[to] | values[from];
                pending.push(to);
            }
        }
    }
    values
}

impl Graph<'_> {
    fn downwards<T: Copy + PartialEq + BitOr<Output = T>>(&self, values: Vec<T>) -> Vec<T> {
        spread(values, self.edges.iter().map(|edge| (edge.from.0, edge.to.0)))
    }

    fn upwards<T: Copy + PartialEq + BitOr<Output = T>>(&self, values: Vec<T>) -> Vec<T> {
        spread(values, self.edges.iter().map(|edge| (edge.to.0, edge.from.0)))
    }

    /// Whether each holder's cell may go on to a variable, an element or a member.
    fn kept_below(&self) -> Vec<bool> {
        let mut is_kept = vec![false; self.count];
        let keeps = |edge: &&Edge| edge.way == Way::Kept || self.groups.life(edge.to) > Life::Parameter;
        self.edges.iter().filter(keeps).for_each(|edge| is_kept[edge.from.0] = true);
        self.upwards(is_kept)
    }

    /// A function that returns a parameter gives each call its own argument back, and not those of other calls.
    fn shorten_returned_parameters(&mut self) {
        let mut leaves_otherwise = vec![false; self.count];
        let mut others = Self { edges: self.edges.clone(), shortcuts: HashMap::new(), ..*self };
        others.edges.retain(|edge| edge.way != Way::Returned);
        for edge in self.edges.iter().filter(|edge| edge.way == Way::Kept) {
            leaves_otherwise[edge.to.0] = true;
        }
        let is_kept = others.kept_below();
        let is_plain =
            |it: Holder| self.groups.life(it) == Life::Parameter && !leaves_otherwise[it.0] && !is_kept[it.0];
        let returned = self.edges.extract_if(.., |edge| edge.way == Way::Returned && is_plain(edge.from));
        let returned: HashSet<_> = returned.map(|edge| (edge.from, edge.to)).collect();
        for site in &self.found.sites {
            let Some(result) = self.groups.result(site.callee) else { continue };
            for &(from, parameter) in site.arguments.iter().filter(|&&(_, it)| returned.contains(&(it, result))) {
                let during = site.event..site.event + 1;
                self.edges.push(Edge { from, to: site.result, way: Way::Passed, read: None, during });
                self.shortcuts.insert((from, site.result), [parameter, result]);
            }
        }
    }

    /// Takes out the edges whose source has a cell that nothing else holds or will use.
    fn drop_moves(&mut self) {
        /// Each round can only make more cells new. Few programs gain from a later one.
        const ROUNDS: usize = 4;
        for _ in 0..ROUNDS {
            let mut has_own_cells: Vec<_> =
                (0..self.count).map(|it| self.groups.life(Holder(it)) != Life::Passing).collect();
            has_own_cells = self.downwards(has_own_cells);
            self.edges.retain(|edge| has_own_cells[edge.from.0]);

            let is_kept = self.kept_below();
            let (mut is_given, mut uses) = (vec![false; self.count], vec![(0, 0); self.count]);
            let lasts = |edge: &Edge| {
                edge.way != Way::Returned
                    && (edge.way == Way::Kept || is_kept[edge.to.0] || self.groups.life(edge.to) == Life::Slot)
            };
            for edge in &self.edges {
                let (all, lasting) = &mut uses[edge.from.0];
                (is_given[edge.to.0], *all, *lasting) = (true, *all + 1, *lasting + usize::from(lasts(edge)));
            }
            let is_move = |edge: &Edge| {
                let (Some(read), (all, lasting)) = (edge.read, uses[edge.from.0]) else { return false };
                let is_alone = if read.is_in_call { all == 1 } else { lasting == usize::from(lasts(edge)) };
                let is_last = self.found.last[read.variable.0].1 <= read.moment;
                is_alone && is_last && !is_given[edge.from.0] && self.groups.life(edge.from) != Life::Slot
            };
            let kept: Vec<_> = self.edges.iter().filter(|edge| !is_move(edge)).cloned().collect();
            if std::mem::replace(&mut self.edges, kept).len() == self.edges.len() {
                break;
            }
        }
    }

    /// The numbers of the edges that must share.
    fn needed(&self, tree: &Tree, is_written: &[bool], written_below: &[bool]) -> Vec<usize> {
        let written_later = |edge: &Edge| match edge.read {
            Some(read) if self.groups.life(edge.from) != Life::Slot => self.found.last[read.variable.0].0 > read.moment,
            _ => is_written[edge.from.0],
        };
        // Whether a holder's cell may be written through another.
        let mut is_disturbed = vec![false; self.count];
        for edge in &self.edges {
            is_disturbed[edge.from.0] |= written_below[edge.to.0];
            is_disturbed[edge.to.0] |= written_later(edge);
        }
        let is_disturbed = self.downwards(is_disturbed);

        let mut bits = (0..).map(|bit| 1 << (bit % Origins::BITS));
        let mut own = vec![0; self.count];
        for Edge { from, .. } in &self.edges {
            if own[from.0] == 0 && written_below[from.0] && self.groups.life(*from) != Life::Passing {
                own[from.0] = bits.next().unwrap_or(1);
            }
        }
        let origins = self.downwards(own);
        let events = self.writes(tree, &origins);
        let writes_in = |range: &Range<usize>| events[range.clone()].iter().fold(0, BitOr::bitor);
        let during: Vec<Origins> = self.edges.iter().map(|edge| writes_in(&edge.during)).collect();
        let mut below = vec![0; self.count];
        self.edges.iter().zip(&during).for_each(|(edge, during)| below[edge.from.0] |= during);
        let (below, is_kept) = (self.upwards(below), self.kept_below());

        let is_needed = |&index: &usize| {
            let edge @ Edge { from, to, .. } = &self.edges[index];
            let only_passes = edge.way != Way::Kept && self.groups.life(*to) <= Life::Parameter && !is_kept[to.0];
            let is_spared = only_passes && origins[from.0] & (during[index] | below[to.0]) == 0;
            written_below[to.0] || (written_later(edge) || is_disturbed[from.0]) && !is_spared
        };
        (0..self.edges.len()).filter(is_needed).collect()
    }

    /// For each event, the cells that it may write.
    fn writes(&self, tree: &Tree, origins: &[Origins]) -> Vec<Origins> {
        // A variable's own cell is made by the call that writes it, so no caller can have it.
        let mut older = vec![0; self.count];
        self.edges.iter().for_each(|edge| older[edge.to.0] |= origins[edge.from.0]);
        let mut numbers = HashMap::<GroupId, usize>::new();
        for (id, ..) in tree.bodies() {
            numbers.entry(self.groups.of_function(id)).or_insert(id.0);
        }
        let (mut direct, mut calls) = (vec![0; tree.functions.len()], Vec::new());
        for ((id, ..), events) in tree.bodies().zip(&self.found.bodies) {
            let caller = numbers[&self.groups.of_function(id)];
            for event in &self.found.events[events.clone()] {
                match *event {
                    Event::Write(it) => {
                        direct[caller] |= if self.groups.life(it) == Life::Slot { origins } else { &older }[it.0]
                    }
                    Event::Call(callee) => calls.push((numbers[&callee], caller)),
                }
            }
        }
        let by_function = spread(direct, calls.into_iter());
        let of_event = |event: &Event| match event {
            Event::Write(holder) => origins[holder.0],
            Event::Call(callee) => by_function[numbers[callee]],
        };
        self.found.events.iter().map(of_event).collect()
    }
}
