import * as vscode from "vscode";

import { fromBase64 } from "../../../clients/wasm/src/base64";
import type { Description } from "../../../clients/web/src/protocol/steplab-dap";
import { registerCommands } from "../commands";
import { currentFile, launchConfiguration, type RunOptions } from "./configuration";
import type { LaunchTracker } from "./launch-tracker";
import { openErrorLink } from "./program";

const exportFilter = { "Steplab machine": ["steplab"] };

export async function launch(uri: vscode.Uri, args: RunOptions = {}) {
  await vscode.debug.startDebugging(
    vscode.workspace.getWorkspaceFolder(uri),
    launchConfiguration(uri, args),
    { noDebug: args.noDebug },
  );
}

/** Attaches to one of the user's machines in the lab, whose program they can then edit and reload. */
export function attachOwnFile(machine: string, file: vscode.Uri): Thenable<boolean> {
  return vscode.debug.startDebugging(vscode.workspace.getWorkspaceFolder(file), {
    ...launchConfiguration(file),
    request: "attach",
    machine,
    ownsProgram: true,
    suppressMultipleSessionWarning: true,
  });
}

export function activeSession(): vscode.DebugSession | undefined {
  const session = vscode.debug.activeDebugSession;
  return session?.type === "steplab" ? session : undefined;
}

export async function describe(session: vscode.DebugSession): Promise<Description> {
  return session.customRequest("steplab/describe", {});
}

/** A history belongs to the program that made it, so an export cannot hold later edits. */
async function acceptsOldRun(): Promise<boolean> {
  const detail = "An export holds the program that ran. To export the new text, reload it first.";
  const question = "The text has been edited since this run.";
  return Boolean(
    await vscode.window.showWarningMessage(question, { modal: true, detail }, "Export the Old Run"),
  );
}

async function exportMachine(launchTracker: LaunchTracker): Promise<void> {
  const session = activeSession();
  if (!session) throw new Error("There is no machine to export. Press F5 or attach to one first.");
  if (launchTracker.isStale(session) && !(await acceptsOldRun())) return;
  const { machine } = await describe(session);
  const { base64 } = await session.customRequest("steplab/export", {});
  const folder = (session.workspaceFolder ?? vscode.workspace.workspaceFolders?.[0])?.uri;
  const name = `${machine.name.replace(/[\\/:]/g, "-")}.steplab`;
  const target = await vscode.window.showSaveDialog({
    title: "Export Machine",
    defaultUri: folder && vscode.Uri.joinPath(folder, name),
    filters: exportFilter,
  });
  if (target) await vscode.workspace.fs.writeFile(target, fromBase64(base64));
}

async function openExported(uri?: vscode.Uri): Promise<void> {
  // The dialog starts where an export is saved, and not beside the last program.
  const defaultUri = vscode.workspace.workspaceFolders?.[0]?.uri;
  uri ??= (await vscode.window.showOpenDialog({ defaultUri, filters: exportFilter }))?.[0];
  if (uri) await launch(uri, { stopOnEntry: true });
}

export function registerDebugCommands(launchTracker: LaunchTracker): vscode.Disposable {
  const attach = { type: "steplab", request: "attach", name: "Attach" };
  return registerCommands({
    debugFile: (uri?: vscode.Uri) => launch(uri ?? currentFile(), { stopOnEntry: true }),
    runFile: (uri?: vscode.Uri) => launch(uri ?? currentFile(), { noDebug: true }),
    attach: () => vscode.debug.startDebugging(undefined, attach),
    reload: () => launchTracker.reload(),
    exportMachine: () => exportMachine(launchTracker),
    openExported,
    openErrorLink: (link: string) => openErrorLink(decodeURIComponent(link)),
  });
}
