//! Finds the variables that need no reference of their own.
//!
//! Invariant: while a borrowed variable is live, something that counts keeps its object alive: the caller, the
//! program's constants, or a lender that the steps which read it name. A loan of an element or a field ends before anything
//! that could replace it: a store to a list or a record, or a call, which is where [host code](porkchop_prelude::host) may run.

use porkchop_ir::{Effect, Type};

use super::{Graph, Kind, Op, Settings, Step, Var, VarInfo};

/// How far ahead in a block the reads of a short loan are looked for.
const MAX_LOAN_STEPS: usize = 48;

pub(super) fn run(graph: &mut Graph, settings: Settings) {
    let counts = graph.counts();
    // Whether an object outlives the whole call, whatever the function does.
    let mut is_lasting = vec![false; graph.vars.len()];
    is_lasting[..graph.parameter_count].fill(true);
    // For a variable on short loan: the owner, if it is not lasting, and whether a list or a record lies between the two.
    let mut loans: Vec<Option<(Option<Var>, bool)>> = vec![None; graph.vars.len()];

    for block in &mut graph.blocks {
        for index in 0..block.steps.len() {
            let (step, later) = block.steps[index..].split_first_mut().expect("the index is in range");
            let is_candidate =
                |var: &Var| graph.vars[var.index()].kind != Kind::Scalar && counts[var.index()].writes == 1;
            let Some(target) = step.target.filter(is_candidate) else { continue };
            let is_element = match &step.op {
                Op::String(_) => {
                    is_lasting[target.index()] = !settings.identity_matters;
                    continue;
                }
                Op::Copy | Op::Field(_) | Op::Payload(..) => false,
                Op::Cast(ty) if never_converts(ty) => false,
                Op::Get(Type::List(_)) | Op::GetField(_) => true,
                _ => continue,
            };
            let Some(source) = step.operands[0].var() else { continue };
            if is_lasting[source.index()] && !is_element {
                is_lasting[target.index()] = true;
                continue;
            }
            let (owner, through_element) =
                loans[source.index()].unwrap_or(((!is_lasting[source.index()]).then_some(source), false));
            let loan = (owner, through_element || is_element);
            if lend(target, counts[target.index()].reads, loan, later, &graph.vars) {
                loans[target.index()] = Some(loan);
            }
        }
    }
    for (index, info) in graph.vars.iter_mut().enumerate() {
        info.is_borrowed = info.kind != Kind::Scalar && (is_lasting[index] || loans[index].is_some());
    }
}

/// Lends to `borrower` if all its `reads` are among the first `steps`, and nothing there could free its object.
fn lend(
    borrower: Var,
    mut reads: u32,
    (owner, through_element): (Option<Var>, bool),
    steps: &mut [Step],
    vars: &[VarInfo],
) -> bool {
    if reads == 0 {
        return true;
    }
    let mut last = None;
    for (index, step) in steps.iter().enumerate().take(MAX_LOAN_STEPS) {
        for (place, _) in step.operands.iter().enumerate().filter(|(_, operand)| operand.var() == Some(borrower)) {
            // A reference is needed there anyway, and a string that is owned may grow in place.
            if step.consumes(place) && step.op != Op::Copy {
                return false;
            }
            reads -= 1;
        }
        if through_element && may_drop_elements(step, vars) {
            return false;
        }
        if reads == 0 {
            last = Some(index);
            break;
        }
        if owner.is_some() && step.target == owner {
            return false;
        }
    }
    let Some(last) = last else { return false };
    steps[last].lenders.extend(owner);
    true
}

fn may_drop_elements(step: &Step, vars: &[VarInfo]) -> bool {
    match &step.op {
        Op::Call(_) | Op::CallValue | Op::Advance | Op::Yield => true,
        Op::Put(Type::List(element)) | Op::Remove(Type::List(element)) => !element.is_scalar(),
        Op::PutField(_) => step.operands[1].var().is_some_and(|value| vars[value.index()].kind != Kind::Scalar),
        Op::Vacate(_) | Op::VacateField(_) => true,
        Op::Primitive(primitive, _) => primitive.effect() >= Effect::Changes,
        _ => false,
    }
}

/// Whether a cast to this type gives the very object that it was given, when it succeeds.
pub(crate) fn never_converts(ty: &Type) -> bool {
    match ty {
        Type::None => false,
        Type::Tuple(parts) => parts.iter().all(never_converts),
        Type::Iterator(element) => never_converts(element),
        Type::Function(signature) => signature.result != Type::None,
        _ => true,
    }
}
