//! What Porkchop's values do. Translated programs and the virtual machine both call this crate, so they agree.
//!
//! Invariants: the modules that `exports!` lists use `std` alone, name each other as `crate::folder::module`, import
//! by plain names, and build under every edition, because standalone output carries pieces of their text. Values belong
//! to the thread that made them.
//!
//! This is the runtime of generated code, and changes with it. Rust programs depend on `porkchop-lang` instead.
#![doc(hidden)]

#[macro_use]
mod macros;

mod containers;
mod edge;
pub mod io;
mod library;
mod memory;
mod text;
mod values;

// The folders are for readers of this crate. Its users name a module without one.
pub use self::{containers::*, edge::*, library::*, memory::*, text::*, values::*};
#[cfg(feature = "generators")]
pub use {containers::generator::generator, genawaiter::rc::Co};

#[cfg(feature = "source")]
mod source;
#[cfg(feature = "source")]
pub use source::Module;

/// Lists each module by its folder, with the names that generated code takes from it. `[*]` stands for all of its
/// functions, so that a primitive needs no entry.
macro_rules! exports {
    ($($folder:ident { $($module:ident: $($name:ident)* $([$all:tt])?;)* })*) => {
        $($($(pub use $folder::$module::$name;)* $(pub use $folder::$module::$all;)?)*)*

        #[cfg(feature = "source")]
        const FOLDERS: &[&str] = &[$(stringify!($folder)),*];

        #[cfg(feature = "source")]
        pub const MODULES: &[Module] = &[
            Module { name: "macros", exports: &[], file: include_str!("macros.rs") },
            $($(Module {
                name: stringify!($module),
                exports: &[$(stringify!($name),)* $(stringify!($all))?],
                file: include_str!(concat!(stringify!($folder), "/", stringify!($module), ".rs")),
            },)*)*
        ];
    };
}

exports! {
    containers {
        array: Array;
        buffer: Buffer;
        cursor: Cursor;
        dict: Dict;
        index: ;
        iter: Iter;
        list: List;
        loan: lend lend_all lend_at;
        rows: Rows;
        set: Set;
        stream: FINISHED Stream stream;
        table: ;
        view: View;
    }
    edge {
        attempt: attempt catching;
        caught: [*];
        error: exit;
        host: ;
        meter: [*];
        platform: ;
        position: At SourceMap at at_site here;
        program: Leave outlined run run_script unseen;
        quoting: [*];
        stack: stack_guard stack_guard_at;
        unwind: ;
    }
    io {
        arguments: getargs;
        clock: millis nanos;
        decode: ;
        files: input input_at output output_at;
        handles: [*];
        input: eof read_line read_line_at;
        output: flush flush_at print print_at println println_at;
        scan: [*];
        streams: ;
    }
    library {
        arrange: [*];
        code_points: [*];
        copies: [*];
        floats: [*];
        heaps: [*];
        letters: [*];
        numerals: [*];
        order: ;
        saved: [*];
        search: [*];
        sorting: [*];
        system: [*];
    }
    memory {
        allocator: Allocator;
        cycles: gc;
        heap: ;
        object: ;
        scarcity: ;
        tidy: ;
    }
    text {
        encoding: [*];
        format: AsText Text append_value typename;
        parse: [*];
        primitive: [*];
        slice: [*];
        string: Str;
        template: Template;
    }
    values {
        any: Any;
        bound: ;
        boxed_tuple: Tuple;
        convert: convert convert_at;
        data: Data Description Var Visitor type_of;
        descent: cycle_guard cycle_guard_at;
        exchanged: Exchanged Reader Rebuild;
        fields: ;
        func: Callable Func known;
        hash: hash;
        hosted: order_objects;
        narrow: [*];
        number: [*];
        record: wrong_variant;
        shared: Shared;
        tuple: Wide;
        types: Variant;
        value: Late Never;
    }
}
