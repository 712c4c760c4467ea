import * as vscode from "vscode";

import { registerCommands } from "./commands";
import type { Backends } from "./connection/backends";
import type { LanguageService } from "./language/service";

function showMenu(backends: Backends, service: LanguageService, where: string): Thenable<unknown> {
  const entries: Record<string, string> = {
    ...(service.state.kind === "failed" && { reconnect: "$(refresh) Try Again" }),
    attach: "$(debug-alt) Attach to Machine",
    showMachine: "$(circuit-board) Show Machine View",
    ...(backends.lab
      ? {
          openExercise: "$(mortar-board) Open Exercise",
          copyPersonalLink: "$(link) Copy Personal Link",
          leaveLab: "$(sign-out) Leave Lab",
        }
      : { useDaemon: "$(server) Use a Daemon" }),
    joinLab: "$(sign-in) Join Lab",
  };
  const items = Object.entries(entries).map(([command, label]) => ({ command, label }));
  return vscode.window
    .showQuickPick(items, { placeHolder: where })
    .then((item) => item && vscode.commands.executeCommand(`steplab.${item.command}`));
}

/** Adds the status bar item that says where programs run, and whether that server answers. */
export function registerStatus(backends: Backends, service: LanguageService): vscode.Disposable {
  const item = vscode.window.createStatusBarItem("status", vscode.StatusBarAlignment.Left, -1);
  item.name = "Steplab";
  item.command = "steplab.showMenu";

  function describe(): string {
    const { lab, url } = backends;
    if (service.state.kind === "failed") return service.state.error.message;
    if (lab) return `You are ${lab.member}. Programs run on ${lab.url}.`;
    if (url) return `Programs run on ${url.split("#")[0]}.`;
    const { description } = backends.simulator;
    return `Programs run on this computer${description ? `, with ${description}` : ""}.`;
  }

  function update(): void {
    const { kind } = service.state;
    const icon = { failed: "warning", connecting: "sync~spin" }[kind as string] ?? "circuit-board";
    const suffix = kind === "connecting" && backends.url ? " (connecting)" : "";
    item.text = `$(${icon}) Steplab${backends.lab ? `: ${backends.lab.name}` : ""}${suffix}`;
    item.tooltip = describe();

    if (backends.lab || kind !== "idle") item.show();
    else item.hide();
    void vscode.commands.executeCommand("setContext", "steplab.inLab", backends.lab !== undefined);
  }

  update();
  return vscode.Disposable.from(
    item,
    backends.onDidChange(update),
    service.onDidChangeState(update),
    registerCommands({
      showMenu: () => showMenu(backends, service, describe()),
      reconnect: () => service.restart(),
    }),
  );
}
