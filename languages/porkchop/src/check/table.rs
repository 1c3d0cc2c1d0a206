//! A stack of names, in which a later one hides an earlier.
//!
//! Invariant: declaring, finding and forgetting a name take constant time, however many are in scope.

use foldhash::HashMap;
use porkchop_ir::{Span, meter};

pub(super) struct Table<'a, T> {
    pub(super) entries: Vec<Entry<'a, T>>,
    newest: HashMap<&'a str, usize>,
}

pub(super) struct Entry<'a, T> {
    pub(super) name: &'a str,
    /// Empty unless it is declared in the program's own text.
    pub(super) span: Span,
    /// The offset from which it can be seen. The right side of `in` may be checked before the left, which must not see
    /// what it declares.
    pub(super) from: u32,
    pub(super) meaning: T,
    /// Its place among the recorded definitions.
    pub(super) definition: Option<usize>,
    /// The entry of the same name that this one hides.
    hides: Option<usize>,
}

/// The offset of a name that nothing can see any more.
pub(super) const RETIRED: u32 = u32::MAX;

impl<T> Default for Table<'_, T> {
    fn default() -> Self {
        Self { entries: Vec::new(), newest: HashMap::default() }
    }
}

impl<'a, T> Table<'a, T> {
    pub(super) fn len(&self) -> usize {
        self.entries.len()
    }

    pub(super) fn push(&mut self, name: &'a str, span: Span, from: u32, meaning: T, definition: Option<usize>) {
        let hides = self.newest.insert(name, self.entries.len());
        self.entries.push(Entry { name, span, from, meaning, definition, hides });
    }

    /// The entries of a name with their places, newest first.
    pub(super) fn named(&self, name: &str) -> impl Iterator<Item = (usize, &Entry<'a, T>)> + use<'_, 'a, T> {
        let earlier = |&index: &usize| self.entries[index].hides;
        std::iter::successors(self.newest.get(name).copied(), earlier).map(|index| (index, &self.entries[index]))
    }

    /// Those of them that are among the first `count`, and can be seen from an offset.
    pub(super) fn seen(
        &self,
        name: &str,
        count: usize,
        offset: u32,
    ) -> impl Iterator<Item = (usize, &Entry<'a, T>)> + use<'_, 'a, T> {
        self.named(name).filter(move |(index, entry)| {
            let is_seen = *index < count && entry.from <= offset;
            if !is_seen {
                meter::charge(1);
            }
            is_seen
        })
    }

    /// Forgets the entries from `start` on, and shows each to `visit`.
    pub(super) fn truncate(&mut self, start: usize, mut visit: impl FnMut(&Entry<'a, T>)) {
        for entry in self.entries.drain(start..).rev() {
            match entry.hides {
                Some(hidden) => self.newest.insert(entry.name, hidden),
                None => self.newest.remove(entry.name),
            };
            visit(&entry);
        }
    }
}
