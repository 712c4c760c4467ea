import type { Channel, Protocol, SocketRoute } from "../../connection/channel";
import { Heartbeat } from "../../connection/heartbeat";
import {
  apiUrl,
  authorization,
  describeOutage,
  describeRefusal,
  handshakeTimeoutMs,
  type HttpAnswer,
  type HttpRequest,
  requestTimeoutMs,
  type Server,
} from "../../connection/server";

/** A probe waits its turn behind other requests, so it gets twice the time that a ping gets. */
const heartbeatMs = 3000;

/** No editor numbers a request this high, and the relay's own numbers start above it. */
const probeId = (1 << 30) - 1;

/** A browser cannot send a ping, so it asks something harmless. Even a refusal is a sign of life. */
const probes: Record<Protocol, object> = {
  dap: { seq: probeId, type: "request", command: "threads" },
  lsp: { jsonrpc: "2.0", id: probeId, method: "$/ping" },
};

/** A browser does not tell why a request failed, so this names the likely causes. */
function describeFailure(server: Server): Error {
  return describeOutage(
    server,
    "its server is not running, or this browser may not use it. " +
      "A server on another computer needs https, with a certificate that the browser trusts. " +
      `It may also need the option --allow-origin ${globalThis.origin}`,
  );
}

export async function request(
  server: Server,
  { url, ...options }: HttpRequest,
  timeoutMs = requestTimeoutMs,
): Promise<HttpAnswer> {
  try {
    const signal = AbortSignal.timeout(timeoutMs);
    const response = await fetch(url, { ...options, signal, cache: "no-store" });
    return { status: response.status, body: await response.text() };
  } catch {
    throw describeFailure(server);
  }
}

function channelOf(socket: WebSocket, route: SocketRoute): Channel {
  const send = (message: object) => {
    if (socket.readyState === WebSocket.OPEN) socket.send(JSON.stringify(message));
  };
  let end: (reason: string) => void;
  const closed = new Promise<string>((resolve) => (end = resolve));
  // A browser takes up to a minute to close a socket whose server is silent, and nothing waits.
  const close = (reason = "") => {
    heartbeat?.stop();
    socket.close();
    end(reason);
  };
  // The socket for events answers nothing, so it cannot be probed.
  const heartbeat =
    route === "events"
      ? undefined
      : new Heartbeat(heartbeatMs, { probe: () => send(probes[route]), giveUp: close });
  socket.addEventListener("message", () => heartbeat?.hear());
  socket.addEventListener("close", ({ reason }) => close(reason));
  return {
    listen: (onMessage) =>
      socket.addEventListener("message", ({ data }) => {
        const message = JSON.parse(data);
        if ((message.request_seq ?? message.id) !== probeId) onMessage(message);
      }),
    send,
    closed,
    close: () => close(),
  };
}

/** A browser cannot give a WebSocket a header, so the token goes with the subprotocols. */
function openSocket(server: Server, route: SocketRoute): Promise<WebSocket> {
  return new Promise((resolve, reject) => {
    const url = apiUrl(server, `/${route}`).replace(/^http/, "ws");
    const bearer = server.token ? [`bearer.${server.token}`] : [];
    const socket = new WebSocket(url, ["steplab", ...bearer]);
    const timer = setTimeout(() => socket.close(), handshakeTimeoutMs);
    socket.onclose = reject;
    socket.onopen = () => {
      clearTimeout(timer);
      resolve(socket);
    };
  });
}

export async function connect(server: Server, route: SocketRoute): Promise<Channel> {
  const socket = await openSocket(server, route).catch(() => undefined);
  if (socket) return channelOf(socket, route);

  // The browser hides why a socket was refused, but a request shows a revoked token, for example.
  const whoAmI = { url: apiUrl(server, "/me"), method: "GET", headers: authorization(server) };
  const answer = await request(server, whoAmI, handshakeTimeoutMs);
  if (answer.status >= 300) throw describeRefusal(server, answer);
  throw describeOutage(server, "it refused the connection. You may have too many programs open");
}
