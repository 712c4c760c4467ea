// Bare clients of the daemon's port, for tests of the transports rather than of the protocols.
import assert from "node:assert/strict";
import { EventEmitter, once } from "node:events";
import { readFileSync } from "node:fs";
import http from "node:http";
import https from "node:https";
import net from "node:net";
import { finished } from "node:stream/promises";
import tls from "node:tls";

import WebSocket from "ws";

import { eventually } from "../support/steplab.mjs";

export const programs = {
  /** Counts to 2^48, so it is never proven endless. */
  spinner: `${["a", "b", "c"]
    .map((x) => `count${x}, Load ${x}\nAdd one\nStore ${x}\nSkipcond 400\nJump counta\n`)
    .join("")}Halt\na, DEC 0\nb, DEC 0\nc, DEC 0\none, DEC 1\nnote, DEC 0\n`,
  get printer() {
    return this.spinner.replace("Add one", "Output\nAdd one");
  },
};

export function gdbPacket(payload) {
  const sum = Buffer.from(payload).reduce((total, byte) => total + byte, 0);
  return `$${payload}#${(sum & 0xff).toString(16).padStart(2, "0")}`;
}

export function dapFrame(message) {
  const text = JSON.stringify(message);
  return `Content-Length: ${Buffer.byteLength(text)}\r\n\r\n${text}`;
}

export function dapRequest(command, args = {}, seq = 1) {
  return { seq, type: "request", command, arguments: args };
}

/** A socket that collects what it hears. With `ca` it is TLS. */
export async function connect(t, { port, ca }) {
  const socket = (ca ? tls : net).connect({ host: "127.0.0.1", port, ca, noDelay: true });
  t.after(() => socket.destroy());
  await once(socket, ca ? "secureConnect" : "connect");
  socket.heard = "";
  socket.on("error", () => {}).on("data", (bytes) => (socket.heard += bytes.toString("latin1")));
  socket.ended = new Promise((resolve) => socket.on("close", () => resolve(socket.heard)));
  socket.hears = (pattern) => eventually(() => pattern.exec(socket.heard), pattern);
  return socket;
}

/**
 * One HTTP request. A body that is no string or buffer is sent as JSON. With `isDiscarded`, the
 * answer to a success is read but not kept.
 */
export async function call({ url, ca }, method, path, request = {}) {
  const { token, body, isDiscarded } = request;
  const headers = { ...request.headers, ...(token && { authorization: `Bearer ${token}` }) };
  const text = typeof body === "object" && !Buffer.isBuffer(body) ? JSON.stringify(body) : body;
  const options = { method, headers, ca, agent: false, servername: "" };
  const [response] = await once(
    (ca ? https : http).request(url + path, options).end(text),
    "response",
  );
  if (isDiscarded && response.statusCode < 300) {
    await finished(response.resume());
    return { status: response.statusCode };
  }
  const answer = Buffer.concat(await response.toArray()).toString();
  const isJson = answer && response.headers["content-type"] === "application/json";
  return {
    status: response.statusCode,
    headers: response.headers,
    body: isJson ? JSON.parse(answer) : answer,
  };
}

/** Reads the daemon's metrics, by their names without `steplab_`. */
export async function metricsOf(daemon, token) {
  const { status, body } = await call(daemon, "GET", "/metrics", { token });
  assert.equal(status, 200, JSON.stringify(body));
  const samples = [...body.matchAll(/^steplab_(\w+) (\S+)$/gm)];
  return Object.fromEntries(samples.map(([, name, value]) => [name, Number(value)]));
}

async function created(...request) {
  const { status, body } = await call(...request);
  assert.equal(status, 201, JSON.stringify(body));
  return body;
}

export async function createLab(daemon, token) {
  const lab = await created(daemon, "POST", "/api/labs", { token, body: { name: "Class" } });
  return { ...lab, path: `/api/labs/${lab.id}` };
}

/** A new member of the lab, with one MARIE machine. */
export async function enrol(daemon, lab, name, source = programs.spinner) {
  const { token } = await created(daemon, "POST", `${lab.path}/members`, {
    body: { name, joinCode: lab.joinCode },
  });
  const machine = await created(daemon, "POST", `${lab.path}/machines`, {
    token,
    body: { name: "work", isa: "marie", source },
  });
  return { name, lab, token, machine };
}

export async function openWebSocket({ url, ca }, path, { token, ...options } = {}) {
  const offers = token ? ["steplab", `bearer.${token}`] : ["steplab"];
  const socket = new WebSocket(url.replace("http", "ws") + path, offers, { ca, ...options });
  await once(socket, "open");
  return socket.on("error", () => {});
}

/** The connection broke, so what was asked may or may not have been done. */
export class Disconnected extends Error {}

/** DAP on either kind of socket. It keeps and checks nothing, so a thousand of them cost little. */
export class DapPeer extends EventEmitter {
  #seq = 0;
  #waiting = new Set();
  #isClosed = false;

  constructor(socket) {
    super();
    this.socket = socket;
    socket.on("close", (_code, reason = "") => {
      this.#isClosed = true;
      for (const reject of this.#waiting) reject(new Disconnected(`closed: ${reason}`));
    });
    if (socket instanceof WebSocket) socket.on("message", (text) => this.#hear(text));
    else socket.on("data", () => this.#cutFrames());
  }

  static async connect(daemon, { lab, token }, options) {
    return new DapPeer(await openWebSocket(daemon, `${lab.path}/dap`, { token, ...options }));
  }

  static async attach(daemon, member, options) {
    const peer = await DapPeer.connect(daemon, member, options);
    await peer.start("attach", { machine: member.machine.id });
    return peer;
  }

  async start(command, args) {
    await this.ask("initialize", { adapterID: "steplab" });
    await this.ask(command, args);
    await this.move("configurationDone");
  }

  async ask(command, args) {
    const request = dapRequest(command, args, ++this.#seq);
    const answer = this.next(`response ${request.seq}`);
    if (this.socket instanceof WebSocket) this.socket.send(JSON.stringify(request));
    else this.socket.write(dapFrame(request));
    const response = await answer;
    if (!response.success) throw new Error(`${command}: ${response.message}`);
    return response.body;
  }

  /** A request that ends in a stop. */
  async move(command, args = { threadId: 1 }) {
    return (await Promise.all([this.next("stopped"), this.ask(command, args)]))[0];
  }

  async value(expression) {
    return parseInt((await this.ask("evaluate", { expression, context: "watch" })).result, 10);
  }

  next(name) {
    return new Promise((resolve, reject) => {
      if (this.#isClosed) return reject(new Disconnected());
      this.#waiting.add(reject);
      this.once(name, (message) => {
        this.#waiting.delete(reject);
        resolve(message);
      });
    });
  }

  #hear(text) {
    const message = JSON.parse(text);
    if (message.type === "event") this.emit(message.event, message.body);
    else this.emit(`response ${message.request_seq}`, message);
  }

  #cutFrames() {
    for (let header; (header = /^Content-Length: (\d+)\r\n\r\n/.exec(this.socket.heard));) {
      const end = header[0].length + Number(header[1]);
      if (this.socket.heard.length < end) return;
      const text = Buffer.from(this.socket.heard.slice(header[0].length, end), "latin1");
      this.socket.heard = this.socket.heard.slice(end);
      this.#hear(text);
    }
  }
}

/** A field of the kernel's account of a process, in bytes: `VmRSS` now, or `VmHWM` at its peak. */
export function memoryOf(child, field = "VmRSS") {
  const status = readFileSync(`/proc/${child.pid}/status`, "utf8");
  return 1024 * Number(new RegExp(`${field}:\\s+(\\d+) kB`).exec(status)[1]);
}

/** A port that was free a moment ago, for a server that must know it before it starts. */
export async function freePort() {
  const server = net.createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}
