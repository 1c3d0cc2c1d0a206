//! Writes an analysed function as Rust tokens.
//!
//! Invariant: emitting cannot fail. What values do is in the prelude; this only chooses what to call.

mod attempts;
mod calls;
mod closures;
mod code;
mod comments;
mod containers;
mod crossing;
mod declarations;
mod expressions;
mod functions;
mod helpers;
mod idioms;
mod literals;
mod loops;
mod machine;
mod named;
mod operators;
mod outline;
mod patterns;
mod positions;
mod statements;
mod symbols;
mod text;
mod types;
mod variables;

use std::cell::Cell;
use std::collections::{HashMap, HashSet};

use porkchop_ir::{Function, FunctionId, LocalId, LoopId, Named, Origin, Program, Source, Type};
use proc_macro2::{Ident, TokenStream};

use crate::analysis::{Analysis, Plan, Setting};
use crate::modules::Item;
use crate::names::{LocalNames, Names};
use crate::roles::variable_hints;
pub(crate) use functions::packed;
pub(crate) use helpers::Helpers;
pub(crate) use text::TEXT_MACRO;
pub(crate) use types::{Prelude, Types};
use variables::Slot;

/// What outlives the emitting.
pub(crate) struct Shared {
    pub(crate) names: Names,
    pub(crate) types: Types,
}

impl Shared {
    pub(crate) fn prelude(&self) -> &Prelude {
        &self.types.prelude
    }

    /// A prelude function, by its full path if the program has the name too.
    pub(crate) fn function(&self, name: &str) -> TokenStream {
        if self.names.is_taken(name) { self.prelude().full_path(name) } else { self.prelude().item(name) }
    }
}

pub(crate) struct Context<'a> {
    pub(crate) program: &'a Program,
    pub(crate) source: &'a Source,
    pub(crate) analysis: &'a Analysis,
    pub(crate) setting: &'a Setting<'a>,
    pub(crate) shared: &'a Shared,
    pub(crate) helpers: &'a Helpers,
}

/// `first_temporaries` tells how many variables each function had when it was checked.
pub(crate) fn items(context: &Context, first_temporaries: &[usize]) -> Vec<Item> {
    let emitter = |id: FunctionId| {
        let (function, plan) = (context.program.function(id), &context.analysis.plans[id.index()]);
        let hints = variable_hints(function, context.program);
        Emitter {
            context,
            types: &context.shared.types,
            id,
            function,
            plan,
            names: context.shared.names.locals(function, plan, first_temporaries[id.index()], hints),
            slots: variables::slots(function, plan),
            caller: None,
            is_copy_of_function: false,
            part_exits: None,
            open_templates: 0,
            matched: Vec::new(),
            gathered: HashMap::new(),
            innermost_loop: None,
            labelled: HashSet::new(),
            generator: None,
            current_state: None,
            split_loops: HashMap::new(),
            machine_needs: Cell::default(),
        }
    };
    let is_written = |id: &FunctionId| !context.program.function(*id).is_gap();
    let (helpers, ids) = (context.helpers, || context.program.function_ids().filter(is_written));
    let function = |id: FunctionId| {
        let function = context.program.function(id);
        let declared = (function.origin == Origin::Program).then_some(function.span);
        Some(Item { tokens: emitter(id).item(function.code()?), declared })
    };
    let (functions, mut items): (Vec<_>, Vec<_>) = (ids().filter_map(function).collect(), Vec::new());
    // Each kind of helper may ask for those that come after it.
    items.extend(ids().filter(|&id| helpers.wants_copy(id)).filter_map(|id| emitter(id).copy_helper()));
    items.extend(ids().filter(|&id| helpers.wants_base_case(id)).filter_map(|id| emitter(id).base_case_helper()));
    let entry = emitter(context.program.entry());
    items.extend(context.analysis.dispatches.iter().filter_map(|dispatch| entry.dispatcher(dispatch)));
    items.extend(helpers.constants());
    let (types, impls) = entry.named_types();
    types.into_iter().chain(functions).chain(items.into_iter().chain(impls).map(Item::from)).collect()
}

struct Emitter<'a> {
    context: &'a Context<'a>,
    types: &'a Types,
    id: FunctionId,
    function: &'a Function,
    plan: &'a Plan,
    names: LocalNames<'a>,
    /// How each variable is held at this point.
    slots: Vec<Slot>,
    /// In a function of the library, the parameter that has the position of its call.
    caller: Option<positions::Caller>,
    /// Whether this is the copy that the function itself inlines.
    is_copy_of_function: bool,
    /// Inside a closure that holds part of a long block or the body of a `try`, the ways out of it.
    part_exits: Option<outline::Exits>,
    open_templates: usize,
    /// The variants that the arms around have matched. rustc does not count making one of those again as a use.
    matched: Vec<(Named, usize)>,
    /// For each list whose rows have been gathered, the variable that has them.
    gathered: HashMap<LocalId, Ident>,
    /// The loop that a bare `break` would leave.
    innermost_loop: Option<LoopId>,
    labelled: HashSet<LoopId>,
    /// In a generator, the variable that holds its coroutine handle or its state.
    generator: Option<Ident>,
    current_state: Option<machine::State>,
    /// For each loop that has been cut into states, the one that starts a turn and the one that follows the loop.
    split_loops: HashMap<LoopId, (machine::State, machine::State)>,
    machine_needs: Cell<machine::Needs>,
}

/// Whether rustc knows the type that it wants of an expression.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Typing {
    Known,
    /// Numbers get suffixes and containers their parameters.
    Spelled,
    /// Every value is a string literal, which stays a `&str`.
    Literal,
}

impl Emitter<'_> {
    fn is_for_people(&self) -> bool {
        !self.context.setting.is_embedded()
    }

    fn runtime(&self, function: &str) -> TokenStream {
        self.context.shared.function(function)
    }

    fn item_name(&self, name: &str) -> TokenStream {
        self.types.prelude.item(name)
    }

    fn is_copy(&self, ty: &Type) -> bool {
        self.context.analysis.facts.is_copy(ty)
    }
}
