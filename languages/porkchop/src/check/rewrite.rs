//! Drops the functions that nothing reaches.

use porkchop_ir::rewrite::each_node;
pub(super) use porkchop_ir::rewrite::{relocate, renumber_locals};
use porkchop_ir::{Body, Callee, ExprKind, Function, FunctionId};

/// Keeps the functions that are wanted and all that they use. Gives the new number of each that is kept.
pub(super) fn keep_reached(functions: &mut Vec<Function>, mut wanted: Vec<bool>) -> Vec<FunctionId> {
    let mut unvisited: Vec<_> = (0..wanted.len()).filter(|&index| wanted[index]).collect();
    while let Some(index) = unvisited.pop() {
        each_callee(&mut functions[index], &mut |id| {
            if !std::mem::replace(&mut wanted[id.index()], true) {
                unvisited.push(id.index());
            }
        });
    }
    let kept_before =
        wanted.iter().scan(0, |count, &is_kept| Some(std::mem::replace(count, *count + u32::from(is_kept))));
    let numbers: Vec<_> = kept_before.map(FunctionId).collect();
    if wanted.contains(&false) {
        let mut wanted = wanted.into_iter();
        functions.retain(|_| wanted.next() == Some(true));
        functions.iter_mut().for_each(|function| each_callee(function, &mut |id| *id = numbers[id.index()]));
    }
    numbers
}

fn each_callee(function: &mut Function, visit: &mut dyn FnMut(&mut FunctionId)) {
    if let Body::Plain(code) | Body::Generator(code) = &mut function.body {
        each_node(code, &mut |node| {
            if let ExprKind::Function(Callee::Defined(id)) = &mut node.kind {
                visit(id);
            }
        });
    }
}
