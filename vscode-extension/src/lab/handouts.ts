import * as vscode from "vscode";

import type { Handout, Machine, MachineWithSource } from "../../../clients/web/src/api/types";
import { formatCount, formatNumber } from "../../../clients/web/src/ui/format";
import { asPlainText, escapeIcons, inform, registerCommands } from "../commands";
import { describe } from "../debug/commands";
import type { MachineOpener } from "./machine-opener";
import type { Lab } from "./lab";
import type { OwnMachines } from "./own-machines";
import type { LabSessions } from "./sessions";

/** This key stores the handouts that were announced here, each with the member who was told. */
const announcedKey = "announcedHandouts";
const maxAnnounced = 1000;

async function pickHandout(handouts: Handout[]): Promise<Handout | undefined> {
  if (handouts.length === 0) throw new Error("Nothing has been handed out in this lab yet.");
  const items = [...handouts].reverse().map((handout) => ({
    handout,
    label: escapeIcons(handout.name),
    description: escapeIcons(`from ${handout.by}, at step ${formatNumber(handout.step)}`),
  }));
  const placeHolder = "Open which handout?";
  return (await vscode.window.showQuickPick(items, { placeHolder }))?.handout;
}

/** An item without a machine stands for a fresh copy. */
function pickCopy(handout: Handout, copies: Machine[]) {
  const items: (vscode.QuickPickItem & { machine?: Machine })[] = [
    ...copies.reverse().map((machine) => ({
      machine,
      label: escapeIcons(`Open your copy, ${machine.name}`),
      description: `at step ${formatNumber(machine.steps)}`,
    })),
    { label: "Take a fresh copy", description: `at step ${formatNumber(handout.step)}` },
  ];
  return vscode.window.showQuickPick(items, { placeHolder: "You have opened this handout before" });
}

/** Announces handouts, and adds the commands that make and open them. */
export function registerHandouts(
  storage: vscode.Memento,
  lab: Lab,
  sessions: LabSessions,
  machines: OwnMachines,
  opener: MachineOpener,
): vscode.Disposable {
  async function openHandout(id?: string): Promise<void> {
    const handouts = (await lab.handouts.refresh()) ?? [];
    const handout = id ? handouts.find((each) => each.id === id) : await pickHandout(handouts);
    if (id && !handout) throw new Error("The staff have taken that handout back.");
    if (!handout) return;
    const own = (await machines.list()).filter((machine) => machine.handout === handout.id);
    const picked = own.length > 0 ? await pickCopy(handout, own) : { machine: undefined };
    if (!picked) return;
    await opener.open(
      await (picked.machine
        ? lab.call<MachineWithSource>("GET", `/machines/${picked.machine.id}`)
        : lab.call<MachineWithSource>("POST", `/handouts/${handout.id}/copies`, {})),
    );
  }

  async function handOut(): Promise<void> {
    const { session, machine } = sessions.requireActive("hand out");
    const name = await vscode.window.showInputBox({
      prompt: "The name of the handout. Everyone can open a copy of this machine, at this step",
      value: (await describe(session)).machine.name,
    });
    if (name === undefined) return;
    const body = { machine, name: name.trim() || undefined };
    const { name: given, step } = await lab.call<Handout>("POST", "/handouts", body);
    const message = `You have handed out “${given}”, at step ${formatNumber(step)}.`;
    void vscode.window.showInformationMessage(asPlainText(message));
  }

  /** Whoever joins later hears of all the earlier ones at once. */
  function announce(): void {
    const me = lab.me.value;
    const announced = storage.get<string[]>(announcedKey, []);
    const entryOf = ({ id }: Handout) => `${me?.id} ${id}`;
    const fresh = lab.handouts.value?.filter((each) => !announced.includes(entryOf(each))) ?? [];
    if (!me || fresh.length === 0) return;
    const ids = [...announced, ...fresh.map(entryOf)];
    void storage.update(announcedKey, ids.slice(-maxAnnounced));

    const [first, ...more] = fresh.filter(({ by }) => by !== me.name);
    if (!first) return;
    if (more.length > 0) {
      const message = `The lab has ${formatCount(more.length + 1, "handout")} for you.`;
      inform(message, { title: "Open Handout", command: "steplab.openHandout" });
    } else {
      const open = { title: "Open", command: "steplab.openHandout", argument: first.id };
      inform(`${first.by} has handed out “${first.name}”.`, open);
    }
  }

  return vscode.Disposable.from(
    lab.handouts.onDidChange(announce),
    lab.me.onDidChange(announce),
    registerCommands({ openHandout, handOut }),
  );
}
