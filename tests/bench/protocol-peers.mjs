// Bare WebSocket clients of a lab's three protocols, for largest-requests.mjs.
import { EventEmitter, once } from "node:events";

import WebSocket from "ws";

export const hex = (text) => Buffer.from(text).toString("hex");

class Peer extends EventEmitter {
  #socket;
  #waiting = new Set();

  static async open({ url, lab, token }) {
    const socket = new WebSocket(
      `${url.replace("http", "ws")}/api/labs/${lab}/${this.protocol}`,
      ["steplab", `bearer.${token}`],
      { maxPayload: 0 },
    );
    await once(socket, "open");
    return new this(socket);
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

export class DapPeer extends Peer {
  static protocol = "dap";
  #seq = 0;

  hear(bytes) {
    const message = JSON.parse(bytes);
    this.emit(message.event ?? `response ${message.request_seq}`, message);
  }

  encode(command, args) {
    const seq = ++this.#seq;
    return { seq, text: JSON.stringify({ seq, type: "request", command, arguments: args }) };
  }

  /** Resolves to the whole response, even if that is a refusal. */
  send({ seq, text }) {
    this.write(text);
    return this.next(`response ${seq}`);
  }

  async ask(command, args) {
    const response = await this.send(this.encode(command, args));
    if (!response.success) throw new Error(`${command}: ${response.message}`);
    return response.body;
  }

  nextStop() {
    return this.next("stopped");
  }

  move(command, args) {
    return Promise.all([this.ask(command, args), this.nextStop()]);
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
    const sum = Buffer.from(payload).reduce((total, byte) => total + byte, 0) % 256;
    this.write(Buffer.from(`$${payload}#${sum.toString(16).padStart(2, "0")}`));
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
