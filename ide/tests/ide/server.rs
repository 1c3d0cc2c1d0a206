//! The server's answers. In a sample, `‸` marks the cursor.

use lsp_server::{Message, Notification, Request};
use porkchop_ide::{Ending, serve};
use porkchop_ir::with_compiler_stack;
use serde_json::{Value, json};

const URI: &str = "file:///a.pc";

pub(crate) fn request(method: &str, params: Value) -> Message {
    Request::new(1.into(), method.into(), params).into()
}

pub(crate) fn notification(method: &str, params: Value) -> Message {
    Notification::new(method.into(), params).into()
}

fn open(text: &str) -> [Message; 2] {
    let document = json!({ "uri": URI, "languageId": "porkchop", "version": 1, "text": text });
    let introduction = json!({ "capabilities": crate::protocol::modern_capabilities() });
    [request("initialize", introduction), notification("textDocument/didOpen", json!({ "textDocument": document }))]
}

fn exchange(messages: impl IntoIterator<Item = Message>) -> (Vec<Value>, Ending) {
    let (mut input, mut output) = (Vec::new(), Vec::new());
    messages.into_iter().for_each(|message| message.write(&mut input).unwrap());
    let ending = with_compiler_stack(|| serve(input.as_slice(), &mut output)).unwrap();
    let mut output = output.as_slice();
    (std::iter::from_fn(|| Message::read(&mut output).unwrap()).map(|message| json!(message)).collect(), ending)
}

pub(crate) fn position_after(text: &str) -> Value {
    json!({ "line": text.matches('\n').count(), "character": text.rsplit('\n').next().unwrap().encode_utf16().count() })
}

/// One set of parameters serves every request.
fn question(method: &str, position: Value, new_name: &str) -> Message {
    let params = json!({
        "textDocument": { "uri": URI },
        "position": position,
        "newName": new_name,
        "context": { "includeDeclaration": true, "triggerKind": 1, "isRetrigger": false },
        "options": { "tabSize": 4, "insertSpaces": true },
        "range": { "start": { "line": 0, "character": 0 }, "end": { "line": 9999, "character": 0 } },
    });
    request(&format!("textDocument/{method}"), params)
}

/// Gives the result, or else the error's message.
fn ask_with(method: &str, sample: &str, new_name: &str) -> Value {
    let position = position_after(sample.split('‸').next().unwrap());
    let messages = open(&sample.replace('‸', "")).into_iter().chain([question(method, position, new_name)]);
    let response = exchange(messages).0.pop().unwrap();
    response.get("result").unwrap_or(&response["error"]["message"]).clone()
}

fn ask(method: &str, sample: &str) -> Value {
    ask_with(method, sample, "")
}

pub(crate) fn each<'a>(list: &'a Value, field: &'a str) -> impl Iterator<Item = &'a str> {
    list.as_array().unwrap().iter().map(move |item| item[field].as_str().unwrap())
}

fn offset(text: &str, position: &Value) -> usize {
    (0..=text.len()).find(|&at| text.is_char_boundary(at) && position_after(&text[..at]) == *position).unwrap()
}

pub(crate) fn apply(sample: &str, edits: &Value) -> String {
    let mut text = sample.replace('‸', "");
    for edit in edits.as_array().unwrap_or_else(|| panic!("no edits for {sample}")).iter().rev() {
        let range = offset(&text, &edit["range"]["start"])..offset(&text, &edit["range"]["end"]);
        text.replace_range(range, edit["newText"].as_str().unwrap());
    }
    text
}

#[test]
fn hover_shows_types_and_comments() {
    for (sample, heading, prose) in [
        ("{ let 名 = (\"🐷\", 1); oops; ‸名 }", "let 名: (string, int)", ""),
        (
            "{\n 1 # no\n # Halves\n # <n>.\n fn half(n: int) = n / 2\n 4.half‸() }",
            "fn half(n: int): int",
            "\nHalves\n\\<n\\>.",
        ),
        ("# `a[0] < *b` is a*b\n# `<i>\nfn ‸f() = 1", "fn f(): int", "\n`a[0] < *b` is a\\*b\n\\`\\<i\\>"),
        ("#!/usr/bin/env pork\nfn ‸f() = 1", "fn f(): int", ""),
        ("{\n # Ahead.\n fn f(): int\n fn f() = 1\n ‸f() }", "fn f(): int", "\nAhead."),
        ("{ fn f(‸a: int): int; fn f(b: int) = b }", "a: int", ""),
        ("fn f(n: [int]) = $ n () = ‸n", "n: [int]", ""),
        ("‸exit(1 +", "fn exit(status: int): never", "\nEnds the program with this status."),
        ("# A spot.\nstruct P(x: int)\n‸P(1)", "struct P(x: int)", "\nA spot."),
        ("struct P<T>(\n # Across.\n x: T\n)\nP(1).‸x", "x: T", "\nAcross."),
        ("{\n  enum E {\n    A # one\n    B(int)\n  }\n  ‸E.A }", "enum E {\n  A\n  B(int)\n}", ""),
        ("enum E { A, B(int) }; match A { ‸B(n) => n, _ => 0 }", "E.B(int)", ""),
        ("match Some(1) { Some(n) => ‸n, _ => 0 }", "let n: int", ""),
        ("const K = (1, 'c'); ‸K", "const K: (int, char)", ""),
        ("fn top<T>(l: [T]): T = l[0]; ‸top([1])", "fn top<T>(l: [T]): T", ""),
        ("fn id<T>(x: T) = x; ‸id(1)", "fn id<T>(x: T)", ""),
        (
            "‸fail(\"\")",
            "fn fail(message: string): never",
            "\nEnds in a run-time error with this message, at the line of the call.\n\n    \
             try { fail(\"no salt\") } catch e { e.message }  # => no salt",
        ),
        ("[1.5 ‸* 2.0]", "float", ""),
    ] {
        assert_eq!(
            ask("hover", sample)["contents"]["value"],
            format!("```porkchop\n{heading}\n```{prose}"),
            "{sample}"
        );
    }
    for sample in ["{ # a ‸remark\n}", "{ 1;  ‸  2 }", "print(‸unknown)", "‸"] {
        assert_eq!(ask("hover", sample), Value::Null, "{sample}");
    }
}

#[test]
fn definition_follows_shadowing_captures_and_declarations() {
    for (sample, before) in [
        ("{ let a = \"🐷你\"; let a = 2; ‸a }", "{ let a = \"🐷你\"; let "),
        ("{ let a = 1\r\n let a = ‸a }", "{ let "),
        ("{ let a = 1; $ a () = $ a () = a‸ }", "{ let "),
        ("struct Q(x: int); struct P(x: int); P(1).‸x", "struct Q(x: int); struct P("),
        ("let p: [‸P] = []; struct P(x: int)", "let p: [P] = []; struct "),
        ("enum A { X }; enum B { X }; match A.X { ‸X => 1 }", "enum A { "),
        ("‸f(1); fn f(n: int): int = n", "f(1); fn "),
        ("fn f(n: int) = 1; fn f(c: char) = 2; ‸f(1)", "fn "),
        ("{ fn f(): int; ‸f(); fn f() = 1 }", "{ fn f(): int; f(); fn "),
    ] {
        assert_eq!(ask("definition", sample)["range"]["start"], position_after(before), "{sample}");
    }
    assert_eq!(ask("references", "{ let a = 1; \"$a ${‸a}\"; let a = a; a }").as_array().unwrap().len(), 4);
}

#[test]
fn rename_changes_every_mention_and_no_other() {
    for (sample, expected) in [
        (
            "{ let ‸a = 1; \"🐷$a\"; $ a () = a; let a = a; a }",
            "{ let 新 = 1; \"🐷$新\"; $ 新 () = 新; let a = 新; a }",
        ),
        (
            "{ fn f(a: int, b: int): int; 1 ‸f 2.f(3); fn f(a: int, b: int) = a }",
            "{ fn 新(a: int, b: int): int; 1 新 2.新(3); fn 新(a: int, b: int) = a }",
        ),
        (
            "{ let a = [1]\n a[0] += ‸a[0] +\n let b: typeof(a) = a",
            "{ let 新 = [1]\n 新[0] += 新[0] +\n let b: typeof(新) = 新",
        ),
    ] {
        assert_eq!(apply(sample, &ask_with("rename", sample, "新")["changes"][URI]), expected);
    }
    // Each `N` is a mention.
    for sample in [
        "struct ‸N<T>(n: Option<N<T>>); fn f(p: N<int>) = { let N(q) = p; N(n: q) }",
        "struct P(‸N: int); struct Q(old: int); let p = P(N: 1); p.N += p.N; fn f<T>(p: T) = p.N; f(p); f(p)",
        "enum E { ‸N(int), B }; match E.N(1) { N(0) | E.N(1) => N(2) is N, _ => B is N(_) }",
        "enum ‸N { A }; fn f(e: N) = e is N.A || e == N.A",
        "fn ‸N() = 1; fn unused<T>(x: T) = N(); fn used<T>(x: T) = N(); used(1); used('c')",
        "fn f<‸N>(x: N): [N] = [] as [N]; f(1); f('c')",
        "match (1, 2) { (‸N, 0) | (0, N) if N > 0 => N, _ => 0 }",
        "const ‸N = 1; let a = 2; match N { N..=N => $() = a + N, _ => $() = 0 }",
    ] {
        let old = sample.replace('N', "old");
        assert_eq!(apply(&old, &ask_with("rename", &old, "N")["changes"][URI]), sample.replace('‸', ""));
    }
    for (sample, name, expected) in [
        ("{ let ‸a = 1; fn f(b: int) = b; f(a) }", "b", "{ let b = 1; fn f(b: int) = b; f(b) }"),
        ("{ let b = 1; let ‸a = b; a }", "b", "{ let b = 1; let b = b; b }"),
        ("{ fn ‸g(a: int, b: int) = a; 2g 3; 2 g 3 }", "h", "{ fn h(a: int, b: int) = a; 2h 3; 2 h 3 }"),
        ("{ fn ‸g(a: int, b: int) = a; 2 g 3 }", "e", "{ fn e(a: int, b: int) = a; 2 e 3 }"),
    ] {
        assert_eq!(apply(sample, &ask_with("rename", sample, name)["changes"][URI]), expected);
    }
    for (sample, name, reason) in [
        ("{ let a = 1; let ‸b = 2; a + b }", "a", "would change"),
        ("{ let ‸a = println; print(\"\") }", "print", "would change"),
        ("{ fn ‸g(a: int, b: int) = a; 2g 3 }", "e", "part of a number"),
        ("{ fn f(‸a: int, b: int) = a }", "b", "same list"),
        ("{ fn f(‸a: int, b: int) = b }", "b", "same list"),
        ("{ let (‸a, b) = (1, 2) }", "b", "same list"),
        ("{ fn f(a: int, ‸b: int) = a }", "a", "same list"),
        ("{ let ‸a = 1; $ a (b: int) = a }", "b", "same list"),
        ("{ let a = 1; for ‸b in [1] { a } }", "a", "would change"),
        ("{ let a = eof; { fn ‸f() = 1; f() } }", "a", "would change"),
        ("{ let a = 1; { let ‸b = 2; a", "a", "would change"),
        ("{ fn ‸g(a: int) = a; 0x1.g }", "f", "part of a number"),
        ("{ fn f(): int; fn ‸g() = 1; fn f() = 2 }", "f", "would change"),
        ("{ let ‸a = 1; b }", "b", "would change"),
        ("let ‸a = 1", "while", "cannot be a name"),
        ("let ‸a = 1", "a b", "cannot be a name"),
        ("let ‸a = 1", "_", "cannot be a name"),
        ("‸print(\"\")", "p", "built in"),
        ("‸Some(1)", "p", "library's"),
        ("struct P(‸x: int, y: int)", "y", "would change"),
        ("enum E { ‸A, B }; match B { x => 1 }", "x", "would change"),
        ("struct P(‸x: int); struct Q(x: int); fn f<T>(t: T) = t.x; f(P(1)); f(Q(1))", "y", "would change"),
        ("struct ‸P(x: int)", "match", "keyword"),
        ("let ‸a = 1; match a { _ => 0 }", "match", "keyword"),
    ] {
        assert!(ask_with("rename", sample, name).as_str().is_some_and(|it| it.contains(reason)), "{sample}");
    }
}

#[test]
fn completion_offers_what_is_in_scope_and_fits() {
    let functions = "fn twice(n: int) = 2 * n; fn shout(s: string) = s; let add = $(a: int, b: int) = a + b";
    for (sample, offered, withheld) in [
        ("{ F; let n = 1; \"\" + n.‸ }", "twice add exit", "shout n print while int"),
        ("{ F; 1.twice().tw‸\n oops }", "twice", "shout"),
        ("{ F; print(\"🐷\".‸", "shout println toChars", "twice add"),
        ("{ let a = 1; fn f(p: int) = { let q = 1; ‸ }; let z = 1 }", "p q f print while int", "a z"),
        ("{ let a = 1; fn f(p: int) = p + ‸\n }", "p f", "a"),
        ("{ let a = 1; fn f(p: int) = { p }\n ‸ }", "a f", "p"),
        ("{ let a = 1; let b = 1; $ a () = ‸ }", "a b", ""),
        ("let a = 1; fn f(p: int) = $() = ‸", "p f", "a"),
        ("let a = 1\ntest \"t\" { ‸ }", "assert match", "a"),
        ("struct P(x: int, y: [int]); fn norm(p: P) = 1; F; P(1, []).‸", "x y norm", "twice P"),
        ("struct P(x: int); struct Q(p: P, z: int); fn f(q: Q): int = q.p.‸", "x", "p z f"),
        ("fn top<T>(l: [T]) = l[0]; fn own<T>(s: @[T]) = 1; fn id<T>(x: T) = x; [1].‸", "top id", "own"),
        ("fn area(n: int) = 1; fn area(s: string) = 2; 1.‸", "area", ""),
        ("try { 1 } catch e { e.‸ }", "message line", "fail"),
        ("\"a\".‸", "fail", "assert"),
        ("enum E { A, B(int) }; enum G { C }; E.‸", "A B", "C print"),
        ("Option.‸", "Some None", "fail"),
        ("enum E { A }; struct P(x: int); fn f<T>(a: ‸) = 1", "E P Option int", "A x print"),
        ("enum E { A }; A is ‸", "A E None", "print"),
        ("struct P(x: int); let n = 1; P(x: ‸)", "n", ""),
        ("match Some(1) { Some(n) => ‸, None => 0 }", "n None", ""),
        ("const K = 1; fn f() = { ‸ }\nfn g(): int = 1; fn h() = 1; { fn i(): int = 1 }", "K g", "h i"),
        ("{ let a = 1; { let inner = 1 }; let b = 1 + ‸ }", "a", "b inner"),
        ("{ let a = 1; let b = ‸\n }", "a", "b"),
        ("{ for x in [1] {\n let y = x\n ‸", "x y", ""),
        ("{ let a = 1; \"$‸a\" }", "a", "while"),
        ("{ let a = 1; let s = \"x $‸ y\" }", "a", "while s"),
        ("{ let a = 1; \"\\$‸\" }", "", "a"),
        ("{ F; let s = \"\"; println(\"${s.‸\n}", "shout", "twice"),
        ("{ let a = 1; for i in [1] { let q = 1 }‸\n a }", "a", "i q"),
        ("{ let a = 1; let cs = ['a‸]\n}", "", "a"),
        ("{ let a = 1; let b = a+‸+ }", "", "a"),
        ("{ let a = 1; let b: ‸ }", "float typeof", "a while"),
        ("{ let a = 1; @[(1, 2): ‸] }", "a", ""),
        ("{ fn f(p: int): int; ‸\n fn f(q: int) = q }", "f", "p q"),
        ("1 as ‸", "float", "print"),
        ("{ \"a ‸\" # b\n }", "", "print"),
        ("‸", "print", ""),
    ] {
        let items = ask("completion", &sample.replace('F', functions));
        let labels: Vec<_> = each(&items, "label").collect();
        assert!(offered.split_whitespace().all(|name| labels.contains(&name)), "{sample}: {labels:?}");
        assert!(!withheld.split_whitespace().any(|name| labels.contains(&name)), "{sample}: {labels:?}");
    }
}

#[test]
fn signature_help_marks_the_argument() {
    let whole = "f(名: int, b: [int]): int";
    for (call, label, active) in [
        ("f(‸", whole, 0),
        ("f(f(1, []), [1, 2‸])", whole, 1),
        ("1.f(‸)", whole, 1),
        ("f$(1, ‸", whole, 1),
        ("f(parseInt(‸", "parseInt(text: string): int", 0),
        ("f$(1)(‸)", "([int]): int", 0),
        ("struct P(x: int, y: char); P(1, ‸", "P(x: int, y: char)", 1),
        ("enum E { A(int) }; E.A(‸", "A(int): E", 0),
        ("fail(‸", "fail(message: string): never", 0),
    ] {
        let help = ask("signatureHelp", &format!("{{ fn f(名: int, b: [int]) = 1\n{call}\n}}"));
        assert_eq!(
            (&help["signatures"][0]["label"], &help["activeParameter"]),
            (&json!(label), &json!(active)),
            "{call}"
        );
    }
    assert_eq!(ask("signatureHelp", "fn f(a: ‸int) = 1"), Value::Null);
    assert_eq!(
        ask("signatureHelp", "{ fn f(名: int) = 1; f(‸) }")["signatures"][0]["parameters"][0]["label"],
        json!([2, 8])
    );
}

#[test]
fn symbols_hints_tokens_and_formatting() {
    let sample =
        "{\n    fn f(p: int) = { let (a, b: int) = (p, 1); a }\n    for c in \"🐷\".toChars() {}\n    let d = f\n}\n";
    let symbols = ask("documentSymbol", sample);
    assert_eq!(each(&symbols, "name").collect::<Vec<_>>(), ["f", "d"]);
    assert_eq!(each(&symbols[0]["children"], "name").collect::<Vec<_>>(), ["a", "b"]);

    let hints = ask("inlayHint", sample);
    assert_eq!(each(&hints, "label").collect::<Vec<_>>(), [": int", ": int", ": char", ": (int): int"]);
    assert_eq!(hints[0]["position"], position_after("{\n    fn f(p: int)"));

    let tokens = ask("semanticTokens/full", "\"\"\"🐷\n\"\"\".print # 你");
    assert_eq!(tokens["data"], json!([0, 0, 5, 3, 0, 1, 0, 3, 3, 0, 0, 4, 5, 5, 1, 0, 6, 3, 0, 0]));

    for (before, after) in
        [("{\n    \"🐷\"+1;2\n}\n", "{\n    \"🐷\" + 1\n    2\n}\n"), ("\n\n1", "1\n"), ("1\n", "1\n")]
    {
        assert_eq!(apply(before, &ask("formatting", before)), after);
    }
    assert_eq!(ask("formatting", "{ 1 +"), Value::Null);
}

#[test]
fn diagnostics_follow_incremental_changes() {
    let change = |version: i32, before: &str, replaced: &str, text: &str| {
        let range = json!({ "start": position_after(before), "end": position_after(&format!("{before}{replaced}")) });
        let changes = json!([{ "range": range, "text": text }]);
        notification(
            "textDocument/didChange",
            json!({ "textDocument": { "uri": URI, "version": version }, "contentChanges": changes }),
        )
    };
    let edits = [change(2, "{\n\"🐷你\"; ", "oops", "\r\nlet a = 1"), change(3, "{\n\"🐷你\"; \nlet a = 1", "", "0")];
    let close = notification("textDocument/didClose", json!({ "textDocument": { "uri": URI } }));
    let (messages, _) = exchange(open("{\r\n\"🐷你\"; oops\r\n}").into_iter().chain(edits).chain([close]));
    let published: Vec<_> = messages[1..].iter().map(|message| &message["params"]).collect();
    assert_eq!(published[0]["diagnostics"][0]["range"]["start"], json!({ "line": 1, "character": 7 }));
    assert_eq!(*published[1], json!({ "uri": URI, "version": 3, "diagnostics": [] }));
    assert_eq!(*published[2], json!({ "uri": URI, "diagnostics": [] }));
}

/// The server's text is read back through formatting, which rewrites all of a file that is one badly placed literal.
#[test]
fn many_changes_in_one_message_apply_in_order() {
    let mut rng = fastrand::Rng::with_seed(1);
    let literal = |inside: &str| format!(" \"\"\"\n{inside}\n\"\"\" ");
    for _ in 0..50 {
        let (mut text, mut changes) = (String::new(), Vec::new());
        for _ in 0..20 {
            let boundaries: Vec<_> = (0..=text.len()).filter(|&at| text.is_char_boundary(at)).collect();
            let first = rng.usize(..boundaries.len());
            let (start, end) = (boundaries[first], boundaries[rng.usize(first..boundaries.len().min(first + 4))]);
            let inserted: String = (0..rng.usize(..6)).map(|_| ['a', '你', '🐷', '\n'][rng.usize(..4)]).collect();
            let position = |at| position_after(&format!("\n{}", &text[..at]));
            changes.push(json!({ "range": { "start": position(start), "end": position(end) }, "text": inserted }));
            text.replace_range(start..end, &inserted);
        }
        let params = json!({ "textDocument": { "uri": URI, "version": 2 }, "contentChanges": changes });
        let requests = [notification("textDocument/didChange", params), question("formatting", Value::Null, "")];
        let answer = exchange(open(&literal("")).into_iter().chain(requests)).0.pop().unwrap();
        assert_eq!(answer["result"][0]["newText"], format!("{}\n", literal(&text).trim()));
    }
}

#[test]
fn wrong_messages_get_errors_and_the_server_goes_on() {
    let hover = || question("hover", position_after(""), "");
    let (messages, ending) = exchange([
        hover(),
        request("initialize", json!({})),
        hover(),
        request("textDocument/hover", json!(7)),
        request("unknown", json!({})),
        request("shutdown", Value::Null),
        hover(),
        notification("exit", Value::Null),
    ]);
    let codes: Vec<_> = messages.iter().map(|message| message["error"]["code"].as_i64().unwrap_or(0)).collect();
    assert_eq!((codes, ending), (vec![-32002, 0, -32602, -32602, -32601, 0, -32600], Ending::Orderly));
    assert_eq!(exchange([notification("exit", Value::Null)]).1, Ending::Abrupt);
}

/// The cursor goes everywhere, also into marks and broken literals, as each line is typed inside a block.
#[test]
fn every_request_is_answered_at_every_place() {
    for line in [
        "let c = ['a', '.', @[i: i++][0]]",
        "let s = “你好” + \"$i \\$ ${i.f$(1)}\" # 🐷",
        "fn f(a: int): *int; let g = $ i (b) yield { 0x1.f >>>= 1e3 }",
    ] {
        let places = |text: &str| (0..=text.len()).filter(|&at| text.is_char_boundary(at)).collect::<Vec<_>>();
        for (typed, tail) in places(line).into_iter().flat_map(|typed| [(typed, ""), (typed, "]\n}")]) {
            let head = format!("{{ let i = 0\n{}", &line[..typed]);
            let cursors = places(&head).into_iter().rev().take(4).map(|at| position_after(&head[..at]));
            assert_all_answered(&(head.clone() + tail), cursors);
        }
    }
}

/// Each case is cut off, and has a piece cut out, as if it were being typed.
#[test]
fn every_request_is_answered_in_broken_files() {
    let mut rng = fastrand::Rng::with_seed(7);
    for case in crate::cases() {
        let characters: Vec<_> = case.text().chars().collect();
        let cut = rng.usize(..=characters.len());
        let head: String = characters[..cut].iter().collect();
        for tail in [String::new(), characters.iter().skip(cut + rng.usize(..12)).collect()] {
            assert_all_answered(&format!("{head}{tail}"), [position_after(&head)]);
        }
    }
}

fn assert_all_answered(text: &str, cursors: impl IntoIterator<Item = Value>) {
    let methods = "hover definition references rename completion signatureHelp documentSymbol inlayHint semanticTokens/full formatting";
    let ask_all = |cursor: Value| methods.split(' ').map(move |method| question(method, cursor.clone(), "renamed"));
    let questions: Vec<_> = cursors.into_iter().flat_map(ask_all).collect();
    let expected = 1 + questions.len();
    let (messages, _) = exchange(open(text).into_iter().chain(questions));
    let is_answer = |message: &&Value| message.get("result").is_some() || message["error"]["code"] == -32803;
    assert_eq!(messages.iter().filter(is_answer).count(), expected, "{text}");
}
