//! The names by which rules reach the plain operations that have no operator.

use porkchop_dynamic::{Kind, Op};
use porkchop_ir::{Builtin, Primitive};

/// A primitive goes by the name of its function, in camel case after a `_`. So does a built-in.
pub(crate) fn named(name: &str) -> Option<Op> {
    let name = name.strip_prefix('_')?;
    Some(match name {
        "sameKind" => Op::SameKind,
        "intToFloat" => Op::Cast(Kind::Int, Kind::Float),
        "floatToInt" => Op::Cast(Kind::Float, Kind::Int),
        "intToChar" => Op::Cast(Kind::Int, Kind::Char),
        "charToInt" => Op::Cast(Kind::Char, Kind::Int),
        "intToByte" => Op::Cast(Kind::Int, Kind::Byte),
        "byteToInt" => Op::Cast(Kind::Byte, Kind::Int),
        "presentItem" => Op::PresentItem,
        "push" => Op::Push,
        "newDict" => Op::NewDict,
        "entry" => Op::Entry,
        "setEntry" => Op::SetEntry,
        "removeEntry" => Op::RemoveEntry,
        "keys" => Op::Keys,
        "unreachable" => Op::Narrow([].into()),
        "alias" => Op::Alias,
        "isShared" => Op::IsShared,
        "blank" => Op::Blank,
        "address" => Op::Address,
        "copy" => Op::Copy,
        _ => {
            let letters = || name.bytes().map(|letter| letter.to_ascii_lowercase());
            let is_it = |it: &&Primitive| it.function().bytes().filter(|&letter| letter != b'_').eq(letters());
            let builtin = || Builtin::ALL.iter().find(|builtin| builtin.name() == name).copied().map(Op::Builtin);
            return Primitive::ALL.iter().find(is_it).copied().map(Op::Primitive).or_else(builtin);
        }
    })
}
