//! Makes globals variables of the entry, and passes them on to the functions that use them. Every analysis of
//! variables then holds for them too.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::{each_place, prepend, rewrite};
use crate::build::{self, declare, element, element_place, int, take};
use crate::{
    Callee, CompareOp, Expr, ExprKind, Function, FunctionId, Global, GlobalId, Local, LocalId, Place, Primitive,
    Program, Span, Type,
};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Storage {
    /// No function stores to it while another holds a copy.
    Copied,
    /// A list of one element.
    Cell,
    /// As `Cell`, but empty until its `Let` has run, since a function may touch it before.
    CheckedCell,
}

struct Usage {
    global: Arc<Global>,
    writers: BTreeSet<FunctionId>,
    is_referred: bool,
}

/// What a piece of code mentions.
#[derive(Default)]
struct Mentions {
    globals: BTreeSet<GlobalId>,
    callees: Vec<FunctionId>,
}

pub(super) fn remove(program: &mut Program) {
    let mut usages = BTreeMap::new();
    let survey = |id| program.function(id).code().map(|code| survey(code, id, &mut usages)).unwrap_or_default();
    let mut needs: Vec<Mentions> = program.function_ids().map(survey).collect();
    pass_needs_to_callers(&mut needs);
    let storage = choose_storage(program, &usages, &needs);
    let entry = program.entry().index();
    let held_type = |id: &GlobalId| {
        let ty = usages[id].global.ty.clone();
        if storage[id] == Storage::Copied { ty } else { Type::list(ty) }
    };
    for (index, function) in program.functions.iter_mut().enumerate() {
        let own = &needs[index].globals;
        let added = own.iter().map(|id| Local { name: Some(usages[id].global.name.clone()), ty: held_type(id) });
        let first = insert_locals(function, added.collect());
        let local = |id: &GlobalId| LocalId(first + own.range(..id).count() as u32);
        rewrite(function, &mut |expr, locals| {
            let (span, read) = (expr.span, |id: &GlobalId, span| build::read(locals, local(id), span));
            let cell = |global: &Global| checked(read(&global.id, span), global, storage[&global.id]);
            match &mut expr.kind {
                ExprKind::Global(global) if storage[&global.id] == Storage::Copied => *expr = read(&global.id, span),
                ExprKind::Global(global) => *expr = element(cell(global), int(0, span), span),
                ExprKind::Let { value, pattern: Place::Global(global) } => {
                    *expr = match (storage[&global.id], take(value)) {
                        (Storage::Copied, value) => declare(local(&global.id), value),
                        (Storage::Cell, value) => {
                            declare(local(&global.id), build::list(vec![value], global.ty.clone(), span))
                        }
                        (Storage::CheckedCell, value) => build::push(read(&global.id, span), value),
                    };
                }
                ExprKind::Call { arguments, callee } => {
                    if let (ExprKind::Function(Callee::Defined(id)), Type::Function(signature)) =
                        (&callee.kind, &mut callee.ty)
                    {
                        let passed = &needs[id.index()].globals;
                        Arc::make_mut(signature).parameters.extend(passed.iter().map(held_type));
                        arguments.extend(passed.iter().map(|id| read(id, span)));
                    }
                }
                _ => each_place(expr, &mut |place| {
                    if let Place::Global(global) = place {
                        *place = match storage[&global.id] {
                            Storage::Copied => Place::Local(local(&global.id)),
                            _ => element_place(cell(global), int(0, span), span),
                        };
                    }
                }),
            }
        });
        if index == entry {
            let empty = |id| declare(local(id), build::list(Vec::new(), usages[id].global.ty.clone(), Span::default()));
            prepend(function, own.iter().filter(|id| storage[id] == Storage::CheckedCell).map(empty).collect());
        } else {
            function.parameter_count += own.len();
        }
    }
}

fn survey(code: &Expr, owner: FunctionId, usages: &mut BTreeMap<GlobalId, Usage>) -> Mentions {
    let mut mentions = Mentions::default();
    code.walk(&mut |expr| {
        let (global, is_written, is_referred) = match (&expr.kind, expr.target()) {
            (ExprKind::Function(Callee::Defined(id)), _) => return mentions.callees.push(*id),
            (ExprKind::Global(global) | ExprKind::Let { pattern: Place::Global(global), .. }, _) => {
                (global, false, false)
            }
            (ExprKind::Refer(Place::Global(global)), _) => (global, false, true),
            (_, Some(Place::Global(global))) => (global, true, false),
            _ => return,
        };
        let fresh = || Usage { global: global.clone(), writers: BTreeSet::new(), is_referred: false };
        let usage = usages.entry(global.id).or_insert_with(fresh);
        usage.writers.extend(is_written.then_some(owner));
        usage.is_referred |= is_referred;
        mentions.globals.insert(global.id);
    });
    mentions
}

fn pass_needs_to_callers(needs: &mut [Mentions]) {
    let mut callers = vec![BTreeSet::new(); needs.len()];
    for (caller, mentions) in needs.iter().enumerate() {
        mentions.callees.iter().for_each(|callee| _ = callers[callee.index()].insert(caller));
    }
    let own = |(function, mentions): (usize, &Mentions)| {
        mentions.globals.iter().map(|&id| (function, id)).collect::<Vec<_>>()
    };
    let mut pending: Vec<(usize, GlobalId)> = needs.iter().enumerate().flat_map(own).collect();
    while let Some((function, global)) = pending.pop() {
        let is_news = |caller: &&usize| needs[**caller].globals.insert(global);
        pending.extend(callers[function].iter().filter(is_news).map(|&caller| (caller, global)));
    }
}

fn choose_storage(
    program: &Program,
    usages: &BTreeMap<GlobalId, Usage>,
    needs: &[Mentions],
) -> BTreeMap<GlobalId, Storage> {
    let entry = program.entry();
    let lines = match program.function(entry).code() {
        Some(Expr { kind: ExprKind::Block(lines), .. }) => &lines[..],
        _ => &[],
    };
    // The function that the entry ends by calling, and that nothing else calls, may keep its own copy up to date.
    let called = |line: &Expr| match &line.kind {
        ExprKind::Call { callee, .. } => survey(callee, entry, &mut BTreeMap::new()).callees.pop(),
        _ => None,
    };
    let is_called_once =
        |id: &FunctionId| needs.iter().flat_map(|it| &it.callees).filter(|callee| *callee == id).count() == 1;
    let last_line = lines.iter().rfind(|line| !matches!(line.kind, ExprKind::Const(_)));
    let last_called = last_line.and_then(called).filter(is_called_once);
    let choose = |(&id, usage): (&GlobalId, &Usage)| {
        let is_shared = usage.is_referred || usage.writers.iter().any(|&it| it != entry && Some(it) != last_called);
        (id, if is_shared { Storage::Cell } else { Storage::Copied })
    };
    let mut storage: BTreeMap<GlobalId, Storage> = usages.iter().map(choose).collect();
    let mut set = BTreeSet::new();
    for line in lines {
        for callee in survey(line, entry, &mut BTreeMap::new()).callees {
            storage.extend(needs[callee.index()].globals.difference(&set).map(|&id| (id, Storage::CheckedCell)));
        }
        if let ExprKind::Let { pattern: Place::Global(global), .. } = &line.kind {
            set.insert(global.id);
        }
    }
    storage
}

/// Puts variables straight after the parameters, and gives the number of the first.
fn insert_locals(function: &mut Function, added: Vec<Local>) -> u32 {
    let (first, count) = (function.parameter_count as u32, added.len() as u32);
    function.locals.splice(first as usize..first as usize, added);
    let shift = |local: &mut LocalId| local.0 += if local.0 >= first { count } else { 0 };
    rewrite(function, &mut |expr, _| match &mut expr.kind {
        ExprKind::Local(local) => shift(local),
        _ => each_place(expr, &mut |place| {
            if let Place::Local(local) = place {
                shift(local);
            }
        }),
    });
    first
}

fn checked(cell: Expr, global: &Global, storage: Storage) -> Expr {
    if storage != Storage::CheckedCell {
        return cell;
    }
    let span = cell.span;
    let message = build::string(format!("the global `{}` is used before it is initialised", global.name), span);
    let is_empty = build::compare(CompareOp::Equal, build::size(cell.clone()), int(0, span));
    build::block(vec![build::only_if(is_empty, build::primitive(Primitive::Fail, message, span)), cell], span)
}
