import * as vscode from "vscode";

import type { Exercise } from "../../../clients/web/src/api/types";
import type { Backends } from "../connection/backends";
import { exists, findDocument } from "../files";
import type { Lab } from "./lab";

/** A program needs these in order to run, and its text does not say them. */
export type ProgramSetup = Pick<Exercise, "isa" | "isaSource" | "loadSources" | "ignorePrivilege">;

/** This ties a file to the lab by ids, so that no name decides what it is. */
export interface Ties {
  machine?: string;
  exercise?: string;
  /** A file that was made from a machine keeps that machine's setup. */
  setup?: ProgramSetup;
}

/** Remembers the ties of each file for each lab, and carries them along when VS Code renames it. */
export class LabFiles {
  private readonly changed = new vscode.EventEmitter<void>();
  readonly onDidChange = this.changed.event;
  private readonly renamed = new vscode.EventEmitter<vscode.FileRenameEvent["files"][number]>();
  /** This fires for a tied file, once its ties are under the new name. */
  readonly onDidRename = this.renamed.event;

  constructor(
    private readonly storage: vscode.Memento,
    private readonly backends: Backends,
    private readonly lab: Lab,
  ) {}

  watch(): vscode.Disposable {
    const { workspace } = vscode;
    return vscode.Disposable.from(
      workspace.onDidRenameFiles(({ files }) => {
        for (const { oldUri, newUri } of files) this.move(oldUri, newUri);
      }),
      workspace.onDidDeleteFiles(({ files }) => files.forEach((uri) => this.move(uri, undefined))),
      // The next untitled file gets the same name.
      workspace.onDidCloseTextDocument(({ uri, isUntitled, isClosed }) => {
        if (isUntitled && isClosed) this.move(uri, undefined);
      }),
      this.backends.onDidChange(() => this.changed.fire()),
    );
  }

  get all(): [vscode.Uri, Ties][] {
    return Object.entries(this.records).map(([key, ties]) => [vscode.Uri.parse(key), ties]);
  }

  of(file: vscode.Uri): Ties {
    return this.records[`${file}`] ?? {};
  }

  /** Lists the files that have this tie and still exist. */
  async find(kind: "machine" | "exercise", id: string): Promise<vscode.Uri[]> {
    const found: vscode.Uri[] = [];
    for (const [file, ties] of this.all) {
      if (ties[kind] !== id) continue;
      if (file.scheme === "untitled" ? findDocument(file) : await exists(file)) found.push(file);
    }
    return found;
  }

  exerciseOf(file: vscode.Uri): Exercise | undefined {
    const { exercise } = this.of(file);
    return this.lab.exercises.value?.find(({ id }) => id === exercise);
  }

  setupOf(file: vscode.Uri): ProgramSetup | undefined {
    return this.exerciseOf(file) ?? this.of(file).setup;
  }

  /** Changes the given ties. A machine has one file, so it leaves the one that it had. */
  tie(file: vscode.Uri, ties: Ties): void {
    const records = { ...this.records };
    for (const [key, other] of Object.entries(records)) {
      if (ties.machine && other.machine === ties.machine)
        records[key] = { ...other, machine: undefined };
    }
    records[`${file}`] = { ...this.of(file), ...ties };
    this.save(records);
  }

  /** Gives a new file its ties, in place of those of any earlier file with its name. */
  tieAfresh(file: vscode.Uri, ties: Ties): void {
    this.tie(file, { machine: undefined, exercise: undefined, setup: undefined, ...ties });
  }

  /** The key is a URI. */
  private get records(): Record<string, Ties> {
    const { lab } = this.backends;
    return (lab && this.storage.get(`files ${lab.url}`)) ?? {};
  }

  private save(records: Record<string, Ties>): void {
    const { lab } = this.backends;
    if (!lab || JSON.stringify(records) === JSON.stringify(this.records)) return;
    void this.storage.update(`files ${lab.url}`, records);
    this.changed.fire();
  }

  /** `from` may be a folder. Without `to`, the ties are forgotten. */
  private move(from: vscode.Uri, to: vscode.Uri | undefined): void {
    const kept: Record<string, Ties> = {};
    const moved: Record<string, Ties> = {};
    for (const [key, ties] of Object.entries(this.records)) {
      if (!`${key}/`.startsWith(`${from}/`)) kept[key] = ties;
      else if (to) moved[`${to}${key.slice(`${from}`.length)}`] = ties;
    }
    this.save({ ...kept, ...moved });
    if (to && `${to}` in moved) this.renamed.fire({ oldUri: from, newUri: to });
  }
}
