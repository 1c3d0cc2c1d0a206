//! Tells whoever sets limits about the work inside one operation, which a value that shares its parts makes endless.
//!
//! Invariant: each function here may raise an error, so none is called while a value is half changed.

use std::cell::Cell;

use crate::edge::error::At;

/// Work is reported once this many parts have been visited.
pub const BATCH: usize = 4096;
/// A shorter string costs no more than the element that holds it.
pub const LONG_TEXT: usize = 256;

pub enum Demand {
    /// This many parts of values have been visited since the last report.
    Parts(usize),
    /// Native code has made a call, or one turn of a loop.
    Step(At),
    /// Something slow is under way, so this is a time to look at the cancel flag.
    Attention,
}

/// Raises an error to refuse a demand. It runs no host code.
pub type Overseer = fn(Demand);

thread_local! {
    static PARTS_LEFT: Cell<usize> = const { Cell::new(BATCH) };
    static OVERSEER: Cell<Option<Overseer>> = const { Cell::new(None) };
}

/// Gives the overseer that there was before.
pub fn oversee(overseer: Option<Overseer>) -> Option<Overseer> {
    PARTS_LEFT.set(BATCH);
    OVERSEER.replace(overseer)
}

/// A part is an element, an entry, a field, a capture, or eight bytes of a string.
#[inline]
pub fn visit(parts: usize) {
    match PARTS_LEFT.get().checked_sub(parts) {
        Some(left) => PARTS_LEFT.set(left),
        None => report(parts),
    }
}

#[inline(always)]
pub fn visit_text(text: &[u8]) {
    if text.len() >= LONG_TEXT {
        visit_long_text(text.len());
    }
}

#[cold]
#[inline(never)]
fn visit_long_text(bytes: usize) {
    visit(bytes / 8);
}

#[cold]
#[inline(never)]
fn report(parts: usize) {
    demand(Demand::Parts((BATCH - PARTS_LEFT.replace(BATCH)).saturating_add(parts)));
}

#[inline]
pub fn count_step(at: At) {
    demand(Demand::Step(at));
}

pub fn heed() {
    demand(Demand::Attention);
}

#[inline]
fn demand(demand: Demand) {
    if let Some(overseer) = OVERSEER.get() {
        overseer(demand);
    }
}
