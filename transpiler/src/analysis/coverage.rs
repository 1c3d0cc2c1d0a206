//! What rustc will make of a `match`: whether its arms cover every value, and whether each can be reached.
//!
//! Invariant: the patterns are those that Rust can spell, and an answer of `true` is certain.

use std::collections::HashMap;
use std::rc::Rc;

use porkchop_ir::{Const, MatchArm, Pattern, Type};

/// The rows that one question may look at.
const EFFORT: usize = 1 << 20;
/// The patterns that one arm's alternatives may multiply to.
const MOST_ALTERNATIVES: usize = 1024;

/// Whether the arms without guards cover every value.
pub(crate) fn is_exhaustive(subject: &Type, arms: &[MatchArm]) -> bool {
    let mut search = Search::default();
    let unguarded = arms.iter().filter(|arm| arm.guard.is_none());
    let rows: Vec<Row> = unguarded.flat_map(|arm| search.shapes(&arm.pattern, subject)).map(|it| vec![it]).collect();
    !search.is_useful(rows, vec![None]) && !search.is_rough
}

/// Whether each arm, and each of its alternatives, fits some value that those before it leave.
pub(crate) fn all_reachable(subject: &Type, arms: &[MatchArm]) -> bool {
    let (mut search, mut rows) = (Search::default(), Vec::new());
    for arm in arms {
        let (before, shapes) = (rows.len(), search.shapes(&arm.pattern, subject));
        if shapes.is_empty() {
            return false;
        }
        for shape in shapes {
            if !search.is_useful(rows.clone(), vec![shape.clone()]) {
                return false;
            }
            rows.push(vec![shape]);
        }
        if arm.guard.is_some() {
            rows.truncate(before);
        }
    }
    true
}

/// Whether one range ends where another starts, which rustc takes for a slip.
pub(super) fn ranges_touch(arms: &[MatchArm]) -> bool {
    fn gather(pattern: &Pattern, ranges: &mut Vec<(Const, Const)>) {
        match pattern {
            Pattern::Range(low, high) => ranges.push((*low, *high)),
            Pattern::Parts(inner) | Pattern::Variant(_, inner) | Pattern::Or(inner) => {
                inner.iter().for_each(|inner| gather(inner, ranges));
            }
            _ => {}
        }
    }
    let mut ranges = Vec::new();
    arms.iter().for_each(|arm| gather(&arm.pattern, &mut ranges));
    ranges.iter().any(|(low, high)| low != high && ranges.iter().any(|(start, _)| start == high))
}

/// The number of a constant that Rust can have in a pattern. Those of floats are not in order.
pub(crate) fn ordinal(value: Const) -> Option<i128> {
    match value {
        Const::Bool(value) => Some(value.into()),
        Const::Byte(value) => Some(value.into()),
        Const::Int(value) => Some(value.into()),
        Const::Int32(value) => Some(value.into()),
        Const::Char(value) => Some(u32::from(value).into()),
        // Adding zero turns -0.0 into 0.0, which it equals.
        Const::Float(value) if !value.is_nan() => Some((value + 0.0).to_bits().into()),
        Const::None | Const::Float(_) | Const::Float32(_) => None,
    }
}

/// A pattern without alternatives. `None` fits everything.
type Shape = Option<Rc<Case>>;
/// What is still to be looked at, last first.
type Row = Vec<Shape>;

struct Case {
    /// The first and the last of the variants or constants that it fits.
    span: (i128, i128),
    /// How many of those the type has.
    of: i128,
    parts: Vec<Shape>,
}

#[derive(Default)]
struct Search<'p> {
    strings: HashMap<&'p [u8], i128>,
    steps: usize,
    /// Some pattern was taken to fit more than it does.
    is_rough: bool,
}

impl<'p> Search<'p> {
    /// Gives none if there are too many.
    fn shapes(&mut self, pattern: &'p Pattern, ty: &Type) -> Vec<Shape> {
        let of = match ty {
            Type::Bool => 2,
            Type::Byte => 1 << 8,
            Type::Char => 0x11_0000 - 0x800,
            Type::Int32 => 1 << 32,
            Type::Int => 1 << 64,
            Type::Named(named) => named.definition().variants.len() as i128,
            Type::Tuple(_) => 1,
            _ => i128::MAX,
        };
        let number = |value: &Const| ordinal(*value).unwrap_or_default();
        let (span, inner) = match pattern {
            Pattern::Or(all) => {
                let each: Vec<_> = all.iter().map(|alternative| self.shapes(alternative, ty)).collect();
                return if each.iter().any(Vec::is_empty) { Vec::new() } else { each.concat() };
            }
            Pattern::Const(value) => ((number(value), number(value)), &[][..]),
            Pattern::Range(low, high) => ((number(low), number(high)), &[][..]),
            Pattern::String(bytes) => {
                let next = self.strings.len() as i128;
                let number = *self.strings.entry(bytes).or_insert(next);
                ((number, number), &[][..])
            }
            Pattern::Parts(inner) => ((0, 0), &inner[..]),
            Pattern::Variant(variant, inner) => ((*variant as i128, *variant as i128), &inner[..]),
            Pattern::Ignore | Pattern::Bind(_) | Pattern::Typed(..) => return vec![None],
        };
        let mut choices = vec![Vec::new()];
        for (index, inner) in inner.iter().enumerate() {
            let shapes = self.shapes(inner, &part_type(ty, span.0 as usize, index));
            if choices.len() * shapes.len() > MOST_ALTERNATIVES {
                return Vec::new();
            }
            let with = |before: &Row| {
                shapes.iter().map(|it| [&before[..], std::slice::from_ref(it)].concat()).collect::<Vec<_>>()
            };
            choices = choices.iter().flat_map(with).collect();
        }
        choices.into_iter().map(|parts| Some(Rc::new(Case { span, of, parts }))).collect()
    }

    /// Whether some value fits `wanted` and none of the rows.
    fn is_useful(&mut self, rows: Vec<Row>, wanted: Row) -> bool {
        let mut pending = vec![(rows, wanted)];
        while let Some((rows, mut wanted)) = pending.pop() {
            self.steps += rows.len() * wanted.len().max(1);
            if rows.is_empty() {
                return true;
            } else if self.steps > EFFORT {
                self.is_rough = true;
                return false;
            }
            let Some(head) = wanted.pop() else { continue };
            let mut cases: Vec<Rc<Case>> = rows.iter().filter_map(|row| row.last()?.clone()).collect();
            cases.sort_by_key(|case| case.span);
            cases.dedup_by_key(|case| case.span);
            let covered: i128 = cases.iter().map(|case| case.span.1 - case.span.0 + 1).sum();
            if let Some(case) = head {
                wanted.extend(case.parts.iter().cloned());
                pending.push((self.narrowed(&rows, &case), wanted));
            } else if cases.first().is_some_and(|case| covered >= case.of) {
                self.is_rough |= cases.iter().any(|case| case.span.0 != case.span.1);
                for case in cases {
                    pending
                        .push((self.narrowed(&rows, &case), [wanted.clone(), vec![None; case.parts.len()]].concat()));
                }
            } else {
                let open = rows.into_iter().filter_map(|mut row| row.pop()?.is_none().then_some(row));
                pending.push((open.collect(), wanted));
            }
        }
        false
    }

    /// The rows that may fit a value of this case, with its parts in place of their heads.
    fn narrowed(&mut self, rows: &[Row], case: &Case) -> Vec<Row> {
        self.steps += rows.len();
        let narrow = |row: &Row| match row.split_last()? {
            (None, rest) => Some([rest, &vec![None; case.parts.len()]].concat()),
            (Some(head), rest) => {
                (head.span.0 <= case.span.1 && case.span.0 <= head.span.1).then(|| [rest, &head.parts].concat())
            }
        };
        rows.iter().filter_map(narrow).collect()
    }
}

/// Of a tuple, a record, or a variant.
pub(crate) fn part_type(whole: &Type, variant: usize, index: usize) -> Type {
    let found = if let Type::Named(named) = whole { named.field_type(variant, index) } else { whole.field(index) };
    found.expect("a pattern has its subject's shape")
}
