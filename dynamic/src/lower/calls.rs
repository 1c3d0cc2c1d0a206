//! Lowers calls. A small rule is put in place of its call, which is how `a + b` on two floats comes out as itself.

use std::rc::Rc;

use porkchop_ir::rewrite::{relocate, renumber_locals};
use porkchop_ir::{self as ir, Callee, FunctionId, LocalId, Place, Span, Type, build};

use super::Lowering;
use super::bind::bind;
use super::body::{self, Body};
use super::code::{Code, Effects};
use crate::infer::InstanceId;
use crate::{Expr, Role};

/// How many nodes a rule may have and be put in place: one with a branch, and one without.
const MOST_NODES: (usize, usize) = (10, 48);
/// Deeper than this, a rule is lowered later.
const MOST_DEPTH: usize = 24;

/// How an instance is called.
#[derive(Clone)]
pub(super) enum Template {
    /// It is being lowered, and has not been found to call itself.
    Open,
    Called(FunctionId),
    InPlace(Rc<ir::Function>, Effects),
}

impl Body<'_, '_> {
    pub(super) fn call(&mut self, arguments: &[Expr], call: &Expr) -> Code {
        let values = match self.values(arguments) {
            Ok(values) => values,
            Err(ended) => return *ended,
        };
        let (callee, is_own) = (self.instance.callee(call), self.function.role == Role::Own);
        if is_own {
            self.shared.site = call.span;
        }
        let signature = self.shared.signature(callee);
        let values = values.into_iter().zip(&signature.parameters).map(|(value, ty)| value.converted(ty));
        let code = match self.shared.template(callee) {
            Template::InPlace(function, effects) => self.put_in_place(&function, effects, values, call.span),
            template => {
                let id = if let Template::Called(id) = template { id } else { self.shared.reenter(callee) };
                let mut effects = Effects::NONE;
                let arguments = values.inspect(|value| effects |= value.effects).map(|value| value.expr).collect();
                self.code(build::call(Callee::Defined(id), signature.clone(), arguments, call.span), effects)
            }
        };
        if is_own {
            self.shared.warnings.note((self.instance.function, call.id), &code.expr, call.span);
        }
        code
    }

    fn put_in_place(
        &mut self,
        function: &ir::Function,
        effects: Effects,
        values: impl Iterator<Item = Code>,
        span: Span,
    ) -> Code {
        let mut expr = function.code().cloned().unwrap_or_else(|| build::unit(span));
        // Only the variables that are still in use come along.
        let mut numbers = vec![LocalId(0); function.locals.len()];
        let mut adopt = |old: LocalId| {
            let ir::Local { name, ty } = function.local(old);
            numbers[old.index()] = build::new_local(&mut self.locals, name.as_deref(), ty);
        };
        (0..function.parameter_count as u32).map(LocalId).for_each(&mut adopt);
        expr.walk(&mut |inner| {
            if let ir::ExprKind::Let { pattern: Place::Local(local), .. } = inner.kind {
                adopt(local);
            }
        });
        relocate(&mut expr, span);
        renumber_locals(&mut expr, &|local| numbers[local.index()]);
        bind(numbers.into_iter().zip(values).collect(), Code { expr, effects }, &self.shared.effects)
    }
}

impl Lowering<'_> {
    fn template(&mut self, instance: InstanceId) -> Template {
        if let Some(known) = self.templates.get(&instance) {
            return known.clone();
        }
        let role = self.program.function(self.typing.instances[instance.0 as usize].function).role;
        if role == Role::Own || self.depth == MOST_DEPTH {
            return Template::Called(self.postpone(instance));
        }
        self.templates.insert(instance, Template::Open);
        self.depth += 1;
        let (function, effects) = body::lower(self, instance);
        self.depth -= 1;

        let template = if let Template::Called(id) = self.templates[&instance] {
            self.define(id, function);
            Template::Called(id)
        } else if fits_in_place(&function) {
            Template::InPlace(Rc::new(function), effects)
        } else {
            let text = format!("{function:?}");
            Template::Called(self.alike.get(&text).copied().unwrap_or_else(|| {
                let id = self.reserve(effects);
                self.define(id, function);
                *self.alike.entry(text).or_insert(id)
            }))
        };
        self.templates.insert(instance, template.clone());
        template
    }

    /// For a rule that calls itself.
    fn reenter(&mut self, instance: InstanceId) -> FunctionId {
        let id = self.reserve(Effects::OF_A_CALL);
        self.templates.insert(instance, Template::Called(id));
        id
    }
}

fn fits_in_place(function: &ir::Function) -> bool {
    use ir::ExprKind::*;
    let (mut nodes, mut branches, mut can_move) = (0, false, true);
    function.code().into_iter().for_each(|code| {
        code.walk(&mut |expr| match &expr.kind {
            Return(_) | Try { .. } | While { .. } | For { .. } | Assign { place: Place::Local(_), .. } => {
                can_move = false
            }
            If { .. } => branches = true,
            Block(_) | Function(_) => {}
            _ => nodes += 1,
        });
    });
    // A failure is put in place so that its message can be read.
    can_move && nodes <= if branches && function.result != Type::Never { MOST_NODES.0 } else { MOST_NODES.1 }
}
