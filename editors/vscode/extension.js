// Starts `pork lsp` for Porkchop files.

const { workspace } = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

let client;

exports.activate = () => {
  const command = workspace.getConfiguration("porkchop").get("command");
  const documentSelector = ["file", "untitled"].map((scheme) => ({ scheme, language: "porkchop" }));
  client = new LanguageClient("porkchop", "Porkchop", { command, args: ["lsp"] }, { documentSelector });
  return client.start();
};

exports.deactivate = () => client?.stop();
