//! What each contestant is to do, and the result that plain Rust gets for it.

use std::hint::black_box;
use std::time::{Duration, Instant};

pub const CALLS: i64 = 10_000_000;
const PLAYERS: i64 = 10_000;
/// Each has ten lines.
const RULES: i64 = 20;
pub const LAST_RULE: &str = "rule20";
pub const RULE_INPUT: i64 = 7;

#[derive(Clone, Copy, PartialEq)]
pub enum Measure {
    HeapSort,
    LibrarySort,
    CallScript,
    CallHost,
    Compile,
    Start,
}

impl Measure {
    pub const ALL: [Self; 6] =
        [Self::HeapSort, Self::LibrarySort, Self::CallScript, Self::CallHost, Self::Compile, Self::Start];

    /// What the command line calls it, and what the table does.
    pub fn names(self) -> (&'static str, &'static str) {
        match self {
            Self::HeapSort => ("sort", "a script sorts 10,000 host objects by a method"),
            Self::LibrarySort => ("library", "the same, with the language's own sort"),
            Self::CallScript => ("in", "Rust calls a script 10 million times"),
            Self::CallHost => ("out", "a script calls Rust 10 million times"),
            Self::Compile => ("compile", "200 lines are compiled and started"),
            Self::Start => ("start", "the same, once compiled: `Program::start`"),
        }
    }

    /// How often it runs in each round. A short one needs more tries to be seen undisturbed.
    pub fn tries(self) -> usize {
        match self {
            Self::CallScript | Self::CallHost => 1,
            Self::HeapSort | Self::LibrarySort => 3,
            Self::Compile | Self::Start => 20,
        }
    }

    pub fn expected(self) -> Vec<i64> {
        match self {
            Self::HeapSort | Self::LibrarySort => {
                let mut all: Vec<_> = players().collect();
                all.sort_by_key(Player::score);
                all.iter().map(|player| player.id).collect()
            }
            Self::CallScript | Self::CallHost => vec![(0..CALLS).sum()],
            Self::Compile | Self::Start => vec![(1..=RULES).fold(RULE_INPUT, rule)],
        }
    }
}

/// A way to run scripts. Making one is not timed, and neither is making a measure's input or reading its result.
pub trait Contestant {
    /// Gives the time and the result, unless it has no such thing.
    fn run(&mut self, measure: Measure) -> Option<(Duration, Vec<i64>)>;
}

/// Times `work`, and then has `read` turn what it gave into numbers.
pub fn timed<T>(work: impl FnOnce() -> T, read: impl FnOnce(T) -> Vec<i64>) -> Option<(Duration, Vec<i64>)> {
    let start = Instant::now();
    let result = black_box(work());
    Some((start.elapsed(), read(result)))
}

/// Times a call of `add` with each number.
pub fn timed_calls(mut add: impl FnMut(i64, i64) -> i64) -> Option<(Duration, Vec<i64>)> {
    timed(|| (0..CALLS).fold(0, |total, n| add(black_box(total), black_box(n))), |total| vec![total])
}

#[derive(Clone, Copy, PartialEq)]
pub struct Player {
    pub id: i64,
    wins: i64,
    draws: i64,
}

#[porkchop::object]
impl Player {
    pub fn score(&self) -> i64 {
        3 * self.wins + self.draws
    }
}

/// Their scores differ, so that all sorts agree.
pub fn players() -> impl Iterator<Item = Player> {
    let mut wins: Vec<_> = (0..PLAYERS).collect();
    let mut state = 1_u64;
    for last in (1..wins.len()).rev() {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        wins.swap(last, (state >> 33) as usize % (last + 1));
    }
    (0..).zip(wins).map(|(id, wins)| Player { id, wins, draws: id % 3 })
}

/// Without the `black_box`, rustc would fold the macro's loop into a formula.
pub fn host_add(a: i64, b: i64) -> i64 {
    black_box(a) + b
}

/// Makes 200 lines from a `scripts/rule.*`: twenty functions, each of which calls the one before.
pub fn rules(template: &str) -> String {
    let rule = |number: i64| {
        let before = if number == 1 { "n".to_owned() } else { format!("rule{}(n)", number - 1) };
        template
            .replace("THIS", &format!("rule{number}"))
            .replace("BEFORE", &before)
            .replace("SIZE", &size(number).to_string())
    };
    let text: String = (1..=RULES).map(rule).collect();
    assert_eq!(text.lines().count(), 200);
    text
}

fn size(number: i64) -> i64 {
    2 + number % 3
}

fn rule(before: i64, number: i64) -> i64 {
    let turn = |total: i64, step| {
        (if (total + step) % 3 == 0 { total + RULE_INPUT * size(number) } else { total * 2 + step }) % 100_003
    };
    (0..size(number)).fold(before, turn) + RULE_INPUT
}
