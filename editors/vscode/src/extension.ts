// Starts `annolint server`, which does all the work.

import { commands, type ExtensionContext, window, workspace } from "vscode";
import { LanguageClient } from "vscode-languageclient/node";

// VS Code has no language of its own for Turtle or TOML, so those go by name.
const documentSelector = [
  { scheme: "file", language: "xml" },
  { scheme: "untitled", language: "xml" },
  { scheme: "file", pattern: "**/*.{ttl,n3,rdf}" },
  { scheme: "file", pattern: "**/annolint.toml" },
];

let client: LanguageClient | undefined;
// Restarts wait for each other, so that there is never a second server.
let restarted = Promise.resolve();

async function start(): Promise<void> {
  const settings = workspace.getConfiguration("annolint");
  const command = settings.get<string>("path", "").trim() || "annolint";
  const args = ["server", ...settings.get<string[]>("arguments", [])];
  const starting = new LanguageClient("annolint", "annolint", { command, args }, { documentSelector });
  try {
    await starting.start();
    client = starting;
  } catch {
    void offerSettings(`annolint could not be started as "${command}". Install it, or give its path in the settings.`);
  }
}

async function offerSettings(message: string): Promise<void> {
  if (await window.showErrorMessage(message, "Open settings")) {
    await commands.executeCommand("workbench.action.openSettings", "annolint.path");
  }
}

async function stop(): Promise<void> {
  const stopping = client;
  client = undefined;
  await stopping?.dispose();
}

function restart(): Promise<void> {
  restarted = restarted.then(stop).then(start, start);
  return restarted;
}

export function activate(context: ExtensionContext): Promise<void> {
  context.subscriptions.push(
    commands.registerCommand("annolint.restart", restart),
    workspace.onDidChangeConfiguration((change) => (change.affectsConfiguration("annolint") ? restart() : undefined)),
  );
  return restart();
}

export function deactivate(): Promise<void> {
  return restarted.then(stop);
}
