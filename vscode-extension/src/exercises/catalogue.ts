import * as vscode from "vscode";

import type { Exercise as PublishedExercise } from "../../../clients/web/src/api/types";
import type { Backends } from "../connection/backends";
import { folderOf } from "../files";
import type { LabIsas } from "../isas/lab-isas";
import type { ExerciseIsa } from "../isas/resolver";
import type { Exercise } from "./exercise";
import { findExerciseFiles, loadExercise, looksLikeExercise } from "./local";
import { asExercise, listPublished } from "./published";

/** An exercise file that cannot be loaded is listed too, with the reason. */
export interface BrokenExercise extends Pick<Exercise, "isaDescription" | "starterName"> {
  id: string;
  uri: vscode.Uri;
  error: string;
}

/** What the staff change in the lab's exercises and ISAs shows here within this time. */
const labPollMs = 10_000;

/** Lists the exercise files of the workspace, and the exercises of the joined lab. */
export class Catalogue {
  private readonly changed = new vscode.EventEmitter<void>();
  readonly onDidChange = this.changed.event;

  private readonly local = new Map<string, Exercise | BrokenExercise>();
  private published: Exercise[] = [];
  /** This is the lab's last answer. The view is not rebuilt while it stays the same. */
  private lastListing = "";
  /** Until this resolves, the workspace is still being searched and an exercise may be missing. */
  searched = Promise.resolve();

  constructor(
    private readonly backends: Backends,
    private readonly labIsas: LabIsas,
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
    // A lab that cannot be reached is reported in the status bar, and asked again on a check.
    const reloadAll = () => void (this.searched = this.reload().catch(() => {}));
    // A deleted folder gives one event, and none for the files in it.
    const deletions = vscode.workspace.createFileSystemWatcher("**", true, true);
    const reloadWithin = (gone: vscode.Uri) => {
      for (const { id, uri } of this.local.values()) {
        if (uri && `${id}/`.startsWith(`${gone}/`)) reload(uri);
      }
    };
    const timer = setInterval(() => void this.reloadLab().catch(() => {}), labPollMs);
    reloadAll();
    return vscode.Disposable.from(
      { dispose: () => clearInterval(timer) },
      deletions,
      watcher,
      watcher.onDidCreate(onEdit),
      watcher.onDidChange(onEdit),
      deletions.onDidDelete(reloadWithin),
      vscode.workspace.onDidChangeWorkspaceFolders(reloadAll),
      this.backends.onDidChange(reloadAll),
    );
  }

  async reload(): Promise<void> {
    const known = [...this.local.keys()].map((id) => vscode.Uri.parse(id));
    const found = (await findExerciseFiles()).filter((uri) => !this.local.has(uri.toString()));
    for (const uri of [...known, ...found]) await this.reloadFile(uri);
    await this.reloadLab();
  }

  async reloadLab(): Promise<PublishedExercise[]> {
    await this.labIsas.refresh();
    const server = this.backends.lab && (await this.backends.labServer());
    const listed = server ? await listPublished(server) : [];
    const listing = JSON.stringify([server, listed]);
    if (listing === this.lastListing) return listed;
    this.lastListing = listing;
    this.published = server ? listed.map((published) => asExercise(server, published)) : [];
    this.changed.fire();
    return listed;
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
