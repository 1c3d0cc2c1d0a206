//! One function: its scopes and its statements.

use std::collections::HashMap;

use porkchop_dynamic::build::{self, Frame};
use porkchop_dynamic::{Expr, ExprKind, Function, Label, Op, Role, Variable, VariableId};
use porkchop_ir::{Builtin, Diagnostic, Primitive, Span, meter, nearest_name};

use super::fitting::word;
use super::moves::{self, Life};
use super::unsharing::Touch;
use super::{NOWHERE, Translator};
use crate::ast::{self, CallId, Name, Statement, Word};
use crate::declarations::MOST_SUGGESTIONS;
use crate::expansion::Expansion;

pub(super) struct Body<'t, 'a> {
    pub(super) all: &'t mut Translator<'a>,
    pub(super) function: Option<&'t ast::Function>,
    pub(super) frame: Frame,
    visible: HashMap<Name, VariableId>,
    /// The names of the open scopes, each with what it hides.
    declared: Vec<(Name, Option<VariableId>)>,
    pub(super) lives: HashMap<VariableId, Life>,
    pub(super) touches: Vec<Touch>,
    loops: Vec<Label>,
}

impl<'t, 'a> Body<'t, 'a> {
    fn new(all: &'t mut Translator<'a>, function: Option<&'t ast::Function>) -> Self {
        let (frame, visible, declared, lives, touches, loops) = Default::default();
        Self { all, function, frame, visible, declared, lives, touches, loops }
    }

    pub(super) fn entry(all: &'t mut Translator<'a>, first: Expr, statements: &[Statement]) -> Function {
        let mut body = Self::new(all, None);
        let mut lines = vec![first];
        body.statements(statements, &mut lines);
        lines.push(build::null(NOWHERE));
        body.finish(None, lines, NOWHERE)
    }

    pub(super) fn function(all: &'t mut Translator<'a>, function: &'t ast::Function) -> Function {
        let (mut body, span) = (Self::new(all, Some(function)), function.name.span);
        let takes = |(index, (it, _)): (usize, &(Word, _))| (it.name.clone(), body.all.changes.takes(function, index));
        let parameters: Vec<_> = function.parameters.iter().enumerate().map(takes).collect();
        for (name, is_taken) in function.has_self.then(|| ("self".into(), false)).into_iter().chain(parameters) {
            let variable = body.frame.parameter(Variable::own(if &*name == "self" { "this" } else { &name }));
            body.lives
                .insert(variable, if is_taken { Life::Own { loops: 0 } } else { Life::Lent { is_changed: false } });
            body.visible.insert(name, variable);
        }
        let mut lines = vec![build::assign(body.declare(&"return".into()), build::null(span))];
        body.statements(&function.body, &mut lines);
        lines.push(body.give_back(None, function.end));

        // The caller may still need what a parameter holds.
        let mut changed: Vec<_> =
            body.lives.iter().filter(|(_, life)| **life == Life::Lent { is_changed: true }).collect();
        changed.sort_by_key(|&(variable, _)| variable);
        let share = |(&it, _)| build::assign(it, build::on(Op::Alias, build::read(it, span)));
        lines.splice(..0, changed.into_iter().map(share));
        let name = function
            .owner
            .as_ref()
            .map_or(function.name.name.to_string(), |it| format!("{}_{}", word(it), function.name.name));
        Function { doc: function.doc.clone(), ..body.finish(Some(&name), lines, span) }
    }

    fn finish(self, name: Option<&str>, lines: Vec<Expr>, span: Span) -> Function {
        let mut body = build::block(lines, span);
        moves::find(&mut body, &self.lives, self.all.builder.rule("shared"));
        self.frame.finish(name, Role::Own, body)
    }

    pub(super) fn lookup(&self, name: &str) -> Option<VariableId> {
        self.visible.get(name).copied()
    }

    pub(super) fn declare(&mut self, name: &Name) -> VariableId {
        let variable = self.frame.variable(Variable::own(if &**name == "return" { "result" } else { name }));
        self.lives.insert(variable, Life::Own { loops: self.loops.len() });
        self.declared.push((name.clone(), self.visible.insert(name.clone(), variable)));
        variable
    }

    /// Fails when it is reached, and is worth a warning now.
    pub(super) fn mistake(&mut self, message: &str, help: &str, span: Span) -> Expr {
        self.all.mistakes.push(Diagnostic::new(message, span).label("this fails when it is reached").help(help));
        self.all.fail(message, help, span)
    }

    /// `help` serves if no name that is known comes near.
    pub(super) fn unknown<'k>(&self, name: &str, known: impl Iterator<Item = &'k str>, help: &str) -> String {
        let near = (self.all.mistakes.len() < MOST_SUGGESTIONS).then(|| nearest_name(name, known)).flatten();
        near.map_or_else(|| help.to_owned(), |near| format!("did you mean `{near}`?"))
    }

    pub(super) fn unknown_variable(&mut self, name: &str, span: Span) -> Expr {
        let help = match self.function {
            Some(_) => "assign to it first; a function sees only its parameters and its own variables",
            None => "assign to it first; a variable ends with the block that declares it",
        };
        let help = self.unknown(name, self.visible.keys().map(|name| &**name), help);
        self.mistake(&format!("there is no variable `{name}` here"), &help, span)
    }

    /// `first` may declare a variable of the scope.
    fn scope(&mut self, statements: &[Statement], first: impl FnOnce(&mut Self) -> Option<Expr>) -> Expr {
        let outer = self.declared.len();
        let mut lines = Vec::from_iter(first(self));
        self.statements(statements, &mut lines);
        for (name, hidden) in self.declared.drain(outer..).rev() {
            _ = match hidden {
                Some(hidden) => self.visible.insert(name, hidden),
                None => self.visible.remove(&name),
            };
        }
        let span = lines.first().map_or(NOWHERE, |line| line.span);
        lines.push(build::null(span));
        build::block(lines, span)
    }

    fn block(&mut self, statements: &[Statement]) -> Expr {
        self.scope(statements, |_| None)
    }

    fn statements(&mut self, statements: &[Statement], lines: &mut Vec<Expr>) {
        meter::charge(statements.len());
        for statement in statements {
            let line = match statement {
                Statement::Assign { root, path, value } => self.assign(root, path, value),
                Statement::Expr(expr) => self.expr(expr),
                Statement::Block(body) => self.block(body),
                Statement::If(arms, otherwise) => {
                    let arm = |(condition, body): &(ast::Expr, Vec<_>)| {
                        let value = self.expr(condition);
                        (self.all.builder.call("condition", [value], condition.span), self.block(body))
                    };
                    build::choice(arms.iter().map(arm).collect(), self.block(otherwise))
                }
                Statement::Loop(body, span) => {
                    let (label, first_touch) = (self.frame.label(), self.touches.len());
                    self.loops.push(label);
                    let mut body = self.block(body);
                    self.loops.pop();
                    lines.append(&mut self.unshare_ahead(&mut body, self.loops.len(), first_touch));
                    Expr::new(ExprKind::Loop(label, Box::new(body)), *span)
                }
                Statement::Break(span) => build::leave(self.loops[self.loops.len() - 1], build::null(*span)),
                Statement::Continue(span) => Expr::new(ExprKind::Continue(self.loops[self.loops.len() - 1]), *span),
                Statement::Return(value, span) => self.give_back(value.as_ref(), *span),
                Statement::Ask(subject, arms) => self.ask(subject, arms),
                Statement::Macro(id) => {
                    self.expansion(*id, lines);
                    continue;
                }
            };
            lines.push(line);
        }
    }

    fn give_back(&mut self, value: Option<&ast::Expr>, span: Span) -> Expr {
        let variable = ast::Expr { kind: ast::ExprKind::Variable("return".into()), span };
        let (Some(function), value) = (self.function, value.unwrap_or(&variable)) else { return build::null(span) };
        let mut result = match &function.result {
            Some(ty) => {
                let (touches, is_variable) = (self.touches.len(), matches!(value.kind, ast::ExprKind::Variable(_)));
                let value = self.kept(value);
                // No later turn of a loop can notice that.
                self.touches.truncate(if is_variable { touches } else { usize::MAX });
                self.all.expect(value, ty, || format!("the result of `{}`", function.name.name), span)
            }
            None => build::block([self.expr(value), build::null(span)], span),
        };
        if let Some(receiver) = self.lookup("self").filter(|_| self.all.changes.rebinds(function)) {
            result =
                build::op(Op::New(self.all.builder.class("Changed"), 0), [result, build::read(receiver, span)], span);
        }
        build::give_back(result)
    }

    fn ask(&mut self, subject: &ast::Expr, arms: &[(Word, Vec<Statement>); 2]) -> Expr {
        let (value, span, class) = (self.kept(subject), subject.span, self.all.builder.class("Result"));
        let (result, value) = (self.frame.temporary("asked"), self.all.builder.call("asked", [value], span));
        let [pass, block] = [0, 1].map(|side| {
            let content = build::on(Op::Field(class, side), build::read(result, span));
            self.scope(&arms[side].1, |this| Some(build::assign(this.declare(&arms[side].0.name), content)))
        });
        let is_pass = build::on(Op::IsVariant(class, 0), build::read(result, span));
        build::with(vec![(result, value)], build::either(is_pass, pass, block))
    }

    fn expansion(&mut self, id: CallId, lines: &mut Vec<Expr>) {
        let (call, expansion) = &self.all.program.calls[id.0];
        let span = call.name.span;
        let write = |builtin, parts: Vec<Expr>| build::on(Op::Builtin(builtin), build::op(Op::Join, parts, span));
        match expansion {
            Expansion::Waiting => self.all.unexpanded.push(id),
            Expansion::BuiltIn => {
                let (values, mut parts) = (call.values.as_deref().unwrap_or_default(), Vec::new());
                for (index, value) in values.iter().enumerate() {
                    parts.extend((index > 0).then(|| build::string(", ", span)));
                    // What has been printed so far must come out before anything that may print or fail.
                    if index > 0 && !self.is_plain(value) {
                        lines.push(write(Builtin::Print, std::mem::take(&mut parts)));
                    }
                    let code = self.expr(value);
                    parts.push(self.all.builder.call("format", [code], value.span));
                }
                lines.push(write(if &*call.name.name == "println" { Builtin::Println } else { Builtin::Print }, parts));
            }
            Expansion::Done { printed, result } => {
                lines.extend((!printed.is_empty()).then(|| write(Builtin::Print, vec![build::string(printed, span)])));
                match result {
                    Ok(statements) => self.statements(statements, lines),
                    Err(error) => {
                        self.all.mistakes.push((**error).clone().label("this fails when it is reached"));
                        let texts = [&error.message, error.help.as_deref().unwrap_or_default()];
                        let texts = texts.map(|text| build::string(text, span));
                        lines.push(build::op(Op::Primitive(Primitive::FailWithHelp), texts, error.primary.span));
                    }
                }
            }
        }
    }

    /// Whether it can neither print nor fail.
    fn is_plain(&self, expr: &ast::Expr) -> bool {
        use ast::ExprKind::*;
        match &expr.kind {
            Variable(name) => self.lookup(name).is_some(),
            kind => matches!(kind, Number(_) | String(_) | Bool(_) | None),
        }
    }
}
