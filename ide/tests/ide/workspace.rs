//! The server's answers across files. In a sample, `‸` marks the cursor.

use std::fs;
use std::path::{Path, PathBuf};

use lsp_server::Message;
use porkchop_ide::serve_with_library;
use porkchop_ir::with_compiler_stack;
use serde_json::{Value, json};

use crate::server::{apply, each, notification, position_after, request};

const SHAPES: &str =
    "\u{FEFF}# Its sides.\nstruct Box(wide: int)\nfn area(b: Box) = b.wide * b.wide\nfn _hidden() = 1\n";
const OTHER: &str = "import \"../lib/shapes.pc\" as s\r\nprintln(\"${s.Box(wide: 1).wide}\")\r\n";

struct Project {
    root: PathBuf,
    messages: Vec<Message>,
}

impl Project {
    fn new(name: &str) -> Self {
        let root = Path::new(env!("CARGO_TARGET_TMPDIR")).join("workspaces").join(name);
        for (path, text) in [("lib/shapes.pc", SHAPES), ("tools/other.pc", OTHER)] {
            fs::create_dir_all(root.join(path).parent().unwrap()).unwrap();
            fs::write(root.join(path), text).unwrap();
        }
        let mut project = Self { root, messages: Vec::new() };
        let introduction =
            json!({ "capabilities": crate::protocol::modern_capabilities(), "rootUri": project.uri("") });
        project.messages.push(request("initialize", introduction));
        project
    }

    fn uri(&self, path: &str) -> String {
        let plain = |byte: u8| byte.is_ascii_alphanumeric() || b"/-._~".contains(&byte);
        let path = self.root.join(path).to_string_lossy().replace('\\', "/");
        let bytes = path.trim_start_matches('/').bytes();
        let path: String =
            bytes.map(|it| if plain(it) { char::from(it).into() } else { format!("%{it:02X}") }).collect();
        format!("file:///{path}")
    }

    fn open(&mut self, path: &str, text: &str) {
        let document = json!({ "uri": self.uri(path), "languageId": "porkchop", "version": 1, "text": text });
        self.messages.push(notification("textDocument/didOpen", json!({ "textDocument": document })));
    }

    fn replies(&self) -> Vec<Value> {
        let (mut input, mut output) = (Vec::new(), Vec::new());
        self.messages.iter().for_each(|message| message.clone().write(&mut input).unwrap());
        let library = || Some(Path::new(env!("CARGO_TARGET_TMPDIR")).join("library"));
        with_compiler_stack(|| serve_with_library(input.as_slice(), &mut output, library)).unwrap();
        let mut output = output.as_slice();
        std::iter::from_fn(|| Message::read(&mut output).unwrap()).map(|message| json!(message)).collect()
    }

    /// Gives the result, or else the error's message.
    fn ask(&mut self, method: &str, path: &str, sample: &str, name: &str) -> Value {
        self.open(path, &sample.replace('‸', ""));
        let position = position_after(sample.split('‸').next().unwrap());
        let params = json!({ "textDocument": { "uri": self.uri(path) }, "position": position, "newName": name });
        self.messages.push(request(&format!("textDocument/{method}"), params));
        let response = self.replies().pop().unwrap();
        response.get("result").unwrap_or(&response["error"]["message"]).clone()
    }
}

#[test]
fn definition_hover_and_completion_reach_into_an_import() {
    let mut project = Project::new("reading");
    let mut ask =
        |method, sample: &str| project.ask(method, "main.pc", &format!("import \"lib/shapes.pc\"{sample}"), "");
    let definition = ask("definition", "\nBox(1).‸wide");
    assert!(definition["uri"].as_str().unwrap().ends_with("/reading/lib/shapes.pc"));
    assert_eq!(definition["range"]["start"], json!({ "line": 1, "character": 11 }));
    assert_eq!(ask("hover", "\n‸Box(1)")["contents"]["value"], "```porkchop\nstruct Box(wide: int)\n```\nIts sides.");
    let fitting = ask("completion", "\nBox(1).‸");
    assert!(["wide", "area"].iter().all(|name| each(&fitting, "label").any(|label| label == *name)), "{fitting}");
    assert_eq!(each(&ask("completion", " as s\ns.‸"), "label").collect::<Vec<_>>(), ["Box", "area"]);
    assert_eq!(ask("documentSymbol", "\n‸"), json!([]));
}

#[test]
fn rename_changes_the_files_that_import_the_name() {
    let (main, mut project) = ("import \"lib/shapes.pc\"\nprintln(\"${Box(2).‸wide}\")", Project::new("renaming"));
    let changes = project.ask("rename", "main.pc", main, "side")["changes"].clone();
    assert_eq!(changes.as_object().unwrap().len(), 3);
    for (path, text) in [("main.pc", main), ("lib/shapes.pc", &SHAPES[3..]), ("tools/other.pc", OTHER)] {
        assert_eq!(apply(text, &changes[project.uri(path)]), text.replace('‸', "").replace("wide", "side"));
    }
    let shapes = SHAPES.replace("fn area", "fn ‸area");
    project.open("main.pc", "import \"lib/shapes.pc\"\nfn size(b: Box) = 0\narea(Box(1))");
    assert_eq!(project.ask("references", "lib/shapes.pc", &shapes, "").as_array().unwrap().len(), 2);
    assert!(project.ask("rename", "lib/shapes.pc", &shapes, "size").as_str().unwrap().contains("would change"));
}

#[test]
fn an_importer_is_checked_against_the_text_in_the_editor() {
    let mut project = Project::new("editing");
    project.open("main.pc", "import \"lib/shapes.pc\"\narea(Box(1))");
    project.open("lib/shapes.pc", &SHAPES.replace("area", "size"));
    let closed = json!({ "textDocument": { "uri": project.uri("lib/shapes.pc") } });
    project.messages.push(notification("textDocument/didClose", closed));
    let of_main = project.replies().into_iter().filter(|reply| reply["params"]["uri"] == project.uri("main.pc"));
    let counts: Vec<_> = of_main.map(|reply| reply["params"]["diagnostics"].as_array().unwrap().len()).collect();
    assert_eq!(counts, [0, 1, 0]);
}

#[test]
fn a_definition_in_the_library_opens_its_source() {
    let mut project = Project::new("library");
    let place = project.ask("definition", "main.pc", "‸fail(\"\")", "");
    let name = place["uri"].as_str().unwrap().rsplit('/').next().unwrap();
    let text = fs::read_to_string(Path::new(env!("CARGO_TARGET_TMPDIR")).join("library").join(name)).unwrap();
    assert!(
        text.lines().nth(place["range"]["start"]["line"].as_u64().unwrap() as usize).unwrap().starts_with("fn fail(")
    );
    project.open(name, &text);
    assert_eq!(project.replies().pop().unwrap()["params"]["diagnostics"], json!([]));
}

#[test]
fn a_script_is_checked_and_completed_against_its_hosts_declarations() {
    const HOST: &str = "# A place.\nstruct Point(x: float)\nenum Side { Left, Right }\n\
        extern ordered struct Account(\n    # In cents.\n    mut balance: int,\n    owner: string,\n)\n\
        fn Account(owner: string): Account\nfn Account.open(): Account\n\
        # Adds to it.\nfn deposit(self: Account, cents: int): none\nfn test(at: Point): Side\n";
    let project = || {
        let project = Project::new("hosted");
        fs::write(project.root.join("porkchop.host"), HOST).unwrap();
        fs::write(project.root.join("lib/fees.pc"), "fn charge(a: Account) = a.deposit(-1)").unwrap();
        project
    };
    let errors = |text: &str| {
        let mut project = project();
        project.open("lib/main.pc", text);
        let diagnostics = project.replies().pop().unwrap()["params"]["diagnostics"].clone();
        let first_line = |it: &Value| it["message"].as_str().unwrap().lines().next().unwrap().to_owned();
        diagnostics.as_array().unwrap().iter().map(first_line).collect::<Vec<_>>()
    };
    let sound =
        "import \"fees.pc\"; let a = Account.open(); a.balance += 1; a.charge(); (a < a, test(Point(1.0)) == Left)";
    assert_eq!(errors(sound), [""; 0]);
    assert_eq!(errors("Account(\"\").owner = \"x\""), ["the field `owner` of `Account` can only be read"]);
    assert_eq!(errors("Account.opn()"), ["`Account` has no function `opn`"]);

    let ask =
        |method, sample: &str| project().ask(method, "lib/main.pc", &format!("let a = Account(\"\")\n{sample}"), "b");
    let labels =
        |sample| ask("completion", sample).as_array().unwrap().iter().map(|it| it["label"].clone()).collect::<Vec<_>>();
    assert_eq!(labels("a.‸")[..2], ["balance", "owner"]);
    assert!(labels("a.‸").contains(&json!("deposit")) && !labels("a.‸").contains(&json!("open")));
    assert_eq!(labels("Account.‸"), ["open"]);
    assert!(["Account", "Point", "Left", "deposit"].iter().all(|name| labels("‸").contains(&json!(name))));
    assert_eq!(ask("hover", "a.‸balance")["contents"]["value"], "```porkchop\nbalance: int\n```\nIn cents.");
    let method = "```porkchop\nfn deposit(self: Account, cents: int): none\n```\nAdds to it.";
    assert_eq!(ask("hover", "a.‸deposit(1)")["contents"]["value"], method);
    assert_eq!(ask("definition", "a.‸deposit(1)")["uri"], project().uri("porkchop.host"));
    assert_eq!(ask("rename", "a.‸deposit(1)"), "`deposit` is the host's");
}
