import * as vscode from "vscode";

import type { Exercise } from "../../../clients/web/src/api/types";
import type { Backends } from "../connection/backends";
import { exists, findDocument } from "../files";
import type { Lab } from "./lab";
import {
  type ProgramSetup,
  setupOfExercise,
  type Ties,
  type TiesByFile,
  withMove,
  withTies,
} from "./ties";

/** Remembers the ties of each file for each member, and carries them along when VS Code renames it. */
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
    const exercise = this.exerciseOf(file);
    const { setup } = this.of(file);
    return exercise ? setupOfExercise(exercise, setup) : setup;
  }

  tie(file: vscode.Uri, ties: Ties): void {
    this.save(withTies(this.records, `${file}`, ties));
  }

  /** Gives a new file its ties, in place of those of any earlier file with its name. */
  tieAfresh(file: vscode.Uri, ties: Ties): void {
    this.save(withTies({ ...this.records, [`${file}`]: {} }, `${file}`, ties));
  }

  async forget(): Promise<void> {
    if (this.key) await this.storage.update(this.key, undefined);
  }

  private get key(): string | undefined {
    const { lab } = this.backends;
    return lab?.memberId && `files ${lab.url} ${lab.memberId}`;
  }

  private get records(): TiesByFile {
    return this.key ? this.storage.get(this.key, {}) : {};
  }

  private save(records: TiesByFile): void {
    if (!this.key || JSON.stringify(records) === JSON.stringify(this.records)) return;
    void this.storage.update(this.key, records);
    this.changed.fire();
  }

  private move(from: vscode.Uri, to: vscode.Uri | undefined): void {
    const wasTied = `${from}` in this.records;
    this.save(withMove(this.records, `${from}`, to?.toString()));
    if (to && wasTied) this.renamed.fire({ oldUri: from, newUri: to });
  }
}
