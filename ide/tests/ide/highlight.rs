//! Highlighting adds marks, and loses and activates nothing.

use porkchop_ide::{highlight_ansi, highlight_html, highlight_page};
use porkchop_ir::{Source, with_compiler_stack};
use porkchop_syntax::Porkchop;

fn without(text: &str, open: char, close: char) -> String {
    let mut parts = text.split(open);
    parts.next().into_iter().chain(parts.map(|part| part.split_once(close).unwrap().1)).collect()
}

#[test]
fn the_text_of_every_case_survives() {
    with_compiler_stack(|| {
        for source in crate::cases().iter().chain(&[Source::new("", "")]) {
            assert_eq!(without(&highlight_ansi(&Porkchop, source), '\x1b', 'm'), source.text().replace('\x1b', "␛"));
            let text = without(&highlight_html(&Porkchop, source), '<', '>');
            let text = text.replace("&lt;", "<").replace("&gt;", ">").replace("&quot;", "\"").replace("&amp;", "&");
            assert_eq!(text, source.text().replace('\0', "␀") + "\n");
        }
    });
}

#[test]
fn names_are_classed_by_what_they_mean() {
    let html = highlight_html(&Porkchop, &Source::new("", "{ let int: int = 1; int.exit }"));
    let classes: Vec<_> = html.split("<span class=\"").filter_map(|span| span.split_once("\">")).collect();
    let names: Vec<_> = classes.iter().map(|(class, _)| *class).filter(|class| class.starts_with("id")).collect();
    assert_eq!(names, ["identifier", "identifier type", "identifier", "identifier function"]);
}

#[test]
fn source_and_file_name_stay_text() {
    let source = Source::new("</title><script>", "# </pre><script>\x1b[2J\n\"&lt;<script>\"");
    let page = highlight_page(&Porkchop, &source);
    assert!(!page.contains("<script") && page.contains("&amp;lt;&lt;script&gt;"), "{page}");
    assert!(!highlight_ansi(&Porkchop, &source).contains("\x1b[2J"));
}
