//! Variables, fields and elements: reading them, assigning to them, and calling methods on them.
//!
//! Invariant: a place is looked up last, after its indices and the arguments or the right side.

use porkchop_dynamic::build::{self, Chain};
use porkchop_dynamic::{Expr, Kind, Op, VariableId};
use porkchop_ir::Span;

use super::Generated;
use super::dispatch::{Dispatch, Target};
use super::expressions::Held;
use super::statements::Body;
use crate::ast::{self, ExprKind, Link, Name, Type, Word};
use crate::builtins::{INDEX, METHODS};

/// One field or index of a place, with the index worked out.
#[derive(Clone)]
enum Step<'a> {
    Field(&'a Word),
    Index(Expr, Span),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Purpose {
    Read,
    /// An index of anything but an array gives a value that nobody else sees.
    Change,
    /// Such an index fails.
    Assign,
}

impl Body<'_, '_> {
    pub(super) fn chain(&mut self, base: &ast::Expr, links: &[Link]) -> Expr {
        let (value, rest) = match &base.kind {
            ExprKind::Variable(name) => {
                let end =
                    links.iter().position(|link| matches!(link, Link::Method(..))).map_or(links.len(), |at| at + 1);
                (self.on_place(&Word { name: name.clone(), span: base.span }, &links[..end]), &links[end..])
            }
            _ => (self.base(base, links), links),
        };
        let mut chain = Chain::default();
        let value = rest.iter().fold(value, |value, link| {
            let value = chain.link(&mut self.frame, value);
            self.on_value(value, link)
        });
        chain.finish(value)
    }

    /// The start of a chain that is no place, but may lie in one.
    fn base(&mut self, base: &ast::Expr, links: &[Link]) -> Expr {
        let has_operands = links.iter().any(|link| !link.operands().is_empty());
        if has_operands { self.kept(base) } else { self.expr(base) }
    }

    fn on_value(&mut self, value: Expr, link: &Link) -> Expr {
        let mut held = Held::default();
        let value = self.named("receiver", value, &mut held);
        let taken =
            if let Link::Method(method, given) = link { self.taken_by(method, given.len()) } else { vec![false] };
        let mut operands = self.hold(&Vec::from_iter(link.operands()), |index| taken[index], &mut held);
        let result = match link {
            Link::Field(field) => self.step(value, Step::Field(field), Purpose::Read),
            Link::Index(_, span) => self.step(value, Step::Index(operands.remove(0), *span), Purpose::Read),
            Link::Method(method, _) => self.method(method, value, operands, Target::Copy),
        };
        build::with(held.0, result)
    }

    /// Only the last link may be a method.
    fn on_place(&mut self, root: &Word, links: &[Link]) -> Expr {
        let method = if let Some(Link::Method(method, _)) = links.last() { Some(method) } else { None };
        let changes = method.is_some_and(|method| self.all.changes.by_name(&method.name));
        let (operands, mut held) = (Vec::from_iter(links.iter().flat_map(Link::operands)), Held::default());
        let count = links.last().map_or(0, |link| link.operands().len());
        let taken = method.map_or(Vec::new(), |method| self.taken_by(method, count));
        let is_taken =
            |index: usize| (index + taken.len()).checked_sub(operands.len()).is_some_and(|index| taken[index]);
        let is_kept = |index: usize| is_taken(index) || changes && operands[index].root() == Some(&root.name);
        let mut values = self.hold(&operands, is_kept, &mut held).into_iter();
        let path = steps(links, &mut values);

        let members = &self.all.program.declarations.members;
        let first_call = if let Link::Method(method, _) = &links[0] { &*method.name } else { INDEX.method };
        if !matches!(links[0], Link::Field(_)) && members.contains_key(first_call) {
            self.note_escape(&root.name);
        }
        let lines = Vec::from_iter(changes.then(|| self.unshare(root)).flatten());
        let place = self.find(root, &path, if changes { Purpose::Change } else { Purpose::Read });
        let result = match method {
            None => place,
            Some(method) if changes && self.all.changes.name_rebinds(&method.name) => {
                let changed = self.method(method, place, values.collect(), Target::Rebound);
                self.rebind(root, &path, changed)
            }
            Some(method) => self.method(method, place, values.collect(), Target::Place),
        };
        build::with(held.0, Chain::after(lines).finish(result))
    }

    fn method(&mut self, method: &Word, receiver: Expr, mut arguments: Vec<Expr>, target: Target) -> Expr {
        let (name, members) = (&method.name, &self.all.program.declarations.members);
        if !members.contains_key(name) && !METHODS.iter().any(|it| it.name == &**name) {
            let known = members.keys().map(|it| &**it).chain(METHODS.iter().map(|it| it.name));
            let help = self.unknown(name, known, "add it in an `impl`");
            let failure = self.mistake(&format!("no type has a method `{name}`"), &help, method.span);
            return build::block([receiver, failure], method.span);
        }
        let dispatch = Dispatch::Method(name.clone(), arguments.len(), target);
        arguments.insert(0, receiver);
        self.all.call(Generated::Dispatch(dispatch), arguments, method.span)
    }

    /// Puts a scalar `self` back in its place, and gives the method's result.
    fn rebind(&mut self, root: &Word, path: &[Step], changed: Expr) -> Expr {
        let (mut held, span, class) = (Held::default(), changed.span, self.all.builder.class("Changed"));
        let changed = self.named("changed", changed, &mut held);
        let [result, receiver] = [0, 1].map(|field| build::on(Op::Field(class, field), changed.clone()));
        let is_scalar = self.all.builder.call("isScalar", [receiver.clone()], span);
        let scalar = build::on(Op::Narrow([Kind::Bool, Kind::Float, Kind::String].into()), receiver);
        let store = match (path, self.lookup(&root.name)) {
            ([], Some(variable)) => build::assign(variable, scalar),
            _ => self.store(root, path, scalar, Purpose::Change),
        };
        build::with(held.0, build::block([build::only_if(is_scalar, store), result], span))
    }

    /// Unless it is only read, each array and object after the variable is made the place's own.
    fn find(&mut self, root: &Word, path: &[Step], purpose: Purpose) -> Expr {
        let Some(variable) = self.lookup(&root.name) else {
            return self.unknown_variable(&root.name, root.span);
        };
        let mut chain = Chain::default();
        let value = path.iter().fold(build::read(variable, root.span), |value, step| {
            let value = chain.link(&mut self.frame, value);
            self.step(value, step.clone(), purpose)
        });
        chain.finish(value)
    }

    fn step(&mut self, value: Expr, step: Step, purpose: Purpose) -> Expr {
        match (step, purpose) {
            (Step::Field(field), Purpose::Read) => self.field(Generated::Field, field, vec![value]),
            (Step::Field(field), _) => self.field(Generated::FieldToChange, field, vec![value]),
            (Step::Index(index, span), Purpose::Read) => self.operate(INDEX, vec![value, index], span),
            (Step::Index(index, span), Purpose::Change) => {
                self.all.builder.call("elementToChange", [value, index], span)
            }
            (Step::Index(index, span), Purpose::Assign) => {
                self.all.builder.call("elementToAssign", [value, index], span)
            }
        }
    }

    fn field(&mut self, rule: fn(Name) -> Generated, field: &Word, mut arguments: Vec<Expr>) -> Expr {
        let holders = &self.all.program.declarations.holders;
        if holders.contains_key(&field.name) {
            return self.all.call(rule(field.name.clone()), arguments, field.span);
        }
        let help = self.unknown(&field.name, holders.keys().map(|it| &**it), "to call a method, add `()`");
        arguments.push(self.mistake(&format!("no object has a field `{}`", field.name), &help, field.span));
        build::block(arguments, field.span)
    }

    pub(super) fn assign(&mut self, root: &Word, links: &[Link], value: &ast::Expr) -> Expr {
        if !links.is_empty() {
            let (operands, mut held) =
                (Vec::from_iter(links.iter().flat_map(Link::operands).chain([value])), Held::default());
            let mut values = self.hold(&operands, |index| index + 1 == operands.len(), &mut held);
            let value = values.split_off(operands.len() - 1).remove(0);
            let store = self.store(root, &steps(links, &mut values.into_iter()), value, Purpose::Assign);
            if matches!(links[0], Link::Index(..)) && self.all.program.declarations.members.contains_key(INDEX.method) {
                self.note_escape(&root.name);
            }
            return build::with(held.0, Chain::after(Vec::from_iter(self.unshare(root))).finish(store));
        }
        let (value, span) = (self.kept(value), root.span);
        self.note_escape(&root.name);
        match (self.lookup(&root.name), self.function.and_then(|function| function.owner.as_ref())) {
            (Some(receiver), Some(owner)) if &*root.name == "self" => self.replace_self(receiver, owner, value, span),
            (Some(variable), _) => {
                build::assign(variable, self.all.builder.call("reassigned", [value, build::read(variable, span)], span))
            }
            (None, _) => build::assign(self.declare(&root.name), value),
        }
    }

    /// The value has no effects.
    fn store(&mut self, root: &Word, path: &[Step], value: Expr, purpose: Purpose) -> Expr {
        let Some((last, parents)) = path.split_last() else { return value };
        let parent = self.find(root, parents, purpose);
        match last.clone() {
            Step::Field(field) => self.field(Generated::SetField, field, vec![value, parent]),
            Step::Index(index, span) => {
                let rule = if purpose == Purpose::Assign { "setElement" } else { "putBack" };
                self.all.builder.call(rule, [value, parent, index], span)
            }
        }
    }

    /// An array or an object takes the new contents in place, which is how the caller comes to see them.
    fn replace_self(&mut self, receiver: VariableId, owner: &Type, value: Expr, span: Span) -> Expr {
        let (value, read) = (self.all.expect(value, owner, || "`self`".to_owned(), span), build::read(receiver, span));
        match (owner, self.all.kind(owner)) {
            (Type::Object(name), Some(Kind::Class(class))) => {
                let mut held = Held::default();
                let value = self.named("replacement", value, &mut held);
                let fields = &self.all.program.declarations.objects[name].fields;
                let store = |(index, (_, ty)): (usize, &(Word, Type))| {
                    self.all.store_field(
                        build::on(Op::Field(class, index), value.clone()),
                        read.clone(),
                        (class, index),
                        ty,
                    )
                };
                let stores: Vec<_> = fields.iter().enumerate().map(store).collect();
                build::with(held.0, build::block(stores, span))
            }
            (Type::Array(_), _) => self.all.builder.call("replaceItems", [value, read], span),
            _ => build::assign(receiver, value),
        }
    }
}

/// Takes a value for each index.
fn steps<'a>(links: &'a [Link], values: &mut impl Iterator<Item = Expr>) -> Vec<Step<'a>> {
    let step = |link: &'a Link| match link {
        Link::Field(field) => Some(Step::Field(field)),
        Link::Index(_, span) => Some(Step::Index(values.next()?, *span)),
        Link::Method(..) => None,
    };
    links.iter().filter_map(step).collect()
}
