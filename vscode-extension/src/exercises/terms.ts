import * as vscode from "vscode";

import { type Terms, termsOf } from "../../../clients/web/src/exercises/own-terms";
import type { Lab } from "../lab/lab";

/** A timer cannot wait much longer than this. */
const longestWaitMs = 2 ** 30;

/** Tells this member's due time, checks left and best score for each of the lab's exercises. */
export class ExerciseTerms {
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
  of(id: string): Terms {
    const exercise = this.lab.exercises.value?.find((each) => each.id === id);
    return exercise ? termsOf(exercise, this.lab.scores.value?.members[0]) : {};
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
