export type { Protocol } from "../../../clients/wasm/src/messages";

/** A channel carries the JSON messages of DAP or LSP to a process, a worker or a daemon. */
export interface Channel {
  /** Call this once, before the first `send`. */
  listen(onMessage: (message: object) => void): void;
  /** A message for a channel that has ended is dropped. */
  send(message: object): void;
  /** Settles when the channel has ended, with the reason where one is known. */
  closed: Promise<string>;
  close(): void;
}
