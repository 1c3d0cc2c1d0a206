//! The type rules of strings, functions and containers.

use porkchop_ir::{Builtin, Callee, Type};

use super::value::{Shape, Value};
use super::{Checked, Verifier, invalid};
use crate::assembly::{Dialect, Opcode};
use crate::flow::{Op, Operand, Piece};

/// How many operands a call may have before they count as work.
const FREE_OPERANDS: usize = 32;

impl Verifier<'_> {
    pub(super) fn text(&mut self, ty: &Type, piece: Piece) -> Checked {
        let value = self.pop_as(ty)?;
        self.produce(Op::Join(vec![piece]), vec![value], &Type::String);
        Ok(())
    }

    pub(super) fn join(&mut self, count: u64) -> Checked {
        let values = self.pop_many(count)?;
        let parts = self.coerce_all(values, std::iter::repeat(&Type::String))?;
        let (op, operands) = self.builder.join(parts, &self.assembly.strings);
        self.produce(op, operands, &Type::String);
        Ok(())
    }

    pub(super) fn function_value(&mut self, number: u64) {
        let callee = self.assembly.callee(number).expect("the prologue checked the number");
        let ty = Type::Function(match callee {
            Callee::Builtin(builtin) => builtin.signature().into(),
            Callee::Defined(id) => self.assembly.functions[id.index()].signature.clone(),
        });
        self.identity_matters |= callee == Callee::Builtin(Builtin::Eval);
        self.produce(Op::Function(callee, ty.clone()), vec![], &ty);
    }

    pub(super) fn bind(&mut self, count: u64) -> Checked {
        let (function, arguments) = match self.assembly.dialect {
            Dialect::Current => (self.pop()?, self.pop_many(count)?),
            Dialect::Early => {
                let arguments = self.pop_many(count)?;
                (self.pop()?, arguments)
            }
        };
        let Shape::Object(Type::Function(signature)) = &function.shape else {
            return self.mismatch("a function", &function);
        };
        let Some(rest) = signature.parameters.get(arguments.len()..) else {
            return self.mismatch(&format!("a function of {count} or more parameters"), &function);
        };
        if arguments.is_empty() {
            self.push(function);
            return Ok(());
        }
        let ty = Type::function(rest.to_vec(), signature.result.clone());
        let arguments = self.coerce_all(arguments, signature.parameters.iter())?;
        let (op, operands) = self.builder.bind(function.operand, arguments, &ty);
        self.produce(op, operands, &ty);
        Ok(())
    }

    pub(super) fn call(&mut self) -> Checked {
        let function = self.pop()?;
        let result = match &function.shape {
            Shape::Object(Type::Function(signature)) if signature.parameters.is_empty() => &signature.result,
            _ => return self.mismatch("a function with all its arguments bound", &function),
        };
        let (op, operands) = self.builder.call(function.operand, Vec::new());
        self.spend(operands.len().saturating_sub(FREE_OPERANDS))?;
        self.produce(op, operands, result);
        Ok(())
    }

    pub(super) fn literal(&mut self, opcode: Opcode, ty: &Type, count: u64) -> Checked {
        let (op, count, types) = match (opcode, ty) {
            (Opcode::Tuple, Type::Tuple(parts)) => (Op::Tuple(ty.clone()), parts.len() as u64, parts.iter().collect()),
            (Opcode::List, Type::List(element)) | (Opcode::Set, Type::Set(element)) => {
                (Op::Literal(ty.clone()), count, vec![&**element])
            }
            (Opcode::Dict, Type::Dict(entry)) => {
                (Op::Literal(ty.clone()), count.saturating_mul(2), vec![&entry.0, &entry.1])
            }
            _ => return invalid(format!("`{0}` takes the type of a {0}", opcode.name())),
        };
        let values = self.pop_many(count)?;
        let operands = self.coerce_all(values, types.into_iter().cycle())?;
        self.produce(op, operands, ty);
        Ok(())
    }

    pub(super) fn field(&mut self, index: u64) -> Checked {
        let tuple = self.pop()?;
        match &tuple.shape {
            Shape::Object(Type::Tuple(parts)) if index < parts.len() as u64 => {
                let part = self.part(tuple.operand, index as usize, &parts[index as usize]);
                self.push(part);
                Ok(())
            }
            _ => self.mismatch(&format!("a tuple with a part {index}"), &tuple),
        }
    }

    fn part(&mut self, tuple: Operand, index: usize, ty: &Type) -> Value {
        match self.builder.known_part(tuple, index) {
            _ if *ty == Type::None => Value::none(),
            Some(operand) => Value { shape: Shape::of(ty), operand },
            _ => self.define(Op::Field(index), vec![tuple], Shape::of(ty)),
        }
    }

    /// Pops a container and a key, and gives the container's type, the two as operands, and the element's type.
    fn pop_element(&mut self, is_dict: bool) -> Checked<(Type, Vec<Operand>, Type)> {
        let (key, container) = (self.pop()?, self.pop()?);
        let (ty, key_type, element) = match &container.shape {
            Shape::Object(ty @ Type::List(element)) if !is_dict => (ty, &Type::Int, &**element),
            Shape::Object(ty @ Type::Dict(entry)) if is_dict => (ty, &entry.0, &entry.1),
            _ => return self.mismatch(if is_dict { "a dict" } else { "a list" }, &container),
        };
        Ok((ty.clone(), vec![container.operand, self.coerce(key, key_type)?.operand], element.clone()))
    }

    pub(super) fn get(&mut self, is_dict: bool) -> Checked {
        let (ty, operands, element) = self.pop_element(is_dict)?;
        self.produce(Op::Get(ty), operands, &element);
        Ok(())
    }

    pub(super) fn put(&mut self, is_dict: bool) -> Checked {
        let (ty, mut operands, element) = self.pop_element(is_dict)?;
        operands.push(self.pop_stored(&element)?);
        self.builder.add(Op::Put(ty), None, operands);
        Ok(())
    }

    /// The container's type, and the type of what is looked up in it.
    fn container_types(&self, container: &Value) -> Checked<(Type, Type)> {
        match &container.shape {
            Shape::Object(ty @ (Type::List(key) | Type::Set(key))) => Ok((ty.clone(), Type::clone(key))),
            Shape::Object(ty @ Type::Dict(entry)) => Ok((ty.clone(), entry.0.clone())),
            _ => self.mismatch("a list, set or dict", container),
        }
    }

    pub(super) fn insert(&mut self) -> Checked {
        let (item, container) = (self.pop()?, self.pop()?);
        let (ty, key) = self.container_types(&container)?;
        if let Type::Dict(entry) = &ty {
            let pair = self.coerce(item, &Type::tuple([key, entry.1.clone()]))?.operand;
            let (key, value) = (self.part(pair, 0, &entry.0), self.part(pair, 1, &entry.1));
            self.builder.add(Op::Put(ty), None, vec![container.operand, key.operand, value.operand]);
        } else {
            let item = self.coerce(item, &key)?;
            self.builder.add(Op::Insert(ty), None, vec![container.operand, item.operand]);
        }
        self.push(container);
        Ok(())
    }

    pub(super) fn remove(&mut self) -> Checked {
        let (item, container) = (self.pop()?, self.pop()?);
        let (ty, key) = self.container_types(&container)?;
        let item = self.coerce(item, &key)?;
        self.builder.add(Op::Remove(ty), None, vec![container.operand, item.operand]);
        self.push(container);
        Ok(())
    }

    pub(super) fn contains(&mut self) -> Checked {
        let container = self.pop()?;
        let (ty, key) = self.container_types(&container)?;
        let item = self.pop_as(&key)?;
        self.produce(Op::Contains(ty), vec![container.operand, item], &Type::Bool);
        Ok(())
    }

    pub(super) fn size(&mut self) -> Checked {
        let value = self.pop()?;
        let Shape::Object(ty @ (Type::String | Type::List(_) | Type::Set(_) | Type::Dict(_))) = &value.shape else {
            return self.mismatch("a string, list, set or dict", &value);
        };
        self.produce(Op::Size(ty.clone()), vec![value.operand], &Type::Int);
        Ok(())
    }

    pub(super) fn iterate(&mut self) -> Checked {
        let value = self.pop()?;
        match &value.shape {
            Shape::Object(Type::Iterator(_)) => self.push(value),
            Shape::Object(ty) if ty.element().is_some() => {
                let iterator = ty.element().map_or(Type::None, Type::iterator);
                self.produce(Op::Iterate(ty.clone()), vec![value.operand], &iterator);
            }
            _ => return self.mismatch("a list, set, dict or iterator", &value),
        }
        Ok(())
    }

    pub(super) fn use_iterator(&mut self, advances: bool) -> Checked {
        let iterator = self.pop()?;
        let Shape::Object(Type::Iterator(element)) = &iterator.shape else {
            return self.mismatch("an iterator", &iterator);
        };
        let (op, ty) = if advances { (Op::Advance, &Type::Bool) } else { (Op::Current, &**element) };
        self.produce(op, vec![iterator.operand], ty);
        Ok(())
    }
}
