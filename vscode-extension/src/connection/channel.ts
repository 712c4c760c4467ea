import type { Protocol } from "../../../clients/wasm/src/messages";

export type { Protocol };

/** A daemon has a WebSocket for each protocol, and one on which it only reports changes. */
export type SocketRoute = Protocol | "events";

/** A channel carries the JSON messages of one conversation with a process, a worker or a daemon. */
export interface Channel {
  /** Call this once, before the first `send`. */
  listen(onMessage: (message: object) => void): void;
  /** A message for a channel that has ended is dropped. */
  send(message: object): void;
  /** Settles when the channel has ended, with the reason where one is known. */
  closed: Promise<string>;
  close(): void;
}
