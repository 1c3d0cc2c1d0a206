//! Random programs of the dynamic languages, each with what it must do.
//!
//! nablo and PhiScript each have a writer and a model. The model is a plain interpreter that copies or shares exactly where the language
//! says, with none of the front end's analyses. The writer is only guided by types: a statement is kept if the model runs it.

mod nablo;
mod phiscript;
mod tokens;
mod virtualmath;

use fastrand::Rng;

pub use self::nablo::nablo_program;
pub use self::phiscript::phiscript_program;
pub use self::virtualmath::virtualmath_program;

pub struct Predicted {
    /// If it fails, that line ends in `// fails`.
    pub text: String,
    pub stdout: Vec<u8>,
    pub status: i32,
}

/// Why a model stops early.
enum Stop {
    Failed {
        line: usize,
    },
    /// The program runs too long, or its values grow too large.
    TooMuch,
}

/// Gives the output too.
type Model = fn(&str) -> (String, Option<Stop>);

/// What a model may still do.
struct Fuel(usize);

impl Fuel {
    const FULL: Self = Self(20_000);
    const MOST_DEPTH: usize = 20;

    fn burn(&mut self, amount: usize) -> Result<(), Stop> {
        self.0 = self.0.checked_sub(amount).ok_or(Stop::TooMuch)?;
        Ok(())
    }
}

/// A program that grows statement by statement.
struct Draft {
    text: String,
    model: Model,
    may_fail: bool,
    has_failed: bool,
}

impl Draft {
    /// Tells whether the statement was kept.
    fn offer(&mut self, statement: &str) -> bool {
        let longer = format!("{}{statement}\n", self.text);
        match (self.model)(&longer).1 {
            _ if self.has_failed => return false,
            Some(Stop::Failed { .. }) if self.may_fail => self.has_failed = true,
            Some(_) => return false,
            None => {}
        }
        self.text = longer;
        true
    }

    fn finish(self, mark: &str) -> Predicted {
        let (stdout, stop) = (self.model)(&self.text);
        let failing = if let Some(Stop::Failed { line }) = stop { line } else { 0 };
        let line = |(number, line)| format!("{line}{}\n", if number == failing { mark } else { "" });
        Predicted {
            text: (1..).zip(self.text.lines()).map(line).collect(),
            stdout: stdout.into(),
            status: (failing > 0).into(),
        }
    }
}

trait Dice {
    fn one_in(&mut self, count: usize) -> bool;

    fn try_pick<T: Clone>(&mut self, items: &[T]) -> Option<T>;

    fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        self.try_pick(items).expect("there is something to pick")
    }
}

impl Dice for Rng {
    fn one_in(&mut self, count: usize) -> bool {
        self.usize(..count) == 0
    }

    fn try_pick<T: Clone>(&mut self, items: &[T]) -> Option<T> {
        (!items.is_empty()).then(|| items[self.usize(..items.len())].clone())
    }
}

fn braced(lines: &[String]) -> String {
    format!("{{\n    {}\n}}", lines.join("\n").replace('\n', "\n    "))
}
