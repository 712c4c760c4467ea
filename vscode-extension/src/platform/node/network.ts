import { readFile } from "node:fs/promises";
import http from "node:http";
import https from "node:https";
import { text } from "node:stream/consumers";

import { WebSocket } from "ws";

import type { Channel, SocketRoute } from "../../connection/channel";
import { Heartbeat } from "../../connection/heartbeat";
import {
  apiUrl,
  authorization,
  describeOutage,
  describeRefusal,
  handshakeTimeoutMs,
  type HttpAnswer,
  type HttpRequest,
  PermanentError,
  requestTimeoutMs,
  type Server,
} from "../../connection/server";

/** A frozen daemon is dropped within 6 s, so that a cluster has its students stepping within 10. */
const heartbeatMs = 1500;

const networkCauses: Record<string, string> = {
  ECONNREFUSED: "its server is not running",
  ECONNRESET: "it cut the connection",
  ETIMEDOUT: "it does not answer",
  ENOTFOUND: "no computer has that name, or this one is offline",
  EAI_AGAIN: "this computer seems to be offline",
  ENETUNREACH: "this computer seems to be offline",
  EHOSTUNREACH: "the network has no way to it",
};

function describeNetworkError(server: Server, error: NodeJS.ErrnoException): Error {
  const cause = networkCauses[error.code ?? ""] ?? (error.message || `${error.code}`);
  if (!/CERT|SIGNATURE/.test(error.code ?? "")) return describeOutage(server, cause);
  return new PermanentError(
    `The certificate of ${server.base} cannot be trusted: ${cause}. ` +
      "If your course gave you a certificate file, name it in the setting steplab.caFile.",
  );
}

async function readCertificates({ caFile }: Server): Promise<string | undefined> {
  if (!caFile) return undefined;
  return readFile(caFile, "utf8").catch((error: Error) => {
    throw new PermanentError(
      `Cannot read the file of the setting steplab.caFile: ${error.message}`,
    );
  });
}

async function readAnswer(response: http.IncomingMessage): Promise<HttpAnswer> {
  return { status: response.statusCode ?? 0, body: await text(response).catch(() => "") };
}

export async function request(
  server: Server,
  { url, method, headers, body }: HttpRequest,
): Promise<HttpAnswer> {
  const ca = await readCertificates(server);
  return new Promise((resolve, reject) => {
    const outgoing = (url.startsWith("https:") ? https : http)
      .request(url, { method, headers, ca, timeout: requestTimeoutMs })
      .on("response", (response) => resolve(readAnswer(response)))
      .on("timeout", () => outgoing.destroy(new Error("it does not answer")))
      .on("error", (error) => reject(describeNetworkError(server, error)));
    outgoing.end(body);
  });
}

function channelOf(socket: WebSocket): Channel {
  const heartbeat = new Heartbeat(heartbeatMs, {
    probe: () => socket.ping(),
    giveUp: () => socket.terminate(),
  });
  socket.on("pong", () => heartbeat.hear()).on("message", () => heartbeat.hear());
  socket.on("close", () => heartbeat.stop());
  // A server's greeting can come with its handshake, which is before anyone can listen.
  const early: object[] = [];
  let deliver: (message: object) => void = (message) => early.push(message);
  socket.on("message", (data) => deliver(JSON.parse(String(data))));
  return {
    listen(onMessage) {
      deliver = onMessage;
      for (const message of early.splice(0)) onMessage(message);
    },
    send: (message) => socket.send(JSON.stringify(message)),
    closed: new Promise((ended) => socket.on("close", (_, reason) => ended(String(reason)))),
    close: () => socket.close(),
  };
}

export async function connect(server: Server, route: SocketRoute): Promise<Channel> {
  const socket = new WebSocket(apiUrl(server, `/${route}`), "steplab", {
    headers: authorization(server),
    ca: await readCertificates(server),
    handshakeTimeout: handshakeTimeoutMs,
  });
  return new Promise((resolve, reject) => {
    socket.on("error", (error) => reject(describeNetworkError(server, error)));
    socket.on("unexpected-response", async (_, response) => {
      reject(describeRefusal(server, await readAnswer(response)));
      socket.terminate();
    });
    socket.on("open", () => resolve(channelOf(socket)));
  });
}
