//! Makes `docs/library.md`, and programs of its examples, from the comments in the library's source.
//!
//! In a comment, the lines that are indented are the example. `value  # => text` says how the value prints.

use std::fmt::Write;
use std::fs;

use porkchop_library::{FILES, File};
use porkchop_syntax::{DefinitionKind, LibraryItem};

use crate::cases::repository;

const INTRODUCTION: &str = include_str!("introduction.md");
const RESULT_MARK: &str = "  # => ";

#[test]
fn the_manual_is_current() {
    let path = repository().join("docs/library.md");
    if std::env::var_os("PORK_WRITE_MANUAL").is_some() {
        fs::write(&path, page()).unwrap();
    }
    let is_current = fs::read_to_string(path).unwrap().replace("\r\n", "\n") == page();
    assert!(is_current, "run `PORK_WRITE_MANUAL=1 cargo test --test suite the_manual_is_current`");
}

#[test]
fn every_name_has_a_comment_and_an_example_that_uses_it() {
    for file in FILES {
        let entries = entries(file);
        for item in items(file) {
            let is_shown = |entry: &Entry| match item.kind() {
                DefinitionKind::Struct | DefinitionKind::Enum => entry.item.name() == item.name(),
                _ => entry.item == item && entry.example.contains(item.name()),
            };
            assert!(entries.iter().any(is_shown), "{}", item.head());
        }
    }
}

/// For each file with examples: its name, a program that runs them, and what that prints.
pub(crate) fn examples() -> Vec<(&'static str, String, String)> {
    let of_file = |file: &File| {
        let (mut program, mut output) = (String::new(), String::new());
        for entry in entries(file) {
            program += "{\n";
            for line in entry.example.lines() {
                match line.split_once(RESULT_MARK) {
                    Some((value, text)) => {
                        writeln!(program, "println(\"${{{value}}}\")").unwrap();
                        writeln!(output, "{text}").unwrap();
                    }
                    None => writeln!(program, "{line}").unwrap(),
                }
            }
            program += "}\n";
        }
        let menu = if program.contains("menu.txt") { "writeFile(\"menu.txt\", \"chop\\ntea\\n\")\n" } else { "" };
        (!output.is_empty()).then(|| (file.name, format!("{menu}{program}"), output))
    };
    FILES.iter().filter_map(of_file).collect()
}

struct Entry {
    item: LibraryItem,
    prose: String,
    example: String,
}

fn items(file: &File) -> impl Iterator<Item = LibraryItem> {
    LibraryItem::all().filter(|item| item.file_name() == file.name && item.kind() != DefinitionKind::Variant)
}

fn entries(file: &File) -> Vec<Entry> {
    let entry = |item: LibraryItem| {
        let (prose, example) = item.doc()?.split_once("\n\n").map(|(a, b)| (a.to_owned(), b.to_owned()))?;
        let example = example.lines().map(|line| format!("{}\n", line.strip_prefix("    ").unwrap_or(line))).collect();
        Some(Entry { item, prose, example })
    };
    items(file).filter_map(entry).collect()
}

fn page() -> String {
    let (mut contents, mut sections) = (String::new(), String::new());
    for file in FILES {
        let entries = entries(file);
        if entries.is_empty() {
            continue;
        }
        let mut names: Vec<_> = entries.iter().map(|entry| format!("`{}`", entry.item.name())).collect();
        names.dedup();
        let anchor = file.title.to_lowercase().replace(' ', "-");
        writeln!(contents, "| [{}](#{anchor}) | {} |", file.title, names.join(" ")).unwrap();
        write!(sections, "\n## {}\n", file.title).unwrap();
        for Entry { item, prose, example } in entries {
            let head = declaration(item);
            write!(sections, "\n**`{head}`**\n\n{prose}\n\n```porkchop,example\n{example}```\n").unwrap();
        }
    }
    format!("{}\n| group | names |\n| --- | --- |\n{contents}{sections}", INTRODUCTION.replace("\r\n", "\n"))
}

/// An enum is shown with its variants.
fn declaration(item: LibraryItem) -> String {
    let later = LibraryItem::all().skip_while(|other| *other != item).skip(1);
    let variants: Vec<_> = later.take_while(|it| it.kind() == DefinitionKind::Variant).map(LibraryItem::head).collect();
    if variants.is_empty() { item.head().to_owned() } else { format!("{} {{ {} }}", item.head(), variants.join(", ")) }
}
