//! Lowers new records and globals.

use std::collections::HashSet;
use std::sync::Arc;

use porkchop_ir::{self as ir, Const, Global, GlobalId, Span, Type, build};

use super::bind::bind;
use super::body::Body;
use super::code::{Code, Effects};
use crate::infer::ShapeId;
use crate::{ClassId, Expr, ExprKind, Op};

impl Body<'_, '_> {
    pub(super) fn global(&self, class: ClassId, ty: &Type) -> Arc<Global> {
        let name = self.shared.program.class(class).name.to_lowercase();
        Arc::new(Global { id: GlobalId(class.0), name, ty: ty.clone() })
    }

    pub(super) fn new_record(&mut self, shape: ShapeId, values: impl Iterator<Item = Code>, whole: &Expr) -> Code {
        let (span, mut blanks) = (whole.span, Vec::new());
        whole.each_operand(&mut |operand| blanks.push(matches!(operand.kind, ExprKind::Op(Op::Blank, _))));
        let field = |(index, (value, is_blank)): (usize, (Code, bool))| {
            let ty = self.shared.layout.field(shape, index);
            if is_blank { stand_in(&ty, span) } else { value.converted(&ty) }
        };
        let mut values: Vec<_> = values.zip(blanks).enumerate().map(field).collect();

        // A value that takes no room still runs in its turn.
        let mut bound = Vec::new();
        if values.iter().any(|value| value.expr.ty == Type::None && !value.effects.are_harmless()) {
            for value in &mut values {
                let local = self.local("field", &value.expr.ty.clone());
                bound.push((local, std::mem::replace(value, self.read(local, span))));
            }
        }
        values.retain(|value| value.expr.ty != Type::None);
        let effects = values.iter().fold(Effects::NONE, |all, value| all | value.effects);
        let kind = ir::ExprKind::Construct(0, values.into_iter().map(|value| value.expr).collect());
        let ty = self.ty(&self.instance.of(whole));
        let record = self.node(kind, ty, span, effects);
        if bound.is_empty() { record } else { bind(bound, record, &self.shared.effects) }
    }
}

/// The entry is the last function.
pub(super) fn drop_unused_globals(functions: &mut [ir::Function]) {
    let mut used = HashSet::new();
    for code in functions.iter().filter_map(ir::Function::code) {
        code.walk(&mut |expr| {
            if let ir::ExprKind::Global(global) = &expr.kind {
                used.insert(global.id);
            }
        });
    }
    if let Some(ir::Function { body: ir::Body::Plain(ir::Expr { kind: ir::ExprKind::Block(lines), .. }), .. }) =
        functions.last_mut()
    {
        lines.retain(
            |line| !matches!(&line.kind, ir::ExprKind::Let { pattern: ir::Place::Global(it), .. } if !used.contains(&it.id)),
        );
    }
}

/// Some value of a type. One that is named is a record without fields.
fn stand_in(ty: &Type, span: Span) -> Code {
    let constant = match ty {
        Type::Bool => Const::Bool(false),
        Type::Int => Const::Int(0),
        Type::Float => Const::Float(0.0),
        Type::Byte => Const::Byte(0),
        Type::Char => Const::Char(' '),
        _ => Const::None,
    };
    let expr = match ty {
        Type::String => build::string("", span),
        Type::List(_) => ir::Expr::new(ir::ExprKind::List(Vec::new()), ty.clone(), span),
        Type::Named(_) => ir::Expr::new(ir::ExprKind::Construct(0, Vec::new()), ty.clone(), span),
        Type::Dict(..) => ir::Expr::new(ir::ExprKind::Dict(Vec::new()), ty.clone(), span),
        _ => return Code::constant(constant, span).converted(ty),
    };
    Code { expr, effects: Effects::NONE }
}
