//! Spells loops with their conditions, and tests of variants as `match`, which is what readers and passes look for.

use porkchop_ir::rewrite::each_node;
use porkchop_ir::{Arm, Body, Const, Expr, ExprKind, MatchArm, Pattern, Place, Program, Type, UnaryOp, build};

use crate::wholes::opposite;

pub(crate) fn spell(program: &mut Program) {
    for function in &mut program.functions {
        if let Body::Plain(code) | Body::Generator(code) = &mut function.body {
            each_node(code, &mut |expr| {
                find_condition(expr);
                as_match(expr);
            });
        }
    }
}

/// For a loop that starts by testing whether to end.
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

/// For a test of a variant whose arms start by naming its one field.
fn as_match(expr: &mut Expr) {
    let ExprKind::If { arms, otherwise } = &mut expr.kind else { return };
    let [arm] = &mut arms[..] else { return };
    let ExprKind::IsVariant(subject, tested) = &mut arm.condition.kind else { return };
    let (&ExprKind::Local(whole), Type::Named(named)) = (&subject.kind, &subject.ty) else { return };
    let definition = named.definition();
    if definition.variants.len() != 2 || definition.variants.iter().any(|variant| variant.fields.len() != 1) {
        return;
    }
    let match_arm = |(variant, body): (usize, &mut Expr)| {
        let mut part = Pattern::Ignore;
        if let ExprKind::Block(lines) = &mut body.kind
            && let [Expr { kind: ExprKind::Let { value, pattern: Place::Local(local) }, .. }, _, ..] = &lines[..]
            && matches!(&value.kind, ExprKind::Payload { value, .. } if matches!(value.kind, ExprKind::Local(it) if it == whole))
        {
            part = Pattern::Bind(*local);
            lines.remove(0);
        }
        MatchArm { pattern: Pattern::Variant(variant, vec![part]), guard: None, body: build::take(body) }
    };
    let arms = [(*tested, &mut arm.body), (1 - *tested, otherwise)].map(match_arm).into();
    expr.kind = ExprKind::Match { subject: Box::new(build::take(subject)), arms };
}
