import * as vscode from "vscode";

import type { Presentation } from "../../../clients/web/src/api/types";
import { consentQuestion } from "../../../clients/web/src/lab/consent";
import { formatNumber } from "../../../clients/web/src/ui/format";
import { escapeIcons, inform, registerCommands, type Action } from "../commands";
import type { Lab } from "../lab/lab";
import type { Follower } from "./follower";

const follow = { title: "Follow", command: "steplab.follow" };
const takeCopy = { title: "Take a Copy", command: "steplab.takeCopy" };
const stopFollowing = { title: "Stop Following", command: "steplab.stopFollowing" };
const stopPresenting = { title: "Stop Presenting", command: "steplab.stopPresenting" };
const withdraw = { title: "Stop Showing My Machine", command: "steplab.withdrawConsent" };

/** This is the presentation as it concerns one member. */
interface View {
  /** The status bar shows this after the icon. */
  label: string;
  icon: string;
  sentence: string;
  actions: Action[];
  /** The member hears of it once in a notification, which has the actions as its buttons. */
  isNews?: boolean;
  /** The member's own machine is concerned, so the item stands out. */
  isOwn?: boolean;
}

function viewOfRequest(shown: Presentation, lab: Lab): View {
  const { machine, name, owner } = shown;
  if (!lab.isMe(shown.ownerId)) {
    const sentence = `${owner} has been asked whether the class may see “${name}”.`;
    return { icon: "clock", label: `Asking ${owner}`, sentence, actions: [stopPresenting] };
  }
  // The student has no machine of that name if the staff have made it from a check.
  return {
    icon: "question",
    label: shown.fromCheck ? "Show your last check to the class?" : `Show “${name}” to the class?`,
    sentence: consentQuestion(shown),
    actions: [
      { title: "Show It", command: "steplab.grantConsent", argument: machine },
      { title: "Do Not Show It", command: "steplab.refuseConsent", argument: machine },
    ],
    isNews: true,
    isOwn: true,
  };
}

function viewOf(shown: Presentation, lab: Lab, isFollowing: boolean): View {
  const { state, name, owner, presenter, followers = 0 } = shown;
  const isPresenter = lab.isMe(shown.presenterId);
  if (state === "asking") return viewOfRequest(shown, lab);
  if (state === "declined") {
    const sentence = `${owner} would rather not show “${name}”.`;
    const actions = [{ ...stopPresenting, title: "Dismiss" }];
    return { icon: "close", label: `${owner} declined`, sentence, actions, isNews: isPresenter };
  }

  const icon = "broadcast";
  const isOthers = shown.ownerId !== shown.presenterId;
  const sentence = `${presenter} is presenting “${name}”${isOthers ? `, by ${owner}` : ""}.`;
  if (isPresenter) {
    const label = `Presenting “${name}”, ${formatNumber(followers)} following`;
    return { icon, label, sentence, actions: [stopPresenting], isOwn: true };
  }
  if (lab.isMe(shown.ownerId)) {
    // A machine that was made from a check is not among the member's own, so they can only follow it.
    const actions = shown.fromCheck && !isFollowing ? [follow, withdraw] : [withdraw];
    const label = `${shown.fromCheck ? "Your checked program" : `“${name}”`} is on show`;
    return { icon, label, sentence, actions, isOwn: true };
  }
  const ofStaff = lab.isStaff ? [stopPresenting] : [];
  return isFollowing
    ? {
        icon,
        label: `Following “${name}”`,
        sentence,
        actions: [takeCopy, stopFollowing, ...ofStaff],
      }
    : { icon, label: `Live: “${name}”`, sentence, actions: [follow, takeCopy], isNews: true };
}

/** Shows the presentation in the status bar, and announces it to those who can act on it. */
export function registerNotices(lab: Lab, follower: Follower): vscode.Disposable {
  const item = vscode.window.createStatusBarItem("show", vscode.StatusBarAlignment.Left, -3);
  item.name = "Steplab: Presentation";
  item.command = "steplab.showPresentationMenu";
  let view: View | undefined;
  let announced: string | undefined;

  function update(): void {
    const shown = lab.me.value && lab.presentation.value;
    view = shown ? viewOf(shown, lab, follower.isFollowing) : undefined;
    const isLive = shown?.state === "live";
    const contexts = {
      isLive,
      isOnShow: Boolean(shown && isLive && lab.isMe(shown.ownerId)),
      hasPresentation: Boolean(shown),
    };
    for (const [key, value] of Object.entries(contexts))
      void vscode.commands.executeCommand("setContext", `steplab.${key}`, value);
    if (!shown || !view) return item.hide();

    item.text = `$(${view.icon}) ${escapeIcons(view.label)}`;
    item.tooltip = view.sentence;
    item.backgroundColor = view.isOwn
      ? new vscode.ThemeColor("statusBarItem.warningBackground")
      : undefined;
    item.show();

    const key = [shown.state, shown.machine, shown.since].join();
    if (view.isNews && key !== announced) inform(view.sentence, ...view.actions);
    announced = key;
  }

  async function showPresentationMenu(): Promise<void> {
    if (!view) return;
    const items = view.actions.map((action) => ({ label: action.title, action }));
    const picked = await vscode.window.showQuickPick(items, { placeHolder: view.sentence });
    if (picked) await vscode.commands.executeCommand(picked.action.command, picked.action.argument);
  }

  return vscode.Disposable.from(
    item,
    lab.presentation.onDidChange(update),
    lab.me.onDidChange(update),
    follower.onDidChange(update),
    registerCommands({ showPresentationMenu }),
  );
}
