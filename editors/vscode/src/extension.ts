// Starts `esoc lsp`, and runs programs in a terminal.

import * as path from "node:path";
import * as vscode from "vscode";
import { LanguageClient } from "vscode-languageclient/node";

const LANGUAGES: readonly string[] = ["ether", "kube", "asciifunc", "blandfruit", "brainfuck"];
const CONFIG_FILES = "**/[Cc]onfig.json";

let client: LanguageClient | undefined;
// Restarts wait for each other, so that no server is left behind.
let lastRestart: Promise<void> = Promise.resolve();

export function activate(context: vscode.ExtensionContext): void {
  const watchers = ["**/*.ascf", CONFIG_FILES].map((files) => vscode.workspace.createFileSystemWatcher(files));
  const log = vscode.window.createOutputChannel("esoc", { log: true });
  const restart = (): void => {
    lastRestart = lastRestart.then(() => restartServer(watchers, log));
  };
  context.subscriptions.push(
    ...watchers,
    log,
    vscode.commands.registerCommand("esoc.run", run),
    vscode.commands.registerCommand("esoc.restart", restart),
    vscode.workspace.onDidChangeConfiguration((change) => {
      if (change.affectsConfiguration("esoc")) {
        restart();
      }
    }),
  );
  restart();
}

export async function deactivate(): Promise<void> {
  const running = client?.isRunning() ? client : undefined;
  client = undefined;
  await running?.stop().catch(() => undefined);
}

function executable(): string {
  return vscode.workspace.getConfiguration("esoc").get<string>("path", "") || "esoc";
}

/** Those that the server and a run have in common. */
function options(): string[] {
  const settings = vscode.workspace.getConfiguration("esoc");
  const root = vscode.workspace.workspaceFolders?.[0]?.uri.fsPath ?? "";
  return [
    ...settings.get<string[]>("allow", []).flatMap((name) => ["-A", name]),
    ...settings.get<string[]>("importFolders", []).flatMap((folder) => ["-I", path.resolve(root, folder)]),
  ];
}

async function restartServer(watchers: vscode.FileSystemWatcher[], log: vscode.LogOutputChannel): Promise<void> {
  await deactivate();
  const programs = LANGUAGES.flatMap((language) => ["file", "untitled"].map((scheme) => ({ language, scheme })));
  client = new LanguageClient(
    "esoc",
    { command: executable(), args: ["lsp", ...options()] },
    {
      documentSelector: [...programs, { scheme: "file", pattern: CONFIG_FILES }],
      synchronize: { fileEvents: watchers },
      outputChannel: log,
    },
  );
  try {
    await client.start();
  } catch {
    void offerSettings();
  }
}

async function offerSettings(): Promise<void> {
  const message = `Cannot start "${executable()} lsp". Install esoc, or give its place in the setting esoc.path.`;
  if (await vscode.window.showErrorMessage(message, "Open Settings")) {
    await vscode.commands.executeCommand("workbench.action.openSettings", "esoc.path");
  }
}

async function run(): Promise<void> {
  const document = vscode.window.activeTextEditor?.document;
  if (!document || !LANGUAGES.includes(document.languageId)) {
    void vscode.window.showErrorMessage("Open a program in one of esoc's languages first.");
    return;
  }
  const language = document.languageId;
  const file = await vscode.workspace.save(document.uri);
  if (!file || !(await vscode.workspace.saveAll(false))) {
    return;
  }
  // The server looks for imports in the workspace's folder, and a run in its working directory.
  const folder = vscode.workspace.getWorkspaceFolder(file);
  const further = vscode.workspace.getConfiguration("esoc", file).get<string[]>("runOptions", []);
  const words = ["run", "--lang", language, ...options(), ...further, file.fsPath];
  const execution = new vscode.ProcessExecution(executable(), words, {
    cwd: folder?.uri.fsPath ?? path.dirname(file.fsPath),
  });
  const name = path.basename(file.fsPath);
  const task = new vscode.Task({ type: "esoc" }, folder ?? vscode.TaskScope.Workspace, name, "esoc", execution);
  task.presentationOptions = { focus: true, clear: true, echo: false };
  await vscode.tasks.executeTask(task);
}
