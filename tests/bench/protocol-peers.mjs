// Bare WebSocket clients of a lab's gdb and language servers, for largest-requests.mjs.
import { EventEmitter } from "node:events";

import { gdbPacket, openWebSocket } from "../e2e/daemon/peers.mjs";

export const hex = (text) => Buffer.from(text).toString("hex");

class Peer extends EventEmitter {
  #socket;
  #waiting = new Set();

  static async connect(daemon, { lab, token }) {
    return new this(await openWebSocket(daemon, `${lab.path}/${this.protocol}`, { token }));
  }

  constructor(socket) {
    super();
    this.#socket = socket.on("error", () => {}).on("message", (bytes) => this.hear(bytes));
    this.closed = new Promise((resolve) => socket.on("close", resolve));
    void this.closed.then(() => {
      for (const reject of this.#waiting) reject(new Error("the server closed the connection"));
    });
  }

  write(message) {
    this.#socket.send(message);
  }

  next(name) {
    return new Promise((resolve, reject) => {
      this.#waiting.add(reject);
      this.once(name, (message) => {
        this.#waiting.delete(reject);
        resolve(message);
      });
    });
  }

  close() {
    this.#socket.close();
    return this.closed;
  }
}

export class GdbPeer extends Peer {
  static protocol = "gdb";
  #unread = "";
  #printed = "";
  #asked = 0;
  #answered = 0;

  hear(bytes) {
    this.#unread += bytes.toString("latin1");
    for (let found; (found = /\$([^#]*)#../.exec(this.#unread));) {
      this.#unread = this.#unread.slice(found.index + found[0].length);
      const payload = found[1];
      if (/^O[0-9a-f]/.test(payload)) this.#printed += Buffer.from(payload.slice(1), "hex");
      else this.emit(`reply ${++this.#answered}`, payload);
    }
  }

  ask(payload) {
    this.write(Buffer.from(gdbPacket(payload)));
    return this.next(`reply ${++this.#asked}`);
  }

  /** Resolves to what the command prints. A slow command's text comes as its reply. */
  async monitor(line) {
    this.#printed = "";
    const reply = await this.ask(`qRcmd,${hex(line)}`);
    return reply === "OK" ? this.#printed : Buffer.from(reply, "hex").toString();
  }
}

export class LspPeer extends Peer {
  static protocol = "lsp";

  hear(bytes) {
    this.emit("message", JSON.parse(bytes));
  }

  /** Each message that the benchmark sends gets one back, but for `exit`, which ends the server. */
  async send(method, params, isNotification) {
    this.write(
      JSON.stringify({ jsonrpc: "2.0", id: isNotification ? undefined : 1, method, params }),
    );
    if (method === "exit") return this.closed.then(() => ({}));
    const message = await this.next("message");
    return message.method?.startsWith("window/") ? { error: message.params } : message;
  }
}
