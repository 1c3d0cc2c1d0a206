//! Porkchop's assembly formats and virtual machine.
//!
//! A checked program is lowered to a graph over typed variables, which is checked again, optimised, and encoded as
//! register code for the interpreter. Stack [`Assembly`] is a file format beside that road: it is written from a checked
//! program, and its verifier reads it into the same graph.
//!
//! | to | use |
//! | --- | --- |
//! | read or write assembly | [`Assembly`] |
//! | run a whole program | [`Executable`] |
//! | compile once and call many times, within limits | [`Script`], [`call`], [`host_function`], [`Limits`] |
//! | run a shell | [`Session`] |
//!
//! Invariants: whatever the verifier or the graph's checker accepts runs without undefined behaviour. Values are the prelude's, so they pass
//! between this machine and native code as they are, within the thread that made them.
//!
//! ```
//! use porkchop_ir::Source;
//! use porkchop_vm::{Executable, Limits};
//!
//! let source = Source::new("answer.pc", "{ fn double(n: int) = 2 * n; double(21) }");
//! let executable = Executable::from_source(&source).unwrap();
//! assert_eq!(Limits::default().run(|| executable.run()).unwrap(), 42);
//! ```

mod assembly;
mod compile_cost;
mod eval;
mod executable;
mod flow;
mod limits;
mod lower;
mod machine;
mod origin;
mod script;
mod shell;
mod verify;

pub use assembly::{Assembly, AssemblyError, Dialect};
#[doc(hidden)]
pub use eval::eval;
pub use executable::Executable;
pub use limits::{Limits, free_unused, is_untidy, tidy};
pub use machine::{Growing, call, call_unchecked, compose, host_function};
pub use origin::Location;
pub use script::{Checked, Metering, Optimised, Script, without_outer_braces};
pub use shell::{EntryError, Session};
