//! Lowers the operations on a host's values. Between two of them, an opaque value is an `any`.

use porkchop_ir::{self as ir, Callee, FunctionId, Place, Signature, Span, Type, build};

use super::Lowering;
use super::body::Body;
use super::code::{Code, Effects};
use crate::infer::{InstanceId, kind_of};
use crate::{Expr, HostOp, host};

impl Lowering<'_> {
    /// Gives the host's functions and then the exports, which follow the entry among both functions and instances.
    pub(super) fn meet_host(&mut self) -> Vec<FunctionId> {
        let mut kept = Vec::new();
        for _ in 0..self.program.host.function_count {
            // Until a call is met it only keeps its number, so its signature may be one that cannot be loaded.
            let (signature, span) = (Signature { parameters: Vec::new(), result: Type::None }, Span::default());
            let id = self.reserve(Effects::OF_A_CALL);
            self.define(id, host::function("unused", signature, ir::Body::Plain(build::unit(span)), span));
            kept.push(id);
        }
        kept.extend((1..=self.program.host.exports.len() as u32).map(|number| self.postpone(InstanceId(number))));
        kept
    }
}

impl Body<'_, '_> {
    pub(super) fn host_operation(&mut self, op: &HostOp, operands: &[Expr], span: Span) -> Code {
        use ir::ExprKind::*;
        let values = match self.values(operands) {
            Ok(values) => values,
            Err(ended) => return *ended,
        };
        let (signature, effects) = (op.signature(), values.iter().fold(Effects::NONE, |all, it| all | it.effects));
        let mut values = values.into_iter().zip(&signature.parameters).map(|(value, ty)| value.converted(ty).expr);
        let mut next = || Box::new(values.next().expect("an operation has all its operands"));
        let result = signature.result.clone();
        let (kind, ty) = match op {
            HostOp::Call(number, name, _) => {
                let id = FunctionId(*number as u32 + 1);
                self.shared.define(id, host::function(name, signature.clone(), ir::Body::External, Span::default()));
                (build::call(Callee::Defined(id), signature.clone(), values.collect(), span).kind, result)
            }
            HostOp::Is(ty) => (Is(next(), ty.clone()), result),
            HostOp::ToAny(_) | HostOp::FromAny(_) => return held(Code { expr: *next(), effects }.converted(&result)),
            HostOp::New(Type::Dict(_)) => (Dict(Vec::new()), result),
            HostOp::New(_) => (List(Vec::new()), result),
            HostOp::Size(_) => (Size(next()), result),
            HostOp::Item(_) => (Index { container: next(), index: next() }, result),
            HostOp::Push(list) => (Insert { container: next(), item: next() }, list.clone()),
            HostOp::HasEntry(_) => (Contains { item: next(), container: next() }, result),
            HostOp::SetEntry(_) => {
                let (value, place) = (next(), Place::Element { container: next(), index: next(), span });
                (Assign { value, place }, signature.parameters[0].clone())
            }
            HostOp::NewTuple(_) => (Tuple(values.collect()), result),
            HostOp::Part(_, index) => (Field(next(), *index), result),
            HostOp::NewVariant(_, variant) => (Construct(*variant, values.collect()), result),
            HostOp::IsVariant(_, variant) => (IsVariant(next(), *variant), result),
            HostOp::Payload(_, variant) => (Payload { value: next(), variant: *variant, index: 0 }, result),
        };
        held(self.node(kind, ty, span, effects).converted(&signature.result))
    }
}

fn held(value: Code) -> Code {
    if kind_of(&value.expr.ty).is_some() { value } else { value.converted(&Type::Any) }
}
