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
    /// Keeps a generator that has one owner as a plain value, so that it merges with the loop that drives it.
    Fuse,
    /// Specialises a function for the known functions that are passed to it.
    Specialise,
    /// Replaces a loop that only pads a list with one call.
    Fill,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Passes {
    off: u8,
}

impl Passes {
    pub fn all() -> Self {
        Self { off: 0 }
    }

    pub fn none() -> Self {
        Self { off: u8::MAX }
    }

    pub fn without(self, pass: Pass) -> Self {
        Self { off: self.off | 1 << pass as u8 }
    }

    pub(crate) fn has(self, pass: Pass) -> bool {
        self.off & 1 << pass as u8 == 0
    }
}
