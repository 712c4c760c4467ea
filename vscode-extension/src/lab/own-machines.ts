import * as vscode from "vscode";

import type { Machine } from "../../../clients/web/src/api/types";
import { freeName, stemOf } from "../../../clients/web/src/shell/files";
import type { Backends } from "../connection/backends";
import { contentsOf, programUri } from "../debug/program";
import type { AnsweredLoad, LoadWatcher } from "../debug/reloader";
import { baseName } from "../files";
import { comparable } from "../machine-view/program-texts";
import type { LabFiles } from "./files";
import type { Lab } from "./lab";
import type { TextSync } from "./text-sync";

/** Resolves to undefined if the user cancels. */
async function askToReplace(file: vscode.Uri, { name }: Machine): Promise<boolean | undefined> {
  const replace = "Replace Its Program";
  const detail =
    `If that is an earlier version of ${baseName(file.path)}, replace it. ` +
    "If it is other work, such as a copy that you took in a browser, keep both.";
  const answer = await vscode.window.showWarningMessage(
    `You already have a machine “${name}” in the lab, with a different text.`,
    { modal: true, detail },
    "Keep Both",
    replace,
  );
  return answer === undefined ? undefined : answer === replace;
}

/** Gives each file a machine of its own in the lab, and tells the lab which exercise that is for. */
export class OwnMachines implements LoadWatcher {
  /** Until this resolves, the text of the last load could be taken for a change made elsewhere. */
  private recording = Promise.resolve();

  constructor(
    private readonly backends: Backends,
    private readonly lab: Lab,
    private readonly files: LabFiles,
    private readonly texts: TextSync,
  ) {}

  watch(): vscode.Disposable {
    // If the name is taken or the lab is away, the file still finds its machine by id.
    return this.files.onDidRename(({ oldUri, newUri }) =>
      this.rename(oldUri, newUri).catch(() => {}),
    );
  }

  async list(): Promise<Machine[]> {
    const me = await this.lab.me.load();
    const machines = await this.lab.call<Machine[]>("GET", "/machines");
    return machines.filter(({ ownerId }) => ownerId === me?.id);
  }

  /** Brings a file up to date with its machine, and resolves to false if the user cancels. */
  async update(file: vscode.Uri): Promise<boolean> {
    await this.recording;
    return this.texts.update(file);
  }

  /**
   * A launch replaces the program of the machine that it names, which must not be other work.
   * There is no name if the user cancels.
   */
  async nameFor(file: vscode.Uri): Promise<string | undefined> {
    const machines = await this.list();
    const tied = machines.find(({ id }) => id === this.files.of(file).machine);
    if (tied) return tied.name;

    const stem = stemOf(file.path);
    const namesake = machines.find(({ name }) => name.toLowerCase() === stem.toLowerCase());
    if (!namesake) return stem;
    const mayReplace = await this.mayReplace(file, namesake);
    if (mayReplace === undefined) return undefined;
    const taken = machines.map(({ name }) => name);
    return mayReplace ? namesake.name : freeName(stem, taken);
  }

  /** Ties a file, and its machine if it has one, to an exercise or to none. */
  async setExercise(file: vscode.Uri, exercise: string | undefined): Promise<void> {
    this.files.tie(file, { exercise });
    const machine = await this.machineOf(file);
    if (machine) await this.tellExercise(machine, exercise);
  }

  async beforeReload({ server, program }: vscode.DebugConfiguration): Promise<void> {
    if (this.backends.isLab(server) && !(await this.update(programUri(program))))
      throw new Error("Reload again, and choose between this file's text and the lab's.");
  }

  afterLoad(load: AnsweredLoad): void {
    if (!this.backends.isLab(load.configuration.server)) return;
    // A load reports its own failure, and the next one tries this again.
    this.recording = this.recording.then(() => this.recordLoad(load)).catch(() => {});
  }

  /**
   * A namesake that is tied to nothing may be this file's own, from another computer or an earlier
   * version of the extension. Unless the texts are the same, only the user can tell.
   */
  private async mayReplace(file: vscode.Uri, namesake: Machine): Promise<boolean | undefined> {
    const isOtherWork =
      namesake.handout ||
      (namesake.exercise && namesake.exercise !== this.files.of(file).exercise) ||
      (await this.files.find("machine", namesake.id)).length > 0;
    if (isOtherWork) return false;
    const source = (await this.texts.read(namesake.id))?.source;
    const text = (await contentsOf(file))?.replace(/\r\n?/g, "\n");
    return !source || source === text || askToReplace(file, namesake);
  }

  private async machineOf(file: vscode.Uri): Promise<Machine | undefined> {
    const { machine } = this.files.of(file);
    return machine ? (await this.list()).find(({ id }) => id === machine) : undefined;
  }

  /** An older daemon's machines have no `exercise`, and it would refuse the request. */
  private async tellExercise(machine: Machine, exercise = ""): Promise<void> {
    if (machine.exercise !== undefined && exercise !== (machine.exercise ?? ""))
      await this.lab.call("PATCH", `/machines/${machine.id}`, { exercise });
  }

  /** A program that does not assemble gets a machine too, on which the staff can leave notes. */
  private async recordLoad({
    configuration,
    text = "",
    isLaunch,
    isLoaded,
    machineId,
  }: AnsweredLoad) {
    const file = programUri(configuration.program);
    const id = isLaunch
      ? (machineId ?? (await this.list()).find(({ name }) => name === configuration.machine)?.id)
      : this.files.of(file).machine;
    const machine = id && (await this.texts.read(id));
    if (!machine) return;
    if (isLoaded || comparable(machine.source) === comparable(text))
      this.texts.record(file, machine, text);
    else this.files.tie(file, { machine: id });
    const exercise = this.files.exerciseOf(file)?.id;
    if (exercise) await this.tellExercise(machine, exercise);
  }

  private async rename(oldUri: vscode.Uri, newUri: vscode.Uri): Promise<void> {
    const machine = await this.machineOf(newUri);
    const name = stemOf(newUri.path);
    if (machine?.name === stemOf(oldUri.path) && machine.name !== name)
      await this.lab.call("PATCH", `/machines/${machine.id}`, { name });
  }
}
