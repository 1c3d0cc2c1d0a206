//! Lowers one instance: its head, its variables, and the choice of how each expression is lowered.

use std::collections::{HashMap, HashSet};
use std::mem;

use porkchop_ir::{self as ir, Const, Local, LocalId, Origin, Place, Signature, Span, Type, build, meter};

use super::Lowering;
use super::bind::bind;
use super::code::{Code, Effects};
use super::control::Exit;
use crate::infer::{Instance, InstanceId, Types};
use crate::{Expr, ExprKind, Function, Label, Op, Role, VariableId};

pub(super) struct Body<'a, 'p> {
    pub(super) shared: &'a mut Lowering<'p>,
    pub(super) instance: &'p Instance,
    pub(super) function: &'p Function,
    pub(super) locals: Vec<Local>,
    /// Those that have been set so far, and need room.
    variables: HashMap<VariableId, LocalId>,
    pub(super) exits: HashMap<Label, Exit>,
    pub(super) loops: u32,
    result: Type,
}

/// Gives the function, and the effects of calling it.
pub(super) fn lower(shared: &mut Lowering, id: InstanceId) -> (ir::Function, Effects) {
    let instance = &shared.typing.instances[id.0 as usize];
    let (function, Signature { parameters, result }) =
        (shared.program.function(instance.function), shared.signature(id));
    let local = |(ty, variable): (Type, &crate::Variable)| Local { name: variable.name.clone(), ty };
    let locals = parameters.into_iter().zip(&function.variables).map(local).collect();
    let stored = if result == Type::Never { Type::None } else { result.clone() };
    let mut body = Body {
        shared,
        instance,
        function,
        locals,
        variables: HashMap::new(),
        exits: HashMap::new(),
        loops: 0,
        result: stored,
    };

    let mut lines: Vec<_> = (0..function.parameter_count as u32).filter_map(|it| body.parameter(it)).collect();
    lines.push(body.lower(&function.body, &body.result.clone()));
    let Code { mut expr, effects } = Code::sequence(lines, function.body.span);
    drop_last_return(&mut expr);
    let function = ir::Function {
        name: function.name.clone(),
        doc: function.doc.clone(),
        origin: if function.role == Role::Own { Origin::Program } else { Origin::Library },
        span: function.span,
        locals: body.locals,
        parameter_count: function.parameter_count,
        result,
        body: ir::Body::Plain(expr),
    };
    (function, effects.outside())
}

fn drop_last_return(expr: &mut ir::Expr) {
    let mut tails = Vec::new();
    match &mut expr.kind {
        ir::ExprKind::Return(value) => return *expr = build::take(value),
        ir::ExprKind::Block(lines) => tails.extend(lines.last_mut()),
        ir::ExprKind::If { arms, otherwise } => {
            tails.extend(arms.iter_mut().map(|arm| &mut arm.body).chain([&mut **otherwise]));
        }
        _ => {}
    }
    for tail in tails {
        drop_last_return(tail);
        if tail.ty != Type::Never {
            expr.ty = tail.ty.clone();
        }
    }
}

impl Lowering<'_> {
    pub(super) fn signature(&mut self, id: InstanceId) -> Signature {
        let instance = &self.typing.instances[id.0 as usize];
        let parameters = instance.parameters.iter().map(|types| self.layout.of(types)).collect();
        let result = if instance.result.is_empty() { Type::Never } else { self.layout.of(&instance.result) };
        Signature { parameters, result }
    }
}

impl Body<'_, '_> {
    /// A parameter that is later given other types moves to a variable that can hold them.
    fn parameter(&mut self, number: u32) -> Option<Code> {
        let (variable, local) = (VariableId(number), LocalId(number));
        if self.ty(&self.instance.variable(variable)) == self.locals[local.index()].ty {
            self.variables.insert(variable, local);
            return None;
        }
        Some(self.store(variable, self.read(local, self.function.body.span)))
    }

    pub(super) fn ty(&mut self, types: &Types) -> Type {
        self.shared.layout.of(types)
    }

    /// In the type of its own set.
    pub(super) fn value(&mut self, expr: &Expr) -> Code {
        let ty = self.ty(&self.instance.of(expr));
        self.lower(expr, &ty)
    }

    /// If one of them never finishes, gives the code that runs up to there.
    pub(super) fn values<'e>(&mut self, exprs: impl IntoIterator<Item = &'e Expr>) -> Result<Vec<Code>, Box<Code>> {
        let mut values = Vec::new();
        for expr in exprs {
            values.push(self.value(expr));
            if values.last().is_some_and(Code::ends) {
                return Err(Box::new(Code::sequence(values, expr.span)));
            }
        }
        Ok(values)
    }

    /// Gives code of the wanted type, or of `never`. `none` asks for the effects alone.
    pub(super) fn lower(&mut self, expr: &Expr, wanted: &Type) -> Code {
        meter::charge(1);
        let (types, span) = (self.instance.of(expr), expr.span);
        let known = if types.only_kind() == Some(crate::Kind::Null) { Some(Const::None) } else { None };
        match known.or(types.known_truth().map(Const::Bool)) {
            _ if types.is_empty() => {
                Code::sequence([self.lower_kind(expr, &Type::None), Code::unreachable(span)], span)
            }
            Some(value) if *wanted != Type::None => {
                let value = Code::constant(value, span).converted(wanted);
                Code::sequence([self.lower_kind(expr, &Type::None), value], span)
            }
            _ => self.lower_kind(expr, wanted),
        }
    }

    fn lower_kind(&mut self, expr: &Expr, wanted: &Type) -> Code {
        let span = expr.span;
        let code = match &expr.kind {
            ExprKind::Const(value) => Code::constant(*value, span),
            ExprKind::String(bytes) => {
                self.node(ir::ExprKind::String(bytes.clone()), Type::String, span, Effects::NONE)
            }
            ExprKind::Read(variable) => match self.variables.get(variable) {
                Some(&local) => self.read(local, span),
                None => Code::constant(Const::None, span),
            },
            ExprKind::Assign(variable, value) => {
                let ty = self.ty(&self.instance.variable(*variable));
                let value = self.lower(value, &ty);
                self.store(*variable, value)
            }
            ExprKind::Op(Op::Host(op), operands) => self.host_operation(op, operands, span),
            ExprKind::Op(op, operands) => self.operation(op, operands, expr, wanted),
            ExprKind::Call(_, arguments) => self.call(arguments, expr),
            ExprKind::With(bindings, body) => self.with(bindings, body, wanted),
            ExprKind::Block(lines) => self.block(lines, wanted, span),
            ExprKind::If(arms, otherwise) => self.choice(arms, otherwise, wanted, span),
            ExprKind::Switch { subject, cases, otherwise } => self.switch(subject, cases, otherwise, wanted),
            ExprKind::Loop(label, body) => self.repeat(*label, body, wanted, span),
            ExprKind::Labelled(label, body) => self.labelled(*label, body, wanted, span),
            ExprKind::Leave(label, value) => self.leave(*label, value, span),
            ExprKind::Try(body, handler) => self.attempt(body, handler, wanted, span),
            ExprKind::Continue(label) => {
                self.node(ir::ExprKind::Continue(self.exits[label].id), Type::Never, span, Effects::NONE)
            }
            ExprKind::Return(value) => match self.lower(value, &self.result.clone()) {
                value if value.ends() => value,
                Code { expr, effects } => self.node(ir::ExprKind::Return(Box::new(expr)), Type::Never, span, effects),
            },
        };
        code.converted(wanted)
    }

    /// `inside` is what its operands do.
    pub(super) fn node(&self, kind: ir::ExprKind, ty: Type, span: Span, inside: Effects) -> Code {
        self.code(ir::Expr::new(kind, ty, span), inside)
    }

    pub(super) fn code(&self, expr: ir::Expr, inside: Effects) -> Code {
        Code { effects: Effects::of(&expr, &self.shared.effects) | inside, expr }
    }

    pub(super) fn read(&self, local: LocalId, span: Span) -> Code {
        self.code(build::read(&self.locals, local, span), Effects::NONE)
    }

    fn store(&mut self, variable: VariableId, value: Code) -> Code {
        let mut local = self.variables.get(&variable).copied();
        let ty = self.ty(&self.instance.variable(variable));
        let name = self.function.variables[variable.index()].name.as_deref();
        let code = self.store_in(&mut local, name, value.converted(&ty));
        self.variables.extend(local.map(|local| (variable, local)));
        code
    }

    /// The first store makes the variable. A value of `none` needs none.
    pub(super) fn store_in(&mut self, local: &mut Option<LocalId>, name: Option<&str>, value: Code) -> Code {
        if matches!(value.expr.ty, Type::None | Type::Never) {
            return value;
        }
        let expr = match *local {
            Some(local) if matches!(value.expr.kind, ir::ExprKind::Local(same) if same == local) => {
                return Code::constant(Const::None, value.expr.span);
            }
            Some(local) => build::assign(Place::Local(local), value.expr),
            None => build::declare(*local.insert(build::new_local(&mut self.locals, name, &value.expr.ty)), value.expr),
        };
        Code { expr, effects: value.effects | Effects::ASSIGNS }
    }

    fn block(&mut self, lines: &[Expr], wanted: &Type, span: Span) -> Code {
        let mut codes = Vec::new();
        for (index, line) in lines.iter().enumerate() {
            codes.push(match &line.kind {
                _ if index + 1 == lines.len() => self.lower(line, wanted),
                // A variable that a line declares lasts to the end of this block.
                ExprKind::Assign(variable, value) if !self.instance.of(line).is_empty() => {
                    let ty = self.ty(&self.instance.variable(*variable));
                    let value = self.lower(value, &ty);
                    self.store(*variable, value)
                }
                _ => self.lower(line, &Type::None),
            });
            if codes.last().is_some_and(Code::ends) {
                break;
            }
        }
        Code::sequence(codes, span)
    }

    fn with(&mut self, bindings: &[(VariableId, Expr)], body: &Expr, wanted: &Type) -> Code {
        // Within one run, no value reads the variable of another.
        let (mut runs, mut run, mut in_run, mut ended) = (Vec::new(), Vec::new(), HashSet::new(), None);
        for (variable, value) in bindings {
            if !in_run.is_empty() && reads_any(value, &in_run) {
                runs.push(mem::take(&mut run));
                in_run.clear();
            }
            let ty = self.ty(&self.instance.variable(*variable));
            let value = self.lower(value, &ty);
            if value.ends() {
                ended = Some(value);
                break;
            }
            let name = self.function.variables[variable.index()].name.as_deref();
            let local = build::new_local(&mut self.locals, name, &ty);
            self.variables.insert(*variable, local);
            in_run.insert(*variable);
            run.push((local, value));
        }
        let body = ended.unwrap_or_else(|| self.lower(body, wanted));
        runs.into_iter().chain([run]).rev().fold(body, |body, run| bind(run, body, &self.shared.effects))
    }
}

fn reads_any(expr: &Expr, variables: &HashSet<VariableId>) -> bool {
    let mut reads = matches!(expr.kind, ExprKind::Read(variable) if variables.contains(&variable));
    expr.each_operand(&mut |operand| reads = reads || reads_any(operand, variables));
    reads
}
