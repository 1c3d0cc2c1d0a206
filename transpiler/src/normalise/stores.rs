//! Turns every kind of store into plain lines, followed by a read where its value is used.

use porkchop_ir::build;
use porkchop_ir::{ArithOp, Const, Expr, ExprKind, LocalId, Operation, Place, Span, StepResult, Type, UpdateOp};

use super::operands::flatten_join;
use super::{Lines, Normaliser, Usage, assign, line, take};
use crate::analysis::Layout;
use crate::names::joined;
use crate::purity::{Impact, as_local, impact, may_fail, mentions, stores_to};

/// A list's element, a dict's value or a record's field, whose operands can be read twice.
struct Element {
    place: Place,
    read: Expr,
}

impl Element {
    fn read(&self) -> Expr {
        self.read.clone()
    }

    fn write(&self, value: Expr) -> Expr {
        line(ExprKind::Assign { value: Box::new(value), place: self.place.clone() }, self.read.span)
    }
}

impl Normaliser<'_> {
    /// Gives the store's value if it is kept.
    pub(super) fn store(&mut self, expr: Expr, usage: Usage, out: &mut Lines) -> Option<Expr> {
        let Expr { kind, ty, span } = expr;
        match kind {
            ExprKind::Let { value, pattern: Place::Ignore } | ExprKind::Assign { value, place: Place::Ignore } => {
                Some(self.converted(*value, if usage == Usage::Kept { &ty } else { &Type::None }, out))
            }
            ExprKind::Let { value, pattern } => {
                let mut value = self.value(*value, out);
                let result = match pattern {
                    Place::Local(local) => Some(self.read(local, span)),
                    _ => self.kept(&mut value, usage, out),
                };
                self.bind(pattern, value, out);
                result.map(|result| self.converted(result, &ty, out))
            }
            ExprKind::Assign { value, place } => {
                let result = self.assignment(place, *value, usage, out);
                result.map(|result| self.converted(result, &ty, out))
            }
            ExprKind::Update { place, op, value } => self.update(place, op, *value, span, usage, out),
            ExprKind::Step { place, delta, result } => {
                let op = UpdateOp::Arith(if delta > 0 { ArithOp::Add } else { ArithOp::Subtract });
                let one = Expr::constant(Const::Int(1), span);
                if result == StepResult::New || usage == Usage::Dropped {
                    return self.update(place, op, one, span, usage, out);
                }
                Some(self.step_after(place, op, one, out))
            }
            ExprKind::Insert { .. } | ExprKind::Remove { .. } => {
                let mut change = self.strict(line(kind, span), out);
                let (ExprKind::Insert { container, .. } | ExprKind::Remove { container, .. }) = &mut change.kind else {
                    return None;
                };
                let result = match container.kind {
                    ExprKind::Local(_) => Some((**container).clone()),
                    _ => self.kept(container, usage, out),
                };
                out.push(change);
                result
            }
            _ => None,
        }
    }

    /// If `value` is to be read again, moves it to a variable of its own and gives the second read.
    fn kept(&mut self, value: &mut Expr, usage: Usage, out: &mut Lines) -> Option<Expr> {
        (usage == Usage::Kept).then(|| {
            *value = self.spill(take(value), "value", out);
            value.clone()
        })
    }

    /// Declares a pattern's variables.
    pub(super) fn bind(&mut self, mut pattern: Place, value: Expr, out: &mut Lines) {
        let (inner, span) = (self.split_pattern(&mut pattern, &value.ty), value.span);
        out.push(line(ExprKind::Let { value: Box::new(value), pattern }, span));
        inner.into_iter().for_each(|(pattern, local)| self.bind(pattern, self.read(local, span), out));
    }

    /// A Rust pattern cannot look inside a boxed tuple. Gives the inner patterns, with the variables put in their place.
    pub(super) fn split_pattern(&mut self, pattern: &mut Place, ty: &Type) -> Vec<(Place, LocalId)> {
        let (Place::Tuple(parts), Type::Tuple(types), true) = (pattern, ty, self.facts.boxed_tuples) else {
            return Vec::new();
        };
        let nested = parts.iter_mut().zip(types.iter()).filter(|(part, _)| matches!(part, Place::Tuple(_)));
        let split = |(part, ty): (&mut Place, &Type)| {
            let local = self.temporary("part", ty);
            (std::mem::replace(part, Place::Local(local)), local)
        };
        nested.map(split).collect()
    }

    pub(super) fn assignment(&mut self, place: Place, value: Expr, usage: Usage, out: &mut Lines) -> Option<Expr> {
        let span = value.span;
        match place {
            Place::Ignore => None,
            Place::Global(_) | Place::Referent(_) => unreachable!("these are reduced before anything is normalised"),
            Place::Local(local) => {
                let value = self.value(value, out);
                let value = self.appending_in_place(local, value, out);
                if as_local(&value) != Some(local) {
                    out.push(assign(local, value));
                }
                Some(self.read(local, span))
            }
            mut place @ (Place::Element { .. } | Place::Field { .. }) => {
                let mut value = self.value(value, out);
                let result = self.kept(&mut value, usage, out);
                let value = if super::is_simple(&value) { value } else { self.spill(value, "value", out) };
                let mut operands = Vec::new();
                place.each_operand_mut(&mut |operand| operands.push(take(operand)));
                let mut groups = self.reversible(vec![vec![value], operands], out);
                let (value, mut operands) = (Box::new(take(&mut groups[0][0])), groups[1].iter_mut());
                place.each_operand_mut(&mut |slot| *slot = take(operands.next().unwrap_or(slot)));
                let span = if let Place::Element { span, .. } = place { span } else { span };
                out.push(line(ExprKind::Assign { value, place }, span));
                result
            }
            Place::Tuple(parts) => {
                let mut value = self.value(value, out);
                let result = self.kept(&mut value, usage, out);
                self.tuple_assignment(parts, value, out);
                result
            }
        }
    }

    /// `s = s + …` grows `s` in place, so the rest must be finished first if it reads `s`. So it must if a
    /// handler could otherwise see half of it appended.
    fn appending_in_place(&mut self, target: LocalId, mut value: Expr, out: &mut Lines) -> Expr {
        if let ExprKind::Join(style, parts) = &mut value.kind
            && parts.first().and_then(as_local) == Some(target)
            && (parts[1..].iter().any(|part| mentions(part, target))
                || self.is_in_try && parts.iter().skip(2).any(may_fail))
        {
            let rest = Expr::new(ExprKind::Join(*style, parts.split_off(1)), Type::String, value.span);
            parts.push(self.spill(rest, "suffix", out));
        }
        value
    }

    fn update(
        &mut self,
        place: Place,
        op: UpdateOp,
        operand: Expr,
        span: Span,
        usage: Usage,
        out: &mut Lines,
    ) -> Option<Expr> {
        let Place::Local(local) = place else {
            let element = self.element(place, &operand, out)?;
            return self.update_element(&element, op, operand, span, usage, out);
        };
        let old = self.read(local, span);
        if op == UpdateOp::Append && !stores_to(&operand, local) {
            // The suffix is finished apart, so that a long one never holds a second reference to the string.
            let suffix = self.join(vec![operand], span, out);
            let mut parts = vec![old];
            flatten_join(suffix, &mut parts);
            let joined = self.appending_in_place(local, build::join(parts, span), out);
            out.push(assign(local, joined));
            return Some(self.read(local, span));
        }
        self.assignment(place, combined(old, op, operand, span), usage, out)
    }

    /// Runs a place's operands once. `later` runs before they are read again.
    fn element(&mut self, place: Place, later: &Expr, out: &mut Lines) -> Option<Element> {
        let mut settled = |this: &mut Self, operands: Vec<Expr>, names: &[&str]| {
            let mut operands = this.operands(operands, out);
            for (operand, name) in operands.iter_mut().zip(names) {
                if !this.is_settled(operand, later) {
                    *operand = this.spill(take(operand), name, out);
                }
            }
            operands.into_iter().map(Box::new)
        };
        match place {
            Place::Element { container, index, span } => {
                let ty =
                    if let Type::Dict(entry) = &container.ty { entry.1.clone() } else { container.ty.element()? };
                let mut operands = settled(self, vec![*container, *index], &["container", "index"]);
                let (container, index) = (operands.next()?, operands.next()?);
                let read = Expr::new(ExprKind::Index { container: container.clone(), index: index.clone() }, ty, span);
                Some(Element { place: Place::Element { container, index, span }, read })
            }
            Place::Field { record, index } => {
                let record = settled(self, vec![*record], &["record"]).next()?;
                let read = self.field((*record).clone(), index, record.ty.field(index)?, record.span);
                Some(Element { place: Place::Field { record, index }, read })
            }
            _ => None,
        }
    }

    /// Whether `operand` costs nothing to read again, and is the same after `later`.
    fn is_settled(&self, operand: &Expr, later: &Expr) -> bool {
        match &operand.kind {
            ExprKind::Local(local) => !stores_to(later, *local),
            ExprKind::Const(_) | ExprKind::String(_) => true,
            ExprKind::Field(owner, _) => {
                (!self.facts.boxed_tuples || matches!(owner.ty, Type::Named(_))) && self.is_settled(owner, later)
            }
            _ => false,
        }
    }

    fn update_element(
        &mut self,
        element: &Element,
        op: UpdateOp,
        operand: Expr,
        span: Span,
        usage: Usage,
        out: &mut Lines,
    ) -> Option<Expr> {
        let mut lines = Vec::new();
        let written_at = operand.span;
        let operand = if op == UpdateOp::Append { build::join(vec![operand], written_at) } else { operand };
        let operand = self.operand(operand, &mut lines);
        let level = impact(&operand);
        let leaves_it_alone = level < Impact::Acts && !self.interference(&lines).disturbs(&element.read());
        let has_own_method = match &element.place {
            Place::Element { container, .. } => op == UpdateOp::Append || matches!(container.ty, Type::Dict(_)),
            Place::Field { record, .. } => op == UpdateOp::Append && self.facts.layout(&record.ty) == Layout::Shared,
            _ => false,
        };
        if leaves_it_alone && has_own_method && usage == Usage::Dropped {
            out.append(&mut lines);
            if op == UpdateOp::Append && level == Impact::Fails && may_fail(&element.read) {
                // A bad index is reported before the suffix's own error.
                out.push(element.read());
            }
            out.push(line(ExprKind::Update { place: element.place.clone(), op, value: Box::new(operand) }, span));
            return None;
        }
        let in_one_line = lines.is_empty() && op != UpdateOp::Append;
        let old = if in_one_line { element.read() } else { self.spill(element.read(), "old", out) };
        out.append(&mut lines);
        let mut new = if op == UpdateOp::Append {
            // Taking the string out of the container first leaves it with one owner, so it grows in place.
            let suffix = self.spill(operand, "suffix", out);
            out.push(element.write(Expr::new(ExprKind::String([].into()), Type::String, span)));
            out.push(assign(as_local(&old)?, combined(old.clone(), op, suffix, span)));
            old
        } else {
            combined(old, op, operand, span)
        };
        let result = self.kept(&mut new, usage, out);
        out.push(element.write(new));
        result
    }

    /// `place++` and `place--`, where the old value is used.
    fn step_after(&mut self, place: Place, op: UpdateOp, one: Expr, out: &mut Lines) -> Expr {
        let span = one.span;
        if let Place::Local(local) = place {
            let name = joined("old", self.locals[local.index()].name.as_deref().unwrap_or("value"));
            let old = self.spill(self.read(local, span), &name, out);
            out.push(assign(local, combined(self.read(local, span), op, one, span)));
            return old;
        }
        let Some(element) = self.element(place, &one, out) else { return one };
        let old = self.spill(element.read(), "old", out);
        out.push(element.write(combined(old.clone(), op, one, span)));
        old
    }
}

fn combined(old: Expr, op: UpdateOp, operand: Expr, span: Span) -> Expr {
    match op {
        UpdateOp::Append => build::join(vec![old, operand], span),
        UpdateOp::Arith(op) => {
            let ty = old.ty.clone();
            Expr::new(ExprKind::Arith { first: Box::new(old), rest: vec![Operation { op, operand, span }] }, ty, span)
        }
    }
}
