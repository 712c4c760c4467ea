/** What an `Engine` and its workers tell each other. */
import type { MachineHistory } from "./calls";

export type Protocol = "dap" | "lsp";

export interface SessionStart {
  protocol: Protocol;
  /** The session begins with this exported machine, to which `attach` gets by its name. */
  machine?: { name: string; base64: string };
  reportsHistory: boolean;
}

export type ToWorker =
  | { kind: "load"; module: WebAssembly.Module }
  | { kind: "call"; name: string; arguments: object }
  | { kind: "start"; session: SessionStart }
  | { kind: "message"; text: string }
  /** The worker's messages with this many characters in all have been handled. */
  | { kind: "handled"; size: number }
  | { kind: "close" };

/** A call's answer has either `result` or `error`. */
export interface Answer {
  result?: unknown;
  error?: string;
  needsIsa?: boolean;
}

export type FromWorker =
  | { kind: "answer"; answer: Answer }
  | { kind: "progress"; fraction: number }
  | { kind: "messages"; texts: string[]; size: number }
  | { kind: "history"; history: MachineHistory }
  | { kind: "closed" }
  | { kind: "crashed"; reason: string };
