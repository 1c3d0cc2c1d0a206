//! What Porkchop's values do. Translated programs and the virtual machine both call this crate, so they agree.
//!
//! Invariants: the modules that `exports!` lists use `std` alone, name each other as `super::module`, and build under
//! every edition, because standalone output carries their text. Values belong to the thread that made them.
//!
//! This is the runtime of generated code, and changes with it. Rust programs depend on `porkchop-lang` instead.
#![doc(hidden)]

#[macro_use]
mod macros;

pub mod any;
pub mod arguments;
pub mod boxed_tuple;
pub mod buffer;
pub mod clock;
pub mod convert;
pub mod cursor;
pub mod cycles;
pub mod dict;
pub mod encoding;
pub mod error;
pub mod func;
#[cfg(feature = "generators")]
pub mod generator;
pub mod hash;
pub mod heap;
pub mod index;
pub mod io;
pub mod iter;
pub mod list;
pub mod narrow;
pub mod number;
pub mod object;
pub mod parse;
mod platform;
pub mod primitive;
pub mod program;
pub mod scan;
pub mod set;
pub mod stack;
pub mod stream;
pub mod string;
pub mod table;
pub mod text;
pub mod tuple;
pub mod types;
pub mod value;
pub mod view;

#[cfg(feature = "generators")]
pub use {genawaiter::rc::Co, generator::generator};

/// One module's text, and the names that generated code takes from it.
#[cfg(feature = "source")]
pub struct Module {
    pub name: &'static str,
    pub exports: &'static [&'static str],
    pub text: &'static str,
}

macro_rules! exports {
    ($($module:ident: $($name:ident)*;)*) => {
        $($(pub use $module::$name;)*)*

        #[cfg(feature = "source")]
        pub const MODULES: &[Module] = &[$(Module {
            name: stringify!($module),
            exports: &[$(stringify!($name)),*],
            text: include_str!(concat!(stringify!($module), ".rs")),
        }),*];
    };
}

exports! {
    any: Any typename;
    arguments: getargs;
    boxed_tuple: Tuple;
    buffer: Buffer;
    clock: millis nanos;
    convert: convert;
    cursor: Cursor;
    cycles: gc;
    dict: Dict;
    encoding: chars_of from_byte_buffer from_bytes from_char_buffer from_chars to_bytes to_chars;
    error: At at exit;
    func: Callable Func known;
    hash: hash;
    heap: ;
    index: ;
    io: eof flush input output print println read_line;
    iter: Iter;
    list: List;
    macros: ;
    narrow: round_to_float32 truncate_to_int32;
    number: divide remainder shift_left shift_right shift_right_unsigned to_char;
    object: ;
    parse: parse_float parse_int;
    platform: ;
    primitive: byte_text fail_with fixed_text;
    program: outlined run run_script;
    scan: scan_bool scan_byte scan_float32 scan_int32 scan_word;
    set: Set;
    stack: blame guard;
    stream: Stream stream;
    string: Str;
    table: ;
    text: ;
    tuple: Wide;
    types: ;
    value: Late Never;
    view: View;
}
