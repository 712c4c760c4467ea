// Each built-in ISA is a language of the editor. `Assigner` gives a file the ISA that something
// names for it, `Detection` guesses one for plain text, and `LanguageService` keeps one language
// client connected.
import * as vscode from "vscode";

import type { Calls } from "../../../clients/wasm/src/calls";
import type { Backends } from "../connection/backends";
import type { Channel } from "../connection/channel";
import { retryWithBackoff, sleep } from "../connection/retry";
import { ChannelClient } from "./client";

export type ServiceState =
  { kind: "idle" | "connecting" | "ready" } | { kind: "failed"; error: Error };

const restartDelayMs = 500;
/** A server may come back at any time, but a process or a worker that keeps dying will do no better. */
const maxLocalStarts = 3;
/** A question waits this long for a server that is away, since F5 or a check may be waiting on it. */
const outagePatienceMs = 10_000;

interface Detected {
  isa: string | null;
  /** The text has something that only a program has. */
  isEvident: boolean;
}

/** Keeps a language server running wherever programs run, from the first time one is needed. */
export class LanguageService {
  private readonly changed = new vscode.EventEmitter<void>();
  readonly onDidChangeState = this.changed.event;
  private readonly lost = new vscode.EventEmitter<void>();
  /** This fires when the connection ends by itself, as when its server has fallen silent. */
  readonly onDidLoseServer = this.lost.event;
  state: ServiceState = { kind: "idle" };

  private readonly output = vscode.window.createOutputChannel("Steplab");
  private running?: AbortController;
  private client?: ChannelClient;

  constructor(private readonly backends: Backends) {
    backends.onDidChange(() => {
      if (this.running) this.restart();
    });
  }

  start(): void {
    if (!this.running) this.restart();
  }

  restart(): void {
    this.running?.abort();
    const { signal } = (this.running = new AbortController());
    this.serve(this.backends.url, signal).catch((error: Error) => {
      if (!signal.aborted) this.setState({ kind: "failed", error });
    });
  }

  dispose(): void {
    this.running?.abort();
  }

  /** Returns the ISA that fits a file's name and text best, if any fits. */
  detectIsa(path: string, text: string): Promise<Detected> {
    return this.ask("steplab/detectIsa", { path, text });
  }

  /** Checks a description. Its base files must be sent along. */
  readIsa(description: Calls["readIsa"]["arguments"]): Promise<Calls["readIsa"]["result"]> {
    return this.ask("steplab/readIsa", description);
  }

  /** Call it when a file's ISA may have changed. */
  async refresh(document: vscode.TextDocument): Promise<void> {
    if (this.state.kind === "ready") await this.client?.refresh(document);
  }

  private async ask<Result>(method: string, params: object): Promise<Result> {
    this.start();
    const deadline = Date.now() + outagePatienceMs;
    while (this.state.kind === "connecting" && (!this.backends.url || Date.now() < deadline)) {
      await this.nextState(outagePatienceMs);
    }
    if (this.state.kind === "failed") throw this.state.error;
    if (this.state.kind !== "ready" || !this.client) {
      throw new Error("Steplab cannot reach its server. Try again in a moment.");
    }
    return this.client.sendRequest<Result>(method, params);
  }

  private async serve(url: string | undefined, signal: AbortSignal): Promise<never> {
    this.expectNewClient();
    for (let starts = 1; ; starts++) {
      const channel = await retryWithBackoff(() => this.backends.open("lsp", url), signal);
      signal.addEventListener("abort", channel.close);
      if (signal.aborted) channel.close();
      else void this.startClient(channel);
      const reason = await channel.closed;
      signal.removeEventListener("abort", channel.close);
      signal.throwIfAborted();
      this.lost.fire();
      if (!url && starts === maxLocalStarts) {
        throw new Error(`Steplab's language server keeps ending. ${reason}`.trim());
      }
      this.expectNewClient();
      await sleep(restartDelayMs, signal);
    }
  }

  private async startClient(channel: Channel): Promise<void> {
    const client = (this.client = new ChannelClient(channel, this.output));
    await client.start().catch(channel.close);
    if (client === this.client && client.isRunning()) this.setState({ kind: "ready" });
  }

  /** The old client may still finish starting, and must not count as ready. */
  private expectNewClient(): void {
    this.client = undefined;
    this.setState({ kind: "connecting" });
  }

  private setState(state: ServiceState): void {
    this.state = state;
    this.changed.fire();
  }

  private nextState(timeoutMs: number): Promise<void> {
    return new Promise((resolve) => {
      const end = () => {
        clearTimeout(timer);
        listening.dispose();
        resolve();
      };
      const timer = setTimeout(end, timeoutMs);
      const listening = this.onDidChangeState(end);
    });
  }
}
