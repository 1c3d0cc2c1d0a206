//! The functions that the runtime supplies.

use crate::{Signature, Type};

macro_rules! builtins {
    ($($variant:ident $name:literal ($($parameter:expr),*) -> $result:expr;)*) => {
        /// In the order of their numbers, which assembly files and printed function values show.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub enum Builtin {
            $($variant,)*
        }

        impl Builtin {
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }

            pub fn signature(self) -> Signature {
                match self {
                    $(Self::$variant => Signature { parameters: vec![$($parameter),*], result: $result },)*
                }
            }
        }
    };
}

builtins! {
    Print "print" (Type::String) -> Type::None;
    Println "println" (Type::String) -> Type::None;
    ReadLine "readLine" () -> Type::String;
    ParseInt "parseInt" (Type::String) -> Type::Int;
    ParseFloat "parseFloat" (Type::String) -> Type::Float;
    Exit "exit" (Type::Int) -> Type::Never;
    Millis "millis" () -> Type::Int;
    Nanos "nanos" () -> Type::Int;
    GetArgs "getargs" () -> Type::list(Type::String);
    Output "output" (Type::String) -> Type::None;
    Input "input" (Type::String) -> Type::None;
    Flush "flush" () -> Type::None;
    Eof "eof" () -> Type::Bool;
    TypeName "typename" (Type::Any) -> Type::String;
    Gc "gc" () -> Type::None;
    ToBytes "toBytes" (Type::String) -> Type::list(Type::Byte);
    ToChars "toChars" (Type::String) -> Type::list(Type::Char);
    FromBytes "fromBytes" (Type::list(Type::Byte)) -> Type::String;
    FromChars "fromChars" (Type::list(Type::Char)) -> Type::String;
    Eval "eval" (Type::Any, Type::String) -> Type::Any;
}
