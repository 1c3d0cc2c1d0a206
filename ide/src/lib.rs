//! Tools for people who write Porkchop, built on the compiler's own lexer, parser and checker.
//!
//! Invariant: nothing here knows a back end. As for the front end, call these functions inside
//! [`porkchop_ir::with_compiler_stack`].

mod highlight;

pub use highlight::{highlight_ansi, highlight_html, highlight_page};
