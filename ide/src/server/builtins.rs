//! What an editor shows about the built-in functions.

use porkchop_ir::Builtin;

/// Names for the parameters, and what the function does.
pub(super) fn describe(builtin: Builtin) -> (&'static [&'static str], &'static str) {
    match builtin {
        Builtin::Print => (&["text"], "Writes the text. It may wait in a buffer until the next flush."),
        Builtin::Println => (&["text"], "Writes the text and a line end, and flushes."),
        Builtin::ReadLine => (&[], "Reads a line, without its line end. At the end of the input it is empty."),
        Builtin::ParseInt => (&["text"], "Reads the decimal integer that the text starts with, or fails."),
        Builtin::ParseFloat => (&["text"], "Reads the number that the text starts with, or fails."),
        Builtin::Exit => (&["status"], "Ends the program with this status."),
        Builtin::Millis => (&[], "Milliseconds since the Unix epoch."),
        Builtin::Nanos => (&[], "Nanoseconds since the Unix epoch."),
        Builtin::GetArgs => (&[], "The program's arguments, without its name."),
        Builtin::Output => (&["path"], "Sends all further output to this file."),
        Builtin::Input => (&["path"], "Takes all further input from this file."),
        Builtin::Flush => (&[], "Writes out what `print` has buffered."),
        Builtin::Eof => (&[], "Whether a read has met the end of the input."),
        Builtin::TypeName => (&["value"], "The value's type, as a program would write it."),
        Builtin::Gc => (&[], "Frees unreachable cycles now."),
        Builtin::ToBytes => (&["text"], "The bytes of the text."),
        Builtin::ToChars => (&["text"], "The characters of the text. It fails if that is not UTF-8."),
        Builtin::FromBytes => (&["bytes"], "A string of these bytes."),
        Builtin::FromChars => (&["chars"], "A string of these characters."),
        Builtin::Eval => (&["context", "source"], "Compiles and runs one expression, which can use `context`."),
    }
}
