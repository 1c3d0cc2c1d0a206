//! Where each name of a program is declared and mentioned.

use porkchop_ir::Span;
use porkchop_syntax::{Analysis, DefinitionKind, Facts, Target};

use super::declarations::{self, Declaration};

pub(super) struct Names {
    pub(super) declarations: Vec<Declaration>,
    /// Every name that means something, in order. A capture counts as a mention of what it copies.
    pub(super) mentions: Vec<(Span, Target)>,
    /// For each definition, the index of its declaration: for a function, the one with the body.
    declared_by: Vec<Option<usize>>,
}

impl Names {
    pub(super) fn new(analysis @ Analysis { facts, .. }: &Analysis) -> Self {
        let mut names = Self {
            declarations: declarations::of(analysis.trees()),
            mentions: mentions(facts),
            declared_by: vec![None; facts.definitions.len()],
        };
        for (index, declaration) in names.declarations.iter().enumerate() {
            if let Some(definition) = names.defined_by(declaration) {
                names.declared_by[definition] = Some(index);
            }
        }
        names
    }

    /// The name that the cursor is in or just after.
    pub(super) fn mention_at(&self, offset: u32) -> Option<(Span, Target)> {
        let before = &self.mentions[..self.mentions.partition_point(|(span, _)| span.start <= offset)];
        before.last().copied().filter(|(span, _)| offset <= span.end)
    }

    pub(super) fn mentions_of(&self, target: Target) -> impl Iterator<Item = Span> {
        self.mentions.iter().filter(move |mention| mention.1 == target).map(|&(span, _)| span)
    }

    /// An index into the definitions.
    pub(super) fn defined_by(&self, declaration: &Declaration) -> Option<usize> {
        match self.mention_at(declaration.name.start)? {
            (span, Target::Definition(index)) if span == declaration.name => Some(index),
            _ => None,
        }
    }

    pub(super) fn declaration(&self, definition: usize) -> Option<&Declaration> {
        self.declared_by[definition].map(|index| &self.declarations[index])
    }
}

fn mentions(facts: &Facts) -> Vec<(Span, Target)> {
    let definitions = facts.definitions.iter().enumerate().map(|(index, it)| (it.name, Target::Definition(index)));
    let mut all: Vec<_> = facts.uses.iter().copied().chain(definitions).collect();
    all.retain(|(span, _)| span.start < span.end);
    // A capture is both, and the sort is stable, so its use is the one that is kept.
    all.sort_by_key(|(span, _)| span.start);
    all.dedup_by_key(|(span, _)| span.start);
    // A capture comes before its own uses, so one pass follows any number of them.
    for index in 0..all.len() {
        if let Target::Definition(definition) = all[index].1
            && facts.definitions[definition].kind == DefinitionKind::Capture
            && let Ok(home) =
                all.binary_search_by_key(&facts.definitions[definition].name.start, |(span, _)| span.start)
        {
            all[index].1 = all[home].1;
        }
    }
    all
}
