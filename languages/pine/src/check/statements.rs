//! Statements, each of which becomes some lines of a block.

use porkchop_ir::{self as ir, Arm, Builtin, Callee, ExprKind as Ir, Primitive, Span, build};

use super::body::{Body, Owner, Value, Variable};
use super::places::{Afterwards, Spot};
use super::{Inferred, Type};
use crate::ast::{Expr, ExprKind, Let, Scalar, Statement, Written};
use crate::error::ErrorKind;
use crate::lexer::Symbol;

impl<'a> Body<'_, 'a> {
    /// Opens a scope. What follows a jump is checked, and then left out.
    pub(super) fn lines(&mut self, statements: &'a [Statement]) -> Vec<ir::Expr> {
        let mut lines = Vec::new();
        self.scoped(|body| statements.iter().for_each(|statement| _ = body.statement(statement, &mut lines)));
        lines.truncate(lines.iter().position(|line| line.ty == ir::Type::Never).map_or(usize::MAX, |jump| jump + 1));
        lines
    }

    fn body(&mut self, statement: &'a Statement) -> ir::Expr {
        let statements = if let Statement::Block(inner) = statement { inner } else { std::slice::from_ref(statement) };
        build::statements(self.lines(statements), Span::default())
    }

    fn statement(&mut self, statement: &'a Statement, lines: &mut Vec<ir::Expr>) -> Option<()> {
        let line = match statement {
            Statement::Expr(Expr { kind: ExprKind::Assign { target, operator, value }, .. }) => {
                lines.append(&mut self.assignment(target, *operator, value, Afterwards::Dropped)?.setup);
                return Some(());
            }
            Statement::Expr(expr) => self.expression(expr)?.code,
            Statement::Block(_) => self.body(statement),
            Statement::Let(declaration) => {
                let variable = self.declaration(declaration, lines);
                self.declare(&declaration.name, variable);
                return Some(());
            }
            Statement::If { arms, otherwise } => self.branches(arms, otherwise.as_deref())?,
            Statement::While { condition, body } => {
                let (id, span) = (self.checker.new_loop(), condition.span);
                let condition = self.scalar(condition, Scalar::Bool);
                let outer = self.innermost_loop.replace(id);
                let body = Box::new(self.body(body));
                self.innermost_loop = outer;
                ir::Expr::new(Ir::While { id, condition: Box::new(condition?), body }, ir::Type::None, span)
            }
            Statement::Return(value, span) => {
                let value = self.result(value.as_ref(), *span)?;
                ir::Expr::new(Ir::Return(Box::new(value)), ir::Type::Never, *span)
            }
            Statement::Break(span) => self.jump(Symbol::Break, Ir::Break, *span)?,
            Statement::Continue(span) => self.jump(Symbol::Continue, Ir::Continue, *span)?,
            Statement::Input(items) => {
                return items.iter().map(|item| self.input(item, lines)).fold(Some(()), Option::and);
            }
            Statement::Output(items) => {
                return items.iter().map(|item| self.output(item, lines)).fold(Some(()), Option::and);
            }
        };
        lines.push(line);
        Some(())
    }

    fn declaration(&mut self, declaration: &'a Let, lines: &mut Vec<ir::Expr>) -> Option<Variable> {
        let Let { name, is_reference, ty: annotation, value } = declaration;
        let Value { ty, code } = if *is_reference {
            let mut place = self.place(value)?;
            if !place.ty.is_array() {
                // The name is just another way to write the place.
                self.resolve(&mut place);
                lines.append(&mut place.setup);
                let variable = Variable { ty: place.ty, spot: place.spot, is_own: false };
                return self.fits(place.ty, *annotation, value.span).then_some(variable);
            }
            place.value()
        } else {
            self.owned(value)?
        };
        let local = build::new_local(&mut self.locals, Some(&name.text), &code.ty);
        lines.push(build::declare(local, code));
        let variable =
            Variable { ty, spot: Spot::of(build::read(&self.locals, local, name.span)), is_own: !is_reference };
        self.fits(ty, *annotation, value.span).then_some(variable)
    }

    fn branches(&mut self, arms: &'a [(Expr, Statement)], otherwise: Option<&'a Statement>) -> Option<ir::Expr> {
        let span = arms[0].0.span;
        let mut check = |(condition, body): &'a (Expr, Statement)| {
            let (condition, body) = (self.scalar(condition, Scalar::Bool), self.body(body));
            Some(Arm { condition: condition?, body })
        };
        let arms: Vec<Option<Arm>> = arms.iter().map(&mut check).collect();
        let otherwise = otherwise.map_or_else(|| build::block(Vec::new(), span), |otherwise| self.body(otherwise));
        let arms: Vec<Arm> = arms.into_iter().collect::<Option<_>>()?;
        let all_jump = otherwise.ty == ir::Type::Never && arms.iter().all(|arm| arm.body.ty == ir::Type::Never);
        let ty = if all_jump { ir::Type::Never } else { ir::Type::None };
        Some(ir::Expr::new(Ir::If { arms, otherwise: Box::new(otherwise) }, ty, span))
    }

    fn jump(&mut self, keyword: Symbol, kind: fn(ir::LoopId) -> Ir, span: Span) -> Option<ir::Expr> {
        let Some(id) = self.innermost_loop else { return self.fail(span, ErrorKind::OutsideLoop(keyword)) };
        Some(ir::Expr::new(kind(id), ir::Type::Never, span))
    }

    fn result(&mut self, operand: Option<&'a Expr>, keyword: Span) -> Option<ir::Expr> {
        let Value { ty, code } = match operand {
            None => Value { ty: Type::Void, code: build::unit(keyword) },
            Some(operand) if matches!(operand.kind, ExprKind::Call { .. }) || self.is_own_variable(operand) => {
                self.expression(operand)?
            }
            Some(operand) => self.owned(operand)?,
        };
        let (Owner::Function(id, syntax), span) = (self.owner, operand.map_or(keyword, |operand| operand.span)) else {
            return None;
        };
        self.fits(ty, Some(syntax.result), span).then_some(())?;
        match self.result_of(id) {
            Inferred::Pending if syntax.result == Written::Array => self.settle_result(id, Inferred::Known(ty)),
            Inferred::Known(first) if first != ty => {
                return self.fail(span, ErrorKind::ResultsDiffer { first, found: ty });
            }
            _ => {}
        }
        Some(code)
    }

    fn is_own_variable(&self, expr: &Expr) -> bool {
        matches!(&expr.kind, ExprKind::Variable(name) if matches!(self.local_variable(name), Some(Some(it)) if it.is_own))
    }

    fn input(&mut self, item: &'a Expr, lines: &mut Vec<ir::Expr>) -> Option<()> {
        let mut place = self.place(item)?;
        let Some(scalar) = place.ty.as_scalar() else {
            return self.fail(item.span, ErrorKind::WholeArray(Symbol::Input));
        };
        let primitive = match scalar {
            Scalar::Int => Primitive::ScanInt32,
            Scalar::Float => Primitive::ScanFloat32,
            Scalar::Char => Primitive::ScanByte,
            Scalar::String => Primitive::ScanWord,
            Scalar::Bool => Primitive::ScanBool,
        };
        self.pin(&mut place);
        let resized = |value: ir::Expr, ty: ir::Type| if value.ty == ty { value } else { build::cast(value, ty) };
        let scanned = build::primitive(primitive, resized(place.spot.read(), primitive.signature().result), item.span);
        lines.append(&mut place.setup);
        lines.push(build::assign(place.spot.target(), resized(scanned, place.ty.lowered())));
        Some(())
    }

    fn output(&mut self, item: &'a Expr, lines: &mut Vec<ir::Expr>) -> Option<()> {
        let Value { ty, code } = self.value(item)?;
        let text = self.checker.text(code, ty);
        lines.push(build::call(Callee::Builtin(Builtin::Print), Builtin::Print.signature(), vec![text], item.span));
        Some(())
    }
}
