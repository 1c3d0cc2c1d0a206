//! What happens to a run that fails: its frames give up what they own, and the error learns where it happened.

use std::collections::{HashMap, VecDeque};

use porkchop_prelude::error::{Error, ErrorKind, raise, visible};
use porkchop_prelude::quoting::HELP;
use porkchop_prelude::value::Word;
use porkchop_prelude::{At, at};

use super::generator::Generator;
use super::instruction::{self, Instruction, Op};
use super::module::Code;
use super::state::{Link, Machine};
use super::{HERE, release};
use crate::origin::Location;

/// How many calls are listed at each end of a deep stack.
const CALLS_SHOWN: usize = 8;

/// The calls that the error being raised has passed, through all the runs that it has left.
#[derive(Default)]
pub(super) struct CallStack {
    innermost: Vec<String>,
    omitted: usize,
    outermost: VecDeque<String>,
}

impl CallStack {
    fn push(&mut self, line: String) {
        if self.innermost.len() < CALLS_SHOWN {
            return self.innermost.push(line);
        }
        self.outermost.push_back(line);
        if self.outermost.len() > CALLS_SHOWN {
            self.outermost.pop_front();
            self.omitted += 1;
        }
    }

    fn lines(&self) -> Vec<String> {
        let omitted = (self.omitted > 0).then(|| format!("  ... {} more ...", self.omitted));
        let calls = self.innermost.iter().cloned().chain(omitted).chain(self.outermost.iter().cloned());
        std::iter::once("call stack, innermost first:".to_owned()).chain(calls).collect()
    }
}

/// What is the same for every frame that waits at one instruction.
pub(super) struct Stop {
    pub(super) code: *const Code,
    pub(super) held: Vec<usize>,
    pub(super) is_generator: bool,
}

/// Abandons the frames from the machine's position down to `entry`, and completes the error, unless it was a panic.
///
/// # Safety
/// The run that started with the frame `entry` has just failed at the machine's position.
pub(super) unsafe fn abandon(machine: &Machine, entry: *mut Word, error: Option<&mut Error>) {
    let mut stops: HashMap<*const Instruction, Stop> = HashMap::new();
    let mut frames: Vec<Link> = Vec::new();
    let (mut depth, mut outermost) = (0, VecDeque::new());
    // SAFETY: each link leads to a live frame and its instruction. Nothing is released before all are described, since
    // that may free code; and then the innermost goes first, so that its caller still keeps a generator alive.
    unsafe {
        for link in links(machine.position.get(), entry) {
            if (*stops.entry(link.caller).or_insert_with(|| Stop::at(link.caller)).code).blames_caller {
                continue;
            }
            depth += 1;
            if frames.len() < CALLS_SHOWN {
                frames.push(link);
            } else {
                outermost.push_back(link);
                outermost.drain(..outermost.len().saturating_sub(CALLS_SHOWN));
            }
        }
        let omitted = depth - frames.len() - outermost.len();
        frames.extend(outermost);
        let calls: Vec<_> = frames.iter().map(|link| (&*stops[&link.caller].code, link.caller)).collect();
        error.into_iter().for_each(|error| describe(machine, &calls, omitted, error));
        for link in links(machine.position.get(), entry) {
            stops[&link.caller].give_up(link.frame);
        }
    }
}

/// The frames of functions and generators, without those that only join two segments.
pub(super) unsafe fn links(innermost: Link, entry: *mut Word) -> impl Iterator<Item = Link> {
    // SAFETY: every frame but the entry's has a link before it.
    let caller = move |link: &Link| (link.frame != entry).then(|| unsafe { link.frame.cast::<Link>().sub(1).read() });
    std::iter::successors(Some(innermost), caller)
        .filter(move |link| link.frame != entry && link.caller != instruction::SEGMENT_JOINT.as_ptr())
}

impl Stop {
    pub(super) unsafe fn at(instruction: *const Instruction) -> Self {
        // SAFETY: every function ends in an instruction that points at its code.
        unsafe {
            let mut last = instruction;
            while (*last).op != Op::end {
                last = last.add(1);
            }
            let code = (*last).pointer::<Code>();
            let is_generator =
                code.instructions[0].op == Op::new_generator && instruction != code.instructions.as_ptr();
            Self { code, held: code.held_during(instruction).collect(), is_generator }
        }
    }

    /// Releases all that a frame which waits here owns.
    pub(super) unsafe fn give_up(&self, frame: *mut Word) {
        // SAFETY: the caller's frame is alive, and never goes on.
        unsafe {
            self.held.iter().for_each(|&register| release(frame.add(register).read()));
            if self.is_generator {
                Generator::finish(Generator::of_frame(frame));
            }
        }
    }
}

fn describe(machine: &Machine, calls: &[(&Code, *const Instruction)], omitted: usize, error: &mut Error) {
    let mut stack = machine.call_stack.borrow_mut();
    let hints = error.notes.iter().take_while(|note| note.starts_with(HELP)).count();
    if error.notes.len() == hints {
        *stack = CallStack::default();
    }
    for &(code, instruction) in calls {
        // SAFETY: the code has a frame, so its module is alive.
        let origin = unsafe { &(*code.module).origin };
        let offset = code.site(instruction).offset;
        let (file, location) = (origin.file_at(offset), origin.locate(offset));
        if error.at == HERE && error.file.is_none() {
            error.file = Some(file.to_owned());
            if let Location::Text { line, column } = location {
                error.at = at(line, column);
            }
        }
        stack.push(format!("  {} at {}{location}", code.name, visible(file)));
    }
    stack.omitted += omitted;
    let repeats_position = stack.innermost.len() == 1 && error.at != HERE && machine.is_in_outermost_run();
    let is_quiet = matches!(error.kind, ErrorKind::Exit(_) | ErrorKind::ClosedPipe);
    if !stack.innermost.is_empty() && !repeats_position && !is_quiet {
        error.notes.splice(hints.., stack.lines());
    }
}

/// Raises an error that is leaving the machine for native code, which called it from `at`.
pub(super) fn blame_caller(mut error: Error, at: At) -> ! {
    if at != HERE && error.at == HERE && error.file.is_none() {
        error.at = at;
    }
    raise(if at == HERE { error } else { crate::eval::seen_from_caller(error, at) })
}
