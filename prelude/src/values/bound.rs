//! What a function value is made of, whichever back end made it.

use crate::edge::meter;
use crate::values::any::Any;

/// The id of a function value that only binds more values to another one, which is its first part.
pub const REBOUND: u64 = u64::MAX;

/// A function value's id, whose low half is its number, and all the values that are bound to it.
pub(crate) fn function_contents(function: &Any) -> (u64, Vec<Any>) {
    let (mut function, mut later) = (function.clone(), Vec::new());
    loop {
        let (id, mut bound) = (function.identity().0, Vec::new());
        function.each_part(&mut |part| bound.push(part));
        bound.append(&mut later);
        meter::visit(1 + bound.len());
        if id != REBOUND {
            return (id, bound);
        }
        function = bound.remove(0);
        later = bound;
    }
}
