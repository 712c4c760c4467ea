import * as vscode from "vscode";

import type { Member } from "../../../clients/web/src/api/types";
import { asPlainText, registerCommands } from "../commands";
import { callApi } from "../connection/api";
import type { Backends } from "../connection/backends";
import { serverUrlOf, parseLink } from "../connection/link";
import { DeadTokenError, hasStatus, type Server } from "../connection/server";
import type { LabFiles } from "./files";
import type { Lab } from "./lab";

type Identity = Member & { lab: { name: string } };

function askForLink(prompt: string, placeHolder: string, needsLab: boolean) {
  return vscode.window.showInputBox({
    prompt,
    placeHolder,
    ignoreFocusOut: true,
    validateInput(text) {
      try {
        return !text || parseLink(text).lab || !needsLab ? undefined : "That link names no lab.";
      } catch (error) {
        return (error as Error).message;
      }
    },
  });
}

/** Asks for a name until one is free, and returns the new member's token. */
async function enrol(server: Server, joinCode: string): Promise<string | undefined> {
  const anonymous = { ...server, token: undefined };
  const lab = await callApi<{ name: string }>(anonymous, "GET", "");
  let prompt = `Your name, as the staff of ${lab.name} should see it`;
  for (;;) {
    const name = await vscode.window.showInputBox({
      prompt: asPlainText(prompt),
      ignoreFocusOut: true,
    });
    if (!name) return undefined;
    try {
      return (await callApi<{ token: string }>(anonymous, "POST", "/members", { name, joinCode }))
        .token;
    } catch (error) {
      if (!hasStatus(error, 400, 409)) throw error;
      prompt = error.message;
    }
  }
}

/** Staff must not come to a member who has left. The lab may be down, so nothing waits for it. */
async function lowerHandBeforeLeaving(backends: Backends): Promise<void> {
  if (!backends.lab || backends.lab.isStaff) return;
  callApi(await backends.labServer(), "DELETE", "/members/me/hand").catch(() => undefined);
}

async function joinLab(backends: Backends): Promise<void> {
  const text = await askForLink("The link that your lab gave you", "https://HOST/labs/…", true);
  if (!text) return;
  const link = parseLink(text);
  const server = await backends.server(text);
  const identify = () => callApi<Identity>(server, "GET", "/me");

  // Whoever has joined from here before stays the same member, and keeps their work.
  let me: Identity | undefined;
  try {
    if (server.token || !link.joinCode) me = await identify();
  } catch (error) {
    if (!link.joinCode || !(error instanceof DeadTokenError)) throw error;
  }
  if (!me && link.joinCode) {
    server.token = await enrol(server, link.joinCode);
    if (!server.token) return;
  }
  if (backends.lab?.url !== serverUrlOf(link)) await lowerHandBeforeLeaving(backends);
  await backends.setToken(link, server.token);
  me ??= await identify();
  const isStaff = me.role !== "member";
  await backends.setLab({
    url: serverUrlOf(link),
    name: me.lab.name,
    member: me.name,
    memberId: me.id,
    isStaff,
  });
  void vscode.window.showInformationMessage(
    asPlainText(`You are in ${me.lab.name} as ${me.name}. F5 now runs on the lab's server.`),
  );
}

async function leaveLab(backends: Backends, { isMember }: Lab, files: LabFiles): Promise<void> {
  const { lab } = backends;
  if (!lab) return;
  // The lab has shut this member out already, so there is nothing to ask.
  if (!isMember) return backends.setLab(undefined);
  const forget = "Leave and Forget Me";
  const answer = await vscode.window.showWarningMessage(
    `Leave ${lab.name}?`,
    {
      modal: true,
      detail:
        "Your work stays on the server, and the lab's link brings you back to it. " +
        "Once this computer has forgotten you, that takes a personal link.",
    },
    "Leave",
    forget,
  );
  if (!answer) return;
  await lowerHandBeforeLeaving(backends);
  if (answer === forget) {
    await files.forget();
    await backends.setToken(parseLink(lab.url), undefined);
  }
  await backends.setLab(undefined);
}

async function copyPersonalLink(backends: Backends): Promise<void> {
  const server = await backends.labServer();
  const { link } = await callApi<{ link: string }>(server, "POST", "/members/me/devices", {});
  await vscode.env.clipboard.writeText(link);
  void vscode.window.showInformationMessage(
    "Copied. The link signs you in from a browser or another computer, so keep it to yourself.",
  );
}

async function useDaemon(backends: Backends): Promise<void> {
  const prompt = "The daemon that F5 runs on, or nothing for this computer";
  const text = await askForLink(prompt, "http://127.0.0.1:4711", false);
  if (text === undefined) return;
  const link = text ? parseLink(text) : undefined;
  if (link) {
    await callApi(await backends.server(text), "GET", "/me");
    if (link.token) await backends.setToken(link, link.token);
  }
  await vscode.workspace
    .getConfiguration("steplab")
    .update("server", link && serverUrlOf(link), true);
  await lowerHandBeforeLeaving(backends);
  await backends.setLab(undefined);
}

export function registerMembershipCommands(
  backends: Backends,
  lab: Lab,
  files: LabFiles,
): vscode.Disposable {
  return registerCommands({
    joinLab: () => joinLab(backends),
    leaveLab: () => leaveLab(backends, lab, files),
    copyPersonalLink: () => copyPersonalLink(backends),
    useDaemon: () => useDaemon(backends),
  });
}
