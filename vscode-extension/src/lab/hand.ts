import * as vscode from "vscode";

import { escapeIcons, inform, registerCommands } from "../commands";
import type { Lab } from "./lab";
import type { LabSessions } from "./sessions";

/** Adds the commands and the status bar button that raise and lower a hand, and show its answer. */
export function registerHand(lab: Lab, sessions: LabSessions): vscode.Disposable {
  const button = vscode.window.createStatusBarItem("hand", vscode.StatusBarAlignment.Left, -2);
  button.name = "Steplab: Hand";
  /** This is the time of the last answer that was announced. */
  let announced: string | undefined;

  function show(): void {
    const { hand, answer } = lab.me.value ?? {};
    if (hand) {
      button.text = "$(bell-dot) Hand raised";
      button.tooltip = "Lower your hand";
      button.command = "steplab.lowerHand";
    } else if (answer) {
      button.text = `$(comment-discussion) ${escapeIcons(answer.by)} answered`;
      button.tooltip = answer.text;
      button.command = "steplab.showAnswer";
    } else {
      button.text = "$(bell) Raise hand";
      button.tooltip = "Ask the staff of your lab for help";
      button.command = "steplab.raiseHand";
    }
    button.backgroundColor =
      hand || answer ? new vscode.ThemeColor("statusBarItem.warningBackground") : undefined;
    if (lab.isMember && !lab.isStaff) button.show();
    else button.hide();

    if (!answer || answer.time === announced) return;
    announced = answer.time;
    const read = { title: "Read", command: "steplab.showAnswer" };
    inform(`${answer.by} answered your hand: ${answer.text}`, read);
  }

  async function setHand(method: string, body?: object): Promise<void> {
    await lab.call(method, "/members/me/hand", body);
    await lab.me.refresh();
  }

  async function raiseHand(): Promise<void> {
    const prompt = "What do you need help with? You can leave this empty.";
    const note = await vscode.window.showInputBox({ prompt });
    if (note === undefined) return;
    const { active } = sessions;
    await setHand("PUT", { note, machine: active?.isReadOnly ? undefined : active?.machine });
  }

  /** A notification cuts a long answer short, and loses its line breaks. */
  async function showAnswer(): Promise<void> {
    const answer = lab.me.value?.answer;
    if (!answer) return;
    const [done, again] = ["Done", "Ask Again"];
    const options = { modal: true, detail: answer.text };
    const title = `${answer.by} answered`;
    const chosen = await vscode.window.showInformationMessage(title, options, done, again);
    if (chosen === again) await raiseHand();
    // The same request would lower a hand that was raised meanwhile, as from a browser.
    else if (chosen === done && !lab.me.value?.hand) await setHand("DELETE");
  }

  show();
  return vscode.Disposable.from(
    button,
    lab.me.onDidChange(show),
    lab.onDidChangeRefusal(show),
    registerCommands({ raiseHand, showAnswer, lowerHand: () => setHand("DELETE") }),
  );
}
