//! The built-in functions, on words.

use porkchop_ir::Builtin;
use porkchop_prelude as prelude;
use prelude::value::{Value, Word};
use prelude::{Any, Str};

use super::containers::Query;
use super::{HERE, borrowed};

/// The routine only looks at its arguments, and ignores the words that it has no parameter for.
#[allow(clippy::unit_arg, reason = "`none` is a value like any other")]
pub(super) fn routine(builtin: Builtin) -> Query {
    // SAFETY: the routine is given live values of the built-in's parameter types.
    unsafe {
        match builtin {
            Builtin::Print => |text, _| prelude::print_at(&*borrowed::<Str>(text), HERE).into_word(),
            Builtin::Println => |text, _| prelude::println_at(&*borrowed::<Str>(text), HERE).into_word(),
            Builtin::ReadLine => |_, _| prelude::read_line_at(HERE).into_word(),
            Builtin::ParseInt => |text, _| prelude::parse_int_at(&borrowed(text), HERE).into_word(),
            Builtin::ParseFloat => |text, _| prelude::parse_float_at(&borrowed(text), HERE).into_word(),
            Builtin::Exit => |status: Word, _| prelude::exit(status as i64),
            Builtin::Millis => |_, _| prelude::millis().into_word(),
            Builtin::Nanos => |_, _| prelude::nanos().into_word(),
            Builtin::GetArgs => |_, _| prelude::getargs().into_word(),
            Builtin::Output => |name, _| prelude::output_at(&borrowed(name), HERE).into_word(),
            Builtin::Input => |name, _| prelude::input_at(&borrowed(name), HERE).into_word(),
            Builtin::Flush => |_, _| prelude::flush_at(HERE).into_word(),
            Builtin::Eof => |_, _| prelude::eof().into_word(),
            Builtin::TypeName => |value, _| prelude::typename(&borrowed(value)).into_word(),
            Builtin::Gc => |_, _| prelude::gc().into_word(),
            Builtin::ToBytes => |text, _| prelude::to_bytes(&borrowed(text)).into_word(),
            Builtin::ToChars => |text, _| prelude::to_chars_at(&borrowed(text), HERE).into_word(),
            Builtin::FromBytes => |bytes, _| prelude::from_bytes(&borrowed(bytes)).into_word(),
            Builtin::FromChars => |chars, _| prelude::from_chars(&borrowed(chars)).into_word(),
            Builtin::Eval => {
                |context, source| crate::eval(&borrowed::<Any>(context), &borrowed(source), HERE).into_word()
            }
        }
    }
}
