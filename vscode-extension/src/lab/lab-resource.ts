import * as vscode from "vscode";

import { Refresher } from "../../../clients/web/src/api/refresher";
import { PermanentError } from "../connection/server";

/** Holds the lab's last answer to one request, which is made again when the lab reports a change. */
export class LabResource<T> {
  private readonly changed = new vscode.EventEmitter<void>();
  readonly onDidChange = this.changed.event;

  /** This is undefined until the lab has answered. It stays the same object until it changes. */
  value?: T;

  /** Requests are numbered, so that a slow answer cannot replace a later one. */
  private asked = 0;
  private answered = 0;
  private refresher?: Refresher;

  constructor(private readonly ask: () => Promise<T | undefined>) {}

  /** Asks the lab now. If that fails, the last answer stands. */
  async refresh(): Promise<T | undefined> {
    const request = ++this.asked;
    this.accept(request, await this.ask());
    return this.value;
  }

  /** Asks the lab only if it has not answered yet. */
  async load(): Promise<T | undefined> {
    return this.value === undefined ? this.refresh() : this.value;
  }

  /** A change is reported only once, so this asks until the lab answers or refuses. */
  renew(): void {
    this.refresher ??= new Refresher(() =>
      this.refresh().catch((error) => {
        if (!(error instanceof PermanentError)) throw error;
      }),
    );
    this.refresher.request();
  }

  clear(): void {
    this.refresher?.dispose();
    this.refresher = undefined;
    this.accept(++this.asked, undefined);
  }

  private accept(request: number, value: T | undefined): void {
    if (request < this.answered) return;
    this.answered = request;
    if (JSON.stringify(value) === JSON.stringify(this.value)) return;
    this.value = value;
    this.changed.fire();
  }
}
