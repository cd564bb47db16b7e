// Starts `annolint server`, which does all the work.

import { homedir } from "node:os";
import { commands, ConfigurationTarget, type ExtensionContext, window, workspace } from "vscode";
import { LanguageClient } from "vscode-languageclient/node";
import { findProgram } from "./program";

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

async function start(context: ExtensionContext): Promise<void> {
  const settings = workspace.getConfiguration("annolint");
  const folder = workspace.workspaceFolders?.[0]?.uri.fsPath;
  const packaged = context.asAbsolutePath(process.platform === "win32" ? "bin/annolint.exe" : "bin/annolint");
  const program = await findProgram(settings.get<string>("path", "").trim(), packaged, folder);
  if ("problem" in program) {
    void offerHelp(program.problem);
    return;
  }
  const args = ["server", ...settings.get<string[]>("arguments", [])];
  const options = { cwd: workspace.isTrusted && folder ? folder : homedir() };
  const initializationOptions = {
    checkWorkspace: settings.get<boolean>("checkWorkspace", true),
    suggestCommand: "editor.action.triggerSuggest",
  };
  const server = { command: program.command, args, options };
  const starting = new LanguageClient("annolint", "annolint", server, { documentSelector, initializationOptions });
  // The client says itself why a program that works did not serve, as with a wrong argument.
  await starting.start().then(
    () => (client = starting),
    () => undefined,
  );
}

async function offerHelp(problem: string): Promise<void> {
  const [choose, openSettings] = ["Choose the program", "Open settings"];
  const answer = await window.showErrorMessage(problem, choose, openSettings);
  if (answer === openSettings) {
    await commands.executeCommand("workbench.action.openSettings", "annolint.path");
  } else if (answer === choose) {
    const file = (await window.showOpenDialog({ title: "Where is the annolint program?" }))?.[0];
    if (file) {
      await workspace.getConfiguration("annolint").update("path", file.fsPath, ConfigurationTarget.Global);
    }
  }
}

async function stop(): Promise<void> {
  const stopping = client;
  client = undefined;
  await stopping?.dispose();
}

export function activate(context: ExtensionContext): Promise<void> {
  const begin = (): Promise<void> => start(context);
  const restart = (): Promise<void> => (restarted = restarted.then(stop).then(begin, begin));
  context.subscriptions.push(
    commands.registerCommand("annolint.restart", restart),
    workspace.onDidChangeConfiguration((change) => (change.affectsConfiguration("annolint") ? restart() : undefined)),
  );
  return restart();
}

export function deactivate(): Promise<void> {
  return restarted.then(stop);
}
