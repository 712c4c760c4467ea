import * as vscode from "vscode";

import type { Backends } from "../connection/backends";
import { folderOf } from "../files";
import type { ExerciseIsa } from "../isas/resolver";
import type { Lab } from "../lab/lab";
import type { Exercise } from "./exercise";
import { findExerciseFiles, loadExercise, looksLikeExercise } from "./local";
import { asExercise } from "./published";

/** An exercise file that cannot be loaded is listed too, with the reason. */
export interface BrokenExercise extends Pick<Exercise, "isaDescription" | "starterName"> {
  id: string;
  uri: vscode.Uri;
  error: string;
}

/** Lists the exercise files of the workspace, and the exercises of the joined lab. */
export class Catalogue {
  private readonly changed = new vscode.EventEmitter<void>();
  readonly onDidChange = this.changed.event;

  private readonly local = new Map<string, Exercise | BrokenExercise>();
  private published: Exercise[] = [];
  /** Until this resolves, the workspace is still being searched and an exercise may be missing. */
  searched = Promise.resolve();

  constructor(
    private readonly backends: Backends,
    private readonly lab: Lab,
  ) {}

  get entries(): (Exercise | BrokenExercise)[] {
    return [...this.published, ...this.local.values()];
  }

  get exercises(): Exercise[] {
    return this.entries.filter((entry) => "cases" in entry);
  }

  get describedIsas(): ExerciseIsa[] {
    return this.entries.flatMap(({ isaDescription: description, uri, starterName }) =>
      description ? [{ description, folder: uri && folderOf(uri), starterName }] : [],
    );
  }

  watch(): vscode.Disposable {
    const watcher = vscode.workspace.createFileSystemWatcher("**/*.toml");
    const reload = (uri: vscode.Uri) => void this.reloadFile(uri);
    // Any other TOML file may be the description, or a base of it, that an exercise needs.
    const onEdit = (edited: vscode.Uri) => {
      reload(edited);
      if (this.local.has(edited.toString())) return;
      for (const entry of this.local.values()) {
        if (entry.uri && (entry.isaDescription || "error" in entry)) reload(entry.uri);
      }
    };
    const reloadAll = () => void (this.searched = this.reloadFiles().catch(() => {}));
    // A deleted folder gives one event, and none for the files in it.
    const deletions = vscode.workspace.createFileSystemWatcher("**", true, true);
    const reloadWithin = (gone: vscode.Uri) => {
      for (const { id, uri } of this.local.values()) {
        if (uri && `${id}/`.startsWith(`${gone}/`)) reload(uri);
      }
    };
    reloadAll();
    return vscode.Disposable.from(
      deletions,
      watcher,
      watcher.onDidCreate(onEdit),
      watcher.onDidChange(onEdit),
      deletions.onDidDelete(reloadWithin),
      vscode.workspace.onDidChangeWorkspaceFolders(reloadAll),
      this.backends.onDidChange(reloadAll),
      this.lab.exercises.onDidChange(() => {
        this.published = (this.lab.exercises.value ?? []).map((each) => asExercise(this.lab, each));
        this.changed.fire();
      }),
    );
  }

  async reload(): Promise<void> {
    await this.reloadFiles();
    await this.lab.exercises.refresh();
  }

  private async reloadFiles(): Promise<void> {
    const known = [...this.local.keys()].map((id) => vscode.Uri.parse(id));
    const found = (await findExerciseFiles()).filter((uri) => !this.local.has(uri.toString()));
    for (const uri of [...known, ...found]) await this.reloadFile(uri);
  }

  private async reloadFile(uri: vscode.Uri): Promise<void> {
    const id = uri.toString();
    if (await looksLikeExercise(uri)) {
      try {
        this.local.set(id, await loadExercise(this.backends.simulator, uri));
      } catch (error) {
        // Its programs keep their ISA, so that F5 reports a mistake in the description.
        const { isaDescription, starterName } = this.local.get(id) ?? {};
        this.local.set(id, {
          id,
          uri,
          isaDescription,
          starterName,
          error: (error as Error).message,
        });
      }
    } else if (!this.local.delete(id)) {
      return;
    }
    this.changed.fire();
  }
}
