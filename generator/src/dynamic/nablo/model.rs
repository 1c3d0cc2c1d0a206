//! Runs nablo by copying every value at once, writing `self` back after a call, and expanding a macro when it is reached.

use std::collections::HashMap;
use std::mem;

use super::syntax::{self, Block, Declarations, Expr, Function, Statement};
use super::values::{Type, Value};
use crate::dynamic::tokens::Tokens;
use crate::dynamic::{Fuel, Stop};

type Run<T> = Result<T, Stop>;

pub(super) fn run(text: &str) -> (String, Option<Stop>) {
    let mut declared = Declarations::default();
    let program = syntax::statements(&mut Tokens::new(text, None), "", &mut declared);
    let (scopes, output) = Default::default();
    let mut machine = Machine { declared: &declared, scopes, output, fuel: Fuel::FULL, line: 0, depth: 0 };
    let stop = machine.scope(&program, None).err();
    (machine.output, stop)
}

struct Machine<'a> {
    declared: &'a Declarations,
    scopes: Vec<HashMap<String, Value>>,
    output: String,
    fuel: Fuel,
    line: usize,
    depth: usize,
}

enum Jump {
    Break,
    Continue,
    Return(Value),
}

enum Step<'a> {
    Field(&'a str),
    Index(Value),
}

/// A variable, with the way to a part of it.
struct Place<'a>(&'a str, Vec<Step<'a>>);

impl Machine<'_> {
    fn or_fail<T>(&self, value: Option<T>) -> Run<T> {
        value.ok_or(Stop::Failed { line: self.line })
    }

    fn fitting(&self, value: Value, written: &Type) -> Run<Value> {
        self.or_fail(Some(value).filter(|value| value.ty().fits(written, &self.declared.implementations)))
    }

    fn scope(&mut self, block: &Block, first: Option<(String, Value)>) -> Run<Option<Jump>> {
        self.scopes.push(HashMap::from_iter(first));
        let jump = self.statements(block);
        self.scopes.pop();
        jump
    }

    fn statements(&mut self, block: &Block) -> Run<Option<Jump>> {
        for (statement, line) in block {
            self.line = *line;
            if let Some(jump) = self.statement(statement)? {
                return Ok(Some(jump));
            }
        }
        Ok(None)
    }

    fn statement(&mut self, statement: &Statement) -> Run<Option<Jump>> {
        self.fuel.burn(1)?;
        match statement {
            Statement::Assign(target, value) => {
                let (place, value) = (self.place(target)?.expect("it is a place"), self.value(value)?);
                self.assign(place, value).map(|()| None)
            }
            Statement::Expr(expr) => self.value(expr).map(|_| None),
            Statement::Block(block) => self.scope(block, None),
            Statement::If(test, then, otherwise) => match self.value(test)? {
                Value::Bool(holds) => self.scope(if holds { then } else { otherwise }, None),
                _ => self.or_fail(None),
            },
            Statement::Loop(body) => loop {
                match self.scope(body, None)? {
                    Some(Jump::Break) => break Ok(None),
                    Some(Jump::Continue) | None => {}
                    jump => break Ok(jump),
                }
            },
            Statement::Break => Ok(Some(Jump::Break)),
            Statement::Continue => Ok(Some(Jump::Continue)),
            Statement::Return(value) => Ok(Some(Jump::Return(self.value(value)?))),
            Statement::Ask(subject, arms) => {
                let Value::Result(is_pass, content) = self.value(subject)? else { return self.or_fail(None) };
                let (name, body) = &arms[usize::from(!is_pass)];
                self.scope(body, Some((name.clone(), *content)))
            }
            Statement::Macro(name, texts) if name == "println!" => {
                for (index, text) in texts.iter().enumerate() {
                    let value = self.value(&syntax::expression(&mut Tokens::new(text, Some(self.line))))?;
                    self.output += &format!("{value}{}", if index + 1 < texts.len() { ", " } else { "\n" });
                }
                Ok(None)
            }
            Statement::Macro(name, texts) => {
                let texts = Value::Array(texts.iter().cloned().map(Value::Str).collect());
                let code = self.call(&self.declared.functions[name], &mut [texts])?.to_string();
                let mut tokens = Tokens::new(&code, Some(self.line));
                self.statements(&syntax::statements(&mut tokens, "", &mut Declarations::default()))
            }
        }
    }

    /// Leaves the last value of `self` in the first argument.
    fn call(&mut self, function: &Function, arguments: &mut [Value]) -> Run<Value> {
        self.or_fail((arguments.len() == function.parameters.len()).then_some(()))?;
        let mut variables = HashMap::from([("return".to_owned(), Value::None)]);
        for (argument, (name, ty)) in arguments.iter().zip(&function.parameters) {
            variables.insert(name.clone(), self.fitting(argument.clone(), ty)?);
        }
        if self.depth == Fuel::MOST_DEPTH {
            return Err(Stop::TooMuch);
        }
        let (outer, line) = (mem::replace(&mut self.scopes, vec![variables]), self.line);
        self.depth += 1;
        let result = if let Some(Jump::Return(value)) = self.scope(&function.body, None)? {
            value
        } else {
            self.line = function.last_line;
            self.scopes[0]["return"].clone()
        };
        let result = function.result.as_ref().map_or(Ok(Value::None), |ty| self.fitting(result, ty))?;
        if let Some(receiver) = mem::replace(&mut self.scopes, outer)[0].remove("self") {
            arguments[0] = receiver;
        }
        (self.line, self.depth) = (line, self.depth - 1);
        Ok(result)
    }

    /// The first argument is the receiver, and may change.
    fn method(&mut self, name: &str, arguments: &mut [Value]) -> Run<Value> {
        let (declared, ty) = (self.declared, arguments[0].ty());
        let own = declared.methods.iter().find(|(owner, function)| function.name == name && ty.fits(owner, &[]));
        match (own, name, &*arguments) {
            (_, "equal" | "unequal", [left @ Value::None, right] | [right, left @ Value::None]) => {
                Ok(Value::Bool(left.matches(right) == (name == "equal")))
            }
            (Some((_, function)), ..) => self.call(function, arguments),
            (_, "equal" | "unequal", [left, right]) => Ok(Value::Bool(self.same(left, right)? == (name == "equal"))),
            _ => {
                let (receiver, rest) = arguments.split_at_mut(1);
                self.or_fail(receiver[0].built_in(name, rest))
            }
        }
    }

    fn same(&mut self, left: &Value, right: &Value) -> Run<bool> {
        let pairs: Vec<_> = match (left, right) {
            (Value::Num(left), Value::Num(right)) => return Ok(left == right),
            (Value::Bool(left), Value::Bool(right)) => return Ok(left == right),
            (Value::Str(left), Value::Str(right)) => return Ok(left == right),
            (Value::Array(left), Value::Array(right)) if left.len() == right.len() => left.iter().zip(right).collect(),
            (Value::Result(one, left), Value::Result(other, right)) if one == other => vec![(&**left, &**right)],
            (Value::Array(_), Value::Array(_)) | (Value::Result(..), Value::Result(..)) => return Ok(false),
            _ => return self.or_fail(None),
        };
        for (left, right) in pairs {
            if !matches!(self.method("equal", &mut [left.clone(), right.clone()])?, Value::Bool(true)) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Works out the indices. Nothing runs unless it is a place.
    fn place<'e>(&mut self, expr: &'e Expr) -> Run<Option<Place<'e>>> {
        let (Expr::Field(whole, _) | Expr::Index(whole, _)) = expr else {
            return Ok(if let Expr::Variable(name) = expr { Some(Place(name, Vec::new())) } else { None });
        };
        let Some(mut place) = self.place(whole)? else { return Ok(None) };
        place.1.push(self.step(expr)?);
        Ok(Some(place))
    }

    fn step<'e>(&mut self, expr: &'e Expr) -> Run<Step<'e>> {
        match expr {
            Expr::Field(_, name) => Ok(Step::Field(name)),
            Expr::Index(_, index) => self.value(index).map(Step::Index),
            _ => unreachable!("it is a field or an index"),
        }
    }

    fn part(&mut self, mut whole: Value, step: &Step) -> Run<Value> {
        match step {
            Step::Index(index) => self.method("index", &mut [whole, index.clone()]),
            Step::Field(_) => self.or_fail(part_of(&mut whole, step).cloned()),
        }
    }

    /// Nothing if the way leads through an `Index` of the program's own, or nowhere.
    fn slot(&mut self, name: &str, steps: &[Step]) -> Option<&mut Value> {
        steps.iter().try_fold(self.scopes.iter_mut().rev().find_map(|scope| scope.get_mut(name))?, part_of)
    }

    fn read(&mut self, Place(name, steps): &Place) -> Run<Value> {
        let whole = self.slot(name, &[]).cloned();
        let whole = self.or_fail(whole)?;
        self.fuel.burn(whole.weight())?;
        steps.iter().try_fold(whole, |whole, step| self.part(whole, step))
    }

    fn assign(&mut self, Place(name, steps): Place, value: Value) -> Run<()> {
        let declared = self.declared;
        let is_allowed = match (steps.last(), self.slot(name, &steps[..steps.len().saturating_sub(1)])) {
            (None, None) => {
                self.scopes.last_mut().expect("there is a scope").insert(name.into(), value);
                return Ok(());
            }
            (None, Some(old)) if name == "self" => value.matches(old),
            (None, Some(old)) => value.matches(old) || matches!((&value, old), (Value::None, _) | (_, Value::None)),
            (Some(Step::Index(_)), Some(Value::Array(items))) => value.suits(items),
            (Some(Step::Field(field)), Some(Value::Object(object, _))) => declared.objects[object]
                .iter()
                .any(|it| it.0 == *field && value.ty().fits(&it.1, &declared.implementations)),
            _ => false,
        };
        let stored = self.slot(name, &steps).filter(|_| is_allowed).map(|slot| *slot = value);
        self.or_fail(stored)
    }

    fn values(&mut self, exprs: &[Expr]) -> Run<Vec<Value>> {
        exprs.iter().map(|expr| self.value(expr)).collect()
    }

    fn value(&mut self, expr: &Expr) -> Run<Value> {
        if let Some(place) = self.place(expr)? {
            return self.read(&place);
        }
        Ok(match expr {
            Expr::Literal(value) => value.clone(),
            Expr::Variable(_) => unreachable!("it is a place"),
            Expr::Group(inner) => self.value(inner)?,
            Expr::Array(items) => {
                let items = self.values(items)?;
                self.or_fail(items.iter().all(|item| item.suits(&items)).then_some(Value::Array(items)))?
            }
            Expr::Result(is_pass, content) => Value::Result(*is_pass, self.value(content)?.into()),
            Expr::Object(name, given) => {
                let mut values = HashMap::new();
                for (field, value) in given {
                    values.insert(field, self.value(value)?);
                }
                let field =
                    |(field, ty): &(String, Type)| Ok((field.clone(), self.fitting(values[field].clone(), ty)?));
                Value::Object(name.clone(), self.declared.objects[name].iter().map(field).collect::<Run<_>>()?)
            }
            Expr::Call(name, arguments) => match (&**name, self.values(arguments)?) {
                ("format", values) => Value::Str(values[0].to_string()),
                ("println", values) => {
                    self.output += &format!("{}\n", values[0]);
                    Value::None
                }
                (_, mut values) => self.call(&self.declared.functions[name], &mut values)?,
            },
            Expr::Detached(name, operands) => self.values(operands).and_then(|mut all| self.method(name, &mut all))?,
            Expr::Field(whole, _) | Expr::Index(whole, _) => {
                let (whole, step) = (self.value(whole)?, self.step(expr)?);
                self.part(whole, &step)?
            }
            Expr::Method(receiver, name, arguments) => {
                let Some(place) = self.place(receiver)? else {
                    let mut all = [vec![self.value(receiver)?], self.values(arguments)?].concat();
                    return self.method(name, &mut all);
                };
                let mut all = self.values(arguments)?;
                all.insert(0, self.read(&place)?);
                let result = self.method(name, &mut all)?;
                if let Some(slot) = self.slot(place.0, &place.1) {
                    *slot = all.remove(0);
                }
                result
            }
        })
    }
}

fn part_of<'v>(whole: &'v mut Value, step: &Step) -> Option<&'v mut Value> {
    match (whole, step) {
        (Value::Array(items), Step::Index(index)) => items.get_mut(index.position()?),
        (Value::Object(_, fields), Step::Field(name)) => fields.iter_mut().find(|it| it.0 == *name).map(|it| &mut it.1),
        _ => None,
    }
}
