//! The table at the end of a file, which takes each call that can fail back to its place in the source.

use std::collections::BTreeMap;

use porkchop_ir::Source;
use proc_macro2::Literal;

use crate::ProgramName;
use crate::print::Page;

const WIDTH: usize = 100;

/// The page's first marked call is the one that starts the program.
pub(crate) fn append(page: &mut Page, name: &str, source: &Source, program_name: ProgramName) {
    let mut files = BTreeMap::from([(0, Vec::new())]);
    for call in &page.calls {
        for &offset in &call.offsets {
            let (position, file) = (source.position(offset), source.file_at(offset).span().start);
            let row = format!("[{}, {}, {}, {}],", call.line, call.column, position.line, position.column);
            files.entry(file).or_default().push(row);
        }
    }
    page.push_text(&format!(
        "\n/// For each call above that can fail: its line and column here, and then in the source.\n\
         /// Once lines have been added or removed up there, errors name this file instead.\n\
         static {name}: SourceMap = SourceMap {{\n"
    ));
    let start = page.calls.first().map_or(0, |call| call.line);
    let mut text = format!("    written_between: ({start}, {}), now_at: line!(),\n    files: &[\n", page.lines + 1);
    for (start, rows) in files {
        let is_given_later = start == 0 && program_name == ProgramName::FirstArgument;
        let name = Literal::string(if is_given_later { "" } else { source.file_at(start).name() });
        text += &format!("        ({name}, &[\n{}        ]),\n", filled(&rows, "           "));
    }
    page.push_text(&(text + "    ],\n};\n"));
}

fn filled(words: &[String], indent: &str) -> String {
    let mut lines: Vec<String> = Vec::new();
    for word in words {
        match lines.last_mut().filter(|line| line.len() + word.len() < WIDTH) {
            Some(line) => *line += &format!(" {word}"),
            None => lines.push(format!("{indent} {word}")),
        }
    }
    lines.into_iter().map(|line| line + "\n").collect()
}
