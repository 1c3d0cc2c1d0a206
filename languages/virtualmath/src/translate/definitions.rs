//! Functions and classes: their code, and the statements that make their values.

use porkchop_dynamic::{Expr, Function, Op, Role, Variable, build};
use porkchop_ir::Span;

use super::calls::Shape;
use super::jumps::{Context, Goal};
use super::records::{ORDER, blank, set_field};
use super::{Body, Generated, identifier, null, or_else, read, statements, text};
use crate::analysis::{Binding, Defined, RECEIVER, ScopeKind};
use crate::ast::{Class, Definition, Made, Parameter, ParameterKind, ScopeId};

impl<'a> Body<'_, 'a> {
    /// It takes its own value if it is resumable, the record around it if there is one, its receiver if it binds bare
    /// names, and then a value for each parameter. One that is unset asks for the default.
    pub(super) fn function(mut self, defined: &Defined<'a>) -> Function {
        let (id, function) = (self.scope, defined.function);
        let scope = self.it.analysis.scope(id);
        let this = defined.is_resumable.then(|| self.frame.parameter(Variable::temporary("function")));
        if let Some(outer) = self.it.link_of(id) {
            self.records.insert(outer, self.frame.parameter(Variable::temporary("outer")));
        }
        let receiver =
            scope.slots.contains_key(RECEIVER).then(|| self.frame.parameter(Variable::temporary("receiver")));
        let mut given = Vec::new();
        for parameter in &function.parameters {
            let name = parameter.target.name();
            let variable =
                self.frame.parameter(Variable::own(&name.map_or("parts".to_owned(), |name| identifier(name))));
            let is_direct = this.is_none() && !matches!(parameter.kind, ParameterKind::Default(_)) && given.is_empty();
            match name.filter(|&name| is_direct && !scope.slots[name].is_captured) {
                Some(name) => _ = self.locals.insert((id, name.clone()), variable),
                None => given.push((parameter, variable)),
            }
        }
        let (opening, span) = (self.open_scope(), function.span);
        let label = self.frame.label();
        self.contexts.push(Context::Boundary(if this.is_some() { Goal::Leave(label) } else { Goal::Return }));
        let mut binding = Vec::from_iter(receiver.map(|it| self.store_slot(id, &RECEIVER.into(), read(it))));
        for (Parameter { target, kind }, variable) in given {
            let mut value = build::read(variable, target.span);
            if let ParameterKind::Default(default) = kind {
                let default = self.expr(default);
                value = or_else(&mut self.frame, value, default);
            }
            binding.push(self.assign(target, value, false));
        }
        let body = self.block_with_value(&function.body, span);
        let code = match this {
            Some(this) => {
                let body = self.labelled(label, body);
                self.resumable(this, [statements(opening, span), statements(binding, span), body])
            }
            None => build::block(Vec::from_iter(opening.into_iter().chain(binding).chain([body])), span),
        };
        self.frame.finish(scope.name.as_deref().map(identifier).as_deref(), Role::Own, code)
    }

    pub(super) fn closure(&mut self, id: ScopeId) -> Expr {
        let analysis = self.it.analysis;
        let defined = &analysis.functions[&id];
        let is_in_function =
            analysis.scope(self.scope).owner.is_some_and(|it| analysis.scope(it).kind == ScopeKind::Function);
        let is_settled = defined.binding != Binding::Never
            || defined.definition.is_some_and(|it| analysis.facts.fixed_binding(it).is_some());
        let may_be_method = analysis.facts.makes_methods_late && is_in_function && !is_settled;
        let binding = if may_be_method { self.it.rule("lateBinding", []) } else { null() };
        let mut fields = vec![null(), self.link(self.it.link_of(id)), binding];
        fields.extend(defined.is_resumable.then(|| [null(), blank()]).into_iter().flatten());
        build::op(Op::New(self.it.records.functions[&id].class, 0), fields, defined.function.span)
    }

    pub(super) fn definition(&mut self, definition: &'a Definition, is_used: bool) -> Expr {
        let Definition { target, decorators, made } = definition;
        let (span, analysis) = (target.span, self.it.analysis);
        let mut value = match made {
            Made::Function(function, None) => self.closure(function.scope),
            Made::Function(function, Some((scope, body))) => {
                let closure = self.closure(function.scope);
                self.with("function", closure, |this, closure| {
                    let fill = this
                        .in_scope(*scope, Some(closure.clone()), |this| this.bounded(|this| this.block(body, span)));
                    build::block([fill, closure], span)
                })
            }
            Made::Class(class) => self.class(class, target.name().filter(|_| decorators.is_empty()), span),
        };
        if !analysis.facts.is_undecorated(definition) {
            let mut bound = Vec::new();
            value = self.frame.hold("decorated", value, &mut bound);
            for decorator in decorators {
                let operands = [self.expr(decorator), value];
                let call = self.it.call(Generated::Call(Shape::positional(1)), operands, decorator.span);
                let call = self.checked(call);
                value = self.frame.hold("decorated", call, &mut bound);
            }
            let name = |name| self.it.call(Generated::Set("__name__".into()), [text(name), value.clone()], span);
            let lines = Vec::from_iter(target.name().map(|it| &**it).map(name).into_iter().chain([value]));
            value = build::with(bound, build::block(lines, span));
        }
        self.assign(target, value, is_used)
    }

    fn class(&mut self, class: &'a Class, name: Option<&crate::ast::Name>, span: Span) -> Expr {
        let (id, bases) = (class.scope, self.list(&class.bases, span));
        let order = self.rule("searchOrder", [bases], span);
        self.with("order", order, |this, order| {
            this.in_scope(id, None, |this| {
                let mut lines = vec![set_field(this.it.records.scopes[&id].class, ORDER, this.record(id), order)];
                let body = |this: &mut Self| this.bounded(|this| this.block(&class.body, span));
                if this.it.analysis.facts.calls(&class.body) {
                    let [enter, leave] =
                        [1, -1].map(|step| this.rule("countClassBodies", [build::int(step, span)], span));
                    lines.extend([enter, this.finally(body, |_| leave, span)]);
                } else {
                    lines.push(body(this));
                }
                lines.extend(name.map(|name| this.store_slot(id, &"__name__".into(), text(name))));
                lines.push(this.record(id));
                build::block(lines, span)
            })
        })
    }
}
