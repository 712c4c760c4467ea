import type { Description, Events, MachineState, Requests, Window } from "../protocol/steplab-dap";
import { messageOf } from "../ui/format";
import { Store } from "../ui/store";
import { InputWaits } from "./input-waits";

/** The Machine view reaches its machine only through this DAP session, which its page provides. */
export interface DapClient {
  /** Resolves to the response's body, or rejects with an Error that holds its message. */
  request(command: string, args?: object): Promise<unknown>;
  /** Calls the listener for every event of the session. Returns a function that stops that. */
  onEvent(listener: (event: string, body: unknown) => void): () => void;
}

/** Sends one of Steplab's own requests, with typed arguments and a typed answer. */
export function customRequest<Command extends keyof Requests>(
  client: DapClient,
  command: Command,
  args: Requests[Command]["arguments"],
): Promise<Requests[Command]["body"]> {
  return client.request(command, args) as Promise<Requests[Command]["body"]>;
}

/** The view draws from a description and a state that belong to the same program. */
export interface MachineData {
  description: Description;
  state: MachineState;
  /** This counts the edits, inputs and restarts, each of which may change an answer about the run. */
  changes: number;
  /** This counts only those changes that took steps out of history. */
  rewrites: number;
}

/** This is often enough to look alive, and seldom enough that watching does not slow a run. */
const runningRefreshMs = 120;

/** A whole class may follow one machine, and each of them asks the same daemon. */
const followerRefreshMs = 500;

const refreshAtOnce = new Set(["stopped", "invalidated", "steplab/changed", "steplab/presence"]);

/** `continued` is among these so that someone else's single step does not flash "Running". */
const refreshSoon = new Set(["continued", "output"]);

/** Keeps a machine's latest data, with at most one request for it under way. */
export class MachineModel extends Store<{ machineData?: MachineData; problem?: string }> {
  readonly waits = new InputWaits();
  private readonly windows = new Map<string, Window[]>();
  private readonly stopListening: () => void;
  private description?: Description;
  private timer?: ReturnType<typeof setTimeout>;
  private loading?: Promise<void>;
  private changes = 0;
  private rewrites = 0;
  private isStale = false;
  private isDisposed = false;

  constructor(readonly client: DapClient) {
    super({});
    this.stopListening = client.onEvent((event, body) => this.handleEvent(event, body));
    void this.refresh();
  }

  dispose(): void {
    this.isDisposed = true;
    this.stopListening();
    clearTimeout(this.timer);
  }

  /** Fetches these cells with every later state, in place of those that `part` asked for before. */
  watch(part: string, windows: Window[]): void {
    if (JSON.stringify(this.windows.get(part) ?? []) === JSON.stringify(windows)) return;
    this.windows.set(part, windows);
    void this.refresh();
  }

  /** Resolves when the data is at least as new as this call. */
  refresh(): Promise<void> {
    this.isStale = true;
    this.loading ??= this.loadWhileStale().finally(() => {
      this.loading = undefined;
      if (this.isStale && !this.isDisposed) void this.refresh();
    });
    return this.loading;
  }

  /** Refreshes after a short wait, by which time a run that has just begun may have stopped. */
  refreshLater(): void {
    if (this.isDisposed) return;
    const delayMs = this.value.machineData?.description.readOnly
      ? followerRefreshMs
      : runningRefreshMs;
    this.timer ??= setTimeout(() => void this.refresh(), delayMs);
  }

  /** Resolves when the data reflects every event so far. */
  async whenCurrent(): Promise<void> {
    await this.loading;
  }

  /** A refused seek needs no message, since the view goes on showing where the machine is. */
  async seek(step: number): Promise<void> {
    await customRequest(this.client, "steplab/seek", { step }).catch(() => undefined);
  }

  /** Seeks a step, which may lie beyond history, and resolves once the machine has stopped. */
  async travel(step: number): Promise<MachineData | undefined> {
    await this.seek(step);
    await this.refresh();
    while (this.value.machineData?.state.status === "running") await this.nextUpdate();
    return this.value.machineData;
  }

  private nextUpdate(): Promise<void> {
    return new Promise((resolve) => {
      const stopListening = this.subscribe(() => {
        stopListening();
        resolve();
      });
    });
  }

  private handleEvent(event: string, body: unknown): void {
    if (event === "steplab/program" || event === "steplab/changed") {
      this.changes++;
      if (event === "steplab/program" || (body as Events[typeof event]).droppedFuture)
        this.rewrites++;
    }
    if (event === "steplab/program") {
      this.description = undefined;
      this.waits.clear();
      void this.refresh();
    } else if (event === "steplab/inputWanted") {
      this.waits.hear((body as Events[typeof event]).step);
    } else if (refreshAtOnce.has(event)) {
      void this.refresh();
    } else if (refreshSoon.has(event)) {
      this.refreshLater();
    }
  }

  private async loadWhileStale(): Promise<void> {
    while (this.isStale && !this.isDisposed) {
      this.isStale = false;
      clearTimeout(this.timer);
      this.timer = undefined;
      try {
        await this.load();
      } catch (failure) {
        this.update({ problem: messageOf(failure) });
      }
    }
  }

  private async load(): Promise<void> {
    const description = (this.description ??= await customRequest(
      this.client,
      "steplab/describe",
      {},
    ));
    // A window may have been asked for when the machine had another ISA.
    const windows = [...this.windows.values()]
      .flat()
      .filter(({ start }) => start < description.isa.cellCount);
    const heard = this.waits.takeHeard();
    const state = await customRequest(this.client, "steplab/state", { windows });
    if (description !== this.description) return;
    this.waits.update(state, heard);
    const { changes, rewrites } = this;
    this.update({ machineData: { description, state, changes, rewrites }, problem: undefined });
    if (state.status === "running") this.refreshLater();
  }
}
