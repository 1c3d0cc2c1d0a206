//! A generator that converts the items of another. Being one itself, it keeps steps through it on the machine's stack.
//!
//! Invariant: its first register holds the source, which it owns even once it has finished, since the two stay equal.

use std::rc::Rc;

use porkchop_prelude::Any;
use porkchop_prelude::convert::{convert_any, is_assignable};
use porkchop_prelude::iter::{IterHead, State};
use porkchop_prelude::object::{Class, Object};
use porkchop_prelude::types::Type as Runtime;
use porkchop_prelude::value::{Trace, Value, Word};

use super::generator::{self, Generator};
use super::module::Code;
use super::types::{OtherClass, TypeInfo, converted_class};
use super::{HERE, borrowed, object, release};

/// Converts a generator of the machine, if that is what the value is and it needs converting.
///
/// # Safety
/// The code is alive, and was made for `target`.
pub(super) unsafe fn convert(value: &Any, target: &'static TypeInfo, code: &Rc<Code>) -> Option<Word> {
    let &Runtime::Iter(item) = target.ty else { return None };
    let needs_converting = value.ty() != target.ty && is_assignable(value.ty(), target.ty);
    let handle = value.handle().filter(|_| needs_converting)?;
    // SAFETY: only an iterator is assignable to an iterator type, and every item is stored as a word.
    if !Generator::is(unsafe { handle.object().body::<IterHead<Word>>() }) {
        return None;
    }
    let mut current = None;
    value.each_part(&mut |last| current = Some(convert_any(last, item, converted_class, HERE)));
    let class = target.other_class(OtherClass::Relay, class);
    // SAFETY: the code takes one word. A harmless one stands in until making the relay can no longer fail.
    unsafe {
        let relay = Generator::create(class, Rc::as_ptr(code), code.instructions.as_ptr(), &Any::new(()).into_word());
        source(object(relay)).write(value.clone().into_word());
        object(relay).body::<Generator>().head.set_current(current.map(|current| current.unpack(item)));
        Some(relay)
    }
}

fn source(relay: Object) -> *mut Word {
    Generator::frame(relay)
}

fn class(ty: &'static Runtime) -> Class {
    // SAFETY: the routines are given relays, whose source is a live `any`.
    unsafe {
        Class {
            identity: |relay| borrowed::<Any>(source(relay).read()).identity(),
            trace: |relay, tracer| {
                generator::trace(relay, tracer);
                borrowed::<Any>(source(relay).read()).trace(tracer);
            },
            clear: |relay| {
                if relay.body::<Generator>().head.state.get() != State::Running {
                    generator::clear(relay);
                    release(source(relay).replace(Any::new(()).into_word()));
                }
            },
            release: |relay| {
                release(source(relay).read());
                generator::free(relay);
            },
            ..generator::class(ty)
        }
    }
}
