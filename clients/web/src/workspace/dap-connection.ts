import type { DebugProtocol } from "@vscode/debugprotocol";

import type { ApiError } from "../api/api";
import type { Socket } from "../api/backend";

/** A silent socket is probed this often, and given up after `maxSilentProbes`. */
const probeMs = 3000;
const maxSilentProbes = 3;

interface Waiter {
  resolve(body: unknown): void;
  reject(failure: Error): void;
}

/** The text does not assemble. Only such a failure links to a line. */
export class AssemblyError extends Error {}

/** Speaks DAP over one socket, with one JSON message in each frame. */
export class DapConnection {
  private readonly waiters = new Map<number, Waiter>();
  private readonly prober = setInterval(() => this.probe(), probeMs);
  private sequence = 0;
  private silentProbes = 0;
  private isClosed = false;

  constructor(
    private readonly socket: Socket,
    private readonly lostConnection: () => ApiError,
    private readonly onEvent: (event: string, body: unknown) => void,
    private readonly onClose: () => void,
  ) {
    socket.onmessage = ({ data }) => this.receive(JSON.parse(data as string));
    socket.onclose = () => this.close();
  }

  request<Body>(command: string, args: object = {}): Promise<Body> {
    // A socket that the server has ended is closing for a while before it tells us.
    if (this.socket.readyState !== WebSocket.OPEN) return Promise.reject(this.lostConnection());
    const seq = ++this.sequence;
    this.socket.send(JSON.stringify({ seq, type: "request", command, arguments: args }));
    return new Promise((resolve, reject) => this.waiters.set(seq, { resolve, reject }));
  }

  close(): void {
    if (this.isClosed) return;
    this.isClosed = true;
    clearInterval(this.prober);
    this.socket.close();
    for (const waiter of this.waiters.values()) waiter.reject(this.lostConnection());
    this.onClose();
  }

  private receive(message: DebugProtocol.Event | DebugProtocol.ErrorResponse): void {
    this.silentProbes = 0;
    if ("event" in message) return this.onEvent(message.event, message.body);
    const waiter = this.waiters.get(message.request_seq);
    this.waiters.delete(message.request_seq);
    if (message.success) waiter?.resolve(message.body);
    else waiter?.reject(new (message.body?.error?.url ? AssemblyError : Error)(message.message));
  }

  /** A frozen server, or a network that changed while a laptop slept, closes nothing by itself. */
  private probe(): void {
    if (this.silentProbes === maxSilentProbes) return this.close();
    if (this.silentProbes++ === 1) this.request("threads").catch(() => undefined);
  }
}
