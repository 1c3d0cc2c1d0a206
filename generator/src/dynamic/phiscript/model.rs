//! Runs PhiScript with a real cell for every value. What it does not model counts as too much.

use std::collections::HashMap;
use std::mem;

use super::syntax::{self, Expr, Kind};
use super::values::{Cell, Slot, Value, content, shared};
use crate::dynamic::tokens::Tokens;
use crate::dynamic::{Fuel, Stop};

pub(super) fn run(text: &str) -> (String, Option<Stop>) {
    let program = Tokens::new(text, None).list(";", "", syntax::expression);
    let mut machine = Machine { scopes: Vec::new(), this: None, output: String::new(), fuel: Fuel::FULL, depth: 0 };
    let ended = machine.find(&Expr { kind: Kind::Block(program), line: 0 });
    (machine.output, if let Err(Jump::Stop(stop)) = ended { Some(stop) } else { None })
}

struct Machine {
    scopes: Vec<HashMap<String, Slot>>,
    this: Option<Slot>,
    output: String,
    fuel: Fuel,
    depth: usize,
}

/// What an expression gives. It has a slot if it is named.
struct Found {
    cell: Cell,
    slot: Option<Slot>,
}

enum Jump {
    Stop(Stop),
    Eval(Found),
    Return(Cell),
    Break,
    Continue,
}

type Run<T> = Result<T, Jump>;

impl From<Stop> for Jump {
    fn from(stop: Stop) -> Self {
        Self::Stop(stop)
    }
}

impl Found {
    fn new(value: Value) -> Self {
        Self { cell: shared(value), slot: None }
    }

    fn named(slot: Slot) -> Self {
        Self { cell: content(&slot), slot: Some(slot) }
    }
}

fn new_slot() -> Slot {
    shared(shared(Value::Null))
}

impl Machine {
    fn scope(&mut self, inner: impl FnOnce(&mut Self) -> Run<Found>) -> Run<Found> {
        self.scopes.push(HashMap::new());
        let found = inner(self);
        self.scopes.pop();
        found
    }

    fn block(&mut self, inner: impl FnOnce(&mut Self) -> Run<Found>) -> Run<Found> {
        self.scope(inner).or_else(|jump| if let Jump::Eval(found) = jump { Ok(found) } else { Err(jump) })
    }

    fn value(&mut self, expr: &Expr) -> Run<Value> {
        self.find(expr).map(|found| content(&found.cell))
    }

    fn cells(&mut self, exprs: &[Expr]) -> Run<Vec<Cell>> {
        exprs.iter().map(|expr| Ok(self.find(expr)?.cell)).collect()
    }

    fn declare(&mut self, name: &str) -> Slot {
        self.scopes.last_mut().expect("there is a scope").entry(name.into()).or_insert_with(new_slot).clone()
    }

    fn look_up(&self, name: &str) -> Option<Slot> {
        self.scopes.iter().rev().find_map(|scope| scope.get(name).cloned()).or_else(|| {
            let Value::Function(_, members) = content(&self.this.as_ref()?.borrow()) else { return None };
            members.borrow().get(name).cloned()
        })
    }

    fn find(&mut self, expr: &Expr) -> Run<Found> {
        self.fuel.burn(1)?;
        let failed = || Stop::Failed { line: expr.line };
        Ok(match &expr.kind {
            Kind::Literal(value) => Found::new(value.clone()),
            Kind::Name(name) => Found::named(self.look_up(name).ok_or_else(failed)?),
            Kind::Declare(name) => Found::named(self.declare(name)),
            Kind::Import => {
                let slot = self.declare("io");
                *slot.borrow_mut() = shared(Value::Io);
                Found::named(slot)
            }
            Kind::Array(items) => Found::new(Value::Array(self.cells(items)?)),
            Kind::Dict(entries) => {
                let entry = |(key, value): &(Expr, Expr)| Ok((self.value(key)?, self.find(value)?.cell));
                Found::new(Value::Dict(entries.iter().map(entry).collect::<Run<_>>()?))
            }
            Kind::Function(captures, code) => {
                let capture = |(name, value): &(String, Expr)| Ok((name.clone(), shared(self.find(value)?.cell)));
                Found::new(Value::Function(code.clone(), shared(captures.iter().map(capture).collect::<Run<_>>()?)))
            }
            Kind::Index(whole, key) => {
                let key = self.value(key)?;
                part(self.value(whole)?, key).ok_or_else(failed)?
            }
            Kind::Call(callee, arguments) => {
                let (arguments, callee) = (self.cells(arguments)?, self.find(callee)?.cell);
                Found { cell: self.call(callee, arguments)?.ok_or_else(failed)?, slot: None }
            }
            Kind::Prefix(symbol, operand) => Found::new(self.prefix(symbol, operand)?.ok_or_else(failed)?),
            Kind::Binary(symbol, left, right) => Found::new(self.binary(symbol, left, right)?.ok_or_else(failed)?),
            Kind::Assign(target, source) => {
                let (target, source) = (self.find(target)?, self.find(source)?);
                match (&target.slot, source.slot) {
                    (Some(slot), Some(_)) => *slot.borrow_mut() = source.cell,
                    _ => _ = target.cell.replace(content(&source.cell).copy()),
                }
                // If the right side has pointed the slot elsewhere, the language does not say which cell this gives.
                target.slot.clone().map_or(target, Found::named)
            }
            Kind::Block(lines) => self.block(|this| this.cells(lines).map(|_| Found::new(Value::Null)))?,
            Kind::Body(inner) => self.block(|this| this.find(inner))?,
            Kind::If(test, then, otherwise) => match (self.value(test)?.is_true(), otherwise) {
                (true, _) => self.find(then)?,
                (false, Some(otherwise)) => self.find(otherwise)?,
                (false, None) => Found::new(Value::Null),
            },
            Kind::For(parts, otherwise) => self.scope(|this| this.repeat(parts, otherwise.as_deref()))?,
            Kind::Eval(value) => return Err(Jump::Eval(self.find(value)?)),
            Kind::Return(value) => return Err(Jump::Return(self.find(value)?.cell)),
            Kind::Break => return Err(Jump::Break),
            Kind::Continue => return Err(Jump::Continue),
        })
    }

    fn repeat(&mut self, [start, test, update, body]: &[Expr; 4], otherwise: Option<&Expr>) -> Run<Found> {
        let (mut last, mut otherwise) = (Found::new(Value::Null), otherwise);
        self.find(start)?;
        while self.value(test)?.is_true() {
            otherwise = None;
            match self.find(body) {
                Err(Jump::Break) => break,
                Err(Jump::Continue) => {}
                found => last = found?,
            }
            self.find(update)?;
        }
        otherwise.map_or(Ok(last), |otherwise| self.find(otherwise))
    }

    fn call(&mut self, callee: Cell, arguments: Vec<Cell>) -> Run<Option<Cell>> {
        let code = match content(&callee) {
            Value::Function(..) if self.depth == Fuel::MOST_DEPTH => return Err(Stop::TooMuch.into()),
            Value::Function(code, _) => code,
            Value::Print => {
                for argument in arguments {
                    self.output += &(content(&argument).plain(0, &mut self.fuel)? + " ");
                }
                self.output.push('\n');
                return Ok(Some(shared(Value::Null)));
            }
            _ => return Ok(None),
        };
        let (this, mut given) = (shared(callee), arguments.iter().cloned().map(shared));
        let parameters = code.parameters.iter().map(|name| (name.clone(), given.next().unwrap_or_else(new_slot)));
        let mut variables: HashMap<_, _> = parameters.collect();
        variables.extend([("this".into(), this.clone()), ("__args__".into(), shared(shared(Value::Array(arguments))))]);
        let outer = (mem::replace(&mut self.scopes, vec![variables]), self.this.replace(this), self.depth);
        self.depth += 1;
        let found = self.find(&code.body);
        (self.scopes, self.this, self.depth) = outer;
        match found {
            Err(Jump::Return(cell)) => Ok(Some(cell)),
            found => Ok(Some(found?.cell)),
        }
    }

    fn prefix(&mut self, symbol: &str, operand: &Expr) -> Run<Option<Value>> {
        let cell = self.find(operand)?.cell;
        let value = content(&cell);
        Ok(match symbol {
            "@" => Some(value.copy()),
            "@@" => Some(value.deep_copy(0, &mut self.fuel)?),
            "!" => Some(Value::Bool(!value.is_true())),
            "-" => value.arithmetic("*", &Value::Int(-1)),
            _ => {
                let stepped =
                    value.whole().map(|old| Value::Int(old.wrapping_add(if symbol == "++" { 1 } else { -1 })));
                stepped.inspect(|new| _ = cell.replace(new.clone()))
            }
        })
    }

    fn binary(&mut self, symbol: &str, left: &Expr, right: &Expr) -> Run<Option<Value>> {
        let left = self.value(left)?;
        if let ("&&", false) | ("||", true) = (symbol, left.is_true()) {
            return Ok(Some(Value::Bool(left.is_true())));
        }
        Ok(match (symbol, &left, self.value(right)?) {
            ("&&" | "||", _, right) => Some(Value::Bool(right.is_true())),
            ("==" | "!=", _, right) => Some(Value::Bool(left.equals(&right).ok_or(Stop::TooMuch)? == (symbol == "=="))),
            ("+", Value::Str(text), right) => {
                let joined = text.clone() + &right.plain(0, &mut self.fuel)?;
                self.fuel.burn(joined.len())?;
                Some(Value::Str(joined))
            }
            ("&" | "|" | "<<", Value::Str(_), _) | ("&" | "|" | "<<", _, Value::Str(_)) => {
                return Err(Stop::TooMuch.into());
            }
            (.., right) => left.arithmetic(symbol, &right),
        })
    }
}

fn part(whole: Value, key: Value) -> Option<Found> {
    let cell = match (whole, key) {
        (Value::Array(cells), Value::Int(index)) => cells.get(usize::try_from(index).ok()?)?.clone(),
        (Value::Dict(entries), key) => entries.into_iter().find(|entry| entry.0.equals(&key) == Some(true))?.1,
        (Value::Function(_, members), Value::Str(name)) => {
            return Some(Found::named(members.borrow_mut().entry(name).or_insert_with(new_slot).clone()));
        }
        (Value::Io, Value::Str(name)) if name == "print" => shared(Value::Print),
        _ => return None,
    };
    Some(Found { cell, slot: None })
}
