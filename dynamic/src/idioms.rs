//! Gives a loop that starts by testing whether to end its condition, which the back ends' passes look for.

use porkchop_ir::rewrite::each_node;
use porkchop_ir::{Arm, Body, Const, Expr, ExprKind, Program, Type, UnaryOp, build};

use crate::wholes::opposite;

pub(crate) fn find_conditions(program: &mut Program) {
    for function in &mut program.functions {
        if let Body::Plain(code) | Body::Generator(code) = &mut function.body {
            each_node(code, &mut |expr| _ = find_condition(expr));
        }
    }
}

fn find_condition(whole: &mut Expr) -> Option<()> {
    use ExprKind::{Block, Break, Continue, If, While};
    let While { id, condition: always, body } = &mut whole.kind else { return None };
    let (ExprKind::Const(Const::Bool(true)), Block(lines)) = (&always.kind, &mut body.kind) else { return None };
    let If { arms, otherwise } = &mut lines.first_mut()?.kind else { return None };
    let ([Arm { condition, body: ending }], Block(rest)) = (&mut arms[..], &otherwise.kind) else { return None };
    let jumps = |code: &Expr| code.contains(&|it| matches!(it.kind, Break(_) | Continue(_)));
    let only_leaves =
        matches!(&ending.kind, Block(it) if matches!(it[..], [Expr { kind: Break(to), .. }] if to == *id));
    // What ends a loop that nothing else leaves may as well follow it.
    let follows = whole.ty == Type::Never && ending.ty == Type::Never && !jumps(ending);
    (rest.is_empty() && (only_leaves || follows) && !jumps(condition)).then_some(())?;
    **always = negated(condition)?;
    let ending = build::take(ending);
    lines.remove(0);
    if follows {
        let (span, repeated) = (whole.span, Expr { ty: Type::None, ..build::take(whole) });
        *whole = build::block(vec![repeated, ending], span);
    }
    Some(())
}

/// Takes a test, if its opposite is as easy to read.
fn negated(test: &mut Expr) -> Option<Expr> {
    match &mut test.kind {
        ExprKind::Unary(UnaryOp::Not, inner) if !matches!(inner.kind, ExprKind::Const(_)) => Some(build::take(inner)),
        ExprKind::Compare(op, left, _) if left.ty == Type::Int => {
            *op = opposite(*op);
            Some(build::take(test))
        }
        _ => None,
    }
}
