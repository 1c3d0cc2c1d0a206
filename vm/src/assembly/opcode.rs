//! The one table of instructions: their numbers, names, operands and effects on the stack.

/// What follows an opcode.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operands {
    Nothing,
    /// Decimal in text.
    Number,
    /// Hexadecimal in text.
    Bits,
    Label,
    Type,
    TypeAndCount,
    /// Belongs to a file's tables, and never stands in a body.
    Directive,
}

macro_rules! opcodes {
    ($($(#[$doc:meta])* $variant:ident $name:literal $operands:ident $effect:literal;)*) => {
        /// In the order of their numbers in binary files. The top of the stack is rightmost.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Opcode {
            $($(#[$doc])* $variant,)*
        }

        impl Opcode {
            pub(crate) const ALL: &[Self] = &[$(Self::$variant,)*];

            pub(crate) fn from_name(name: &str) -> Option<Self> {
                match name {
                    $($name => Some(Self::$variant),)*
                    _ => None,
                }
            }

            pub(crate) fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }

            pub(crate) fn operands(self) -> Operands {
                match self {
                    $(Self::$variant => Operands::$operands,)*
                }
            }

            /// How much the stack grows, before the values that an operand counts are taken off.
            pub(crate) fn growth(self) -> isize {
                match self {
                    $(Self::$variant => $effect,)*
                }
            }
        }
    };
}

opcodes! {
    Nop "nop" Nothing 0;
    Dup "dup" Nothing 1;
    Pop "pop" Nothing -1;
    Jmp "jmp" Label 0;
    /// Pops a bool, and jumps if it is false.
    Jmp0 "jmp0" Label -1;
    /// Ends a function with the top value, or ends a generator.
    Return "return" Nothing 0;
    String "string" Directive 0;
    Func "func" Directive 0;
    /// Declares the next parameter or variable.
    Local "local" Type 0;
    /// `a1 … aN f -> g`; in the early dialect `f a1 … aN -> g`.
    Bind "bind" Number 0;
    /// Pushes a scalar of whichever type its use calls for.
    Const "const" Bits 1;
    Sconst "sconst" Number 1;
    Fconst "fconst" Number 1;
    Load "load" Number 1;
    /// Leaves the value on the stack.
    Store "store" Number 0;
    Tload "tload" Number 0;
    /// `list index -> element`
    Lload "lload" Nothing -1;
    /// `value list index -> value`
    Lstore "lstore" Nothing -2;
    /// `dict key -> value`
    Dload "dload" Nothing -1;
    /// `value dict key -> value`
    Dstore "dstore" Nothing -2;
    /// Calls a function whose arguments are all bound.
    Call "call" Nothing 0;
    /// Unboxes a scalar, or checks and converts an object.
    As "as" Type 0;
    Is "is" Type 0;
    /// Boxes a scalar.
    Any "any" Type 0;
    I2b "i2b" Nothing 0;
    I2c "i2c" Nothing 0;
    I2f "i2f" Nothing 0;
    F2i "f2i" Nothing 0;
    Tuple "tuple" Type 1;
    List "list" TypeAndCount 1;
    Set "set" TypeAndCount 1;
    /// Counts pairs.
    Dict "dict" TypeAndCount 1;
    Ineg "ineg" Nothing 0;
    Fneg "fneg" Nothing 0;
    Not "not" Nothing 0;
    Inv "inv" Nothing 0;
    Or "or" Nothing -1;
    Xor "xor" Nothing -1;
    And "and" Nothing -1;
    Shl "shl" Nothing -1;
    Shr "shr" Nothing -1;
    Ushr "ushr" Nothing -1;
    Sadd "sadd" Nothing -1;
    Iadd "iadd" Nothing -1;
    Fadd "fadd" Nothing -1;
    Isub "isub" Nothing -1;
    Fsub "fsub" Nothing -1;
    Imul "imul" Nothing -1;
    Fmul "fmul" Nothing -1;
    Idiv "idiv" Nothing -1;
    Fdiv "fdiv" Nothing -1;
    Irem "irem" Nothing -1;
    Frem "frem" Nothing -1;
    /// Changes a variable, and not the stack.
    Inc "inc" Number 0;
    Dec "dec" Number 0;
    /// Compares the bits of scalars, or the identity of objects.
    Ucmp "ucmp" Number -1;
    Icmp "icmp" Number -1;
    Fcmp "fcmp" Number -1;
    Scmp "scmp" Number -1;
    /// Compares objects by structure.
    Ocmp "ocmp" Number -1;
    Iter "iter" Nothing 0;
    /// `iterator -> bool`
    Move "move" Nothing 0;
    /// `iterator -> value`
    Get "get" Nothing 0;
    I2s "i2s" Nothing 0;
    F2s "f2s" Nothing 0;
    B2s "b2s" Nothing 0;
    Z2s "z2s" Nothing 0;
    C2s "c2s" Nothing 0;
    O2s "o2s" Nothing 0;
    /// `container item -> container`
    Add "add" Nothing -1;
    /// `container item -> container`
    Remove "remove" Nothing -1;
    /// `item container -> bool`
    In "in" Nothing -1;
    Sizeof "sizeof" Nothing 0;
    Fhash "fhash" Nothing 0;
    Ohash "ohash" Nothing 0;
    /// Suspends with the top value and leaves it. As a body's first instruction, marks a generator.
    Yield "yield" Nothing 0;
    Sjoin "sjoin" Number 1;
}

impl Opcode {
    pub(crate) fn is_comparison(self) -> bool {
        matches!(self, Self::Ucmp | Self::Icmp | Self::Fcmp | Self::Scmp | Self::Ocmp)
    }
}
