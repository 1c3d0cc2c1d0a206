//! Makes every character of a message one that can be seen.

use std::borrow::Cow;

/// The text with each control, unusual space and character of no width written as an escape, such as `\u{200B}`.
pub fn visible(text: &str) -> Cow<'_, str> {
    if !text.contains(is_invisible) {
        return text.into();
    }
    let mut shown = String::with_capacity(text.len());
    text.chars().for_each(|character| push_visible(&mut shown, character));
    shown.into()
}

/// As [`visible`], for a text whose line feeds are meant.
pub fn visible_lines(text: &str) -> String {
    text.split('\n').map(visible).collect::<Vec<_>>().join("\n")
}

pub(crate) fn push_visible(shown: &mut String, character: char) {
    match character {
        '\0' | '\t' | '\n' | '\r' => shown.extend(character.escape_debug()),
        _ if is_invisible(character) => *shown += &format!("\\u{{{:X}}}", u32::from(character)),
        _ => shown.push(character),
    }
}

fn is_invisible(character: char) -> bool {
    character.is_control() || character.is_whitespace() && character != ' ' || is_ignorable(character)
}

/// Unicode's default-ignorable code points, and the few others that draw nothing.
pub(crate) fn is_ignorable(character: char) -> bool {
    matches!(
        u32::from(character),
        0xAD | 0x34F | 0x61C | 0x115F..=0x1160 | 0x17B4..=0x17B5 | 0x180B..=0x180F | 0x200B..=0x200F | 0x2028..=0x202E
            | 0x2060..=0x206F | 0x2800 | 0x3164 | 0xFE00..=0xFE0F | 0xFEFF | 0xFFA0 | 0xFFF0..=0xFFFB
            | 0x1BCA0..=0x1BCA3 | 0x1D173..=0x1D17A | 0xE0000..=0xE0FFF
    )
}

#[cfg(test)]
mod tests {
    use super::visible;

    #[test]
    fn only_what_cannot_be_seen_is_escaped() {
        assert_eq!(visible("\u{FEFF}4\u{A0}1\t\r\n\x1b\u{3164}"), r"\u{FEFF}4\u{A0}1\t\r\n\u{1B}\u{3164}");
        for text in ["a \"b\" \\ 'c'", "猪排 🐷", "e\u{301}", "नमस्ते"] {
            assert_eq!(visible(text), text);
        }
    }
}
