//! Visits the operands of an expression in the order in which they run.

use crate::{Arm, Expr, ExprKind, LocalId, MatchArm, Operation, Pattern, Place};

/// Writes the shared and the mutable visitor from one list of operands.
macro_rules! operand_visitor {
    ($name:ident $(, $mutability:tt)?) => {
        impl Expr {
            /// Calls `visit` on each direct operand, those inside places too.
            pub fn $name<'a>(&'a $($mutability)? self, visit: &mut dyn FnMut(&'a $($mutability)? Expr)) {
                use ExprKind::*;
                match &$($mutability)? self.kind {
                    Const(_) | String(_) | Local(_) | Function(_) | Break(_) | Finish | Continue(_) | Global(_) => {}
                    Tuple(items) | List(items) | Set(items) | Logic(_, items) | Join(_, items) | Block(items)
                    | Primitive(_, items) | Construct(_, items) => {
                        for item in items {
                            visit(item);
                        }
                    }
                    Dict(entries) => {
                        for (key, value) in entries {
                            visit(key);
                            visit(value);
                        }
                    }
                    Bind { arguments, callee } | Call { arguments, callee } => {
                        for argument in arguments {
                            visit(argument);
                        }
                        visit(callee);
                    }
                    Let { value, pattern: place } | Assign { value, place } => {
                        visit(value);
                        place.$name(visit);
                    }
                    Update { place, value, .. } => {
                        place.$name(visit);
                        visit(value);
                    }
                    Step { place, .. } | Refer(place) => place.$name(visit),
                    Arith { first, rest } => {
                        visit(first);
                        for Operation { operand, .. } in rest {
                            visit(operand);
                        }
                    }
                    Unary(_, only) | Cast(only) | Convert(only) | Discard(only) | ToAny(only) | FromAny(only)
                    | Is(only, _) | Field(only, _) | Size(only) | Hash(only) | Iterate(only) | Advance(only)
                    | Current(only) | Return(only) | Yield(only) | Dereference(only) | IsVariant(only, _)
                    | Payload { value: only, .. } => visit(only),
                    Compare(_, first, second)
                    | Index { container: first, index: second }
                    | Insert { container: first, item: second }
                    | Remove { container: first, item: second }
                    | Contains { item: first, container: second }
                    | While { condition: first, body: second, .. }
                    | Range { start: first, end: second, .. }
                    | Try { body: first, handler: second, .. }
                    | For { iterable: first, body: second, .. } => {
                        visit(first);
                        visit(second);
                    }
                    Match { subject, arms } => {
                        visit(subject);
                        for MatchArm { guard, body, .. } in arms {
                            if let Some(guard) = guard {
                                visit(guard);
                            }
                            visit(body);
                        }
                    }
                    If { arms, otherwise } => {
                        for Arm { condition, body } in arms {
                            visit(condition);
                            visit(body);
                        }
                        visit(otherwise);
                    }
                }
            }
        }

        impl Place {
            /// Calls `visit` on each container and index.
            pub fn $name<'a>(&'a $($mutability)? self, visit: &mut dyn FnMut(&'a $($mutability)? Expr)) {
                match self {
                    Place::Local(_) | Place::Ignore | Place::Global(_) => {}
                    Place::Referent(only) | Place::Field { record: only, .. } => visit(only),
                    Place::Element { container, index, .. } => {
                        visit(container);
                        visit(index);
                    }
                    Place::Tuple(parts) => {
                        for part in parts {
                            part.$name(visit);
                        }
                    }
                }
            }
        }
    };
}

operand_visitor!(each_operand);
operand_visitor!(each_operand_mut, mut);

impl Expr {
    /// Calls `visit` on this expression and then on everything inside it.
    pub fn walk<'a>(&'a self, visit: &mut dyn FnMut(&'a Expr)) {
        visit(self);
        self.each_operand(&mut |operand| operand.walk(visit));
    }

    /// Whether this expression, or one inside it, passes the test.
    pub fn contains(&self, test: &dyn Fn(&Expr) -> bool) -> bool {
        let mut found = test(self);
        self.each_operand(&mut |operand| found = found || operand.contains(test));
        found
    }

    /// The place that this expression itself stores to.
    pub fn target(&self) -> Option<&Place> {
        match &self.kind {
            ExprKind::Let { pattern, .. } | ExprKind::For { pattern, .. } => Some(pattern),
            ExprKind::Assign { place, .. } | ExprKind::Update { place, .. } | ExprKind::Step { place, .. } => {
                Some(place)
            }
            _ => None,
        }
    }
}

impl Place {
    /// Calls `visit` on each variable that is stored to.
    pub fn each_local(&self, visit: &mut dyn FnMut(LocalId)) {
        match self {
            Self::Local(local) => visit(*local),
            Self::Ignore | Self::Element { .. } | Self::Global(_) | Self::Referent(_) | Self::Field { .. } => {}
            Self::Tuple(parts) => parts.iter().for_each(|part| part.each_local(visit)),
        }
    }
}

impl Pattern {
    /// Calls `visit` once on each variable that is bound.
    pub fn each_local(&self, visit: &mut dyn FnMut(LocalId)) {
        match self {
            Self::Bind(local) => visit(*local),
            Self::Ignore | Self::Const(_) | Self::String(_) | Self::Range(..) => {}
            Self::Parts(parts) | Self::Variant(_, parts) => parts.iter().for_each(|part| part.each_local(visit)),
            Self::Or(alternatives) => alternatives[0].each_local(visit),
            Self::Typed(_, inner) => inner.each_local(visit),
        }
    }
}
