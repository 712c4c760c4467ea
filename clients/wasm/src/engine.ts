// This folder runs the WebAssembly build for the site and for the VS Code extension. `Engine` gives
// each session and each long call a worker of its own, as a native client starts a process for
// each. So nothing waits for a spinning program, a crash ends one thing only, and cancelling is
// ending the worker. `EngineWorker` (engine-worker.ts) is the other side.
import { CallError, type Calls, type MachineHistory } from "./calls";
import type { FromWorker, Protocol, SessionStart, ToWorker } from "./messages";

/** This hides whether a worker is a browser's or Node's. */
export interface WorkerHandle {
  post(message: ToWorker): void;
  terminate(): void;
}

/** A worker that cannot start, or that dies, is reported as a `crashed` message. */
export type StartWorker = (onMessage: (message: FromWorker) => void) => WorkerHandle;

export interface SessionOptions extends Pick<SessionStart, "machine"> {
  /** Gets each JSON message of the protocol. */
  onMessage(text: string): void;
  /** Gets the session's newest machine soon after each change, and once more before the end. */
  onHistory?(history: MachineHistory): void;
}

export interface EngineSession {
  send(text: string): void;
  /** No message comes after this, but a last history may. */
  close(): void;
  /** Resolves when the worker has ended, to an empty text or to the reason for its crash. */
  closed: Promise<string>;
}

export interface CallOptions {
  /** Receives the part of the work that is done, from 0 to 1. */
  onProgress?(fraction: number): void;
  signal?: AbortSignal;
}

/** A worker that has not closed its session in this time is stuck, and is ended. */
const closingMs = 2000;

/** A worker passes from one user to the next, each of which sets its own listener. */
interface LoadedWorker extends WorkerHandle {
  listener(message: FromWorker): void;
}

export class Engine {
  /** One worker is kept for the next call, since a save makes one and a start takes a moment. */
  private idle?: LoadedWorker;
  private module?: Promise<WebAssembly.Module>;

  constructor(
    private readonly compile: () => Promise<WebAssembly.Module>,
    private readonly startWorker: StartWorker,
  ) {}

  dispose(): void {
    this.idle?.terminate();
    this.idle = undefined;
  }

  async open(protocol: Protocol, options: SessionOptions): Promise<EngineSession> {
    const { machine, onMessage, onHistory } = options;
    const worker = await this.takeWorker();
    let closing: ReturnType<typeof setTimeout> | undefined;
    const closed = new Promise<string>((resolve) => {
      worker.listener = (message) => {
        if (message.kind === "messages") {
          worker.post({ kind: "handled", size: message.size });
          for (const text of message.texts) if (closing === undefined) onMessage(text);
        } else if (message.kind === "history") {
          onHistory?.(message.history);
        } else {
          clearTimeout(closing);
          worker.terminate();
          resolve(message.kind === "crashed" ? message.reason : "");
        }
      };
    });
    worker.post({ kind: "start", session: { protocol, machine, reportsHistory: !!onHistory } });
    return {
      closed,
      send: (text) => worker.post({ kind: "message", text }),
      close() {
        worker.post({ kind: "close" });
        closing ??= setTimeout(() => worker.listener({ kind: "closed" }), closingMs);
      },
    };
  }

  /** It rejects with a `CallError` if the engine refuses, and with another error if it crashes. */
  async call<Name extends keyof Calls>(
    name: Name,
    args: Calls[Name]["arguments"],
    { onProgress, signal }: CallOptions = {},
  ): Promise<Calls[Name]["result"]> {
    const worker = await this.takeWorker();
    const listening = new AbortController();
    const last = await new Promise<FromWorker | undefined>((resolve) => {
      if (signal?.aborted) return resolve(undefined);
      signal?.addEventListener("abort", () => resolve(undefined), listening);
      worker.listener = (message) =>
        message.kind === "progress" ? onProgress?.(message.fraction) : resolve(message);
      worker.post({ kind: "call", name, arguments: args });
    });
    listening.abort();

    if (last?.kind !== "answer") {
      worker.terminate();
      signal?.throwIfAborted();
      throw new Error(`The simulator crashed: ${last?.kind === "crashed" ? last.reason : ""}`);
    }
    this.keepIdle(worker);
    const { result, error, needsIsa } = last.answer;
    if (error !== undefined) throw new CallError(error, needsIsa);
    return result as Calls[Name]["result"];
  }

  private async takeWorker(): Promise<LoadedWorker> {
    // A download that failed is tried again by the next user.
    const module = await (this.module ??= this.compile()).catch((failure: unknown) => {
      this.module = undefined;
      throw failure;
    });
    const { idle } = this;
    this.idle = undefined;
    if (idle) return idle;
    const worker: LoadedWorker = {
      ...this.startWorker((message) => worker.listener(message)),
      listener() {},
    };
    worker.post({ kind: "load", module });
    return worker;
  }

  private keepIdle(worker: LoadedWorker): void {
    if (this.idle) return worker.terminate();
    this.idle = worker;
    // An idle worker has nothing to say but that it has crashed.
    worker.listener = () => this.idle === worker && this.dispose();
  }
}
