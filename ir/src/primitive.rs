//! Operations of the runtime that have no name in any language, and are not values.

use crate::{Signature, Type};

/// Gives `$consumer` the table of primitives, from which both back ends are derived.
///
/// A row has the variant, its [`Effect`], and the prelude's function with its types. That takes a scalar by value and
/// anything else by reference, and then the call's position if the effect has one. Rows have wide numbers only, so that
/// a back end without narrow ones can supply them all. In a generic row, `C` is the type of the first argument, which
/// is a container, and `T` that of its items.
#[macro_export]
macro_rules! with_primitives {
    ($consumer:ident) => {
        $consumer! {
            /// Ends in a run-time error with this message.
            Fail: Acts fail_with(string) -> never;
            /// Counts one step against the limits of whoever runs the code.
            CountStep: Acts count_step() -> none;
            /// -1, 0 or 1, for two of a host's objects of one ordered type.
            OrderObjects: Fails order_objects(any, any) -> int;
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
            /// As `Fail`, with a hint.
            FailWithHelp: Acts fail_with_help(string, string) -> never;
            /// From now on, an error that ends the program in the file with this name shows its line of this text.
            QuoteInErrors: Acts quote_in_errors(string, string) -> none;
            /// Whether a list or a record, perhaps in an `any`, may be held by more than the variable, the element or
            /// the field that is read. The code must store to that place if so, which keeps back ends from lending it.
            IsShared: Reads is_shared(C) -> bool;
            /// Adds the items of the second list from a start up to an end, which lie within it.
            AppendItems: Changes append_items([T], [T], int, int) -> none;
            CopyList: Reads copy_list([T]) -> [T];
            Truncate: Pure truncate(float) -> float;
            RoundTiesEven: Pure round_ties_even(float) -> float;
            Signum: Pure signum(float) -> float;
            /// Rounds halves upwards, saturates, and gives 0 for a negative float or NaN.
            NearestIndex: Pure nearest_index(float) -> int;
            /// The bytes from one offset to another, with both.
            BytesThrough: Fails bytes_through(string, int, int) -> string;
            ByteOf: Fails byte_of(string, int) -> byte;
            /// Whether the string is this one byte.
            IsByteText: Pure is_byte_text(string, byte) -> bool;
            AtLeastZero: Pure at_least_zero(int) -> int;
            IsWhole: Pure is_whole(float) -> bool;
            /// Moves the strings to a new list.
            TextsAsAny: Changes texts_as_any([string]) -> [any];
            /// The fewest digits that read back the same, and no exponent.
            DecimalText: Pure decimal_text(float) -> string;
            /// The name of the program's first file, as it was started. Empty inside a host.
            ProgramName: Acts program_name() -> string;
            /// 1 for a file, 2 for a folder, -1 if nothing is there, and otherwise 0.
            FileKind: Acts file_kind(string) -> int;
            /// As C's `%g`, but any zero is `0`.
            GeneralText: Pure general_text(float) -> string;
            /// The longest decimal number at the start, after white space, or else 0. An int saturates.
            LeadingInt: Pure leading_int(string) -> int;
            LeadingFloat: Pure leading_float(string) -> float;
            /// Where the character with this number starts, or the string ends. Is -1 further on.
            LetterOffset: Pure letter_offset(string, int) -> int;
            /// The character with this number, which counts from the end if it is negative. Is empty if there is none.
            LetterText: Pure letter_text(string, int) -> string;
            LetterCount: Pure letter_count(string) -> int;
            /// Of a list, a dict or a record, perhaps in an `any`.
            AddressOf: Reads address_of(C) -> int;
            /// Of the error that a `try` caught last.
            CaughtMessage: Acts caught_message() -> string;
            /// It is `line:column:file`, where the first file may have no name.
            CaughtPlace: Acts caught_place() -> string;
            /// As `Fail`, at a place that is written as `CaughtPlace` gives it.
            FailInPlace: Acts fail_in_place(string, string) -> never;
            /// Takes a path from the folder of the program's source, and a mode of C's. Gives a handle, or -1. The
            /// standard streams are 0, 1 and 2.
            OpenStream: Acts open_stream(string, string) -> int;
            /// Up to so many characters or a line break. With a negative count, all that is left.
            ReadStream: Io read_stream(int, int) -> string;
            /// Whether a read has met the end.
            HasStreamEnded: Acts has_stream_ended(int) -> bool;
            /// Is false if the stream takes no output.
            WriteStream: Io write_stream(int, string) -> bool;
            /// Takes an offset, and 0, 1 or 2 for the start, the position or the end. Gives the new position, or -1.
            SeekStream: Acts seek_stream(int, int, int) -> int;
            CloseStream: Acts close_stream(int) -> none;

            // The standard library declares the rest, each by the name of its function.
            FloatAbs: Pure float_abs(float) -> float;
            FloatPow: Pure float_pow(float, float) -> float;
            Sqrt: Pure sqrt(float) -> float;
            Exp: Pure exp(float) -> float;
            Ln: Pure ln(float) -> float;
            Log2: Pure log2(float) -> float;
            Log10: Pure log10(float) -> float;
            Sin: Pure sin(float) -> float;
            Cos: Pure cos(float) -> float;
            Tan: Pure tan(float) -> float;
            Asin: Pure asin(float) -> float;
            Acos: Pure acos(float) -> float;
            Atan: Pure atan(float) -> float;
            Atan2: Pure atan2(float, float) -> float;
            Hypot: Pure hypot(float, float) -> float;
            Floor: Pure floor(float) -> float;
            Ceil: Pure ceil(float) -> float;
            Round: Pure round(float) -> float;
            Fixed: Pure fixed(float, int) -> string;
            Exact: Pure exact(float) -> string;
            WholeIntOr: Pure whole_int_or(string, int) -> int;
            WholeFloatOr: Pure whole_float_or(string, float) -> float;
            NearestFloat: Pure nearest_float(string, int, int) -> float;
            IsLetter: Pure is_letter(char) -> bool;
            IsSpace: Pure is_space(char) -> bool;
            IsUpper: Pure is_upper(char) -> bool;
            IsLower: Pure is_lower(char) -> bool;
            Upper: Pure upper(string) -> string;
            Lower: Pure lower(string) -> string;
            Trim: Pure trim(string) -> string;
            Words: Pure words(string) -> [string];
            CountChars: Pure count_chars(string) -> int;
            FirstStrayByte: Pure first_stray_byte(string) -> int;
            ByteAt: Pure byte_at(string, int) -> char;
            BytesBetween: Pure bytes_between(string, int, int) -> string;
            HasAt: Pure has_at(string, string, int) -> bool;
            PlainEnd: Pure plain_end(string, int, char, char) -> int;
            FirstMatch: Pure first_match(string, string) -> int;
            Split: Fails split(string, string) -> [string];
            SplitLines: Pure split_lines(string) -> [string];
            Replace: Fails replace(string, string, string) -> string;
            Repeated: Pure repeated(string, int) -> string;
            DecodedText: Fails decoded_text(string) -> string;
            CheckInputLine: Fails check_input_line(string, int) -> none;
            PopLast: Changes pop_last([T]) -> T;
            MoveItem: Changes move_item([T], int, int) -> none;
            MoveHalf: Changes move_half([T], [T]) -> none;
            PickItems: Changes pick_items([T], [int]) -> none;
            Reverse: Changes reverse([T]) -> none;
            ClearList: Changes clear_list([T]) -> none;
            ClearTable: Changes clear_table(C) -> none;
            SortList: Changes sort_list([T]) -> none;
            SortedIndices: Fails sorted_indices([T]) -> [int];
            SiftLast: Changes sift_last([T]) -> none;
            PopLeast: Changes pop_least([T]) -> T;
            ReadAll: Io read_all() -> string;
            Eprintln: Io eprintln(string) -> none;
            EnvironmentValues: Acts environment_values(string) -> [string];
            ReadFile: Acts read_file(string) -> string;
            WriteFile: Io write_file(string, string) -> none;
            FileExists: Acts file_exists(string) -> bool;
            FolderNames: Acts folder_names(string) -> [string];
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
    /// May change the containers that it is given, and no others.
    Changes,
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
    (none, $first:ident) => { Type::None };
    (never, $first:ident) => { Type::Never };
    (bool, $first:ident) => { Type::Bool };
    (byte, $first:ident) => { Type::Byte };
    (int, $first:ident) => { Type::Int };
    (float, $first:ident) => { Type::Float };
    (char, $first:ident) => { Type::Char };
    (string, $first:ident) => { Type::String };
    (any, $first:ident) => { Type::Any };
    (C, $first:ident) => { $first.cloned().unwrap_or(Type::None) };
    (T, $first:ident) => { $first.and_then(Type::element).unwrap_or(Type::None) };
    ([$element:tt], $first:ident) => { Type::list(checked_type!($element, $first)) };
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

            /// Of a primitive that is not generic.
            pub fn signature(self) -> Signature {
                self.signature_given(None)
            }

            /// When its first argument has this type.
            pub fn signature_given(self, first: Option<&Type>) -> Signature {
                match self {
                    $(Self::$variant => {
                        let parameters = vec![$(checked_type!($parameter, first)),*];
                        Signature { parameters, result: checked_type!($result, first) }
                    })*
                }
            }
        }
    };
}

with_primitives!(declare);
