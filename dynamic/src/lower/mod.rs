//! Writes each instance that can be reached as a function of the checked tree.
//!
//! Invariant: it follows the branches that inference followed, and no others, so every expression that it meets has
//! its types.

mod bind;
mod body;
mod calls;
mod code;
mod control;
mod failures;
mod host;
mod layout;
mod operations;
mod records;
mod warnings;

use std::collections::HashMap;

use porkchop_ir::rewrite::{each_node, relocate};
use porkchop_ir::{Body, Callee, ExprKind, Function, FunctionId, Origin, Span};

use self::calls::Template;
use self::code::Effects;
use self::layout::Layout;
use self::warnings::Warnings;
use crate::infer::{InstanceId, Typing};
use crate::{Lowered, Program};

/// Also gives the functions that the host supplies, and then those that it may call.
pub(crate) fn lower(program: &Program, typing: &Typing, is_for_shell: bool) -> (Lowered, Vec<FunctionId>) {
    let mut lowering = Lowering {
        program,
        typing,
        layout: Layout::new(program, &typing.heap, is_for_shell),
        functions: Vec::new(),
        effects: Vec::new(),
        templates: HashMap::new(),
        alike: HashMap::new(),
        waiting: Vec::new(),
        site: Span::default(),
        depth: 0,
        warnings: Warnings::default(),
    };
    lowering.postpone(InstanceId(0));
    let mut kept = lowering.meet_host();
    while let Some((instance, id, site)) = lowering.waiting.pop() {
        lowering.site = site;
        let (function, _) = body::lower(&mut lowering, instance);
        lowering.define(id, function);
    }
    failures::move_out(&mut lowering.functions);
    let mut functions = in_order(lowering.functions, 0, &mut kept);
    records::drop_unused_globals(&mut functions);
    let program = porkchop_ir::Program { functions, types: lowering.layout.finish() };
    (Lowered { program, exports: Vec::new(), warnings: lowering.warnings.finish() }, kept)
}

struct Lowering<'a> {
    program: &'a Program,
    typing: &'a Typing,
    layout: Layout<'a>,
    /// The entry is the first.
    functions: Vec<Option<Function>>,
    /// Of calling each function.
    effects: Vec<Effects>,
    templates: HashMap<InstanceId, Template>,
    /// Rules by their text, since instances for different shapes often come out the same.
    alike: HashMap<String, FunctionId>,
    waiting: Vec<(InstanceId, FunctionId, Span)>,
    /// The user's call that has led to the rule which is being lowered.
    site: Span,
    /// How many rules are being lowered, one inside another.
    depth: usize,
    warnings: Warnings,
}

impl Lowering<'_> {
    fn reserve(&mut self, effects: Effects) -> FunctionId {
        self.functions.push(None);
        self.effects.push(effects);
        FunctionId(self.functions.len() as u32 - 1)
    }

    fn postpone(&mut self, instance: InstanceId) -> FunctionId {
        let id = self.reserve(Effects::OF_A_CALL);
        self.templates.insert(instance, Template::Called(id));
        self.waiting.push((instance, id, self.site));
        id
    }

    fn define(&mut self, id: FunctionId, mut function: Function) {
        if let (Origin::Library, Body::Plain(code)) = (function.origin, &mut function.body) {
            function.span = self.site;
            relocate(code, self.site);
        }
        self.functions[id.index()] = Some(function);
    }
}

/// Keeps the functions that are called: the user's in the order of the source, then the rules, then the entry.
/// Those in `kept` count as called, and are given their new numbers.
pub(crate) fn in_order(mut functions: Vec<Option<Function>>, entry: usize, kept: &mut [FunctionId]) -> Vec<Function> {
    let roots = [entry].into_iter().chain(kept.iter().map(|id| id.index()));
    let mut reached: Vec<_> = roots.filter_map(|id| Some((id, functions[id].take()?))).collect();
    let mut next = 0;
    while next < reached.len() {
        let mut callees = Vec::new();
        each_callee(&mut reached[next].1, &mut |callee| callees.push(callee.index()));
        reached.extend(callees.into_iter().filter_map(|id| Some((id, functions[id].take()?))));
        next += 1;
    }
    reached.sort_by_key(|(id, function)| (*id == entry, function.origin == Origin::Library, function.span, *id));
    let mut numbers = vec![0; functions.len()];
    (0..).zip(&reached).for_each(|(number, &(id, _))| numbers[id] = number);
    kept.iter_mut().for_each(|id| *id = FunctionId(numbers[id.index()]));
    let renumbered = |(_, mut function)| {
        each_callee(&mut function, &mut |callee| *callee = FunctionId(numbers[callee.index()]));
        function
    };
    reached.into_iter().map(renumbered).collect()
}

fn each_callee(function: &mut Function, visit: &mut dyn FnMut(&mut FunctionId)) {
    if let Body::Plain(code) | Body::Generator(code) = &mut function.body {
        each_node(code, &mut |expr| {
            if let ExprKind::Function(Callee::Defined(id)) = &mut expr.kind {
                visit(id);
            }
        });
    }
}
