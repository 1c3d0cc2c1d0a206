//! Operations of the runtime that have no name in any language, and are not values.

use crate::{Signature, Type};

/// Gives `$consumer` the table of primitives, from which both back ends are derived.
///
/// A row has the variant, its [`Effect`], and the prelude's function with its types. That takes a scalar by value and
/// anything else by reference, and then the call's position if the effect has one. Rows have wide numbers only, so that
/// a back end without narrow ones can supply them all.
#[macro_export]
macro_rules! with_primitives {
    ($consumer:ident) => {
        $consumer! {
            /// Ends in a run-time error with this message.
            Fail: Acts fail_with(string) -> never;
            /// Counts one step against the limits of whoever runs the code.
            CountStep: Acts count_step() -> none;
            /// A string of this one byte.
            ByteText: Pure byte_text(byte) -> string;
            /// The float with six decimals and no exponent.
            FixedText: Pure fixed_text(float) -> string;
            /// Each scan reads one item of input after any white space. It gives back its argument at the end of the
            /// input, and once a scan has failed.
            ScanInt32: Io scan_int32(int) -> int;
            ScanFloat32: Io scan_float32(float) -> float;
            ScanBool: Io scan_bool(bool) -> bool;
            ScanByte: Io scan_byte(byte) -> byte;
            ScanWord: Io scan_word(string) -> string;
            /// The character that starts at a byte.
            CharAt: Fails char_at(string, int) -> char;
            /// The bytes from a start up to an end, neither of which may lie inside a character.
            SliceText: Fails slice_text(string, int, int) -> string;
            /// Fails unless a start and an end lie in order within a size, which comes first.
            CheckSlice: Fails check_slice(int, int, int) -> none;
            CharInText: Pure char_in_text(char, string) -> bool;
            TextInText: Pure text_in_text(string, string) -> bool;
            /// The nearest float of single precision.
            RoundToFloat32: Pure round_to_float32(float) -> float;
            /// Truncates, and saturates at 32 bits.
            TruncateToInt32: Pure truncate_to_int32(float) -> int;
        }
    };
}

/// What a primitive may do besides give its result. Each level includes those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Effect {
    /// Depends on its arguments alone. It may allocate.
    Pure,
    /// Looks inside a container.
    Reads,
    /// May end in a run-time error.
    Fails,
    /// Has to run in its place, but changes no container.
    Acts,
    /// Uses the program's streams, where a host's code may run and change any container.
    Io,
}

impl Effect {
    /// Whether the prelude's function takes the position of the call.
    pub fn takes_position(self) -> bool {
        self >= Self::Fails
    }
}

#[rustfmt::skip]
macro_rules! checked_type {
    (none) => { Type::None };
    (never) => { Type::Never };
    (bool) => { Type::Bool };
    (byte) => { Type::Byte };
    (int) => { Type::Int };
    (float) => { Type::Float };
    (char) => { Type::Char };
    (string) => { Type::String };
    (any) => { Type::Any };
    ([$element:tt]) => { Type::list(checked_type!($element)) };
}

macro_rules! declare {
    ($($(#[$doc:meta])* $variant:ident: $effect:ident $function:ident($($parameter:tt),*) -> $result:tt;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub enum Primitive {
            $($(#[$doc])* $variant,)*
        }

        impl Primitive {
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            /// Its name in the prelude.
            pub fn function(self) -> &'static str {
                match self {
                    $(Self::$variant => stringify!($function),)*
                }
            }

            pub fn effect(self) -> Effect {
                match self {
                    $(Self::$variant => Effect::$effect,)*
                }
            }

            pub fn signature(self) -> Signature {
                match self {
                    $(Self::$variant => {
                        Signature { parameters: vec![$(checked_type!($parameter)),*], result: checked_type!($result) }
                    })*
                }
            }
        }
    };
}

with_primitives!(declare);
