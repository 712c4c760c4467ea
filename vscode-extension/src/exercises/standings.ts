import * as vscode from "vscode";

import type { Lab } from "../lab/lab";
import type { Standing } from "./wording";

/** A timer cannot wait much longer than this. */
const longestWaitMs = 2 ** 30;

/** Tells this member's due time, checks left and best score for each of the lab's exercises. */
export class Standings {
  private readonly changed = new vscode.EventEmitter<void>();
  /** This also fires when a due time passes. */
  readonly onDidChange = this.changed.event;

  private timer?: ReturnType<typeof setTimeout>;

  constructor(private readonly lab: Lab) {}

  watch(): vscode.Disposable {
    return vscode.Disposable.from(
      this.lab.exercises.onDidChange(() => this.update()),
      this.lab.scores.onDidChange(() => this.update()),
      { dispose: () => clearTimeout(this.timer) },
    );
  }

  /** Staff and local exercises have no limits. */
  of(id: string): Standing {
    const exercise = this.lab.exercises.value?.find((each) => each.id === id);
    const row = this.lab.scores.value?.members[0];
    if (!exercise || !row) return {};
    const best = row.scores[id];
    const { due, maxChecks } = exercise;
    return {
      best,
      due: row.extensions?.[id] ?? due,
      checksLeft: maxChecks ? Math.max(0, maxChecks - (best?.checks ?? 0)) : undefined,
    };
  }

  private update(): void {
    const waits = (this.lab.exercises.value ?? [])
      .map(({ id }) => Date.parse(this.of(id).due ?? "") - Date.now())
      .filter((wait) => wait > 0);
    clearTimeout(this.timer);
    if (waits.length > 0)
      this.timer = setTimeout(() => this.update(), Math.min(longestWaitMs, ...waits));
    this.changed.fire();
  }
}
