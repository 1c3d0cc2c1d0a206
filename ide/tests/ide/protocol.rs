//! The server with clients of every kind: their URIs, capabilities and mistakes, and files in other languages.

use std::fs;

use porkchop_ide::serve_languages;
use porkchop_ir::{
    Compiled, Diagnostic, Import, Language, Loader, Program, Source, Span, TokenClass, with_compiler_stack,
};
use porkchop_languages::{LANGUAGES, Languages};
use serde_json::{Value, from_value, json};

const URI: &str = "file:///a.pc";

pub(crate) fn modern_capabilities() -> Value {
    let signatures = json!({ "parameterInformation": { "labelOffsetSupport": true }, "activeParameterSupport": true });
    json!({ "textDocument": {
        "hover": { "contentFormat": ["markdown", "plaintext"] },
        "completion": { "completionItemKind": { "valueSet": (1..=25).collect::<Vec<_>>() } },
        "signatureHelp": { "signatureInformation": signatures },
        "documentSymbol": { "hierarchicalDocumentSymbolSupport": true },
        "rename": { "prepareSupport": true },
        "publishDiagnostics": { "relatedInformation": true },
    } })
}

fn framed(body: impl AsRef<[u8]>) -> Vec<u8> {
    [format!("Content-Length: {}\r\n\r\n", body.as_ref().len()).as_bytes(), body.as_ref()].concat()
}

fn request(method: &str, params: Value) -> Vec<u8> {
    framed(json!({ "jsonrpc": "2.0", "id": 1, "method": method, "params": params }).to_string())
}

fn notification(method: &str, params: Value) -> Vec<u8> {
    framed(json!({ "jsonrpc": "2.0", "method": format!("textDocument/{method}"), "params": params }).to_string())
}

fn open_as(language: &str, uri: &str, text: &str) -> Vec<u8> {
    notification(
        "didOpen",
        json!({ "textDocument": { "uri": uri, "languageId": language, "version": 1, "text": text } }),
    )
}

fn open(uri: &str, text: &str) -> Vec<u8> {
    open_as("porkchop", uri, text)
}

fn range(line: u32, start: u32, end: u32) -> Value {
    json!({ "start": { "line": line, "character": start }, "end": { "line": line, "character": end } })
}

fn change(uri: &str, range: Value, text: &str) -> Vec<u8> {
    let changes = json!([{ "range": range, "text": text }]);
    notification("didChange", json!({ "textDocument": { "uri": uri, "version": 2 }, "contentChanges": changes }))
}

fn ask(method: &str, uri: &str, line: u32, character: u32) -> Vec<u8> {
    // The end of the range is JavaScript's largest number.
    let whole = json!({ "start": { "line": 0, "character": 0 }, "end": { "line": f64::MAX, "character": f64::MAX } });
    let position = json!({ "line": line, "character": character });
    let params = json!({ "textDocument": { "uri": uri }, "position": position, "newName": "z", "range": whole });
    request(&format!("textDocument/{method}"), params)
}

/// The first message is the answer to `initialize`.
fn talk_with(languages: Languages, capabilities: Value, messages: &[Vec<u8>]) -> Vec<Value> {
    let input = [request("initialize", json!({ "capabilities": capabilities })), messages.concat()].concat();
    let mut output = Vec::new();
    with_compiler_stack(|| serve_languages(languages, &mut input.as_slice(), &mut output)).unwrap();
    let output = String::from_utf8(output).unwrap();
    let parse = |message: &str| {
        let (length, body) = message.split_once("\r\n\r\n").unwrap();
        assert_eq!(length.parse(), Ok(body.len()));
        serde_json::from_str(body).unwrap()
    };
    output.split("Content-Length: ").skip(1).map(parse).collect()
}

fn talk(messages: &[Vec<u8>]) -> Vec<Value> {
    talk_with(LANGUAGES, json!({}), messages).split_off(1)
}

fn first_error(published: &Value) -> &Value {
    &published["params"]["diagnostics"][0]
}

#[test]
fn a_uri_is_answered_as_it_was_sent() {
    for uri in [
        "file:///c%3A/My%20Chops/%5Bid%5D.pc",
        "file:///C:/chops/a+b(1).pc",
        "file:///pages/[id].pc",
        "file:///my chops/100%/a#1?.pc",
        "file:///猪排.pc",
        "file:///caf%e9.pc",
        "file:/one/slash.pc",
        "file://wsl.localhost/Ubuntu/a.pc",
        "file://",
        "untitled:Untitled-1",
        "vscode-remote://ssh-remote%2Bbox/a.pc",
        "jar:file:///a.jar!/a.pc",
    ] {
        let answers =
            talk(&[open(uri, "{ let a = 1; a + 1.5 }"), ask("definition", uri, 0, 13), ask("rename", uri, 0, 13)]);
        assert!(answers[0]["params"]["uri"] == uri && first_error(&answers[0]).is_object(), "{answers:?}");
        assert!(answers[1]["result"]["uri"] == uri && answers[2]["result"]["changes"][uri].is_array(), "{answers:?}");
    }
}

#[test]
fn two_spellings_name_one_file_unless_both_are_open() {
    for (opened, other) in [
        ("file:///c%3A/%E7%8C%AA%20%5B1%5D.pc", "file:///C:/猪 [1].pc"),
        ("file:///%e7%8c%aa.pc", "file://localhost/%E7%8C%AA.pc"),
        ("file:/a.pc", "FILE:///a.pc"),
    ] {
        let close = notification("didClose", json!({ "textDocument": { "uri": other } }));
        let answers = talk(&[open(opened, "1"), change(other, range(0, 1, 1), "+x"), ask("hover", other, 0, 0), close]);
        assert!(first_error(&answers[1]).is_object() && answers[2]["result"].is_object(), "{answers:?}");
        assert_eq!([&answers[1]["params"]["uri"], &answers[3]["params"]["uri"]], [opened; 2]);
    }
    let (raw, escaped) = ("file:///a b.pc", "file:///a%20b.pc");
    let answers = talk(&[open(raw, "1"), open(escaped, "'c'"), ask("hover", raw, 0, 0)]);
    assert_eq!(answers[2]["result"]["contents"]["value"], "```porkchop\nint\n```");
}

#[test]
fn a_broken_message_gets_its_error_and_costs_no_other() {
    let body = r#"{"jsonrpc":"2.0","id":7,"method":"nothing"}"#;
    let with_header = |header: String| format!("{header}{body}").into_bytes();
    for (message, id, code) in [
        (framed(r#"{"jsonrpc": "2.0", "id": 2, "method": "#), Value::Null, -32700),
        (framed(""), Value::Null, -32700),
        (framed(b"\xff\\u\xe7\x8c\xaa\\"), Value::Null, -32700),
        (framed("[".repeat(100_000)), Value::Null, -32700),
        (framed(format!("[{body}]")), Value::Null, -32600),
        (framed("7"), Value::Null, -32600),
        (framed("{}"), Value::Null, -32600),
        (framed(r#"{"id":"x","method":7}"#), json!("x"), -32600),
        (framed(r#"{"id":[],"method":"shutdown"}"#), Value::Null, -32600),
        (framed(r#"{"id":9007199254740993,"method":"$/odd"}"#), json!(9_007_199_254_740_993_u64), -32601),
        (framed(r#"{"id":2,"method":"textDocument/hover"}"#), json!(2), -32602),
        (with_header("Content-Type: text/plain\r\n\r\n".into()), Value::Null, -32700),
        (with_header("Content-Length: -1\r\n\r\n".into()), Value::Null, -32700),
        (with_header(format!("Content-Length: {}\r\n\r\n", u64::MAX)), Value::Null, -32700),
        (with_header("Content-Length: 5\r\n\r\n".into()), Value::Null, -32700),
        (
            with_header(format!("\r\ncontent-length:{}\nContent-Type: a; charset=utf8\n\n", body.len())),
            json!(7),
            -32601,
        ),
    ] {
        let shown = String::from_utf8_lossy(&message[..message.len().min(99)]).into_owned();
        let answers = talk(&[message, framed(r#"{"id":3,"result":null}"#), request("shutdown", Value::Null)]);
        assert_eq!((answers[0].get("id"), &answers[0]["error"]["code"]), (Some(&id), &json!(code)), "{shown}");
        assert_eq!(answers[1..], [json!({ "jsonrpc": "2.0", "id": 1, "result": null })], "{shown}");
    }
    assert_eq!(talk(&[notification("didOpen", json!({}))])[0]["method"], "window/logMessage");
    assert!(talk(&[b"Content-Length: 9\r\n\r\n{".into()]).is_empty());
}

#[test]
fn half_a_character_in_an_edit_becomes_one_whole_one() {
    for (written, width) in
        [(&br"\ud83d"[..], 1), (br"\udc37\ud83d\ud83d\udc37", 4), (br"\\\\ud83d\ud83dx", 9), (b"\xff", 1)]
    {
        let edit = String::from_utf8(change(URI, Value::Null, "{\"HALF\"; oops}")).unwrap();
        let (before, after) = edit.split_once("\r\n\r\n").unwrap().1.split_once("HALF").unwrap();
        let edit = framed([before.as_bytes(), written, after.as_bytes()].concat());
        assert_eq!(first_error(&talk(&[open(URI, "1"), edit])[1])["range"], range(0, width + 5, width + 9));
    }
}

/// Each answer is also read as the type that an independent description of the protocol gives it.
#[test]
fn answers_keep_to_the_clients_capabilities() {
    let text = "{\n# a*b\nfn f(n: int) = { let m = n; m }\nf(1, 2)\n}";
    let methods =
        "hover signatureHelp documentSymbol completion inlayHint semanticTokens/full references rename formatting";
    let at = |method| ask(method, URI, 3, if method == "signatureHelp" { 2 } else { 0 });
    let messages: Vec<_> = [open(URI, text)].into_iter().chain(methods.split(' ').map(at)).collect();
    let plain = json!({ "textDocument": {
        "hover": { "contentFormat": ["plaintext", "markdown"] },
        "semanticTokens": { "tokenTypes": ["number", "unheard-of"], "tokenModifiers": [] },
        "rename": 7,
    } });
    let [modern, plain] = [modern_capabilities(), plain].map(|capabilities| {
        let answers = talk_with(LANGUAGES, capabilities, &messages);
        let part = |index: usize| answers[index].get("result").unwrap_or(&answers[index]["params"]).clone();
        from_value::<lsp_types::InitializeResult>(part(0)).unwrap();
        from_value::<lsp_types::PublishDiagnosticsParams>(part(1)).unwrap();
        from_value::<lsp_types::Hover>(part(2)).unwrap();
        from_value::<lsp_types::SignatureHelp>(part(3)).unwrap();
        from_value::<lsp_types::DocumentSymbolResponse>(part(4)).unwrap();
        from_value::<lsp_types::CompletionResponse>(part(5)).unwrap();
        from_value::<Vec<lsp_types::InlayHint>>(part(6)).unwrap();
        from_value::<lsp_types::SemanticTokens>(part(7)).unwrap();
        from_value::<Vec<lsp_types::Location>>(part(8)).unwrap();
        from_value::<lsp_types::WorkspaceEdit>(part(9)).unwrap();
        from_value::<Vec<lsp_types::TextEdit>>(part(10)).unwrap();
        Value::from_iter((0..answers.len()).map(part))
    });
    for (pointer, for_modern, for_plain) in [
        ("/0/capabilities/renameProvider", json!({ "prepareProvider": true }), json!(true)),
        ("/0/capabilities/semanticTokensProvider/legend/tokenTypes/0", json!("comment"), json!("number")),
        ("/0/capabilities/semanticTokensProvider/legend/tokenModifiers", json!(["defaultLibrary"]), json!([])),
        ("/1/diagnostics/0/relatedInformation/0/location/range", range(2, 3, 4), Value::Null),
        ("/2/contents/kind", json!("markdown"), json!("plaintext")),
        ("/2/contents/value", json!("```porkchop\nfn f(n: int): int\n```\na\\*b"), json!("fn f(n: int): int\n\na*b")),
        ("/3/signatures/0/parameters/0/label", json!([2, 8]), json!("n: int")),
        ("/3/signatures/0/activeParameter", json!(0), Value::Null),
        ("/4/0/children/0/name", json!("m"), Value::Null),
        ("/4/1/containerName", Value::Null, json!("f")),
        ("/4/1/location/uri", Value::Null, json!(URI)),
    ] {
        let found = [&modern, &plain].map(|answers| answers.pointer(pointer).cloned().unwrap_or_default());
        assert_eq!(found, [for_modern, for_plain], "{pointer}");
    }
    assert!(plain[1]["diagnostics"][0]["message"].as_str().unwrap().contains("note: at line 3: "), "{}", plain[1]);
    assert_eq!(plain[7]["data"], json!([3, 2, 1, 0, 0, 0, 3, 1, 0, 0]));
    let newest_kind =
        |answers: &Value| answers[5].as_array().unwrap().iter().filter_map(|it| it["kind"].as_u64()).max();
    assert_eq!([newest_kind(&modern), newest_kind(&plain)], [Some(22), Some(14)]);
}

#[test]
fn columns_count_utf16_unless_the_client_cannot() {
    for (offered, chosen, start) in [
        (json!(["utf-8", "utf-32", "utf-16"]), "utf-16", 7),
        (json!(["utf-8"]), "utf-8", 9),
        (json!(["utf-7", "utf-32"]), "utf-32", 6),
        (json!([]), "utf-16", 7),
    ] {
        let messages = [open(URI, "{\"🐷\"; 1}"), change(URI, range(0, start, start + 1), "oops")];
        let answers = talk_with(
            LANGUAGES,
            json!({ "general": { "positionEncodings": offered } }),
            &[&messages[..], &[ask("hover", URI, 0, 0)]].concat(),
        );
        assert_eq!(answers[0]["result"]["capabilities"]["positionEncoding"], chosen);
        assert_eq!(first_error(&answers[2])["range"], range(0, start, start + 4));
    }
}

#[test]
fn pine_script_has_diagnostics_and_colours() {
    let text = "fn main() -> void {\r\n    /* 🐷\r\n */ oops;\r\n}";
    for (language, uri, start) in [
        ("plaintext", "file:///a.pine", ""),
        ("pine", "untitled:1", "\u{FEFF}"),
        ("porkchop", "file:///a", "#!/usr/bin/env -S pork run --lang pine\n"),
    ] {
        let line = 2 + start.matches('\n').count() as u32;
        let answers = talk(&[
            open_as(language, uri, &format!("{start}{text}")),
            ask("hover", uri, line, 4),
            ask("formatting", uri, 0, 0),
            change(uri, range(line, 4, 8), "1"),
            ask("semanticTokens/full", uri, 0, 0),
        ]);
        assert_eq!(first_error(&answers[0])["range"], range(line, 4, 8), "{uri}");
        assert_eq!([answers[1].get("result"), answers[2].get("result")], [Some(&Value::Null); 2]);
        assert_eq!(answers[3]["params"]["diagnostics"], json!([]));
        let tokens: Vec<u32> = from_value(answers[4]["result"]["data"].clone()).unwrap();
        assert!(tokens.ends_with(&[1, 4, 5, 0, 0, 1, 0, 3, 0, 0, 0, 4, 1, 2, 0]), "{tokens:?}");
    }
}

#[test]
fn the_dynamic_languages_have_warnings_and_colours() {
    for (language, text) in [("nablo", "// 🐷\r\nx = oops;"), ("phiscript", "// 🐷\r\n1 + oops;")] {
        let uri = "untitled:1";
        let answers = talk(&[
            open_as(language, uri, text),
            change(uri, range(1, 4, 8), "="),
            ask("hover", uri, 1, 0),
            change(uri, range(1, 4, 5), "1"),
            ask("semanticTokens/full", uri, 0, 0),
        ]);
        let (warning, error) = (first_error(&answers[0]), first_error(&answers[1]));
        assert_eq!([&warning["range"], &warning["severity"]], [&range(1, 4, 8), &json!(2)], "{language}");
        assert_eq!(error["severity"], 1);
        assert_eq!(answers[3]["params"]["diagnostics"], json!([]));
        let tokens: Vec<u32> = from_value(answers[4]["result"]["data"].clone()).unwrap();
        assert!(tokens.starts_with(&[0, 0, 5]) && tokens.ends_with(&[0, 4, 1, 2, 0]), "{tokens:?}");
    }
}

/// A file is the path of the next, or else is wrong. Its front end has a bug, and its highlighter is missing.
struct Rickety;

impl Language for Rickety {
    fn name(&self) -> &'static str {
        "rickety"
    }

    fn title(&self) -> &'static str {
        "Rickety"
    }

    fn extensions(&self) -> &'static [&'static str] {
        &[]
    }

    fn compile(&self, name: &str, bytes: &[u8], loader: &mut dyn Loader) -> Compiled<Program> {
        assert!(bytes != b"boom", "it went boom");
        Compiled::of(self.decode(name, bytes), |source| {
            let mut file = source.files()[0].span();
            while let Ok(Import::New(next)) = source.import(&String::from(&source.text()[file.range()]), file, loader) {
                file = next;
            }
            Err(vec![Diagnostic::new("wrong", Span::new(file.end - 1, file.end))])
        })
    }

    fn tokens(&self, _file: &Source) -> Vec<(Span, TokenClass)> {
        panic!("no colours")
    }
}

#[test]
fn a_panic_costs_one_answer_and_not_the_text() {
    let uri = "untitled:1";
    let messages = [
        open(uri, "boom"),
        ask("semanticTokens/full", uri, 0, 0),
        change(uri, range(0, 4, 4), "s"),
        ask("hover", uri, 0, 0),
    ];
    let answers = talk_with(Languages(&[&Rickety]), json!({}), &messages);
    assert!(first_error(&answers[1])["message"].as_str().unwrap().contains("it went boom\nnote: this is our bug"));
    assert_eq!(answers[2]["error"]["code"], -32603);
    assert_eq!(first_error(&answers[3])["range"], range(0, 4, 5));
    assert_eq!(answers[4].get("result"), Some(&Value::Null));
}

#[test]
#[cfg(unix)]
fn an_error_in_another_file_is_shown_where_that_is_asked_for() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("b"), "c d").and_then(|()| fs::write(folder.path().join("c d"), "\n🐷!")).unwrap();
    let folder = format!("file://{}", folder.path().display());
    let answers = talk_with(Languages(&[&Rickety]), modern_capabilities(), &[open(&format!("{folder}/a"), "./b")]);
    assert_eq!(first_error(&answers[1])["range"], range(0, 0, 3));
    let location = json!({ "uri": format!("{folder}/c%20d"), "range": range(1, 2, 3) });
    assert_eq!(first_error(&answers[1])["relatedInformation"][0]["location"], location);
}
