import * as vscode from "vscode";

import type { Machine, Member, MemberWithMachines } from "../../../clients/web/src/api/types";
import { escapeIcons } from "../commands";
import { callApi } from "../connection/api";
import type { Server } from "../connection/server";

interface MachineItem extends vscode.QuickPickItem {
  id: string;
  title: string;
}

const stateLabels: Record<string, string> = {
  waiting: "waiting for input",
  loop: "proven endless loop",
  error: "does not assemble",
};

function itemOf(machine: Machine, title: string, hand?: Member["hand"]): MachineItem {
  const state = stateLabels[machine.state] ?? machine.state;
  return {
    id: machine.id,
    title,
    label: `${hand ? "$(bell-dot) " : ""}${escapeIcons(title)}`,
    description: `${machine.isa}, ${state}, step ${machine.steps.toLocaleString("en")}`,
    detail: escapeIcons(
      hand ? `Hand raised${hand.note ? `: ${hand.note}` : ""}` : (machine.message ?? ""),
    ),
  };
}

/** Raised hands come first, the one that has waited longest on top. */
async function listClass(server: Server): Promise<MachineItem[]> {
  const members = await callApi<MemberWithMachines[]>(server, "GET", "/class");
  const rows = members.flatMap(({ name, hand, machines }) => {
    const asked = machines.find(({ id }) => id === hand?.machine) ?? machines[0];
    return machines.map((machine) => ({ machine, name, hand: machine === asked ? hand : null }));
  });
  const waitingSince = ({ hand }: (typeof rows)[number]) => Date.parse(hand?.since ?? "9999");
  return rows
    .sort((a, b) => waitingSince(a) - waitingSince(b))
    .map(({ machine, name, hand }) => itemOf(machine, `${name}: ${machine.name}`, hand));
}

async function listMachines(server: Server): Promise<MachineItem[]> {
  if (server.lab && (await callApi<Member>(server, "GET", "/me")).role !== "member") {
    return listClass(server);
  }
  const machines = await callApi<Machine[]>(server, "GET", "/machines");
  return machines.reverse().map((machine) => itemOf(machine, machine.name));
}

export async function pickMachine(server: Server): Promise<MachineItem | undefined> {
  const items = await listMachines(server);
  if (items.length === 0) throw new Error(`There is no machine to attach to on ${server.base}.`);
  return vscode.window.showQuickPick(items, {
    placeHolder: "Attach to which machine?",
    matchOnDescription: true,
    matchOnDetail: true,
  });
}
