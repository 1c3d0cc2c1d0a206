//! Bounds that every front end enforces, so that later stages may recurse freely.

/// Keeps offsets within 32 bits and the compiler's memory within reason.
pub const MAX_SOURCE_BYTES: usize = 64 << 20;

/// How deep expressions, patterns and types may nest. Flat chains and literals do not count.
pub const MAX_NESTING: usize = 256;

/// How many parts a type may have when written out. Stops a type that doubles line after line.
pub const MAX_TYPE_SIZE: usize = 1 << 14;

/// Enough stack for any stage to recurse over a tree of [`MAX_NESTING`] levels, in a debug build too.
pub const COMPILER_STACK_BYTES: usize = 64 << 20;
