//! What every language and back end shares: source text, diagnostics, types and the checked tree.
//!
//! Invariant: nothing here knows a language's syntax, and nothing here does I/O.

pub mod build;
mod builtin;
mod decode;
mod diagnostic;
pub mod limits;
mod location;
pub mod meter;
mod near_name;
mod primitive;
mod program;
pub mod reduce;
mod render;
mod source;
mod stack;
mod tree;
mod types;
mod walk;

pub use builtin::Builtin;
pub use diagnostic::{Diagnostic, Label};
pub use location::PACKAGE_FOLDER;
pub use near_name::nearest_name;
pub use primitive::Primitive;
pub use program::{Body, Function, FunctionId, Local, LocalId, Program};
pub use source::{Position, Source, Span};
pub use stack::with_compiler_stack;
pub use tree::{
    ArithOp, Arm, Callee, CompareOp, Const, Expr, ExprKind, Global, GlobalId, JoinStyle, LogicOp, LoopId, Operation,
    Place, StepResult, UnaryOp, UpdateOp,
};
pub use types::{Signature, Type};
