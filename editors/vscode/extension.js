// Starts `pork lsp` for the languages in package.json.

const { workspace } = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

let client;

exports.activate = (context) => {
  const command = workspace.getConfiguration("porkchop").get("command");
  const { languages } = context.extension.packageJSON.contributes;
  const documentSelector = languages.flatMap(({ id }) => ["file", "untitled"].map((scheme) => ({ scheme, language: id })));
  client = new LanguageClient("porkchop", "Porkchop", { command, args: ["lsp"] }, { documentSelector });
  return client.start();
};

exports.deactivate = () => client?.stop();
