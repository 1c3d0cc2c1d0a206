//! Rewrites an entry so that the shell's variables outlive it.
//!
//! Each earlier variable becomes the one element of a list that is passed in, so a store is kept even if the entry is
//! then interrupted. When it ends, the entry makes such a list for each variable that it has defined.

use porkchop_ir::{Body, Const, Expr, ExprKind, Function, Local, LocalId, Place, Signature, Span, Type};
use porkchop_syntax::Unit;

pub(super) struct Defined {
    pub(super) variables: Vec<(String, Type)>,
    /// Of the unit's functions.
    pub(super) signatures: Vec<Signature>,
    pub(super) result: Type,
    /// Its own functions and lambdas, at any depth.
    pub(super) function_count: u32,
}

/// The last parameter of an entry, which gathers the new cells. No code can spell its name.
pub(super) fn collector() -> (String, Type) {
    (String::new(), Type::list(Type::Any))
}

pub(super) fn adapt(unit: &mut Unit) -> Defined {
    let signatures = unit.functions.iter().map(|&(_, id)| unit.program.function(id).signature()).collect();
    let function_count = unit.program.functions.iter().filter_map(Function::code).count() as u32 - 1;
    let entry = unit.program.functions.last_mut().expect("a program has an entry");
    let Body::Plain(body) = &mut entry.body else { unreachable!("an entry is a plain function") };
    let (span, cell_count) = (body.span, entry.parameter_count - 1);
    let read = |locals: &[Local], id: LocalId| Expr::new(ExprKind::Local(id), locals[id.index()].ty.clone(), span);

    entry.locals[..cell_count].iter_mut().for_each(|cell| cell.ty = Type::list(cell.ty.clone()));
    use_cells(body, &entry.locals[..cell_count]);

    if body.ty != Type::Never {
        let (result, ty) = (LocalId(entry.locals.len() as u32), body.ty.clone());
        entry.locals.push(Local { name: None, ty: ty.clone() });
        let value = Box::new(std::mem::replace(body, Expr::constant(Const::None, span)));
        let mut lines = vec![Expr::new(ExprKind::Let { value, pattern: Place::Local(result) }, ty.clone(), span)];
        for &(_, id) in &unit.variables {
            let value = read(&entry.locals, id);
            let cell = Expr::new(ExprKind::List(vec![value.clone()]), Type::list(value.ty), span);
            let item = Box::new(Expr::new(ExprKind::ToAny(Box::new(cell)), Type::Any, span));
            let container = Box::new(read(&entry.locals, LocalId(cell_count as u32)));
            lines.push(Expr::new(ExprKind::Insert { container, item }, collector().1, span));
        }
        lines.push(read(&entry.locals, result));
        *body = Expr::new(ExprKind::Block(lines), ty, span);
    }
    let variables = unit.variables.iter().map(|(name, id)| (name.clone(), entry.local(*id).ty.clone())).collect();
    Defined { variables, signatures, result: entry.result.clone(), function_count }
}

fn use_cells(expr: &mut Expr, cells: &[Local]) {
    expr.each_operand_mut(&mut |operand| use_cells(operand, cells));
    let span = expr.span;
    match &mut expr.kind {
        ExprKind::Local(id) => {
            if let Some((container, index)) = element(*id, cells, span) {
                expr.kind = ExprKind::Index { container, index };
            }
        }
        ExprKind::Assign { place, .. } | ExprKind::Update { place, .. } | ExprKind::Step { place, .. } => {
            store_in_cells(place, cells, span);
        }
        _ => {}
    }
}

fn store_in_cells(place: &mut Place, cells: &[Local], span: Span) {
    match place {
        Place::Local(id) => {
            if let Some((container, index)) = element(*id, cells, span) {
                *place = Place::Element { container, index, span };
            }
        }
        Place::Tuple(parts) => parts.iter_mut().for_each(|part| store_in_cells(part, cells, span)),
        _ => {}
    }
}

/// The container and the index that stand for a variable, if it is in a cell.
fn element(id: LocalId, cells: &[Local], span: Span) -> Option<(Box<Expr>, Box<Expr>)> {
    let cell = Expr::new(ExprKind::Local(id), cells.get(id.index())?.ty.clone(), span);
    Some((Box::new(cell), Box::new(Expr::constant(Const::Int(0), span))))
}
