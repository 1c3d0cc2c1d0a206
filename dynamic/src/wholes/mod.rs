//! Holds a float in an int where it is always a whole number, and small enough for both to give the same results.
//!
//! Each variable, parameter, result and field gets a range, over the whole program. Within a function, a
//! comparison narrows a variable's range until that is next assigned. Items of lists stay floats.

mod arithmetic;
mod range;
mod walk;

use std::collections::HashMap;
use std::mem;

use porkchop_ir::{
    Body, Callee, Declaration, Expr, ExprKind, Function, FunctionId, LocalId, Named, Program, Signature, Type, build,
};

use self::arithmetic::{as_int, is_formula};
use self::range::Range;
pub(crate) use self::range::opposite;
use self::walk::Walk;

/// A program that needs more runs than this of its average node keeps its floats.
const MOST_RUNS: usize = 120;
/// A range grows exactly this often, before it is widened.
const EXACT_CHANGES: u8 = 3;

#[derive(Clone, PartialEq, Eq, Hash)]
enum Slot {
    Local(FunctionId, LocalId),
    Result(FunctionId),
    /// With the number of its variant.
    Field(Named, usize, usize),
}

#[derive(Default)]
struct Known {
    range: Range,
    changes: u8,
    readers: Vec<FunctionId>,
}

struct Ranges {
    slots: HashMap<Slot, Known>,
    is_stale: Vec<bool>,
    /// The functions that are one sum of their parameters, which each call can work out for itself.
    formulas: HashMap<FunctionId, Function>,
    /// The copies of those on ints, in order. Their numbers follow the program's.
    copies: Vec<(FunctionId, Function)>,
    parameters: Vec<Vec<Type>>,
    fuel: usize,
}

/// The host supplies or calls the functions in `kept`, which are given their new numbers.
pub(crate) fn use_ints(program: &mut Program, kept: &mut [FunctionId]) {
    let (mut size, functions) = (0, &mut program.functions);
    functions.iter().filter_map(Function::code).for_each(|code| code.walk(&mut |_| size += 1));
    let numbered = || (0..).map(FunctionId).zip(functions.iter());
    let mut ranges = Ranges {
        slots: HashMap::new(),
        is_stale: vec![true; functions.len()],
        formulas: numbered().filter(|(_, it)| is_formula(it)).map(|(id, it)| (id, it.clone())).collect(),
        copies: Vec::new(),
        parameters: functions.iter().map(|function| function.signature().parameters).collect(),
        fuel: (size + 2000) * MOST_RUNS,
    };
    for &id in kept.iter().filter(|id| functions[id.index()].code().is_none()) {
        let parameters = (0..functions[id.index()].parameter_count as u32).map(|it| Slot::Local(id, LocalId(it)));
        parameters.chain([Slot::Result(id)]).for_each(|slot| ranges.store(slot, Range::Any));
    }
    // The host makes and reads values of the library's types too.
    for named in program.types.iter().filter(|named| named.declaration() == Declaration::Library) {
        for (number, variant) in named.definition().variants.iter().enumerate() {
            (0..variant.fields.len()).for_each(|it| ranges.store(Slot::Field(named.clone(), number, it), Range::Any));
        }
    }
    // Arguments flow one way along calls and results the other, so the rounds take turns.
    let mut order = callers_first(functions, kept);
    while ranges.is_stale.contains(&true) {
        for &id in &order {
            if mem::take(&mut ranges.is_stale[id.index()]) && !ranges.formulas.contains_key(&id) {
                Walk::function(&mut ranges, id, &mut functions[id.index()], false);
            }
        }
        ranges.fuel = ranges.fuel.saturating_sub(order.len());
        if ranges.fuel == 0 {
            return;
        }
        order.reverse();
    }

    for id in order.into_iter().filter(|id| !ranges.formulas.contains_key(id)).collect::<Vec<_>>() {
        Walk::function(&mut ranges, id, &mut functions[id.index()], true);
    }
    let entry = functions.len() - 1;
    functions.extend(ranges.copies.drain(..).map(|(_, copy)| copy));
    for named in program.types.iter() {
        let mut definition = (*named.definition()).clone();
        for (number, variant) in definition.variants.iter_mut().enumerate() {
            for (index, field) in variant.fields.iter_mut().enumerate() {
                field.ty = ranges.held_as(&Slot::Field(named.clone(), number, index), &field.ty);
            }
        }
        named.define(definition);
    }
    let all = mem::take(&mut program.functions).into_iter().map(Some).collect();
    program.functions = crate::lower::in_order(all, entry, kept);
}

fn callers_first(functions: &[Function], kept: &[FunctionId]) -> Vec<FunctionId> {
    let (mut order, mut is_listed) = (vec![FunctionId(functions.len() as u32 - 1)], vec![false; functions.len()]);
    order.extend(kept.iter().inspect(|id| is_listed[id.index()] = true));
    let mut next = 0;
    while let Some(id) = order.get(next) {
        next += 1;
        let Some(code) = functions[id.index()].code() else { continue };
        code.walk(&mut |expr| match expr.kind {
            ExprKind::Function(Callee::Defined(id)) if !mem::replace(&mut is_listed[id.index()], true) => {
                order.push(id)
            }
            _ => {}
        });
    }
    order
}

impl Ranges {
    fn read(&mut self, slot: Slot, reader: FunctionId) -> Range {
        let known = self.slots.entry(slot).or_default();
        if known.readers.last() != Some(&reader) {
            known.readers.push(reader);
        }
        known.range
    }

    fn store(&mut self, slot: Slot, range: Range) {
        let known = self.slots.entry(slot).or_default();
        let joined = known.range.join(range);
        if joined != known.range {
            known.changes = known.changes.saturating_add(1);
            known.range = if known.changes > EXACT_CHANGES { joined.widened_from(known.range) } else { joined };
            known.readers.drain(..).for_each(|reader| self.is_stale[reader.index()] = true);
        }
    }

    fn is_int(&self, slot: &Slot) -> bool {
        self.slots.get(slot).is_some_and(|known| known.range.is_whole())
    }

    fn held_as(&self, slot: &Slot, ty: &Type) -> Type {
        if self.is_int(slot) { Type::Int } else { ty.clone() }
    }

    fn signature(&self, id: FunctionId, result: &Type) -> Signature {
        let parameter = |(local, ty)| self.held_as(&Slot::Local(id, LocalId(local)), ty);
        let parameters = (0..).zip(&self.parameters[id.index()]).map(parameter).collect();
        Signature { parameters, result: self.held_as(&Slot::Result(id), result) }
    }

    /// A call of a formula's copy on ints. `code` is its body, for arguments that are whole.
    fn call_on_ints(&mut self, id: FunctionId, code: Expr, arguments: Vec<Expr>, span: porkchop_ir::Span) -> Expr {
        let number = self.copies.iter().position(|(original, _)| *original == id).unwrap_or_else(|| {
            let mut copy =
                Function { result: Type::Int, body: Body::Plain(as_int(code)), ..self.formulas[&id].clone() };
            copy.locals.iter_mut().for_each(|local| local.ty = Type::Int);
            self.copies.push((id, copy));
            self.copies.len() - 1
        });
        let callee = Callee::Defined(FunctionId((self.parameters.len() + number) as u32));
        build::call(callee, self.copies[number].1.signature(), arguments.into_iter().map(as_int).collect(), span)
    }
}
