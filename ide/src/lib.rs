//! Tools for people who write programs, built on the compilers' own lexers, parsers and checkers.
//!
//! Invariant: nothing here knows a back end. As for the front end, call these functions inside
//! [`porkchop_ir::with_compiler_stack`].
//!
//! ```
//! let source = porkchop_ir::Source::new("sum.pc", "{let a=1;a+2}");
//! assert_eq!(porkchop_ide::format(&source).unwrap(), "{\n    let a = 1\n    a + 2\n}\n");
//! ```

mod format;
mod highlight;
mod server;
mod touching;
mod tree;

pub use format::format;
pub use highlight::{highlight_ansi, highlight_html, highlight_page};
pub use server::{Ending, serve, serve_languages, serve_with_library};
