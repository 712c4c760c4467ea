import type { Engine, EngineSession, SessionOptions } from "../../../wasm/src/engine";
import type { Protocol } from "../../../wasm/src/messages";
import type { Socket } from "../api/backend";

/** Makes a session in a worker look like one on a daemon. */
export class EngineSocket implements Socket {
  readyState: number = WebSocket.OPEN;
  onmessage: Socket["onmessage"] = null;
  onclose: Socket["onclose"] = null;

  private constructor(readonly session: EngineSession) {
    void session.closed.then((reason) => {
      this.readyState = WebSocket.CLOSED;
      this.onclose?.(new CloseEvent("close", { reason }));
    });
  }

  static async open(
    engine: Engine,
    protocol: Protocol,
    options: Omit<SessionOptions, "onMessage"> = {},
  ): Promise<EngineSocket> {
    const onMessage = (data: string) => socket.onmessage?.(new MessageEvent("message", { data }));
    const socket: EngineSocket = new EngineSocket(
      await engine.open(protocol, { ...options, onMessage }),
    );
    return socket;
  }

  send(text: string): void {
    this.session.send(text);
  }

  close(): void {
    if (this.readyState !== WebSocket.OPEN) return;
    this.readyState = WebSocket.CLOSING;
    this.session.close();
  }
}
