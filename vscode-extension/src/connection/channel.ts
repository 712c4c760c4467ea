import { spawn } from "node:child_process";
import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";

import {
  type Message,
  StreamMessageReader,
  StreamMessageWriter,
} from "vscode-languageserver-protocol/node.js";
import { createWebSocketStream, WebSocket } from "ws";

import {
  apiUrl,
  describeNetworkError,
  describeResponse,
  PermanentError,
  type Server,
} from "./server";

export type Protocol = "dap" | "lsp";

/** A channel carries JSON messages for DAP or LSP, which frame them alike. */
export interface Channel {
  reader: StreamMessageReader;
  writer: ErrorIgnoringWriter;
  /** Settles when the channel has ended, with the reason where one is known. */
  closed: Promise<string>;
  close(): void;
}

/**
 * Drops a message that meets a stream which has just ended. `Channel.closed` reports the end, and
 * the language client would leave the failed write as an unhandled rejection.
 */
export class ErrorIgnoringWriter extends StreamMessageWriter {
  override write(message: Message): Promise<void> {
    return super.write(message).catch(() => {});
  }
}

/** A frozen daemon is dropped within 6 s, so that a cluster has its students stepping within 10. */
const heartbeatMs = 1500;
const toleratedSilentBeats = 3;
const handshakeTimeoutMs = 8000;
const longestRetryDelayMs = 2000;

export async function spawnChannel(binary: string, protocol: Protocol): Promise<Channel> {
  const child = spawn(binary, [protocol]);
  await once(child, "spawn").catch((error: Error) => {
    throw new PermanentError(`Cannot start ${binary}: ${error.message}`);
  });
  let lastStderr = "";
  child.stderr.setEncoding("utf8").on("data", (text) => (lastStderr = text));
  return {
    reader: new StreamMessageReader(child.stdout),
    writer: new ErrorIgnoringWriter(child.stdin),
    closed: once(child, "close").then(([, signal]) => lastStderr.trim() || (signal ?? "")),
    close: () => child.kill(),
  };
}

/** Ends a connection whose peer has silently gone, as after a laptop's sleep. */
function startHeartbeat(socket: WebSocket): void {
  let silentBeats = 0;
  const heard = () => (silentBeats = 0);
  const timer = setInterval(() => {
    if (silentBeats++ < toleratedSilentBeats) socket.ping();
    else socket.terminate();
  }, heartbeatMs);
  socket.on("pong", heard).on("message", heard);
  socket.on("close", () => clearInterval(timer));
}

export function connectChannel(server: Server, protocol: Protocol): Promise<Channel> {
  const socket = new WebSocket(apiUrl(server, `/${protocol}`), "steplab", {
    headers: server.token ? { authorization: `Bearer ${server.token}` } : {},
    ca: server.ca,
    handshakeTimeout: handshakeTimeoutMs,
  });
  return new Promise((resolve, reject) => {
    socket.on("error", (error) => reject(describeNetworkError(server, error)));
    socket.on("unexpected-response", async (_, response) => {
      reject(await describeResponse(server, response));
      socket.terminate();
    });
    socket.on("open", () => {
      startHeartbeat(socket);
      const stream = createWebSocketStream(socket).on("error", () => socket.terminate());
      // A reader listens for `close`, which a stream that is only half ended never sends.
      stream.on("end", () => stream.destroy());
      resolve({
        reader: new StreamMessageReader(stream),
        writer: new ErrorIgnoringWriter(stream),
        closed: new Promise((ended) => socket.on("close", (_, reason) => ended(String(reason)))),
        close: () => socket.close(),
      });
    });
  });
}

/** Tries until the attempt works, throws a `PermanentError` or is aborted. */
export async function retryWithBackoff<T>(
  attempt: () => Promise<T>,
  signal: AbortSignal,
): Promise<T> {
  for (let delay = 250; ; delay = Math.min(2 * delay, longestRetryDelayMs)) {
    signal.throwIfAborted();
    try {
      return await attempt();
    } catch (error) {
      if (error instanceof PermanentError) throw error;
    }
    // The random part keeps a whole class from coming back in the same instant.
    await sleep((delay * (1 + Math.random())) / 2, undefined, { signal });
  }
}
