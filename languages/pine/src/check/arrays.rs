//! Arrays as lists: making, copying and printing them. Each type that needs it gets a function of its own.

use porkchop_ir::limits::MAX_NESTING;
use porkchop_ir::{
    self as ir, Callee, CompareOp, ExprKind as Ir, FunctionId, LocalId, Primitive, Span, UpdateOp, build,
};

use super::body::{Body, Value};
use super::expressions::{converted, widened};
use super::{Checker, Type};
use crate::ast::{Expr, Scalar, Written};
use crate::error::ErrorKind;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Helper {
    Copy,
    Text,
}

impl<'a> Body<'_, 'a> {
    /// `[item; size]`
    pub(super) fn repeat(&mut self, item: &'a Expr, size: &'a Expr) -> Option<Value> {
        let (value, count) = (self.owned(item), self.scalar(size, Scalar::Int));
        let (Value { ty, code }, count, span) = (value?, count?, size.span);
        if ty.depth() >= MAX_NESTING {
            return self.fail(item.span, ErrorKind::EverDeeper);
        }
        let mut lines = Vec::new();
        let (item, count) = (self.spill(code, "item", &mut lines), self.spill(widened(count), "size", &mut lines));
        if !matches!(count.kind, Ir::Const(ir::Const::Int(1..))) {
            let message =
                build::join(vec![build::string("an array's size must be at least 1, not ", span), count.clone()], span);
            let is_too_small = build::compare(CompareOp::Less, count.clone(), build::int(1, span));
            lines.push(build::only_if(is_too_small, build::primitive(Primitive::Fail, message, span)));
        }
        let array = self.spill(build::list(Vec::new(), ty.lowered(), span), "items", &mut lines);
        let condition = Box::new(build::compare(CompareOp::Less, build::size(array.clone()), count));
        let body = Box::new(build::push(array.clone(), self.checker.copy(item, ty)));
        lines.extend([
            ir::Expr::new(Ir::While { id: self.checker.new_loop(), condition, body }, ir::Type::None, span),
            array,
        ]);
        Some(Value { ty: ty.array(), code: build::block(lines, span) })
    }
}

impl Checker<'_> {
    pub(super) fn copy(&mut self, value: ir::Expr, ty: Type) -> ir::Expr {
        if ty.is_array() { self.call_helper(Helper::Copy, value, ty) } else { value }
    }

    /// What `output` prints.
    pub(super) fn text(&mut self, value: ir::Expr, ty: Type) -> ir::Expr {
        match ty.as_scalar() {
            Some(scalar) => converted(value, scalar, Scalar::String),
            None => self.call_helper(Helper::Text, value, ty),
        }
    }

    fn call_helper(&mut self, helper: Helper, array: ir::Expr, ty: Type) -> ir::Expr {
        let span = array.span;
        let id = self.array_helpers.get(&(helper, ty)).copied().unwrap_or_else(|| {
            let function = self.helper(helper, ty, span);
            self.functions.push((None, Some(function)));
            *self.array_helpers.entry((helper, ty)).or_insert(FunctionId(self.functions.len() as u32 - 1))
        });
        let result = if helper == Helper::Copy { ty.lowered() } else { ir::Type::String };
        build::call(Callee::Defined(id), ir::Signature { parameters: vec![ty.lowered()], result }, vec![array], span)
    }

    /// A loop over the array, which adds each element to the result.
    fn helper(&mut self, helper: Helper, ty: Type, span: Span) -> ir::Function {
        let (element, mut locals) = (ty.element().unwrap_or(ty), Vec::new());
        let result_type = if helper == Helper::Copy { ty.lowered() } else { ir::Type::String };
        let [array, result, item] =
            [("array", ty.lowered()), ("result", result_type.clone()), ("item", element.lowered())]
                .map(|(name, ty)| build::new_local(&mut locals, Some(name), &ty));
        let separator =
            (helper == Helper::Text).then(|| build::new_local(&mut locals, Some("separator"), &ir::Type::String));
        let read = |local: LocalId| build::read(&locals, local, span);
        let (mut lines, turn, last) = match separator {
            None => {
                let start = build::declare(result, build::list(Vec::new(), element.lowered(), span));
                (vec![start], build::push(read(result), self.copy(read(item), element)), read(result))
            }
            Some(separator) => {
                let start = [(result, "["), (separator, "")]
                    .map(|(local, text)| build::declare(local, build::string(text, span)));
                let value = Box::new(build::join(vec![read(separator), self.text(read(item), element)], span));
                let append = Ir::Update { place: ir::Place::Local(result), op: UpdateOp::Append, value };
                let next = build::assign(ir::Place::Local(separator), build::string(", ", span));
                let turn = build::block(vec![ir::Expr::new(append, ir::Type::String, span), next], span);
                (start.into(), turn, build::join(vec![read(result), build::string("]", span)], span))
            }
        };
        let (iterable, pattern) = (Box::new(read(array)), ir::Place::Local(item));
        lines.extend([
            ir::Expr::new(
                Ir::For { id: self.new_loop(), iterable, pattern, body: Box::new(turn) },
                ir::Type::None,
                span,
            ),
            last,
        ]);
        let verb = if helper == Helper::Copy { "copy" } else { "text_of" };
        let scalar = if let Type::Value { scalar, .. } = ty { Written::Scalar(scalar) } else { Written::Void };
        ir::Function {
            origin: ir::Origin::Program,
            name: Some(format!("{verb}_{scalar}_array_{}d", ty.depth())),
            span,
            locals,
            doc: None,
            parameter_count: 1,
            result: result_type,
            body: ir::Body::Plain(build::block(lines, span)),
        }
    }
}
