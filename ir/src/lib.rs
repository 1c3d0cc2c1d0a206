//! What every language and back end shares: source text, diagnostics, types and the checked tree.
//!
//! Invariant: nothing here knows a language's syntax, and nothing here does I/O.

mod bare;
pub mod build;
mod builtin;
mod decode;
mod diagnostic;
mod host;
mod language;
pub mod limits;
mod loader;
mod location;
pub mod meter;
mod named;
mod near_name;
mod primitive;
mod program;
mod reach;
pub mod reduce;
mod render;
pub mod rewrite;
mod source;
mod stack;
mod tree;
mod types;
mod visible;
mod walk;

pub use builtin::Builtin;
pub use diagnostic::{Diagnostic, Label};
pub use host::{Host, HostField, HostShape, HostType, HostVariant, Member};
pub use language::{Compiled, Earlier, Environment, Form, Language, Memory, TokenClass, Unit};
pub use loader::{Import, Loaded, Loader, NoFiles};
pub use location::PACKAGE_FOLDER;
pub use named::{Declaration, Definition, Field, Hosted, Named, NamedKind, NamedTypes, Variant};
pub use near_name::nearest_name;
pub use primitive::{Effect, Primitive};
pub use program::{Body, Function, FunctionId, Local, LocalId, Origin, Program};
pub use reach::Reach;
pub use source::{Position, Source, SourceFile, Span};
pub use stack::with_compiler_stack;
pub use tree::{
    ArithOp, Arm, Callee, CompareOp, Const, Expr, ExprKind, Global, GlobalId, JoinStyle, LogicOp, LoopId, MatchArm,
    Operation, Pattern, Place, StepResult, UnaryOp, UpdateOp,
};
pub use types::{Signature, Type};
pub use visible::{visible, visible_lines};
