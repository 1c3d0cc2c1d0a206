//! Expressions, other than places.

use std::collections::{HashMap, HashSet};

use porkchop_dynamic::build::{self, Chain};
use porkchop_dynamic::{Expr, Op, VariableId};
use porkchop_ir::{Const, Span, meter};

use super::dispatch::{Dispatch, Target};
use super::statements::Body;
use super::{Generated, wrong_count};
use crate::ast::{self, ExprKind, Operator, Type, Word};
use crate::builtins::{EQUAL, FUNCTIONS, METHODS, Receiver, UNEQUAL};

/// The items of a longer literal are checked in a loop.
const FEW_ITEMS: usize = 8;

/// Values that have been worked out ahead of the operation that takes them.
#[derive(Default)]
pub(super) struct Held(pub(super) Vec<(VariableId, Expr)>);

impl Body<'_, '_> {
    /// For a value that is only looked at.
    pub(super) fn expr(&mut self, expr: &ast::Expr) -> Expr {
        meter::charge(1);
        let span = expr.span;
        match &expr.kind {
            ExprKind::Number(value) => build::constant(Const::Float(*value), span),
            ExprKind::String(text) => build::string(&**text, span),
            ExprKind::Bool(value) => build::boolean(*value, span),
            ExprKind::None => build::null(span),
            ExprKind::Variable(name) => match self.lookup(name) {
                Some(variable) => {
                    self.note_escape(name);
                    build::read(variable, span)
                }
                None => self.unknown_variable(name, span),
            },
            ExprKind::Group(inner) => self.expr(inner),
            ExprKind::Array(items) => self.array(items, span),
            ExprKind::Pass(content) | ExprKind::Block(content) => {
                let variant = usize::from(matches!(expr.kind, ExprKind::Block(_)));
                build::op(Op::New(self.all.builder.class("Result"), variant), [self.kept(content)], span)
            }
            ExprKind::Call(name, arguments) => self.call(name, arguments),
            ExprKind::Associated(ty, name, arguments) => self.associated(ty, name, arguments),
            ExprKind::Object(ty, fields) => self.object(ty, fields, span),
            ExprKind::Chain(base, links) => self.chain(base, links),
            ExprKind::Prefix(operator, operand) => {
                let operand = self.expr(operand);
                self.operate(*operator, vec![operand], span)
            }
            ExprKind::Binary(first, rest) => {
                let (mut chain, mut left) = (Chain::default(), self.before(first, [&rest[0].2]));
                for (operator, span, right) in rest {
                    let operands = vec![chain.link(&mut self.frame, left), self.lent(right)];
                    left = self.operate(*operator, operands, *span);
                }
                chain.finish(left)
            }
        }
    }

    /// For a value that outlives what happens next to the place that it came from.
    pub(super) fn kept(&mut self, expr: &ast::Expr) -> Expr {
        let value = self.expr(expr);
        match expr.root() {
            _ if self.is_changing_self(expr) => self.all.builder.call("ownCopy", [value], expr.span),
            Some(_) => build::on(Op::Alias, value),
            None => value,
        }
    }

    /// For an argument. A function that keeps one says so itself, but would not know that it is a `self`.
    pub(super) fn lent(&mut self, expr: &ast::Expr) -> Expr {
        if self.is_changing_self(expr) { self.kept(expr) } else { self.expr(expr) }
    }

    /// For a value that is looked at after some others have been worked out.
    pub(super) fn before<'e>(&mut self, expr: &ast::Expr, later: impl IntoIterator<Item = &'e ast::Expr>) -> Expr {
        let mut disturbed = HashSet::new();
        later
            .into_iter()
            .filter(|_| expr.root().is_some())
            .for_each(|it| self.all.changes.disturbed_by(it, false, &mut disturbed));
        if expr.root().is_some_and(|root| disturbed.contains(root)) { self.kept(expr) } else { self.expr(expr) }
    }

    /// A method changes its `self` without asking whether that is shared, so such a `self` never is.
    fn is_changing_self(&mut self, expr: &ast::Expr) -> bool {
        match (&expr.kind, self.function.and_then(|function| function.owner.as_ref())) {
            (ExprKind::Group(inner), _) => self.is_changing_self(inner),
            (ExprKind::Variable(name), Some(owner)) => &**name == "self" && self.all.changes.by_any_method_of(owner),
            _ => false,
        }
    }

    /// Works out the values in order, and gives reads of them. `is_kept` tells which will be stored, changed or disturbed.
    pub(super) fn hold(&mut self, exprs: &[&ast::Expr], is_kept: impl Fn(usize) -> bool, held: &mut Held) -> Vec<Expr> {
        let (mut disturbed, mut keeps) = (HashSet::new(), vec![false; exprs.len()]);
        for (index, expr) in exprs.iter().enumerate().rev() {
            keeps[index] = is_kept(index) || expr.root().is_some_and(|root| disturbed.contains(root));
            if index > 0 {
                self.all.changes.disturbed_by(expr, is_kept(index), &mut disturbed);
            }
        }
        let each = |(expr, keeps): (&&ast::Expr, bool)| {
            let value = if keeps { self.kept(expr) } else { self.lent(expr) };
            self.named("", value, held)
        };
        exprs.iter().zip(keeps).map(each).collect()
    }

    /// Which of a call's arguments the function takes. A method's `self` is not among them.
    pub(super) fn taken_by(&mut self, method: &Word, count: usize) -> Vec<bool> {
        (0..count).map(|index| self.all.changes.name_takes(&method.name, index)).collect()
    }

    pub(super) fn named(&mut self, name: &str, value: Expr, held: &mut Held) -> Expr {
        self.frame.hold(name, value, &mut held.0)
    }

    pub(super) fn operate(&mut self, operator: Operator, operands: Vec<Expr>, span: Span) -> Expr {
        match operator {
            EQUAL => self.all.builder.call("equals", operands, span),
            UNEQUAL => self.all.builder.call("differs", operands, span),
            _ => self.all.call(Generated::Dispatch(Dispatch::Operator(operator)), operands, span),
        }
    }

    fn array(&mut self, items: &[ast::Expr], span: Span) -> Expr {
        let (mut held, mut lines) = (Held::default(), Vec::new());
        let array = if items.len() <= FEW_ITEMS {
            let items = self.hold(&Vec::from_iter(items), |_| true, &mut held);
            for item in items.iter().skip(1) {
                lines.push(self.all.builder.call("checkItem", [items[0].clone(), item.clone()], item.span));
            }
            build::op(Op::NewList, items, span)
        } else {
            let items: Vec<_> = items.iter().map(|item| self.kept(item)).collect();
            let array = self.named("array", build::op(Op::NewList, items, span), &mut held);
            lines.push(self.all.builder.call("checkItems", [array.clone()], span));
            array
        };
        build::with(held.0, Chain::after(lines).finish(array))
    }

    fn call(&mut self, name: &Word, arguments: &[ast::Expr]) -> Expr {
        let (functions, mut held) = (&self.all.program.declarations.functions, Held::default());
        let (own, span) = (functions.get(&name.name), name.span);
        if let (None, Some(&(number, signature))) = (own, self.all.offered.get(&*name.name)) {
            return self.call_host(name, number, signature, arguments);
        }
        let built_in = FUNCTIONS.iter().find(|&&(other, count, _)| other == &*name.name && count == arguments.len());
        if let (None, Some(&(_, _, rule))) = (own, built_in) {
            let rule = if self.all.is_expanding && rule == "nextLine" { "noInput" } else { rule };
            let arguments =
                Vec::from_iter((0..arguments.len()).map(|it| self.before(&arguments[it], &arguments[it + 1..])));
            let call = self.all.builder.call(rule, arguments, span);
            return if rule == "compileError" { self.raise(call) } else { call };
        }
        let taken: Vec<_> =
            (0..arguments.len()).map(|it| own.is_some_and(|own| self.all.changes.takes(own, it))).collect();
        let arguments = self.hold(&Vec::from_iter(arguments), |index| taken[index], &mut held);
        let count = own.map(|function| function.parameters.len());
        let call = match (own, count.or(FUNCTIONS.iter().find(|it| it.0 == &*name.name).map(|it| it.1))) {
            (_, Some(count)) if count != arguments.len() => {
                let (message, help) = wrong_count(&name.name, count, arguments.len());
                self.mistake(&message, help, span)
            }
            (Some(function), _) => self.all.call_own(function, arguments, Target::Copy, span),
            _ => {
                let known = functions.keys().map(|it| &**it).chain(FUNCTIONS.map(|it| it.0));
                let known = known.chain(self.all.offered.keys().copied());
                let help = self.unknown(&name.name, known, "declare it with `fn`, or check its spelling");
                self.mistake(&format!("there is no function `{}`", name.name), &help, span)
            }
        };
        build::with(held.0, call)
    }

    /// The program means to fail here, so it is not done in a rule, whose failure would be warned of.
    fn raise(&mut self, report: Expr) -> Expr {
        let (mut held, span, class) = (Held::default(), report.span, self.all.builder.class("Report"));
        let report = self.named("report", report, &mut held);
        let texts = [0, 1].map(|field| build::on(Op::Field(class, field), report.clone()));
        build::with(held.0, build::op(Op::Primitive(porkchop_ir::Primitive::FailWithHelp), texts, span))
    }

    fn associated(&mut self, ty: &Type, name: &Word, arguments: &[ast::Expr]) -> Expr {
        let (mut held, span, taken) = (Held::default(), name.span, self.taken_by(name, arguments.len()));
        // It is not known yet whether the first argument is a `self`.
        let is_taken = |index: usize| taken[index] || index > 0 && taken[index - 1];
        let mut arguments = self.hold(&Vec::from_iter(arguments), is_taken, &mut held);
        let members = || self.all.program.declarations.members.get(&name.name).into_iter().flatten();
        let is_any_array = |owner: &Type| matches!((owner, ty), (Type::Array(_), Type::Array(_)));
        let own = members().find(|it| it.owner == *ty).or_else(|| members().find(|it| is_any_array(&it.owner)));
        let is_known = self.all.kind(ty).is_some();
        let receivers = [Receiver::of(ty), is_known.then_some(Receiver::Any)];
        let built_in = METHODS.iter().find(|it| it.name == &*name.name && receivers.contains(&Some(it.receiver)));

        let takes_self = own.map_or(built_in.is_some(), |member| member.function.has_self);
        if let Some(receiver) = arguments.first_mut().filter(|_| takes_self) {
            *receiver = self.all.expect(receiver.clone(), ty, || format!("the `self` of `{}`", name.name), span);
        }
        let call = match (own, built_in) {
            _ if takes_self && arguments.is_empty() => {
                self.mistake(&format!("`{}` takes `self`", name.name), "pass that as the first argument", span)
            }
            // Which `impl` an array uses depends on its elements.
            (Some(_), _) if takes_self && matches!(ty, Type::Array(_)) => {
                let dispatch = Dispatch::Method(name.name.clone(), arguments.len() - 1, Target::Copy);
                self.all.call(Generated::Dispatch(dispatch), arguments, span)
            }
            (Some(member), _) => self.all.call_own(&member.function, arguments, Target::Copy, span),
            (_, Some(method)) => self.all.call_built_in(method, arguments, Target::Copy, span),
            _ if is_known => {
                self.mistake(&format!("`{ty}` has no function `{}`", name.name), "add it in an `impl`", span)
            }
            _ => self.unknown_object(ty, span),
        };
        build::with(held.0, call)
    }

    fn unknown_object(&mut self, ty: &Type, span: Span) -> Expr {
        let known = self.all.program.declarations.objects.keys().map(|it| &**it);
        let help = self.unknown(&ty.to_string(), known, "declare it with `object`");
        self.mistake(&format!("there is no object `{ty}`"), &help, span)
    }

    fn object(&mut self, ty: &Type, fields: &[(Word, ast::Expr)], span: Span) -> Expr {
        let mut held = Held::default();
        let value = |(field, value): &(Word, ast::Expr)| {
            let value = self.kept(value);
            self.named(&field.name, value, &mut held)
        };
        let values: Vec<_> = fields.iter().map(value).collect();
        let object = self.construct(ty, fields.iter().map(|(field, _)| field).zip(values), span);
        build::with(held.0, object)
    }

    fn construct<'w>(&mut self, ty: &Type, given: impl Iterator<Item = (&'w Word, Expr)>, span: Span) -> Expr {
        let name = if let Type::Object(name) = ty { Some(name) } else { None };
        let Some((name, class)) = name.and_then(|name| Some((name, self.all.class(name)?))) else {
            return self.unknown_object(ty, span);
        };
        let object = &self.all.program.declarations.objects[name];
        let mut values: HashMap<_, _> = object.fields.iter().map(|(field, _)| (&field.name, None)).collect();
        for (field, value) in given {
            match values.get_mut(&field.name).map(|slot| slot.replace(value)) {
                Some(None) => {}
                Some(Some(_)) => {
                    return self.mistake(
                        &format!("the field `{}` is given twice", field.name),
                        "give it once",
                        field.span,
                    );
                }
                None => {
                    let help = self.unknown(&field.name, values.keys().map(|it| &***it), "leave it out");
                    return self.mistake(&format!("`{name}` has no field `{}`", field.name), &help, field.span);
                }
            }
        }
        let mut checked = Vec::new();
        for (index, (field, _)) in object.fields.iter().enumerate() {
            let Some(value) = values.remove(&field.name).flatten() else {
                return self.mistake(
                    &format!("the field `{}` of `{name}` is missing", field.name),
                    "give each field a value",
                    span,
                );
            };
            checked.push(self.all.expect_field(value, object, index));
        }
        build::op(Op::New(class, 0), checked, span)
    }
}
