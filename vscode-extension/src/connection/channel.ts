import { spawn } from "node:child_process";
import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";

import {
  type Message,
  StreamMessageReader,
  StreamMessageWriter,
} from "vscode-languageserver-protocol/node.js";
import { createWebSocketStream, WebSocket } from "ws";

import { apiUrl, describeNetworkError, describeResponse, Refusal, type Server } from "./server";

export type Protocol = "dap" | "lsp";

/** JSON messages to and from a debugger or a language server. The two frame theirs alike. */
export interface Channel {
  reader: StreamMessageReader;
  writer: ForgivingWriter;
  /** Settles when the channel has ended, with the reason where one is known. */
  closed: Promise<string>;
  close(): void;
}

/**
 * Drops a message that meets a stream which has just ended. `Channel.closed` reports the end, and
 * the language client would leave the failed write as an unhandled rejection.
 */
export class ForgivingWriter extends StreamMessageWriter {
  override write(message: Message): Promise<void> {
    return super.write(message).catch(() => {});
  }
}

/** A frozen daemon is left within 6 s, so that a cluster has its students stepping within 10. */
const heartbeatMs = 1500;
const toleratedSilentBeats = 3;
const handshakeTimeoutMs = 8000;
const longestRetryDelayMs = 2000;

export async function spawnChannel(binary: string, protocol: Protocol): Promise<Channel> {
  const child = spawn(binary, [protocol]);
  await once(child, "spawn").catch((error: Error) => {
    throw new Refusal(`Cannot start ${binary}: ${error.message}`);
  });
  let complaint = "";
  child.stderr.setEncoding("utf8").on("data", (text) => (complaint = text));
  return {
    reader: new StreamMessageReader(child.stdout),
    writer: new ForgivingWriter(child.stdin),
    closed: once(child, "close").then(([, signal]) => complaint.trim() || (signal ?? "")),
    close: () => child.kill(),
  };
}

/** Ends a connection whose other side has gone without a word, as after a laptop's sleep. */
function watchPulse(socket: WebSocket): void {
  let silentBeats = 0;
  const heard = () => (silentBeats = 0);
  const timer = setInterval(() => {
    if (silentBeats++ < toleratedSilentBeats) socket.ping();
    else socket.terminate();
  }, heartbeatMs);
  socket.on("pong", heard).on("message", heard);
  socket.on("close", () => clearInterval(timer));
}

export function dialChannel(server: Server, protocol: Protocol): Promise<Channel> {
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
      watchPulse(socket);
      const stream = createWebSocketStream(socket).on("error", () => socket.terminate());
      // A reader listens for `close`, which a stream that is only half ended never sends.
      stream.on("end", () => stream.destroy());
      resolve({
        reader: new StreamMessageReader(stream),
        writer: new ForgivingWriter(stream),
        closed: new Promise((ended) => socket.on("close", (_, reason) => ended(String(reason)))),
        close: () => socket.close(),
      });
    });
  });
}

/** Tries until it works, is refused or is called off. */
export async function keepTrying<T>(attempt: () => Promise<T>, signal: AbortSignal): Promise<T> {
  for (let delay = 250; ; delay = Math.min(2 * delay, longestRetryDelayMs)) {
    signal.throwIfAborted();
    try {
      return await attempt();
    } catch (error) {
      if (error instanceof Refusal) throw error;
    }
    // The random part keeps a whole class from coming back in the same instant.
    await sleep((delay * (1 + Math.random())) / 2, undefined, { signal });
  }
}
