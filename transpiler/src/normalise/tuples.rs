//! Assignments to a tuple of places. All the values run before any store, but few need a variable for that.

use porkchop_ir::{Expr, ExprKind, LocalId, Place, Type};

use super::{Lines, Normaliser, Usage, line, take};
use crate::names::joined;
use crate::purity::{Impact, impact, mentions};

impl Normaliser<'_> {
    /// `value` is in normal form, and the places are not.
    pub(super) fn tuple_assignment(&mut self, places: Vec<Place>, value: Expr, out: &mut Lines) {
        let (Type::Tuple(types), span) = (value.ty.clone(), value.span) else { return };
        if places.iter().all(|place| matches!(place, Place::Local(_) | Place::Ignore)) {
            return out.push(line(ExprKind::Assign { value: Box::new(value), place: Place::Tuple(places) }, span));
        }
        let values = match value.kind {
            ExprKind::Tuple(values) => self.kept_from_stores(&places, values, out),
            _ => {
                let temporary = |(place, ty)| self.temporary(&self.name_for(place), ty);
                let locals: Vec<LocalId> = places.iter().zip(types.iter()).map(temporary).collect();
                self.bind(Place::Tuple(locals.iter().copied().map(Place::Local).collect()), value, out);
                locals.into_iter().map(|local| self.read(local, span)).collect()
            }
        };
        for (place, value) in places.into_iter().zip(values) {
            self.assignment(place, value, Usage::Dropped, out);
        }
    }

    /// Runs now each value that cannot wait until just before its own store.
    fn kept_from_stores(&mut self, places: &[Place], mut values: Vec<Expr>, out: &mut Lines) -> Vec<Expr> {
        /// Each value is checked against every store before it.
        const WIDEST: usize = 16;
        let (mut early, mut runs_now) = (Impact::Inert, vec![true; values.len()]);
        for (index, value) in values.iter().enumerate().rev().filter(|_| values.len() <= WIDEST) {
            let level = impact(value);
            let can_wait = |place: &Place| match place {
                Place::Local(local) => level <= Impact::Reads && !mentions(value, *local),
                Place::Element { container, index, .. } => {
                    level == Impact::Inert && impact(container).max(impact(index)) < Impact::Acts
                }
                _ => false,
            };
            let is_stored = !matches!(places[index], Place::Ignore);
            runs_now[index] = !(is_stored && level.commutes_with(early) && places[..index].iter().all(can_wait));
            early = if runs_now[index] { early.max(level) } else { early };
        }
        for ((value, place), _) in values.iter_mut().zip(places).zip(runs_now).filter(|(_, runs_now)| *runs_now) {
            *value = self.spill(take(value), &self.name_for(place), out);
        }
        values
    }

    fn name_for(&self, place: &Place) -> String {
        match place {
            Place::Local(local) => joined("new", self.locals[local.index()].name.as_deref().unwrap_or("value")),
            Place::Element { .. } => "element".into(),
            _ => "value".into(),
        }
    }
}
