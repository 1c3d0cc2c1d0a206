//! Finds the functions that a host can call without any set-up.

use std::collections::{HashMap, HashSet};

use crate::{Body, Callee, Effect, Expr, ExprKind, FunctionId, Program, Type};

/// Calls that are not checked may nest this deep.
const MOST_LEVELS: usize = 8;

impl Program {
    /// Those of the functions that, with all that they call, only compute with scalars and do not recurse.
    pub fn bare_among(&self, functions: impl IntoIterator<Item = FunctionId>) -> HashSet<FunctionId> {
        let mut survey = Survey { program: self, levels: HashMap::new() };
        functions.into_iter().filter(|&function| survey.levels(function, 0).is_some()).collect()
    }
}

struct Survey<'a> {
    program: &'a Program,
    /// How deep each function's calls go, if it is bare. One that is being looked at is not.
    levels: HashMap<FunctionId, Option<usize>>,
}

impl Survey<'_> {
    fn levels(&mut self, id: FunctionId, depth: usize) -> Option<usize> {
        if !self.levels.contains_key(&id) && depth < MOST_LEVELS {
            self.levels.insert(id, None);
            let function = self.program.function(id);
            let Body::Plain(code) = &function.body else { return None };
            let has_scalars = function.locals.iter().all(|local| local.ty.is_scalar());
            let levels = has_scalars.then(|| self.within(code, depth + 1)).flatten();
            self.levels.insert(id, levels.map(|levels| levels + 1));
        }
        self.levels.get(&id).copied().flatten().filter(|levels| depth + levels <= MOST_LEVELS)
    }

    fn within(&mut self, expr: &Expr, depth: usize) -> Option<usize> {
        let is_scalar = expr.ty.is_scalar() || expr.ty == Type::Never;
        match &expr.kind {
            ExprKind::Call { arguments, callee } if is_scalar => {
                let ExprKind::Function(Callee::Defined(id)) = callee.kind else { return None };
                let called = self.levels(id, depth)?;
                return arguments.iter().try_fold(called, |most, it| Some(most.max(self.within(it, depth)?)));
            }
            ExprKind::Primitive(primitive, _) if primitive.effect() > Effect::Fails => return None,
            ExprKind::Try { .. } => return None,
            ExprKind::Range { .. } => {}
            _ if is_scalar => {}
            _ => return None,
        }
        let mut most = Some(0);
        expr.each_operand(&mut |operand| {
            most = most.and_then(|most: usize| Some(most.max(self.within(operand, depth)?)))
        });
        most
    }
}
