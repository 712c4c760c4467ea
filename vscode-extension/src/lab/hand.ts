import * as vscode from "vscode";

import type { Member } from "../../../clients/web/src/api/types";
import { registerCommands } from "../commands";
import { callApi } from "../connection/api";
import type { Backends } from "../connection/backends";
import { activeSession, describe } from "../debug/commands";

/** A hand that the staff have lowered goes down here within this time. */
const pollMs = 5000;

/** Adds the commands and the status bar button that raise and lower a member's hand. */
export function registerHand(backends: Backends): vscode.Disposable {
  const button = vscode.window.createStatusBarItem("hand", vscode.StatusBarAlignment.Left, -2);
  button.name = "Steplab: Hand";
  let isRaised = false;

  function show(raised: boolean): void {
    isRaised = raised;
    button.text = raised ? "$(bell-dot) Hand raised" : "$(bell) Raise hand";
    button.tooltip = raised ? "Lower your hand" : "Ask the staff of your lab for help";
    button.command = raised ? "steplab.lowerHand" : "steplab.raiseHand";
    button.backgroundColor = raised
      ? new vscode.ThemeColor("statusBarItem.warningBackground")
      : undefined;
    if (backends.lab && !backends.lab.isStaff) button.show();
    else button.hide();
  }

  async function update(method: string, route: string, body?: object): Promise<void> {
    show(Boolean((await callApi<Member>(await backends.labServer(), method, route, body)).hand));
  }

  // While the server is away the last answer stands; the other status item reports the outage.
  const refresh = () => void update("GET", "/me").catch(() => {});

  function reset(): void {
    show(false);
    if (backends.lab) refresh();
  }

  async function raiseHand(): Promise<void> {
    const prompt = "What do you need help with? You can leave this empty.";
    const note = await vscode.window.showInputBox({ prompt });
    if (note === undefined) return;
    const session = activeSession();
    const isInLab = session && session.configuration.server === backends.lab?.url;
    const machine = isInLab ? (await describe(session)).machine.id : undefined;
    await update("PUT", "/members/me/hand", { note, machine });
  }

  reset();
  const timer = setInterval(() => isRaised && refresh(), pollMs);
  return vscode.Disposable.from(
    button,
    { dispose: () => clearInterval(timer) },
    backends.onDidChange(reset),
    registerCommands({ raiseHand, lowerHand: () => update("DELETE", "/members/me/hand") }),
  );
}
