//! A loaded program: the register code of its functions, and the constants that the code points at.
//!
//! Invariant: code runs only while something holds its module. Every closure and generator does.

use std::cell::{Cell, UnsafeCell};
use std::rc::Rc;
use std::sync::atomic::{AtomicU32, Ordering};

use porkchop_ir::{FunctionId, Type};
use porkchop_prelude::types::Type as Runtime;
use porkchop_prelude::value::{Value, Word};
use porkchop_prelude::{Any, heap};

use super::encode::{Constants, Prepared, encode};
use super::function;
use super::instruction::Instruction;
use super::types::Types;
use crate::flow::{Declared, Holding};
use crate::origin::Origin;

pub(crate) struct Module {
    pub(super) origin: Origin,
    /// Filled in while loading, when they already point at each other. A function of the host stays empty.
    codes: Box<[UnsafeCell<Code>]>,
    constants: Cell<Option<Constants>>,
    /// What is counted against the memory limit.
    charged: Cell<usize>,
}

pub(super) struct Code {
    pub(super) instructions: Box<[Instruction]>,
    pub(super) register_count: usize,
    pub(super) parameters: Box<[&'static Runtime]>,
    /// The parameters that are not scalars, in order.
    pub(super) object_parameters: Box<[u32]>,
    /// As in a function value's head.
    pub(super) id: u64,
    pub(super) module: *const Module,
    pub(super) name: Box<str>,
    /// It is the library's, or a conversion's wrapper. The program did not write it, so errors leave its frames out.
    pub(super) blames_caller: bool,
    /// For each instruction.
    pub(super) sites: Box<[Site]>,
    pub(super) holdings: Box<[Holding]>,
    /// In the order of their steps.
    pub(super) handlers: Box<[Handler]>,
}

/// Where code goes on when a step inside a `try` fails.
#[derive(Clone, Copy)]
pub(super) struct Handler {
    pub(super) step: u32,
    /// The number of the handler's first step, and the index of its first instruction.
    pub(super) landing: u32,
    pub(super) start: usize,
}

/// Where an instruction comes from.
#[derive(Clone, Copy)]
pub(super) struct Site {
    /// The number of its step, as holdings count them.
    pub(super) step: u32,
    pub(super) offset: u32,
}

/// The high half of function ids, which tells equal numbers in different programs apart. Native code has 0.
pub(super) fn new_program_id() -> u64 {
    static PROGRAMS: AtomicU32 = AtomicU32::new(0);
    u64::from(PROGRAMS.fetch_add(1, Ordering::Relaxed) % (u32::MAX - 1) + 1) << 32
}

impl Module {
    /// `externals` has a function value of the right type for each function without a graph, by its number.
    pub(crate) fn load(prepared: &Prepared, externals: &[Any]) -> Rc<Self> {
        let (verified, graphs, settings) = (&prepared.program, &prepared.bodies, prepared.settings);
        let program = new_program_id();
        let mut types = Types::new(settings.lifetime);
        let module = Rc::new_cyclic(|module| {
            let code = |(index, function): (usize, &Declared)| {
                let number = FunctionId(index as u32).number().wrapping_add(settings.numbers_skipped);
                let name = match &function.name {
                    Some(name) => name.clone(),
                    None if index + 1 == graphs.len() => "<main>".to_owned(),
                    None => format!("<func {number}>"),
                };
                UnsafeCell::new(Code::empty(
                    program | u64::from(number),
                    name,
                    function.signature.parameters.iter().map(|ty| types.runtime(ty)).collect(),
                    module.as_ptr(),
                ))
            };
            let codes = verified.functions.iter().enumerate().map(code).collect();
            Self { origin: verified.origin.clone(), codes, constants: Cell::new(None), charged: Cell::new(0) }
        });

        let mut external = |index: usize| {
            let ty = types.runtime(&Type::Function(verified.functions[index].signature.clone()));
            let value = externals.get(index).filter(|value| value.ty() == ty).cloned();
            value.expect("the host supplies a value of the right type for each of its functions")
        };
        let externals = graphs.iter().enumerate().map(|(it, graph)| graph.is_none().then(|| external(it))).collect();
        let mut constants = Constants::new(verified, externals, types);
        let mut size = if let Origin::Text(source) = &verified.origin { source.text().len() } else { 0 };
        for (index, graph) in graphs.iter().enumerate() {
            let Some(graph) = graph else { continue };
            let encoded = encode(graph, FunctionId(index as u32), verified, &module, &mut constants, settings);
            size += size_of::<Code>() + size_of_val(&encoded.instructions[..]) + size_of_val(&encoded.sites[..]);
            // SAFETY: nothing runs yet, so nothing else looks at the code.
            let code = unsafe { &mut *module.codes[index].get() };
            code.instructions = encoded.instructions.into();
            code.sites = encoded.sites.into();
            code.holdings = encoded.holdings.into();
            code.handlers = encoded.handlers.into();
            code.register_count = encoded.register_count;
            code.blames_caller = verified.functions[index].blames_caller;
        }
        module.constants.set(Some(constants));
        heap::charge(size);
        module.charged.set(size);
        module
    }

    pub(super) fn code(&self, id: FunctionId) -> *const Code {
        self.codes[id.index()].get()
    }

    /// One of the module's own functions, which has type `ty`, as a value.
    pub(crate) fn function_value(self: &Rc<Self>, id: FunctionId, ty: &Type) -> Any {
        let mut types = Types::default();
        // SAFETY: the code belongs to this module, which is alive, and no values are bound.
        unsafe {
            assert!(!(&*self.code(id)).instructions.is_empty(), "a function of the host has no code");
            Any::from_word(function::new_closure(types.info(ty).class(), self.code(id), &[], [].into_iter()))
        }
    }
}

impl Drop for Module {
    fn drop(&mut self) {
        heap::refund(self.charged.get());
    }
}

impl Code {
    pub(super) fn empty(id: u64, name: String, parameters: Box<[&'static Runtime]>, module: *const Module) -> Self {
        Self {
            instructions: Box::default(),
            register_count: 0,
            object_parameters: (0..).zip(&parameters).filter(|(_, ty)| !ty.is_scalar()).map(|(at, _)| at).collect(),
            parameters,
            id,
            module,
            name: name.into(),
            blames_caller: false,
            sites: Box::default(),
            holdings: Box::default(),
            handlers: Box::default(),
        }
    }

    /// Keeps the module alive until [`Code::unpin`].
    #[inline(always)]
    pub(super) fn pin(&self) {
        // SAFETY: the pointer is that of the `Rc` that holds this code.
        unsafe { Rc::increment_strong_count(self.module) }
    }

    /// # Safety
    /// The caller pinned the code, and does not use it again.
    #[inline(always)]
    pub(super) unsafe fn unpin(code: *const Self) {
        // SAFETY: the caller's promise.
        unsafe { Rc::decrement_strong_count((*code).module) }
    }

    /// The objects among the first parameters, whose words these are.
    #[inline(always)]
    pub(super) fn objects_among<'a>(&'a self, words: &'a [Word]) -> impl Iterator<Item = Word> + 'a {
        self.object_parameters.iter().map_while(|&index| words.get(index as usize).copied())
    }

    pub(super) fn site(&self, instruction: *const Instruction) -> Site {
        self.sites[(instruction.addr() - self.instructions.as_ptr().addr()) / size_of::<Instruction>()]
    }

    /// The registers that own a reference while an instruction waits or fails.
    pub(super) fn held_during(&self, instruction: *const Instruction) -> impl Iterator<Item = usize> {
        self.held_at(self.site(instruction).step)
    }

    pub(super) fn handler_for(&self, instruction: *const Instruction) -> Option<Handler> {
        let index = self.handlers.binary_search_by_key(&self.site(instruction).step, |handler| handler.step);
        index.ok().map(|index| self.handlers[index])
    }

    pub(super) fn held_at(&self, step: u32) -> impl Iterator<Item = usize> {
        self.holdings
            .iter()
            .filter(move |holding| holding.steps.contains(&step))
            .map(|holding| holding.register as usize)
    }
}
