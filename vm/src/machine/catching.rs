//! What happens to an error that a `try` catches: the frames inside it end, and its own goes on at the handler.

use std::collections::{HashMap, HashSet};

use porkchop_prelude::error::Error;
use porkchop_prelude::value::{Value, Word};
use porkchop_prelude::{Any, Str, at};

use super::execute::rejoin_segment;
use super::instruction::{Instruction, SEGMENT_JOINT};
use super::state::{LINK_WORDS, Link, Machine};
use super::unwind::{Stop, links};
use super::{HERE, release};
use crate::eval;
use crate::origin::Location;

type Stops = HashMap<*const Instruction, Stop>;

/// Gives where the run goes on, if one of its frames catches the error.
///
/// # Safety
/// The run that started with the frame `entry` has just failed at the machine's position.
pub(super) unsafe fn recover(machine: &Machine, entry: *mut Word, error: &Error) -> Option<Link> {
    if !error.kind.can_be_caught() {
        return None;
    }
    let (mut stops, innermost) = (Stops::new(), machine.position.get());
    // SAFETY: each link leads to a live frame and its instruction. The frames end innermost first, so their callers
    // still keep their generators and their code alive. Releasing runs no host code, and cannot fail.
    unsafe {
        let (catcher, handler) = links(innermost, entry).find_map(|link| {
            let stop = stops.entry(link.caller).or_insert_with(|| Stop::at(link.caller));
            Some((link, (*stop.code).handler_for(link.caller)?))
        })?;
        let passed = links(innermost, catcher.frame).chain([catcher]);
        machine.caught.replace(as_caught(error, passed, &stops));

        let mut link = innermost;
        while link.frame != catcher.frame {
            let caller = link.frame.cast::<Link>().sub(1).read();
            if link.caller == SEGMENT_JOINT.as_ptr() {
                rejoin_segment(machine, link.frame);
            } else {
                let stop = &stops[&link.caller];
                if !stop.is_generator {
                    machine.top.set(link.frame.sub(LINK_WORDS));
                }
                machine.calls_left.set(machine.calls_left.get() + 1);
                stop.give_up(link.frame);
            }
            link = caller;
        }

        let Stop { code, held, .. } = &stops[&catcher.caller];
        let mut needed: HashSet<usize> = (**code).held_at(handler.landing).collect();
        held.iter().filter(|register| !needed.remove(register)).for_each(|&it| release(catcher.frame.add(it).read()));
        // What is left is pinned, and was about to be written.
        needed.into_iter().for_each(|register| catcher.frame.add(register).write(Any::new(()).into_word()));
        Some(Link { caller: (**code).instructions.as_ptr().add(handler.start), frame: catcher.frame })
    }
}

/// The message and the line, as native code would see them: an error that leaves evaluated code is its caller's.
unsafe fn as_caught(error: &Error, passed: impl Iterator<Item = Link>, stops: &Stops) -> (String, u32) {
    let mut error = Error { file: error.file.clone(), ..Error::new(error.kind, error.message.clone(), error.at) };
    for link in passed {
        // SAFETY: the code has a frame, so it and its module are alive.
        let (code, origin) = unsafe { (&*stops[&link.caller].code, &(*(*stops[&link.caller].code).module).origin) };
        let is_placed = error.at != HERE;
        if code.blames_caller || (is_placed && error.file.as_deref() != Some(eval::FILE)) {
            continue;
        }
        let offset = code.site(link.caller).offset;
        let Location::Text { line, column } = origin.locate(offset) else { continue };
        if !is_placed {
            (error.at, error.file) = (at(line, column), Some(origin.file_at(offset).to_owned()));
        } else if origin.name() != eval::FILE {
            error = eval::seen_from_caller(error, at(line, column));
        }
    }
    porkchop_prelude::note_caught(&error);
    (error.message, error.at.line())
}

impl Machine {
    pub(super) fn caught_message(&self) -> Str {
        let message = std::mem::take(&mut self.caught.borrow_mut().0);
        Str::from(message.as_str())
    }

    pub(super) fn caught_line(&self) -> u32 {
        self.caught.borrow().1
    }
}
