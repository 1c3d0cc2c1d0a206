//! Changes to finished trees: new places, new numbers for variables, and dropping the functions that nothing reaches.

use porkchop_ir::{Body, Callee, Expr, ExprKind, Function, FunctionId, LocalId, Pattern, Place, Span, meter};

/// Moves code from another text to one place in the program's.
pub(super) fn relocate(expr: &mut Expr, span: Span) {
    each_node(expr, &mut |node| {
        node.span = span;
        if let ExprKind::Arith { rest, .. } = &mut node.kind {
            rest.iter_mut().for_each(|operation| operation.span = span);
        }
        each_place(node, &mut |place| {
            if let Place::Element { span: reported_at, .. } = place {
                *reported_at = span;
            }
        });
    });
}

/// `numbers` has the new number of each variable.
pub(super) fn renumber_locals(expr: &mut Expr, numbers: &[LocalId]) {
    each_node(expr, &mut |node| {
        match &mut node.kind {
            ExprKind::Local(local) | ExprKind::Try { error: Some(local), .. } => *local = numbers[local.index()],
            ExprKind::Match { arms, .. } => arms.iter_mut().for_each(|arm| renumber_pattern(&mut arm.pattern, numbers)),
            _ => {}
        }
        each_place(node, &mut |place| {
            if let Place::Local(local) = place {
                *local = numbers[local.index()];
            }
        });
    });
}

fn renumber_pattern(pattern: &mut Pattern, numbers: &[LocalId]) {
    match pattern {
        Pattern::Bind(local) => *local = numbers[local.index()],
        Pattern::Parts(parts) | Pattern::Variant(_, parts) | Pattern::Or(parts) => {
            parts.iter_mut().for_each(|part| renumber_pattern(part, numbers));
        }
        Pattern::Typed(_, inner) => renumber_pattern(inner, numbers),
        Pattern::Ignore | Pattern::Const(_) | Pattern::String(_) | Pattern::Range(..) => {}
    }
}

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

fn each_node(expr: &mut Expr, visit: &mut dyn FnMut(&mut Expr)) {
    meter::charge(1);
    visit(expr);
    expr.each_operand_mut(&mut |operand| each_node(operand, visit));
}

/// Visits each place that the expression itself stores to.
fn each_place(expr: &mut Expr, visit: &mut dyn FnMut(&mut Place)) {
    fn each_leaf(place: &mut Place, visit: &mut dyn FnMut(&mut Place)) {
        match place {
            Place::Tuple(parts) => parts.iter_mut().for_each(|part| each_leaf(part, visit)),
            leaf => visit(leaf),
        }
    }
    use ExprKind::{Assign, For, Let, Step, Update};
    if let Let { pattern: place, .. }
    | For { pattern: place, .. }
    | Assign { place, .. }
    | Update { place, .. }
    | Step { place, .. } = &mut expr.kind
    {
        each_leaf(place, visit);
    }
}
