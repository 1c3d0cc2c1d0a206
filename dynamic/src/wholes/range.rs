//! What is known of a float's value.

use porkchop_ir::{ArithOp, CompareOp};

/// Floats are exact up to twice this, which leaves room for a counter that has passed [`COUNTED`].
const LARGEST: i64 = 1 << 52;
/// A number that starts below [`COUNTER_START`] and moves by a step or two is taken to stay within this, which is days
/// of counting. It is no round number, so that no program's own bound is mistaken for it.
const COUNTED: i64 = 400_000_000_000_019;
const COUNTER_START: i64 = 1 << 44;
const LARGEST_STEP: i64 = 2;
/// No list or string is longer.
const LONGEST: i64 = 1 << 40;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Range {
    /// No value has been seen yet.
    #[default]
    Empty,
    /// A whole number from the first to the second, and not minus zero. An int would give the same results.
    Whole(i64, i64),
    Any,
}

impl Range {
    pub(super) const SIZE: Self = Self::Whole(0, LONGEST);

    pub(super) fn of(value: f64) -> Self {
        let whole = value as i64;
        if (whole as f64).to_bits() == value.to_bits() { Self::between(whole.into(), whole.into()) } else { Self::Any }
    }

    fn between(low: i128, high: i128) -> Self {
        if low < (-LARGEST).into() || high > LARGEST.into() { Self::Any } else { Self::Whole(low as i64, high as i64) }
    }

    pub(super) fn is_whole(self) -> bool {
        matches!(self, Self::Whole(..))
    }

    pub(super) fn join(self, other: Self) -> Self {
        match (self, other) {
            (Self::Empty, only) | (only, Self::Empty) => only,
            (Self::Whole(a, b), Self::Whole(c, d)) => Self::Whole(a.min(c), b.max(d)),
            _ => Self::Any,
        }
    }

    /// Moves each end that has grown out to a round number, so that growth soon stops.
    pub(super) fn widened_from(self, old: Self) -> Self {
        let (Self::Whole(low, high), Self::Whole(old_low, old_high)) = (self, old) else { return self };
        let round = |end: i64| {
            [0, 1]
                .into_iter()
                .chain((2..=11).map(|it| 1 << (4 * it)))
                .chain([COUNTED])
                .find(|&it| it >= end)
                .unwrap_or(LARGEST)
        };
        let low = if low >= old_low {
            low
        } else if low >= 0 {
            low.min(1)
        } else {
            -round(-low)
        };
        Self::Whole(low, if high > old_high { round(high) } else { high })
    }

    fn with(self, other: Self, both: impl FnOnce((i128, i128), (i128, i128)) -> Self) -> Self {
        match (self, other) {
            (Self::Whole(a, b), Self::Whole(c, d)) => both((a.into(), b.into()), (c.into(), d.into())),
            (Self::Any, _) | (_, Self::Any) => Self::Any,
            _ => Self::Empty,
        }
    }

    pub(super) fn apply(self, op: ArithOp, other: Self) -> Self {
        self.with(other, |(a, b), (c, d)| match op {
            ArithOp::Add | ArithOp::Subtract => {
                let (c, d) = if op == ArithOp::Add { (c, d) } else { (-d, -c) };
                let (counted, start) = (i128::from(COUNTED), i128::from(COUNTER_START));
                let counts = (-counted..=start).contains(&a) && (-start..=counted).contains(&b);
                if counts && c == d && c.abs() <= LARGEST_STEP.into() {
                    return Self::between((a + c).max(-counted), (b + d).min(counted));
                }
                Self::between(a + c, b + d)
            }
            // Zero times a negative number is minus zero.
            ArithOp::Multiply if !(a <= 0 && b >= 0 && c < 0 || c <= 0 && d >= 0 && a < 0) => {
                let products = [a * c, a * d, b * c, b * d];
                Self::between(
                    products.into_iter().fold(i128::MAX, i128::min),
                    products.into_iter().fold(i128::MIN, i128::max),
                )
            }
            _ => Self::Any,
        })
    }

    /// Of a quotient that is rounded down. Rounding cannot carry one this small up to the next whole number.
    pub(super) fn quotient(self, divisor: Self) -> Self {
        self.with(divisor, |(a, b), (c, d)| if a >= 0 && c >= 1 { Self::between(a / d, b / c) } else { Self::Any })
    }

    pub(super) fn remainder(self, divisor: Self) -> Self {
        self.with(divisor, |(a, b), (c, d)| if a >= 0 && c >= 1 { Self::between(0, b.min(d - 1)) } else { Self::Any })
    }

    pub(super) fn negated(self) -> Self {
        self.apply(ArithOp::Multiply, Self::Whole(-1, -1))
    }

    /// Once it is known that `self op other`.
    pub(super) fn given(self, op: CompareOp, other: Self) -> Self {
        let (Self::Whole(a, b), Self::Whole(c, d)) = (self, other) else {
            return if other == Self::Empty { other } else { self };
        };
        let (low, high) = match op {
            CompareOp::Less => (a, b.min(d - 1)),
            CompareOp::LessOrEqual => (a, b.min(d)),
            CompareOp::Greater => (a.max(c + 1), b),
            CompareOp::GreaterOrEqual => (a.max(c), b),
            CompareOp::Equal => (a.max(c), b.min(d)),
            CompareOp::NotEqual if c == d => (a + i64::from(a == c), b - i64::from(b == c)),
            _ => (a, b),
        };
        if low > high { Self::Empty } else { Self::Whole(low, high) }
    }
}

/// What holds when a comparison of ints does not.
pub(crate) fn opposite(op: CompareOp) -> CompareOp {
    use CompareOp::*;
    match op {
        Equal => NotEqual,
        NotEqual => Equal,
        Less => GreaterOrEqual,
        Greater => LessOrEqual,
        LessOrEqual => Greater,
        GreaterOrEqual => Less,
        Identical => NotIdentical,
        NotIdentical => Identical,
    }
}

/// The same comparison with its sides exchanged.
pub(super) fn mirrored(op: CompareOp) -> CompareOp {
    use CompareOp::*;
    match op {
        Less => Greater,
        Greater => Less,
        LessOrEqual => GreaterOrEqual,
        GreaterOrEqual => LessOrEqual,
        _ => op,
    }
}
