import * as vscode from "vscode";

import type { MachineWithSource } from "../../../clients/web/src/api/types";
import { registerCommands } from "../commands";
import type { Backends } from "../connection/backends";
import type { MachineOpener } from "../lab/machine-opener";
import type { Lab } from "../lab/lab";
import type { LabSessions } from "../lab/sessions";
import { Follower } from "./follower";
import { registerNotices } from "./notices";

export function registerPresentation(
  backends: Backends,
  lab: Lab,
  sessions: LabSessions,
  opener: MachineOpener,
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

  /** A lab has one presentation, so a new one would cut a colleague's short. */
  async function mayPresent(): Promise<boolean> {
    const shown = await lab.presentation.refresh();
    if (!shown || shown.state === "declined" || lab.isMe(shown.presenterId)) return true;
    const verb = shown.state === "live" ? "is presenting" : "is about to present";
    const message = `${shown.presenter} ${verb} “${shown.name}”.`;
    const options = { modal: true, detail: "If you present your machine, that show ends." };
    return Boolean(await vscode.window.showWarningMessage(message, options, "Present Instead"));
  }

  async function present(): Promise<void> {
    const { machine } = sessions.requireActive("present");
    if (await mayPresent()) await change("PUT", "/presentation", { machine });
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
    await opener.open(copy);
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
      present,
      stopPresenting: () => change("DELETE", "/presentation"),
      withdrawConsent: () => change("DELETE", "/presentation"),
      grantConsent: (machine: string) => consent(machine, true),
      refuseConsent: (machine: string) => consent(machine, false),
    }),
  );
}
