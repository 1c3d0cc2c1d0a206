//! Finds the comment that describes a function.

use porkchop_ir::{Source, Span};

/// The words of the last of these comments that have their lines to themselves, directly above the keyword.
pub(crate) fn above(source: &Source, comments: &[Span], keyword: Span) -> Option<String> {
    let (text, mut below, mut lines) = (source.text(), keyword, Vec::new());
    for &comment in comments.iter().rev() {
        let starts_line = text[..comment.start as usize].bytes().rev().find(|byte| !b" \t".contains(byte));
        let is_adjacent = source.position(comment.end).line + 1 == source.position(below.start).line;
        let written = &text[comment.range()];
        if starts_line.is_some_and(|byte| byte != b'\n') || !is_adjacent || written.starts_with("#!") {
            break;
        }
        match written.strip_prefix("/*") {
            Some(block) => {
                let inside = block.trim_end_matches('/').trim_matches('*').trim();
                lines.extend(inside.lines().rev().map(|line| without_mark(line, '*')));
            }
            None => lines.push(without_mark(written, '/')),
        }
        below = comment;
    }
    lines.reverse();
    Some(lines.join("\n")).filter(|doc| !doc.trim().is_empty())
}

fn without_mark(line: &str, mark: char) -> &str {
    let words = line.trim().trim_start_matches(mark);
    words.strip_prefix(' ').unwrap_or(words)
}
