// Past each limit of the transports comes a quick refusal, and the others are unharmed.
import assert from "node:assert/strict";
import { once } from "node:events";
import { test } from "node:test";

import {
  binary,
  eventually,
  execute,
  isSanitized,
  startDaemon,
  steplab,
} from "../support/steplab.mjs";
import {
  call,
  connect,
  createLab,
  dapFrame,
  DapPeer,
  dapRequest,
  enrol,
  gdbPacket,
  memoryOf,
  openWebSocket,
  programs,
} from "./peers.mjs";

const MiB = 1 << 20;
const inTime = { timeout: 120_000 };

/** A daemon under a cap on memory, with a bystander who must be able to step when the test ends. */
async function startCapped(t, args = [], { limits = [], memory = 256 * MiB } = {}) {
  const cap = isSanitized() ? [] : [`--data=${memory}`];
  const daemon = await startDaemon(t, args, {
    command: ["prlimit", "--core=0", ...cap, ...limits, binary],
  });
  const issued = await steplab(["admin-token", "--data", daemon.data]);
  const lab = await createLab(daemon, issued.stdout.trim());
  const bystander = await DapPeer.attach(daemon, await enrol(daemon, lab, "bystander"));
  const before = memoryOf(daemon.child, "VmHWM");
  daemon.isUnharmed = async (growth = 8 * MiB) => {
    assert.equal((await bystander.move("next")).reason, "step");
    const grown = memoryOf(daemon.child, "VmHWM") - before;
    assert.ok(isSanitized() || grown < growth, `its memory grew by ${grown} bytes`);
  };
  return Object.assign(daemon, { lab });
}

/** Writes the block again and again, until the daemon stops taking it or `total` bytes are out. */
async function flood(socket, block, total) {
  for (let sent = 0; sent < total && socket.writable; sent += block.length) {
    const isTaken = await new Promise((resolve) => {
      const stall = setTimeout(resolve, 2000, false);
      socket.write(block, (error) => resolve(clearTimeout(stall) ?? !error));
    });
    if (!isTaken) return sent;
  }
  return total;
}

test("an HTTP header or body that is too large is refused", inTime, async (t) => {
  const daemon = await startCapped(t);
  const start = `POST /api/labs HTTP/1.1\r\nHost: 127.0.0.1:${daemon.port}\r\n`;
  const chunked = `${start}Transfer-Encoding: chunked\r\n\r\n`;
  for (const [request, refusal] of [
    [`${start}Cookie: ${"x".repeat(MiB)}`, /^HTTP\/1.1 431 [^]*limit of 32768 bytes/],
    [`GET /${"x".repeat(MiB)}`, /^HTTP\/1.1 431 /],
    [`${chunked}1;${"x".repeat(MiB)}`, /^HTTP\/1.1 431 /],
    [
      `${start}Content-Length: ${16 * MiB + 1}\r\n\r\n`,
      /^HTTP\/1.1 413 [^]*limit of 16777216 bytes/,
    ],
    [`${chunked}fffffff\r\n`, /^HTTP\/1.1 413 /],
    [`${start}Content-Length: -1\r\n\r\n`, /^HTTP\/1.1 400 /],
  ]) {
    const socket = await connect(t, daemon);
    socket.write(request);
    assert.match(await socket.ended, refusal);
  }
  const cookie = "x".repeat(30_000);
  assert.equal((await call(daemon, "GET", "/healthz", { headers: { cookie } })).status, 200);
  await daemon.isUnharmed();
});

test(
  "a WebSocket message, DAP frame or gdb packet that is too large is refused",
  inTime,
  async (t) => {
    const daemon = await startCapped(t);
    const webSocket = await openWebSocket(daemon, "/api/dap");
    webSocket.send("x".repeat(16 * MiB + 1));
    assert.equal((await once(webSocket, "close"))[0], 1009);

    for (const frame of [
      "Content-Length: 99999999999\r\n\r\n",
      `Content-Length: ${"0".repeat(MiB)}`,
    ]) {
      const dap = await connect(t, daemon);
      dap.write(frame);
      await dap.ended;
    }

    const gdb = await connect(t, daemon);
    gdb.write("$");
    await flood(gdb, "0".repeat(MiB), 24 * MiB);
    gdb.write(`#00${gdbPacket("qSupported")}`);
    await gdb.hears(/PacketSize=/);
    await daemon.isUnharmed();
  },
);

test("unfinished large messages share a budget", inTime, async (t) => {
  const part = "x".repeat(7 * MiB);
  const post = `POST /api/labs HTTP/1.1\r\nContent-Length: ${8 * MiB}\r\n\r\n`;
  const onSocket = (start) => async (daemon, onRefusal) => {
    const socket = await connect(t, daemon);
    socket.on("close", () => onRefusal(socket.heard));
    await new Promise((resolve) => socket.write(start + part, resolve));
  };
  const onWebSocket = async (daemon, onRefusal) => {
    daemon.sender ??= await enrol(daemon, daemon.lab, "sender");
    const socket = await openWebSocket(daemon, `${daemon.lab.path}/dap`, daemon.sender);
    socket.on("close", (code, reason) => onRefusal(String(reason)));
    await new Promise((resolve) => socket.send(part, { fin: false }, resolve));
  };
  for (const [begin, refusal] of [
    [onSocket(post), /too many large messages/],
    [onSocket(`Content-Length: ${8 * MiB}\r\n\r\n`), /too many large messages/],
    [onWebSocket, /quota of 128 MiB of memory/],
  ]) {
    // Behind a proxy, a sender without a token is a visitor and not the administrator.
    const args = ["--public-url", "https://lab.example.edu"];
    // The cap counts address space, of which a large message takes 16 MiB while it arrives.
    const daemon = await startCapped(t, args, { memory: 512 * MiB });
    const refusals = [];
    for (let count = 0; count < 40; ++count) await begin(daemon, (text) => refusals.push(text));
    await eventually(() => refusals.length >= 20);
    for (const text of refusals) assert.match(text, refusal);
    await daemon.isUnharmed(192 * MiB);
    await daemon.stop("SIGKILL");
  }
});

test("beyond the limit on connections each protocol is told so", inTime, async (t) => {
  const daemon = await startCapped(t, ["--max-connections", "8"]);
  const crowd = [];
  for (let count = 0; count < 8; ++count)
    crowd.push((await connect(t, daemon)).on("data", () => {}));
  for (const socket of crowd) socket.write("+");

  assert.equal((await call(daemon, "GET", "/healthz")).status, 503);
  for (const request of [gdbPacket("qSupported"), dapFrame(dapRequest("initialize"))]) {
    const late = await connect(t, daemon);
    late.write(request);
    assert.match(await late.ended, /limit of connections; try again later/);
  }
  await daemon.isUnharmed();

  for (const socket of crowd) socket.destroy();
  await eventually(async () => (await call(daemon, "GET", "/healthz")).status === 200);
  assert.match(
    (await call(daemon, "GET", "/metrics")).body,
    /^steplab_connections_refused_total [1-9]/m,
  );
});

test("a crowd leaves the descriptors that saving needs", inTime, async (t) => {
  const daemon = await startCapped(t, [], { limits: ["--nofile=100"] });
  const writer = await DapPeer.attach(daemon, await enrol(daemon, daemon.lab, "student-1"));
  const crowd = await Promise.all(Array.from({ length: 200 }, () => connect(t, daemon)));
  await crowd.at(-1).ended;
  await writer.ask("steplab/edit", { place: "note", value: 7 });
  await daemon.isUnharmed();
});

test("running out of descriptors is survived", inTime, async (t) => {
  if (isSanitized()) return t.skip("UBSan opens a pipe to check an object's type");
  const daemon = await startCapped(t);
  const limit = (soft) => execute("prlimit", ["--pid", daemon.child.pid, `--nofile=${soft}:`]);
  await limit(3);
  const waiting = call(daemon, "GET", "/healthz");
  await eventually(() => daemon.log.includes("cannot accept for now: Too many open files"));
  await daemon.isUnharmed();
  await limit(256);
  assert.equal((await waiting).status, 200);
});

test("a client that asks and never reads is not read from", inTime, async (t) => {
  const daemon = await startCapped(t);
  const endless = 256 * MiB;
  for (const request of [
    gdbPacket("qSupported"),
    dapFrame(dapRequest("threads")),
    `GET /api/examples HTTP/1.1\r\nHost: 127.0.0.1:${daemon.port}\r\n\r\n`,
  ]) {
    const socket = (await connect(t, daemon)).pause();
    assert.ok((await flood(socket, request.repeat(1000), endless)) < endless);
    await daemon.isUnharmed();
    socket.destroy();
  }
});

test("many requests for large answers in one message leave memory flat", inTime, async (t) => {
  const source = "inc r0\n".repeat(5000);
  const textDocument = { uri: "file:///a.mlj" };
  const conversations = {
    lsp: [
      { id: 1, method: "initialize" },
      {
        method: "textDocument/didOpen",
        params: { textDocument: { ...textDocument, text: source } },
      },
      { id: 2, method: "textDocument/semanticTokens/full", params: { textDocument } },
    ],
    dap: [
      dapRequest("initialize"),
      dapRequest("launch", { program: "a.mlj", source }),
      dapRequest("disassemble", { memoryReference: "0x0", instructionCount: 1000 }),
    ],
  };
  for (const [protocol, messages] of Object.entries(conversations)) {
    const daemon = await startCapped(t);
    const socket = await openWebSocket(daemon, `/api/${protocol}`);
    t.after(() => socket.terminate());
    let heard = 0;
    socket.on("message", (bytes) => (heard += bytes.length));
    socket.send(messages.map(dapFrame).join("") + dapFrame(messages.at(-1)).repeat(10_000));
    // More than a connection may leave unread, so the answers were made as they were taken.
    await eventually(() => heard > 10 * MiB, `${protocol} answers`, 100);
    socket.pause();
    await daemon.isUnharmed(32 * MiB);
    await daemon.stop("SIGKILL");
  }
});

test(
  "a program that prints forever to clients that never read leaves memory flat",
  inTime,
  async (t) => {
    const daemon = await startCapped(t, ["--quota", "output-per-run=4000000000"]);
    const student = await enrol(daemon, daemon.lab, "student-1", programs.printer);
    const deaf = await DapPeer.attach(daemon, student);
    deaf.socket.pause();
    const reader = await DapPeer.attach(daemon, student);
    await reader.ask("continue", { threadId: 1 });
    // Six steps print up to seven bytes: this is far more than the sockets and the queue hold.
    await eventually(
      async () => (await reader.ask("steplab/state")).step > 30_000_000,
      "output",
      100,
    );
    assert.equal((await reader.move("pause")).reason, "pause");
    await daemon.isUnharmed(16 * MiB);
  },
);
