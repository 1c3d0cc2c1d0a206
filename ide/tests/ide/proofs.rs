//! The formatter's promises, on every case and on generated programs, as written and with their layout scrambled.

use fastrand::Rng;
use porkchop_ide::format;
use porkchop_ir::{Source, with_compiler_stack};
use porkchop_syntax::{Form, PieceEnd, TokenKind, compile, parse, tokenize};

/// `PORK_FORMAT_SEEDS` asks for a longer run.
fn generated() -> impl Iterator<Item = Source> {
    let count = std::env::var("PORK_FORMAT_SEEDS").map_or(60, |count| count.parse().unwrap());
    (0..count).flat_map(|seed| {
        let extended = Source::new(format!("extended seed {seed}"), porkchop_generator::extended_program(seed));
        [Source::new(format!("seed {seed}"), porkchop_generator::program(seed)), extended]
    })
}

#[test]
fn on_every_case() {
    with_compiler_stack(|| crate::cases().iter().for_each(prove_in_many_layouts));
}

#[test]
fn on_generated_programs() {
    with_compiler_stack(|| generated().for_each(|program| prove_in_many_layouts(&program)));
}

#[test]
fn on_deep_and_long_programs() {
    let forms =
        [("{", "}"), ("(", ")"), ("[", "]"), ("f(1, ", ")"), ("if a {", "} else {0}"), ("- ", ""), ("(1 + ", ")")];
    let deep = forms.map(|(open, close)| format!("{}x{}", open.repeat(250), close.repeat(250)));
    let lambdas = format!("{}x{}", "f($() = {a;".repeat(120), "})".repeat(120));
    let long =
        [format!("1{}", "+1".repeat(5000)), format!("[{}]", "1,".repeat(10000)), "if a {1} else ".repeat(1000) + "{2}"];
    with_compiler_stack(|| {
        for text in deep.into_iter().chain(long).chain([lambdas]) {
            assert!(prove(&Source::new(text[..20].to_owned(), text)).is_some());
        }
    });
}

#[test]
fn a_change_of_meaning_is_noticed() {
    for (before, after) in [("{a\n-b}", "{a - b}"), ("- 1", "-1"), ("a", "b"), ("0x1 .f", "0x1.f")] {
        assert_ne!(meaning(&Source::new("", before)), meaning(&Source::new("", after)));
    }
}

fn prove_in_many_layouts(source: &Source) {
    let Some(formatted) = prove(source) else { return };
    assert_eq!(overlong_line(&formatted), None, "{}", source.name());
    let mut rng = Rng::with_seed(source.text().len() as u64);
    let respaced = scramble(source, &mut rng, false);
    assert_eq!(prove(&respaced).as_ref(), Some(&formatted), "the style is not canonical for {}", source.name());
    assert!(prove(&scramble(source, &mut rng, true)).is_some(), "{}", source.name());
}

/// Gives the formatted text, or nothing if there is a syntax error.
fn prove(source: &Source) -> Option<String> {
    let name = source.name();
    let syntax_errors = parse(source, Form::File).errors;
    if !syntax_errors.is_empty() {
        assert_eq!(format(source), Err(syntax_errors), "{name}");
        return None;
    }
    let formatted =
        Source::new(name, format(source).unwrap_or_else(|errors| panic!("{name}: {errors:?}\n{}", source.text())));
    assert!(meaning(&formatted) == meaning(source), "{name} changed its meaning:\n{}", formatted.text());
    let again = format(&formatted).unwrap();
    let difference = again.lines().zip(formatted.text().lines()).find(|(second, first)| second != first);
    assert!(again == formatted.text(), "{name} changed again, at {difference:?}:\n{}", formatted.text());
    Some(again)
}

/// Strings and comments are never broken, so a line that has one may be long.
fn overlong_line(text: &str) -> Option<&str> {
    let (mut line_start, mut strings, mut is_excused) = (0, 0, false);
    for token in tokenize(text) {
        match token.kind {
            TokenKind::String(piece) => strings += i32::from(piece.first) - i32::from(piece.end == PieceEnd::Quotes),
            TokenKind::LineEnd if strings == 0 => {
                let line = &text[line_start..token.span.range().start];
                if !std::mem::take(&mut is_excused) && line.chars().count() > 100 {
                    return Some(line);
                }
                line_start = token.span.range().end;
            }
            _ => {}
        }
        is_excused |= matches!(token.kind, TokenKind::String(_) | TokenKind::Comment);
    }
    None
}

/// The tree without its places, the text of its names, literals and comments, and what the checker says of it.
fn meaning(source: &Source) -> (String, Vec<String>, Vec<String>) {
    let source = Source::new("", source.text().replace("__LINE__", "a_line"));
    let tree = format!("{:?}", parse(&source, Form::File).tree);
    let tree = tree.split("Span {").map(|part| part.split_once('}').map_or(part, |(_, rest)| rest)).collect();
    let mut words = tokenize(source.text());
    words.retain(|token| {
        use TokenKind::*;
        matches!(token.kind, Name | Int | Float | Char | String(_) | Comment)
    });
    // A comment may move across an operator, and an infix operator is a name.
    words.sort_by_key(|token| token.kind == TokenKind::Comment);
    let words = words.iter().map(|token| match &source.text()[token.span.range()] {
        comment if token.kind == TokenKind::Comment => comment.trim_end().into(),
        word => word.into(),
    });
    let errors = compile(&source).err().unwrap_or_default().into_iter().map(|error| error.message).collect();
    (tree, words.collect(), errors)
}

/// Puts spaces and harmless line ends, and perhaps comments and blank lines, between any two tokens outside strings.
fn scramble(source: &Source, rng: &mut Rng, with_comments: bool) -> Source {
    let (mut text, mut closers, mut strings) = (String::new(), Vec::new(), 0);
    let tokens = tokenize(source.text());
    for (token, next) in tokens.iter().zip(tokens.iter().skip(1).map(Some).chain([None])) {
        text += &source.text()[token.span.range()];
        match token.kind {
            TokenKind::String(piece) => strings += i32::from(piece.first) - i32::from(piece.end == PieceEnd::Quotes),
            kind if kind.is_closer() => drop(closers.pop()),
            kind => closers.extend(kind.closer()),
        }
        let is_code =
            |kind| !matches!(kind, TokenKind::Space | TokenKind::Comment | TokenKind::LineEnd | TokenKind::LineJoin);
        let is_sign = matches!(token.kind, TokenKind::Plus | TokenKind::Minus)
            && next.is_some_and(|it| it.kind == TokenKind::Int);
        let rest = source.text()[token.span.end as usize..].trim_start_matches([' ', '\t']);
        let ends_line = rest.starts_with(['\n', '#']);
        if strings > 0 || is_sign || !is_code(token.kind) || ends_line || rng.u8(..4) > 0 {
            continue;
        }
        let lines_matter = closers.last().is_none_or(|&closer| closer == TokenKind::CloseBrace);
        let choices: &[&str] = match (with_comments, lines_matter) {
            (false, true) => &["  ", "\t", "\\\n"],
            (false, false) => &["  ", "\\\n", "\n"],
            (true, true) => &["\\ # a\n", "\\\n\\ # b\n", "\\#c\n\\#d\n"],
            (true, false) => &["# a\n", "\n# b\n", "\n\n", "#c\n\n#d\n\n", "\\ # e\n"],
        };
        text += choices[rng.usize(..choices.len())];
    }
    Source::new(format!("{}, scrambled", source.name()), text)
}
