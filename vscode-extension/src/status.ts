import * as vscode from "vscode";

import { escapeIcons, registerCommands, showFailure, waysOutOfLab } from "./commands";
import type { Backends } from "./connection/backends";
import type { Lab } from "./lab/lab";
import { describeLostAccess } from "./lab/refusals";
import type { LanguageService } from "./language/service";

function showMenu(backends: Backends, hasFailed: boolean, where: string): Thenable<unknown> {
  const entries: Record<string, string> = {
    ...(hasFailed && { reconnect: "$(refresh) Try Again" }),
    attach: "$(debug-alt) Attach to Machine",
    showMachine: "$(circuit-board) Show Machine View",
    ...(backends.lab
      ? {
          openExercise: "$(mortar-board) Open Exercise",
          openHandout: "$(files) Open Handout",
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
export function registerStatus(
  backends: Backends,
  joined: Lab,
  service: LanguageService,
): vscode.Disposable {
  const item = vscode.window.createStatusBarItem("status", vscode.StatusBarAlignment.Left, -1);
  item.name = "Steplab";
  item.command = "steplab.showMenu";

  /** This is defined once the joined lab has stopped taking the member's token. */
  function lostAccess() {
    return backends.lab && joined.refusal && describeLostAccess(joined.refusal, backends.lab.name);
  }

  function describe(): string {
    const { lab, url } = backends;
    const lost = lostAccess();
    if (lost) return lost.message;
    if (service.state.kind === "failed") return service.state.error.message;
    if (lab) return `You are ${lab.member}. Programs run on ${lab.url}.`;
    if (url) return `Programs run on ${url.split("#")[0]}.`;
    const { description } = backends.simulator;
    return `Programs run on this computer${description ? `, with ${description}` : ""}.`;
  }

  function update(): void {
    const { kind } = service.state;
    const lost = lostAccess();
    const icon = { failed: "warning", connecting: "sync~spin" }[kind as string] ?? "circuit-board";
    const remark = lost?.label ?? (kind === "connecting" && backends.url && "connecting");
    const name = backends.lab ? `: ${escapeIcons(backends.lab.name)}` : "";
    item.text = `$(${lost ? "error" : icon}) Steplab${name}${remark ? ` (${remark})` : ""}`;
    item.backgroundColor = lost && new vscode.ThemeColor("statusBarItem.errorBackground");
    item.tooltip = describe();

    if (backends.lab || kind !== "idle") item.show();
    else item.hide();
    void vscode.commands.executeCommand("setContext", "steplab.inLab", backends.lab !== undefined);
    void vscode.commands.executeCommand("setContext", "steplab.isStaff", joined.isStaff);
  }

  function announceLostAccess(): void {
    update();
    const lost = lostAccess();
    if (lost) void showFailure(lost.message, waysOutOfLab);
  }

  update();
  return vscode.Disposable.from(
    item,
    backends.onDidChange(update),
    joined.me.onDidChange(update),
    joined.onDidChangeRefusal(announceLostAccess),
    service.onDidChangeState(update),
    registerCommands({
      showMenu: () =>
        showMenu(backends, service.state.kind === "failed" || Boolean(lostAccess()), describe()),
      reconnect() {
        joined.tryAgain();
        service.restart();
      },
    }),
  );
}
