import * as vscode from "vscode";

import type { MachineWithSource } from "../../../clients/web/src/api/types";
import { registerCommands } from "../commands";
import type { Backends } from "../connection/backends";
import type { Copies } from "../lab/copies";
import type { Lab } from "../lab/lab";
import type { LabSessions } from "../lab/sessions";
import { Follower } from "./follower";
import { registerNotices } from "./notices";

export function registerPresentation(
  backends: Backends,
  lab: Lab,
  sessions: LabSessions,
  copies: Copies,
): vscode.Disposable {
  const follower = new Follower(backends, lab);

  async function change(method: string, route: string, body?: object): Promise<void> {
    await lab.call(method, route, body);
    await lab.presentation.refresh();
  }

  /** The answer names its machine, since the question may have been replaced by another. */
  function consent(machine: string, granted: boolean): Promise<void> {
    return change("POST", "/presentation/consent", { machine, granted });
  }

  async function follow(): Promise<void> {
    if ((await lab.presentation.refresh())?.state !== "live")
      throw new Error("Nobody is presenting just now.");
    await follower.start();
  }

  async function takeCopy(): Promise<void> {
    const body = { step: follower.shownStep };
    const copy = await lab.call<MachineWithSource>("POST", "/presentation/copies", body);
    await follower.stop();
    await copies.open(copy);
  }

  function markFollowing(session: vscode.DebugSession | undefined): void {
    const isFollowing = session?.type === "steplab" && Boolean(session.configuration.follow);
    void vscode.commands.executeCommand("setContext", "steplab.isFollowing", isFollowing);
  }

  return vscode.Disposable.from(
    follower.watch(),
    registerNotices(lab, follower),
    vscode.debug.onDidChangeActiveDebugSession(markFollowing),
    registerCommands({
      follow,
      takeCopy,
      stopFollowing: () => follower.stop(),
      present: () =>
        change("PUT", "/presentation", { machine: sessions.requireActive("present").machine }),
      stopPresenting: () => change("DELETE", "/presentation"),
      withdrawConsent: () => change("DELETE", "/presentation"),
      grantConsent: (machine: string) => consent(machine, true),
      refuseConsent: (machine: string) => consent(machine, false),
    }),
  );
}
