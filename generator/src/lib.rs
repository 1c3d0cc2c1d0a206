//! Writes random Porkchop programs, which every back end must then agree on.
//!
//! Invariants: a program is well typed, and depends on its seed alone. It ends, since every loop has a counter, and
//! every function that can call an unknown one first takes a unit from a shared `fuel` list. It shares no code with
//! the front end, so that it does not share its faults. [`dynamic`] has the other languages' programs.

mod chains;
pub mod dynamic;
mod expressions;
mod extensions;
mod functions;
mod motifs;
mod named;
mod owners;
mod patterns;
mod scope;
mod statements;
mod types;

use fastrand::Rng;

pub use chains::chain_program;
pub use owners::owner_program;
use scope::Frame;
use types::Type;

/// Every program starts with these. `cut` keeps strings from doubling, and `fit` keeps most indices in bounds.
const PREAMBLE: &str = r#"    let fuel = [120]
    fn cut(s: string) = if sizeof s > 40 { "long" + @@s % 1000 } else { s }
    fn fit(n: int, size: int) = if size == 0 { 0 } else { (n % size + size) % size }
    fn note(n: int) = { print("<$n>"); n }
"#;

/// A program that the original's tools would take too.
pub fn program(seed: u64) -> String {
    write(seed, false)
}

/// A program that also has structs, enums, `match`, generics, ranges, slices and `try`.
pub fn extended_program(seed: u64) -> String {
    write(seed, true)
}

fn write(seed: u64, extended: bool) -> String {
    let mut rng = Rng::with_seed(seed);
    let features =
        Features { eval: rng.u8(..10) == 0, identity: rng.u8(..4) == 0, failures: rng.u8(..4) == 0, extended };
    let (palette, frames, named) = (Vec::new(), vec![Frame::entry()], Vec::new());
    let mut writer = Writer { rng, features, palette, named, is_in_eval: false, frames, names: 0, budget: 0 };
    writer.choose_palette();
    let mut text = PREAMBLE.to_owned();
    if extended {
        text += &writer.declarations();
    }
    // rustc's time follows the length, so most programs are short.
    let statements = if writer.one_in(6) { 6..14 } else { 2..6 };
    for _ in 0..writer.rng.usize(statements) {
        writer.budget = 30;
        text += &format!("    {}\n", writer.statement(4));
    }
    text += &writer.report();
    let has_status = writer.features.failures || writer.one_in(3);
    let status = if has_status { writer.expression(&Type::Int, 1) } else { "{}".to_owned() };
    match (extended && writer.one_in(2), has_status) {
        (true, true) => format!("{text}    return {status}\n"),
        (true, false) => text,
        (false, _) => format!("{{\n{text}    {status}\n}}\n"),
    }
}

/// Replaces each letter that stands alone with the text that `hole` has for it, if any.
fn fill_in(form: &str, mut hole: impl FnMut(char) -> Option<String>) -> String {
    let part = |(at, letter): (usize, char)| {
        let stands_alone = !form[..at].ends_with(char::is_alphabetic)
            && !form[at + letter.len_utf8()..].starts_with(char::is_alphabetic);
        stands_alone.then(|| hole(letter)).flatten().unwrap_or_else(|| letter.into())
    };
    form.char_indices().map(part).collect()
}

/// Some constructs change how a whole program is translated, so only some programs have them.
#[derive(Clone, Copy)]
struct Features {
    eval: bool,
    identity: bool,
    /// Operations that may well fail.
    failures: bool,
    extended: bool,
}

struct Writer {
    rng: Rng,
    features: Features,
    /// The types that this program mostly uses, so that its variables fit its expressions.
    palette: Vec<Type>,
    named: Vec<named::Instance>,
    /// Evaluated code sees none of the program's declarations.
    is_in_eval: bool,
    /// The function that is being written, after those around it.
    frames: Vec<Frame>,
    names: usize,
    /// How many more compound expressions the current top-level statement may have.
    budget: usize,
}

impl Writer {
    fn one_in(&mut self, count: usize) -> bool {
        self.rng.usize(..count) == 0
    }

    fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.rng.usize(..items.len())].clone()
    }

    fn try_pick<T: Clone>(&mut self, items: &[T]) -> Option<T> {
        (!items.is_empty()).then(|| self.pick(items))
    }

    fn may_fail(&mut self) -> bool {
        self.features.failures && self.one_in(12) || self.frame().is_trying && self.one_in(3)
    }

    fn repeat(&mut self, counts: std::ops::Range<usize>, mut item: impl FnMut(&mut Self) -> String) -> Vec<String> {
        (0..self.rng.usize(counts)).map(|_| item(self)).collect()
    }
}
