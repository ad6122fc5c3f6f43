import { execFile } from "node:child_process";
import { homedir } from "node:os";
import { resolve } from "node:path";
import * as vscode from "vscode";
import { ExecuteCommandSignature, LanguageClient } from "vscode-languageclient/node";
import { Heat } from "./heat";

let client: LanguageClient | undefined;
let restarting = Promise.resolve();

export function activate(context: vscode.ExtensionContext): void {
  const heat = new Heat(() => client);
  const output = vscode.window.createOutputChannel("cfgprob");
  const restart = () => (restarting = restarting.then(() => start(heat, output)).catch(complain));
  context.subscriptions.push(
    heat,
    output,
    vscode.commands.registerCommand("cfgprob.toggleHeat", () => heat.toggle()),
    vscode.commands.registerCommand("cfgprob.restart", restart),
    vscode.workspace.onDidChangeConfiguration((event) => event.affectsConfiguration("cfgprob.path") && restart()),
  );
  void restart();
}

export async function deactivate(): Promise<void> {
  const stopping = client;
  client = undefined;
  await stopping?.dispose().catch(() => undefined); // it has stopped by itself
}

async function start(heat: Heat, outputChannel: vscode.OutputChannel): Promise<void> {
  await deactivate();
  const command = findProgram();
  await requireProgram(command);
  client = new LanguageClient(
    "cfgprob",
    "cfgprob",
    { command, args: ["lsp"] },
    {
      documentSelector: [
        { scheme: "file", language: "java" },
        { scheme: "untitled", language: "java" },
        { scheme: "file", pattern: "**/*.{yaml,yml,json}" },
      ],
      initializationOptions: { notifyChanges: true },
      middleware: { executeCommand: setBranch },
      outputChannel,
    },
  );
  client.onNotification("cfgprob/changed", () => heat.paintSoon());
  await client.start();
  heat.paintSoon();
}

function findProgram(): string {
  const written = vscode.workspace.getConfiguration("cfgprob").get("path", "").trim() || "cfgprob";
  const folder = vscode.workspace.workspaceFolders?.[0]?.uri.fsPath ?? homedir();
  return /[\\/]/.test(written) ? resolve(folder, written.replace(/^~(?=[\\/])/, homedir())) : written;
}

/** Left to itself, the client would try five times and then report a broken pipe. */
function requireProgram(command: string): Promise<void> {
  return new Promise((succeed, fail) =>
    execFile(command, ["--version"], { timeout: 60_000 }, (error, _, errors) => {
      if (!error) {
        succeed();
      } else if (error.code === "ENOENT") {
        const remedy = "Install it with `pipx install .` in its source folder, or set cfgprob.path";
        fail(new Error(`cfgprob is not installed: "${command}" was not found. ${remedy}.`));
      } else {
        const cause = errors.trim().split("\n").at(-1) || error.message;
        fail(new Error(`"${command}" does not run: ${cause}. Install cfgprob again, or set cfgprob.path.`));
      }
    }),
  );
}

function complain(error: Error): void {
  void vscode.window.showErrorMessage(error.message, "Set the Path", "Try Again").then((choice) => {
    if (choice === "Set the Path") {
      void vscode.commands.executeCommand("workbench.action.openSettings", "cfgprob.path");
    } else if (choice) {
      void vscode.commands.executeCommand("cfgprob.restart");
    }
  });
}

/** The server's one command. It could only offer a few values; here the user types any. */
async function setBranch(command: string, [wish]: any[], next: ExecuteCommandSignature): Promise<void> {
  const isLoop = wish.key === "iterations";
  const when = wish.when.replaceAll("](", "] ("); // A prompt would show `[a](b)` in the code as a link.
  const value = await vscode.window.showInputBox({
    prompt: isLoop ? `How many passes does ${when} average?` : `How often is ${when} true?`,
    placeHolder: isLoop ? "8" : "5%",
  });
  if (value?.trim()) {
    const unsaved = () => vscode.workspace.textDocuments.filter((each) => each.isDirty && each.languageId !== "java");
    const before = unsaved();
    await next(command, [{ ...wish, value }]);
    await Promise.all(unsaved().map((each) => before.includes(each) || each.save()));
  }
}
