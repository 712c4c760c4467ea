import type { DebugProtocol } from "@vscode/debugprotocol";
import * as vscode from "vscode";

import type { Machine } from "../../../clients/web/src/api/types";
import type { AttachResult } from "../../../clients/web/src/protocol/steplab-dap";
import { freeName, stemOf } from "../../../clients/web/src/shell/files";
import type { Backends } from "../connection/backends";
import { programUri } from "../debug/program";
import type { LabFiles } from "./files";
import type { Lab } from "./lab";

/** Gives each file a machine of its own in the lab, and tells the lab which exercise that is for. */
export class OwnMachines {
  constructor(
    private readonly backends: Backends,
    private readonly lab: Lab,
    private readonly files: LabFiles,
  ) {}

  watch(): vscode.Disposable {
    return vscode.Disposable.from(
      vscode.debug.registerDebugAdapterTrackerFactory("steplab", {
        createDebugAdapterTracker: ({ configuration }) => ({
          onDidSendMessage: ({ command, success, body }: DebugProtocol.Response) => {
            if (command !== "launch" || !this.backends.isLab(configuration.server)) return;
            const id = success ? (body as AttachResult).machine.id : undefined;
            // The launch reports its own failure, and the next one tries this again.
            this.afterLaunch(configuration, id).catch(() => {});
          },
        }),
      }),
      // If the name is taken or the lab is away, the file still finds its machine by id.
      this.files.onDidRename(({ oldUri, newUri }) => this.rename(oldUri, newUri).catch(() => {})),
    );
  }

  async list(): Promise<Machine[]> {
    const me = await this.lab.me.load();
    const machines = await this.lab.call<Machine[]>("GET", "/machines");
    return machines.filter(({ ownerId }) => ownerId === me?.id);
  }

  /** A launch replaces the program of the machine that it names, which must not be other work. */
  async nameFor(file: vscode.Uri): Promise<string> {
    const machines = await this.list();
    const ties = this.files.of(file);
    const tied = machines.find(({ id }) => id === ties.machine);
    if (tied) return tied.name;

    const stem = stemOf(file.path);
    const namesake = machines.find(({ name }) => name.toLowerCase() === stem.toLowerCase());
    const isOtherWork =
      namesake &&
      (namesake.handout ||
        (namesake.exercise && namesake.exercise !== ties.exercise) ||
        (await this.files.find("machine", namesake.id)).length > 0);
    const taken = machines.map(({ name }) => name);
    return isOtherWork ? freeName(stem, taken) : stem;
  }

  /** Ties a file, and its machine if it has one, to an exercise or to none. */
  async setExercise(file: vscode.Uri, exercise: string | undefined): Promise<void> {
    this.files.tie(file, { exercise });
    const machine = await this.machineOf(file);
    if (machine) await this.change(machine, { exercise: exercise ?? "" });
  }

  private async machineOf(file: vscode.Uri): Promise<Machine | undefined> {
    const { machine } = this.files.of(file);
    return machine ? (await this.list()).find(({ id }) => id === machine) : undefined;
  }

  private async change({ id }: Machine, fields: { name?: string; exercise?: string }) {
    await this.lab.call("PATCH", `/machines/${id}`, fields);
  }

  /** A program that does not assemble gets a machine too, on which the staff can leave notes. */
  private async afterLaunch(configuration: vscode.DebugConfiguration, id: string | undefined) {
    const file = programUri(configuration.program);
    const machine = (await this.list()).find((each) =>
      id ? each.id === id : each.name === configuration.machine,
    );
    if (!machine) return;
    this.files.tie(file, { machine: machine.id });
    const exercise = this.files.exerciseOf(file)?.id;
    if (exercise && exercise !== machine.exercise) await this.change(machine, { exercise });
  }

  private async rename(oldUri: vscode.Uri, newUri: vscode.Uri): Promise<void> {
    const machine = await this.machineOf(newUri);
    const name = stemOf(newUri.path);
    if (machine?.name === stemOf(oldUri.path) && machine.name !== name)
      await this.change(machine, { name });
  }
}
