//! Finds the structs that are stored into and may yet lie in their one owner, without a handle.
//!
//! A handle that is never cloned can be replaced by what it points to. This rules out the types that the prelude might
//! clone, going by where they stand. The emitter [reports](crate::emit::Types::copied) those that our own code clones.

use std::collections::{HashMap, HashSet};

use porkchop_ir::{CompareOp, Expr, ExprKind, Function, Named, NamedKind, Primitive, Program, Type};

use super::layouts::{Layout, MOST_WORDS, field_types};
use super::{Facts, is_option};
use crate::purity::{is_cyclic, known_callee, yields};

/// Records whose layout is [`Layout::Shared`], but which are spelled without the handle.
#[derive(Clone, Debug, Default)]
pub(crate) struct Inline {
    /// With the words that each takes up at most.
    records: HashMap<Named, usize>,
}

impl Inline {
    /// The program is in normal form.
    pub(crate) fn candidates(program: &Program, facts: &Facts) -> Self {
        let mut survey = Survey { facts, refused: HashSet::new(), seen: HashSet::new(), words: HashMap::new() };
        if !facts.layouts.used().iter().any(|named| survey.is_eligible(named)) {
            return Self::default();
        }
        program.functions.iter().for_each(|function| survey.function(function));
        facts.layouts.used().iter().for_each(|named| survey.fields(named));
        let measured = |named: &Named| Some((named.clone(), survey.measure(named)?));
        Self { records: facts.layouts.used().iter().filter_map(measured).collect() }
    }

    pub(crate) fn has(&self, named: &Named) -> bool {
        self.records.contains_key(named)
    }

    pub(crate) fn has_type(&self, ty: &Type) -> bool {
        self.words(ty).is_some()
    }

    pub(crate) fn lies_in(&self, list: &Type) -> bool {
        matches!(list, Type::List(element) if self.has_type(element))
    }

    pub(super) fn words(&self, ty: &Type) -> Option<usize> {
        if let Type::Named(named) = ty { self.records.get(named).copied() } else { None }
    }

    pub(crate) fn remove(&mut self, named: &Named) {
        self.records.remove(named);
    }
}

struct Survey<'a> {
    facts: &'a Facts,
    refused: HashSet<Named>,
    seen: HashSet<Type>,
    words: HashMap<Named, Option<usize>>,
}

impl Survey<'_> {
    /// The collector and the guards against cycles know an object by its address.
    fn is_eligible(&self, named: &Named) -> bool {
        let layouts = &self.facts.layouts;
        named.kind() == NamedKind::Record
            && layouts.layout(named) == Layout::Shared
            && (0..field_types(named).len()).any(|index| layouts.is_variable(named, index))
            && !is_cyclic(&Type::Named(named.clone()))
    }

    fn refuse(&mut self, ty: &Type) {
        if let Type::Named(named) = ty {
            self.refused.insert(named.clone());
        }
    }

    fn refuse_elements(&mut self, list: &Type) {
        list.element().iter().for_each(|element| self.refuse(element));
    }

    fn function(&mut self, function: &Function) {
        function.locals.iter().map(|local| &local.ty).chain([&function.result]).for_each(|ty| self.mention(ty));
        function.code().into_iter().for_each(|code| self.visit(code, function));
    }

    fn visit(&mut self, expr: &Expr, function: &Function) {
        use ExprKind::*;
        self.mention(&expr.ty);
        match &expr.kind {
            // No function value is made.
            Call { arguments, callee } if known_callee(callee).is_some() => {
                return arguments.iter().for_each(|argument| self.visit(argument, function));
            }
            Compare(CompareOp::Identical | CompareOp::NotIdentical, operand, _) | ToAny(operand) => {
                self.refuse(&operand.ty);
            }
            Primitive(porkchop_ir::Primitive::IsShared | porkchop_ir::Primitive::AddressOf, operands) => {
                self.refuse(&operands[0].ty)
            }
            FromAny(_) => self.refuse(&expr.ty),
            Match { arms, .. } => {
                arms.iter().for_each(|arm| arm.pattern.each_local(&mut |it| self.refuse(&function.local(it).ty)));
            }
            For { iterable, body, .. } if yields(body) => self.refuse_elements(&iterable.ty),
            Primitive(primitive, arguments) if !only_moves(*primitive) => {
                arguments.iter().for_each(|argument| self.refuse_elements(&argument.ty));
            }
            _ => {}
        }
        expr.each_operand(&mut |operand| self.visit(operand, function));
    }

    /// Of the types without a name, only a list lends its parts.
    fn mention(&mut self, ty: &Type) {
        if ty.is_scalar() || !self.seen.insert(ty.clone()) {
            return;
        }
        let lends = matches!(ty, Type::List(_)) || matches!(ty, Type::Named(named) if !is_option(named));
        ty.each_part(&mut |part| {
            self.mention(part);
            if !lends {
                self.refuse(part);
            }
        });
    }

    /// A field is cloned along with a plain value, and whenever it is read from a cell.
    fn fields(&mut self, holder: &Named) {
        let layouts = &self.facts.layouts;
        let is_object = holder.kind() == NamedKind::Record && layouts.layout(holder) == Layout::Shared;
        for (index, ty) in field_types(holder).iter().enumerate() {
            self.mention(ty);
            if !is_object || layouts.is_variable(holder, index) {
                self.refuse(ty);
            }
        }
    }

    /// The words that a candidate takes up. It is not cyclic, which bounds the recursion.
    fn measure(&mut self, named: &Named) -> Option<usize> {
        if let Some(&known) = self.words.get(named) {
            return known;
        }
        let is_candidate = !self.refused.contains(named) && self.is_eligible(named);
        let field = |ty: &Type| {
            let inline = if let Type::Named(inner) = ty { self.measure(inner) } else { None };
            inline.unwrap_or_else(|| self.facts.words(ty))
        };
        let words = is_candidate.then(|| field_types(named).iter().map(field).sum()).filter(|&it| it <= MOST_WORDS);
        self.words.insert(named.clone(), words);
        words
    }
}

/// Whether it clones none of a list's elements.
fn only_moves(primitive: Primitive) -> bool {
    use Primitive::*;
    matches!(primitive, PopLast | MoveItem | Reverse | ClearList)
}
