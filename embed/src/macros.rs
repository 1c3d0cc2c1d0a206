//! The macros' public faces. They pass on `$crate`, so the expansion works under any name for this crate.

/// Runs Porkchop code that is compiled to native code with your crate, and gives `Result<T, porkchop::Error>`.
///
/// `T` is the type of the last line. Type errors are compile errors, on the offending token.
///
/// ```
/// use porkchop::porkchop;
///
/// let words = ["pork", "chop", "pork"];
/// let counts = porkchop! {
///     use words: [string];
///     use fn shout(word: string): string = |word: String| word.to_uppercase();
///
///     let counts: @[string: int] = @[]
///     for word in words {
///         let key = shout(word)
///         counts[key] = if key in counts { counts[key] + 1 } else { 1 }
///     }
///     counts
/// }?;
/// assert_eq!(counts["PORK"], 2);
/// # Ok::<_, porkchop::Error>(())
/// ```
///
/// # The header
/// | line | meaning |
/// | --- | --- |
/// | `#![shared]` | Lists come out as [`List`](crate::List) handles, not as `Vec` copies. |
/// | `use type PATH, …;` | Types of this crate that have [`derive(Data)`](macro@crate::Data) or [`object`](macro@crate::object). |
/// | `use name: TYPE;` | A variable, from the Rust variable of that name. See [`IntoValue`](crate::IntoValue). |
/// | `use fn name(p: TYPE, …): TYPE;` | A function, which is the Rust function of that name. |
///
/// The last two may end in `= RUST_EXPRESSION;` instead. Data is borrowed and copied. A variable of a function type
/// takes any `Fn + 'static` closure, and one of an iterator type any `IntoIterator`. A `use fn` captures nothing.
/// Closures and functions may give a `Result`, whose error ends the Porkchop code.
///
/// # The code
/// | form | for |
/// | --- | --- |
/// | `porkchop! { lines }` | what Rust's lexer accepts, with `//` comments |
/// | `porkchop!(r#"lines"#)` | any text |
/// | `porkchop!(file "path.pc")` | a file, relative to your `Cargo.toml`, in the language that its extension names |
///
/// The code may be a whole program in braces, or its lines without them.
#[macro_export]
macro_rules! porkchop {
    ($($code:tt)*) => {
        $crate::__expand! { block $($code)* }
    };
}

/// Turns Porkchop functions into typed Rust functions, with their doc comments, attributes and visibility.
///
/// Each gives a [`Result`](crate::Result). Strings, containers and structs are taken by reference. Each struct and
/// enum that is declared there becomes a Rust type of its name.
///
/// ```
/// porkchop::functions! {
///     /// The sum of `f` over the numbers.
///     pub fn total(numbers: [int], f: (int): int): int = {
///         let sum = 0
///         for n in numbers { sum += f(n) }
///         sum
///     }
///
///     fn greeting(name: string) = "hello, $name"
/// }
///
/// assert_eq!(total(&[1, 2, 3], |n| n * n)?, 14);
/// assert_eq!(greeting("Ada")?, "hello, Ada");
/// # Ok::<_, porkchop::Error>(())
/// ```
///
/// The header may have `#![shared]`, `use type` and `use fn`, as in [`porkchop!`]. The raw-string and file forms work too; there,
/// a visibility before the code goes to every function, as in `functions!(pub file "path.pc")`, and the comment
/// above a function is its documentation.
#[macro_export]
macro_rules! functions {
    ($($code:tt)*) => {
        $crate::__expand! { functions $($code)* }
    };
}

#[cfg(feature = "eval")]
#[doc(hidden)]
#[macro_export]
macro_rules! __expand {
    ($form:ident $($code:tt)*) => {
        $crate::__private::$form! { $crate with_eval $($code)* }
    };
}

#[cfg(not(feature = "eval"))]
#[doc(hidden)]
#[macro_export]
macro_rules! __expand {
    ($form:ident $($code:tt)*) => {
        $crate::__private::$form! { $crate without_eval $($code)* }
    };
}

/// Keeps what a type's expansion has only for the engine.
#[cfg(feature = "engine")]
#[doc(hidden)]
#[macro_export]
macro_rules! __with_engine {
    ($($item:tt)*) => { $($item)* };
}

#[cfg(not(feature = "engine"))]
#[doc(hidden)]
#[macro_export]
macro_rules! __with_engine {
    ($($item:tt)*) => {};
}
