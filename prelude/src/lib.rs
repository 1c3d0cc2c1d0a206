//! What Porkchop's values do. Translated programs and the virtual machine both call this crate, so they agree.
//!
//! Invariants: the modules that `exports!` lists use `std` alone, name each other as `crate::folder::module`, and build
//! under every edition, because standalone output carries their text. Values belong to the thread that made them.
//!
//! This is the runtime of generated code, and changes with it. Rust programs depend on `porkchop-lang` instead.
#![doc(hidden)]

#[macro_use]
mod macros;

mod containers;
mod edge;
pub mod io;
mod memory;
mod text;
mod values;

// The folders are for readers of this crate. Its users name a module without one.
pub use self::{containers::*, edge::*, memory::*, text::*, values::*};
#[cfg(feature = "generators")]
pub use {containers::generator::generator, genawaiter::rc::Co};

#[cfg(feature = "source")]
mod source;
#[cfg(feature = "source")]
pub use source::Module;

/// Lists each module by its folder, with the names that generated code takes from it.
macro_rules! exports {
    ($($folder:ident { $($module:ident: $($name:ident)*;)* })*) => {
        $($($(pub use $folder::$module::$name;)*)*)*

        #[cfg(feature = "source")]
        const FOLDERS: &[&str] = &[$(stringify!($folder)),*];

        #[cfg(feature = "source")]
        pub const MODULES: &[Module] = &[
            Module { name: "macros", exports: &[], file: include_str!("macros.rs") },
            $($(Module {
                name: stringify!($module),
                exports: &[$(stringify!($name)),*],
                file: include_str!(concat!(stringify!($folder), "/", stringify!($module), ".rs")),
            },)*)*
        ];
    };
}

exports! {
    containers {
        buffer: Buffer;
        cursor: Cursor;
        dict: Dict;
        index: ;
        iter: Iter;
        list: List;
        set: Set;
        stream: Stream stream;
        table: ;
        view: View;
    }
    edge {
        error: At at exit;
        host: ;
        meter: count_step;
        platform: ;
        program: outlined run run_script;
        stack: guard;
        unwind: ;
    }
    io {
        arguments: getargs;
        clock: millis nanos;
        decode: ;
        files: input output;
        input: eof read_line;
        output: flush print println;
        scan: scan_bool scan_byte scan_float32 scan_int32 scan_word;
        streams: ;
    }
    memory {
        allocator: Allocator;
        cycles: gc;
        heap: ;
        object: ;
        scarcity: ;
    }
    text {
        encoding: chars_of from_byte_buffer from_bytes from_char_buffer from_chars to_bytes to_chars;
        format: typename;
        parse: parse_float parse_int;
        primitive: byte_text fail_with fixed_text;
        string: Str;
    }
    values {
        any: Any;
        bound: ;
        boxed_tuple: Tuple;
        convert: convert;
        descent: blame;
        func: Callable Func known;
        hash: hash;
        narrow: round_to_float32 truncate_to_int32;
        number: divide remainder shift_left shift_right shift_right_unsigned to_char;
        tuple: Wide;
        types: ;
        value: Late Never;
    }
}
