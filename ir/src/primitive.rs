//! Operations of the runtime that have no name in any language, and are not values.

use crate::{Signature, Type};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Primitive {
    /// Ends in a run-time error with this message.
    Fail,
    /// A string of this one byte.
    ByteText,
    /// The float with six decimals and no exponent.
    FixedText,
    /// Each scan reads one item of input after any white space. It gives back its argument at the end of the input,
    /// and once a scan has failed.
    ScanInt32,
    ScanFloat32,
    ScanBool,
    ScanByte,
    ScanWord,
    /// The nearest float of single precision.
    RoundToFloat32,
    /// Truncates, and saturates at 32 bits.
    TruncateToInt32,
}

impl Primitive {
    /// It has wide numbers only, so that a back end without narrow ones can supply every primitive.
    pub fn signature(self) -> Signature {
        let (parameter, result) = match self {
            Self::Fail => (Type::String, Type::Never),
            Self::ByteText => (Type::Byte, Type::String),
            Self::FixedText => (Type::Float, Type::String),
            Self::ScanInt32 => (Type::Int, Type::Int),
            Self::ScanFloat32 | Self::RoundToFloat32 => (Type::Float, Type::Float),
            Self::ScanBool => (Type::Bool, Type::Bool),
            Self::ScanByte => (Type::Byte, Type::Byte),
            Self::ScanWord => (Type::String, Type::String),
            Self::TruncateToInt32 => (Type::Float, Type::Int),
        };
        Signature { parameters: vec![parameter], result }
    }
}
