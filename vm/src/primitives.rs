//! The tree's primitives, as functions of the host.

use porkchop_ir::Primitive;
use porkchop_prelude::value::Value;
use porkchop_prelude::{self as prelude, Any, At};

use crate::machine::host_function;

pub(crate) fn supply(primitive: Primitive) -> Any {
    match primitive {
        Primitive::Fail => unary::<_, ()>(primitive, |message, at| prelude::fail_with(message, at)),
        Primitive::ByteText => unary(primitive, |byte, _| prelude::byte_text(byte)),
        Primitive::FixedText => unary(primitive, |float, _| prelude::fixed_text(float)),
        Primitive::ScanInt32 => unary(primitive, prelude::scan_int32),
        Primitive::ScanFloat32 => unary(primitive, prelude::scan_float32),
        Primitive::ScanBool => unary(primitive, prelude::scan_bool),
        Primitive::ScanByte => unary(primitive, prelude::scan_byte),
        Primitive::ScanWord => unary(primitive, prelude::scan_word),
        Primitive::RoundToFloat32 => unary(primitive, |float, _| prelude::round_to_float32(float)),
        Primitive::TruncateToInt32 => unary(primitive, |float, _| prelude::truncate_to_int32(float)),
    }
}

/// The machine fills in the position of an error.
fn unary<A: Value, R: Value>(primitive: Primitive, run: fn(A, At) -> R) -> Any {
    host_function(&primitive.signature(), move |arguments| Any::new(run(arguments[0].cast(At::UNKNOWN), At::UNKNOWN)))
}
