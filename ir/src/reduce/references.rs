//! Makes a reference a list and an index. A variable that is referred to moves into a list of one element.

use std::collections::BTreeMap;

use super::{each_place, prepend, retype, rewrite};
use crate::build::{self, declare, element, element_place, int, new_local, read, take};
use crate::{Expr, ExprKind, Function, Local, LocalId, Place, Program, Span, Type};

pub(super) fn remove(program: &mut Program) {
    retype(program, &|ty| match ty {
        Type::Reference(target) => Type::tuple([Type::List(target), Type::Int]),
        _ => ty,
    });
    for function in &mut program.functions {
        move_referred_into_cells(function);
        rewrite(function, &mut |expr, locals| {
            let span = expr.span;
            each_place(expr, &mut |place| {
                if let Place::Referent(reference) = place {
                    let [list, index] = parts(reference);
                    *place = element_place(list, index, span);
                }
            });
            match &mut expr.kind {
                ExprKind::Dereference(reference) => {
                    let [list, index] = parts(reference);
                    *expr = element(list, index, span);
                }
                ExprKind::Refer(Place::Element { container, index, span }) => {
                    *expr = pair(take(container), take(index), *span, locals);
                }
                _ => {}
            }
        });
    }
}

fn move_referred_into_cells(function: &mut Function) {
    let mut cells: BTreeMap<LocalId, LocalId> = BTreeMap::new();
    rewrite(function, &mut |expr, locals| {
        if let ExprKind::Refer(Place::Local(local)) = expr.kind {
            let Local { name, ty } = locals[local.index()].clone();
            cells.entry(local).or_insert_with(|| new_local(locals, name.as_deref(), &Type::list(ty)));
        }
    });
    let filled = |cell: LocalId, value: Expr| {
        let (ty, span) = (value.ty.clone(), value.span);
        declare(cell, build::list(vec![value], ty, span))
    };
    rewrite(function, &mut |expr, locals| {
        let span = expr.span;
        let content = |cell: LocalId| element(read(locals, cell, span), int(0, span), span);
        match &mut expr.kind {
            ExprKind::Local(local) if cells.contains_key(local) => *expr = content(cells[local]),
            // Such a `Let` is a line whose value is not used, so its type may change.
            ExprKind::Let { value, pattern: Place::Local(local) } if cells.contains_key(local) => {
                *expr = filled(cells[local], take(value));
            }
            _ => each_place(expr, &mut |place| {
                if let Place::Local(local) = place
                    && let Some(&cell) = cells.get(local)
                {
                    *place = element_place(read(locals, cell, span), int(0, span), span);
                }
            }),
        }
    });
    let parameters = cells.iter().filter(|(local, _)| local.index() < function.parameter_count);
    let lines = parameters.map(|(&local, &cell)| filled(cell, read(&function.locals, local, function.span))).collect();
    prepend(function, lines);
}

/// Reads the list and the index of a reference.
fn parts(reference: &Expr) -> [Expr; 2] {
    [0, 1].map(|index| {
        let ty = if let Type::Tuple(types) = &reference.ty { types[index].clone() } else { Type::None };
        Expr::new(ExprKind::Field(Box::new(reference.clone()), index), ty, reference.span)
    })
}

fn pair(list: Expr, index: Expr, span: Span, locals: &mut Vec<Local>) -> Expr {
    let mut lines = Vec::new();
    let is_plain = |part: &Expr| matches!(part.kind, ExprKind::Local(_) | ExprKind::Const(_));
    let are_plain = is_plain(&list) && is_plain(&index);
    let [list, index] = [(list, "list"), (index, "index")].map(|(part, name)| {
        if are_plain {
            return part;
        }
        let local = new_local(locals, Some(name), &part.ty);
        lines.push(declare(local, part));
        read(locals, local, span)
    });
    lines.push(element(list.clone(), index.clone(), span));
    let ty = Type::tuple([list.ty.clone(), Type::Int]);
    lines.push(Expr::new(ExprKind::Tuple(vec![list, index]), ty, span));
    build::block(lines, span)
}
