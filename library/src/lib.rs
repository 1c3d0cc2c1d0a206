//! Porkchop's standard library, as Porkchop source.
//!
//! Invariants: a file holds only declarations. Each starts in the first column, and each variant has a line of its own,
//! so that the front end finds a name without parsing. A name that starts with `_` is for the compiler alone, and a
//! function without a body is one that the compiler supplies. A function that takes an iterator has no `return`, and a
//! generator has one `yield return` and no `yield break`, so that `ir::reduce::inline_library` can join them.

pub struct File {
    pub name: &'static str,
    /// Its heading in the manual.
    pub title: &'static str,
    pub text: &'static str,
}

macro_rules! files {
    ($($name:literal $title:literal,)*) => {
        pub const FILES: &[File] = &[$(File { name: $name, title: $title, text: include_str!($name) },)*];
    };
}

files! {
    "option.pc" "Option",
    "errors.pc" "Errors",
    "numbers.pc" "Numbers",
    "floats.pc" "Floats",
    "chars.pc" "Characters",
    "strings.pc" "Strings",
    "lists.pc" "Lists",
    "containers.pc" "Containers",
    "lazy.pc" "Lazy functions",
    "consuming.pc" "Consuming functions",
    "heap.pc" "Heap",
    "deque.pc" "Deque",
    "random.pc" "Random numbers",
    "system.pc" "System",
    "json.pc" "JSON",
    "csv.pc" "CSV",
    "support.pc" "Support for the compiler",
}
