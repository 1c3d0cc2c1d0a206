//! The optimisations, each of which can be switched off. None changes a result.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pass {
    /// Passes arguments and binds variables by reference, in place of cloning.
    Borrow,
    /// Moves a variable at its last use.
    Move,
    /// Keeps a list that is never aliased as a plain buffer.
    Buffer,
    /// Reads a list's address and size once, before a loop that cannot resize it.
    View,
    /// Keeps a generator that has one owner as a plain value, so that it merges with the loop that drives it, and
    /// makes a state machine of one that values pass through. Joins a chain of the library's lazy functions into one loop.
    Fuse,
    /// Specialises a function for the known functions that are passed to it.
    Specialise,
    /// Calls a function value by testing for the few functions of its type, which rustc can then inline.
    Dispatch,
    /// Runs a recursive function's base case in its caller.
    Peel,
    /// Fills or reserves a list ahead of the loop that grows it, and makes no list that a `for` only reads once.
    Idioms,
    /// Holds a struct that is stored into in its variable, list or field, if nothing else ever refers to one.
    Inline,
    /// Keeps a list on the stack if it has the size of its literal for good, and is only ever lent.
    Array,
    /// Copies the body of a loop that computes with floats for each index of a short array.
    Unroll,
    /// Copies the addresses of a list's rows side by side, before a nest of loops that walks down its columns.
    Gather,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Passes {
    off: u16,
}

impl Passes {
    pub fn all() -> Self {
        Self { off: 0 }
    }

    pub fn none() -> Self {
        Self { off: u16::MAX }
    }

    pub fn without(self, pass: Pass) -> Self {
        Self { off: self.off | 1 << pass as u8 }
    }

    pub(crate) fn has(self, pass: Pass) -> bool {
        self.off & 1 << pass as u8 == 0
    }
}
